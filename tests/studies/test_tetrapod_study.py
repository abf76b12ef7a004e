import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import gamma

import coastrel as cr


@pytest.fixture(scope="module")
def study(shipped_study):
    return shipped_study("01")


def test_reference_values(study):
    sites = study.Site(k=[0.75, 1.0, 2.0])
    assert_allclose(cr.form(study.hudson(sites, 1)).pf, [0.627, 0.617, 0.574], atol=0.003)
    own = [study.own_factors(study.hudson, sites, target) for target in (40, 50, 60)]
    expected = [[1.185, 1.123, 1.057], [1.098, 1.063, 1.023], [1.020, 1.009, 0.992]]
    assert_allclose([factors["gamma_Z"] for factors in own], expected, atol=0.003)
    assert_allclose(own[0]["gamma_R"], [1.007, 1.010, 1.018], atol=0.003)
    assert_allclose(study.gumbel_shape, 1.445, atol=0.001)


def test_skewness_is_the_papers_eq_12_once_it_divides(study):
    k = np.array([0.75, 3])
    first, second, third = (gamma(1 + i / k) for i in (1, 2, 3))
    cov = np.sqrt(second - first**2) / first
    assert_allclose(study.skewness(k), (third / first**3 - 3 * cov**2 - 1) / cov**3)


def test_van_der_meer_by_hand(study):
    x = dict(Z=1, delta=1, Dn=1, N_od=0.25, N_w=625, s_om=1 / 32, cot_alpha=12, F_H=1.1, H=2)
    assert_allclose(study.meer_margin(**x), 2 * (0.375 + 0.85) * 2 - 2.2)


@pytest.mark.parametrize(("k", "B", "rate"), [(0.75, 0, 0.25), (1, 1.96, 1), (3, 4, 5)])
@pytest.mark.parametrize("target", [25, 60])
def test_the_sites_slider_reads_off_the_factor_that_meets_its_target(study, k, B, rate, target):
    panel = study.slider_panels[0]
    panel.frame(k=k, B=B, rate=rate, target=target)
    gamma_Z = panel.ax.lines[-1].get_xdata()[1]
    pf = cr.form(study.hudson(study.Site(k, B=B, rate=rate), gamma_Z)).pf
    assert_allclose(100 * pf, target, atol=0.05)


def test_calibrating_with_the_sliders_ends_at_table_8(study):
    panel = study.slider_panels[1]
    factors = np.ceil(study.table8.gamma_Z[40].to_numpy() / 0.005) * 0.005
    for lowered in [np.zeros(3), *0.005 * np.eye(3)]:
        panel.frame(**dict(zip(panel.sliders, factors - lowered, strict=True)))
        assert panel.ax.get_title().startswith("0 of 116") == (not lowered.any())


def test_the_optimiser_ends_at_the_largest_own_factor(study):
    assert_allclose(study.bound.factors["gamma_Z"], study.table8.gamma_Z[50, "k < 1"], atol=1e-5)


@pytest.mark.parametrize("rate", [0.2, 1])
def test_the_factor_for_half_is_the_closed_form_by_both_formulas(study, rate):
    sites, n = study.calibration_set.assign(rate=rate), 50 * rate
    spread = 1 - sites.B / (sites.B + sites.A * np.log(n) ** (1 / sites.k))
    closed = 1 + spread * ((-np.log(1 - 0.5 ** (1 / n)) / np.log(n)) ** (1 / sites.k) - 1)
    for formula in (study.hudson, study.van_der_meer):
        assert_allclose(study.own_factors(formula, sites, 50)["gamma_Z"], closed, atol=1e-5)


def test_the_ensemble_has_the_papers_counts(study):
    sites = study.sites
    assert study.calibration_set.k_class.value_counts(sort=False).tolist() == [59, 37, 20]
    counts = len(sites), sum(sites.type == "trade"), sum(sites.K_D == 7), sum(sites.safety > 2)
    assert counts == (185, 104, 31, 10)
    assert sites.k.between(0.75, 3).all() and sites.k_class[sites.safety > 2].nunique() > 1
    assert (study.calibration_set.pf_percent <= 60).all()


def test_a_shape_on_a_limit_is_in_the_middle_class(study):
    classes = study.with_classes(pd.DataFrame({"k": [0.999, 1, 1.5, 1.501]})).k_class
    assert list(classes.cat.codes) == [0, 1, 1, 2]


def misses_of_tables_6_to_9(study, seed):
    sites = study.with_classes(study.synthetic(seed, 0.2)).query("calibrate")
    own, slipped = study.own_table(study.hudson, sites), study.with_slip(sites)
    products = slipped.assign(gamma_Z=slipped.gamma_R * slipped.gamma_S)
    tables = {6: study.class_means(own), 7: study.class_means(products)}
    tables |= {8: study.calibrated(own), 9: study.calibrated(slipped)}
    return np.abs([table.to_numpy() - study.printed(n).to_numpy() for n, table in tables.items()])


def test_the_two_readings_give_tables_6_to_9_for_nine_ensembles_in_ten(study):
    misses = np.array([misses_of_tables_6_to_9(study, seed) for seed in range(1, 41)])
    assert misses[..., 0].max() < 0.002  # gamma_R
    misses = misses.reshape(40, 108)
    assert (misses[:4] < 0.02).all() and np.mean(misses.max(axis=1) < 0.02) >= 0.9
    assert np.median(np.sum(misses <= 0.01, axis=1)) >= 96


