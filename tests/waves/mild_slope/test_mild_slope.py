"""The mild-slope model against theory, measurements and Goda's formulas; and its refusals."""

from pathlib import Path

import numba
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from coastrel.waves.dispersion import wavenumber
from coastrel.waves.mild_slope import (
    UnsteadyWarning,
    components,
    height_at,
    height_in_front,
    mild_slope,
    require_water,
    solver,
    spectrum_components,
    verification,
)
from coastrel.waves.mild_slope.medium import speed_gain
from coastrel.waves.mild_slope.verification import basin

CHECKS = Path(__file__).parents[4] / "shared" / "data" / "checks"
needs_checks = pytest.mark.skipif(
    not CHECKS.is_dir(), reason="the measurements in ../shared/data/checks are absent"
)


def level(cells=60, spacing=20.0, depth=20.0):
    return basin(np.arange(cells) * spacing, np.arange(cells) * spacing, depth)


def beach(slope=0.02, spacing=20.0, columns=40, deepest=30.0):
    y = np.arange(0, deepest / slope + 400, spacing)
    depth = np.minimum(deepest, deepest - (y - 290) * slope)
    return basin(np.arange(columns) * spacing, y, depth[:, None])


def harbour():
    """A beach with a detached breakwater, from x = 200 to 500 m at y = 900 m."""
    grid = beach()
    wall = (grid.y == 900) & (grid.x >= 200) & (grid.x <= 500)
    return grid.assign(depth=grid.depth.where(~wall, 0), reflection=grid.reflection + 0.5 * wall)


@pytest.mark.parametrize("angle", [0, 40, -60])
def test_shoaling_keeps_the_flux_of_energy(angle):
    table = verification.shoaling(angle)
    np.testing.assert_allclose(table.computed, table.exact, rtol=0.03)
    assert np.ptp(table.exact) > 0.1


@pytest.mark.parametrize("angle", [20, 40, -60])
def test_refraction_follows_snells_law(angle):
    table = verification.refraction(angle)
    np.testing.assert_allclose(table.computed, table.exact, rtol=0.03)


@pytest.mark.parametrize("points", [10, 20])
def test_diffraction_follows_sommerfeld(points):
    table = verification.diffraction(points=points)
    np.testing.assert_allclose(table.computed, table.exact, atol=0.05)


def test_sommerfelds_solution_has_its_known_limits():
    far = verification.sommerfeld([-1e4, 0, 1e4], 1e4)
    np.testing.assert_allclose(far, [1, 0.5, 0], atol=0.01)


def test_sponges_reflect_under_three_percent():
    assert verification.sponge_reflection((0, 30, 45, 60, 75, 85)).computed.max() < 0.03


@pytest.mark.parametrize("slant", [0, 20, 45])
def test_walls_reflect_as_asked_at_any_orientation(slant):
    table = verification.partial_reflection((0, 0.4, 0.9), slant)
    np.testing.assert_allclose(table.computed, table.exact, atol=0.03)


@needs_checks
@pytest.mark.parametrize(("amplitude_dispersion", "limit"), [(False, 0.28), (True, 0.13)])
def test_berkhoff_shoal(amplitude_dispersion, limit):
    measured = pd.read_csv(CHECKS / "berkhoff_8_sections.csv")
    grid = verification.berkhoff_grid()
    result = mild_slope(
        grid, 0.0464, 1.0, 270, breaking=False, amplitude_dispersion=amplitude_dispersion
    )
    error = height_at(result, measured.x_m, measured.y_m) / 0.0464 - measured.H_over_H0
    assert np.sqrt(np.mean(error**2)) <= limit


@needs_checks
def test_decay_after_breaking_follows_hansen_and_svendsen():
    """Linear theory misses the peak, so the four gauges of the inner surf zone are compared."""
    gauges, measured, _ = np.loadtxt(CHECKS / "hansen_svendsen_031041.txt").T
    x = np.arange(-2, 12.6, 0.05)
    flume = basin(x, np.arange(5) * 0.05, np.minimum(0.36, 0.36 - 0.0292 * x))
    result = mild_slope(flume, measured[0], 3.33, 270)
    inner = gauges > 10
    np.testing.assert_allclose(height_at(result, gauges[inner], 0.1), measured[inner], rtol=0.2)
    assert result.breaking.sel(x=gauges[inner], method="nearest").all()
    assert not result.breaking.sel(x=slice(None, 9)).any()


