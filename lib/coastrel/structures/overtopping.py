"""Mean overtopping discharge, in litres a second for each metre of crest.

EurOtop (2018), "Manual on wave overtopping of sea defences and related structures". The height
`hm0` (m) and the `period` Tm-1,0 (s) are those at the toe, and the `freeboard` (m) is from still
water. Water that stands above the crest adds the flow over a broad weir.

`deviations` moves a formula's coefficients by so many standard deviations towards more water.
At 0 it is the manual's mean-value approach, and at 1 its design approach. For reliability, let it
be a standard normal variable.
"""

import numpy as np
from numpy.typing import ArrayLike

from coastrel.checks import Array, between, finite, positive, require
from coastrel.waves.dispersion import GRAVITY, deep_length


def slope_discharge(
    hm0: ArrayLike,
    period: ArrayLike,
    freeboard: ArrayLike,
    cot_alpha: ArrayLike,
    roughness: ArrayLike,
    angle: ArrayLike = 0.0,
    *,
    rubble: bool = True,
    deviations: ArrayLike = 0.0,
) -> Array:
    """Over a plain slope, with no berm and no wall on it.

    Eq. 6.5 is for slopes of 1:1.33 to 1:2; on flatter ones Eq. 5.10 holds where it gives less.
    `roughness` is γf, which on rubble grows towards 1 from a surf similarity of 5 (Eq. 6.7).
    `angle` is that of the waves to the normal, in degrees. `rubble=False` is for a dike.
    """
    hm0, freeboard, z = positive("hm0", hm0), finite("freeboard", freeboard), np.asarray(deviations)
    cot, rough = between("cot_alpha", cot_alpha, 1, 10), between("roughness", roughness, 0.3, 1)
    xi = np.sqrt(deep_length(positive("period", period)) / hm0) / cot
    if rubble:
        rough = rough + np.clip(xi / 5 - 1, 0, 1) * (1 - rough)
    oblique = np.minimum(np.abs(between("angle", angle, -90, 90)), 80)
    R = np.maximum(freeboard, 0) / (hm0 * rough * (1 - (0.0063 if rubble else 0.0033) * oblique))
    Q = _fall(0.09 + 0.0135 * z, (1.5 - 0.15 * z) * R, 1.3)
    if np.any(gentle := (cot > 2) | (not rubble)):
        breaking = _fall((0.023 + 0.003 * z) * np.sqrt(cot) * xi, (2.7 - 0.2 * z) * R / xi, 1.3)
        Q = np.where(gentle, np.minimum(Q, breaking), Q)
    return _litres(Q, hm0, freeboard)


def wall_discharge(
    hm0: ArrayLike,
    period: ArrayLike,
    freeboard: ArrayLike,
    depth: ArrayLike,
    berm_depth: ArrayLike | None = None,
    *,
    deviations: ArrayLike = 0.0,
) -> Array:
    """Over an upright wall in head-on waves, perhaps on a mound whose berm is under water.

    Eq. 7.1 holds in a depth of over 4 Hm0. In less, waves either surge up the wall (Eq. 7.5) or
    break on it (Eqs. 7.7 and 7.8; on a high mound 7.14 and 7.15). The discharge jumps between them.
    """
    hm0, freeboard, z = positive("hm0", hm0), finite("freeboard", freeboard), np.asarray(deviations)
    h, length = positive("depth", depth), deep_length(positive("period", period))
    d = h if berm_depth is None else positive("berm_depth", berm_depth)
    R, mound = np.maximum(freeboard, 0) / hm0, require("berm_depth", d, d <= h, "at most the depth")
    high_mound = mound <= 0.6 * h
    impulsive = np.where(high_mound, h * d < 0.65 * hm0 * length, h * h < 0.23 * hm0 * length)
    low = _fall(0.011 + 0.0045 * z, 2.2 * R)
    tall = np.maximum(0.0014 + 0.0006 * z, 0) / np.maximum(R, 1.35) ** 3
    thrown = np.where(R < 1.35, low, tall) * np.sqrt(length / h)
    thrown = thrown * np.where(high_mound, 1.3 * np.sqrt(d / h), 1)
    shallow = np.where(impulsive, thrown, _fall(0.05 + 0.012 * z, (2.78 - 0.17 * z) * R))
    Q = np.where(h > 4 * hm0, _fall(0.047 + 0.007 * z, (2.35 - 0.23 * z) * R, 1.3), shallow)
    return _litres(Q, hm0, freeboard)


def _fall(factor: Array, exponent: Array, power: float = 1) -> Array:
    """Far in a normal law's tail either may be negative, and is then taken as zero."""
    return np.maximum(factor, 0) * np.exp(-(np.maximum(exponent, 0) ** power))


def _litres(Q: Array, hm0: Array, freeboard: Array) -> Array:
    flooded = np.maximum(-freeboard, 0)
    return 1000 * (Q * hm0 * np.sqrt(GRAVITY * hm0) + 0.54 * flooded * np.sqrt(GRAVITY * flooded))
