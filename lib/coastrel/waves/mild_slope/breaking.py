"""The breaking rate f_D of Eqs. 3 and 4.

A regular wave has Watanabe and Maruyama's (1986) rate, in the form of Watanabe and Dibajnia (1988),
with the flow amplitude written as a height:

    f_D = 2.5 tanβ √(g/h) √((H - H_r) / (H_e - H_r))

On a plane beach the height tends to H_e = 0.8 (0.57 + 5.3 tanβ) h. Waves start to break at Goda's
height H_b, and stay broken along their path until they have fallen to H_r = 0.4 H_b.

An irregular sea breaks a few waves at a time. Switching all of it on at one height would let a
higher sea arrive lower, so it has Battjes and Janssen's (1978) rate, the same for all components:

    f_D = 2 Q (H_m / H_rms)² / (n T)        (1 - Q) / ln Q = -(H_rms / H_m)²        H_m = 0.73 h

Q is the share of breaking waves. There is no set-up or surf beat, so heights are low at the shore.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy import ndimage, special

from coastrel.checks import Array
from coastrel.waves.dispersion import GRAVITY, deep_length, group_ratio, wavenumber
from coastrel.waves.mild_slope.basin import INSIDE, Basin, framed

SLOPES = 0.01, 0.1  # tanβ is held to this range, so that waves break on a level bed too
RELAXATION = 0.2  # of the way to its new value that f_D goes in a round
HIGHEST = 0.73  # H_m over the depth

_RATIOS = np.linspace(0.2, 0.9999, 400)  # H_rms / H_m, and the Q of each
_SHARES = -(_RATIOS**2) * special.lambertw(-np.exp(-(_RATIOS**-2)) / _RATIOS**2).real


def breaker_height(depth: Array, period: float, slope: Array) -> Array:
    """Goda's height (m) at which a regular wave starts to break."""
    length = deep_length(period)
    exponent = 1.5 * np.pi * depth / length * (1 + 15 * slope ** (4 / 3))
    return 0.17 * length * -np.expm1(-exponent)


class SeaBreaking:
    """The share of an irregular sea that breaks, and f_D, renewed as the run goes on."""

    def __init__(self, basin: Basin, period: float) -> None:
        n = group_ratio(wavenumber(period, basin.depth) * basin.depth)
        self.fastest = (2 / (n * period)).astype(np.float32)
        self.highest = (2**0.5 * HIGHEST * basin.depth).astype(np.float32)  # H_m, as an Hs
        self.broken, self.rate = np.zeros((2, *basin.depth.shape), np.float32)

    def renew(self, height: NDArray, flux: NDArray, hold: bool) -> None:
        """Follow the significant heights. The other arguments matter only to a regular wave."""
        ratio = framed((height / self.highest)[INSIDE])
        self.broken = np.interp(ratio, _RATIOS, _SHARES, left=0).astype(np.float32)
        target = self.fastest * self.broken / np.clip(ratio, _RATIOS[0], 1) ** 2
        self.rate += RELAXATION * (target - self.rate)
        self.rate[self.rate < 1e-12] = 0


class Breaking:
    """Where a regular wave breaks and at what rate, renewed from the heights as the run goes on."""

    def __init__(self, basin: Basin, period: float) -> None:
        depth = basin.depth
        gradient = ndimage.gaussian_gradient_magnitude(depth, 2.0, mode="nearest")
        slope = np.clip(gradient / basin.spacing, *SLOPES)
        self.limit = breaker_height(depth, period, slope).astype(np.float32)
        self.recovery = 0.4 * self.limit
        settled = 0.8 * (0.57 + 5.3 * slope) * depth
        scale = 2.5 * slope * np.sqrt(GRAVITY / depth / (settled - self.recovery))
        self.scale = scale.astype(np.float32)
        self.fall = (self.limit * slope * basin.spacing / depth).astype(np.float32)  # over a cell
        self.onset = np.zeros(depth.shape, bool)
        self.broken = np.zeros(depth.shape, np.float32)  # the share of the waves
        self.rate = np.zeros(depth.shape, np.float32)  # f_D, 1/s

    def renew(self, height: NDArray, flux: NDArray, hold: bool) -> None:
        """Follow the heights. With `hold`, a cell where breaking has started stays one.

        Breaking lowers the very height that sets it off, so without the hold the breaker line
        would hop between neighbouring cells for ever.
        """
        height = framed(height[INSIDE])
        self.onset = (height > self.limit) | (self.onset & hold)
        excess = np.maximum(height - self.recovery, 0)
        lasting = np.minimum(excess / (0.1 * self.recovery), 1)
        arriving = _carry(self.broken, self.onset, lasting, flux)
        # Where breaking starts, only the part of the cell past the breaker line is damped.
        past = np.clip((height - self.limit) / self.fall, 0, 1)
        self.broken = framed(self.broken[INSIDE])
        target = framed((np.maximum(arriving, past) * self.scale * np.sqrt(excess))[INSIDE])
        self.rate += RELAXATION * (target - self.rate)
        self.rate[self.rate < 1e-12] = 0


@njit(cache=True, error_model="numpy")
def _carry(broken: NDArray, onset: NDArray, lasting: NDArray, flux: NDArray) -> NDArray:
    """Carry the share of broken waves downwave from the cells of `onset`, up to `lasting`.

    `broken` is renewed in place; the share that arrives in each cell already broken is returned.
    """
    rows, columns = broken.shape
    arriving = np.zeros_like(broken)
    for j in range(1, rows - 1):
        for sweep in range(2):
            for n in range(1, columns - 1):
                i = columns - 1 - n if sweep else n
                if lasting[j, i] > 0:
                    below, above = max(flux[0, j, i], 0), max(-flux[0, j + 1, i], 0)
                    left, right = max(flux[1, j, i], 0), max(-flux[1, j, i + 1], 0)
                    share = below * broken[j - 1, i] + above * broken[j + 1, i]
                    share += left * broken[j, i - 1] + right * broken[j, i + 1]
                    share /= below + above + left + right + 1e-30
                    arriving[j, i] = min(share, lasting[j, i]) if share > 1e-6 else 0
                broken[j, i] = lasting[j, i] if onset[j, i] else arriving[j, i]
    return arriving
