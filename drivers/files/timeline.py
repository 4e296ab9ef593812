"""Sample times and breaks from the raw stamps of another program's recording.

A stamp is the sample's true time plus a delay that comes and goes. Lost samples and clock jumps differ from
delay in that they last. So breaks are sought in the floor of the delay, its minimum over a window, and the
stamps between two breaks are smoothed.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from drivers.errors import warn
from drivers.signal import Floats, sample_at

_WINDOW_SECONDS = 2.0  # several of the longest lumps in which Bluetooth delivers samples
_BLOCK_SECONDS = 5.0
_RATE_TOLERANCE = 0.02
_NOISE_FACTOR = 12  # a break must exceed this many quartiles of the floor's own noise


@dataclass(frozen=True, eq=False)
class Timeline:
    """times: (samples,), smoothed. breaks: the first sample after each one. rate: as measured."""

    times: Floats
    breaks: tuple[int, ...]
    rate: float

    def place(self, moments: Iterable[float]) -> list[int]:
        """The sample of each moment; one before or after the signal gets an index outside it.

        After a backward jump a moment can occur twice, so give them in the order they were recorded:
        each goes to the first match that is not before its predecessor.
        """
        rewinds = [index for index in self.breaks if self.times[index] <= self.times[index - 1]]
        stretches = list(pairwise([0, *rewinds, len(self.times)]))
        samples: list[int] = []
        for moment in moments:
            previous = samples[-1] if samples else 0
            matches = [self._match(moment, start, stop) for start, stop in stretches]
            samples.append(min((miss, sample < previous, sample) for miss, sample in matches)[2])
        return samples

    def _match(self, moment: float, start: int, stop: int) -> tuple[int, int]:
        """By how many samples a moment misses a stretch of rising times, and where it belongs."""
        early = round((self.times[start] - moment) * self.rate)
        late = round((moment - self.times[stop - 1]) * self.rate)
        if early > 0:
            return early, start - 1 if start else -early
        if late > 0:
            return late, stop - 1 + (late if stop == len(self.times) else 0)
        return 0, start + max(0, sample_at(self.times[start:stop], moment, self.rate))


def fit_timeline(stamps: Floats, rate: float) -> Timeline:
    """stamps: (samples,), finite seconds, one or more. rate: the nominal one, which may be well off."""
    stamps = np.asarray(stamps, np.float64)
    if len(stamps) < 2:
        return Timeline(stamps, (), rate)
    window = max(1, min(round(_WINDOW_SECONDS * rate), len(stamps) // 2))
    period = _period(stamps, rate, window)
    breaks = _breaks(stamps, period, window)
    parts = [_smooth(part, period) for part in np.split(stamps, breaks)]
    seconds = sum(float(part[-1] - part[0]) for part in parts)
    measured = (len(stamps) - len(parts)) / seconds if seconds > 0 else rate
    return Timeline(np.concatenate(parts), tuple(breaks), measured)


def check_rate(claim: str, rate: float, measured: float) -> None:
    """Warn if the stamps contradict the rate in use. `claim` is the start of the sentence."""
    if abs(measured / rate - 1) > _RATE_TOLERANCE:
        warn(
            f"{claim} {rate:g} Hz, but its stamps show {measured:.4g} Hz. Events are on the "
            "right samples; latencies and frequencies are off by that ratio. Check the amplifier's rate."
        )


def _delays(stamps: Floats, period: float) -> Floats:
    return stamps - stamps[0] - period * np.arange(len(stamps))


def _floors(delays: Floats, window: int) -> tuple[Floats, Floats]:
    """The least delay in the window that ends at each sample, and in the one that starts at it."""
    from scipy.ndimage import minimum_filter1d

    behind = minimum_filter1d(delays, window, mode="nearest", origin=(window - 1) // 2)
    return behind, minimum_filter1d(delays, window, mode="nearest", origin=-(window // 2))


def _period(stamps: Floats, rate: float, window: int) -> float:
    """The real time from one sample to the next, unmoved by breaks."""
    steps = np.diff(stamps)
    usual = float(np.quantile(steps, 0.5, method="lower"))
    if usual > 0.1 / rate and np.sum(steps < usual / 2) <= max(2, len(steps) // 1000):
        return float(steps[np.abs(steps - usual) < usual / 2].mean())
    behind, ahead = _floors(_delays(stamps, 1 / rate), window)
    rises = (ahead[1:] - behind[:-1])[window - 1 : len(stamps) - window]
    period = 1 / rate + float(np.median(rises)) / window
    return period if period > 0.01 / rate else 1 / rate


def _breaks(stamps: Floats, period: float, window: int) -> list[int]:
    delays = _delays(stamps, period)
    behind, ahead = _floors(delays, window)
    # Element i of these is about the step from sample i to sample i + 1.
    jumps, rises = np.diff(delays), ahead[1:] - behind[:-1]
    limit, jitter = np.full(len(jumps), period / 2), 0.0
    if np.sum(jumps < -period / 20) > 2:  # stamps that only ever leap ahead have no jitter
        usual, jitter = 2 * np.quantile(delays - ahead, [0.75, 0.99])
        # Losses only raise the floor, so its falls measure the noise.
        limit = np.maximum(limit, -_NOISE_FACTOR * np.quantile(rises, 0.25))
        # Near either end a window is too short to find the floor.
        for reach, margin in ((window, usual), (window // 4 + 1, jitter)):
            limit[:reach] += margin
            limit[-reach:] += margin
    forward = _leaps(rises > limit, np.where(np.diff(ahead) > 0, jumps, 0), limit, jitter)
    backward = _leaps(rises < -limit, np.where(np.diff(behind) < 0, -jumps, 0), limit, jitter)
    return [int(index) + 1 for index in np.flatnonzero(forward | backward)]


def _leaps(shifted: NDArray[np.bool_], jumps: Floats, limit: Floats, jitter: float) -> NDArray[np.bool_]:
    """In each stretch where the floor has shifted: the biggest jump, and any that jitter cannot explain."""
    found = shifted & (jumps > limit + jitter)
    edges = np.flatnonzero(np.diff(shifted, prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        biggest = start + np.argmax(jumps[start:stop])
        found[biggest] = jumps[biggest] > limit[biggest]
    return found


def _smooth(stamps: Floats, period: float) -> Floats:
    """A line through the medians of blocks; or the medians themselves, if the rate clearly wanders."""
    index = np.arange(len(stamps))
    delays = _delays(stamps, period)
    # Where a whole lump shares one stamp, that stamp belongs to its last sample.
    own = np.append(np.abs(np.diff(stamps)) > period / 10, True)
    used = index[own] if own.mean() <= 0.6 else index
    seconds = len(stamps) * period
    if seconds < _WINDOW_SECONDS or len(used) < 8:
        return stamps[0] + period * index + np.median(delays[used])
    blocks = np.array_split(used, min(len(used) // 2, max(4, round(seconds / _BLOCK_SECONDS))))
    centres = np.array([block.mean() for block in blocks])
    medians = np.array([np.median(delays[block]) for block in blocks])
    line = np.polyfit(centres, medians, 1)
    misfit = medians - np.polyval(line, centres)
    wander = np.interp(index, centres, misfit)
    fitted = np.polyval(line, index)
    if misfit.std() > 2 * np.median(np.abs(delays - fitted - wander)[used]):
        fitted += wander
    return np.maximum.accumulate(stamps[0] + period * index + fitted)
