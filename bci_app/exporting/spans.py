"""Where samples have no value."""

import numpy as np

from drivers.signal import Floats


def spans(samples: Floats) -> list[list[int]]:
    """The [start, stop] of each stretch in which a channel, or any of several, is not finite."""
    missing = ~np.isfinite(samples).reshape(len(samples), -1).all(axis=1)
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    return [[int(start), int(stop)] for start, stop in edges.reshape(-1, 2)]
