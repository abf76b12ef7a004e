"""FORM with a second opinion: Pf by sampling, and a verdict on FORM in plain words."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from coastrel.checks import Array, between, count, single
from coastrel.progress import Progress
from coastrel.reliability.design_point import multiple_points
from coastrel.reliability.design_point.form import solve
from coastrel.reliability.design_point.iteration import Settings
from coastrel.reliability.design_point.multiple_points import DesignPoints
from coastrel.reliability.design_point.wide_search import UNFINISHED, search_widely
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.results import FormResult, SystemResult, Table, shaped, warn_where
from coastrel.reliability.running import RUN, first_error, solver
from coastrel.reliability.simulation import adaptive
from coastrel.reliability.simulation.draws import Seed, entropy_of, stream
from coastrel.reliability.simulation.tally import binomial_interval
from coastrel.reliability.verdict import Opinions

if TYPE_CHECKING:
    import pandas as pd

_AMPLE = 50_000  # a smaller effort also shortens the search for design points
_NO_CROSSING = (
    "No sample crossed the limit state{}, so only a bound on Pf is known: see the interval. "
    "Check the margin's sign and units: failure is below zero."
)
_ROUGH = (
    "The budget ran out with a standard error above 10%{}, so Pf and its interval are rough. "
    "Raise budget=."
)
_OPEN = (
    ", so Pf may be far off and its interval is left open. Use cr.subset_simulation with a large "
    "n, or assess groups of the modes apart."
)
_UNDEFINED = (
    "The limit state or a conditional law is NaN, or refuses its input, with a probability that "
    "matters{}. That is counted as failure, and as safe at the interval's low end. Define it "
    "there, or choose distributions that stay within its domain."
)


@dataclass(frozen=True, repr=False, eq=False)
class Assessment(Table):
    """The result of `assess`.

    pf, beta       by sampling, and -Φ⁻¹(pf); pf is 0 if no failure was found
    cov            standard error of pf, over pf
    interval       (low, high): a 95% confidence interval of pf
    form_agrees    whether FORM alone would have done; False if sampling cannot tell
    verdict        the same in words, with the reason
    form           FORM's result
    design_points  all that the wider search found
    method, n      how the estimate was sampled, and how many times
    calls          evaluations of the limit state in all, for the whole batch
    """

    pf: Any
    beta: Any
    cov: Any
    interval: tuple[Any, Any]
    form_agrees: Any
    verdict: Any
    form: FormResult
    design_points: DesignPoints
    method: Any
    n: Any
    calls: int

    def _columns(self) -> dict[str, Any]:
        low, high = self.interval
        columns = {"beta": self.beta, "pf": self.pf, "cov": self.cov, "low": low, "high": high}
        columns |= {"form_beta": self.form.beta, "form_pf": self.form.pf}
        return columns | {"form_agrees": self.form_agrees, "method": self.method}

    def _summary(self) -> "tuple[str, pd.DataFrame]":
        if not np.ndim(self.beta):
            return self.verdict, self.to_frame()
        agreeing = f"{np.sum(self.form_agrees)} of {np.size(self.beta)} cases"
        return f"FORM alone would have done in {agreeing}; see .verdict for each.", self.to_frame()


@solver
def assess(
    problem: Problem,
    seed: Seed = None,
    *,
    cov: float = 0.01,
    tolerance: float = 0.1,
    budget: int = 2_000_000,
    around: FormResult | None = None,
    progress: Progress = None,
) -> Assessment:
    """Run FORM, estimate Pf by a sampling method fit for the problem, and compare the two.

    cov        the standard error to aim for, over Pf (over 1 - Pf if that is the smaller); the
               cost follows it, so raise it for an expensive model
    tolerance  FORM agrees if its Pf is within this share of the sampled one, in the same sense
    budget     about the most evaluations of the limit state for each case
    around     a result of `form` or `response_surface` to judge, in place of FORM from the medians
    progress   whether a long run shows a bar, or on which stream; by default if someone watches

    With a few variables, a budget of 4,000 gives an error near 5%. The search for design points can
    overrun the budget. Plain Monte Carlo is used from a Pf of about 5%. Every stage is sized from
    `cov` and the number of variables, within the budget. The cases of a batch are taken one at a
    time, with the same seed for each. There is a warning in these cases:

    - Nothing fails. `pf` is then 0, and the interval's top is the bound.
    - The search was still finding design points when it stopped, and those found make up half of
      Pf. The interval is then left open.
    - The error is above 0.1, and over twice the one asked for.
    - The model raises an error or gives NaN, which counts as failure, in over 0.1% of Pf. The
      searches go far into the tails, where that is likeliest.
    """
    cases, budget = Cases.of(problem), count("budget", budget, least=2000)
    cov = single("cov", between("cov", cov, 1e-4, 0.5))
    tolerance = single("tolerance", between("tolerance", tolerance, 1e-3, 10))
    entropy, shape = entropy_of(seed), problem.shape
    medians = np.zeros((len(cases.random), *cases.shape))
    effort = adaptive.effort_for(cov, len(cases.random), budget)
    cases = cases.probed(reach=0.01).probed()  # a model that raises about its medians stops here
    if around is None:
        around = solve(problem, cases, medians, Settings(), history=False)
    elif isinstance(around, DesignPoints):
        raise TypeError("around must be one FORM result. Give one of these points: points[0].")
    own = _points(*multiple_points.planes_of(problem, around))
    found = search_widely(cases, thrifty=effort < _AMPLE)
    points = multiple_points.as_points(problem, cases, found)
    near = np.linalg.norm(found.crossing, axis=1) < found.nearest_crossing() + 1
    crossing = np.where(near[:, None], found.crossing, np.nan)
    hints = np.concatenate([own, _points(found.beta, found.alpha), crossing])
    # Where failure has no design point to lean on, the fit needs more samples.
    unexplained = found.with_crossings()[0][len(found.beta) :]
    hard = np.isnan(found.beta[0]) | (np.abs(unexplained) < np.abs(found.beta[0]) + 0.5).any(axis=0)
    estimates = []
    for case in range(cases.shape[0]):
        margin, near = cases[case].at, _apart(hints[:, :, case])
        own_effort = min(5 * effort, budget) if hard[case] else effort
        e = adaptive.estimate(margin, near, stream(entropy), cov, own_effort, budget)
        estimates.append((e.method, e.n, e.flipped, e.rare, e.cov, e.undefined, e.void))
    method, n, flipped, rare, error, undefined, void = map(np.array, zip(*estimates, strict=True))
    pf, beta = np.where(flipped, 1 - rare, rare), np.where(flipped, 1, -1) * special.ndtri(rare)
    low, high = _interval(method == adaptive.PLAIN, n, rare, error)
    low, high = np.where(flipped, [1 - high, 1 - low], [low, high])
    low = np.maximum(low * np.where(undefined > 0, 1 - undefined / pf, 1), 0)
    # Where the points found make up much of Pf, those left unfound may well do so too.
    doubted = found.unfinished & (special.ndtr(-np.abs(np.ravel(points.beta))) > rare / 2)
    low, high = np.where(doubted & flipped, 0, low), np.where(doubted & ~flipped, 1, high)
    pf, beta = np.where(void, np.nan, [pf, beta])
    columns = [beta, error, low, high, around.beta, around.reason, points.count]
    columns += [found.beta[0], points.beta, np.nan_to_num(undefined / pf), doubted]
    rows = zip(*(np.ravel(column).tolist() for column in columns), strict=True)
    opinions = [Opinions(tolerance, isinstance(around, SystemResult), *row) for row in rows]
    relative = np.where(rare > 0, error * rare / pf, np.where(flipped, 0, np.inf))

    warn_where(rare == 0, shape, _NO_CROSSING)
    warn_where((rare > 0) & (error > max(2 * cov, 0.1)), shape, _ROUGH)
    warn_where(doubted, shape, UNFINISHED + _OPEN)
    warn_where(undefined > 1e-3 * rare, shape, _UNDEFINED + first_error())
    return Assessment(
        pf=shaped(pf, shape),
        beta=shaped(beta, shape),
        cov=shaped(relative, shape),
        interval=(shaped(low, shape), shaped(high, shape)),
        form_agrees=shaped(np.array([o.agrees for o in opinions]), shape),
        verdict=shaped(np.array([o.verdict() for o in opinions], dtype=object), shape),
        form=around,
        design_points=points,
        method=shaped(method.astype(object), shape),
        n=shaped(n, shape),
        calls=round(RUN.get().calls),
    )


def _points(beta: Array, alpha: Array) -> Array:
    return -alpha * beta[:, None]


def _apart(points: Array) -> Array:
    """The rows that exist, less those within half a standard deviation of an earlier one."""
    kept: list[Array] = []
    for point in points[~np.isnan(points).any(axis=1)]:
        if all(math.dist(point, other) > 0.5 for other in kept):
            kept.append(point)
    return np.reshape(kept, (-1, points.shape[1]))


def _interval(plain: Array, n: Array, rare: Array, cov: Array) -> Array:
    """Clopper-Pearson's for plain sampling; else normal in the logarithm."""
    spread, hits = np.exp(special.ndtri(0.975) * cov), np.round(rare * n)
    weighted = [rare / spread, np.minimum(rare * spread, 1)]
    return np.where(plain, binomial_interval(hits, hits, n), weighted)
