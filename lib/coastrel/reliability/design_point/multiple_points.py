"""The search for all the design points that matter, by FORM from many well-separated starts."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from coastrel.checks import Array, count
from coastrel.reliability.design_point import half_spaces
from coastrel.reliability.design_point.form import form_result, warn_unconverged
from coastrel.reliability.design_point.iteration import ABSENT, CONVERGED, Answers, Settings, search
from coastrel.reliability.design_point.ray_search import RAYS, crossings
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.model.system import System
from coastrel.reliability.results import (
    FormResult,
    Table,
    shaped,
    stacked,
    warn_where,
)

if TYPE_CHECKING:
    import pandas as pd

_STARTS, _MOST_STARTS = 12, 72  # the most run if half of the first find a point of their own
_SAME = 0.05  # two points this near, in standard deviations, are one
_BEYOND = 0.1  # a region must reach on until only this share of its half-space is left
_NEGLIGIBLE = 1e-4  # a point's probability over that of the nearest


@dataclass(frozen=True, repr=False, eq=False)
class DesignPoints(Table):
    """The result of `design_points`: a sequence of `FormResult`, nearest first.

    count     how many points each case has; its later results hold NaN
    beta, pf  of the union of the points' half-spaces, so beta is at most the nearest point's
    """

    points: list[FormResult]
    count: Any
    beta: Any
    pf: Any
    _random: list[str]

    def __len__(self) -> int:
        return int(np.max(self.count))

    def __getitem__(self, index: int) -> FormResult:
        return self.points[: len(self)][index]

    def __iter__(self) -> Iterator[FormResult]:
        return iter(self.points[: len(self)])

    def _planes(self) -> tuple[Array, Array]:
        beta, alpha = zip(*(point._planes() for point in self.points), strict=True)
        return np.concatenate(beta), np.concatenate(alpha)

    def _columns(self) -> dict[str, Any]:
        columns = {"beta": self.beta, "pf": self.pf, "count": self.count}
        return columns | {f"beta_{i}": point.beta for i, point in enumerate(self)}

    def _summary(self) -> "tuple[str, pd.DataFrame]":
        if np.ndim(self.beta):
            return f"Design points: up to {len(self)} a case", self.to_frame()
        table = stacked(dict(enumerate(self.points)))
        return f"{len(self)} design point(s), together Pf = {self.pf:.4g}", table


def design_points(problem: Problem, *, starts: int | None = None) -> DesignPoints:
    """Find every design point that matters, and the first-order Pf of them together.

    Rays from the median find where the limit state is crossed. FORM starts from the medians and
    from up to `starts` of those crossings: by default 12, and 72 if those find many points. A
    point under 1e-4 times as likely as the nearest is dropped. No finite search can prove that it
    has found them all.
    """
    cases = Cases.of(problem, vet=True)
    refuse_parallel("design_points", problem)
    starts = None if starts is None else count("starts", starts)
    with np.errstate(all="ignore"):
        if starts is None:
            found, crossing = search_widely(problem, cases)
        else:
            found, crossing = _from_crossings(problem, cases, starts, RAYS)
    warn_unconverged("The search for design points", found.points[0])
    warn_of_doubts(problem, cases, found, crossing)
    return found


def planes_of(problem: Problem, around: FormResult | DesignPoints) -> tuple[Array, Array]:
    """beta (point, case) and alpha (point, variable, case) of a result that fits the problem."""
    if (
        not isinstance(around, FormResult | DesignPoints)
        or around._random != list(problem.random)
        or np.shape(around.beta) != problem.shape
    ):
        raise ValueError(
            f"around must be a FORM result with the random variables {list(problem.random)} "
            f"and the shape {problem.shape}. Leave it out to have FORM run on this problem."
        )
    return around._planes()


def refuse_parallel(method: str, problem: Problem) -> None:
    """The design point of modes that fail together is a corner, which has no tangent."""
    if isinstance(problem, System) and any(len(cut) > 1 for cut in problem.cut_sets):
        raise ValueError(
            f"{method} needs a smooth limit state, but parallel modes meet at a corner. "
            "Use cr.form or cr.assess on this system."
        )


def warn_of_doubts(problem: Problem, cases: Cases, found: DesignPoints, crossing: Array) -> None:
    """Where the half-spaces are not the failure region. Addressed to the solver's caller."""
    beta, alpha = found._planes()
    with np.errstate(all="ignore"):
        nearer = np.fmin.reduce(np.linalg.norm(crossing, axis=1)) < np.abs(beta[0]) - _SAME
        side = np.where(beta < 0, -1, 1)
        past = -side * special.ndtri_exp(special.log_ndtr(-np.abs(beta)) + np.log(_BEYOND))
        u = np.nan_to_num(-alpha * past[:, None]).transpose(1, 2, 0)
        ends = (side * cases.forgiving().sample(u).T > 0) & ~np.isnan(beta)
    corner = (beta[0] < 0) & (isinstance(problem, System) and len(problem.modes) > 1)
    for flags, doubt in (
        (nearer, "The limit state is crossed nearer than any design point{}, as at a kink or jump"),
        (ends.any(axis=0), "The limit state is crossed again just past a design point{}"),
        (corner, "The system fails at its medians{}, and is safe only where all its modes are"),
    ):
        warn_where(flags, problem.shape, f"{doubt}, so Pf may be far off. Use cr.assess.", depth=4)


