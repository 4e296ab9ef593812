"""A tone with gaps, and knowing when each is heard."""

from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from paradigms.sound import RATE, Speaker

RAMP_SECONDS = 0.001
_FADE_SECONDS = 0.5
_TRUSTED_SECONDS = 2.5
_SLIP_SECONDS = 0.02
BLOCK = 4096  # latency is allowed for, and a dropout would be a gap of its own


def gap_tone(hz: float, level_db: float, seconds: float, gaps: Sequence[tuple[int, int]]) -> np.ndarray:
    """Each gap is (first sample, samples), between the half-amplitude points of raised-cosine ramps."""
    count, ramp, fade = round(seconds * RATE), round(RAMP_SECONDS * RATE), round(_FADE_SECONDS * RATE)
    envelope = np.full(count, 10 ** (level_db / 20))
    envelope[:fade] *= _rise(fade)
    envelope[-fade:] *= _rise(fade)[::-1]
    for first, length in gaps:
        shape = np.concatenate([_rise(ramp)[::-1], np.zeros(length - ramp), _rise(ramp)])
        envelope[first - ramp // 2 :][: len(shape)] *= shape
    return envelope * np.sin(2 * np.pi * hz / RATE * np.arange(count))


def _rise(samples: int) -> np.ndarray:
    return (1 - np.cos(np.pi * (np.arange(samples) + 0.5) / samples)) / 2


class Playback:
    """Plays a clip. Call `start_time` every frame: it says when the clip's first sample left the sound card.

    A look at how much the card has taken can be late but never early, so the earliest of the recent estimates is the
    true one. That follows the card's own clock as it drifts. `slips` counts jumps, which are dropouts.
    """

    def __init__(self, speaker: Speaker, clip: np.ndarray, now: Callable[[], float]) -> None:
        self.slips = 0
        self._speaker, self._now, self._sound = speaker, now, speaker.prepare(clip)
        self._looks: deque[tuple[float, float]] = deque()
        self._start: float | None = None
        speaker.play(self._sound)

    def start_time(self) -> float | None:
        taken, now = self._sound.t, self._now()
        if taken > 0:
            self._looks.append((now, now - (taken - BLOCK / RATE) + self._sound.stream.latency))
            while self._looks[0][0] < now - _TRUSTED_SECONDS:
                self._looks.popleft()
            before, self._start = self._start, min(estimate for _, estimate in self._looks)
            self.slips += before is not None and self._start > before + _SLIP_SECONDS
        return self._start

    def close(self) -> None:
        self._speaker.forget(self._sound)
