"""A run on a user's own case leaves out the cells that speak of the paper's."""

from pathlib import Path

import nbformat
import pytest
from command_line import coastrel
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

TOY = Path("notebooks/50_toy.ipynb")
START = """\
from coastrel.workbook.audit import Audit
from coastrel.workbook.ranges import check_parameters
check_parameters(globals(), hs="from 1 to 9")
comparison = Audit("toy", globals())
"""


def write_toy(hs):
    cells = [
        new_code_cell(f"hs = {hs}  # wave height, m\nseed = 1", metadata={"tags": ["parameters"]}),
        new_code_cell(START),
        new_markdown_cell("Four metres is a lot.", metadata={"tags": ["paper-case"]}),
    ]
    nbformat.write(new_notebook(cells=cells), TOY)


@pytest.fixture(autouse=True)
def workbook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("notebooks", "data/published/toy"):
        Path(folder).mkdir(parents=True)
    Path("data/published/toy/comparison.toml").write_text("group = []\n[case]\nhs = 4")
    write_toy(4.0)


def has_remark(path):
    return "Four metres" in Path(path).read_text("utf-8")


@pytest.mark.parametrize(("setting", "kept"), [("hs=5", False), ("hs=4", True), ("seed=2", True)])
def test_a_run_keeps_the_remark_only_in_the_papers_case(setting, kept):
    coastrel("run", "50", "-p", setting)
    assert has_remark("results/50_toy/50_toy.ipynb") == kept and has_remark(TOY)


def test_so_does_a_sweep():
    Path("cases.csv").write_text("name,hs\nsame,4\nother,5\n")
    coastrel("sweep", "50", "cases.csv", "--out", "out")
    found = {path.parent.name: has_remark(path) for path in Path("out").rglob("*.ipynb")}
    assert found == {"same": True, "other": False}


def test_a_notebook_that_is_run_in_place_loses_no_cell():
    write_toy(5.0)
    coastrel("run", "50")
    assert has_remark(TOY) and "This is not the paper's case" in TOY.read_text("utf-8")


def test_the_range_is_in_the_help_and_in_the_refusal():
    assert "wave height, m (from 1 to 9)" in coastrel("run", "50", "--help")
    output = coastrel("run", "50", "-p", "hs=10", status=1)
    assert "hs is 10.0, but it must be from 1 to 9." in output
