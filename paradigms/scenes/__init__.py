"""Drawing each kind of view with PsychoPy."""

from typing import Any

from paradigms.layout import Layout
from paradigms.scenes.board import BoardScene
from paradigms.scenes.parts import DIM, TEXT, Labels, ProgressBar
from paradigms.views import Board, Message, View


class Scenes:
    def __init__(self, window: Any) -> None:
        self._window = window
        self._labels = Labels(window)
        self._progress = ProgressBar(window)
        self._boards: dict[Layout, BoardScene] = {}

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
        self._labels.clear()

    def _draw_board(self, view: Board) -> None:
        if view.layout not in self._boards:
            self._boards[view.layout] = BoardScene(self._window, view.layout)
        self._boards[view.layout].draw(view)
        self._labels.draw(view.heading, (0, 0.445), 0.042, TEXT)
        self._labels.draw(view.footer, (0, -0.445), 0.024, DIM)
        if view.progress is not None:
            self._progress.draw(view.progress)
