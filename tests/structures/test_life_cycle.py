import numpy as np
import pytest
from numpy.testing import assert_allclose

import coastrel as cr
from coastrel.structures.life_cycle import cheapest, life_cycle_cost, present_worth


@pytest.mark.parametrize(
    ("inflation", "discount"),
    [(0.02717, 0.06958), (0.05, 0.05), (0.05, 0.05 + 1e-14), (0.08, 0.01), (-0.01, 0), (0, 0)],
)
def test_the_cost_is_the_sum_over_the_years(inflation, discount):
    years = [((1 + inflation) / (1 + discount)) ** n for n in range(1, 51)]
    worth = present_worth(inflation, discount, 50)
    total = 90 + sum(1.5 * 90 * 1e-3 * y + 0.1 * 90 * y for y in years)
    assert life_cycle_cost(90, 1e-3, 1.5, 0.1, worth) == pytest.approx(total, rel=1e-10)


def test_the_reference_present_worth():
    assert present_worth(0.02717, 0.06958, 50) == pytest.approx(21.016, abs=5e-4)


def test_a_rate_in_per_cent_is_refused():
    with pytest.raises(ValueError, match=r"discount is 6\.9.*0\.05 for 5%"):
        present_worth(0.02, 6.9, 50)


def test_van_dantzigs_optimum():
    damage = np.array([50.0, 400.0, 3000.0])
    best = cheapest(lambda h: 2 * h + damage[:, None] * np.exp(-h / 0.7), 0, 10)
    assert_allclose(best.design, 0.7 * np.log(damage / 1.4), atol=1e-5)
    assert not best.at_edge.any()


def test_the_deeper_of_two_dips_is_found():
    best = cheapest(lambda x: np.minimum((x - 4) ** 2, 50 * (x - 9) ** 2 - 1), 0, 10)
    assert best.design == pytest.approx(9)


@pytest.mark.parametrize(("centre", "edge", "word"), [(1, 3, "lower"), (12, 8, "higher")])
def test_an_optimum_on_the_edge_is_announced(centre, edge, word):
    with pytest.warns(cr.ReliabilityWarning, match=f"edge.*the wall is {edge}.*may be {word}"):
        best = cheapest(lambda t: (t - centre) ** 2, 3, 8, "wall")
    assert (best.design, best.at_edge) == (edge, True)
