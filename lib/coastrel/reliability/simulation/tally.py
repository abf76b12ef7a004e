"""What the samplers share: running sums, the binomial interval, and a warning of NaN."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from coastrel.checks import Array, Shape
from coastrel.reliability.results import which_cases
from coastrel.reliability.running import first_error, warn

TAIL = 0.025  # left out at each end of an interval
_MARKS = 200  # points of a convergence curve


def marks_of(n: int, history: bool) -> Any:
    """The sample counts at which the estimate is taken; the last is n."""
    return np.unique(
        np.maximum(n * np.arange(1, _MARKS + 1) // _MARKS, min(n, 2)) if history else n
    )


def tally(quantities: list[Any], drawn: int, marks: Any) -> tuple[slice, Any]:
    """The marks that a chunk reaches after `drawn` samples, and its sums (quantity, case, mark)."""
    first, last = np.searchsorted(marks, [drawn + 1, drawn + quantities[0].shape[-1]])
    ends = [0, *marks[first:last] - drawn, None]
    sums = [[values[:, a:b].sum(axis=1) for a, b in pairwise(ends)] for values in quantities]
    return slice(first, last + 1), np.swapaxes(sums, 1, 2)


def binomial_interval(failures: Any, certain: Any, n: Any) -> tuple[Array, Array]:
    """Clopper-Pearson's: its low end from the `certain` failures, its high end from all."""
    low = np.where(certain > 0, special.betaincinv(certain, n - certain + 1, TAIL), 0)
    high = np.where(failures < n, special.betaincinv(failures + 1, n - failures, 1 - TAIL), 1)
    return low, high


def warn_undefined(undefined: Any, n: int, shape: Shape) -> None:
    """Of the samples whose margin is NaN."""
    if undefined.any():
        void = ", and a case with no other sample has the Pf NaN" * bool((undefined == n).any())
        warn(
            f"The limit state is NaN for {undefined.sum()} of {n * undefined.size} samples"
            f"{which_cases(undefined, shape)}. They are counted as failures{void}. Define the "
            f"limit state there, or choose distributions that stay within its domain."
            + first_error()
        )
