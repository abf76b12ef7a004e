import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import coastrel as cr

# Lognormal R and S with medians gamma and 1: beta = log(gamma)/SIGMA exactly.
LOG_STD = np.array([0.1, 0.2, 0.3])
SIGMA = np.hypot(0.1, LOG_STD)


def lognormal(median, log_std):
    return cr.Lognormal(mean=median * np.exp(log_std**2 / 2), cov=np.sqrt(np.expm1(log_std**2)))


def redesign(gamma):
    return cr.Problem(lambda R, S: R - S, {"R": lognormal(gamma, 0.1), "S": lognormal(1, LOG_STD)})


def test_own_factors_for_a_column_of_targets():
    targets = np.array([[-0.5], [0], [3]])
    factor, result = cr.factor_for_target(redesign, targets)
    assert_allclose(factor, np.exp(targets * SIGMA), rtol=1e-6)
    assert_allclose(result.beta, np.broadcast_to(targets, (3, 3)), atol=1e-6)


def test_a_factor_that_lowers_beta_and_a_single_case():
    def one(phi):
        return cr.Problem(lambda R: R - 1, {"R": cr.Normal(mean=1 / phi, cov=0.1)})

    assert_allclose(cr.factor_for_target(one, 3)[0], 0.7, atol=1e-6)


def test_unconstrained_is_least_squares():
    own = {"gamma": np.exp(3 * SIGMA)}
    best = cr.calibrate(redesign, 3, own, weights=(1, 0), constrained=False)
    assert_allclose(np.log(best.factors["gamma"]), 3 * sum(1 / SIGMA) / sum(SIGMA**-2), atol=1e-4)
    assert_allclose(best.objective, np.mean((best.beta - 3) ** 2))
    best = cr.calibrate(redesign, 3, own, weights=(0, 1), constrained=False)
    assert_allclose(best.factors["gamma"], own["gamma"].mean(), atol=1e-4)


def test_constrained_is_set_by_the_weakest_case():
    best = cr.calibrate(redesign, 3, {"gamma": np.exp(3 * SIGMA)})
    assert_allclose(best.factors["gamma"], np.exp(3 * SIGMA.max()), rtol=1e-5)
    assert best.beta.min() >= 3


@pytest.mark.parametrize("weights", [(1, 1), (100, 1), (0.01, 1)])
def test_two_factors_are_the_projection_on_the_needed_ratio(weights):
    own = {"phi": [0.8, 0.85, 0.9], "gamma": [1.2, 1.5, 2.1]}
    best = cr.calibrate(lambda phi, gamma: redesign(gamma / phi), 3, own, weights=weights)
    ratio = np.exp(3 * SIGMA.max())
    phi = (0.85 + ratio * 1.6) / (1 + ratio**2)
    assert_allclose(list(best.factors.values()), [phi, ratio * phi], atol=1e-3)


def test_a_target_out_of_reach_is_an_error():
    def capped(gamma):  # beta never passes 1/0.3
        return cr.Problem(lambda R: R - 1, {"R": cr.Normal(mean=gamma, cov=[0.1, 0.3])})

    with pytest.raises(ValueError, match=r"No factor gives the target in 1 of 2 .* index \[1\]"):
        cr.factor_for_target(capped, 4)
    with pytest.raises(ValueError, match="found no optimum"):
        cr.calibrate(capped, 4, {"gamma": [1.7, 3]})


@pytest.mark.parametrize(
    ("own", "weights", "message"),
    [
        ({"gamma": [1, 2]}, (1, 1), "one case for each"),
        ({"gamma": [1, np.nan, 2]}, (1, 1), "'gamma' is nan"),
        ({"gamma": [1, 2, 3]}, (0, 0), "not both zero"),
        ({}, (1, 1), "own_factors must"),
    ],
)
def test_bad_input(own, weights, message):
    with pytest.raises(ValueError, match=message):
        cr.calibrate(redesign, 3, own, weights=weights)


def two_modes(z, gap=1.0):
    """FORM from the medians follows the first mode, but the second is the nearer."""
    unit = cr.Normal(mean=0, std=1)
    variables = {"a": unit, "b": unit, "z": z, "gap": gap}
    return cr.Problem(lambda a, b, z, gap: np.minimum(z - a, 3 * (z - gap - b)), variables)


def true_beta(z, gap):
    return stats.norm.ppf(stats.norm.cdf(z) * stats.norm.cdf(z - gap))


def test_a_factor_allows_for_a_mode_that_form_misses():
    assert_allclose([cr.form(two_modes(3)).beta, true_beta(3, 1)], [3, 1.98], atol=0.005)
    gaps = np.array([1, 0, -5])
    z, result = cr.factor_for_target(lambda z: two_modes(z, gaps), 3)
    assert_allclose([true_beta(z, gaps), result.beta], 3, atol=1e-4)
    assert_allclose(result.design_point["b"][0], z[0] - 1, atol=1e-4)


def test_a_common_factor_allows_for_it_too():
    gaps = np.array([1, 0.5])
    best = cr.calibrate(lambda z: two_modes(z, gaps), 3, {"z": [3, 3]})
    assert_allclose(best.beta, true_beta(best.factors["z"], gaps), atol=1e-4)
    assert_allclose(best.beta.min(), 3, atol=1e-4)


def test_a_design_that_fails_where_no_design_point_is_gets_a_warning():
    unit = cr.Normal(mean=0, std=1)

    def cliff(z):
        return cr.Problem(lambda a, b, z: np.where(b > 2, -1, z - a), dict(a=unit, b=unit, z=z))

    def corner(z):
        return cr.parallel(two_modes(z), cr.Problem(lambda c: -c, {"c": unit}))

    for redesign in (cliff, corner):
        with pytest.warns(cr.ReliabilityWarning, match="may miss the target"):
            cr.factor_for_target(redesign, 3)
