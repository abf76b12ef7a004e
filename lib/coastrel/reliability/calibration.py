"""Code calibration: the safety factors that bring a whole set of designs to a target reliability.

Both functions take `redesign`, which is given factors and returns the Problem of every case
designed with exactly those factors. It must broadcast: trial factors arrive as columns.

They work with FORM from the medians, and then search the design found for other design points.
If those add to Pf, they work again, with the index of all the points together.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from coastrel.checks import Array, common_shape, finite, not_negative, positive, single
from coastrel.progress import Progress
from coastrel.reliability.design_point.form import refuse_discrete, solve
from coastrel.reliability.design_point.iteration import Settings
from coastrel.reliability.design_point.multiple_points import as_points
from coastrel.reliability.design_point.wide_search import SAME, UNFINISHED, search_widely
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.results import FormResult, warn_where, which_cases
from coastrel.reliability.running import first_error, solver

_MATTERS = 1.1  # the Pf of all the design points, over FORM's
_STEP = 1e-4  # of the finite differences in a factor
_ATTEMPTS = 4  # SLSQP can stall within rounding of the constraint; it is then started beside it
_CLEARANCE = 1e-6  # above the target, so that the optimiser's rounding leaves no case below it
_SLACK = 0.01  # scales the constraint, or SLSQP spends all its steps on the last 1e-10 of beta


@dataclass(frozen=True, eq=False)
class Calibration:
    """The calibrated factors by name, the objective there, and each redesigned case's beta."""

    factors: dict[str, float]
    objective: float
    beta: Array


def _solved(problem: Problem, widely: bool = False) -> FormResult:
    """FORM's result. Solved `widely`, it is that of the nearest design point, with the beta and
    pf of all the points."""
    cases = Cases.of(problem)
    refuse_discrete("Calibration", problem)
    if widely:
        points = as_points(problem, cases, search_widely(cases))
        result = replace(points.points[0], beta=points.beta, pf=points.pf)
    else:
        medians = np.zeros((len(cases.random), *cases.shape))
        result = solve(problem, cases, medians, Settings(), history=False)
    if not np.all(result.converged):
        failed = ~np.ravel(result.converged)
        raise ValueError(
            f"FORM failed on a redesign{which_cases(failed, problem.shape)}: "
            f"{np.ravel(result.reason)[failed][0]}. The target may be out of that case's reach."
            + first_error()
        )
    return result


def _passes(problem: Problem, beta: Any, widely: bool) -> bool:
    """Check the design found. It does not pass if solving it widely would change its Pf."""
    found, beta = search_widely(Cases.of(problem)), np.ravel(beta)
    more = special.ndtr(-found.joint_beta()) > _MATTERS * special.ndtr(-beta)
    corners = any(len(cut) > 1 for cut in getattr(problem, "cut_sets", ()))
    if more.any() and not widely and not corners:
        return False
    limit = _solved(problem)._planes()[0] if corners else found.beta
    nearer = found.nearest_crossing() < np.fmin.reduce(np.abs(limit)) - SAME
    for flags, doubt in (
        (found.unfinished, UNFINISHED),
        (nearer & (beta > 0), "The design found fails nearer to its medians than FORM says{}"),
    ):
        warn_where(
            flags, problem.shape, f"{doubt}, so it may miss the target. Use cr.assess on it."
        )
    return True


@solver
def factor_for_target(
    redesign: Callable[[Array], Problem],
    target: ArrayLike,
    start: ArrayLike = 1.0,
    *,
    progress: Progress = None,
) -> tuple[Array, FormResult]:
    """Each case's own positive factor that gives it beta = `target`, and FORM's result there.

    All cases advance together by the secant method. `target` broadcasts against the batch. If
    FORM misses design points that matter, the result is the nearest one's, with the beta and pf
    of all of them together.

    The search for those other points costs about 1,000 evaluations a case, and they matter if they
    add over 10% to FORM's Pf. There is a warning if the design fails nearer to its medians than any
    design point, as at a jump.
    """
    target, factor = finite("target", target), positive("start", start)
    for widely in (False, True):
        factor, result = _secant(redesign, target, factor, widely)
        if _passes(redesign(factor), result.beta, widely):
            break
    return factor[()], result


def _secant(
    redesign: Callable[[Array], Problem], target: Array, start: Array, widely: bool
) -> tuple[Array, FormResult]:
    miss = _solved(redesign(start), widely).beta - target
    factor, step = start + np.zeros(np.shape(miss)), np.full(np.shape(miss), 0.05)
    for _ in range(40):
        factor = factor * np.exp(step)
        result = _solved(redesign(factor), widely)
        miss, before = result.beta - target, miss
        unsettled = np.abs(miss) > _CLEARANCE
        if not unsettled.any():
            return factor, result
        step = np.where(unsettled, np.clip(step * miss / (before - miss), -0.5, 0.5), 0)
    raise ValueError(
        f"No factor gives the target{which_cases(unsettled.ravel(), unsettled.shape)}. Check that "
        "beta changes with the factor, and that the scatter of the resistance allows this target."
    )


