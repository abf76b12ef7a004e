"""The kinds of armour, each with its formula, its scatter and the range of its tests.

The design values of K_D and the roughness factors are the handbooks' and the makers', read at
second hand in the documentation of two other packages. Notebook 06 says which scatter is assumed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from coastrel.checks import Array, suggestion
from coastrel.structures.armour import stability as formulas
from coastrel.structures.runup import surf_similarity
from coastrel.waves.nearshore.site import Storm

SEA_WATER = 1.03  # t/m³
N_OD, S = 0.2, 2  # the start of damage, to two layers of blocks and to rock


@dataclass(frozen=True)
class Unit:
    """A kind of armour on its slope.

    stability  (storm, cot α, z): the stability number at which damage starts, where the formula
               errs by z standard deviations. Only Hudson's follows a cot α other than its own.
    tested     (storm, cot α): whether the storm lies within the formula's range
    design     (storm): the maker's stability number, which includes a margin of safety
    """

    name: str
    cot_alpha: float
    slopes: tuple[float, float]  # the range of cot α
    roughness: float  # EurOtop's γf
    density: float  # t/m³
    largest: float  # the heaviest in common use, roughly, t
    stability: Callable[[Storm, Any, Any], Array]
    tested: Callable[[Storm, float], Any]
    design: Callable[[Storm], Array] | None = None

    @property
    def delta(self) -> float:
        """The density over the sea's, less one."""
        return self.density / SEA_WATER - 1

    @property
    def layers(self) -> int:
        return 1 if self.design else 2

    def handbook(self, storm: Storm) -> float:
        """The deterministic weight (t) for this one storm."""
        number = self.design(storm) if self.design else self.stability(storm, self.cot_alpha, 0)
        return float(self.density * (storm.hs / (self.delta * number)) ** 3)

    def doubts(self, tonnes: float, untested: float) -> list[str]:
        """About this weight, if that share of its failures lay outside the formula's range."""
        if np.isinf(tonnes):
            raise ValueError(
                "No weight reaches target_pf: the tail of the storms' law is wide open. Use a "
                "longer record, or another model."
            )
        doubts = {
            f"At {tonnes:.0f} t, {self.name} is beyond its usual sizes. Compare the other units, "
            "or try a flatter slope if its range has one.": tonnes > self.largest,
            f"Of the storms that damage {self.name}, {untested:.0%} lie outside the range in which "
            "its formula was tested.": untested > 0.5,
            "One layer fails soon after its damage starts, so it gets at least its maker's weight. "
            "Its Pf rests on assumed scatter. Ask the maker about a low crest.": self.layers == 1,
        }
        return [doubt for doubt, holds in doubts.items() if holds]


def armour_units(
    chosen: str = "Tetrapod",
    cot_alpha: float | None = None,
    *,
    K_D: float = 8.0,
    density: float = 2.3,
    rock_density: float = 2.65,
    permeability: float = 0.4,
) -> tuple[Unit, dict[str, Unit]]:
    """The chosen unit, and all of them by name. Each lies at the slope of its own range that is
    nearest to `cot_alpha`, or to 1:2. A slope outside the chosen unit's range is refused."""

    def unit(name: str, slopes: tuple[float, float], *others: Any) -> Unit:
        return Unit(name, float(np.clip(cot_alpha or 2, *slopes)), slopes, *others)

    def single(name: str, roughness: float, K_D: Callable[[Storm], Array]) -> Unit:
        design = partial(_maker, K_D)
        return unit(name, (1.33, 1.5), roughness, density, 50, _one_layer, _unbroken, design)

    rock = partial(_rock, permeability, max(cot_alpha or 2, 1.5))
    hudson = partial(_hudson, K_D)
    rough = 0.40 if permeability >= 0.4 else 0.55  # on a permeable core, or a tight one
    units = [
        unit("rock", (1.5, 6), rough, rock_density, 20, rock, _rock_tested),
        unit("Tetrapod", (1.5, 3), 0.38, density, 80, hudson, partial(_hudson_tested, K_D)),
        unit("Tetrapod-deJong", (1.5, 1.5), 0.38, density, 80, _tetrapod, _blocks_tested),
        unit("cube", (1.5, 1.5), 0.47, density, 150, _cube, _blocks_tested),
        single("Accropode", 0.46, _accropode),
        single("Core-Loc", 0.44, _core_loc),
        single("Xbloc", 0.45, _xbloc),
    ]
    by_name = {each.name: each for each in units}
    found = next((u for u in units if _plain(u.name) == _plain(chosen)), None)
    if found is None:
        raise ValueError(f"There is no armour {chosen!r}. {suggestion(chosen, by_name)}")
    if cot_alpha is not None and abs(found.cot_alpha - cot_alpha) > 0.005:
        allowed = " to ".join(f"{cot:g}" for cot in dict.fromkeys(found.slopes))
        raise ValueError(
            f"cot_alpha is {cot_alpha:g}, but the formula for {found.name} holds only for "
            f"{allowed}. Give such a slope, leave cot_alpha out, or choose another armour."
        )
    return found, by_name


