"""The levels of subset simulation (Au and Beck 2001): a rare failure as a chain of likelier ones.

Each level keeps the tenth of its samples that come nearest to failing, and grows Markov chains
from them that stay within that margin. The chains use conditional sampling, with steps adapted
as by Papaioannou and others (2015).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from coastrel.checks import Array

Margin = Callable[[Array], Array]  # of one case, at each column of u

_LENGTH = 10  # of a chain; one sample in so many starts one
_ACCEPTANCE = 0.44


@dataclass(frozen=True)
class Descent:
    """The outcome for one case. `failing` holds the last level's failures, as columns."""

    pf: float
    cov: float
    families: float  # how many independent first samples the failures are worth
    levels: int
    failing: Array
    undefined: int


def descend(
    margin: Margin, variables: int, n: int, rng: np.random.Generator, max_levels: int
) -> Descent:
    """Run the levels for one case. An undefined margin is a failure.

    `margin` may give several rows, one for each way to fail. Each then has its own threshold.
    """

    def defined(u: Array) -> Array:
        g = np.atleast_2d(margin(u))
        return np.where(np.isnan(g), -np.inf, np.maximum(g, -np.finfo(float).max))

    u, chains = rng.standard_normal((variables, n)), n // _LENGTH
    g, ancestor, reached, stride, levels = defined(u), np.arange(n), 1.0, 0.6, 1
    threshold = np.full((len(g), 1), np.inf)
    while levels < max_levels and (g < 0).any(axis=0).sum() <= chains:
        threshold = np.minimum(threshold, _thresholds(g, chains))
        within = np.flatnonzero((g < threshold).any(axis=0))
        if not within.size or not threshold.any():  # a plateau, or the limit state itself
            break
        reached, levels = reached * within.size / len(ancestor), levels + 1
        seeds = np.resize(rng.permutation(within), chains)
        spread = np.maximum(u[:, seeds].std(axis=1, keepdims=True), 0.02)
        states = [(u[:, seeds], g[:, seeds])]
        for step in range(1, _LENGTH):
            *state, moved = chain_step(defined, *states[-1], threshold, stride * spread, rng)
            states.append((state[0], state[1]))
            stride = min(stride * np.exp((moved.mean() - _ACCEPTANCE) / np.sqrt(step)), 50)
        u, g = (np.concatenate(x, axis=-1) for x in zip(*states, strict=True))
        ancestor = np.tile(ancestor[seeds], _LENGTH)
    failed = (g < 0).any(axis=0)
    if not failed.any():
        return Descent(0, np.inf, 0, levels, u[:, failed], 0)
    unevenness = np.sum((np.bincount(ancestor[failed]) / failed.sum()) ** 2)
    cov = np.sqrt(max(unevenness - 1 / n, 0))
    undefined = int(np.sum(failed & ~((g < 0) & (g > -np.inf)).any(axis=0)))
    return Descent(reached * failed.mean(), cov, 1 / unevenness, levels, u[:, failed], undefined)


def _thresholds(g: Array, kept: int) -> Array:
    """Those that keep about so many samples, with as many for each row. Only the order of a row's
    margins counts, so neither its units nor its shape can hide it behind another."""
    ordered = np.sort(g, axis=1)
    ranks = [row.searchsorted(own, "right") for row, own in zip(ordered, g, strict=True)]
    rank = np.partition(np.where(g < 0, 1, ranks).min(axis=0), kept)[kept]
    return np.maximum(ordered[:, rank - 1, None], 0)


def chain_step(
    margin: Margin, u: Array, g: Array, threshold: Any, stride: Array, rng: np.random.Generator
) -> tuple[Array, Array, Any]:
    """One step that keeps the normal law within margin < threshold: new u and g, and who moved."""
    stride = np.minimum(stride, 1)
    trial = np.sqrt(1 - stride**2) * u + stride * rng.standard_normal(u.shape)
    reached = margin(trial)
    moved = np.atleast_2d(reached < threshold).any(axis=0)
    return np.where(moved, trial, u), np.where(moved, reached, g), moved
