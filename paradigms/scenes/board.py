"""The grid and RSVP scenes: the same symbols, side by side or one at a time."""

import math
from typing import Any

import numpy as np

from paradigms.layout import Layout, hues
from paradigms.scenes.parts import DIM, TEXT, UNLIT, Colour, circle, rectangle, shape, text
from paradigms.views import Board, Point

_AREA = 0.8
_RSVP_CELL = 0.42
ARROW = np.array([(0.5, 0), (0.05, 0.42), (0.05, 0.17), (-0.5, 0.17), (-0.5, -0.17), (0.05, -0.17), (0.05, -0.42)])
_EIGHTHS = ("right", "up-right", "up", "up-left", "left", "down-left", "down", "down-right")


class BoardScene:
    """Each symbol is built twice, lit and unlit, because recolouring costs a frame."""

    def __init__(self, window: Any, layout: Layout, width: float, centre: Point = (0, 0)) -> None:
        places, cell = _places(layout, width)
        places = [(x + centre[0], y + centre[1]) for x, y in places]
        self._lit, self._unlit, self._frames, self._shades = {}, {}, {}, {}
        for choice, at, hue in zip(layout.choices, places, hues(len(places)), strict=True):
            self._lit[choice] = _symbol(window, choice, at, cell, hue)
            self._frames[choice] = shape(window, rectangle(0.96 * cell[0], 0.96 * cell[1]), at, None, TEXT)
            self._shades[choice] = shape(window, rectangle(0.9 * cell[0], 0.9 * cell[1]), at, (0, 0, 0))
            self._shades[choice].opacity = 0.55
            if layout.columns:
                self._unlit[choice] = _symbol(window, choice, at, cell, UNLIT)
        self._fixation = None if layout.columns else shape(window, circle(0.005), centre, DIM)

    def draw(self, view: Board) -> None:
        bright = (*view.lit, view.marked) if view.marked else view.lit
        for choice, symbol in self._unlit.items():
            if choice not in bright:
                symbol.draw()
        for choice in bright:
            self._lit[choice].draw()
        for choice in view.dimmed & {*self._unlit, *bright}:
            self._shades[choice].draw()
        if view.marked:
            self._frames[view.marked].draw()
        elif self._fixation and not bright:
            self._fixation.draw()


def _places(layout: Layout, width: float) -> tuple[list[Point], Point]:
    """Each choice's centre, and a cell's width and height. Cells widen for words."""
    count, columns = len(layout.choices), layout.columns
    wordy = any(_ems(choice) > 1.5 and choice not in (*_EIGHTHS, "stop") for choice in layout.choices)
    room = 0.92 * width
    if not columns:
        return [(0.0, 0.0)] * count, (min(room, _RSVP_CELL * (2.5 if wordy else 1)), _RSVP_CELL)
    rows = math.ceil(count / columns)
    height = min(_AREA / rows, room / columns, _RSVP_CELL)
    width = min(room / columns, 2 * height) if wordy else height
    places = [
        ((index % columns - (columns - 1) / 2) * width, ((rows - 1) / 2 - index // columns) * height)
        for index in range(count)
    ]
    return places, (width, height)


def _symbol(window: Any, choice: str, at: Point, cell: Point, colour: Colour) -> Any:
    size = 0.7 * min(cell)
    if choice == "stop":
        return shape(window, circle(0.4 * size), at, colour)
    if choice in _EIGHTHS:
        angle = _EIGHTHS.index(choice) * math.pi / 4
        turn = np.array([(math.cos(angle), math.sin(angle)), (-math.sin(angle), math.cos(angle))])
        return shape(window, size * ARROW @ turn, at, colour)
    return text(window, choice, at, min(0.6 * cell[1], 0.85 * cell[0] / _ems(choice)), colour)


def _ems(words: str) -> float:
    """A generous guess at a text's width, in its own heights."""
    return sum(1.0 if letter in "MWmw" or not letter.isascii() else 0.68 for letter in words)
