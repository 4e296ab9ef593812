from pydantic import Field

from drivers.outputs.chair import MAX_SPEED, MAX_TURN_RATE
from drivers.settings import Settings


class WheelchairSettings(Settings):
    """A manoeuvre: a turn on the spot, then a step forward. Metres, radians and seconds."""

    distance: float = Field(0.5, ge=0.05, le=0.5)
    """Of a step; 0.5 at most."""
    speed: float = Field(0.3, ge=0.02, le=MAX_SPEED)
    """0.3 at most."""
    turn_rate: float = Field(0.6, ge=0.1, le=MAX_TURN_RATE)
    """0.8 at most."""
    acceleration: float = Field(0.4, ge=0.05, le=0.6)
    """Of the ramps; 0.6 at most. A turn ramps at twice this number."""
    radius: float = Field(0.6, ge=0.2, le=1.5)
    """Of the circle that chair and rider sweep in a turn, footrests included."""
    margin: float = Field(0.25, ge=0.2, le=2)
    """The free space that must be left beyond a step."""
    blocked_prior: float = Field(0.3, ge=0.1, le=1)
    """The weight of a blocked direction. Never 0, or wishing for it would turn into another."""
