"""What the EEG does whatever is on the screen."""

import numpy as np
from scipy import signal

from drivers.signal import Floats
from drivers.sources.simulated.scalp import pattern, positions
from drivers.sources.simulated.settings import SimSettings

# Low-passed noises of equal power, their corners a constant factor apart, add up to 1/f.
_CORNERS_HZ = (0.3, 1.5, 7.5, 37.5)
_EACH_UV = 5.0
_ALPHA_UV = 6.0
_BLINK_UV = 130.0
_BLINK_SECONDS = 0.35
_HUM_UV = 4.0


class Background:
    """1/f noise, alpha, blinks, mains hum and electrode offsets, block after block."""

    def __init__(self, settings: SimSettings, rng: np.random.Generator) -> None:
        self._settings, self._rng = settings, rng
        where, rate = positions(settings.channels), settings.rate
        count = len(where)
        nearness = np.exp(-((where[:, None] - where) ** 2).sum(axis=2))
        self._mixing = np.linalg.cholesky(0.85 * nearness + 0.15 * np.eye(count)).T
        self._poles = np.exp(-2 * np.pi * np.array(_CORNERS_HZ) / rate)
        self._states = rng.standard_normal((len(self._poles), 1, count)) * _EACH_UV
        self._alpha_filter = signal.butter(2, (9, 11), "bandpass", fs=rate, output="sos")
        self._alpha_state = np.zeros((2, 2))
        self._alpha_pattern = _ALPHA_UV * np.sqrt(rate / 4) * pattern(where, (0, -0.9), 0.7)
        self._blink_pattern = _BLINK_UV * pattern(where, (0, 1.2), 0.5)
        self._blink = np.hanning(round(_BLINK_SECONDS * rate))
        self._blink_tail = np.zeros(len(self._blink) - 1)
        self._hum_pattern = _HUM_UV * rng.uniform(0.5, 1.5, count)
        self._offsets = rng.normal(0, settings.offsets, count)
        self._made = 0

    def block(self, n: int) -> Floats:
        """The next (n, channels) samples."""
        total = self._pink(n) + self._offsets
        alpha, self._alpha_state = signal.sosfilt(
            self._alpha_filter, self._rng.standard_normal(n), zi=self._alpha_state
        )
        total += np.outer(alpha, self._alpha_pattern) + np.outer(self._blinks(n), self._blink_pattern)
        rate, mains = self._settings.rate, self._settings.mains
        if mains < rate / 2:
            hum = np.sin(2 * np.pi * mains / rate * np.arange(self._made, self._made + n))
            total += np.outer(hum, self._hum_pattern)
        self._made += n
        return total

    def _pink(self, n: int) -> Floats:
        total = np.zeros((n, len(self._mixing)))
        for index, pole in enumerate(self._poles):
            white = self._rng.standard_normal(total.shape)
            part, self._states[index] = signal.lfilter(
                [_EACH_UV * np.sqrt(1 - pole**2)], [1, -pole], white, axis=0, zi=self._states[index]
            )
            total += part
        return total @ self._mixing

    def _blinks(self, n: int) -> Floats:
        trace = np.concatenate([self._blink_tail, np.zeros(n)])
        chance = self._settings.blinks / 60 / self._settings.rate
        for start in np.flatnonzero(self._rng.random(n) < chance):
            trace[start : start + len(self._blink)] += self._blink * self._rng.uniform(0.6, 1.3)
        self._blink_tail = trace[n:]
        return trace[:n]
