"""CSV for people to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that would be read as a formula gets a leading apostrophe."""
    lines = io.StringIO()
    csv.writer(lines).writerows([_inert(cell) for cell in row] for row in rows)
    return lines.getvalue().encode("utf-8-sig")


def _inert(cell: object) -> object:
    risky = isinstance(cell, str) and (cell[:1] in ("\t", "\r") or cell.lstrip()[:1] in tuple("=+-@＝＋－＠"))
    return f"'{cell}" if risky else cell
