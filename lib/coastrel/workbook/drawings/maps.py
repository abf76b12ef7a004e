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
from matplotlib.ticker import MaxNLocator

from coastrel.waves.spectral import Hindcast
from coastrel.waves.spectral.grid import box_within, heights_on
from coastrel.waves.typhoon import Typhoon
from coastrel.workbook.figures import GREY, RED, legend_above

LAND = "#DDD8CB"
HALO: Any = [withStroke(linewidth=2.5, foreground="white")]  # keeps a label legible on a map


def land_around(elevation: xr.DataArray, site: tuple[float, float]) -> xr.DataArray:
    """The heights that the maps of a site need, on its own convention of longitudes."""
    lon, lat = site
    box = box_within(elevation, 5, (lon - 13, lon + 13, lat - 15, lat + 15), site)
    return heights_on(elevation, 5, box)


def draw_land(ax: Axes, elevation: xr.DataArray, box: tuple[float, float, float, float]) -> None:
    """The land within (west, east, south, north), over whatever else is drawn."""
    west, east, south, north = box
    near = elevation.sel(lon=slice(west - 1, east + 1), lat=slice(south - 1, north + 1))
    grid = near["lon"], near["lat"], near
    ax.contourf(*grid, [-0.01, 1e4], colors=[LAND], zorder=2)  # a file may give all land as 0
    ax.contour(*grid, [-0.01], colors=[GREY], linewidths=0.5, linestyles="-", zorder=2)
    ax.set(xlim=(west, east), ylim=(south, north), xlabel="Longitude (°E)", ylabel="Latitude (°N)")
    ax.locator_params(nbins=6, steps=[1, 2, 5])
    ax.set_aspect(1 / np.cos(np.radians((south + north) / 2)))
    ax.grid(False)


def box_of(grid: xr.DataArray | xr.Dataset) -> Any:
    """West, east, south and north of the nodes that the model computes."""
    return tuple(float(grid[name][i]) for name in ("lon", "lat") for i in (1, -2))


def mark_site(ax: Axes, site: Any) -> None:
    """The place where the waves are read."""
    ax.plot(*site, "^", color="#00E5FF", mec="black", ms=6, zorder=5, label="Site")


