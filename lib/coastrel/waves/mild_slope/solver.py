"""The run from still water to a steady state."""

import numpy as np
from numba import get_num_threads, set_num_threads
from numpy.typing import NDArray

from coastrel.checks import Array
from coastrel.waves.mild_slope import kernels
from coastrel.waves.mild_slope.basin import INSIDE, Basin, framed, sponge
from coastrel.waves.mild_slope.breaking import Breaking, SeaBreaking
from coastrel.waves.mild_slope.generation import Generator
from coastrel.waves.mild_slope.medium import Medium

BYTES_PER_CELL, BYTES_PER_CELL_AND_COMPONENT = 200, 90
LARGE = 250_000  # cells, from which threads pay for a single wave


class Solver:
    """All components, advanced together in rounds of about the longest period.

    Eqs. 3-5 hold for one frequency, so each component has its own surface and its own time step.
    Between rounds they meet: their combined height sets the breaking and the wave speed.
    """

    def __init__(
        self,
        basin: Basin,
        height: Array,
        period: Array,
        angle: Array,
        *,
        irregular: bool,
        breaking: bool,
        amplitude_dispersion: bool,
    ) -> None:
        self.basin, self.period = basin, period
        self.incident = float(np.sqrt(np.sum(height**2)))
        self.share = (height / self.incident) ** 2  # of the energy
        self.mean_period = float(self.share @ period)
        self.medium = medium = Medium(basin, period, angle, amplitude_dispersion)
        self.periods = np.rint(medium.steps.max() / medium.steps).astype(np.int64)  # in a round
        self.rounds = 0
        shape = basin.depth.shape

        self.to_amplitude = 8**-0.5 if irregular else 0.5  # the rms amplitude, from Hs or from H
        self.amplitude = None
        if amplitude_dispersion:
            self.amplitude = np.full(shape, self.to_amplitude * self.incident)
            self._disperse()
        kind = SeaBreaking if irregular else Breaking
        self.breaking = kind(basin, self.mean_period) if breaking else None
        self.generator = Generator(medium, angle)

        self.strength = np.zeros((period.size, 2, self.generator.cells.shape[1]), complex)
        self.state = np.zeros((period.size, 4, *shape), np.float32)
        self.wave = np.zeros((period.size, 2, *shape), np.float32)
        self.factors = np.zeros((period.size, 5, *shape), np.float32)
        damping = (medium.sponge_scale * np.tan(np.pi / medium.steps))[:, None]
        down, across = (1 / (1 + damping * sponge(cells, faces=False)) for cells in shape)
        self.sponges = down.astype(np.float32), across.astype(np.float32)
        self.height: NDArray = np.zeros(shape, np.float32)
        self.flux: NDArray = np.zeros((2, *shape), np.float32)

        # The rounds until the slowest component has come up to height all over the grid.
        wet = basin.wet[INSIDE]
        inward = (medium.phase[INSIDE] * wet).sum(axis=1).max(axis=1) / (2 * np.pi)
        sideways = self.generator.delay[:, : wet.shape[1]].max(axis=1)
        self.crossing = int(np.max((inward + sideways + kernels.RAMP) / self.periods)) + 1

    def run_round(self) -> None:
        """Advance every component, and renew what depends on their combined height."""
        threads = get_num_threads()
        if self.period.size == 1 and self.height.size < LARGE:
            set_num_threads(1)  # threads would only wait for each other
        try:
            self._run_round()
        finally:
            set_num_threads(threads)

    def _run_round(self) -> None:
        medium, generator, breaking = self.medium, self.generator, self.breaking
        if self.rounds == 0 or breaking or self.amplitude is not None:
            rate = breaking.rate if breaking else np.zeros_like(self.height)
            self.strength[:, 0], self.strength[:, 1] = (
                self.strength[:, 1],
                generator.strengths(rate),
            )
            coefficients = medium.mass, medium.conductance, medium.loss, medium.breaking_scale
            kernels.set_factors(self.factors, medium.steps, self.basin.wet, *coefficients, rate)
        else:
            self.strength[:, 0] = self.strength[:, 1]
        sources = generator.cells, self.strength, generator.delay
        by_rows = self.period.size == 1 and self.height.size >= LARGE
        advance = kernels.advance_by_rows if by_rows else kernels.advance
        timing = medium.steps, self.periods, self.rounds
        advance(self.state, self.wave, self.factors, self.sponges, sources, *timing)
        self.rounds += 1

        total = kernels.combine(self.wave, medium.conductance, self.share, self.period)
        if not np.isfinite(total[0]).all():
            raise FloatingPointError(
                "The mild-slope run became unstable. Look for spikes in the depths, and try it "
                "without amplitude dispersion."
            )
        self.height, self.flux = self.incident * np.sqrt(total[0]), total[1:]
        if breaking:
            breaking.renew(self.height, self.flux, hold=self.rounds > self.crossing)
        if self.amplitude is not None and self.rounds % 2 == 0:
            self.amplitude += 0.5 * (
                self.to_amplitude * framed(self.height[INSIDE]) - self.amplitude
            )
            self._disperse()

    def heading(self) -> Array:
        """The direction of the net flux of energy, in radians like the angles that were given.

        The grid's flux along an axis goes as sin(kΔx) in place of kΔx, which is undone here.
        """
        inward, sideways = (self.flux[axis] + np.roll(self.flux[axis], -1, axis) for axis in (0, 1))
        phase = np.einsum("c,cji->ji", self.share, self.medium.phase) / np.pi
        angle = np.arctan2(sideways, inward)
        for _ in range(6):
            shrink = np.sinc(phase * np.sin(angle)) / np.sinc(phase * np.cos(angle))
            angle = np.arctan2(sideways, inward * shrink)
        return angle

    def _disperse(self) -> None:
        for c in range(self.period.size):
            self.medium.fill(c, self.amplitude)
