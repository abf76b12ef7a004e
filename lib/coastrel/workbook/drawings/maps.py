"""Maps of the sea: a region in longitude and latitude, and a harbour in metres."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from coastrel.waves.spectral import Hindcast
from coastrel.workbook.figures import GREY, RED

LAND = "#DDD8CB"
HALO: Any = [withStroke(linewidth=2.5, foreground="white")]  # keeps a label legible on a map


def draw_land(ax: Axes, elevation: xr.DataArray, box: tuple[float, float, float, float]) -> None:
    """The land within (west, east, south, north), over whatever else is drawn."""
    west, east, south, north = box
    near = elevation.sel(lon=slice(west - 1, east + 1), lat=slice(south - 1, north + 1))
    grid = near["lon"], near["lat"], near
    ax.contourf(*grid, [0, 1e4], colors=[LAND], zorder=2)
    ax.contour(*grid, [0], colors=[GREY], linewidths=0.5, zorder=2)
    ax.set(xlim=(west, east), ylim=(south, north), xlabel="Longitude (°E)", ylabel="Latitude (°N)")
    ax.set_aspect(1 / np.cos(np.radians((south + north) / 2)))
    ax.grid(False)


def box_of(grid: xr.DataArray | xr.Dataset) -> Any:
    """West, east, south and north of the nodes that the model computes."""
    return tuple(float(grid[name][i]) for name in ("lon", "lat") for i in (1, -2))


def draw_hindcast(
    run: Hindcast,
    time: pd.Timestamp,
    name: str,
    label: str,
    style: Mapping[str, Any],
    elevation: xr.DataArray,
    track: pd.DataFrame,
    close: tuple[float, float, float, float],
) -> Figure:
    """One field at one hour: on the whole grid, and in the box `close`."""
    fig, axes = plt.subplots(1, 2, figsize=(9.8, 3.5), width_ratios=[1, 1.85])
    for ax, maps, box in zip(axes, (run.maps, run.nest), (box_of(run.maps), close), strict=True):
        now = maps.sel(time=time, lon=slice(box[0] - 0.2, box[1] + 0.2))
        now = now.sel(lat=slice(box[2] - 0.2, box[3] + 0.2))
        now = now.where(now["hs"] > 0.2)  # a calm has no period or direction
        mesh = ax.pcolormesh(now["lon"], now["lat"], now[name], rasterized=True, **style)
        if name == "direction":
            every = max(1, now.sizes["lon"] // 18)
            few = now["direction"][every // 2 :: every, every // 2 :: every]
            east, north = -np.sin(np.radians(few)), -np.cos(np.radians(few))
            look: Any = {"pivot": "mid", "scale": 26, "width": 0.006, "linewidth": 0.4}
            ax.quiver(few["lon"], few["lat"], east, north, color="white", edgecolor="black", **look)
        elif name == "hs" and box is close:
            lines = ax.contour(
                now["lon"], now["lat"], now[name], 6, colors="white", linewidths=0.5, zorder=1.5
            )
            for text in ax.clabel(lines, fontsize=7, fmt="%g", colors="black", zorder=3.5):
                lon, lat = text.get_position()  # one that the frame would cut is dropped
                inside = box[0] + 0.07 < lon < box[1] - 0.07 and box[2] + 0.04 < lat < box[3] - 0.04
                text.set(path_effects=HALO, visible=inside)
        draw_land(ax, elevation, box)
        path = track["lon"], track["lat"]
        ax.plot(*path, color=RED, linewidth=1.2, zorder=3, path_effects=HALO, label="Track")
        eye = track.reindex([time])
        ax.plot(eye["lon"], eye["lat"], "o", color=RED, mec="white", ms=7, zorder=3, label="Eye")
        site = run.site["lon"], run.site["lat"]
        ax.plot(*site, "^", color="black", mec="white", ms=7, zorder=4, label="Site")
    axes[1].set_ylabel("")
    axes[1].locator_params(axis="x", integer=True)
    ends: Any = {"ticks": range(0, 361, 90)} if name == "direction" else {"extend": "max"}
    fig.colorbar(mesh, ax=axes, label=label, shrink=0.9, pad=0.02, **ends)
    return fig


def draw_harbour(
    ax: Axes, field: xr.DataArray, levels: Any, cmap: str, label: str, lines: Any
) -> None:
    """A field of a harbour's grid, NaN on land, with smoothed contours at `lines`."""
    grid = field["x"] / 1000, field["y"] / 1000, field
    ax.set_facecolor(LAND)
    extend: Any = "max" if field.max() > levels[-1] else "neither"
    filled = ax.contourf(*grid, levels, cmap=cmap, extend=extend)
    smooth = field.rolling(x=7, y=7, center=True, min_periods=45).mean()
    contours = ax.contour(*grid[:2], smooth, lines, colors="black", linewidths=0.4)
    plt.setp(ax.clabel(contours, fontsize=7, fmt="%g"), path_effects=HALO)
    ax.contour(*grid[:2], field.isnull(), [0.5], colors="black", linewidths=0.8)
    ax.figure.colorbar(filled, ax=ax, label=label, shrink=0.9)
    ax.set(xlabel="East (km)", ylabel="North (km)", aspect="equal")
    ax.grid(False)
