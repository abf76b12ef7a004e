"""The time-dependent mild-slope model of Nishimura et al. (1983) and Watanabe and Maruyama (1986).

    ∂Q/∂t + C² ∇η + f_D Q = 0        ∂η/∂t + (1/n) ∇·(nQ) = 0

for the surface η and the flow Q, with the wave speed C, the ratio n of group to wave speed, and
the breaking rate f_D. It gives shoaling, refraction, diffraction, reflection and breaking.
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
