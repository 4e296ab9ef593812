"""Cued calibration and online selection: the same flashes, without and with a decoder."""

import itertools
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from bci_app.config import Config
from bci_app.decoding.model import Model
from bci_app.decoding.policies import make_policy, random_sequences
from bci_app.decoding.selector import Selector, Stopping
from bci_app.tasks.flashing import Flasher
from bci_app.tasks.live_decoder import STEP_SECONDS, LiveDecoder
from bci_app.tasks.results import Pacing, Result, Selection, summarise
from bci_app.tasks.rig import Left, Options, Rig
from bci_app.tasks.stage import KEYS, Stage, open_screen, require_display
from drivers.errors import BadInput, suggest, warn
from drivers.signal import SignalInfo
from paradigms.layout import Layout, Stimulus
from paradigms.schedule import cues
from paradigms.views import Board

log = logging.getLogger(__name__)

_DEFAULT_SELECTIONS = 24
_COUNT = "Count silently each time it lights up. Keep still, and blink between selections if you can."


def record_calibration(config: Config, options: Options) -> tuple[Path, bool]:
    """Returns the recording, and whether the run went to its end."""
    require_display(options.headless)
    layout, count, complete = config.layout.build(), config.calibration.selections, False

    def check(info: SignalInfo) -> None:
        info.columns(config.decoder.channels, "decoder.channels")

    with Rig(config, options, "calibration", check=check) as rig, _staged(rig, layout) as (stage, flasher):
        _introduce(stage, flasher, "Calibration", f"One choice at a time will be marked. {_COUNT}")
        for board, target in zip(_boards(layout, count), cues(config.cueable, rig.rng), strict=False):
            if not rig.time.simulated:
                log.info("Cue: %s", target)
            _cued_selection(stage, flasher, board, target)
        complete = True
    return rig.path, complete


def run_online(config: Config, options: Options, model: Model, *, cued: bool) -> Result:
    require_display(options.headless)
    layout = config.layout.build()
    count = config.run.selections or (_DEFAULT_SELECTIONS if cued or options.headless else None)

    def check(info: SignalInfo) -> None:
        info.columns(model.channels, "the model")
        for wish in config.sim.wishes:
            if wish not in layout.choices:
                raise BadInput(f"sim.wishes has '{wish}', which is no choice. {suggest(wish, layout.choices)}")

    with Rig(config, options, "run", check=check, notes={"model": model.model_dump(mode="json")}) as rig:
        decoder = LiveDecoder(rig, model)
        with rig.time.every(STEP_SECONDS, decoder.step), _staged(rig, layout) as (stage, flasher):
            online = _Online(stage, flasher, decoder, model)
            what = "One choice at a time will be marked." if cued else "Pick the choice that you want."
            _introduce(stage, flasher, "Selection", f"{what} {_COUNT}")
            model.check_unit(rig.info, rig.buffer.latest(5.0))
            targets = cues(config.cueable, rig.rng) if cued else itertools.repeat(None)
            for board, target in zip(_boards(layout, count), targets, strict=False):
                online.select(board, target)
    if decoder.overruns:
        warn(f"The decoder fell behind the buffer {decoder.overruns} time(s). Close other programs.")
    pacing = Pacing(flasher.interval, model.features.window, config.timing.between_selections)
    details = {"dropped_frames": flasher.dropped, "refresh_hz": stage.refresh.hz, "gaps": rig.intake.gaps}
    details["delay_s"] = rig.intake.longest_delay
    result = summarise(online.selections, online.labelled, len(layout.choices), pacing)
    return replace(result, simulated=rig.simulated, recording=rig.path, details=details)


class _Online:
    """Makes selections one after another, and keeps their results."""

    def __init__(self, stage: Stage, flasher: Flasher, decoder: LiveDecoder, model: Model) -> None:
        self.selections: list[Selection] = []
        self.labelled: list[tuple[float, bool]] = []
        self._stage, self._flasher, self._decoder, self._model = stage, flasher, decoder, model

    def select(self, board: Board, target: str | None) -> Selection:
        stage, rig, layout = self._stage, self._stage.rig, board.layout
        stopping = Stopping.of(rig.config.decision, len(layout.stimuli))
        selector = Selector(layout.choices, self._model.evidence, stopping)

        def shown(stimulus: Stimulus, time: float) -> None:
            def scored(score: float | None) -> None:
                if score is not None and target is not None:
                    self.labelled.append((score, target in stimulus))
                selector.hear(score)

            selector.announce(stimulus)
            self._decoder.flash(time, scored)

        _start(stage, self._flasher, board, target)
        policy = make_policy(rig.config.decision.policy, layout.stimuli, selector, rig.rng.spawn(1)[0])
        timing = self._flasher.flash(board, target, policy, lambda: selector.wants_flashes, shown)
        while selector.decision is None:
            stage.interlude()
            stage.frame(board)
        selection = Selection.of(selector.decision, target)

        def end(time: float) -> None:
            figures = {"flashes": selection.flashes, "reliability": selection.reliability}
            rig.emit(time, {"event": "end", **figures, **timing})
            self.selections.append(selection)

        heading = "Nothing chosen" if selection.choice is None else f"Chosen: {selection.choice}"
        feedback = replace(board, marked=selection.choice, heading=heading)
        stage.frame(feedback, {"event": "selection", "choice": selection.choice}, end)
        if not rig.time.simulated:
            log.info("Selection %d: %s", len(self.selections), selection.choice or "none")
        stage.hold(feedback, rig.config.timing.feedback)
        return selection


@contextmanager
def _staged(rig: Rig, layout: Layout) -> Iterator[tuple[Stage, Flasher]]:
    """Open the screen. Leaving the run early leaves this block quietly."""
    screen = open_screen(rig)
    try:
        stage = Stage(rig, screen)
        flasher = Flasher(stage, rig.config.timing)
        screen.prepare([Board(layout, lit=layout.choices)])
        try:
            yield stage, flasher
        except Left as reason:
            log.info("Ended early: %s", reason)
        if flasher.dropped:
            warn(f"{flasher.dropped} frame(s) were dropped during flashes. Close other programs; use full screen.")
    finally:
        screen.close()


def _introduce(stage: Stage, flasher: Flasher, title: str, instructions: str) -> None:
    stage.introduce(title, instructions)
    stage.rig.emit(stage.rig.time.now(), {"event": "screen", **flasher.describe()})


def _boards(layout: Layout, count: int | None) -> Iterable[Board]:
    if count is None:
        return itertools.repeat(Board(layout, footer=KEYS))
    return (Board(layout, footer=f"{n + 1} of {count}     {KEYS}", progress=n / count) for n in range(count))


def _start(stage: Stage, flasher: Flasher, board: Board, target: str | None) -> None:
    stage.interlude()
    start = {"event": "start", "choices": list(board.layout.choices), "stimuli": len(board.layout.stimuli)}
    stage.rig.emit(stage.rig.time.now(), start)
    flasher.lead_in(board, target)


def _cued_selection(stage: Stage, flasher: Flasher, board: Board, target: str) -> None:
    rig = stage.rig
    times: list[float] = []
    _start(stage, flasher, board, target)
    timing = flasher.flash(
        board,
        target,
        random_sequences(board.layout.stimuli, rig.rng),
        lambda: len(times) < rig.config.calibration.flashes,
        lambda stimulus, time: times.append(time),
    )
    stage.hold(board, max(rig.config.decoder.windows) + 0.2)  # the last flash's epoch
    rig.emit(rig.time.now(), {"event": "end", **timing})
