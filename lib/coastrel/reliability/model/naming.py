"""Naming the variable in an error that its distribution raises before any Problem has seen it."""

import ast
import sys
from collections.abc import Callable
from functools import wraps
from types import FrameType
from typing import Any, TypeVar, cast

Init = TypeVar("Init", bound=Callable[..., None])


def _name_in_source(frame: FrameType) -> str | None:
    """The R of `"R": call`, `R=call` or `R = call`, for the call that `frame` is making."""
    import executing

    node: Any = executing.Source.executing(frame).node
    while parent := getattr(node, "parent", None):
        match parent:
            case ast.Dict(keys, values) if node in values:
                key = keys[values.index(node)]
                return str(key.value) if isinstance(key, ast.Constant) else None
            case ast.keyword(name) | ast.Assign([ast.Name(name)]):
                return name
            case ast.Call(ast.Attribute(attr="Maximum") | ast.Name("Maximum")):
                node = parent
            case _:
                break
    return None


def names_its_variable(init: Init) -> Init:
    """Put the variable's name before a constructor's error, where the caller's source shows it."""

    @wraps(init)
    def checked(*args: Any, **keywords: Any) -> None:
        try:
            init(*args, **keywords)
        except (ValueError, TypeError) as error:
            if name := _name_in_source(sys._getframe(1)):
                error.args = (f"Variable {name!r}: {error}",)
            raise

    return cast(Init, checked)
