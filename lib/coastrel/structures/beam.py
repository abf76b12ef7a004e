"""One straight member on a Winkler bed, condensed to the twelve freedoms of its two ends.

The member is cut into short Euler-Bernoulli elements with consistent bed matrices. Its interior
is solved once for each unit end movement and for a unit distributed load; any state of the member
is a sum of those. Local x runs from the first end to the second. Units are kN and m.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.linalg import solveh_banded

from coastrel.checks import Array
from coastrel.structures.section import Section

Bed = tuple[tuple[float, float, float], ...]
"""Stretches of springs across a member: from and to (m from its first end), and kN/m²."""

ELEMENT = 0.5  # longest element, m; moments are known at the elements' ends

_BENDING = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
_BED = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420
_LOAD = np.array([1 / 2, 1 / 12, 1 / 2, -1 / 12])
_BAR = np.array([[1, -1], [-1, 1]])
# The 15 inputs of a member are its end freedoms (ux, uy, uz, rx, ry, rz, twice) and its load
# (qx, qy, qz). These pick the five of each bending plane; a turn about y lowers the slope of uz.
_ALONG_Y = np.eye(15)[[1, 5, 7, 11, 13]]
_ALONG_Z = np.eye(15)[[2, 4, 8, 10, 14]] * np.array([[1], [-1], [1], [-1], [1]])


@dataclass(frozen=True)
class Influence:
    """What each of the 15 inputs (last axis) causes, in local axes."""

    end_forces: Array  # (12, 15): the stiffness matrix, then the forces that hold the ends still
    forces: Array  # (3, stations, 15): tension, and the moments EI uy'' and EI uz''
    movement: Array  # (3, stations, 15)


@dataclass(frozen=True)
class Beam:
    """A member apart from its place in a frame. Equal members share one of these."""

    section: Section
    length: float
    bed: Bed = ()

    @cached_property
    def stations(self) -> Array:
        """The elements' ends, in m from the first end. Every change of bed falls on one."""
        inner = {round(s, 3) for *stretch, _ in self.bed for s in stretch}
        breaks = [0, *sorted(s for s in inner if 0.01 < s < self.length - 0.01), self.length]
        parts = [
            np.linspace(a, b, int(np.ceil((b - a) / ELEMENT - 1e-9)) + 1)[1:]
            for a, b in pairwise(breaks)
        ]
        stations = np.concatenate([[0], *parts])
        return stations if len(stations) > 2 else np.linspace(0, self.length, 3)

    @cached_property
    def _elements(self) -> tuple[Array, Array, Array]:
        """Each element's stiffness for EI = 1, its bed's stiffness, and its unit load."""
        size = np.diff(self.stations)
        springs = np.zeros_like(size)
        for start, end, modulus in self.bed:  # the mean over the element, so none is lost
            covered = np.diff(np.clip(self.stations, start, end))
            springs += modulus * covered / size
        arm = size[:, None] ** np.array([0, 1, 0, 1])
        arms, size = arm[:, :, None] * arm[:, None, :], size[:, None, None]
        bed = _BED * arms * size * springs[:, None, None]
        return _BENDING * arms / size**3, bed, _LOAD * arm * size[:, 0]

    def influence(self, bed_factor: float = 1.0) -> Influence:
        """The member's response to its inputs, with every spring times `bed_factor`."""
        s, length, x = self.section, self.length, self.stations
        ends, forces, movement = np.zeros((12, 15)), *np.zeros((2, 3, len(x), 15))
        planes = {i: self._bend(s.young * i, bed_factor) for i in {s.sideways, s.vertical}}
        for axis, inertia, pick in (1, s.sideways, _ALONG_Y), (2, s.vertical, _ALONG_Z):
            reactions, moment, deflection = planes[inertia]
            ends += pick[:4, :12].T @ reactions @ pick
            forces[axis], movement[axis] = moment @ pick, deflection @ pick
        rigidity = s.young * s.area
        ends[0::6, 0:12:6], ends[0::6, 12] = rigidity / length * _BAR, -length / 2
        ends[3::6, 3:12:6] = s.shear * s.torsion / length * _BAR
        forces[0, :, 0:12:6], forces[0, :, 12] = ends[6, 0:12:6], length / 2 - x
        movement[0, :, 0], movement[0, :, 6] = 1 - x / length, x / length
        movement[0, :, 12] = x * (length - x) / (2 * rigidity)
        return Influence(ends, forces, movement)

    def _bend(self, rigidity: float, bed_factor: float) -> tuple[Array, Array, Array]:
        """End forces, moments and deflections in one plane, for its five unit inputs."""
        bending, bed, load = self._elements
        k = rigidity * bending + bed_factor * bed
        band = np.zeros((4, len(k) - 1, 2))  # the lower band of the interior's matrix
        node = k[:-1, 2:, 2:] + k[1:, :2, :2]
        band[0, :, 0], band[0, :, 1], band[1, :, 0] = node[:, 0, 0], node[:, 1, 1], node[:, 1, 0]
        band[2, :, 0], band[3, :, 0] = k[1:, 2, 0], k[1:, 3, 0]
        band[1, :, 1], band[2, :, 1] = k[1:, 2, 1], k[1:, 3, 1]
        right = np.zeros((len(k) - 1, 2, 5))
        right[0, :, :2], right[-1, :, 2:4] = -k[0, 2:, :2], -k[-1, :2, 2:]
        right[:, :, 4] = load[:-1, 2:] + load[1:, :2]
        inner = solveh_banded(
            band.reshape(4, -1), right.reshape(-1, 5), lower=True, check_finite=False
        )
        nodes = np.concatenate([np.eye(5)[:2], inner, np.eye(5)[2:4]]).reshape(-1, 2, 5)
        on_ends = k @ np.concatenate([nodes[:-1], nodes[1:]], axis=1)
        on_ends[:, :, 4] -= load
        reactions = np.concatenate([on_ends[0, :2], on_ends[-1, 2:]])
        return reactions, np.concatenate([-on_ends[:, 1], on_ends[-1:, 3]]), nodes[:, 0]
