"""Kinds of value that several sections share."""

from collections import Counter
from typing import Annotated
from unicodedata import normalize

from pydantic import AfterValidator, BeforeValidator, Field

MAX_NAME = 80


def _tidy(name: str) -> str:
    """One spelling however it was typed: macOS, for one, may store が as two characters."""
    if len(name) > MAX_NAME:
        raise ValueError(f"it is longer than {MAX_NAME} characters; shorten it")
    return normalize("NFC", name.strip())


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    if "" in names:
        raise ValueError("one is empty; fill it in or remove it")
    if repeats := [name for name, count in Counter(normalize("NFKC", name) for name in names).items() if count > 1]:
        raise ValueError(f"'{repeats[0]}' is there twice; keep one")
    return names


Name = Annotated[str, AfterValidator(_tidy)]
Names = Annotated[tuple[Name, ...], AfterValidator(_distinct)]
AnyCase = BeforeValidator(
    lambda value: normalize("NFKC", value).strip().casefold() if isinstance(value, str) else value
)
OrOff = BeforeValidator(lambda value: None if value is False or value == "off" else value)  # TOML has no null
Seconds = Annotated[float, Field(gt=0, le=600)]
