"""A sketch of a rubble breakwater's section, with two layers of blocks on each side."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import RegularPolygon

from coastrel.workbook.figures import GREY, SKY

BED, CORE_TOP, CREST, HALF_WIDTH = -18, 3, 9, 5  # levels and the crown wall's half width, m


def draw_mound(cot_alpha: float, sea_side: float, harbour_side: float) -> Figure:
    """For Sealock and Tetrapod blocks of these weights (t), which are drawn to scale."""
    fig, ax = plt.subplots(figsize=(8.4, 3.0))
    foot = HALF_WIDTH + (CORE_TOP - BED) * cot_alpha
    reach, slant = foot + 36, np.hypot(1, cot_alpha)
    ax.fill_between([-reach, reach], BED, 0, color=SKY, alpha=0.25, linewidth=0)
    ax.fill_between([-reach, reach], BED - 2, BED, color="#C9B99A", linewidth=0)
    for extra, colour, hatch in (3, "#BDB7A8", "ooo"), (0, "#D9D4C7", "..."):
        across = np.array([-foot, -HALF_WIDTH, HALF_WIDTH, foot]) + extra * np.array([-1, -1, 1, 1])
        ax.fill(across, [BED, CORE_TOP, CORE_TOP, BED], fc=colour, ec="#999", hatch=hatch, lw=0.5)
    for side, name, tonnes, corners in (
        (-1, "Sealock", sea_side, 6),
        (1, "Tetrapod", harbour_side, 3),
    ):
        size = np.cbrt(tonnes / 2.3)
        for layer in (0.5, 1.5):
            levels = np.arange(BED + size / 2, CORE_TOP + 0.7 * size * (layer + 0.5), size / slant)
            for i, level in enumerate(levels):
                x = side * (foot + 3 + layer * size * slant - (level - BED) * cot_alpha)
                look = {"orientation": 0.9 * i + layer, "radius": size * (0.4 + 1.2 / corners)}
                ax.add_patch(RegularPolygon((x, level), corners, fc="#EEE", ec="#444", **look))
        toe = foot + 3 + 2 * size * slant
        berm = side * (toe + np.array([0, -3, 3, 7.5]))
        ax.fill(berm, [BED, BED + 3, BED + 3, BED], fc="#A8A294", ec=GREY)
        block = side * (toe - 14 * cot_alpha), BED + 14
        place, line = (side * (foot + 18), 5), {"arrowstyle": "-"}
        ax.annotate(f"{name}, {tonnes:g} t", block, place, ha="center", arrowprops=line)
    wall = HALF_WIDTH * np.array([-1, 1, 1, -0.4, -0.4, -1])
    ax.fill(wall, [CORE_TOP, CORE_TOP, 6, 6, CREST, CREST], fc="#BBB", ec="black", zorder=3)
    labels = {"sea": (10 - reach, -6), "harbour": (reach - 10, -6), "crown wall": (4, CREST + 1.5)}
    for text, (x, y) in (labels | {"toe": (8 - reach, BED + 1.5), "rubble core": (0, -11)}).items():
        ax.text(x, y, text, ha="center", size=9, bbox={"fc": "white", "ec": "none", "pad": 1})
    ax.set(aspect="equal", xlabel="Across the breakwater (m)", ylabel="Level (m)")
    ax.set(xlim=(-reach, reach), ylim=(BED - 2, CREST + 5))
    ax.grid(False)
    return fig
