"""Linear discriminants, as scikit-learn estimators over epochs of shape (epochs, bins, channels)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.covariance import ledoit_wolf_shrinkage

from drivers.signal import Floats


@dataclass(frozen=True)
class Moments:
    """What a discriminant is solved from.

    nontarget, difference: (bins, channels), the non-target mean and the target mean less it.
    covariance: (bins, channels, bins, channels), pooled and regularised.
    """

    nontarget: Floats
    difference: Floats
    covariance: Floats

    def solve(self, bins: int, channels: np.ndarray) -> tuple[Floats, float]:
        """Weights (zero outside the first `bins` and `channels`) and bias: non-targets score about 0 ± 1."""
        size = bins * len(channels)
        covariance = self.covariance[:bins, channels][:, :, :bins, channels].reshape(size, size)
        difference = self.difference[:bins, channels].ravel()
        found = linalg.cho_solve(linalg.cho_factor(covariance, check_finite=False), difference)
        weights = np.zeros_like(self.difference)
        weights[:bins, channels] = found.reshape(bins, -1) / np.sqrt(max(found @ difference, 1e-12))
        return weights, -float(np.vdot(weights, self.nontarget))


class ShrinkageLDA(ClassifierMixin, BaseEstimator):
    """LDA with the covariance shrunk by Ledoit and Wolf's rule. The later of `classes_` is the target."""

    def fit(self, X: Floats, y: np.ndarray) -> Self:
        self.classes_ = np.unique(y)
        if len(self.classes_) != 2:
            raise ValueError(f"LDA needs two classes, not {len(self.classes_)}.")
        moments = self.moments(X, np.asarray(y) == self.classes_[1])
        self.coef_, self.intercept_ = moments.solve(X.shape[1], np.arange(X.shape[2]))
        self._midpoint = np.vdot(self.coef_, moments.difference) / 2
        return self

    def decision_function(self, X: Floats) -> Floats:
        return np.tensordot(X, self.coef_, 2) + self.intercept_ - self._midpoint

    def predict(self, X: Floats) -> np.ndarray:
        return self.classes_[(self.decision_function(X) > 0).astype(int)]

    def moments(self, X: Floats, target: np.ndarray) -> Moments:
        nontarget_mean, target_mean = X[~target].mean(axis=0), X[target].mean(axis=0)
        residuals = X - np.where(target[:, None, None], target_mean, nontarget_mean)
        flat = residuals.reshape(len(X), -1)
        covariance = flat.T @ flat / len(X)
        shrinkage = max(1e-4, ledoit_wolf_shrinkage(flat, assume_centered=True))
        level = max(np.trace(covariance) / len(covariance), 1e-12)
        covariance = (1 - shrinkage) * covariance + shrinkage * level * np.eye(len(covariance))
        return Moments(nontarget_mean, target_mean - nontarget_mean, covariance.reshape(X.shape[1:] * 2))
