"""Unit normals about the points of failure: where to put them, their estimate, and its doubts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from coastrel.checks import Array
from coastrel.reliability.design_point.wide_search import Found, Planes
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.simulation.chains import descend
from coastrel.reliability.simulation.draws import Seed, over_chunks, stream
from coastrel.reliability.simulation.gaussian_mixture import clusters
from coastrel.reliability.simulation.tally import TAIL, tally

_GOLDEN = (5**0.5 - 1) / 2
_CLUSTERS, _NEAR = 8, 2.5  # a cluster stands for the crossings within so many standard deviations


@dataclass(frozen=True)
class Weighted:
    """The running estimate. Each field has the axes (case, mark)."""

    pf: Array
    beta: Array
    cov: Array
    low: Array
    high: Array
    failures: Any
    undefined: Any
    blind: Any  # no sample crossed the limit state
    uneven: Any  # so few weights rule the estimate that its error cannot be known


def centres_of(cases: Cases, found: Found, n: int, entropy: Any) -> Planes:
    """The search's points and crossings. Where it found no design point, as with a noisy model or
    a discrete variable, also the clusters of a small subset simulation."""
    beta, alpha = found.with_crossings()
    lost = np.flatnonzero(np.isnan(found.beta[0]))
    u = np.full((_CLUSTERS * bool(lost.size), *alpha.shape[1:]), np.nan)
    for case in lost:
        d = descend(cases[case].at, len(cases.random), max(n // 10, 200), stream(entropy), 20)
        if d.undefined == d.failing.shape[1]:
            continue
        if d.levels == 1:  # failure is common, so plain samples will do
            beta[:, case], u[0, :, case] = np.nan, 0
        else:
            means = np.array([part.mean for part in clusters(d.failing, _CLUSTERS)])
            u[: len(means), :, case] = means
            crossing = -alpha[:, None, :, case] * beta[:, None, None, case]
            beta[np.linalg.norm(crossing - means, axis=2).min(axis=1) < _NEAR, case] = np.nan
    distance = np.linalg.norm(u, axis=1)
    normal = -u / np.maximum(distance, 1e-300)[:, None]
    return np.concatenate([beta, distance]), np.concatenate([alpha, normal])


def estimate(cases: Cases, planes: Planes, marks: Any, seed: Seed, threads: int = 1) -> Weighted:
    """Sample about the planes' points. A case with none gets NaN."""
    betas, alphas = planes
    centres, shares = np.nan_to_num(-alphas * betas[:, None]), _shares(betas)
    beta, flipped = np.fmin.reduce(np.abs(betas))[:, None], betas[0, :, None] < 0
    # The weights and their squares, with the undefined samples as failures and as safe; their
    # fourth powers; and the counts of failed and of undefined samples.
    totals = np.zeros((7, *cases.shape, len(marks)))

    def work(block: slice, drawn: int, u: Array) -> tuple[slice, Any]:
        u, log_weight = _about(centres[:, :, block], shares[:, block], drawn, u)
        margin = cases[block].sample(u)
        failed = np.stack([~(margin >= 0), margin < 0])
        # exp(-beta²/2) comes at the end
        rare = np.where(failed != flipped[block], np.exp(log_weight + beta[block] ** 2 / 2), 0)
        squares = rare**2
        return tally([*rare, *squares, squares[0] ** 2, failed[0], np.isnan(margin)], drawn, marks)

    for block, (span, sums) in over_chunks(work, cases, int(marks[-1]), seed, threads):
        totals[:, block, span] += sums
    sums, squares, (fourths,), counts = np.split(totals.cumsum(axis=-1), [2, 4, 5])
    solved, scale = ~np.isnan(beta), np.exp(-(beta**2) / 2)
    share = np.minimum(scale * sums / marks, 1)
    error = scale * np.sqrt(np.maximum(squares - sums**2 / marks, 0) / (marks * (marks - 1.0)))
    spread = np.exp(-special.ndtri(TAIL) * np.where(share > 0, error / share, 0))
    ends = np.array([share / spread, np.minimum(share * spread, 1)])
    (low, high), pf = np.where(flipped, 1 - ends[::-1], ends), np.where(flipped, 1 - share, share)
    blind = solved & (sums[0] == 0)
    # How many equal samples the weights are worth; and their squares, from which the error comes.
    worth, worth_of_error = sums[0] ** 2 / squares[0], squares[0] ** 2 / fourths
    enough = np.maximum(np.minimum(marks / 20, 1.5 * np.sqrt(marks)), 5)
    return Weighted(
        pf=pf[0],
        beta=np.where(flipped, 1, -1) * special.ndtri(share[0]),
        cov=np.where(blind, np.inf, error[0] / pf[0]),
        low=np.where(blind, 0, low[1]),
        high=np.where(blind, 1, high[0]),
        failures=counts[0].astype(int) * solved,
        undefined=counts[1].astype(int) * solved,
        blind=blind,
        uneven=(worth < enough) & (worth_of_error < 20),
    )


def unreached(found: Planes, sampled: Planes, n: int) -> Array:
    """The probability of those half-spaces found in which n samples about the best placed of the
    centres would be worth under ten."""
    distance, outward = np.abs(found[0]), -found[1] * np.where(found[0] < 0, -1, 1)[:, None]
    log_p, log_square = special.log_ndtr(-distance), np.inf  # the mean square of the weights
    for centre in -sampled[1] * sampled[0][:, None]:
        offset = np.sum(outward * centre, axis=1)
        own = np.sum(centre**2, axis=0) + special.log_ndtr(-distance - offset)
        log_square = np.fmin(log_square, own)
    missed = (np.log(max(n / 10, 100)) + 2 * log_p < log_square) & np.isfinite(log_square)
    return np.sum(np.exp(log_p), axis=0, where=missed)


def _shares(betas: Array) -> Array:
    """Each point's share of the samples: mostly by its probability, but never next to none."""
    present = ~np.isnan(betas)
    present[0] |= ~present.any(axis=0)
    log_p = np.where(present, special.log_ndtr(-np.abs(np.nan_to_num(betas))), -np.inf)
    return 0.8 * special.softmax(log_p, axis=0) + 0.2 * present / present.sum(axis=0)


def _about(centres: Array, shares: Array, drawn: int, u: Array) -> tuple[Array, Array]:
    """The samples moved to each case's centres (variable, case, sample), and their log weights."""
    used = shares.any(axis=1)
    centres, shares = centres[used], shares[used]
    squares = np.sum(centres**2, axis=1)[:, :, None] / 2
    if len(centres) == 1:
        log_weight = -np.einsum("ic,is->cs", centres[0], u) - squares[0]
        return u[:, None] + centres[0, :, :, None], log_weight
    turn = (drawn + np.arange(u.shape[1])) * _GOLDEN % 1  # spreads evenly over the shares
    chosen = np.sum(turn >= shares.cumsum(axis=0)[:-1, :, None], axis=0)
    moved = u[:, None] + np.moveaxis(centres[chosen, :, np.arange(len(chosen))[:, None]], -1, 0)
    ratios = (centres.transpose(2, 0, 1) @ moved.swapaxes(0, 1)).swapaxes(0, 1) - squares
    return moved, -special.logsumexp(ratios + np.log(shares)[:, :, None], axis=0)
