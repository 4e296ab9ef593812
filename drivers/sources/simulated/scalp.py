"""Rough electrode positions: enough to give each response a plausible pattern."""

import re
from collections.abc import Sequence

import numpy as np

from drivers.signal import Floats

_ROWS = {
    "fp": 1.0, "af": 0.75, "f": 0.5, "fc": 0.25, "ft": 0.25, "c": 0.0, "t": 0.0,
    "cp": -0.25, "tp": -0.25, "p": -0.5, "po": -0.75, "o": -1.0,
}  # fmt: skip


def positions(channels: Sequence[str]) -> Floats:
    """(channels, 2): left to right and back to front, each within about ±1."""
    return np.array([_position(name.casefold(), index) for index, name in enumerate(channels)])


def pattern(where: Floats, centre: tuple[float, float], spread: float) -> Floats:
    """How strongly a source under `centre` reaches each electrode."""
    return np.exp(-((where - centre) ** 2).sum(axis=1) / (2 * spread**2))


def _position(name: str, index: int) -> tuple[float, float]:
    if "eog" in name:
        return 0.0, 1.2
    if name in ("m1", "m2", "a1", "a2"):
        return (-1.2 if name[1] == "1" else 1.2), -0.3
    match = re.fullmatch(r"([a-z]+?)(z|\d+)", name)
    if not match or match[1] not in _ROWS:
        radius, angle = 0.9 * np.sqrt(index / (index + 8)), index * 2.4
        return radius * np.cos(angle), radius * np.sin(angle)
    row, number = _ROWS[match[1]], 0 if match[2] == "z" else int(match[2])
    across = (number + 1) // 2 / 4 * np.sqrt(1.15 - row**2)
    return (-across if number % 2 else across), row
