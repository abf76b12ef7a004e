"""The first-order reliability method, on a whole batch of cases at once."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from scipy import special

from coastrel.checks import Array, count, finite, positive, single, suggestion
from coastrel.progress import Progress
from coastrel.reliability.design_point.iteration import (
    CONVERGED,
    REASONS,
    Answers,
    Settings,
    importance,
    persistent_search,
)
from coastrel.reliability.design_point.system_form import cut_of, excuse_safe_modes, system_answers
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.model.system import SystemMargins
from coastrel.reliability.results import FormResult, SystemResult, shaped, which_cases
from coastrel.reliability.running import first_error, solver, warn

_HISTORY_CASES = 10_000


@solver
def form(
    problem: Problem,
    *,
    start: Mapping[str, Any] | None = None,
    tolerance: float = 1e-5,
    max_iterations: int = 100,
    step: float = 1e-6,
    line_search: bool = True,
    history: bool | None = None,
    progress: Progress = None,
) -> FormResult:
    """Find the design point of each case, and the reliability index of the plane tangent there.

    start        standard normal coordinates to start from, by name; default 0, the medians
    tolerance    on the distance left to the design point, in standard deviations
    step         of the finite differences, likewise; raise it and `tolerance` for a noisy model
    line_search  False gives the plain Hasofer-Lind / Rackwitz-Fiessler iteration
    history      keep every iteration; by default for batches of up to 10,000 cases
    progress     whether a long run shows a bar, or on which stream; by default if someone watches

    The search is local: it finds one design point, or one for each mode of a system. `assess`
    checks the answer.

    It takes Hasofer-Lind / Rackwitz-Fiessler steps under a line search, and adds BFGS curvature for
    cases that need more steps. Gradients are forward differences. Three guards keep it from a point
    that only looks like a design point:

    - The first step is turned aside by 0.3% of its length, so a symmetric problem cannot hold the
      search on a saddle. A linear limit state therefore takes two steps.
    - A variable that shows no slope at the point found is probed with a longer step, which catches
      a model that rounds.
    - A search that finds no slope to follow, as in 8 - U₁U₂, starts again from the nearest crossing
      on a fan of rays.

    A run that lasts over two seconds shows a bar in a terminal or in JupyterLab. `progress=False`
    hides it, and True shows it anywhere.
    """
    cases = Cases.of(problem)
    refuse_discrete("FORM", problem)
    settings = Settings(
        single("tolerance", positive("tolerance", tolerance)),
        count("max_iterations", max_iterations),
        single("step", positive("step", step)),
        line_search,
    )
    (size,) = cases.shape
    keep_history = size <= _HISTORY_CASES if history is None else history
    result = solve(problem, cases, starting_point(problem, start, size), settings, keep_history)
    warn_unconverged("FORM", result)
    return result


def solve(
    problem: Problem, cases: Cases, u: Array, settings: Settings, history: bool
) -> FormResult:
    """What `form` returns, with no warning."""
    cases = cases.probed() if cases.shape[0] > 1 else cases
    if not isinstance(cases.function, SystemMargins):
        return form_result(problem, cases, persistent_search(cases, u, settings, history))
    modes = {name: cases.using(function) for name, function in cases.function.modes.items()}
    own = {name: persistent_search(mode, u, settings, history) for name, mode in modes.items()}
    cut_sets = cases.function.cut_sets
    excuse_safe_modes(modes, own, cut_sets)
    cuts = {
        cut: cut_of([modes[name] for name in cut], [own[name] for name in cut], settings)
        for cut in cut_sets
    }
    needed = [name for name in modes if any(name in cut for cut in cut_sets)]
    answers = system_answers({name: own[name] for name in needed}, cuts)
    reason = REASONS[answers.status]
    for name in reversed(needed):
        failed = own[name].status != CONVERGED
        reason[failed] = f"in the mode {name!r}, " + REASONS[own[name].status[failed]]
    whole = form_result(problem, cases, answers)
    return SystemResult(
        **{f.name: getattr(whole, f.name) for f in fields(whole)}
        | {"reason": shaped(reason, problem.shape)},
        modes={name: form_result(problem, cases, answers) for name, answers in own.items()},
        _cuts=np.array([cut.centre for cut in cuts.values()]),
    )


def refuse_discrete(method: str, problem: Problem) -> None:
    """A search that follows slopes can do nothing with jumps."""
    if problem.discrete:
        raise ValueError(
            f"{method} follows the slope of the limit state, but {problem.discrete[0]!r} is "
            "discrete and moves in jumps. Use cr.assess or a sampler, fit a continuous "
            "distribution to it, or solve each of its values as a constant."
        )


def warn_unconverged(method: str, result: FormResult) -> None:
    """One warning for all the cases without an answer."""
    failed = ~np.ravel(result.converged)
    if failed.any():
        warn(
            f"{method} did not converge{which_cases(failed, np.shape(result.beta))}, so beta is "
            f"NaN: {np.ravel(result.reason)[failed][0]}.{first_error()}"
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


def form_result(problem: Problem, cases: Cases, answers: Answers) -> FormResult:
    """The answers in the batch's shape, and by name."""
    shape, converged = problem.shape, answers.status == CONVERGED
    beta, alpha = (np.where(converged, x, np.nan) for x in (answers.beta, answers.alpha))
    point = cases.physical(cases.correlate(np.where(np.isfinite(beta), -alpha * beta, 0)))
    missing = np.where(np.isfinite(beta), 0, np.nan)

    def by_name(values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: shaped(values.get(name, 0.0) + missing, shape) for name in problem.variables}

    return FormResult(
        beta=shaped(beta, shape),
        pf=shaped(special.ndtr(-beta), shape),
        converged=shaped(converged, shape),
        iterations=shaped(answers.iterations, shape),
        reason=shaped(REASONS[answers.status], shape),
        alpha=by_name(dict(zip(answers.names, alpha, strict=True))),
        importance=by_name(dict(zip(answers.names, importance(cases, alpha), strict=True))),
        design_point=by_name(point),
        _random=answers.names,
        _steps=answers.steps,
    )
