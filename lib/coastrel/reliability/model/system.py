"""Series and parallel systems: several modes of failure over one set of variables."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import count, product
from typing import Any

import numpy as np

from coastrel.checks import Array
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.distribution import Distribution
from coastrel.reliability.model.function import KeywordFunction
from coastrel.reliability.model.limit_state import FEW, LimitState, Point
from coastrel.reliability.model.nataf import Correlation, Pairs, as_pairs
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.model.variables import Conditional
from coastrel.reliability.running import solver

CutSets = list[tuple[str, ...]]

_KINDS = "correlation", "rank_correlation"


@dataclass(frozen=True)
class SystemMargins:
    """A system's limit state during one run."""

    modes: dict[str, LimitState]
    cut_sets: CutSets

    def __call__(self, point: Point, size: int, probes: int = 1) -> Array:
        margins = {
            name: function(point, size, probes) / point.get(_scale(name), 1)
            for name, function in self.modes.items()
        }
        cuts = [_settled(np.fmax, [margins[name] for name in cut]) for cut in self.cut_sets]
        return _settled(np.fmin, cuts)


class System(Problem):
    """A problem that fails when all the `modes` of any one of its `cut_sets` fail.

    Build it with `series` and `parallel`. A name that two modes share is one variable. In the
    system's own margin each mode's is divided by its size at the medians, so units do not matter.

    `form` finds each mode's design point, linearises parallel modes where they meet, and integrates
    the multinormal law over the disjoint ways to fail, which is exact for linear modes. Above 40
    modes or design points, that integral is taken from fixed samples, to about 1%. If a nested
    system has over 300 such ways, the parallel groups are added up instead, which gives an upper
    bound on Pf. A mode that is safe as far as every ray goes, 16 standard deviations, gets an
    infinite beta and adds nothing. If any other mode does not converge, the system does not.
    """

    def __init__(
        self,
        modes: dict[str, Problem],
        cut_sets: CutSets,
        correlation: Correlation = None,
        rank_correlation: Correlation = None,
    ) -> None:
        self.modes, self.cut_sets = modes, cut_sets
        self._between = as_pairs(correlation), as_pairs(rank_correlation)
        self._functions = {name: _confined(name, mode) for name, mode in modes.items()}
        pearson, spearman = (
            _merged(modes, *kind) for kind in zip(_KINDS, self._between, strict=True)
        )
        super().__init__(self._margin, _variables(modes), pearson, rank_correlation=spearman)
        self._set_scales()

    @solver
    def _set_scales(self) -> None:
        cases = Cases.of(self)
        medians = np.zeros((len(self.random), *cases.shape))
        for name, function in self._margins(FEW).modes.items():
            size = np.abs(cases.using(function).evaluate(medians)[1]).reshape(self.shape)
            # As a constant, the array follows its cases when a solver drops some.
            self.constants[_scale(name)] = np.where((size > 0) & (size < np.inf), size, 1)

    def _margins(self, few: int) -> "SystemMargins":
        share = 1 / len(self.modes)
        modes = {name: LimitState(f, share, few) for name, f in self._functions.items()}
        return SystemMargins(modes, self.cut_sets)

    @solver
    def _margin(self, /, **x: Any) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, x.values()))
        flat: dict[str, Any] = {
            k: np.broadcast_to(v, shape).ravel() if np.ndim(v) else np.float64(v)
            for k, v in x.items()
        }
        return self._margins(FEW)(flat, math.prod(shape)).reshape(shape)

    def _with(self, changes: dict[str, Any]) -> "System":
        modes = {
            name: mode.replace(**{k: v for k, v in changes.items() if k in mode.variables})
            for name, mode in self.modes.items()
        }
        return System(modes, self.cut_sets, *self._between)

    def _failure(self) -> str:
        cuts = [" and ".join(cut) for cut in self.cut_sets]
        return " or ".join(f"({cut})" if " and " in cut and cuts[1:] else cut for cut in cuts)


