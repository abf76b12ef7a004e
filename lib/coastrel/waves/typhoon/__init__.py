"""The wind of a typhoon, from its best track."""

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
