from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import coastrel as cr
from coastrel.reliability.model.predictive import Pooled

U = cr.Normal(mean=0, std=1)
sf = stats.norm.sf


def plane(name, beta, rho=0.0, scale=1.0):
    """A mode that has the correlation rho with every other such mode."""

    def margin(**x):
        load = np.sqrt(x["rho"]) * x["common"] + np.sqrt(1 - x["rho"]) * x[name]
        return scale * (x[f"beta_{name}"] - load)

    return cr.Problem(margin, {"common": U, name: U, f"beta_{name}": beta, "rho": rho})


def dunnett(betas, rho, combine):
    """Given the common variable the modes are independent."""
    t = np.linspace(-12, 12, 4801)
    each = sf((np.array(betas)[:, None] - np.sqrt(rho) * t) / np.sqrt(1 - rho))
    return integrate.trapezoid(stats.norm.pdf(t) * combine(each), t)


def any_fails(p):
    return p[0] + (1 - p[0]) * (p[1] + (1 - p[1]) * p[2])


@pytest.mark.parametrize("betas", [(2, 2.5, 3), (6, 6, 6.1), (-1, 0.5, 1), (-2, -1, -1.5)])
@pytest.mark.parametrize(("system", "combine"), [(cr.series, any_fails), (cr.parallel, np.prod)])
def test_equally_correlated_planes(system, combine, betas):
    rho = np.array([0, 0.5, 0.95])
    result = cr.form(system([plane(n, b, rho) for n, b in zip("abc", betas, strict=True)]))
    combined = (lambda p: p.prod(axis=0)) if combine is np.prod else combine
    assert_allclose(result.pf, [dunnett(betas, r, combined) for r in rho], rtol=0.01)
    assert_allclose([mode.beta[0] for mode in result.modes.values()], betas, atol=1e-6)


@pytest.mark.parametrize("beta", [1, 3, 5])
def test_many_parallel_modes_in_the_tail(beta):
    result = cr.form(cr.parallel([plane(f"x{i}", beta, [0.2, 0.9]) for i in range(8)]))
    exact = [dunnett([beta] * 8, rho, lambda p: p.prod(axis=0)) for rho in (0.2, 0.9)]
    assert_allclose(result.pf, exact, rtol=0.01)


def test_nested_systems_and_modes_in_other_units():
    a, b, c = plane("a", 2), plane("b", 2, scale=1e-6), plane("c", 3.2, scale=1e6)
    system = cr.series(cr.parallel(a=a, b=b), c=c)
    assert repr(system).startswith("System: (a and b) or c")
    exact = 1 - (1 - sf(2) ** 2) * (1 - sf(3.2))
    assert_allclose(cr.form(system).pf, exact, rtol=0.005)
    for method in (cr.monte_carlo, cr.importance_sampling, cr.subset_simulation, cr.assess):
        result = method(system, seed=1)
        assert abs(result.pf / exact - 1) < 3 * result.cov < 0.3
    assert result.form_agrees
    assert_allclose(cr.form(system.replace(beta_c=9)).pf, sf(2) ** 2, rtol=0.005)


def test_a_mode_that_appears_twice_is_one_mode():
    a, b, c = (plane(name, 2.5) for name in "abc")
    two_of_three = cr.series(cr.parallel(a, b), cr.parallel(b, c), cr.parallel(a, c))
    assert len(two_of_three.modes) == 3
    assert_allclose(cr.form(two_of_three).pf, stats.binom(3, sf(2.5)).sf(1), rtol=0.002)
    assert_allclose(cr.form(cr.series(a, cr.parallel(a, b), a)).beta, 2.5)


def test_cut_sets_that_share_modes():
    modes = [plane(f"x{i}", 1.5, [0, 0.5]) for i in range(6)]
    three_of_six = cr.series([cr.parallel(chosen) for chosen in combinations(modes, 3)])
    exact = [dunnett([1.5], rho, lambda p: stats.binom(6, p[0]).sf(2)) for rho in (0, 0.5)]
    assert_allclose(cr.form(three_of_six).pf, exact, rtol=0.002)
    guarded = cr.parallel(plane("a", 3), cr.series([plane(f"x{i}", 0) for i in range(4)]))
    assert_allclose(cr.form(guarded).pf, sf(3) * 15 / 16, rtol=0.002)


def test_very_many_events_give_the_sum_of_the_cut_sets():
    pairs = cr.series([cr.parallel(plane(f"a{i}", 2), plane(f"b{i}", 2)) for i in range(10)])
    assert_allclose(cr.form(pairs).pf, 10 * sf(2) ** 2, rtol=0.001)


def test_a_safe_mode_saves_an_undefined_one():
    root = cr.Problem(lambda x: np.sqrt(x) - 0.5, {"x": cr.Normal(mean=2, std=1)})
    with pytest.warns(cr.ReliabilityWarning, match="NaN"):
        result = cr.assess(cr.parallel(root, plane("b", 3)), seed=1)
    assert_allclose(result.pf, sf(1.75) * sf(3), rtol=0.04)


def test_parallel_modes_are_linearised_where_they_meet():
    bowl = cr.Problem(lambda x, y: x**2 - 8 * y + 16, {"x": U, "y": U})
    wall = cr.Problem(lambda x, y: y - 16 * x + 32, {"x": U, "y": U})
    exact = integrate.quad(
        lambda x: stats.norm.pdf(x) * max(sf(x**2 / 8 + 2) - sf(16 * x - 32), 0), 2, 8, epsabs=1e-12
    )[0]
    # At their own design points the planes would give nine times as much.
    assert_allclose(cr.form(cr.parallel(bowl, wall)).pf, exact, rtol=0.06)


