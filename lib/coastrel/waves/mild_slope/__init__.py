"""The time-dependent mild-slope model of Nishimura et al. (1983) and Watanabe and Maruyama (1986).

    ∂Q/∂t + C² ∇η + f_D Q = 0        ∂η/∂t + (1/n) ∇·(nQ) = 0

for the surface η and the flow Q, with the wave speed C, the ratio n of group to wave speed, and
the breaking rate f_D. It gives shoaling, refraction, diffraction, reflection and breaking.

scheme        Leapfrog on a staggered grid, corrected for coarse cells. It needs 6 cells a
              wavelength at the median depth, and a coarser grid is refused, as is one too large for
              the free memory. Near the shore the wavelength is held at 4 cells.
generation    Internal sources along one open edge, within 85° of its normal, and along the sides as
              for a straight coast. `grid.attrs["open_edge"]` overrides the choice of edge.
boundaries    Sponge layers outside the grid. A wall's reflection coefficient holds for waves that
              meet it squarely.
breaking      A regular wave has Watanabe's rate, from Goda's breaker height. An irregular sea has
              Battjes and Janssen's, from the combined height.
steady state  By default no cell's height may move by 1% of the incident one over ten periods.
"""

from coastrel.waves.mild_slope.model import UnsteadyWarning, mild_slope
from coastrel.waves.mild_slope.sites import as_front, height_at, height_in_front, require_water
from coastrel.waves.mild_slope.spectrum import Components, components, spectrum_components

__all__ = [
    "Components",
    "UnsteadyWarning",
    "as_front",
    "components",
    "height_at",
    "height_in_front",
    "mild_slope",
    "require_water",
    "spectrum_components",
]
