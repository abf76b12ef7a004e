import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from storm_by_storm import from_gauge, from_tide, simulate

import coastrel as cr
from coastrel.io.ocean import ocean_file
from coastrel.waves.nearshore import surf_zone
from coastrel.workbook.exercises import find_key
from coastrel.workbook.output import FOLDER_VARIABLE

BUOY, TIDE = (
    str(ocean_file(f"{name}_1996_2005.{end}.gz"))
    for name, end in [("buoy_a", "txt"), ("portland_tide", "csv")]
)
DUCK = Path(__file__).parents[3] / "shared/data/checks/design/duck_storm_hours.csv.gz"
TABLE = "Return period (years),Hs (m)\n1,4.1\n10,5.8\n50,6.9\n100,7.4\n"
RELEASED = (
    "observed years, storms, storm threshold (m), Weibull k, design Hs (m), its low (m), "
    "its high (m), Tetrapod (t), by the published factor (t), cheapest (t), crest (m), "
    "caisson width (m), cautions"
)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::coastrel.ReliabilityWarning")


@pytest.fixture(scope="module")
def study(shipped_study):
    return shipped_study("06")


def portland(surge_per_metre):
    return from_tide(pd.read_csv(TIDE).iloc[:, 1], surge_per_metre, 0.5)


def confirm(site, levels):
    """Each Pf is its target, within three standard errors of the two simulations together."""
    failed, reported = simulate(site, levels), site.modes["Pf"]
    failed["any"] = failed[["armour", "toe", "overtopping"]].any(axis=1)
    wanted = {"at equal Pf": 0.5, "toe": 0.5, "overtopping": 0.1, "wall": 0.1}
    wanted |= {"armour": reported["mound", "armour"], "any": reported["mound", "any"]}
    wanted["caisson"] = (site.box["sliding"].failed | site.box["overturning"].failed).mean()
    assert wanted["caisson"] < 1.02 * stats.norm.sf(2.4)
    for mode, pf in wanted.items():
        error = np.sqrt(max(pf, 1e-4) * (1 - pf) * (1 / len(failed) + 1 / site.lives.count))
        assert failed[mode].mean() == pytest.approx(pf, abs=3 * error), mode
    checked = site.modes.dropna(subset="by cr.assess")
    assert len(checked) >= 4
    assert_allclose(checked["by cr.assess"], checked["Pf"], rtol=0.1, atol=0.002)


def test_the_shipped_record_is_as_its_source_describes(study):
    assert_allclose(study.sea.yearly["hs"].agg(["min", "max"]), [4.99, 7.10], atol=0.005)
    assert list(study.sea.yearly.index[~study.sea.yearly["complete"]]) == [2005]
    assert "too short for 50" in " ".join(study.cautions)


def test_the_example_meets_its_targets(study):
    confirm(study, portland(0.5 / study.design_wave))
    assert study.width == study.caissons.loc["covered", "for β (m)"]
    assert study.heel > 500 and study.verdict == "unsuitable"


@pytest.mark.parametrize(("armour", "blocks"), [("Accropode", True), ("rock", False)])
def test_a_shallow_toe_with_tide_and_rise_meets_its_targets(run_study, armour, blocks):
    given = dict(waves=BUOY, depth=8, bed_slope=0.02, tide=TIDE, rise=0.5, discharge=10)
    site = run_study("06", **given, armour=armour, blocks=blocks)
    confirm(site, portland(0))
    assert site.weight == (site.by_handbook if armour == "Accropode" else site.at_equal_pf)
    assert site.optimum.design.min() >= site.least_allowed
    assert (site.heel < 500.1) == ("heel" not in str(site.cautions))


def test_a_table_alone_meets_its_targets(run_study, tmp_path):
    (tmp_path / "table.csv").write_text(TABLE)
    site = run_study("06", wave_table=str(tmp_path / "table.csv"))
    assert_allclose([site.design_wave, *site.wave_range], 6.9 * np.exp([0, -0.196, 0.196]), 0.005)
    confirm(site, from_tide(np.zeros(10), 0, 0.5))
    assert site.headline["storms"] == "none"


