import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from coastrel.structures.frame import Frame
from coastrel.structures.pier import Pier
from coastrel.structures.soil import Layer

PIER = Pier(
    piles=[(0, 0), (5, 0), (10, 0)],
    rows=5,
    spacing=5,
    diameter=0.8,
    wall=14,
    corrosion=2,
    deck_level=4,
    seabed=-6,
    embedment=40,
    soil=[Layer(0, math.inf, 8000)],
    slab=0.8,
    beam=(1.2, 0.8),
    overhang=2,
    surcharge=10,
)
RAKED = replace(PIER, piles=[(0, 0), (5, -15), (5, 20), (10, 0)], bed_slope=0.3)


def test_the_weight_by_hand():
    deck = 24 * 14 * (24.5 * 0.8 + 10)
    beams = 24.5 * 1.2 * 0.8 * (5 * 14 + 3 * 20)
    steel = 15 * 50 * math.pi * (0.8**2 - 0.772**2) / 4
    assert PIER.weight == pytest.approx(deck + beams + 77 * steel)
    assert PIER.steel == pytest.approx(7.85 * steel, rel=1e-3)


def test_the_tips_carry_the_weight():
    tips = [pile.tension[-1] for row in range(1, 6) for pile in PIER.diagrams(row)[0]]
    assert -sum(tips) == pytest.approx(PIER.weight)


@pytest.mark.parametrize("load", [{"seismic": 0.2}, {"berthing": 3000}])
def test_the_soil_carries_the_sideways_load(load):
    piles = [p for row in range(1, 6) for p in PIER.diagrams(row, soil_factor=0.7, **load)[0]]
    buried = piles[0].position[:, 2] <= -6
    sway = sum(np.trapezoid(p.movement[buried, 1], -p.position[buried, 2]) for p in piles)
    expected = load.get("berthing") or 0.2 * PIER.weight
    assert 0.7 * 8000 * 0.8 * sway == pytest.approx(expected, rel=0.02)  # the tips take a little


def test_a_wide_stiff_deck_gives_changs_stress():
    pier = replace(PIER, piles=[(20 * i, 0) for i in range(3)], slab=4, beam=(3, 8))
    inertia = math.pi * (0.796**4 - 0.772**4) / 64
    decay = (8000 * 0.8 / (4 * 205e6 * inertia)) ** 0.25
    moment = 1e6 / 15 * (10 + 1 / decay) / 2  # a huge force, so that gravity is nothing
    peak = pier.peak(berthing=1e6)
    assert peak.bending == pytest.approx(moment * 0.398 / inertia / 1000, rel=0.02)
    assert peak.level == 4


@pytest.mark.parametrize("pier", [PIER, RAKED])
def test_the_peak_is_the_largest_of_the_diagrams(pier):
    pipe, stresses = pier.frame.members[0].section, {}
    for sense in (1, -1):
        for row in range(1, 6):
            for line, d in zip("ABCD", pier.diagrams(row, sense * 0.3, 500, 1.4)[0], strict=False):
                bending = np.linalg.norm(d.moment, axis=1) * 0.398 / pipe.vertical
                stress = (np.abs(d.tension) / pipe.area + bending) / 1000
                stresses[sense, row, line] = stress.max(), d.position[stress.argmax(), 2]
    peak = pier.peak(0.3, 500, 1.4)
    assert peak.stress == pytest.approx(max(stresses.values())[0])
    assert stresses[peak.sense, peak.row, peak.line] == pytest.approx((peak.stress, peak.level))


def test_raked_piles_end_at_their_embedment():
    tip = RAKED.diagrams(1)[0][2].position[-1]
    assert_allclose(tip, [0, 5 + 48.5 * math.tan(math.radians(20)), -44.5], atol=1e-6)
    assert RAKED.frame.members[2].bed[0][0] == pytest.approx(8.5 / math.cos(math.radians(20)))


def test_one_soil_is_analysed_once_whatever_the_loads(monkeypatch):
    solved, solve = [], Frame.solve
    monkeypatch.setattr(Frame, "solve", lambda *given: solved.append(given) or solve(*given))
    stress = replace(PIER).stress(np.linspace(0, 0.3, 7)[:, None], 100, [0.5, 1, 2])
    assert stress.shape == (7, 3)
    assert len(solved) == 3
    assert stress[4, 2] == pytest.approx(PIER.peak(0.2, 100, 2).stress)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"wall": 1.5}, "wall is 1.5 mm, but the corrosion allowance of 2 mm"),
        ({"wall": 0.014}, "both in mm"),
        ({"wall": 500}, "more than the radius"),
        ({"diameter": 812.8}, "diameter is 812.8.*in m, not mm"),
        ({"beam": (1200, 800)}, "beam is 1200.*in m, not mm"),
        ({"extra_wall": 2}, "a list with a value"),
        ({"piles": [(0, 0), (0.3, 0)]}, "overlap"),
        ({"seabed": 6}, "above the deck"),
        ({"surcharge": -1}, "surcharge is -1"),
        ({"piles": [(0, 0)]}, "two places or more"),
        ({"soil": [Layer(0, 9, 1, "clay"), Layer(10, 50, 1)]}, "gap from 9 to 10 m.*'clay'"),
        ({"soil": [Layer(1, 50, 1)]}, "gap from 0 to 1 m, between the sea bed"),
        ({"soil": [Layer(0, 9, 1), Layer(8, 50, 1)]}, "overlap"),
        ({"soil": [Layer(0, 30, 1)]}, "ends 30 m below the sea bed, but the piles go to 40"),
    ],
)
def test_a_bad_pier_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        replace(PIER, **change)


def test_a_layer_upside_down_is_refused():
    with pytest.raises(ValueError, match="below its top"):
        Layer(9, 0, 1500, "clay")
