"""The first-order reliability method, on a whole batch of cases at once."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from coastrel.checks import Array, count, finite, positive, suggestion
from coastrel.reliability.cases import Cases, Point
from coastrel.reliability.problem import Problem
from coastrel.reliability.results import FormResult, ReliabilityWarning, shaped, which_cases
from coastrel.reliability.search import (
    IDLE,
    Tangent,
    dot,
    learn_curvature,
    nearer_point,
    next_point,
)

_BLOCK = 300_000  # cases × variables² iterated together: bounds the memory
_PLAIN_STEPS = 2  # taken before curvature is learnt: early steps say little about the surface
_HISTORY_CASES = 10_000
_SEARCHES = 4  # a search that ends at a saddle is started again beside it

CONVERGED, UNDEFINED, FLAT, _STALLED, UNSETTLED, _FAR_SIDE, _NOT_NEAREST = range(7)
REASONS = np.array(
    [
        "",
        "the limit state is NaN or infinite at or beside the point reached; check its domain",
        "the limit state is flat at the point reached; it may never fail, or try another start=",
        "no step comes nearer to failure; the limit state may never fail, or be kinked or noisy",
        "the iterations ran out; look at the result's history, or raise max_iterations=",
        "the point found lies on the far side of the failure region; try another start=",
        "a variable acts on the limit state but shows no slope; if it is rounded, raise step=",
    ],
    dtype=object,
)


@dataclass(frozen=True)
class Settings:
    """The options of `form`."""

    tolerance: float
    max_iterations: int
    step: float
    line_search: bool


class Answers:
    """Each case's answer, filled in as it leaves the iteration."""

    def __init__(self, names: list[str], size: int, history: bool) -> None:
        self.names = names
        self.beta = np.full(size, np.nan)
        self.alpha = np.full((len(names), size), np.nan)
        self.importance = self.alpha.copy()
        self.status = np.full(size, UNSETTLED, dtype=np.int8)
        self.iterations = np.full(size, -1)
        self.steps: list[dict[str, Any]] | None = [] if history else None

    def accept(self, index: Any, tangent: Tangent, slopes: Array) -> None:
        self.beta[index], self.alpha[:, index] = tangent.beta, tangent.alpha
        self.importance[:, index] = slopes / np.sqrt(dot(slopes, slopes))

    def record(self, index: Any, tangent: Tangent, point: Point) -> None:
        self.iterations[index] += 1
        if self.steps is not None:
            self.steps.append(
                {"case": index, "iteration": self.iterations[index]}
                | {"beta": tangent.beta, "margin": tangent.margin}
                | {f"alpha_{name}": a for name, a in zip(self.names, tangent.alpha, strict=True)}
                | {f"x_{name}": point[name] for name in self.names}
            )


def form(
    problem: Problem,
    *,
    start: Mapping[str, Any] | None = None,
    tolerance: float = 1e-5,
    max_iterations: int = 100,
    step: float = 1e-6,
    line_search: bool = True,
    history: bool | None = None,
) -> FormResult:
    """Find the design point of each case, and the reliability index of the plane tangent there.

    start        standard normal coordinates to start from, by name; default 0, the medians
    tolerance    on the distance left to the design point, in standard deviations
    step         of the finite differences, likewise; raise it and `tolerance` for a noisy model
    line_search  False gives the plain Hasofer-Lind / Rackwitz-Fiessler iteration
    history      keep every iteration; by default for batches of up to 10,000 cases

    The search is local: it finds one design point. Check the answer by sampling.
    """
    cases = Cases.of(problem)
    settings = Settings(
        float(positive("tolerance", tolerance)),
        count("max_iterations", max_iterations),
        float(positive("step", step)),
        line_search,
    )
    (size,) = cases.shape
    keep_history = size <= _HISTORY_CASES if history is None else history
    with np.errstate(all="ignore"):
        answers = design_points(cases, starting_point(problem, start, size), settings, keep_history)
        result = form_result(problem, cases, answers)
    warn_unconverged("FORM", answers, problem)
    return result


