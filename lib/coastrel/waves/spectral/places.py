"""Whether a hindcast's grids, site and storm fit together."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from coastrel.checks import finite
from coastrel.waves.spectral.grid import covers, extent, sea_weights
from coastrel.waves.typhoon import KNOT, Typhoon


def in_one_convention(
    grids: list[xr.DataArray], site: tuple[float, float]
) -> tuple[list[xr.DataArray], tuple[float, float]]:
    """The nest and the site, turned by whole circles to the outer grid's longitudes."""
    if finite("site", site).shape != (2,):
        raise ValueError(f"The site is {site}, but it must be (longitude, latitude) inside a grid.")
    turns = [_turn(float(grid["lon"].mean()), grids[0]) for grid in grids]
    grids = [
        g.assign_coords(lon=g["lon"].copy(data=g["lon"].data + t))
        for g, t in zip(grids, turns, strict=True)
    ]
    return grids, (site[0] + _turn(site[0], grids[0]), site[1])


def _turn(lon: float, grid: xr.DataArray) -> float:
    return 360 * round((float(grid["lon"].mean()) - lon) / 360)


def sea_place(results: list[xr.Dataset], lon: float, lat: float) -> tuple[xr.Dataset, list[Any]]:
    """The last of the results that covers a place, and the place's `sea_weights` in it."""
    _, site = in_one_convention([results[0]["depth"]], (lon, lat))
    data = next((r for r in reversed(results) if covers(r["depth"], *site)), results[0])
    check_places([data["depth"]], site)
    return data, [part[:, 0] for part in sea_weights(data["depth"], *site)]


def check_places(grids: list[xr.DataArray], site: tuple[float, float]) -> None:
    """The nest must be finer than the outer grid and inside it, and the site in its sea."""
    outer, inner = grids[0], grids[-1]
    if _minutes(inner) > 1.001 * _minutes(outer):
        raise ValueError(
            f"The nest's step of {_minutes(inner):g}' is coarser than the outer grid's "
            f"{_minutes(outer):g}'. Swap the two, or leave the nest out."
        )
    if (
        inner is not outer
        and not covers(outer, inner["lon"][[0, -1]].data, inner["lat"][[0, -1]].data).all()
    ):
        raise ValueError(
            f"The nest covers {extent(inner)}, but it must lie inside the outer grid, "
            f"{extent(outer)}, by one step or more."
        )
    if not covers(inner, *site):
        raise ValueError(
            f"The site is {site}, but it must be (longitude, latitude) inside the finest grid, "
            f"{extent(inner)}, by one step or more."
        )
    if inner.sel(lon=site[0], lat=site[1], method="nearest") <= 0:
        sea = inner.where(inner > 0).stack(node=("lon", "lat")).dropna("node")
        nearest = sea[np.hypot(sea["lon"].data - site[0], sea["lat"].data - site[1]).argmin()]
        raise ValueError(
            f"The site ({site[0]:g}, {site[1]:g}) is on land in this grid. The nearest sea is at "
            f"({nearest['lon']:.3f}, {nearest['lat']:.3f}); move the site there, or further out."
        )


def track_doubts(storm: Typhoon, grid: xr.DataArray, times: pd.DatetimeIndex) -> Iterator[str]:
    """The storm must be in the grid during the run. Says if it is cut short or too small."""
    track = storm.hourly()
    track["lon"] += _turn(track["lon"].median(), grid)
    inside = track.index[covers(grid, track["lon"], track["lat"])]
    if inside.empty:
        raise ValueError(
            f"The track misses the grid: it keeps to longitudes {track['lon'].min():g} to "
            f"{track['lon'].max():g} and latitudes {track['lat'].min():g} to "
            f"{track['lat'].max():g}, and the grid covers {extent(grid)}. Take another storm or "
            "a larger grid."
        )
    if not ((times[0] <= inside) & (inside <= times[-1])).any():
        raise ValueError(
            f"The track misses the grid from {times[0]} to {times[-1]}. It is inside from "
            f"{inside[0]} to {inside[-1]}; run for those times."
        )
    last = storm.fixes.index[-1]
    if track.index[-1] in inside and last < times[-1] and track["wind"].iloc[-1] > 50 * KNOT:
        yield (
            f"The track ends at {last}, inside the grid and still at {track['wind'].iloc[-1]:.0f} "
            "m/s, and there is no wind after that. Extend the track, or end the run there."
        )
    radius = track.loc[inside.intersection(times.ceil("h")), "radius"].median()
    if 1.852 * _minutes(grid) > 2 * radius:
        yield (
            f"The grid's step of {_minutes(grid):g}' is wider than the storm's core, whose radius "
            f"is {radius:.0f} km, so the waves will be low. Take {radius / 1.852:.0f}' or less."
        )


def start_doubts(storm: Typhoon, heights: pd.Series) -> Iterator[str]:
    """Says if the site's peak came so soon that waves from before the run would have raised it."""
    start, peak = heights.index[0], heights.index[int(heights.argmax())]
    soon = peak - start < pd.Timedelta("18h") and peak < heights.index[-1]
    if soon and heights.max() > 1 and storm.fixes.index[0] < start:
        yield (
            f"The waves peak at {peak}, soon after the run starts from a calm sea at {start}, so "
            "they are probably too low. Start two days before the peak."
        )


def _minutes(grid: xr.DataArray) -> float:
    return round(60 * float(grid["lat"][1] - grid["lat"][0]), 4)
