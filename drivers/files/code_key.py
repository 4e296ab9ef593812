"""The many spellings of one marker code."""

import re
import unicodedata

from drivers.files.cells import number

_MARKER_TYPE = re.compile(r"^/?(stimulus|response|comment|toggle|marker)/")


def code_key(code: str) -> str:
    """The same for 2, 2.0, `S  2` and `Stimulus/S 2`. A response, `R  2`, stays apart."""
    text = _MARKER_TYPE.sub("", "".join(unicodedata.normalize("NFKC", code).casefold().split()))
    value = number(text.removeprefix("s").removeprefix("[").removesuffix("]"))
    return re.sub(r"^r0+(?=\d)", "r", text) if value is None else f"{value:.15g}"
