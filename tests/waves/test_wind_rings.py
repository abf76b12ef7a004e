from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from coastrel.io.ocean import best_track, ocean_file
from coastrel.waves.typhoon import KNOT, MILE, Typhoon, offsets

JMA = Path(__file__).parents[3] / "shared/data/checks/storms/jma_radii_2001_2022.csv"
TIMES = pd.date_range("2020-01-01", periods=3, freq="6h")
TRACK = pd.DataFrame({"lon": 130.0, "lat": [24, 25, 26], "pressure": 950, "wind": 42}, TIMES)
BEARINGS = {"ne": 45, "se": 135, "sw": 225, "nw": 315}
RADII = {"r50_ne": 180, "r50_se": 150, "r50_sw": 70, "r50_nw": 120}
RADII |= {"r30_ne": 520, "r30_se": 300, "r30_sw": 250, "r30_nw": 410}


def speed(storm, km, bearing):
    """At the middle fix, so far along a great circle from the centre."""
    eye, arc, turn = storm.at(TIMES[1]), np.divide(km, 6371), np.radians(bearing)
    start = np.radians(eye["lat"])
    lat = np.arcsin(np.sin(start) * np.cos(arc) + np.cos(start) * np.sin(arc) * np.cos(turn))
    east = np.arcsin(np.sin(turn) * np.sin(arc) / np.cos(lat))
    return np.hypot(*storm.wind(TIMES[1], eye["lon"] + np.degrees(east), np.degrees(lat)))


@pytest.mark.parametrize("hemisphere", [1, -1])
@pytest.mark.parametrize("column", RADII)
def test_the_wind_passes_through_each_quadrants_radius(column, hemisphere):
    storm = Typhoon(TRACK.assign(lat=hemisphere * TRACK["lat"], **RADII))
    found = speed(storm, RADII[column], BEARINGS[column[-2:]])
    assert found == pytest.approx(int(column[1:3]) * KNOT, rel=0.01)  # meridians converge


def test_the_core_is_the_tracks_own_however_wide_the_skirt():
    storm, km = Typhoon(TRACK.assign(r50=350, r30=900, rmw=25)), np.arange(1.0, 1500)
    wind = speed(storm, km[:, None], np.arange(0, 360, 5)).max(axis=1)
    assert km[wind.argmax()] == pytest.approx(25, abs=1)
    assert wind.max() == pytest.approx(42, rel=0.005)
    assert (np.diff(wind[25:]) < 0).all()


def test_a_quadrant_with_no_such_wind_has_little_of_it():
    storm = Typhoon(TRACK.assign(**RADII | {"r50_sw": 0}))
    assert speed(storm, 50, 225) < 50 * KNOT < speed(storm, 170, 45)


@pytest.mark.parametrize("profile", ["rings", "holland"])
def test_the_quadrants_that_are_known_stand_for_the_ring(profile):
    three = TRACK.assign(r30_ne=180, r30_se=180, r30_sw=180, r30_nw=np.nan)
    partly, wholly = (Typhoon(t, profile=profile) for t in (three, TRACK.assign(r30=180)))
    assert_allclose(partly.fixes[["radius", "r30"]], wholly.fixes[["radius", "r30"]])
    assert_allclose(Typhoon(TRACK.assign(rmw=15), profile=profile).fixes["radius"], 15)


def test_empty_quadrants_do_not_shrink_the_core():
    weak = TRACK.assign(pressure=980, wind=27, r50_ne=80, r50_se=0, r50_sw=0, r50_nw=0)
    assert_allclose(Typhoon(weak.assign(rmw=[np.nan, 50, 0])).fixes["radius"], 50)
    assert Typhoon(weak).fixes["radius"].min() > 40


def test_size_and_scale_stretch_the_rings_and_gaps_are_bridged():
    gappy = TRACK.assign(r30=[400, np.nan, 400], scale=0.5)
    assert_allclose(Typhoon(gappy, size=1.5).fixes["r30"], 300, rtol=1e-3)


def test_a_storm_without_radii_reaches_further_on_its_dangerous_side():
    for hemisphere in (1, -1):  # it moves poleward, so that side is the east in both
        storm = Typhoon(TRACK.assign(lat=hemisphere * TRACK["lat"]))
        assert speed(storm, 300, 90) > 1.05 * speed(storm, 300, 270)


def test_the_wind_is_finite_and_never_above_the_tracks():
    rng = np.random.default_rng(3)
    lon, lat = np.meshgrid(np.linspace(120, 140, 101), np.linspace(15, 35, 101))
    for wind in rng.uniform(8, 60, 30):
        share = dict(zip(BEARINGS, rng.choice([0, 0.5, 1, np.nan], 4), strict=True))
        radii = {name: r * share[name[-2:]] for name, r in RADII.items()}
        storm = Typhoon(TRACK.assign(pressure=np.nan, wind=wind, **radii))
        assert np.hypot(*storm.wind(TIMES[1], lon, lat)).max() <= 1.001 * wind


def test_the_lines_of_sizes_give_back_jmas_radii():
    if not JMA.exists():
        pytest.skip("JMA's radii are not distributed with coastrel")
    jma, ratios = pd.read_csv(JMA, parse_dates=["time"]), []
    assert set(pd.read_csv(ocean_file("storm_sizes.csv"))["track_id"]) == set(jma["track_id"])
    for number, fixes in jma.groupby("track_id"):
        theirs = fixes.set_index("time")[["long30_nm", "short30_nm"]].mean(axis=1) * MILE
        ours = best_track(number)
        near = offsets(126.33, 33.23, ours["lon"], ours["lat"])[0] < 600
        ratios += list((ours["r30"][near] / theirs[theirs > 0]).dropna())
    assert np.median(ratios) == pytest.approx(1, abs=0.02)
    assert np.quantile(np.abs(np.log(ratios)), 0.9) < 0.2
