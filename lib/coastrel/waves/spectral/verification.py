"""Cases of the spectral model with a known answer."""

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from coastrel.checks import Array
from coastrel.waves.dispersion import EARTH_RADIUS, GRAVITY
from coastrel.waves.spectral import sources
from coastrel.waves.spectral.bins import Bins
from coastrel.waves.spectral.physics import Tables
from coastrel.waves.spectral.sea import Sea
from coastrel.waves.typhoon import offsets


def ocean(lon: NDArray, lat: NDArray, depth: ArrayLike = 4000.0) -> xr.DataArray:
    """A grid from depths that broadcast to (lat, lon)."""
    values = np.broadcast_to(depth, (len(lat), len(lon)))
    return xr.DataArray(values, {"lat": lat, "lon": lon}, ("lat", "lon"))


def growth(wind: float = 18.45, physics: str = "cycle4", hours: int = 48) -> xr.DataArray:
    """Hs by hour and latitude, under a steady wind (m/s) that blows north off a coast at 10°S.

    The water is deep, the grid 0.5°, and the sea starts as after 30 km of 18.45 m/s: WAM's own
    form of the second SWAMP test. The coordinate `fetch` is in km.
    """
    lat = np.linspace(-10, 11, 43)
    sea = Sea(ocean(0.5 * np.arange(66), lat), physics=physics)
    sea.fill(sea.bins.jonswap(1.78, 5.21, 180))
    sea.blow(0, wind)
    heights = [sea.parameters()["hs"][1:-1, 33]]
    for _ in range(hours):
        for _ in range(4):
            sea.propagate(900)
            sea.grow(900)
        heights.append(sea.parameters()["hs"][1:-1, 33])
    hs = xr.DataArray(heights, {"hours": np.arange(hours + 1), "lat": lat[1:-1]}, ("hours", "lat"))
    return hs.assign_coords(fetch=np.radians(hs["lat"] + 10) * EARTH_RADIUS / 1000)


def measured_growth(fetch: Array, wind: float = 18.45) -> Array:
    """Hs (m) after so many km of a steady wind, by Kahma and Calkoen's (1992) law."""
    length = wind**2 / GRAVITY
    return 4 * length * np.sqrt(5.2e-7 * (1000 * fetch / length) ** 0.9)


def transfer(spectrum: Array, bins: Bins) -> Array:
    """The deep-water interaction term (m²/Hz/rad/s) of a spectrum (frequencies, directions)."""
    F = np.ascontiguousarray(spectrum[:, :, None], dtype=np.float32)
    S, D, planes = np.zeros_like(F), np.zeros_like(F), np.zeros((4, *F.shape[1:]), np.float32)
    sources.interactions(F, S, D, np.ones(1, np.float32), Tables.of(bins), planes, 1)
    return S[:, :, 0].astype(float)


def swell(band: int = 4, sector: int = 3, hours: int = 24) -> pd.DataFrame:
    """A patch of swell in one bin crosses a deep 20' grid from 20°N, with no source terms.

    By hour: its `energy` over that at the start, how far its centre has `travelled` (km), and the
    `exact` distance at the group speed.
    """
    lon, lat = 120 + np.arange(98) / 3, 12 + np.arange(84) / 3
    sea = Sea(ocean(lon, lat))
    start = 128.0, 20.0
    patch = np.exp(-((offsets(lon, lat[:, None], *start)[0] / 100) ** 2) / 2)
    sea.spectra[:, band, sector] = np.where(patch > 1e-6, patch, 0)
    rows = []
    for hour in range(hours + 1):
        for _ in range(4 if hour else 0):
            sea.propagate(900)
        energy = sea.spectra[:, band].sum(axis=1, dtype=float) * np.cos(np.radians(lat))[:, None]
        centre = np.average(lon, weights=energy.sum(0)), np.average(lat, weights=energy.sum(1))
        rows.append((energy.sum(), offsets(*centre, *start)[0]))
    table = pd.DataFrame(rows, columns=["energy", "travelled"]).rename_axis("hours")
    speed = GRAVITY / (4 * np.pi * sea.bins.frequency[band])
    return table.assign(energy=table["energy"] / rows[0][0], exact=3.6 * speed * table.index)
