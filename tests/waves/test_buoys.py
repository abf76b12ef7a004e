"""The default hindcast against measured peaks, and on other coasts.

The peaks are the Korea Meteorological Administration's. They are six of the 38 in
tests/benchmarks/buoys.py, which has worse misses than these.
"""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from coastrel.io.bathymetry import read_elevation
from coastrel.io.ocean import best_track, elevation
from coastrel.waves.spectral import hindcast, sea_grid
from coastrel.waves.typhoon import Typhoon

BOX, MARADO = (122, 132, 26, 36), (126.0333, 33.0833)
BUOYS = MARADO, (127.5014, 34.0014), (128.9, 34.7667)  # with Geomundo and Geoje
NEOGURI, DIANMU = "2014184N08147", "2010218N20127"  # a large storm far off, and a small one near
PEAKS = {NEOGURI: ("2014-07-09 06:00", 8.5, 6.9, 5.0), DIANMU: ("2010-08-10 12:00", 6.6, 8.3, 6.7)}


def run(track, depth, site, time):
    start, end = pd.Timestamp(time) + pd.to_timedelta(["-36h", "12h"])
    return hindcast(Typhoon(track), depth, site, start, end)


@pytest.fixture(scope="module")
def runs():
    depth = sea_grid(elevation(), 20, BOX)
    return {name: run(best_track(name), depth, MARADO, PEAKS[name][0]) for name in PEAKS}


@pytest.mark.parametrize("storm", PEAKS)
def test_two_storms_reach_their_measured_peaks(runs, storm):
    ratios = np.divide([runs[storm].at(*buoy)["hs"].max() for buoy in BUOYS], PEAKS[storm][1:])
    assert ratios.mean() == pytest.approx(1, abs=0.17)  # the scatter of a pair in the benchmark
    assert_allclose(ratios, 1, atol=2 * 0.17)


def test_a_run_is_compared_at_its_site_or_at_any_buoy(runs):
    hours = runs[DIANMU].at(*BUOYS[1])
    found = runs[DIANMU].compare(hours.shift(freq="-2h") / 1.25, at=BUOYS[1], plot=False)
    assert (found.peak_ratio, found.lag) == pytest.approx((1.25, 2))
    at_site = runs[DIANMU].compare(runs[DIANMU].at(*MARADO), plot=False)
    assert at_site.peak_ratio == pytest.approx(1, abs=0.01)
    with pytest.raises(ValueError, match="on land"):
        runs[DIANMU].at(127.5, 35.5)


def test_a_mirror_image_across_the_equator_and_the_date_line_has_the_same_waves(runs, tmp_path):
    def moved(lon):
        return (lon + 54 + 180) % 360 - 180

    land, track = elevation(), best_track(DIANMU)
    land = land.assign_coords(lon=moved(land["lon"]), lat=-land["lat"]).sortby(["lat", "lon"])
    land.rename("elevation").to_netcdf(tmp_path / "south.nc")
    swap = str.maketrans("ns", "sn")
    track = track.rename(columns=lambda name: name.translate(swap) if "_" in name else name)
    track = track.assign(lon=moved(track["lon"]), lat=-track["lat"])
    box = moved(BOX[0]), moved(BOX[1]), -BOX[3], -BOX[2]
    depth = sea_grid(read_elevation(tmp_path / "south.nc"), 20, box)
    south = run(track, depth, (moved(MARADO[0]), -MARADO[1]), PEAKS[DIANMU][0])
    assert_allclose(south.site["hs"], runs[DIANMU].site["hs"], atol=0.05)
