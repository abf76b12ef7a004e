"""Reading the height at a site, or in front of a structure."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.ndimage import map_coordinates

from coastrel.checks import Array, finite, not_negative, single, suggestion
from coastrel.waves.mild_slope.grid import checked_grid, spacing


def require_water(grid: xr.Dataset, x: ArrayLike, y: ArrayLike) -> None:
    """Refuse a site (m east and north) that is on land or off the grid. It needs no run."""
    grid = checked_grid(grid)
    east, north, wet = grid["x"].to_numpy(), grid["y"].to_numpy(), grid["depth"].to_numpy() > 0
    for site_x, site_y in np.broadcast(finite("x", x), finite("y", y)):
        site = f"The site at x = {site_x:g}, y = {site_y:g} m"
        to_x, to_y = np.abs(east - site_x), np.abs(north - site_y)
        if max(to_x.min(), to_y.min()) > spacing(grid) * 0.501:
            raise ValueError(
                f"{site} is off the grid, which spans x from {east[0]:g} to {east[-1]:g} and y "
                f"from {north[0]:g} to {north[-1]:g} m. Move the site, or extend the grid."
            )
        if not wet[to_y.argmin(), to_x.argmin()]:
            distance = np.where(wet, np.hypot(to_x, to_y[:, None]), np.inf)
            j, i = np.unravel_index(distance.argmin(), wet.shape)
            raise ValueError(
                f"{site} is on land or on a structure. Move it into the water: the nearest is "
                f"at x = {east[i]:g}, y = {north[j]:g} m."
            )


def height_at(result: xr.Dataset, x: ArrayLike, y: ArrayLike) -> Array:
    """The result's height (m) at sites, interpolated between the cells of water around each."""
    require_water(result, x, y)
    x, y = np.broadcast_arrays(finite("x", x), finite("y", y))
    height = result["height"].sortby(["y", "x"]).transpose("y", "x")
    index = [
        np.interp(site.ravel(), height[axis], np.arange(height.sizes[axis]))
        for axis, site in (("y", y), ("x", x))
    ]
    total, weight = (
        map_coordinates(field.to_numpy().astype(float), index, order=1, mode="nearest")
        for field in (height.fillna(0), height.notnull())
    )
    return (total / weight).reshape(x.shape)[()]


def as_front(ends: ArrayLike) -> Array:
    """The line for `height_in_front`, from the four numbers x, y, x, y."""
    if finite("front", ends).shape != (4,):
        raise ValueError(f"front is {ends!r}, but it must be four numbers: x, y, x, y.")
    return np.reshape(finite("front", ends), (2, 2))


def height_in_front(
    result: xr.Dataset, line: ArrayLike, near: float, far: float, side: str | None = None
) -> float:
    """The root mean square of the height (m) over a strip of water beside a structure.

    A strip half a wavelength wide or more evens out the nodes of the standing wave. The height
    still holds the reflected wave, which raises it by √(1 + R²) or sets off breaking that lowers
    it. For the incident height that armour formulas ask for, give the structure a reflection of 0.

    line       two or more (x, y) points along the structure, m
    near, far  the strip's distances from that line, m
    side       "left" or "right", looking along the line; by default the side the waves come from
    """
    points = finite("line", line)
    if points.ndim != 2 or points.shape[1] != 2 or not np.any(points[-1] != points[0]):
        raise ValueError(f"line is {line!r}, but it must be (x, y) points with two distinct ends.")
    near, far = single("near", not_negative("near", near)), single("far", far)
    if far <= near:
        raise ValueError(f"far is {far:g}, but it must be greater than near, which is {near:g}.")
    corners = points[:, 0] + 1j * points[:, 1]
    if side is None:
        upwave = 1j * np.exp(-1j * np.radians(result.attrs["incident_direction"]))
        side = "left" if (upwave / (corners[-1] - corners[0])).imag > 0 else "right"
    if side not in ("left", "right"):
        raise ValueError(f"side is {side!r}. {suggestion(side, ('left', 'right'))}")
    height = result["height"].transpose("y", "x")
    cells = height["x"].to_numpy() + 1j * height["y"].to_numpy()[:, None]
    strip = np.zeros(cells.shape, bool)
    for start, reach in zip(corners, np.diff(corners), strict=False):
        if reach:
            local = (cells - start) * abs(reach) / reach
            out = local.imag if side == "left" else -local.imag
            strip |= (local.real >= 0) & (local.real <= abs(reach)) & (out >= near) & (out <= far)
    heights = height.to_numpy()[strip & height.notnull().to_numpy()]
    if not heights.size:
        raise ValueError(
            f"There is no water from {near:g} to {far:g} m to the {side} of the line: the strip "
            "is on land, off the grid or narrower than a cell. Move it, or widen it."
        )
    return float(np.sqrt(np.mean(heights**2)))
