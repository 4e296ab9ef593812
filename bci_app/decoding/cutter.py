"""Matching flashes with their epochs, whichever comes first."""

import itertools
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from bci_app.decoding.epochs import PIECE_SECONDS, Epocher, pieces
from bci_app.decoding.features import Features
from drivers.files import Event, Recording
from drivers.signal import Floats

LAGS_BEFORE, LAGS_AFTER = 3, 2
_PACE_TOLERANCE = 0.3
_MARGIN_SECONDS = 0.15  # a flash so late in an epoch leaves no trace in it, and may not be known yet


class Epoch(NamedTuple):
    """Filtered (samples, channels), or None if unusable. `before` and `after` are as in `Observation`."""

    samples: Floats | None
    before: int
    after: int


class Cutter:
    """Takes samples and flashes in any interleaving, and hands over each flash's epoch once, in order.

    `after` counts only flashes that it has been told of by then, so tell it of flashes as they happen.
    """

    def __init__(self, features: Features, rate: float, columns: list[int], interval: float) -> None:
        self._rate, self._columns, self._step = rate, np.array(columns), interval * rate
        self._epocher = Epocher(features, rate, len(columns))
        self._pending: deque[tuple[int, int, Callable[[Epoch], None]]] = deque()
        self._last: tuple[float, int] = (-np.inf, 0)

    @property
    def samples_taken(self) -> int:
        return self._epocher.written

    def wants(self, samples: int) -> bool:
        """Whether so many samples in all would complete a pending flash's epoch."""
        return bool(self._pending) and self._pending[0][0] + self._epocher.length <= samples

    def flash(self, onset: int, listener: Callable[[Epoch], None]) -> None:
        last_onset, last_before = self._last
        in_step = abs(onset - last_onset - self._step) <= _PACE_TOLERANCE * self._step
        before = min(last_before + 1, LAGS_BEFORE) if in_step else 0
        self._last = (onset, before)
        self._pending.append((onset, before, listener))
        self._hand_over()

    def feed(self, samples: Floats, *, after_gap: bool = False) -> None:
        """Take (n, all the source's channels)."""
        step = round(PIECE_SECONDS * self._rate)
        for start in range(0, len(samples), step):
            piece = samples[start : start + step].take(self._columns, axis=1)
            self._epocher.feed(piece, after_gap=after_gap and not start)
            self._hand_over()

    def skip(self, count: int) -> None:
        """So many samples were overwritten before they could be fed."""
        self._epocher.skip(count)
        self._hand_over()

    def finish(self) -> None:
        """No more samples will come, so the pending flashes are unusable."""
        while self._pending:
            self._pending.popleft()[2](Epoch(None, 0, 0))

    def play(self, recording: Recording) -> Iterator[tuple[Event, Epoch]]:
        """Feed a whole recording, giving every flash with its epoch."""
        flashes = iter(recording.flashes)
        ready: deque[Epoch] = deque()
        for flash in recording.flashes:
            self.flash(recording.sample(flash), ready.append)
        for samples, after_gap in pieces(recording):
            self.feed(samples, after_gap=after_gap)
            while ready:
                yield next(flashes), ready.popleft()
        self.finish()
        yield from zip(flashes, ready, strict=True)

    def _hand_over(self) -> None:
        while self.wants(self.samples_taken):
            onset, before, listener = self._pending.popleft()
            latest, after = onset + self._epocher.length - _MARGIN_SECONDS * self._rate, 0
            for next_onset, in_step, _ in itertools.islice(self._pending, LAGS_AFTER):
                if not in_step or next_onset > latest:
                    break
                after += 1
            listener(Epoch(self._epocher.cut(onset), before, after))
