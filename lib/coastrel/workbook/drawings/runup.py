"""A sketch of a wave running up a breakwater's slope. It is not to the scale of any case."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coastrel.workbook.figures import GREY, SKY


def draw_runup() -> Figure:
    """The section, with the lengths of the limit state."""
    fig, ax = plt.subplots(figsize=(6.4, 2.2))
    _section(ax)
    ax.hlines([22, 17.5, 12.8, 0], [33, -20, -20, -32], [41, -13, 12, 57], color=GREY, lw=0.8)
    _dimension(ax, -28, 0, 15, "depth $h$")
    _dimension(ax, 39, 15, 22, "$R_u$")
    _dimension(ax, 48, 15, 25, "$F_c$")
    _dimension(ax, 55, 0, 25, "$h_c$")
    _dimension(ax, -16.5, 12.8, 17.5, "")
    ax.text(-16.5, 18.7, "wave: height $H$, period $T$", ha="center")
    for x, y, word in [(7, 15.6, "still water"), (25, 21.5, "run-up"), (41, 25.7, "crest")]:
        ax.text(x, y, word, color=GREY, ha="center", fontsize=9)
    ax.text(5, 0.8, r"$\alpha$")
    ax.axis("off")
    return fig


def add_sketch(ax: Axes) -> None:
    """The section in small, in the lower left corner of `ax`."""
    sketch = ax.inset_axes((0.03, 0.05, 0.45, 0.28), xticks=[], yticks=[])
    _section(sketch)
    _dimension(sketch, 50, 15, 25, " $F_c$")
    sketch.text(-28, 23, "Run-up on a breakwater", fontsize=9)
    sketch.set_ylim(0, 30)
    sketch.spines[:].set(visible=True, color="#BBBBBB")


def _section(ax: Axes) -> None:
    x = np.linspace(-32, 33, 300)
    surface = 15 + 2.5 * np.cos((x - 33) / 7.88) + 4.5 * np.exp((x - 33) / 9)
    ax.fill_between(x, 0, surface, color=SKY, alpha=0.4, linewidth=0)
    ax.fill([0, 37.5, 45, 45], [0, 25, 25, 0], facecolor="#D9D4C7", edgecolor=GREY)
    ax.hlines([15, 25], [-32, 45], 57, color=GREY, lw=0.8, linestyle="--")
    ax.set(aspect="equal", xlim=(-32, 62), ylim=(-1, 29))


def _dimension(ax: Axes, x: float, low: float, high: float, label: str) -> None:
    both_ends = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (x, low), (x, high), arrowprops=both_ends)
    ax.text(x + 0.8, (low + high) / 2, label, va="center")
