"""On coarse grids, for speed; nbval runs the notebook as committed."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from notebook_runs import COARSE
from numpy.testing import assert_allclose

import coastrel as cr
from coastrel.cli.notebooks import find_notebook, read_notebook
from coastrel.io.catalogue import read_catalogue
from coastrel.waves.dispersion import group_ratio, wavenumber

ATLANTIC = Path(__file__).parents[3] / "shared/data/checks/storms/atlantic"


@pytest.fixture(scope="module")
def study(shipped_study):
    return shipped_study("04")


def test_table_4_in_one_year_with_no_damage_factor(study):
    found = study.table4.loc[["Design", "Maemi", "Rusa"], "Pf in one year, paper's waves"]
    assert study.sealock(10).variables["c"] == 1
    assert_allclose(found, [1.75, 1.31, 0.89], atol=0.01)  # computed independently
    assert_allclose(found, [1.63, 1.23, 0.84], atol=0.15)


def test_the_rival_reading_with_its_fitted_factor(study):
    assert study.fitted == pytest.approx(1.43, abs=0.005)
    assert_allclose(study.readings.loc["50 years, fitted c = 1.43"], [1.63, 1.24, 0.86], atol=0.01)


def test_the_tetrapod_fails_both_targets_and_the_second_verdict_is_labelled_fitted(study):
    assert_allclose(study.verdicts["Pf (%)"][1:3], [99.9, 93.0], atol=0.05)
    rows = study.comparison.to_frame().set_index("item").filter(like="verdict, Tetrapod", axis=0)
    assert list(rows.status) == ["agrees"] * 2 and rows.basis.iloc[1] == "fitted"


def test_the_checked_model_gives_the_catalogues_peaks(study):
    """Within what the coarser nest of these tests allows."""
    stored = read_catalogue()[0].query("place == 'site'").set_index("name").hs
    for name in ("Rusa", "Maemi"):
        assert study.waves.hs[name, "typhoon"] == pytest.approx(stored[name], rel=0.15)
        assert study.waves.hs[name, "cycle4"] > 1.2 * stored[name]


def test_the_limit_state_against_plain_sampling_of_years(study):
    rng, n = np.random.default_rng(1), 200_000
    years = rng.gumbel(10 + np.log(-np.log(0.98)), 1, (50, n)).max(axis=0)
    size = rng.normal(1.233, 0.026, n) * (100 / 2.3) ** (1 / 3) * rng.normal(1, 0.01, n)
    resisted = size * np.cbrt(rng.normal(10, 2.6, n) * rng.normal(1.5, 0.1, n))
    failed = np.mean(resisted < rng.normal(1, 0.05, n) * years)
    assert cr.monte_carlo(study.sealock(10), n, 2).pf == pytest.approx(failed, abs=0.005)


def test_the_sliders_resistance_fails_as_often_as_the_limit_state(study):
    density, edges, _ = study.slider_panels[1].ax.patches[0].get_data()
    problem, middles = study.sealock(10), (edges[1:] + edges[:-1]) / 2
    exceeded = np.sum(problem.variables["H"].sf(middles) * density * np.diff(edges))
    assert exceeded == pytest.approx(cr.monte_carlo(problem, 400_000, 3).pf, abs=0.007)


def test_the_highest_wave_at_sea_counts_the_nest(study):
    assert all(study.highest >= run.nest["hs"].max() for run in study.runs.values())


def test_the_wavelengths_that_exercise_2_gives():
    cells = read_notebook(find_notebook("04")).cells
    (question,) = (cell.source for cell in cells if "### Exercise 4.2" in cell.source)
    for depth in (40, 18):
        k = wavenumber(16.4, depth)
        assert f"| {depth} | {2 * np.pi / k:.1f} | {group_ratio(k * depth):.3f} |" in question


def test_our_waves_come_from_the_models_and_not_from_the_paper(run_study, study, tmp_path):
    """A smaller Maemi, at a user's harbour: a level basin, which must pass the sea unchanged."""
    cells = np.arange(-600, 601, 20.0)
    level = xr.DataArray(np.full((61, 61), 40.0), {"y": cells, "x": cells}, name="depth")
    level.to_dataframe().to_csv(tmp_path / "basin.csv")
    mine = {"harbour": str(tmp_path / "basin.csv"), "front": [200, 0, -200, 0]}
    own = run_study("04", **COARSE, **mine, storm="2003247n10153", storm_size=0.6, physics="cycle4")
    maemi = own.ours.loc["Maemi"]
    assert maemi.hs < 0.85 * study.ours.hs["Maemi"]
    assert maemi.armour == pytest.approx(maemi.entering, abs=0.2)
    assert own.design == 10  # one storm is never taken for the 50-year wave
    assert own.comparison.to_frame()["note"].str.startswith("Not the paper's case").all()


