"""FORM from many well-separated starts, for as long as new starts find new design points."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from coastrel.checks import Array
from coastrel.reliability.design_point import half_spaces
from coastrel.reliability.design_point.iteration import CONVERGED, Settings, search
from coastrel.reliability.design_point.ray_search import RAYS, Fan, drawn_in
from coastrel.reliability.model.batch import Cases

Planes = tuple[Array, Array]  # beta (point, case) and alpha (point, variable, case)

SAME = 0.05  # two points this near, in standard deviations, are one
MOST = 300  # points a case
UNFINISHED = "The search was still finding new ways to fail when it stopped{}"
_FIRST = {False: (12, RAYS), True: (4, 12)}  # starts and scattered rays, by `thrifty`
_FAR = np.array([8.0])
_ROUNDS = 5
_NEGLIGIBLE = 1e-4  # a point's probability over that of the nearest
_GAIN = 0.01  # a round that adds less to the points' probability is the last
_NEIGHBOUR = 2.0  # a new point so near to a known one, in standard deviations, is no gain


@dataclass
class Found:
    """Each case's distinct design points, nearest first, and NaN where it has no more."""

    beta: Array
    alpha: Array
    iterations: Array
    crossing: Array  # (point, variable, case): the nearest rays' points just past the limit state
    status: Any  # of FORM from the medians, if that was run
    unfinished: Any  # whether new starts were still finding new points

    def joint_beta(self) -> Array:
        """Of all the points' half-spaces."""
        return together(self.beta, self.alpha, np.where(self.beta[0] < 0, -1, 1))

    def nearest_crossing(self) -> Array:
        """Its distance from the median; NaN if no ray crossed."""
        return np.fmin.reduce(np.linalg.norm(self.crossing, axis=1))

    def with_crossings(self) -> Planes:
        """The points, and a plane at each near crossing that is beyond none of theirs."""
        distance = np.linalg.norm(self.crossing, axis=1)
        near = distance < np.fmin(self.nearest_crossing(), np.abs(self.beta[0])) + 1
        for beta, alpha in zip(self.beta, self.alpha, strict=True):
            near &= ~(beta * (beta + np.sum(alpha * self.crossing, axis=1)) < 0)
        rows = near.any(axis=1)
        beta = (np.where(near, distance, np.nan) * np.where(self.beta[0] < 0, -1, 1))[rows]
        alpha = -self.crossing[rows] / beta[:, None]
        return np.concatenate([self.beta, beta]), np.concatenate([self.alpha, alpha])


def search_widely(
    cases: Cases, thrifty: bool = False, starts: int | None = None, known: Planes | None = None
) -> Found:
    """Search from the medians and from a fan of rays; then from ever wider fans, while their
    crossings lead to new points.

    thrifty  begin with few rays
    starts   use no more than so many, from one fan
    known    in place of the first search, take these points
    """
    (size,), (first, rays) = cases.shape, _FIRST[thrifty]
    fan, crossings = Fan(cases, rays), []
    if known is None:
        points, distance = fan.starts(starts or first)
        beta, alpha, iterations, status = _solved(cases, np.insert(points, 0, 0, axis=0))
        crossings.append(np.where(np.isfinite(distance)[:, None], points, np.nan))
    else:
        (beta, alpha), iterations, status = known, np.zeros(known[0].shape, dtype=int), None
    if not starts:  # a wide fan, tried at one distance, finds a narrow region for little
        fan = fan if known else Fan(cases, 4 * rays + 2, _FAR)
        fan.keep_unexplained(beta, alpha)
        crossings.append(fan.starts(first if known else 2)[0])
        rows = zip((beta, alpha, iterations), _solved(cases, crossings[-1]), strict=False)
        beta, alpha, iterations = map(np.concatenate, rows)
    crossing = np.concatenate(crossings)
    lost = np.isnan(beta[-len(crossing) :])
    beta, alpha, iterations = _distinct(beta, alpha, iterations)
    crossing = _with_hidden(cases, crossing, lost, beta, alpha)

    new = np.sum(~np.isnan(beta), axis=0) - (0 if known is None else len(known[0]))
    going = np.flatnonzero(new >= 3)
    for turn in range(_ROUNDS + 1):
        if not going.size:
            break
        fan = Fan(cases[going], RAYS * 2**turn + 2)
        fan.keep_unexplained(beta[:, going], alpha[:, :, going])
        if starts or turn == _ROUNDS or len(beta) >= MOST:
            going = going[(fan.least < 0).any(axis=1)]
            break
        points, _ = fan.starts(min(max(4 * len(beta), 24), MOST - len(beta) + 12))
        u = np.full((*points.shape[:2], size), np.nan)
        u[:, :, going] = points
        more = _solved(cases, u)
        gain = _gain((more[0], more[1]), (beta, alpha))
        going = np.flatnonzero(gain > _GAIN * np.nansum(special.ndtr(-np.abs(beta)), axis=0))
        rows = zip((beta, alpha, iterations), more, strict=False)
        beta, alpha, iterations = _distinct(*map(np.concatenate, rows))
    return Found(beta, alpha, iterations, crossing, status, np.isin(np.arange(size), going))


