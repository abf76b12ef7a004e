"""The cross-sections of a concept design, to scale. The sea is on the left, and levels are in m
above the datum. What notebook 06 does not size is drawn in customary proportions."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coastrel.structures.armour import Unit
from coastrel.workbook.figures import BLUE, GREY, RED, SKY

_SMALL: dict[str, Any] = {"size": 8, "zorder": 6, "va": "center"}
_CORE: dict[str, Any] = {"fc": "#E4DFD2", "ec": GREY, "lw": 0.6}
_ROCK: dict[str, Any] = {"fc": "#B5AE9E", "ec": GREY, "lw": 0.6}
_ARMOUR: dict[str, Any] = {"fc": "#D0D4D8", "ec": "#444444", "lw": 0.6, "hatch": "xxx"}


def draw_sheet(
    bed: float, berm: float, levels: Mapping[str, float], mound: dict, caisson: dict
) -> tuple[Figure, Axes]:
    """Both sections, and spare axes beside the caisson.

    `levels` are the water's high, mean and low, by name. `mound` and `caisson` hold the keywords
    of `_mound` and `_caisson`.
    """
    fig = plt.figure(figsize=(7.4, 4.5))
    with plt.rc_context({"font.size": 8}):
        axes = fig.subplot_mosaic("MM;CW", height_ratios=[1, 1], width_ratios=[1.25, 1])
    _mound(axes["M"], bed, berm, levels, **mound)
    if np.isfinite(caisson["width"]):
        _caisson(axes["C"], bed, berm, levels, **caisson)
    else:
        axes["C"].set_axis_off()
    for ax in axes.values():
        ax.tick_params(labelsize=8)
    return fig, axes["W"]


def _mound(
    ax: Axes,
    bed: float,
    berm: float,
    levels: Mapping[str, float],
    *,
    crest: float,
    unit: Unit,
    tonnes: float,
    toe_tonnes: float,
) -> None:
    """A mound on the `bed`, with its toe's berm at the level `berm`, and the named water levels."""
    size, cot = np.cbrt(tonnes / unit.density), unit.cot_alpha
    armour = size * (2.1 if unit.layers == 2 else 1.3)
    half = max(1.5 * size, 1.0)  # the crest is three units wide

    def outline(inset: float, foot: float) -> tuple[Any, Any]:
        top = max(crest - inset, foot)
        sea, lee = (max(half + (crest - top) * c - inset * np.hypot(1, c), 0) for c in (cot, 1.5))
        across = [-sea - (top - foot) * cot, -sea, lee, lee + (top - foot) * 1.5]
        return across, [foot, top, top, foot]

    start = outline(0, berm)[0][0]
    bench = max(3 * np.cbrt(toe_tonnes / 2.65), 2.0)
    left, right = start - bench - 1.5 * (berm - bed), outline(0, bed)[0][-1]
    across = [left, start - bench, right - 1.5 * (berm - bed), right]
    ax.fill(across, [bed, berm, berm, bed], **_ROCK)
    ax.fill(*outline(0, berm), **_ARMOUR)
    ax.fill(*outline(armour, berm), **_ROCK)
    ax.fill(*outline(armour + size, bed), **_CORE)
    room = _sea(ax, left, right, bed, crest, levels, 0.25, 0.2)
    seaward, landward = ax.get_xlim()
    (high, top), (mean, middle), (low, bottom) = levels.items()
    ax.text(seaward + room, top + room, _named(high, top), color=BLUE, **_SMALL)
    ax.text(landward - room, bottom - room, _named(low, bottom), ha="right", color=BLUE, **_SMALL)
    label = landward - room, top + 2 * room
    _point(ax, _named(mean, middle), (landward - 3 * room, middle), label, BLUE)
    ax.text(seaward + room, bed - room, f"bed {bed:+.1f}", **_SMALL)
    middle = (crest + max(levels.values())) / 2
    block = -half - (crest - middle) * cot, middle
    words = f"{unit.name}, {tonnes:.3g} t, at 1:{cot:g}"
    _point(ax, words, block, (block[0] - 3 * room, crest + room))
    label = start + 12 * room, bed - room
    _point(ax, f"toe berm, {toe_tonnes:.3g} t", (start - bench / 2, berm), label)
    ax.set_title("Rubble mound, with the sea on the left", loc="left", size=8, weight="bold", pad=2)
    ax.text(0, crest + room, f"crest {crest:+.1f}", ha="center", **_SMALL)
    ax.text(0, (bed + crest - armour - size) / 2, "core", ha="center", **_SMALL)


def _caisson(
    ax: Axes,
    bed: float,
    berm: float,
    levels: Mapping[str, float],
    *,
    crest: float,
    base: float,
    width: float,
    berm_width: float,
    blocks: float,
    sound: bool,
) -> None:
    """A caisson whose base is at the level `base`. `blocks` is cot α of its cover, or 0 if bare.
    One that is not `sound` overloads its foundation."""
    front = blocks * (crest - berm) + 0.2 * width if blocks else 0
    edge = -front - (0.2 * width if blocks else berm_width)
    left, right = edge - 2 * (berm - bed), 1.3 * width + 1.5 * (base - bed)
    ax.fill([left, edge, 0, 0, 1.3 * width, right], [bed, berm, berm, base, base, bed], **_ROCK)
    if blocks:
        ax.fill([-front, -0.2 * width, 0, 0], [berm, crest, crest, berm], **_ARMOUR)
    ax.fill([0, 0, width, width], [base, crest, crest, base], fc="#F0F0F0", ec="black", lw=1)
    room = _sea(ax, left, right, bed, crest, levels, 0.03, 0.25)
    ax.text(
        width / 2,
        crest + 1.6 * room,
        f"{width:.1f} m wide, crest {crest:+.1f}",
        ha="center",
        **_SMALL,
    )
    ax.text(width + room / 2, base + 1.2 * room, f"heel {base:+.1f}", **_SMALL)
    title = "Caisson" if sound else "Caisson: unsuitable, its heel is overloaded"
    ax.set_title(title, loc="left", size=8, weight="bold", pad=2, color="black" if sound else RED)


def _named(name: str, level: float) -> str:
    return f"{name} {round(level, 1) + 0:+.1f}"


def _point(ax: Axes, words: str, at: tuple, place: tuple, colour: str = "black") -> None:
    line = {"arrowstyle": "-", "lw": 0.6, "shrinkB": 0, "color": colour}
    ax.annotate(words, at, place, ha="right", color=colour, arrowprops=line, **_SMALL)


def _sea(
    ax: Axes,
    left: float,
    right: float,
    bed: float,
    crest: float,
    levels: Mapping[str, float],
    before: float,
    behind: float,
) -> float:
    """Draws the bed and the water, for these shares of the structure's width before and behind it.
    Returns the height that a line of text roughly needs."""
    span = right - left
    room, ends = max(span / 50, (crest - bed) / 16), [left - before * span, right + behind * span]
    ax.fill_between(ends, bed, max(levels.values()), color=SKY, alpha=0.2, lw=0, zorder=0)
    ax.fill_between(ends, bed - 2 * room, bed, color="#C9B99A", lw=0)
    for level in levels.values():
        ax.plot(ends, [level, level], color=BLUE, lw=0.7, zorder=0.5)
    ax.set(aspect="equal", xlim=ends, ylim=(bed - 2 * room, crest + 3.2 * room))
    ax.set(xlabel="Across the breakwater (m)", ylabel="Level (m)")
    ax.grid(False)
    return room
