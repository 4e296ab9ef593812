"""Feeding the engine from the buffer, off the draw loop."""

from collections import deque

from bci_app.decoding.engine import Engine, Listener
from bci_app.decoding.model import Model
from bci_app.tasks.rig import Rig

STEP_SECONDS = 0.02
_BATCH_SECONDS = 0.5


class LiveDecoder:
    def __init__(self, rig: Rig, model: Model) -> None:
        self.overruns = 0
        self._rig = rig
        self._batch = _BATCH_SECONDS * rig.info.rate
        self._engine = Engine(model, rig.info)
        self._flashes: deque[tuple[float, Listener]] = deque()

    def flash(self, time: float, listener: Listener) -> None:
        """Called at the flip. `listener` gets the score later, on the decoder's thread."""
        self._flashes.append((time, listener))

    def step(self) -> None:
        buffer, engine = self._rig.buffer, self._engine
        while self._flashes and (onset := buffer.locate(self._flashes[0][0])) is not None:
            engine.flash(onset, self._flashes.popleft()[1])
        # Filtering costs by the call more than by the sample, so it waits until an epoch is complete.
        if not engine.wants(buffer.written) and buffer.written - engine.samples_taken < self._batch:
            return
        while engine.samples_taken < buffer.written:
            first, samples, after_gap = buffer.since(engine.samples_taken)
            if missed := first - engine.samples_taken:
                self.overruns += 1
                self._rig.emit(self._rig.time.now(), {"event": "overrun", "samples": missed})
                engine.skip(missed)
            engine.feed(samples, after_gap=after_gap)
