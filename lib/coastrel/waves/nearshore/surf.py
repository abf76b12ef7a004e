"""Shoaling and breaking of random waves on a plane bed. Lengths are in m, and periods in s."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from coastrel.checks import Array, finite, not_negative, positive, require
from coastrel.waves.dispersion import deep_length, group_ratio, wavenumber


@dataclass(frozen=True)
class ToeWaves:
    """The significant and the highest wave at a structure, in m."""

    hs: Array
    hmax: Array


def shoaling(hs: ArrayLike, period: ArrayLike, depth: ArrayLike) -> Array:
    """The height in this depth over the deep-water height `hs`, short of breaking.

    Linear theory, plus the fit of Goda (2000) to Shuto's nonlinear shoaling. The period is T1/3.
    """
    depth, length = _wet(depth), deep_length(period)
    kh = wavenumber(period, depth) * depth
    linear = (2 * group_ratio(kh) * np.tanh(kh)) ** -0.5
    return linear + 0.0015 * (depth / length) ** -2.87 * (not_negative("hs", hs) / length) ** 1.27


def surf_zone(hs: ArrayLike, period: ArrayLike, depth: ArrayLike, bed_slope: ArrayLike) -> ToeWaves:
    """The waves in this depth, from the unrefracted deep-water H1/3 and T1/3.

    Goda (2000), "Random Seas and Design of Maritime Structures", chapter 3. The highest wave is
    that which breaks 5 Hs seaward. The formulas are for beds of 1:100 to 1:10, and run some 10%
    high where waves steeper than 0.04 begin to break.
    """
    hs, slope, h = positive("hs", hs), _slope(bed_slope), _wet(depth)
    shoaled, length = shoaling(hs, period, h) * hs, deep_length(period)
    surviving = (hs / length) ** -0.38 * np.exp(20 * slope**1.5) * hs
    peak = (hs / length) ** -0.29 * np.exp(2.4 * slope)

    def limited(unbroken: Array, by_depth: Array, greatest: Array) -> Array:
        broken = np.minimum(np.minimum(by_depth, greatest * hs), unbroken)
        return np.where(h < 0.2 * length, broken, unbroken)[()]

    by_depth = 0.028 * surviving + 0.52 * np.exp(4.2 * slope) * h
    significant = limited(shoaled, by_depth, np.maximum(0.92, 0.32 * peak))
    by_depth = 0.052 * surviving + 0.63 * np.exp(3.8 * slope) * (h + 5 * slope * significant)
    return ToeWaves(significant, limited(1.8 * shoaled, by_depth, np.maximum(1.65, 0.53 * peak)))


# Battjes and Groenendijk's law is P(H > x) = exp(-t y²) below y = x/Htr = 1, and exp(-t y^3.6)
# above. Each t gives one ratio Htr/Hrms, so a table of the two takes the place of a root.
_T = np.geomspace(1e-6, 1e3, 2000)
_ABOVE = special.gamma(1 + 2 / 3.6) * special.gammaincc(1 + 2 / 3.6, _T) * _T ** (-2 / 3.6)
_LOG_RATIO = -0.5 * np.log(special.gammainc(2, _T) / _T + _ABOVE)


def exceeded_height(
    hm0: ArrayLike, depth: ArrayLike, bed_slope: ArrayLike, share: ArrayLike = 0.02
) -> Array:
    """The height that this share of the waves exceeds on a shallow bed: by default H2%.

    Battjes and Groenendijk (2000), "Wave height distributions on shallow foreshores", for plane
    beds of 1:250 to 1:20. It runs low on a flat bed. `hm0` is the height in this depth.
    """
    hm0, h, share = positive("hm0", hm0), _wet(depth), positive("share", share)
    rarity = -np.log(require("share", share, share < 1, "below 1: 0.02 for H2%"))
    rms = (0.6725 + 0.2025 * hm0 / h) * hm0
    transition = np.minimum((0.35 + 5.8 * _slope(bed_slope)) * h, 30 * rms)  # the table's end
    y = rarity / np.exp(np.interp(np.log(transition / rms), _LOG_RATIO, np.log(_T)))
    return transition * np.minimum(np.sqrt(y), y ** (1 / 3.6))


def _wet(depth: ArrayLike) -> Array:
    h = finite("depth", depth)
    return require("depth", h, h > 0, "greater than zero: no wave reaches a dry toe")


def _slope(bed_slope: ArrayLike) -> Array:
    slope = not_negative("bed_slope", bed_slope)
    return require("bed_slope", slope, slope <= 0.2, "at most 0.2, as rise over run: 0.02 for 1:50")
