"""The notebook's own results against the paper and against independent calculations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from coastrel.workbook.exercises import find_key, judge


@pytest.fixture(scope="module")
def study(shipped_study):
    return shipped_study("02")


def test_true_form_gives_the_reference_betas(study):
    assert_allclose(study.form_a.beta, 2.726, atol=0.002)
    assert_allclose(study.by_freeboard["FORM"], [0.312, 1.022, 1.666, 2.257, 2.805], atol=0.002)
    assert not study.plain.converged


def test_sampling_gives_the_reference_probabilities(study):
    assert_allclose(study.sampled_a.pf, 0.0031, rtol=0.06)
    assert_allclose(study.sampled_b.pf, 0.0183, rtol=0.03)
    percent = 100 * stats.norm.sf(study.by_freeboard["Sampling"])
    assert_allclose(percent, [21.6, 7.1, 1.83, 0.39, 0.073], rtol=0.04)
    assert_allclose(study.per_wave, 0.0016, rtol=0.04)


def test_the_papers_iteration_gives_its_tables(study):
    rows = study.comparison.to_frame().set_index("item")
    counted = rows.query("basis in ['published', 'assumed']")
    assert counted.index.str.match("Table [5-7]: beta").all()
    assert counted["published"].nunique() == len(counted) == 15
    assert ((counted["computed"] - counted["published"]).abs() <= 0.002).sum() == 14
    assert rows.index.str.match("Table 3: .*iteration 8|Table 4: .*iteration 4").sum() == 12
    assert set(rows.index[rows["status"] == "differs"]) == {
        "Table 3: h, iteration 3",
        "Table 7: beta, Fc = 14",
        "Table 7: Pf (%), Fc = 14",
    }


def test_the_order_of_the_variables_moves_form_but_not_sampling(study):
    assert_allclose(study.by_order["FORM"], [0.0479, 0.0228], atol=1e-4)
    assert_allclose(study.by_order["Sampling"], 0.0183, rtol=0.02)


def test_the_crest_for_the_target_meets_it(study):
    freeboard = study.crests(study.curves).loc["Sampling", "Pf = 1%"]
    assert_allclose(study.cr.monte_carlo(study.single_wave(freeboard), seed=9).pf, 0.01, rtol=0.04)


def test_storms_against_quadrature(study):
    """Integrates Eq. 4 on a grid for each structure, in place of drawing waves."""
    r, tau = np.meshgrid(np.arange(0.01, 4.5, 0.02), np.arange(0.5, 2, 0.02))
    weight = r**2 / tau**2 * np.exp(-(r**2) * (1 + 16 * (1 - 1 / tau) ** 2))
    weight *= 16 / (np.sqrt(np.pi) * (1 + 1.0625**-0.5)) * 0.02**2
    H = r * 5 / np.sqrt(2)
    normal = stats.qmc.MultivariateNormalQMC(np.zeros(4), rng=1).random(1024)
    structures = [1.05, -0.67, 0.667, 15] + normal * [0.21, 0.134, 0.03335, 1.05]
    per_wave = [
        weight[H * A * (1 - np.exp(12.5 * tau * B * slope / np.sqrt(H))) > 25 - h].sum()
        for A, B, slope, h in structures
    ]
    assert_allclose(study.per_storm, np.mean(1 - (1 - np.array(per_wave)) ** 1080), atol=0.02)
    twelve_hours = 100 * np.mean(1 - (1 - np.array(per_wave)) ** 4320)
    assert judge(find_key("2.3"), twelve_hours)[0] == "right"


def test_the_two_percent_wave_gives_the_keys_of_the_exercises_that_draw_every_wave(study):
    """Exercise 2.2 by drawing waves, and 2.5 without: each by the other's route."""
    rng, n = np.random.default_rng(7), 400_000
    H, T = study.joint.draw_waves(n, rng, height=5 / np.sqrt(2), period=10, nu=0.25)
    runup = 1.05 * H * (1 - np.exp(-0.67 * 1.25 * T * 0.667 / np.sqrt(H)))
    assert_allclose(np.quantile(runup, 0.98), find_key("2.2b").answer, atol=0.05)

    A, B, slope, level = rng.normal([1.05, -0.67, 0.667, 0], [0.21, 0.134, 0.03335, 1.05], (n, 4)).T
    H = np.sqrt(np.log(50) / 2) * rng.gumbel(4.64, 0.6238, n)
    needed = level + A * H * (1 - np.exp(B * 12.5 * slope / np.sqrt(H)))
    assert judge(find_key("2.5"), np.quantile(needed, 0.9))[0] == "right"


def test_the_sliders_give_table_7_and_a_tangent_that_touches_the_design_point(study):
    (panel,) = study.slider_panels
    panel.frame(width=0.25, period=10.0, freeboard=8.0)
    assert panel.ax.get_title().startswith("Pf: FORM 15%, sampling 7.")
    lines = {line.get_label(): line.get_data() for line in panel.ax.lines}
    period, height = lines["Design point"]
    assert_allclose(np.interp(period, *lines["FORM's tangent"]), height, atol=0.01)


def test_another_site_runs_and_says_so(run_study):
    site = run_study("02", hs=2.0, tz=6.0, nu=0.4, freeboard=3.5, level_std=0.0, samples=50_000)
    assert site.comparison.to_frame()["note"].str.startswith("Not the paper's case").all()
    assert np.isfinite(site.crests(site.questions)).all(axis=None)
    (panel,) = site.slider_panels
    assert [slider.start for slider in panel.sliders.values()] == [0.4, 6.0, 3.5]


def test_a_sea_too_low_to_reach_the_papers_design_point_runs(run_study):
    flume = run_study(
        "02",
        hs=0.15,
        tz=1.5,
        freeboard=0.3,
        depth=0.5,
        level_std=0.0,
        samples=50_000,
        storm_hours=0.1,
    )
    assert np.isfinite(flume.crests(flume.questions)).all(axis=None)
