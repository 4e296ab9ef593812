"""What a score says about whether its flash showed the wanted choice."""

from typing import Self

import numpy as np
from pydantic import Field

from drivers.settings import Settings
from drivers.signal import Floats

_LEAST_SEPARATION = 0.01


class Evidence(Settings):
    """Scores as Gaussian for each class, with one variance."""

    nontarget: float
    sd: float = Field(gt=0)
    separation: float = Field(gt=0)
    """d′: the distance between the class means, in SDs."""

    @classmethod
    def fit(cls, scores: Floats, target: np.ndarray) -> Self:
        """The scores must be held out: those of the training epochs would promise too much."""
        low, high = scores[~target].mean(), scores[target].mean()
        sd = max(float(np.std(scores - np.where(target, high, low))), 1e-9)
        return cls(nontarget=low, sd=sd, separation=max((high - low) / sd, _LEAST_SEPARATION))

    def log_ratio(self, score: float) -> float:
        """ln p(score | target) − ln p(score | non-target)."""
        return self.separation * ((score - self.nontarget) / self.sd - self.separation / 2)
