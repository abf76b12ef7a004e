"""The grids of a storm's passage, and Hwasun's stored catalogue."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from benchmarks import measured_storms
from numpy.testing import assert_allclose

from coastrel.io import catalogue, ocean
from coastrel.waves import passage
from coastrel.waves.typhoon import Typhoon

STALE = "The model no longer gives the catalogue. CONTRIBUTING.md says how to make it anew."


def test_the_catalogue_has_every_storm_at_every_place_and_todays_settings():
    peaks, settings = catalogue.read_catalogue()
    assert settings["places"] == {"site": ocean.SITE, **ocean.BUOYS}
    assert (*settings["steps"], *settings["hours"]) == (*passage.STEPS, *passage.HOURS), STALE
    table = peaks.pivot(index="storm", columns="place", values="hs")
    assert list(table.index) == list(ocean.storms(*ocean.SITE).index)
    assert table.shape == (117, 5) and table.notna().all(axis=None)


# One storm for each source of radii: JMA's own, a line of sizes, and none.
@pytest.mark.parametrize("storm", [ocean.NAMES["Maemi"], "2016269N15165", "1999208N06139"])
def test_the_model_still_gives_the_catalogue(storm):
    peaks, settings = catalogue.read_catalogue()
    grids = passage.grids_around(ocean.elevation(), settings["places"].values())
    again = passage.storm_peaks(Typhoon(ocean.best_track(storm)), settings["places"], grids)
    stored = peaks[peaks.storm == storm]
    for name, digit in ("hs", 0.01), ("tp", 0.1), ("direction", 1):
        assert_allclose(again[name], stored[name], atol=1.5 * digit, err_msg=STALE)


def test_the_model_still_gives_the_peaks_of_the_usual_size():
    stored = catalogue.beside_buoys().query("name == 'Chaba'")
    again = measured_storms.with_usual_size(stored.storm.iloc[0])[stored.place]
    assert_allclose(again, stored.usual_size, atol=0.015, err_msg=STALE)


def test_the_catalogue_meets_the_buoys():
    pairs = catalogue.beside_buoys()
    ratio = pairs.hs / pairs.measured
    assert len(pairs) == 38 and abs(ratio.mean() - 1) < 0.05 and ratio.std() < 0.2


@pytest.mark.skipif(not measured_storms.STORMS.exists(), reason="KMA's records are not here")
def test_the_tables_of_measurements_are_those_of_the_records():
    for name, table in measured_storms.tables().items():
        stored = pd.read_csv(ocean.ocean_file(name), dtype=str)[table.columns]
        assert stored.to_csv(index=False) == table.to_csv(index=False)


@pytest.mark.parametrize("site", [(179.5, -18), (-179.5, -18), (0.2, 40), (359.8, 40)])
@pytest.mark.parametrize("west", [-180, 0])
def test_grids_on_a_globe_reach_round_its_seam_and_toward_the_equator(site, west):
    axes = {"lat": np.arange(89.5, -90, -1), "lon": west + np.arange(0.5, 360)}
    outer, nest = passage.grids_around(
        xr.DataArray(np.full((180, 360), -99), axes), [site]
    ).values()
    toward = (-10, 5) if site[1] > 0 else (-5, 10)
    assert_allclose(outer.lon[[0, -1]] - site[0], (-7, 7), atol=1 / 3)
    assert_allclose(outer.lat[[0, -1]] - site[1], toward, atol=1 / 3)
    assert_allclose(nest.lon[[0, -1]] - site[0], (-1.25, 1.25), atol=1 / 12)


def test_the_grid_reaches_a_far_storm_but_not_one_in_another_ocean():
    track = ocean.best_track("Maemi")
    far = Typhoon(track.assign(lon=track.lon + 9))
    assert passage.grids_around(ocean.elevation(), [ocean.SITE], storm=far)["depth"].lon[-1] > 136
    with pytest.raises(ValueError, match="km or more from the site"):
        passage.grids_around(ocean.elevation(), [ocean.SITE], storm=Typhoon(track.assign(lon=-80)))


@pytest.mark.parametrize("east", [-90, 90])
def test_the_passing_wind_is_that_of_a_storm_that_really_moves(east):
    """It holds the storm still and moves the site."""
    (lon, lat), hours = ocean.SITE, np.arange(-4, 5)
    times = pd.Timestamp("2000-01-01") + pd.to_timedelta(hours, "h")
    track = {"lon": lon + east / 93.0, "lat": lat + 36 * hours / 111.2, "pressure": 940}
    storm = Typhoon(pd.DataFrame(track, times), profile="holland")
    felt = np.transpose([storm.wind(time, lon, lat) for time in times])
    drawn = passage.passing_wind(hours, lat, east, 940, storm.at(times[4])["radius"], 10)
    assert_allclose(drawn, felt, atol=0.5)


def test_the_run_holds_a_storms_fierce_passage_though_its_remnant_comes_nearer():
    times = pd.date_range("2000-09-01", periods=9, freq="D")
    fixes = {
        "lon": [-3, -2, -2, -2, -4, -3, -1.5, 0, 2],
        "lat": [21, 24, 27, 30, 32, 31, 29, 27, 27],
    }
    storm = Typhoon(pd.DataFrame(fixes | {"wind": [45, 45, 45, 30, 12, 10, 10, 10, 10]}, times))
    hours = passage.hours_around(storm, (0, 27))
    assert hours["start"] <= times[1] + pd.Timedelta("6h") and hours["end"] > times[7]
