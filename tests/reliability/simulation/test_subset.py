import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import coastrel as cr

PAIR = {"a": cr.Normal(mean=0, std=1), "b": cr.Normal(mean=0, std=1)}


def linear(beta):
    return cr.Problem(lambda a, b, beta: beta - 0.6 * a - 0.8 * b, PAIR | {"beta": beta})


def test_the_stated_error_allows_for_the_chains():
    problem, pf = linear(3.5), stats.norm.sf(3.5)
    runs = [cr.subset_simulation(problem, n=4000, seed=seed) for seed in range(300)]
    assert 0.92 <= np.mean([r.interval[0] <= pf <= r.interval[1] for r in runs]) <= 0.98
    assert_allclose(np.mean([r.pf for r in runs]), pf, rtol=0.03)
    assert_allclose(np.std([r.pf for r in runs]), np.mean([r.cov * r.pf for r in runs]), rtol=0.15)


def test_a_batch_equals_its_cases():
    batch = cr.subset_simulation(linear([0.5, 4]), seed=3)
    assert batch.pf[1] == cr.subset_simulation(linear(4), seed=3).pf
    assert batch.pf[0] == cr.monte_carlo(linear(0.5), 10_000, seed=3).pf  # one level is plain
    assert list(batch.to_frame()["levels"]) == [1, 5]


def test_a_margin_in_steps():
    result = cr.subset_simulation(cr.Problem(lambda a, b: np.floor(2 * (3.5 - a)), PAIR), 20_000, 1)
    assert abs(result.pf / stats.norm.sf(3.5) - 1) < 3 * result.cov < 0.4


def test_too_few_samples_are_reported():
    with pytest.warns(cr.ReliabilityWarning, match="rough. Raise n"):
        cr.subset_simulation(linear(5), n=200, seed=1)
