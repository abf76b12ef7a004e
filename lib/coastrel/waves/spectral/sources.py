"""The source terms of WAM (Komen et al. 1994), and their step in time.

The kernels work on a batch of points at once, in single precision. The points are the
last axis and the innermost loop, and only that of breaking calls exp or log, so the others compile
to vector instructions. All that they call is in this file, since numba's cache watches one file.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from coastrel.waves.spectral.bins import RATIO, Bins
from coastrel.waves.spectral.physics import LAMBDA, Tables

f32, index = np.float32, np.uint64  # unsigned: no test for a negative index, which blocks vectors
kernel = njit(cache=True, fastmath=True, error_model="numpy", nogil=True)

G, AIR_OVER_WATER = 9.81, 1.225e-3
MILES, DELTA = 1.2, 0.5  # Janssen's beta_max, and the share of whitecapping that goes as k²
QUADRUPLETS = 2.78e7  # Hasselmann et al. (1985)
BOTTOM = 0.038  # m²/s³, from JONSWAP
FULLY_GROWN = 5.6e-3  # f u*/g
FLOOR = 1e-7  # m²/Hz/rad: the seed that wind can amplify, some 2 mm of wave height in all
CALM = 1.0  # m/s: the least wind
_EMPTY = 0.01  # m²/Hz/rad, summed over the directions: too little for its cube to matter
_TAIL_POINTS = 24
_LINES = 22  # of scratch space, with one number a point


@njit(inline="always", fastmath=True)
def _exp(x: Any) -> Any:
    """exp(x) for x <= 0, good to about 1e-4: a series for x/64, squared six times."""
    y = max(x, f32(-30)) * f32(1 / 64)
    value = f32(1 / 24) + y * (f32(1 / 120) + y * f32(1 / 720))
    value = f32(1) + y * (f32(1) + y * (f32(1 / 2) + y * (f32(1 / 6) + y * value)))
    for _ in range(6):
        value *= value
    return value


@njit(inline="always", fastmath=True)
def _miles(log_mu: Any, scale: Any) -> Any:
    """Miles's parameter, from the logarithm of the dimensionless critical height."""
    z = min(log_mu, f32(0))
    return scale * _exp(z) * (z * z) * (z * z)


@kernel
def _fill(line: Any, value: Any, n: int) -> None:
    for i in range(n):  # a slice assignment would take seconds to compile
        line[i] = value


@kernel
def friction_velocity(
    speed: Any,
    stress: Any,
    ustar: Any,
    log_z0: Any,
    charnock: Any,
    n: int,
    karman: Any = 0.41,
    most_drag: Any = 1,
) -> None:
    """u* and the roughness z0, from the wind at 10 m and the waves' stress (m²/s²).

    The log profile gives z0 for any u*, and Janssen's z0 = α u*²/g / sqrt(1 - τw/u*²) then gives
    a stress that rises with u*. So bisection finds u*/U, which the most drag then bounds.
    """
    _fill(ustar, f32(0.06), n)
    step, karman, most = f32(0.02), f32(karman), f32(np.sqrt(most_drag))
    for _ in range(16):
        for i in range(n):
            square = (ustar[i] * speed[i]) ** 2
            ratio = charnock * f32(0.1 / G) * square / _exp(-karman / ustar[i])
            ustar[i] += -step if square * (f32(1) - ratio * ratio) > stress[i] else step
        step *= f32(0.5)
    for i in range(n):
        ustar[i] = min(ustar[i], most)
        log_z0[i] = f32(math.log(10)) - karman / ustar[i]
        ustar[i] *= speed[i]


