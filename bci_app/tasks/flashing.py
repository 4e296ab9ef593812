"""One selection on the screen: cue, flashes, and the wait for their evidence."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from bci_app.config.schema import TimingSettings
from bci_app.tasks.stage import Stage
from paradigms.layout import Stimulus
from paradigms.views import Board


class Flasher:
    """Keeps the flashes' timing in whole frames, and an account of how it really went."""

    def __init__(self, stage: Stage, timing: TimingSettings) -> None:
        self.dropped = 0
        self._stage, self._timing = stage, timing
        refresh = stage.refresh
        self._lit = refresh.frames(timing.flash)
        self._dark = max(1, refresh.frames(timing.interval) - self._lit)
        self.interval = (self._lit + self._dark) / refresh.hz

    def describe(self) -> dict[str, object]:
        refresh = self._stage.refresh
        return {
            "hz": refresh.hz,
            "vsync": refresh.vsync,
            "flash_frames": self._lit,
            "dark_frames": self._dark,
        }

    def lead_in(self, board: Board, target: str | None, *, announce: bool = True) -> None:
        """The cue, or in free choice the time to make up one's mind."""
        heading = "Choose, then count its flashes" if target is None else "Count the flashes of this one"
        cue = {"event": "cue", "target": target} if target is not None and announce else None
        self._stage.hold(replace(board, marked=target, heading=heading), self._timing.cue, cue)
        self._stage.hold(board, self._timing.ready)

    def flash(
        self,
        board: Board,
        target: str | None,
        stimuli: Iterator[Stimulus],
        more: Callable[[], bool],
        shown: Callable[[Stimulus, float], None],
    ) -> dict[str, object]:
        """Flash while `more()`, calling `shown` at each flip. Returns the real timing, for the recording."""
        stage, beat = self._stage, self._stage.screen.beat
        durations, dropped = [], 0
        while more():
            if stage.interlude():
                self.lead_in(board, target, announce=False)
                continue
            stimulus = next(stimuli)
            lit, before = replace(board, lit=stimulus), beat.dropped
            stage.frame(lit, {"event": "flash", "shown": list(stimulus)}, partial(shown, stimulus))
            onset = stage.flipped_at
            for _ in range(self._lit - 1):
                stage.frame(lit)
            stage.frame(board)
            durations.append(round(stage.flipped_at - onset, 4))
            for _ in range(self._dark - 1):
                if stage.must_pause:
                    break
                stage.frame(board)
            dropped += beat.dropped - before
            self.dropped += beat.dropped - before
        return {"durations": durations, "dropped_frames": dropped}
