"""A user's function, called with the variables that it names."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

ABOUT_ARRAYS = ("array", "broadcast")  # words in the errors of code that cannot take them
_ON_ARRAYS = (
    "It is called with numpy arrays whose length changes from call to call. Use np.sqrt and "
    "np.where in place of math.sqrt and if (or np.vectorize with otypes=[float]), and give any "
    "array that it needs as a constant of the problem."
)


class KeywordFunction:
    """`function` with its argument names; `label` says what it is in an error."""

    def __init__(self, label: str, function: Callable[..., Any]) -> None:
        if not callable(function):
            raise TypeError(f"{label} is {function!r}, but it must be a function of the variables.")
        self.label, self.function = label, function
        arguments = inspect.signature(function).parameters.values()
        for argument in arguments:
            if argument.kind is argument.POSITIONAL_ONLY:
                raise TypeError(
                    f"{label} takes {argument.name!r} by position only, but it is called by "
                    "keyword. Wrap it, as in lambda R, S: function(R, S)."
                )
        named = [a for a in arguments if a.kind in (a.POSITIONAL_OR_KEYWORD, a.KEYWORD_ONLY)]
        self.names = [a.name for a in named]
        self.required = [a.name for a in named if a.default is a.empty]
        self.takes_any = any(a.kind is a.VAR_KEYWORD for a in arguments)

    def takes(self, name: str) -> bool:
        """Whether the function accepts a variable of this name."""
        return self.takes_any or name in self.names

    def __call__(self, point: Mapping[str, Any]) -> Any:
        # Copies, since a function that says R -= S must not move the solver's own point.
        arguments = {
            name: value.copy() if isinstance(value, np.ndarray) else value
            for name, value in point.items()
            if self.takes(name)
        }
        try:
            return self.function(**arguments)
        except (TypeError, ValueError) as error:
            if any(word in str(error) for word in ABOUT_ARRAYS):
                error.add_note(f"{self.label} raised this. {_ON_ARRAYS}")
            raise
