import numpy as np
import openturns as ot
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import coastrel as cr

U = cr.Normal(mean=0, std=1)


def normal(mean, std=1.0):
    return cr.Normal(mean=mean, std=std)


def margin(R, S):
    return R - S


def solve(limit_state=margin, correlation=None, **variables):
    return cr.form(cr.Problem(limit_state, variables, correlation))


def test_normal():
    r = solve(lambda R, S, c: R - c * S, R=normal(10, 3), S=normal(1, 2), c=2)
    assert r.converged is True
    assert_allclose([r.beta, r.pf], [1.6, stats.norm.sf(1.6)])
    assert r.alpha == pytest.approx({"R": 0.6, "S": -0.8, "c": 0})
    assert r.design_point == pytest.approx({"R": 7.12, "S": 3.56, "c": 2})


def test_negative_and_zero_beta_keep_the_sign_of_alpha():
    r = solve(R=normal([2, 4]), S=normal(4))
    assert_allclose(r.beta, [-np.sqrt(2), 0], atol=1e-8)
    assert_allclose(r.pf, [0.92135, 0.5], atol=1e-5)
    assert_allclose(r.alpha["R"], np.sqrt(0.5))


@pytest.mark.parametrize("rho", [0, 0.6, -0.7])
def test_lognormal(rho):
    R, S = cr.Lognormal(mean=10, cov=0.2), cr.Lognormal(mean=4, cov=0.5)
    r = solve(correlation={("R", "S"): rho}, R=R, S=S)
    variance = np.log(1.04 * 1.25) - 2 * np.log1p(rho * 0.1)
    assert_allclose(r.beta, np.log(2.5 * np.sqrt(1.25 / 1.04)) / np.sqrt(variance), atol=1e-7)


def test_correlated_normals_in_a_batch_of_correlations():
    rho = np.array([-0.9, 0, 0.9])
    r = solve(correlation={("R", "S"): rho}, R=normal(10), S=normal(4, 2))
    variance = 5 - 4 * rho
    assert_allclose(r.beta, 6 / np.sqrt(variance))
    assert_allclose(r.design_point["R"], 10 - 6 * (1 - 2 * rho) / variance, atol=1e-6)
    assert_allclose(r.importance["R"], 1 / np.sqrt(5), atol=1e-6)


@pytest.mark.parametrize("family", [normal, stats.norm])
def test_conditional_normals_equal_correlated_ones(family):
    S = cr.Conditional(lambda R, rho: family(4 + 2 * rho * (R - 10), 2 * np.sqrt(1 - rho**2)))
    rho = np.array([-0.5, 0.3])
    assert_allclose(solve(R=normal(10), S=S, rho=rho).beta, 6 / np.sqrt(5 - 4 * rho))


def test_a_chain_of_conditions():
    b, c = cr.Conditional(lambda a: normal(a)), cr.Conditional(lambda b: normal(b))
    assert_allclose(solve(lambda c: 3 - c, a=U, b=b, c=c).beta, np.sqrt(3))


@pytest.mark.parametrize("law", [cr.Gumbel(location=0, scale=1), stats.gumbel_r()])
def test_far_tail(law):
    assert_allclose(solve(R=50, S=law).beta, stats.norm.isf(np.exp(-50)), atol=1e-6)


def test_backs_out_of_where_the_limit_state_is_undefined():
    assert_allclose(solve(lambda x: np.sqrt(x) - 0.5, x=normal(4)).beta, 3.75)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_curved_surfaces_against_direct_minimisation(scale):
    curvatures = np.linspace(-0.15, 5, 12)
    r = solve(lambda a, b, k: scale * (3 - a + k * (b - 0.3) ** 2), a=U, b=U, k=curvatures)
    nearest = [
        optimize.minimize_scalar(lambda b, k=k: np.hypot(b, 3 + k * (b - 0.3) ** 2)).fun
        for k in curvatures
    ]
    assert_allclose(r.beta, nearest, atol=1e-6)


def test_line_search_converges_where_the_plain_iteration_does_not():
    problem = cr.Problem(lambda a, b: 3 - a + (b - 0.3) ** 2, {"a": U, "b": U})
    with pytest.warns(cr.ReliabilityWarning, match="iterations ran out"):
        assert not cr.form(problem, line_search=False).converged
    assert cr.form(problem).iterations < 15


def test_against_openturns():
    rng = np.random.default_rng(3)
    shapes, covs = rng.uniform(0.8, 3, 6), rng.uniform(0.1, 0.3, 6)
    ours = solve(
        lambda R, S, c: R**1.5 - c * S,
        R=cr.Lognormal(mean=6, cov=covs),
        S=cr.Weibull(scale=1, shape=shapes, location=2),
        c=stats.gumbel_r(1.2, 0.2),
    )
    for i, (shape, cov) in enumerate(zip(shapes, covs, strict=True)):
        R = ot.LogNormalMuSigma(6, 6 * cov).getDistribution()
        law = ot.JointDistribution([R, ot.WeibullMin(1, shape, 2), ot.Gumbel(0.2, 1.2)])
        function = ot.SymbolicFunction(["R", "S", "c"], ["R^1.5 - c*S"])
        event = ot.ThresholdEvent(
            ot.CompositeRandomVector(function, ot.RandomVector(law)), ot.Less(), 0
        )
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint(law.getMean())
        peer = ot.FORM(solver, event)
        peer.run()
        assert_allclose(ours.beta[i], peer.getResult().getHasoferReliabilityIndex(), atol=1e-4)
        assert_allclose(
            [x[i] for x in ours.design_point.values()],
            peer.getResult().getPhysicalSpaceDesignPoint(),
            rtol=1e-3,
        )


