"""The next key and the likely words, from word frequencies and the person's own text."""

import bisect
import heapq
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import lru_cache

from bci_app.language.keys import keys_of
from drivers.errors import BadInput

PUNCTUATION = ".,?!;:。、？！"
_END = " "
_WORDS = 20_000
_LONGEST = 24
_OWN_WORD = 1 / 3000  # what each use by the person adds to a word's frequency
_UNKNOWN = 0.03  # the share of words that no list has
_PHRASES, _PHRASE_DOUBT = (5, 10), 2.0  # the lengths of context looked for in the person's text
_HISTORY = 200_000


@lru_cache(maxsize=2)
def word_list(language: str, alphabet: frozenset[str]) -> dict[str, float]:
    """Frequencies of the common words that these keys can type, spelt in keys."""
    import wordfreq

    if language not in (known := wordfreq.available_languages("small")):
        raise BadInput(
            f"There is no word list for speller.language '{language}'. Use none, or {', '.join(sorted(known))}."
        )
    common = list(wordfreq.get_frequency_dict(language, "small").items())[:_WORDS]
    if language == "ja":
        import pykakasi

        read = pykakasi.kakasi().convert
        common = [("".join(part["hira"] for part in read(word)), frequency) for word, frequency in common]
    words: defaultdict[str, float] = defaultdict(float)
    for word, frequency in common:
        if set(keys := keys_of(word, alphabet)) <= alphabet - {*PUNCTUATION, _END}:
            words[keys] += frequency
    return dict(words)


class Predictor:
    """Without spaces, as in Japanese, every way of cutting the last keys into words is weighed."""

    def __init__(self, words: Mapping[str, float], spaced: bool) -> None:
        self._spaced, self._history = spaced, ""
        self._frequency: defaultdict[str, float] = defaultdict(float)
        self._following: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._letters: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for word, frequency in words.items():
            self._add(word, frequency)
            for at, key in enumerate(word + _END):
                self._letters[word[max(0, at - 2) : at]][key] += 1
        self._sorted = sorted(self._frequency)

    def learn(self, keys: str) -> None:
        """Take text that the person has written."""
        keys = keys[-_HISTORY:]
        self._history = (self._history + keys + _END)[-_HISTORY:]
        for word in re.split(f"[{PUNCTUATION}\\s]+", keys):
            if 0 < len(word) <= _LONGEST:
                if word not in self._frequency:
                    bisect.insort(self._sorted, word)
                self._add(word, _OWN_WORD)

    def next_key(self, typed: str) -> dict[str, float]:
        """Probabilities, in which a space stands for any end of a word."""
        stem, odds = self._stem(typed), defaultdict[str, float](float)
        for start, weight in self._starts(stem).items():
            for key, mass in self._following.get(stem[start:], {}).items():
                odds[key] += weight * mass * (self._spaced or key != _END)
        known = sum(odds.values())
        guesses = self._letters.get(stem[-2:]) or self._letters.get("") or Counter()
        unknown = _UNKNOWN * max(known, 1e-4 if self._spaced else 1e-300)
        for key, count in guesses.items():
            odds[key] += unknown * count / guesses.total()
        total = sum(odds.values()) or 1.0
        result = {key: value / total for key, value in odds.items()}
        for length in _PHRASES:
            if len(typed) >= length and (seen := self._after(typed[-length:])):
                share = seen.total() / (seen.total() + _PHRASE_DOUBT)
                result = {
                    key: (1 - share) * result.get(key, 0) + share * seen[key] / seen.total() for key in [*result, *seen]
                }
        return result

    def completions(self, typed: str, count: int) -> list[tuple[str, str, float]]:
        """(word, the keys still to come, probability) of the likeliest words that would save keys."""
        stem, found = self._stem(typed), []
        starts = self._starts(stem)
        total = sum(weight * sum(self._following.get(stem[start:], {}).values()) for start, weight in starts.items())
        for start, weight in starts.items():
            begun = stem[start:]
            first, last = (bisect.bisect_left(self._sorted, bound) for bound in (begun, begun + "\U0010ffff"))
            longer = (word for word in self._sorted[first:last] if len(word) + self._spaced >= len(begun) + 2)
            for word in heapq.nlargest(count, longer, self._frequency.__getitem__):
                found.append((word, word[len(begun) :] + _END * self._spaced, weight * self._frequency[word] / total))
        return heapq.nlargest(count, found, lambda each: each[2])

    def _add(self, word: str, frequency: float) -> None:
        self._frequency[word] += frequency
        for at, key in enumerate(word + _END):
            self._following[word[:at]][key] += frequency  # type: ignore[assignment]

    def _stem(self, typed: str) -> str:
        return re.split(f"[{PUNCTUATION}\\s]", typed[-_LONGEST:])[-1]

    def _starts(self, stem: str) -> dict[int, float]:
        """Where the word being typed may have begun, each with the probability of what came before."""
        starts = {0: 1.0}
        for end in range(1, 0 if self._spaced else len(stem) + 1):
            ways = (weight * self._frequency.get(stem[start:end], 0) for start, weight in starts.items())
            starts[end] = sum(ways) + 1e-7 * starts[end - 1]
        return starts

    def _after(self, context: str) -> Counter[str]:
        found = re.findall(f"{re.escape(context)}(?=(.))", self._history)
        return Counter(_END if key in PUNCTUATION else key for key in found)
