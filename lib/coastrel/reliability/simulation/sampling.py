"""Monte Carlo and importance sampling, in chunks of bounded memory.

All the cases of a batch see the same random numbers, so a curve over cases is smooth, and a
case gives the same answer in a batch as alone.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from coastrel.checks import Array, Shape, count
from coastrel.reliability.design_point.form import form
from coastrel.reliability.design_point.multiple_points import DesignPoints, planes_of
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.results import (
    FormResult,
    SamplingResult,
    shaped,
    warn,
    which_cases,
)
from coastrel.reliability.simulation.draws import Seed, over_chunks

_MARKS = 200  # points of a convergence curve
_GOLDEN = (5**0.5 - 1) / 2
_TAIL = 0.025  # left out at each end of the interval


def monte_carlo(
    problem: Problem, n: int = 10**6, seed: Seed = None, *, history: bool = False, threads: int = 1
) -> SamplingResult:
    """Estimate Pf as the share of n random samples that fail, with Clopper-Pearson's interval.

    `history` keeps the convergence curve. Several `threads` call the limit state at once, so it
    must then keep no state; the answer for a seed is the same.
    """
    cases, n = Cases.of(problem), count("n", n)
    marks = _marks(n, history)
    counts = np.zeros((2, *cases.shape, len(marks)), dtype=int)

    def work(block: slice, drawn: int, u: Array) -> tuple[slice, Any]:
        margin = cases[block].sample(u[:, None])
        return _tally([~(margin >= 0), np.isnan(margin)], drawn, marks)

    for block, (span, sums) in over_chunks(work, cases, n, seed, threads):
        counts[:, block, span] += sums
    with np.errstate(all="ignore"):
        failures, undefined = counts.cumsum(axis=-1)
        pf, certain = failures / marks, failures - undefined
        cov = np.sqrt((1 - pf) / failures)
        low, high = binomial_interval(failures, certain, marks)
    warn_undefined(undefined[:, -1], n, problem.shape)
    if (none := failures[:, -1] == 0).any():
        warn(
            f"None of the {n:,} samples failed{which_cases(none, problem.shape)}, so all that is "
            f"known is Pf < {high[none][0, -1]:.2g}. Take more samples, or use cr.assess."
        )
    if (every := certain[:, -1] == n).any():
        warn(
            f"All of the {n:,} samples failed{which_cases(every, problem.shape)}, so all that is "
            f"known is Pf > {low[every][0, -1]:.7g}. Check the margin's sign: failure is below "
            "zero."
        )
    columns = pf, -special.ndtri(pf), cov, low, high, failures, undefined
    return _result("Monte Carlo", marks, problem.shape, columns, history)


def importance_sampling(
    problem: Problem,
    n: int = 10_000,
    seed: Seed = None,
    *,
    around: FormResult | DesignPoints | None = None,
    history: bool = False,
    threads: int = 1,
) -> SamplingResult:
    """Estimate Pf from n samples of a unit normal centred on the design point.

    `around` is a result of `form`, `response_surface` or `design_points` to centre on; by default
    FORM is run first. Several points, or the modes of a system, share the samples. Where beta is
    negative the safe region is the rare one, and is the one estimated. The interval is the normal
    approximation, and knows nothing of a failure region far from those points. `history` and
    `threads` are as in `monte_carlo`.
    """
    cases, n = Cases.of(problem), count("n", n, least=2)
    around = form(problem, history=False) if around is None else around
    betas, alphas = planes_of(problem, around)
    centres, shares = np.nan_to_num(-alphas * betas[:, None]), _shares(betas)
    marks, solved = _marks(n, history), ~np.isnan(around.beta).reshape(-1, 1)
    beta = np.where(solved, np.fmin.reduce(np.abs(betas))[:, None], np.nan)
    flipped = betas[0, :, None] < 0
    counts = np.zeros((2, *cases.shape, len(marks)), dtype=int)
    # Weights and their squares, with the undefined samples as failures (0) and as safe (1).
    weights = np.zeros((2, *counts.shape))

    def work(block: slice, drawn: int, u: Array) -> tuple[slice, Any]:
        u, log_weight = _about(centres[:, :, block], shares[:, block], drawn, u)
        margin = cases[block].sample(u)
        failed = np.stack([~(margin >= 0), margin < 0])
        # exp(-beta²/2) comes at the end
        rare = np.where(failed != flipped[block], np.exp(log_weight + beta[block] ** 2 / 2), 0)
        return _tally([*rare, *rare**2, failed[0], np.isnan(margin)], drawn, marks)

    for block, (span, sums) in over_chunks(work, cases, n, seed, threads):
        weights[:, :, block, span] += sums[:4].reshape(2, 2, *sums.shape[1:])
        counts[:, block, span] += sums[4:].astype(int)
    with np.errstate(all="ignore"):
        sums, squares = weights.cumsum(axis=-1)
        failures, undefined = counts.cumsum(axis=-1) * solved
        scale = np.exp(-(beta**2) / 2)
        share = np.minimum(scale * sums / marks, 1)
        error = scale * np.sqrt(np.maximum(squares - sums**2 / marks, 0) / (marks * (marks - 1.0)))
        pf = np.where(flipped, 1 - share, share)
        reach = -special.ndtri(_TAIL) * error
        blind = solved & (sums[0] == 0)
        low = np.where(blind, 0, np.maximum(pf[1] - reach[1], 0))
        high = np.where(blind, 1, np.minimum(pf[0] + reach[0], 1))
        cov = np.where(blind, np.inf, error[0] / pf[0])
        index = np.where(flipped, 1, -1) * special.ndtri(share[0])
    warn_undefined(undefined[:, -1], n, problem.shape)
    if (none := blind[:, -1]).any():
        warn(
            f"None of the {n:,} samples crossed the limit state{which_cases(none, problem.shape)}"
            ", so Pf is unknown. Take more samples, or use monte_carlo."
        )
    columns = pf[0], index, cov, low, high, failures, undefined
    return _result("Importance sampling", marks, problem.shape, columns, history)


def _marks(n: int, history: bool) -> Any:
    """The sample counts at which the estimate is taken; the last is n."""
    return np.unique(
        np.maximum(n * np.arange(1, _MARKS + 1) // _MARKS, min(n, 2)) if history else n
    )


def _tally(quantities: list[Any], drawn: int, marks: Any) -> tuple[slice, Any]:
    """The marks that a chunk reaches after `drawn` samples, and its sums (quantity, case, mark)."""
    first, last = np.searchsorted(marks, [drawn + 1, drawn + quantities[0].shape[-1]])
    ends = [0, *marks[first:last] - drawn, None]
    sums = [[values[:, a:b].sum(axis=1) for a, b in pairwise(ends)] for values in quantities]
    return slice(first, last + 1), np.swapaxes(sums, 1, 2)


def binomial_interval(failures: Any, certain: Any, n: Any) -> tuple[Array, Array]:
    """Clopper-Pearson's: its low end from the `certain` failures, its high end from all."""
    low = np.where(certain > 0, special.betaincinv(certain, n - certain + 1, _TAIL), 0)
    high = np.where(failures < n, special.betaincinv(failures + 1, n - failures, 1 - _TAIL), 1)
    return low, high


