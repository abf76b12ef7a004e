"""Drawings of a pier: its layout, and one row deflected with its bending moments."""

import math
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coastrel.structures.pier import Pier
from coastrel.workbook.figures import BLUE, GREY, RED, SKY, legend_above


def draw_layout(pier: Pier) -> Figure:
    """The plan over the front view, and a cross-section beside them."""
    mosaic: Any = [["plan", "section"], ["front", "section"]]
    long = np.clip(pier.rows * pier.spacing / 53, 0.8, 1.7)
    fig, axes = plt.subplot_mosaic(mosaic, figsize=(4.2 + 2.6 * long, 5.2), width_ratios=[long, 1])
    count = pier.rows * len(pier.piles)
    ends = pier.frame.nodes[[(m.start, m.end) for m in pier.frame.members]]
    walls = np.repeat(pier.walls, len(pier.piles))
    low, high = ends[count:, :, :2].min(axis=(0, 1)), ends[count:, :, :2].max(axis=(0, 1))
    low, size = low - pier.overhang, high - low + 2 * pier.overhang
    plan, front, section = axes["plan"], axes["front"], axes["section"]

    plan.add_patch(plt.Rectangle(tuple(low), *size, facecolor="#E4E4E4", edgecolor=GREY))
    plan.plot(*ends[count:, :, :2].T, color="#B5B5B5", linewidth=2)
    for i, wall in enumerate(dict.fromkeys(walls)):
        piles = ends[:count][walls == wall]
        marker, label = "osD^"[i % 4], f"Piles, wall {wall:g} mm"
        plan.plot(*piles[:, 0, :2].T, marker, color=f"C{i}", markersize=5, label=label)
        for ax, view in (plan, [0, 1]), (front, [0, 2]):
            ax.plot(*piles[:, :, view].T, color=f"C{i}", linewidth=1.2)
    ship = pier.fender * pier.spacing * (pier.rows - 1)
    arrow = {"arrowstyle": "-|>", "color": "black"}
    plan.annotate("berthing", (ship, low[1]), (ship, low[1] - 8), arrowprops=arrow, ha="center")
    plan.set(title="Plan", ylabel="Across, y (m)", ylim=(low[1] - 10, low[1] + size[1] + 3))

    span = low[0] - 4, low[0] + size[0] + 4
    _ground(front, pier, span, slope=0)
    front.add_patch(plt.Rectangle((low[0], pier.deck_level), size[0], pier.slab, color=GREY))
    front.set(title="Front view", xlabel="Along, x (m)", ylabel="Level (m)")
    plan.sharex(front)
    grid: Any = plan.get_gridspec()  # one scale for both, so that their piles line up
    grid.set_height_ratios([np.ptp(ax.get_ylim()) for ax in (plan, front)])

    last = ends[count - len(pier.piles) : count, :, 1:]
    reach = min(last[:, :, 0].min(), low[1]) - 2, max(last[:, :, 0].max(), low[1] + size[1]) + 9
    _ground(section, pier, reach, pier.bed_slope, named=True)
    section.plot(*last.T, color=f"C{list(dict.fromkeys(walls)).index(walls[-1])}", linewidth=3)
    section.add_patch(plt.Rectangle((low[1], pier.deck_level), size[1], pier.slab, color=GREY))
    for y in {y for y, _ in pier.piles}:  # a raked pair shares one head
        lines = ", ".join(chr(65 + i) for i, pile in enumerate(pier.piles) if pile[0] == y)
        section.text(y, pier.deck_level + pier.slab + 0.3, lines, ha="center", va="bottom")
    section.set(title="Last row", xlabel="Across, y (m)", ylabel="Level (m)")
    for ax in axes.values():
        ax.set_aspect("equal")
        ax.grid(False)
    legend_above(fig)
    return fig


def draw_response(
    pier: Pier, seismic: float = 0.0, berthing: float = 0.0, soil_factor: float = 1.0
) -> Figure:
    """The row that holds the largest stress: deflected, and with its piles' moments."""
    peak = pier.peak(seismic, berthing, soil_factor)
    piles, beams = pier.diagrams(peak.row, peak.sense * abs(seismic), berthing, soil_factor)
    sway = max(np.linalg.norm(d.movement, axis=1).max() for d in piles)
    moment = max(np.linalg.norm(d.moment[:, 1:], axis=1).max() for d in piles)
    times = float(f"{2 / sway:.1g}")
    fig, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(6.8, 4.8))
    across = np.concatenate([d.position[:, 1] for d in piles])
    for ax in left, right:
        _ground(ax, pier, (across.min() - 4, across.max() + 4), pier.bed_slope)
        for d in piles + beams:
            ax.plot(*d.position[:, 1:].T, color=GREY, linewidth=1)
        ax.set(xlabel="Across, y (m)", aspect="equal")
        ax.grid(False)
    for d in piles + beams:
        left.plot(*(d.position + times * d.movement)[:, 1:].T, color=BLUE, label="Deflected")
    for d in piles:
        outline = np.vstack([d.position + 2.2 * d.moment / moment, d.position[::-1]])
        right.fill(*outline[:, 1:].T, color=RED, alpha=0.6, lw=0, label="Moment, on tension side")
    worst = piles[ord(peak.line) - 65].position
    place = worst[np.abs(worst[:, 2] - peak.level).argmin(), 1:]
    label = f"Largest stress, {peak.stress:.0f} MPa"
    right.plot(*place, "*", color="black", markersize=11, label=label)
    title = f"Row {peak.row}: moves up to {1000 * sway:.0f} mm, drawn × {times:g}"
    left.set(title=title, ylabel="Level (m)")
    right.set(title=f"Pile moments, up to {moment:,.0f} kN m")
    legend_above(fig)
    return fig


def _ground(
    ax: Axes, pier: Pier, span: tuple[float, float], slope: float, named: bool = False
) -> None:
    """Water to the datum, and the layers: the stiffer, the darker."""
    x = np.array(span)
    bed = pier.seabed + slope * x
    floor = pier.embedment + 3.5
    ax.fill_between(x, bed, np.maximum(bed, 0), color=SKY, alpha=0.2, linewidth=0)
    for layer in pier.soil:
        if layer.top < floor:
            top, bottom = bed - layer.top, bed - min(layer.bottom, floor)
            shade = np.clip(0.1 + 0.16 * math.log10(1 + layer.modulus / 1000), 0, 0.6)
            ax.fill_between(x, bottom, top, color="#8C6D31", alpha=shade, linewidth=0)
            if named:
                place = span[1] - 0.3, (top[1] + bottom[1]) / 2
                ax.text(*place, layer.name, ha="right", va="center", size=7, parse_math=False)
    ax.set(xlim=span, ylim=(bed.min() - floor, pier.deck_level + 3))
