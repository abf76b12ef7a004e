import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from coastrel.io.ocean import best_track, storms
from coastrel.waves.typhoon import KNOT, FitWarning, Typhoon, holland, offsets

TIMES = pd.date_range("2020-01-01", periods=3, freq="6h")
TRACK = pd.DataFrame({"lon": 130.0, "lat": [24, 25, 26], "pressure": 950, "wind": 42}, TIMES)


def test_distances_on_the_sphere():
    distance, east, north = offsets([90, 0], [0, 90], 0, 0)
    assert_allclose([distance, east, north], [[10007.5] * 2, [1, 0], [0, 1]], atol=0.1)


def test_the_wind_balances_hollands_pressure():
    r, radius, f = np.linspace(10e3, 600e3, 6000), 50e3, 2 * 7.292e-5 * np.sin(np.radians(25))
    shape = 1.15 * np.e * (50**2 + 50 * radius * f) / 6000
    pressure = 6000 * np.exp(-((radius / r) ** shape))
    wind = holland(r / 1000, 50, 40, 60, 25) / 0.8
    assert_allclose((wind**2 / r + f * wind)[1:-1], np.gradient(pressure, r)[1:-1] / 1.15, 2e-3)


@pytest.mark.parametrize("hemisphere", [1, -1])
def test_the_vortex_turns_spirals_in_and_is_strongest_on_its_dangerous_side(hemisphere):
    storm = Typhoon(TRACK.assign(lat=hemisphere * TRACK["lat"]))
    lon, lat = np.meshgrid(np.linspace(128, 132, 401), hemisphere * np.linspace(23, 27, 401))
    u, v = storm.wind(TIMES[1], lon, lat)
    speed = np.hypot(u, v)
    assert speed.max() == pytest.approx(42, rel=0.005)  # the track's own
    assert lon.flat[speed.argmax()] > 130.2  # east of a storm that moves poleward
    distance, east, north = offsets(lon, lat, 130, 25 * hemisphere)
    ring = abs(distance - 100) < 5
    around, outward = (east * v - north * u)[ring].mean(), (east * u + north * v)[ring].mean()
    assert np.degrees(np.arctan2(-outward, around * hemisphere)) == pytest.approx(20, abs=0.3)


def test_the_radius_comes_from_the_radii_or_else_from_the_regression():
    storm = Typhoon(
        TRACK.assign(r50=[np.nan, 150, np.nan], r30=[np.nan, np.nan, 400]), profile="holland"
    )
    fixes = storm.fixes
    for row, ring, knots in (fixes.iloc[1], 150, 50), (fixes.iloc[2], 400, 30):
        wind = holland(ring, row["radius"], row["peak"], row["deficit"], row["lat"])
        assert wind == pytest.approx(knots * KNOT, rel=0.005)
    assert fixes["radius"].iloc[0] == pytest.approx(32.4, abs=0.2)  # 49.3 m/s aloft, at 24°N
    assert_allclose(Typhoon(TRACK, size=1.5).fixes["radius"].iloc[0], 1.5 * fixes["radius"].iloc[0])


@pytest.mark.parametrize(("r50", "r30", "bound"), [(700, 1500, 250), (11, 20, 10)])
def test_hollands_fit_says_when_it_stops_at_a_bound(r50, r30, bound):
    with pytest.warns(FitWarning, match=f"3 of 3 fixes.*a bound, {bound} km"):
        storm = Typhoon(TRACK.assign(r50=r50, r30=r30), profile="holland")
    assert storm.fixes["at_bound"].all()


def test_jmas_radii_are_read_in_km():
    assert list(best_track("rusa").loc["2002-08-30 06:00", ["r50", "r30"]]) == pytest.approx(
        [194.46, 472.26]
    )
    assert np.isnan(best_track("Rusa").loc["2002-08-31 12:00", "r50"])


def test_every_shipped_storm_blows_near_hwasun():
    numbers = storms(126.33, 33.23).index
    assert len(numbers) == 117
    lon, lat = np.meshgrid(np.linspace(120, 133, 40), np.linspace(27, 39, 40))
    for number in numbers:
        storm = Typhoon(best_track(number))
        distance = storm.distance(126.33, 33.23)
        assert 1 < np.hypot(*storm.wind(distance.idxmin(), lon, lat)).max() < 60


@pytest.mark.parametrize(
    ("track", "message"),
    [
        (TRACK.assign(wind=110), "not knots"),
        (TRACK.assign(pressure=95_000), "hPa"),
        (TRACK.reset_index(), "indexed by time"),
        (TRACK.drop(columns="lat"), "has the columns lon, pressure, wind, but"),
        (TRACK.assign(wind=82), "times what its pressures suggest"),
        (TRACK.assign(r50=150_000), r"r50 \(km"),
        (TRACK.assign(rmw=40_000), r"rmw \(km"),
        (TRACK.assign(r30_ne=-999), r"r30_ne \(km"),
        (TRACK.assign(r50=300, r30=100), "exceeds its r30"),
        (TRACK.set_axis(TIMES.insert(0, pd.NaT)[:3]), "no time"),
        (TRACK.iloc[:1], "fewer than two"),
        (TRACK.iloc[[0, 1, 1]], "twice"),
    ],
)
def test_a_bad_track_is_refused(track, message):
    with pytest.raises(ValueError, match=message):
        Typhoon(track)


def test_an_unknown_storm_is_answered_with_that_years():
    with pytest.raises(ValueError, match=r"no storm '2003'.*Those of 2003 are .*2003247N10153"):
        best_track("2003")


def test_a_table_of_winds_with_a_column_of_times():
    table = TRACK.drop(columns="pressure").rename(columns={"lat": "Latitude"})
    storm = Typhoon(table.rename_axis("Time").reset_index())
    assert_allclose(storm.fixes["pressure"], 950.8, atol=0.1)  # of 92.8 knots for one minute


def test_gaps_zones_and_letter_case():
    gappy = TRACK.assign(pressure=[950, 950, np.nan], wind=[30, np.nan, 30]).rename(
        columns=str.upper
    )
    storm = Typhoon(gappy.tz_localize("UTC").tz_convert("Asia/Seoul"))
    assert list(storm.fixes["wind"]) == [30, 30, 30]
    assert storm.fixes["pressure"].iloc[-1] == pytest.approx(974.9, abs=0.1)  # of 66 knots
    assert storm.at("2020-01-01 15:00+09:00")["lat"] == 25
    with pytest.warns(UserWarning, match="vmax is not used, and it has no wind"):
        Typhoon(TRACK.rename(columns={"wind": "vmax"}))
