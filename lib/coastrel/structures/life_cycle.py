"""Life-cycle cost at present value, and the design that makes it least."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from coastrel.checks import Array, between, finite, not_negative, positive, require, single
from coastrel.reliability.results import shaped, which_cases
from coastrel.reliability.running import ReliabilityWarning

_TRIALS = 4001


def present_worth(inflation: ArrayLike, discount: ArrayLike, years: ArrayLike) -> Array:
    """What 1 a year, at today's prices and paid at each year's end, is worth today.

    The rates are fractions a year. Where they are equal the answer is `years`.
    """
    growth = np.log1p(_rate("inflation", inflation)) - np.log1p(_rate("discount", discount))
    years = positive("years", years)
    with np.errstate(invalid="ignore"):
        series = np.expm1(years * growth) / -np.expm1(-growth)
    return np.where(growth == 0, years, series)[()]


def _rate(name: str, value: ArrayLike) -> Array:
    rate = finite(name, value)
    return require(name, rate, np.abs(rate) < 1, "a fraction a year between -1 and 1: 0.05 for 5%")


def life_cycle_cost(
    initial: ArrayLike, pf: ArrayLike, recovery: ArrayLike, maintenance: ArrayLike, worth: ArrayLike
) -> Array:
    """The initial cost, with expected recovery and with maintenance, at present value.

    `pf` is the probability of failure in one year, `recovery` the cost of a failure and
    `maintenance` that of one year, both over the initial cost; `worth` is from `present_worth`.
    """
    yearly = not_negative("recovery", recovery) * between("pf", pf, 0, 1)
    yearly = yearly + not_negative("maintenance", maintenance)
    return positive("The initial cost", initial) * (1 + yearly * positive("worth", worth))


@dataclass(frozen=True)
class Optimum:
    """The cheapest design of each case, its cost, and whether it is an end of the range."""

    design: Any
    cost: Any
    at_edge: Any


def cheapest(
    cost: Callable[[Array], Array],
    low: float,
    high: float,
    name: str = "design",
    *,
    warn: bool = True,
) -> Optimum:
    """Where `cost` is least from `low` to `high`; `name` says what is varied, for the warning.

    `cost` gets the trial designs as one array, and returns them on its last axis; any axes before
    that are cases. The whole range is scanned, so a second dip does not mislead.
    With `warn=False` an optimum at an end of the range shows only in `at_edge`.
    """
    if not single("low", low) < single("high", high):
        raise ValueError(f"The range of the {name} is {low:g} to {high:g}, but it must rise.")
    trials = np.linspace(low, high, _TRIALS)
    costs = finite("The cost", cost(trials))
    if costs.shape[-1:] != trials.shape:
        raise ValueError(f"The cost has shape {costs.shape}, but its last axis must be the trials.")
    shape, costs = costs.shape[:-1], costs.reshape(-1, _TRIALS)
    best = costs.argmin(axis=1)
    edge = (best == 0) | (best == _TRIALS - 1)
    inner = np.clip(best, 1, _TRIALS - 2)
    before, at, after = (costs[np.arange(len(best)), inner + i] for i in (-1, 0, 1))
    # The lowest point of the parabola through the best trial and its neighbours.
    shift = np.divide(before - after, 2 * (before - 2 * at + after), out=0.0 * at, where=~edge)
    design = trials[best] + shift * (trials[1] - trials[0])
    if warn and edge.any():
        first = trials[best[edge][0]]
        warnings.warn(
            f"The least cost lies on the edge of the searched range{which_cases(edge, shape)}: "
            f"the {name} is {first:g}, and the range {low:g} to {high:g}. The true optimum may be "
            f"{'lower' if first == low else 'higher'}; widen the range, unless that end is a real "
            "limit.",
            ReliabilityWarning,
            stacklevel=2,
        )
    return Optimum(shaped(design, shape), shaped(costs.min(axis=1), shape), shaped(edge, shape))
