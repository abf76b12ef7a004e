from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import coastrel as cr
from coastrel.waves.extremes import Climate, fit_levels
from coastrel.waves.nearshore import Lives, Site, Water, exceeded_height, surf_zone, water_levels

STEEPNESS = cr.Lognormal(mean=0.04, cov=0.2)
STORMS = Climate("weibull", {"scale": 1.0, "location": 3.0, "shape": 1.2}, 5.0)
DEEP = Site(STEEPNESS, Water("", 0.5), 50, at_toe=True)


def test_the_surf_zone_takes_arrays():
    """The values of the `breakwater` package."""
    toe = surf_zone([8.5, 3.8, 3], [12, 14, 7], [8, 9, 20], 0.02)
    assert_allclose([toe.hs, toe.hmax], [[5.399, 4.555, 2.812], [7.429, 7.536, 5.061]], rtol=1e-3)


@pytest.mark.parametrize(
    ("bad", "words"), [({"depth": -1}, "dry toe"), ({"bed_slope": 50}, "1:50")]
)
def test_a_dry_toe_and_a_slope_as_a_ratio_are_refused(bad, words):
    with pytest.raises(ValueError, match=words):
        surf_zone(**dict(hs=3, period=8, depth=5, bed_slope=0.02) | bad)


@pytest.mark.parametrize("depth", [4, 8, 15, 5000])
def test_the_law_of_single_waves_has_its_stated_rms(depth):
    heights = exceeded_height(3, depth, 0.02, (np.arange(200_000) + 0.5) / 200_000)
    assert_allclose(np.sqrt(np.mean(heights**2)), 3 * (0.6725 + 0.2025 * 3 / depth), rtol=1e-4)


def test_the_highest_wave_of_a_life_follows_the_closed_form():
    lives, sizes = Lives(DEEP, STORMS, 50, {}), np.array([6.5, 7.5, 9])
    exact = 1 - np.exp(-250 * np.exp(-((sizes - 3) ** 1.2)))
    trial = lives.sized(lambda size, storm: size - storm.hs, exact[1], 1.0)
    assert_allclose(trial.size, 7.5, atol=0.005)
    assert_allclose(trial.pf_at(sizes), exact, atol=0.001)
    assert_allclose(lives.highest().sf(sizes), exact, atol=0.002)
    by_ten_years = 1 - (1 - exact[1]) ** 0.2
    assert_allclose(np.mean(trial.first_failures() <= 10), by_ten_years, atol=0.006)


def test_yearly_maxima_give_their_own_law():
    yearly = Climate("gumbel", {"scale": 0.7, "location": 5.0}, 1.0)
    pf = Lives(DEEP, yearly, 3, {}).tried(lambda size, storm: size - storm.hs, 6).pf
    assert_allclose(pf, 1 - stats.gumbel_r.cdf(6, 5, 0.7) ** 3, atol=0.002)


@pytest.mark.parametrize("side", [1, -1])
def test_every_storm_counts_where_only_the_level_matters(side):
    """Each of 50 storms has its chance, at high water or at low; the strength is drawn once."""
    site = Site(STEEPNESS, Water("", 0.5, tides=np.array([[1.0], [-1.0]])), 50, at_toe=True)
    lives = Lives(site, STORMS, 10, {"R": cr.Normal(mean=0, std=0.3)})
    trial = lives.tried(lambda size, storm, R: size + R - side * storm.level, 2.4)
    R = stats.norm(0, 0.3).ppf((np.arange(2000) + 0.5) / 2000)
    exact = 1 - np.mean(np.exp(-50 * stats.norm.sf(1.4 + R, scale=0.5)))
    assert_allclose(trial.pf, exact, atol=0.01)
    assert_allclose(cr.assess(trial.problem(), 1).pf, exact, atol=0.015)


def test_the_sea_rises_evenly():
    site = Site(STEEPNESS, Water("", 0), 50, rise=1, at_toe=True)
    failed = Lives(site, STORMS, 50, {}).tried(lambda size, storm: size - storm.level, 0.99)
    assert_allclose(failed.pf, 1 - np.exp(-2.5), atol=0.01)


