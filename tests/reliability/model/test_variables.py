"""The variables and correlations that users bring."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import coastrel as cr

U = cr.Normal(mean=0, std=1)
sf = stats.norm.sf
made = stats.make_distribution
SEAS = stats.Mixture(
    [stats.Normal(mu=2, sigma=0.5), stats.Normal(mu=5, sigma=1)], weights=[0.9, 0.1]
)


@pytest.mark.parametrize(
    ("law", "level", "pf"),
    [
        (stats.Normal(mu=1, sigma=2), 9, sf(4)),
        (2 * made(stats.gamma)(a=3) + 1, 31, stats.gamma(3).sf(15)),
        (stats.truncate(stats.Normal(), lb=0), 3, 2 * sf(3)),
        (stats.exp(stats.Normal()), np.exp(-2), sf(-2)),
        (made(stats.pearson3)(skew=1.0), 14, stats.pearson3(1).sf(14)),
        (SEAS, 8, 0.1 * sf(3)),
    ],
)
def test_scipys_newer_objects(law, level, pf):
    problem = cr.Problem(lambda x: level - x, {"x": law})
    assert_allclose(cr.form(problem).pf, pf, rtol=1e-3)
    assert_allclose(problem.random["x"].sf(level), pf, rtol=1e-3)
    assert_allclose(cr.importance_sampling(problem, 2000, seed=1).pf, pf, rtol=0.2)


def test_they_may_be_batches_correlated_or_conditional():
    def problem(normal):
        variables = {
            "R": normal(np.array([[8.0], [9]]), np.array([1, 1.2, 1.4])),
            "S": cr.Maximum(normal(np.array([1.0, 2, 3]), 1.0), 10),
            "T": cr.Conditional(lambda S: normal(S, 0.5)),
        }
        return cr.Problem(lambda R, T: R - T, variables, {("R", "S"): 0.3})

    theirs = problem(lambda mean, std: stats.Normal(mu=mean, sigma=std))
    ours = problem(lambda mean, std: cr.Normal(mean=mean, std=std))
    assert_allclose(cr.form(theirs).beta, cr.form(ours).beta, atol=1e-6)
    a, b = (cr.importance_sampling(p, 500, seed=1).pf for p in (theirs, ours))
    assert_allclose(a, b, rtol=1e-4)


OBSERVED = np.random.default_rng(1).gumbel(3, 0.8, 60)
COUNTS = np.arange(40)
DISCRETE = {
    "frozen": (stats.poisson(2), COUNTS, stats.poisson(2).pmf(COUNTS)),
    "newer": (stats.Binomial(n=9, p=0.3), COUNTS, stats.binom(9, 0.3).pmf(COUNTS)),
    "a table": (stats.rv_discrete(values=([1, 6.5], [0.99, 0.01])), [1, 6.5], [0.99, 0.01]),
    "observed": (cr.Empirical(pd.Series(OBSERVED)), OBSERVED, np.full(60, 1 / 60)),
    "weighted": (cr.Empirical([6, 1, 9, 1], [1, 50, 0, 49]), [1, 6], [0.99, 0.01]),
    "a maximum": (cr.Maximum(cr.Empirical([1, 5]), 3), [1, 5], [1 / 8, 7 / 8]),
    "conditional": (cr.Conditional(lambda: stats.bernoulli(0.1, loc=5)), [5, 6], [0.9, 0.1]),
}


@pytest.mark.parametrize("name", DISCRETE)
def test_a_discrete_variable_is_sampled_and_form_says_why_not(name):
    law, values, shares = DISCRETE[name]
    pf = np.dot(shares, sf(8 - np.array(values)))
    problem = cr.Problem(lambda R, S: R - S, {"R": cr.Normal(mean=8, std=1), "S": law})
    for result in (
        cr.monte_carlo(problem, 300_000, seed=1),
        cr.importance_sampling(problem, seed=1),
        cr.subset_simulation(problem, seed=1),
        cr.assess(problem, seed=1, cov=0.03),
    ):
        assert abs(result.pf / pf - 1) < 3.5 * result.cov < 0.55
    assert "a variable is discrete" in result.verdict
    for method in (cr.form, cr.sorm, cr.design_points, cr.response_surface):
        with pytest.raises(ValueError, match=r"'S' is discrete.*cr\.assess"):
            method(problem)


def test_empirical_is_the_observed_distribution():
    law, x = cr.Empirical(OBSERVED), np.r_[OBSERVED, 0, 3.3, 99]
    assert_allclose(law.cdf(x), stats.ecdf(OBSERVED).cdf.evaluate(x))
    assert_allclose([law.mean(), law.std()], [OBSERVED.mean(), OBSERVED.std()])
    p = [0, 0.11, 0.99, 1]
    assert_allclose(law.ppf(p), np.quantile(OBSERVED, p, method="inverted_cdf"))
    assert_allclose(cr.Maximum(cr.Empirical([1, 5]), 3).pdf([1, 2, 5]), [1 / 8, 0, 7 / 8])


@pytest.mark.parametrize(
    ("family", "twin"), [(cr.Weibull, stats.weibull_min), (cr.Frechet, stats.invweibull)]
)
def test_a_power_law_from_its_moments(family, twin):
    cov = np.array([0.01, 0.2, 1, 3])
    scale, shape, location = family(mean=5, cov=cov, location=1).parameters.values()
    law = twin(shape, location, scale)
    for own in (law, family(mean=5, cov=cov, location=1)):
        assert_allclose([own.mean(), own.std()], [np.full(4, 5), 5 * cov], rtol=1e-6)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cr.Weibull(mean=1, cov=0.1, shape=2), "or mean= with"),
        (lambda: cr.Weibull(mean=1), "exactly one"),
        (lambda: cr.Weibull(mean=1, std=1, location=2), "mean is 1.*above its location"),
        (lambda: cr.Weibull(mean=1, cov=0), "is 0, but"),
        (lambda: cr.Empirical([1, np.nan]), r"nan at index \[1\]"),
        (lambda: cr.Empirical(np.ones((3, 2))), "one column"),
        (lambda: cr.Empirical([1, 2], [1]), "a weight for each"),
        (lambda: cr.Empirical([1, 2], [1, -1]), "weight is -1"),
    ],
)
def test_bad_parameters(build, message):
    with pytest.raises((ValueError, TypeError), match=message):
        build()


def three(**correlations):
    return cr.Problem(lambda a, b, c: 4 - a - 2 * b - c, dict.fromkeys("abc", U), **correlations)


def matrix(rows, names="abc"):
    return pd.DataFrame(rows, index=list(names), columns=list(names))


def test_a_matrix_is_read_by_its_labels():
    full = matrix([[1, 0.5, 0], [0.5, 1, -0.2], [0, -0.2, 1]])
    for frame in (
        full,
        full.loc[list("cab"), list("bca")],
        full.where(np.tri(3, dtype=bool)),
        full.astype("Float64").where(np.tri(3, dtype=bool)),
    ):
        assert_allclose(cr.form(three(correlation=frame)).beta, 4 / np.sqrt(6 + 2 - 0.8))


@pytest.mark.parametrize(
    ("correlations", "message"),
    [
        ({"correlation": np.eye(3)}, "pd.DataFrame"),
        ({"correlation": pd.DataFrame(np.eye(3), columns=list("abc"))}, "Label both"),
        ({"correlation": matrix(np.eye(3), "abC")}, "Did you mean 'c'"),
        ({"correlation": matrix([[4, 0.5], [0.5, 1]], "ab")}, "4 at 'a', 'a'.*covariance"),
        ({"correlation": matrix([[1, 0.5], [0, 1]], "ab")}, "0.5 at 'a', 'b'.*mirror, 0"),
        ({"rank_correlation": matrix([[1, np.nan], [np.nan, 1]], "ab")}, "'a' and 'b' is nan"),
        ({"correlation": {("a", "b"): 0.5}, "rank_correlation": {("b", "a"): 0.5}}, "Keep one"),
    ],
)
def test_bad_correlations(correlations, message):
    with pytest.raises((ValueError, TypeError), match=message):
        three(**correlations)


@pytest.mark.parametrize("first", [stats.cauchy(), stats.poisson(1), cr.Empirical(OBSERVED)])
def test_samples_have_the_asked_correlation_of_either_kind(first):
    variables, pair = {"a": first, "b": cr.Lognormal(mean=1, cov=0.5)}, {("a", "b"): 0.6}
    u = dict(zip("ab", np.random.default_rng(1).standard_normal((2, 100_000)), strict=True))
    problem = cr.Problem(lambda a, b: a - b, variables, rank_correlation=pair)
    assert_allclose(stats.spearmanr(*problem.from_normal(u).values())[0], 0.6, atol=0.006)
    if problem.discrete:
        x = cr.Problem(lambda a, b: a - b, variables, pair).from_normal(u)
        assert_allclose(stats.pearsonr(*x.values())[0], 0.6, atol=0.008)


def test_rank_correlation_survives_replace_and_joins_modes():
    r = 2 * np.sin(np.pi * 0.6 / 6)
    problem = three(rank_correlation={("a", "c"): [0, 0.6]}).replace(b=0)
    assert_allclose(cr.form(problem).beta, 4 / np.sqrt([2, 2 + 2 * r]))
    a, b = cr.Problem(lambda a: -a, {"a": U}), cr.Problem(lambda b: -b, {"b": U})
    both = cr.series(cr.parallel(a, b, rank_correlation=matrix([[1, 0.6], [0.6, 1]], "ab")))
    assert_allclose(cr.form(both.replace(a=U)).pf, 1 / 4 + np.arcsin(r) / (2 * np.pi), rtol=1e-3)