@pytest.mark.parametrize("slope", [0.01, 0.02])
def test_an_irregular_sea_is_near_godas_formula_in_the_surf_zone(slope):
    grid = beach(slope)
    sea = components(grid, 6, 15, 180, spreading=75, bands=4, sectors=1)
    result = mild_slope(grid, sea.height, sea.period, sea.direction).isel(x=20)
    surf = result.where((result.depth > 5) & (result.depth < 10), drop=True)
    beta0 = 0.028 * (6 / (1.56 * 14.3**2)) ** -0.38 * np.exp(20 * slope**1.5)
    goda = np.minimum(6 * beta0 + 0.52 * np.exp(4.2 * slope) * surf.depth, 6 * 1.05)
    np.testing.assert_allclose(surf.height, goda, rtol=0.25)


def test_an_irregular_sea_follows_battjes_and_janssens_energy_balance():
    result = mild_slope(beach(), [6.0], 15, 180).isel(x=20)
    result = result.where(result.depth > 3, drop=True)

    def depth_and_speed(y):
        h = np.interp(y, result.y, result.depth)
        k = wavenumber(15, h)
        return h, np.pi / 15 / k * (1 + 2 * k * h / np.sinh(2 * k * h))

    def loss(y, flux):  # of H_rms² Cg
        h, speed = depth_and_speed(y)
        square = min(flux[0] / speed / (0.73 * h) ** 2, 0.99)
        share = brentq(lambda q: (1 - q) / np.log(q) + square, 1e-300, 1 - 1e-9)
        return [-2 * share * (0.73 * h) ** 2 / 15]

    y, speed = result.y.data, depth_and_speed(result.y.data)[1]
    flux = solve_ivp(loss, y[[0, -1]], [18 * speed[0]], t_eval=y, max_step=10).y[0]
    np.testing.assert_allclose(result.height, np.sqrt(2 * flux / speed), rtol=0.04)


def test_a_higher_sea_never_arrives_lower():
    heights = [
        mild_slope(beach(), [hs], 15, 180).height.isel(x=20).dropna("y") for hs in range(3, 11)
    ]
    assert np.diff(heights, axis=0).min() > -0.02


def test_breaking_is_driven_by_the_combined_height():
    whole = mild_slope(beach(), [6.0], 15, 180)
    split = mild_slope(beach(), np.full(9, 2.0), 15, 180)
    np.testing.assert_allclose(split.height, whole.height, atol=0.02)
    assert mild_slope(beach(), [2.0], 15, 180).breaking.sum() < 0.6 * split.breaking.sum()


def test_waves_break_on_a_level_reef_and_recover_in_a_lagoon():
    y = np.arange(0, 3000, 10.0)
    depth = np.interp(y, [200, 900, 1800, 2100], [20, 4, 4, 15])
    result = mild_slope(basin(np.arange(20) * 10.0, y, depth[:, None]), 5, 12, 180).isel(x=10)
    assert result.breaking.sel(y=1000)
    assert result.height.sel(y=1750) < 0.5 * 4
    assert not result.breaking.sel(y=slice(2100, None)).any()


@pytest.mark.parametrize("direction", [0, 30, 90, 135, 200, 260, 315, -20])
def test_a_level_basin_is_filled_from_any_direction(direction):
    result = mild_slope(level(), 2, 15, direction)
    np.testing.assert_allclose(result.height, 2, rtol=0.01)
    assert abs((result.direction - direction + 180) % 360 - 180).max() < 1


def test_oblique_waves_on_a_beach_leave_no_shadow_at_the_sides():
    height = mild_slope(beach(), 5, 15, 130, breaking=False).height
    assert (height.max("x") - height.min("x")).max() < 0.03 * 5


def test_waves_enter_the_surf_zone_from_the_side_already_broken():
    """Means across the zone are compared, since the breaker line of a regular wave is ragged."""
    result = mild_slope(beach(), 5, 15, 130)
    surf = result.height.where(result.depth < 6).mean("y")
    np.testing.assert_allclose(surf, float(surf.mean()), rtol=0.03)


