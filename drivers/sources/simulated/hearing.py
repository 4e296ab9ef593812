"""The response to a silent gap in a tone, shaped to resemble published ones."""

import numpy as np

from drivers.signal import Floats
from drivers.sources.simulated.scalp import pattern, positions
from drivers.sources.simulated.settings import SimSettings

_RESPONSE_SECONDS = 0.5
_FULL_UV = 15.0
_HALF_SIZE_SECONDS = 0.09


def gap_response(settings: SimSettings, gap_seconds: float) -> Floats:
    """(samples, channels) microvolts from the gap's onset: an N1-P2 as the tone stops, and another as it returns."""
    traits = np.random.default_rng([settings.person, 1])
    size, delay = _FULL_UV * traits.lognormal(0, 0.14), traits.normal(0, 0.005)
    where = positions(settings.channels)
    scalp = pattern(where, (traits.normal(0, 0.08), traits.normal(0.2, 0.08)), 1.3)
    scalp -= 1.35 * (pattern(where, (-1.2, -0.35), 0.22) + pattern(where, (1.2, -0.35), 0.22))
    t = np.arange(round((gap_seconds + _RESPONSE_SECONDS) * settings.rate)) / settings.rate - delay
    heard = gap_seconds**2 / (gap_seconds**2 + _HALF_SIZE_SECONDS**2)
    wave = heard * (0.4 * _n1_p2(t - 0.015 * (1 - heard)) + _n1_p2(t - gap_seconds))
    return np.outer(size * wave, scalp)


def _n1_p2(t: Floats) -> Floats:
    return 0.8 * np.exp(-(((t - 0.19) / 0.043) ** 2) / 2) - np.exp(-(((t - 0.1) / 0.037) ** 2) / 2)
