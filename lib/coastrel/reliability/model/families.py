"""The distributions of structural reliability, with keywords as engineers state them.

Every parameter may be an array. The extreme-value laws are transformed through log F and
log(1 - F), so they stay exact to |u| = 37, a probability of 1e-300.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from coastrel.checks import Array, common_shape, finite, not_negative, positive, require
from coastrel.reliability.model.distribution import (
    Distribution,
    log_complement,
    normal_from_tails,
    normal_logcdf,
    normal_logpdf,
)
from coastrel.reliability.model.variables import as_distribution


def _moments(
    label: str, mean: ArrayLike | None, cov: ArrayLike | None, std: ArrayLike | None
) -> tuple[Array, Array]:
    """The checked mean and standard deviation. A COV is taken of the mean's magnitude."""
    if mean is None or (cov is None) == (std is None):
        raise TypeError(f"{label} takes mean= with exactly one of cov= and std=.")
    centre = finite(f"{label}'s mean", mean)
    label = label if centre.ndim else f"{label}(mean={centre:g})"
    name, given = ("std", std) if cov is None else ("cov", cov)
    scatter = not_negative(f"The {name} of {label}", given)
    common_shape({f"{label}'s mean": centre.shape, name: scatter.shape})
    if cov is None:
        return centre, scatter
    rule = "other than zero for a cov to set the scatter; give std= instead"
    centre = require(f"The mean of {label}", centre, centre != 0, rule)
    return centre, scatter * np.abs(centre)


class Normal(Distribution):
    """Normal(mean=, cov=) or Normal(mean=, std=)."""

    def __init__(
        self, *, mean: ArrayLike, cov: ArrayLike | None = None, std: ArrayLike | None = None
    ) -> None:
        mean, std = _moments("Normal", mean, cov, std)
        super().__init__(mean=mean, std=std)

    def _from_normal(self, u: Array) -> Array:
        return self.parameters["mean"] + self.parameters["std"] * u

    def _to_normal(self, x: Array) -> Array:
        return (x - self.parameters["mean"]) / self.parameters["std"]

    def _logpdf(self, x: Array) -> Array:
        return normal_logpdf(self._to_normal(x)) - np.log(self.parameters["std"])

    def mean(self) -> Array:
        return self.parameters["mean"] + np.zeros(self.batch_shape)

    def std(self) -> Array:
        return self.parameters["std"] + np.zeros(self.batch_shape)

    def equivalent_normal(self, x: ArrayLike) -> tuple[Array, Array]:
        zeros = np.zeros(np.shape(x))
        return self.mean() + zeros, self.std() + zeros


class Lognormal(Distribution):
    """Lognormal(mean=, cov=) or (mean=, std=): moments of the variable, not of its logarithm."""

    def __init__(
        self, *, mean: ArrayLike, cov: ArrayLike | None = None, std: ArrayLike | None = None
    ) -> None:
        mean, std = _moments("Lognormal", positive("Lognormal's mean", mean), cov, std)
        variance = np.log1p((std / mean) ** 2)
        super().__init__(log_mean=np.log(mean) - variance / 2, log_std=np.sqrt(variance))

    def _from_normal(self, u: Array) -> Array:
        return np.exp(self.parameters["log_mean"] + self.parameters["log_std"] * u)

    def _to_normal(self, x: Array) -> Array:
        log_mean, log_std = self.parameters.values()
        return (np.log(np.maximum(x, 0)) - log_mean) / log_std

    def _logpdf(self, x: Array) -> Array:
        inside = normal_logpdf(self._to_normal(x)) - np.log(x * self.parameters["log_std"])
        return np.where(x <= 0, -np.inf, inside)

    def __repr__(self) -> str:
        return self._describe(mean=self.mean(), std=self.std())


