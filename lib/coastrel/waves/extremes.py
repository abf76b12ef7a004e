"""Laws of storm heights, fitted by maximum likelihood, with a parametric bootstrap."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats

from coastrel.checks import Array, count, finite, positive, require, single, suggestion
from coastrel.reliability.model.distribution import Distribution
from coastrel.reliability.model.families import Gumbel, Maximum, Weibull
from coastrel.reliability.model.predictive import Pooled
from coastrel.reliability.model.variables import as_distribution
from coastrel.waves import likelihood

MODELS = ("weibull", "gumbel", "pareto")
FEWEST = 5  # heights, for two parameters


@dataclass(frozen=True, eq=False)
class Climate:
    """Storms that come `rate` times a year, with heights (m) of the law `model`.

    `parameters` are the scale, the location and, except for Gumbel's law, the shape. They and
    the rate may be arrays, as they are for the bootstrap's resamples.
    """

    model: str
    parameters: dict[str, Any]
    rate: Any

    @property
    def law(self) -> Distribution:
        """Of one storm's height."""
        if self.model == "pareto":
            scale, shape, location = (self.parameters[k] for k in ("scale", "shape", "location"))
            return as_distribution("The Pareto law", stats.genpareto(shape, location, scale))
        return (Weibull if self.model == "weibull" else Gumbel)(**self.parameters)

    def return_level(self, years: ArrayLike) -> Array:
        """The height that storms exceed once in so many years, on average."""
        storms = positive("The return period", years) * self.rate
        rule = "above 1; take a longer period, or a lower threshold"
        return self.law.isf(1 / require("The storms in a return period", storms, storms > 1, rule))

    def largest(self, years: ArrayLike) -> Distribution:
        """The law of the highest storm in so many years."""
        return Maximum(self.law, positive("years", years) * self.rate)


@dataclass(frozen=True, eq=False)
class Fit(Climate):
    """The likeliest climate for some `peaks`, and how sure it is.

    resamples  a batch of climates that could as well have given these peaks: each is the one
               under which a simulated record would have had this very fit
    aic        Akaike's criterion: lower is better, among fits to the same peaks
    p_value    the share of simulated records that their own fit suits worse (Cramér-von Mises)
    """

    peaks: Array
    resamples: Climate
    aic: float
    p_value: float

    def interval(self, years: ArrayLike, level: float = 0.95) -> tuple[Array, Array]:
        """The bootstrap's percentile interval of `return_level`."""
        level = single("level", level)
        require("level", np.asarray(level), 0 < level < 1, "between 0 and 1, such as 0.95")
        self.return_level(years)  # for its checks: a resample may have fewer storms
        storms = np.maximum(np.asarray(years)[..., None] * self.resamples.rate, 1 + 1e-9)
        levels = self.resamples.law.isf(1 / storms)
        low, high = np.quantile(levels, [(1 - level) / 2, (1 + level) / 2], axis=-1)
        return low, high

    def table(self, years: ArrayLike) -> pd.DataFrame:
        """The `level` of each return period, and the `low` and `high` ends of its 95% interval."""
        periods = np.unique(years)
        low, high = self.interval(periods)
        columns = {"level": self.return_level(periods), "low": low, "high": high}
        return pd.DataFrame(columns, [f"{T:g} years" for T in periods])

    def return_periods(self, heights: ArrayLike) -> tuple[Array, Array, Array]:
        """The mean years between storms above these heights, and the ends of its 95% interval.
        For a height below the threshold they are those of the threshold, and so too long."""
        heights = positive("A height", heights)
        rates = self.resamples.rate * self.resamples.law.sf(heights[..., None])
        high, low = np.quantile(rates, [0.025, 0.975], axis=-1)
        with np.errstate(divide="ignore", over="ignore"):  # never, beyond a law's end
            return 1 / (self.rate * self.law.sf(heights)), 1 / low, 1 / high

    def predictive(self, years: float) -> Distribution:
        """As `largest`, but averaged over the resamples: it carries the fit's uncertainty."""
        return Pooled(self.resamples.largest(single("years", years)))


