"""Service lives, simulated storm by storm.

A life draws its climate, its strength and the formulas' errors once, and each of its storms anew.
Its storms come in order of height, the highest first, so that a search for the worst of them can
stop when the lower ones no longer matter. Each storm is tried at its highest and lowest water.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial
from itertools import count
from typing import Any

import numpy as np
from scipy import optimize, special
from scipy.stats import qmc

from coastrel import checks
from coastrel.checks import Array
from coastrel.reliability.model.distribution import Distribution
from coastrel.reliability.model.families import Empirical
from coastrel.reliability.model.function import KeywordFunction
from coastrel.reliability.model.predictive import Tabulated
from coastrel.reliability.model.problem import Problem
from coastrel.waves.extremes import Climate
from coastrel.waves.nearshore.site import Site, Storm
from coastrel.waves.running import require_memory

Margin = Callable[..., Any]  # of `size`, `storm` and any of the variables, by name

_LUCK = 6  # numbers for a storm: its height, steepness and year, and three for its level
_EVEN = 2  # the highest storms of the lives are spread evenly, by Sobol's sequence
_CALM = 0.01  # m; the height that stands in once a life has had all its storms
_MISSED = 0.02  # a loose bound on the share of lives whose worst storm a search may miss


def least_size(
    margin: Margin, guess: float, storm: Storm, most: float = 1e4, **fixed: Any
) -> float:
    """The size at which `margin(size, storm, **fixed)` is zero, if it grows with the size. It is
    infinite if `most` times the guess is not enough, and never under a thousandth of the guess."""

    def at(log: float) -> float:
        return float(margin(guess * np.exp(log), storm, **fixed))

    logs = np.log(most) * np.array([0.01, 0.1, 0.3, 1])
    if at(0) < 0:
        high = next((log for log in logs if at(log) >= 0), None)
        return np.inf if high is None else guess * np.exp(optimize.brentq(at, 0, high, xtol=1e-5))
    low = next((log for log in (-0.1, -1, -7) if at(log) < 0), None)
    return guess * np.exp(-7 if low is None else optimize.brentq(at, low, 0, xtol=1e-5))


@dataclass(frozen=True, eq=False)
class Trial:
    """One size, tried in all the lives. `storm` is each life's worst, and `margins` are in it."""

    lives: "Lives"
    margin: Margin
    size: float
    storm: Storm
    margins: Array

    @property
    def failed(self) -> Any:
        """Whether each life failed."""
        return self.margins < 0

    @property
    def pf(self) -> float:
        """The share of the lives that failed."""
        return float(self.failed.mean())

    def share(self, marked: Any) -> float:
        """The share of the failed lives that are `marked`; 0 if none failed."""
        return float(np.sum(self.failed & marked) / max(self.failed.sum(), 1))

    def pf_at(self, sizes: Array) -> Array:
        """Pf of other sizes, in the same worst storms. That is quick, and a little low far from
        this size, where other storms may be worse."""
        return np.array([np.mean(self.lives.at(self.margin, s, self.storm) < 0) for s in sizes])

    def first_failures(self) -> Array:
        """The year in which each life first fails; infinite if it never does."""

        def year(storm: Storm, **_: Any) -> Array:
            return np.where(self.lives.at(self.margin, self.size, storm) < 0, storm.year, np.inf)

        return self.lives.tried(year, self.size).margins

    def problem(self) -> Problem:
        """The limit state for any solver that samples. Its variable `life` picks one life's worst
        storm, and the other variables are drawn afresh."""
        function = KeywordFunction("The limit state", self.margin)

        def limit_state(life: Array, **x: Array) -> Any:
            return function(x | {"size": self.size, "storm": self.storm[np.int64(life)]})

        variables = {k: law for k, law in self.lives.variables.items() if function.takes(k)}
        return Problem(limit_state, variables | {"life": Empirical(np.arange(self.lives.count))})


