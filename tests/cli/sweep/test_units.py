"""A sweep's header may carry the unit that a shipped notebook states for the parameter."""

import re
from pathlib import Path

import pytest

from coastrel.cli.parameters import parameters_of
from coastrel.cli.sweep.cases import read_sweep

NOTEBOOKS = {p.name[:2]: p for p in Path(__file__).parents[3].glob("notebooks/[0-4]*.ipynb")}


@pytest.mark.parametrize(
    ("notebook", "header", "cell", "value"),
    [
        ("06", "threshold (m)", "2", 2),
        ("06", "threshold (cm)", "250", 2.5),
        ("06", "return_period (years)", "100", 100),
        ("06", "life (yr)", "30", 30),
        ("06", "density (t/m³)", "2.4", 2.4),
        ("06", "density (kg/m3)", "2400", 2.4),
        ("05", "cost_slope (% per mm)", "2", 2),
        ("04", "outer_step (minutes of arc)", "5", 5),
        ("04", "inner_step (deg)", "0.1", 6),
        ("04", "site_lon (°E)", "126", 126),
        ("04", "site_lat (deg)", "33", 33),
        ("04", "front (m)", '"[1, 2, 3, 4]"', [1, 2, 3, 4]),
    ],
)
def test_a_header_with_a_unit(tmp_path, notebook, header, cell, value):
    (path := tmp_path / "cases.csv").write_text(f"name,{header}\na,{cell}", "utf-8")
    (case,) = read_sweep(NOTEBOOKS[notebook], path, [])
    assert case.values == {header.split()[0]: value}


@pytest.mark.parametrize("notebook", sorted(NOTEBOOKS))
def test_no_stated_unit_is_missed(notebook):
    stated = re.compile(r"(^|, |\()(mm?|km|s|h|t|kN|[kM]Pa|years|minutes|°\w?|%)([ ,;/)]|$)")
    for p in parameters_of(NOTEBOOKS[notebook]).values():
        if not isinstance(p.default, str | bool) and stated.search(p.help):
            assert p.unit, p.name
