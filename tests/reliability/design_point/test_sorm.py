import numpy as np
import openturns as ot
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import coastrel as cr
from coastrel.reliability.design_point.sorm import paraboloid_index

U = cr.Normal(mean=0, std=1)


@pytest.mark.parametrize("sides", [1, 5, 60])
@pytest.mark.parametrize("curvature", [-2, -0.3, 0, 0.1, 3])
def test_the_paraboloid_against_quadrature(curvature, sides):
    beta = np.array([-6, -1, 0, 0.5, 3, 9])
    r = np.linspace(0, 40, 400_001)
    log_mass = stats.chi(sides).logpdf(r) + np.log(r[1] * np.where(r, 1, 0.5))
    reach = beta[:, None] + curvature * r**2 / 2
    fails, holds = (special.logsumexp(log_mass + special.log_ndtr(x), 1) for x in (-reach, reach))
    exact = np.where(fails < holds, -1, 1) * special.ndtri_exp(np.minimum(fails, holds))
    assert_allclose(paraboloid_index(beta, np.full((6, sides), curvature)), exact, atol=1e-5)


def test_curvatures_of_a_turned_paraboloid_in_a_batch():
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3))).Q

    def margin(a, b, c, beta, k):
        x, y, z = turn @ [a, b, c]
        return 7 * (beta - x + k * y**2 / 2 - 0.05 * z**2)

    k, beta = np.array([0.1, 0.3]), np.array([[2.5], [-1.5]])
    result = cr.sorm(cr.Problem(margin, {"a": U, "b": U, "c": U, "beta": beta, "k": k}))
    assert_allclose(result.curvatures, [[[-0.1, 0.1], [-0.1, 0.3]]] * 2, atol=1e-4)
    exact = integrate.dblquad(
        lambda y, z: (
            np.exp(-(y * y + z * z) / 2) * special.ndtr(-2.5 - 0.15 * y * y + 0.05 * z * z)
        ),
        *(-9, 9, -9, 9),
    )[0]
    assert_allclose(result.pf[0, 1], exact / (2 * np.pi), rtol=1e-4)
    assert result.to_frame().shape[0] == 4


def test_against_openturns():
    variables = {"R": cr.Lognormal(mean=6, cov=0.15), "c": cr.Gumbel(location=1.2, scale=0.2)}
    variables["S"] = cr.Weibull(scale=1, shape=1.5, location=2)
    problem = cr.Problem(lambda R, c, S: R**1.5 - c * S, variables)
    ours = cr.sorm(problem, around=cr.form(problem))
    R = ot.LogNormalMuSigma(6, 0.9).getDistribution()
    law = ot.JointDistribution([R, ot.Gumbel(0.2, 1.2), ot.WeibullMin(1, 1.5, 2)])
    function = ot.SymbolicFunction(["R", "c", "S"], ["R^1.5 - c*S"])
    margin = ot.CompositeRandomVector(function, ot.RandomVector(law))
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(law.getMean())
    peer = ot.SORM(solver, ot.ThresholdEvent(margin, ot.Less(), 0))
    peer.run()
    assert_allclose(ours.breitung, peer.getResult().getEventProbabilityBreitung(), rtol=1e-3)
    assert_allclose(ours.pf, peer.getResult().getEventProbabilityTvedt(), rtol=3e-3)


@pytest.mark.parametrize(
    ("margin", "warning"),
    [
        (lambda a, b: 16 - a**2 - b**2, "like a sphere"),
        (lambda a, b: 2 - b + 256 * a**4, "leaves the paraboloid"),
        (lambda a, b: 3 - b + 0 * np.sqrt(3.002 - b), "NaN or infinite beside"),
        (lambda a, b: (a - 2) ** 2 - 0.04, "crossed again"),
        (lambda a, b: np.where(a > 2, -1, 5 - b), "nearer than any design point"),
    ],
)
def test_a_doubtful_answer_is_never_silent(margin, warning):
    with pytest.warns(cr.ReliabilityWarning, match=f"{warning}.*cr.assess"):
        cr.sorm(cr.Problem(margin, {"a": U, "b": U}))


def test_a_series_system_that_fails_at_its_medians_is_doubted():
    modes = cr.Problem(lambda a: -1 - a, {"a": U}), cr.Problem(lambda b: -1 - b, {"b": U})
    with pytest.warns(cr.ReliabilityWarning) as caught:
        cr.sorm(cr.series(modes))
    assert "fails at its medians" in str([w.message for w in caught])


def test_two_near_points_that_face_each_other_are_not_merged():
    result = cr.sorm(cr.Problem(lambda a: np.abs(a) - 0.02, {"a": U}))
    assert_allclose(result.pf, 1 - 2 * special.ndtr(-0.02), rtol=0.02)


def test_a_margin_that_only_reaches_zero_is_doubted():
    modes = cr.Problem(lambda a: 3 - a, {"a": U}), cr.Problem(lambda b: max(1 - b, 0), {"b": U})
    with pytest.warns(cr.ReliabilityWarning, match="crossed again"):
        cr.sorm(cr.series(modes))
