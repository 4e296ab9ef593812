"""Work for each participant, wherever `parallel.workers` sends it."""

import warnings
from collections.abc import Callable, Sequence
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config

from drivers.errors import BciWarning, warn

T = TypeVar("T")


def for_each(work: Callable[[str], T], codes: Sequence[str]) -> list[T]:
    """Results in the order of `codes`. Warnings are raised here, where the user can see them."""
    outcomes = Parallel(batch_size=1)(delayed(_noting_warnings)(work, code) for code in codes)
    for code, (_, messages) in zip(codes, outcomes, strict=True):
        for message in messages:
            warn(f"{code}: {message}")
    return [result for result, _ in outcomes]


def _noting_warnings(work: Callable[[str], T], code: str) -> tuple[T, list[str]]:
    with warnings.catch_warnings(record=True) as caught, parallel_config(backend="sequential"):
        warnings.simplefilter("always", BciWarning)
        result = work(code)
    return result, list(dict.fromkeys(str(each.message) for each in caught))
