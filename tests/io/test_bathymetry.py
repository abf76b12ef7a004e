"""One known sea bed, saved as each agency saves it."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from coastrel.io.bathymetry import read_elevation
from coastrel.waves.spectral import sea_grid

STEP = 0.5
LAT = np.arange(-60, 60.1, STEP)
CELLS, NODES = np.arange(-180 + STEP / 2, 180, STEP), np.arange(-180, 180.1, STEP)


def bed(lon, lat):
    return -3000 + 1000 * np.sin(np.radians(lon + 30)) + 20 * lat


def grid(lon=CELLS, lat=LAT, name="elevation", axes=("lat", "lon"), **attrs):
    heights = axes, bed(lon, lat[:, None]), attrs
    return xr.Dataset({name: heights}, dict(zip(axes, (lat, lon), strict=True)))


def flattened():
    ranges = {"x_range": [-180, 180], "y_range": [-60, 60], "spacing": [STEP, STEP]}
    ranges["dimension"] = [len(NODES), len(LAT)]
    z = "xysize", bed(NODES, LAT[::-1, None]).ravel()
    return xr.Dataset({name: ("side", pair) for name, pair in ranges.items()} | {"z": z})


GLOBES = {
    "GEBCO": grid(units="m").round().astype("int16").assign(crs=0),
    "GEBCO 2008": flattened(),
    "ETOPO1, with both edges": grid(NODES, name="z", axes=("y", "x")),
    "ETOPO from 0 to 360": grid(NODES + 180, name="altitude", axes=("latitude", "longitude")),
    "from the north, by GDAL": grid(lat=LAT[::-1], name="Band1"),
    "depths below zero": grid(name="depth", units="meters above sea level"),
    "depths": (-grid(name="depth")).transpose("lon", "lat").expand_dims(time=[0]),
}


@pytest.mark.parametrize("form", GLOBES)
@pytest.mark.parametrize(
    "box", [(170, -170, -25, -10), (170, 190, -25, -10), (-10, 10, 40, 50), (275, 285, 20, 30)]
)
def test_any_box_of_any_globe(form, box, tmp_path):
    GLOBES[form].to_netcdf(tmp_path / "bed.nc", engine="scipy" if "GEBCO" in form else "h5netcdf")
    depth = sea_grid(read_elevation(tmp_path / "bed.nc"), 20, box)
    assert_allclose(depth["lon"][[0, -1]] % 360, np.mod(box[:2], 360), atol=1e-6)
    assert_allclose(depth, -bed(depth["lon"].data, depth["lat"].data[:, None]), atol=0.6)


@pytest.mark.parametrize("box", [None, (175, -175, -20, -15), (-179, -172, -20, -15)])
@pytest.mark.parametrize("lon", [np.r_[170:190.1:0.5], np.r_[-180:-169.9:0.5, 170:180:0.5]])
def test_a_region_across_the_date_line(lon, box, tmp_path):
    grid(lon, LAT[70:100]).to_netcdf(tmp_path / "fiji.nc")
    depth = sea_grid(read_elevation(tmp_path / "fiji.nc"), 30, box)
    assert np.ptp(depth["lon"].data) == pytest.approx((box[1] - box[0]) % 360 if box else 20)
    assert_allclose(depth, -bed(depth["lon"].data, depth["lat"].data[:, None]), atol=0.1)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (grid(units="feet"), "in 'feet', but it must be in metres"),
        (grid(name="tid"), "where the soundings came from"),
        (grid(1e3 * CELLS, 1e3 * LAT, axes=("y", "x")), "no map projection"),
        (grid(name="ice").assign(rock=lambda d: d["ice"]), "choose among them with variable="),
    ],
)
def test_refusals(data, message, tmp_path):
    data.to_netcdf(tmp_path / "bed.nc")
    with pytest.raises(ValueError, match=f"bed.nc: .*{message}"):
        read_elevation(tmp_path / "bed.nc")


def test_the_sign_of_a_coast_is_never_guessed(tmp_path):
    coast, box = grid(name="bathymetry") + 2500, (-60, 60, 0, 20)
    coast.to_netcdf(tmp_path / "up.nc")
    (-coast["bathymetry"]).assign_attrs(positive="DOWN").to_netcdf(tmp_path / "down.nc")
    (-coast["bathymetry"]).where(lambda d: d > 0).to_netcdf(tmp_path / "blank.nc")
    with pytest.raises(ValueError, match=r'both signs.*positive="up"'):
        read_elevation(tmp_path / "up.nc")
    depth = sea_grid(read_elevation(tmp_path / "up.nc", positive="up"), 60, box)
    assert depth[0, 0] == pytest.approx(1000, abs=0.1)
    assert depth[0, -1] == 0
    for name in ("down.nc", "blank.nc"):
        assert_allclose(sea_grid(read_elevation(tmp_path / name), 60, box), depth, atol=5)


def test_a_fill_value_is_no_depth():
    heights = grid()["elevation"]
    with pytest.raises(ValueError, match=r"over 11,500 m, beside \(10, 5\)"):
        sea_grid(heights.where(heights["lat"] != 5, -32768), 60, (10, 20, 0, 10))


def test_a_file_that_is_not_netcdf_and_a_box_beyond_the_file(saved):
    with pytest.raises(ValueError, match="cannot be read as netCDF"):
        read_elevation(saved("ncols 4\nnrows 4\n"))
    with pytest.raises(ValueError, match=r"which cover \(170, 190, -60, 60\)"):
        sea_grid(grid(np.r_[170:190.1:0.5])["elevation"], 30, (165, -175, -20, -15))


@pytest.mark.parametrize("turned", [False, True])
def test_a_numpy_archive(tmp_path, turned):
    z = bed(CELLS, LAT[:, None])
    np.savez(path := tmp_path / "bed.npz", Longitude=CELLS, lat=LAT, z=z.T if turned else z)
    depth = sea_grid(read_elevation(path), 60, (10, 14, 5, 9))
    assert_allclose(depth, -bed(depth["lon"].data, depth["lat"].data[:, None]), atol=0.1)
    np.savez(path, z=z)
    with pytest.raises(ValueError, match="needs the lists lon and lat"):
        read_elevation(path)
