"""The design formulas against handbooks' examples and two other programs, at each case's own
tolerance. The cases are not distributed, so the other tests in this folder keep a few values."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize

from coastrel.structures import armour
from coastrel.structures.goda import goda_load, heel_pressure, impulsive_coefficient
from coastrel.structures.overtopping import slope_discharge, wall_discharge
from coastrel.waves.dispersion import wavenumber
from coastrel.waves.nearshore import exceeded_height, shoaling, surf_zone

FILE = Path(__file__).parents[3] / "shared/data/checks/design/cases.json"
CASES = json.loads(FILE.read_text("utf-8")) if FILE.is_file() else []
NOT_OFFERED = ("goda_breaker", "toe_gerding", "transmission", "melby")


def length(period):
    return 9.81 * period**2 / (2 * np.pi)


def period_of(length):
    return np.sqrt(2 * np.pi * length / 9.81)


def delta(x):
    return x.Delta if hasattr(x, "Delta") else x.rho / x.rho_w - 1


def xi(x, period):
    return x.xi if hasattr(x, "xi") else np.sqrt(length(getattr(x, period)) / x.Hs) / x.cot_alpha


def freeboard(discharge, q):
    return {"Rc": optimize.brentq(lambda rc: discharge(rc) - q, 0.1, 30)}


def normalised(x):
    hm0, depth = 4, 8
    rms = (0.6725 + 0.2025 * hm0 / depth) * hm0
    slope = (x.Htr_over_Hrms * rms / depth - 0.35) / 5.8  # the bed that gives this ratio
    heights = exceeded_height(hm0, depth, slope, np.array([0.02, 0.001])) / rms
    return dict(zip(["H2_over_Hrms", "H01_over_Hrms"], heights, strict=True))


def surf(x):
    toe = surf_zone(x.H0, x.T13, x.h, x.bed_slope)
    return {"H13": toe.hs, "Hmax": toe.hmax}


def rock_deep(x):
    number = armour.rock_deep(xi(x, "Tm"), x.cot_alpha, x.P, x.S, x.N, getattr(x, "c_pl", 6.2))
    return {"Dn50": x.Hs / delta(x) / number}


def rock_shallow(x):
    number = armour.rock_shallow(xi(x, "Tm10"), x.cot_alpha, x.P, x.S, x.N, x.H2 / x.Hs)
    return {"Dn50": x.Hs / delta(x) / number}


def hudson(x):
    size = x.H_factor * x.Hs / delta(x) / armour.hudson(x.KD, x.cot_alpha)
    return {"M": x.rho / 1000 * size**3}


def xbloc(x):
    storm = SimpleNamespace(hs=x.Hs, depth=2 * x.Hs, site=SimpleNamespace(bed_slope=0.01))
    unit, _ = armour.armour_units("Xbloc", density=1.03 * (1 + delta(x)))
    return {"V": unit.handbook(storm) / unit.density}


def cubes(x):
    return {"Dn": x.Hs / delta(x) / armour.van_der_meer_cubes(x.Nod, x.N, x.Hs / length(x.Tm))}


def tetrapods(x):
    surging = armour.van_der_meer_tetrapod(x.Nod, x.N, x.s_om)
    plunging = armour.tetrapod_plunging(x.Nod, x.N, x.s_om)
    return {"Ns_surging": surging, "Ns_plunging": plunging, "Ns": max(surging, plunging)}


def slope(x):
    cot = getattr(x, "cot_alpha", 1.5)
    period = x.Tm10 if hasattr(x, "Tm10") else period_of(x.Hm0 * (x.xi * cot) ** 2)

    def q(rc):
        design = x.approach == "design"
        return slope_discharge(x.Hm0, period, rc, cot, x.gamma_f, x.beta, deviations=int(design))

    return {"q": q(x.Rc)} if hasattr(x, "Rc") else freeboard(q, x.q)


def wall(x):
    return freeboard(lambda rc: wall_discharge(x.Hm0, period_of(x.L_m10), rc, x.h, x.d), x.q)


def load_of(x, **others):
    depths = dict(depth=x.h, seaward_depth=x.hb, berm_depth=x.d, base_depth=x.h_base, crest=x.Rc)
    water = dict(angle=x.beta, water_weight=9.81e-3 * x.rho_w)
    return goda_load(hmax=x.Hmax, period=x.T13, width=x.B, **depths, **water, **others)


def takahashi(x):
    load = load_of(x, berm_width=x.berm_width, blocks=x.lambda2 == 0)
    ratio = x.berm_width * wavenumber(x.T13, x.h) / (2 * np.pi)
    found = {"alpha_I": impulsive_coefficient(x.Hmax, x.h, x.d, ratio), "p1": load.p1}
    return found | {
        "pu": load.pu,
        "F": load.force,
        "M": load.force * load.force_arm,
        "U": load.uplift,
    }


def caisson(x):
    load = load_of(x)
    weight = 9.81e-3 * x.B * (x.rho * (x.h_base + x.Rc) - x.rho_w * x.h_base)
    righting = weight * x.B / 2 - load.uplift * load.uplift_arm
    return {
        "SF_sliding": x.mu * (weight - load.uplift) / load.force,
        "SF_overturning": righting / (load.force * load.force_arm),
        "heel_pressure": heel_pressure(load, weight, x.B),
    }


FORMULAS = {  # by the start of a case's name for its formula
    "shoaling": lambda x: {"Ks": shoaling(getattr(x, "H0", 0), x.T13, x.h)},
    "goda_surf_zone": surf,
    "battjes_groenendijk_normalised": normalised,
    "battjes_groenendijk": lambda x: {"H2": exceeded_height(x.Hm0, x.h, x.bed_slope)},
    "van_der_meer_rock_deep": rock_deep,
    "van_der_meer_rock_shallow": rock_shallow,
    "hudson": hudson,
    "xbloc": xbloc,
    "van_der_meer_cubes": cubes,
    "tetrapod": tetrapods,  # from memory, as ours is: it checks only the typing
    "toe": lambda x: {"Dn50": x.Hs / delta(x) / armour.toe_stability(x.ht, x.h, x.Nod)},
    "overtopping_rubble": slope,
    "overtopping": wall,
    "goda_takahashi": takahashi,
    "caisson": caisson,
}


@pytest.mark.skipif(not CASES, reason="../shared/data/checks/design/cases.json is not here")
@pytest.mark.filterwarnings("ignore:The mound is high")
@pytest.mark.parametrize(
    "case", [c for c in CASES if not c["formula"].startswith(NOT_OFFERED)], ids=lambda c: c["id"]
)
def test_the_case(case):
    inputs = {k: v["value"] if isinstance(v, dict) else v for k, v in case["inputs"].items()}
    formula = next(f for start, f in FORMULAS.items() if case["formula"].startswith(start))
    found = formula(SimpleNamespace(**inputs))
    for name, expected in case["expected"].items():
        assert found[name] == pytest.approx(expected["value"], rel=case["tolerance"]["relative"])