def calibration_objective(
    beta: ArrayLike,
    target: float,
    factors: Mapping[str, ArrayLike],
    own_factors: Mapping[str, ArrayLike],
    weights: tuple[float, float] = (1.0, 1.0),
) -> Array:
    """The mean over the cases (last axis) of w1 (beta - target)² + w2 Σ (factor - own factor)²."""
    off_factor = sum(np.subtract(factors[name], own) ** 2 for name, own in own_factors.items())
    return np.mean(weights[0] * np.subtract(beta, target) ** 2 + weights[1] * off_factor, axis=-1)


@solver
def calibrate(
    redesign: Callable[..., Problem],
    target: float,
    own_factors: Mapping[str, ArrayLike],
    *,
    weights: tuple[float, float] = (1.0, 1.0),
    constrained: bool = True,
    progress: Progress = None,
) -> Calibration:
    """One set of factors for all the cases, minimising `calibration_objective`.

    own_factors  for each keyword of `redesign`, the factor that each case would choose alone
    weights      on the misses in beta, and on the misses in the factors
    constrained  whether every case must reach beta >= target

    Round a load factor up and a strength-reducing factor down, or the constraint is lost.

    The objective is the mean of w1 (beta - target)² + w2 Σ (factor - own factor)². SLSQP minimises
    it between half and twice the own factors. An optimum that cannot be found is an error, never a
    result. The design is checked for other design points as in `factor_for_target`.
    """
    target = single("target", target)
    own = {name: positive(f"The own factor {name!r}", v) for name, v in own_factors.items()}
    cases = common_shape({name: np.atleast_1d(v).shape for name, v in own.items()})
    if len(cases) != 1:
        raise ValueError("own_factors must give each factor a list with one value for each case.")
    checked = not_negative("weights", weights)
    if checked.shape != (2,) or not checked.any():
        raise ValueError(f"weights is {weights!r}, but it must be two numbers, not both zero.")
    for widely in (False, True):
        best = _optimum(redesign, target, own, weights, constrained, widely)
        factors = {name: np.full((1, 1), factor) for name, factor in best.factors.items()}
        if _passes(redesign(**factors), best.beta, widely):
            break
    return best


def _optimum(
    redesign: Callable[..., Problem],
    target: float,
    own: dict[str, Array],
    weights: tuple[float, float],
    constrained: bool,
    widely: bool,
) -> Calibration:
    from scipy import optimize  # here, to keep `import coastrel` quick

    (cases,) = np.broadcast_shapes((1,), *(v.shape for v in own.values()))
    stencil = _STEP * np.vstack([np.zeros(len(own)), np.eye(len(own)), -np.eye(len(own))])
    known: dict[bytes, tuple[Array, Array]] = {}

    def trial(x: Array) -> tuple[Array, Array]:
        """The objective and the betas at x and its neighbours, from one batch."""
        if x.tobytes() not in known:
            factors = dict(zip(own, (x + stencil).T[:, :, None], strict=True))
            beta = _solved(redesign(**factors), widely).beta
            if np.shape(beta) != (len(stencil), cases):
                raise ValueError(
                    f"For {len(stencil)} trial factors and {cases} cases, redesign gave a batch "
                    f"of shape {np.shape(beta)}. It must use the factors, and have one case for "
                    "each of own_factors."
                )
            cost = calibration_objective(beta, target, factors, own, weights)
            known[x.tobytes()] = cost, beta
        return known[x.tobytes()]

    def slope(values: Array) -> Array:
        ahead, behind = np.split(values[1:], 2)
        return ((ahead - behind) / (2 * _STEP)).T

    constraint: Any = {
        "type": "ineq",
        "fun": lambda x: _SLACK * (trial(x)[1][0] - target - _CLEARANCE),
        "jac": lambda x: _SLACK * slope(trial(x)[1]),
    }
    start, scale = np.array([v.mean() for v in own.values()]), np.sum(weights)
    low, high = np.array([(v.min() / 10, v.max() * 10) for v in own.values()]).T
    for _ in range(_ATTEMPTS):
        best = optimize.minimize(
            lambda x: (trial(x)[0][0] / scale, slope(trial(x)[0]) / scale),
            start,
            jac=True,
            method="SLSQP",
            bounds=optimize.Bounds(low, high),
            constraints=[constraint] if constrained else [],
            options={"ftol": 1e-10},
        )
        cost, beta = (values[0] for values in trial(best.x))
        inside = np.all((low + _STEP < best.x) & (best.x < high - _STEP))
        if inside and best.success and not (constrained and beta.min() < target):
            return Calibration(dict(zip(own, best.x.tolist(), strict=True)), float(cost), beta)
        start = np.clip(1.01 * best.x, low, high)
    raise ValueError(
        f"The calibration for beta = {target:g} found no optimum within ten times the "
        f"cases' own factors ({best.message}; lowest beta {beta.min():.3f}). Check own_factors, "
        "and that every case can reach the target."
    )
