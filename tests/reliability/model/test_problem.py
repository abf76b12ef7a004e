import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import coastrel as cr

R, S = cr.Normal(mean=5, std=1), cr.Normal(mean=2, std=1)
WIDE = cr.Lognormal(mean=1, cov=2)


def margin(R, S):
    return R - S


@pytest.mark.parametrize(
    ("variables", "correlation", "message"),
    [
        ({"R": R}, None, "needs 'S'"),
        ({"R": R, "s": S}, None, "needs 'S'.*misspelt: s"),
        ({"R": R, "S": S, "Q": S}, None, "no argument 'Q'"),
        ({"R": R, "S": np.nan}, None, "'S' is nan"),
        ({"R": R, "S": [1, np.inf]}, None, r"'S' is inf at index \[1\]"),
        ({"R": R, "S": np.ma.array([1, 2], mask=[0, 1])}, None, "'S' is nan"),
        ({"R": R, "S": []}, None, "'S' is an empty"),
        ({"R": R, "S": "2"}, None, "'S' is '2'"),
        ({"R": R, "S": stats.norm(2, -1)}, None, "'S'.*scale is -1"),
        ({"R": R, "S": stats.norm(np.nan, 1)}, None, "'S'.*loc is nan"),
        ({"R": R, "S": stats.gamma(-1)}, None, "'S'.*a is -1"),
        ({"R": R, "S": stats.ecdf([1, 2])}, None, "'S'.*cr.Empirical"),
        ({"R": R, "S": stats.gaussian_kde([1, 2])}, None, "'S'.*cr.Empirical"),
        ({"R": R, "S": stats.Normal}, None, "'S'.*with its parameters"),
        ({"R": R, "S": stats.Normal(mu=1, sigma=-1)}, None, "'S'.*range that scipy allows"),
        ({"R": R, "S": stats.norm}, None, "'S'.*with its parameters"),
        ({"R": 5, "S": 2}, None, "Every variable is a constant"),
        ({"R": cr.Normal(mean=[1, 2], std=1), "S": [1, 2, 3]}, None, r"'S' has shape \(3,\), 'R'"),
        ({"R": R, "S": S}, {("R", "S"): 1.2}, "'R' and 'S' is 1.2"),
        ({"R": R, "S": S}, {("R", "S"): np.nan}, "'R' and 'S' is nan"),
        ({"R": R, "S": S}, {("R", "s"): 0.2}, "Did you mean 'S'"),
        ({"R": R, "S": S}, {("R", "R"): 0.2}, "pair of two"),
        ({"R": R, "S": S}, {("R", "S"): 0.2, ("S", "R"): 0.3}, "twice"),
        ({"R": R, "S": 2}, {("R", "S"): 0.2}, "'S', but a constant"),
        ({"R": WIDE, "S": WIDE}, {("R", "S"): -0.5}, "'R' and 'S'.*only -0.2000 to"),
        ({"R": R, "S": stats.cauchy()}, {("R", "S"): 0.2}, "standard deviation of 'S'"),
        ({"S": cr.Conditional(lambda R: S), "R": R}, None, "'R', which is not listed before"),
        ({"R": R, "S": cr.Conditional(lambda Q: S)}, None, "'Q', which is not a variable"),
        ({"R": R, "S": cr.Conditional(lambda R: R)}, None, "law of 'S' is a float"),
        ({"R": R, "S": cr.Conditional(lambda R: cr.Normal(mean=1, std=-R))}, None, "law of 'S'"),
        ({"R": R, "S": cr.Conditional(lambda R: stats.norm([1, 2], R))}, None, "array of its own"),
    ],
)
def test_bad_input_names_the_variable(variables, correlation, message):
    with pytest.raises((ValueError, TypeError), match=message):
        cr.Problem(margin, variables, correlation)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cr.Normal(mean=2, std=-1), r"The std of Normal\(mean=2\) is -1"),
        (lambda: cr.Lognormal(mean=[1, 2], cov=-1), "The cov of Lognormal is -1"),
        (lambda: cr.Weibull(scale=1, shape=0), "Weibull's shape is 0"),
        (lambda: cr.Maximum(R, n=-5), "Maximum's n is -5"),
        (
            lambda: {"H": cr.Maximum(parent=cr.Gumbel(mean=np.nan, cov=0.1), n=50)},
            "Gumbel's mean is nan",
        ),
    ],
)
def test_a_bad_distribution_names_itself_and_its_argument(make, message):
    with pytest.raises(ValueError, match=f"^{message}"):
        make()


def test_correlations_that_cannot_hold_together():
    pairs = {("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "c"): -0.9}
    with pytest.raises(ValueError, match="'a', 'b', 'c' cannot all hold"):
        cr.Problem(lambda a, b, c: a + b + c, dict(a=R, b=R, c=R), pairs)


@pytest.mark.parametrize(
    ("limit_state", "message"),
    [
        (lambda R, S: R < S, "not R < S"),
        (lambda R, S: None, "returned None"),
        (lambda R, S: [R, S], "np.minimum"),
        (lambda R, S: R - S if R > 1e9 else None, "returned None"),
        (lambda R, S: R - S * np.array([1, 2, 3]), "constant of the problem"),
    ],
)
def test_bad_limit_state_gets_its_mend(limit_state, message):
    with pytest.raises((ValueError, TypeError), match=message):
        cr.monte_carlo(cr.Problem(limit_state, {"R": R, "S": S}), n=100, seed=1)


def test_limit_state_may_change_its_arguments_or_be_vectorised():
    def in_place(R, S, c=1.0):
        R -= c * S
        return R

    for limit_state in (in_place, np.vectorize(lambda R, S: math.fsum([R, -S]))):
        assert_allclose(cr.form(cr.Problem(limit_state, {"R": R, "S": S})).beta, 3 / np.sqrt(2))


@pytest.mark.parametrize(("cov", "rho"), [(0.3, 0.999), (0.3, -0.8), (1.5, 0.5)])
def test_nataf_of_two_lognormals(cov, rho):
    law = cr.Lognormal(mean=1, cov=cov)
    problem = cr.Problem(margin, {"R": law, "S": law}, {("R", "S"): rho})
    assert_allclose(problem.normal_correlation[0, 1], np.log1p(rho * cov**2) / np.log1p(cov**2))


def test_nataf_of_two_uniforms():
    problem = cr.Problem(margin, {"R": stats.uniform(), "S": stats.uniform()}, {("S", "R"): 0.6})
    assert_allclose(problem.normal_correlation[0, 1], 2 * np.sin(np.pi * 0.6 / 6))


def test_samples_have_the_asked_correlation():
    variables = {"R": cr.Weibull(scale=1, shape=0.9), "S": stats.gumbel_r(3, 0.8)}
    problem = cr.Problem(margin, variables, {("R", "S"): -0.5})
    u = np.random.default_rng(1).standard_normal((2, 400_000))
    x = problem.from_normal({"R": u[0], "S": u[1]})
    assert_allclose(np.corrcoef(x["R"], x["S"])[0, 1], -0.5, atol=0.004)


def test_replace():
    problem = cr.Problem(margin, {"R": R, "S": S})
    assert_allclose(cr.form(problem.replace(S=[1, 3])).beta, [4, 2])
    assert problem.shape == ()
    with pytest.raises(ValueError, match="Did you mean 'R'"):
        problem.replace(r=1)