def series(
    *modes: Any,
    correlation: Correlation = None,
    rank_correlation: Correlation = None,
    **named: Problem,
) -> System:
    """The system that fails when any of its modes does: `series(sliding=a, overturning=b)`.

    Modes are problems or systems, given by keyword, by position, or as one list or dict.
    `correlation` and `rank_correlation` add pairs of variables that belong to different modes.
    """
    leaves, parts, pairs = _gather(modes, named, correlation, rank_correlation)
    return System(leaves, minimal([cut for cuts in parts for cut in cuts]), *pairs)


def parallel(
    *modes: Any,
    correlation: Correlation = None,
    rank_correlation: Correlation = None,
    **named: Problem,
) -> System:
    """The system that fails only when all of its modes do. The arguments are those of `series`."""
    leaves, parts, pairs = _gather(modes, named, correlation, rank_correlation)
    cuts = [tuple(dict.fromkeys(sum(choice, ()))) for choice in product(*parts)]
    return System(leaves, minimal(cuts), *pairs)


def _gather(
    modes: tuple[Any, ...], named: dict[str, Problem], *correlations: Correlation
) -> tuple[dict[str, Problem], list[CutSets], list[Pairs]]:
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

    parts, between = [], [as_pairs(correlation) for correlation in correlations]
    for name, mode in [*((None, mode) for mode in modes), *named.items()]:
        if not isinstance(mode, Problem):
            raise TypeError(
                f"A mode is a {type(mode).__name__}, but it must be a Problem: "
                "cr.series(sliding=cr.Problem(...), overturning=cr.Problem(...))."
            )
        if isinstance(mode, System):
            names = {key: known_as(key, leaf) for key, leaf in mode.modes.items()}
            parts.append([tuple(names[key] for key in cut) for cut in mode.cut_sets])
            between = [inner | outer for inner, outer in zip(mode._between, between, strict=True)]
        else:
            own = getattr(mode.limit_state, "__name__", "")
            parts.append([(known_as(name or (own if own.isidentifier() else "mode"), mode),)])
    if not parts:
        raise ValueError("A system needs at least one mode. Give it some problems.")
    return leaves, parts, between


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


def _confined(name: str, mode: Problem) -> KeywordFunction:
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
                    f"{name!r} is {merged[name]} in {first!r} but a different {variable} in "
                    f"{label!r}. A name is one variable throughout a system: give both modes the "
                    "same object, or rename one of them."
                )
    return merged


def _same(a: Any, b: Any) -> bool:
    """Distributions are judged by their values, since not every one shows its parameters."""
    if isinstance(a, Distribution) and isinstance(b, Distribution):
        if a is b or a.batch_shape != b.batch_shape:
            return a is b
        points = max(8, 1000 // math.prod(a.batch_shape))
        u = np.linspace(-5, 5, points).reshape(-1, *[1] * len(a.batch_shape))
        a, b = a.from_normal(u), b.from_normal(u)
        return np.allclose(a, b, rtol=1e-9, atol=1e-9 * np.ptp(a, axis=0), equal_nan=True)
    if type(a) is not type(b):
        return False
    if isinstance(a, Conditional):
        return a.law.function is b.law.function
    return np.shape(a) == np.shape(b) and np.allclose(a, b, rtol=1e-12, atol=0)


def _merged(modes: dict[str, Problem], kind: str, between: Pairs) -> Pairs:
    """The correlations of one kind, within the modes and between them."""
    merged = dict(between)
    for mode in modes.values():
        for pair, rho in getattr(mode, kind).items():
            if pair[::-1] not in merged:
                merged.setdefault(pair, rho)
    for pair, rho in merged.items():
        for label, mode in modes.items():
            pairs = getattr(mode, kind)
            own = pairs.get(pair, pairs.get(pair[::-1], 0))
            if all(name in mode.variables for name in pair) and np.any(own != rho):
                raise ValueError(
                    f"The {kind} of {pair[0]!r} and {pair[1]!r} is {own} in {label!r} but "
                    f"{rho} elsewhere in the system. Give it alike in every mode that has both."
                )
    return merged
