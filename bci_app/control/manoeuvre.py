"""A direction as a bounded turn and a bounded step."""

import math
from dataclasses import dataclass

from bci_app.config.wheelchair import WheelchairSettings

_EIGHTHS = {"up": 0, "up-left": 1, "left": 2, "down-left": 3, "down": 4, "down-right": -3, "right": -2, "up-right": -1}
HEADINGS = {direction: eighths * math.pi / 4 for direction, eighths in _EIGHTHS.items()}
"""From the chair's own forward. It never reverses: neither the rider nor most sensors look back."""

_CLOSE_ENOUGH = 0.005
_LONGEST_RAMP_STEP = 0.1


@dataclass
class Leg:
    """A ramped stretch, by dead reckoning. Even a command that the chair holds for all of `lasts` stays within it."""

    remaining: float
    fastest: float
    acceleration: float
    lasts: float
    rate: float = 0.0

    @property
    def done(self) -> bool:
        return self.remaining < _CLOSE_ENOUGH

    def advance(self, elapsed: float) -> float:
        """The next rate, `elapsed` seconds after the last."""
        self.remaining = max(0.0, self.remaining - self.rate * elapsed)
        up = self.rate + self.acceleration * min(elapsed, _LONGEST_RAMP_STEP)
        down = math.sqrt(2 * self.acceleration * self.remaining)
        self.rate = 0.0 if self.done else min(self.fastest, up, down, self.remaining / self.lasts)
        return self.rate


class Manoeuvre:
    def __init__(self, direction: str, settings: WheelchairSettings, lasts: float, now: float) -> None:
        self.direction, self.heading = direction, HEADINGS[direction]
        self.turn = Leg(abs(self.heading), settings.turn_rate, 2 * settings.acceleration, lasts)
        self.step = Leg(settings.distance, settings.speed, settings.acceleration, lasts)
        self.turned_at = -math.inf if self.turn.done else math.inf
        self._last = now

    def advance(self, now: float, may_step: bool) -> tuple[float, float]:
        """The next (speed, turn rate)."""
        elapsed, self._last = max(0.0, now - self._last), now
        if self.turn.done:
            return (self.step.advance(elapsed) if may_step else 0.0), 0.0
        rate = math.copysign(self.turn.advance(elapsed), self.heading)
        if self.turn.done:
            self.turned_at = now
        return 0.0, rate
