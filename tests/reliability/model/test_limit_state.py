"""However a limit state is written, its value on the floats of one point is the truth."""

import io
import math
import warnings
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, interpolate, optimize, stats

import coastrel as cr
from coastrel import progress

U = cr.Normal(mean=0, std=1)
sf = stats.norm.sf
SOLVERS = {
    cr.form: {},
    cr.design_points: {},
    cr.sorm: {},
    cr.response_surface: {},
    cr.monte_carlo: {"n": 1500, "seed": 1},
    cr.importance_sampling: {"n": 600, "seed": 1},
    cr.subset_simulation: {"n": 1000, "seed": 1},
    cr.assess: {"cov": 0.1, "seed": 1},
}


def N(mean, std):
    return cr.Normal(mean=mean, std=std)


def sampled(problem, n=2000):
    """Each sampler's result, from few samples."""
    samplers = cr.monte_carlo, cr.importance_sampling, cr.subset_simulation
    return [*(method(problem, n, seed=1) for method in samplers), cr.assess(problem, 1, cov=0.1)]


def assert_near(result, pf):
    assert np.all(np.abs(np.log(result.pf / pf)) < 3.5 * result.cov), result


def wavelength(T, depth=10):
    deep = 9.81 * T**2 / (2 * np.pi)
    try:
        return optimize.brentq(lambda L: L - deep * np.tanh(2 * np.pi * depth / L), 1e-3, 1e4)
    except Exception:
        return deep


def test_a_fallback_that_swallows_the_error_of_an_array():
    def margin(H, T):
        L = wavelength(T)
        return 0.142 * L * np.tanh(2 * np.pi * 10 / L) - H

    H, T = cr.Gumbel(mean=5, cov=0.2), cr.Lognormal(mean=10, cov=0.1)
    pf = stats.norm.expect(lambda u: H.sf(margin(0, T.from_normal(u))), lb=-8, ub=8)
    assert_allclose(pf, 1.76e-2, rtol=0.01)
    problem = cr.Problem(margin, {"H": H, "T": T})
    assert_allclose([cr.form(problem).pf, cr.sorm(problem).pf], pf, rtol=0.05)
    for result in sampled(problem):
        assert_near(result, pf)


def test_a_maximum_that_is_out_of_sight():
    def margin(R, S1, S2):
        def worst():
            return getattr(np, "ma" + "x")([S1, S2])

        return R - worst()

    pf = stats.norm.expect(lambda u: 1 - stats.norm.cdf(10 + u, 5, 1.5) ** 2)
    assert_allclose(pf, 5.47e-3, rtol=0.002)
    for result in sampled(cr.Problem(margin, dict(R=N(10, 1), S1=N(5, 1.5), S2=N(5, 1.5))), 10_000):
        assert_near(result, pf)


@pytest.mark.parametrize("draws", [lambda R: None, np.shape, len])
def test_a_model_with_random_numbers_of_its_own(draws):
    rng = np.random.default_rng(1)
    problem = cr.Problem(
        lambda R, S: R - S - rng.normal(0, 1.5, draws(R)), {"R": N(10, 1), "S": N(5, 1)}
    )
    for result in sampled(problem, 10_000):
        assert_near(result, 7.65e-3)
    assert "noisy" in result.verdict
    for method in (cr.form, cr.sorm, cr.design_points):
        for cases in (problem, problem.replace(S=np.linspace(4, 6, 9))):
            with pytest.warns(cr.ReliabilityWarning, match="noisy"):
                assert np.isnan(method(cases).beta).all()


@pytest.mark.parametrize("seed", range(5))
def test_a_rare_event_of_the_models_own(seed):
    rng = np.random.default_rng(seed)
    problem = cr.Problem(lambda x: 5 - x - 4 * (rng.random() < 0.01), {"x": U})
    assert_near(cr.monte_carlo(problem, 40_000, seed), 0.01 * sf(1))


def test_random_numbers_in_a_conditional_law():
    rng = np.random.default_rng(1)
    load = cr.Conditional(lambda T: N(T + rng.normal(), 1))
    problem = cr.Problem(lambda H: 3 - H, {"T": U, "H": load})
    assert_near(cr.monte_carlo(problem, 3000, seed=1), sf(3 / np.sqrt(3)))
    for method in (cr.form, cr.response_surface):
        with pytest.warns(cr.ReliabilityWarning, match="noisy"):
            assert np.isnan(method(problem).beta)


