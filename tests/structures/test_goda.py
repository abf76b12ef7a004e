"""The example is that of Goda (2000), page 140, with the figures that the tests of Sander
Winkel's `breakwater` package list for it. They use Takahashi's impulsive coefficient, 0.322, for
Goda's α2 of about 0.32, so the horizontal pressures are held to 0.5%."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from coastrel.structures.goda import goda_load, heel_pressure

EXAMPLE = dict(hmax=8.05, period=11.4, depth=10.1, base_depth=7.1, berm_depth=5.6, crest=3.4)
EXAMPLE |= dict(width=15, angle=15, seaward_depth=10.1 + 5 * 5.796 / 100, water_weight=1.03 * 9.81)
pytestmark = pytest.mark.filterwarnings("ignore:The mound is high")


def test_godas_worked_example():
    load = goda_load(**EXAMPLE)
    assert_allclose([load.p1, load.p3, load.p4], [97.645, 87.212, 69.674], rtol=0.005)
    assert_allclose([load.pu, load.force_arm], [65.739, 5.155], atol=0.001)
    net = (345.4477 - 1.03 * 7.1 * 15) * 9.81  # the mass that gives safety factors of 1.16 and 2.56
    sliding = 0.6 * (net - load.uplift) / load.force
    turning = (net * 7.5 - load.uplift * load.uplift_arm) / (load.force * load.force_arm)
    assert_allclose([sliding, turning], [1.16, 2.56], atol=0.015)


@pytest.mark.parametrize("crest", [0, 3.4, 30])
def test_force_and_arm_integrate_the_pressure(crest):
    load = goda_load(**EXAMPLE | {"crest": crest, "angle": 0})
    z = np.linspace(-7.1, crest, 20_001)
    pressure = np.interp(z, [-7.1, 0, 1.5 * 8.05], [load.p3, load.p1, 0])
    assert_allclose(load.force, np.trapezoid(pressure, z), rtol=1e-6)
    assert_allclose(load.force * load.force_arm, np.trapezoid(pressure * (z + 7.1), z), rtol=1e-6)


def test_blocks_reduce_the_standing_wave_and_remove_the_breaking_term():
    wall = dict(hmax=np.array([2, 4.5, 8]), period=10, depth=10, base_depth=10, crest=20, width=15)
    bare, covered = goda_load(**wall), goda_load(**wall, berm_depth=5, blocks=True)
    assert_allclose(covered.p1 / bare.p1, [1, 0.9, 0.8])
    assert_allclose(covered.uplift / bare.uplift, [1, 0.9, 0.8])


@pytest.mark.parametrize(
    "bad", [{"hmax": -1}, {"base_depth": 11}, {"berm_depth": 8}, {"angle": 120}]
)
def test_bad_input(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} is"):
        goda_load(**EXAMPLE | bad)


def test_a_high_mound_gets_its_impulsive_pressure_or_a_warning(recwarn):
    """The forces are those of the `breakwater` package, with and without the impulsive term."""
    wall = dict(hmax=11.25, period=12, depth=15, seaward_depth=15.3125, base_depth=6, crest=8)
    wall |= dict(width=20, water_weight=1.03 * 9.81)
    assert_allclose(goda_load(**wall, berm_depth=4.5, berm_width=10).force, 3777, rtol=1e-3)
    goda_load(**wall | {"base_depth": 12})
    goda_load(**wall, blocks=True)
    assert not recwarn
    with pytest.warns(UserWarning, match="Give berm_width"):
        assert_allclose(goda_load(**wall, berm_depth=4.5).force, 2254, rtol=1e-3)


@pytest.mark.parametrize("weight", [1500, 2500, 9000])
def test_the_pressure_under_the_base_balances_the_forces(weight):
    load, x = goda_load(**EXAMPLE), np.linspace(0, 15, 100_001)
    heel, down = heel_pressure(load, weight, 15), weight - load.uplift
    fall = (
        max((heel - (2 * down / 15 - heel)) / 15, 0) if heel < 2 * down / 15 else heel**2 / 2 / down
    )
    pressure = np.maximum(heel - fall * x, 0)
    assert_allclose(np.trapezoid(pressure, x), down, rtol=1e-6)
    moment = weight * 7.5 - load.uplift * 10 - load.force * load.force_arm
    assert_allclose(np.trapezoid(pressure * x, x), moment, rtol=1e-5)
    assert heel_pressure(load, 1000, 15) == np.inf  # it tips