def test_without_the_slip_van_der_meers_resistance_factors_all_differ(study):
    misses = (study.table7.gamma_R - study.printed(7).gamma_R).abs()
    assert (misses.drop(50, level=0) > 0.003).all()


def test_the_slip_puts_table_9s_last_row_below_table_7s_as_printed(study):
    assert study.slipped9.gamma_Z.iloc[-1] < study.slipped7.gamma_Z.iloc[-1]
    assert study.table9.gamma_Z.iloc[-1] > study.table7.gamma_Z.iloc[-1]


def assert_every_section_meets_its_target(study, sites):
    for formula, table in [(study.hudson, study.table8), (study.van_der_meer, study.table9)]:
        for target in (40, 50, 60):
            pf = cr.form(formula(sites, study.class_factor(table, target, sites))).pf
            assert_allclose(pf.max(), target / 100, atol=1e-6)


def test_no_calibrated_section_is_below_its_target(study):
    assert_every_section_meets_its_target(study, study.calibration_set)


def test_nor_is_any_of_the_185_when_all_are_calibrated_from_a_file(study, run_study, tmp_path):
    path = tmp_path / "all.csv"
    columns = ["A", "B", "k", "Dn", "cot_alpha", "K_D", "steepness", "type"]
    study.sites[columns].to_csv(path, index=False)
    again = run_study("01", sections=str(path), ensembles=2, samples=1000)
    assert_allclose(again.sites.beta, study.sites.beta, atol=1e-5)
    assert_every_section_meets_its_target(again, again.sites)


@pytest.mark.parametrize(
    ("formula", "low", "high"), [("hudson", 0.005, 0.045), ("van_der_meer", -0.03, 0.002)]
)
def test_monte_carlo_on_a_sample_of_the_redesigns(study, formula, low, high):
    """FORM is some points low for Hudson's formula, and a little high for the other."""
    sites = study.calibration_set[::8]
    problem = getattr(study, formula)(sites, study.class_factor(study.table8, 40, sites))
    gap = cr.monte_carlo(problem, 400_000, seed=2).pf - cr.form(problem).pf
    assert low < gap.min() <= gap.max() < high


def test_the_smooth_factor_covers_climates_off_its_grid(study):
    rng = np.random.default_rng(5)
    k, s = rng.uniform(0.75, 3, 300), rng.uniform(0.1, 1, 300)
    sites = study.Site(k, A=6 * s / np.log(50) ** (1 / k), B=6 * (1 - s))
    for target in (40, 50, 60):
        pf = 100 * cr.form(study.hudson(sites, study.terms(k, s) @ study.smooth[target])).pf
        assert target - 1 < pf.min() <= pf.max() <= target


def test_tables_6_to_9_are_compared_as_printed_and_none_counts_as_independent(study):
    rows = study.comparison.to_frame().set_index("item").filter(regex="^Table", axis=0)
    assert len(rows) == 108 and rows.tolerance.max() == 0.01
    for number in range(6, 10):
        for (target, name, column), value in study.printed(number).stack().items():
            row = rows.loc[f"Table {number}: {column}, Pf = {target}%, {name}"]
            assert row.published == value and row.basis not in ("published", "assumed")
            assert (row.basis == "fitted") == (target == 50 and column != "gamma_R")


def test_the_documented_file_runs_by_the_correct_method(run_study, documented_tables, tmp_path):
    (tmp_path / "mine.csv").write_text(documented_tables[0])
    mine = run_study("01", sections=str(tmp_path / "mine.csv"), ensembles=2, samples=1000)
    assert_allclose(mine.table8.gamma_Z[40, "1 <= k <= 1.5"], 1.123, atol=0.003)
    compared = mine.comparison.to_frame().set_index("item").computed
    correct = mine.table7.gamma_R[40, "k > 1.5"]
    assert_allclose(compared["Table 7: gamma_R, Pf = 40%, k > 1.5"], correct, atol=1e-5)


@pytest.mark.parametrize("count", [1, 2])
def test_odd_but_valid_sections(run_study, tmp_path, count):
    rows = ["=steep,3,0,10,2.2,2,7,20", "rare,1,2,1.1,2,1.5,8,0.1"][:count]
    (tmp_path / "odd.csv").write_text("\n".join(["name,A,B,k,Dn,cot_alpha,K_D,rate", *rows]))
    odd = run_study("01", sections=str(tmp_path / "odd.csv"), ensembles=2, samples=1000)
    assert_every_section_meets_its_target(odd, odd.sites)


def test_a_gumbel_site_with_no_location_just_misses_with_the_printed_factor(study):
    assert 0.5 < cr.form(study.hudson(study.Site(k=None, B=0), 1.091)).pf < 0.51


def test_the_first_slider_moves_a_class_that_is_present(run_study, tmp_path):
    (tmp_path / "light.csv").write_text("A,B,k,Dn,cot_alpha,K_D\n0.8,3,2,1.9,2,8")
    mine = run_study("01", sections=str(tmp_path / "light.csv"), ensembles=2, samples=1000)
    assert list(mine.slider_panels[1].sliders) == ["light"]
