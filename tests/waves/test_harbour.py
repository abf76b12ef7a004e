"""Harbour grids against geometry that can be worked by hand, and on Jeju's shoreline."""

import numpy as np
import pytest
from scipy import ndimage

from coastrel.io.shipped import shipped_root
from coastrel.waves.harbour import Breakwater, harbour_grid, read_shoreline, to_metres
from coastrel.waves.mild_slope import height_at, mild_slope

MAINLAND = [(-1, 0), (1, 0), (1, 1), (-1, 1)]  # north of the equator


def straight(shoreline=MAINLAND, **changes):
    layout = {"origin": (0, 0), "x": (-600, 600), "y": (-1490, 90), "spacing": 20}
    return harbour_grid(shoreline, **layout | {"profile": [(0, 0), (1000, 25)]} | changes)


def test_a_degree_has_its_tabulated_length():
    assert to_metres(11, 46, (10, 45)) == pytest.approx((78_847, 111_132), abs=1)
    assert to_metres(-179.5, 0, (179.5, 0))[0] == pytest.approx(111_319.5, abs=1)


def test_depth_follows_the_profile_off_a_straight_shore():
    grid = straight(shore_reflection=0.1)
    expected = np.clip(-grid.y / 40, 0, 25).broadcast_like(grid.depth)
    np.testing.assert_allclose(grid.depth, expected, atol=0.01)
    np.testing.assert_array_equal(grid.reflection, np.where(expected == 0, 0.1, 0))


def test_an_island_has_its_area_and_its_own_contours():
    turn = np.linspace(0, 2 * np.pi, 200)
    island = np.column_stack([200 * np.cos(turn) / 111_319, (200 * np.sin(turn) - 990) / 110_574])
    grid = straight([MAINLAND, island], spacing=10)
    land = int((grid.depth.sel(y=slice(None, -100)) == 0).sum())
    assert land * 10**2 == pytest.approx(np.pi * 200**2, rel=0.02)
    assert grid.depth.sel(x=400, y=-990) == pytest.approx(200 / 40, abs=0.01)


def test_a_breakwater_has_its_area_and_reflection():
    grid = straight(spacing=5, breakwaters=[Breakwater([(0, -300), (300, -700)], 40, 0.4)])
    wall = grid.structure.values == 1
    assert wall.sum() * 5**2 == pytest.approx(500 * 40 + np.pi * 20**2, rel=0.03)
    assert set(grid.reflection.values[wall]) == {0.4} and not grid.depth.values[wall].any()


@pytest.mark.parametrize("rise", [0, 130, 450, 700])
def test_a_thin_breakwater_is_tight(rise):
    wall = Breakwater([(-700, -760 - rise), (700, -760 + rise)], 1, 1)
    assert ndimage.label(straight(breakwaters=[wall]).depth > 0)[1] == 2


def test_a_breakwater_on_jeju_gives_shelter():
    shoreline = read_shoreline(shipped_root() / "data" / "ocean" / "jeju_coastline.csv")
    layout = {"origin": (126.33, 33.23), "x": (-1000, 1600), "y": (-1000, 1500), "spacing": 20}
    layout["profile"] = [(0, 0), (1500, 30)]
    wall = Breakwater([(700, 820), (700, 250), (150, 0)], 40, 0.4)
    open_coast, harbour = (
        mild_slope(harbour_grid(shoreline, **layout, breakwaters=walls), 3, 15, 160)
        for walls in ([], [wall])
    )
    assert not harbour.depth.isel(y=-1).any() and harbour.depth.isel(y=0).all()
    assert height_at(open_coast, 500, 400) > 2
    assert height_at(harbour, 500, 400) < 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"origin": (0, 0.5)}, "all land"),
        ({"origin": (5, 5)}, "all sea"),
        ({"origin": (33.2, 126.3)}, "latitude is 126.3"),
        ({"x": (600, -600)}, "x is .* rising"),
        ({"spacing": 0}, "spacing is 0"),
        ({"profile": [(500, 10), (100, 5)]}, "distances must rise"),
        ({"profile": [(0, 0), (100, -5)]}, "profile is -5"),
        ({"shoreline": [(0, 0), (1, 1)]}, "3 or more pairs"),
        ({"breakwaters": [Breakwater([(0, 40), (200, 60)], 20, 0.4)]}, "Breakwater 1.*on land"),
        ({"breakwaters": [Breakwater([(0, -99), (0.01, -99)], 20, 0.4)]}, "to_metres"),
        ({"breakwaters": [Breakwater([(0, 0), (0, -200)], 20, 40)]}, "reflection is 40"),
    ],
)
def test_bad_layouts_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        straight(**changes)


def test_a_grid_too_large_for_memory_is_refused():
    with pytest.raises(MemoryError, match="larger cells"):
        straight(spacing=0.001)


def test_a_shoreline_without_coordinates_is_refused(tmp_path):
    (tmp_path / "shore.csv").write_text("east,north\n1,2\n")
    with pytest.raises(ValueError, match="east, north, but it needs lon and lat"):
        read_shoreline(tmp_path / "shore.csv")
