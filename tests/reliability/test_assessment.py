import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import coastrel as cr

U = cr.Normal(mean=0, std=1)
sf = stats.norm.sf


def in_normal_space(margin, variables):
    names = {f"u{i}": U for i in range(variables)}
    return cr.Problem(lambda **x: margin(np.array(list(x.values()))), names)


# Each defeats one of the searches: limit state, variables, Pf.
HARD = {
    "a cliff": (lambda u: np.where(u[1] > 4, -1, 5 - u[0]), 4, sf(4) + sf(5)),
    "no slope at all": (lambda u: np.where(u[0] + u[1] > 7, -1, 1), 3, sf(7 / np.sqrt(2))),
    "a corner": (lambda u: 1.5 - u.min(axis=0), 4, sf(1.5) ** 4),
    "an island": (
        lambda u: (u[0] - 3) ** 2 + (u[1] - 2) ** 2 - 0.04,
        2,
        stats.ncx2(2, 13).cdf(0.04),
    ),
    "a sphere": (lambda u: 36 - np.sum(u**2, axis=0), 5, stats.chi2(5).sf(36)),
    "twenty modes": (lambda u: 4.5 - u.max(axis=0), 20, 1 - (1 - sf(4.5)) ** 20),
    "a failing median": (lambda u: np.sum(u**2, axis=0) - 0.5, 10, stats.chi2(10).cdf(0.5)),
    "beyond underflow of a square": (lambda u: 42 - u[0] - u[1], 2, sf(42 / np.sqrt(2))),
}


@pytest.fixture(scope="module")
def challenge():
    benchmark = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks/assess.py"))
    if not benchmark["PROBLEMS"].exists():
        pytest.skip("../shared/data/checks/reliability_problems.json is not distributed")
    return benchmark["problems"]()


def test_the_black_box_challenge(challenge):
    assert challenge
    for name, (problem, pf) in challenge.items():
        result = cr.assess(problem, seed=1)
        assert abs(result.pf / pf - 1) < 4 * result.cov < 0.1, name
        assert result.form_agrees == (abs(result.form.pf / pf - 1) < 0.1), name


@pytest.mark.parametrize("name", HARD)
def test_closed_forms(name):
    margin, variables, pf = HARD[name]
    result = cr.assess(in_normal_space(margin, variables), seed=1)
    assert abs(result.pf / pf - 1) < 3.5 * result.cov < 0.05


def test_the_interval_covers_as_often_as_it_claims():
    problems = [(in_normal_space(g, n), pf) for g, n, pf in map(HARD.get, ["a cliff", "an island"])]
    problems += [(in_normal_space(lambda u: 1 - u[0], 1), sf(1))]
    problems += [(in_normal_space(lambda u: 8 - u[0] * u[1], 2), 4.419e-5)]
    scores, covered = [], []
    for i, (problem, pf) in enumerate(problems):
        for seed in range(100 * i, 100 * i + 100):
            r = cr.assess(problem, seed, cov=0.03, budget=100_000)
            covered.append(r.interval[0] <= pf <= r.interval[1])
            scores.append((r.pf / pf - 1) / r.cov)
    assert 0.92 <= np.mean(covered) <= 0.98
    assert np.reshape(covered, (4, 100)).mean(axis=1).min() >= 0.88
    assert_allclose([np.mean(scores), np.std(scores)], [0, 1], atol=0.15)


@pytest.mark.parametrize(
    ("margin", "words"),
    [
        (lambda u: 3 - u[0], "FORM alone would have done"),
        (lambda u: 2.5 - u[0] + 0.3 * u[1] ** 2, "too high, on the safe side.*curved"),
        (lambda u: 3 - np.abs(u[0]), "too low, on the unsafe side.*2 design points"),
        (lambda u: np.minimum(6 - u[0], 9 * (3 - u[1])), "beta = 6.00, but the nearest has.* 3.00"),
        (lambda u: np.where(u[0] > 3, -1, 1), "did not converge"),
        (lambda u: -3 - u[0] - 0.3 * u[1] ** 2, r"Pf = 1 - 0.000.*puts 1 - Pf \d+% too high"),
    ],
)
def test_the_verdict(margin, words):
    result = cr.assess(in_normal_space(margin, 2), seed=1)
    assert result.form_agrees is ("would have done" in result.verdict)
    assert result.form_agrees is (words == "FORM alone would have done")
    assert repr(result).startswith(result.verdict)
    assert re.search(words, result.verdict)


