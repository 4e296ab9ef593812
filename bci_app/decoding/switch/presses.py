"""From scores to presses: one for each act."""

from collections import deque
from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field
from scipy import stats

from bci_app.decoding.switch.spectra import HOP_SECONDS, WINDOW_SECONDS
from drivers.settings import Settings
from drivers.signal import Floats

_SMOOTHINGS = (1, 10, 20, 40)
_CONFIRM, _RELEASE, _LOST = 2, 5, 5  # windows in a row
_CHANCES_A_SECOND = 2  # how often a window's score can newly cross a level


class PressRule(Settings):
    """The mean of the last `smoothing` scores must pass `press`, and then fall under `release` before it can again."""

    smoothing: int = Field(ge=1, le=600)
    press: float
    release: float

    @classmethod
    def fit(cls, rest: Sequence[Floats], act: Sequence[Floats], false_presses: float) -> tuple[Self, float]:
        """From held-out scores, span by span. Also gives the share of the act's windows that reach the threshold.

        No calibration is long enough to count false presses in, so the threshold is where Student's t puts their
        rate, and above all the rest that was seen. It takes the least smoothing at which the act mostly gets there.
        """
        options: list[tuple[Self, float]] = []
        for count in _SMOOTHINGS:
            low, high = (_smoothed(spans, count) for spans in (rest, act))
            if options and min(len(low), len(high)) < 50:
                break
            seconds = WINDOW_SECONDS + (count - 1) * HOP_SECONDS
            looks = max(3.0, 2 * sum(map(len, rest)) * HOP_SECONDS / seconds)
            chance = false_presses / 3600 * seconds / _CHANCES_A_SECOND
            press = low.mean() + low.std() * np.sqrt(1 + 1 / looks) * stats.t.isf(min(chance, 0.3), looks - 1)
            press = max(press, low.max(), low.mean() + 0.35 * (high.mean() - low.mean()))
            rule = cls(smoothing=count, press=press, release=low.mean() + 0.5 * (press - low.mean()))
            options.append((rule, float((high > press).mean())))
        return next((each for each in options if each[1] > 0.7), max(options, key=lambda each: each[1]))


class Debouncer:
    def __init__(self, rule: PressRule) -> None:
        self.level: float | None = None
        self._rule = rule
        self._recent: deque[float] = deque(maxlen=rule.smoothing)
        self._above = self._below = self._lost = 0
        self._ready, self._quiet_at = False, 0.0

    def add(self, score: float | None, time: float) -> float | None:
        """Take the window that ends at `time`. For a press, gives the act's onset: when the signal last looked quiet.

        It begins unready, and is again after contact was lost, so that coming back is no press.
        """
        if score is None:
            self._lost, self._above, self.level = self._lost + 1, 0, None
            if self._lost >= _LOST:
                self._ready, self._below = False, 0
                self._recent.clear()
            return None
        self._recent.append(score)
        self._lost, self.level = 0, sum(self._recent) / len(self._recent)
        self._above = self._above + 1 if self.level > self._rule.press else 0
        self._below = self._below + 1 if self.level < self._rule.release else 0
        if self._below:
            self._quiet_at = time - (self._rule.smoothing - 1) * HOP_SECONDS / 2
        self._ready |= self._below >= _RELEASE and len(self._recent) == self._rule.smoothing
        if self._ready and self._above >= _CONFIRM:
            self._ready = False
            return self._quiet_at - HOP_SECONDS  # the newest samples are tapered away
        return None


def _smoothed(spans: Sequence[Floats], count: int) -> Floats:
    means = [np.convolve(span, np.ones(count) / count, "valid") for span in spans if len(span) >= count]
    return np.concatenate([np.empty(0), *means])
