"""A hindcast: the spectral model under a given wind, on one grid or with a finer one inside."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from coastrel.checks import Array
from coastrel.progress import Progress, progress_bar
from coastrel.waves.measured import Agreement
from coastrel.waves.spectral import datasets
from coastrel.waves.spectral.bins import Bins
from coastrel.waves.spectral.grid import checked_grid, require_room, sea_weights
from coastrel.waves.spectral.physics import DEFAULT
from coastrel.waves.spectral.places import (
    check_places,
    in_one_convention,
    sea_place,
    start_doubts,
    track_doubts,
)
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

    def at(self, lon: float, lat: float) -> pd.DataFrame:
        """hs, tp, tm and direction by hour at a place at sea, from the finest grid there."""
        data, (rows, columns, weights) = sea_place([self.maps, self.nest], lon, lat)
        names = "hs", "tp", "tm", "direction"
        hs, tp, tm, coming_from = (np.nan_to_num(data[k].data[:, rows, columns]) for k in names)
        energy = hs**2 * weights  # which is what adds, as in the site's spectrum
        total = energy.sum(axis=1)
        tp, tm = ((energy * period).sum(axis=1) / np.maximum(total, 1e-30) for period in (tp, tm))
        angle = np.angle((energy * np.exp(1j * np.radians(coming_from))).sum(axis=1), deg=True)
        values = np.sqrt(total), tp, tm, angle % 360
        return pd.DataFrame(dict(zip(names, values, strict=True)), data.indexes["time"])

    def compare(
        self,
        record: pd.DataFrame | pd.Series,
        at: tuple[float, float] | None = None,
        plot: Any = True,
    ) -> Agreement:
        """The ratio and lag of the peak against measured heights, and a plot of both.

        record  a table from `read_waves`, or any with times and a column hs
        at      the buoy's longitude and latitude; by default the run's site
        plot    False for none, or the axes to draw on
        """
        modelled = self.site[["hs", "tp", "tm"]].reset_coords(drop=True).to_dataframe()
        agreement = Agreement.of(modelled if at is None else self.at(*at), record)
        if plot:
            agreement.plot(None if plot is True else plot)
        return agreement


def hindcast(
    wind: Typhoon | Wind,
    depth: xr.DataArray,
    site: tuple[float, float],
    start: Any,
    end: Any,
    *,
    nest: xr.DataArray | None = None,
    bins: Bins | None = None,
    physics: str = DEFAULT,
    progress: Progress = None,
) -> Hindcast:
    """Grow the waves from a calm sea at `start` until `end` (UTC), with a stable time step.

    wind     a `Typhoon`, or a function of time, lon and lat that gives the east and north wind
    depth    the grid, from `sea_grid`; no waves enter through its edges
    site     longitude and latitude of the time series, which comes from the finest grid
    nest     a finer grid inside `depth`, whose edge follows the outer run
    physics  "typhoon", the one checked against buoys: WAM Cycle 6, with a drag that levels off;
             "cycle4", plain WAM Cycle 4; "bidlot", that with ECMWF's later constants; or
             "unbounded", Cycle 4 without WAM's bound on the waves' stress

    Longitudes may run from -180 to 180 or from 0 to 360, each argument as it likes.

    `Bins(frequencies=25, directions=24)` sets the spectrum, and `Sea` gives the single steps. Waves
    take some hours to rise from the calm, so a peak in the first 18 hours gets a warning. Sea
    shallower than 5 m is deepened to 5 m. A site on land, a track that misses the grid, a grid too
    large for the free memory, and inputs whose units must be wrong are refused at once.

    The kernels of both wave models are compiled on first use and cached. Waiting threads sleep, so
    that a busy machine slows a run only in proportion to its load. For that, importing a wave model
    sets OMP_WAIT_POLICY=passive unless you have set it.
    """
    bins, times = bins or Bins(), _hours(start, end)
    grids = [checked_grid(grid) for grid in (depth, nest) if grid is not None]
    grids, site = in_one_convention(grids, site)
    check_places(grids, site)
    if isinstance(wind, Typhoon):
        for doubt in track_doubts(wind, grids[0], times):
            warnings.warn(doubt, stacklevel=2)
    for grid in grids:
        require_room(grid.shape, bins, maps=len(times) * len(datasets.FIELDS))
    blow = wind.wind if isinstance(wind, Typhoon) else wind
    levels = [_Level(Sea(grid, bins, physics), blow, times) for grid in grids]
    outer, inner = levels[0], levels[-1]
    steps = math.ceil(_HOUR / outer.sea.source_step)
    dt = inner_dt = _HOUR / steps
    if nest is not None:
        edge, substeps = _Edge(outer.sea, inner.sea), math.ceil(dt / inner.sea.source_step)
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
        level.maps(times, about, step) for level, step in zip(levels, (dt, inner_dt), strict=False)
    ]
    rows, columns, weights = (part[:, 0] for part in at_site)
    air = {
        k: np.nan_to_num(inner.fields[k][:, rows, columns]) @ weights
        for k in ("wind_east", "wind_north", "ustar")
    }
    place = {"lon": site[0], "lat": site[1], "depth": grids[-1].data[rows, columns] @ weights}
    series = datasets.series(np.array(spectra), air, place, bins, times, about)
    if isinstance(wind, Typhoon):
        for doubt in start_doubts(wind, series["hs"].to_series()):
            warnings.warn(doubt, stacklevel=2)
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
        self.sea.step(dt)
        self.seconds, self.kept = self.seconds + dt, self.kept - 1

    def maps(self, times: pd.DatetimeIndex, about: dict[str, Any], dt: float) -> xr.Dataset:
        steps = {"time_step_s": dt / self.sea.substeps(dt).max(), "source_step_s": dt}
        return datasets.maps(self.fields, self.sea.depth, times, about | steps)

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
        # Each frequency takes the edge as it is at the mean start of its own substeps.
        into = (0.5 - 0.5 / inner.sea.substeps(dt)).astype(np.float32)[:, None]
        for step in range(steps):
            now = self.before + (after - self.before) * ((step + into) / steps)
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
