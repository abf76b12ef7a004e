"""The second-order reliability method: a paraboloid in place of FORM's plane.

Its probability is an exact Fourier integral (Tvedt 1990), taken through the saddle point. Unlike
the asymptotic formulas, it exists for any curvature and either sign of beta.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from coastrel.checks import Array, positive, single
from coastrel.progress import Progress
from coastrel.reliability.design_point import multiple_points
from coastrel.reliability.design_point.form import refuse_discrete, warn_unconverged
from coastrel.reliability.design_point.multiple_points import DesignPoints
from coastrel.reliability.design_point.wide_search import search_widely, together
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.results import (
    FormResult,
    SystemResult,
    Table,
    shaped,
    warn_where,
)
from coastrel.reliability.running import solver

if TYPE_CHECKING:
    import pandas as pd

_NUMBERS = 2_000_000  # held at a time
_NODES = 200
_MISFIT = 0.5  # standard deviations; it would change Pf there by a factor of about exp(beta/2)
_HUGGING = 0.2  # 1 + beta × curvature is 1 for a plane, and 0 for a sphere about the origin


@dataclass(frozen=True, repr=False, eq=False)
class SormResult(Table):
    """The result of `sorm`. A case with no answer holds NaN, and was warned of.

    pf, beta    over all the design points, and -Φ⁻¹(pf)
    count       how many design points that is
    form        the nearest of them
    curvatures  its principal curvatures, rising along the last axis; a positive one lowers Pf
    breitung    Breitung's Φ(-beta) Π (1 + beta × curvature)^-½ for that point alone
    """

    beta: Any
    pf: Any
    converged: Any
    count: Any
    form: FormResult
    curvatures: Array
    breitung: Any

    def _columns(self) -> dict[str, Any]:
        columns = {key: getattr(self, key) for key in ("beta", "pf", "count", "breitung")}
        return columns | {"form_beta": self.form.beta, "form_pf": self.form.pf}

    def _summary(self) -> "tuple[str, pd.DataFrame]":
        if np.ndim(self.beta):
            return f"SORM: {np.sum(self.converged)} of {np.size(self.beta)} cases", self.to_frame()
        answer = f"beta = {self.beta:.4f}, Pf = {self.pf:.4g}" if self.converged else "no answer"
        return f"SORM: {answer}", self.to_frame()


@solver
def sorm(
    problem: Problem,
    *,
    around: FormResult | DesignPoints | None = None,
    step: float = 0.01,
    progress: Progress = None,
) -> SormResult:
    """Correct FORM for the curvature at each design point, and unite the points.

    around  a result of `form` or `design_points`; by default all the design points are sought
    step    of the second differences, in standard deviations; raise it for a noisy model

    With n variables a point costs n² + n + 1 evaluations. `assess` checks the answer.

    A paraboloid is fitted at each point and integrated exactly. With `around=form(problem)` this is
    the textbook method on one point. There is a warning when the surface hugs a sphere about the
    origin (1 + beta × curvature < 0.2), or is half a standard deviation off the paraboloid beside
    the point.
    """
    cases, step = Cases.of(problem), single("step", positive("step", step))
    multiple_points.refuse_parallel("sorm", problem)
    refuse_discrete("sorm", problem)
    if around is None or isinstance(around, SystemResult):
        found = search_widely(cases)
        multiple_points.warn_of_doubts(problem, cases, found)
        around = multiple_points.as_points(problem, cases, found)
    beta, alpha = multiple_points.planes_of(problem, around)
    at = np.nonzero(~np.isnan(beta))
    curvatures = np.full((*beta.shape, len(cases.random) - 1), np.nan)
    corrected, misfit = np.full((2, *beta.shape), np.nan)
    width = max(1, _NUMBERS // (len(cases.random) * max(len(cases.random) ** 2, 2 * _NODES)))
    for first in range(0, len(at[0]), width):
        point, case = block = at[0][first : first + width], at[1][first : first + width]
        fit = _paraboloid(cases[case], beta[block], alpha[point, :, case], step)
        curvatures[block], misfit[block] = fit
        corrected[block] = paraboloid_index(beta[block], curvatures[block])
    undefined = (np.isnan(corrected) != np.isnan(beta)).any(axis=0)
    index = together(corrected, alpha, np.where(beta[0] < 0, -1, 1))
    index[undefined] = np.nan
    room = 1 + beta[:, :, None] * curvatures
    rare = special.ndtr(-np.abs(beta[0])) / np.sqrt(room[0]).prod(axis=-1)
    nearest = around.points[0] if isinstance(around, DesignPoints) else around
    warn_unconverged("SORM's search for a design point", nearest)
    for cases_hit, trouble in (
        (undefined, "The limit state is NaN or infinite beside a design point{}, so beta is NaN"),
        (
            (room < _HUGGING).any(axis=(0, 2)),
            "The limit state curves round the origin almost like a sphere{}, so no point stands "
            "for it: Pf may be far off, and Breitung's formula may not exist",
        ),
        (
            (misfit > _MISFIT).any(axis=0),
            "The limit state soon leaves the paraboloid of a design point{}, so Pf may be far off",
        ),
    ):
        warn_where(cases_hit, problem.shape, f"{trouble}. Use cr.assess.")
    return SormResult(
        beta=shaped(index, problem.shape),
        pf=shaped(special.ndtr(-index), problem.shape),
        converged=shaped(~np.isnan(index), problem.shape),
        count=shaped(np.sum(~np.isnan(beta), axis=0), problem.shape),
        form=nearest,
        curvatures=curvatures[0].reshape(*problem.shape, len(cases.random) - 1),
        breitung=shaped(np.where(beta[0] < 0, 1 - rare, rare), problem.shape),
    )


def _paraboloid(cases: Cases, beta: Array, alpha: Array, step: float) -> tuple[Array, Array]:
    """The curvatures, by central differences in the tangent plane; and how far the limit state is
    from the paraboloid, a standard deviation to each side. alpha has a row a case."""
    sides = alpha.shape[1] - 1
    if not sides:
        return np.empty((len(beta), 0)), np.zeros(len(beta))
    along = np.linalg.qr(alpha[:, :, None], mode="complete").Q[:, :, 1:]
    i, j = np.triu_indices(sides, 1)
    moves = step * np.concatenate([alpha[:, :, None], along, along[..., i] + along[..., j]], axis=2)
    point = -(alpha * beta[:, None])[:, :, None]
    u = np.concatenate([point, point + moves, point - moves], axis=2)
    centre, ahead, behind = np.split(cases.sample(u.swapaxes(0, 1)), [1, 1 + moves.shape[2]], 1)
    steepness = (ahead[:, :1] - behind[:, :1]) / (2 * step)
    bend = (ahead + behind - 2 * centre)[:, 1:] / (step**2 * steepness)
    defined = np.all(np.isfinite(bend), axis=1, keepdims=True)
    hessian = np.zeros((len(beta), sides, sides))
    hessian[:, range(sides), range(sides)] = bend[:, :sides]
    hessian[:, j, i] = (bend[:, sides:] - bend[:, i] - bend[:, j]) / 2  # eigh reads this half
    curvatures, axes = np.linalg.eigh(np.where(defined[:, :, None], hessian, 0))
    reach = np.maximum(1 + beta[:, None] * curvatures, 1)[:, None] ** -0.5  # of the failures there
    lifted = point - alpha[:, :, None] * curvatures[:, None] * reach**2 / 2
    u = np.concatenate([lifted + way * reach * (along @ axes) for way in (1, -1)], axis=2)
    misfit = np.fmax.reduce(np.abs(cases.sample(u.swapaxes(0, 1)) / steepness), axis=1)
    return np.where(defined, curvatures, np.nan), misfit


def paraboloid_index(beta: Array, curvatures: Array) -> Array:
    """-Φ⁻¹ of P(U > beta + ½ Σ curvature × V²), with U and each V standard normal."""
    side = np.where(beta + curvatures.sum(axis=1) / 2 < 0, -1.0, 1.0)  # integrate the rarer side
    beta, k = (side * beta)[:, None], (side[:, None] * curvatures)[:, None]

    def log_integrand(t: Any) -> Any:
        return t * t / 2 - t * beta - np.log(t) - np.log(1 + k * t[:, :, None]).sum(axis=2) / 2

    # Its least value on the real axis, between the pole at zero and the first branch point.
    low = np.zeros_like(beta)
    high = np.minimum(np.abs(beta) + np.sqrt(k.shape[2]) + 2, 1 / np.max(-k, 2, initial=1e-9))
    for _ in range(40):
        t = (low + high) / 2
        leaning = k / (1 + k * t[:, :, None])
        rising = t - beta - 1 / t - leaning.sum(axis=2) / 2 > 0
        low, high = np.where(rising, low, t), np.where(rising, t, high)
    width = (1 + 1 / t**2 + (leaning**2).sum(axis=2) / 2) ** -0.5
    pace = np.arcsinh(9 / width) / _NODES  # up the line; the integrand falls as exp(-s²/2)
    x = pace * (np.arange(_NODES) + 0.5)
    peak = log_integrand(t)
    values = np.exp(log_integrand(t + 1j * width * np.sinh(x)) - peak).real
    integral = np.sum(values * width * np.cosh(x) * pace, axis=1) / np.pi
    return -side * special.ndtri_exp(peak[:, 0] + np.log(integral))
