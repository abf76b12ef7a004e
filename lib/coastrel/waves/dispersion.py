"""The dispersion relation of linear waves."""

import numpy as np
from numpy.typing import ArrayLike

from coastrel.checks import Array, positive

GRAVITY = 9.81  # m/s²
EARTH_RADIUS = 6_371_000.0  # m


def deep_length(period: ArrayLike) -> Array:
    """The wavelength in deep water, g T²/2π."""
    return GRAVITY * np.square(period) / (2 * np.pi)


def wavenumber(period: ArrayLike, depth: ArrayLike) -> Array:
    """The k (rad/m) with ω² = g k tanh(k h), for a period in s and a depth h in m."""
    depth = positive("The water depth", depth)
    deep = (2 * np.pi / positive("The wave period", period)) ** 2 * depth / GRAVITY
    kh = deep / np.sqrt(np.tanh(deep))  # Eckart's approximation, within 5%
    for _ in range(4):  # Newton's method
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - deep) / (tanh + kh * (1 - tanh**2))
    return kh / depth


def group_ratio(kh: Array) -> Array:
    """n, the group speed over the wave speed."""
    doubled = np.minimum(2 * kh, 50)
    return 0.5 + 0.5 * doubled / np.sinh(doubled)
