"""Monte Carlo and importance sampling, in chunks of bounded memory.

All the cases of a batch see the same random numbers, so a curve over cases is smooth, and a
case gives the same answer in a batch as alone.
"""

from typing import Any

import numpy as np
from scipy import special

from coastrel.checks import Array, Shape, count
from coastrel.progress import Progress
from coastrel.reliability.design_point.iteration import REASONS
from coastrel.reliability.design_point.multiple_points import DesignPoints, planes_of
from coastrel.reliability.design_point.wide_search import UNFINISHED, search_widely
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.results import FormResult, SamplingResult, shaped, warn_where, which_cases
from coastrel.reliability.running import first_error, solver, warn
from coastrel.reliability.simulation import importance
from coastrel.reliability.simulation.draws import Seed, entropy_of, over_chunks
from coastrel.reliability.simulation.tally import binomial_interval, marks_of, tally, warn_undefined

_AMPLE = 5_000  # fewer samples also shorten the search for design points
_MATTERS = 0.05  # a share of Pf
_UNREACHED = "The limit state also fails far from the point(s) given as around={}"
_UNEVEN = "A few samples carry most of the weight{}, as when the limit state is strongly curved"


@solver
def monte_carlo(
    problem: Problem,
    n: int = 10**6,
    seed: Seed = None,
    *,
    history: bool = False,
    threads: int = 1,
    progress: Progress = None,
) -> SamplingResult:
    """Estimate Pf as the share of n random samples that fail, with Clopper-Pearson's interval.

    `history` keeps the convergence curve. Several `threads` call the limit state at once, so it
    must then keep no state; the answer for a seed is the same. `progress` is as in `form`.

    The curve is the running estimate at up to 200 sample counts. Memory does not grow with n. All
    cases of a batch share the random numbers, so a case has the same answer alone or in a batch. A
    sample whose margin is NaN counts as a failure, and a warning gives the count; if every sample
    is NaN, so is `pf`. If no sample fails, `pf` is 0, and a warning gives the upper bound.
    """
    n, cases = count("n", n), Cases.of(problem).probed()
    marks = marks_of(n, history)
    counts = np.zeros((2, *cases.shape, len(marks)), dtype=int)

    def work(block: slice, drawn: int, u: Array) -> tuple[slice, Any]:
        margin = cases[block].sample(u[:, None])
        return tally([~(margin >= 0), np.isnan(margin)], drawn, marks)

    for block, (span, sums) in over_chunks(work, cases, n, seed, threads):
        counts[:, block, span] += sums
    failures, undefined = counts.cumsum(axis=-1)
    pf, certain = np.where(undefined[:, -1:] < n, failures / marks, np.nan), failures - undefined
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


@solver
def importance_sampling(
    problem: Problem,
    n: int = 10_000,
    seed: Seed = None,
    *,
    around: FormResult | DesignPoints | None = None,
    history: bool = False,
    threads: int = 1,
    progress: Progress = None,
) -> SamplingResult:
    """Estimate Pf from n samples of unit normals centred on the design points.

    By default all the design points are sought first, and share the samples. `around` is a result
    of `form`, `response_surface` or `design_points` to centre on instead. Where beta is negative
    the safe region is the rare one, and is the one estimated. The other options are those of
    `monte_carlo`.

    The interval is normal in the logarithm. If a search finds failure that the samples do not
    reach, or a few weights rule the estimate, there is a warning and the interval is left open.

    An open interval has a top of 1, or a bottom of 0 where the safe side was sampled. It is left
    open in three cases:

    - New starts were still finding design points when the search stopped.
    - With `around`, a fan of rays finds failure, worth 5% of Pf or more, where the samples hardly
      go.
    - A few samples carry most of the weight: at the default n, the failures are worth fewer than
      150 equal samples. That happens on strongly curved surfaces with many variables.

    No check can see a mode that none of the search's rays meets. Where there is no design point,
    the samples lie about the failures of a small subset simulation. With a few variables the search
    costs about 1,500 evaluations, or 400 if n is below 5,000; with `around` it costs about half of
    that.
    """
    cases, n, entropy = Cases.of(problem), count("n", n, least=2), entropy_of(seed)
    given, shape = None if around is None else planes_of(problem, around), problem.shape
    cases = cases.probed()
    found = search_widely(cases, thrifty=n < _AMPLE, known=given)
    planes = given or importance.centres_of(cases, found, n, entropy)
    if around is not None:
        planes = np.where(np.isnan(np.ravel(around.beta)), np.nan, planes[0]), planes[1]
    marks = marks_of(n, history)
    e = importance.estimate(cases, planes, marks, entropy, threads)

    if around is None and (lost := np.isnan(e.pf[:, -1])).any():
        warn(
            f"FORM did not converge{which_cases(lost, shape)} and no other search found a "
            f"failure, so Pf is NaN: {REASONS[found.status[lost][0]]}.{first_error()}"
        )
    warn_undefined(e.undefined[:, -1], n, shape)
    blind = f"None of the {n:,} samples crossed the limit state{{}}, so Pf is unknown."
    warn_where(e.blind[:, -1], shape, f"{blind} Take more samples, or use monte_carlo.")
    rare, flipped = special.ndtr(-np.abs(e.beta[:, -1])), planes[0][0] < 0
    for flags, doubt in (
        (found.unfinished, UNFINISHED),
        (importance.unreached(found.with_crossings(), planes, n) > _MATTERS * rare, _UNREACHED),
        (e.uneven[:, -1], _UNEVEN),
    ):
        e.low[flags & flipped], e.high[flags & ~flipped] = 0, 1
        left_open = "so Pf may be far off and its interval is left open. Use cr.assess."
        warn_where(flags, shape, f"{doubt}, {left_open}")
    columns = e.pf, e.beta, e.cov, e.low, e.high, e.failures, e.undefined
    return _result("Importance sampling", marks, shape, columns, history)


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
