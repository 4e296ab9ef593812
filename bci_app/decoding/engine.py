"""The one online decoder. Live runs and replays both drive it."""

from collections import deque
from collections.abc import Callable

import numpy as np

from bci_app.decoding.epochs import PIECE_SECONDS, Epocher
from bci_app.decoding.model import Model
from drivers.signal import Floats, SignalInfo

Listener = Callable[[float | None], None]


class Engine:
    """Takes samples and flashes in any interleaving, and scores each flash once, in order."""

    def __init__(self, model: Model, info: SignalInfo) -> None:
        self._model, self._rate = model, info.rate
        self._columns = np.array(info.columns(model.channels, "the model"))
        self._scales, self._weights = np.array(model.scales), np.array(model.weights)
        self._epocher = Epocher(model.features, info.rate, len(model.channels))
        self._pending: deque[tuple[int, Listener]] = deque()

    @property
    def samples_taken(self) -> int:
        return self._epocher.written

    def wants(self, samples: int) -> bool:
        """Whether so many samples in all would complete a pending flash's epoch."""
        return bool(self._pending) and self._pending[0][0] + self._epocher.length <= samples

    def flash(self, onset: int, listener: Listener) -> None:
        """Once the epoch from sample `onset` is complete, `listener` gets its score; None if unusable."""
        self._pending.append((onset, listener))
        self._score()

    def feed(self, samples: Floats, *, after_gap: bool = False) -> None:
        """Take (n, all the source's channels)."""
        step = round(PIECE_SECONDS * self._rate)
        for start in range(0, len(samples), step):
            self._epocher.feed(samples[start : start + step, self._columns], after_gap=after_gap and not start)
            self._score()

    def skip(self, count: int) -> None:
        """So many samples were overwritten before they could be fed."""
        self._epocher.skip(count)
        self._score()

    def finish(self) -> None:
        """No more samples will come, so the pending flashes are unusable."""
        while self._pending:
            self._pending.popleft()[1](None)

    def _score(self) -> None:
        while self.wants(self.samples_taken):
            onset, listener = self._pending.popleft()
            epoch = self._epocher.cut(onset)
            listener(None if epoch is None else self._score_of(epoch))

    def _score_of(self, epoch: Floats) -> float:
        features = self._model.features.of(epoch, self._scales, self._rate)
        return float((features * self._weights).sum() + self._model.bias)
