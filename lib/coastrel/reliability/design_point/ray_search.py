"""Looking along many rays from the median for the limit state, with no use of its slope."""

from functools import cache
from typing import Any

import numpy as np

from coastrel.checks import Array
from coastrel.reliability.model.batch import Cases, scattered

_RADII = np.array([0.6, 1.5, 2.5, 3.5, 4.5, 6, 8, 11, 16])
_BISECTIONS = 3
_APART = 0.85  # the cosine of the least angle between two starts
_NUMBERS = 2_000_000  # cases × rays × variables held at a time
RAYS = 64


@cache
def _rays(variables: int, extra: int) -> Array:
    """Both ways along each axis and along some scattered directions, as columns.

    The scattered ones are the longer the more variables there are, since each of them then has
    only a small share in any one direction.
    """
    others = scattered(variables, extra // 2 if variables > 1 else 0)
    others = others / np.linalg.norm(others, axis=0) * max(1, np.sqrt(variables) / 2)
    rays = np.hstack([np.eye(variables), others])
    return np.hstack([rays, -rays])


def crossings(cases: Cases, most: int, rays: int = RAYS) -> tuple[Array, Array]:
    """Up to `most` well-separated points just past the limit state, for each case, nearest first.

    Returns the points (point, variable, case), and their distances, infinite where a ray
    found no crossing. Such a point is the one where the margin came closest to zero.
    """
    directions, (size,) = _rays(len(cases.random), rays), cases.shape
    width = max(1, _NUMBERS // directions.size)
    blocks = [
        _separated(directions, *_walk(cases[first : first + width].forgiving(), directions), most)
        for first in range(0, size, width)
    ]
    points, distances = zip(*blocks, strict=True)
    return np.concatenate(points, axis=-1), np.concatenate(distances, axis=-1)


def _walk(cases: Cases, directions: Array) -> tuple[Array, Array]:
    """For each case (rows) and ray: how far out to go, and the margin there over the median's."""
    median = cases.evaluate(np.zeros((len(directions), *cases.shape)))[1]
    shape = (len(median), directions.shape[1])
    inner, outer, least = np.zeros(shape), np.full(shape, _RADII[0]), np.full(shape, np.inf)

    def relative(case: Any, ray: Any, radius: Array | float) -> Array:
        return cases[case].evaluate(directions[:, ray] * radius)[1] / median[case]

    for before, radius in zip([0, *_RADII], _RADII, strict=False):
        case, ray = np.nonzero(least >= 0)
        if not case.size:
            break
        margin = relative(case, ray, radius)
        lower = margin < least[case, ray]
        at = case[lower], ray[lower]
        inner[at], outer[at], least[at] = before, radius, margin[lower]
    case, ray = np.nonzero(least < 0)
    for _ in range(_BISECTIONS if case.size else 0):
        middle = (inner[case, ray] + outer[case, ray]) / 2
        past = relative(case, ray, middle) < 0
        outer[case[past], ray[past]] = middle[past]
        inner[case[~past], ray[~past]] = middle[~past]
    return outer, least


def _separated(directions: Array, reach: Array, least: Array, most: int) -> tuple[Array, Array]:
    lengths = np.linalg.norm(directions, axis=0)
    close = (directions / lengths).T @ (directions / lengths) > _APART
    distance = np.where(least < 0, reach * lengths, np.inf)
    # Rays that cross come first; then those along which the margin at least fell.
    rank = np.where(least < 0, distance, np.where(least < 1, 1e3 * (1 + least), np.inf))
    each, points, distances = np.arange(len(rank)), [], []
    for _ in range(most):
        ray = rank.argmin(axis=1)
        any_left = np.isfinite(rank[each, ray])
        points.append(np.where(any_left, directions[:, ray] * reach[each, ray], np.nan))
        distances.append(np.where(any_left, distance[each, ray], np.inf))
        rank[close[ray]] = np.inf
    return np.array(points), np.array(distances)
