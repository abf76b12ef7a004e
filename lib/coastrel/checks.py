"""Checks of input that fail with the name, the value and the mend."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Shape = tuple[int, ...]

_LENIENT = ContextVar("lenient", default=False)


@contextmanager
def invalid_as_nan() -> Iterator[None]:
    """Within this block a value out of range becomes NaN instead of an error.

    Solvers build conditional laws inside it, so that one bad sample or trial step is counted
    and reported as undefined, and does not stop the rest of a batch.
    """
    token = _LENIENT.set(True)
    try:
        yield
    finally:
        _LENIENT.reset(token)


def require(name: str, value: Array, valid: Any, rule: str) -> Array:
    """Return `value` if `valid` holds everywhere; else say which element breaks `rule`."""
    if np.asarray(valid).all():
        return value
    if _LENIENT.get():
        return np.where(valid, value, np.nan)
    value, valid = np.broadcast_arrays(value, valid)
    index = tuple(int(i) for i in np.argwhere(~valid)[0])
    place = f" at index {list(index)}" if index else ""
    raise ValueError(f"{name} is {value[index]:g}{place}, but it must be {rule}.")


def numbers(name: str, value: Any) -> Array:
    """A float copy of `value`, which must be a number or an array of them."""
    try:
        given = np.asarray(value)
        if value is None or given.dtype.kind not in "biufO":
            raise TypeError
        array = np.ma.filled(value.astype(float), np.nan) if np.ma.isMA(value) else given
        array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"{name} is {value!r}, but it must be a number or an array.") from None
    if array.size == 0:
        raise ValueError(f"{name} is an empty array, but it must hold at least one number.")
    return array


def finite(name: str, value: Any) -> Array:
    """As `numbers`, and neither NaN nor infinite."""
    array = numbers(name, value)
    return require(name, array, np.isfinite(array), "a finite number")


def positive(name: str, value: Any) -> Array:
    """As `finite`, and above zero."""
    array = finite(name, value)
    return require(name, array, array > 0, "greater than zero")


def not_negative(name: str, value: Any) -> Array:
    """As `finite`, and zero or more."""
    array = finite(name, value)
    return require(name, array, array >= 0, "zero or greater")


def between(name: str, value: Any, low: float, high: float) -> Array:
    """As `finite`, and from `low` to `high`, both included."""
    array = finite(name, value)
    return require(name, array, (array >= low) & (array <= high), f"from {low:g} to {high:g}")


def single(name: str, value: Any) -> float:
    """As `finite`, and one number rather than an array."""
    if finite(name, value).ndim:
        raise ValueError(f"{name} is {value!r}, but it must be a single number.")
    return float(value)


def count(name: str, value: Any, least: int = 1) -> int:
    """`value` as an int; 1e6 is a whole number too."""
    array = finite(name, value)
    if array.ndim or array < least or array != np.floor(array):
        raise ValueError(f"{name} is {value!r}, but it must be a whole number, {least} or more.")
    return int(value)


def refuse(bad: Any, why: str) -> None:
    """Raise an error that names the rows of a table for which the column `bad` is true."""
    if bad.any():
        raise ValueError(", ".join(bad.index[bad]) + why)


def caution(odd: Any, why: str) -> None:
    """As `refuse`, but only a warning."""
    if odd.any():
        warnings.warn(", ".join(odd.index[odd]) + why, stacklevel=2)


def common_shape(shapes: Mapping[str, Shape]) -> Shape:
    """The shape to which all the named shapes broadcast."""
    if len(distinct := set(shapes.values()) - {()}) < 2:
        return next(iter(distinct), ())
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items() if shape)
        raise ValueError(
            f"These shapes do not broadcast: {listed}. Give the arrays one length, "
            "or make a grid by turning one into a column with [:, None]."
        ) from None


def suggestion(name: object, valid: Iterable[str]) -> str:
    """A sentence that offers the valid name nearest to a wrong one, and lists them all."""
    names = list(valid)
    by_lower = {known.lower(): known for known in names}
    nearest = get_close_matches(str(name).lower(), by_lower, n=1, cutoff=0.6)
    offer = f"Did you mean {by_lower[nearest[0]]!r}? " if nearest else ""
    return f"{offer}Valid names: {', '.join(names) or 'none'}."
