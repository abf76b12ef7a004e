import itertools
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import coastrel as cr


@pytest.fixture(scope="module")
def study(shipped_study):
    return shipped_study("03")


def reference(study, caisson, safety_factor):
    """The reference calculation's inputs: U0 = P0/4 and a tide COV of 0.12."""
    weight, buoyancy, _, _ = study.forces(caisson)
    P0 = 0.6 * (weight - buoyancy) / (np.asarray(safety_factor) + 0.6 / 4)
    return replace(caisson, P0=P0, U0=P0 / 4, tide_cov=0.12)


def test_reference_betas(study):
    caisson = reference(study, study.oryukdo, [1.14, 1.22, 1.412, 2.07])
    beta = cr.form(study.problem(study.sliding, caisson)).beta
    assert_allclose(beta, [2.366, 2.613, 3.122, 4.252], atol=0.01)


def test_reference_factors_at_the_japanese_ratio(study):
    caisson = reference(study, study.oryukdo, 1.14)
    beta = cr.form(study.problem(study.sliding, caisson)).beta
    own = study.own_factors(study.sliding, caisson, beta)
    assert_allclose([own["gamma_R"], own["gamma_S"]], [0.788, 0.899], atol=0.003)


def test_the_lessons_caisson_is_the_tables_third(study):
    for name, value in vars(study.oryukdo).items():
        assert_allclose(value, np.broadcast_to(getattr(study.built, name), 9)[2], rtol=0.003)


def test_the_redesign_is_eq_12(study):
    c = study.built
    fill = 1.3 * c.P0 / 0.6 + 10.3 * ((c.d + c.WL) * c.b + c.vf) + c.U0 - c.Wc - c.Wrc
    assert_allclose(study.redesigned(study.sliding, c, 1.3).Wf, fill)


@pytest.mark.parametrize("name", ["sliding", "overturning"])
def test_no_redesign_is_below_its_target_and_monte_carlo_agrees(study, name):
    mode, factors = study.MODES[name], study.ours[name]
    ratio = (factors.gamma_S / factors.gamma_R).to_numpy()[:, None]
    problem = study.problem(mode, study.redesigned(mode, study.built, ratio))
    beta = cr.form(problem).beta
    assert (beta.min(axis=1) >= factors.index).all()
    assert_allclose(beta.min(axis=1), factors.index, atol=1e-4)
    assert_allclose(cr.monte_carlo(problem, 500_000, seed=3).beta, beta, atol=0.05)


@pytest.mark.parametrize("weights", [(0.01, 1), (1, 1), (100, 1)])
def test_the_weights_change_nothing_and_the_optimiser_does_not_stall(study, weights):
    trials = []

    def redesign(gamma_R, gamma_S):
        trials.append(gamma_R)
        design = study.redesigned(study.sliding, study.built, gamma_S / gamma_R)
        return study.problem(study.sliding, design)

    pair = cr.calibrate(redesign, 2.4, study.own, weights=weights).factors
    assert_allclose(list(pair.values()), study.ours["sliding"].loc[2.4, list(pair)], atol=1e-3)
    assert len(trials) < 100


def test_the_assumed_waves_keep_the_printed_ranges(study):
    assert study.summary["SF sliding"].between(1.22, 2.07).all()
    assert study.summary["SF overturning"].between(2.06, 4.02).all()


def test_the_readings_give_all_16_ratios_and_are_labelled_so(study):
    rows = study.comparison.to_frame().set_index("item")
    ratios = rows.filter(regex="^Table [34]: ratio.*(beta|The paper)", axis=0)
    misses = (ratios.computed - ratios.published).abs()
    assert len(ratios) == 16 and set(ratios.basis) == {"inferred"}
    assert misses.max() <= 0.015 and misses.filter(like="sliding").max() <= 0.005
    for name, table in study.printed.items():
        for (target, column), value in table.stack().items():
            assert rows.published[f"Table 3: {column}, {name}, beta = {target}"] == value
    for (name, source, column), value in study.table4.drop(columns="target").stack().items():
        if source != "Ours":
            assert rows.published[f"Table 4: {column}, {name}, {source}"] == value


def test_the_correct_method_is_nearer_to_japan_than_to_the_paper(study):
    ratios = study.table4.ratio["sliding"]
    assert_allclose(ratios["Ours"], ratios["Japanese code"], rtol=0.02)
    assert (study.printed["sliding"].ratio - study.ours["sliding"].ratio > 0.09).all()