@pytest.mark.skipif(
    not DUCK.is_file(), reason=f"../shared/data/checks/design/{DUCK.name} is not here"
)
def test_ducks_storm_hours_with_their_levels_meet_their_targets(run_study):
    site = run_study("06", waves=str(DUCK), levels=str(DUCK), depth=8)
    assert site.sea.years == pytest.approx(41, abs=0.05)
    hours = pd.read_csv(DUCK, index_col="time", parse_dates=True).dropna()
    gauge = hours["water level (m NAVD88)"]
    confirm(site, from_gauge(gauge, site.sea.peaks))
    # The storms as they happened, hour by hour, against our six hours at the peak.
    at_toe = surf_zone(hours["Hs (m)"], 0.96 * hours["Tp (s)"], 8 + gauge, 0.02).hs
    worst = pd.Series(at_toe, hours.index).groupby(hours["storm"]).max().nlargest(40)
    years = site.Lives(site.site, site.fit, 1, {}).tried(lambda storm: -storm.hs, 0).storm.hs
    for rank in 10, 20, 40:
        expected = -41 * np.log(np.mean(years < worst.iloc[rank - 1]))
        assert expected == pytest.approx(rank, abs=2 * np.sqrt(rank))


def test_at_the_toe_the_block_is_that_of_the_highest_storm_alone(run_study):
    """As in the release, whose block was 58.2 t and whose names all stay."""
    site, rng, n = run_study("06", waves=BUOY, at_toe=True), np.random.default_rng(5), 400_000
    climates = site.fit.resamples
    which = rng.integers(len(climates.rate), size=n)
    A, k = (climates.parameters[name][which] for name in ("scale", "shape"))
    highest = 4.225 + A * (-np.log(rng.beta(1, rng.poisson(50 * climates.rate[which])))) ** (1 / k)
    delta, Dn, K, cot, F = 1 + np.c_[[0.021, 0.01, 0.26, 0.05, 0.05]] * rng.normal(size=(5, n))
    resisted = 1.233 * delta * Dn * np.cbrt(site.weight / 2.3 * 8 * K * 2 * cot)
    assert_allclose(np.mean(resisted < F * highest), 0.5, atol=0.006)
    by_hand = 2.3 * (1.091 * site.design_wave / 1.233) ** 3 / (8 * 2)
    assert_allclose([site.weight, site.published_weight], [58.2, by_hand], rtol=0.005)
    assert list(site.headline)[:13] == RELEASED.split(", ")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"depth": -8}, "The toe is dry: depth is -8 m"),
        ({"depth": 2}, "low water is at -2.13 m"),
        ({"armour": "Accropode", "cot_alpha": 2}, "Accropode holds only for 1.33 to 1.5"),
        ({"bed_slope": 50}, "bed_slope is 50, but it must be from 0.001 to 0.1"),
        ({"berm_height": 30}, "berm must lie under water"),
    ],
)
def test_an_impossible_site_is_refused(run_study, given, words):
    with pytest.raises(ValueError, match=words):
        run_study("06", resamples=20, **given)


def test_the_cheapest_block_is_cheaper_than_its_neighbours(study):
    tonnes = study.optimum.design[1] * np.array([0.8, 1, 1.25])
    year = study.Lives(study.site, study.fit.resamples, 1, study.variables, 2**18, seed=9)
    p = cr.monte_carlo(study.tetrapod_problem(tonnes, year.highest()), 2 * 10**6, seed=3).pf
    worth = np.sum((1.02717 / 1.06958) ** np.arange(1, 51))
    cost = 0.7 + 0.3 * np.cbrt(tonnes / study.weight) + 0.2 * p * worth
    assert cost.argmin() == 1
    assert_allclose(100 * cost[1], study.optimum.cost[1], atol=0.2)


