"""The compiled loops: leapfrog steps of Eqs. 3-5 on a staggered grid, and the sums over components.

The surface is carried with its part due to flow along the rows. The sponges damp the two parts
separately, which makes them perfectly matched layers that absorb at any angle. No sum is split
between threads, so results do not depend on their number.
"""

from typing import Any

import numpy as np
from numba import njit, prange
from numpy.typing import NDArray

RAMP = 6.0  # periods over which a source starts
BLOCK = 32  # rows that a thread sums at a time
HALF, ONE = np.float32(0.5), np.float32(1)
FLOOR = np.float32(1e-20)  # keeps still water out of the denormal numbers, which are slow

# The planes of a component's state, and of the factors of its time step.
SURFACE, PART, FLUX_Y, FLUX_X = range(4)
KEEP_Y, KEEP_X, GAIN_Y, GAIN_X, FILL = range(5)


@njit(cache=True, parallel=True, error_model="numpy")
def set_factors(
    factors: NDArray,
    steps: NDArray,
    wet: NDArray,
    mass: NDArray,
    conductance: NDArray,
    loss: NDArray,
    scale: NDArray,
    rate: NDArray,
) -> None:
    """Turn the coefficients and the breaking rate into the factors of one time step."""
    for c in prange(steps.size):
        _factors(factors[c], steps[c], wet, mass[c], conductance[c], loss[c], scale[c], rate)


@njit(cache=True, error_model="numpy")
def _factors(
    factors: NDArray,
    steps: int,
    wet: NDArray,
    mass: NDArray,
    conductance: NDArray,
    loss: NDArray,
    scale: NDArray,
    rate: NDArray,
) -> None:
    step, tangent = np.float32(2 * np.sin(np.pi / steps)), np.float32(np.tan(np.pi / steps))
    rows, columns = wet.shape
    for j in range(rows):
        for axis in range(2):
            before = max(j - 1 + axis, 0)
            keep, gain = factors[KEEP_Y + axis, j, axis:], factors[GAIN_Y + axis, j, axis:]
            own, passing = loss[axis, j, axis:], conductance[axis, j, axis:]
            scale_a, rate_a = scale[j, axis:], rate[j, axis:]
            scale_b, rate_b = scale[before], rate[before]
            for i in range(columns - axis):
                breaking = HALF * (scale_a[i] * rate_a[i] + scale_b[i] * rate_b[i])
                damped = ONE / (ONE + tangent * (own[i] + breaking))
                keep[i] = damped + damped - ONE
                gain[i] = step * passing[i] * damped
        for i in range(columns):
            factors[FILL, j, i] = step / mass[j, i] * np.float32(wet[j, i])


@njit(cache=True)
def _signed(index: int) -> Any:
    """A parallel loop counts unsigned, and one less than an unsigned number is a float."""
    return np.int64(index)


@njit(cache=True, inline="always")
def _move_water(state: NDArray, factors: NDArray, j: int) -> None:
    """Eqs. 3 and 4 on the faces below and within row j."""
    columns = state.shape[2]
    for i in range(columns):
        slope = state[SURFACE, j, i] - state[SURFACE, j - 1, i]
        state[FLUX_Y, j, i] = (
            factors[KEEP_Y, j, i] * state[FLUX_Y, j, i] - factors[GAIN_Y, j, i] * slope
        )
    for i in range(columns - 1):
        slope = state[SURFACE, j, i + 1] - state[SURFACE, j, i]
        state[FLUX_X, j, i + 1] = (
            factors[KEEP_X, j, i + 1] * state[FLUX_X, j, i + 1] - factors[GAIN_X, j, i + 1] * slope
        )


@njit(cache=True, inline="always")
def _move_surface(state: NDArray, factors: NDArray, down: NDArray, across: NDArray, j: int) -> None:
    """Eq. 5 in row j. `down` and `across` hold 1 / (1 + σΔt/2) of the sponges."""
    damped = down[j]
    for i in range(state.shape[2] - 1):
        fill, part = factors[FILL, j, i], state[PART, j, i]
        rest = state[SURFACE, j, i] - part
        outflow_x = state[FLUX_X, j, i + 1] - state[FLUX_X, j, i] + FLOOR
        outflow_y = state[FLUX_Y, j + 1, i] - state[FLUX_Y, j, i]
        part = across[i] * (part + part - fill * outflow_x) - part
        rest = damped * (rest + rest - fill * outflow_y) - rest
        state[PART, j, i] = part
        state[SURFACE, j, i] = part + rest


