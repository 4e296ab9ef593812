"""Linear discriminants, as scikit-learn estimators over epochs of shape (epochs, bins, channels)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg
from sklearn.base import BaseEstimator, ClassifierMixin

from drivers.signal import Floats

_RESPONSE_CENTRE, _RESPONSE_SPREAD = 0.35, 0.3  # seconds: where an ERP has its energy, loosely


@dataclass(frozen=True)
class Moments:
    """What a discriminant is solved from.

    nontarget, difference: (bins, channels), the non-target mean and the target mean less it.
    covariance: (bins, channels, bins, channels), pooled and regularised.
    """

    nontarget: Floats
    difference: Floats
    covariance: Floats

    def solve(self, windows: Sequence[int], channels: np.ndarray) -> Iterator[tuple[Floats, float]]:
        """For each window, in bins: weights that are zero outside it and `channels`, and a bias.

        Non-targets score about 0 ± 1. A shorter window's Cholesky factor is a corner of the longest's.
        """
        longest = max(windows)
        covariance = self.covariance[:longest, channels][:, :, :longest, channels]
        factor = linalg.cholesky(covariance.reshape(longest * len(channels), -1), check_finite=False)
        for bins in windows:
            difference = self.difference[:bins, channels].ravel()
            corner = factor[: len(difference), : len(difference)]
            found = linalg.cho_solve((corner, False), difference, check_finite=False)
            weights = np.zeros_like(self.difference)
            weights[:bins, channels] = found.reshape(bins, -1) / np.sqrt(max(found @ difference, 1e-12))
            yield weights, -float(np.vdot(weights, self.nontarget))

    def solve_whole(self) -> tuple[Floats, float]:
        bins, channels = self.difference.shape
        return next(self.solve([bins], np.arange(channels)))


class ShrinkageLDA(ClassifierMixin, BaseEstimator):
    """LDA with the covariance shrunk by Ledoit and Wolf's rule. The later of `classes_` is the target."""

    def fit(self, X: Floats, y: np.ndarray) -> Self:
        self.classes_ = np.unique(y)
        if len(self.classes_) != 2:
            raise ValueError(f"LDA needs two classes, not {len(self.classes_)}.")
        moments = self.moments(X, np.asarray(y) == self.classes_[1])
        self.coef_, bias = moments.solve_whole()
        self.intercept_ = bias - np.vdot(self.coef_, moments.difference) / 2
        return self

    def decision_function(self, X: Floats) -> Floats:
        return np.tensordot(X, self.coef_, 2) + self.intercept_

    def predict(self, X: Floats) -> np.ndarray:
        return self.classes_[(self.decision_function(X) > 0).astype(int)]

    def moments(self, X: Floats, target: np.ndarray) -> Moments:
        nontarget_mean, target_mean = X[~target].mean(axis=0), X[target].mean(axis=0)
        flat = (X - np.where(target[:, None, None], target_mean, nontarget_mean)).reshape(len(X), -1)
        sample = flat.T @ flat / len(X)
        level, shrinkage = max(np.trace(sample) / len(sample), 1e-12), _ledoit_wolf(flat, sample)
        covariance = (1 - shrinkage) * self._structured(sample.reshape(X.shape[1:] * 2))
        np.einsum("tctc->tc", covariance)[:] += shrinkage * level
        noise = 1 / target.sum() + 1 / (~target).sum()
        return Moments(nontarget_mean, self._denoised(target_mean - nontarget_mean, covariance, noise), covariance)

    def _structured(self, covariance: Floats) -> Floats:
        return covariance

    def _denoised(self, difference: Floats, covariance: Floats, noise: float) -> Floats:
        return difference


class ToeplitzLDA(ShrinkageLDA):
    """LDA that takes the background EEG as stationary, and the response as smooth.

    The covariance is block-Toeplitz (Sosulski and Tangermann 2022): the channel blocks are averaged at each time
    lag and tapered linearly. That leaves the mean response as the noisier estimate, so it is replaced by its
    posterior mean under a Gaussian prior that is smooth over `smoothing` seconds; 0 turns this off.
    `bin` is the seconds a bin.
    """

    def __init__(self, bin: float = 1 / 30, smoothing: float = 0.035) -> None:
        self.bin = bin
        self.smoothing = smoothing

    def _structured(self, covariance: Floats) -> Floats:
        bins = len(covariance)
        result = np.empty_like(covariance)
        for lag in range(bins):
            early = np.arange(bins - lag)
            block = covariance[early, :, early + lag].sum(axis=0) / bins  # the mean, tapered by 1 − lag/bins
            result[early, :, early + lag], result[early + lag, :, early] = block, block.T
        return result

    def _denoised(self, difference: Floats, covariance: Floats, noise: float) -> Floats:
        """Prior and noise are each taken as time × space, so both are diagonal in one basis."""
        if not self.smoothing:
            return difference
        bins, channels = difference.shape
        space = covariance[0, :, 0]
        time = np.einsum("sctd,cd->st", covariance, np.linalg.inv(space)) / channels
        t = (np.arange(bins) + 0.5) * self.bin
        envelope = np.exp(-(((t - _RESPONSE_CENTRE) / _RESPONSE_SPREAD) ** 2) / 2)
        prior = np.outer(envelope, envelope) * np.exp(-(((t[:, None] - t) / self.smoothing) ** 2) / 2)
        shapes, basis = linalg.eigh(prior, time)
        shapes = np.maximum(shapes, 0) / np.maximum(shapes, 0).sum()
        colour = np.linalg.cholesky(space)
        white = basis.T @ np.linalg.solve(colour, difference.T).T
        power = max((white**2).sum() - noise * white.size, 0.1 * noise * white.size)
        strengths, patterns = np.full(channels, power / channels), np.eye(channels)
        for _ in range(3):  # expectation-maximisation: which scalp patterns carry the response
            kept = 1 - noise / (np.outer(shapes, strengths) + noise)
            estimate = (white @ patterns * kept) @ patterns.T
            doubt = (patterns * noise * kept.sum(axis=0)) @ patterns.T
            strengths, patterns = np.linalg.eigh(estimate.T @ estimate + doubt)
        return np.linalg.solve(basis.T, estimate) @ colour.T


def _ledoit_wolf(centred: Floats, covariance: Floats) -> float:
    """The shrinkage of scikit-learn's `ledoit_wolf_shrinkage`, from a covariance that is already at hand."""
    size = np.vdot(covariance, covariance)
    distance = size - np.trace(covariance) ** 2 / len(covariance)
    error = (np.mean(np.einsum("ij,ij->i", centred, centred) ** 2) - size) / len(centred)
    return float(np.clip(error / distance, 1e-4, 1)) if distance > 0 else 1.0
