from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from storm_by_storm import from_tide

import coastrel as cr
from coastrel.io.ocean import ocean_file
from coastrel.waves.extremes import Climate
from coastrel.waves.nearshore import Lives, Site, Water, surf_zone

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::coastrel.ReliabilityWarning")
N = 10_000


@pytest.fixture(scope="module")
def study(shipped_study):
    return shipped_study("08")


@pytest.fixture(scope="module")
def lived(study):
    """The example's 80 years, storm by storm: each storm's life, its year, and how many times too
    light the old blocks and new ones of 40 t are. Only Goda's formula is the notebook's."""
    rng, climates = np.random.default_rng(11), study.fit.resamples
    tide = pd.read_csv(ocean_file("portland_tide_1996_2005.csv.gz")).iloc[:, 1]
    which = rng.integers(len(climates.rate), size=N)
    life = np.repeat(np.arange(N), rng.poisson(80 * climates.rate[which]))
    year = 80 * rng.random(len(life))
    ahead = np.maximum(year - 30, 0) / 50
    A, k = (climates.parameters[name][which][life] for name in ("scale", "shape"))
    hs = (4.225 + A * rng.weibull(k)) * (1 + 0.05 * ahead)
    steepness = study.site.steepness.from_normal(rng.standard_normal(len(life)))
    period = 1.2 * np.sqrt(hs / steepness / 1.5613)
    levels = from_tide(tide, 0.5 / study.design_wave, 0.5)(rng, hs) + 0.3 * ahead
    at_toe = surf_zone(0.7 * hs, period, 8 + levels, 0.02).hs.max(axis=0)
    F, delta, Dn, cot, *K = 1 + np.c_[[0.1, 0.021, 0.01, 0.05, 0.26, 0.26]] * rng.normal(
        size=(6, N)
    )
    per_metre = 2.3 * (F / (1.233 * delta * Dn)) ** 3 / (2 * cot * study.K_D * np.maximum(K, 1e-9))
    old, new = per_metre[:, life] * at_toe**3 / np.c_[[20, 40]]
    storms = pd.DataFrame({"life": life, "year": year.astype(int), "old": old, "new": new})
    return storms[(old > 1) | (new > 0.5)]


def test_the_updating_agrees_with_a_closed_form(study):
    """Storms of an exponential law damage a strength R at the rate θ = 5 exp(-R). If R follows
    Gumbel's law, θ is exponential, and the chance of t undamaged years is 1/(1 + t E[θ])."""
    mean_rate, storms = 0.02, Climate("weibull", {"scale": 1.0, "location": 1.0, "shape": 1.0}, 5.0)
    site = Site(cr.Lognormal(mean=0.04, cov=0.1), Water("", 0), 50, at_toe=True)
    R = cr.Gumbel(location=np.log(5 / mean_rate), scale=1)
    lives = Lives(site, storms, 80, {"R": R}, 2**14)
    (needs,) = lives.yearly(lambda storm, R: np.exp(storm.hs - 1 - R))
    past, fails = needs[:, :30], (needs[:, 30:] > 1).any(axis=1)

    def sound(years):
        return 1 / (1 + years * mean_rate)

    # A year has damage but no breach with the chance exp(-θ/2) - exp(-θ).
    after_damage = 1 - (sound(79.5) - sound(80)) / (sound(29.5) - sound(30))
    assert_allclose(fails.mean(), 1 - sound(50), atol=0.012)
    assert_allclose(fails[study.agrees(past, 1, 30)].mean(), 1 - sound(80) / sound(30), atol=0.015)
    assert_allclose(fails[study.agrees(past, 1, 10, True)].mean(), after_damage, atol=0.05)


def test_a_survived_storm_cuts_off_the_law_of_the_strength(study):
    """At given other errors, Hudson's K_D must have been above a value, so quadrature suffices."""
    storm, x = study.site.storm(9.0, study.site.water.mean), SimpleNamespace(**study.lives.drawn)
    least = 2.3 * (x.F_H * storm.hs / (1.233 * x.F_block)) ** 3 / (20 * (2 + x.d_cot))
    z = (least / study.K_D - 1) / 0.26
    kept = study.withstands([5.0, 9.0])
    assert_allclose(kept.mean(), stats.norm.sf(z).mean(), atol=0.005)
    mean_z = stats.norm.pdf(z).mean() / stats.norm.sf(z).mean()
    assert_allclose(x.z_armour[kept].mean(), mean_z, atol=0.01)


