"""Monte Carlo and importance sampling, in chunks of bounded memory.

All the cases of a batch see the same random numbers, so a curve over cases is smooth, and a
case gives the same answer in a batch as alone. Each chunk has its own stream of the seed.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

from coastrel.checks import Array, Shape, count
from coastrel.reliability.cases import Cases
from coastrel.reliability.first_order import form
from coastrel.reliability.problem import Problem
from coastrel.reliability.results import (
    FormResult,
    ReliabilityWarning,
    SamplingResult,
    shaped,
    which_cases,
)

Seed = int | np.random.Generator | None

_CHUNK = 16_384  # samples drawn at a time
_POINTS = 262_144  # samples × cases evaluated at a time
_MARKS = 200  # points of a convergence curve
_TAIL = 0.025  # left out at each end of the interval


def monte_carlo(
    problem: Problem, n: int = 10**6, seed: Seed = None, *, history: bool = False
) -> SamplingResult:
    """Estimate Pf as the share of n random samples that fail, with Clopper-Pearson's interval.

    `history` keeps the convergence curve.
    """
    cases, n = Cases.of(problem), count("n", n)
    marks = _marks(n, history)
    counts = np.zeros((2, *cases.shape, len(marks)), dtype=int)
    with np.errstate(all="ignore"):
        for block, drawn, u in _draws(cases, n, seed):
            margin = _margins(cases[block, None], u[:, None])
            _tally(counts[0, block], ~(margin >= 0), drawn, marks)
            _tally(counts[1, block], np.isnan(margin), drawn, marks)
        failures, undefined = counts.cumsum(axis=-1)
        pf, certain = failures / marks, failures - undefined
        cov = np.sqrt((1 - pf) / failures)
        low = np.where(certain > 0, special.betaincinv(certain, marks - certain + 1, _TAIL), 0)
        high = special.betaincinv(failures + 1, marks - failures, 1 - _TAIL)
        high = np.where(failures < marks, high, 1)
    _warn_undefined(undefined[:, -1], n, problem.shape)
    if (none := failures[:, -1] == 0).any():
        _warn(
            f"None of the {n:,} samples failed{which_cases(none, problem.shape)}, so all that is "
            f"known is Pf < {high[none][0, -1]:.2g}. Take more samples, or use importance_sampling."
        )
    if (every := certain[:, -1] == n).any():
        _warn(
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
    around: FormResult | None = None,
    history: bool = False,
) -> SamplingResult:
    """Estimate Pf from n samples of a unit normal centred on the design point.

    `around` is a result of `form` or `response_surface` to centre on; by default FORM is run
    first. `history` keeps the convergence curve. Where beta is negative the safe region is the
    rare one, and is the one estimated. The interval is the normal approximation, and knows
    nothing of a failure region far from that design point.
    """
    cases, n = Cases.of(problem), count("n", n, least=2)
    beta, centre = _centre(problem, form(problem, history=False) if around is None else around)
    marks, beta = _marks(n, history), beta[:, None]
    solved, flipped = np.isfinite(beta), beta < 0
    counts = np.zeros((2, *cases.shape, len(marks)), dtype=int)
    # Weights and their squares, with the undefined samples as failures (0) and as safe (1).
    weights = np.zeros((2, *counts.shape))
    with np.errstate(all="ignore"):
        for block, drawn, u in _draws(cases, n, seed):
            shift = centre[:, block]
            margin = _margins(cases[block, None], u[:, None] + shift[:, :, None])
            weight = np.exp(-np.einsum("ic,is->cs", shift, u))  # exp(-beta²/2) comes at the end
            failed = np.stack([~(margin >= 0), margin < 0])
            rare = np.where(failed != flipped[block], weight, 0)
            _tally(weights[0, :, block], rare, drawn, marks)
            _tally(weights[1, :, block], rare * rare, drawn, marks)
            _tally(counts[0, block], failed[0], drawn, marks)
            _tally(counts[1, block], np.isnan(margin), drawn, marks)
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
    _warn_undefined(undefined[:, -1], n, problem.shape)
    if (none := blind[:, -1]).any():
        _warn(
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


def _tally(totals: Any, values: Any, drawn: int, marks: Any) -> None:
    """Add a chunk, which follows `drawn` samples, to the totals between one mark and the next."""
    first, last = np.searchsorted(marks, [drawn + 1, drawn + values.shape[-1]])
    for i, part in enumerate(np.split(values, marks[first:last] - drawn, axis=-1), first):
        totals[..., i] += part.sum(axis=-1)


def _centre(problem: Problem, around: FormResult) -> tuple[Array, Array]:
    """Each case's beta and design point in normal space; the origin where there is none."""
    if (
        not isinstance(around, FormResult)
        or around._random != list(problem.random)
        or np.shape(around.beta) != problem.shape
    ):
        raise ValueError(
            f"around must be a FORM result with the random variables {list(problem.random)} "
            f"and the shape {problem.shape}. Leave it out to have FORM run on this problem."
        )
    beta = np.ravel(around.beta)
    alpha = np.array([np.ravel(around.alpha[name]) for name in problem.random])
    return beta, np.nan_to_num(-alpha * beta)


def _draws(cases: Cases, n: int, seed: Seed) -> Iterator[tuple[slice, int, Array]]:
    """Each chunk of standard normal samples, with the count before it, for each block of cases."""
    if isinstance(seed, np.random.Generator):
        seed = int(seed.integers(2**63))
    streams = np.random.SeedSequence(None if seed is None else count("seed", seed, least=0))
    width = _POINTS // min(n, _CHUNK)
    for drawn in range(0, n, _CHUNK):
        generator = np.random.Generator(np.random.SFC64(streams.spawn(1)[0]))
        u = generator.standard_normal((len(cases.random), min(_CHUNK, n - drawn)))
        for first in range(0, cases.shape[0], width):
            yield slice(first, first + width), drawn, u


def _margins(cases: Cases, u: Array) -> Array:
    """The limit state of each case (rows) at each sample (columns)."""
    return cases.margin(cases.physical(cases.correlate(u)), (cases.shape[0], u.shape[-1]))


def _warn(message: str, depth: int = 3) -> None:
    warnings.warn(message, ReliabilityWarning, stacklevel=depth)


def _warn_undefined(undefined: Any, n: int, shape: Shape) -> None:
    if undefined.any():
        _warn(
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
