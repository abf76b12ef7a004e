import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import coastrel as cr

U = cr.Normal(mean=0, std=1)
PAIR = {"a": U, "b": U}
sf = stats.norm.sf


def test_each_case_has_its_own_number_of_points():
    left, up = np.array([20, 3.2, 3.2]), np.array([20, 20, 2.5])
    problem = cr.Problem(
        lambda a, b, left, up: np.minimum(np.minimum(3 - a, left + a), 100 * (up - b)),
        PAIR | {"left": left, "up": up},
    )
    found = cr.design_points(problem)
    assert_array_equal(found.count, [1, 2, 3])
    assert_allclose([p.beta for p in found], [[3, 3, 2.5], [np.nan, 3.2, 3], [np.nan, np.nan, 3.2]])
    assert "fewer design points" in found[2].reason[0]
    exact = 1 - (1 - sf(3) - sf(left)) * (1 - sf(up))
    assert_allclose(found.pf, exact, rtol=1e-3)
    sampled = cr.importance_sampling(problem, 40_000, seed=1, around=found)
    assert (np.abs(sampled.pf / exact - 1) < 3 * sampled.cov).all()
    assert (sampled.cov < 0.012).all()


def test_where_the_median_fails_the_safe_regions_unite():
    problem = cr.Problem(lambda a, b: np.abs(a) - 2, PAIR)
    found = cr.design_points(problem)
    assert_allclose([p.beta for p in found], [-2, -2])
    assert_allclose(found.pf, 1 - 2 * sf(2), rtol=1e-5)
    assert_allclose(1 - cr.importance_sampling(problem, seed=1, around=found).pf, 2 * sf(2), 0.05)


def test_more_points_than_the_first_starts():
    problem = cr.Problem(
        lambda **x: 4 - np.abs(list(x.values())).max(axis=0), {f"u{i}": U for i in range(10)}
    )
    found = cr.design_points(problem)
    assert len(found) == 20
    assert_allclose(found.pf, 1 - (1 - 2 * sf(4)) ** 10, rtol=1e-3)


def test_a_model_may_refuse_the_far_rays_but_not_the_medians():
    def picky(a, b):
        if np.any(b < -5):
            raise ValueError("b is unphysical")
        return 3 - a

    assert_allclose(cr.design_points(cr.Problem(picky, PAIR)).beta, 3)
    for method in (cr.design_points, cr.assess):
        with pytest.raises(ValueError, match="unphysical"):
            method(cr.Problem(picky, {"a": U, "b": cr.Normal(mean=-6, std=1)}))
