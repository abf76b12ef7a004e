"""The rings on which a storm's wind is 50 and 30 knots, and the wind profile through them.

A ring's radius toward the bearing θ is r (1 + east sin θ + north cos θ + oval sin 2θ). Those four
numbers say the same as the radii in the four quadrants.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from coastrel.checks import Array

KNOT = 1852 / 3600  # m/s
RINGS = 50, 30  # knots
SIDES = ["ne", "se", "sw", "nw"]
QUADRANTS = [f"r{knots}_{side}" for knots in RINGS for side in SIDES]
SHAPE = ["east", "north", "oval"]

_BEARINGS = np.radians([45, 135, 225, 315])
_TERMS = np.array([np.sin(_BEARINGS), np.cos(_BEARINGS), np.sin(2 * _BEARINGS)])
# Fitted to JMA's radii of 58 storms by tests/benchmarks/storm_sizes.py. The first three numbers
# give ln r (km) from 1, the latitude and ln Δp (hPa). The last is the ring's shift to the right of
# the track, as a share of r, for each m/s of forward speed.
USUAL = {50: (2.137, 0.0157, 0.595, 0.0086), 30: (4.554, 0.0086, 0.304, 0.0162)}
APART = 1.1  # a ring is at least so many times as far out as the one inside it
FALL = 0.5  # beyond the last ring the wind goes as 1/r to this power: a modified Rankine vortex
# Fitted to buoys by tests/benchmarks/buoys.py. JMA's rings enclose all the wind of their strength,
# so they overstate its mean reach; and they overstate how much storms differ in size.
JMA_SHARE, JMA_TRUST = 0.75, 0.74


def sides_of(knots: int) -> list[str]:
    """The columns of a ring's quadrants."""
    return [f"r{knots}_{side}" for side in SIDES]


def quadrants(knots: int, radius: Any, east: Any, north: Any, oval: Any = 0) -> dict[str, Any]:
    """A ring's radius in each quadrant, by its column's name."""
    return {
        f"r{knots}_{side}": radius * (1 + east * sine + north * cosine + oval * twice)
        for side, (sine, cosine, twice) in zip(SIDES, _TERMS.T, strict=True)
    }


def jma_ring(knots: int, direction: Any, longest: Any, shortest: Any) -> dict[str, Any]:
    """A ring's columns from JMA's longest and shortest radii, which lie on opposite sides.
    `direction` is that of the longest, from 1 for north-east to 8 for north; else it is unknown."""
    mean, bearing = ((longest + shortest) / 2).where(lambda r: r > 0), np.radians(45 * direction)
    shift = (longest / mean - 1).where(direction.between(1, 8) | (longest == shortest))
    east, north = (shift * np.nan_to_num(part(bearing)) for part in (np.sin, np.cos))
    return {f"r{knots}": mean} | quadrants(knots, mean, east, north)


def usual_radius(knots: int, lat: Any, deficit: Any) -> Any:
    """Of a storm at this latitude, with its centre so many hPa below its surroundings; in km."""
    constant, by_latitude, power, _ = USUAL[knots]
    return np.exp(constant + by_latitude * np.minimum(np.abs(lat), 45)) * deficit**power


def jma_scale(r30: Any, lat: Any, deficit: Any) -> Any:
    """The `scale` of a track with JMA's radii."""
    return JMA_SHARE * (r30 / usual_radius(30, lat, deficit)) ** (JMA_TRUST - 1)


def filled_rings(fixes: pd.DataFrame) -> pd.DataFrame:
    """The radius and shape of both rings at every fix.

    Where the track lacks them, the storm keeps the same size against the usual one, and the same
    shape, as at its nearest fixes. With no such fix it is the usual storm.
    """
    rings, size = {}, pd.Series(JMA_SHARE, fixes.index)
    scale = bridged(fixes["scale"], 1)
    for knots in RINGS[::-1]:  # a storm with no r50 takes its size from r30
        sides = fixes[sides_of(knots)]
        mean = sides.mean(axis=1).where(lambda r: r > 0)
        usual = usual_radius(knots, fixes["lat"], fixes["deficit"])
        size = bridged(scale * fixes[f"r{knots}"] / usual, size)
        rings[f"r{knots}"] = size * usual
        shift = USUAL[knots][-1] * np.sign(fixes["lat"])
        lopsided = shift * fixes["north"], -shift * fixes["east"], 0
        for name, term, otherwise in zip(SHAPE, _TERMS, lopsided, strict=True):
            rings[f"{name}{knots}"] = bridged(sides @ term / (term @ term) / mean, otherwise)
    return pd.DataFrame(rings)


def bridged(known: pd.Series, otherwise: Any) -> pd.Series:
    """With its gaps filled from the nearest fixes; `otherwise` if it has no value at all."""
    return known.interpolate("time", limit_direction="both").fillna(otherwise)


def through_rings(
    now: Mapping[str, float], distance: Array, east: Array, north: Array, strongest: Array
) -> Array:
    """The wind speed outside the core, by power laws from one ring to the next.

    `east` and `north` point away from the centre, and `strongest` is the wind at the core's edge
    on that side. A ring that the storm is too weak for is left out.
    """
    log_r, edge = np.log(distance), np.log(now["radius"])
    rings = [knots for knots in RINGS if now["wind"] > knots * KNOT]
    level = np.log(np.maximum(strongest, rings[0] * KNOT) if rings else strongest)
    log_speed = level
    for knots in rings:
        a, b, c = (now[f"{name}{knots}"] for name in SHAPE)
        radius = now[f"r{knots}"] * np.maximum(1 + a * east + north * (b + 2 * c * east), 1e-3)
        ring = np.maximum(np.log(radius), edge + np.log(APART))
        passed = np.clip((log_r - edge) / (ring - edge), 0, 1)
        log_speed = log_speed + passed * (np.log(knots * KNOT) - level)
        edge, level = ring, np.log(knots * KNOT)
    return np.exp(log_speed - FALL * np.maximum(log_r - edge, 0))
