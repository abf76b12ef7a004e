"""A hindcast: the spectral model under a given wind, on one grid or with a finer one inside."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from coastrel.checks import Array
from coastrel.progress import Progress, progress_bar
from coastrel.waves.spectral import datasets
from coastrel.waves.spectral.bins import Bins
from coastrel.waves.spectral.grid import checked_grid, require_room, sea_weights
from coastrel.waves.spectral.places import check_places, check_track
from coastrel.waves.spectral.sea import Sea
from coastrel.waves.typhoon import Typhoon, utc

Wind = Callable[[pd.Timestamp, Array, Array], tuple[Any, Any]]

_HOUR = 3600.0
_STEADY_WIND = 600.0  # s for which a wind field may be kept


@dataclass(frozen=True)
class Hindcast:
    """Hourly results: `maps` on the grid, `nest` on the finer grid (the same as `maps` if there
    is none), and `site`, the time series with the spectrum `efth`."""

    maps: xr.Dataset
    nest: xr.Dataset
    site: xr.Dataset


def hindcast(
    wind: Typhoon | Wind,
    depth: xr.DataArray,
    site: tuple[float, float],
    start: Any,
    end: Any,
    *,
    nest: xr.DataArray | None = None,
    bins: Bins | None = None,
    physics: str = "cycle4",
    progress: Progress = None,
) -> Hindcast:
    """Grow the waves from a calm sea at `start` until `end` (UTC), with a stable time step.

    wind     a `Typhoon`, or a function of time, lon and lat that gives the east and north wind
    depth    the grid, from `sea_grid`; no waves enter through its edges
    site     longitude and latitude of the time series, which comes from the finest grid
    nest     a finer grid inside `depth`, whose edge follows the outer run
    physics  "cycle4"; "bidlot", ECMWF's later tuning of the same terms; or "unbounded", which is
             Cycle 4 without WAM's bound on the waves' stress
    """
    bins, times = bins or Bins(), _hours(start, end)
    grids = [checked_grid(grid) for grid in (depth, nest) if grid is not None]
    check_places(grids, site)
    if isinstance(wind, Typhoon):
        check_track(wind, grids[0], times)
    for grid in grids:
        require_room(grid.shape, bins, maps=len(times) * len(datasets.FIELDS))
    blow = wind.wind if isinstance(wind, Typhoon) else wind
    levels = [_Level(Sea(grid, bins, physics), blow, times) for grid in grids]
    outer, inner = levels[0], levels[-1]
    steps = math.ceil(_HOUR / outer.sea.stable_step)
    dt = inner_dt = _HOUR / steps
    if nest is not None:
        edge, substeps = _Edge(outer.sea, inner.sea), math.ceil(dt / inner.sea.stable_step)
        inner_dt = dt / substeps
    at_site, spectra = sea_weights(grids[-1], *site), []
    with progress_bar("Waves, hours", len(times), progress) as bar:
        for hour in range(len(times)):
            for _ in range(steps if hour else 0):
                outer.step(dt)
                if nest is not None:
                    edge.follow(inner, inner_dt, substeps)
            for level in levels:
                level.record(hour)
            spectra.append(_sample(inner.sea.spectra, *at_site)[0])
            bar.update()

    about = {"source": "coastrel spectral wave model", "physics": physics}
    maps = [
        datasets.maps(level.fields, level.sea.depth, times, about | {"time_step_s": step})
        for level, step in zip(levels, (dt, inner_dt), strict=False)
    ]
    rows, columns, weights = (part[:, 0] for part in at_site)
    air = {
        k: np.nan_to_num(inner.fields[k][:, rows, columns]) @ weights
        for k in ("wind_east", "wind_north", "ustar")
    }
    place = {"lon": site[0], "lat": site[1], "depth": grids[-1].data[rows, columns] @ weights}
    series = datasets.series(np.array(spectra), air, place, bins, times, about)
    return Hindcast(maps[0], maps[-1], series)


class _Level:
    """One grid with its clock, its wind and its hourly maps."""

    def __init__(self, sea: Sea, wind: Wind, times: pd.DatetimeIndex) -> None:
        self.sea, self.wind, self.start = sea, wind, times[0]
        self.lon, self.lat = sea.depth["lon"].data[None], sea.depth["lat"].data[:, None]
        self.seconds, self.kept = 0.0, 0
        shape = len(times), *sea.depth.shape
        self.fields = {name: np.empty(shape, np.float32) for name in datasets.FIELDS}

    def _wind(self, later: float) -> tuple[Any, Any]:
        time = self.start + pd.Timedelta(seconds=round(self.seconds + later))
        return self.wind(time, self.lon, self.lat)

    def step(self, dt: float) -> None:
        if not self.kept:  # the wind of the middle of the steps that will use it
            self.kept = max(1, int(_STEADY_WIND / dt))
            self.sea.blow(*self._wind(self.kept * dt / 2))
        self.sea.propagate(dt)
        self.sea.grow(dt)
        self.seconds, self.kept = self.seconds + dt, self.kept - 1

    def record(self, hour: int) -> None:
        east, north = self._wind(0)
        ustar = np.where(self.sea.computed, self.sea.friction_velocity, np.nan)
        now = self.sea.parameters() | {"wind_east": east, "wind_north": north, "ustar": ustar}
        for name, value in now.items():
            self.fields[name][hour] = value


class _Edge:
    """The nest's outer ring of sea nodes, which follows the outer grid linearly in time."""

    def __init__(self, outer: Sea, inner: Sea) -> None:
        self.outer, depth = outer, inner.depth
        self.rows, self.columns = np.nonzero((depth.data > 0) & ~inner.computed)
        lon, lat = depth["lon"].data[self.columns], depth["lat"].data[self.rows]
        self.weights = sea_weights(outer.depth, lon, lat)
        self.before = _sample(outer.spectra, *self.weights)

    def follow(self, inner: _Level, dt: float, steps: int) -> None:
        after = _sample(self.outer.spectra, *self.weights)
        for step in range(steps):
            now = self.before + (after - self.before) * (step / steps)
            inner.sea.spectra[self.rows, :, :, self.columns] = now
            inner.step(dt)
        self.before = after


def _sample(spectra: Any, rows: Any, columns: Any, weights: Any) -> Any:
    return np.einsum("cp,cpfd->pfd", weights.astype(np.float32), spectra[rows, :, :, columns])


def _hours(start: Any, end: Any) -> pd.DatetimeIndex:
    first, last = utc(start), utc(end)
    if not last - first >= pd.Timedelta(hours=1):
        raise ValueError(f"The run is from {first} to {last}, but it must last an hour or more.")
    return pd.date_range(first, last, freq="h")