def test_the_documented_file_runs_by_the_correct_method(run_study, documented_tables, tmp_path):
    (tmp_path / "mine.csv").write_text(documented_tables[1])
    mine = run_study("03", caissons=str(tmp_path / "mine.csv"))
    by_hand = 0.6 * (9450 - 10.3 * (16.8 * 20 + 5) - 820) / 1980
    assert_allclose(mine.summary.loc["With forces", "SF sliding"], by_hand)
    assert mine.table.loc["With waves", "P0"] > 0
    compared = mine.comparison.to_frame().set_index("item").computed
    assert_allclose(compared["Table 3: ratio, sliding, beta = 2.4"], mine.ratio["sliding"], 1e-5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1770,1080,2820", "177,108,282", "^With waves would float"),
        ("1980,820", "1980,9000", "^With forces would be lifted"),
        ("820,11.0", "820,", "^With forces: give either"),
        ("11.0,,", "11.0,6,11", "^With forces: give either"),
    ],
)
def test_bad_caissons_are_refused_by_name(
    run_study, documented_tables, tmp_path, old, new, message
):
    (tmp_path / "mine.csv").write_text(documented_tables[1].replace(old, new))
    with pytest.raises(ValueError, match=message):
        run_study("03", caissons=str(tmp_path / "mine.csv"))


def test_either_mode_lies_within_its_bounds_and_matches_plain_sampling(study):
    design = study.for_both(0.8)
    either = cr.form(study.either(design))
    each = np.array([mode.pf for mode in either.modes.values()])
    assert (either.pf >= each.max(axis=0) * (1 - 1e-6)).all()
    assert (either.pf <= each.sum(axis=0) * (1 + 1e-6)).all()

    def weaker(**x):
        caisson = study.Caisson(**x)
        return np.minimum(*(np.subtract(*mode(caisson)) for mode in study.MODES.values()))

    variables = study.problem(study.sliding, design).variables
    plain = cr.monte_carlo(cr.Problem(weaker, variables), seed=2)
    assert_allclose(study.weakest["Friction 0.8"]["sampling"], plain.beta.min(), atol=0.03)
    assert plain.beta.min() < 2.33


def test_the_sliders_keep_one_caisson_given_by_forces_in_view(
    run_study, documented_tables, tmp_path
):
    (tmp_path / "one.csv").write_text("\n".join(documented_tables[1].splitlines()[:2]))
    mine = run_study("03", caissons=str(tmp_path / "one.csv"), target_beta=4, samples=1000)
    (panel,) = mine.slider_panels
    for corner in itertools.product(*[(s.low, s.high) for s in panel.sliders.values()]):
        panel.frame(**dict(zip(panel.sliders, corner, strict=True)))
        heights = np.concatenate([line.get_ydata() for line in panel.ax.lines])
        low, high = panel.ax.get_ylim()
        assert low < heights.min() and heights.max() < high
        assert panel.ax.get_title().endswith("of 1 short")


def test_a_wide_caisson_matches_the_closed_form_and_misses_only_the_higher_targets(study):
    c, ratios = study.from_table(study.table[7:8]), study.printed["overturning"].ratio.to_numpy()
    wide = replace(c, U0=2 * c.P0 * c.yP / c.xU)
    above = study.betas_at(study.overturning, wide, ratios) - study.targets
    assert (above[:2] > 0).all() and (above[3:] < 0).all()
    design = study.redesigned(study.overturning, wide, ratios)
    fixed = {name: getattr(design, name) for name in study.BIAS if name != "G"}
    beta = cr.form(study.problem(study.overturning, design).replace(**fixed)).beta
    assert_allclose(beta, (ratios + 2 - 3 * 0.702) / (3 * 0.702 * 0.191), atol=1e-4)


def test_the_partial_factors_that_section_2_works_out(study):
    alpha = study.slides.alpha
    assert_allclose([alpha["fc"], alpha["G"]], [0.84, -0.52], atol=0.005)
    laws = study.problem(study.sliding, study.oryukdo).variables
    factored = {name: laws[name].mean() - 2.4 * alpha[name] * laws[name].std() for name in alpha}
    factors = {name: x / getattr(study.oryukdo, name) for name, x in factored.items()}
    assert_allclose([factors.pop("fc"), factors.pop("G")], [0.74, 0.87], atol=0.005)
    assert_allclose(list(factors.values()), 1, atol=0.022)


def test_the_rival_reading_fits_the_ratios_and_not_the_betas_as_built(study, monkeypatch):
    for name in ("fc", "Wc", "Wrc", "Wf"):
        monkeypatch.setitem(study.BIAS, name, 1)
    needed = study.needed_ratio(study.sliding, study.built, study.targets[:, None]).max(axis=1)
    assert_allclose(needed, study.printed["sliding"].ratio, atol=0.015)
    beta = cr.form(study.problem(study.sliding, study.built)).beta
    assert_allclose([2.5 - beta.min(), 4.26 - beta.max()], [0.1, 0.2], atol=0.05)


def test_a_sheltered_caisson_is_calibrated_and_named(run_study, documented_tables, tmp_path):
    """Its overturning is all a matter of weight, so it needs a ratio far from its own factors."""
    (tmp_path / "mine.csv").write_text(documented_tables[1].replace("5.5,11.0", "0.8,4"))
    with pytest.warns(UserWarning, match="^With waves: needs a far larger ratio"):
        mine = run_study("03", caissons=str(tmp_path / "mine.csv"), samples=1000)
    needed = mine.verified["overturning", "ratio needed"]["With waves"]
    assert needed > 3
    assert_allclose(mine.ratio["overturning"], needed, rtol=1e-4)