@pytest.mark.parametrize("seed", range(5))
def test_an_array_call_that_is_wrong_only_in_a_narrow_band(seed):
    def margin(x, T):
        return 3 - x - (3 if np.all(abs(T - 1) < 0.03) else 0)

    band = sf(0.97) - sf(1.03)
    result = cr.monte_carlo(cr.Problem(margin, {"x": U, "T": U}), 20_000, seed)
    assert_near(result, band / 2 + (1 - band) * sf(3))


@pytest.mark.parametrize("method", [cr.form, cr.response_surface])
def test_or_only_for_one_case_amid_a_batch(method):
    def margin(x, d):
        try:
            return {12: 1}[d] - x
        except (KeyError, TypeError):
            return 3 + d / 100 - x

    d = np.arange(5.0, 45)
    beta = method(cr.Problem(margin, {"x": U, "d": d})).beta
    assert_allclose(beta, np.where(d == 12, 1, 3 + d / 100), atol=1e-4)


def test_a_model_that_raises_only_at_its_very_medians():
    problem = cr.Problem(lambda a, b: 3 - b + 0 * math.log(abs(a)), {"a": U, "b": U})
    assert_near(cr.assess(problem, seed=1, cov=0.1), sf(3))


def test_slight_noise_needs_only_a_longer_step():
    rng = np.random.default_rng(1)
    problem = cr.Problem(lambda a, b: 5 - a - b + rng.normal(0, 1e-5), {"a": U, "b": U})
    with pytest.warns(cr.ReliabilityWarning, match="noisy.*raise step="):
        cr.form(problem)
    assert_allclose(cr.form(problem, step=0.01, tolerance=0.01).beta, 5 / np.sqrt(2), atol=0.01)


def test_an_initial_value_problem_with_a_random_start():
    def margin(start, rate):
        return 1 - integrate.solve_ivp(lambda t, y: -rate * y, (0, 1), [start], rtol=1e-6).y[0, -1]

    start = cr.Lognormal(mean=np.exp(0.02), cov=np.sqrt(np.expm1(0.04)))  # its log is N(0, 0.2)
    problem = cr.Problem(margin, {"start": start, "rate": N(0.6, 0.1)})
    assert_allclose(cr.form(problem, step=1e-4).beta, 0.6 / np.hypot(0.2, 0.1), atol=1e-3)
    assert_near(cr.importance_sampling(problem, 300, seed=1), sf(0.6 / np.hypot(0.2, 0.1)))


@pytest.mark.parametrize("kind", ["branching", "typed", "ufunc", "arrays"])
def test_numba(kind):
    import numba

    function = {
        "branching": lambda: numba.njit(lambda R, S: R - S if S > 0 else R),
        "typed": lambda: numba.njit("f8(f8, f8)")(lambda R, S: R - S),
        "ufunc": lambda: numba.vectorize(["f8(f8, f8)"])(lambda R, S: R - S),
        "arrays": lambda: numba.njit("f8[:](f8[:], f8[:])")(lambda R, S: R - S),
    }[kind]()
    problem = cr.Problem(function, {"S": N(5, 1), "R": N(8, 1)})
    assert_allclose(cr.form(problem).beta, 3 / np.sqrt(2))
    assert_near(cr.monte_carlo(problem, 5000, seed=1), sf(3 / np.sqrt(2)))


def test_a_table_that_the_search_oversteps():
    x = np.linspace(-6, 4.5, 2000)
    table = interpolate.interp1d(x, np.exp(x), kind="cubic")
    problem = cr.Problem(lambda x: np.exp(2) - table(x), {"x": U})  # the first step goes to 6.4
    assert_allclose([cr.form(problem).beta, cr.sorm(problem).beta], 2, atol=1e-5)
    with pytest.warns(cr.ReliabilityWarning, match="first raised ValueError.*interpolation range"):
        assert_near(cr.importance_sampling(problem, seed=1), sf(2))


