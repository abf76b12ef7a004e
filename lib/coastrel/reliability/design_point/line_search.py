"""One step of the search for the design point.

The first steps are Hasofer-Lind / Rackwitz-Fiessler's: to the point of the tangent plane that is
nearest the origin. They ignore curvature, so cases that outlast them learn it from the steps
taken (sequential quadratic programming with BFGS updates). Each step is halved until the merit
|u|²/2 + c|g| falls (Zhang and Der Kiureghian). The scale of g changes nothing.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from coastrel.checks import Array
from coastrel.reliability.model.batch import Cases, scattered
from coastrel.reliability.model.limit_state import Point

_HALVINGS = 30
_SHORT = 0.1  # standard deviations
_NUDGE = 0.003  # of the first step to one side, as a share of its length
_LEAST_CURVATURE = 0.05  # of the Lagrangian along a step; a plane has 1, a saddle less than 0
IDLE, _PROBE = 1e-4, 0.3  # a variable with a smaller alpha is probed this far to each side

# The inverse Hessian is I + Σ (a bᵀ + b aᵀ). Its axes: term, a or b, variable, case.
Metric = Array | None


def dot(a: Array, b: Array) -> Array:
    """The inner product over the variables, for each case."""
    return np.einsum("ij,ij->j", a, b)


@dataclass(frozen=True)
class Tangent:
    """The limit state, linearised at u."""

    u: Array
    margin: Array
    steepness: Array  # |∇g|
    alpha: Array
    beta: Array
    radius: Array  # |u|

    @classmethod
    def at(cls, cases: Cases, u: Array, point: Point, margin: Array, step: float) -> "Tangent":
        """By finite differences about u, where `cases.evaluate` gave `point` and `margin`."""
        slopes = cases.gradient(cases.correlate(u), point, margin, step)
        gradient = cases.uncorrelate_gradient(slopes)
        steepness = np.sqrt(dot(gradient, gradient))
        alpha = gradient / steepness
        beta = margin / steepness - dot(alpha, u)
        return cls(u, margin, steepness, alpha, beta, np.sqrt(dot(u, u)))

    def __getitem__(self, index: Any) -> "Tangent":
        return Tangent(*[field.take(index, axis=-1) for field in vars(self).values()])

    def arrived(self, tolerance: Array | float) -> Any:
        """Whether u lies on the surface, and on the surface's normal through the origin."""
        distance = self.margin / self.steepness
        on_surface = np.abs(distance) <= tolerance
        if not on_surface.any():
            return on_surface
        sideways = self.u + (self.beta - distance) * self.alpha
        on_normal = dot(sideways, sideways) <= tolerance**2 * np.maximum(1, self.beta**2)
        return on_surface & on_normal & np.isfinite(self.steepness)


def _times(metric: Array, vector: Array) -> Array:
    weights = np.einsum("tkic,ic->tkc", metric, vector)
    product = np.einsum("tkic,tkc->ic", metric, weights[:, ::-1])
    product += vector
    return product


def learn_curvature(metric: Metric, old: Tangent, new: Tangent) -> Array:
    """BFGS update of the inverse Hessian of the Lagrangian, from the step between two tangents.

    None stands for the identity. A case whose step met almost no curvature, or a negative one,
    starts afresh with long steps in that direction: it is on a ridge, or leaving a saddle.
    """
    known = 0 if metric is None else len(metric)
    updated = np.empty((known + 1, 2, *new.u.shape))
    s = np.subtract(new.u, old.u, out=updated[-1, 0])
    y = old.alpha * (-old.steepness / new.steepness)
    y += new.alpha
    y *= new.beta
    y += s
    ss, sy, hy = dot(s, s), dot(s, y), y if metric is None else _times(metric, y)
    other = np.multiply(s, 0.5 + 0.5 * dot(y, hy) / sy, out=updated[-1, 1])
    other -= hy
    other /= sy
    if metric is not None:
        updated[:-1] = metric
    if (lost := np.flatnonzero(~(sy > _LEAST_CURVATURE * ss))).size:
        updated[:-1, :, :, lost] = 0
        stretch = (1 / _LEAST_CURVATURE - 1) / 2
        other[:, lost] = np.nan_to_num(stretch * s[:, lost] / ss[lost])
    return updated


