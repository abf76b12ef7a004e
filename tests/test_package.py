"""The package as a whole: its wheel, its imports, and the committed files."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[1]


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_wheel_runs_a_study_in_an_empty_folder(tmp_path):
    python("-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)  # by way of the sdist
    site, empty = tmp_path / "site", tmp_path / "empty"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    empty.mkdir()
    script = "from coastrel.cli import commands as cli; print(cli.__file__); cli.main()"
    environment = os.environ | {"PYTHONPATH": str(site)}
    output = python("-c", script, "run", "02", "--out", "out", cwd=empty, env=environment)
    assert output.startswith(str(site))
    shipped = site / "coastrel/_shipped"
    assert [path.name for path in shipped.glob("figures/*/*")] == 5 * ["comparison.csv"]
    for folder in ("notebooks", "data", "docs"):
        wanted = [p for p in (ROOT / folder).rglob("*.*") if ".ipynb_checkpoints" not in p.parts]
        assert all((shipped / p.relative_to(ROOT)).exists() for p in wanted)
    made = {path.name for path in (empty / "out/02_runup_joint_distribution").iterdir()}
    assert made >= {"comparison.csv", *(f"fig{number:02d}.png" for number in range(1, 12))}


def test_import_is_light():
    loaded = python("-c", "import sys, coastrel; print(*sys.modules)").split()
    assert not {"matplotlib", "numba", "pandas", "coastrel.workbook"} & set(loaded)


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda p: p.stem)
def test_notebooks_are_committed_executed_and_clean(path):
    """nbval compares nothing in a cell that was never run."""
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not any(output.get("name") == "stderr" for cell in cells for output in cell.outputs)
    assert not re.search("injected-parameters|papermill", path.read_text(encoding="utf-8"))
