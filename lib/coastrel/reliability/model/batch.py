"""A problem's batch laid out flat, so that solvers can evaluate it and drop cases from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from coastrel.checks import Array, Shape
from coastrel.reliability.model.distribution import Distribution
from coastrel.reliability.model.limit_state import FEW, LimitState, Margins, Point
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.model.variables import NORMAL, Conditional

_PROBES = 8
ONE_IN = 16  # of the first samples of a run, one in so many is probed
CASES_PROBED = 100  # at their design points
_STACKED = 6_000  # up to so many points, one call for a whole gradient beats one a variable

# glibc hands freed memory back to the system, and faults it in again, until it has once freed a
# block this large. That would cost the solvers' temporary arrays a third of their speed.
np.empty(2**21)


@cache
def scattered(variables: int, points: int) -> Array:
    """Fixed standard normal points, as columns: they share no symmetry with any limit state."""
    u = np.random.default_rng(0).standard_normal((variables, points))
    u.flags.writeable = False
    return u


@dataclass(frozen=True)
class Cases:
    """Every array parameter has one entry a case; scalar parameters are shared.

    Points in normal space have the variables on their first axis and the cases on the next.
    u is independent, and z = factor @ u is correlated. It lives within one run of a `solver`.
    """

    function: Margins
    random: dict[str, Distribution | Conditional]
    constants: dict[str, Array]
    factor: Array | None  # Cholesky factor on the last two axes; None without correlation
    shape: Shape
    conditional: dict[str, LimitState]  # each gives its variable from z and its conditions
    discrete: bool

    @classmethod
    def of(cls, problem: Problem, few: int = FEW) -> "Cases":
        """All the cases of `problem`, in C order. So `few` points are run one by one."""
        if not isinstance(problem, Problem):
            raise TypeError(
                f"Expected a Problem, not a {type(problem).__name__}. "
                "Build one with cr.Problem(limit_state, variables)."
            )
        correlated = problem.correlation or problem.rank_correlation
        factor: Any = np.linalg.cholesky(problem.normal_correlation) if correlated else None
        function, shape, size = problem._margins(few), problem.shape, math.prod(problem.shape)
        conditional = {name: LimitState(f, share=0) for name, f in problem._transforms.items()}
        laws, discrete = problem.random, bool(problem.discrete)
        whole = cls(function, laws, problem.constants, factor, shape, conditional, discrete)

        def flatten(array: Array, tail: Shape) -> Array:
            if array.shape != shape + tail:
                array = np.broadcast_to(array, shape + tail)
            return array.reshape(size, *tail)

        return whole._select(flatten, (size,))

    def using(self, function: Margins) -> "Cases":
        """The same cases with this limit state."""
        return replace(self, function=function)

    def probed(self, reach: float = 1) -> "Cases":
        """The same cases, once a few scattered points have shown how the model takes arrays.

        A model that raises at all of them stops the run here.
        """
        chosen = self[np.arange(_PROBES) * (self.shape[0] - 1) // (_PROBES - 1)]
        chosen.evaluate(reach * scattered(len(self.random), _PROBES), _PROBES)
        return self

    def __getitem__(self, index: Any) -> "Cases":
        """The cases that a numpy index picks; `[block, None]` leaves an axis for samples."""
        shape = np.empty(self.shape, dtype=bool)[index].shape
        return self._select(lambda array, tail: array[index], shape)

    def _select(self, pick: Callable[[Array, Shape], Array], shape: Shape) -> "Cases":
        def parameter(array: Array) -> Array:
            return pick(array, ()) if array.ndim else array

        factor = self.factor
        if factor is not None and factor.ndim > 2:
            factor = pick(factor, factor.shape[-2:])
        random = {
            name: law if name in self.conditional else law._select(parameter, shape)  # type: ignore[union-attr]
            for name, law in self.random.items()
        }
        constants = {name: parameter(value) for name, value in self.constants.items()}
        same = self.conditional, self.discrete
        return Cases(self.function, random, constants, factor, shape, *same)

    def correlate(self, u: Array) -> Array:
        """z from u."""
        if self.factor is None:
            return u
        return np.einsum("...ij,j...->i...", self.factor, u)

    def physical(self, z: Array) -> Point:
        """The constants and the random variables at z."""
        point = {name: value[()] for name, value in self.constants.items()}
        for name, value in zip(self.random, z, strict=True):
            point[name] = self._transform(name, value, point)
        return point

    def _transform(self, name: str, z: Array, point: Point) -> Array:
        law = self.random[name]
        if not isinstance(law, Conditional):
            return law._from_normal(z)
        given = {key: x for key, x in point.items() if law.law.takes(key)} | {NORMAL: z}
        shape = np.broadcast_shapes(*(x.shape for x in given.values()))
        flat = {key: _flat(x, shape) for key, x in given.items()}
        size = math.prod(shape)
        return self.conditional[name](flat, size, 1 + min(size // ONE_IN, 8)).reshape(shape)

    def margin(self, point: Point, shape: Shape, probes: int = 1) -> Array:
        """The limit state at `point`, whose arrays broadcast to `shape`. It sees them flat."""
        if len(shape) > 1:
            point = {name: _flat(x, shape) for name, x in point.items()}
        margin = self.function(point, math.prod(shape), probes)
        return self.where_defined(point, margin).reshape(shape)

    def where_defined(self, point: Point, margin: Array) -> Array:
        """NaN where a conditional law is undefined, which np.where and the like would hide."""
        for name in self.conditional:
            margin = np.where(np.isnan(point[name]), np.nan, margin)
        return margin

    def evaluate(self, u: Array, probes: int = 1) -> tuple[Point, Array]:
        """The variables and the margin at one point u for each case."""
        point = self.physical(self.correlate(u))
        return point, self.margin(point, self.shape, probes)

    def at(self, u: Array) -> Array:
        """The margin of one case, picked by an integer, at each column of u."""
        return self.margin(self.physical(self.correlate(u)), u.shape[1:], 1 + u.shape[1] // ONE_IN)

    def sample(self, u: Array) -> Array:
        """The margin of each case (rows) at many points: u is (variables, cases or 1, points)."""
        rows, shape = self[:, None], (self.shape[0], u.shape[-1])
        return rows.margin(rows.physical(rows.correlate(u)), shape, 1 + math.prod(shape) // ONE_IN)

    def gradient(self, z: Array, point: Point, margin: Array, step: float) -> Array:
        """d(margin)/dz by forward differences, transforming only what each step moves."""
        stepped = z + step
        moves = [self._moved(i, z, stepped[i], point) for i in range(len(z))]
        if len(margin) > 1 and z.size <= _STACKED:
            rows = {name: _rows(x, z.shape) for name, x in point.items()}
            for i, moved in enumerate(moves):
                for name, x in moved.items():
                    rows[name][i] = x
            return (self.margin(rows, z.shape) - margin) / step
        for i, moved in enumerate(moves):  # a hair from `point`, which was probed
            beside = self.margin(point | moved, margin.shape, probes=0)
            np.subtract(beside, margin, out=stepped[i])
        stepped /= step
        return stepped

    def _moved(self, i: int, z: Array, stepped: Array, point: Point) -> Point:
        """The variables that change when the i-th z becomes `stepped`."""
        names = list(self.random)
        moved = {names[i]: self._transform(names[i], stepped, point)}
        for later in self.conditional:
            j, law = names.index(later), self.random[later]
            if j > i and isinstance(law, Conditional) and any(map(law.law.takes, moved)):
                moved[later] = self._transform(later, z[j], point | moved)
        return moved

    def uncorrelate_gradient(self, slopes: Array) -> Array:
        """d/du from d/dz."""
        return slopes if self.factor is None else np.einsum("...ji,j...->i...", self.factor, slopes)


def _rows(x: Array, shape: Shape) -> Array:
    """A new array with x in each row; a single number stays one."""
    if not x.ndim:
        return x
    rows = np.empty(shape)
    rows[...] = x
    return rows


def _flat(x: Array, shape: Shape) -> Array:
    return x if not x.ndim else (x if x.shape == shape else _rows(x, shape)).ravel()
