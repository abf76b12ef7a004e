"""Three pictures of the failure of a normal resistance R under a normal load S."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy import stats

from coastrel.workbook.figures import GREY, RED, legend_above
from coastrel.workbook.text import percent


def draw_integral(R: Any, S: Any) -> Figure:
    """The two densities, and under them the product whose area is Pf."""
    x = np.linspace(S.ppf(1e-4), R.isf(1e-4), 400)
    fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(6.4, 4.2), height_ratios=[2, 1])
    top.plot(x, R.pdf(x), label="Resistance, $f_R$")
    top.plot(x, S.pdf(x), "--", label="Load, $f_S$")
    top.set_ylabel("Density (1/m)")
    label = f"Failures by their load, of area $P_f$ = {percent(_margin(R, S).cdf(0))}"
    bottom.fill_between(x, R.cdf(x) * S.pdf(x), color=GREY, alpha=0.5, lw=0, label=label)
    bottom.set(xlabel="Wave height resisted or applied (m)", ylabel="$F_R f_S$ (1/m)")
    legend_above(fig)
    return fig


def draw_margin(R: Any, S: Any) -> Figure:
    """The margin's density, with its failing tail."""
    M = _margin(R, S)
    x = np.linspace(M.ppf(1e-4), M.isf(1e-4), 400)
    fig, ax = plt.subplots(figsize=(6.4, 3.3))
    ax.plot(x, M.pdf(x), label="Margin, $f_M$")
    label = f"$P_f$ = {percent(M.cdf(0))}"
    ax.fill_between(x, M.pdf(x), where=list(x <= 0), color=RED, alpha=0.5, lw=0, label=label)
    ax.vlines([0, M.mean()], 0, M.pdf(M.mean()), color=GREY, linewidth=0.8)
    arrow = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (0, 0.015), (M.mean(), 0.015), arrowprops=arrow)
    words = rf"$\beta\sigma_M$, $\beta$ = {M.mean() / M.std():.2f}"
    ax.text(M.mean() / 2, 0.023, words, ha="center")
    ax.set(xlabel="Margin $M = R - S$ (m)", ylabel="Density (1/m)")
    legend_above(fig)
    return fig


def draw_design_point(R: Any, S: Any) -> Figure:
    """The line M = 0 in standard deviations of R and S, and the circle that touches it."""
    M, ends = _margin(R, S), np.array([-3.5, 2])
    point = np.array([-R.std(), S.std()]) * M.mean() / M.var()
    limit = (M.mean() + R.std() * ends) / S.std()
    fig, ax = plt.subplots(figsize=(4.8, 4.4))
    ax.fill_between(ends, limit, 4, color=RED, alpha=0.15, lw=0, label="Failure, $M < 0$")
    ax.plot(ends, limit, color=RED)
    ax.add_patch(Circle((0, 0), np.hypot(*point), fill=False, color=GREY, linestyle=":"))
    label = r"$\beta$, to the design point"
    ax.plot([0, point[0]], [0, point[1]], "o-", markevery=[1], ms=7, label=label)
    ax.set(xlabel="Resistance $R'$ (standard deviations)", ylabel="Load $S'$ (standard deviations)")
    ax.set(aspect="equal", xlim=ends, ylim=(-2, 3.5))
    legend_above(fig)
    return fig


def _margin(R: Any, S: Any) -> Any:
    return stats.norm(R.mean() - S.mean(), np.hypot(R.std(), S.std()))