def search_widely(
    problem: Problem, cases: Cases, starts: int = _STARTS, rays: int = RAYS
) -> tuple[DesignPoints, Array]:
    """The design points, silently; and the crossings (point, variable, case), NaN where none."""
    found, crossing = _from_crossings(problem, cases, starts, rays)
    if len(found) >= max(3, starts / 2):
        return _from_crossings(problem, cases, _MOST_STARTS, rays)
    return found, crossing


def _from_crossings(
    problem: Problem, cases: Cases, starts: int, rays: int
) -> tuple[DesignPoints, Array]:
    (size,), names = cases.shape, list(cases.random)
    cases.evaluate(np.zeros((len(names), size)))  # a fault at the medians is not forgiven
    crossing, distance = crossings(cases, starts, rays)
    u = np.concatenate([np.zeros_like(crossing[:1]), crossing])
    start, case = np.nonzero(~np.isnan(u[:, 0]))
    tried = search(cases[case].forgiving(), u[start, :, case].T, Settings(max_iterations=60))

    beta, alpha = np.full((len(u), size), np.nan), np.zeros_like(u)
    iterations = np.zeros(beta.shape, dtype=int)
    beta[start, case] = np.where(tried.status == CONVERGED, tried.beta, np.nan)
    alpha[start, :, case], iterations[start, case] = tried.alpha.T, tried.iterations
    beta = _distinct(beta, alpha)
    number, each = np.sum(~np.isnan(beta), axis=0), np.arange(size)
    order = np.argsort(np.abs(beta).round(6), axis=0, kind="stable")[: max(1, number.max())]
    beta, alpha = beta[order, each], alpha[order, :, each].swapaxes(1, 2)

    points = []
    for rank, rows in enumerate(order):
        answers = Answers(names, size)
        answers.beta, answers.alpha, answers.iterations = (
            beta[rank],
            alpha[rank],
            iterations[rows, each],
        )
        answers.status = np.where(
            rank < number, CONVERGED, np.where(number, ABSENT, tried.status[:size])
        )
        points.append(form_result(problem, cases, answers))
    index = together(beta, alpha, np.where(beta[0] < 0, -1, 1))
    found = DesignPoints(
        points,
        count=shaped(number, problem.shape),
        beta=shaped(index, problem.shape),
        pf=shaped(special.ndtr(-index), problem.shape),
        _random=names,
    )
    return found, np.where(np.isfinite(distance)[:, None], crossing, np.nan)


def together(beta: Array, alpha: Array, side: Array) -> Array:
    """The index of several design points. Where the median fails (`side` is -1) they are the
    nearest safe points, and it is the safe half-spaces that unite."""
    return side * half_spaces.union(side * beta, side * alpha)


def _distinct(beta: Array, alpha: Array) -> Array:
    """beta, with NaN for each point that repeats an earlier one or is negligible."""
    u, beta = -alpha * beta[:, None], beta.copy()
    for i in range(1, len(u)):
        near, alike = np.linalg.norm(u[:i] - u[i], axis=1) < _SAME, np.sum(alpha[:i] * alpha[i], 1)
        beta[i, (near & (alike > 0.9)).any(axis=0)] = np.nan
    log_p = special.log_ndtr(-np.abs(beta))
    return np.where(log_p > np.fmax.reduce(log_p) + np.log(_NEGLIGIBLE), beta, np.nan)
