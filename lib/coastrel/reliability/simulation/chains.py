"""The levels of subset simulation (Au and Beck 2001): a rare failure as a chain of likelier ones.

Each level keeps the tenth of its samples that come nearest to failing, and grows Markov chains
from them that stay within that margin. The chains use conditional sampling, with steps adapted
as by Papaioannou and others (2015).
"""

from collections.abc import Callable, Sequence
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
    margin: Margin,
    variables: int,
    n: int,
    rng: np.random.Generator,
    max_levels: int,
    cuts: Sequence[slice] = (slice(None),),
) -> Descent:
    """Run the levels for one case. An undefined margin is a failure.

    `margin` may give several rows, each with its own threshold. The case fails where all the rows
    of any one of the `cuts` do.
    """

    def joined(rows: Any) -> Any:
        return np.min([rows[cut].max(axis=0) for cut in cuts], axis=0)

    def inside(g: Array) -> Any:
        return ~joined(g >= threshold)

    def defined(u: Array) -> Array:
        g = np.atleast_2d(margin(u))
        return np.where(np.isnan(g), -np.inf, np.maximum(g, -np.finfo(float).max))

    u, chains = rng.standard_normal((variables, n)), n // _LENGTH
    g, ancestor, reached, stride, levels = defined(u), np.arange(n), 1.0, 0.6, 1
    threshold = np.full((len(g), 1), np.inf)
    while levels < max_levels and np.sum(joined(g) < 0) <= chains:
        threshold = np.minimum(threshold, _thresholds(g, cuts, chains))
        within = np.flatnonzero(inside(g))
        if not within.size or not threshold.any():  # a plateau, or the limit state itself
            break
        reached, levels = reached * within.size / len(ancestor), levels + 1
        seeds = np.resize(rng.permutation(within), chains)
        spread = np.maximum(u[:, seeds].std(axis=1, keepdims=True), 0.02)
        states = [(u[:, seeds], g[:, seeds])]
        for step in range(1, _LENGTH):
            *state, moved = chain_step(defined, *states[-1], inside, stride * spread, rng)
            states.append((state[0], state[1]))
            stride = min(stride * np.exp((moved.mean() - _ACCEPTANCE) / np.sqrt(step)), 50)
        u, g = (np.concatenate(x, axis=-1) for x in zip(*states, strict=True))
        ancestor = np.tile(ancestor[seeds], _LENGTH)
    failed = joined(g) < 0
    if not failed.any():
        return Descent(0, np.inf, 0, levels, u[:, failed], 0)
    unevenness = np.sum((np.bincount(ancestor[failed]) / failed.sum()) ** 2)
    cov = np.sqrt(max(unevenness - 1 / n, 0))
    undefined = int(np.sum(failed & (joined(np.where(g > -np.inf, g, 0)) >= 0)))
    return Descent(reached * failed.mean(), cov, 1 / unevenness, levels, u[:, failed], undefined)


def _thresholds(g: Array, cuts: Sequence[slice], kept: int) -> Array:
    """Those that keep about so many samples, with as many for each cut set. Only the order of a
    mode's margins counts, so neither its units nor its shape can hide it behind another."""
    ordered, ranks = _ranked(g)
    ranks[g < 0] = 1
    by_cut, places = _ranked(np.array([ranks[cut].max(axis=0) for cut in cuts]))
    places[np.array([(g[cut] < 0).all(axis=0) for cut in cuts])] = 1
    place = np.partition(places.min(axis=0), kept)[kept]
    rows = [ordered[cut, rank - 1] for cut, rank in zip(cuts, by_cut[:, place - 1], strict=True)]
    return np.maximum(np.concatenate(rows), 0)[:, None]


def _ranked(rows: Array) -> tuple[Any, Any]:
    """Each row in order, and for each value how many of its row are no greater."""
    ordered = np.sort(rows, axis=1)
    return ordered, np.array(
        [a.searchsorted(b, "right") for a, b in zip(ordered, rows, strict=True)]
    )


def chain_step(
    margin: Margin,
    u: Array,
    g: Array,
    inside: Callable[[Array], Any],
    stride: Array,
    rng: np.random.Generator,
) -> tuple[Array, Array, Any]:
    """One step that keeps the normal law `inside` a set of margins: new u and g, and who moved."""
    stride = np.minimum(stride, 1)
    trial = np.sqrt(1 - stride**2) * u + stride * rng.standard_normal(u.shape)
    reached = margin(trial)
    moved = inside(reached)
    return np.where(moved, trial, u), np.where(moved, reached, g), moved
