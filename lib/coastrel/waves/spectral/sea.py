"""The spectra on one grid, and their step in time."""

from typing import Any

import numba
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from coastrel.checks import Array, between, not_negative, positive, single
from coastrel.waves.dispersion import EARTH_RADIUS, GRAVITY, wavenumber
from coastrel.waves.running import in_threads
from coastrel.waves.spectral import sources
from coastrel.waves.spectral.bins import Bins
from coastrel.waves.spectral.grid import checked_grid, require_room
from coastrel.waves.spectral.layout import BATCH, Layout
from coastrel.waves.spectral.physics import DEFAULT, Tables
from coastrel.waves.spectral.propagation import propagate

LONGEST_STEP = 900.0  # s: the source terms lose accuracy beyond it


class Sea:
    """`spectra` is (rows, frequencies, directions, columns); see `bins.py` for its units.

    The outer ring of nodes is never computed. It stays empty, so that waves leave and none
    enter, unless the caller fills it before each step. `stable_step` is the longest in which
    the fastest waves can move at once, and `source_step` the one that a hindcast takes.
    """

    def __init__(
        self, depth: xr.DataArray, bins: Bins | None = None, physics: str = DEFAULT
    ) -> None:
        self.depth, self.bins = checked_grid(depth), bins or Bins()
        rows, columns = self.depth.shape
        require_room((rows, columns), self.bins)
        h = self.depth.to_numpy()
        self.computed = np.pad(h[1:-1, 1:-1] > 0, 1)
        shape = rows, self.bins.frequencies, self.bins.directions, columns
        self.spectra, self._threads = np.zeros(shape, np.float32), numba.get_num_threads()
        self._bands = np.empty((self._threads, rows, self.bins.directions, columns), np.float32)
        self._scratch = [sources.scratch(self.bins, BATCH + 16) for _ in self._bands]
        self._surface = np.zeros((5, rows, columns), np.float32)
        self._surface[0] = h * self.computed
        self._tables, self._layout = Tables.of(self.bins, physics), Layout.of(self.computed)
        self._medium, self._speeds = _wave_tables(h, self.bins.frequency)

        lat = np.radians(self.depth["lat"].to_numpy())
        step, cosine = lat[1] - lat[0], np.cos(lat)
        dy = EARTH_RADIUS * step
        dx = EARTH_RADIUS * cosine * np.radians(np.diff(self.depth["lon"]).mean())
        south, north = (np.cos(lat + side * step / 2) / (cosine * dy) for side in (-1, 1))
        self._rows = np.stack([1 / dx, south, north, np.tan(lat) / EARTH_RADIUS], 1, dtype="f4")
        slopes = _slope(h.T).T / dx[:, None], _slope(h) / dy
        self._bed = np.stack([self.computed, *slopes]).astype(np.float32, order="C")
        fastest = (self._speeds[:, 0] * self.computed[:, None]).max(axis=2).T
        self._crossing = (fastest * np.hypot(1 / dx, np.maximum(south, north))).max(axis=1)
        self.stable_step = min(float(1 / self._crossing.max()), LONGEST_STEP)
        # Cycle 4's looser limiter leaves its growth sensitive to the step, so it keeps short ones.
        self.source_step = LONGEST_STEP if self._tables.p.wind_sea else self.stable_step

    def substeps(self, dt: float) -> Any:
        """In how many steps each frequency moves for dt seconds. The short, slow waves need few."""
        return np.ceil(dt * self._crossing * (1 - 1e-6)).astype(int)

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
        self._move(dt)

    def step(self, dt: float) -> None:
        """Move the waves, each frequency in as many substeps as keep it stable, and then `grow`."""
        self._move(single("dt", positive("dt", dt)))
        self.grow(dt)

    def _move(self, dt: float) -> None:
        steps = self.substeps(dt)
        tables = self._layout.runs, self._speeds, self._bed, self._rows

        def move(thread: int, f: int) -> None:
            own = steps[f], np.float32(dt / steps[f])
            propagate(self.spectra, f, *own, *tables, self._bands[thread])

        in_threads(move, range(self.bins.frequencies), self._threads)

    def grow(self, dt: float) -> None:
        """Apply wind, whitecapping, interactions, friction and breaking for dt seconds."""
        state = self.spectra, self._medium, self._surface, self._layout.runs
        step = np.float32(positive("dt", dt)), self._tables

        def advance(thread: int, starts: Any) -> None:
            sources.source_step(*state, starts, *step, self._scratch[thread])

        in_threads(advance, self._layout.groups(), self._threads)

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
