"""A run's results as xarray data sets with CF names."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from coastrel.checks import Array
from coastrel.waves.spectral.bins import Bins

FIELDS = {
    "hs": ("sea_surface_wave_significant_height", "m"),
    "tp": ("sea_surface_wave_period_at_variance_spectral_density_maximum", "s"),
    "tm": (
        "sea_surface_wave_mean_period_from_variance_spectral_density_first_frequency_moment",
        "s",
    ),
    "direction": ("sea_surface_wave_from_direction", "degree"),
    "wind_east": ("eastward_wind", "m s-1"),
    "wind_north": ("northward_wind", "m s-1"),
    "ustar": ("magnitude_of_surface_friction_velocity_in_air", "m s-1"),
}


def _names(standard_name: str, units: str) -> dict[str, str]:
    return {"standard_name": standard_name, "units": units}


def _dataset(
    fields: Mapping[str, Any], space: tuple[str, ...], times: Any, about: Mapping[str, Any]
) -> xr.Dataset:
    variables = {name: (("time", *space), fields[name], _names(*FIELDS[name])) for name in FIELDS}
    time = "time", times, {"standard_name": "time", "comment": "UTC"}
    return xr.Dataset(variables, {"time": time}, {"Conventions": "CF-1.11", **about})


def maps(
    fields: Mapping[str, Any], depth: xr.DataArray, times: Any, about: Mapping[str, Any]
) -> xr.Dataset:
    """The `FIELDS` by time, latitude and longitude, with the depth."""
    return _dataset(fields, ("lat", "lon"), times, about).assign(depth=depth)


def series(
    spectra: Array,
    air: Mapping[str, Any],
    place: Mapping[str, float],
    bins: Bins,
    times: Any,
    about: Mapping[str, Any],
) -> xr.Dataset:
    """The `FIELDS` and the spectrum at one place, from spectra (time, frequency, direction)."""
    waves = {name: value[:, 0] for name, value in bins.parameters(spectra[..., None]).items()}
    data = _dataset({**waves, **air}, (), times, about)
    density = _names("sea_surface_wave_directional_variance_spectral_density", "m2 s degree-1")
    data["efth"] = ("time", "freq", "dir"), spectra * np.pi / 180, density
    data["depth"] = (), place["depth"], _names("sea_floor_depth_below_sea_surface", "m")
    coming_from = ((np.degrees(bins.heading) + 180) % 360).round(9)
    return data.assign_coords(
        freq=("freq", bins.frequency, _names("sea_surface_wave_frequency", "Hz")),
        dir=("dir", coming_from, _names(*FIELDS["direction"])),
        lon=((), place["lon"], _names("longitude", "degrees_east")),
        lat=((), place["lat"], _names("latitude", "degrees_north")),
    ).sortby("dir")