def test_a_rough_estimate_passes_no_judgement():
    result = cr.assess(in_normal_space(lambda u: 2 - u[0], 2), seed=1, cov=0.2)
    assert not result.form_agrees
    assert "too rough" in result.verdict


def test_a_batch_equals_its_cases():
    def problem(beta, k):
        return cr.Problem(lambda a, b, c, k: c - a + k * b**2, {"a": U, "b": U, "c": beta, "k": k})

    batch = cr.assess(problem([[1], [4]], [0, 0.3]), seed=2)
    assert_array_equal(batch.form_agrees, [[True, False], [True, False]])
    assert_array_equal(batch.method[:, 0], ["Monte Carlo", "adaptive importance sampling"])
    assert_allclose(batch.pf[1, 1], cr.assess(problem(4, 0.3), seed=2).pf, rtol=1e-6)
    assert "2 of 4 cases" in batch._repr_html_()


def test_the_budget_is_kept_and_the_calls_are_counted():
    seen = []

    def margin(a, b):
        seen.append(np.size(a))
        return 8 - a * b

    result = cr.assess(cr.Problem(margin, {"a": U, "b": U}), seed=1, budget=10_000)
    assert result.calls == sum(seen) < 11_000
    assert abs(result.pf / 4.419e-5 - 1) < 3 * result.cov < 0.15


@pytest.mark.parametrize("modes", [8, 20])
def test_a_small_budget_still_finds_every_mode(modes):
    problem, pf = in_normal_space(lambda u: 4 - u.max(axis=0), modes), 1 - (1 - sf(4)) ** modes
    runs = [cr.assess(problem, seed, budget=10_000) for seed in range(10)]
    assert_allclose(np.mean([r.pf for r in runs]), pf, rtol=0.05)


def test_the_cost_follows_the_accuracy_asked_for():
    seen = []

    def cantilever(E, F, L, second_moment):
        seen.append(np.size(E))
        return 0.03 - F * L**3 / (3 * E * second_moment)

    means = {"E": 2e11, "F": 1e4, "L": 2, "second_moment": 1e-5}
    covs, powers = np.array([0.05, 0.2, 0.01, 0.1]), np.array([-1, 1, 3, -1])
    laws = {
        name: cr.Lognormal(mean=means[name], cov=c) for name, c in zip(means, covs, strict=True)
    }
    variances = np.log1p(covs**2)
    median = np.exp(powers @ (np.log(list(means.values())) - variances / 2)) / 3
    pf = sf(np.log(0.03 / median) / np.sqrt(powers**2 @ variances))
    calls = []
    for cov in (0.1, 0.03, 0.01):
        seen.clear()
        result = cr.assess(cr.Problem(cantilever, laws), seed=1, cov=cov)
        assert abs(result.pf / pf - 1) < 3 * result.cov < 3.75 * cov
        assert result.calls == sum(seen)
        calls.append(result.calls)
    assert calls[0] < 5000 < calls[1] < calls[2] / 3


def test_a_model_that_raises_is_quoted_and_form_is_not_blamed():
    def table(a):
        return 5 - a * [1, 1, 1][int(max(a, 0))]

    with pytest.warns(cr.ReliabilityWarning, match="first raised IndexError.* at a = "):
        result = cr.assess(cr.Problem(table, {"a": U}), seed=1, budget=20_000)
    assert_allclose(result.pf, sf(3), rtol=0.1)
    assert result.interval[0] < sf(5)


def test_the_verdict_names_an_undefined_region():
    with pytest.warns(cr.ReliabilityWarning, match="NaN"):
        result = cr.assess(in_normal_space(lambda u: 4 - u[0] + 0 * np.sqrt(3 + u[1]), 2), seed=1)
    assert "98% is where the model is undefined" in result.verdict


def test_it_judges_a_given_result():
    problem = in_normal_space(lambda u: np.minimum(6 - u[0], 9 * (3 - u[1])), 2)
    assert cr.assess(problem, seed=1, around=cr.form(problem, start={"u1": 3})).form_agrees


def test_certain_failure_gives_a_bound():
    with pytest.warns(cr.ReliabilityWarning, match="margin's sign"):
        result = cr.assess(in_normal_space(lambda u: -1 - u[0] ** 2, 1), seed=1)
    assert_allclose(result.interval, [0.025 ** (1 / result.n), 1])
    assert result.verdict.startswith("Every sample failed")


@pytest.mark.parametrize("options", [{"cov": 5}, {"budget": 10}, {"tolerance": -1}, {"seed": 0.5}])
def test_bad_options(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} is"):
        cr.assess(in_normal_space(lambda u: 3 - u[0], 1), **options)
