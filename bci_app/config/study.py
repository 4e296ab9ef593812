import re
from typing import Annotated, Literal

from pydantic import Field, field_validator

from bci_app.config.fields import AnyCase, Names
from drivers.settings import Settings

_CODE = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,31}")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)

Interface = Annotated[Literal["grid", "rsvp"], AnyCase]
Method = Annotated[Literal["rb-arq", "rb-sr-arq", "information", "fixed"], AnyCase]


class StudySettings(Settings):
    """For `bci study`: every participant tries both interfaces with both methods."""

    participants: Names = Field(("P01", "P02", "P03", "P04"), min_length=1, max_length=1000)
    """Codes, not names. A code's place sets its order of conditions, so add new ones at the end."""
    interfaces: tuple[Interface, Interface] = ("grid", "rsvp")
    """Each takes the place of `layout.kind`, and has its own calibration."""
    methods: tuple[Method, Method] = ("rb-arq", "rb-sr-arq")
    """The two values of `decision.policy` to compare."""

    @field_validator("participants")
    @classmethod
    def _codes_name_folders(cls, codes: tuple[str, ...]) -> tuple[str, ...]:
        for code in codes:
            if not _CODE.fullmatch(code) or _WINDOWS_DEVICE.fullmatch(code):
                raise ValueError(f"'{code}' cannot name a folder; use up to 32 of A-Z, 0-9, - and _, such as P01")
        if len({code.casefold() for code in codes}) < len(codes):
            raise ValueError("two codes are the same, or differ only in letter case; change one")
        return codes

    @field_validator("interfaces", "methods")
    @classmethod
    def _differ(cls, pair: tuple[str, str]) -> tuple[str, str]:
        if pair[0] == pair[1]:
            raise ValueError(f"'{pair[0]}' is given twice; give two that differ")
        return pair
