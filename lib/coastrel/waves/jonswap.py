"""The shape of the JONSWAP spectrum."""

import numpy as np

from coastrel.checks import Array


def jonswap_shape(ratio: Array, gamma: float) -> Array:
    """The density, unscaled, at frequencies that are `ratio` times the peak's."""
    peak = np.exp(-0.5 * ((ratio - 1) / np.where(ratio < 1, 0.07, 0.09)) ** 2)
    return ratio**-5 * np.exp(-1.25 * ratio**-4) * gamma**peak
