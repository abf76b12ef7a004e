"""Series and parallel systems: several modes of failure over one set of variables."""

import copy
from collections.abc import Mapping
from functools import reduce
from itertools import count, product
from typing import Any

import numpy as np

from coastrel.checks import Array
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.distribution import Distribution
from coastrel.reliability.model.limit_state import LimitState
from coastrel.reliability.model.nataf import Correlation
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.model.variables import Conditional

CutSets = list[tuple[str, ...]]


class System(Problem):
    """A problem that fails when all the `modes` of any one of its `cut_sets` fail.

    Build it with `series` and `parallel`. A name that two modes share is one variable. In the
    system's own margin each mode's is divided by its size at the medians, so units do not matter.
    """

    def __init__(
        self, modes: dict[str, Problem], cut_sets: CutSets, correlation: Correlation | None = None
    ) -> None:
        self.modes, self.cut_sets, self._between = modes, cut_sets, correlation
        self._functions = {name: _confined(name, mode) for name, mode in modes.items()}
        super().__init__(self._margin, _variables(modes), _correlations(modes, correlation))
        cases = Cases.of(self)
        medians = np.zeros((len(self.random), *cases.shape))
        for name, function in self._functions.items():
            with np.errstate(all="ignore"):
                size = np.abs(cases.using(function, vet=True).evaluate(medians)[1])
            # As a constant, the array follows its cases when a solver drops some.
            self.constants[_scale(name)] = np.where((size > 0) & (size < np.inf), size, 1).reshape(
                self.shape
            )
        self._function.vetted = True

    def _margin(self, **x: Any) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, x.values()))
        flat: dict[str, Any] = {
            k: np.broadcast_to(v, shape).ravel() if np.ndim(v) else np.float64(v)
            for k, v in x.items()
        }
        margins = {
            name: function.margins(flat, int(np.prod(shape))) / flat.get(_scale(name), 1)
            for name, function in self._functions.items()
        }
        cuts = [_settled(np.fmax, [margins[name] for name in cut]) for cut in self.cut_sets]
        return _settled(np.fmin, cuts).reshape(shape)

    def _with(self, changes: dict[str, Any]) -> "System":
        modes = {
            name: mode.replace(**{k: v for k, v in changes.items() if k in mode.variables})
            for name, mode in self.modes.items()
        }
        return System(modes, self.cut_sets, self._between)

    def _failure(self) -> str:
        cuts = [" and ".join(cut) for cut in self.cut_sets]
        return " or ".join(f"({cut})" if " and " in cut and cuts[1:] else cut for cut in cuts)


def series(*modes: Any, correlation: Correlation | None = None, **named: Problem) -> System:
    """The system that fails when any of its modes does: `series(sliding=a, overturning=b)`.

    Modes are problems or systems, given by keyword, by position, or as one list or dict.
    `correlation` adds pairs of variables that belong to different modes.
    """
    leaves, parts, pairs = _gather(modes, named, correlation)
    return System(leaves, minimal([cut for cuts in parts for cut in cuts]), pairs)


def parallel(*modes: Any, correlation: Correlation | None = None, **named: Problem) -> System:
    """The system that fails only when all of its modes do. The arguments are those of `series`."""
    leaves, parts, pairs = _gather(modes, named, correlation)
    cuts = [tuple(dict.fromkeys(sum(choice, ()))) for choice in product(*parts)]
    return System(leaves, minimal(cuts), pairs)


