import io

import numpy as np
import pytest
import tqdm
import xarray as xr
from numpy.testing import assert_allclose

from coastrel.io.ocean import best_track, elevation
from coastrel.waves.spectral import Bins, hindcast, sea_grid
from coastrel.waves.typhoon import Typhoon

LAND = elevation()
OUTER = sea_grid(LAND, 20, (122, 131, 27, 36))
SITE, TIMES = (126.33, 33.0), ("2003-09-11 12:00", "2003-09-12 09:00")
MAEMI = Typhoon(best_track("Maemi"))


@pytest.fixture(scope="module")
def plain():
    return hindcast(MAEMI, OUTER, SITE, *TIMES)


def test_a_nest_of_the_same_grid_changes_nothing(plain):
    nested = hindcast(
        MAEMI, OUTER, SITE, *TIMES, nest=OUTER.sel(lon=slice(125, 128), lat=slice(31, 35))
    )
    assert plain.site["hs"].max() > 5
    assert_allclose(nested.site["hs"], plain.site["hs"], rtol=0.005)


def test_a_fine_nest_is_close_to_fine_everywhere():
    fine = hindcast(MAEMI, sea_grid(LAND, 10, (122, 131, 27, 36)), SITE, *TIMES)
    nested = hindcast(MAEMI, OUTER, SITE, *TIMES, nest=sea_grid(LAND, 10, (124, 129, 31, 35)))
    assert float(nested.site["hs"].max()) == pytest.approx(float(fine.site["hs"].max()), rel=0.06)
    assert nested.nest.time_step_s < nested.maps.time_step_s


def test_the_spectrum_gives_the_height_and_direction(plain):
    peak = plain.site.isel(time=plain.site["hs"].argmax("time"))
    by_direction = peak["efth"].integrate("freq") * 15
    assert 4 * float(by_direction.sum()) ** 0.5 == pytest.approx(float(peak["hs"]), rel=0.01)
    mean = np.angle((by_direction * np.exp(1j * np.radians(peak["dir"]))).sum().item(), deg=True)
    assert mean % 360 == pytest.approx(float(peak["direction"]), abs=1)
    assert 90 < peak["direction"] < 200  # from the storm, in the south-east


def test_results_save_to_netcdf_with_cf_names(plain, tmp_path):
    for data in (plain.maps, plain.site):
        data.to_netcdf(tmp_path / "waves.nc")
        xr.testing.assert_identical(xr.load_dataset(tmp_path / "waves.nc"), data)
        assert data["hs"].standard_name == "sea_surface_wave_significant_height"
        assert all({"standard_name", "units"} <= set(v.attrs) for v in data.data_vars.values())
    sea = plain.maps.isel(lon=slice(1, -1), lat=slice(1, -1))
    assert (sea["hs"].notnull() == (sea["depth"] > 0)).all()


def test_any_wind_will_do_and_progress_is_shown(monkeypatch):
    bar, stream = tqdm.tqdm, io.StringIO()
    monkeypatch.setattr(tqdm, "tqdm", lambda **options: bar(**options | {"delay": 0}))
    run = hindcast(lambda t, x, y: (15, 0), OUTER, SITE, *TIMES, bins=Bins(28, 12), progress=stream)
    assert float(run.site["direction"][-1]) == pytest.approx(270, abs=15)
    assert "Waves, hours" in stream.getvalue()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"site": (127.5, 35.5)}, r"on land in this grid. The nearest sea is at \(12"),
        ({"site": (33.0, 126.3)}, r"must be \(longitude, latitude\) inside"),
        (
            {"depth": sea_grid(LAND, 20, (133, 139, 20, 26)), "site": (135, 22)},
            "misses the grid: it",
        ),
        ({"start": "2002-09-11", "end": "2002-09-12"}, "misses the grid from 2002-09-11"),
        ({"end": "2003-09-10"}, "must last an hour"),
        ({"nest": sea_grid(LAND, 10, (120, 128, 31, 35))}, "must lie inside the outer grid"),
        ({"nest": sea_grid(LAND, 30, (124, 128, 31, 35))}, "coarser than the outer"),
        ({"physics": "cycle 4"}, "Did you mean 'cycle4'"),
        ({"depth": -OUTER}, "holds no sea"),
        ({"wind": lambda t, x, y: (np.nan, 0)}, "The wind .* is nan"),
    ],
)
def test_refusals(change, message):
    given = {"wind": MAEMI, "depth": OUTER, "site": SITE, "start": TIMES[0], "end": TIMES[1]}
    with pytest.raises(ValueError, match=message):
        hindcast(**given | change)


def test_a_grid_too_large_for_memory_is_refused():
    with pytest.raises(MemoryError, match=r"points needs [\d,.]+ GB.*coarser step"):
        sea_grid(LAND, 0.01)
    with pytest.raises(MemoryError, match="fewer hours"):
        hindcast(lambda t, x, y: (9, 0), sea_grid(LAND, 5), SITE, "1900", "2100")


def test_a_track_cut_short_and_a_grid_wider_than_the_core_get_warnings():
    with pytest.warns(UserWarning, match="track ends at 2003-09-11 18:00:00, inside the grid"):
        hindcast(Typhoon(best_track("Maemi")[:"2003-09-11"]), OUTER, SITE, "2003-09-10", TIMES[1])
    with pytest.warns(UserWarning, match="wider than the storm's core"):
        hindcast(MAEMI, sea_grid(LAND, 60), SITE, *TIMES)


def test_a_run_that_starts_too_late_gets_a_warning():
    with pytest.warns(UserWarning, match="soon after the run starts from a calm sea"):
        hindcast(MAEMI, OUTER, SITE, "2003-09-12 00:00", "2003-09-12 18:00")


def test_any_place_is_read_as_the_site_is(plain):
    assert_allclose(plain.at(*SITE)["hs"], plain.site["hs"], rtol=1e-4)


def test_longitudes_may_follow_either_convention(plain):
    west = Typhoon(best_track("Maemi").assign(lon=lambda track: track["lon"] - 360))
    assert_allclose(hindcast(west, OUTER, SITE, *TIMES).site["hs"], plain.site["hs"], rtol=1e-3)


def test_depths_as_users_have_them():
    single = {name: LAND[name].astype("float32") for name in ("lat", "lon")}
    own = LAND.assign_coords(single).rename(lat="Latitude", lon="longitude")[::-1].T
    assert_allclose(sea_grid(own, 20, (122, 131, 27, 36)), OUTER, atol=0.5)
    with pytest.raises(TypeError, match="is a Dataset"):
        sea_grid(LAND.to_dataset(), 20)
