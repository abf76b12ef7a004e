"""Internal generation: sources along the open edge and both sides of the grid.

Two lines of sources, one cell apart, send a known wave inward and nothing outward, and let every
other wave through to the sponge. On the open edge the known wave is plane. On each side it is the
solution for a straight coast with that side's depths, walls and breaking, so oblique waves enter
there already refracted, and leave no shadow.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_banded
from scipy.special import j0

from coastrel.checks import Array
from coastrel.waves.mild_slope.basin import FRAME, sponge
from coastrel.waves.mild_slope.medium import Medium

Complex = NDArray[np.complex128]

FIRST = FRAME - 1  # the first row and column that hold the whole wave


class Generator:
    """The sources of waves of unit amplitude.

    `angle` is in radians from the normal of the open edge, positive toward rising columns.
    """

    def __init__(self, medium: Medium, angle: Array) -> None:
        self.medium = medium
        rows, columns = medium.basin.depth.shape
        front, side = np.arange(FIRST, columns - FIRST), np.arange(rows)
        self.sides = (front[0], -1), (front[-1], 1)  # the column, and the way out

        # The wavenumber that the grid itself gives to a wave in this direction.
        phase = medium.phase[:, FIRST, front].astype(float)
        curvature = 4 * (1 - j0(phase))
        sine, cosine = np.sin(angle)[:, None], np.cos(angle)[:, None]
        for _ in range(8):
            phase *= np.sqrt(curvature / (_chord(phase * sine) + _chord(phase * cosine)))
        self.along, inward = phase * sine, phase * cosine
        travelled = np.cumsum(self.along, axis=1) - self.along / 2
        travelled -= travelled.min(axis=1, keepdims=True)
        self.plane = np.exp(1j * travelled), np.exp(1j * (travelled - inward))

        # Each source starts when the wave would reach it.
        lines: list[tuple] = [(FIRST, front, travelled), (FIRST - 1, front, travelled)]
        for (column, out), end in zip(self.sides, (0, -1), strict=True):
            square = medium.phase[:, :, column] ** 2 - self.along[:, [end]] ** 2
            shoreward = np.cumsum(np.sqrt(np.maximum(square, 0)) * (side > FIRST), axis=1)
            arrival = travelled[:, [end]] + shoreward
            lines += [(side, column, arrival), (side, column + out, arrival)]
        self.cells = np.hstack([np.broadcast_arrays(j, i) for j, i, _ in lines]).astype(np.int64)
        self.delay = np.hstack([arrival for _, _, arrival in lines]) / (2 * np.pi)  # periods

    def strengths(self, breaking_rate: NDArray) -> Complex:
        """The complex strength of each source, given the present f_D of each cell."""
        wet = self.medium.basin.wet
        front = np.s_[FIRST : wet.shape[1] - FIRST]
        face = self._faces(0, np.s_[FIRST, front], breaking_rate) * wet[FIRST, front]
        lines = [face * self.plane[1], -face * self.plane[0]]
        for (column, out), end in zip(self.sides, (0, -1), strict=True):
            face = self._faces(1, np.s_[:, column + (out > 0)], breaking_rate) * wet[:, column]
            along = self.along[:, [end]]
            entering = lines[0][:, end], lines[1][:, end]
            wave = self._straight_coast(column, face * _chord(along), entering, breaking_rate)
            lines += [face * wave * np.exp(1j * out * along), -face * wave]
        return np.hstack(lines)

    def _faces(self, axis: int, line: tuple, breaking_rate: NDArray) -> Complex:
        """The conductance of a line of faces, with their loss as its phase."""
        medium, (j, i) = self.medium, line
        rate = medium.breaking_scale[:, j, i] * breaking_rate[j, i]
        if axis == 0 and isinstance(j, slice):
            rate = (rate + np.roll(rate, 1, axis=1)) / 2
        loss = (medium.loss[:, axis, j, i] + rate).astype(float)
        return medium.conductance[:, axis, j, i] / (1 + 1j * loss)

    def _straight_coast(
        self, column: int, alongshore: Complex, entering: tuple, breaking_rate: NDArray
    ) -> Complex:
        """The steady wave on a column, were the coast the same all along: one banded system."""
        medium, wet = self.medium, self.medium.basin.wet[:, column]
        below = self._faces(0, np.s_[:, column], breaking_rate)
        above = np.roll(below, -1, axis=1)
        stretch = 1 + 1j * sponge(wet.size, faces=False) * medium.sponge_scale[:, None]
        diagonal = stretch * (medium.mass[:, :, column] - alongshore) - below - above
        coupling = (below * (wet & np.roll(wet, 1))).ravel()
        forcing = np.zeros_like(diagonal)
        forcing[:, FIRST], forcing[:, FIRST - 1] = entering
        bands = [coupling, np.where(wet, diagonal, 1).ravel(), np.roll(coupling, -1)]
        return solve_banded((1, 1), bands, -forcing.ravel()).reshape(forcing.shape)


def _chord(phase: Array) -> Array:
    """What the second difference makes of the square of a phase step."""
    return 4 * np.sin(phase / 2) ** 2
