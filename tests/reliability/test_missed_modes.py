"""A way to fail that a method could miss gets the right value, or a warning."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import coastrel as cr
from coastrel.reliability.design_point import wide_search

U = cr.Normal(mean=0, std=1)
sf = stats.norm.sf


def in_normal_space(margin, variables):
    names = {f"u{i}": U for i in range(variables)}
    return cr.Problem(lambda **x: margin(np.array(list(x.values()))), names)


def assert_near(result, pf):
    assert abs(np.log(result.pf / pf)) < 3.5 * result.cov, result


def test_the_least_of_a_hundred():
    problem, pf = in_normal_space(lambda u: 5 + u.min(axis=0), 100), 2.87e-5
    second_order = cr.sorm(problem)
    assert second_order.count == 100
    assert_allclose(second_order.pf, pf, rtol=0.002)
    assert_near(cr.importance_sampling(problem, seed=1), pf)
    assert_near(cr.assess(problem, seed=1, cov=0.03), pf)


def oblique(modes, variables=20):
    normals = np.random.default_rng(1).standard_normal((modes, variables))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return in_normal_space(lambda u: 6 + (normals @ u).min(axis=0), variables)


def test_more_modes_than_rays_and_none_along_an_axis():
    found = cr.design_points(oblique(120))
    assert len(found) == 120
    assert_allclose(found.pf, 120 * sf(6), rtol=0.02)


@pytest.mark.parametrize("method", [cr.design_points, cr.sorm, cr.importance_sampling, cr.assess])
def test_a_search_that_is_cut_short_says_so(method, monkeypatch):
    monkeypatch.setattr(wide_search, "MOST", 30)
    options = {cr.importance_sampling: {"seed": 1}, cr.assess: {"seed": 1, "budget": 20_000}}
    with pytest.warns(cr.ReliabilityWarning) as caught:
        result = method(oblique(60), **options.get(method, {}))
    assert any("still finding new ways to fail" in str(w.message) for w in caught)
    if method in options:
        assert result.interval[0] < 60 * sf(6) < result.interval[1] == 1


def test_so_does_one_with_too_few_starts():
    with pytest.warns(cr.ReliabilityWarning, match="still finding"):
        cr.design_points(oblique(20), starts=5)


def four_branches(a, b):
    return np.minimum(5 + 0.1 * (a - b) ** 2 - np.abs(a + b) / 2**0.5, 9 / 2**0.5 - np.abs(a - b))


def test_importance_sampling_covers_every_branch_or_says_that_it_does_not():
    problem = cr.Problem(four_branches, {"a": U, "b": U})
    for n in (500, 10_000):
        assert_near(cr.importance_sampling(problem, n, seed=1), 7.09e-6)
        with pytest.warns(cr.ReliabilityWarning, match="also fails far from"):
            narrow = cr.importance_sampling(problem, n, seed=1, around=cr.form(problem))
        assert narrow.pf < 7.09e-6 / 10
        assert narrow.interval[1] == 1


@pytest.mark.parametrize(
    ("margin", "variables", "pf"),
    [
        (lambda u: np.where(u[1] > 4, -1, 5 - u[0]), 4, sf(4) + sf(5)),
        (lambda u: np.where(u[0] + u[1] > 7, -1, 1), 3, sf(7 / np.sqrt(2))),
        (lambda u: 25 - np.sum(u**2, axis=0), 3, stats.chi2(3).sf(25)),
    ],
)
def test_importance_sampling_where_design_points_do_not_tell_all(margin, variables, pf):
    assert_near(cr.importance_sampling(in_normal_space(margin, variables), seed=1), pf)


@pytest.mark.parametrize(("variables", "bend"), [(10, 0.1), (50, 0.04), (100, 0.03), (100, 0.1)])
def test_uneven_weights_in_many_dimensions_are_never_silently_wrong(variables, bend):
    problem = in_normal_space(lambda u: 4.5 - u[0] - bend * np.sum(u[1:] ** 2, axis=0), variables)
    pf = stats.chi2(variables - 1).expect(lambda c: sf(4.5 - bend * c), lb=0, ub=400, epsabs=0)
    around, covered = cr.design_points(problem, starts=1) if bend < 0.1 else None, []
    for seed in range(10):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = cr.importance_sampling(problem, 4000, seed, around=around)
        covered.append(result.interval[0] <= pf <= result.interval[1])
        assert (result.interval[1] == 1) == bool(caught)
    assert sum(covered) >= 9


HIDDEN = {
    "an oblique jump": (lambda u: np.where(u[1:].sum(axis=0) > 3.5 * 19**0.5, -1, 4.5 - u[0]), 20),
    "a corner": (lambda u: np.minimum(4 - u[0], 100 * (1.2 - u[1:5].min(axis=0))), 8),
}


@pytest.mark.parametrize("name", HIDDEN)
def test_a_mode_with_no_design_point_among_many_variables(name):
    problem = in_normal_space(*HIDDEN[name])
    pf = sf(3.5) + sf(4.5) if name == "an oblique jump" else sf(4) + sf(1.2) ** 4
    with pytest.warns(cr.ReliabilityWarning, match="crossed nearer than any design point"):
        cr.sorm(problem)
    with warnings.catch_warnings(action="ignore"):  # a warning opens the interval
        runs = [cr.importance_sampling(problem, seed=seed) for seed in range(10)]
        runs += [cr.assess(problem, seed, cov=0.1) for seed in range(10)]
    assert sum(r.interval[0] <= pf <= r.interval[1] for r in runs) >= 17
    assert min(r.pf for r in runs) > pf / 2


def test_subset_simulation_of_parallel_modes_of_any_shape():
    steep = cr.Problem(lambda a: 1e6 * (3 - a), {"a": U})
    flat = cr.Problem(lambda b: np.exp(-3 * b) - np.exp(-9), {"b": U})
    system = cr.series(cr.parallel(steep, flat), cr.Problem(lambda c: 5.5 - c, {"c": U}))
    runs = [cr.subset_simulation(system, seed=seed).pf for seed in range(20)]
    assert_allclose(np.mean(runs), sf(3) ** 2 + sf(5.5), rtol=0.15)


def overtopping(H):
    return 0.001 - 0.04 * np.sqrt(9.81 * H**3) * np.exp(-80.6 / H)


WAVE = {"H": cr.Gumbel(mean=4, cov=0.15)}
FORCES = {"R": cr.Normal(mean=12.5, std=1), "S": cr.Normal(mean=5, std=1)}


def test_subset_simulation_of_modes_in_different_units():
    pf = WAVE["H"].sf(optimize.brentq(overtopping, 1, 30)) + sf(7.5 / np.sqrt(2))
    assert_allclose(pf, 2.53e-6, rtol=0.005)
    system = cr.series(cr.Problem(overtopping, WAVE), cr.Problem(lambda R, S: R - S, FORCES))
    runs = [cr.subset_simulation(system, seed=seed) for seed in range(40)]
    assert_allclose(np.mean([r.pf for r in runs]), pf, rtol=0.1)
    assert np.mean([r.interval[0] <= pf <= r.interval[1] for r in runs]) >= 0.875


def test_the_same_modes_in_one_function_get_a_warning():
    problem = cr.Problem(
        lambda H, R, S: np.minimum(1000 * overtopping(H), (R - S) / 7.5), WAVE | FORCES
    )
    with pytest.warns(cr.ReliabilityWarning, match="missed a way to fail.*cr.series"):
        result = cr.subset_simulation(problem, seed=1)
    assert result.interval[0] < 2.53e-6 < result.interval[1] < 3e-6