def test_a_size_out_of_reach_is_infinite_and_a_nan_is_an_error():
    lives = Lives(DEEP, STORMS, 50, {}, count=256)
    assert lives.sized(lambda size, storm: size - storm.hs, 0.5, 1, most=2).size == np.inf
    with pytest.raises(ValueError, match="NaN"):
        lives.tried(lambda storm: np.nan * storm.hs, 1)


def test_a_storm_of_half_a_tide_meets_high_water_half_the_time():
    water = water_levels(tidal_range=4, design_wave=5, duration=6.2)
    assert_allclose(np.mean(water.tides[0] > 1.999), 0.5, atol=0.02)
    assert_allclose(water.tides.mean(axis=1), [1 + 2 / np.pi, -1 - 2 / np.pi], atol=0.02)


@pytest.mark.parametrize("with_tide", [False, True])
def test_measured_levels_give_back_their_surge(with_tide):
    rng, hours = np.random.default_rng(0), pd.date_range("2000", periods=200_000, freq="h")
    tide = pd.Series(np.cos(2 * np.pi * np.arange(len(hours)) / 12.42), hours)
    peaks = pd.Series(3 + rng.exponential(1, 2000), hours[50::100])
    surge = np.repeat(0.2 * peaks.to_numpy() + rng.normal(0, 0.15, 2000), 100)
    given = dict(measured=tide + surge + 3, peaks=peaks, tide=tide if with_tide else None)
    water = water_levels(design_wave=8, **given)
    high, low = water.levels(np.asarray(8.0), rng.random((3, 100_000)), np.zeros(2))
    ends = tide.rolling(7).agg(["max", "min"]).dropna()
    assert_allclose([high.mean(), low.mean()], ends.mean() + 3 + 1.6, atol=0.1)
    assert_allclose(high.std(), np.hypot(ends["max"].std(), 0.15), rtol=0.05)
    with pytest.raises(ValueError, match="count twice"):
        water_levels(design_wave=8, surge=1, **given)
    with pytest.raises(ValueError, match="cover 0 storms"):
        water_levels(design_wave=8, **given | {"peaks": peaks.shift(40 * 365, "D")})


def test_one_series_cannot_be_both_tide_and_level():
    tide = pd.Series(np.cos(np.arange(999) / 2), pd.date_range("2000", periods=999, freq="h"))
    with pytest.raises(ValueError, match="same column"):
        water_levels(design_wave=5, tide=tide, measured=tide.copy())


def test_waves_from_a_coastal_buoy_are_not_shoaled_twice():
    deep = Site(STEEPNESS, Water("", 0), 30)
    assert deep.storm(3, 0.0, 0.02).hs < 2.8 and "wave_depth" in str(deep.doubts(3))
    assert 3 <= replace(deep, wave_depth=30).storm(3, 0.0, 0.02).hs < 3.01  # nonlinear shoaling


def test_a_toe_that_dries_at_low_tide_is_refused():
    with pytest.raises(ValueError, match=r"toe is dry: depth is 2 m.*low water is at -3.00"):
        Site(STEEPNESS, water_levels(tidal_range=6, design_wave=5), 2)


def test_a_table_from_a_weibull_law_gives_that_law_and_its_interval():
    periods = np.array([1, 10, 50, 100])
    heights, spread = STORMS.return_level(periods), np.array([0.03, 0.06, 0.08, 0.09])
    fit = fit_levels(periods, heights, spread, 1.5 * spread)
    assert_allclose(fit.return_level([2, 1000]), STORMS.return_level([2, 1000]), rtol=0.002)
    ends = heights * np.exp(1.96 * np.array([-spread, 1.5 * spread]))
    assert_allclose(fit.interval(periods), ends, rtol=0.015)


def test_the_order_of_equal_tides_is_not_left_to_the_processor():
    """numpy's default sort orders ties differently with AVX-512, and a seed picks by the order."""
    hours = pd.date_range("2000-01-01", periods=2000, freq="h")
    tide = pd.Series(np.random.default_rng(1).normal(size=2000).round(1), hours)
    pairs = water_levels(tide=tide, design_wave=5).tides.T.tolist()
    assert pairs == sorted(pairs)