def design_points(cases: Cases, u: Array, settings: Settings, history: bool = False) -> Answers:
    """Search every case from its column of u, silently."""
    u, (size,) = u.copy(), cases.shape
    answers = Answers(list(cases.random), size, history)
    width = max(1, _BLOCK // len(u) ** 2)
    for first in range(0, size, width):
        index = np.arange(first, min(first + width, size))
        for _ in range(_SEARCHES):
            u[:, index] = _search(cases[index], u[:, index], index, settings, answers)
            index = index[answers.status[index] == _NOT_NEAREST]
            if not index.size:
                break
    return answers


def warn_unconverged(method: str, answers: Answers, problem: Problem) -> None:
    """One warning for all the cases without an answer, addressed to the solver's caller."""
    failed = answers.status != CONVERGED
    if failed.any():
        warnings.warn(
            f"{method} did not converge{which_cases(failed, problem.shape)}, so beta is NaN: "
            f"{REASONS[answers.status[failed][0]]}.",
            ReliabilityWarning,
            stacklevel=3,
        )


def starting_point(problem: Problem, start: Mapping[str, Any] | None, size: int) -> Array:
    """The user's `start` as one column of u for each case."""
    start = {} if start is None else start
    if not isinstance(start, Mapping):
        raise TypeError(f'start is {start!r}, but it must map names to numbers: {{"S": 1.5}}.')
    names = list(problem.random)
    u = np.zeros((len(names), size))
    for name, value in start.items():
        if name not in names:
            raise ValueError(
                f"start names {name!r}, which is not random. " + suggestion(name, names)
            )
        value = finite(f"The start of {name!r}", value)
        try:
            u[names.index(name)] = np.broadcast_to(value, problem.shape).ravel()
        except ValueError:
            raise ValueError(
                f"The start of {name!r} has shape {value.shape}, but it must be one number or "
                f"have the batch's shape {problem.shape}."
            ) from None
    return u


def _search(cases: Cases, u: Array, index: Any, settings: Settings, answers: Answers) -> Array:
    """Iterate one block, dropping each case as it ends. Returns where to start again, if needed."""
    restart, block = np.zeros_like(u), index
    answers.status[index] = UNSETTLED
    point, margin = cases.evaluate(u)
    at_median = cases.evaluate(0 * u)[1] if u.any() else margin
    previous: Tangent | None = None
    metric: Array | None = None
    stalled = np.zeros(len(index), dtype=bool)
    for iteration in range(settings.max_iterations + 1):
        slopes = cases.gradient(cases.correlate(u), point, margin, settings.step)
        tangent = Tangent.at(u, margin, cases.uncorrelate_gradient(slopes))
        answers.record(index, tangent, point)
        # Noise can stall the last steps. Beta's error is of second order, so it is good by then.
        arrived = tangent.arrived(np.where(stalled, settings.tolerance**0.5, settings.tolerance))
        leaving = arrived | stalled | ~np.isfinite(tangent.beta + tangent.steepness)
        if leaving.any():
            status = np.where(tangent.steepness == 0, FLAT, UNDEFINED)
            status[stalled] = _STALLED
            status[arrived] = CONVERGED
            status[arrived & (np.sign(at_median) * tangent.beta < -settings.tolerance)] = _FAR_SIDE
            done = np.flatnonzero(status == CONVERGED)
            found = tangent[done]
            if (np.abs(found.alpha) < IDLE).any():
                beside = nearer_point(cases[done], found)
                status[done[~np.isnan(beside[0])]] = _NOT_NEAREST
                restart[:, np.searchsorted(block, index[done])] = beside
            answers.accept(index[done], found, slopes[:, done])
            answers.status[index[leaving]] = status[leaving]
            if leaving.all():
                break
            stay = np.flatnonzero(~leaving)
            cases, tangent, index, at_median = (
                cases[stay],
                tangent[stay],
                index[stay],
                at_median[stay],
            )
            previous = previous[stay] if previous else None
            metric = None if metric is None else metric.take(stay, axis=-1)
        if previous:
            metric = learn_curvature(metric, previous, tangent)
        u, point, margin, stalled = next_point(cases, tangent, metric, settings.line_search)
        previous = tangent if settings.line_search and iteration >= _PLAIN_STEPS else None
    return restart


def form_result(problem: Problem, cases: Cases, answers: Answers) -> FormResult:
    """The answers in the batch's shape, and by name."""
    shape, converged = problem.shape, answers.status == CONVERGED
    beta = np.where(converged, answers.beta, np.nan)
    point = cases.physical(cases.correlate(np.where(converged, -answers.alpha * beta, 0)))

    def by_name(random: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: shaped(np.where(converged, random.get(name, 0.0), np.nan), shape)
            for name in problem.variables
        }

    return FormResult(
        beta=shaped(beta, shape),
        pf=shaped(special.ndtr(-beta), shape),
        converged=shaped(converged, shape),
        iterations=shaped(answers.iterations, shape),
        reason=shaped(REASONS[answers.status], shape),
        alpha=by_name(dict(zip(answers.names, answers.alpha, strict=True))),
        importance=by_name(dict(zip(answers.names, answers.importance, strict=True))),
        design_point=by_name(point),
        _random=answers.names,
        _steps=answers.steps,
    )
