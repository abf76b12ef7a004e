"""What a grid must be, which waves it can carry, and by which edge they enter.

A grid is an xarray Dataset on coordinates `x` (east) and `y` (north), in metres, with square cells:

    depth       m below still water; zero or less is land or a structure
    reflection  of each land cell, from 0 to 1 (optional: without it all land absorbs)
"""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from coastrel.checks import Array, suggestion
from coastrel.waves.dispersion import GRAVITY, wavenumber
from coastrel.waves.running import require_memory

LEAST_POINTS = 6  # cells to a wavelength, at the median depth of the water
WIDEST_ANGLE = 85.0  # degrees between a wave and the normal of the open edge
EDGES = {"south": 180.0, "east": 90.0, "north": 0.0, "west": 270.0}  # the bearing each faces

ATTRIBUTES = {
    "x": {"standard_name": "projection_x_coordinate", "long_name": "east", "units": "m"},
    "y": {"standard_name": "projection_y_coordinate", "long_name": "north", "units": "m"},
    "depth": {
        "standard_name": "sea_floor_depth_below_sea_surface",
        "long_name": "still-water depth; zero or less on land",
        "units": "m",
    },
    "reflection": {"long_name": "reflection coefficient of land cells", "units": "1"},
}


def checked_grid(grid: xr.Dataset) -> xr.Dataset:
    """A copy of `grid` on rising (y, x), with a reflection; or an error that says what is wrong."""
    if not isinstance(grid, xr.Dataset):
        raise TypeError(
            f"The grid is a {type(grid).__name__}, but it must be an xarray Dataset with a depth "
            "on x and y. Build one with harbour_grid, or read one with read_grid."
        )
    if "depth" not in grid:
        raise ValueError(f"The grid has no depth. {suggestion('depth', map(str, grid.data_vars))}")
    if set(grid["depth"].dims) != {"x", "y"} or not {"x", "y"} <= set(grid.coords):
        raise ValueError(
            f"The grid's depth lies on {grid['depth'].dims}, but it must lie on coordinates named "
            "x and y that hold metres east and north."
        )
    require_memory(
        60.0 * grid["depth"].size,
        f"A grid of {grid.sizes['x']:,} by {grid.sizes['y']:,} cells",
        "Use a smaller area or larger cells.",
    )
    grid = grid[[name for name in ("depth", "reflection") if name in grid]].sortby(["y", "x"])
    across, along = _step(grid, "x"), _step(grid, "y")
    if abs(across - along) > 0.01 * across:
        raise ValueError(
            f"The grid's cells are {across:g} m by {along:g} m, but they must be square. "
            "Interpolate it to one spacing with grid.interp."
        )
    depth = grid["depth"].transpose("y", "x").astype(float)
    _refuse_cells(depth, ~(abs(depth) < np.inf), "Fill the gaps, and give land a depth of zero.")
    if not (depth > 0).any():
        raise ValueError(
            f"The grid has no water: its greatest depth is {float(depth.max()):g} m. Depths are "
            "positive downward, so change the sign if these are bed levels."
        )
    given = grid["reflection"] if "reflection" in grid else xr.zeros_like(depth)
    if not set(given.dims) <= {"x", "y"}:
        raise ValueError(f"The grid's reflection lies on {given.dims}, but it must lie on x and y.")
    reflection = given.broadcast_like(depth).where(depth <= 0, 0.0).transpose("y", "x")
    reflection = reflection.astype(float).rename("reflection")
    valid = (reflection >= 0) & (reflection <= 1)
    _refuse_cells(reflection, ~valid, "Give each land cell a coefficient from 0 to 1.")
    values = {"depth": depth.to_numpy(), "reflection": reflection.to_numpy()}
    return xr.Dataset(
        {name: (("y", "x"), value, ATTRIBUTES[name]) for name, value in values.items()},
        {name: (name, grid[name].to_numpy().astype(float), ATTRIBUTES[name]) for name in "xy"},
        dict(grid.attrs),
    )


def _step(grid: xr.Dataset, axis: str) -> float:
    if "deg" in str(grid[axis].attrs.get("units", "")).lower():
        raise ValueError(f"The grid's {axis} is in degrees. Project it to metres with to_metres.")
    steps = np.diff(grid[axis].to_numpy().astype(float))
    if steps.size < 2:
        raise ValueError(f"The grid has {steps.size + 1} cells along {axis}, but needs 3 or more.")
    if not (steps.min() > 0 and np.ptp(steps) <= 0.02 * steps.mean()):
        raise ValueError(
            f"The grid's {axis} has steps from {steps.min():g} to {steps.max():g} m, but they must "
            "be even. Interpolate it to one spacing with grid.interp."
        )
    return float(steps.mean())


def _refuse_cells(field: xr.DataArray, bad: xr.DataArray, mend: str) -> None:
    if bad.any():
        j, i = np.argwhere(bad.to_numpy())[0]
        raise ValueError(
            f"The grid's {field.name} is {float(field[j, i]):g} at x = {float(field.x[i]):g}, "
            f"y = {float(field.y[j]):g} m (cells at fault: {int(bad.sum())}). {mend}"
        )


