"""Checking a notebook's parameters against ranges that are written in words."""

import re
from collections.abc import Callable, MutableMapping
from typing import Any

from coastrel.checks import single

_WHOLE, _OPTIONAL = "a whole number", "or None"
_CLAUSES: dict[str, Callable[..., bool]] = {
    "from # to #": lambda value, low, high: low <= value <= high,
    "# or more": lambda value, low: value >= low,
    "above #": lambda value, low: value > low,
    "at most #": lambda value, high: value <= high,
    _WHOLE: lambda value: value.is_integer(),
    _OPTIONAL: lambda value: True,
}
_NUMBER = re.compile(r"-?\d[\d_]*(?:\.\d+)?(?:e-?\d+)?")


def check_parameters(values: MutableMapping[str, Any], /, **ranges: str) -> None:
    """Refuse, in one error, every parameter that is outside its range.

    `values` is the notebook's `globals()`. A range is one or more of these, joined by commas:
    "from 1 to 4", "0 or more", "above 0", "at most 1", "a whole number" and "or None". A whole
    number that was written as 1e6 becomes an int. `coastrel run --help` shows the same words.
    """
    faults = []
    for name, words in ranges.items():
        if name not in values:
            raise ValueError(f"There is no parameter {name!r}. Set it in the parameters cell.")
        value = values[name]
        if not isinstance(words, str):
            raise TypeError(f'The range of {name} is {words!r}. Write words: "from 0 to 3".')
        if not _allows(words, value):
            faults.append(f"{name} is {value!r}, but it must be {words}.")
        elif value is not None and _WHOLE in words:
            values[name] = int(value)
    if faults:
        raise ValueError(" ".join(faults))


def _allows(words: str, value: Any) -> bool:
    tests = []
    for clause in map(str.strip, words.split(",")):
        if (form := _NUMBER.sub("#", clause)) not in _CLAUSES:
            forms = ", ".join(map(repr, _CLAUSES))
            raise ValueError(f"The range {words!r} cannot be read. Its parts may be {forms}.")
        tests.append((_CLAUSES[form], [float(limit) for limit in _NUMBER.findall(clause)]))
    if value is None:
        return _OPTIONAL in words
    try:
        number = single("The value", value)
    except (TypeError, ValueError):
        return False
    return all(test(number, *limits) for test, limits in tests)
