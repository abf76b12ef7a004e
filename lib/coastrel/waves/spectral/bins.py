"""The frequencies and directions of a spectrum, and the wave parameters that it gives.

Inside the model a spectrum is F(frequency, direction) in m²/Hz/rad, and a direction is the one
that waves go *to*. Results turn both into the usual per degree and "coming from".
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from coastrel.checks import Array, between, count, positive
from coastrel.waves.jonswap import jonswap_shape

RATIO = 1.1  # of neighbouring frequencies; the interaction approximation is tuned for it


@dataclass(frozen=True)
class Bins:
    """WAM's usual frequencies, from `lowest` Hz upward by 10%, and evenly spaced directions."""

    frequencies: int = 25
    directions: int = 24
    lowest: float = 0.04177248

    def __post_init__(self) -> None:
        for name, least in ("frequencies", 15), ("directions", 12):
            object.__setattr__(self, name, count(name, getattr(self, name), least))
        between("The lowest frequency (Hz)", self.lowest, 0.02, 0.1)
        between("The highest frequency (Hz)", self.frequency[-1], 0.25, 2)

    @cached_property
    def frequency(self) -> Array:
        """In Hz."""
        return self.lowest * RATIO ** np.arange(self.frequencies)

    @cached_property
    def heading(self) -> Array:
        """Where the waves go, in radians clockwise from north. None runs along a meridian."""
        return (np.arange(self.directions) + 0.5) * self.sector

    @property
    def sector(self) -> float:
        """The width of a direction, in radians."""
        return 2 * np.pi / self.directions

    @cached_property
    def area(self) -> Array:
        """Each frequency's band times a sector: the weight of a bin in an integral."""
        return self.frequency * (RATIO**0.5 - RATIO**-0.5) * self.sector

    def weights(self, power: float) -> Array:
        """`area` times frequency^power, with an f⁻⁵ tail added to the last band."""
        f = self.frequency
        weights = self.area * f**power
        weights[-1] += self.sector * f[-1] ** (power + 1) * RATIO ** (power / 2 - 2) / (4 - power)
        return weights

    def jonswap(self, hs: float, period: float, direction: float, gamma: float = 3.3) -> Array:
        """A sea of this height (m) and peak period (s), spread as cos² about `direction`, which
        it comes from (degrees)."""
        f = self.frequency * positive("period", period)
        spread = np.maximum(-np.cos(self.heading - np.radians(direction)), 0) ** 2
        shape = np.outer(jonswap_shape(f, gamma), spread)
        return shape * (positive("hs", hs) / 4) ** 2 / (self.weights(0) @ shape).sum()

    def parameters(self, spectra: NDArray) -> dict[str, Array]:
        """hs, tp, tm and direction of spectra shaped (..., frequencies, directions, points)."""
        plain, first = (self.weights(power).astype(spectra.dtype) for power in (0, 1))
        density = np.maximum(spectra.sum(axis=-2), 1e-30)
        by_direction = np.einsum("f,...fdp->...dp", plain, spectra)
        east, north = np.sin(self.heading) @ by_direction, np.cos(self.heading) @ by_direction
        energy = plain @ density
        # The peak is the top of the parabola through the highest band and its neighbours.
        top = np.clip(density.argmax(axis=-2), 1, self.frequencies - 2)
        below, at, above = (
            np.take_along_axis(density, top[..., None, :] + i, -2)[..., 0, :] for i in (-1, 0, 1)
        )
        shift = (above - below) / np.maximum(2 * (2 * at - above - below), 1e-30)
        return {
            "hs": 4 * np.sqrt(energy, dtype=float),
            "tp": 1 / (self.lowest * RATIO ** (top + np.clip(shift, -1, 1))),
            "tm": energy / (first @ density),
            "direction": np.degrees(np.arctan2(-east, -north)) % 360,
        }
