"""Cases with a known answer. Each check returns a table of `computed` against `exact`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import fresnel

from coastrel.checks import Array
from coastrel.waves.dispersion import wavenumber
from coastrel.waves.mild_slope.grid import checked_grid
from coastrel.waves.mild_slope.model import mild_slope
from coastrel.waves.mild_slope.sites import height_at

PERIOD, DEPTH = 15.0, 20.0  # s and m, of the level basins
LENGTH = float(2 * np.pi / wavenumber(PERIOD, DEPTH))


def basin(x: Array, y: Array, depth: ArrayLike, reflection: ArrayLike = 0.0) -> xr.Dataset:
    """A grid from values that broadcast to (y, x)."""
    fields = {"depth": depth, "reflection": reflection}
    shape = y.size, x.size
    spread = {name: (("y", "x"), np.broadcast_to(value, shape)) for name, value in fields.items()}
    return checked_grid(xr.Dataset(spread, {"x": x, "y": y}))


def _linear(grid: xr.Dataset, direction: float) -> xr.Dataset:
    return mild_slope(grid, 1.0, PERIOD, direction, breaking=False, tolerance=0.002)


def _table(name: str, index: ArrayLike, computed: ArrayLike, exact: ArrayLike) -> pd.DataFrame:
    columns = {"computed": np.asarray(computed), "exact": np.asarray(exact)}
    return pd.DataFrame(columns, pd.Index(np.asarray(index), name=name))


def _plane_beach(angle: float, spacing: float) -> tuple[xr.Dataset, Array, Array]:
    """A wave on a 1:100 slope from 40 m to 8 m, with its exact height and angle (degrees)."""
    y = np.arange(0, 3800, spacing)
    depth = np.clip(42 - y / 100, 8, 40)
    result = _linear(basin(np.arange(0, 1200, spacing), y, depth[:, None]), 180 + angle)
    k = wavenumber(PERIOD, depth)
    group = (1 + 2 * k * depth / np.sinh(2 * k * depth)) / k
    turned = np.arcsin(np.sin(np.radians(angle)) * k[0] / k)
    onshore = group * np.cos(turned)
    middle = result.isel(x=result.sizes["x"] // 2)
    return middle, np.sqrt(onshore[0] / onshore), np.degrees(turned)


def shoaling(angle: float = 0.0, spacing: float = 20.0) -> pd.DataFrame:
    """H/H0 against depth on a plane beach, and what the flux of energy demands: Ks Kr."""
    result, height, _ = _plane_beach(angle, spacing)
    return _table("depth", result["depth"], result["height"], height)


def refraction(angle: float = 40.0, spacing: float = 20.0) -> pd.DataFrame:
    """The angle of the crests to the contours (degrees) against depth, and Snell's law."""
    result, _, turned = _plane_beach(angle, spacing)
    return _table("depth", result["depth"], result["direction"] - 180, turned)


def sommerfeld(x: ArrayLike, y: ArrayLike) -> Array:
    """H/H0 around a thin, fully reflecting breakwater along x > 0, for waves toward +y.

    x and y are in wavelengths from the tip.
    """
    radius, bearing = 2 * np.pi * np.hypot(x, y), np.arctan2(y, x) % (2 * np.pi)

    def half_wave(angle: Array, sign: int) -> Array:
        sine, cosine = fresnel(sign * 2 * np.sqrt(radius / np.pi) * np.sin(angle / 2))
        lit = (1 + 1j) / 2 * (0.5 + cosine - 1j * (0.5 + sine))
        return lit * np.exp(-1j * radius * np.cos(angle))

    return np.abs(half_wave(bearing - np.pi / 2, 1) + half_wave(bearing + np.pi / 2, -1))


def diffraction(behind: float = 3.0, points: float = 20.0) -> pd.DataFrame:
    """H/H0 on a line `behind` a semi-infinite breakwater, and Sommerfeld's solution.

    Distances are in wavelengths, with the shadow at x > 0. `points` is cells to a wavelength.
    """
    x = (np.arange(-round(6 * points), round(6 * points)) + 0.5) / points
    y = np.arange(-round(2 * points), round((behind + 1) * points)) / points
    wall = (y[:, None] == 0) & (x > 0)
    result = _linear(basin(x * LENGTH, y * LENGTH, np.where(wall, 0, DEPTH), 1.0), 180)
    computed = height_at(result, x * LENGTH, behind * LENGTH)
    return _table("x", x, computed, sommerfeld(x, behind))


def sponge_reflection(
    angles: Sequence[float] = (0, 15, 30, 45, 60), points: float = 10.0
) -> pd.DataFrame:
    """The largest departure from H/H0 = 1 in an empty basin, against the angle of the waves.

    A wave that returns from the sponge with a share R of its height makes this R.
    """
    cells = np.arange(round(8 * points)) * LENGTH / points
    grid = basin(cells, cells, DEPTH).assign_attrs(open_edge="south")
    worst = [float(abs(_linear(grid, 180 + angle)["height"] - 1).max()) for angle in angles]
    return _table("angle", angles, worst, np.zeros(len(angles)))


def partial_reflection(
    coefficients: Sequence[float] = (0, 0.2, 0.4, 0.6, 0.8, 1),
    slant: float = 0.0,
    points: float = 10.0,
) -> pd.DataFrame:
    """The reflection measured before a wall that waves meet squarely, against that asked for.

    The wall is turned by `slant` degrees from the rows of the grid. The coefficient comes from the
    standing wave (H/H0)² = 1 + R² + 2R cos(2kd + φ), fitted before the middle of the wall.
    """
    x = np.arange(-round(12 * points), round(12 * points)) / points
    sine, cosine = np.sin(np.radians(slant)), np.cos(np.radians(slant))
    reach = 12 * abs(sine / cosine) + 3
    y = (np.arange(-round(reach * points), round(reach * points)) + 0.5) / points
    before, along = -(x * sine + y[:, None] * cosine), x * cosine - y[:, None] * sine
    gauges = (before > 0.3) & (before < 1.8) & (np.abs(along) < 1.5)
    phase = 4 * np.pi * before[gauges]
    terms = np.column_stack([np.ones_like(phase), np.cos(phase), np.sin(phase)])
    measured = []
    for coefficient in coefficients:
        grid = basin(x * LENGTH, y * LENGTH, np.where(before > 0, DEPTH, 0), coefficient)
        height = _linear(grid, 180 + slant)["height"].to_numpy()[gauges]
        measured.append(np.hypot(*np.linalg.lstsq(terms, height**2)[0][1:]) / 2)
    return _table("reflection", coefficients, measured, coefficients)


def berkhoff_grid(spacing: float = 0.1) -> xr.Dataset:
    """The elliptic shoal of Berkhoff, Booij and Radder (1982), between its side walls.

    Their wave is `mild_slope(grid, 0.0464, 1.0, 270, breaking=False)`.
    """
    x = np.arange(-10, 12 + spacing / 2, spacing)
    y = np.arange(-10 - spacing / 2, 10 + spacing, spacing)
    turned = (x + 1j * y[:, None]) * np.exp(1j * np.radians(20))
    up, along = turned.real, turned.imag
    slope = np.clip(0.45 - (5.82 + up) / 50, 0.07, 0.45)
    shoal = 0.5 * np.sqrt(np.maximum(1 - (up / 3.75) ** 2 - (along / 5) ** 2, 0)) - 0.3
    depth = slope - np.where((up / 3) ** 2 + (along / 4) ** 2 <= 1, shoal, 0)
    return basin(x, y, np.where(np.abs(y[:, None]) < 10, depth, 0), 1.0)
