"""One line of a table, and one number, as people and spreadsheets write them."""

import csv
import re
import unicodedata

_GROUPED = re.compile(r"[+-]?\d{1,3}(?:([.,])\d{3})(?:\1\d{3})*(?!\1)[.,]\d+|[+-]?\d{1,3}(?:([.,])\d{3})(?:\2\d{3})+")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def split_cells(line: str, delimiter: str, expected: int = 0) -> list[str]:
    """Trimmed cells, `n/a` as empty. Quoting yields where it does not work out: a speller can show a quotation mark."""
    plain = line.split(delimiter)
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        cells = []
    if not cells or len(cells) < len(plain) == expected:
        cells = [re.sub(r'^\s*"(.*)"\s*$', r"\1", cell) for cell in plain]
    cells = [unicodedata.normalize("NFC", cell.strip()) for cell in cells]
    return ["" if cell.casefold() in ("n/a", "#n/a") else cell for cell in cells]


def number(cell: str) -> float | None:
    """With a decimal point or comma, and perhaps grouped digits; None if the cell is no number."""
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")
    text = re.sub(r"(?<=\d)[ '](?=\d{3}(?!\d))", "", text)
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1] or grouped[2], "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def has_point(cell: str) -> bool:
    return "." in cell and "," not in cell


def has_doubtful_comma(cell: str) -> bool:
    """Like 1,234: among numbers with decimal points, there is no telling what it means."""
    return bool(_MAYBE_THOUSANDS.fullmatch(unicodedata.normalize("NFKC", cell).replace("−", "-")))


def word(cell: str) -> str:
    """What is left of a name without case, spaces and punctuation."""
    return re.sub(r"[\s._-]", "", unicodedata.normalize("NFKC", cell).casefold())
