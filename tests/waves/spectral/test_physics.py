from functools import cache
from pathlib import Path

import numba
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize

from coastrel.waves.dispersion import wavenumber
from coastrel.waves.spectral import Bins, Sea, sources, verification
from coastrel.waves.spectral.verification import ocean

WAM = Path(__file__).parents[4] / "shared/data/checks/wam6_growth.csv"
BINS = Bins()


@cache
def against_wam(physics):
    """Our Hs over WAM Cycle 6's, by hour and latitude."""
    if not WAM.exists():
        pytest.skip("../shared/data/checks/wam6_growth.csv is not there")
    wam = pd.read_csv(WAM).pivot(index="hours", columns="lat", values="Hs")
    return verification.growth(physics=physics).sel(hours=wam.index, lat=wam.columns).data / wam


def test_with_its_later_tuning_growth_is_wams_from_6_hours_on():
    assert_allclose(against_wam("bidlot").loc[6:], 1, atol=0.05)


def test_the_default_growth_is_wams_once_the_young_seas_drag_is_under_its_cap():
    assert_allclose(against_wam("typhoon").loc[9:], 1, atol=0.05)


def test_cycle_4_growth_is_wams_from_12_hours_on():
    assert_allclose(against_wam("cycle4").loc[12:], 1, atol=0.15)


@pytest.mark.xfail(strict=True, reason="Cycle 4 grows a young sea up to 20% slower than Cycle 6")
def test_cycle_4_growth_is_wams_at_6_and_9_hours():
    assert_allclose(against_wam("cycle4").loc[6:9], 1, atol=0.15)


def test_growth_with_fetch_is_kahma_and_calkoens():
    hs = verification.growth().sel(hours=48, lat=slice(-8, -3))
    scale = 18.45**2 / 9.81
    measured = 4 * scale * np.sqrt(5.2e-7 * (1000 * hs["fetch"] / scale) ** 0.9)
    assert_allclose(hs, measured, rtol=0.2)


@pytest.mark.parametrize("bins", [BINS, Bins(30, 36), Bins(25, 12)], ids=str)
def test_interactions_conserve_energy_and_action(bins):
    spectrum = np.random.default_rng(1).uniform(0, 5, (bins.frequencies, bins.directions))
    spectrum[:4] = spectrum[-4:] = 0  # so that no quadruplet reaches beyond the bins
    transfer = verification.transfer(spectrum, bins)
    for weights in (bins.area, bins.area / bins.frequency):
        assert abs(weights @ transfer.sum(1)) < 1e-6 * (weights @ abs(transfer).sum(1))


def test_interactions_are_hasselmanns_formula():
    """On a smooth spectrum, against the formula with the exact partners and no interpolation."""

    def F(f, theta):
        return 30 * np.exp(-(np.log(f / 0.12) ** 2) / 0.5 + 1.5 * (np.cos(theta - 1) - 1))

    def trade(f, theta, side):
        centre, high = F(f, theta), F(1.25 * f, theta + side * 0.2004) / 1.25**4
        low = F(0.75 * f, theta - side * 0.5857) / 0.75**4
        return 3000 * f**11 * centre * (centre * (high + low) - 2 * high * low)

    bins = Bins(35, 72)
    f, theta = bins.frequency[:, None], bins.heading
    exact = sum(
        -2 * trade(f, theta, side)
        + trade(f / 1.25, theta - side * 0.2004, side)
        + trade(f / 0.75, theta + side * 0.5857, side)
        for side in (1, -1)
    )[:26]
    ours = verification.transfer(F(f, theta), bins)[:26]
    assert_allclose(ours, exact, atol=0.03 * abs(exact).max())


@pytest.mark.parametrize(("wind", "stress"), [(2, 0), (10, 0.05), (18, 0.6), (30, 3), (55, 5)])
def test_friction_velocity_solves_janssens_equations(wind, stress):
    def excess(u):
        return u / 0.41 * np.log(10 * np.sqrt(1 - stress / u**2) / (0.01 * u**2 / 9.81)) - wind

    ustar, log_z0 = np.zeros((2, 1), np.float32)
    given = np.float32([wind]), np.float32([stress])
    sources.friction_velocity(*given, ustar, log_z0, np.float32(0.01), 1)
    assert ustar[0] == pytest.approx(optimize.brentq(excess, stress**0.5 + 1e-9, 6), rel=1e-3)


def test_wind_input_and_its_stress_by_quadrature():
    ustar, z0, spectrum = 0.9, 2e-3, BINS.jonswap(4, 8, 270)

    def growth(f, cosine):
        omega = 2 * np.pi * f
        x = (ustar * omega / 9.81 + 0.011) * np.maximum(cosine, 1e-9)
        log_mu = np.minimum(np.log(omega**2 / 9.81 * z0) + 0.41 / x, 0)
        return 1.225e-3 * 1.2 / 0.41**2 * np.exp(log_mu) * log_mu**4 * x**2 * omega

    f, cosine = BINS.frequency[:, None], np.sin(BINS.heading)
    resolved = BINS.area @ (growth(f, cosine) * spectrum * 2 * np.pi * f * cosine).sum(1)
    level = (spectrum[-1] * np.maximum(cosine, 0) ** 3).sum() * BINS.sector * f[-1, 0] ** 5

    def tail(f):  # WAM leaves z_alpha out of the tail's (u*/c)²
        age = 2 * np.pi * f * ustar / 9.81
        return growth(f, 1) * (age / (age + 0.011)) ** 2 * level / f**5 * 2 * np.pi * f

    expected = (resolved + integrate.quad(tail, f[-1, 0] * 1.1**0.5, 12)[0]) / 1.225e-3
    F, S, D = np.float32([spectrum[:, :, None]] * 3)
    k = (2 * np.pi * f) ** 2 / 9.81
    wind, stress = np.float32([[1], [0], [ustar], [np.log(z0)]]), np.zeros(1, np.float32)
    medium, work = np.float32([k, np.log(k)]), np.zeros((6, 1), np.float32)
    sources.wind_input(F, S, D, medium, wind, stress, sources.Tables.of(BINS), work, 1)
    assert_allclose(D[:, :, 0], growth(f, cosine), rtol=1e-3, atol=1e-9)
    assert stress[0] == pytest.approx(expected, rel=0.01)


