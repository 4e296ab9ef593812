"""What a person does on purpose: clenching, blinking, closing the eyes and concentrating."""

import numpy as np
from scipy import signal

from drivers.signal import Floats
from drivers.sources.simulated.scalp import pattern, positions
from drivers.sources.simulated.settings import SimSettings

REACTION_SECONDS = 0.25
# The band in Hz, the RMS in microvolts, the seconds that it takes to build, and where it is strongest.
_RHYTHMS = {
    "clench": ((20, 200), 30.0, 0.08, (0, 0.8)),
    "eyes": ((9, 11), 22.0, 0.4, (0, -0.3)),
    "concentrate": ((15, 28), 5.0, 0.6, (0, 0.6)),
}
_BLINK_HZ, _BLINK_UV = 2.5, 110.0


class Acts:
    def __init__(self, settings: SimSettings, rng: np.random.Generator) -> None:
        self._rate, self._rng, self._where = settings.rate, rng, positions(settings.channels)
        self._act: str | None = None
        self._began, self._ended = 0.0, 0.0

    def change(self, time: float, act: str | None) -> None:
        """Begin an act, or with None end it, a reaction time after being asked."""
        if act is None:
            self._ended = min(self._ended, time + REACTION_SECONDS)
            return
        self._act, self._began, self._ended = act, time + REACTION_SECONDS, np.inf
        self._effort = self._rng.uniform(0.7, 1.3)
        if act in _RHYTHMS:
            low, high = np.minimum(_RHYTHMS[act][0], 0.45 * self._rate)
            self._filter = signal.butter(2, (low, high), "bandpass", fs=self._rate, output="sos")
            self._state, self._gain = np.zeros((2, 2)), np.sqrt(self._rate / 2 / (high - low))

    def during(self, times: Floats) -> Floats | float:
        """What to add to the samples at these times."""
        if self._act is None or times[0] > self._ended:
            return 0.0
        since = (times - self._began).clip(0) * (times < self._ended)
        if self._act == "blinks":
            return np.outer(_BLINK_UV * np.sin(np.pi * _BLINK_HZ * since) ** 4, pattern(self._where, (0, 1.2), 0.5))
        _, size, rise, centre = _RHYTHMS[self._act]
        noise, self._state = signal.sosfilt(self._filter, self._rng.standard_normal(len(times)), zi=self._state)
        wave = size * self._effort * self._gain * noise * np.minimum(1, since / rise)
        return np.outer(wave, pattern(self._where, centre, 1.2))
