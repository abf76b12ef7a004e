import numpy as np
import pytest
from numpy.testing import assert_allclose
from Pynite import FEModel3D

from coastrel.structures.frame import Frame, Member
from coastrel.structures.section import concrete_tee, steel_pipe

PIPE = steel_pipe(0.8, 0.014)
EI = PIPE.young * PIPE.vertical
FREE, PINNED, CLAMPED = [0] * 6, [1, 1, 1, 0, 0, 0], [1] * 6


def solve(frame, joint=None, line=None, **options):
    joints, lines = np.zeros((1, len(frame.nodes), 6)), np.zeros((1, len(frame.members), 3))
    for loads, given in (joints, joint), (lines, line):
        for index, load in (given or {}).items():
            loads[0, index] = load
    return frame.solve(joints, lines, **options)


@pytest.mark.parametrize("springs", [1200, 6400, 46_000])
@pytest.mark.parametrize("axis", [0, 1])
def test_a_long_pile_on_an_elastic_bed_is_hetenyis(springs, axis):
    pile = Member(0, 1, PIPE, ((0, 80, springs / 2),))
    decay, force = (springs / (4 * EI)) ** 0.25, np.eye(6)[axis] * 100

    def head(fixity):
        frame = Frame([(0, 0, 0), (0, 0, -80)], [pile], [fixity, [0, 0, 1, 0, 0, 1]])
        return solve(frame, {0: force}, bed_factor=2).diagram(0, [1])

    free = head(FREE)
    s = -decay * free.position[:, 2]
    sway = 200 * decay / springs
    assert_allclose(free.movement[:, axis], sway * np.exp(-s) * np.cos(s), atol=1e-4 * sway)
    moment = 100 / decay * np.exp(-s) * np.sin(s)  # tension on the side away from the push
    assert_allclose(free.moment[:, axis], -moment, atol=1e-4 * moment.max())
    assert np.abs(free.moment).max() == pytest.approx(0.3224 * 100 / decay, rel=0.01)

    held = head([0, 0, 0, 1, 1, 0])
    assert held.movement[0, axis] == pytest.approx(sway / 2, rel=1e-4)
    assert held.moment[0, axis] == pytest.approx(50 / decay, rel=1e-4)


def test_a_pile_that_stands_out_of_its_bed_is_changs():
    springs, height = 6400, 10.3
    decay = (springs / (4 * EI)) ** 0.25
    pile = Member(0, 1, PIPE, ((height, 99, springs),))
    frame = Frame([(0, 0, height), (0, 0, -70)], [pile], [[0, 0, 0, 1, 1, 0], CLAMPED])
    head = solve(frame, {0: [0, 100, 0, 0, 0, 0]}).diagram(0, [1])
    reach = 1 + decay * height
    assert head.movement[0, 1] == pytest.approx(100 * (reach**3 + 2) / (12 * EI * decay**3), 1e-4)
    assert head.moment[0, 1] == pytest.approx(100 * reach / (2 * decay), rel=1e-4)


def test_a_skew_cantilever_under_its_weight():
    tee, length = concrete_tee(5, 0.8, 1.2, 0.8), 10
    frame = Frame([(0, 0, 0), (6, 8, 0)], [Member(0, 1, tee)], [CLAMPED, FREE])
    diagram = solve(frame, line={0: [0, 0, -50]}).diagram(0, [1])
    assert_allclose(
        diagram.movement[-1], [0, 0, -50 * length**4 / (8 * tee.young * tee.vertical)], atol=1e-9
    )
    assert_allclose(diagram.moment[0], [0, 0, 50 * length**2 / 2], atol=1e-4)  # tension on top


def test_the_tee_is_its_two_rectangles():
    z = (np.arange(16_000) + 0.5) / 10_000
    width = np.where(z < 0.8, 1.2, 5.0)
    centroid = np.average(z, weights=width)
    tee = concrete_tee(5, 0.8, 1.2, 0.8)
    assert tee.area == pytest.approx(width.sum() / 10_000)
    assert tee.vertical == pytest.approx((width * (z - centroid) ** 2).sum() / 10_000)
    assert tee.sideways == pytest.approx((width**3 / 12).sum() / 10_000)


def to_pynite(vector):
    """PyNite's vertical is Y."""
    return np.asarray(vector)[[1, 2, 0]]


