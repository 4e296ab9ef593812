"""Between text and the keys that type it. Both are strings: が is か゛, and っ is つ小."""

import re
from collections.abc import Container
from unicodedata import normalize

_SMALL = dict(zip("あいうえおつやゆよわ", "ぁぃぅぇぉっゃゅょゎ", strict=True))
_MARKS = {"゛": "\u3099", "゜": "\u309a"}
_KEYS = {small: f"{large}小" for large, small in _SMALL.items()} | {mark: key for key, mark in _MARKS.items()}
_HIRAGANA = {code: code - 0x60 for code in range(ord("ァ"), ord("ヶ") + 1)} | {ord("’"): ord("'")}


def keys_of(text: str, alphabet: Container[str]) -> str:
    """What the alphabet has no key for comes out as it is."""

    def spell(letter: str) -> str:
        if letter in alphabet:
            return letter
        letter = (letter.upper() if letter.upper() in alphabet else letter.lower()).translate(_HIRAGANA)
        return letter if letter in alphabet else "".join(_KEYS.get(part, part) for part in normalize("NFD", letter))

    return "".join(map(spell, normalize("NFC", text)))


def text_of(keys: str) -> str:
    def join(match: re.Match[str]) -> str:
        letter, modifier = match[1], match[2]
        joined = _SMALL.get(letter, match[0]) if modifier == "小" else normalize("NFC", letter + _MARKS[modifier])
        return joined if len(joined) == 1 else match[0]

    return re.sub("([あ-ん])([゛゜小])", join, keys)
