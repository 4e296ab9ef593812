"""What can go wrong, sorted by what the user must do. Every message names cause and remedy."""

import difflib
import warnings
from collections.abc import Iterable


class BadInput(ValueError):
    """A setting, file or address cannot be used as given. Exit status 2."""


class RunFailed(RuntimeError):
    """The input was fine, but the work could not be finished. Exit status 1."""


class DeviceLost(RunFailed):
    """An open device stopped answering. Opening it again may help."""


class BciWarning(UserWarning):
    """The work goes on, but the user should know."""


def warn(message: str) -> None:
    warnings.warn(message, BciWarning, stacklevel=2)


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else the list."""
    names = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), names, n=1)
    if nearest:
        return f"Did you mean '{names[nearest[0]]}'?"
    return f"Use one of: {', '.join(names.values())}."
