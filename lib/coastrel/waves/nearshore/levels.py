"""The water level in a storm: a tide, a surge that grows with the waves, and what is left over."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy import special

from coastrel.checks import Array

FEWEST = 10  # storms with a measured level


def _still() -> Array:
    return np.zeros((2, 1))


@dataclass(frozen=True, eq=False)
class Water:
    """Levels in m above the datum. `tides` and `residuals` have two rows: the highest and the
    lowest level within the hours of a storm. One column of each is drawn for a storm.

    The surge is `middle + growth * (hs - centre)`. `doubts` are the standard errors of `middle`
    and `growth`, and `std` is that of a normal scatter on top of it all.
    """

    described: str
    std: float
    growth: float = 0.0
    middle: float = 0.0
    centre: float = 0.0
    doubts: tuple[float, float] = (0.0, 0.0)
    tides: Array = field(default_factory=_still)
    residuals: Array = field(default_factory=_still)
    mean: float = 0.0  # the everyday level
    lowest: float = 0.0  # that of low tide
    measured: bool = False

    def levels(self, hs: Array, luck: Array, doubt: Array) -> Array:
        """The highest and the lowest level of storms of these offshore heights.

        `luck` has three rows of numbers between 0 and 1, which are new for each storm. `doubt`
        has two rows of standard normal numbers, which hold for all the storms of a life.
        """
        growth = np.maximum(self.growth + self.doubts[1] * doubt[1], 0)
        surge = self.middle + self.doubts[0] * doubt[0] + growth * (hs - self.centre)
        tide = self.tides[:, (luck[0] * self.tides.shape[1]).astype(int)]
        residual = self.residuals[:, (luck[1] * self.residuals.shape[1]).astype(int)]
        return tide + surge + residual + self.std * special.ndtri(luck[2])


def water_levels(
    *,
    tide: pd.Series | None = None,
    tidal_range: float | None = None,
    surge: float | None = None,
    design_wave: float,
    level_std: float = 0.0,
    measured: pd.Series | None = None,
    peaks: pd.Series | None = None,
    duration: float = 6.0,
) -> Water:
    """The levels of a site, for storms that last `duration` hours.

    The tide is a predicted series, or a semidiurnal sine of the height `tidal_range`. The surge
    is in proportion to the waves, and is `surge` in a storm of `design_wave`; it scatters by
    `level_std`. Or else it comes from the `measured` levels at the storms' `peaks`.
    """
    if tide is not None and tidal_range is not None:
        raise ValueError("Both tide and tidal_range are given. Keep one of them.")
    if measured is not None and (tidal_range or surge):
        raise ValueError(
            "The measured levels already hold the tide and the surge, which would count twice. "
            "Leave out tidal_range and surge, or give the file as tide instead of levels."
        )
    if measured is not None and tide is not None and measured.equals(tide):
        raise ValueError(
            "The measured levels and the tide are the same column, which leaves no surge. Name "
            "them with level_column and tide_column, or leave out tide."
        )
    said = "No tide" if tide is None else f"A tide of {tide.min():.2f} to {tide.max():.2f} m"
    if tidal_range:
        cycle = pd.date_range("2000-01-01", periods=3 * 149, freq="5min")  # of 12 h 25 min, thrice
        tide = pd.Series(tidal_range / 2 * np.cos(2 * np.pi * np.arange(len(cycle)) / 149), cycle)
        said = f"A tidal range of {tidal_range:g} m about the datum"
    with_surge = f"a surge of {surge:g} m in the design storm" if surge else "no surge"
    said += f", {with_surge}, and a scatter of {level_std:g} m."
    water = Water(said, level_std, (surge or 0) / design_wave)
    if tide is not None:
        tides = _ends(tide, duration)[:, slice(149, 298) if tidal_range else slice(None)]
        tides, mean = _in_order(tides), 0.0 if tidal_range else tide.mean()
        water = replace(water, tides=tides, mean=mean, lowest=tide.min())
    return water if measured is None else _fitted(water, measured, tide, peaks, duration)


def _ends(series: pd.Series, hours: float) -> Array:
    """The highest and the lowest value in so many hours about each time."""
    window = series.rolling(pd.Timedelta(hours=hours), center=True, closed="both")
    return np.array([window.max(), window.min()])


def _in_order(ends: Array) -> Array:
    """Sorted by the highest level and then the lowest, so that a seed picks the same storms on
    every processor."""
    return ends[:, np.lexsort(ends[::-1])]


def _fitted(
    water: Water, levels: pd.Series, tide: pd.Series | None, peaks: pd.Series | None, hours: float
) -> Water:
    """A straight line through the storms' highest levels, less the predicted tide if there is one.

    Their residuals are drawn again, smoothed by Silverman's kernel so that a storm can pass the
    highest on record. A line that falls is taken as level.
    """
    half, rows = pd.Timedelta(hours=max(hours, 1) / 2), {}
    for time, hs in () if peaks is None else zip(peaks.index, peaks, strict=True):
        seen = levels[time - half : time + half]
        predicted = 0 * seen if tide is None else tide[time - half : time + half]
        if len(seen) and len(predicted):
            rows[time] = hs, seen.max() - predicted.max(), seen.min() - predicted.min()
    if len(rows) < FEWEST:
        raise ValueError(
            f"The measured levels cover {len(rows)} storms of the wave record, and their link to "
            f"the waves needs {FEWEST}. Use waves, levels and tide of the same years; or give the "
            "file as tide instead of levels, with a surge of your own."
        )
    storms = pd.DataFrame.from_dict(rows, "index", columns=["hs", "high", "low"])
    hs, ends, n = storms["hs"].to_numpy(), storms[["high", "low"]].to_numpy().T, len(storms)
    growth = max(np.polyfit(hs, ends[0], 1)[0], 0)
    residuals = ends - ends[0].mean() - growth * (hs - hs.mean())
    std, kernel = residuals[0].std(ddof=2), 1.06 * n**-0.2
    shrink = 1 / np.hypot(1, kernel)  # so that smoothing adds no variance
    residuals += (shrink - 1) * residuals[0]
    what = "level" if tide is None else "surge above the predicted tide"
    return replace(
        water,
        described=f"Measured in {n} storms. Their {what} is {ends[0].mean():.2f} m on average, "
        f"grows by {growth:.2f} m for each metre of Hs, and scatters by {std:.2f} m.",
        std=shrink * kernel * std,
        growth=growth,
        middle=ends[0].mean(),
        centre=hs.mean(),
        doubts=(std / np.sqrt(n), std / np.sqrt(n) / hs.std()),
        residuals=_in_order(residuals),
        mean=levels.mean(),
        lowest=float(levels.quantile(0.01)),
        measured=True,
    )
