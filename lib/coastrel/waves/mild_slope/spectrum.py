"""An irregular sea as a few components of equal energy."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from coastrel.checks import Array, between, count, finite, not_negative, positive, single
from coastrel.waves.jonswap import jonswap_shape
from coastrel.waves.mild_slope import grid as grids


@dataclass(frozen=True)
class Components:
    """What `mild_slope` takes as arrays, and what the grid cannot take."""

    height: Array  # each component's own significant height 4√m0, m
    period: Array  # s
    direction: Array  # coming from, degrees clockwise from north
    offshore_share: float  # of the whole energy: does not enter by the open edge, and is left out
    short_share: float  # of the whole energy: enters, but is too short for the grid

    @property
    def hs(self) -> float:
        """The significant height of the components together, m."""
        return float(np.sqrt(np.sum(self.height**2)))


def components(
    grid: xr.Dataset,
    hs: float,
    tp: float,
    direction: float,
    *,
    spreading: float = 25.0,
    gamma: float = 3.3,
    bands: int = 5,
    sectors: int = 5,
    keep_short: bool = True,
) -> Components:
    """The components of a JONSWAP sea with cos-2s spreading.

    hs         significant height, m
    tp         peak period, s
    direction  the mean that the waves come from, degrees clockwise from north
    spreading  s at the peak: Goda's 10 for wind sea, 25 for young swell, 75 for old swell. It
               falls off as f⁵ below the peak and as f^-2.5 above it, after Mitsuyasu.
    gamma      peak enhancement; 1 gives the Bretschneider-Mitsuyasu shape

    The other arguments are those of `spectrum_components`. Here short waves are kept by default,
    so that the components have the height asked for, less what travels offshore.
    """
    hs, tp = single("hs", positive("hs", hs)), single("tp", positive("tp", tp))
    spreading = single("spreading", positive("spreading", spreading))
    gamma, direction = (
        single("gamma", between("gamma", gamma, 1, 20)),
        single("direction", direction),
    )
    grid = grids.checked_grid(grid)
    grids.require_from_sea(grids.open_edge(grid, direction), direction)
    grids.require_resolved(grid, tp)
    ratio, offset = np.geomspace(0.5, 8, 300)[:, None], np.arange(-179.75, 180, 0.5)  # f / fp
    power = 2 * spreading * np.where(ratio < 1, ratio**5, ratio**-2.5)
    cosine = np.cos(np.radians(offset) / 2)
    spread = (cosine / cosine.max()) ** power
    energy = jonswap_shape(ratio, gamma) * ratio * spread / spread.sum(axis=1, keepdims=True)
    energy *= (hs / 4) ** 2 / energy.sum()
    return _split(grid, energy, tp / ratio[:, 0], direction + offset, bands, sectors, keep_short)


def spectrum_components(
    grid: xr.Dataset,
    efth: xr.DataArray,
    *,
    bands: int = 5,
    sectors: int = 5,
    keep_short: bool = False,
) -> Components:
    """The components of a directional spectrum, such as a spectral model gives at one place.

    efth        m²/Hz/degree on `freq` (Hz) and `dir` (coming from, evenly spaced degrees)
    bands       of period, each with the same energy
    sectors     of direction within each band, each with the same energy
    keep_short  whether energy too short for the grid is carried at the shortest period that the
                grid resolves. If not it is left out, which lowers Hs.
    """
    if not isinstance(efth, xr.DataArray):
        raise TypeError(f"efth is a {type(efth).__name__}, but it must be an xarray DataArray.")
    if set(efth.dims) != {"freq", "dir"} or not {"freq", "dir"} <= set(efth.coords):
        raise ValueError(
            f"efth lies on {efth.dims}, but it must lie on coordinates freq and dir alone. "
            "Select one time and one place."
        )
    efth = efth.sortby("freq").transpose("freq", "dir")
    frequency, direction = positive("freq", efth["freq"]), finite("dir", efth["dir"])
    if min(efth.shape) < 2 or np.diff(frequency).min() == 0:
        raise ValueError("efth must have two or more distinct frequencies, and directions too.")
    around = np.sort(direction % 360)
    gaps = np.sort(np.diff(around, append=around[0] + 360))  # the last may be an unused sector
    if gaps[0] == 0 or gaps[-2] > 1.01 * gaps[0]:
        raise ValueError(
            f"efth has directions from {gaps[0]:g}° to {gaps[-2]:g}° apart, but they must be "
            "evenly spaced, and each given once."
        )
    widths = np.gradient(frequency)
    energy = not_negative("efth", efth) * widths[:, None] * gaps[0]
    # Each bin is cut finer, so that the limits of the grid can pass through it.
    parts = (np.arange(8) + 0.5) / 8 - 0.5
    frequency = (frequency[:, None] * np.exp(np.outer(widths / frequency, parts))).ravel()
    direction = (direction[:, None] + gaps[0] * parts).ravel()
    energy = np.kron(energy, np.full((8, 8), 1 / 64))
    grid = grids.checked_grid(grid)
    return _split(grid, energy, 1 / frequency, direction, bands, sectors, keep_short)


def _split(
    grid: xr.Dataset,
    energy: Array,
    period: Array,
    direction: Array,
    bands: int,
    sectors: int,
    keep_short: bool,
) -> Components:
    """Cut `energy` (m², over falling period and direction) into parts of equal energy."""
    bands, sectors, whole = count("bands", bands), count("sectors", sectors), energy.sum()
    if whole == 0:
        raise ValueError("The spectrum is zero everywhere, so there are no waves to run.")
    mean = grids.mean_direction(direction, energy.sum(axis=0))
    edge = grids.open_edge(grid, mean)
    angle = grids.turn(direction, grids.EDGES[edge])
    entering = np.argsort(angle)[np.abs(np.sort(angle)) <= grids.WIDEST_ANGLE]
    energy, angle, shortest = energy[:, entering], angle[entering], grids.shortest_period(grid)
    inward, short = energy.sum(), energy[period < shortest].sum()
    if inward <= 1e-6 * whole:
        grids.require_from_sea(edge, mean)
        raise ValueError(f"None of the spectrum enters by the grid's open edge, the {edge}.")
    if short > 0.5 * inward:  # the median period is too short, and little would be left
        cumulative = np.cumsum(energy.sum(axis=1))
        grids.require_resolved(grid, period[np.searchsorted(cumulative, inward / 2)])
    if not keep_short:
        energy = energy * (period >= shortest)[:, None]
    period = np.maximum(period, shortest)
    periods, angles = [], []
    for in_band in _equal_parts(energy.sum(axis=1), bands):
        band = energy * in_band[:, None]
        for in_sector in _equal_parts(band.sum(axis=0), sectors):
            part = band * in_sector
            periods.append(np.average(period, weights=part.sum(axis=1)))
            angles.append(np.average(angle, weights=part.sum(axis=0)))
    return Components(
        height=np.full(bands * sectors, 4 * np.sqrt(energy.sum() / (bands * sectors))),
        period=np.array(periods),
        direction=(grids.EDGES[edge] + np.array(angles)) % 360,
        offshore_share=float(max(1 - inward / whole, 0)),
        short_share=float(short / whole),
    )


def _equal_parts(energy: Array, parts: int) -> Array:
    """The share of each bin (columns) that falls in each of the equal parts (rows)."""
    ends = np.concatenate([[0], np.cumsum(energy)]) / energy.sum() * parts
    within = np.diff(np.clip(ends - np.arange(parts)[:, None], 0, 1), axis=1)
    return np.divide(within, np.diff(ends), out=np.zeros_like(within), where=within > 0)
