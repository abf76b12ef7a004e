"""What was written against a release, or stored with it, still works. Git supplies the release."""

import ast
import os
import subprocess
import sys
import tarfile
from importlib import import_module
from pathlib import Path

import command_line
import nbformat
import pytest
from command_line import snapshot
from nbformat.v4 import new_code_cell, new_notebook

import coastrel

RELEASE = "c31f376"
ROOT = Path(__file__).parents[1]
REMOVED = {"coastrel.reliability.naming"}  # never offered to users
TOY = """\
import matplotlib.pyplot as plt
from coastrel.workbook.comparison import Comparison
from coastrel.workbook.figures import show_figure
from coastrel.workbook.output import save_headline
show_figure(plt.figure(figsize=(hs, 1)), 1, "Nothing.")
save_headline({"twice": 2 * hs})
table = Comparison()
table.add("twice", 2.0, 2 * hs, 0.1, "published")
table.show()
"""


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    command = ["git", "archive", "-o", folder / "all.tar", RELEASE, "lib", "notebooks", "data"]
    if subprocess.run(command, cwd=ROOT, capture_output=True).returncode:
        pytest.skip(f"This copy has no git history back to {RELEASE}.")
    with tarfile.open(folder / "all.tar") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture
def then(release, tmp_path, monkeypatch):
    """Runs the release's command, in a workbook of one small notebook."""
    monkeypatch.chdir(tmp_path)
    for folder in ("notebooks", "data/published"):
        Path(folder).mkdir(parents=True)
    cells = [new_code_cell("hs = 1.0", metadata={"tags": ["parameters"]}), new_code_cell(TOY)]
    nbformat.write(new_notebook(cells=cells), "notebooks/07_toy.ipynb")
    script = "import coastrel.workbook.cli as c; assert 'workbook' in c.__file__; c.main()"
    environment = os.environ | {"PYTHONPATH": str(release / "lib")}
    return lambda line: subprocess.run(
        [sys.executable, "-c", script, *line.split()], env=environment, check=True
    )


def now(line, status=0):
    return command_line.coastrel(*line.split(), status=status)


def test_every_module_and_offered_name_still_imports(release):
    for path in (release / "lib").rglob("*.py"):
        parts = path.relative_to(release / "lib").with_suffix("").parts
        if (name := ".".join(parts).removesuffix(".__init__")) not in REMOVED:
            module = import_module(name)
            for node in ast.parse(path.read_text("utf-8")).body:
                match node:
                    case ast.Assign([ast.Name("__all__")], names):
                        assert set(ast.literal_eval(names)) <= set(module.__all__)
    assert all(getattr(coastrel, name) for name in coastrel.__all__)


def test_the_notebooks_imports_work_and_one_of_them_runs_to_the_same_end(release, tmp_path):
    for path in release.glob("notebooks/*.ipynb"):
        code = "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code")
        lines = [n for n in ast.walk(ast.parse(code)) if isinstance(n, ast.Import | ast.ImportFrom)]
        exec("\n".join(map(ast.unparse, lines)), {})
    output = now(f"run {release}/notebooks/02_runup_joint_distribution.ipynb --out {tmp_path}")
    assert "agree with the paper: 105; that differ: 3" in output


def test_its_figures_are_refreshed_and_its_book_is_taken_up(then):
    then("run")
    then("book --out site")
    figures, site = snapshot("figures"), snapshot("site")
    assert "copy" not in now("run")
    assert set(snapshot("figures")) - set(figures) == {"07_toy/.coastrel-run.json"}
    assert figures.items() < snapshot("figures").items()
    Path("site/gallery.html").write_text("mine")
    assert "gallery.html is not as an earlier book" in now("book --out site", status=1)
    Path("site/gallery.html").write_bytes(site["gallery.html"])
    Path("notebooks/07_toy.ipynb").rename("notebooks/50_toy.ipynb")
    Path("figures/07_toy").rename("figures/50_toy")
    now("book --out site")
    assert [name for name in site if "07_toy" in name]
    assert not [name for name in snapshot("site") if "07_toy" in name]


def test_its_run_is_taken_up_and_nothing_in_it_is_lost(then):
    then("run 07 -p hs 2 --pdf --out out")
    before = snapshot(folder := Path("out/07_toy"))
    (folder / "extra_mine.csv").write_text("mine")
    (folder / "fig01.png").write_text("annotated")
    assert "fig01.png is not as an earlier run" in now("run 07 -p hs 3 --out out", status=1)
    (folder / "fig01.png").write_bytes(before.pop("fig01.png"))
    assert "earlier-1 has a copy" in now("run 07 -p hs 3 --out out")
    assert snapshot(folder / "earlier-1") == before
    assert b"twice,6" in (folder / "extra_headline.csv").read_bytes()
    assert (folder / "extra_mine.csv").exists() and not (folder / "fig01.pdf").exists()
    assert "copy" not in now("run 07 -p hs 4 --pdf --out out")


def test_its_folders_are_taken_up_after_jupyter_saved_their_notebooks(then):
    then("run")
    then("run --pdf --out out")
    for path in ("notebooks/07_toy.ipynb", "out/07_toy/07_toy.ipynb"):
        notebook = nbformat.read(path, 4)
        notebook.metadata.language_info.version = "3.11.7"
        notebook.cells[1].outputs = []
        nbformat.write(notebook, path)
    assert "copy" not in now("run")
    output = now("run --out out", status=1)
    assert output.count(" is not ") == 1 and "07_toy.ipynb is not" in output
    Path(path).unlink()
    assert "copy" not in now("run --pdf --out out")


def test_its_sweep_is_taken_up(then):
    Path("cases.csv").write_text("name,hs\na,1\nb,2\n")
    then(line := "sweep 07 cases.csv --out out")
    before = snapshot("out")
    assert "2 done" in now(line)
    after = snapshot("out")
    # A case's ledger has the library's digest in its fingerprint.
    assert after.keys() == before.keys()
    assert {Path(n).suffix for n in before if before[n] != after[n]} == {".json"}
    assert "2 up to date" in now(line)
