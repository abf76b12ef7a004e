import re
from dataclasses import replace
from types import FunctionType

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import coastrel as cr
from coastrel.workbook.exercises import find_key


@pytest.fixture(scope="module")
def study(shipped_study):
    return shipped_study("05")


def test_the_surface_agrees_with_sampling_on_the_frame(study):
    assert study.sampled.n == 2000
    assert study.surface.beta == pytest.approx(study.sampled.beta, rel=0.015)


def nearest(problem):
    """FORM on the frame itself. A thin shore bridge has two design points, one for each start."""
    rare = {name: 3.5 for name in ("K_h", "ship") if name in problem.random}
    return min(cr.form(problem), cr.form(problem, start=rare), key=lambda result: result.beta)


@pytest.mark.parametrize(
    ("name", "load", "spline", "error"),
    [
        ("pier", "earthquake", 0.003, 0.015),
        ("pier", "berthing", 0.003, 0.015),
        ("shore bridge", "earthquake", 0.003, 0.015),
        ("shore bridge", "berthing", 0.015, 0.025),  # 0.1 in beta, for its second way to fail
    ],
)
def test_sampling_confirms_beta_at_the_optimum(study, name, load, spline, error):
    best = study.results.loc[name, load, 1.0]
    problem = study.problem(replace(study.STRUCTURES[name], wall=best["wall"]), study.LOADS[load])
    around = nearest(problem)
    assert around.beta == pytest.approx(best["beta"], abs=spline)  # no surface and no spline
    sampled = cr.importance_sampling(problem, 2000, 2, around=around)
    assert sampled.beta == pytest.approx(best["beta"], rel=error)


def test_the_optima_need_no_surface_and_no_spline(study):
    """FORM on the frame, and the cost summed year by year."""
    worth = sum((1.02717 / 1.06958) ** year for year in range(1, 51))
    for (name, load), best in study.results.xs(1.0, level="k_f").iterrows():
        structure, costs = study.STRUCTURES[name], []
        for wall in best["wall"] * np.array([0.99, 1, 1.01]):
            pf = nearest(study.problem(replace(structure, wall=wall), study.LOADS[load])).pf
            costs.append((70 + 30 * wall / structure.wall) * (1 + (0.1006 / 50 + pf) * worth))
        assert np.argmin(costs) == 1
        assert costs[1] == pytest.approx(best["LCC"], abs=0.02)


def test_the_rough_optimum_obeys_the_rule_of_thumb(study):
    """The rule with the terms that the text leaves out: the upkeep and the optimum's own cost."""
    prices, pf = study.prices, stats.norm.sf(study.rough["beta"])
    initial = 100 + prices.slope * (study.rough["wall"] - 14)
    dearer = prices.slope * (1 + (prices.upkeep + pf) * prices.worth)
    saved = initial * prices.worth * 2.2 * pf / (study.rough["wall"] - 2)
    assert dearer == pytest.approx(saved, rel=0.002)


def test_the_optima_scale_as_the_frechet_tail_requires(study):
    """With Pf ∝ t^-k, the optimal Pf goes as k_f^(-k/(k+1)), at every seismicity."""
    cheap_steel = study.optima(study.soil_curves, lambda _: study.Prices(0.107, 0.1006)).beta
    pf = stats.norm.sf(cheap_steel["pier"].unstack())  # the law needs a nearly fixed initial cost
    assert_allclose(pf[:, 2] / pf[:, 0], 1.5 ** (-2.2194 / 3.2194), rtol=0.03)


def test_the_sliders_do_what_the_text_says(study):
    (panel,) = study.slider_panels

    def indices(**moved):
        panel.frame(**{name: slider.start for name, slider in panel.sliders.items()} | moved)
        return np.array(re.findall(r"\d\.\d\d", panel.ax.get_title()), dtype=float)

    optima = [study.results.beta["pier", load, 1] for load in study.LOADS]
    assert_allclose(indices(), optima, atol=0.006)
    assert_allclose(indices(recovery=10) - optima, 0.5, atol=0.1)
    assert_allclose(indices(slope=0.214), indices(recovery=10), atol=0.1)


