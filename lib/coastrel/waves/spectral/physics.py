"""The constants of each choice of source terms, and the tables that the kernels take."""

import math
from typing import Any, NamedTuple

import numpy as np

from coastrel.checks import suggestion
from coastrel.waves.spectral.bins import RATIO, Bins

LAMBDA = 0.25  # of a quadruplet's outer frequencies (Hasselmann et al. 1985)


class Physics(NamedTuple):
    """The defaults are WAM Cycle 4's, with Hersbach and Janssen's (1999) limiter."""

    karman: float = 0.41
    charnock: float = 0.01
    age_shift: float = 0.011  # z_alpha
    whitecaps: float = 4.5  # C_ds
    power: float = -1  # of the frequency whose mean scales the whitecapping
    # WAM's table of u* ends at a stress of 5 m²/s², reached in winds of about 30 m/s. With no
    # bound at all, roughness and growth feed each other, and a typhoon's drag nears 0.01.
    most_stress: float = 5
    most_drag: float = 0.01
    limiter: float = 3e-7
    tail_from: float = 4  # times Pierson and Moskowitz's frequency, at the least
    wind_sea: float = 0  # 1: the wind sea's mean frequency sets the limiter and the tail
    damping: float = 0  # 1: the wind damps waves that outrun or oppose it
    breaker: float = 0  # the highest wave over the depth; 0 for no breaking


_BIDLOT = Physics(charnock=0.0065, age_shift=0.008, whitecaps=1.33, power=1)
_CYCLE6 = _BIDLOT._replace(
    karman=0.4, most_stress=1e6, limiter=5e-7, tail_from=3, wind_sea=1, damping=1, breaker=0.8
)
PHYSICS = {
    "typhoon": _CYCLE6._replace(most_drag=0.0025),  # the cap that SWAN's manual suggests
    "cycle4": Physics(),
    "bidlot": _BIDLOT,
    "unbounded": Physics(most_stress=1e6),
}
DEFAULT = "typhoon"
TITLES = {  # for a figure's legend
    "typhoon": "checked model",
    "cycle4": "paper's method",
    "bidlot": "later tuning",
    "unbounded": "unbounded stress",
}


class Tables(NamedTuple):
    """What the kernels need of the physics and the bins."""

    p: Physics
    frequency: Any
    area: Any
    energy: Any  # weights of the moments, with the tail
    period: Any
    powered: Any
    east: Any
    north: Any
    offsets: Any  # of the quadruplet's two outer waves: whole bins, by frequency and direction
    shares: Any  # and the share of the next bin

    @classmethod
    def of(cls, bins: Bins, physics: str = "cycle4") -> "Tables":
        """The tables for these bins."""
        if physics not in PHYSICS:
            raise ValueError(f"There is no physics {physics!r}. {suggestion(physics, PHYSICS)}")
        high, low = 1 + LAMBDA, 1 - LAMBDA
        # Resonance in deep water closes the triangle of the wave numbers 2, high² and low².
        angles = [math.acos((4 + a**4 - b**4) / (4 * a**2)) for a, b in ((high, low), (low, high))]
        bands = np.floor(np.log([high, low]) / math.log(RATIO))
        # Shares that are linear in frequency conserve both energy and action.
        upper = (np.array([high, low]) / RATIO**bands - 1) / (RATIO - 1)
        sectors, further = np.divmod(np.array(angles) / bins.sector, 1)
        arrays = [bins.frequency, bins.area]
        arrays += [bins.weights(power) for power in (0, -1, PHYSICS[physics].power)]
        arrays += [np.sin(bins.heading), np.cos(bins.heading)]
        outer = [np.array([bands, sectors], np.int64), np.array([upper, further], np.float32)]
        constants = Physics._make(np.array(PHYSICS[physics], np.float32))
        return cls._make([constants, *(np.float32(array) for array in arrays), *outer])
