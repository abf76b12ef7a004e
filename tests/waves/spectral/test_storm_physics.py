"""What the default physics adds to Cycle 4: the drag's cap, the swell's damping, and breaking."""

import numpy as np
import pytest
from scipy import integrate, optimize

from coastrel.waves.spectral import Bins, Sea, sources
from coastrel.waves.spectral.verification import ocean

BINS = Bins()


def point(depth=4000.0, physics="typhoon"):
    return Sea(ocean(np.arange(3.0), np.arange(3.0), depth), physics=physics)


def after(sea, hours, wind, dt=900):
    sea.blow(0, wind)
    for _ in range(round(3600 * hours / dt)):
        sea.grow(dt)
    return sea.parameters()["hs"][1, 1]


@pytest.mark.parametrize(("wind", "least"), [(10, 0.001), (35, 0.00249), (60, 0.00249)])
def test_the_drag_levels_off(wind, least):
    after(sea := point(), 6, wind)
    assert least < (sea.friction_velocity[1, 1] / wind) ** 2 < 0.00251


def test_a_storm_grows_a_sea_alike_in_long_and_short_steps():
    long, short = point(), point()
    for sea in long, short:
        sea.fill(BINS.jonswap(1.78, 5.21, 180))
    assert after(long, 6, 40, dt=900) == pytest.approx(after(short, 6, 40, dt=100), rel=0.03)


@pytest.mark.parametrize("wind", [-10, 10])
def test_the_wind_damps_swell_that_opposes_or_outruns_it_at_janssens_rate(wind):
    sea = point()
    sea.spectra[1, 6, 0, 1] = 1
    after(sea, 0.5, wind)
    omega, ustar = 2 * np.pi * BINS.frequency[6], sea.friction_velocity[1, 1]
    speed, z0 = 9.81 / omega, 10 * np.exp(-0.4 * abs(wind) / ustar)
    felt = ustar / 0.4 * np.log(speed / omega / z0)  # the wind at the height 1/k
    lead = np.sign(wind) * np.cos(BINS.heading[0]) - speed / felt
    rate = 1.225e-3 * omega * 0.8 * (ustar / speed + 0.008) ** 2 * lead
    assert np.log(sea.spectra[1, 6, 0, 1]) == pytest.approx(1800 * rate, rel=0.03)


@pytest.mark.parametrize("hs", [2.0, 4.0, 5.5])
def test_breaking_follows_battjes_and_janssens_equation(hs):
    depth, frequency = 5.0, 0.1
    highest = 0.8 * depth

    def loss(_, energy):
        b = 8 * energy[0] / highest**2
        share = optimize.brentq(lambda q: 1 - q + b * np.log(q), 1e-30, b)
        return -share * frequency * highest**2 / 4

    exact = integrate.solve_ivp(loss, (0, 20), [hs**2 / 16], rtol=1e-8).y[0, -1]
    means, kept = np.float32([[hs**2 / 16], [frequency]]), np.ones(1, np.float32)
    for _ in range(400):
        sources.breaking(means, np.float32([depth]), np.float32(0.8), np.float32(0.05), kept, 1)
        means[0] *= kept
    assert hs**2 / 16 - means[0, 0] == pytest.approx(hs**2 / 16 - exact, rel=0.02)


def test_the_depth_limits_a_swell_that_cycle_4_leaves_higher_than_the_water():
    heights = {}
    for physics in ("typhoon", "cycle4"):
        sea = point(8.0, physics)
        sea.fill(BINS.jonswap(9, 16, 180))
        heights[physics] = after(sea, 1 / 60, 5, dt=60)
    assert heights["typhoon"] < 0.75 * 8 < heights["cycle4"]
