"""The wind of a typhoon, from its best track.

With `profile="rings"`, the default, the parts of the wind come from these sources:

strongest wind  The track. Half the forward speed is part of it.
its radius      The track's `rmw`. With none, Willoughby, Darling and Rahn's regression, but at most
                0.7 of the innermost ring's radius.
inside that     Holland's profile. His B follows from the wind, as 0.8 of the gradient wind, and the
                pressure below 1010 hPa; it is kept within 0.8 to 2.5.
outside it      Power laws to the ring of 50 knots and on to that of 30 knots, through each
                quadrant's own radius. A radius inside the core is moved just outside it. Beyond the
                rings, the wind falls as 1/√r.
missing rings   The size and shape at the track's nearest fixes. With none at all, the usual storm:
                a regression on latitude and pressure, wider on the dangerous side. It is fitted to
                JMA's radii of 58 storms near Korea, which scatter about it by a factor of 1.45, and
                is scaled by the 0.75 that was fitted to the Korean buoys.

A track of your own with no column `scale` is taken at its word.

`profile="holland"` is Holland's single curve, with the radius of maximum wind that best fits the
mean radii, unscaled. One curve cannot fit both the core and the skirt. Where its radius stops at 10
km, at 250 km or at a ring, it gives a `FitWarning`, and `fixes["at_bound"]` says when.
"""

from coastrel.waves.typhoon.rings import KNOT
from coastrel.waves.typhoon.track import MILE, ONE_MINUTE, pressure_deficit, utc
from coastrel.waves.typhoon.vortex import FitWarning, Typhoon, holland, offsets

__all__ = [
    "KNOT",
    "MILE",
    "ONE_MINUTE",
    "FitWarning",
    "Typhoon",
    "holland",
    "offsets",
    "pressure_deficit",
    "utc",
]
