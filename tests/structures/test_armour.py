import numpy as np
import pytest
from numpy.testing import assert_allclose

import coastrel as cr
from coastrel.structures.armour import armour_units, rock_deep, rock_shallow, toe_stability
from coastrel.waves.nearshore import Site, Water

XBLOC = 2.77**3 / 1.33  # its maker gives the stability number


def storm(hs, period, depth, bed_slope=0.01, at_toe=True):
    steepness = cr.Lognormal(mean=hs / (1.5613 * period**2), cov=0.1)
    return Site(steepness, Water("", 0), depth, bed_slope, at_toe=at_toe).storm(hs, 0)


def test_the_rock_manuals_examples_and_the_toe():
    assert_allclose(5 / 1.6 / rock_deep(1.85, 3, 0.4, 5, 2100), 1.26, rtol=0.005)
    assert_allclose(4 / 1.6 / rock_shallow(2.39, 3, 0.4, 2, 2273, 4.95 / 4), 1.27, rtol=0.005)
    assert_allclose(4 / (2650 / 1025 - 1) / toe_stability(5, 8), 0.748, rtol=0.001)


def test_swell_shoals_and_a_shallow_toe_limits_the_block():
    """Tz is T1/3 over 1.2. The heights at the toe are those of the `breakwater` package."""
    tetrapod, _ = armour_units()
    for offshore, period, depth, at_toe in (3.8, 14, 9, 4.555), (8.5, 12, 8, 5.399):
        found = tetrapod.handbook(storm(offshore, period / 1.2, depth, 0.02, at_toe=False))
        assert_allclose(found, 2.3 * (at_toe / 1.233) ** 3 / 16, rtol=0.002)


@pytest.mark.parametrize(
    ("name", "depth", "bed_slope", "K_D"),
    [
        ("Accropode", 20, 0.01, 15),
        ("accropodes", 10, 0.01, 12),
        ("Accropode", 10, 0.1, 8),
        ("coreloc", 20, 0.05, 10.66),
        ("Xbloc", 12, 0.02, XBLOC),
        ("Xbloc", 12, 0.06, XBLOC / 1.25),
        ("Xbloc", 25, 0.06, XBLOC / 2),
    ],
)
def test_one_layer_has_its_makers_weight_at_any_slope_and_a_higher_mean(
    name, depth, bed_slope, K_D
):
    sea = storm(6, 9, depth, bed_slope)
    for cot in 4 / 3, 1.5:
        unit, _ = armour_units(name, cot)
        assert_allclose(unit.handbook(sea), 2.3 * (6 / 1.233) ** 3 / (K_D * 1.33), rtol=1e-3)
        assert unit.stability(sea, cot, 0) > 1.15 * unit.design(sea)


def test_rock_and_tetrapods_change_their_formula():
    _, units = armour_units()
    assert_allclose(
        units["rock"].stability(storm(4, 8, 13), 2, 0), rock_deep(2.499, 2, 0.4, 2, 2700), 1e-3
    )
    sea = storm(4, 8, 11)
    shallow = rock_shallow(2.499 * 0.9 / 0.8, 2, 0.4, 2, 2700, sea.h2 / 4)
    assert_allclose(units["rock"].stability(sea, 2, 0), shallow, 1e-3)
    numbers = units["Tetrapod-deJong"].stability(
        storm(4, np.linspace(6, 14, 30), 30, at_toe=True), 1.5, 0
    )
    assert 0 < numbers.argmin() < 29  # least where the plunging branch meets the surging one


@pytest.mark.parametrize(
    ("name", "cot", "words"),
    [("Accropode", 2, "1.33 to 1.5"), ("cube", 2, "only for 1.5"), ("Dolos", None, "Valid names")],
)
def test_a_slope_or_a_unit_without_a_formula_is_refused(name, cot, words):
    with pytest.raises(ValueError, match=words):
        armour_units(name, cot)
