"""Kinds of fault that users of reliability libraries report, each with a known value."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import coastrel as cr

U = cr.Normal(mean=0, std=1)


def N(mean, std):
    return cr.Normal(mean=mean, std=std)


# limit state, variables, FORM's beta, true Pf
KNOWN = {
    "failure at the median": (lambda a, b: a - b, [N(2, 1), N(4, 1)], -1.4142, 0.92135),
    "flat start": (lambda a, b: 8 - a * b, [U, U], 4, 4.419e-5),
    "saddle": (lambda a, b: 3 - b - 0.25 * a**2, [U, U], 2.8284, 6.671e-3),
    "far tail": (lambda a, b: a - b, [50, cr.Gumbel(location=0, scale=1)], 9.6748, math.exp(-50)),
    "negative mean": (lambda a, b: a - b, [-1, cr.Gumbel(mean=-2, cov=0.1)], 3.1147, 9.207e-4),
}


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize("name", KNOWN)
def test_every_method_at_every_scale(name, scale):
    g, (a, b), beta, pf = KNOWN[name]
    problem = cr.Problem(lambda a, b: scale * g(a, b), {"a": a, "b": b})
    assert_allclose(cr.form(problem).beta, beta, atol=1e-4)
    for result, tolerance in (cr.sorm(problem), 0.1), (cr.assess(problem, seed=1), 0.04):
        assert abs(result.pf - pf) < tolerance * min(pf, 1 - pf)
    subset = cr.subset_simulation(problem, n=20_000, seed=1)
    assert abs(np.log(subset.pf / pf)) < 3.5 * subset.cov


@pytest.mark.parametrize("name", ["flat start", "saddle"])
def test_both_design_points_are_found(name):
    g, (a, b), beta, _ = KNOWN[name]
    first, second = cr.design_points(cr.Problem(g, {"a": a, "b": b}))
    assert_allclose([first.beta, second.beta], beta, atol=1e-4)
    assert_allclose(first.design_point["a"], -second.design_point["a"], atol=1e-3)


def test_a_saddle_is_left_whichever_way_it_is_turned():
    def turned(a, b, angle, k):
        along, across = a * np.cos(angle) + b * np.sin(angle), b * np.cos(angle) - a * np.sin(angle)
        return 3 - along - k * across**2

    k = np.array([[0.16], [0.18], [0.25], [0.5]])  # the point (3, 0) is the nearest up to 1/6
    angle = np.linspace(0, 2 * np.pi, 721)
    beta = cr.form(cr.Problem(turned, {"a": U, "b": U, "angle": angle, "k": k})).beta
    assert_allclose(
        beta, np.where(k > 1 / 6, np.sqrt(3 / k - 0.25 / k**2), 3) + 0 * angle, atol=1e-5
    )


def test_a_saddle_that_no_single_variable_shows():
    problem = cr.Problem(lambda a, b, c: 3 - c - 0.5 * a * b, {"a": U, "b": U, "c": U})
    assert_allclose(cr.form(problem).beta, np.sqrt(8))


def test_a_flat_start_in_a_batch_and_far_from_any_slope():
    problem = cr.Problem(lambda a, b, c: c - a * b, {"a": U, "b": U, "c": [-2, 4.5, 8]})
    assert_allclose(cr.form(problem).beta, [-2, 3, 4])
    assert_allclose(cr.form(cr.Problem(lambda x: 1 - np.maximum(x - 2, 0), {"x": U})).beta, 3)


def test_constants_and_unused_variables_change_nothing():
    variables = {"idle": cr.Gumbel(mean=1, cov=1), "R": N(5, 1), "c": 2, "S": N(1, 0.5), "spare": 7}
    problem = cr.Problem(lambda R, c, S, idle, spare: R - c * S, variables)
    result = cr.form(problem)
    assert_allclose([result.beta, cr.sorm(problem).beta], 3 / np.sqrt(2), atol=1e-7)
    assert [result.alpha[name] for name in ("idle", "c", "spare")] == [0, 0, 0]
    assert len(cr.design_points(problem)) == 1


@pytest.mark.parametrize("root", [np.sqrt, math.sqrt])
def test_a_step_that_lands_where_the_margin_is_undefined(root):
    problem = cr.Problem(lambda x: root(x) - 0.5, {"x": N(4, 1)})
    assert_allclose([cr.form(problem).beta, cr.sorm(problem).beta], 3.75)
    with pytest.warns(cr.ReliabilityWarning, match="NaN"):
        result = cr.assess(problem, seed=1)
    assert_allclose(result.pf, stats.norm.sf(3.75), rtol=0.04)
    assert_allclose(result.interval[0], stats.norm.sf(3.75) - stats.norm.sf(4), rtol=0.06)


@pytest.mark.parametrize("method", [cr.form, cr.sorm, cr.design_points])
def test_no_failure_region_is_no_answer(method):
    with pytest.warns(cr.ReliabilityWarning, match="did not converge.*may never fail") as caught:
        result = method(cr.Problem(lambda x: 1 + x**2, {"x": U}))
    assert len(caught) == 1
    assert np.isnan(result.beta)
    assert repr(result)


@pytest.mark.parametrize("method", [cr.monte_carlo, cr.subset_simulation, cr.assess])
def test_no_failure_region_gives_a_bound(method):
    with pytest.warns(cr.ReliabilityWarning, match="Pf <|bound on Pf"):
        result = method(cr.Problem(lambda x: 1 + x**2, {"x": U}), seed=1)
    assert (result.pf, result.cov) == (0, np.inf)
    assert_allclose(result.interval, [0, 1 - 0.025 ** (1 / result.n)])


def test_lognormals_correlated_almost_to_one():
    law = cr.Lognormal(mean=1, cov=0.3)
    problem = cr.Problem(lambda a, b: 4 - a * b, {"a": law, "b": law}, {("a", "b"): 0.999})
    assert_allclose(problem.normal_correlation[0, 1], 0.999042, atol=1e-6)
    beta = np.log(4 * 1.09) / np.sqrt(2 * np.log(1.09) * 1.999042)
    assert_allclose([cr.form(problem).beta, cr.sorm(problem).beta], beta, atol=1e-5)