@kernel
def wind_input(
    F: Any, S: Any, D: Any, medium: Any, wind: Any, stress: Any, t: Tables, work: Any, n: int
) -> None:
    """Janssen's input S, its growth rate D (1/s), and the stress that the waves take from the air.

    `medium` holds k and ln k; `wind` holds its direction's east and north parts, u* and ln z0.
    """
    east, north, ustar, log_z0 = wind[0], wind[1], wind[2], wind[3]
    age, log_kz, push = work[0], work[1], work[2]
    taken_east, taken_north, outrun = work[3], work[4], work[5]
    karman, shift = t.p.karman, t.p.age_shift
    scale, damping = f32(MILES) / karman**2, f32(2) * karman * t.p.damping
    for row in range(3, 5):
        _fill(work[row], f32(0), n)
    for f in range(F.shape[0]):
        omega = f32(2 * math.pi) * t.frequency[f]
        for i in range(n):
            age[i] = ustar[i] * medium[0, f, i] / omega + shift
            log_kz[i] = medium[1, f, i] + log_z0[i]
            # The waves' speed over the wind's at their own scale (Janssen's damping).
            outrun[i] = karman * omega / (ustar[i] * medium[0, f, i] * max(-log_kz[i], f32(1)))
            push[i] = f32(G / AIR_OVER_WATER) * t.area[f] * medium[0, f, i] / omega
        growing = 0  # points; the longest waves often outrun the wind at all of them
        for i in range(n):
            growing += log_kz[i] * age[i] < -karman
        for d in range(F.shape[1]):
            sine, cosine = t.east[d], t.north[d]
            for i in range(0 if growing else n):
                S[f, d, i] = D[f, d, i] = 0
            for i in range(n if growing else 0):
                x = age[i] * max(sine * east[i] + cosine * north[i], f32(1e-3))
                growth = _miles(log_kz[i] + karman / x, scale) * x * x
                D[f, d, i] = f32(AIR_OVER_WATER) * omega * growth
            for i in range(n if growing else 0):
                gain = D[f, d, i] * F[f, d, i]
                S[f, d, i], momentum = gain, gain * push[i]
                taken_east[i] += momentum * sine
                taken_north[i] += momentum * cosine
            for i in range(n if damping else 0):
                lead = sine * east[i] + cosine * north[i] - outrun[i]
                rate = f32(AIR_OVER_WATER) * omega * damping * lead * age[i] * age[i]
                S[f, d, i] += rate * F[f, d, i]
                D[f, d, i] += rate
    last, tail = F.shape[0] - 1, work[5]
    _fill(tail, f32(0), n)
    for d in range(F.shape[1]):
        for i in range(n):
            along = max(t.east[d] * east[i] + t.north[d] * north[i], f32(0))
            tail[i] += F[last, d, i] * along * along * along
    _tail_growth(ustar, log_z0, t, push, n)
    level = f32((2 * math.pi) ** 5 / G**2) * t.frequency[last] ** 5 / f32(F.shape[1])
    for i in range(n):
        short = level * tail[i] * push[i] * ustar[i] ** 2
        total = (taken_east[i] + short * east[i]) ** 2 + (taken_north[i] + short * north[i]) ** 2
        stress[i] = min(np.sqrt(total), f32(0.999) * ustar[i] ** 2, t.p.most_stress)


@kernel
def _tail_growth(ustar: Any, log_z0: Any, t: Tables, integral: Any, n: int) -> None:
    """∫ Miles's parameter d(ln ω) over the f⁻⁵ tail, from the last band up to k z0 = 1."""
    omega = f32(2 * math.pi * RATIO**0.5) * t.frequency[-1]
    log_k = f32(math.log(omega * omega / G))
    karman, shift, scale = t.p.karman, t.p.age_shift, f32(MILES) / t.p.karman**2
    _fill(integral, f32(0), n)
    for point in range(_TAIL_POINTS):
        share = f32((point + 0.5) / _TAIL_POINTS)
        for i in range(n):
            lowest = min(log_k + log_z0[i], f32(0))  # of ln(k z0)
            age = ustar[i] * omega / (f32(G) * _exp(f32(0.5) * share * lowest))
            log_mu = (f32(1) - share) * lowest + karman / (age + shift)
            integral[i] -= _miles(log_mu, scale) * lowest * f32(0.5 / _TAIL_POINTS)


@njit(inline="always")
def _round(d: int, count: int) -> int:
    """d modulo count, for a d less than one turn out; a division would be slower."""
    return d + count if d < 0 else d - count if d >= count else d


@kernel
def _between(F: Any, band: int, upper: Any, scale: Any, out: Any, n: int) -> None:
    """F between this band and the next: nothing below the first, and f⁻⁵ above the last."""
    last = F.shape[0] - 1
    a = f32(0) if band < 0 else scale * (f32(1) - upper) * f32(RATIO**-5) ** max(band - last, 0)
    b = f32(0) if band < -1 else scale * upper * f32(RATIO**-5) ** max(band + 1 - last, 0)
    first, second = min(max(band, 0), last), min(max(band + 1, 0), last)
    for d in range(F.shape[1]):
        for i in range(n):
            out[d, i] = a * F[first, d, i] + b * F[second, d, i]


