"""A sketch of a block-covered caisson, with its forces and their lever arms."""

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from coastrel.workbook.figures import GREY, RED, SKY

_PARTS = {"blocks": (-10.5, 19), "mound": (-17, -2.7), "toe": (-1, -2.4), "heel": (22.5, -2.4)}
_LEVELS = {"tide": (34, 16.5), "datum": (34, 11.2)}
# From and to, for the arrows.
_FORCES = {
    "$W$": ((10, 17), (10, 11)),
    "$B$": ((10, 5.5), (10, 10)),
    "$U$": ((6.7, -3.8), (6.7, 0)),
    "friction": ((18.5, -0.9), (11, -0.9)),
    "$P$": ((-8, 10), (0, 10)),
}
_SPANS = {
    "$b$": ((0, 23), (20, 23)),
    "$d$": ((26, 0), (26, 13)),
    "$WL$": ((26, 13), (26, 16)),
    "$y_P$": ((2, 0), (2, 10)),
    "$x_U$": ((6.7, 2.6), (21.5, 2.6)),
}


def draw_caisson() -> Figure:
    """The section, with the sea on the left."""
    fig, ax = plt.subplots(figsize=(6.4, 3))
    ax.fill_between([-30, 38], -4, 16, color=SKY, alpha=0.25, linewidth=0)
    ax.fill([-28, -21, 28, 35], [-4, 0, 0, -4], color="#D9D4C7")
    ax.fill([-21, -5, 0, 0], [0, 21, 21, 0], facecolor="#EEE", edgecolor="#BBB", hatch="xx")
    outline = [-1.5, -1.5, 0, 0, 20, 20, 21.5, 21.5], [0, 1.2, 1.8, 21, 21, 1.8, 1.2, 0]
    ax.fill(*outline, facecolor="#CCC", edgecolor="black")
    ax.hlines([16, 13], 20, 38, color=GREY, linewidth=0.8, linestyle=["-", "--"])
    ax.vlines([6.7, 21.5], 0, 3.4, color="black", linewidth=0.6, linestyle=":")
    ax.plot(21.5, 0, "o", color="black", markersize=5)
    for label, (x, y) in (_PARTS | _LEVELS).items():
        ax.text(x, y, label, color=GREY, ha="center")
    backing = {"color": "#EEE", "pad": 1}
    for label, ((x, y), end) in _FORCES.items():
        ax.annotate("", end, (x, y), arrowprops={"arrowstyle": "-|>", "color": RED, "lw": 2})
        place = (x - 7, y - 2.2) if label == "friction" else (x + 0.9, y + 1)
        ax.annotate(label, place, color=RED, size=11, bbox=backing if x < 0 else None)
    for label, ((x0, y0), (x1, y1)) in _SPANS.items():
        both_ends = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", (x1, y1), (x0, y0), arrowprops=both_ends)
        ax.text((x0 + x1) / 2 + 0.7, (y0 + y1) / 2 + (0.7 if y0 == y1 else -0.6), label)
    ax.annotate("$v_f$", (-0.8, 0.7), (-7, 2.5), arrowprops={"arrowstyle": "-"}, bbox=backing)
    ax.set(aspect="equal", xlim=(-30, 38), ylim=(-4, 26))
    ax.axis("off")
    return fig
