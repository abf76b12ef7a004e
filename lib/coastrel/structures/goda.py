"""Goda's wave pressure on an upright wall.

Goda (2000), "Random Seas and Design of Maritime Structures", chapter 4, with the factors of
Takahashi, Tanimoto and Shimosako (1990) for a wall covered by wave-dissipating blocks. It holds
for breaking and standing waves. The impulsive pressure that a high mound causes on a bare wall is
that of Takahashi, Tanimoto and Shimosako (1994). That which a steep bed causes is left out.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from coastrel.checks import Array, between, not_negative, positive, require
from coastrel.waves.dispersion import wavenumber


@dataclass(frozen=True)
class WaveLoad:
    """The load on one metre of wall, under the wave's crest."""

    p1: Array  # pressure at still water, kPa
    p3: Array  # at the base
    p4: Array  # at the top of the wall
    pu: Array  # uplift pressure at the seaward edge of the base
    force: Array  # horizontal, kN/m
    force_arm: Array  # above the base, m
    uplift: Array  # kN/m
    uplift_arm: Array  # from the heel, m


def block_reduction(hmax: ArrayLike, depth: ArrayLike) -> Array:
    """λ1 = λ3 behind blocks: 1 up to a relative height hmax/depth of 0.3, 0.8 from 0.6."""
    return np.clip(1.2 - 2 / 3 * np.divide(hmax, depth), 0.8, 1.0)


def impulsive_coefficient(hmax: Array, depth: Array, berm_depth: Array, berm_ratio: Array) -> Array:
    """Takahashi's αI, for a berm whose width is `berm_ratio` times the local wavelength."""
    x, y = berm_ratio - 0.12, 0.4 - berm_depth / depth
    u, v = np.clip(0.93 * x + 0.36 * y, -10, 10), np.clip(0.93 * y - 0.36 * x, -10, 10)
    shape = np.where(v <= 0, np.cos(4.9 * v), np.cosh(3 * v) ** -0.5)
    return np.minimum(hmax / berm_depth, 2) * shape / np.cosh(np.where(u <= 0, 20, 15) * u)


def heel_pressure(load: WaveLoad, weight: ArrayLike, width: ArrayLike, G: ArrayLike = 1) -> Array:
    """The pressure (kPa) under the landward edge of the base, under G times the load.

    `weight` is in water, in kN/m, and acts at the middle. The base carries no tension. A wall that
    tips or lifts has no such pressure, and gets an infinite one.
    """
    weight, width, G = np.asarray(weight), np.asarray(width), np.asarray(G)
    down = weight - G * load.uplift
    righting = weight * width / 2 - G * (
        load.uplift * load.uplift_arm + load.force * load.force_arm
    )
    stands = (down > 0) & (righting > 0)
    # The arm of the reaction, from the heel.
    arm = np.where(stands, righting, 1) / np.where(stands, down, 1)
    pressure = np.where(
        arm <= width / 3, 2 * down / (3 * arm), down * (4 - 6 * arm / width) / width
    )
    return np.where(stands, pressure, np.inf)[()]


def goda_load(
    *,
    hmax: ArrayLike,
    period: ArrayLike,
    depth: ArrayLike,
    base_depth: ArrayLike,
    crest: ArrayLike,
    width: ArrayLike,
    berm_depth: ArrayLike | None = None,
    berm_width: ArrayLike | None = None,
    seaward_depth: ArrayLike | None = None,
    angle: ArrayLike = 0.0,
    blocks: bool = False,
    water_weight: ArrayLike = 10.3,
) -> WaveLoad:
    """The pressures and forces of the design wave. Lengths are in m, from still water.

    hmax           the highest wave: 1.8 Hs, or the breaking height if that is lower
    period         significant period, s
    depth          to the sea bed (h)
    base_depth     to the base of the wall (h')
    berm_depth     to the top of the mound's armour (d); by default `base_depth`
    berm_width     of the mound in front of the wall; it adds the impulsive pressure. Without it, a
                   mound that is high enough to cause that pressure gets a warning.
    seaward_depth  to the bed 5 Hs seaward (h_b); by default `depth`
    crest          of the wall, above still water (h_c)
    angle          of the waves to the wall's normal, degrees
    blocks         whether wave-dissipating blocks cover the wall up to its crest
    water_weight   kN/m³
    """
    hmax, h, width = positive("hmax", hmax), positive("depth", depth), positive("width", width)
    base, crest = positive("base_depth", base_depth), not_negative("crest", crest)
    berm = base if berm_depth is None else positive("berm_depth", berm_depth)
    seaward = h if seaward_depth is None else positive("seaward_depth", seaward_depth)
    require("base_depth", base, base <= h, "at most the depth: the wall stands above the bed")
    require("berm_depth", berm, berm <= np.minimum(base, seaward), "at most the other depths")
    cosine = np.cos(np.radians(between("angle", angle, -90, 90)))
    k = wavenumber(period, h)
    kh = np.minimum(k * h, 300)  # deep water, short of overflow

    alpha1 = 0.6 + 0.5 * (2 * kh / np.sinh(2 * kh)) ** 2
    alpha2 = np.minimum((seaward - berm) / (3 * seaward) * (hmax / berm) ** 2, 2 * berm / hmax)
    alpha3 = 1 - base / h * (1 - 1 / np.cosh(kh))
    standing, breaking = (block_reduction(hmax, h), 0.0) if blocks else (1.0, 1.0)
    if berm_width is not None:
        ratio = not_negative("berm_width", berm_width) * k / (2 * np.pi)
        if not blocks:
            alpha2 = np.maximum(alpha2, impulsive_coefficient(hmax, h, berm, ratio))
    elif not blocks:
        possible = impulsive_coefficient(hmax, h, berm, np.asarray(0.12))  # near the worst width
        if np.any(alpha1 + possible > 1.1 * (alpha1 + alpha2)):
            warnings.warn(
                "The mound is high enough for waves to break on the wall, and their impulsive "
                "pressure is left out. Give berm_width to add it.",
                stacklevel=2,
            )

    head = 0.5 * (1 + cosine) * positive("water_weight", water_weight) * hmax
    reach = 0.75 * (1 + cosine) * standing * hmax  # η*, where the pressure falls to zero
    wetted = np.minimum(reach, crest)
    p1 = (standing * alpha1 + breaking * alpha2 * cosine**2) * head
    p3, p4, pu = alpha3 * p1, (1 - wetted / reach) * p1, standing * alpha1 * alpha3 * head

    force = (p1 + p3) * base / 2 + (p1 + p4) * wetted / 2
    moment = (
        (2 * p1 + p3) * base**2 / 6 + (p1 + p4) * base * wetted / 2 + (p1 + 2 * p4) * wetted**2 / 6
    )
    return WaveLoad(p1, p3, p4, pu, force, moment / force, pu * width / 2, 2 * width / 3)