@pytest.mark.parametrize(
    ("storm", "low", "high"), [("2012232N13141", 7, 12), ("1981256N10150", 0, 0.5)]
)
def test_other_storms_from_the_strongest_to_the_weakest(run_study, storm, low, high):
    own = run_study("04", **COARSE, storm=storm)
    assert [run.maps.physics for run in own.runs.values()] == ["typhoon"]
    assert own.vortex(storm, own.physics).profile == "rings"
    row = own.table4.loc[storm]
    assert low <= row["our waves (m)"] <= high
    assert row["Pf, our waves"] > 0
    assert pd.isna(row["printed Pf"])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"storm": "Katrina"}, "There is no storm 'Katrina'"),
        ({"site_lon": 126.5, "site_lat": 33.35}, "is on land"),
        ({"site_lon": -80.0}, "outside the depths"),
        ({"open_edge": "north"}, "all land"),
        ({"open_edge": "sud"}, "open_edge is 'sud'"),
        ({"physics": "wam"}, "no physics 'wam'"),
        ({"front": [1, 2]}, "must be four numbers"),
        ({"inner_step": 30}, "inner_step is 30"),
        ({"front": [2000, 1400, 1500, 1400]}, "no water"),
    ],
)
def test_bad_parameters(run_study, parameters, message):
    with pytest.raises(ValueError, match=message):
        run_study("04", **COARSE | {"storm": "Maemi"} | parameters)


def test_a_storm_from_a_file_of_tracks(run_study, study, tmp_path):
    """The shipped Maemi, written as IBTrACS under another name, must raise the same waves."""
    fixes = study.tracks["Maemi"]
    table = fixes[["lat", "lon"]].assign(sid="A", name="Mine/1", wmo_agency="tokyo")
    table = table.assign(wmo_wind=fixes["wind"] * 3600 / 1852, wmo_pres=fixes["pressure"])
    for radius in ("r50", "r30"):
        table[f"tokyo_{radius}_long"] = table[f"tokyo_{radius}_short"] = fixes[radius] / 1.852
    atlantic = table.assign(sid="B", name="Far", lon=table["lon"] - 200)
    pd.concat([table, atlantic]).to_csv(tmp_path / "tracks.csv", index_label="iso_time")
    mine = COARSE | {"track": str(tmp_path / "tracks.csv")}
    own = run_study("04", **mine, storm="a", physics="cycle4")
    assert study.headline["storm"] == "Maemi"
    by_cycle4 = [
        name for name in study.headline if "checked" not in name and "that storm" not in name
    ]
    assert [own.headline[name] for name in by_cycle4[1:]] == pytest.approx(
        [study.headline[name] for name in by_cycle4[1:]]
    )
    assert own.headline["storm"] == "Mine-1"
    assert own.comparison.changed
    with pytest.raises(ValueError, match=r"km or more from the site.*that coast's bathymetry"):
        run_study("04", **mine, storm="far")
    with pytest.raises(ValueError, match=r"It holds 2 storms.*storm="):
        run_study("04", **mine)


@pytest.mark.skipif(not ATLANTIC.exists(), reason="the Atlantic files are not here")
def test_an_atlantic_hurricane_from_its_files_meets_its_buoy(run_study):
    files = {"track": ATLANTIC / "tracks.csv", "bathymetry": ATLANTIC / "gulf_etopo1_6min.npz"}
    mine = {name: str(path) for name, path in files.items()} | {"storm": "Ike"}
    with pytest.warns(UserWarning, match="1-minute means"):
        own = run_study("04", **COARSE, **mine, site_lon=-89.668, site_lat=25.897)
    measured = pd.read_csv(ATLANTIC / "waves.csv").query("storm == 'Ike'").hs.max()
    assert own.headline["offshore Hs (m)"] == pytest.approx(measured, rel=0.2)
    assert own.headline["Hs at the armour (m)"] == pytest.approx(own.ours.hs["Ike"], abs=0.11)
