"""A room seen from above, for the simulated chair."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drivers.signal import Floats

Point = tuple[float, float]


@dataclass(frozen=True)
class Room:
    """Walls are segments. The default has a partition between the start and the goal."""

    walls: tuple[tuple[Point, Point], ...] = (
        ((0, 0), (6, 0)),
        ((6, 0), (6, 5)),
        ((6, 5), (0, 5)),
        ((0, 5), (0, 0)),
        ((3, 0), (3, 2.2)),
    )
    start: Point = (1.5, 1.5)
    goal: Point = (4.6, 1.8)
    goal_radius: float = 0.45

    @cached_property
    def _segments(self) -> tuple[Floats, Floats]:
        ends = np.array(self.walls, float)
        return ends[:, 0], ends[:, 1] - ends[:, 0]

    def gap(self, points: Floats) -> Floats:
        """From each of (..., 2) points to the nearest wall."""
        starts, spans = self._segments
        offsets = points[..., None, :] - starts
        along = np.clip((offsets * spans).sum(axis=-1) / (spans**2).sum(axis=-1), 0, 1)
        return np.linalg.norm(offsets - along[..., None] * spans, axis=-1).min(axis=-1)

    def ranges(self, origin: Floats, angles: Floats) -> Floats:
        """A wall ends in a post 6 cm wide, so that one seen end-on does not slip between two rays."""
        starts, spans = self._segments
        x, y = np.cos(angles)[:, None], np.sin(angles)[:, None]
        to = starts - origin
        with np.errstate(divide="ignore", invalid="ignore"):
            crossing = x * spans[:, 1] - y * spans[:, 0]
            distance = (to[:, 0] * spans[:, 1] - to[:, 1] * spans[:, 0]) / crossing
            along = (to[:, 0] * y - to[:, 1] * x) / crossing
        found = np.where((distance > 0) & (along >= 0) & (along <= 1), distance, np.inf).min(axis=1)
        ends = np.concatenate([to, to + spans])
        ahead, aside = x * ends[:, 0] + y * ends[:, 1], x * ends[:, 1] - y * ends[:, 0]
        return np.minimum(found, np.where((ahead > 0) & (np.abs(aside) < 0.03), ahead, np.inf).min(axis=1))
