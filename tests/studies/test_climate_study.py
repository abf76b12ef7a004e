"""Notebook 07, against service lives that are simulated storm by storm."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from coastrel.io.ocean import ocean_file
from coastrel.io.site import read_record
from coastrel.workbook.output import FOLDER_VARIABLE

LIVES = 60_000


@pytest.fixture(scope="module")
def study(shipped_study):
    return shipped_study("07")


def failures(rng, A, k, B, rate, tonnes, K_D, cap=np.inf):
    """The share of lives of 50 years in which a storm passes the armour's resistance."""
    count = rng.poisson(50 * rate, LIVES)
    storms = rng.exponential(size=(count.max(), LIVES)) * (np.arange(count.max())[:, None] < count)
    highest = np.minimum(0.917 * (B + A * storms.max(axis=0) ** (1 / k)), cap)
    size = rng.normal(1.233, 0.026, LIVES) * np.cbrt(tonnes / 2.3) * rng.normal(1, 0.01, LIVES)
    shape = np.cbrt(rng.normal(K_D, 0.26 * K_D, LIVES) * rng.normal(1.5, 0.1, LIVES))
    return 100 * np.mean(size * shape < rng.normal(1, 0.05, LIVES) * highest)


def test_the_plain_fit_is_scipys(study):
    k, _, A = stats.weibull_min.fit(study.exact.peaks, floc=study.threshold)
    wave = stats.weibull_min.isf(45 / 50 / len(study.exact.peaks), k, study.threshold, A)
    assert study.exact.return_level(50) == pytest.approx(wave, abs=0.01)


def test_the_50_year_wave_is_near_the_one_that_counting_in_the_histories_gives(study):
    """Weibull's tail is a little the heavier, so it gives 3% more."""
    counted = np.quantile(study.possible, 1 - 45 / 50 / 117)
    assert study.wave == pytest.approx(counted, rel=0.05)
    assert study.low < study.exact.return_level(50) < study.wave < study.high


def test_the_return_periods_of_rusa_and_maemi_are_those_of_their_ranks(study):
    for name in ("Rusa", "Maemi"):
        height, years = study.rarity.loc[name, ["Hs (m)", "years"]]
        assert years == pytest.approx(45 / sum(study.storms.hs > height), rel=0.15)


def test_the_sealocks_risk(study):
    rng, climates = np.random.default_rng(1), study.climate.resamples
    own = rng.integers(len(climates.rate), size=LIVES)
    A, k, B = (climates.parameters[name][own] for name in ("scale", "shape", "location"))
    found = [failures(rng, A, k, B, climates.rate[own], 100, 10, cap) for cap in (np.inf, 10)]
    assert_allclose(study.risks.iloc[-1], found, atol=1)


def test_the_tetrapod_meets_its_target_but_for_forms_known_shortfall(study):
    A, k, B = (study.climate.parameters[name] for name in ("scale", "shape", "location"))
    tonnes = study.tetrapod_weight(study.gamma_Z)
    assert 40 < failures(np.random.default_rng(2), A, k, B, study.climate.rate, tonnes, 8) < 45


def test_notebook_06_takes_the_saved_peaks(run_study, study, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv(FOLDER_VARIABLE, str(tmp_path))
        run_study("07", skip="paper-case", reruns=0, histories=20)
    mine = {"waves": str(tmp_path / "extra_storm_peaks.csv"), "threshold": study.threshold}
    with pytest.warns(UserWarning) as cautions:
        site = run_study("06", **mine, record_years=45, resamples=200)
    assert not [c for c in cautions if "gap" in str(c.message) or "unit" in str(c.message)[:60]]
    assert site.design_wave == pytest.approx(study.exact.return_level(50), abs=0.1)
    assert "a peak period" in " ".join(site.notes)
    assert "give record_years" in " ".join(read_record(mine["waves"]).doubts)


def test_a_stale_or_thin_catalogue_gets_warnings(run_study, tmp_path):
    lines = ocean_file("hwasun_catalogue.csv").read_text().splitlines()
    kept = [line for line in lines if not line[:4].isdigit() or line[:4] >= "2012"]
    text = "\n".join(kept).replace("[1980,", "[2012,").replace(",11.27,", ",12.27,")
    (tmp_path / "mine.csv").write_text(text)
    with pytest.warns(UserWarning) as cautions:
        own = run_study("07", skip="paper-case", catalogue=str(tmp_path / "mine.csv"), histories=20)
    words = " ".join(str(caution.message) for caution in cautions)
    assert "2012232N13141 is out of date" in words and "in 13 years are too few" in words
    assert own.own_case.changed and own.years == 13