@kernel
def _deliver(
    S: Any, band: int, upper: Any, turn: int, further: Any, right: Any, left: Any, n: int
) -> None:
    """Add an outer wave's gain, from the quadruplets that put it to their right and their left."""
    count = S.shape[1]
    for target, share in (band, f32(1) - upper), (band + 1, upper):
        if 0 <= target < S.shape[0]:
            near, far = share * (f32(1) - further), share * further
            for d in range(count):
                a, b = _round(d - turn, count), _round(d - turn - 1, count)
                c, e = _round(d + turn, count), _round(d + turn + 1, count)
                for i in range(n):
                    gain = near * (right[a, i] + left[c, i]) + far * (right[b, i] + left[e, i])
                    S[target, d, i] += gain


@kernel
def interactions(
    F: Any, S: Any, D: Any, strength: Any, t: Tables, planes: Any, n: int, first: int = 0
) -> None:
    """Add the discrete interaction approximation to S, and its dS/dF to D.

    Two waves of one bin trade with one of 1.25 and one of 0.75 times their frequency, which lie
    to opposite sides; each quadruplet has a mirror image. `strength` is 1 in deep water.
    The bands below the `first` are taken to be empty.
    """
    bands, count = F.shape[0], F.shape[1]
    high, low = planes[0], planes[1]
    up, down, p, m = t.offsets[0, 0], t.offsets[0, 1], t.offsets[1, 0], t.offsets[1, 1]
    far_p, far_m = t.shares[1, 0], t.shares[1, 1]
    near_p, near_m = f32(1) - far_p, f32(1) - far_m
    for c in range(first, bands - down):
        _between(F, c + up, t.shares[0, 0], f32((1 + LAMBDA) ** -4), high, n)
        _between(F, c + down, t.shares[0, 1], f32((1 - LAMBDA) ** -4), low, n)
        band = min(c, bands - 1)
        fall = f32(RATIO**-5) ** (c - band)
        coupling = f32(QUADRUPLETS / G**4 * (t.frequency[0] * RATIO**c) ** 11)
        inside = f32(2 if c < bands else 0)
        for mirror in range(2):
            side, trade = 1 - 2 * mirror, planes[2 + mirror]
            for d in range(count):
                a, b = _round(d + side * p, count), _round(d + side * (p + 1), count)
                e, h = _round(d - side * m, count), _round(d - side * (m + 1), count)
                for i in range(n):
                    centre, factor = fall * F[band, d, i], coupling * strength[i]
                    plus = near_p * high[a, i] + far_p * high[b, i]
                    minus = near_m * low[e, i] + far_m * low[h, i]
                    pair, cross = centre * (plus + minus), f32(2) * plus * minus
                    trade[d, i] = factor * centre * (pair - cross)
                    D[band, d, i] -= inside * factor * (f32(2) * pair - cross)
        for d in range(count):
            for i in range(n):
                S[band, d, i] -= inside * (planes[2, d, i] + planes[3, d, i])
        _deliver(S, c + up, t.shares[0, 0], p, far_p, planes[2], planes[3], n)
        _deliver(S, c + down, t.shares[0, 1], m, far_m, planes[3], planes[2], n)


@kernel
def _means(F: Any, k: Any, t: Tables, means: Any, density: Any, n: int) -> int:
    """The energy, the mean frequency 1/<1/f>, and whitecapping's mean frequency and wave number.
    Returns the first band that is not empty at every point."""
    first = F.shape[0]
    for row in range(4):
        _fill(means[row], f32(1e-12), n)
    for f in range(F.shape[0]):
        _fill(density, f32(0), n)
        for d in range(F.shape[1]):
            for i in range(n):
                density[i] += F[f, d, i]
        if f < first and density[:n].max() > _EMPTY:
            first = f
        for i in range(n):
            means[0, i] += t.energy[f] * density[i]
            means[1, i] += t.period[f] * density[i]
        for i in range(n):
            root = np.sqrt(k[f, i]) / t.frequency[f]
            means[2, i] += t.powered[f] * density[i]
            means[3, i] += t.powered[f] * density[i] * (root if t.p.power > 0 else f32(1) / root)
    for i in range(n):
        energy, frequency, root = means[0, i], means[2, i] / means[0, i], means[3, i] / means[0, i]
        means[1, i] = energy / means[1, i]
        means[2, i] = frequency if t.p.power > 0 else f32(1) / frequency
        means[3, i] = root * root if t.p.power > 0 else f32(1) / (root * root)
    return first