def _shares(betas: Array) -> Array:
    """Each point's share of the samples: mostly by its probability, but never next to none."""
    present = ~np.isnan(betas)
    present[0] |= ~present.any(axis=0)
    log_p = np.where(present, special.log_ndtr(-np.abs(np.nan_to_num(betas))), -np.inf)
    return 0.8 * special.softmax(log_p, axis=0) + 0.2 * present / present.sum(axis=0)


def _about(centres: Array, shares: Array, drawn: int, u: Array) -> tuple[Array, Array]:
    """The samples moved to each case's centres (variable, case, sample), and their log weights."""
    squares = np.sum(centres**2, axis=1)[:, :, None] / 2
    if len(centres) == 1:
        log_weight = -np.einsum("ic,is->cs", centres[0], u) - squares[0]
        return u[:, None] + centres[0, :, :, None], log_weight
    turn = (drawn + np.arange(u.shape[1])) * _GOLDEN % 1  # spreads evenly over the shares
    chosen = np.sum(turn >= shares.cumsum(axis=0)[:-1, :, None], axis=0)
    moved = u[:, None] + np.moveaxis(centres[chosen, :, np.arange(len(chosen))[:, None]], -1, 0)
    ratios = np.einsum("kic,ics->kcs", centres, moved) - squares
    return moved, -special.logsumexp(ratios + np.log(shares)[:, :, None], axis=0)


def warn_undefined(undefined: Any, n: int, shape: Shape) -> None:
    """Of the samples whose margin is NaN."""
    if undefined.any():
        warn(
            f"The limit state is NaN for {undefined.sum()} of {n * undefined.size} samples"
            f"{which_cases(undefined, shape)}. They are counted as failures. Define the limit "
            "state there, or choose distributions that stay within its domain.",
            depth=4,
        )


def _result(
    method: str, marks: Any, shape: Shape, columns: tuple[Any, ...], history: bool
) -> SamplingResult:
    pf, beta, cov, low, high, failures, undefined = (shaped(c[:, -1], shape) for c in columns)
    running = None
    if history:
        case, n = np.meshgrid(np.arange(len(columns[0])), marks, indexing="ij")
        curves = zip(("pf", "beta", "cov", "low", "high"), columns, strict=False)
        running = {"case": case, "n": n} | dict(curves)
    interval = low, high
    return SamplingResult(
        method, int(marks[-1]), pf, beta, cov, interval, failures, undefined, running
    )
