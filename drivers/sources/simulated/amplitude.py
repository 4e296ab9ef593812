"""From the AUC asked for to the size of the P300, found by rehearsing a calibration."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, signal, stats

from drivers.signal import Floats
from drivers.sources.simulated.background import Background
from drivers.sources.simulated.responses import Responses, recovery
from drivers.sources.simulated.settings import SimSettings

_RATE, _BINS, _BIN_SAMPLES = 80.0, 16, 4
_TRAINING, _TEST = 2160, 6000
_MOST_CHANNELS = 16
_LARGEST_UV = 80.0


class Pace(NamedTuple):
    """How flashes come: close targets shrink the P300, so the same AUC takes a larger one."""

    interval: float = 0.18
    stimuli: int = 9
    targets: int = 1


def p300_amplitude(settings: SimSettings, pace: Pace) -> float:
    """Microvolts. Above 16 channels, the AUC is that of 16 of them."""
    if settings.auc == 0.5:
        return 0.0
    channels = settings.channels[:: -(-len(settings.channels) // _MOST_CHANNELS)]
    rehearsed = SimSettings(
        auc=settings.auc, person=settings.person, rate=_RATE, channels=channels, blinks=settings.blinks
    )
    return _solve(rehearsed, pace._replace(interval=min(max(pace.interval, 1 / _RATE), 0.8)))


@lru_cache(maxsize=64)
def _solve(settings: SimSettings, pace: Pace) -> float:
    rng = np.random.default_rng(0)
    sequence = np.arange(pace.stimuli) < pace.targets
    count = _TRAINING + _TEST
    target = np.concatenate([rng.permutation(sequence) for _ in range(count // pace.stimuli + 1)])[:count]
    onsets = np.round((5 + np.arange(count) * pace.interval) * _RATE).astype(int)
    background = Background(settings, rng).block(onsets[-1] + round(_RATE))
    evoked, responses = np.zeros_like(background), Responses(settings)
    for onset, since in zip(onsets[target], np.diff(onsets[target], prepend=0) / _RATE, strict=True):
        wave = recovery(since) * responses.attended(rng)
        evoked[onset : onset + len(wave)] += wave
    noise, unit = _features(background - background[0], onsets), _features(evoked, onsets)

    def shortfall(amplitude: float) -> float:
        return _held_out_auc(noise + amplitude * unit, target) - settings.auc

    if shortfall(_LARGEST_UV) <= 0:
        return _LARGEST_UV
    return 0.0 if shortfall(0) >= 0 else float(optimize.brentq(shortfall, 0, _LARGEST_UV, xtol=0.03))


def _features(samples: Floats, onsets: np.ndarray) -> Floats:
    filtered = signal.sosfilt(signal.butter(2, (0.5, 20), "bandpass", fs=_RATE, output="sos"), samples, axis=0)
    epochs = filtered[onsets[:, None] + np.arange(_BINS * _BIN_SAMPLES)]
    return epochs.reshape(len(onsets), _BINS, _BIN_SAMPLES, -1).mean(axis=2).reshape(len(onsets), -1)


def _held_out_auc(features: Floats, target: np.ndarray) -> float:
    train, taught = features[:_TRAINING], target[:_TRAINING]
    covariance = np.cov(train.T)
    covariance += 0.05 * np.diag(np.diag(covariance))
    weights = np.linalg.solve(covariance, train[taught].mean(axis=0) - train[~taught].mean(axis=0))
    ranks, truth = stats.rankdata(features[_TRAINING:] @ weights), target[_TRAINING:]
    return float((ranks[truth].mean() - (truth.sum() + 1) / 2) / (~truth).sum())