def likeliest(
    peaks: ArrayLike, years: float | None, model: str, threshold: float | None
) -> Climate:
    """The climate of `fit_storms`, without its bootstrap."""
    if model not in MODELS:
        raise ValueError(f"There is no model {model!r}. {suggestion(model, MODELS)}")
    heights = np.sort(finite("A peak", peaks).ravel())
    if len(np.unique(heights)) < FEWEST:
        raise ValueError(
            f"There are {len(np.unique(heights))} different peaks, but a fit needs {FEWEST}. "
            "Lower the threshold, or use a longer record."
        )
    start = 0.0
    if model != "gumbel":
        start = single("threshold", threshold)
        require("A peak", heights, heights > start, f"above the threshold, {start:g}")
    rate = 1.0 if years is None else len(heights) / single("years", positive("years", years))
    return Climate(
        model, {k: v.item() for k, v in _estimate(model, heights[None], start).items()}, rate
    )


def fit_storms(
    peaks: ArrayLike,
    years: float | None,
    model: str = "weibull",
    threshold: float | None = None,
    *,
    resamples: int = 1000,
    seed: int | None = None,
) -> Fit:
    """Fit a law to the storm peaks (m) of so many observed `years`.

    Weibull's and the generalised Pareto law start at `threshold`; Gumbel's needs none. With
    `years=None` the peaks are yearly maxima, whose rate is exactly 1. Otherwise the number of
    storms is taken as Poisson's, and the resamples' rates scatter accordingly.

    `model` is "weibull", "gumbel" or "pareto". Weibull's k depends on the threshold, and on the
    peaks nearest to it. Pareto's ξ is held at -1 or above. The fit's `rate` is of storms for each
    observed year, and coarsely rounded heights lower its `p_value`.
    """
    best = likeliest(peaks, years, model, threshold)
    heights, rate = np.sort(np.ravel(np.asarray(peaks, float))), best.rate
    start = 0.0 if model == "gumbel" else best.parameters["location"]
    rng, size = np.random.default_rng(seed), count("resamples", resamples, least=20)
    luck = np.sort(rng.standard_normal((len(heights), size)), axis=0)
    records = best.law.from_normal(luck)
    again = Climate(model, _estimate(model, records.T, start), rate)
    worse = _misfit(again.law, records) >= _misfit(best.law, heights[:, None])
    aic = 4 - 2 * float(np.sum(best.law.logpdf(heights)))
    counts = rng.gamma(len(heights) + 0.5, size=size) / len(heights)
    rates = np.ones(size) if years is None else rate * counts
    rivals = Climate(model, _inverted(best, again.parameters, luck), rates)
    return Fit(model, best.parameters, rate, heights, rivals, aic, (worse.sum() + 1) / (size + 1))


def fit_histories(
    histories: ArrayLike, years: float, model: str, threshold: float, *, seed: int | None = None
) -> Fit:
    """As `fit_storms`, for peaks that are themselves uncertain. Each row of `histories` is one
    equally likely set of them, whose peaks above `threshold` are fitted.

    The resamples are those of all the fits together, and the other numbers are their medians.
    `peaks` are the first row's. A row with too few to fit is left out, if under a tenth are.
    """
    rows, rng = np.atleast_2d(finite("A peak", histories)), np.random.default_rng(seed)
    records = [row[row > threshold] for row in rows if np.sum(row > threshold) >= FEWEST]
    if len(records) <= 0.9 * len(rows):
        raise ValueError(
            f"{len(rows) - len(records)} of {len(rows)} histories have under {FEWEST} peaks above "
            f"{threshold:g} m. Lower the threshold, or use a longer record."
        )
    seeds = rng.integers(2**32, size=len(records)).tolist()
    fits = [
        fit_storms(peaks, years, model, threshold, resamples=20, seed=own)
        for peaks, own in zip(records, seeds, strict=True)
    ]
    names = fits[0].parameters
    best = {name: np.median([f.parameters[name] for f in fits]) for name in names}
    drawn = {name: np.hstack([f.resamples.parameters[name] for f in fits]) for name in names}
    rivals = Climate(model, drawn, np.hstack([f.resamples.rate for f in fits]))
    rate, aic, p_value = np.median([(f.rate, f.aic, f.p_value) for f in fits], axis=0)
    return Fit(model, best, rate, fits[0].peaks, rivals, aic, p_value)


