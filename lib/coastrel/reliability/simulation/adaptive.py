"""Pf of one case, by the sampling method that suits it.

1. A plain pilot says which side is the rare one, and whether plain sampling will do.
2. If not, the rare region is looked for in three ways that fail differently: the design points,
   subset simulation, and samples of an inflated variance, which need no hint from the margin.
3. A mixture of normal laws is fitted to the region. Wider copies of it, and the first finds,
   keep a share of the samples, in case the fit is too narrow.
4. Fresh samples give the estimate, so the steps before it can cost precision but add no bias.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from coastrel.checks import Array
from coastrel.reliability.simulation.chains import Margin, chain_step, descend
from coastrel.reliability.simulation.draws import CHUNK
from coastrel.reliability.simulation.gaussian_mixture import Mixture, Part, clusters

PLAIN, ADAPTIVE = "Monte Carlo", "adaptive importance sampling"

_PLAIN_MOST = 500_000  # samples that are worth their freedom from any search
_INFLATIONS = np.array([1.5, 2, 3, 4.5])
_MANY = 10  # variables
_ROUNDS = 8  # of fitting, at most
_REPEATS = 20  # samples of a Markov chain that are worth an independent one
_FIT_MOST = 20_000  # failures kept to fit to


@dataclass(frozen=True)
class Estimate:
    """The probability of the rare side, which is the safe one if `flipped`."""

    method: str
    n: int
    flipped: bool
    rare: float
    cov: float  # of `rare`; infinite if no sample reached it
    undefined: float  # the probability of a NaN margin
    u: Array  # some of the rare samples
    log_weights: Array

    @property
    def void(self) -> bool:
        """Whether the margin was undefined at every sample."""
        return self.method == PLAIN and self.undefined * self.n > self.n - 0.5


@dataclass(frozen=True)
class _Case:
    margin: Margin
    variables: int
    rng: np.random.Generator
    flipped: bool = False

    def oriented(self, g: Array) -> Array:
        """A margin that is negative on the rare side. An undefined one is a failure."""
        g = np.where(np.isnan(g), -np.inf, g)
        return np.where(g == 0, -1e-300, -g) if self.flipped else g

    def to_rare(self, u: Array) -> Array:
        return self.oriented(self.margin(u))

    def estimate(self, n: int, mixture: Mixture | None = None) -> Estimate:
        """From n samples of the mixture, or of the variables' own law."""
        kept, sums, held = [], [], 0
        for drawn in range(0, n, CHUNK):
            size = min(CHUNK, n - drawn)
            u = (
                mixture.draw(size, self.rng)
                if mixture
                else self.rng.standard_normal((self.variables, size))
            )
            g = self.margin(u)
            rare, undefined = self.oriented(g) < 0, np.isnan(g)
            hit = rare | undefined
            u, rare, undefined = u[:, hit], rare[hit], undefined[hit]
            log_w = mixture.log_weights(u) if mixture else np.zeros(len(rare))
            sums.append([_log_sum(x) for x in (log_w[rare], 2 * log_w[rare], log_w[undefined])])
            if held < _FIT_MOST:
                kept.append((u[:, rare], log_w[rare]))
                held += rare.sum()
        total, squares, nans = np.logaddexp.reduce(sums)
        cov = np.sqrt(max(np.exp(squares - 2 * total) - 1 / n, 0)) if held else np.inf
        u, log_w = (np.concatenate(x, axis=-1) for x in zip(*kept, strict=True))
        method, share = ADAPTIVE if mixture else PLAIN, min(np.exp(total) / n, 1)
        return Estimate(method, n, self.flipped, share, cov, np.exp(nans) / n, u, log_w)

    def far_finds(self, n: int) -> list[Part]:
        """Where an inflated law meets the rare side, moved towards the likely part of it."""
        u = self.rng.standard_normal((self.variables, n)) * np.sort(np.resize(_INFLATIONS, n))
        g = self.to_rare(u)
        finds = []
        if self.variables > _MANY:  # only the centre of a large cluster is then more than noise
            hits = u[:, g < 0]
            finds = [self.pulled_in(part.mean) for k in (1, 2, 4) for part in clusters(hits, k)]
        first = np.flatnonzero(g < 0)[: min(250, n // 16)]
        u, g, stride = u[:, first], g[first], np.full(len(first), 0.5)
        for _ in range(24 if first.size else 0):
            u, g, moved = chain_step(self.to_rare, u, g, lambda g: g < 0, stride, self.rng)
            stride = np.minimum(1, stride * np.where(moved, 1.4, 0.85))
        return finds + clusters(u, 10)

    def pulled_in(self, point: Array) -> Part:
        """A unit normal where the ray to the point first meets the rare side, if it does."""
        ray = point[:, None] * np.linspace(0.05, 1, 20)
        rare = np.flatnonzero(self.to_rare(ray) < 0)
        return Part(ray[:, rare[0]] if rare.size else point)


def effort_for(cov: float, variables: int, budget: int) -> int:
    """The evaluations to plan for, of which each stage gets a fixed share: 4,000 at a `cov` of
    0.1 with a few variables, and 400,000 at 0.01."""
    return int(min(4000 * max(0.1 / cov, 1) ** 2 * max(variables / 5, 1), budget))


def estimate(
    margin: Margin, hints: Array, rng: np.random.Generator, cov: float, effort: int, budget: int
) -> Estimate:
    """Sample until the rare side's probability has this `cov`, or the budget is spent.

    The rows of `hints` are points on or near the limit state.
    """
    case = _Case(margin, hints.shape[1], rng)
    pilot = case.estimate(min(20_000, effort // 16))
    if pilot.void:
        return pilot
    if pilot.rare > 0.5:
        case = _Case(margin, case.variables, rng, flipped=True)
        pilot = case.estimate(pilot.n)
    if pilot.cov < 0.5 and (needed := _needed(pilot, cov)) <= min(_PLAIN_MOST, effort // 2):
        return case.estimate(int(needed))

    near = pilot.u
    if near.shape[1] < 200 and (level := min(2000, effort // 50)) >= 100:
        levels = min(30, effort // (8 * level))
        near = np.hstack([near, descend(case.to_rare, case.variables, level, rng, levels).failing])
    far = case.far_finds(min(max(4000, 400 * case.variables), effort // 25))
    finds = [*map(Part, hints), *clusters(near, 8), *far]
    if finds:
        found = _by_importance(case, finds, near, cov, effort, budget)
        if found.rare:
            return found
    if effort < budget:  # look harder before saying that nothing fails
        return estimate(margin, hints, rng, cov, min(10 * effort, budget), budget)
    return case.estimate(budget // 2)


def _by_importance(
    case: _Case, finds: list[Part], near: Array, cov: float, effort: int, budget: int
) -> Estimate:
    scouts = Mixture.even([*finds, Part(np.zeros(case.variables))])
    fit = scouts.refitted(near, np.zeros(near.shape[1]), _REPEATS) if near.shape[1] else scouts

    def guarded(scouting: float) -> Mixture:
        return fit.blend(fit.widened(), 0.35).blend(scouts, scouting)

    left, size = 2 * budget // 3, min(10_000, effort // 16)
    for turn in range(_ROUNDS):
        trial, left = case.estimate(size, guarded(0.15 if turn else 0.5)), left - size
        if turn >= 2 and (_needed(trial, cov) < 10 * size or left < 8 * size):
            break
        if trial.rare:
            fit = fit.blend(scouts, 0.5).refitted(trial.u, trial.log_weights)
    while True:
        n = int(min(max(_needed(trial, cov), 2 * trial.n), left, 10 * max(effort, trial.n)))
        trial, left = case.estimate(n, guarded(0.15)), left - n
        # A much larger error than foreseen means heavy weights from a region that the fit lacks.
        if trial.cov < 1.25 * cov or left < 2 * n or not trial.rare:
            return trial
        fit = fit.blend(scouts, 0.5).refitted(trial.u, trial.log_weights)


def _needed(trial: Estimate, cov: float) -> float:
    """How many samples like these would give that cov, with a tenth to spare."""
    return max(1.1 * trial.n * (trial.cov / cov) ** 2, 1000)


def _log_sum(log_values: Array) -> float:
    return special.logsumexp(log_values) if log_values.size else -np.inf
