"""A mixture of normal laws to sample from, and its fit to weighted failures.

The fit is one step of expectation-maximisation, as in cross-entropy importance sampling.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from coastrel.checks import Array

_NARROWEST = 0.04  # variance in any direction
_MOST, _LEAST_SHARE = 80, 0.002  # of the parts that a fit keeps


@dataclass(frozen=True)
class Part:
    """A normal law in standard normal space: of unit variance, or with these principal axes."""

    mean: Array
    variances: Array | None = None
    axes: Any = None

    @classmethod
    def fitted(cls, u: Array, weights: Array, repeats: float = 1) -> "Part":
        """To weighted columns, of which every `repeats` are worth one independent sample.

        The mean is shrunk towards the origin (James and Stein), and the covariance towards a round
        one (Ledoit and Wolf), by as much as they are noise. So many variables do no harm.
        """
        weights = weights / weights.sum()
        mean = u @ weights
        away = u - mean[:, None]
        covariance = (away * weights) @ away.T
        round_one = np.trace(covariance) / len(u) * np.eye(len(u))
        worth = _worth(weights) / repeats
        mean *= max(0, 1 - np.trace(covariance) / worth / max(mean @ mean, 1e-12))
        noise = (np.trace(covariance) ** 2 + np.sum(covariance**2)) / worth
        shrink = min(1, noise / max(np.sum((covariance - round_one) ** 2), 1e-12))
        variances, axes = np.linalg.eigh(covariance + shrink * (round_one - covariance))
        return cls(mean, np.maximum(variances, _NARROWEST), axes)

    def widened(self) -> "Part":
        """With no variance below 1: its tails are then heavy enough for any failure region."""
        if self.variances is None or self.variances.max() <= 1:
            return Part(self.mean)
        return Part(self.mean, np.maximum(self.variances, 1), self.axes)

    def _power(self, exponent: float) -> Array:
        assert self.variances is not None
        return (self.axes * self.variances**exponent) @ self.axes.T

    def place(self, u: Array) -> Array:
        """Samples of this law, from standard normal ones."""
        return self.mean[:, None] + (u if self.variances is None else self._power(0.5) @ u)

    def log_ratio(self, u: Array) -> Array:
        """Log of its density over the standard normal one."""
        if self.variances is None:
            return self.mean @ u - self.mean @ self.mean / 2
        white = self._power(-0.5) @ (u - self.mean[:, None])
        squares = np.einsum("ij,ij->j", u, u) - np.einsum("ij,ij->j", white, white)
        return (squares - np.log(self.variances).sum()) / 2


@dataclass(frozen=True)
class Mixture:
    """Parts, and their shares of the samples."""

    parts: list[Part]
    shares: Array

    @classmethod
    def even(cls, parts: list[Part]) -> "Mixture":
        """With equal shares."""
        return cls(parts, np.full(len(parts), 1 / len(parts)))

    def blend(self, other: "Mixture", share: float) -> "Mixture":
        """This mixture, giving `share` of the samples to another."""
        shares = np.concatenate([(1 - share) * self.shares, share * other.shares])
        return Mixture(self.parts + other.parts, shares)

    def widened(self) -> "Mixture":
        """With every part widened."""
        return Mixture([part.widened() for part in self.parts], self.shares)

    def draw(self, n: int, rng: np.random.Generator) -> Array:
        """n independent samples as columns, grouped by part."""
        u = rng.standard_normal((len(self.parts[0].mean), n))
        ends = np.sort(rng.random(n)).searchsorted(self.shares.cumsum()[:-1])
        for part, columns in zip(self.parts, np.split(u, ends, axis=1), strict=True):
            columns[...] = part.place(columns)
        return u

    def log_weights(self, u: Array) -> Array:
        """Log of the standard normal density over this one."""
        ratios = np.array([part.log_ratio(u) for part in self.parts])
        top = ratios.max(axis=0)
        return -top - np.log(self.shares @ np.exp(ratios - top))

    def refitted(self, u: Array, log_weights: Array, repeats: float = 1) -> "Mixture":
        """Nearer to the law of the weighted columns. A part with few of them stays as it is."""
        enough = 3 * len(u) + 10
        weights = _tempered(log_weights, 1, min(enough, len(log_weights) / 2))
        parts = self.parts + [Part.fitted(u, weights, repeats)] * (len(weights) >= 20)
        ratios = np.array([part.log_ratio(u) for part in parts])
        ratios = np.exp(ratios - ratios.max(axis=0))
        shares = np.full(len(parts), 1 / len(parts))
        for _ in range(20):
            shares *= ratios @ (weights / np.maximum(shares @ ratios, 1e-300))
        owned = shares[:, None] * ratios / np.maximum(shares @ ratios, 1e-300)
        kept = [
            i
            for i in np.argsort(-shares.round(9), kind="stable")[:_MOST]
            if shares[i] > _LEAST_SHARE
        ]
        for i in kept:
            if _worth(owned[i]) >= enough * repeats:
                own = _tempered(log_weights, owned[i], enough)
                parts[i] = Part.fitted(u, own, repeats)
        return Mixture([parts[i] for i in kept], shares[kept] / shares[kept].sum())


def clusters(u: Array, most: int) -> list[Part]:
    """Unit normals at the centres of the columns' k-means clusters."""
    if not u.shape[1]:
        return []
    points = u.T
    centres = points[[np.linalg.norm(points, axis=1).argmin()]]

    def gaps() -> Array:
        return np.sum(points**2, 1)[:, None] - 2 * points @ centres.T + np.sum(centres**2, 1)

    for _ in range(min(most, len(points) // (len(u) // 2 + 1)) - 1):
        centres = np.vstack([centres, points[gaps().min(axis=1).argmax()]])  # the farthest next
    for _ in range(15):
        nearest = gaps().argmin(axis=1)
        centres = np.array([points[nearest == k].mean(axis=0) for k in np.unique(nearest)])
    return [Part(centre) for centre in centres]


def _tempered(log_weights: Array, owned: Array | float, worth: float) -> Array:
    """The weights, evened out until they are worth so many samples. The fit then moves less far,
    but is not ruled by a few."""
    for power in 0.8 ** np.arange(20):
        weights = special.softmax(power * log_weights + np.log(owned))
        if _worth(weights) >= worth:
            break
    return weights


def _worth(weights: Array) -> float:
    """How many equal samples the weighted ones are worth."""
    return weights.sum() ** 2 / np.sum(weights**2)
