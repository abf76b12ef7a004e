"""All the design points that matter, as results; and the doubts that their search leaves."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from coastrel.checks import Array, count
from coastrel.progress import Progress
from coastrel.reliability.design_point.form import form_result, refuse_discrete, warn_unconverged
from coastrel.reliability.design_point.iteration import ABSENT, CONVERGED, Answers
from coastrel.reliability.design_point.wide_search import SAME, UNFINISHED, Found, search_widely
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.model.system import System
from coastrel.reliability.results import FormResult, Table, shaped, stacked, warn_where
from coastrel.reliability.running import solver

if TYPE_CHECKING:
    import pandas as pd

_BEYOND = 0.1  # a region must reach on until only this share of its half-space is left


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


@solver
def design_points(
    problem: Problem, *, starts: int | None = None, progress: Progress = None
) -> DesignPoints:
    """Find every design point that matters, and the first-order Pf of them together.

    Rays from the median find where the limit state is crossed. FORM starts from the medians and
    from up to `starts` of those crossings: by default 12, and more for as long as they find new
    points. A point under 1e-4 times as likely as the nearest is dropped. No finite search can
    prove that it has found them all.

    The first rays are the axes and 64 others, and FORM starts from the nearest crossings that are
    well apart. If that finds three points or more, ever wider fans of rays follow, up to about 300
    points. There is a warning if the search stopped while still finding points; if a ray crossed
    nearer than any point found, as happens at a kink or a jump; if the failure region ends just
    past a point; and if a series system fails at its medians.
    """
    cases = Cases.of(problem)
    refuse_parallel("design_points", problem)
    refuse_discrete("design_points", problem)
    found = search_widely(cases, starts=None if starts is None else count("starts", starts))
    points = as_points(problem, cases, found)
    warn_unconverged("The search for design points", points.points[0])
    warn_of_doubts(problem, cases, found)
    return points


def as_points(problem: Problem, cases: Cases, found: Found) -> DesignPoints:
    """The search's points in the batch's shape, and by name."""
    names, number, points = list(cases.random), np.sum(~np.isnan(found.beta), axis=0), []
    for rank, row in enumerate(zip(found.beta, found.alpha, found.iterations, strict=True)):
        answers = Answers(names, len(number))
        answers.beta, answers.alpha, answers.iterations = row
        answers.status = np.where(rank < number, CONVERGED, np.where(number, ABSENT, found.status))
        points.append(form_result(problem, cases, answers))
    index = found.joint_beta()
    return DesignPoints(
        points,
        count=shaped(number, problem.shape),
        beta=shaped(index, problem.shape),
        pf=shaped(special.ndtr(-index), problem.shape),
        _random=names,
    )


def planes_of(problem: Problem, around: FormResult | DesignPoints) -> tuple[Array, Array]:
    """beta (point, case) and alpha (point, variable, case) of a result that fits the problem."""
    if (
        not isinstance(around, FormResult | DesignPoints)
        or around._random != list(problem.random)
        or np.shape(around.beta) != problem.shape
    ):
        raise ValueError(
            f"around must be a FORM result with the random variables {list(problem.random)} "
            f"and the shape {problem.shape}. Leave it out to have this problem searched."
        )
    return around._planes()


def refuse_parallel(method: str, problem: Problem) -> None:
    """The design point of modes that fail together is a corner, which has no tangent."""
    if isinstance(problem, System) and any(len(cut) > 1 for cut in problem.cut_sets):
        raise ValueError(
            f"{method} needs a smooth limit state, but parallel modes meet at a corner. "
            "Use cr.form or cr.assess on this system."
        )


def warn_of_doubts(problem: Problem, cases: Cases, found: Found) -> None:
    """Where the half-spaces are not the failure region."""
    beta, alpha = found.beta, found.alpha
    nearer = found.nearest_crossing() < np.abs(beta[0]) - SAME
    side = np.where(beta < 0, -1, 1)
    past = -side * special.ndtri_exp(special.log_ndtr(-np.abs(beta)) + np.log(_BEYOND))
    u = np.nan_to_num(-alpha * past[:, None]).transpose(1, 2, 0)
    margin = cases.sample(u).T
    ends = np.where(side > 0, margin >= 0, margin < 0) & ~np.isnan(beta)
    corner = (beta[0] < 0) & (isinstance(problem, System) and len(problem.modes) > 1)
    for flags, doubt in (
        (found.unfinished, UNFINISHED),
        (nearer, "The limit state is crossed nearer than any design point{}, as at a kink or jump"),
        (ends.any(axis=0), "The limit state is crossed again just past a design point{}"),
        (corner, "The system fails at its medians{}, and is safe only where all its modes are"),
    ):
        warn_where(flags, problem.shape, f"{doubt}, so Pf may be far off. Use cr.assess.")