def path_on(ax: Axes, track: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """A track's lon and lat, turned by whole circles to the longitudes of a map."""
    turns = round((np.mean(ax.get_xlim()) - track["lon"].median()) / 360)
    return track["lon"] + 360 * turns, track["lat"]


def draw_depths(land: xr.DataArray, grid: xr.DataArray, site: Any) -> Figure:
    """The sea bed under a wave model's outer grid, and under its nest."""
    fig, axes = plt.subplots(1, 2, figsize=(9.0, 4.4), width_ratios=[1, 1.35])
    levels = [0, 25, 50, 75, 100, 150, 200, 1000, 11_000]
    blues = plt.get_cmap("Blues")(np.linspace(0.08, 0.9, len(levels) - 1))
    close = close_to(site, grid, (1.25, 1))
    for ax, box in zip(axes, (box_of(grid), close), strict=True):
        depths = ax.contourf(land["lon"], land["lat"], -land, levels, colors=blues)
        draw_land(ax, land, box)
        mark_site(ax, site)
    axes[0].fill(np.repeat(close[:2], 2), np.take(close, [2, 3, 3, 2]), fill=False, zorder=3)
    fig.colorbar(depths, ax=axes, label="Depth (m)", shrink=0.85, pad=0.02)
    legend_above(fig)
    return fig


def name_places(fig: Figure, places: Mapping[str, Any]) -> None:
    """Write each name on the closest view that holds its place."""
    for name, (lon, lat) in places.items():
        for ax in fig.axes[1::-1]:
            if ax.viewLim.contains(lon, lat):
                ax.text(lon, lat, name, ha="center", size=9, path_effects=HALO, zorder=4)
                break


def close_to(site: Any, grid: xr.DataArray | xr.Dataset, reach: Any = (1.25, 0.95)) -> Any:
    """The box that reaches so many degrees from the site, within a grid."""
    west, east, south, north = box_of(grid)
    across, along = np.array(site)[:, None] + np.outer(reach, [-1, 1])
    return *across.clip(west, east), *along.clip(south, north)


def draw_track(land: xr.DataArray, storm: Typhoon, site: Any, name: str) -> Figure:
    """A storm's fixes by their pressure, with the date at each midnight."""
    fig, ax = plt.subplots(figsize=(5.8, 5.0))
    draw_land(ax, land, box_of(land))
    lon, lat = path_on(ax, storm.fixes)
    ax.plot(lon, lat, color=GREY, linewidth=1, zorder=3)
    dots = ax.scatter(lon, lat, 22, storm.fixes["pressure"], vmin=910, vmax=1005, zorder=4)
    beside: Any = {"textcoords": "offset points", "size": 8, "path_effects": HALO, "clip_on": True}
    clear = lon < ax.get_xlim()[1] - 3.5  # of the frame
    for time in lon.index[clear & (pd.DatetimeIndex(lon.index).hour == 0)]:
        ax.annotate(f"{time:%d %b}", (lon[time], lat[time]), (7, -1), zorder=4, **beside)
    mark_site(ax, site)
    ax.set_title(name)
    fig.colorbar(dots, label="Central pressure (hPa)", shrink=0.9)
    legend_above(fig)
    return fig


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
    fig, axes = plt.subplots(1, 2, figsize=(9.8, 4.8), width_ratios=[1, 1.35])
    for ax, maps, box in zip(axes, (run.maps, run.nest), (box_of(run.maps), close), strict=True):
        now = maps.sel(time=time, lon=slice(box[0] - 0.2, box[1] + 0.2))
        now = now.sel(lat=slice(box[2] - 0.2, box[3] + 0.2))
        now = now.where(now["hs"] > 0.2)  # a calm has no period or direction
        mesh = ax.pcolormesh(now["lon"], now["lat"], now[name], rasterized=True, **style)
        if name == "direction":
            every = max(1, now.sizes["lon"] // 12)
            few = now["direction"][every // 2 :: every, every // 2 :: every]
            apart = np.hypot(few["lon"] - run.site["lon"].data, few["lat"] - run.site["lat"].data)
            few = few.where(apart > (box[1] - box[0]) / 20)  # leave room for the site's mark
            east, north = -np.sin(np.radians(few)), -np.cos(np.radians(few))
            look: Any = {"pivot": "mid", "scale": 20, "width": 0.006, "linewidth": 0.4}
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
        path = path_on(ax, track)
        ax.plot(*path, color="white", linewidth=3, zorder=3)
        ax.plot(*path, color="black", linewidth=1.2, zorder=3, label="Track")
        eye = (part.reindex([time]) for part in path)
        ax.plot(*eye, "o", color="white", mec="black", ms=8, zorder=3, label="Eye")
        mark_site(ax, (run.site["lon"], run.site["lat"]))
    axes[1].set_ylabel("")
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


def draw_plan(
    field: xr.DataArray, front: Any, strip: Any, cmap: str, label: str, levels: Any = None
) -> Figure:
    """`draw_harbour` as a figure, with the strip that lies so many metres left of a front."""
    fig, ax = plt.subplots(figsize=(7.2, 5.4))
    if levels is None:
        levels = MaxNLocator(8, steps=[1, 2, 5]).tick_values(0, field.max().item())
    draw_harbour(ax, field, levels, cmap, label, np.round(levels[2:-1:2], 2))
    along = np.diff(front, axis=0)[0]
    left = np.array([-along[1], along[0]]) / np.hypot(*along)
    corners = np.vstack([front + strip[0] * left, front[::-1] + strip[1] * left]) / 1000
    ax.fill(*corners.T, fill=False, ec=RED, lw=1.5, zorder=5, label="Where we read the height")
    legend_above(fig)
    return fig


def draw_incoming(ax: Axes, direction: float) -> None:
    """An arrow in a corner of a map, for waves that come from this bearing."""
    half = 0.06 * np.array([np.sin(np.radians(direction)), np.cos(np.radians(direction))])
    head: Any = np.array([0.84, 0.17]) - half
    arrow = {"facecolor": "white", "width": 4, "headwidth": 12}
    ax.annotate("", head, head + 2 * half, xycoords="axes fraction", arrowprops=arrow)
    words = f"Waves from {direction:.0f}°"
    ax.text(0.84, 0.05, words, transform=ax.transAxes, ha="center", path_effects=HALO)