def test_a_grid_equals_its_cases_one_by_one():
    def run(mean, shape, n, rho):
        S = cr.Maximum(stats.weibull_min(shape), n)
        return solve(correlation={("R", "S"): rho}, R=cr.Lognormal(mean=mean, cov=0.2), S=S)

    inputs = (
        np.array([[1], [4], [12]]),
        np.array([0.8, 2]),
        np.array([5, 50]),
        np.array([0.3, -0.2]),
    )
    batch = run(*inputs)
    assert batch.beta.shape == batch.alpha["S"].shape == (3, 2)
    for index in np.ndindex(3, 2):
        alone = run(*(np.broadcast_to(values, (3, 2))[index] for values in inputs))
        assert_allclose(batch.beta[index], alone.beta, atol=1e-8)
        assert_allclose(batch.design_point["S"][index], alone.design_point["S"], rtol=1e-4)
        assert batch.to_frame().loc[index, "beta"] == batch.beta[index]


def test_a_batch_of_several_blocks_keeps_no_history():
    means = np.linspace(-3, 6, 200_000)
    r = solve(R=normal(means), S=U)
    assert_allclose(r.beta, means / np.sqrt(2), atol=1e-7)
    with pytest.raises(ValueError, match="history=True"):
        _ = r.history


def test_a_case_without_failure_warns_once_and_spoils_no_other():
    with pytest.warns(
        cr.ReliabilityWarning, match=r"2 of 3 cases \(first at index \[1\]\)"
    ) as caught:
        r = solve(lambda x, c: c + (x - 3) ** 2, x=U, c=[-1, 1, 2])
    assert len(caught) == 1
    assert_array_equal(r.converged, [True, False, False])
    assert_allclose(r.beta, [2, np.nan, np.nan])
    assert np.isnan(r.design_point["x"][1:]).all()


def test_undefined_at_the_start():
    with pytest.warns(cr.ReliabilityWarning, match="NaN or infinite"):
        r = solve(lambda x: np.log(x), x=normal(-1))
    assert "did not converge" in repr(r)


def test_start_chooses_among_design_points():
    problem = cr.Problem(lambda a, b: 8 - a * b, {"a": U, "b": U})
    with pytest.warns(cr.ReliabilityWarning, match="flat"):
        cr.form(problem, line_search=False)
    for side in (1, -1):
        r = cr.form(problem, start={"a": side, "b": 2 * side})
        assert_allclose(r.design_point["a"], side * np.sqrt(8), atol=1e-4)


def test_leaves_a_saddle_but_not_a_true_design_point():
    r = solve(lambda R, V, k, idle: R - k * V**2, R=normal(10, 2), V=U, k=[1, -1, 0.1], idle=U)
    assert_allclose(r.beta, [3, 5, 5])
    assert r.history.index.is_unique
    assert_allclose(r.alpha["idle"], 0)


def test_a_slope_lost_to_rounding_is_noticed():
    problem = cr.Problem(lambda R, S: R.astype("f4") - S, {"R": normal(100, 3), "S": normal(85, 3)})
    with pytest.warns(cr.ReliabilityWarning, match="raise step="):
        assert np.isnan(cr.form(problem).beta)
    assert_allclose(cr.form(problem, step=1e-2, tolerance=1e-3).beta, 5 / np.sqrt(2), atol=1e-3)


def test_scipy_laws_with_an_infinite_bound_or_a_coarse_tail():
    assert_allclose(solve(R=3, S=stats.truncnorm(0, np.inf)).pf, 2 * stats.norm.sf(3))
    coarse, exact = (
        solve(R=normal(np.arange(28, 36), 2), S=cr.Maximum(law, 1e4)).beta
        for law in (stats.pearson3(1, 10, 2), stats.gamma(4, 6, 1))
    )
    assert_allclose(coarse, exact, atol=1e-4)


def test_the_far_side_of_a_failure_band_is_no_answer():
    problem = cr.Problem(lambda x: (x - 3) ** 2 - 1, {"x": U})
    with pytest.warns(cr.ReliabilityWarning, match="far side"):
        assert np.isnan(cr.form(problem, start={"x": 5}).beta)


def test_history_runs_from_the_median_to_the_design_point():
    r = solve(R=cr.Lognormal(mean=10, cov=0.2), S=3)
    assert list(r.history.index) == list(range(r.iterations + 1))
    assert_allclose(r.history["x_R"].iloc[[0, -1]], [10 / np.sqrt(1.04), 3], atol=1e-4)
    assert r.history["beta"].iloc[-1] == r.beta
    batch = solve(R=cr.Lognormal(mean=10, cov=0.2), S=[9, 3])
    assert_allclose(batch.history.loc[1], r.history, atol=1e-7)


def test_prints_a_table_in_which_names_stay_text():
    r = solve(lambda **x: 2 - x["<b>"], **{"<b>": U})
    assert "beta = 2.0000" in repr(r)
    assert "&lt;b&gt;" in r._repr_html_()
    assert "<b>" not in r._repr_html_()
