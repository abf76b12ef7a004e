"""Cross-sections of beams and piles, in kN and m."""

import math
from dataclasses import dataclass

from coastrel.checks import positive, single

STEEL, CONCRETE = 205e6, 28e6  # Young's moduli, kN/m²


@dataclass(frozen=True)
class Section:
    """An elastic section: area (m²), second moments and torsion constant (m⁴), moduli (kN/m²).

    `vertical` is the second moment for bending in the vertical plane that holds the member, and
    `sideways` the one at right angles to it. An upright member takes the global x-z plane.
    """

    area: float
    vertical: float
    sideways: float
    torsion: float
    young: float
    shear: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            single(f"The section's {name}", positive(f"The section's {name}", value))


def steel_pipe(diameter: float, wall: float) -> Section:
    """A steel pipe of this outer diameter and wall thickness, both in m."""
    if not 0 < wall <= diameter / 2:
        raise ValueError(
            f"A pipe's wall is {wall:g} m, but it must be above zero and at most the radius, "
            f"{diameter / 2:g} m. Give both in m."
        )
    bore = diameter - 2 * wall
    inertia = math.pi * (diameter**4 - bore**4) / 64
    area = math.pi * (diameter**2 - bore**2) / 4
    return Section(area, inertia, inertia, 2 * inertia, STEEL, STEEL / 2.6)


def concrete_tee(flange_width: float, slab: float, web_width: float, web_depth: float) -> Section:
    """An uncracked concrete beam under its strip of slab; `web_depth` is below the slab. In m."""
    flange, web = flange_width * slab, web_width * web_depth
    apart = (slab + web_depth) / 2  # between the two parts' centroids
    vertical = (flange * slab**2 + web * web_depth**2) / 12
    vertical += flange * web / (flange + web) * apart**2
    sideways = (flange * flange_width**2 + web * web_width**2) / 12
    # A slab in a grillage twists both ways, so each direction gets half of its constant.
    torsion = _twist(flange_width, slab) / 2 + _twist(web_width, web_depth)
    return Section(flange + web, vertical, sideways, torsion, CONCRETE, CONCRETE / 2.4)


def _twist(a: float, b: float) -> float:
    """The torsion constant of a rectangle, by the usual approximation to Saint-Venant's series."""
    short, long = sorted((a, b))
    ratio = short / long
    return long * short**3 * (1 / 3 - 0.21 * ratio * (1 - ratio**4 / 12))
