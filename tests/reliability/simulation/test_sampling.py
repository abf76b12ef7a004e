import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import coastrel as cr

U = cr.Normal(mean=0, std=1)
SAMPLERS = [cr.monte_carlo, cr.importance_sampling]


def linear(beta):
    variables = {"a": U, "b": U, "beta": beta}
    return cr.Problem(lambda a, b, beta: beta - (a + b) / np.sqrt(3), variables, {("a", "b"): 0.5})


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_closed_form_and_stated_error(sampler):
    beta = np.array([-2, 0, 1, 2.5])
    r = sampler(linear(beta), n=100_000, seed=1)
    assert (np.abs(r.pf - stats.norm.sf(beta)) < 4 * r.cov * r.pf).all()
    assert_allclose(r.beta, beta, atol=0.04)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_interval_covers_as_often_as_it_claims(sampler):
    problem = linear(1.5)
    runs = [sampler(problem, n=2000, seed=seed) for seed in range(400)]
    covered = np.mean([r.interval[0] <= stats.norm.sf(1.5) <= r.interval[1] for r in runs])
    assert 0.92 <= covered <= 0.98
    assert_allclose(np.std([r.pf for r in runs]), np.mean([r.cov * r.pf for r in runs]), rtol=0.1)


def test_importance_sampling_in_both_far_tails():
    assert_allclose(
        cr.importance_sampling(linear([-9, 9]), n=5000, seed=1).beta, [-9, 9], atol=0.02
    )


def test_importance_sampling_sees_curvature_that_form_misses():
    problem = cr.Problem(lambda a, b: 2.5 - a + 0.2 * b**2, {"a": U, "b": U})
    exact = stats.norm.expect(lambda b: stats.norm.sf(2.5 + 0.2 * b**2))
    assert_allclose(cr.importance_sampling(problem, n=50_000, seed=1).pf, exact, rtol=0.03)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_seed_gives_one_answer_alone_or_in_a_batch(sampler):
    beta = np.linspace(0.5, 2, 40).reshape(2, 20)
    batch = sampler(linear(beta), n=20_000, seed=7)
    assert_allclose(batch.pf[1, 19], sampler(linear(2), n=20_000, seed=7).pf, rtol=1e-6)
    assert (batch.pf != sampler(linear(beta), n=20_000, seed=8).pf).mean() > 0.9


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_threads_change_nothing(sampler):
    problem = linear(np.linspace(0.5, 2, 20))
    one, three = (sampler(problem, 200_001, 7, history=True, threads=n) for n in (1, 3))
    assert one.history.equals(three.history)


def test_a_stored_seed_keeps_its_samples():
    assert cr.monte_carlo(linear(1), 50_000, seed=1).failures == 7960


def test_memory_does_not_grow_with_n():
    problem = linear([1, 2])
    tracemalloc.start()
    cr.monte_carlo(problem, n=4 * 10**6, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8e6  # the samples alone would take 64 MB


def test_no_failure_gives_an_upper_bound():
    with pytest.warns(cr.ReliabilityWarning, match="None of the 1,000 samples failed"):
        r = cr.monte_carlo(linear(9), n=1000, seed=1)
    assert_allclose(r.interval, [0, 1 - 0.025 ** (1 / 1000)])
    assert r.cov == np.inf
    with pytest.warns(cr.ReliabilityWarning, match="All of the 1,000 samples failed"):
        cr.monte_carlo(linear(-9), n=1000, seed=1)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_nan_is_counted_and_never_safe(sampler):
    problem = cr.Problem(lambda x: np.sqrt(x) - 1, {"x": cr.Normal(mean=2, std=1)})
    with pytest.warns(cr.ReliabilityWarning) as caught:
        r = sampler(problem, n=50_000, seed=1)
    assert r.undefined > 1000
    assert f"NaN for {r.undefined} of 50000 samples" in str(caught[0].message)
    assert_allclose(r.pf, stats.norm.cdf(-1), rtol=0.03)
    assert r.interval[0] < stats.norm.cdf(-1) - stats.norm.cdf(-2) + 0.002


def test_an_undefined_conditional_law_is_counted_even_if_the_limit_state_hides_it():
    variables = {
        "a": cr.Normal(mean=1, std=1),
        "b": cr.Conditional(lambda a: cr.Normal(mean=0, std=a)),
    }
    with pytest.warns(cr.ReliabilityWarning, match="NaN"):
        r = cr.monte_carlo(cr.Problem(lambda b: np.where(b > 99, -1, 1), variables), 20_000, seed=1)
    assert_allclose(r.undefined / r.n, stats.norm.cdf(-1), rtol=0.05)


def test_importance_sampling_without_a_design_point():
    problem = cr.Problem(lambda x, c: c + np.exp(x) * (c < 0), {"x": U, "c": [-0.2, 1]})
    with pytest.warns(cr.ReliabilityWarning, match="FORM did not converge in 1 of 2"):
        r = cr.importance_sampling(problem, seed=1)
    assert_allclose(r.beta, [np.log(5), np.nan], atol=0.03)


@pytest.mark.parametrize("options", [{"n": 0}, {"n": 10.5}, {"seed": -1}, {"threads": 0}])
def test_bad_options(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} is .* whole number"):
        cr.monte_carlo(linear(1), **options)


def test_around_must_fit_the_problem():
    with pytest.raises(ValueError, match="around"):
        cr.importance_sampling(linear([1, 2]), around=cr.form(linear(1)))


def test_the_history_is_the_running_share_of_failures():
    seen = []
    problem = cr.Problem(lambda x: seen.append(x) or 1 - x, {"x": cr.Normal(mean=0, std=1)})
    result = cr.monte_carlo(problem, 40_001, 1, history=True)  # several chunks
    n, chunks = result.history.index.to_numpy(), [x for x in seen if np.size(x) > 1000]
    assert n[-1] == 40_001
    assert np.array_equal(result.history["pf"], np.cumsum(np.concatenate(chunks) > 1)[n - 1] / n)


def test_the_history_of_importance_sampling_narrows_to_its_result():
    problem = cr.Problem(lambda x, c: c - x, {"x": cr.Normal(mean=0, std=1), "c": [2, 4]})
    plain = cr.importance_sampling(problem, 20_000, 1)
    history = cr.importance_sampling(problem, 20_000, 1, history=True).history
    assert history.xs(20_000, level="n")["pf"].to_numpy() == pytest.approx(plain.pf)
    assert history.loc[(1, 5000), "cov"] == pytest.approx(2 * plain.cov[1], rel=0.1)
    assert history.loc[(1, 5000), "beta"] == pytest.approx(4, abs=0.03)
    with pytest.raises(ValueError, match="history=True"):
        _ = plain.history
