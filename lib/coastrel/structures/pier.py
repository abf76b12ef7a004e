"""A concrete deck on steel pipe piles: its frame, its loads and its largest pile stress.

x runs along the pier, y across it from the berthing face, and z up from the chart datum. The
analysis is linear and static. Piles are fixed into the deck and pinned at their tips, and carry
their axial force to the tip; the soil holds them sideways.

Members are cut into elements of at most 0.5 m, and stresses are taken at their ends. All loads on
one soil share one factorisation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from coastrel import checks
from coastrel.checks import Array
from coastrel.structures.frame import Diagram, Frame, Member, State
from coastrel.structures.section import concrete_tee, steel_pipe
from coastrel.structures.soil import Layer, checked_profile, pile_bed
from coastrel.waves.dispersion import GRAVITY

STEEL_WEIGHT, CONCRETE_WEIGHT = 77.0, 24.5  # kN/m³
_KEPT = 16  # solved frames that a pier remembers


@dataclass(frozen=True)
class Peak:
    """The largest stress of all the piles, its parts (MPa), and where it is."""

    stress: float
    axial: float
    bending: float
    row: int  # along the pier, from 1
    line: str  # across it, from "A"
    level: float  # m above the datum
    sense: int  # +1 if the earthquake pushes towards +y, else -1


@dataclass(frozen=True, kw_only=True)
class Pier:
    """Equal rows of piles under a grid of beams and a slab. Vary it with `dataclasses.replace`.

    Lengths and levels are in m; `wall`, `extra_wall` and `corrosion` in mm.

    piles       (y of the head, rake in degrees with the tip towards +y) for each pile of a row
    rows, spacing   the number of rows, and the distance between them
    extra_wall  added to `wall` in the first rows, one value a row
    corrosion   lost from the outside of every pile, over its whole length
    deck_level  of the pile heads; `seabed` is the bed's level at y = 0, rising by `bed_slope`
    embedment   depth of the tips below the bed
    beam        width, and depth below the slab; `overhang` is the deck beyond the outer piles
    surcharge   kPa on the whole deck; it counts as mass in an earthquake
    fender      where the ship pushes, as a share of the way from the first row to the last
    """

    piles: Sequence[tuple[float, float]]
    rows: int
    spacing: float
    diameter: float
    wall: float
    corrosion: float
    deck_level: float
    seabed: float
    embedment: float
    soil: Sequence[Layer]
    slab: float
    beam: tuple[float, float]
    overhang: float
    surcharge: float
    extra_wall: Sequence[float] = ()
    bed_slope: float = 0.0
    fender: float = 0.5

    def __post_init__(self) -> None:
        for check, names in {
            checks.positive: "spacing diameter wall embedment slab",
            checks.not_negative: "corrosion overhang surcharge fender",
            checks.finite: "deck_level seabed bed_slope",
        }.items():
            for name in names.split():
                check(name, checks.single(name, getattr(self, name)))
        object.__setattr__(self, "rows", checks.count("rows", self.rows, least=2))
        checks.between("fender", self.fender, 0, 1)
        if checks.positive("beam", self.beam).shape != (2,) or np.ndim(self.extra_wall) != 1:
            raise ValueError(
                f"beam is {self.beam!r} and extra_wall {self.extra_wall!r}, but they must be "
                "(width, depth) and a list with a value for each of the first rows."
            )
        for name in ("diameter", "slab", "beam"):
            size = np.asarray(getattr(self, name), dtype=float)
            checks.require(name, size, size <= 10, "at most 10: give it in m, not mm")
        self._check_piles()
        object.__setattr__(self, "soil", checked_profile(self.soil, self.embedment))

    def _check_piles(self) -> None:
        piles = checks.finite("piles", self.piles)
        if piles.shape[1:] != (2,) or len(set(piles[:, 0])) < 2 or len(piles) > 26:
            raise ValueError(
                f"piles is {self.piles!r}, but it must list 2 to 26 pairs of (y, rake), at two "
                "places or more: [(0, 0), (5, 15)]."
            )
        checks.between("The rake of a pile, in degrees,", piles[:, 1], -45, 45)
        if (thinnest := self.walls.min()) <= self.corrosion:
            raise ValueError(
                f"The wall is {thinnest:g} mm, but the corrosion allowance of {self.corrosion:g} "
                "mm would leave nothing of it. Give a thicker wall or less corrosion, both in mm."
            )
        closest = min(self.spacing, np.diff(self._heads).min())
        if closest <= self.diameter or len(np.unique(piles, axis=0)) < len(piles):
            raise ValueError(
                f"Some piles of diameter {self.diameter:g} m would overlap. Space them more "
                "widely; only piles of different rake may share a head."
            )
        if self.walls.max() > 500 * self.diameter:
            raise ValueError(
                f"The wall is {self.walls.max():g} mm, more than the radius of a pile of diameter "
                f"{self.diameter:g} m. Give the wall in mm and the diameter in m."
            )
        if (highest := (self.seabed + self.bed_slope * piles[:, 0]).max()) > self.deck_level:
            raise ValueError(
                f"The sea bed at {highest:g} m is above the deck at {self.deck_level:g} m. Both "
                "are levels: a bed below the datum is negative."
            )

    @cached_property
    def walls(self) -> Array:
        """The wall of each row as built, in mm."""
        extra = checks.finite("extra_wall", [*self.extra_wall, *[0] * self.rows])
        return self.wall + extra[: self.rows]

    @cached_property
    def _heads(self) -> Array:
        """The y of the deck's joints in one row; a coupled pair of piles shares one."""
        return np.unique([float(y) for y, _ in self.piles])

    @cached_property
    def frame(self) -> Frame:
        """The piles, row by row from head to tip; then the cross beams; then the long beams."""
        heads, count = self._heads, len(self._heads)
        xs = self.spacing * np.arange(self.rows)
        nodes = [(x, y, self.deck_level) for x in xs for y in heads]
        members, outer = [], self.diameter - self.corrosion / 500
        pipes = {t: steel_pipe(outer, (t - self.corrosion) / 1000) for t in set(self.walls)}
        for row, x in enumerate(xs):
            for y, rake in self.piles:
                free = self.deck_level - self.seabed - self.bed_slope * y
                drop = free + self.embedment
                nodes.append((x, y + drop * math.tan(math.radians(rake)), self.deck_level - drop))
                head = row * count + int(np.searchsorted(heads, y))
                bed = pile_bed(self.soil, self.diameter, free, rake)
                members.append(Member(head, len(nodes) - 1, pipes[self.walls[row]], bed))
        joints = np.arange(self.rows * count).reshape(self.rows, count)
        across = concrete_tee(self.spacing, self.slab, *self.beam)
        along = concrete_tee(np.diff(heads).mean(), self.slab, *self.beam)
        members += [Member(j, j + 1, across) for j in joints[:, :-1].ravel().tolist()]
        members += [Member(j, j + count, along) for j in joints[:-1].ravel().tolist()]
        fixed = np.zeros((len(nodes), 6), dtype=bool)
        fixed[joints.size :, :3] = True
        return Frame(nodes, members, fixed)

    @cached_property
    def _pile_areas(self) -> Array:
        """Of each pile as built, in m²."""
        walls = np.repeat(self.walls, len(self.piles)) / 1000
        return np.pi * (self.diameter - walls) * walls

    @cached_property
    def loads(self) -> tuple[Array, Array]:
        """Joint and line loads of gravity, of a seismic coefficient of 1, and of 1 kN of berthing.

        The slab spans between the rows, and the piles are weighed in air.
        """
        frame, count, piles = self.frame, len(self._heads), len(self._pile_areas)
        strip = np.full(self.rows, float(self.spacing))
        strip[[0, -1]] = self.spacing / 2 + self.overhang
        web = CONCRETE_WEIGHT * self.beam[0] * self.beam[1]
        on_row = (CONCRETE_WEIGHT * self.slab + self.surcharge) * strip + web
        weight = np.full(len(frame.members), web)
        weight[:piles] = STEEL_WEIGHT * self._pile_areas
        weight[piles : piles + self.rows * (count - 1)] = np.repeat(on_row, count - 1)
        line = np.zeros((3, len(weight), 3))
        line[0, :, 2], line[1, :, 1] = -weight, weight

        joint = np.zeros((3, len(frame.nodes), 6))
        face = count * np.arange(self.rows)
        for edge, outward in (face, -1), (face + count - 1, 1):  # the overhangs, as cantilevers
            joint[0, edge, 2], joint[1, edge, 1] = -on_row * self.overhang, on_row * self.overhang
            joint[0, edge, 3] = -outward * on_row * self.overhang**2 / 2
        distance = np.abs(np.arange(self.rows) - self.fender * (self.rows - 1))
        joint[2, face, 1] = np.maximum(1 - distance, 0)
        return joint, line

    @cached_property
    def _lengths(self) -> Array:
        return np.array([self.frame.beams[kind].length for kind in self.frame.kind])

    @property
    def weight(self) -> float:
        """Of the deck, the piles and the surcharge, in kN."""
        joint, line = self.loads
        return -float(joint[0, :, 2].sum() + line[0, :, 2] @ self._lengths)

    @property
    def steel(self) -> float:
        """The mass of the piles, in tonnes."""
        volume = self._pile_areas @ self._lengths[: len(self._pile_areas)]
        return float(volume * STEEL_WEIGHT / GRAVITY)

    @cached_property
    def _solved(self) -> dict[float, State]:
        return {}

    def state(self, soil_factor: float = 1.0) -> State:
        """The frame under the three `loads`, with every layer's modulus times `soil_factor`."""
        if soil_factor not in self._solved:
            if len(self._solved) >= _KEPT:
                del self._solved[next(iter(self._solved))]
            checks.not_negative("soil_factor", soil_factor)
            self._solved[soil_factor] = self.frame.solve(*self.loads, soil_factor)
        return self._solved[soil_factor]

    def stress(
        self, seismic: ArrayLike = 0.0, berthing: ArrayLike = 0.0, soil_factor: ArrayLike = 1.0
    ) -> Array:
        """The largest axial-plus-bending stress in any pile, in MPa. The arguments broadcast.

        `seismic` is the static coefficient, applied across the pier in the worse sense;
        `berthing` is the ship's force in kN. Points with one `soil_factor` share one analysis.
        """
        given = {"seismic": seismic, "berthing": berthing, "soil_factor": soil_factor}
        values = {name: checks.finite(name, value) for name, value in given.items()}
        shape = checks.common_shape({name: value.shape for name, value in values.items()})
        quake, ship, factor = (np.broadcast_to(v, shape).ravel() for v in values.values())
        stress = np.empty(len(factor))
        for i in np.argsort(factor, kind="stable"):
            stress[i] = self._peak(quake[i], ship[i], factor[i]).stress
        return stress.reshape(shape)[()]

    def peak(self, seismic: float = 0.0, berthing: float = 0.0, soil_factor: float = 1.0) -> Peak:
        """As `stress` for one point, with the place of that stress."""
        for name, value in (
            ("seismic", seismic),
            ("berthing", berthing),
            ("soil_factor", soil_factor),
        ):
            checks.single(name, value)
        return self._peak(seismic, berthing, soil_factor)

    def _peak(self, seismic: float, berthing: float, soil_factor: float) -> Peak:
        state, frame = self.state(soil_factor), self.frame
        senses = (1, -1) if seismic else (1,)
        cases = [(1, sense * abs(seismic), berthing) for sense in senses]
        kinds, peaks = frame.kind[: len(self._pile_areas)], []
        for kind in dict.fromkeys(kinds):
            alike, beam = np.flatnonzero(kinds == kind), frame.beams[kind]
            tension, first, second = state.forces(alike, cases).swapaxes(0, 1)
            radius = self.diameter / 2 - self.corrosion / 1000
            axial = np.abs(tension) * (1e-3 / beam.section.area)
            bending = np.sqrt(first**2 + second**2) * (1e-3 * radius / beam.section.vertical)
            total = axial + bending
            # Of places that tie but for rounding, as mirror images do, always take the first.
            at = np.unravel_index(np.argmax(total >= total.max() * (1 - 1e-10)), total.shape)
            row, line = divmod(int(alike[at[1]]), len(self.piles))
            level = self.deck_level + beam.stations[at[2]] * frame.axes[alike[at[1]], 0, 2]
            parts = float(total[at]), float(axial[at]), float(bending[at])
            peaks.append(Peak(*parts, row + 1, chr(65 + line), float(level), senses[at[0]]))
        return max(peaks, key=lambda peak: round(peak.stress, 7))

    def diagrams(
        self, row: int, seismic: float = 0.0, berthing: float = 0.0, soil_factor: float = 1.0
    ) -> tuple[list[Diagram], list[Diagram]]:
        """The piles and the cross beams of one row (from 1); `seismic` > 0 pushes towards +y."""
        row = int(checks.between("row", checks.count("row", row), 1, self.rows)) - 1
        state, weights = self.state(soil_factor), (1, seismic, berthing)
        piles, spans = len(self.piles), len(self._heads) - 1
        first_beam = piles * self.rows + spans * row
        return (
            [state.diagram(piles * row + i, weights) for i in range(piles)],
            [state.diagram(first_beam + i, weights) for i in range(spans)],
        )