@njit(cache=True)
def _generate(
    state: NDArray,
    fill: NDArray,
    cells: NDArray,
    strength: NDArray,
    delay: NDArray,
    time: float,
    blend: float,
) -> None:
    """Add what the sources give in the step around `time`, in periods.

    They `blend` from the last round's strength to this round's, since a jump would ring.
    """
    turning = 1j * np.exp(-2j * np.pi * time)
    for s in range(delay.size):
        j, i = cells[0, s], cells[1, s]
        x = min(max((time - delay[s]) * (1 / RAMP), 0.0), 1.0)
        now = strength[0, s] + blend * (strength[1, s] - strength[0, s])
        rise = x * x * x * (10 + x * (6 * x - 15)) * fill[j, i] * (now * turning).real
        state[SURFACE, j, i] += rise
        state[PART, j, i] += rise


@njit(cache=True)
def _sample(wave: NDArray, surface: NDArray, left: int, steps: int) -> None:
    """Add to the Fourier sum over the last period, with `left` steps still to go."""
    if left < steps:
        phase = -2 * np.pi * left / steps
        cosine, sine = np.float32(2 / steps * np.cos(phase)), np.float32(2 / steps * np.sin(phase))
        kept = np.float32(left < steps - 1)
        real, imag, now = wave[0].ravel(), wave[1].ravel(), surface.ravel()
        for i in range(now.size):
            real[i] = kept * real[i] + cosine * now[i]
            imag[i] = kept * imag[i] + sine * now[i]


@njit(cache=True)
def _sweep(state: NDArray, factors: NDArray, down: NDArray, across: NDArray) -> None:
    """One step in one pass, so that each row is used while it is in the cache."""
    _move_water(state, factors, 0)
    for j in range(state.shape[1] - 1):
        _move_water(state, factors, j + 1)
        _move_surface(state, factors, down, across, j)


@njit(cache=True, parallel=True)
def advance(
    state: NDArray,
    wave: NDArray,
    factors: NDArray,
    sponges: tuple[NDArray, NDArray],
    sources: tuple[NDArray, NDArray, NDArray],
    steps: NDArray,
    periods: NDArray,
    done: int,
) -> None:
    """Run each component for its `periods`, after `done` such rounds: a component to a thread.

    `wave` receives the real and imaginary amplitude of the surface.
    """
    (down, across), (cells, strength, delay) = sponges, sources
    for c in prange(steps.size):
        total = steps[c] * periods[c]
        for step in range(total):
            _sweep(state[c], factors[c], down[c], across[c])
            time = done * periods[c] + (step + 0.5) / steps[c]
            _generate(state[c], factors[c, FILL], cells, strength[c], delay[c], time, step / total)
            _sample(wave[c], state[c, SURFACE], total - 1 - step, steps[c])


@njit(cache=True, parallel=True)
def advance_by_rows(
    state: NDArray,
    wave: NDArray,
    factors: NDArray,
    sponges: tuple[NDArray, NDArray],
    sources: tuple[NDArray, NDArray, NDArray],
    steps: NDArray,
    periods: NDArray,
    done: int,
) -> None:
    """As `advance`, with the rows shared between threads: for one wave on a large grid."""
    (down, across), (cells, strength, delay) = sponges, sources
    for c in range(steps.size):
        own, own_factors, own_down, own_across = state[c], factors[c], down[c], across[c]
        total = steps[c] * periods[c]
        for step in range(total):
            for j in prange(own.shape[1]):
                _move_water(own, own_factors, _signed(j))
            for j in prange(own.shape[1] - 1):
                _move_surface(own, own_factors, own_down, own_across, _signed(j))
            time = done * periods[c] + (step + 0.5) / steps[c]
            _generate(own, own_factors[FILL], cells, strength[c], delay[c], time, step / total)
            _sample(wave[c], own[SURFACE], total - 1 - step, steps[c])


@njit(cache=True)
def _add_row(
    total: NDArray, real: NDArray, imag: NDArray, conductance: NDArray, weights: tuple, j: int
) -> None:
    columns = real.shape[1]
    for i in range(columns):
        total[0, j, i] += weights[0] * (real[j, i] * real[j, i] + imag[j, i] * imag[j, i])
    for i in range(columns):
        lag = real[j - 1, i] * imag[j, i] - imag[j - 1, i] * real[j, i]
        total[1, j, i] += weights[1] * conductance[0, j, i] * lag
    for i in range(columns - 1):
        lag = real[j, i] * imag[j, i + 1] - imag[j, i] * real[j, i + 1]
        total[2, j, i + 1] += weights[1] * conductance[1, j, i + 1] * lag


@njit(cache=True, parallel=True)
def combine(wave: NDArray, conductance: NDArray, energy: NDArray, period: NDArray) -> NDArray:
    """The sum of the squared heights, and the energy flux through the faces of each axis."""
    rows, columns = wave.shape[2:]
    total = np.zeros((3, rows, columns), np.float32)
    for block in prange((rows + BLOCK - 1) // BLOCK):
        first = _signed(block) * BLOCK
        for c in range(energy.size):
            weights = np.float32(energy[c]), np.float32(energy[c] / period[c])
            for j in range(max(first, 1), min(first + BLOCK, rows)):
                _add_row(total, wave[c, 0], wave[c, 1], conductance[c], weights, j)
    return total
