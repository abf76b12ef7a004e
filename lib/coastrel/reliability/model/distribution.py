"""What every distribution can do, derived from its map to the standard normal."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from coastrel.checks import Array, Shape, between, common_shape, require

# Gauss-Hermite rule for the expectation of a function of one standard normal variable.
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(96)
WEIGHTS = WEIGHTS / WEIGHTS.sum()
# A function with steps needs a fine even grid instead.
_FINE_NODES = np.linspace(-7.5, 7.5, 6000)
_FINE_WEIGHTS = special.softmax(-(_FINE_NODES**2) / 2)


def normal_logpdf(u: Array) -> Array:
    """Log of the standard normal density."""
    return -0.5 * (u * u + np.log(2 * np.pi))


def normal_logcdf(u: Array) -> Array:
    """Log of the standard normal cdf: scipy's, but twice as fast on a long array."""
    if u.size < 500:
        return special.log_ndtr(u)
    log_p, low = np.log1p(-special.ndtr(-u)), u < -2
    log_p[low] = special.log_ndtr(u[low])
    return log_p


def log_complement(log_p: Array) -> Array:
    """log(1 - p) from log(p), exact at both ends."""
    upper, small = np.log(-np.expm1(log_p)), log_p < -2
    return np.where(small, np.log1p(-np.exp(log_p)), upper) if np.count_nonzero(small) else upper


def normal_from_tails(below: Array, above: Array) -> Array:
    """The standard normal value with these two tail probabilities, taken from the smaller."""
    return np.where(below < above, special.ndtri(below), -special.ndtri(above))


class Distribution(ABC):
    """A distribution whose parameters may be arrays.

    The methods are named as in `scipy.stats`. A subclass hands its parameters to `__init__`,
    reads them back from `self.parameters`, and defines `_from_normal`, `_to_normal`, `_logpdf`.
    If it is `discrete`, its `pdf` is the probability of each value.

    Besides `pdf`, `logpdf`, `cdf`, `sf`, `ppf`, `isf`, `median`, `mean` and `std`, each has
    `from_normal`, `to_normal` and `equivalent_normal`. Our transforms stay exact out to 37 standard
    deviations. Those of a law from scipy are as good as its `ppf` and `isf`. Where a law is given
    by its moments, they are those of the variable itself, and a COV refers to the mean's magnitude.
    """

    discrete = False

    def __init__(self, **parameters: Any) -> None:
        self.parameters = parameters
        self.discrete |= any(getattr(p, "discrete", False) for p in parameters.values())
        label = type(self).__name__
        self.batch_shape: Shape = common_shape(
            {
                f"{label}'s {name}": p.batch_shape if isinstance(p, Distribution) else np.shape(p)
                for name, p in parameters.items()
            }
        )

    @abstractmethod
    def _from_normal(self, u: Array) -> Array: ...

    @abstractmethod
    def _to_normal(self, x: Array) -> Array: ...

    @abstractmethod
    def _logpdf(self, x: Array) -> Array: ...

    def _from_log_cdf(self, log_p: Array) -> Array:
        return self._from_normal(special.ndtri_exp(log_p))

    def _has_moment(self, order: int) -> Any:
        """Whether the moment of this order is finite."""
        return True

    def _select(self, pick: Callable[[Array], Array], shape: Shape) -> Self:
        """A copy of batch shape `shape`, with `pick` applied to each array parameter."""
        if not self.batch_shape:
            return self
        chosen = object.__new__(type(self))
        vars(chosen).update(vars(self))
        chosen.batch_shape = shape
        chosen.parameters = {
            name: p._select(pick, shape) if hasattr(p, "_select") else pick(p)
            for name, p in self.parameters.items()
        }
        return chosen

    def _rule(self) -> tuple[Array, Array]:
        """The nodes and weights of a quadrature in normal space."""
        return (_FINE_NODES, _FINE_WEIGHTS) if self.discrete else (NODES, WEIGHTS)

    def _at_nodes(self) -> Array:
        """The values at the quadrature's nodes, along a new first axis."""
        u = self._rule()[0].reshape(-1, *[1] * len(self.batch_shape))
        x = self.from_normal(u)
        if not np.isfinite(x).all():  # some of scipy's quantiles give out beyond 1e-15
            x = np.where(np.isfinite(x), x, self.from_normal(np.clip(u, -7.5, 7.5)))
        return np.broadcast_to(x, (len(u), *self.batch_shape))

    def from_normal(self, u: ArrayLike) -> Array:
        """The value x with F(x) = Φ(u)."""
        return _quietly(self._from_normal, u)

    def to_normal(self, x: ArrayLike) -> Array:
        """The standard normal value u with Φ(u) = F(x)."""
        return _quietly(self._to_normal, x)

    def logpdf(self, x: ArrayLike) -> Array:
        """Log of the density."""
        return _quietly(self._logpdf, x)

    def pdf(self, x: ArrayLike) -> Array:
        """The density."""
        return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Array:
        """The probability of a value at or below x."""
        return special.ndtr(self.to_normal(x))

    def sf(self, x: ArrayLike) -> Array:
        """The probability of a value above x."""
        return special.ndtr(-self.to_normal(x))

    def ppf(self, p: ArrayLike) -> Array:
        """The value that is not exceeded with probability p."""
        return self.from_normal(special.ndtri(between("The probability", p, 0, 1)))

    def isf(self, p: ArrayLike) -> Array:
        """The value that is exceeded with probability p."""
        return self.from_normal(-special.ndtri(between("The probability", p, 0, 1)))

    def median(self) -> Array:
        """The median."""
        return self.from_normal(0.0)

    def mean(self) -> Array:
        """The mean; infinite where the tail is too heavy to have one."""
        mean = np.tensordot(self._rule()[1], self._at_nodes(), 1)
        return np.where(self._has_moment(1), mean, np.inf)[()]

    def std(self) -> Array:
        """The standard deviation; infinite where the tail is too heavy to have one."""
        x, weights = self._at_nodes(), self._rule()[1]
        with np.errstate(over="ignore", invalid="ignore"):
            variance = np.tensordot(weights, (x - np.tensordot(weights, x, 1)) ** 2, 1)
        return np.where(self._has_moment(2), np.sqrt(variance), np.inf)[()]

    def equivalent_normal(self, x: ArrayLike) -> tuple[Array, Array]:
        """Mean and standard deviation of the normal with the same cdf and density at x."""
        u = self.to_normal(x)
        require("The point x", np.asarray(x), np.isfinite(u), "within the distribution's support")
        std = np.exp(normal_logpdf(u) - self.logpdf(x))
        return np.asarray(x) - u * std, std

    def _describe(self, **parameters: Any) -> str:
        listed = ", ".join(f"{name}={_brief(p)}" for name, p in parameters.items())
        return f"{type(self).__name__}({listed})"

    def __repr__(self) -> str:
        return self._describe(**self.parameters)


def _quietly(function: Callable[[Array], Array], value: ArrayLike) -> Array:
    """Apply `function` without warnings: the ends of a support are honest infinities."""
    with np.errstate(all="ignore"):
        return np.asarray(function(np.asarray(value, dtype=float)))[()]


def _brief(parameter: Any) -> str:
    if isinstance(parameter, Distribution):
        return repr(parameter)
    return f"<array {np.shape(parameter)}>" if np.ndim(parameter) else f"{float(parameter):.6g}"