@pytest.mark.parametrize("angle", [0, 22.5, 45])
def test_the_wavelength_is_within_one_percent_at_eight_points(angle):
    k = float(wavenumber(15, 20))
    result = mild_slope(level(80, 2 * np.pi / k / 8), 1, 15, 180 + angle)
    run = (result.y * np.cos(np.radians(angle)) + result.x * np.sin(np.radians(angle))).values
    trials = k * np.linspace(0.95, 1.05, 201)
    match = [abs(np.sum(result.surface.values * np.exp(1j * trial * run))) for trial in trials]
    assert trials[np.argmax(match)] == pytest.approx(k, rel=0.01)
    assert float(result.surface.max()) == pytest.approx(0.5, rel=0.02)


@pytest.mark.parametrize(("kh", "amplitude"), [(0.3, 0.2), (1.0, 0.1), (6.0, 0.03)])
def test_amplitude_dispersion_is_kirby_and_dalrymples(kh, amplitude):
    steepness = kh * amplitude
    stokes = (np.cosh(4 * kh) + 8 - 2 * np.tanh(kh) ** 2) / (8 * np.sinh(kh) ** 4)
    squared = (1 + np.tanh(kh) ** 5 * steepness**2 * stokes) * np.tanh(
        kh + (kh / np.sinh(kh)) ** 4 * steepness
    )
    gain = speed_gain(np.array(kh), np.array(amplitude))
    assert gain == pytest.approx(np.sqrt(squared / np.tanh(kh)) - 1)


def test_components_add_in_energy():
    waves = np.array([(1.0, 12, 150), (2.0, 15, 185), (0.5, 19, 220)])
    options = {"breaking": False, "tolerance": 0.001}
    together = mild_slope(harbour(), *waves.T, **options)
    apart = np.sqrt(sum(mild_slope(harbour(), *wave, **options).height ** 2 for wave in waves))
    np.testing.assert_allclose(together.height, apart, atol=0.01)
    assert together.height.standard_name == "sea_surface_wave_significant_height"
    assert "surface" not in together


def test_a_turned_grid_gives_the_turned_result():
    grid = harbour()
    turned = grid.rename(x="y", y="x").assign_coords(y=-grid.x.values)  # a quarter clockwise
    first, second = mild_slope(grid, 5, 15, 160), mild_slope(turned, 5, 15, 250)
    np.testing.assert_allclose(second.height.values[::-1].T, first.height, atol=1e-4)
    assert (first.open_edge_used, second.open_edge_used) == ("south", "west")


def test_results_do_not_depend_on_the_threads(monkeypatch):
    sea, threads = ([4.0, 3.0, 2.0], [13, 15, 17], [170, 180, 200]), numba.get_num_threads()
    shared, by_sweep = mild_slope(harbour(), *sea), mild_slope(harbour(), 5, 15, 170)
    assert numba.get_num_threads() == threads
    monkeypatch.setattr(solver, "LARGE", 0)
    xr.testing.assert_identical(mild_slope(harbour(), 5, 15, 170), by_sweep)
    numba.set_num_threads(1)
    try:
        xr.testing.assert_identical(mild_slope(harbour(), *sea), shared)
    finally:
        numba.set_num_threads(threads)


def test_a_rough_bed_with_ponds_and_films_of_water_gives_finite_heights():
    depth = np.random.default_rng(1).uniform(-4, 40, (50, 50))
    depth[:5], depth[20:23, 20:23], depth[21, 21], depth[30, 5:15] = 40, 0, 3, 1e-6
    grid = basin(np.arange(50) * 20.0, np.arange(50) * 20.0, depth, 0.8)
    result = mild_slope(grid, 5, 15, 200, amplitude_dispersion=True)
    for name in ("height", "direction", "surface"):
        np.testing.assert_array_equal(np.isfinite(result[name]), depth > 0)
    assert result.height[21, 21] < 1e-6
    assert result.steady