def test_correlation_between_modes_and_private_arguments():
    first = cr.Problem(lambda **x: 2 - sum(x.values()), {"a": U})
    second = cr.Problem(lambda b: 2 - b if b > 0 else 2.0 - b, {"b": U})
    system = cr.series(first=first, second=second, correlation={("a", "b"): 0.5})
    exact = dunnett([2, 2, 99], 0.5, any_fails)
    assert_allclose([cr.form(system).pf, cr.sorm(system).pf], exact, rtol=0.002)
    assert_allclose(cr.monte_carlo(system, 50_000, seed=1).pf, exact, rtol=0.06)


def test_a_system_can_be_calibrated():
    def redesign(factor):
        return cr.series(plane("a", factor), plane("b", factor))

    assert_allclose(sf(cr.factor_for_target(redesign, 3)[0]), 1 - np.sqrt(1 - sf(3)), rtol=1e-4)


def test_no_answer_names_its_cause():
    never = cr.Problem(lambda a: 1 + a**2, {"a": U})
    with pytest.warns(cr.ReliabilityWarning, match="in the mode 'never'"):
        assert np.isnan(cr.form(cr.parallel(never=never, other=plane("b", 2))).beta)
    right, left = (cr.Problem(lambda a, s=s: 1 - s * a, {"a": U}) for s in (1, -1))
    with pytest.warns(cr.ReliabilityWarning, match="fail together"):
        assert np.isnan(cr.form(cr.parallel(right, left)).beta)


@pytest.mark.parametrize(
    "margin",
    [
        lambda a: 1 + a**2,
        lambda a: np.exp(a),
        lambda a: 2 + np.tanh(a),
        lambda a: 1.0,
        lambda a: np.inf,
    ],
)
def test_a_mode_that_cannot_fail_adds_nothing(margin):
    never, other = cr.Problem(margin, {"a": U}), plane("b", 2)
    for system in (
        cr.series(never=never, other=other),
        cr.series(cr.parallel(never=never, c=plane("c", 1)), other),
        cr.parallel(cr.series(never=never, other=other), plane("c", -9)),
    ):
        result = cr.form(system)
        assert_allclose(result.beta, 2, atol=1e-3)
        assert result.modes["never"].pf < 1e-30
    assert cr.assess(cr.series(never, other), seed=1, cov=0.02).form_agrees


def test_a_mode_that_cannot_fail_in_some_cases():
    sometimes = cr.Problem(lambda a, c: c + np.exp(-a), {"a": U, "c": [1, -np.exp(-2)]})
    result = cr.form(cr.series(sometimes=sometimes, other=plane("b", 2)))
    assert_allclose(result.pf, [sf(2), 1 - (1 - sf(2)) ** 2], rtol=1e-3)
    assert_allclose(result.modes["sometimes"].beta, [np.inf, 2])


@pytest.mark.parametrize(
    "margin", [lambda a: np.where(a > 2, -1, 1), lambda a: 1 + a**2 + 0 * np.sqrt(2 - a)]
)
def test_a_mode_with_a_cliff_or_a_hole_is_not_taken_for_safe(margin):
    with pytest.warns(cr.ReliabilityWarning, match="in the mode 'odd'"):
        assert np.isnan(cr.form(cr.series(odd=cr.Problem(margin, {"a": U}), b=plane("b", 2))).beta)


@pytest.mark.parametrize(
    "law",
    [
        lambda data: stats.rv_histogram(np.histogram(data))(),
        lambda data: stats.rv_histogram(np.histogram(data)),
        lambda data: cr.Maximum(stats.rv_histogram(np.histogram(data)), 5),
        lambda data: stats.rv_discrete(values=(data, np.full(len(data), 1 / len(data)))),
        lambda data: stats.Normal(mu=data.mean(), sigma=1),
        lambda data: Pooled(cr.Normal(mean=data, std=1)),
        cr.Empirical,
    ],
)
def test_laws_made_from_different_data_are_not_one_variable(law):
    data = np.random.default_rng(1).normal(size=(2, 50))
    a, again, b = (cr.Problem(lambda S: 5 - S, {"S": law(row)}) for row in data[[0, 0, 1]])
    assert list(cr.series(a, again).random) == ["S"]
    with pytest.raises(ValueError, match=r"'S' is .* but a different .* rename"):
        cr.series(a, b)


def test_bad_systems():
    a = cr.Problem(lambda R, S: R - S, {"R": cr.Normal(mean=3, std=1), "S": U})
    with pytest.raises(ValueError, match=r"'R' is Normal\(mean=3.* in 'a' but .* in 'b'.*rename"):
        cr.series(a=a, b=a.replace(R=4))
    with pytest.raises(ValueError, match="correlation of 'R' and 'S' is 0 in 'a'"):
        cr.series(a=a, b=cr.Problem(a.limit_state, a.variables, {("R", "S"): 0.3}))
    with pytest.raises(TypeError, match="must be a Problem"):
        cr.series(a, a.limit_state)
    with pytest.raises(ValueError, match="at least one mode"):
        cr.parallel([])
    with pytest.raises(ValueError, match="corner"):
        cr.sorm(cr.parallel(a, plane("b", 2)))
    with pytest.raises(TypeError, match="not a system"):
        cr.response_surface(cr.series(a, plane("b", 2)))
