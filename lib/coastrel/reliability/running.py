"""One run of a solver: its count of calls, its progress bar and its warnings."""

import sys
import time
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from threading import Lock
from typing import Any, ParamSpec, TypeVar

import numpy as np

from coastrel import progress

P = ParamSpec("P")
T = TypeVar("T")


class ReliabilityWarning(UserWarning):
    """A result is missing or cannot be taken at face value."""


class SpeedWarning(UserWarning):
    """The result is right, but the model had to be called point by point."""


class StartAgain(Exception):
    """Array calls that this run has relied on can no longer be trusted."""


class Run:
    """What a solver has learnt of the user's functions so far."""

    def __init__(self, label: str, show: progress.Progress) -> None:
        self.calls: float = 0  # points at which the limit state was evaluated
        self.total: int | None = None  # about how many there will be, if that is known
        self.error = ""  # the first that a model raised, and where
        self.slow: set[str] = set()  # the labels of the functions that go point by point
        self._label, self._show, self._lock = label, show, Lock()
        self._bar: Any = None
        self._due = time.monotonic() + progress.DELAY

    def count(self, calls: float) -> None:
        """Add to `calls`, and show them once the run has lasted."""
        self.calls += calls
        if time.monotonic() < self._due:
            return
        with self._lock:
            self._due = time.monotonic() + 0.1
            if self._bar is None:
                style: Any = {"delay": 0, "initial": int(self.calls), "unit": " model runs"}
                self._bar = progress.progress_bar(self._label, self.total, self._show, **style)
            self._bar.update(int(self.calls) - self._bar.n)

    def close(self) -> None:
        """Wipe the bar."""
        if self._bar is not None:
            self._bar.close()


RUN: ContextVar[Run] = ContextVar("run")


def solver(method: Callable[P, T]) -> Callable[P, T]:
    """Give each call of `method` a `RUN`, which shows what its keyword `progress` asks for."""

    @wraps(method)
    def running(*arguments: P.args, **options: P.kwargs) -> T:
        run = Run(method.__name__, options.get("progress"))  # type: ignore[arg-type]
        token = RUN.set(run)
        try:
            while True:
                try:
                    with np.errstate(all="ignore"):
                        return method(*arguments, **options)
                except StartAgain:  # each time, one more function has joined run.slow
                    run.error = ""
        finally:
            RUN.reset(token)
            run.close()

    return running


def first_error() -> str:
    """A sentence that quotes the first error of this run's model, if it raised any."""
    return f" The model first raised {error}." if (error := RUN.get().error) else ""


def warn(message: str, category: type[Warning] = ReliabilityWarning) -> None:
    """Addressed to the nearest caller outside the engine."""
    frame, depth = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("coastrel.reliability"):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)
