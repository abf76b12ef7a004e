"""scipy's distributions behind our interface: the frozen ones, and its newer objects."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from coastrel.checks import Array, finite, numbers, require
from coastrel.reliability.model.distribution import Distribution, normal_from_tails

_DISCRETE_TAIL = 1e-15  # beyond which scipy's discrete quantiles give out


class ScipyDistribution(Distribution):
    """A frozen `scipy.stats` distribution."""

    def __init__(self, label: str, frozen: Any) -> None:
        self.family = frozen.dist
        names = [*(self.family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = dict(zip(names, frozen.args, strict=False)) | frozen.kwds
        self.name = self.family.name.replace("Distribution", type(self.family).__name__)
        label = f"{label} ({self.name})"
        try:
            # A shape parameter may be infinite, as in truncnorm(0, inf); scipy judges those.
            super().__init__(
                **{
                    key: (finite if key in ("loc", "scale") else numbers)(f"its {key}", value)
                    for key, value in given.items()
                }
            )
        except ValueError as error:
            raise ValueError(f"{label}: {error}") from None
        self.discrete = not hasattr(self.family, "pdf")
        valid = ~np.isnan(self.family.support(**self.parameters)[0])
        for key, value in self.parameters.items():
            if key == "scale":
                require(f"{label}: its scale", value, value > 0, "greater than zero")
        for key, value in self.parameters.items():
            if key not in ("loc", "scale"):
                rule = "within the range that scipy allows, given the other parameters"
                require(f"{label}: its {key}", value, valid, rule)

    def _from_normal(self, u: Array) -> Array:
        u, *values = np.broadcast_arrays(u, *self.parameters.values())
        x = np.empty(u.shape)
        for side, quantile in ((u <= 0, self.family.ppf), (~(u <= 0), self.family.isf)):
            if side.any():
                chosen = {key: p[side] for key, p in zip(self.parameters, values, strict=True)}
                x[side] = quantile(_tail(u[side], self.discrete), **chosen)
        return x

    def _to_normal(self, x: Array) -> Array:
        return normal_from_tails(
            self.family.cdf(x, **self.parameters), self.family.sf(x, **self.parameters)
        )

    def _logpdf(self, x: Array) -> Array:
        return (self.family.logpmf if self.discrete else self.family.logpdf)(x, **self.parameters)

    def _has_moment(self, order: int) -> Any:
        moment = self.family.stats(moments="mv"[order - 1], **self.parameters)
        return np.isfinite(moment)

    def __repr__(self) -> str:
        return self._describe(**self.parameters).replace(type(self).__name__, self.name)


class ScipyObject(Distribution):
    """One of scipy's newer objects, such as `stats.Normal(mu=1, sigma=2)` or a `stats.Mixture`.

    They cannot be indexed, so our one parameter is each case's place in the object's own batch.
    """

    def __init__(self, label: str, law: Any) -> None:
        self.law, low = law, np.asarray(law.support()[0])
        require(f"{label}: a parameter", low, ~np.isnan(low), "within the range that scipy allows")
        self.whole = np.arange(low.size).reshape(low.shape)
        super().__init__(place=self.whole)
        self.discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(law).mro())

    def _apply(self, method: Callable[[Array], Array], x: Array) -> Array:
        """A method of the whole batch, for the cases that we hold."""
        if self.parameters["place"] is self.whole:
            return method(x)
        place, x = np.broadcast_arrays(self.parameters["place"], x)
        order = place.argsort(axis=None, kind="stable")
        column = place.ravel()[order]
        row = np.arange(x.size) - column.searchsorted(column)
        table, found = np.full((row.max() + 1, self.whole.size), 0.5), np.empty(x.size)
        table[row, column] = x.ravel()[order]
        found[order] = method(table.reshape(-1, *self.whole.shape)).reshape(table.shape)[
            row, column
        ]
        return found.reshape(x.shape)

    def _upper_quantile(self, p: Array) -> Array:
        try:
            return self.law.iccdf(p)
        except TypeError:  # scipy 1.17, in the far tail of a law with no formula for it
            return self.law.iccdf(p, method="inversion")

    def _from_normal(self, u: Array) -> Array:
        p = _tail(u, self.discrete)
        return np.where(u <= 0, self._apply(self.law.icdf, p), self._apply(self._upper_quantile, p))

    def _to_normal(self, x: Array) -> Array:
        x = np.floor(x) if self.discrete else x  # between whole numbers, scipy interpolates
        return normal_from_tails(self._apply(self.law.cdf, x), self._apply(self.law.ccdf, x))

    def _logpdf(self, x: Array) -> Array:
        return self._apply(self.law.logpdf, x)

    def _has_moment(self, order: int) -> Any:
        return np.isfinite(np.ravel(self.law.moment(order)))[self.parameters["place"]]

    def __repr__(self) -> str:
        return " ".join(str(self.law).split())


def _tail(u: Array, discrete: bool) -> Array:
    return np.maximum(special.ndtr(-np.abs(u)), _DISCRETE_TAIL * discrete)