def spacing(grid: xr.Dataset) -> float:
    """The side of a cell, m."""
    return float(np.ptp(grid["x"].to_numpy())) / (grid.sizes["x"] - 1)


def median_depth(grid: xr.Dataset) -> float:
    """The depth (m) that half the water exceeds. Resolution is judged here, not at the shore."""
    depth = grid["depth"].to_numpy()
    return float(np.median(depth[depth > 0]))


def shortest_period(grid: xr.Dataset) -> float:
    """The period (s) with six cells to its wavelength at the median depth."""
    k = 2 * np.pi / (LEAST_POINTS * spacing(grid))
    return float(2 * np.pi / np.sqrt(GRAVITY * k * np.tanh(k * median_depth(grid))))


def require_resolved(grid: xr.Dataset, period: float) -> None:
    """Refuse a period (s) that is too short for the grid."""
    if period < shortest_period(grid) * (1 - 1e-9):
        depth = median_depth(grid)
        length = float(2 * np.pi / wavenumber(period, depth))
        raise ValueError(
            f"The grid is too coarse for a period of {period:.3g} s. At the median depth of "
            f"{depth:.3g} m the wavelength is {length:.3g} m, or {length / spacing(grid):.1f} "
            f"cells of {spacing(grid):g} m, and it must span {LEAST_POINTS}. Use cells under "
            f"{length / LEAST_POINTS:.3g} m, or periods over {shortest_period(grid):.3g} s."
        )


def turn(direction: ArrayLike, bearing: float) -> Array:
    """The angle from `bearing` clockwise to `direction`, from -180 to 180 degrees."""
    return (np.asarray(direction, dtype=float) - bearing + 180) % 360 - 180


def mean_direction(direction: Array, energy: Array) -> float:
    """The direction of the energy-weighted mean vector, from 0 to 360 degrees."""
    return float(np.angle(np.sum(energy * np.exp(1j * np.radians(direction))), deg=True) % 360)


def edge_depths(grid: xr.Dataset) -> dict[str, Array]:
    """The depths along each edge; zero on land."""
    depth = np.maximum(grid["depth"].to_numpy(), 0)
    return dict(zip(EDGES, (depth[0], depth[:, -1], depth[-1], depth[:, 0]), strict=True))


def require_metres(grid: xr.Dataset, edge: str, height: float, period: float) -> None:
    """Refuse waves that cannot exist on this grid, as happens when units are mixed."""
    if height > (deepest := edge_depths(grid)[edge].max()):
        raise ValueError(
            f"The waves are {height:.3g} m high, but the open edge is at most {deepest:.3g} m "
            "deep. Give both in m, and extend the grid beyond the surf zone."
        )
    size = spacing(grid) * max(grid["depth"].shape)
    if size < (length := float(2 * np.pi / wavenumber(period, median_depth(grid)))):
        raise ValueError(
            f"The grid is {size:.3g} m across, less than one wavelength of {length:.3g} m. Give x "
            "and y in m, not km or degrees."
        )


def open_edge(grid: xr.Dataset, direction: float) -> str:
    """The edge that faces the open sea, for waves from `direction`.

    The grid's attribute `open_edge` decides if it has one. Otherwise it is the edge of greatest
    mean depth. Among edges within a tenth of that, the one with least land wins, and then the
    one that faces the waves best.
    """
    along = edge_depths(grid)
    if (named := grid.attrs.get("open_edge")) is not None:
        if named not in EDGES:
            raise ValueError(f"The grid's open_edge is {named!r}. {suggestion(named, EDGES)}")
        if not along[named].any():
            sea = ", ".join(edge for edge in EDGES if along[edge].any()) or "none"
            raise ValueError(
                f"The grid's open_edge is the {named}, which is all land, so no wave can enter. "
                f"Name an edge with sea: {sea}."
            )
        return str(named)
    deepest = max(cells.mean() for cells in along.values())
    if deepest == 0:
        raise ValueError("Every edge of the grid is land, so no wave can enter. Extend it to sea.")
    return min(
        (edge for edge in EDGES if along[edge].mean() >= 0.9 * deepest),
        key=lambda edge: (np.mean(along[edge] == 0), abs(float(turn(direction, EDGES[edge])))),
    )


def require_from_sea(edge: str, direction: ArrayLike) -> None:
    """Refuse any direction that does not enter by the open edge."""
    angles = np.abs(np.ravel(turn(direction, EDGES[edge])))
    if angles.max() > WIDEST_ANGLE + 1e-9:
        first, last = (EDGES[edge] - WIDEST_ANGLE) % 360, (EDGES[edge] + WIDEST_ANGLE) % 360
        raise ValueError(
            f"Waves from {np.ravel(direction)[angles.argmax()]:.4g}° come from the land or run "
            f"along it: the grid is open to the {edge}, so they must come from {first:g}° to "
            f"{last:g}°. Directions are where waves come from, clockwise from north. If the sea "
            "lies beyond another edge, name that edge in grid.attrs['open_edge']."
        )
