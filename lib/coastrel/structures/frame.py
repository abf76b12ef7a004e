"""A linear elastic space frame whose members may lie on a Winkler bed. In kN and m, z up.

Equal members are condensed once (`beam.py`), so the sparse matrix holds the joints alone. It is
ordered to a narrow band and factorised once for any number of load cases.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from threadpoolctl import ThreadpoolController

from coastrel.checks import Array, finite, not_negative, positive
from coastrel.structures.beam import Beam, Bed, Influence
from coastrel.structures.section import Section

_LOOSE = 1e-11  # a pivot this small beside its diagonal is rounding error: a mechanism
_BLAS = ThreadpoolController()


@dataclass(frozen=True)
class Member:
    """A straight member between two nodes, rigidly joined to both."""

    start: int
    end: int
    section: Section
    bed: Bed = ()


@dataclass(frozen=True)
class Diagram:
    """One member along its stations (first axis), in global axes."""

    position: Array
    movement: Array
    tension: Array
    moment: Array  # a vector across the member that points to the side in tension


class Frame:
    """`nodes` has a row of x, y, z for each joint. `fixed` has a row of six flags for each: true
    where the movement along, or the turn about, x, y and z is held.

    The members are Euler-Bernoulli beams, and take joint loads and uniform loads. A mechanism is
    refused, and the error names the loose node.
    """

    def __init__(self, nodes: ArrayLike, members: Sequence[Member], fixed: ArrayLike) -> None:
        self.nodes, self.members = finite("nodes", nodes), list(members)
        held = np.asarray(fixed, dtype=bool)
        if self.nodes.shape[1:] != (3,) or held.shape != (len(self.nodes), 6):
            raise ValueError(
                f"nodes has shape {self.nodes.shape} and fixed {held.shape}, but they must have "
                "one row a joint, of 3 coordinates and of 6 flags."
            )
        ends = self._checked_ends()
        span = np.diff(self.nodes[ends], axis=1)[:, 0]
        length = positive("The length of a member", np.linalg.norm(span, axis=1))
        self.axes = _local_axes(span / length[:, None])
        kinds: dict[Beam, int] = {}
        sizes = length.round(9).tolist()
        beams = (Beam(m.section, s, m.bed) for m, s in zip(self.members, sizes, strict=True))
        self.kind = np.array([kinds.setdefault(beam, len(kinds)) for beam in beams])
        self.beams = list(kinds)
        self._bare = {i: beam.influence() for i, beam in enumerate(self.beams) if not beam.bed}

        self._free = _banded_order(ends, held)
        number = np.full(held.size, -1)
        number[self._free] = np.arange(len(self._free))
        freedoms = number[(6 * ends[:, :, None] + np.arange(6)).reshape(-1, 12)]
        turn: Any = np.kron(np.eye(4), self.axes)
        m, i, j = np.nonzero((turn != 0) & (freedoms[:, None, :] >= 0))
        shape = 12 * len(ends), len(self._free)
        # From the free joint movements to every member's end movements, in its own axes.
        self._gather = sparse.csr_array((turn[m, i, j], (12 * m + i, freedoms[m, j])), shape)
        self._scatter = self._gather.T.tocsr()
        self._assembly, self._bands = _assembly(turn, freedoms, self.kind)

    def _checked_ends(self) -> Any:
        ends = np.array([(m.start, m.end) for m in self.members], dtype=int).reshape(-1, 2)
        if set(ends.flat) != set(range(len(self.nodes))):
            odd = min(set(ends.flat) ^ set(range(len(self.nodes))))
            raise ValueError(
                f"Node {odd} is joined to no member, or is named by one and does not exist. "
                f"Number the nodes from 0 to {len(self.nodes) - 1}, and use each."
            )
        for bed in {m.bed for m in self.members if m.bed}:
            not_negative("A value of a member's bed", bed)
        return ends

    def solve(
        self, joint_loads: ArrayLike, line_loads: ArrayLike, bed_factor: float = 1
    ) -> "State":
        """The frame under several load cases, with every spring times `bed_factor`.

        `joint_loads` (cases, nodes, 6) holds forces and moments, and `line_loads`
        (cases, members, 3) uniform loads in kN for each metre of a member; both in global axes.
        """
        joint, line = finite("joint_loads", joint_loads), finite("line_loads", line_loads)
        shapes = (len(joint), len(self.nodes), 6), (len(joint), len(self.members), 3)
        if (joint.shape, line.shape) != shapes:
            raise ValueError(
                f"The loads have the shapes {joint.shape} and {line.shape}, but they must be "
                f"(cases, {len(self.nodes)}, 6) and (cases, {len(self.members)}, 3)."
            )
        factor = float(not_negative("bed_factor", bed_factor))
        influences = [self._bare.get(i) or b.influence(factor) for i, b in enumerate(self.beams)]
        end_forces = np.array([influence.end_forces for influence in influences])
        local = self.axes @ line.transpose(1, 2, 0)
        holding = (end_forces[self.kind, :, 12:] @ local).reshape(-1, len(joint))
        right = joint.reshape(len(joint), -1).T[self._free] - self._scatter @ holding
        cholesky = self._factorise(end_forces[:, :, :12])
        free = linalg.cho_solve_banded((cholesky, True), right, check_finite=False)
        movement = np.zeros((len(joint), joint[0].size))
        movement[:, self._free] = free.T
        inputs = np.concatenate([(self._gather @ free).reshape(-1, 12, len(joint)), local], axis=1)
        return State(self, movement.reshape(joint.shape), inputs, influences)

    def _factorise(self, stiffness: Array) -> Array:
        band = (self._assembly @ stiffness.ravel()).reshape(-1, self._bands).T
        diagonal = band[0].copy()
        with _BLAS.limit(limits=1, user_api="blas"):  # on so narrow a band, threads only wait
            cholesky, failed = linalg.lapack.dpbtrf(band, lower=1, overwrite_ab=1)
        loose = [failed - 1] if failed else np.flatnonzero(cholesky[0] ** 2 < _LOOSE * diagonal)
        if len(loose):
            node, freedom = divmod(self._free[loose[0]], 6)
            raise ValueError(
                f"The frame is a mechanism: nothing stops node {node} from "
                f"{'turning about' if freedom > 2 else 'moving along'} {'xyz'[freedom % 3]}. "
                "Add a support, a member or a bed."
            )
        return cholesky


@dataclass(frozen=True)
class State:
    """A solved frame. `movement` (cases, nodes, 6) is in m and radians."""

    frame: Frame
    movement: Array
    _inputs: Array  # (members, 15, cases)
    _influences: list[Influence]

    def forces(self, members: Any, weights: ArrayLike) -> Array:
        """Tension and the two bending moments of members that are all of one `Frame.kind`.

        Each row of `weights` combines the load cases. The shape is (rows, 3, members, stations).
        """
        (kind,) = set(self.frame.kind[members].tolist())
        inputs = (self._inputs[members] @ np.transpose(weights)).transpose(2, 0, 1)
        return inputs[:, None] @ self._influences[kind].forces.transpose(0, 2, 1)

    def diagram(self, member: int, weights: ArrayLike) -> Diagram:
        """One member under the sum of the load cases, each times its weight."""
        frame, kind = self.frame, self.frame.kind[member]
        inputs, axes = self._inputs[member] @ np.asarray(weights), frame.axes[member]
        influence = self._influences[kind]
        forces = influence.forces @ inputs
        start = frame.nodes[frame.members[member].start]
        return Diagram(
            position=start + np.outer(frame.beams[kind].stations, axes[0]),
            movement=(influence.movement @ inputs).T @ axes,
            tension=forces[0],
            moment=-forces[1:].T @ axes[1:],
        )


def _local_axes(along: Array) -> Array:
    """Each member's x, y and z as rows; y is level, and the global y for an upright member."""
    level = np.cross([0, 0, 1], along)
    level[np.linalg.norm(level, axis=1) < 1e-9] = 0, 1, 0
    level /= np.linalg.norm(level, axis=1, keepdims=True)
    return np.stack([along, level, np.cross(along, level)], axis=1)


