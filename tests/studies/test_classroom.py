"""Every notebook's exercises, worked solutions and sliders, and the length of its cells."""

import ast
import itertools
import re
from contextlib import nullcontext
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

from coastrel import ReliabilityWarning
from coastrel.cli.notebooks import read_notebook
from coastrel.workbook.exercises import KEYS, find_key, judge, read_keys
from coastrel.workbook.figures import use_style

ROOT = Path(__file__).parents[2]
SHIPPED = sorted(ROOT.glob("notebooks/[0-4]*.ipynb"))  # from 50 up they are a user's own
NOTEBOOKS = {path.name[:2]: read_notebook(path).cells for path in SHIPPED}
LONGEST_CELL = 24
SCRATCH = {"answer", "ax", "axes", "fig", "_"}
each_notebook = pytest.mark.parametrize("number", NOTEBOOKS, ids="nb{}".format)


@pytest.fixture(autouse=True)
def style():
    with matplotlib.rc_context():
        use_style()
        yield
    plt.close("all")


def tags(cell):
    return cell.metadata.get("tags", [])


def checked_in(text):
    return re.findall(r'check_answer\(\s*"([\w.]+)"', text)


def exercises(number):
    """Each exercise's cells, from its heading to its solution, by its number."""
    found, cells = {}, None
    for cell in NOTEBOOKS[number]:
        if heading := re.search(r"^### Exercise (\d+\.\d+) · ", cell.source, re.M):
            cells = found[heading[1]] = []
        if cells is not None:
            cells.append(cell)
        if "solution" in tags(cell):
            cells = None
    return found


@each_notebook
def test_each_exercise_has_a_folded_solution_and_each_key_an_answer_cell(number):
    found, asked = exercises(number), []
    assert len(found) >= 4
    assert list(found) == [f"{int(number)}.{i + 1}" for i in range(len(found))]
    for name, (*question, solution) in found.items():
        assert "solution" in tags(solution) and solution.cell_type == "markdown"
        assert re.fullmatch(r"<details>\n<summary>.*\n\n</details>", solution.source, re.S)
        here = [check for c in question if "answer" in tags(c) for check in checked_in(c.source)]
        assert here == checked_in(solution.source)
        assert all(check.startswith(name) for check in here)
        asked += here
    assert asked == [f"{int(number)}.{key}" for key in read_keys(ROOT / KEYS / f"{number}.toml")]
    assert len(asked) >= 3


@pytest.mark.parametrize(
    ("number", "name"),
    [pytest.param(n, name, id=f"nb{n}-{name}") for n in NOTEBOOKS for name in exercises(n)],
)
def test_the_solution_runs_and_its_answers_and_mistakes_are_the_keys(number, name, shipped_study):
    """A solution stands alone, and leaves the notebook's own names as they were."""
    study, text, given = vars(shipped_study(number)), exercises(number)[name][-1].source, {}
    variables = study | {"check_answer": given.__setitem__}
    blocks = re.findall(r"```python\n(.*?)```", text, re.S)
    assert blocks
    doubted = name == "5.3"  # it samples about a false design point on purpose
    with pytest.warns(ReliabilityWarning, match="also fails far") if doubted else nullcontext():
        exec("\n".join(blocks), variables)
    assert {n for n in study if variables[n] is not study[n]} - SCRATCH == {"check_answer"}
    assert list(given) == checked_in(text)
    for exercise, answer in given.items():
        key = find_key(exercise)
        assert answer == pytest.approx(key.answer, abs=key.tolerance / 2), exercise
        for mistake in (mistake for mistake in key.mistakes if mistake.code):
            status, words = judge(key, eval(mistake.code, variables))
            assert status == "wrong" and mistake.hint in words, mistake.code


@each_notebook
def test_the_sliders_draw_at_every_corner_and_each_one_changes_the_picture(number, shipped_study):
    panels = shipped_study(number).slider_panels
    assert panels
    for panel in panels:
        first, limits = panel.picture.value, panel.ax.axis()
        ends = [(slider.low, slider.high) for slider in panel.sliders.values()]
        for corner in itertools.product(*ends):
            panel.frame(**dict(zip(panel.sliders, corner, strict=True)))
            assert not re.search(r"\b(nan|inf)\b", panel.ax.get_title()), corner
            assert panel.ax.axis() == limits, "the axes must hold still"
        for control, slider in zip(panel.controls.values(), panel.sliders.values(), strict=True):
            control.value = slider.high if slider.start < slider.high else slider.low
            assert panel.picture.value != first and not panel.message.value
            control.value = slider.start
            assert panel.picture.value == first


@each_notebook
def test_cells_are_short(number):
    """Imports and parameters are lists, and may run on."""

    def is_list(cell):
        return "parameters" in tags(cell) or isinstance(
            ast.parse(cell.source).body[0], ast.Import | ast.ImportFrom
        )

    code = [cell for cell in NOTEBOOKS[number] if cell.cell_type == "code" and not is_list(cell)]
    long = [c.source.splitlines()[0] for c in code if len(c.source.splitlines()) > LONGEST_CELL]
    assert not long