class Lives:
    """At least `count` lives of so many `years` at a site.

    `climate` is a fit, or its `resamples`, of which each life then draws one. `variables` are the
    laws of all that a life draws once. The site's `rise` and `trend` come evenly after its `age`.
    """

    def __init__(
        self,
        site: Site,
        climate: Climate,
        years: float,
        variables: Mapping[str, Distribution],
        count: float = 2**14,
        seed: int = 0,
    ) -> None:
        self.site, self.variables, self._seed = site, dict(variables), seed
        self.years = checks.single("years", checks.positive("years", years))
        checks.positive("The years after the site's age", self.years - site.age)
        self.count = 2 ** int(np.ceil(np.log2(checks.between("count", count, 2, 2**24))))
        sobol = qmc.Sobol(3 + _EVEN * _LUCK + len(variables), seed=seed).random(self.count).T
        sobol = np.clip(sobol, 1e-12, None)
        self.severity = sobol[0]  # of each life's climate, as its rank from 0 to 1
        self._climate = _picked(climate, self.severity, self.years)
        once, self._even, doubt = np.split(sobol[1:], [len(variables), len(sobol) - 3])
        laws = zip(self.variables.items(), special.ndtri(once), strict=True)
        self.drawn = {name: law.from_normal(u) for (name, law), u in laws}
        self._doubt, self._rng = special.ndtri(doubt), np.random.default_rng(seed)
        self._passed = np.zeros(self.count)  # storms expected above the last one drawn
        self._moments: list[list[Callable[[], Storm]]] = []

    def at(self, margin: Margin, size: float, storm: Storm) -> Array:
        """The margin of each life in one storm of its own."""
        function = KeywordFunction("The limit state", margin)
        margins = function(self.drawn | {"size": size, "storm": storm})
        if np.isnan(margins).any():
            raise ValueError(f"The limit state is NaN for the size {size:g}. Define it there.")
        return np.broadcast_to(margins, self.count)

    def tried(self, margin: Margin, size: float) -> Trial:
        """The lives of a structure of this size."""
        worst = next(self._storms(0))
        least = self.at(margin, size, worst)
        for water in (0, 1):
            for rank, storm in enumerate(self._storms(water), 1):
                margins = self.at(margin, size, storm)
                worse = margins < least
                least, worst = (
                    np.minimum(least, margins),
                    storm.map(partial(np.where, worse), worst),
                )
                # No lower storm is likelier than this one to be the worst.
                if rank > 3 and worse.mean() * np.mean(self._climate.rate) * self.years < _MISSED:
                    break
        return Trial(self, margin, size, worst, least)

    def sized(self, margin: Margin, pf: float, guess: float, most: float = 1e4) -> Trial:
        """The trial of the size with which this share of the lives fails. If that is over `most`
        times the guess, the size is infinite and the rest is the guess's."""
        checks.between("pf", pf, 10 / self.count, 1 - 10 / self.count)

        def quantile(size: float, storm: Storm) -> Any:
            return np.quantile(self.at(margin, size, storm), pf)

        trial = self.tried(margin, guess)
        for _ in range(5):  # which storm is the worst depends a little on the size
            if np.isinf(size := least_size(quantile, guess, trial.storm, most)):
                return Trial(self, margin, size, trial.storm, trial.margins)
            trial = self.tried(margin, size)
            if trial.pf <= pf * 1.004 + 1 / self.count:
                break
        return trial

    def yearly(
        self, *loads: Margin, site: Site | None = None, rows: Any = slice(None), since: int = 0
    ) -> Array:
        """The greatest value of each load in each year, as an array of loads by lives by years.

        A load is a function of `storm` and any of the variables, and is never negative. All the
        storms are drawn, and they are not those of `tried`. The same lives can be lived again at
        another `site`; `rows` picks some of them, and the years before `since` are left out.
        """
        site, rows = site or self.site, np.arange(self.count)[rows]
        rng = np.random.default_rng([self._seed, 1])
        span = checks.count("The number of years", self.years - since)
        functions = [KeywordFunction("The load", load) for load in loads]
        greatest = np.zeros((len(loads), len(rows), span))
        owners = np.repeat(np.arange(len(rows)), rng.poisson(self._climate.rate[rows] * span))
        for owner in np.array_split(owners, 1 + len(owners) // 20_000):
            life, luck = rows[owner], rng.uniform(1e-12, 1, (_LUCK, len(owner)))
            if not len(life):
                break
            parameters = {name: values[life] for name, values in self._climate.parameters.items()}
            hs = np.maximum(Climate(self._climate.model, parameters, 1).law.isf(luck[0]), _CALM)
            year = since + span * luck[2]
            hs, steepness, levels = self._sea(site, hs, year, luck, self._doubt[:, life])
            storm = site.storm(hs, levels, steepness, year)  # at high and at low water
            point = {name: values[life] for name, values in self.drawn.items()} | {"storm": storm}
            for function, table in zip(functions, greatest, strict=True):
                values = checks.finite("The load", function(point)).max(axis=0)
                np.maximum.at(table, (owner, (year - since).astype(int)), values)
        return greatest

    @property
    def highest_offshore(self) -> Array:
        """The offshore height of each life's highest storm."""
        return next(self._storms(0)).offshore

    def highest(self) -> Distribution:
        """The law of the highest significant wave that reaches the toe in a life."""
        heights, u = self.tried(lambda storm: -storm.hs, 0).storm.hs, np.linspace(-3, 3, 13)
        return Tabulated(u, np.quantile(heights, special.ndtr(u)) + 1e-6 * u)

    def _sea(
        self, site: Site, hs: Array, year: Array, luck: Array, doubt: Array
    ) -> tuple[Array, Array, Array]:
        """The height with its trend, the steepness, and the highest and lowest levels."""
        ahead = np.maximum(year - site.age, 0) / (self.years - site.age)
        hs = hs * (1 + site.trend * ahead)
        levels = site.water.levels(hs, luck[3:], doubt) + site.rise * ahead
        return hs, site.steepness.from_normal(special.ndtri(luck[1])), levels

    def _storms(self, water: int) -> Iterator[Storm]:
        """The storms by rank, at their highest (0) or lowest (1) water."""
        for rank in count():
            if rank == len(self._moments) and not self._draw(rank):
                return
            yield self._moments[rank][water]().map(lambda values: values.astype(float))

    def _draw(self, rank: int) -> bool:
        """Adds the next storm of each life; False if no life has one left. Storms come as a
        Poisson process, in which the expected numbers above successive heights differ by
        exponential steps."""
        expected, site = self._climate.rate * self.years, self.site
        if rank and np.all(self._passed >= expected):
            return False
        require_memory(400 * self.count, "The next storm", "Take a laxer Pf or a shorter life.")
        even = self._even[rank * _LUCK : (rank + 1) * _LUCK]
        luck = even if rank < _EVEN else self._rng.uniform(1e-12, 1, (_LUCK, self.count))
        self._passed = self._passed - np.log(luck[0])
        hs = self._climate.law.isf(np.minimum(self._passed / expected, 1))
        hs = np.where(self._passed < expected, np.maximum(hs, _CALM), _CALM)
        hs, steepness, levels = self._sea(site, hs, self.years * luck[2], luck, self._doubt)
        levels = np.where(self._passed < expected, levels, site.water.mean)
        kept = np.array([hs, steepness, self.years * luck[2], *levels], np.float32)  # half the room

        def storm(water: int) -> Storm:
            hs, steepness, year, level = kept[[0, 1, 2, 3 + water]].astype(float)
            return site.storm(hs, level, steepness, year).map(lambda x: x.astype(np.float32))

        self._moments.append([cache(partial(storm, water)) for water in (0, 1)])
        return True


def _picked(climates: Climate, severity: Array, years: float) -> Climate:
    """For each life, the climate of that rank in the batch."""
    model, parameters, rate = climates.model, climates.parameters, climates.rate
    if model == "gumbel" and np.all(rate == 1):
        # Yearly maxima of Gumbel's law are those of many storms of an exponential law.
        location = parameters["location"] - parameters["scale"] * np.log(5)
        model, parameters, rate = "weibull", parameters | {"location": location, "shape": 1}, 5
    order = np.argsort(np.ravel(climates.largest(years).median()), kind="stable")
    which = order[(severity * len(order)).astype(int)]
    rate, *values = (np.broadcast_to(x, order.shape)[which] for x in (rate, *parameters.values()))
    return Climate(model, dict(zip(parameters, values, strict=True)), rate)