@pytest.mark.parametrize("springs", [0, 5000])
def test_a_raked_frame_agrees_with_pynite(springs):
    """PyNite has no bed, so its piles are cut every 0.25 m and tied to the ground by bars."""
    tee = concrete_tee(4, 0.5, 1.0, 0.7)
    heads = np.array([(0, 0, 0), (6, 0, 0), (6, 5, 0), (0, 5, 0)], dtype=float)
    rakes = np.array([(-0.2, -0.25, -1), (0, 0, -1), (0.1, 0.3, -1), (0, -0.36, -1)])
    along = rakes / np.linalg.norm(rakes, axis=1, keepdims=True)
    bed = ((8, 20, springs),) if springs else ()
    members = [Member(i, i + 4, PIPE, bed) for i in range(4)]
    members += [Member(i, (i + 1) % 4, tee) for i in range(4)]
    frame = Frame([*heads, *(heads + 20 * along)], members, [FREE] * 4 + [PINNED] * 4)
    push, weight = np.array([150, 400, -300, 80, -60, 120]), np.array([5, 10, -60])
    state = solve(frame, {0: push}, dict.fromkeys([0, 4, 5], weight))

    model = FEModel3D()
    for name, s in {"pipe": PIPE, "tee": tee}.items():
        model.add_material(name, s.young, s.shear, 0.3, 0)
        model.add_section(name, s.area, s.sideways, s.vertical, s.torsion)
    loaded = ["beam0", "beam1", *(f"pile0.{j}" for j in range(80))]
    for i in range(4):
        for j in range(81):
            place = heads[i] + j / 4 * along[i]
            model.add_node(f"{i}.{j}", *to_pynite(place))
            if j:
                model.add_member(f"pile{i}.{j - 1}", f"{i}.{j - 1}", f"{i}.{j}", "pipe", "pipe")
            across = np.linalg.svd(along[i][None])[2][1:] if springs and 32 <= j < 80 else []
            for k, side in enumerate(across):
                ground = model.add_node(f"ground{i}.{j}.{k}", *to_pynite(place + side))
                model.def_support(ground, *[True] * 6)
                model.add_spring(ground, f"{i}.{j}", ground, springs / (8 if j == 32 else 4))
        model.def_support(f"{i}.80", True, True, True)
    for i in range(4):
        model.add_member(f"beam{i}", f"{i}.0", f"{(i + 1) % 4}.0", "tee", "tee")
    for axis, force, moment, w in zip(
        "XYZ", *map(to_pynite, (push[:3], push[3:], weight)), strict=True
    ):
        model.add_node_load("0.0", f"F{axis}", force)
        model.add_node_load("0.0", f"M{axis}", moment)
        for name in loaded:
            model.add_member_dist_load(name, f"F{axis}", w, w)
    model.analyze_linear(check_stability=False)

    for i in range(4):
        node, diagram = model.nodes[f"{i}.0"], state.diagram(i, [1])
        peer = [getattr(node, key)["Combo 1"] for key in ("DZ", "DX", "DY", "RZ", "RX", "RY")]
        assert_allclose(state.movement[0, i], peer, rtol=0.002, atol=1e-6)
        for station in (0, 12, 24):  # every 0.5 m
            piece = model.members[f"pile{i}.{2 * station}"]
            moment = np.hypot(piece.moment("My", 0), piece.moment("Mz", 0))
            assert np.linalg.norm(diagram.moment[station]) == pytest.approx(
                moment, rel=0.005, abs=0.2
            )
            assert diagram.tension[station] == pytest.approx(-piece.axial(0), rel=0.005)


def test_a_mechanism_is_named():
    frame = Frame([(0, 0, 0), (0, 0, -10)], [Member(0, 1, PIPE)], [FREE, PINNED])
    with pytest.raises(ValueError, match=r"mechanism: nothing stops node \d from"):
        solve(frame)


@pytest.mark.parametrize(
    ("nodes", "members", "message"),
    [
        ([(0, 0, 0), (0, 0, 0)], [Member(0, 1, PIPE)], "length of a member is 0"),
        ([(0, 0, 0), (0, 0, 1)], [Member(0, 2, PIPE)], "Node 1 is joined to no member"),
        ([(0, 0), (0, 1)], [Member(0, 1, PIPE)], "3 coordinates"),
        ([(0, 0, 0), (0, 0, 1)], [Member(0, 1, PIPE, ((0, 1, -5),))], "bed is -5"),
    ],
)
def test_a_bad_frame_is_refused(nodes, members, message):
    with pytest.raises(ValueError, match=message):
        Frame(nodes, members, [FREE, CLAMPED])