def test_the_steady_state_is_that_of_a_much_longer_run():
    result, longer = (mild_slope(harbour(), 6, 15, 170, tolerance=share) for share in (0.01, 2e-4))
    assert result.steady and result.periods_run < longer.periods_run
    assert abs(result.height - longer.height).max() < 0.02 * 6


def test_a_run_cut_short_warns():
    with pytest.warns(UnsteadyWarning, match="not steady after 8 periods.*Raise max_periods"):
        assert not mild_slope(beach(), 2, 15, 180, max_periods=8).steady


@pytest.mark.parametrize("height", [5.0, [3.0, 4.0]])
def test_the_result_survives_netcdf(tmp_path, height):
    result = mild_slope(harbour(), height, 15, 170)
    result.to_netcdf(tmp_path / "waves.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "waves.nc"), result)
    assert result.breaking.any()


def test_heights_are_read_at_sites_and_in_front_of_a_structure():
    grid = harbour()
    result = grid.assign(height=(grid.y / 100 + grid.x / 1000).where(grid.depth > 0))
    result.attrs["incident_direction"] = 170
    np.testing.assert_allclose(height_at(result, [35, 300], [110, 885]), [1.135, 9.1])
    line = [(200, 900), (500, 900)]
    for points in (line, line[::-1]):
        assert height_in_front(result, points, 30, 130) == pytest.approx(8.55, abs=0.01)
    assert height_in_front(result, line, 30, 130, "left") == pytest.approx(10.15, abs=0.01)
    with pytest.raises(ValueError, match="no water from 1000 to 1100 m to the left"):
        height_in_front(result, line, 1000, 1100, "left")


@pytest.mark.parametrize(
    ("site", "message"),
    [((300, 900), "on land.*nearest is at x = 300, y = 880"), ((-50, 0), "off the grid")],
)
def test_a_site_out_of_the_water_is_refused_without_a_run(site, message):
    with pytest.raises(ValueError, match=message):
        require_water(harbour(), *site)


@pytest.mark.parametrize(
    ("wave", "message"),
    [
        ((2, 6, 180), "too coarse for a period of 6 s.*Use cells under"),
        ((2, [15, 6], 180), "too coarse for a period of 6 s"),
        ((2, 15, 10), "from 10° come from the land.*open to the south"),
        ((2, 15, [180, 90]), "from 90° come from the land"),
        ((0, 15, 180), "height is 0"),
        ((np.nan, 15, 180), "height is nan"),
        ((2, -1, 180), "period is -1"),
        (([1, 2], [14, 15, 16], 180), "do not broadcast"),
    ],
)
def test_bad_waves_are_refused(wave, message):
    with pytest.raises(ValueError, match=message):
        mild_slope(beach(), *wave)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda g: g.assign(depth=g.depth.where(g.x != 40)), "depth is nan at x = 40, y = 0"),
        (lambda g: g.assign(depth=-abs(g.depth)), "no water.*change the sign"),
        (lambda g: g.assign(reflection=g.reflection + 2), "reflection is 2"),
        (lambda g: g.drop_isel(x=3), "x has steps from 20 to 40 m"),
        (lambda g: g.isel(x=slice(None, None, 2)), "40 m by 20 m.*square"),
        (lambda g: g.rename(depth="depths"), "no depth. Did you mean 'depths'"),
        (lambda g: g.rename(x="lon"), "named x and y"),
        (lambda g: g.assign_attrs(open_edge="soth"), "Did you mean 'south'"),
    ],
)
def test_bad_grids_are_refused(spoil, message):
    with pytest.raises(ValueError, match=message):
        mild_slope(spoil(beach()), 2, 15, 180)


def test_a_run_too_large_for_memory_is_refused():
    cells = np.arange(300_000) * 20.0
    depth = np.broadcast_to(20.0, (cells.size, cells.size))
    with pytest.raises(MemoryError, match="300,000 by 300,000 cells"):
        mild_slope(xr.Dataset({"depth": (("y", "x"), depth)}, {"x": cells, "y": cells}), 2, 15, 180)
    with pytest.raises(MemoryError, match="fewer components"):
        mild_slope(level(500), np.full(10**6, 0.001), 15, 180)


