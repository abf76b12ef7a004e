"""A wave record made ready for design: its storms, its years, and the doubts about it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from coastrel.checks import Array, between, single, suggestion
from coastrel.io.sheets.files import Paths, name_of
from coastrel.io.waves import read_waves
from coastrel.reliability.model.families import Lognormal
from coastrel.waves import record
from coastrel.waves.dispersion import deep_length
from coastrel.waves.extremes import MODELS, Fit, fit_storms, likeliest
from coastrel.waves.periods import convert_period

FEWEST = 10  # storms


@dataclass(frozen=True, eq=False)
class Record:
    """`hs` are its heights, without the spikes, and `peaks` those of its storms.

    `years` is the time observed, and `steepness` the law of the storms' at the mean period.
    `notes` say how the file was read, and `doubts` what may mislead a design.
    """

    source: str
    hs: pd.Series
    years: float
    threshold: float
    separation: float
    peaks: pd.Series
    yearly: pd.DataFrame
    coverage: pd.DataFrame
    steepness: Lognormal
    notes: list[str]
    doubts: list[str]

    @property
    def described(self) -> str:
        return (
            f"{self.source} runs from {self.hs.index[0]:%Y-%m-%d} to {self.hs.index[-1]:%Y-%m-%d}. "
            f"In {self.years:.1f} observed years, {len(self.peaks)} storms pass "
            f"{self.threshold:g} m, and the highest is {self.hs.max():.2f} m."
        )

    @property
    def points(self) -> tuple[Array, Array, str]:
        """The return period (years) and the height of each peak, and what to call them."""
        return peak_periods(len(self.peaks), self.years), np.sort(self.peaks), "Storm peaks"

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The yearly maxima and the peaks, with their times as text."""
        times = self.yearly["time"].dt.strftime("%Y-%m-%d %H:%M").fillna("")
        complete = np.where(self.yearly["complete"], "yes", "NO")
        return {
            "annual_maxima": self.yearly.assign(time=times, complete=complete),
            "storm_peaks": self.peaks.set_axis(self.peaks.index.astype(str)).to_frame(),
        }

    def fits(
        self, resamples: int = 1000, seed: int | None = None, needed: str = "weibull"
    ) -> dict[str, Fit]:
        """Each law of the peaks; and "yearly", of the yearly maxima, if five years are complete.
        It is an error if the `needed` one is not among them."""
        if needed not in (laws := [*MODELS, "yearly"]):
            raise ValueError(f"There is no model {needed!r}. {suggestion(needed, laws)}")
        draws: dict[str, Any] = {"resamples": resamples, "seed": seed}
        fits = {
            law: fit_storms(self.peaks, self.years, law, self.threshold, **draws) for law in MODELS
        }
        if (maxima := self.yearly.loc[self.yearly["complete"], "hs"]).nunique() >= 5:
            fits["yearly"] = fit_storms(maxima, None, "gumbel", **draws)
        elif needed == "yearly":
            raise ValueError(
                f"The yearly model needs five complete years, and there are {len(maxima)}. Choose "
                "another model."
            )
        return fits

    def by_threshold(self, return_period: float) -> pd.DataFrame:
        """Each law's return level, and Weibull's k, at 0.7 to 1.15 times the threshold."""
        rows = {}
        for start in np.unique(np.r_[1, np.linspace(0.7, 1.15, 10)] * self.threshold):
            peaks = record.storm_peaks(self.hs, start, self.separation)
            if peaks.nunique() >= FEWEST and len(peaks) * return_period > self.years:
                fits = {law: likeliest(peaks, self.years, law, start) for law in MODELS}
                rows[start] = {law: fit.return_level(return_period) for law, fit in fits.items()}
                rows[start]["k"] = fits["weibull"].parameters["shape"]
        return pd.DataFrame(rows, [*MODELS, "k"]).T

    def doubts_of(self, fit: Fit, return_period: float, life: float) -> list[str]:
        """The record's own doubts, and those about designing from this fit to it."""
        horizon, wave = max(return_period, life), fit.return_level(return_period)
        excess, of_peaks = self.peaks - self.threshold, len(fit.peaks) == len(self.peaks)
        return self.doubts + _those(
            horizon > 4 * self.years,
            f"The record of {self.years:.1f} years is too short for {horizon:g} years, which "
            f"usually need {horizon / 4:g}. The results are extrapolations; mind their intervals.",
            fit.p_value < 0.05,
            f"The data reject the chosen law (p = {fit.p_value:.3f}). Change model or threshold.",
            fit.model == "gumbel" and of_peaks,
            "Gumbel's law errs low on peaks over a threshold. Try model = yearly.",
            fit.model == "weibull" and excess.min() < 0.1 * excess.mean() / len(excess),
            "A peak lies a hair above the threshold, and lowers k by itself. Move the threshold.",
            fit.interval(return_period)[1] > 2 * wave,
            "The design wave could be twice its estimate. That is too uncertain to design from, "
            "and the sizes may be absurd. Use a longer record, or a hindcast.",
            wave < self.hs.max() and return_period > self.years,
            f"The {return_period:g}-year wave is below the {self.hs.max():.2f} m that the record "
            "already holds.",
        )