def next_point(
    cases: Cases, tangent: Tangent, metric: Metric, stride: Array, nudged: bool
) -> tuple[Array, Point, Array, Any]:
    """The next u, the variables and the margin there, and the cases that could not move, if any.

    `stride` is each case's shortest step so far, and is updated. A short step that is under half
    of it needs no test of merit: the search is closing in.

    A search that starts on a line of symmetry stays on it, and may end at a saddle. A `nudged`
    step leaves every such line, so that only a true minimum of the distance can attract it.
    """
    if metric is None:
        multiplier = tangent.beta
        direction = tangent.alpha * -multiplier
        direction -= tangent.u
    else:
        inward, direction = _times(metric, tangent.u), _times(metric, tangent.alpha)
        distance = tangent.margin / tangent.steepness
        multiplier = (distance - dot(tangent.alpha, inward)) / dot(tangent.alpha, direction)
        direction *= -multiplier
        direction -= inward
    length = np.sqrt(dot(direction, direction))
    if nudged:
        aside = scattered(len(direction), 1)
        aside = aside - tangent.alpha * (aside.T @ tangent.alpha)
        direction += aside * (_NUDGE * length / np.maximum(np.sqrt(dot(aside, aside)), 1e-9))
    if (length > 8).any():  # a nearly flat margin points to a plane far beyond any probability
        direction *= np.minimum(1, (8 + tangent.radius) / length)
    u = tangent.u + direction
    point, margin = cases.evaluate(u)
    better = (length < np.minimum(stride / 2, _SHORT)) & np.isfinite(margin)
    np.minimum(stride, length, out=stride)
    if better.all():
        return u, point, margin, None
    penalty = 2 * np.maximum(tangent.radius, np.abs(multiplier)) / tangent.steepness
    merit = tangent.radius**2 / 2 + penalty * np.abs(tangent.margin)
    better |= dot(u, u) / 2 + penalty * np.abs(margin) < merit
    if better.all():
        return u, point, margin, None

    retry = np.flatnonzero(~better)
    margin = margin.copy()
    for halving in range(_HALVINGS + 1):
        step = direction[:, retry] * (0.5**halving if halving < _HALVINGS else 0)
        trial = tangent.u[:, retry] + step
        if halving == 0:
            # On a curved surface a good step lands beside it; move back before giving up length.
            back, reach = margin[retry] / tangent.steepness[retry], np.sqrt(dot(step, step)) / 2
            back = np.where(np.isfinite(back), np.minimum(np.maximum(back, -reach), reach), 0)
            trial -= back * tangent.alpha[:, retry]
        moved, missed = cases[retry].evaluate(trial)
        u[:, retry], margin[retry] = trial, missed
        for name in cases.random:
            point[name][retry] = moved[name]
        if halving < _HALVINGS:
            retry = retry[~(dot(trial, trial) / 2 + penalty[retry] * np.abs(missed) < merit[retry])]
        if not retry.size:
            return u, point, margin, None
    stalled = np.zeros(cases.shape, dtype=bool)
    stalled[retry] = True
    return u, point, margin, stalled


def nearer_point(cases: Cases, tangent: Tangent) -> Array:
    """For each stationary point, a point beside it that is nearer to failure; else NaN.

    A variable can look idle and not be: at a saddle, as V is in R - V², or when rounding in the
    model swallows the finite difference. A long step along it shows both.
    """
    found = np.full_like(tangent.u, np.nan)
    for i, alpha in enumerate(tangent.alpha):
        idle = np.flatnonzero(np.abs(alpha) < IDLE)
        for step in (-_PROBE, _PROBE) if idle.size else ():
            beside = tangent[idle]
            beside.u[i] += step
            change = (cases[idle].evaluate(beside.u)[1] - beside.margin) / beside.steepness
            nearer = np.hypot(beside.beta + change, step) < np.abs(beside.beta) - IDLE
            found[:, idle[nearer]] = beside.u[:, nearer]
    return found
