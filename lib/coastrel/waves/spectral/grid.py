"""The model's grid: depths on even steps of longitude and latitude."""

from typing import Any

import numpy as np
import xarray as xr

from coastrel.checks import between, finite, positive, single
from coastrel.waves.running import require_memory
from coastrel.waves.spectral.bins import Bins

SHALLOWEST = 5.0  # m; the model has no surf zone, so shallower sea is deepened to this

Box = tuple[float, float, float, float]


def sea_grid(elevation: xr.DataArray, minutes: float, box: Box | None = None) -> xr.DataArray:
    """Depths (m; 0 on land) every so many minutes of arc, from `elevation` (m, up) on lat and lon.

    `box` is west, east, south and north, in degrees; by default all of `elevation`.
    """
    step = single("The grid's step", positive("The grid's step (minutes of arc)", minutes)) / 60
    elevation = _on_lat_lon("elevation", elevation)
    gaps = np.diff(elevation["lon"])
    if gaps.max() > 10 * np.median(gaps):
        raise ValueError(
            f"The elevation's longitudes have a gap of {gaps.max():g}°. If they cross the date "
            "line, give them from 0 to 360."
        )
    whole = [float(f(elevation[name])) for name in ("lon", "lat") for f in (np.min, np.max)]
    west, east, south, north = whole if box is None else finite("box", box)
    beyond = max(whole[0] - west, east - whole[1], whole[2] - south, north - whole[3])
    if beyond > 1e-4 or west >= east or south >= north:
        raise ValueError(
            f"The box is {box}, but it must be (west, east, south, north) within the depths, "
            f"which cover ({', '.join(f'{edge:g}' for edge in whole)})."
        )
    columns, rows = (int(span / step + 1e-3) + 1 for span in (east - west, north - south))
    require_room((rows, columns), Bins())
    lon = np.clip(west + step * np.arange(columns), whole[0], whole[1])
    lat = np.clip(south + step * np.arange(rows), whole[2], whole[3])
    height = elevation.interp(lon=lon, lat=lat).to_numpy()
    wet = finite("The elevation", height) < -0.01  # not 0, where rounding would decide
    depth = np.where(wet, np.maximum(-height, SHALLOWEST), 0)
    return checked_grid(xr.DataArray(depth, {"lat": lat, "lon": lon}, ("lat", "lon")))


def checked_grid(depth: xr.DataArray) -> xr.DataArray:
    """`depth` on rising, even lat and lon, with CF names. What is not above zero is land."""
    depth = _on_lat_lon("The grid", depth)
    for name in ("lat", "lon"):
        steps = np.diff(depth[name])
        if len(steps) < 2 or np.ptp(steps) > 1e-3 * steps.mean():
            raise ValueError(
                f"The grid has {len(steps) + 1} values of {name}, but it needs three or more, "
                "evenly spaced. Give a finer step or a larger box."
            )
    between("The grid's latitude", depth["lat"].to_numpy(), -80, 80)
    values = np.maximum(finite("The grid's depth", depth.to_numpy()), 0)
    if not values[1:-1, 1:-1].any():
        raise ValueError("The grid holds no sea. Depths are positive; is it an elevation?")
    coordinates = {
        "lat": ("lat", depth["lat"].data, {"standard_name": "latitude", "units": "degrees_north"}),
        "lon": ("lon", depth["lon"].data, {"standard_name": "longitude", "units": "degrees_east"}),
    }
    names = {"standard_name": "sea_floor_depth_below_sea_surface", "units": "m"}
    return xr.DataArray(values, coordinates, ("lat", "lon"), "depth", names)


def _on_lat_lon(name: str, field: xr.DataArray) -> xr.DataArray:
    """`field` on rising lat and lon, which may also be spelt out."""
    short = {"lat": "lat", "latitude": "lat", "lon": "lon", "longitude": "lon"}
    dims = field.dims if isinstance(field, xr.DataArray) else ()
    names = {dim: short.get(str(dim).lower(), "") for dim in dims}
    if sorted(names.values()) != ["lat", "lon"]:
        found = f"lies on {dims}" if dims else f"is a {type(field).__name__}"
        raise TypeError(
            f"{name} {found}, but it must be a DataArray on lat and lon. Pick one variable of a "
            "Dataset, and rename its coordinates."
        )
    field = field.rename({old: new for old, new in names.items() if old != new})
    field = field.assign_coords({axis: field[axis].astype(float) for axis in ("lat", "lon")})
    return field.sortby(["lat", "lon"]).transpose("lat", "lon")


def require_room(shape: tuple[int, ...], bins: Bins, maps: int = 0) -> None:
    """Refuse a grid whose spectra, tables and `maps` stored fields do not fit in memory."""
    rows, columns = shape
    numbers = bins.frequencies * (2 * bins.directions + 16) + maps
    what = f"A grid of {columns:,} x {rows:,} points"
    mend = "Take a coarser step, a smaller box or fewer hours."
    require_memory(4.0 * rows * columns * numbers, what, mend)


def sea_weights(depth: xr.DataArray, lon: Any, lat: Any) -> tuple[Any, Any, Any]:
    """Rows, columns and bilinear weights (4, points) of the sea nodes around each point."""
    y, x = (
        np.interp(np.ravel(value), depth[name], np.arange(depth.sizes[name])).round(9)
        for name, value in (("lat", lat), ("lon", lon))
    )
    rows = np.minimum(y.astype(int), depth.shape[0] - 2) + np.array([[0], [0], [1], [1]])
    columns = np.minimum(x.astype(int), depth.shape[1] - 2) + np.array([[0], [1], [0], [1]])
    weights = (1 - abs(y - rows)) * (1 - abs(x - columns)) * (depth.to_numpy()[rows, columns] > 0)
    return rows, columns, weights / np.maximum(weights.sum(axis=0), 1e-9)


def covers(depth: xr.DataArray, lon: Any, lat: Any) -> Any:
    """Whether each point lies within the nodes that are computed: all but the outer ring."""
    x, y = depth["lon"].to_numpy(), depth["lat"].to_numpy()
    slack = 1e-6
    return (
        (x[1] - slack <= lon)
        & (lon <= x[-2] + slack)
        & (y[1] - slack <= lat)
        & (lat <= y[-2] + slack)
    )


def extent(depth: xr.DataArray) -> str:
    """The grid's box in words."""
    x, y = depth["lon"].to_numpy(), depth["lat"].to_numpy()
    return f"longitudes {x[0]:g} to {x[-1]:g} and latitudes {y[0]:g} to {y[-1]:g}"
