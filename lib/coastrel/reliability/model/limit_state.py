"""One margin for each point, however the user's function was written.

The function called on the floats of one point is the truth. Its call on arrays is used only while
it agrees with that at probes among its own points. A point at which it raises has the margin NaN.
"""

from collections.abc import Callable
from itertools import pairwise
from math import isclose, isfinite, isnan
from numbers import Number
from statistics import median
from textwrap import shorten
from typing import Any

import numpy as np

from coastrel.checks import Array, invalid_as_nan
from coastrel.reliability.model.function import KeywordFunction
from coastrel.reliability.running import RUN, SpeedWarning, StartAgain, warn

Point = dict[str, Array]  # here each value is one number, or has one entry a point
Margins = Callable[[Point, int, int], Array]  # as `LimitState` is called

FEW = 4  # points, which cost no more one by one than an array call and its probes
_SPREAD = 2000  # evenly spread probes in a run, at most
_ADVICE = (
    "{} is called point by point, which is slow, since on arrays it {}. To make it fast, let it "
    "treat each element alone: np.sqrt, np.where and np.maximum in place of math.sqrt, if, max "
    "and np.max, and a variable of the problem in place of a random number of its own."
)


class LimitState:
    """A function during one run. An evaluation counts for `share` of one of the whole model."""

    def __init__(self, function: KeywordFunction, share: float = 1, few: int = FEW) -> None:
        self.function, self.share, self.few, self.run = function, share, few, RUN.get()
        self.names, self.works, self.error = set(function.names), False, Exception()
        self.refused = self.largest = self.turn = self.spread = 0
        self.scale = 0.0  # of a typical margin

    def __call__(self, point: Point, size: int, probes: int = 1) -> Array:
        """The margin at each of `size` points. An array call gets so many evenly spread `probes`
        beside the usual ones; with 0 it gets none. If the function has only raised, so do we."""
        if not (self.function.takes_any or point.keys() <= self.names):
            point = {name: x for name, x in point.items() if name in self.names}
        margin = self._margins(point, size, probes)
        self.works = self.works or not np.isnan(margin).all()
        if self.refused and not self.works:
            raise self.error
        return margin

    def _margins(self, point: Point, size: int, probes: int = 1) -> Array:
        if size <= self.few or self.function.label in self.run.slow:
            return np.array([self._truth(point, i) for i in range(size)])
        try:
            margin = self._on_arrays(point, size)
        except Exception as error:
            fault, refused, halves = f"raised {error!r}", self.refused, (0, size // 2, size)
        else:
            self.run.count(size * self.share)
            fault = self._difference(point, margin, probes) if probes or not self.largest else ""
            if fault:
                self._go_slowly(fault)
            return self._margins(point, size) if fault else margin
        parts = [
            self._margins(_part(point, a, b), b - a, -(-probes // 2)) for a, b in pairwise(halves)
        ]
        if self.refused == refused:  # no point is to blame, so the arrays are
            self._go_slowly(fault, trusted=True)
        return np.concatenate(parts)

    def _on_arrays(self, point: Point, size: int) -> Array:
        with invalid_as_nan():
            return _real(self.function(point), size)

    def _truth(self, point: Point, i: int) -> float:
        """On numpy's floats, for which ~ and 1/0 mean what they do on arrays. Code that gives
        no number on floats gets arrays of one."""
        self.run.count(self.share)
        floats = {name: x[i] if x.ndim else x for name, x in point.items()}
        fault = None
        try:
            margin = self.function.given(floats)
            if not isnan(margin := margin if isinstance(margin, float) else _real(margin, 1)[0]):
                return margin
        except Exception as error:
            fault = error
        try:
            if not np.isnan(margin := self._on_arrays(_part(point, i, i + 1), 1)[0]):
                return margin
        except Exception as error:
            if fault and repr(error) != repr(fault):
                fault.add_note(f"That was on floats. On arrays it raised {error!r}.")
        if fault and not self.refused:
            where = [f"{k} = {x:.4g}" for k, x in floats.items()]
            self.error = fault
            self.run.error = self.run.error or f"{fault!r} at {', '.join(where[:8])}"
        self.refused += bool(fault)
        return np.nan

    def _difference(self, point: Point, margin: Array, spread: int) -> str:
        """How the array call errs, if it does. The usual probes are the margin nearest zero, the
        lowest, and the ends of the variables' ranges: all in the largest call yet, else one."""
        columns = [margin, *(x for x in point.values() if x.ndim)]
        sizes, size = np.fmin(np.abs(margin), np.inf), len(margin)
        probes: set[Any] = {sizes.argmin(), margin.argmin()}
        ends = [self.turn % (2 * len(columns) - 1) + 1]
        if thorough := size > 2 * self.largest:
            ends = list(range(2 * len(columns)))
        if (spread := min(spread, _SPREAD - self.spread)) > 1:
            probes.update(np.arange(spread) * size // spread)
            self.spread += spread
        probes.update((columns[k // 2].argmax if k % 2 else columns[k // 2].argmin)() for k in ends)
        truth = {i: self._truth(point, i) for i in sorted(probes)}
        self.scale = self.scale or median([abs(g) for g in truth.values() if isfinite(g)] or [0])
        for i, g in truth.items():
            close = isclose(margin[i], g, rel_tol=1e-6, abs_tol=1e-6 * self.scale)
            if not (close or (isnan(g) and isnan(margin[i])) or self._rounds(point, i, g, margin)):
                return f"gave {margin[i]:.7g} for a point that alone gives {g:.7g}"
        self.turn, self.largest = self.turn + 1, size if thorough else self.largest
        return ""

    def _rounds(self, point: Point, i: int, g: float, margin: Array) -> bool:
        """Whether a change in one variable's twelfth digit would explain the difference. Arrays
        and floats may round differently, and a margin near zero holds little but rounding."""
        alone = _part(point, i, i + 1)
        nudged = ({name: x + 1e-6 * (x + (x == 0))} for name, x in alone.items() if x.ndim)
        changes = (abs(self._truth(alone | nudge, 0) - g) for nudge in nudged)
        return any(abs(margin[i] - g) < 1e-6 * change < np.inf for change in changes)

    def _go_slowly(self, fault: str, trusted: bool = False) -> None:
        advise = not (self.run.slow or self.function.advised)
        self.run.slow.add(self.function.label)
        self.function.advised = True
        if advise:
            warn(_ADVICE.format(self.function.label, shorten(fault, 120)), SpeedWarning)
        if self.largest and not trusted:
            raise StartAgain


def _part(point: Point, start: int, stop: int) -> Point:
    return {name: x[start:stop] if x.ndim else x for name, x in point.items()}


def _real(returned: Any, size: int) -> Array:
    """What the function returned, as `size` floats of our own."""
    margin = np.ma.filled(returned, np.nan) if np.ma.isMA(returned) else np.asarray(returned)
    if margin.dtype.kind == "O" and all(isinstance(x, Number) for x in margin.flat):
        margin = margin.astype(complex)  # Decimal, Fraction and their like
    if margin.dtype.kind == "c":
        real = np.abs(margin.imag) <= 1e-12 * np.abs(margin.real)
        margin = np.where(real, margin.real, np.nan) if real.any() else margin
    if margin.dtype.kind not in "fiu":
        what = "None" if returned is None else f"values of type {margin.dtype}"
        raise TypeError(
            f"The limit state returned {what}. Return the margin as a real number, "
            "negative at failure: R - S, not R < S."
        )
    if margin.size != size:
        raise ValueError(
            f"The limit state returned shape {margin.shape} for {size} point(s). Return one margin "
            "a point (np.minimum of two modes, not both), and give any array that it needs as a "
            "constant of the problem."
        )
    return margin.astype(float).ravel()
