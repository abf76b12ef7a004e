import numpy as np
import pyextremes
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import coastrel as cr
from coastrel.io.ocean import ocean_file
from coastrel.reliability.model.predictive import Pooled
from coastrel.waves import record
from coastrel.waves.extremes import fit_histories, fit_storms

TRUTHS = {
    "weibull": stats.weibull_min(1.2, 3, 0.9),
    "gumbel": stats.gumbel_r(4, 0.6),
    "pareto": stats.genpareto(-0.2, 3, 1.1),
}


@pytest.fixture(scope="module")
def buoy():
    return cr.read_waves(ocean_file("buoy_a_1996_2005.txt.gz"))["hs"]


@pytest.mark.filterwarnings("ignore:.*is not recommended:RuntimeWarning")
@pytest.mark.parametrize(("threshold", "separation"), [(3, 24), (4.15, 48), (4.5, 72)])
@pytest.mark.parametrize("model", TRUTHS)
def test_against_pyextremes(buoy, model, threshold, separation):
    peer = pyextremes.EVA(buoy)
    peer.get_extremes("POT", threshold=threshold, r=f"{separation}h")
    peaks = record.storm_peaks(buoy, threshold, separation)
    assert peaks.to_dict() == peer.extremes.to_dict()
    peer.fit_model("MLE", TRUTHS[model].dist.name, {} if model == "gumbel" else {"floc": threshold})
    periods = [2, 10, 50, 100]
    expected = peer.get_return_value(periods)[0]
    # It counts the gaps as time without storms. Given its years, the two agree far more closely.
    whole = (buoy.index[-1] - buoy.index[0]) / record.YEAR
    for years, tolerance in (record.observed_years(buoy), 0.01), (whole, 2e-4):
        fit = fit_storms(peaks, years, model, threshold, resamples=20)
        assert_allclose(fit.return_level(periods), expected, rtol=tolerance)


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        *TRUTHS.items(),
        ("weibull", stats.weibull_min(0.6, 3, 50)),
        ("pareto", stats.genpareto(0.4, 3)),
    ],
)
def test_no_less_likely_than_scipys_fit(model, truth):
    for seed in range(5):
        peaks = truth.rvs(40, random_state=seed)
        theirs = truth.dist(*truth.dist.fit(peaks, **({} if model == "gumbel" else {"floc": 3})))
        fit = fit_storms(peaks, 8, model, 3, resamples=20)
        assert -1e-3 < fit.aic - (4 - 2 * theirs.logpdf(peaks).sum()) < 1e-6


@pytest.mark.parametrize("model", TRUTHS)
def test_the_interval_the_prediction_and_the_p_value_mean_what_they_say(model):
    truth, rng, rows = TRUTHS[model], np.random.default_rng(1), []
    level, life = truth.isf(1 / 250), cr.Maximum(truth, 250)
    for seed in range(200):
        fit = fit_storms(
            truth.rvs(rng.poisson(40), random_state=rng), 8, model, 3, resamples=100, seed=seed
        )
        low, high = fit.interval(50)
        rows.append((low < level < high, life.sf(fit.predictive(50).isf(0.1)), fit.p_value))
    covered, exceeded, p_value = np.mean(rows, axis=0)
    assert 0.89 <= covered <= 0.98  # 100 resamples alone lower it to 0.93
    assert 0.06 < exceeded < 0.14
    assert 0.43 < p_value < 0.6


def test_the_default_threshold_does_not_hang_on_the_last_digit(buoy):
    def design_wave(hs):
        threshold = record.threshold_for(hs, 48)
        fit = fit_storms(record.storm_peaks(hs, threshold), 9.5, "weibull", threshold, resamples=20)
        return fit.return_level(50)

    assert_allclose(design_wave(buoy.round(2)), design_wave(buoy), rtol=0.01)


def test_a_wrong_law_is_rejected():
    peaks = stats.genpareto(0.3, 3).rvs(300, random_state=1)
    assert fit_storms(peaks, 30, "gumbel", seed=1).p_value < 0.01


def test_yearly_maxima_have_one_storm_a_year():
    fit = fit_storms(TRUTHS["gumbel"].rvs(30, random_state=1), None, "gumbel", seed=1)
    assert_allclose(fit.largest(1).sf(fit.return_level(50)), 1 / 50)
    assert (fit.resamples.rate == 1).all()


def test_pooling_normal_means_gives_a_wider_normal():
    means = 5 + 0.6 * stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    pooled, u = Pooled(cr.Normal(mean=means, std=0.8)), np.linspace(-3, 3, 15)
    exact = stats.norm.cdf(pooled.from_normal(u)[:, None], means, 0.8).mean(axis=1)
    assert_allclose(stats.norm.ppf(exact), u, atol=1e-4)
    assert_allclose(pooled.to_normal(pooled.from_normal(3 * u)), 3 * u, atol=1e-8)
    assert_allclose(pooled.pdf(5 + u), stats.norm.pdf(u), rtol=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([4, 5, 6, 7, 8], 2, "weibul", 3), "Did you mean 'weibull'"),
        (([4, 4, 4, 5, 6], 2, "weibull", 3), "3 different peaks"),
        (([4, 5, 6, 7, 8], 2, "pareto", 4), "above the threshold"),
        (([4, 5, 6, 7, np.nan], 2, "gumbel"), "nan at index"),
        (([4, 5, 6, 7, 8], 2, "weibull"), "threshold is None"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fit_storms(*arguments)


def test_a_return_period_shorter_than_the_storms_spacing():
    with pytest.raises(ValueError, match="longer period"):
        fit_storms([4, 5, 6, 7, 8], 50, "gumbel").return_level(2)


def test_return_periods_undo_return_levels():
    fit = fit_storms(TRUTHS["weibull"].rvs(60, random_state=1), 20, "weibull", 3, seed=1)
    years, shortest, longest = fit.return_periods([fit.return_level(50), *fit.interval(50)])
    assert_allclose([years[0], longest[1], shortest[2]], 50, rtol=0.02)


def test_the_interval_of_histories_covers_the_true_wave_of_a_model_that_errs():
    """The truth is the hindcast times a shared and an own error. Its 50-year wave is found by
    sampling, and the hindcast's own is too low."""
    rng, hindcasts = np.random.default_rng(1), stats.weibull_min(2, 0, 5.5)
    many = hindcasts.rvs(2_000_000, random_state=rng) * rng.lognormal(0, 0.2, 2_000_000)
    typical = np.quantile(many, 1 - 45 / 117 / 50)
    covered, ratios = [], []
    for seed in range(40):
        peaks = hindcasts.rvs(117, random_state=rng)
        errors = rng.lognormal(0, 0.06, (30, 1)) * rng.lognormal(0, 0.2, (30, 117))
        fit = fit_histories(peaks * errors, 45, "weibull", 4.5, seed=seed)
        low, high = fit.interval(50)
        covered.append(low < typical * rng.lognormal(0, 0.06) < high)
        ratios.append(fit.return_level(50) / typical)
    assert sum(covered) >= 36
    assert np.mean(ratios) == pytest.approx(1, abs=0.04)
    assert hindcasts.isf(45 / 117 / 50) < 0.9 * typical
    with pytest.raises(ValueError, match="histories have under 5 peaks above 30 m"):
        fit_histories(peaks * errors, 45, "weibull", 30)