def _banded_order(ends: Any, held: Any) -> Any:
    """The free freedoms, in an order that keeps joined nodes close."""
    if held.all():
        raise ValueError("Every freedom of the frame is fixed. Free one, or add a node.")
    links = sparse.csr_matrix((np.ones(len(ends)), tuple(ends.T)), shape=(len(held),) * 2)
    order = reverse_cuthill_mckee(links + links.T, symmetric_mode=True)
    freedoms = (6 * order[:, None] + np.arange(6)).ravel()
    return freedoms[~held.ravel()[freedoms]]


def _assembly(turn: Array, freedoms: Any, kind: Any) -> tuple[sparse.coo_array, int]:
    """The sparse map from the kinds' 12 x 12 local matrices to the frame's lower band."""
    parallel: dict[bytes, list[int]] = {}
    for member, matrix in enumerate(turn):
        parallel.setdefault(matrix.round(12).tobytes(), []).append(member)
    parts = []
    for members in parallel.values():
        local, joint = np.nonzero(turn[members[0]])
        weight, number = turn[members[0]][local, joint], freedoms[members][:, joint]
        m, a, b = np.nonzero((number[:, :, None] >= number[:, None]) & (number[:, None] >= 0))
        entry = 144 * kind[members][m] + 12 * local[a] + local[b]
        parts.append((number[m, b], number[m, a] - number[m, b], entry, weight[a] * weight[b]))
    column, below, entry, values = map(np.concatenate, zip(*parts, strict=True))
    bands = int(below.max()) + 1
    shape = (freedoms.max() + 1) * bands, 144 * (kind.max() + 1)
    return sparse.coo_array((values, (column * bands + below, entry)), shape), bands