@kernel
def _wind_sea(F: Any, D: Any, t: Tables, frequency: Any, work: Any, n: int) -> None:
    """Raise the mean `frequency` to that of the waves which the wind makes grow."""
    energy, period, density = work[0], work[1], work[2]
    _fill(energy, f32(0), n)
    _fill(period, f32(1e-12), n)
    for f in range(F.shape[0]):
        _fill(density, f32(0), n)
        for d in range(F.shape[1]):
            for i in range(n):
                density[i] += F[f, d, i] * f32(D[f, d, i] > 0)
        for i in range(n):
            energy[i] += t.energy[f] * density[i]
            period[i] += t.period[f] * density[i]
    for i in range(n):
        frequency[i] = max(frequency[i], energy[i] / period[i])


@kernel
def breaking(means: Any, depth: Any, breaker: Any, dt: Any, kept: Any, n: int) -> None:
    """The share of the energy that Battjes and Janssen's (1978) breaking leaves after dt seconds.

    Its rate is 2 f Q/b, with b = (H_rms/H_max)² and the share Q of breaking waves given by
    1 - Q = -b ln Q. The step is implicit, since the rate can be a hundred times 1/dt.
    """
    for i in range(n):
        before = f32(8) * means[0, i] / (breaker * depth[i]) ** 2
        kept[i] = f32(1)
        if depth[i] > 0 and breaker > 0 and before > f32(0.05):
            low, high = -30.0, 0.0  # of ln Q
            for _ in range(30):
                log_q = (low + high) / 2
                after = math.expm1(log_q) / log_q
                if after + 2 * means[1, i] * dt * math.exp(log_q) > before:
                    high = log_q
                else:
                    low = log_q
            kept[i] = min(after / before, 1)


@kernel
def _advance(
    F: Any,
    S: Any,
    D: Any,
    medium: Any,
    means: Any,
    ustar: Any,
    kept: Any,
    dt: Any,
    t: Tables,
    work: Any,
    below: Any,
    n: int,
) -> None:
    """Add dissipation, step F semi-implicitly within the limiter, and add the diagnostic tail."""
    cut, decay, limit = work[0], work[1], work[2]
    for i in range(n):
        grown = t.p.tail_from * f32(G / (2 * math.pi * 28)) / ustar[i]
        cut[i] = min(max(f32(2.5) * means[1, i], grown), t.frequency[-1])
    for f in range(F.shape[0]):
        frequency = t.frequency[f]
        for i in range(n):
            x, steepness = medium[0, f, i] / means[3, i], means[0, i] * means[3, i] ** 2
            whitecaps = f32(2 * math.pi) * t.p.whitecaps * means[2, i] * steepness * steepness
            decay[i] = whitecaps * x * (f32(1 - DELTA) + f32(DELTA) * x) + medium[2, f, i]
            least = max(ustar[i], f32(G * FULLY_GROWN) / frequency)
            pace = means[1, i] if t.p.wind_sea else cut[i]
            limit[i] = t.p.limiter * f32(G) * dt / frequency**4 * least * pace
        for d in range(F.shape[1]):
            for i in range(n):
                change = dt * (S[f, d, i] - decay[i] * F[f, d, i])
                change /= max(f32(1) - dt * (D[f, d, i] - decay[i]), f32(1))
                value = kept[i] * (F[f, d, i] + min(max(change, -limit[i]), limit[i]))
                value = below[d, i] * f32(RATIO**-5) if frequency > cut[i] else value
                F[f, d, i] = below[d, i] = max(value, f32(FLOOR))


