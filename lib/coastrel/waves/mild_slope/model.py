"""The model's entry point: its checks, its test of steadiness, and its result."""

import warnings

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from coastrel.checks import Array, common_shape, count, finite, not_negative, positive, single
from coastrel.progress import Progress, progress_bar
from coastrel.waves.dispersion import wavenumber
from coastrel.waves.mild_slope import grid as grids
from coastrel.waves.mild_slope.basin import FRAME, INSIDE, Basin
from coastrel.waves.mild_slope.solver import BYTES_PER_CELL, BYTES_PER_CELL_AND_COMPONENT, Solver
from coastrel.waves.running import require_memory

WINDOW = 10  # rounds over which the heights must hold still


class UnsteadyWarning(RuntimeWarning):
    """The heights were still changing when the run ended."""


def mild_slope(
    grid: xr.Dataset,
    height: ArrayLike,
    period: ArrayLike,
    direction: ArrayLike,
    *,
    breaking: bool = True,
    amplitude_dispersion: bool = False,
    tolerance: float = 0.01,
    max_periods: int | None = None,
    progress: Progress = None,
) -> xr.Dataset:
    """The steady waves on `grid`, for given waves all along its open edge.

    Three numbers give a regular wave: `height` and the result's height are then H, from crest to
    trough. Arrays give the components of an irregular sea: each `height` is then that component's
    own significant height 4√m0, and the result's is Hs, the root of the sum of their squares.

    grid                  depth and reflection on x and y, from `harbour_grid` or `read_grid`
    height                m
    period                s
    direction             that the waves come from, degrees clockwise from north
    amplitude_dispersion  whether higher waves travel faster, after Kirby and Dalrymple
    tolerance             the run is steady when, over ten periods, no cell's height has moved
                          by more than this share of the incident height
    max_periods           when to give up with an `UnsteadyWarning`; by default ten times what
                          the waves need to cross the grid, and at least 300

    The result holds the grid, with `height` (incident and reflected waves together), `direction`
    (of the net flux of energy), `breaking`, `points_per_wavelength` (of the mean period) and, for
    a regular wave, a snapshot of the `surface`. Land is NaN. Its attributes describe the run.
    """
    grid = grids.checked_grid(grid)
    irregular = any(np.ndim(value) for value in (height, period, direction))
    heights, periods, directions = _waves(height, period, direction)
    tolerance = single("tolerance", positive("tolerance", tolerance))
    limit = None if max_periods is None else count("max_periods", max_periods)
    mean_direction = grids.mean_direction(directions, heights**2)
    edge = grids.open_edge(grid, mean_direction)
    grids.require_from_sea(edge, directions)
    grids.require_resolved(grid, periods.min())
    grids.require_metres(grid, edge, float(np.sqrt(np.sum(heights**2))), periods.min())
    rows, columns = grid["depth"].shape
    require_memory(
        (rows + 2 * FRAME)
        * (columns + 2 * FRAME)
        * (BYTES_PER_CELL + BYTES_PER_CELL_AND_COMPONENT * periods.size),
        f"A grid of {columns:,} by {rows:,} cells with {periods.size:,} wave component(s)",
        "Use a smaller area, larger cells or fewer components.",
    )
    solver = Solver(
        Basin(grid, edge),
        heights,
        periods,
        np.radians(grids.turn(directions, grids.EDGES[edge])),
        irregular=irregular,
        breaking=breaking,
        amplitude_dispersion=amplitude_dispersion,
    )
    change = _settle(solver, tolerance, limit or max(10 * solver.crossing, 300), progress)
    steady = change <= tolerance and solver.rounds >= solver.crossing
    if not steady:
        warnings.warn(
            f"The waves are not steady after {solver.rounds} periods (they need "
            f"{solver.crossing} to cross the grid): heights still move by {change:.1%} of the "
            f"incident height, against a tolerance of {tolerance:.1%}. Raise max_periods. If a "
            "basin rings, give its walls a reflection below 1.",
            UnsteadyWarning,
            stacklevel=2,
        )
    return _result(grid, solver, irregular).assign_attrs(
        Conventions="CF-1.8",
        source="coastrel time-dependent mild-slope model",
        open_edge_used=edge,
        incident_height=solver.incident,
        incident_period=solver.mean_period,
        incident_direction=mean_direction,
        components=periods.size,
        with_breaking=int(breaking),
        with_amplitude_dispersion=int(amplitude_dispersion),
        time_step=float(np.min(periods / solver.medium.steps)),
        periods_run=solver.rounds,
        steady=int(steady),
        last_change=change,
    )


def _waves(height: ArrayLike, period: ArrayLike, direction: ArrayLike) -> list[Array]:
    """Flat arrays of the components that have energy."""
    given = {
        "height": not_negative("height", height),
        "period": positive("period", period),
        "direction": finite("direction", direction),
    }
    shape = common_shape({name: value.shape for name, value in given.items()})
    present = np.broadcast_to(given["height"] > 0, shape)
    if not present.any():
        raise ValueError("height is 0, but it must be greater than zero.")
    return [np.broadcast_to(value, shape)[present] for value in given.values()]


def _settle(solver: Solver, tolerance: float, limit: int, progress: Progress) -> float:
    """Run until the heights hold still; return their last range as a share of the incident."""
    with progress_bar("Mild slope", 2 * solver.crossing, progress) as bar:
        while True:
            low, high = solver.height[INSIDE].copy(), solver.height[INSIDE].copy()
            for _ in range(min(WINDOW, limit - solver.rounds)):
                solver.run_round()
                np.minimum(low, solver.height[INSIDE], out=low)
                np.maximum(high, solver.height[INSIDE], out=high)
                bar.total = max(bar.total, solver.rounds + WINDOW)
                bar.update()
            change = float(np.max(high - low)) / solver.incident
            if solver.rounds >= limit or (change <= tolerance and solver.rounds >= solver.crossing):
                return change


def _result(grid: xr.Dataset, solver: Solver, irregular: bool) -> xr.Dataset:
    basin, wet = solver.basin, grid["depth"].to_numpy() > 0

    def field(values: NDArray, units: str, **names: str) -> tuple:
        in_water = np.where(wet, basin.on_grid(values).astype(float), np.nan)
        return ("y", "x"), in_water, {**names, "units": units}

    bearing = list(grids.EDGES.values())[basin.turns]
    direction = (bearing + np.degrees(solver.heading())) % 360
    length = 2 * np.pi / wavenumber(solver.mean_period, basin.depth)
    broken = solver.breaking.broken > 0.1 if solver.breaking else np.zeros_like(basin.wet)
    if irregular:
        names = {"standard_name": "sea_surface_wave_significant_height", "long_name": "Hs"}
    else:
        names = {"standard_name": "sea_surface_wave_mean_height", "long_name": "H"}
    result = grid.assign(
        height=field(solver.height, "m", **names),
        direction=field(direction, "degree", standard_name="sea_surface_wave_from_direction"),
        breaking=(("y", "x"), basin.on_grid(broken) & wet, {"long_name": "waves are breaking"}),
        points_per_wavelength=field(length / basin.spacing, "1", long_name="cells to a wavelength"),
    )
    if not irregular:
        surface = solver.incident / 2 * solver.wave[0, 0]
        result["surface"] = field(
            surface, "m", standard_name="sea_surface_height_above_mean_sea_level"
        )
    return result