def fit_levels(
    periods: ArrayLike,
    heights: ArrayLike,
    below: ArrayLike,
    above: ArrayLike,
    *,
    resamples: int = 1000,
) -> Fit:
    """The Weibull climate nearest to a table of return `periods` (years) and `heights` (m).

    It has five storms a year, and two rows give it a shape of 1. The resamples move all the heights
    together: one standard deviation lowers their logarithms by `below`, or raises them by `above`.
    There are no peaks, so `aic` and `p_value` are NaN.
    """
    periods, heights, rate = positive("A return period", periods), positive("hs", heights), 5.0
    require("A return period", periods, periods >= 0.25, "at least 0.25 years")
    require("A return period", periods[1:], np.diff(periods) > 0, "longer than the one before")
    require("hs", heights[1:], np.diff(heights) > 0, "higher than the one before")
    size = count("resamples", resamples, least=20)
    z = special.ndtri((np.arange(size)[:, None] + 0.5) / size)

    shapes = np.geomspace(0.4, 10, 400) if len(periods) > 2 else np.ones(1)
    x = np.log(rate * periods) ** (1 / shapes[:, None])
    centred = x - x.mean(axis=1, keepdims=True)

    def nearest(levels: Array) -> dict[str, Any]:
        """By least squares, for each row: under the right shape the levels are straight in x."""
        products, squares = levels @ centred.T, np.sum(centred**2, axis=1)
        best = np.argmax(products / np.sqrt(squares), axis=-1)
        scale = np.sum(levels * centred[best], axis=-1) / squares[best]
        location = levels.mean(axis=-1) - scale * x[best].mean(axis=-1)
        return {"scale": scale, "location": location, "shape": shapes[best]}

    best = Climate("weibull", nearest(heights), rate)
    fitted = best.return_level(periods)
    moved = fitted * np.exp(z * np.where(z < 0, below, above))
    least = fitted / 20  # far out in an interval, a level must still rise with its period
    moved = np.maximum.accumulate(moved - least, axis=1) + least
    rivals = Climate("weibull", nearest(moved), np.full(size, rate))
    return Fit("weibull", best.parameters, rate, np.array([]), rivals, np.nan, np.nan)


def _inverted(best: Climate, found: dict[str, Array], luck: Array) -> dict[str, Array]:
    """For each simulated record, the parameters under which the same luck gives the best fit.

    `found` are the records' own fits. Their plain percentiles would be too low: a short record
    tends to lack its largest storms, and a record simulated from its fit lacks them again.
    """
    scale, location = best.parameters["scale"], best.parameters["location"]
    if best.model == "gumbel":
        stretch = scale / found["scale"]
        return {
            "scale": scale * stretch,
            "location": location - stretch * (found["location"] - location),
        }
    wanted = best.parameters["shape"]
    if best.model == "weibull":
        stretch = found["shape"] / wanted
        return found | {
            "scale": scale * (scale / found["scale"]) ** stretch,
            "shape": wanted / stretch,
        }
    shape, found_shape, tails = wanted, found["shape"], special.ndtr(-luck.T)
    for _ in range(6):
        shape = np.clip(shape + wanted - found_shape, -1.5, 2)
        unit, found_shape = likelihood.pareto(stats.genpareto.isf(tails, shape[:, None]))
    return found | {"scale": scale / unit, "shape": shape}


def _estimate(model: str, records: Array, threshold: float) -> dict[str, Array]:
    if model == "gumbel":
        location, scale = likelihood.gumbel(records)
        return {"scale": scale, "location": location}
    scale, shape = (likelihood.weibull if model == "weibull" else likelihood.pareto)(
        np.maximum(records - threshold, 1e-12)
    )
    return {"scale": scale, "location": np.full_like(scale, threshold), "shape": shape}


def _misfit(law: Distribution, columns: Array) -> Array:
    """Cramér and von Mises's statistic for each sorted column, less its constant."""
    even = (np.arange(len(columns))[:, None] + 0.5) / len(columns)
    return np.sum((law.cdf(columns) - even) ** 2, axis=0)
