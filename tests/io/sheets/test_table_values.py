"""Points that may mark thousands, and units that stand in a title or need converting."""

import pytest

from coastrel import checks
from coastrel.io.grids import read_grid
from coastrel.io.tables import read_cases, read_cells

pytestmark = pytest.mark.filterwarnings("error")
UNITS = {"top": "m", "modulus": "kN/m3"}


def cases(path):
    table = read_cases(path, dict.fromkeys(UNITS, checks.positive), text=["soil"], units=UNITS)
    return list(table["modulus"])


def cells(path):
    return list(read_cells(path, UNITS | {"soil": ""}, UNITS)["modulus"].astype(float))


both = pytest.mark.parametrize("read", [cases, cells])


@both
@pytest.mark.parametrize(
    "text",
    [
        "top,modulus\n1,6.000",
        "top;modulus\n0.5;6.000",
        "top;modulus\n0.5;6.000\n1,5;6.000",
        "top;modulus\n1;6.0000",
    ],
)
def test_a_point_that_is_a_decimal_mark(saved, read, text):
    assert set(read(saved(text))) == {6}


@both
@pytest.mark.parametrize("other", ["6,5", "1.200.000"])
def test_a_point_that_marks_thousands(saved, read, other):
    with pytest.warns(UserWarning, match="line 2: modulus is '6.000', which was read as 6000"):
        assert read(saved(f"top;modulus\n1;6.000\n{other};30.000")) == [6000, 30000]


@pytest.mark.parametrize("delimiter", ";\t| ")
def test_a_point_that_nothing_explains(saved, delimiter):
    path = saved("top;modulus\n1;6.000\n6;30.000".replace(";", delimiter))
    message = r"line 2: modulus is '6.000'.*Write 6000 for thousands, or 6.0000"
    with pytest.warns(UserWarning, match=message):
        assert cases(path) == [6, 30]
    with pytest.raises(ValueError, match=message):
        cells(path)


def test_a_sweep_of_one_column_may_be_comma_separated(saved):
    with pytest.warns(UserWarning, match="read as decimals"):
        assert cells(saved("modulus\n1.125")) == [1.125]


def grid(xs, depths):
    rows = (f"{x};{y};{d}\n" for x, d in zip(xs, depths, strict=True) for y in xs)
    return "x;y;depth\n" + "".join(rows)


def test_points_in_a_grid(saved):
    small, large = ["1.000", "2.000", "3.000"], ["0", "10", "20"]
    assert read_grid(saved(grid(small, ["5.125", "6.000", "0"])))["x"].max() == 3
    with pytest.warns(UserWarning, match="x is '1.000'; such points were read as thousands"):
        assert read_grid(saved(grid(small, ["5,5", "6", "7"])))["x"].max() == 3000
    with pytest.warns(UserWarning, match="line 8 depth is '1.050'.*write 1050"):
        read_grid(saved(grid(large, ["850", "950", "1.050"])))


@both
@pytest.mark.parametrize(
    ("title", "said"),
    [
        ("Depths in ft, modulus in pci", "'ft', 'pci'"),
        ("# Borehole 3 (cm)", "'cm'"),
        ("Units: MN/m³", "'MN/m3'"),
        ("All in psi.", "'psi'"),
    ],
)
def test_units_in_a_title_are_doubted(saved, read, title, said):
    with pytest.warns(UserWarning, match=f"title says {said}, .*in its header"):
        assert read(saved(f"{title}\ntop,modulus\n1,25")) == [25]


@pytest.mark.parametrize(
    "head",
    [
        "Depths in m, modulus in kN/m³\ntop,modulus",
        "Depths in ft\ntop (ft),modulus",
        "Berth of 40 ft (N), bored in 2020 (mm/dd/yy)\ntop,modulus",
    ],
)
def test_a_title_that_leaves_no_doubt(saved, head):
    assert cases(saved(f"{head}\n1,25")) == [25]


@pytest.mark.parametrize(("unit", "size"), [("kPa/m", 1), ("MPa/m", 1000), ("pci", 271.447)])
def test_units_of_subgrade_reaction(saved, unit, size):
    assert cases(saved(f"top,modulus ({unit})\n1,2")) == pytest.approx([2 * size], rel=1e-6)


@both
def test_a_number_pushed_into_a_column_of_text(saved, read):
    with pytest.warns(UserWarning, match="soil holds nothing but stray numbers .line 3"):
        read(saved("top,modulus,soil\n1.5,7,\n2,5,7"))


def test_a_row_that_looks_commented_out_is_read_and_doubted(saved):
    with pytest.warns(UserWarning, match=r"begin with # but hold values were read \(line 4\)"):
        assert cells(saved("name,modulus\n#1,2\n# a remark\n# old,4")) == [2, 4]
