"""The model's grid: depths on even steps of longitude and latitude."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from coastrel.checks import Array, between, finite, positive, single
from coastrel.waves.running import require_memory
from coastrel.waves.spectral.bins import Bins

SHALLOWEST = 5.0  # m; cells are far wider than a surf zone, so shallower sea is deepened to this
_DEEPEST = 11_500  # m: beyond it a value can only stand for "none"
_VALUES = 20_000_000  # of a file, read at a time

Box = tuple[float, float, float, float]


def sea_grid(elevation: xr.DataArray, minutes: float, box: Box | None = None) -> xr.DataArray:
    """Depths (m; 0 on land) every so many minutes of arc, from `elevation` (m, up) on lat and lon.

    `box` is west, east, south and north, in degrees; by default all of `elevation`. Its longitudes
    may follow either convention, and cross the date line, as (170, -170, -25, -10) does. The grid's
    then rise from its west edge. Only the heights beside its nodes are read.
    """
    height = heights_on(elevation, minutes, box)
    wet = height < -0.01  # not 0, where rounding would decide
    if not wet.any():
        raise ValueError(
            "The elevation holds no sea there: nothing is below zero. If the file gives depths as "
            'positive, name its variable depth, or give that the attribute positive="down".'
        )
    return checked_grid(xr.where(wet, np.maximum(-height, SHALLOWEST), 0))


def heights_on(elevation: xr.DataArray, minutes: float, box: Box | None = None) -> xr.DataArray:
    """The height of land and sea bed (m, up) at the nodes of `sea_grid`."""
    step = single("The grid's step", positive("The grid's step (minutes of arc)", minutes)) / 60
    elevation = _named("elevation", elevation)
    if box is not None and finite("box", box).shape != (4,):
        raise ValueError(f"The box is {box}, but it must be (west, east, south, north).")
    across, along = (
        _eastward(elevation["lon"].to_numpy(), box),
        _rising(elevation["lat"].to_numpy()),
    )
    whole = [*across[0][[0, -1]], *along[0][[0, -1]]]
    west, east, south, north = whole if box is None else finite("box", box)
    east += 360 * (east < west)
    # A file of cells ends half a cell short of the box that was asked of it.
    slack = [0.501 * np.diff(values).min() + 1e-4 for values, _ in (across, along)]
    beyond = max(whole[0] - west, east - whole[1]), max(whole[2] - south, north - whole[3])
    if np.greater(beyond, slack).any() or west == east or south >= north:
        raise ValueError(
            f"The box is {box}, but it must be (west, east, south, north) within the depths, "
            f"which cover ({', '.join(f'{edge:g}' for edge in whole)})."
        )
    between("The box's latitude (give a box for a file of the globe)", [south, north], -80, 80)
    columns, rows = (int(span / step + 1e-3) + 1 for span in (east - west, north - south))
    require_room((rows, columns), Bins())
    lon, lat = west + step * np.arange(columns), south + step * np.arange(rows)
    (wanted_x, to_lon), (wanted_y, to_lat) = _beside(lon, *across), _beside(lat, *along)
    span = slice(wanted_x.min(), wanted_x.max() + 1)
    rows_at_once = max(1, _VALUES // (span.stop - span.start))
    strips = [
        elevation.isel(lat=some, lon=span).transpose("lon", "lat").to_numpy()[wanted_x - span.start]
        for some in np.array_split(wanted_y, -(-len(wanted_y) // rows_at_once))
    ]
    heights = np.hstack(strips).astype(float)
    heights *= -1 if str(elevation.attrs.get("positive")).lower() == "down" else 1
    if not (heights > 0).any():  # a file of the sea alone leaves its land blank
        heights = np.nan_to_num(heights)
    height = to_lat(to_lon(np.where(np.abs(heights) < _DEEPEST, heights, np.nan)).T)
    if (blank := np.argwhere(np.isnan(height))).size:
        raise ValueError(
            f"The elevation is blank, or over {_DEEPEST:,} m, beside ({lon[blank[0, 1]]:g}, "
            f"{lat[blank[0, 0]]:g}) and {len(blank) - 1} more nodes. If those are land, give "
            f"elevation.where(abs(elevation) < {_DEEPEST}, 0)."
        )
    return xr.DataArray(height, {"lat": lat, "lon": lon}, ("lat", "lon"))


def box_within(elevation: xr.DataArray, minutes: float, box: Box, site: tuple[float, float]) -> Box:
    """As much of `box` as `elevation` covers about the site, with edges at whole steps."""
    elevation = _named("elevation", elevation)
    lon = _eastward(elevation["lon"].to_numpy(), (*site, *site))[0]
    lat = np.sort(elevation["lat"].to_numpy()).clip(-80, 80)
    if site[0] > lon[-1] or not lat[0] <= site[1] <= lat[-1]:
        west, east = _eastward(elevation["lon"].to_numpy(), None)[0][[0, -1]]
        raise ValueError(
            f"The site ({site[0]:g}, {site[1]:g}) is outside the depths, which cover longitudes "
            f"{west:g} to {east:g} and latitudes {lat[0]:g} to {lat[-1]:g}. Give the longitude "
            "first, and negative to the west; for another coast, give its own bathymetry."
        )
    step, whole_circle = minutes / 60, lon[-1] - lon[0] >= 360
    low = np.maximum(box[::2], [lon[0] - 360 * whole_circle, lat[0]])
    high = np.minimum(box[1::2], [lon[-1], lat[-1]])
    west, south = step * np.ceil(low / step - 1e-4)
    east, north = step * np.floor(high / step + 1e-4)
    return west, east, south, north


def _rising(values: Array) -> tuple[Array, Any]:
    """The distinct coordinates in order, and their places in the file."""
    return np.unique(values.astype(float).round(9), return_index=True)


def _eastward(lon: Array, box: Box | None) -> tuple[Array, Any]:
    """As `_rising`, from the west edge of the data or else of the box, in the box's convention."""
    around, place = _rising(lon.astype(float).round(9) % 360)
    gaps = np.diff(around, prepend=around[-1] - 360)
    whole_circle = gaps.max() < 1.5 * np.median(gaps)
    if np.sum(gaps > 10 * np.median(gaps)) > 1:
        raise ValueError("The elevation's longitudes have a gap. Give one unbroken region.")
    if whole_circle:
        west = lon.min() if box is None else box[0]
        first = np.argmin((west + 1e-6 - around) % 360)
        place = np.roll(place, -first)[np.r_[: len(place), : 2 * (box is not None)]]
    else:
        place = np.roll(place, -gaps.argmax())
    lon = np.unwrap(lon[place].astype(float), period=360)
    if box is not None:
        lon = lon + 360 * np.floor(
            (box[0] + gaps.max() / 2 * (not whole_circle) + 1e-4 - lon[0]) / 360
        )
    return lon, place