class Gumbel(Distribution):
    """F = exp(-exp(-(x - location)/scale)), from mean= with cov= or std=, or location=, scale=."""

    def __init__(
        self,
        *,
        mean: ArrayLike | None = None,
        cov: ArrayLike | None = None,
        std: ArrayLike | None = None,
        location: ArrayLike | None = None,
        scale: ArrayLike | None = None,
    ) -> None:
        if location is None and scale is None:
            mean, std = _moments("Gumbel", mean, cov, std)
            scale = std * np.sqrt(6) / np.pi
            location = mean - np.euler_gamma * scale
        elif mean is None and cov is None and std is None:
            location = finite("Gumbel's location", location)
            scale = positive("Gumbel's scale", scale)
        else:
            raise TypeError("Gumbel takes either mean= with cov= or std=, or location= and scale=.")
        super().__init__(location=location, scale=scale)

    def _from_log_cdf(self, log_p: Array) -> Array:
        return self.parameters["location"] - self.parameters["scale"] * np.log(-log_p)

    def _from_normal(self, u: Array) -> Array:
        return self._from_log_cdf(normal_logcdf(u))

    def _to_normal(self, x: Array) -> Array:
        location, scale = self.parameters.values()
        return special.ndtri_exp(-np.exp((location - x) / scale))

    def _logpdf(self, x: Array) -> Array:
        location, scale = self.parameters.values()
        y = (location - x) / scale
        return np.where(y == np.inf, -np.inf, y - np.exp(y) - np.log(scale))


class _PowerLaw(Distribution):
    """A law of y = (x - location)/scale > 0 with an exponent `shape`."""

    _SIGN: int  # of the exponent
    _WIDEST: float  # a 1/shape whose COV is above 100

    def __init__(
        self,
        *,
        scale: Any = None,
        shape: Any = None,
        location: ArrayLike = 0.0,
        **moments: Any,
    ) -> None:
        label = type(self).__name__
        location = finite(f"{label}'s location", location)
        if scale is None and shape is None and {"mean"} <= set(moments) <= {"mean", "cov", "std"}:
            mean, std = _moments(label, moments["mean"], moments.get("cov"), moments.get("std"))
            require(f"{label}'s mean", mean, mean > location, "above its location")
            scale, shape = self._matched(mean - location, std)
        elif moments or scale is None or shape is None:
            raise TypeError(
                f"{label} takes scale= and shape=, or mean= with cov= or std=; and optionally "
                "location=."
            )
        super().__init__(
            scale=positive(f"{label}'s scale", scale),
            shape=positive(f"{label}'s shape", shape),
            location=location,
        )

    def _matched(self, mean: Array, std: Array) -> tuple[Array, Array]:
        """The scale and shape that give x - location these moments, by bisection."""
        label, cov = f"{type(self).__name__}'s std over (mean - location)", std / mean
        cov = require(label, cov, (cov >= 1e-4) & (cov <= 100), "from 0.0001 to 100")
        low, high = 0 * cov, self._WIDEST + 0 * cov
        for _ in range(60):
            t = self._SIGN * (middle := (low + high) / 2)
            under = special.gammaln(1 + 2 * t) - 2 * special.gammaln(1 + t) < np.log1p(cov**2)
            low, high = np.where(under, middle, low), np.where(under, high, middle)
        return mean / special.gamma(1 + t), 1 / middle

    def _moment(self, order: int) -> Array:
        """Of y; infinite where the tail is too heavy to have it."""
        argument = 1 + self._SIGN * order / self.parameters["shape"] + np.zeros(self.batch_shape)
        return np.where(argument > 0, special.gamma(argument), np.inf)

    def mean(self) -> Array:
        return self.parameters["location"] + self.parameters["scale"] * self._moment(1)

    def std(self) -> Array:
        first, second = self._moment(1), self._moment(2)
        return self.parameters["scale"] * np.sqrt(second - np.where(second < np.inf, first, 0) ** 2)

    def _value(self, power: Array) -> Array:
        """The x at which y ** (sign * shape) equals `power`."""
        scale, shape, location = self.parameters.values()
        return location + scale * power ** (self._SIGN / shape)

    def _power(self, x: Array) -> Array:
        """y ** (sign * shape)."""
        scale, shape, location = self.parameters.values()
        return (np.maximum(x - location, 0) / scale) ** (self._SIGN * shape)

    def _logpdf(self, x: Array) -> Array:
        scale, shape, location = self.parameters.values()
        y, power = (x - location) / scale, self._power(x)
        inside = np.log(shape / scale) + special.xlogy(self._SIGN * shape - 1, y) - power
        return np.where((y < 0) | (power == np.inf), -np.inf, inside)


