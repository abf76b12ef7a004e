"""A third-generation spectral wave model with the physics of WAM.

propagation      First-order upwind on the sphere, with shoaling, refraction and great circles. Each
                 frequency takes its own stable steps. Land absorbs.
wind input       Janssen's, with the stress of the resolved waves and of the tail
whitecapping     Komen et al. (1994), with δ = 0.5
interactions     The discrete interaction approximation, scaled for depth
bottom friction  JONSWAP's, 0.038 m²/s³
source step      Implicit in the diagonal terms, with Hersbach and Janssen's limiter. Above 2.5
                 times the mean frequency, or a multiple of Pierson and Moskowitz's f_PM, the tail
                 is f⁻⁵.
nest             One-way; its edge follows the outer grid at every step.

physics=                "typhoon", after WAM Cycle 6     "cycle4", after WAM Cycle 4
drag coefficient        at most 0.0025, as SWAN's        keeps rising; the waves' stress is at
                        manual suggests                  most 5 m²/s², as in WAM's table of u*
von Kármán's constant   0.40                             0.41
Charnock's, and z_α     0.0065 and 0.008                 0.01 and 0.011
whitecapping's C_ds     1.33, with first moments         4.5, with inverse moments
swell that outruns or   damped                           left alone
  opposes the wind
the limiter goes as     5e-7 and the wind sea's mean     3e-7 and the cut-off frequency
                        frequency
the tail starts from    3 f_PM or above                  4 f_PM or above
depth-induced breaking  Battjes and Janssen's; highest   none
                        wave 0.8 of the depth
source step             900 s                            that of the fastest waves' propagation

"bidlot" is Cycle 4 with Cycle 6's Charnock constant, z_α and whitecapping. "unbounded" is Cycle 4
without the bound on the stress; a typhoon's drag then nears 0.01, so use it only to see the bound's
effect.

"cycle4" is not WAM 4.5.4, which has a limiter about 2.5 times tighter, on the mean frequency;
whitecapping of 2.1 and δ = 0.6, with first moments; and breaking. Its 4.5 and 0.5 are those of the
original Cycle 4. It stays as it is so that the paper's method and earlier results can be repeated.
"""

from coastrel.waves.spectral.bins import Bins
from coastrel.waves.spectral.grid import sea_grid
from coastrel.waves.spectral.run import Hindcast, hindcast
from coastrel.waves.spectral.sea import Sea

__all__ = ["Bins", "Hindcast", "Sea", "hindcast", "sea_grid"]
