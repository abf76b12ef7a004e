"""The user's limit state: one checked margin for each point, however the function was written."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from coastrel.checks import Array, invalid_as_nan
from coastrel.reliability.model.function import ABOUT_ARRAYS, KeywordFunction

Point = dict[str, Array]  # here each value is one number, or has one entry a point

# Called without an axis, as in R - np.max([S1, S2]), these mix the points and raise no error.
_REDUCTIONS = {"max", "min", "amax", "amin", "nanmax", "nanmin", "sum", "nansum", "prod", "ptp"}
_REDUCTIONS |= {"mean", "average", "median", "norm", "dot", "sort", "any", "all"}
_AUDITS, _LARGE = 20, 50  # so many calls of a doubted function with so many points are checked
_OUT_OF_DOMAIN = ("math domain", "math range", "expected a")  # the math module's words for NaN


class LimitState(KeywordFunction):
    """Calls the function on whole arrays if it can take them, and else once for each point."""

    def __init__(self, label: str, function: Callable[..., Any]) -> None:
        super().__init__(label, function)
        self.one_by_one = self.vetted = False
        self.may_mix, self.audits = _names_a_reduction(function), 0

    def margins(self, point: Point, size: int) -> Array:
        """The margin at each of `size` points."""
        if not self.one_by_one:
            try:
                returned = self(point)
            except (TypeError, ValueError, OverflowError) as error:
                if not _says(error, ABOUT_ARRAYS + _OUT_OF_DOMAIN):
                    raise
            else:
                margin = _real(returned)
                if margin.shape == (size,) or (size == 1 and margin.ndim == 0):
                    margin = margin.reshape(size)
                    if not (self.audits > 0 and size >= _LARGE and self._mixes(point, margin)):
                        return margin
                elif margin.ndim:
                    raise _wrong_shape(margin, size)
        margin = self._each(point, size)
        self.one_by_one = True
        return margin

    def _each(self, point: Point, size: int) -> Array:
        columns = {k: np.broadcast_to(x, size) for k, x in point.items() if self.takes(k)}
        returned = []
        for _, *values in zip(range(size), *columns.values(), strict=True):
            try:
                returned.append(self.function(**dict(zip(columns, values, strict=True))))
            except (ValueError, OverflowError) as error:
                if not _says(error, _OUT_OF_DOMAIN):
                    raise
                returned.append(np.nan)
        margin = _real(None if any(value is None for value in returned) else returned)
        if margin.size != size:
            raise _wrong_shape(margin[0], 1)
        return margin.reshape(size)

    def vet(self, point: Point, size: int) -> None:
        """Try these few points together and alone; and later some of each large call's, since a
        function may mix only the points of a tail."""
        self.vetted = True
        with suppress(Exception):  # a solver will meet the same error, at a point of its own
            margin = self.margins(point, size)
            self.one_by_one = self.one_by_one or self._mixes(point, margin)
        self.audits = _AUDITS

    def _mixes(self, point: Point, margin: Array) -> bool:
        self.audits -= 1
        chosen = np.argsort(margin)[[0, len(margin) // 2, -1]]
        alone = np.concatenate([self.margins(part(point, i, i + 1), 1) for i in chosen])
        size = np.abs(np.nan_to_num(alone, posinf=0, neginf=0))
        if np.allclose(margin[chosen], alone, 1e-6, 1e-6 * np.median(size), equal_nan=True):
            return False
        # A noisy model differs from itself too, and gains nothing by going slowly.
        self.audits = 0
        return np.array_equal(margin, _real(self(point)), equal_nan=True)


@dataclass
class Log:
    """How many points a forgiving limit state was given, and the first error that it forgave."""

    calls: int = 0
    error: str = ""


class Forgiving:
    """A limit state for far-flung points: where the model refuses one, its margin is NaN."""

    def __init__(self, function: LimitState, log: Log | None = None) -> None:
        self.function, self.log = function, log or Log()

    def margins(self, point: Point, size: int) -> Array:
        """The margin at each of `size` points."""
        self.log.calls += size
        with invalid_as_nan():
            return self._by_halves(point, size)

    def _by_halves(self, point: Point, size: int) -> Array:
        try:
            return self.function.margins(point, size)
        except (ValueError, ArithmeticError, LookupError, AssertionError, RuntimeError) as error:
            if size == 1:
                if not self.log.error:
                    where = [f"{k} = {x.item():.4g}" for k, x in point.items()][:8]
                    self.log.error = f"{error!r} at {', '.join(where)}"
                return np.array([np.nan])
        halves = (0, size // 2), (size // 2, size)
        return np.concatenate([self._by_halves(part(point, a, b), b - a) for a, b in halves])


def _names_a_reduction(function: Any, depth: int = 2) -> bool:
    """Whether its code does, or that of a function which it calls by name."""
    function = getattr(function, "func", getattr(function, "__func__", function))
    if not inspect.isfunction(function):
        function = inspect.getattr_static(type(function), "__call__", None)
        if not inspect.isfunction(function):
            return False
    names = function.__code__.co_names
    if not _REDUCTIONS.isdisjoint(names):
        return True
    used = [function.__globals__.get(name) for name in names]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # a name that has no value yet
            used.append(cell.cell_contents)
    return depth > 0 and any(
        _names_a_reduction(f, depth - 1) for f in used if inspect.isfunction(f)
    )


def part(point: Mapping[str, Array], start: int, stop: int) -> Point:
    """Some of the points."""
    return {name: x[start:stop] if x.ndim else x for name, x in point.items()}


def _says(error: Exception, words: tuple[str, ...]) -> bool:
    return any(word in str(error) for word in words)


def _real(returned: Any) -> Array:
    if type(returned) is np.ndarray and returned.dtype == float:
        return returned
    margin = np.ma.filled(returned, np.nan) if np.ma.isMA(returned) else np.asarray(returned)
    if margin.dtype.kind not in "fiu":
        what = "None" if returned is None else f"values of type {margin.dtype}"
        raise TypeError(
            f"The limit state returned {what}. Return the margin as a real number, "
            "negative at failure: R - S, not R < S."
        )
    return margin.astype(float, copy=False)


def _wrong_shape(margin: Array, size: int) -> ValueError:
    return ValueError(
        f"The limit state returned shape {margin.shape} for {size} point(s). Return one margin a "
        "point (np.minimum of two modes, not both), and give any array that it needs as a "
        "constant of the problem."
    )