def test_the_buckling_exercises_key_needs_no_surface_and_no_spline(study):
    def cost(wall):
        pier = replace(study.pier, wall=wall)
        factor = 1.64 - 0.23 * (812.8 / (wall - 2)) ** 0.25
        problem = cr.Problem(
            lambda f_y, a_k, K_h, ship: factor * f_y - pier.stress(K_h, ship, a_k),
            study.problem(pier, study.ships).variables,
        )
        beta = cr.form(problem, start={"ship": 3.5}).beta
        return study.life_cycle_cost(wall - 14, beta, study.prices, 1)

    key = find_key("5.5")
    thinner, best, thicker = (cost(key.answer + i * key.tolerance) for i in (-1, 0, 1))
    assert best < min(thinner, thicker)


def test_the_inferred_prices_give_nine_printed_optima(study):
    ours = study.shown.query("structure == 'pier' or load == 'berthing'").beta
    printed = [3.269, 3.315, 3.350, 3.978, 4.022, 4.065, 4.168, 4.224, 4.252]
    assert_allclose(ours, printed, atol=0.02)
    rows = study.comparison.to_frame()
    assert (rows[rows["item"].str.startswith("Optimal beta")]["basis"] == "inferred").all()
    assert rows[rows["item"].str.contains("beta")]["tolerance"].max() <= 0.05


def test_the_fitted_surcharge_and_the_rivals_slope_give_what_they_were_fitted_to(study):
    assert study.surface.beta == pytest.approx(3.4473, abs=0.001)
    assert study.both["Reading B"]["pier", "S_A", 1.5] == pytest.approx(3.350, abs=0.002)
    assert study.both["A, refitted"]["pier", "earthquake", 1] == pytest.approx(3.269, abs=0.001)
    near = study.both[["Reading A", "Reading B"]].sub(study.both["Printed"], axis=0).abs() <= 0.03
    assert (len(near), *near.sum()) == (17, 9, 8)


def test_a_users_pier_is_not_fitted_back_to_the_paper(
    run_study, study, documented_tables, tmp_path
):
    (tmp_path / "soil.csv").write_text(documented_tables[2])
    mine = dict(soil=str(tmp_path / "soil.csv"), wall=12, inflation=0.05, discount=0.05)
    with pytest.warns(UserWarning, match="edge of the searched range") as seen:
        own = run_study("05", **mine, thinnest=9, samples=200)
    assert "The pier under berthing" in str(seen[0].message)
    assert own.pier.surcharge == study.pier.surcharge
    assert own.shown.beta.equals(own.results.beta)  # the life is counted once in every figure
    assert abs(own.surface.beta - study.surface.beta) > 0.03
    assert own.saved.loc[("pier", "berthing", 1.0), "at the range's edge"] == "YES"
    assert own.slider_panels[0].ax.get_title().endswith("*")
    assert own.comparison.to_frame()["note"].str.startswith("Not the paper's case").all()


def test_a_maintenance_that_a_user_gives_is_yearly_unless_they_say_not(study):
    for yearly, upkeep in [(True, 0.02), (False, 0.02 / 50)]:
        given = vars(study) | {"maintenance": 0.02, "maintenance_yearly": yearly}
        assert FunctionType(study.believable.__code__, given)(14).upkeep == upkeep


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"wall": 1.5}, "wall less the corrosion allowance of 2 mm is -0.5"),
        ({"thinnest": 2}, "thinnest less the corrosion allowance"),
        ({"discount": 6.958}, "discount is 6.958, but it must be from -0.99 to 0.99"),
    ],
)
def test_bad_parameters(run_study, parameters, message):
    with pytest.raises(ValueError, match=message):
        run_study("05", **parameters)


def test_a_gap_in_the_users_soil(run_study, tmp_path):
    (tmp_path / "soil.csv").write_text("top,bottom,modulus\n0,9,1500\n10,,8000\n")
    with pytest.raises(ValueError, match=r"gap from 9 to 10 m, between 'line 2'"):
        run_study("05", soil=str(tmp_path / "soil.csv"))


def test_the_second_opinion_sees_through_the_shore_bridge(study):
    assert study.misled.beta > 2 * study.braced.beta
    opinion = cr.assess(study.problem(study.bridge, study.TABLE_3), 1, cov=0.04, budget=4000)
    assert not opinion.form_agrees
    assert opinion.beta == pytest.approx(study.braced.beta, rel=0.015)