def _gather(
    modes: tuple[Any, ...], named: dict[str, Problem], correlation: Correlation | None
) -> tuple[dict[str, Problem], list[CutSets], Correlation | None]:
    """The simple modes by name, each argument's cut sets, and the correlations between modes."""
    if len(modes) == 1 and isinstance(modes[0], Mapping):
        named = {str(name): mode for name, mode in modes[0].items()} | named
        modes = ()
    elif len(modes) == 1 and isinstance(modes[0], list | tuple):
        modes = tuple(modes[0])
    leaves: dict[str, Problem] = {}

    def known_as(name: str, mode: Problem) -> str:
        """A problem that appears twice is one mode; two of one name are numbered."""
        for known, leaf in leaves.items():
            if leaf is mode:
                return known
        numbered = (f"{name} {i}" for i in count(len(leaves) + 1))
        if name in leaves or name == "mode":
            name = next(label for label in numbered if label not in leaves)
        leaves[name] = mode
        return name

    parts = []
    for name, mode in [*((None, mode) for mode in modes), *named.items()]:
        if not isinstance(mode, Problem):
            raise TypeError(
                f"A mode is a {type(mode).__name__}, but it must be a Problem: "
                "cr.series(sliding=cr.Problem(...), overturning=cr.Problem(...))."
            )
        if isinstance(mode, System):
            names = {key: known_as(key, leaf) for key, leaf in mode.modes.items()}
            parts.append([tuple(names[key] for key in cut) for cut in mode.cut_sets])
            correlation = {**mode._between, **(correlation or {})} if mode._between else correlation
        else:
            own = getattr(mode.limit_state, "__name__", "")
            parts.append([(known_as(name or (own if own.isidentifier() else "mode"), mode),)])
    if not parts:
        raise ValueError("A system needs at least one mode. Give it some problems.")
    return leaves, parts, correlation


def minimal(cuts: CutSets) -> CutSets:
    """Without repeats, and without the cut sets that hold another."""
    distinct = {frozenset(cut): cut for cut in cuts}
    return [cut for key, cut in distinct.items() if not any(other < key for other in distinct)]


def _settled(extreme: np.ufunc, margins: list[Array]) -> Array:
    """The largest or least margin. An undefined one counts only if the others leave it open:
    one safe mode saves a cut set, and one failed cut set fails the system."""
    margin = reduce(extreme, margins)
    still_open = margin < 0 if extreme is np.fmax else margin >= 0
    return np.where(still_open & np.isnan(margins).any(axis=0), np.nan, margin)


def _scale(name: str) -> str:
    return f"the scale of {name}"


def _confined(name: str, mode: Problem) -> LimitState:
    """The mode's limit state, which sees only its own variables even if it takes **others."""
    function = copy.copy(mode._function)
    function.names = [key for key in mode.variables if function.takes(key)]
    function.takes_any, function.label = False, f"The limit state of {name!r}"
    return function


def _variables(modes: dict[str, Problem]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for label, mode in modes.items():
        for name, variable in mode.variables.items():
            if not _same(merged.setdefault(name, variable), variable):
                first = next(key for key, other in modes.items() if name in other.variables)
                raise ValueError(
                    f"{name!r} is {merged[name]} in {first!r} but {variable} in {label!r}. A name "
                    "is one variable throughout a system: give both modes the same object, or "
                    "rename one of them."
                )
    return merged


def _same(a: Any, b: Any) -> bool:
    if type(a) is not type(b):
        return False
    if isinstance(a, Conditional):
        return a.law.function is b.law.function
    if isinstance(a, Distribution):
        families = [getattr(getattr(law, "family", None), "name", None) for law in (a, b)]
        alike = families[0] == families[1] and a.parameters.keys() == b.parameters.keys()
        return alike and all(_same(p, b.parameters[key]) for key, p in a.parameters.items())
    return np.shape(a) == np.shape(b) and np.allclose(a, b, rtol=1e-12, atol=0)


def _correlations(modes: dict[str, Problem], between: Correlation | None) -> Correlation:
    if between is not None and not isinstance(between, Mapping):
        return between  # for Problem to refuse
    merged = dict(between or {})
    for mode in modes.values():
        for pair, rho in mode.correlation.items():
            if pair[::-1] not in merged:
                merged.setdefault(pair, rho)
    for pair, rho in merged.items():
        for label, mode in modes.items():
            own = mode.correlation.get(pair, mode.correlation.get(pair[::-1], 0))
            if all(name in mode.variables for name in pair) and np.any(own != rho):
                raise ValueError(
                    f"The correlation of {pair[0]!r} and {pair[1]!r} is {own} in {label!r} but "
                    f"{rho} elsewhere in the system. Give it alike in every mode that has both."
                )
    return merged