@pytest.mark.parametrize("power", [lambda x: float(x) ** 1.5, lambda x: np.emath.power(x, 1.5)])
def test_a_power_that_turns_complex_in_a_far_tail(power):
    problem = cr.Problem(lambda H: 27 - power(H), {"H": N(6.5, 1)})
    assert_allclose([cr.form(problem).beta, cr.sorm(problem).beta], 2.5, atol=1e-5)
    for result in sampled(problem, 5000):
        assert_near(result, sf(2.5))


class Diverged(Exception):
    pass


@pytest.mark.parametrize("bad", [0, 5])
@pytest.mark.parametrize("method", SOLVERS)
def test_a_model_that_raises_for_one_case(method, bad):
    def margin(x, c):
        if np.any(c < 0):
            raise Diverged("no solution")
        return c - x

    c = np.where(np.arange(6) == bad, -1, 1.5)
    with pytest.warns(cr.ReliabilityWarning, match=r"1 of 6 .*Diverged\('no solution'\) at"):
        result = method(cr.Problem(margin, {"x": U, "c": c}), **SOLVERS[method])
    assert_allclose(result.pf, np.where(c < 0, np.nan, sf(1.5)), rtol=0.3)


@pytest.mark.parametrize("method", [cr.form, cr.monte_carlo, cr.importance_sampling, cr.assess])
def test_a_model_that_always_raises_stops_the_run_at_once(method):
    calls = []
    with pytest.raises(KeyError, match="misspelt"):
        method(cr.Problem(lambda x: calls.append(x) or {}["misspelt"], {"x": U}))
    assert len(calls) < 20


def masked(a, b, c, k):
    load = np.empty(len(a))
    first = a > b
    load[first], load[~first] = a[first], b[~first]
    return k + c - load


def catching_all(a, b, c, k):
    try:
        return k + c - np.array([max(pair) for pair in zip(a, b, strict=True)])
    except Exception:
        return np.nan


def in_place(a, b, c, k):
    c += k
    c -= np.maximum(a, b)
    return c


def guarded(a, b, c, k):
    try:
        return k + c - max(a, b)
    except ValueError:
        return k + c - a


def patched_in_the_tail(a, b, c, k):
    load = np.maximum(a, b) * 1
    if np.any(load > 2):
        load[load > 2] += 0
    return k + c - load


def positional(a, b, /, c, *, k):
    return k + c - np.maximum(a, b)


def keeping_a_buffer(a, b, c, k, buffers={}):  # noqa: B006
    return np.subtract(k + c, np.maximum(a, b), out=buffers.setdefault(a.shape, np.empty(a.shape)))