class Weibull(_PowerLaw):
    """F = 1 - exp(-((x - location)/scale) ** shape): the A, k and B of wave statistics.

    Give scale= and shape=, or mean= with cov= or std=.
    """

    _SIGN, _WIDEST = 1, 10

    def _from_normal(self, u: Array) -> Array:
        return self._value(-normal_logcdf(-u))

    def _from_log_cdf(self, log_p: Array) -> Array:
        return self._value(-log_complement(log_p))

    def _to_normal(self, x: Array) -> Array:
        return -special.ndtri_exp(-self._power(x))


class Frechet(_PowerLaw):
    """F = exp(-((x - location)/scale) ** -shape): the type II law of largest values.

    Give scale= and shape=, or mean= with cov= or std=.
    """

    _SIGN, _WIDEST = -1, 0.5

    def _from_log_cdf(self, log_p: Array) -> Array:
        return self._value(np.abs(log_p))

    def _from_normal(self, u: Array) -> Array:
        return self._from_log_cdf(normal_logcdf(u))

    def _to_normal(self, x: Array) -> Array:
        return special.ndtri_exp(-self._power(x))

    def _has_moment(self, order: int) -> Any:
        return self.parameters["shape"] > order


class Maximum(Distribution):
    """The largest of n independent draws from `parent`: F(x) ** n. n need not be whole."""

    def __init__(self, parent: Any, n: ArrayLike) -> None:
        super().__init__(
            parent=as_distribution("Maximum's parent", parent), n=positive("Maximum's n", n)
        )

    def _from_log_cdf(self, log_p: Array) -> Array:
        parent, n = self.parameters.values()
        return parent._from_log_cdf(log_p / n)

    def _from_normal(self, u: Array) -> Array:
        return self._from_log_cdf(normal_logcdf(u))

    def _to_normal(self, x: Array) -> Array:
        parent, n = self.parameters.values()
        return special.ndtri_exp(n * special.log_ndtr(parent._to_normal(x)))

    def _logpdf(self, x: Array) -> Array:
        parent, n = self.parameters.values()
        log_cdf = special.log_ndtr(parent._to_normal(x))
        inside = np.log(n) + (n - 1) * log_cdf + parent._logpdf(x)
        if self.discrete:
            inside = n * log_cdf + log_complement(n * log_complement(parent._logpdf(x) - log_cdf))
        return np.where(log_cdf == -np.inf, -np.inf, inside)

    def _has_moment(self, order: int) -> Any:
        return self.parameters["parent"]._has_moment(order)


class Empirical(Distribution):
    """Observed values, or the values of a discrete variable, equally likely or by `weights`.

    It never gives a value beyond those observed. Where failure needs a rarer one, fit a law.
    """

    def __init__(self, values: ArrayLike, weights: ArrayLike | None = None) -> None:
        super().__init__()
        values = np.atleast_1d(np.squeeze(finite("Empirical's value", values)))
        weights = np.ones(values.shape) if weights is None else weights
        weights = np.atleast_1d(np.squeeze(not_negative("Empirical's weight", weights)))
        if values.ndim > 1 or weights.shape != values.shape or not weights.any():
            raise ValueError(
                f"Empirical has values of shape {values.shape} and weights of shape "
                f"{weights.shape} that sum to {weights.sum():g}. Give one column of values, and "
                "if they are not equally likely a weight for each, not all zero."
            )
        self.discrete = True
        self._values, place = np.unique(values[weights > 0], return_inverse=True)
        self._shares = np.bincount(place, weights[weights > 0]) / weights.sum()
        below, above = np.r_[0, self._shares.cumsum()], np.r_[self._shares[::-1].cumsum()[::-1], 0]
        self._steps = normal_from_tails(below, above)  # the u at each side of each value

    def _from_normal(self, u: Array) -> Array:
        return np.where(np.isnan(u), np.nan, self._values[self._steps[1:-1].searchsorted(u)])

    def _to_normal(self, x: Array) -> Array:
        return np.where(np.isnan(x), np.nan, self._steps[self._values.searchsorted(x, "right")])

    def _logpdf(self, x: Array) -> Array:
        place = self._values[:-1].searchsorted(x)
        return np.log(np.where(self._values[place] == x, self._shares[place], 0))

    def mean(self) -> Array:
        return self._shares @ self._values

    def std(self) -> Array:
        return np.sqrt(self._shares @ (self._values - self.mean()) ** 2)

    def __repr__(self) -> str:
        return f"Empirical({len(self._values)} values, mean={self.mean():.6g})"
