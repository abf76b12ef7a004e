"""The notebooks that read as lessons: their length, their collapsed cells and their commentary."""

import re
from statistics import median

import pytest
from notebook_runs import COARSE, run_cells

from coastrel.cli.notebooks import find_notebook, read_notebook
from coastrel.cli.parameters import parameters_of

SMALL = {
    "01": {"ensembles": 2, "climate_scatter": 0.3},
    "02": {"hs": 6.0, "samples": 20_000},
    "03": {"friction": 0.7},
    "04": COARSE | {"storm": "1986225N17134"},
    "05": {"berthing": 2500.0, "samples": 200},  # its thickest wall is slow to settle
}
each_study = pytest.mark.parametrize("number", SMALL, ids="nb{}".format)
each_lesson = pytest.mark.parametrize("number", ["00", *SMALL, "06", "07", "08"], ids="nb{}".format)


def cells_of(number, kind=None):
    return [c for c in read_notebook(find_notebook(number)).cells if kind in (None, c.cell_type)]


@each_lesson
def test_it_is_mostly_prose_with_short_cells_and_an_early_beta(number):
    code, prose = ([c.source for c in cells_of(number, kind)] for kind in ("code", "markdown"))
    assert median(len(source.splitlines()) for source in code) <= 6
    assert sum(map(len, prose)) > sum(map(len, code))
    first = [str(output) for cell in cells_of(number)[:12] for output in cell.get("outputs", [])]
    from_the_storm = number in ("04", "06", "07", "08")  # these must find their waves first
    assert from_the_storm or any(re.search(r"beta\$ = -?\d", text) for text in first)


@each_lesson
def test_the_cells_that_draw_are_collapsed_and_no_others(number):
    for cell in cells_of(number, "code"):
        shows = any("image/png" in output.get("data", {}) for output in cell.outputs)
        draws = shows or "show_figure(" in cell.source or "ax.plot(" in cell.source
        assert cell.metadata.get("jupyter", {}).get("source_hidden", False) == draws, cell.source


@each_lesson
def test_every_number_among_the_parameters_has_a_range(number):
    parameters = parameters_of(find_notebook(number)).values()
    assert all(p.allowed for p in parameters if not isinstance(p.default, str | bool | list))


@each_study
def test_the_result_of_a_users_run_can_be_run_again(number):
    """It lacks the cells that are tagged paper-case, so no other cell may need them."""
    assert run_cells(number, skip="paper-case", **SMALL[number]).comparison.rows


@each_study
def test_every_printed_result_gets_a_value(number, shipped_study):
    comparison = shipped_study(number).comparison
    assert comparison.ours.keys() == comparison.listed.keys()
