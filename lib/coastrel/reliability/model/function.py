"""A user's function, called with the variables that it names."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np


class KeywordFunction:
    """`function` with its argument names; `label` says what it is in a message."""

    def __init__(self, label: str, function: Callable[..., Any]) -> None:
        if not callable(function):
            raise TypeError(f"{label} is {function!r}, but it must be a function of the variables.")
        self.label, self.function, self.advised = label, function, False
        arguments = inspect.signature(function).parameters.values()
        named = [a for a in arguments if a.kind not in (a.VAR_POSITIONAL, a.VAR_KEYWORD)]
        self.names = [a.name for a in named]
        ufunc = hasattr(function, "nin")  # numba's shows its names, but refuses keywords
        self.leading = [a.name for a in named if ufunc or a.kind is a.POSITIONAL_ONLY]
        self.required = [a.name for a in named if a.default is a.empty or a.name in self.leading]
        self.takes_any = any(a.kind is a.VAR_KEYWORD for a in arguments)

    def takes(self, name: str) -> bool:
        """Whether the function accepts a variable of this name."""
        return self.takes_any or name in self.names

    def __call__(self, point: Mapping[str, Any]) -> Any:
        # Copies, since a function that says R -= S must not move the solver's own point.
        arguments = {
            name: value.copy() if isinstance(value, np.ndarray) else value
            for name, value in point.items()
            if self.takes_any or name in self.names
        }
        return self.given(arguments)

    def given(self, arguments: dict[str, Any]) -> Any:
        """Its value for exactly these arguments."""
        if not self.leading:
            return self.function(**arguments)
        named = {name: x for name, x in arguments.items() if name not in self.leading}
        return self.function(*[arguments[name] for name in self.leading], **named)