def test_the_chances_agree_with_lives_lived_storm_by_storm(study, lived):
    damage = lived[lived["old"] > 1]
    early, late = (np.isin(range(N), rows["life"]) for _, rows in damage.groupby(damage.year >= 30))
    years = damage[damage.year < 30].groupby("life").agg({"year": "nunique", "old": "max"})
    once = years.query("year == 1 and old <= 2").index
    ours = study.evidence["Pf"].iloc[[0, 1, 3]]
    assert_allclose(ours, [late.mean(), late[~early].mean(), late[once].mean()], rtol=0.06)
    assert_allclose(study.matched, 1 - early.mean(), atol=0.02)


def test_the_costs_agree_with_an_owners_accounts(study, lived):
    broken = lived.loc[(lived["old"] > 1) & (lived["year"] < 30), "life"]
    years = (
        lived[~lived["life"].isin(broken) & (lived["year"] >= 30)].groupby(["life", "year"]).max()
    )
    bills, weak = np.zeros((3, N)), set()
    rebuilt = [set(), set(), set()]
    for (life, year), old, new in years.itertuples():
        worth = 100 * (1.02717 / 1.06958) ** (year - 29)
        for row in range(3):  # do nothing, repair, and upgrade to 40 t in ten years
            excess = new if row == 2 and year >= 40 else 2 * new if life in rebuilt[row] else old
            if excess > 2 or (row == 0 and excess > 1 and life in weak):
                bills[row, life] += 1.5 * worth
                rebuilt[row].add(life)
                weak -= {life} if row == 0 else set()
            elif excess > 1 and row == 0:
                weak.add(life)
            elif excess > 1:
                bills[row, life] += 0.2 * worth
    bills = np.delete(bills, broken.unique(), axis=1)
    bills[2] += 100 * (0.05 + 0.3 * 2 ** (1 / 3)) * (1.02717 / 1.06958) ** 10
    ours = study.costs["total"].loc[[("Do nothing", 20, 0), ("Repair", 20, 0), ("Upgrade", 40, 10)]]
    error = bills.std(axis=1) * np.sqrt(1 / bills.shape[1] + 1 / study.kept.sum())
    assert np.all(np.abs(ours - bills.mean(axis=1)) < 3 * error), (ours, bills.mean(axis=1), error)


def test_a_turning_point_turns_the_choice(study):
    (factor,) = (factor for item, factor, _ in study.turns if item == "upgrades")
    for nudge, choice in (1.05, "Repair"), (0.95, "Upgrade"):
        assert (study.amounts @ (study.prices * [1, 1, nudge * factor])).idxmin()[0] == choice
    assert study.by_rise["Pf"].is_monotonic_increasing


@pytest.mark.parametrize(
    "given",
    [{"weight": 3.0}, {"weight": 200.0, "damaged": True}, {"weight": 200.0, "survived": [14]}],
)
def test_nearly_impossible_evidence_gets_a_warning_and_no_answer(run_study, given, tmp_path):
    (tmp_path / "table.csv").write_text("return_period,hs,std\n1,4.1,0.1\n10,5.8,0.3\n100,7.4,0.5")
    with pytest.warns(UserWarning) as said:
        own = run_study("08", wave_table=str(tmp_path / "table.csv"), age=10, life=5, **given)
    assert "so there is no answer" in str([warning.message for warning in said])
    assert {own.headline[name] for name in ("Pf", "risk", "best choice")} == {"no answer"}
    assert "Yours" not in own.evidence.index


def test_damage_that_is_there_today_is_paid_for(run_study, tmp_path):
    (tmp_path / "table.csv").write_text("return_period,hs,std\n1,4.1,0.1\n10,5.8,0.3\n100,7.4,0.5")
    given = dict(armour="rock", weight=18.0, age=10, life=5, damaged=True, shelter=0.7)
    own = run_study("08", wave_table=str(tmp_path / "table.csv"), **given)
    repairs = own.amounts["repairs"]
    assert (
        repairs["Repair"].item() > 1 > repairs["Upgrade"].min()
        and repairs["Do nothing"].item() == 0
    )
    first_hit = (own.future[own.kept] > 18).any(axis=1).mean()  # which now breaches it
    assert own.amounts["breaches"]["Do nothing"].item() >= first_hit * own.worth[-1]
    assert list(own.new_weights) == [22.5]
