"""Propagation on the sphere, with shoaling, refraction and the turning of great circles.

First-order upwind fluxes, as in WAM: energy is conserved and stays positive. Land absorbs what
reaches it. `layout.py` explains the runs.
"""

import math
from typing import Any

import numpy as np
from numba import njit

f32, index = np.float32, np.uint64

_MOST_TURNED = 0.5  # of a sector in one step; more would be unstable, and happens only on cliffs


@njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
def propagate(
    spectra: Any, f: int, steps: int, dt: Any, runs: Any, speeds: Any, bed: Any, rows: Any, old: Any
) -> None:
    """Move band f of `spectra` (rows, frequencies, directions, columns) by so many steps of dt.

    `speeds` (rows, 2, frequencies, columns) holds the group speed and ω/sinh 2kh. `bed`
    (3, rows, columns) holds 1 for sea and the depth's slopes to the east and north. Each of `rows`
    has 1/dx, the south and north faces over the cell's area, and tan(latitude)/radius. `old` is
    space for one band.
    """
    count = spectra.shape[2]
    sector = 2 * math.pi / count
    centres, faces = (np.arange(count) + 0.5) * sector, (np.arange(count) + 1.0) * sector
    east, north = np.sin(centres).astype(f32), np.cos(centres).astype(f32)
    face_east, face_north = np.sin(faces).astype(f32), np.cos(faces).astype(f32)
    moved, flux = np.empty((count, old.shape[2]), f32), np.empty((count, old.shape[2]), f32)
    turning, per_sector = np.empty((2, old.shape[2]), f32), f32(dt / sector)
    for _ in range(steps):
        for j in range(len(old)):
            source, copy = spectra[j, f].ravel(), old[j].ravel()
            for i in range(len(copy)):
                copy[i] = source[i]
        for run in runs:
            j, first, n = run[0], index(run[1]), run[2]
            for d in range(count):
                across = dt * abs(east[d]) * rows[j, 0]
                beside = index(run[1] - 1 if east[d] > 0 else run[1] + 1)
                behind, entry, out = (j - 1, 1, 2) if north[d] > 0 else (j + 1, 2, 1)
                entering = dt * abs(north[d]) * rows[j, entry]
                leaving = across + dt * abs(north[d]) * rows[j, out]
                for i in range(n):
                    at, side = first + index(i), beside + index(i)
                    moved[d, i] = (
                        old[j, d, at] * (f32(1) - leaving * speeds[j, 0, f, at])
                        + across * speeds[j, 0, f, side] * old[j, d, side]
                        + entering * speeds[behind, 0, f, at] * old[behind, d, at]
                    ) * bed[0, j, at]
            for i in range(n):
                at = first + index(i)
                bend = speeds[j, 1, f, at]
                turning[0, i] = per_sector * (
                    bend * bed[2, j, at] + speeds[j, 0, f, at] * rows[j, 3]
                )
                turning[1, i] = per_sector * bend * bed[1, j, at]
            for d in range(count):
                after = d + 1 if d + 1 < count else 0
                for i in range(n):
                    turn = face_east[d] * turning[0, i] - face_north[d] * turning[1, i]
                    clockwise = min(max(turn, f32(0)), f32(_MOST_TURNED))
                    back = max(min(turn, f32(0)), f32(-_MOST_TURNED))
                    flux[d, i] = clockwise * moved[d, i] + back * moved[after, i]
            for d in range(count):
                before = d - 1 if d else count - 1
                for i in range(n):
                    spectra[j, f, d, first + index(i)] = moved[d, i] - flux[d, i] + flux[before, i]
