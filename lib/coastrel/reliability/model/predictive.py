"""A law from a table of its quantiles, and one law that stands for many equally likely ones."""

import numpy as np
from scipy import interpolate, special

from coastrel.checks import Array
from coastrel.reliability.model.distribution import Distribution, normal_from_tails, normal_logpdf

_REACH = np.linspace(-7, 7, 57)


class Tabulated(Distribution):
    """The law with the values `x` at the standard normal values `u`, both rising.

    Its map from normal space is a monotone spline through those points, and straight beyond.
    """

    def __init__(self, u: Array, x: Array) -> None:
        super().__init__()
        far = np.array([-100, 100])
        ends = x[[0, -1]] + far * (x[[1, -1]] - x[[0, -2]]) / (u[[1, -1]] - u[[0, -2]])
        self._u = np.r_[u[0] + far[0], u, u[-1] + far[1]]
        self._x = np.r_[ends[0], x, ends[1]]
        self._spline = interpolate.PchipInterpolator(self._u, self._x)

    def _from_normal(self, u: Array) -> Array:
        return self._spline(np.clip(u, self._u[0], self._u[-1]))

    def _to_normal(self, x: Array) -> Array:
        u = np.interp(x, self._x, self._u)
        for _ in range(4):  # Newton's steps, to invert the spline itself
            u = np.clip(u - (self._spline(u) - x) / self._spline(u, 1), self._u[0], self._u[-1])
        return u

    def _logpdf(self, x: Array) -> Array:
        u = self._to_normal(x)
        return normal_logpdf(u) - np.log(self._spline(u, 1))


class Pooled(Tabulated):
    """The mean of the laws in a batch, such as a bootstrap's, tabulated out to about 7 standard
    deviations."""

    def __init__(self, laws: Distribution) -> None:
        self.count = int(np.prod(laws.batch_shape))
        axes = tuple(range(1, 1 + len(laws.batch_shape)))
        each = laws.from_normal(np.expand_dims(_REACH, axes)).reshape(len(_REACH), -1)
        x = np.unique(np.quantile(each, [0, 0.5, 1], axis=1))
        own = laws.to_normal(np.expand_dims(x, axes))
        u = normal_from_tails(special.ndtr(own).mean(axis=axes), special.ndtr(-own).mean(axis=axes))
        x, u = x[np.abs(u) < 7.5], u[np.abs(u) < 7.5]
        apart = np.unique((u / 0.02).round(), return_index=True)[1]
        super().__init__(u[apart], x[apart])

    def __repr__(self) -> str:
        return f"Pooled({self.count} laws, median={self.median():.6g})"
