"""What a user may give as a variable besides our distributions: scipy's, and conditional laws."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from coastrel.checks import Array
from coastrel.reliability.model.distribution import Distribution
from coastrel.reliability.model.function import KeywordFunction
from coastrel.reliability.model.scipy_laws import ScipyDistribution, ScipyObject

NORMAL = "its standard normal value"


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

    def transform(self, name: str) -> KeywordFunction:
        """The variable as a function of its conditions and of `NORMAL`."""
        return KeywordFunction(f"The law of {name!r}", partial(self._value, name))

    def _value(self, name: str, /, **point: Any) -> Array:
        z = point.pop(NORMAL)
        return self.given(name, point)._from_normal(z)

    def __repr__(self) -> str:
        return f"Conditional(on {', '.join(self.law.names)})"


def is_law(value: Any) -> bool:
    """Whether `value` is meant as a distribution, usable or not, rather than as a number."""
    return hasattr(value, "cdf") or callable(value)


def as_distribution(label: str, value: Any) -> Distribution:
    """`value` as one of our distributions; `label` names it in an error."""
    if isinstance(value, Distribution):
        return value
    if hasattr(value, "freeze") and not value.shapes and value.name == "Distribution":
        value = value.freeze()  # made from data, as by rv_histogram, so it lacks no parameter
    if hasattr(getattr(value, "dist", None), "ppf"):
        return ScipyDistribution(label, value)
    if hasattr(value, "iccdf") and not isinstance(value, type):
        return ScipyObject(label, value)
    if hasattr(value, "freeze") or isinstance(value, type) or inspect.isfunction(value):
        mend = "Call a family with its parameters, or wrap a function in cr.Conditional."
    else:
        mend = (
            "Give one such as cr.Normal(mean=1, cov=0.1), scipy's stats.norm(1, 0.1), or "
            "cr.Empirical(observed_values)."
        )
    raise TypeError(
        f"{label} is a {type(value).__name__}, not a continuous distribution or a discrete one. "
        + mend
    )
