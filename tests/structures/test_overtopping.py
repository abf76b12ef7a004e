import numpy as np
import pytest
from numpy.testing import assert_allclose

from coastrel.structures.overtopping import slope_discharge, wall_discharge


def test_a_rubble_slope_by_both_approaches():
    """The values of Deltares's toolbox for the roughness as given."""
    assert_allclose(
        slope_discharge(6.45, 10.9, 9, 1.5, 0.46, deviations=[0, 1]), [3.558, 10.24], 1e-3
    )


def test_a_gentle_dike_by_hand():
    xi = 0.25 / np.sqrt(2 / (1.5613 * 6**2))
    by_hand = 0.023 * 2 * xi * np.exp(-((2.7 * 3 / (2 * xi * 0.901)) ** 1.3)) * np.sqrt(9.81 * 8)
    assert_allclose(slope_discharge(2, 6, 3, 4, 1, angle=30, rubble=False), 1000 * by_hand, 1e-3)


def test_waves_that_break_on_a_wall():
    """EurOtop's case study 12, as the tests of the `breakwater` package quote it."""
    assert_allclose(wall_discharge(1.56, np.sqrt(55.6 / 1.5613), 7.21, 3.43), 0.35, rtol=0.02)


@pytest.mark.parametrize("z", [-6, 0, 6])
def test_less_comes_over_a_higher_crest_and_much_over_a_drowned_one(z):
    crests = np.linspace(-1, 20, 400)
    for q in (
        slope_discharge(0.3, 3, crests, 2, 0.4, deviations=z),
        wall_discharge(0.3, 3, crests, 9),
    ):
        assert np.all(np.diff(q) <= 0) and q[-1] >= 0 and q[0] > 1600


@pytest.mark.parametrize("bad", [{"hm0": 0}, {"cot_alpha": 0.5}, {"roughness": 46}, {"angle": 200}])
def test_bad_input(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} is"):
        slope_discharge(**dict(hm0=3, period=8, freeboard=4, cot_alpha=2, roughness=0.4) | bad)
