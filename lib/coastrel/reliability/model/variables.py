"""What a user may give as a variable besides our distributions: scipy's, and conditional laws."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special

from coastrel.checks import Array, finite, numbers, require
from coastrel.reliability.model.distribution import Distribution, normal_from_tails
from coastrel.reliability.model.function import KeywordFunction


class Conditional:
    """A variable whose distribution depends on earlier variables (Rosenblatt's transformation).

    `law` names its conditions as arguments and returns a distribution:

        {"T": cr.Normal(mean=10, std=1), "H": cr.Conditional(lambda T: cr.Normal(mean=T, std=2))}

    It may name any random variable listed before it, and any constant. An array that makes a
    batch must reach it as a constant of the problem.
    """

    def __init__(self, law: Callable[..., Any]) -> None:
        self.law = KeywordFunction("The law of a conditional variable", law)

    def given(self, name: str, point: Mapping[str, Any]) -> Distribution:
        """The distribution of variable `name` when its conditions have the values in `point`."""
        return as_distribution(f"The law of {name!r}", self.law(point))

    def __repr__(self) -> str:
        return f"Conditional(on {', '.join(self.law.names)})"


class ScipyDistribution(Distribution):
    """A frozen continuous `scipy.stats` distribution behind our interface."""

    def __init__(self, label: str, frozen: Any) -> None:
        self.family = frozen.dist
        names = [*(self.family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = dict(zip(names, frozen.args, strict=False)) | frozen.kwds
        label = f"{label} ({self.family.name})"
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
                x[side] = quantile(special.ndtr(-np.abs(u[side])), **chosen)
        return x

    def _to_normal(self, x: Array) -> Array:
        return normal_from_tails(
            self.family.cdf(x, **self.parameters), self.family.sf(x, **self.parameters)
        )

    def _logpdf(self, x: Array) -> Array:
        return self.family.logpdf(x, **self.parameters)

    def _has_moment(self, order: int) -> Any:
        moment = self.family.stats(moments="mv"[order - 1], **self.parameters)
        return np.isfinite(moment)

    def __repr__(self) -> str:
        return self._describe(**self.parameters).replace(type(self).__name__, self.family.name)


def is_law(value: Any) -> bool:
    """Whether `value` is meant as a distribution, usable or not, rather than as a number."""
    return hasattr(value, "cdf") or callable(value)


def as_distribution(label: str, value: Any) -> Distribution:
    """`value` as one of our distributions; `label` names it in an error."""
    if isinstance(value, Distribution):
        return value
    if hasattr(getattr(value, "dist", None), "pdf"):
        return ScipyDistribution(label, value)
    if hasattr(value, "icdf"):
        raise TypeError(
            f"{label} is one of scipy's newer distribution objects, which are not supported. "
            "Give the frozen form, such as stats.norm(1, 0.1)."
        )
    if hasattr(getattr(value, "dist", value), "logpmf"):
        mend = "A discrete variable has no design point: solve each of its values as a constant."
    elif callable(value):
        mend = "Call a family with its parameters, or wrap a function in cr.Conditional."
    else:
        mend = "Give one such as cr.Normal(mean=1, cov=0.1), or scipy's frozen stats.norm(1, 0.1)."
    raise TypeError(f"{label} is a {type(value).__name__}, not a continuous distribution. {mend}")
