"""Response-surface FORM, for a limit state that is expensive to evaluate.

A polynomial in the variables themselves is passed through a few runs of the model, FORM is run
on the polynomial, and the runs are repeated about the design point found until beta settles.
"""

from collections.abc import Collection, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from coastrel.checks import Array, count, positive, single, suggestion
from coastrel.progress import Progress
from coastrel.reliability.design_point import form, iteration
from coastrel.reliability.design_point.iteration import Answers, Settings
from coastrel.reliability.design_point.line_search import Tangent, dot
from coastrel.reliability.design_point.polynomial import Polynomial, Term, star, terms_of
from coastrel.reliability.model.batch import CASES_PROBED, Cases
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.model.system import System
from coastrel.reliability.results import SurfaceResult, shaped
from coastrel.reliability.running import solver

_ON_SURFACE = Settings(tolerance=1e-5, max_iterations=30, step=1e-6, line_search=True)
_ONE_BY_ONE = 64  # a round of so many runs spends none on probing an array call
_LONGEST_MOVE = 4.0  # of the centre, in standard deviations: a surface is not trusted beyond it


@solver
def response_surface(
    problem: Problem,
    *,
    order: int = 2,
    linear_in: Collection[str] = (),
    start: Mapping[str, Any] | None = None,
    spread: float = 0.3,
    tolerance: float = 1e-3,
    max_iterations: int = 20,
    progress: Progress = None,
) -> SurfaceResult:
    """Find each case's design point with few runs of the model, and count them.

    order      1 for a plane (n + 1 runs a surface); 2 for a quadratic with cross terms
               ((n + 1)(n + 2)/2 runs)
    linear_in  variables that need no square or cross term, such as the R of R - S(...)
    start      standard normal coordinates of the first centre, by name; default 0, the medians
    spread     of the runs about the centre, in standard deviations; raise it for a noisy model
    tolerance  on the change of beta, and on the distance from the centre to the model's own g = 0

    The search is local, as FORM's is: check it with `importance_sampling(problem, around=result)`.

    A variable in `linear_in` takes one run a surface. A round of up to 64 runs goes point by point,
    so that none is spent on probes; `calls` leaves out the few probes of a larger round. A plane's
    slopes are one-sided, so its beta is a little high on a curved surface. If a heavy-tailed load
    does nothing at its median, start in its tail, as with `start={"S": 3.5}`.
    """
    cases = Cases.of(problem, few=_ONE_BY_ONE)
    form.refuse_discrete("response_surface", problem)
    if isinstance(problem, System):
        raise TypeError(
            "response_surface fits one smooth limit state, not a system. Run it on each of "
            "problem.modes, or use cr.form or cr.assess on the whole."
        )
    names, (size,) = list(problem.random), cases.shape
    terms = _terms(names, order, linear_in)
    offsets = star(terms, len(names)) * single("spread", positive("spread", spread))
    tolerance = single("tolerance", positive("tolerance", tolerance))
    rounds = count("max_iterations", max_iterations) + 1
    u = form.starting_point(problem, start, size)
    answers, last = Answers(names, size, history=True), np.full((len(terms), size), np.nan)
    index, move, pace = np.arange(size), np.zeros_like(u), np.ones(size)
    for _ in range(rounds):
        active = cases[index]
        surface = _fit(active, u, terms, offsets)
        tangent, noisy = _design_point(active, surface, u)
        answers.record(index, tangent, dict(zip(names, surface.centre, strict=True)))
        answers.beta[index], answers.alpha[:, index] = tangent.beta, tangent.alpha
        last[:, index] = surface.expanded()
        wanted = -tangent.alpha * tangent.beta - u
        settled = np.abs(np.abs(tangent.beta) - np.sqrt(dot(u, u))) <= tolerance
        settled &= np.abs(tangent.margin) <= tolerance * tangent.steepness
        lost = ~np.isfinite(dot(wanted, wanted))
        status = np.where(tangent.steepness == 0, iteration.FLAT, iteration.UNDEFINED)
        status[~lost], status[noisy] = iteration.UNSETTLED, iteration.NOISY
        answers.status[index] = np.where(settled & ~lost, iteration.CONVERGED, status)
        stay = np.where(lost, move.any(axis=0), ~settled)
        # A centre that swings to and fro is slowed; one where the model fails is taken back.
        swinging = dot(wanted, move) < -0.5 * dot(move, move) / pace
        pace = np.where(swinging, pace / 2, np.minimum(1, 1.25 * pace))
        wanted *= np.minimum(pace, _LONGEST_MOVE / np.sqrt(dot(wanted, wanted)))
        u = u + np.where(lost, -move / 2, np.nan_to_num(wanted))
        move = np.where(lost, move / 2, np.nan_to_num(wanted))
        index, u, move, pace = index[stay], u[:, stay], move[:, stay], pace[stay]
        if not index.size:
            break
    result = form.form_result(problem, cases, answers)
    form.warn_unconverged("Response-surface FORM", result)
    last[:, answers.status != iteration.CONVERGED] = np.nan
    return SurfaceResult(
        **{field.name: getattr(result, field.name) for field in fields(result)},
        calls=shaped((answers.iterations + 1) * len(terms), problem.shape),
        surface={
            tuple(names[i] for i in term): shaped(coefficient, problem.shape)
            for term, coefficient in zip(terms, last, strict=True)
        },
    )


def _terms(names: list[str], order: int, linear_in: Collection[str]) -> list[Term]:
    if order not in (1, 2):
        raise ValueError(f"order is {order!r}, but it must be 1 (a plane) or 2 (a quadratic).")
    linear = [linear_in] if isinstance(linear_in, str) else list(linear_in)
    for name in linear:
        if name not in names:
            raise ValueError(
                f"linear_in names {name!r}, which is not random. " + suggestion(name, names)
            )
    curved = [i for i, name in enumerate(names) if order == 2 and name not in linear]
    return terms_of(len(names), curved)


def _fit(cases: Cases, u: Array, terms: list[Term], offsets: Array) -> Polynomial:
    """Run the model. The star is laid in normal space, so it stays within every law's range."""
    runs, shape = cases[:, None], (*cases.shape, len(terms))
    point = runs.physical(cases.correlate(u)[:, :, None] + offsets[:, None])
    x = np.array([np.broadcast_to(point[name], shape) for name in cases.random])
    return Polynomial.through(terms, x, runs.margin(point, shape, min(shape[0], CASES_PROBED)))


def _design_point(cases: Cases, surface: Polynomial, u: Array) -> tuple[Tangent, Any]:
    """The surface's tangent at the centre, but with its design point's alpha and beta; and
    the cases whose conditional laws are noisy.

    Far from its centre a quadratic may bend away from zero. Then its plane gives the point, or
    else the tangent does; at the true design point all three agree.
    """
    stand_in = surface.standing_in(cases)
    tangent = Tangent.at(stand_in, u, *stand_in.evaluate(u), _ON_SURFACE.step)
    todo = np.flatnonzero(np.isfinite(tangent.margin + tangent.steepness))
    noisy = todo[:0]
    for candidate in (stand_in, surface.plane().standing_in(cases)):
        if not todo.size:
            break
        found = iteration.search(candidate[todo], u[:, todo], _ON_SURFACE)
        good = found.status == iteration.CONVERGED
        tangent.beta[todo[good]] = found.beta[good]
        tangent.alpha[:, todo[good]] = found.alpha[:, good]
        noisy, todo = todo[found.status == iteration.NOISY], todo[~good]
    tangent.beta[noisy] = np.nan
    return tangent, noisy
