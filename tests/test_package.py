"""The package as a whole: its wheel, its imports, and the committed files."""

import os
import re
import subprocess
import sys
import tomllib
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
    script = "from coastrel import cli; print(cli.__file__); cli.main()"
    environment = os.environ | {"PYTHONPATH": str(site)}
    line = "run 02 -p samples 20000 --out out"
    output = python("-c", script, *line.split(), cwd=empty, env=environment)
    assert output.startswith(str(site))
    shipped = site / "coastrel/_shipped"
    tables = {path.relative_to(ROOT) for path in ROOT.glob("figures/*/comparison.csv")}
    assert tables and {p.relative_to(shipped) for p in shipped.glob("figures/*/*")} == tables
    for folder in ("notebooks", "data", "docs"):
        wanted = [p for p in (ROOT / folder).rglob("*.*") if ".ipynb_checkpoints" not in p.parts]
        assert all((shipped / p.relative_to(ROOT)).exists() for p in wanted)
    made = {path.name for path in (empty / "out/02_runup_joint_distribution").iterdir()}
    assert made >= {"comparison.csv", *(f"fig{number:02d}.png" for number in range(1, 12))}


def test_import_is_light():
    loaded = python("-c", "import sys, coastrel; coastrel.form; print(*sys.modules)").split()
    assert not {"matplotlib", "numba", "pandas", "coastrel.workbook"} & set(loaded)


@pytest.mark.parametrize(
    ("target", "heavy"),
    [
        *((target, set()) for target in ("figures", "lab", "book")),
        ("lint", {"mypy"}),
        ("quick", {"openturns", "pytest"}),
        ("test", {"openturns", "pytest", "playwright", "distributed"}),
    ],
)
def test_a_make_target_installs_only_the_tools_that_it_needs(target, heavy):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]

    def needs(text):
        """The text, and the requirements of the extras that it names."""
        extras = ",".join(re.findall(r"\[([a-z,]+)\]", text)).split(",")
        more = (project["optional-dependencies"][extra] for extra in extras if extra)
        return " ".join([text, *(needs(" ".join(names)) for names in more)])

    plan = subprocess.check_output(["make", "-nB", target], cwd=ROOT, text=True)
    installs = [line for line in plan.splitlines() if "pip install" in line]
    words = set(re.findall(r"\w+", needs(" ".join(installs + project["dependencies"]))))
    assert installs
    assert words & {"openturns", "playwright", "distributed", "pytest", "mypy"} == heavy


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda p: p.stem)
def test_notebooks_are_committed_executed_and_clean(path):
    """nbval compares nothing in a cell that was never run."""
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not any(output.get("name") == "stderr" for cell in cells for output in cell.outputs)
    assert not re.search("injected-parameters|papermill", path.read_text(encoding="utf-8"))