def test_a_simulated_record_grows_and_its_interval_holds_the_truth(study):
    early, late = (study.simulated_fit(length, 3).peaks for length in (5, 20))
    assert len(early) == 25
    assert np.isin(early, late).all()
    spans = {
        length: np.array([study.simulated_fit(length, i).interval(50) for i in range(1, 41)])
        for length in (20, 80)
    }
    low, high = np.concatenate(list(spans.values())).T
    assert np.mean((low < study.design_wave) & (study.design_wave < high)) > 0.85
    assert_allclose(np.median(np.diff(spans[20]) / np.diff(spans[80])), 2, rtol=0.2)


def test_the_exercises_agree_with_lives_lived_storm_by_storm(study):
    sizes = {"weight": find_key("6.1").answer, "at_equal_pf": study.weight_by_law["pareto"]}
    changed = type(study)(**vars(study) | sizes | {"width": 16.8})
    failed = simulate(changed, portland(0.5 / study.design_wave), lives=6000).mean()
    assert_allclose(100 * failed[["armour", "at equal Pf"]], [10, find_key("6.3").answer], atol=1.5)
    assert_allclose(stats.norm.isf(failed["caisson"]), find_key("6.6").answer, atol=0.1)
    study = study.sea
    shape, _, scale = stats.genpareto.fit(np.append(study.peaks, 11.8), floc=study.threshold)
    wave = stats.genpareto.isf(study.years / (50 * 49), shape, study.threshold, scale)
    assert_allclose(wave, find_key("6.4").answer, atol=0.01)


@pytest.mark.parametrize("scale", [0.05, 2])
def test_the_sliders_suit_one_year_of_small_or_huge_waves(run_study, study, tmp_path, scale):
    (scale * study.sea.hs["1998":"1998"]).rename_axis("time").to_csv(tmp_path / "year.csv")
    site = run_study("06", waves=str(tmp_path / "year.csv"), unit="m", life=5, resamples=200)
    (panel,) = site.slider_panels
    bottom, top = panel.ax.get_ylim()
    assert bottom < site.design_wave < top < 3 * site.design_wave
    for length, number in itertools.product((1, 80), range(1, 21)):
        assert np.isfinite(site.simulated_fit(length, number).interval(50)).all()


def test_the_yearly_law_gives_a_design_beside_few_storms(run_study):
    site = run_study("06", model="yearly", threshold=5.55, return_period=2, resamples=200)
    assert len(site.sea.peaks) != len(site.fit.peaks)
    assert_allclose(site.design_wave, 5.97, atol=0.005)
    assert site.armoured.pf == pytest.approx(0.5, abs=0.005)
    (panel,) = site.slider_panels
    assert len(site.simulated_fit(panel.sliders["length"].low, 1).peaks) >= 10


def test_a_short_record_is_warned_of_and_its_name_stays_text(
    run_study, study, tmp_path, monkeypatch
):
    path = tmp_path / "<img src=x> $a$.csv"
    study.sea.hs["2001":"2002"].round(1).rename_axis("time").to_csv(path)
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    with pytest.warns(UserWarning) as caught:
        run_study("06", waves=str(path), model="pareto", resamples=200)
    said = " ".join(str(warning.message) for warning in caught)
    assert "2.0 years is too short" in said
    assert "no periods" in said
    page = (tmp_path / "extra_summary.html").read_text(encoding="utf-8")
    assert "&lt;img src=x&gt;" in page
    assert page.count("<img") == 1  # the drawings
    assert "too short" in page
    assert pd.read_csv(tmp_path / "extra_headline.csv")["value"].notna().all()


def test_one_year_gives_a_design_but_no_caisson(run_study, study, tmp_path):
    cr.read_waves(BUOY)["1996":"1996"].rename_axis("time").to_csv(tmp_path / "year.csv")
    with pytest.warns(UserWarning) as caught:
        short = run_study("06", waves=str(tmp_path / "year.csv"), at_toe=True, resamples=200)
    assert "No caisson of a reasonable" in str([warning.message for warning in caught])
    assert short.headline["caisson width (m)"] == "none"
    assert np.ptp(short.wave_range) > 2 * np.ptp(study.wave_range)