def _plain(name: str) -> str:
    return "".join(filter(str.isalpha, str(name).lower())).removesuffix("s")


def _within(value: ArrayLike, low: float, high: float) -> Any:
    return np.greater_equal(value, low) & np.less_equal(value, high)


def _unbroken(storm: Storm, _: float = 0) -> Any:
    return ~storm.breaking


def _hudson(K_D: float, storm: Storm, cot: Any, z: Any) -> Array:
    return formulas.hudson(K_D * (1 + 0.26 * z), cot)


def _hudson_tested(K_D: float, storm: Storm, _: float) -> Any:
    """A K_D above 7 is for waves that do not break."""
    return _unbroken(storm) | (K_D <= 7)


def _tetrapod(storm: Storm, _: Any, z: Any) -> Array:
    sea = N_OD, storm.waves, storm.steepness()
    surging, plunging = formulas.van_der_meer_tetrapod(*sea), formulas.tetrapod_plunging(*sea)
    return np.maximum(surging, plunging) * (1 + 0.1 * z)


def _cube(storm: Storm, _: Any, z: Any) -> Array:
    return formulas.van_der_meer_cubes(N_OD, storm.waves, storm.steepness()) * (1 + 0.1 * z)


def _blocks_tested(storm: Storm, _: float) -> Any:
    """Their tests were in unbroken waves. We assume the range of steepness of those on rock."""
    return _unbroken(storm) & _within(storm.steepness(), 0.01, 0.06)


def _rock(P: float, cot: float, storm: Storm, _: Any, z: Any) -> Array:
    """At the intended slope, since an error in that would change the formula's branch at 1:4."""
    xi, xi_spectral = (surf_similarity(1 / cot, storm.steepness(k)) for k in ("Tz", "Tm-1,0"))
    slope = cot, P, S, storm.waves
    deep = formulas.rock_deep(xi, *slope, 6.2 + 0.4 * z, 1 + 0.08 * z)
    ratio = storm.h2 / storm.hs
    shallow = formulas.rock_shallow(xi_spectral, *slope, ratio, 8.4 + 0.7 * z, 1.3 + 0.15 * z)
    return np.where(storm.depth > 3 * storm.hs, deep, shallow)


def _rock_tested(storm: Storm, cot: float) -> Any:
    xi, xi_spectral = (surf_similarity(1 / cot, storm.steepness(k)) for k in ("Tz", "Tm-1,0"))
    deep = _within(xi, 0.7, 7) & _within(storm.steepness(), 0.01, 0.06) & (storm.waves <= 7500)
    shallow = _within(xi_spectral, 1.3, 6.5) & _within(storm.h2 / storm.hs, 1.2, 1.4)
    shallow &= _within(cot, 2, 4) & (storm.waves <= 3000)
    return np.where(storm.depth > 3 * storm.hs, deep, shallow)


def _one_layer(storm: Storm, _: Any, z: Any) -> Array:
    """Van der Meer's mean for Accropode, from memory, stands for all three. We assume that a steep
    bed or breaking waves lower it as they lower Accropode's K_D."""
    return (3.7 + 0.2 * z) * np.cbrt(_accropode(storm) / 15)


def _maker(K_D: Callable[[Storm], Array], storm: Storm) -> Array:
    """One layer holds by interlocking, and gains nothing from a slope flatter than 3:4."""
    return formulas.hudson(K_D(storm), 1.33)


def _by_bed(storm: Storm, K_D: list[float]) -> Any:
    return np.interp(storm.site.bed_slope, [0.01, 0.05, 0.1], K_D)


def _accropode(storm: Storm) -> Array:
    return np.minimum(_by_bed(storm, [15, 9.7, 8]), np.where(storm.breaking, 12, 15))


def _core_loc(storm: Storm) -> Array:
    return _by_bed(storm, [16, 10.66, 9])


def _xbloc(storm: Storm) -> Array:
    """The K_D of a stability number of 2.77, over the larger of its maker's factors on the mass:
    for a steep bed, and for deep water."""
    steep = np.searchsorted(1 / np.array([30, 20, 15, 10]), storm.site.bed_slope)
    deep = np.searchsorted([2.5, 3.5], storm.depth / storm.hs)
    return (
        2.77**3
        / 1.33
        / np.maximum(np.take([1, 1.1, 1.25, 1.5, 2], steep), np.take([1, 1.5, 2], deep))
    )
