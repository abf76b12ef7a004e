"""On coarse grids, for speed; nbval runs the notebook as committed."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from notebook_runs import COARSE
from numpy.testing import assert_allclose

import coastrel as cr
from coastrel.cli.notebooks import find_notebook, read_notebook
from coastrel.waves.dispersion import group_ratio, wavenumber
from coastrel.waves.typhoon import Typhoon


@pytest.fixture(scope="module")
def study(shipped_study):
    return shipped_study("04")


def test_reference_damage_factor_and_probabilities(study):
    assert study.fitted_factor == pytest.approx(1.43, abs=0.005)
    assert_allclose(study.pf(np.array([9.7, 9.3]), c=study.damage), [1.24, 0.86], atol=0.01)
    spread = study.spread.loc[["scale 0.5 m", "scale 2 m"], ["Pf, Maemi", "Pf, Rusa"]]
    assert_allclose(spread, [[1.13, 0.69], [1.41, 1.16]], atol=0.01)


def test_the_limit_state_against_plain_sampling_of_years(study):
    rng, n = np.random.default_rng(1), 200_000
    years = rng.gumbel(10 + np.log(-np.log(0.98)), 1, (50, n)).max(axis=0)
    size = rng.normal(1.233, 0.026, n) * (100 / 2.3) ** (1 / 3) * rng.normal(1, 0.01, n)
    resisted = size * np.cbrt(rng.normal(10, 2.6, n) * rng.normal(1.5, 0.1, n))
    failed = np.mean(resisted < rng.normal(1, 0.05, n) * years)
    assert cr.monte_carlo(study.armour(10), n, 2).pf == pytest.approx(failed, abs=0.005)


def test_the_sliders_resistance_fails_as_often_as_the_limit_state(study):
    problem = study.armour(10)
    exceeded = problem.variables["H"].sf(study.resisted_by_100_t).mean()
    assert exceeded == pytest.approx(cr.monte_carlo(problem, 400_000, 3).pf, abs=0.007)


@pytest.mark.parametrize("east", [-90, 90])
def test_the_sliders_wind_is_that_of_a_storm_that_really_moves(study, east):
    """The slider holds the storm still and moves the harbour."""
    (lon, lat), hours = study.HWASUN, np.arange(-4, 5)
    times = pd.Timestamp("2000-01-01") + pd.to_timedelta(hours, "h")
    track = {"lon": lon + east / 93.0, "lat": lat + 36 * hours / 111.2, "pressure": 940}
    storm = Typhoon(pd.DataFrame(track, times), profile="holland")
    felt = np.transpose([storm.wind(time, lon, lat) for time in times])
    drawn = study.passing_wind(hours, east, 940, storm.at(times[4])["radius"], 10)
    assert_allclose(drawn, felt, atol=0.5)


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
    offshore = own.offshore.loc["Maemi", "hs"]
    assert offshore < 0.85 * study.offshore.loc["Maemi", "hs"]
    entering = offshore * np.sqrt(1 - own.seas["Maemi"].offshore_share)
    assert own.our_waves["Maemi"] == pytest.approx(entering, abs=0.2)
    assert list(own.design) == ["paper's waves"]  # one storm is never taken for the 50-year wave
    assert own.comparison.to_frame()["note"].str.startswith("Not the paper's case").all()


@pytest.mark.parametrize(
    ("storm", "low", "high"), [("2012232N13141", 7, 12), ("1981256N10150", 0, 0.5)]
)
def test_other_storms_from_the_strongest_to_the_weakest(run_study, storm, low, high):
    own = run_study("04", **COARSE, storm=storm)
    assert (own.runs[storm].maps.physics, own.storms[storm].profile) == ("typhoon", "rings")
    row = own.table4.loc[storm]
    assert low <= row["our waves (m)"] <= high
    assert row["Pf, our waves"] > 0
    assert pd.isna(row["printed Pf"])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"storm": "Katrina"}, "There is no storm 'Katrina'"),
        ({"site_lon": 126.5, "site_lat": 33.35}, "is on land"),
        ({"site_lon": 129.0}, "over 30 km from Hwasun"),
        ({"open_edge": "north"}, "all land"),
        ({"inner_step": 30}, "inner_step is 30"),
        ({"front": [2000, 1400, 1500, 1400]}, "no water"),
    ],
)
def test_bad_parameters(run_study, parameters, message):
    with pytest.raises(ValueError, match=message):
        run_study("04", **COARSE | parameters)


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
    assert own.headline == pytest.approx(study.headline | {"storm": "Mine-1"})
    assert own.comparison.changed
    with pytest.raises(ValueError, match=r"Far never comes within 2° of the model's grid, 115 to"):
        run_study("04", **mine, storm="far")
    with pytest.raises(ValueError, match=r"It holds 2 storms.*storm="):
        run_study("04", **mine)
