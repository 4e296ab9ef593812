"""A sample's time from its index.

Stamps are late by varying amounts, never early, and no crystal runs at its nominal rate. So the clock
is a line under the recent stamps. Samples that lie well above it are either delayed or follow lost
ones, and only what comes next can tell: they are held back until the stamps return to the line (a
delay) or stay off it (a gap). No sample is ever given a time that is known to be doubtful.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from drivers.signal import Floats
from drivers.sources import Chunk

_FIT_SECONDS = 60
_SLOPE_AFTER_SECONDS = 3
_LARGEST_RATE_ERROR = 0.03
_LEARNING_CHUNKS = 8
_LEARNING_TOLERANCE = 0.6
_HOLD_SECONDS, _LONGEST_HOLD_SECONDS = 0.5, 3.0
_BACKWARD_SECONDS = 0.05
_FUTURE_SECONDS, _PAST_SECONDS = 1.0, 30.0


@dataclass(frozen=True)
class Timed:
    """Samples (n, channels) and their times (n,). `gap` says why the signal breaks just before them."""

    samples: Floats
    times: Floats
    gap: str | None = None


class SampleClock:
    def __init__(self, rate: float) -> None:
        self.stamps_refused: str | None = None
        self._nominal = self._period = 1 / rate
        self._lateness: deque[float] = deque(maxlen=200)
        self._tolerance = _LEARNING_TOLERANCE
        self._held: list[tuple[Floats, Floats]] = []
        self._held_since = 0.0
        self._held_lateness: list[float] = []
        self._last_time = -np.inf
        self._restart(None)

    @property
    def rate(self) -> float:
        """The real rate, as fitted."""
        return 1 / self._period

    def stamp(self, chunk: Chunk, arrival: float) -> list[Timed]:
        """Take a chunk, and give back all that can now be timed."""
        ready = self.restart("samples were lost") if chunk.after_gap else []
        stamps = self._stamps(chunk, arrival)
        lateness = stamps[-1] - self._line(self._count + self._held_count + len(stamps) - 1)
        if self._count and lateness < -max(self._tolerance, _BACKWARD_SECONDS) and self._learnt:
            ready += self.restart("the clock jumped backwards")
            if chunk.stamps is not None:
                self.stamps_refused = self.stamps_refused or "jumped backwards"
                stamps = self._stamps(chunk, arrival)
        if not self._held:
            self._held_since, self._held_lateness = arrival, []
        self._held.append((chunk.samples, stamps))
        self._held_count += len(stamps)
        if not self._count or lateness <= self._tolerance:
            return [*ready, self._release()]
        self._held_lateness.append(float(lateness))
        return ready + self.flush() if self._settled(arrival - self._held_since) else ready

    def flush(self) -> list[Timed]:
        """Give up waiting: what is held back follows a gap."""
        if not self._held:
            return []
        held, first = self._held, self._count
        samples, stamps = (np.concatenate(part) for part in zip(*held, strict=True))
        lateness = stamps - self._line(np.arange(first, first + len(stamps)))
        step = lateness[-max(1, len(stamps) // 2) :].min()
        on_time = np.flatnonzero(lateness <= step / 2)
        split = int(on_time[-1]) + 1 if len(on_time) else 0
        ready = []
        if split:
            self._held = [(samples[:split], stamps[:split])]
            ready.append(self._release())
        if split < len(stamps):
            self._restart(f"about {step:.3f} s of samples are missing")
            ends = np.cumsum([len(part) for part, _ in held])
            starts = np.maximum(split, ends - np.diff(ends, prepend=0))
            self._held = [(samples[a:b], stamps[a:b]) for a, b in zip(starts, ends, strict=True) if a < b]
            ready.append(self._release())
        return ready

    def restart(self, reason: str) -> list[Timed]:
        """The signal is known to break here."""
        ready = self.flush()
        if np.isfinite(self._last_time):
            self._restart(reason)
        return ready

    def _settled(self, held_for: float) -> bool:
        """After a gap the stamps find a new floor. A link that is catching up keeps falling."""
        if held_for < _HOLD_SECONDS:
            return False
        floor = min(self._held_lateness)
        on_floor = sum(lateness <= floor + self._tolerance for lateness in self._held_lateness)
        return on_floor >= max(3, len(self._held) / 2) or (held_for > _LONGEST_HOLD_SECONDS and len(self._held) >= 3)

    @property
    def _learnt(self) -> bool:
        return len(self._lateness) >= _LEARNING_CHUNKS and len(self._floor) > 1

    def _restart(self, gap: str | None) -> None:
        self._gap = gap
        self._count = self._held_count = self._chunks = 0
        self._origin = np.inf
        self._floor: deque[tuple[int, float]] = deque(maxlen=_FIT_SECONDS)

    def _line(self, index: int | np.ndarray) -> Floats:
        return self._origin + index * self._period  # type: ignore[return-value]

    def _stamps(self, chunk: Chunk, arrival: float) -> Floats:
        if chunk.stamps is not None and not self.stamps_refused:
            if -_FUTURE_SECONDS < arrival - chunk.stamps[-1] < _PAST_SECONDS:
                return chunk.stamps
            self.stamps_refused = "are not on LSL's clock (Unix time?)"
        return arrival - np.arange(len(chunk.samples) - 1, -1, -1) * self._period

    def _release(self) -> Timed:
        first = self._count
        for _, stamps in self._held:
            self._count += len(stamps)
            self._observe(self._count - 1, float(stamps[-1]))
        samples = self._held[0][0] if len(self._held) == 1 else np.concatenate([s for s, _ in self._held])
        times = self._line(np.arange(first, self._count))
        if times[0] <= self._last_time:  # the line has just come down; time must not
            times = np.maximum(times, self._last_time + np.arange(1, len(times) + 1) * self._period / 4)
        gap, self._gap = self._gap, None
        self._held, self._held_count, self._last_time = [], 0, times[-1]
        return Timed(samples, times, gap)

    def _observe(self, index: int, stamp: float) -> None:
        """Keep each second's least late stamp, and refit when a second is complete."""
        origin = stamp - index * self._period
        if self._chunks:
            self._lateness.append(abs(origin - self._origin))
        self._chunks += 1
        self._origin = min(self._origin, origin)
        if not self._floor or int(index * self._nominal) > int(self._floor[-1][0] * self._nominal):
            self._refit()
            self._floor.append((index, stamp))
            self._origin = min(self._origin, stamp - index * self._period)
        elif origin < self._floor[-1][1] - self._floor[-1][0] * self._period:
            self._floor[-1] = (index, stamp)

    def _refit(self) -> None:
        if len(self._lateness) >= _LEARNING_CHUNKS:
            usual = sorted(self._lateness)[len(self._lateness) * 3 // 4]
            self._tolerance = 2 * usual + max(1.5 * self._nominal, 0.004)
        if len(self._floor) >= _SLOPE_AFTER_SECONDS:
            error = _floor_slope(list(self._floor)) / self._nominal - 1
            self._period = self._nominal * (1 + min(max(error, -_LARGEST_RATE_ERROR), _LARGEST_RATE_ERROR))
            self._origin = min(stamp - index * self._period for index, stamp in self._floor)


def _floor_slope(points: list[tuple[int, float]]) -> float:
    """Of all lines under the points the closest is the edge of their lower hull at the middle."""
    hull: list[tuple[int, float]] = []
    for x, y in points:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    middle = (points[0][0] + points[-1][0]) / 2
    right = next(index for index, (x, _) in enumerate(hull) if x > middle)
    (x0, y0), (x1, y1) = hull[right - 1 : right + 1]
    return (y1 - y0) / (x1 - x0)
