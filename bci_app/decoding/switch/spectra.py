"""Windows of one channel, (windows, samples), as spectra; and whether they show contact at all."""

import itertools

import numpy as np
from scipy import signal

from drivers.signal import Floats

WINDOW_SECONDS, HOP_SECONDS = 1.0, 0.1
_EDGES = (1, 4, 8, 13, 20, 30, 47, 75, 110)
_STUCK_SECONDS, _EDGE_SECONDS = 0.25, 0.025


def amplitudes(windows: Floats) -> Floats:
    """The N/2 bins of the FFT above DC, 1 Hz apart."""
    return np.abs(np.fft.rfft(windows))[:, 1:] / windows.shape[1]


def bands_for(rate: float) -> tuple[tuple[int, int], ...]:
    return tuple((low, high) for low, high in itertools.pairwise(_EDGES) if high <= rate / 2)


def log_powers(windows: Floats, bands: tuple[tuple[int, int], ...]) -> Floats:
    """(windows, bands), leaving out both mains frequencies."""
    hz, power = signal.periodogram(windows, windows.shape[1] / WINDOW_SECONDS, ("tukey", 0.25), detrend="linear")
    clean = (np.abs(hz - 50) > 2.5) & (np.abs(hz - 60) > 2.5)
    means = [power[:, clean & (hz > low - 0.01) & (hz < high - 0.01)].mean(axis=1) for low, high in bands]
    return np.log(np.maximum(np.column_stack(means), 1e-300))


def in_contact(window: Floats, least_sd: float = 0.0) -> bool:
    """False if it is broken, next to flat, or stuck at one value for a while.

    At either end a shorter stretch is enough, since the step into or out of a rail looks like muscle.
    """
    if not np.isfinite(window).all() or not window.std() > least_sd:
        return False
    runs = np.diff(np.flatnonzero(np.diff(window, prepend=np.nan, append=np.nan) != 0))
    rate, extremes = len(window) / WINDOW_SECONDS, (window.min(), window.max())
    edge = max(3, _EDGE_SECONDS * rate)
    stuck = (runs[end] >= edge * (1 if window[end] in extremes else 2) for end in (0, -1))
    return bool(runs.max() < _STUCK_SECONDS * rate) and not any(stuck)
