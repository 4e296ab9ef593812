"""The order of cues."""

from collections.abc import Iterator, Sequence

import numpy as np


def cues(choices: Sequence[str], rng: np.random.Generator) -> Iterator[str]:
    """Every choice once in random order, and again, without end."""
    while True:
        yield from (choices[index] for index in rng.permutation(len(choices)))
