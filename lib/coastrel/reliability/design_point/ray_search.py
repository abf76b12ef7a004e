"""Looking along many rays from the median for the limit state, with no use of its slope."""

from functools import lru_cache
from typing import Any

import numpy as np

from coastrel.checks import Array
from coastrel.reliability.model.batch import Cases, scattered

_RADII = np.array([0.6, 1.5, 2.5, 3.5, 4.5, 6, 8, 11, 16])
_DRAWS, _DRAW_ROUNDS, _SHRINK = 48, 14, 0.4
_LIKELY = 4.5
_SLACK = 0.06  # a crossing so little short of a plane, as a share of its beta, is that plane's
_BISECTIONS = 3
_APART = 0.85  # the cosine of the least angle between two starts
_NUMBERS = 2_000_000  # cases × rays × variables held at a time
RAYS = 64


@lru_cache(maxsize=16)
def _rays(variables: int, extra: int) -> Array:
    """Both ways along each axis and along some scattered directions, as columns.

    The scattered ones are the longer the more variables there are, since each of them then has
    only a small share in any one direction.
    """
    others = scattered(variables, extra // 2 if variables > 1 else 0)
    others = others / np.linalg.norm(others, axis=0) * max(1, np.sqrt(variables) / 2)
    rays = np.hstack([np.eye(variables), others])
    return np.hstack([rays, -rays])


class Fan:
    """Where each case (rows) crosses its limit state along each ray (columns).

    On a ray that never crosses, the point is the one where the margin came closest to zero.
    """

    def __init__(self, cases: Cases, rays: int = RAYS, radii: Array = _RADII) -> None:
        self.directions = _rays(len(cases.random), rays)
        width = max(1, _NUMBERS // self.directions.size)
        blocks = [
            _walk(cases[first : first + width], self.directions, radii)
            for first in range(0, cases.shape[0], width)
        ]
        fields = map(np.concatenate, zip(*blocks, strict=True))
        self.reach, self.least, self.median, self.defined = fields

    def keep_unexplained(self, beta: Array, alpha: Array) -> None:
        """Keep only the crossings that lie beyond none of these planes, as seen from the median."""
        self.least[self.least >= 0] = np.inf
        for distance, normal in zip(beta, alpha, strict=True):
            margin = distance[:, None] + (normal.T @ self.directions) * self.reach
            self.least[margin / distance[:, None] < _SLACK] = np.inf

    def starts(self, most: int) -> tuple[Array, Array]:
        """Up to `most` well-separated points (point, variable, case), nearest first and NaN where
        there are no more; and their distances, infinite where the ray found no crossing. No ray
        is given twice."""
        lengths, least = np.linalg.norm(self.directions, axis=0), self.least
        close = (self.directions / lengths).T @ (self.directions / lengths) > _APART
        distance = np.where(least < 0, self.reach * lengths, np.inf)
        # Rays that cross come first; then those along which the margin at least fell.
        rank = np.where(least < 0, distance, np.where(least < 1, 1e3 * (1 + least), np.inf))
        each, points, distances = np.arange(len(rank)), [], []
        for _ in range(most):
            ray = rank.argmin(axis=1)
            left = np.isfinite(rank[each, ray])
            points.append(np.where(left, self.directions[:, ray] * self.reach[each, ray], np.nan))
            distances.append(np.where(left, distance[each, ray], np.inf))
            rank[close[ray]], self.least[each, ray] = np.inf, np.inf
            if np.isinf(rank).all():
                break
        return np.array(points), np.array(distances)


def drawn_in(cases: Cases, u: Array, beta: Array, alpha: Array) -> Array:
    """For each case's failing point u, a nearer one in the same region, found with no slope.

    The point is shrunk toward the median, and replaced by the mean of the failures scattered about
    it that lie beyond none of the known planes. What failure does not need thus dies away.
    """

    def failing(points: Array) -> Any:
        known = (beta[:, :, None] + np.einsum("kic,icp->kcp", alpha, points) < 0).any(axis=0)
        return (cases.sample(points) < 0) & ~known

    total, noise = np.zeros_like(u), scattered(len(u), _DRAWS * _DRAW_ROUNDS)
    for turn, scatter in enumerate(np.split(noise, _DRAW_ROUNDS, axis=1)):
        points = u[:, :, None] * np.linspace(_SHRINK, 1, _DRAWS) + scatter[:, None]
        hit = failing(points)
        hit &= hit.cumsum(axis=1) <= _DRAWS // 6  # the most shrunken
        u = np.where(hit.any(axis=1), np.sum(points * hit, axis=2) / hit.sum(axis=1), u)
        total += u * (turn >= _DRAW_ROUNDS // 2)
    ray = total[:, :, None] / (_DRAW_ROUNDS // 2) * np.linspace(0.3, 1.3, 26)
    hit = failing(ray)
    return np.where(hit.any(axis=1), ray[:, np.arange(len(hit)), hit.argmax(axis=1)], u)


def _walk(cases: Cases, directions: Array, radii: Array) -> tuple[Array, Array, Array, Any]:
    """For each case (rows) and ray: how far out to go, and the margin there over the median's.
    For each case: the median's margin, and whether all were defined within `_LIKELY`."""
    median = cases.evaluate(np.zeros((len(directions), *cases.shape)))[1]
    shape = (len(median), directions.shape[1])
    inner, outer, least = np.zeros(shape), np.full(shape, radii[0]), np.full(shape, np.inf)
    unit = np.where(np.isinf(median), np.sign(median), median)
    defined = np.ones(len(median), dtype=bool)

    def relative(case: Any, ray: Any, radius: Array | float) -> Array:
        return cases[case].evaluate(directions[:, ray] * radius)[1] / unit[case]

    for before, radius in zip([0, *radii], radii, strict=False):
        case, ray = np.nonzero(least >= 0)
        if not case.size:
            break
        margin = relative(case, ray, radius)
        defined[case[np.isnan(margin) & (radius <= _LIKELY)]] = False
        lower = margin < least[case, ray]
        at = case[lower], ray[lower]
        inner[at], outer[at], least[at] = before, radius, margin[lower]
    case, ray = np.nonzero(least < 0)
    for _ in range(_BISECTIONS if case.size and len(radii) > 1 else 0):
        middle = (inner[case, ray] + outer[case, ray]) / 2
        past = relative(case, ray, middle) < 0
        outer[case[past], ray[past]] = middle[past]
        inner[case[~past], ray[~past]] = middle[~past]
    return outer, least, median, defined
