"""Drawing each kind of view with PsychoPy."""

from typing import Any

from paradigms.layout import Layout
from paradigms.scenes.board import BoardScene
from paradigms.scenes.chair import ChairScene
from paradigms.scenes.parts import DIM, TEXT, Labels, ProgressBar
from paradigms.views import Board, FloorPlan, Message, View


class Scenes:
    def __init__(self, window: Any) -> None:
        self._window = window
        self._labels = Labels(window)
        self._progress = ProgressBar(window)
        self._boards: dict[tuple[Layout, bool], BoardScene] = {}
        self._chairs: dict[FloorPlan | None, ChairScene] = {}
        self._width = window.size[0] / window.size[1]

    def draw(self, view: View) -> None:
        match view:
            case Message():
                self._labels.draw(view.title, (0, 0.25), 0.06, TEXT)
                self._labels.draw(view.body, (0, 0), 0.036, TEXT)
                self._labels.draw(view.footer, (0, -0.35), 0.03, DIM)
            case Board():
                self._draw_board(view)

    def clear(self) -> None:
        """Free the stimuli while their window still exists."""
        self._boards.clear()
        self._chairs.clear()
        self._labels.clear()

    def _draw_board(self, view: Board) -> None:
        side = 0.4 * self._width if view.chair else 0
        if (key := (view.layout, bool(side))) not in self._boards:
            self._boards[key] = BoardScene(self._window, view.layout, self._width - side, (-side / 2, 0))
        self._boards[key].draw(view)
        if chair := view.chair:
            if chair.plan not in self._chairs:
                self._chairs[chair.plan] = ChairScene(self._window, chair.plan, (self._width - side) / 2, side)
            self._chairs[chair.plan].draw(chair, self._labels)
        self._labels.draw(view.heading, (0, 0.445), 0.042, TEXT)
        self._labels.draw(view.footer, (0, -0.445), 0.024, DIM)
        if view.progress is not None:
            self._progress.draw(view.progress)