def test_components_have_the_moments_of_their_spectrum():
    """Without peak enhancement the energy period is Γ(5/4) / 1.25^¼ = 0.857 of the peak period."""
    sea = components(level(spacing=1), 4, 12, 350, spreading=1e4, gamma=1, bands=6, sectors=3)
    assert sea.height.size == 18 and np.ptp(sea.height) == 0
    assert sea.hs == pytest.approx(4, rel=1e-3)
    assert sea.period.mean() == pytest.approx(0.857 * 12, rel=0.005)
    assert np.mean((sea.direction + 180) % 360 - 180) == pytest.approx(-10, abs=0.01)


def test_the_spread_at_the_peak_is_that_of_cos_2s():
    sea = components(level(spacing=1), 4, 12, 180, spreading=25, gamma=20, bands=5, sectors=40)
    at_peak = sea.direction.reshape(5, 40)[np.abs(sea.period[::40] - 12).argmin()]
    assert np.cos(np.radians(at_peak - 180)).mean() == pytest.approx(25 / 26, abs=0.004)


def test_short_waves_are_counted_and_kept_or_left_out():
    k = 2 * np.pi / (6 * 20)
    shortest = brentq(lambda period: wavenumber(period, 20) - k, 1, 20)
    share = 1 - np.exp(-1.25 * (shortest / 15) ** 4)
    options = {"spreading": 1e4, "gamma": 1}
    kept = components(level(), 4, 15, 180, **options)
    cut = components(level(), 4, 15, 180, keep_short=False, **options)
    assert kept.short_share == cut.short_share == pytest.approx(share, abs=0.005)
    assert (kept.hs, cut.hs) == pytest.approx((4, 4 * np.sqrt(1 - share)), rel=0.005)
    assert mild_slope(level(), kept.height, kept.period, kept.direction).steady


def spectrum(*peaks):
    """Peaks of (variance, frequency, direction), each in one bin of 0.01 Hz by 15°."""
    coords = {"freq": np.arange(4, 30) / 100, "dir": np.arange(0, 360, 15)}
    efth = xr.DataArray(np.zeros((26, 24)), coords, ("freq", "dir"))
    for variance, frequency, direction in peaks:
        efth.loc[frequency, direction] = variance / (0.01 * 15)
    return efth


def test_a_spectrum_loses_what_is_short_or_travels_offshore():
    efth = spectrum((3, 0.06, 150), (3, 0.08, 195), (1, 0.2, 180), (3, 0.07, 0))
    sea = spectrum_components(beach(), efth.T[::-1, ::-1], bands=2, sectors=1)
    assert (sea.offshore_share, sea.short_share) == pytest.approx((0.3, 0.1))
    np.testing.assert_allclose(sea.height, 4 * np.sqrt(3))
    np.testing.assert_allclose(sea.period, [1 / 0.06, 1 / 0.08], rtol=0.005)
    np.testing.assert_allclose(sea.direction, [150, 195])


@pytest.mark.parametrize(
    ("efth", "message"),
    [
        (spectrum(), "zero everywhere"),
        (spectrum((1, 0.07, 0)), "come from the land"),
        (spectrum((1, 0.2, 180)), "too coarse"),
        (spectrum((np.nan, 0.07, 180)), "efth is nan"),
        (spectrum((1, 0.07, 180)).expand_dims("time"), "Select one time"),
        (spectrum((1, 0.07, 180)).drop_isel(dir=[2, 9]), "evenly spaced"),
    ],
)
def test_bad_spectra_are_refused(efth, message):
    with pytest.raises(ValueError, match=message):
        spectrum_components(beach(), efth)


def test_mixed_units_and_an_open_edge_on_land_are_refused():
    with pytest.raises(ValueError, match="300 m high, but the open edge"):
        mild_slope(beach(), 300, 15, 180)
    in_km = level().assign_coords(x=level().x / 1000, y=level().y / 1000)
    with pytest.raises(ValueError, match="not km or degrees"):
        mild_slope(in_km, 2, 15, 180)
    walled = level().assign(depth=level().depth.where(level().x > level().x[0], 0))
    with pytest.raises(ValueError, match="west, which is all land"):
        mild_slope(walled.assign_attrs(open_edge="west"), 2, 15, 270)
