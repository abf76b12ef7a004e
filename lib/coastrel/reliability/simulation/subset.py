"""Subset simulation (Au and Beck 2001): a rare failure as a chain of likelier ones.

Each level keeps the tenth of its samples that come nearest to failing, and grows Markov chains
from them that stay within that margin. The chains use conditional sampling, with steps adapted
as by Papaioannou and others (2015).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from coastrel.checks import Array, count
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.results import SubsetResult, shaped, warn, which_cases
from coastrel.reliability.simulation import sampling
from coastrel.reliability.simulation.draws import Seed, entropy_of, stream

Margin = Callable[[Array], Array]  # of one case, at each column of u

_LENGTH = 10  # of a chain; one sample in so many starts one
_ACCEPTANCE = 0.44
_FEW_FAMILIES = 10


@dataclass(frozen=True)
class Descent:
    """The outcome for one case. `failing` holds the last level's failures, as columns."""

    pf: float
    cov: float
    families: float  # how many independent first samples the failures are worth
    levels: int
    failing: Array
    undefined: int


def subset_simulation(
    problem: Problem, n: int = 10_000, seed: Seed = None, *, max_levels: int = 30
) -> SubsetResult:
    """Estimate Pf with n samples for each factor of ten in it. It needs no design point or slope.

    The error comes from how unevenly the failures descend from the first, independent samples,
    so it allows for the correlation within and between levels. The method follows the margin
    downhill, and can miss a failure that gives no warning in the margin.
    """
    cases, n = Cases.of(problem, vet=True), count("n", n, least=100)
    entropy, max_levels = entropy_of(seed), count("max_levels", max_levels)
    rows = []
    with np.errstate(all="ignore"):
        for case in range(cases.shape[0]):
            margin = cases[case].at
            d = descend(margin, len(cases.random), n, stream(entropy), max_levels)
            rows.append((d.pf, d.cov, d.families, d.levels, d.failing.shape[1], d.undefined))
        pf, cov, families, levels, failures, undefined = map(np.array, zip(*rows, strict=True))
        spread = np.exp(
            special.stdtrit(np.maximum(families - 1, 1), 0.975) * np.sqrt(np.log1p(cov**2))
        )
        # One level is plain sampling; and so is the only sure bound where nothing failed.
        low, high = np.where(
            (levels == 1) | (failures == 0),
            sampling.binomial_interval(failures, failures - undefined, n),
            [pf * (1 - undefined / failures) / spread, np.minimum(pf * spread, 1)],
        )
    shape = problem.shape
    sampling.warn_undefined(undefined, n, shape)
    if (none := failures == 0).any():
        warn(
            f"No sample failed in {levels[none][0]} level(s){which_cases(none, shape)}, so all "
            f"that is sure is Pf < {high[none][0]:.2g}. The limit state may never fail."
        )
    if (few := (failures > 0) & (families < _FEW_FAMILIES)).any():
        warn(
            f"The failures descend from only about {families[few][0]:.0f} independent sample(s)"
            f"{which_cases(few, shape)}, so Pf and its interval are rough. Raise n."
        )
    columns = pf, -special.ndtri(pf), cov, low, high, failures, undefined, levels
    pf, beta, cov, low, high, failures, undefined, levels = (shaped(c, shape) for c in columns)
    return SubsetResult(
        "Subset simulation", n, pf, beta, cov, (low, high), failures, undefined, levels=levels
    )


def descend(
    margin: Margin, variables: int, n: int, rng: np.random.Generator, max_levels: int
) -> Descent:
    """Run the levels for one case. An undefined margin is a failure."""

    def defined(u: Array) -> Array:
        g = margin(u)
        return np.where(np.isnan(g), -np.inf, np.maximum(g, -np.finfo(float).max))

    u, chains = rng.standard_normal((variables, n)), n // _LENGTH
    g, ancestor, reached, stride, levels = defined(u), np.arange(n), 1.0, 0.6, 1
    while levels < max_levels and (threshold := np.partition(g, chains)[chains]) > 0:
        within = np.flatnonzero(g < threshold)
        if not within.size:  # a plateau
            break
        reached, levels = reached * within.size / g.size, levels + 1
        seeds = np.resize(rng.permutation(within), chains)
        spread = np.maximum(u[:, seeds].std(axis=1, keepdims=True), 0.02)
        states = [(u[:, seeds], g[seeds])]
        for step in range(1, _LENGTH):
            *state, moved = chain_step(defined, *states[-1], threshold, stride * spread, rng)
            states.append((state[0], state[1]))
            stride = min(stride * np.exp((moved.mean() - _ACCEPTANCE) / np.sqrt(step)), 50)
        u, g = (np.concatenate(x, axis=-1) for x in zip(*states, strict=True))
        ancestor = np.tile(ancestor[seeds], _LENGTH)
    failed = g < 0
    if not failed.any():
        return Descent(0, np.inf, 0, levels, u[:, failed], 0)
    unevenness = np.sum((np.bincount(ancestor[failed]) / failed.sum()) ** 2)
    cov = np.sqrt(max(unevenness - 1 / n, 0))
    undefined = int(np.sum(g == -np.inf))
    return Descent(reached * failed.mean(), cov, 1 / unevenness, levels, u[:, failed], undefined)


def chain_step(
    margin: Margin, u: Array, g: Array, threshold: float, stride: Array, rng: np.random.Generator
) -> tuple[Array, Array, Any]:
    """One step that keeps the normal law within margin < threshold: new u and g, and who moved."""
    stride = np.minimum(stride, 1)
    trial = np.sqrt(1 - stride**2) * u + stride * rng.standard_normal(u.shape)
    reached = margin(trial)
    moved = reached < threshold
    return np.where(moved, trial, u), np.where(moved, reached, g), moved