# Each is k + c - max(a, b).
FAST = {
    "numpy": lambda a, b, c, k: k + c - np.maximum(a, b),
    "a list": lambda a, b, c, k: [k + c - np.maximum(a, b)],
    "a column": lambda a, b, c, k: np.reshape(k + c - np.maximum(a, b), (-1, 1)),
    "a negated mask": lambda a, b, c, k: k + c - np.where(~(a < b), a, b),
    "an axis": lambda a, b, c, k: k + c - np.column_stack([a, b]).max(axis=1),
    "vectorize": np.vectorize(lambda a, b, c, k: k + c - max(a, b)),
    "arrays only": masked,
    "arrays only in a tail": patched_in_the_tail,
    "arrays only, catching all": catching_all,
    "in place": in_place,
    "by position": positional,
    "a buffer": keeping_a_buffer,
}
SLOW = {
    "max": lambda a, b, c, k: k + c - max(a, b),
    "math": lambda a, b, c, k: math.fsum([k, c, -(a + b + math.fabs(a - b)) / 2]),
    "np.max": lambda a, b, c, k: k + c - np.max([a, b]),
    "np.min": lambda a, b, c, k: np.min([k + c - a, k + c - b]),
    "a percentile": lambda a, b, c, k: k + c - np.percentile([a, b], 100),
    "a sort": lambda a, b, c, k: k + c - np.sort([a, b])[-1],
    "any": lambda a, b, c, k: k + c - (b if np.any(b > a) else a),
    "isscalar": lambda a, b, c, k: k + c - (max(a, b) if np.isscalar(a) else b),
    "only in a tail": lambda a, b, c, k: (
        k + c - np.minimum(np.maximum(a, b), 2) - np.max(np.maximum(np.maximum(a, b) - 2, 0))
    ),
    "a fraction": lambda a, b, c, k: Fraction(k + c - max(a, b)),
    "try": guarded,
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", SOLVERS)
def test_one_limit_state_in_many_styles_has_one_answer(method, seed):
    rng = np.random.default_rng(seed)
    variables = {
        "a": cr.Gumbel(mean=rng.uniform(0.5, 1), std=0.7),
        "b": N(rng.uniform(-0.5, 0), rng.uniform(0.9, 1.2)),
        "c": N(0, rng.uniform(0.2, 0.5)),
        "k": rng.uniform(2, 2.6, [(), (2,), (5,)][seed]),
    }
    answers = {}
    for style, function in (FAST | SLOW).items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", cr.SpeedWarning)
            answers[style] = method(cr.Problem(function, variables), **SOLVERS[method]).pf
        assert len(caught) <= (style in SLOW), style
    for style, pf in answers.items():
        assert_allclose(pf, answers["numpy"], rtol=1e-4, err_msg=style)


@pytest.mark.parametrize("style", SLOW)
def test_a_slow_style_is_advised_once(style):
    problem = cr.Problem(SLOW[style], {"a": U, "b": U, "c": N(0, 0.1), "k": 2})
    with pytest.warns(cr.SpeedWarning, match="point by point.*np.maximum") as caught:
        for _ in range(2):
            cr.monte_carlo(problem, 2000, seed=1)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error::coastrel.SpeedWarning")
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_rounding_is_no_disagreement_where_every_margin_is_near_zero(unit):
    def margin(R, S):  # as numpy's powers on some processors, it rounds otherwise on arrays
        return unit * (R * (1 + 4e-16 * np.ndim(R)) - S)

    problem = cr.Problem(margin, {"R": N(np.full(20, 5 + 1e-12), 1), "S": N(5, 1)})
    assert_allclose(cr.design_points(problem).pf, 0.5, atol=1e-6)


def test_equal_cases_do_not_hide_the_mixing_of_points():
    problem = cr.Problem(SLOW["np.max"], {"a": N(1, 1), "b": U, "c": U, "k": np.full(50, 4)})
    assert_allclose(cr.form(problem).beta, 3 / np.sqrt(2))


def test_a_late_disagreement_discards_the_earlier_array_calls():
    calls = []

    def margin(x):  # its array call is wrong in a narrow band, and at last everywhere
        if np.ndim(x) == 0:
            return 2 - x
        calls.append(x.size)
        return np.where((x > 0.1) & (x < 0.1001) | (len(calls) > 4), -0.5, 2 - x)

    late = cr.monte_carlo(cr.Problem(margin, {"x": U}), 70_000, seed=1)
    assert late.pf == cr.monte_carlo(cr.Problem(lambda x: 2 - x, {"x": U}), 70_000, seed=1).pf


@pytest.mark.parametrize(
    "mean", [lambda T: math.sqrt(T**2), lambda T: np.max([T, 0 * T]), lambda T: T if T > 0 else 0]
)
def test_a_conditional_law_follows_the_same_rule(mean):
    load = cr.Conditional(lambda T: N(mean(T), 1))
    problem = cr.Problem(lambda H: 13 - H, {"T": N([10, 11], 1), "H": load})
    assert_allclose(cr.form(problem).beta, np.array([3, 2]) / np.sqrt(2), atol=1e-6)
    assert_near(cr.importance_sampling(problem, 1000, seed=1), sf(np.array([3, 2]) / np.sqrt(2)))


@pytest.mark.parametrize("method", SOLVERS)
def test_only_a_long_run_shows_its_progress(method, monkeypatch):
    problem, screen = cr.Problem(lambda x: 2 - x, {"x": U}), io.StringIO()
    method(problem, progress=screen, **SOLVERS[method])
    assert not screen.getvalue()
    monkeypatch.setattr(progress, "DELAY", 0)
    method(problem, progress=screen, **SOLVERS[method])
    assert method.__name__ in screen.getvalue()
    assert "model runs" in screen.getvalue()
