"""Which stimulus to show next. A policy is an endless iterator of stimuli for one selection."""

import itertools
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import log_ndtr

from bci_app.decoding.selector import Selector
from drivers.signal import Floats

Stimulus = tuple[str, ...]


def random_sequences(stimuli: Sequence[Stimulus], rng: np.random.Generator) -> Iterator[Stimulus]:
    """Every stimulus once in random order, and again. RB-ARQ, the fixed count and calibration use this."""
    while True:
        yield from (stimuli[index] for index in rng.permutation(len(stimuli)))


def selective_repeat(stimuli: Sequence[Stimulus], selector: Selector, rng: np.random.Generator) -> Iterator[Stimulus]:
    """RB-SR-ARQ: two random sequences, then the best or second best that is not one of the last two."""
    last_two: deque[Stimulus] = deque(maxlen=2)
    for stimulus in itertools.islice(random_sequences(stimuli, rng), 2 * len(stimuli)):
        last_two.append(stimulus)
        yield stimulus
    masks = np.array([selector.mask(stimulus) for stimulus in stimuli])
    while True:
        log_posterior = selector.log_posterior
        gains = log_reliability_gain(log_posterior, masks, selector.evidence.separation)
        # The leader and the runner-up tie exactly; the likelier goes first.
        likeliest = np.where(masks, log_posterior, -np.inf).max(axis=1)
        ranked = np.lexsort((rng.random(len(stimuli)), -likeliest, -gains))
        order = [*ranked[:2], *rng.permutation(len(stimuli))]
        stimulus = next((stimuli[i] for i in order if stimuli[i] not in last_two), last_two[0])
        last_two.append(stimulus)
        yield stimulus


def log_reliability_gain(log_posterior: Floats, masks: np.ndarray, separation: float) -> Floats:
    """ln of how much each stimulus (a row of `masks`) is expected to raise the reliability.

    With a and b the largest posteriors inside and outside the stimulus and z = ln(b/a)/d′, the expected
    reliability is a·Φ(d′/2 − z) + b·Φ(d′/2 + z). Less max(a, b) that is lo·Φ(d′/2 − |z|) − hi·Φ(−d′/2 − |z|),
    which is worked in logarithms because it underflows into ties otherwise.
    """
    inside = np.where(masks, log_posterior, -np.inf).max(axis=1)
    outside = np.where(masks, -np.inf, log_posterior).max(axis=1)
    high = np.maximum(inside, outside)
    low = np.maximum(np.minimum(inside, outside), high - 1e4)
    z = (high - low) / separation
    won, lost = low + log_ndtr(separation / 2 - z), high + log_ndtr(-separation / 2 - z)
    return won + np.log(-np.expm1(np.minimum(lost - won, -1e-15)))


def make_policy(
    name: str, stimuli: Sequence[Stimulus], selector: Selector, rng: np.random.Generator
) -> Iterator[Stimulus]:
    if name == "rb-sr-arq":
        return selective_repeat(stimuli, selector, rng)
    return random_sequences(stimuli, rng)
