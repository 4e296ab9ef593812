"""What a file cannot say for itself."""

from pydantic import Field

from drivers.settings import Settings


class FileSettings(Settings):
    """Reading other programs' recordings."""

    rate: float | None = Field(None, gt=0)
    """Hz, for a plain CSV."""
