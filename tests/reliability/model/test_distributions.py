import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import coastrel as cr

LOG_STD = np.sqrt(np.log(1.09))
TWINS = {
    "normal": (cr.Normal(mean=-2, cov=0.1), stats.norm(-2, 0.2)),
    "lognormal": (cr.Lognormal(mean=10, std=3), stats.lognorm(LOG_STD, scale=10 / np.sqrt(1.09))),
    "gumbel": (cr.Gumbel(location=3, scale=0.8), stats.gumbel_r(3, 0.8)),
    "weibull": (cr.Weibull(scale=2, shape=0.75), stats.weibull_min(0.75, 0, 2)),
    "weibull3": (cr.Weibull(scale=2, shape=3, location=1), stats.weibull_min(3, 1, 2)),
    "frechet": (cr.Frechet(scale=2, shape=4), stats.invweibull(4, 0, 2)),
    "max of gumbel": (
        cr.Maximum(cr.Gumbel(location=3, scale=0.8), 50),
        stats.gumbel_r(3 + 0.8 * np.log(50), 0.8),
    ),
    "max of scipy's": (cr.Maximum(stats.uniform(), 2.5), stats.beta(2.5, 1)),
    "max of max": (
        cr.Maximum(cr.Maximum(cr.Frechet(scale=1, shape=4), 2), 8),
        stats.invweibull(4, 0, 2),
    ),
}


@pytest.mark.parametrize("name", TWINS)
def test_matches_scipy(name):
    ours, theirs = TWINS[name]
    p = np.array([1e-6, 0.01, 0.5, 0.9])
    x = np.append(theirs.ppf(p), [-50, 60])
    for method in ("cdf", "sf", "pdf"):
        with np.errstate(over="ignore"):
            expected = getattr(theirs, method)(x)
        assert_allclose(getattr(ours, method)(x), expected, rtol=1e-8, atol=1e-200)
    assert_allclose(ours.ppf(p), theirs.ppf(p), rtol=1e-9)
    assert_allclose(ours.isf(p), theirs.isf(p), rtol=1e-9)
    assert_allclose([ours.mean(), ours.std()], [theirs.mean(), theirs.std()], rtol=1e-7)


@pytest.mark.parametrize(
    "name", ["normal", "lognormal", "gumbel", "weibull", "frechet", "max of max"]
)
def test_round_trip_in_the_far_tails(name):
    law, u = TWINS[name][0], np.array([-20, -9, 0, 9, 30])
    assert_allclose(law.to_normal(law.from_normal(u)), u, atol=1e-8)


def test_far_tail_of_a_maximum_is_n_times_its_parents():
    law = cr.Maximum(cr.Weibull(scale=1, shape=1), 50)
    assert_allclose(law.from_normal(12), np.log(50) - special.log_ndtr(-12), rtol=1e-12)


def test_gumbel_from_moments_with_a_negative_mean():
    law = cr.Gumbel(mean=-2, cov=0.1)
    assert_allclose([law.mean(), law.std()], [-2, 0.2])


def test_heavy_tail_has_no_variance():
    assert_allclose(cr.Frechet(scale=1, shape=[1.5, 5]).std(), [np.inf, stats.invweibull(5).std()])


def test_equivalent_normal_of_a_lognormal():
    x = 14.0
    mean, std = TWINS["lognormal"][0].equivalent_normal(x)
    assert_allclose([mean, std], [x * (1 - np.log(x * np.sqrt(1.09) / 10)), x * LOG_STD])


def test_keeps_its_own_copy_of_an_array():
    means = np.array([1.0, 2.0])
    law = cr.Normal(mean=means, std=1)
    means[:] = 0
    assert_allclose(law.mean(), [1, 2])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cr.Normal(mean=10, std=-1), r"std of Normal\(mean=10\) is -1"),
        (lambda: cr.Gumbel(mean=1, cov=[0.1, -0.2]), r"cov .* is -0.2 at index \[1\]"),
        (lambda: cr.Normal(mean=np.nan, std=1), "mean is nan"),
        (lambda: cr.Normal(mean=0, cov=0.1), "give std="),
        (lambda: cr.Normal(mean=1), "exactly one"),
        (lambda: cr.Normal(mean=1, cov=1, std=1), "exactly one"),
        (lambda: cr.Normal(mean="1", std=1), "must be a number"),
        (lambda: cr.Normal(mean=[1, 2], std=[1, 2, 3]), "do not broadcast"),
        (lambda: cr.Lognormal(mean=-1, cov=0.1), "greater than zero"),
        (lambda: cr.Gumbel(mean=1, scale=1), "either"),
        (lambda: cr.Weibull(scale=1, shape=0), "shape is 0"),
        (lambda: cr.Maximum(stats.norm(), 0), "n is 0"),
        (lambda: cr.Maximum(3, 10), "not a continuous distribution"),
        (lambda: cr.Normal(mean=1, std=1).ppf(1.5), "from 0 to 1"),
    ],
)
def test_bad_parameters(build, message):
    with pytest.raises((ValueError, TypeError), match=message):
        build()
