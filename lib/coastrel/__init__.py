"""Reliability of coastal structures: the library under the workbook's notebooks.

It offers `read_waves`, and all that reliability/__init__.py lists. They are loaded when first
used, so that the command can answer Ctrl-C from its start.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from coastrel._moved import OldPaths

if TYPE_CHECKING:
    from coastrel.io.waves import read_waves as read_waves
    from coastrel.reliability import *  # noqa: F403

sys.meta_path.insert(0, OldPaths())


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("coastrel")
    if name == "read_waves":
        return import_module("coastrel.io.waves").read_waves
    offered = vars(import_module("coastrel.reliability"))
    offered = {key: value for key, value in offered.items() if callable(value)}
    globals().update(offered, __all__=sorted([*offered, "read_waves"]))
    if name not in globals():
        raise AttributeError(f"module 'coastrel' has no attribute {name!r}")
    return globals()[name]


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]
