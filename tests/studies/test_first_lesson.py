"""Notebook 00's own FORM and sampling, against closed forms and quadrature."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats

import coastrel as cr


@pytest.fixture(scope="module")
def lesson(shipped_study):
    return shipped_study("00")


def test_its_form_gives_the_closed_form_for_lognormals(lesson):
    laws = [cr.Lognormal(mean=2, cov=0.3), cr.Lognormal(mean=1, cov=0.2)]
    spreads = np.sqrt(np.log([1.09, 1.04]))
    beta, alpha, _ = lesson.form(lesson.margin, laws)
    assert beta == pytest.approx(np.log(2 * np.sqrt(1.04 / 1.09)) / np.hypot(*spreads), abs=1e-5)
    assert alpha == pytest.approx(spreads * [1, -1] / np.hypot(*spreads), abs=1e-3)


def test_its_form_settles_over_the_whole_range_of_the_parameters(lesson):
    for factor, cov_r, cov_s in itertools.product([1.1, 2, 3], *2 * [[0.1, 0.2, 0.4]]):
        laws = {"R": cr.Lognormal(mean=factor, cov=cov_r), "S": cr.Gumbel(mean=1, cov=cov_s)}
        expected = cr.form(cr.Problem(lesson.margin, laws)).beta
        assert lesson.form(lesson.margin, [*laws.values()])[0] == pytest.approx(expected, abs=1e-4)


def test_both_samplers_meet_an_integral_over_scipy_laws(lesson):
    spread, scale = np.sqrt(np.log(1 + 0.15**2)), 200 * np.sqrt(6) / np.pi
    resistance = stats.lognorm(spread, scale=1800 * np.exp(-(spread**2) / 2))
    load = stats.gumbel_r(1000 - np.euler_gamma * scale, scale)
    exact = integrate.quad(lambda s: load.pdf(s) * resistance.cdf(s), 300, 6000)[0]
    assert lesson.exact == pytest.approx(exact, rel=1e-5)
    for score in (lesson.failed, lesson.weighted):
        assert score.mean() == pytest.approx(exact, abs=3 * stats.sem(score))


def test_the_safest_case_runs_though_no_plain_sample_fails(run_study):
    safe = run_study("00", safety_factor=3, resistance_cov=0.1, load_cov=0.1, samples=1000)
    assert not safe.failed.any()
    assert safe.weighted.mean() == pytest.approx(safe.exact, rel=0.25)
