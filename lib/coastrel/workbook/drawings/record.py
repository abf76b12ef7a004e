"""Pictures of a wave record and of the laws that were fitted to it."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from scipy import stats

from coastrel.checks import Array
from coastrel.io.site.record import Record, peak_periods
from coastrel.waves.extremes import MODELS, Fit
from coastrel.workbook.figures import BLUE, GREEN, GREY, ORANGE, RED, SKY, legend_above

LAWS = {"weibull": "Weibull", "gumbel": "Gumbel", "pareto": "Pareto", "yearly": "Yearly Gumbel"}
BAND: dict[str, Any] = {"color": SKY, "alpha": 0.35, "linewidth": 0}
_LINES: dict[str, dict[str, Any]] = {
    law: {"color": colour, "linestyle": line, "label": LAWS[law]}
    for law, colour, line in zip(
        LAWS, [BLUE, RED, GREEN, ORANGE], ["-", "--", "-.", ":"], strict=True
    )
}


def draw_coverage(sea: Record) -> Figure:
    """How much of each month was observed."""
    years = sea.coverage.index
    fig, ax = plt.subplots(figsize=(6.4, min(5, 1.5 + 0.2 * len(years))))
    edges = np.arange(0.5, 13), np.arange(years[0] - 0.5, years[-1] + 1)
    look: dict[str, Any] = {"cmap": "Blues", "vmin": 0, "vmax": 100, "ec": "0.8", "lw": 0.3}
    fig.colorbar(ax.pcolormesh(*edges, 100 * sea.coverage, **look), label="Observed (%)")
    ax.set(xticks=range(1, 13), xticklabels=list("JFMAMJJASOND"), xlabel="Month", ylabel="Year")
    ax.locator_params(axis="y", integer=True, min_n_ticks=1, nbins=12)
    ax.invert_yaxis()
    return fig


def draw_storms(sea: Record) -> Figure:
    """The record, with its storms' peaks and its yearly maxima."""
    fig, ax = plt.subplots(figsize=(6.4, 3.4))
    ax.plot(sea.hs.resample("D").max(), color=SKY, linewidth=0.5, label="Daily maximum")
    ax.axhline(sea.threshold, color=GREY, linestyle="--", linewidth=1, label="Threshold")
    ax.plot(sea.peaks, ".", color="black", label="Storm peak")
    kinds = (True, "o", BLUE, "a year"), (False, "s", RED, "an incomplete year")
    for complete, marker, colour, which in kinds:
        years = sea.yearly.dropna().loc[sea.yearly["complete"] == complete]
        if len(years) and sea.yearly["complete"].any():
            look: dict[str, Any] = {"ms": 8, "fillstyle": "none", "label": f"Maximum of {which}"}
            ax.plot(years["time"], years["hs"], marker, color=colour, **look)
    ax.set(xlabel="Time (UTC)", ylabel="Significant height $H_s$ (m)", ylim=(0, None))
    ax.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
    legend_above(fig, columns=3)
    return fig


def draw_quantiles(fits: Mapping[str, Fit]) -> Figure:
    """Each peak against the height that each law expects at its rank."""
    rank = np.arange(1, len(fits["weibull"].peaks) + 1)
    shares = stats.beta(rank, rank[::-1]).ppf([[0.025], [0.5], [0.975]])
    fig, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(7.2, 3))
    for ax, law in zip(axes, MODELS, strict=True):
        low, middle, high = fits[law].law.ppf(shares)
        ax.fill_between(middle, low, high, label="95% of such records", **BAND)
        ax.plot(middle, middle, color=GREY, linewidth=1, label="The law")
        ax.plot(middle, fits[law].peaks, ".", color="black", label="Storm peaks")
        ax.set(title=LAWS[law], xlabel="Expected peak $H_s$ (m)")
        ax.locator_params(nbins=5)
    axes[0].set_ylabel("Observed peak $H_s$ (m)")
    legend_above(fig)
    return fig


def draw_thresholds(tried: pd.DataFrame, used: float, return_period: float) -> Figure:
    """The table of `Record.by_threshold`."""
    fig, (left, right) = plt.subplots(1, 2, sharex=True, figsize=(7.2, 3.3))
    for law in MODELS:
        left.plot(tried[law], marker=".", **_LINES[law])
    right.plot(tried["k"], ".-", color=BLUE)
    left.set_ylabel(f"{return_period:g}-year wave $H_s$ (m)")
    right.set_ylabel("Weibull shape $k$ (–)")
    for ax in left, right:
        ax.axvline(used, color=GREY, linewidth=1, label="Threshold used")
        ax.set_xlabel("Threshold $H_s$ (m)")
    legend_above(fig)
    return fig


def draw_points(ax: Axes, points: tuple[Array, Array, str], periods: Array) -> None:
    """The heights that fall among these return periods, and the axes of a return-level plot."""
    own, heights, label = points
    shown = own >= periods[0]
    ax.plot(own[shown], heights[shown], ".", color="black", label=label, zorder=3)
    if ax.get_xscale() != "log":  # only once under a slider: it is slow
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
    ax.set(xlabel="Return period $T$ (years)", ylabel="Significant height $H_s$ (m)")
    ax.set_xlim(periods[0], periods[-1])


def draw_return_levels(
    ax: Axes, fits: Mapping[str, Fit], model: str, points: tuple[Array, Array, str], years: float
) -> None:
    """Each law's return levels, and the chosen one's interval and its level at so many years."""
    fit = fits[model]
    periods = np.geomspace(max(0.5, 2 / fit.rate), 2 * max(2 * years, points[0].max()), 60)
    for law, each in fits.items():
        valid = periods[periods > 1.5 / each.rate]
        ax.plot(valid, each.return_level(valid), **_LINES[law])
    band: dict[str, Any] = BAND | {"color": _LINES[model]["color"], "alpha": 0.15}
    ax.fill_between(periods, *fit.interval(periods), label=f"95% interval, {LAWS[model]}", **band)
    draw_points(ax, points, periods)
    ax.plot(years, fit.return_level(years), "k*", markersize=11, label="Design wave")


def draw_against_truth(ax: Axes, fit: Fit, truth: Fit, years: float) -> None:
    """A fit beside the climate that made its peaks, to beyond this return period."""
    periods, count = np.geomspace(2 / truth.rate, max(4 * years, 20 / truth.rate)), len(fit.peaks)
    ax.plot(periods, truth.return_level(periods), "--", color=RED, zorder=3, label="The truth")
    ax.plot(periods, fit.return_level(periods), color=BLUE, label="The fit")
    ax.fill_between(periods, *fit.interval(periods), label="Its 95% interval", **BAND)
    draw_points(ax, (peak_periods(count, count / fit.rate), fit.peaks, "Simulated peaks"), periods)
    ax.minorticks_off()
    lowest, highest = truth.return_level(periods[[0, -1]])
    ax.set_ylim(lowest - (highest - lowest) / 5, 2 * highest - lowest)
