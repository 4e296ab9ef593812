"""A preallocated ring buffer, addressed by sample index since the start."""

import numpy as np
from numpy.typing import DTypeLike

from drivers.signal import Floats


class Overrun(LookupError):
    """The samples asked for have been overwritten."""


class Ring:
    """Holds the newest `capacity` rows. It does no locking of its own."""

    def __init__(self, capacity: int, row: tuple[int, ...] = (), dtype: DTypeLike = np.float64) -> None:
        self.capacity = capacity
        self.written = 0
        self._rows = np.empty((capacity, *row), dtype)
        self._rows.fill(0)  # touch every page now, not in the middle of a run

    @property
    def oldest(self) -> int:
        return max(0, self.written - self.capacity)

    def write(self, rows: Floats) -> None:
        end = self.written + len(rows)
        rows = rows[-self.capacity :]
        at = (end - len(rows)) % self.capacity
        fits = min(len(rows), self.capacity - at)
        self._rows[at : at + fits] = rows[:fits]
        if fits < len(rows):
            self._rows[: len(rows) - fits] = rows[fits:]
        self.written = end

    def blank(self, count: int) -> None:
        """Write `count` rows of NaN."""
        filled = min(count, self.capacity)
        self.written += count - filled
        self.write(np.full((filled, *self._rows.shape[1:]), np.nan))

    def read(self, start: int, stop: int) -> Floats:
        """A copy of rows `start` up to `stop`."""
        if start < self.oldest:
            raise Overrun(f"Row {start} was asked for, but the oldest kept is {self.oldest}.")
        if not start <= stop <= self.written:
            raise IndexError(f"Rows {start} to {stop} were asked for, but {self.written} are written.")
        at = start % self.capacity
        over = at + stop - start - self.capacity
        if over <= 0:
            return self._rows[at : at + stop - start].copy()
        return np.concatenate([self._rows[at:], self._rows[:over]])