def _beside(nodes: Array, values: Array, place: Any) -> tuple[Any, Callable[[Array], Array]]:
    """The places in the file of the values to each side of the nodes, and the function that
    interpolates from rows at those places to rows at the nodes."""
    at = np.interp(nodes, values, np.arange(len(values))).round(6)
    wanted, sides = np.unique([np.floor(at), np.ceil(at)], return_inverse=True)
    (below, above), share = sides.reshape(2, -1), (at % 1)[:, None]
    return place[wanted.astype(int)], lambda rows: rows[below] * (1 - share) + rows[above] * share


def checked_grid(depth: xr.DataArray) -> xr.DataArray:
    """`depth` on rising, even lat and lon, with CF names. What is not above zero is land."""
    depth = _named("The grid", depth).sortby(["lat", "lon"]).transpose("lat", "lon")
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


def _named(name: str, field: xr.DataArray) -> xr.DataArray:
    """`field` on lat and lon, which may also be spelt out."""
    short = {"lat": "lat", "latitude": "lat", "lon": "lon", "longitude": "lon"}
    dims = field.dims if isinstance(field, xr.DataArray) else ()
    names = {dim: short.get(str(dim).lower(), "") for dim in dims}
    if sorted(names.values()) != ["lat", "lon"]:
        found = f"lies on {dims}" if dims else f"is a {type(field).__name__}"
        raise TypeError(
            f"{name} {found}, but it must be a DataArray on lat and lon. Read a netCDF file with "
            "coastrel.io.bathymetry.read_elevation."
        )
    field = field.rename({old: new for old, new in names.items() if old != new})
    return field.assign_coords({axis: field[axis].astype(float) for axis in ("lat", "lon")})


def require_room(shape: tuple[int, ...], bins: Bins, maps: int = 0) -> None:
    """Refuse a grid whose spectra, tables and `maps` stored fields do not fit in memory."""
    rows, columns = shape
    numbers = bins.frequencies * (bins.directions + 16) + maps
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