def test_low_swell_decays_by_jonswaps_bottom_friction():
    sea = Sea(ocean(np.arange(3.0), np.arange(3.0), 20.0))
    sea.spectra[1, 4, 0, 1] = 1
    for _ in range(120):
        sea.grow(60)
    omega = 2 * np.pi * BINS.frequency[4]
    rate = 0.038 * (omega / (9.81 * np.sinh(20 * wavenumber(2 * np.pi / omega, 20)))) ** 2
    assert sea.spectra[1, 4, 0, 1] == pytest.approx(np.exp(-rate * 7200), rel=0.01)


@pytest.mark.parametrize(("band", "sector"), [(4, 3), (8, 0), (6, 5)])
def test_swell_crosses_at_the_group_speed_and_keeps_its_energy(band, sector):
    table = verification.swell(band, sector).loc[6:]
    assert_allclose(table["travelled"], table["exact"], rtol=0.01)
    assert_allclose(table["energy"], 1, atol=0.001)


def test_swell_follows_a_great_circle():
    """Clairaut: sin(heading) cos(latitude) stays the same."""
    lat = 30 + np.arange(80) / 3
    sea = Sea(ocean(np.arange(130) / 3, lat), Bins(25, 72))
    sea.spectra[10:14, 2, 11, 10:14] = 1

    def mean(values):
        energy = sea.spectra[:, 2].sum(-1) * np.cos(np.radians(lat))[:, None]
        return (energy * values).sum() / energy.sum()

    invariant = np.sin(sea.bins.heading) * np.cos(np.radians(lat))[:, None]
    before, heading = mean(invariant), mean(sea.bins.heading)
    for _ in range(120):
        sea.propagate(sea.stable_step)
    assert np.degrees(mean(sea.bins.heading) - heading) > 8
    assert mean(invariant) == pytest.approx(before, rel=0.01)  # upwind turning also spreads it


@pytest.mark.parametrize("turned", [False, True])
def test_shoaling_and_snells_law_on_a_plane_shelf(turned):
    depth, along = np.linspace(80, 15, 42), np.arange(130) / 120
    across = np.arange(42) / 120
    grid = ocean(across, along, depth) if turned else ocean(along, across, depth[:, None])
    sea, normal = Sea(grid, Bins(25, 72)), 90 * turned
    sector = 10 if turned else 7  # 37.5° off the normal
    for _ in range(300):
        sea.spectra[(slice(None), 4, sector, 0) if turned else (0, 4, sector)] = 1
        sea.propagate(sea.stable_step)
    maps = {k: (v.T if turned else v)[1:-1, 90] for k, v in sea.parameters().items()}
    k = wavenumber(1 / BINS.frequency[4], depth)
    angle = np.arcsin(np.sin(np.radians(37.5)) * k[0] / k)
    onshore = (1 + 2 * k * depth / np.sinh(2 * k * depth)) / k * np.cos(angle)
    assert_allclose(abs(maps["direction"] - 180 - normal), np.degrees(angle[1:-1]), atol=1)
    energy = (maps["hs"] / 4) ** 2 / sea.bins.area[4]
    assert_allclose(energy, onshore[0] / onshore[1:-1], rtol=0.03)


def test_the_chosen_step_is_stable_over_rough_ground_and_threads_change_nothing():
    rng = np.random.default_rng(2)
    depth = np.where(rng.random((30, 70)) < 0.2, 0, rng.uniform(5, 300, (30, 70)))
    results, threads = [], numba.get_num_threads()
    for count in (1, threads):
        numba.set_num_threads(count)
        sea = Sea(ocean(np.arange(70) / 12, 55 + np.arange(30) / 12, depth))
        sea.blow(30, -30)
        for _ in range(60):
            sea.propagate(sea.stable_step)
            assert sea.spectra.min() >= 0
            sea.grow(sea.stable_step)
        results.append(sea.spectra)
    assert np.array_equal(*results)
    assert not results[0].transpose(0, 3, 1, 2)[depth == 0].any()
    assert 1 < np.nanmax(sea.parameters()["hs"]) < 15
    with pytest.raises(ValueError, match="stable only up to"):
        sea.propagate(1.1 * sea.stable_step)


def test_parameters_of_a_jonswap_sea():
    got = BINS.parameters(BINS.jonswap(5, 12, 230)[:, :, None])
    expected = {"hs": 5, "tp": 12, "tm": 0.834 * 12, "direction": 230}
    assert {name: value[0] for name, value in got.items()} == pytest.approx(expected, rel=0.015)