def scratch(bins: Bins, widest: int) -> Any:
    """One thread's space for `source_step`, for batches of up to `widest` points."""
    width = 16 * (widest // 32 * 2 + 3)  # an odd number of cache lines
    lines = 3 * bins.frequencies * (bins.directions + 1) + 4 * bins.directions + _LINES
    space = np.empty(lines * width + 16, f32)
    start = -space.ctypes.data // 4 % 16  # on a cache line
    return space[start : start + lines * width].reshape(lines, width)


@kernel
def source_step(
    spectra: Any, medium: Any, surface: Any, runs: Any, starts: Any, dt: Any, t: Tables, space: Any
) -> None:
    """Advance `spectra` (rows, frequencies, directions, columns) in place by dt seconds.

    `medium` (rows, 3, frequencies, columns) holds k, ln k and the bottom's decay rate. `surface`
    (5, rows, columns) holds the depth, the east and north wind, the waves' stress and u*; the
    last two are renewed. `layout.py` explains the runs, and the batches that begin at `starts`.
    """
    bands, count, width = spectra.shape[1], spectra.shape[2], space.shape[1]
    cubes = space[: 3 * bands * count].reshape(3, bands, count, width)
    F, S, D, rest = cubes[0], cubes[1], cubes[2], space[3 * bands * count :]
    local = rest[: 3 * bands].reshape(3, bands, width)
    planes, lines = rest[3 * bands : -_LINES].reshape(4, count, width), rest[-_LINES:]
    work, wind, means, state = lines[:6], lines[6:10], lines[10:14], lines[14:19]
    speed, strength, kept = lines[19], lines[20], lines[21]
    for b in range(len(starts) - 1):
        batch = runs[starts[b] : starts[b + 1]]
        n = batch[-1, 3] + batch[-1, 2]
        _gather(batch, spectra, medium, surface, F, local, state)
        first = _means(F, local[0], t, means, work[0], n)
        for i in range(n):
            size = np.sqrt(state[1, i] ** 2 + state[2, i] ** 2 + f32(1e-12))
            wind[0, i], wind[1, i] = state[1, i] / size, state[2, i] / size
            speed[i] = max(size, f32(CALM))
        for i in range(n):
            x = max(f32(0.75) * means[3, i] * state[0, i], f32(0.5))
            strength[i] = f32(1) + f32(5.5) / x * (f32(1) - f32(5 / 6) * x) * _exp(f32(-1.25) * x)
        friction_velocity(
            speed, state[3], wind[2], wind[3], t.p.charnock, n, t.p.karman, t.p.most_drag
        )
        breaking(means, state[0], t.p.breaker, dt, kept, n)
        wind_input(F, S, D, local, wind, state[3], t, work, n)
        if t.p.wind_sea:
            _wind_sea(F, D, t, means[1], work, n)
        interactions(F, S, D, strength, t, planes, n, first)
        _advance(F, S, D, local, means, wind[2], kept, dt, t, work, planes[0], n)
        _scatter(batch, spectra, surface, F, state, wind[2])


@kernel
def _gather(
    batch: Any, spectra: Any, medium: Any, surface: Any, F: Any, local: Any, state: Any
) -> None:
    for run in batch:
        j, first, n, lane = run[0], index(run[1]), run[2], index(run[3])
        for kind in range(4):
            for i in range(n):
                state[kind, lane + index(i)] = surface[kind, j, first + index(i)]
        for f in range(F.shape[0]):
            for kind in range(3):
                for i in range(n):
                    local[kind, f, lane + index(i)] = medium[j, kind, f, first + index(i)]
            for d in range(F.shape[1]):
                for i in range(n):
                    F[f, d, lane + index(i)] = spectra[j, f, d, first + index(i)]


@kernel
def _scatter(batch: Any, spectra: Any, surface: Any, F: Any, state: Any, ustar: Any) -> None:
    for run in batch:
        j, first, n, lane = run[0], index(run[1]), run[2], index(run[3])
        for i in range(n):
            surface[3, j, first + index(i)] = state[3, lane + index(i)]
            surface[4, j, first + index(i)] = ustar[lane + index(i)]
        for f in range(F.shape[0]):
            for d in range(F.shape[1]):
                for i in range(n):
                    sea = f32(state[0, lane + index(i)] > 0)  # land stays empty
                    spectra[j, f, d, first + index(i)] = F[f, d, lane + index(i)] * sea
