"""The spectra on one grid, and their step in time."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from coastrel.checks import Array, between, not_negative, positive
from coastrel.waves.dispersion import EARTH_RADIUS, GRAVITY, wavenumber
from coastrel.waves.spectral import sources
from coastrel.waves.spectral.bins import Bins
from coastrel.waves.spectral.grid import checked_grid, require_room
from coastrel.waves.spectral.layout import Layout
from coastrel.waves.spectral.propagation import propagate

LONGEST_STEP = 900.0  # s: the source terms lose accuracy beyond it


class Sea:
    """`spectra` is (rows, frequencies, directions, columns); see `bins.py` for its units.

    The outer ring of nodes is never computed. It stays empty, so that waves leave and none
    enter, unless the caller fills it before each step.
    """

    def __init__(
        self, depth: xr.DataArray, bins: Bins | None = None, physics: str = "cycle4"
    ) -> None:
        self.depth, self.bins = checked_grid(depth), bins or Bins()
        rows, columns = self.depth.shape
        require_room((rows, columns), self.bins)
        h = self.depth.to_numpy()
        self.computed = np.pad(h[1:-1, 1:-1] > 0, 1)
        shape = rows, self.bins.frequencies, self.bins.directions, columns
        self.spectra, self._spare = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
        self._surface = np.zeros((5, rows, columns), np.float32)
        self._surface[0] = h * self.computed
        self._tables, self._layout = sources.Tables.of(self.bins, physics), Layout.of(self.computed)
        self._medium, self._speeds = _wave_tables(h, self.bins.frequency)

        lat = np.radians(self.depth["lat"].to_numpy())
        step, cosine = lat[1] - lat[0], np.cos(lat)
        dy = EARTH_RADIUS * step
        dx = EARTH_RADIUS * cosine * np.radians(np.diff(self.depth["lon"]).mean())
        south, north = (np.cos(lat + side * step / 2) / (cosine * dy) for side in (-1, 1))
        self._rows = np.stack([1 / dx, south, north, np.tan(lat) / EARTH_RADIUS], 1, dtype="f4")
        slopes = _slope(h.T).T / dx[:, None], _slope(h) / dy
        self._bed = np.stack([self.computed, *slopes]).astype(np.float32, order="C")
        fastest = (self._speeds[:, 0].max(axis=1) * self.computed).max(axis=1)
        crossing = (fastest * np.hypot(1 / dx, np.maximum(south, north))).max()
        self.stable_step = min(float(1 / crossing), LONGEST_STEP)

    @property
    def friction_velocity(self) -> Array:
        """u* in m/s, as the last source step found it."""
        return self._surface[4].astype(float)

    def fill(self, spectrum: ArrayLike) -> None:
        """Put one spectrum (frequencies, directions) on the computed nodes."""
        rows, columns = np.nonzero(self.computed)
        self.spectra[rows, :, :, columns] = not_negative("The spectrum", spectrum)

    def blow(self, east: ArrayLike, north: ArrayLike) -> None:
        """Set the wind at 10 m, in m/s, for the steps that follow."""
        for row, part in enumerate((east, north), 1):
            self._surface[row] = between("The wind (m/s)", part, -120, 120)

    def propagate(self, dt: float) -> None:
        """Move the waves for dt seconds."""
        if not 0 < dt <= self.stable_step * (1 + 1e-9):
            raise ValueError(
                f"The step is {dt:g} s, but this grid is stable only up to {self.stable_step:.0f} "
                "s. Use its stable_step."
            )
        layout, tables = self._layout, (self._speeds, self._bed, self._rows)
        shares = layout.batches[layout.shares()]
        propagate(self.spectra, self._spare, layout.runs, shares, *tables, np.float32(dt))
        self.spectra, self._spare = self._spare, self.spectra

    def grow(self, dt: float) -> None:
        """Apply wind, whitecapping, interactions and bottom friction for dt seconds."""
        layout, state = self._layout, (self.spectra, self._medium, self._surface)
        work = layout.runs, layout.batches, layout.shares()
        sources.source_step(*state, *work, np.float32(positive("dt", dt)), self._tables)

    def parameters(self) -> dict[str, Array]:
        """Maps of hs, tp, tm and direction; NaN on land and on the outer ring."""
        maps = self.bins.parameters(self.spectra)
        return {name: np.where(self.computed, value, np.nan) for name, value in maps.items()}


def _wave_tables(depth: Array, frequency: Array) -> tuple[Any, Any]:
    """For the sources k, ln k and the bottom's decay; for propagation cg and ω/sinh 2kh."""
    rows, columns = depth.shape
    medium, speeds = (np.empty((rows, n, len(frequency), columns), np.float32) for n in (3, 2))
    h = np.where(depth > 0, depth, 1000)
    for f, omega in enumerate(2 * np.pi * frequency):
        k = wavenumber(2 * np.pi / omega, h)
        shallow = np.where(k * h < 10, 1 / np.sinh(np.minimum(2 * k * h, 20)), 0)
        medium[:, :, f] = np.stack([k, np.log(k), 2 * sources.BOTTOM / GRAVITY * k * shallow], 1)
        speeds[:, :, f] = np.stack([omega / k * (0.5 + k * h * shallow), omega * shallow], 1)
    return medium, speeds


def _slope(depth: Array) -> Array:
    """The change of depth for each step of the first axis, from the neighbours that are sea."""
    both = (depth[1:] > 0) & (depth[:-1] > 0)
    change, known = (np.pad(a, ((1, 1), (0, 0))) for a in (np.diff(depth, axis=0) * both, 1 * both))
    return (change[1:] + change[:-1]) / np.maximum(known[1:] + known[:-1], 1)
