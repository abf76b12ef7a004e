"""A harbour's grid for the mild-slope model, from a shoreline, a depth profile and breakwaters."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from coastrel.checks import Array, between, finite, not_negative, positive, single
from coastrel.waves.mild_slope.grid import checked_grid
from coastrel.waves.running import require_memory

EQUATORIAL_RADIUS, ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438  # WGS 84


@dataclass(frozen=True)
class Breakwater:
    """A structure along a line. One narrower than a cell is drawn a cell wide, and is tight."""

    points: ArrayLike  # (x, y) along its axis, m east and north of the grid's origin
    width: float  # at still water, m
    reflection: float  # about 0.4 for armour blocks, and 0.9 or more for an upright wall


def to_metres(lon: ArrayLike, lat: ArrayLike, origin: tuple[float, float]) -> tuple[Array, Array]:
    """Metres east and north of `origin` (lon, lat), on a plane that suits some tens of km."""
    if np.shape(origin) != (2,):
        raise ValueError(f"origin is {origin!r}, but it must be (longitude, latitude).")
    latitude = np.radians(between("The origin's latitude", origin[1], -89, 89))
    squeeze = 1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    east = (finite("lon", lon) - finite("The origin's longitude", origin[0]) + 180) % 360 - 180
    north = between("lat", lat, -90, 90) - origin[1]
    return (
        np.radians(east) * EQUATORIAL_RADIUS * np.cos(latitude) / squeeze**0.5,
        np.radians(north) * EQUATORIAL_RADIUS * (1 - ECCENTRICITY_SQUARED) / squeeze**1.5,
    )


def read_shoreline(path: str | Path) -> list[Array]:
    """The outlines in a CSV file of lon and lat; a column `segment` tells islands apart."""
    table = pd.read_csv(path).rename(columns=lambda name: name.strip().lower())
    if not {"lon", "lat"} <= set(table):
        found = ", ".join(table.columns)
        raise ValueError(f"{Path(path).name} has the columns {found}, but it needs lon and lat.")
    parts = [part for _, part in table.groupby("segment")] if "segment" in table else [table]
    return [finite(f"{Path(path).name}: lon or lat", part[["lon", "lat"]]) for part in parts]


def harbour_grid(
    shoreline: Sequence[ArrayLike] | Array,
    *,
    origin: tuple[float, float],
    x: tuple[float, float],
    y: tuple[float, float],
    spacing: float,
    profile: ArrayLike,
    breakwaters: Sequence[Breakwater] = (),
    shore_reflection: float = 0.0,
) -> xr.Dataset:
    """A grid of `depth` (m; zero on land and structures) and `reflection` on x and y.

    shoreline         an outline of land as (lon, lat) points, or a list of them. Each is closed
                      from its last point to its first, so close a mainland well inland.
    origin            (lon, lat) of x = y = 0
    x, y              the first and last cell, m east and north of the origin
    spacing           the side of a cell, m
    profile           (distance from the shore, depth) pairs in m, joined by straight lines, and
                      level beyond the last. Add the tide and surge to the depths.
    shore_reflection  of the natural shore; a beach reflects next to nothing

    The variable `structure` numbers the cells of each breakwater from 1.
    """
    spacing = single("spacing", positive("spacing", spacing))
    columns, rows = _cells("x", x, spacing), _cells("y", y, spacing)
    require_memory(
        120.0 * rows * columns,
        f"A grid of {columns:,} by {rows:,} cells",
        "Use a smaller area or larger cells.",
    )
    east, north = x[0] + spacing * np.arange(columns), y[0] + spacing * np.arange(rows)
    distances, depths = not_negative("profile", _pairs("profile", profile, 1)).T
    if np.any(np.diff(distances) <= 0) or np.any(depths[distances > 0] == 0):
        raise ValueError(
            f"profile is {profile!r}, but its distances must rise, and its depths must be "
            "greater than zero away from the shore."
        )
    one_outline = len(shoreline) == 0 or np.ndim(shoreline[0]) < 2
    outlines = []
    for outline in [shoreline] if one_outline else shoreline:
        lon, lat = _pairs("shoreline", outline, 3).T
        points = np.column_stack(to_metres(lon, lat, origin))
        outlines.append(np.vstack([points, points[:1]]))

    land = _inside(outlines, east, north)
    if land.all() or not land.any():
        raise ValueError(
            f"The grid around {origin} is all {'land' if land.any() else 'sea'}. Place it across "
            "the shoreline: origin is (longitude, latitude), and x and y are metres from it."
        )
    cells = np.stack(np.meshgrid(east, north), axis=-1)
    depth = np.zeros(land.shape)
    offshore = KDTree(np.vstack([_dense(outline, spacing / 4) for outline in outlines]))
    depth[~land] = np.interp(offshore.query(cells[~land])[0], distances, depths)
    shore = single("shore_reflection", between("shore_reflection", shore_reflection, 0, 1))
    reflection, structure = np.full(land.shape, shore), np.zeros(land.shape, np.int16)
    for number, breakwater in enumerate(breakwaters, 1):
        name = f"Breakwater {number}"
        width = single(f"{name}: width", positive(f"{name}: width", breakwater.width))
        axis = _pairs(f"{name}: points", breakwater.points, 2)
        covered = ~land & (_distance(cells, axis) <= max(width, spacing) / 2 * (1 + 1e-9))
        if not covered.any() or np.ptp(axis, axis=0).max() < spacing / 2:
            raise ValueError(
                f"{name}, from {axis[0].tolist()} to {axis[-1].tolist()}, is on land, off the grid "
                "or shorter than half a cell. Give its points in metres from the origin; "
                "to_metres converts longitude and latitude."
            )
        depth[covered], structure[covered] = 0, number
        reflection[covered] = between(f"{name}: reflection", breakwater.reflection, 0, 1)
    grid = xr.Dataset(
        {"depth": (("y", "x"), depth), "reflection": (("y", "x"), reflection)},
        {"x": east, "y": north},
        {"origin_lon": float(origin[0]), "origin_lat": float(origin[1])},
    )
    numbers = ("y", "x"), structure, {"long_name": "number of the breakwater; 0 elsewhere"}
    return checked_grid(grid).assign(structure=numbers)


def _cells(name: str, ends: tuple[float, float], spacing: float) -> int:
    if finite(name, ends).shape != (2,) or ends[1] - ends[0] < 2 * spacing:
        raise ValueError(
            f"{name} is {ends!r}, but it must be (first, last) in metres, rising by two cells of "
            f"{spacing:g} m or more."
        )
    return int((ends[1] - ends[0]) / spacing + 1e-9) + 1


def _pairs(name: str, value: object, least: int) -> Array:
    pairs = finite(name, value)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or len(pairs) < least:
        raise ValueError(f"{name} has shape {pairs.shape}, but it must be {least} or more pairs.")
    return pairs


def _inside(outlines: list[Array], east: Array, north: Array) -> NDArray[np.bool_]:
    """The cells with an odd number of crossings of the shoreline to their west."""
    start = np.vstack([outline[:-1] for outline in outlines])
    end = np.vstack([outline[1:] for outline in outlines])
    inside = np.empty((north.size, east.size), bool)
    for row, level in enumerate(north):
        cut = (start[:, 1] > level) != (end[:, 1] > level)
        (x0, y0), (x1, y1) = start[cut].T, end[cut].T
        crossings = np.sort(x0 + (level - y0) / (y1 - y0) * (x1 - x0))
        inside[row] = np.searchsorted(crossings, east) % 2
    return inside


def _dense(line: Array, step: float) -> Array:
    """The corners of `line`, and points along it `step` apart."""
    run = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])
    stops = np.concatenate([run, np.arange(0, run[-1], max(step, run[-1] / 2e6))])
    return np.column_stack([np.interp(stops, run, values) for values in line.T])


def _distance(cells: Array, line: Array) -> Array:
    """From each cell to the nearest point of `line`."""
    nearest = np.full(cells.shape[:-1], np.inf)
    for start, reach in zip(line, np.diff(line, axis=0), strict=False):
        along = np.clip((cells - start) @ reach / max(reach @ reach, 1e-30), 0, 1)
        gap = np.linalg.norm(cells - start - along[..., None] * reach, axis=-1)
        nearest = np.minimum(nearest, gap)
    return nearest