def peak_periods(count: int, years: float) -> Array:
    """The return period (years) of each of so many peaks, from the lowest to the highest. The
    j-th highest of n is exceeded by about j storms in n + 1."""
    return (count + 1) / np.arange(count, 0, -1) * years / count


def read_record(
    files: Paths,
    *,
    record_years: float | None = None,
    threshold: float | None = None,
    separation: float = 48,
    keep_spikes: bool = False,
    period_ratio: float | None = None,
    **reading: Any,
) -> Record:
    """A whole record, or a list of storms that stands for `record_years`. A list without them
    stands for the time from its first storm to its last.

    The threshold (m) is by default the highest that leaves five storms a year, `separation` hours
    apart; but of a list at most half is fitted. `period_ratio` is the mean period over the
    file's. The other arguments are those of `read_waves`.
    """
    sea, source = read_waves(files, **reading), name_of(files)
    if len(sea) < 2:
        raise ValueError(f"{source} has one height. Use a record or a hindcast of many years.")
    faulty = record.bursts(sea["hs"]).sort_values(ascending=False, kind="stable")
    faulty = faulty[(faulty > sea["hs"].quantile(0.9)) & (not keep_spikes)]
    hs = sea["hs"].drop(faulty.index)
    span = (hs.index[-1] - hs.index[0]) / record.YEAR
    guessed = record_years is None and record.lists_storms(hs)
    listed = guessed or record_years is not None
    if record_years is None:
        years = span if guessed else record.observed_years(hs)
    else:
        years = single("record_years", between("record_years", record_years, 1, 1e5))
    if years < 0.9:
        raise ValueError(
            f"{source} covers {365.25 * years:.0f} days, less than one round of the seasons, and "
            "says nothing of rare storms. Use a record or a hindcast of a quarter of the return "
            "period or more. A list of storms needs record_years."
        )
    gaps, coverage, yearly = record.gaps(hs), record.coverage(hs), record.annual_maxima(hs)
    wanted = 5 * years
    if listed:  # the time between its storms is calm, not unseen
        gaps, coverage, yearly = gaps[:0], 0 * coverage + 1, yearly.dropna().assign(complete=False)
        lows = 0.0, float(hs.quantile(0.8))
        storms = max(len(record.storm_peaks(hs, low, separation)) for low in lows)
        wanted = min(wanted, storms / 2)
    coarse = 0 if listed else record.coarse_share(hs)
    doubts = _those(
        len(faulty) > 0,
        f"Spikes were left out of the fit ({len(faulty)} in all): {_heights(faulty[:3])}. If they "
        "are real, give keep_spikes true.",
        guessed,
        f"{source} seems to list only storms, and was taken to hold all those of the {span:.1f} "
        "years from its first to its last. If it stands for another time, give record_years.",
        record_years is not None and not 0.5 * span < years < 1.25 * span,
        f"record_years is {years:g}, but the file spans {span:.1f} years. A wrong number of years "
        "gives a wrong rate of storms.",
        not listed and years < 0.5 * span,
        f"Only {years:.1f} of its {span:.1f} years count as observed. If the rest were calm and "
        "not unseen, as in a list of storms, give record_years.",
        coarse > 0.1,
        f"For {coarse:.0%} of the time the heights are over 3 hours apart. They "
        "miss the peaks of storms, and so err too low.",
    )
    doubts += _of_seasons(source, coverage.sum())
    if threshold is None:
        threshold = record.threshold_for(hs, max(wanted, 15), separation)
    peaks = record.storm_peaks(hs, threshold, separation)
    if len(peaks) < FEWEST:
        raise ValueError(
            f"Only {len(peaks)} storms pass the threshold of {threshold:g} m, and a fit needs "
            f"{FEWEST}. Lower the threshold, or leave it out."
        )
    larger = sea.loc[peaks.nlargest(max(FEWEST, len(peaks) // 2)).index]
    steepness, of_periods = steepness_of(
        larger.reindex(columns=["hs", "period"]).dropna(), period_ratio, 5
    )
    doubts += _of_peaks(hs, peaks.nlargest(5), gaps) + of_periods
    found = threshold, separation, peaks, yearly, coverage, steepness
    return Record(source, hs, years, *found, sea.attrs["notes"], doubts)


def steepness_of(
    storms: pd.DataFrame, ratio: float | None, fewest: int, cov: float | None = None
) -> tuple[Lognormal, list[str]]:
    """The law of the steepness of storms with an `hs` and a `period`, and the doubts about it.
    `ratio` is the mean period over theirs, and `cov` a scatter to take in place of their own."""
    if len(storms) < fewest:
        doubt = (
            "There are no periods for the storms, so notebook 02's steepness of 0.032 stands in."
        )
        return Lognormal(mean=0.032, cov=0.25), [doubt]
    kind = storms.attrs.get("period_kind")
    tz = storms["period"] * (ratio or convert_period(1, kind or "Tz", "Tz"))
    seen = storms["hs"] / deep_length(tz)
    law = Lognormal(mean=seen.mean(), cov=cov or max(seen.std() / seen.mean(), 1e-3))
    return law, _those(
        not (kind or ratio),
        "The file does not say what kind of period it has, so Tz was assumed. Give period_kind.",
        not 0.01 < seen.mean() < 0.08,
        f"The storms' steepness of {seen.mean():.3f} is unlikely. Check periods and period_kind.",
    )


def _those(*pairs: Any) -> list[str]:
    """Of conditions and sentences in turn, the sentences whose condition holds."""
    return [text for holds, text in zip(pairs[::2], pairs[1::2], strict=True) if holds]


def _heights(heights: pd.Series) -> str:
    return "; ".join(f"{h:.2f} m at {time:%Y-%m-%d %H:%M}" for time, h in heights.items())


def _of_seasons(source: str, seen: pd.Series) -> list[str]:
    if len(unseen := seen.index[seen < 0.1]) >= 3:
        raise ValueError(
            f"{source} has next to nothing in the months {', '.join(map(str, unseen))}, and "
            "cannot speak for their storms. Use a record or a hindcast of all the seasons."
        )
    return _those(
        seen.min() < 0.6 * seen.max() - 1e-9 and seen.max() - seen.min() > 0.5,
        f"The seasons are unevenly covered: month {seen.idxmin()} is seen {seen.min():.1f} times, "
        f"and month {seen.idxmax()} {seen.max():.1f} times. The rate of storms is biased.",
    )


def _of_peaks(hs: pd.Series, largest: pd.Series, gaps: pd.DataFrame) -> list[str]:
    edges, spikes = pd.concat([gaps["start"], gaps["end"]]), record.spikes(hs, largest)
    cut = [t for t in largest.index if ((edges - t).abs() <= pd.Timedelta(hours=6)).any()]
    return _those(
        largest.iloc[0] > 1.5 * largest.iloc[1],
        f"The highest peak, {_heights(largest[:1])}, is far above the next, {largest.iloc[1]:.2f} "
        "m. It is a faulty value, or a kind of storm that one law cannot describe.",
        len(cut) > 0,
        f"A gap begins or ends within six hours of {len(cut)} of the five highest peaks "
        f"({', '.join(f'{t:%Y-%m-%d}' for t in cut)}). The true peak may have been higher.",
        len(spikes) > 0,
        f"Far above the heights beside it, and so probably faulty: {_heights(spikes)}. It is still "
        "in the fit. If it is wrong, remove it from the file.",
    )
