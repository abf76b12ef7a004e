import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import coastrel as cr

U = cr.Normal(mean=0, std=1)


@pytest.mark.parametrize("order", [1, 2])
def test_a_ratio_of_lognormals_has_its_closed_form(order):
    mean = np.array([0.7, 2.0, 4.0, 9.0])
    variables = {"R": cr.Lognormal(mean=mean, cov=0.2), "S": cr.Lognormal(mean=1, cov=0.2)}
    result = cr.response_surface(cr.Problem(lambda R, S: R / S - 1, variables), order=order)
    assert_allclose(result.beta, np.log(mean) / np.sqrt(2 * np.log(1.04)), atol=0.005 / order**3)


def test_a_quadratic_is_recovered_in_its_own_units():
    def margin(f, K, a):
        return f - (40 + 1600 * K - 30 * a + 90 * K**2 + 8 * a**2 - 200 * K * a)

    variables = {
        "f": cr.Normal(mean=377, cov=0.08),
        "K": cr.Frechet(scale=0.0056, shape=2.2),
        "a": cr.Lognormal(mean=1, cov=0.7),
    }
    problem = cr.Problem(margin, variables)
    result = cr.response_surface(problem, linear_in=["f"])
    expected = {(): -40, ("f",): 1, ("K",): -1600, ("a",): 30}
    expected |= {("K", "K"): -90, ("K", "a"): 200, ("a", "a"): -8}
    assert result.surface == pytest.approx(expected, rel=1e-6)
    assert result.beta == pytest.approx(cr.form(problem).beta, abs=1e-5)
    assert result.calls == 14


@pytest.mark.parametrize(("order", "runs"), [(1, 4), (2, 10)])
def test_calls_are_the_points_that_the_model_saw(order, runs):
    seen = []

    def margin(x, y, z, c):
        seen.extend(c)
        return c - np.exp(0.4 * x) * (2 + np.sin(0.3 * y)) - z

    problem = cr.Problem(margin, {"x": U, "y": U, "z": U, "c": [2.0, 9.0]})
    result = cr.response_surface(problem, order=order)
    assert list(result.calls) == [seen.count(2), seen.count(9)]
    assert list(result.calls) == list(runs * (result.iterations + 1))
    assert result.calls[0] < result.calls[1]  # a case that has settled is run no more
    assert "model calls" in repr(result)


@pytest.mark.parametrize(
    ("margin", "exact"),
    [
        (lambda x, y: 2.5 - (x + y) / 2**0.5 + 0.1 * (x - y) ** 2, 2.5),
        (lambda x, y: np.exp(0.4 * (x + 2) + 6.2) - np.exp(0.3 * y + 5) - 200, 2.7099),
        (lambda x, y: (10 + 5 * x) ** 3 + (9.9 + 5 * y) ** 3 - 18, 2.2260),
        (lambda x, y: np.sqrt(4 + x) - 1 + 0 * y, 3.0),
        (lambda x, y: 1e-9 * (3 - x + 0 * y), 3.0),
    ],
)
def test_curved_limit_states_of_the_literature(margin, exact):
    result = cr.response_surface(cr.Problem(margin, {"x": U, "y": U}))
    assert result.beta == pytest.approx(exact, abs=0.003)


def test_correlated_and_conditional_variables_agree_with_form():
    variables = {
        "R": cr.Lognormal(mean=14, cov=0.1),
        "T": stats.gamma(40, scale=0.25),
        "H": cr.Conditional(lambda T: cr.Gumbel(mean=0.5 * T, cov=0.15)),
    }
    problem = cr.Problem(lambda R, T, H: R - H**1.1 * (T / 10) ** 0.5, variables, {("R", "T"): 0.4})
    result, direct = cr.response_surface(problem), cr.form(problem)
    assert result.beta == pytest.approx(direct.beta, abs=1e-3)
    assert result.importance == pytest.approx(direct.importance, abs=0.01)
    sampled = cr.importance_sampling(problem, 5000, 1, around=result)
    assert sampled.beta == pytest.approx(result.beta, rel=0.015)


def test_a_rounded_model_that_defeats_form():
    problem = cr.Problem(lambda x, y: np.round(5 - x - y, 2), {"x": U, "y": U})
    with pytest.warns(cr.ReliabilityWarning):
        cr.form(problem)
    result = cr.response_surface(problem, spread=1, tolerance=0.01)
    assert result.beta == pytest.approx(5 / 2**0.5, abs=0.01)


def test_a_case_with_no_failure_spoils_no_other():
    problem = cr.Problem(lambda x, c: c + np.exp(-x), {"x": U, "c": [1, -0.2]})
    with pytest.warns(cr.ReliabilityWarning, match="Response-surface FORM .* 1 of 2 cases"):
        result = cr.response_surface(problem)
    assert list(result.converged) == [False, True]
    assert np.isnan([result.beta[0], result.surface[()][0]]).all()
    assert result.beta[1] == pytest.approx(np.log(5), abs=1e-3)


@pytest.mark.parametrize(
    ("margin", "reason"), [(lambda x: np.log(x - 9), "NaN"), (lambda x: 1 + 0 * x, "flat")]
)
def test_the_reason_is_given(margin, reason):
    with pytest.warns(cr.ReliabilityWarning, match=reason):
        assert cr.response_surface(cr.Problem(margin, {"x": U})).calls == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": 3}, "order is 3"),
        ({"linear_in": ["X"]}, "Did you mean 'x'"),
        ({"spread": 0}, "spread is 0"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        cr.response_surface(cr.Problem(lambda x: 3 - x, {"x": U}), **options)
