"""The display's beat: its real rate, durations in whole frames, and frames missed."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass

FALLBACK_HZ = 60.0


@dataclass(frozen=True)
class Refresh:
    """Without `vsync`, flips do not wait for the monitor and we keep the beat ourselves."""

    hz: float
    vsync: bool

    def frames(self, seconds: float) -> int:
        return max(1, round(seconds * self.hz))


def measure_refresh(flip: Callable[[], object], now: Callable[[], float], sleep: Callable[[float], None]) -> Refresh:
    """Time flips twice, the second time dawdling before each.

    A monitor's beat does not change when we dawdle for part of a frame. A rate that does is only
    the speed of drawing, however steady it looks.
    """

    def intervals(count: int, dawdle: float) -> list[float]:
        result, last = [], now()
        for _ in range(count):
            if dawdle:
                sleep(dawdle)
            flip()
            result.append((moment := now()) - last)
            last = moment
        return result

    measured = intervals(100, 0.0)[20:]
    period = statistics.median(measured)
    regular = [interval for interval in measured if abs(interval - period) < 0.2 * period]
    if not 1 / 500 < period < 1 / 20 or len(regular) < 0.7 * len(measured):
        return Refresh(FALLBACK_HZ, vsync=False)
    if abs(statistics.median(intervals(30, 0.3 * period)) - period) > 0.1 * period:
        return Refresh(FALLBACK_HZ, vsync=False)
    return Refresh(1 / statistics.mean(regular), vsync=True)


class Beat:
    """Paces flips where the monitor does not, and counts the frames that were missed."""

    def __init__(self, refresh: Refresh, now: Callable[[], float], sleep: Callable[[float], None]) -> None:
        self.refresh = refresh
        self.frames = 0
        self.dropped = 0
        self._now, self._sleep = now, sleep
        self._due: float | None = None
        self._last: float | None = None

    def wait(self) -> None:
        """Call just before a flip."""
        if self.refresh.vsync:
            return
        now, period = self._now(), 1 / self.refresh.hz
        if self._due is None or now > self._due + period / 2:
            self._due = now
        elif now < self._due:
            self._sleep(self._due - now)
        self._due += period

    def flipped(self, time: float) -> None:
        self.frames += 1
        if self._last is not None:
            self.dropped += max(0, round((time - self._last) * self.refresh.hz) - 1)
        self._last = time