def together(beta: Array, alpha: Array, side: Array) -> Array:
    """The index of several design points. Where the median fails (`side` is -1) they are the
    nearest safe points, and it is the safe half-spaces that unite."""
    return side * half_spaces.union(side * beta, side * alpha)


def _with_hidden(cases: Cases, crossing: Array, lost: Any, beta: Array, alpha: Array) -> Array:
    """The crossings, and one drawn in from the first that no design point explains. A jump or a
    corner has no design point, and a ray may meet it far from its likeliest part."""
    shares = [1 + np.sum(a * crossing, axis=1) / b for b, a in zip(beta, alpha, strict=True)]
    unexplained = np.fmin.reduce(shares) > np.where(lost, 0, 0.5)  # short of every plane, by beta
    if not (hidden := np.flatnonzero(unexplained.any(axis=0) & (beta[0] > 0))).size:
        return crossing
    start, drawn = crossing[unexplained.argmax(axis=0)[hidden], :, hidden].T, crossing[:1] + np.nan
    drawn[0][:, hidden] = drawn_in(cases[hidden], start, beta[:, hidden], alpha[..., hidden])
    return np.concatenate([crossing, drawn])


def _gain(planes: Planes, others: Planes) -> Array:
    """The summed first-order probability of the points that are no neighbours of the others."""
    points, centres = (-alpha * beta[:, None] for beta, alpha in (planes, others))
    gap = np.fmin.reduce([np.linalg.norm(points - centre, axis=1) for centre in centres])
    return np.sum(special.ndtr(-np.abs(planes[0])), axis=0, where=gap > _NEIGHBOUR)


def _solved(cases: Cases, u: Array) -> tuple[Array, Array, Array, Array]:
    """beta, alpha and the iterations from each start in u that exists; and the first's status."""
    start, case = np.nonzero(~np.isnan(u[:, 0]))
    tried = search(cases[case], u[start, :, case].T, Settings(max_iterations=60))
    beta, alpha = np.full(u[:, 0].shape, np.nan), np.zeros_like(u)
    iterations, status = np.zeros((2, *beta.shape), dtype=int)
    beta[start, case] = np.where(tried.status == CONVERGED, tried.beta, np.nan)
    alpha[start, :, case] = tried.alpha.T
    iterations[start, case], status[start, case] = tried.iterations, tried.status
    return beta, alpha, iterations, status[0]


def _distinct(beta: Array, alpha: Array, iterations: Array) -> tuple[Array, Array, Array]:
    """Nearest first, without the points that repeat an earlier one or are negligible."""
    u, beta = -alpha * beta[:, None], beta.copy()
    for i in range(1, len(u)):
        near, alike = np.linalg.norm(u[:i] - u[i], axis=1) < SAME, np.sum(alpha[:i] * alpha[i], 1)
        beta[i, (near & (alike > 0.9)).any(axis=0)] = np.nan
    log_p = special.log_ndtr(-np.abs(beta))
    beta[~(log_p > np.fmax.reduce(log_p) + np.log(_NEGLIGIBLE))] = np.nan
    most, each = max(1, np.sum(~np.isnan(beta), axis=0).max()), np.arange(beta.shape[1])
    order = np.argsort(np.abs(beta).round(6), axis=0, kind="stable")[:most]
    return beta[order, each], alpha[order, :, each].swapaxes(1, 2), iterations[order, each]
