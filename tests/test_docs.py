"""The README and the docs: their code and commands run, and their tables are true."""

import os
import re
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from notebook_runs import COARSE

from coastrel.cli.commands import main
from coastrel.cli.notebooks import copy_workbook
from coastrel.io.ocean import ocean_file
from coastrel.io.waves import read_waves

ROOT = Path(__file__).parents[1]
PAGES = {
    p.stem: p.read_text("utf-8") for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
# These install or need other machines. .ci/run is the test of pip, and test_sweep.py of Dask.
# All of a site's storms take minutes, so test_storms.py runs those of a small coast.
# test_site_study.py makes the designs that need a file of water levels.
NOT_RUN = re.compile(
    r"^(source|conda|dask|pip|python -m pip) |--scheduler| storms |-p (catalogue|tide|levels) "
)
QUICKER = {  # nbval runs these notebooks in full
    "04": "".join(f" -p {name} {value}" for name, value in COARSE.items()),
    "02|runup": " -p samples 20000",
}
TRACK = """\
66666 2009  003 0010 2009 0 6               MAYSAK              20201201
20090200 002 5 295 1266  945     085
20090212 002 5 325 1277  950     085
20090300 002 5 380 1295  965     070
"""


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.S)


def pages_with(language):
    return [page for page in PAGES if lines_of(page, language) and page != "own-study"]


def lines_of(page, language="sh"):
    lines = [line.split("#")[0].strip() for line in "".join(blocks(page, language)).splitlines()]
    return [line for line in lines if not NOT_RUN.search(line)]


def run_commands(page, folder):
    """Run the page's shell lines in order. make only says what it would do."""
    script = "\n".join(lines_of(page))
    script = re.sub(r"(?m)^make ", 'make --dry-run -C "$1" ', script)
    for names, flags in QUICKER.items():
        script = re.sub(rf"(?m)^coastrel (run|sweep) ({names}) .*", rf"\g<0>{flags}", script)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    command = ["bash", "-exc", script, "bash", ROOT]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and "+ coastrel " in done.stderr, done.stderr
    return done.stdout + done.stderr


def write_a_coast():
    """Stand-ins for the files that waves.md reads."""
    axes = {"lat": np.arange(-30, 0.0), "lon": np.arange(-179.5, 180)}
    xr.DataArray(np.full((30, 360), -2000), axes, name="elevation").to_netcdf("gebco.nc")
    times = pd.date_range("2016-02-19", periods=9, freq="6h", name="time")
    fixes = {"sid": "A", "name": "WINSTON", "lat": -17, "lon": np.linspace(186, 176, 9)}
    fixes |= {"wmo_wind": 100, "wmo_pres": 930, "wmo_agency": "nadi"}
    pd.DataFrame(fixes, times).to_csv("ibtracs.csv", index_label="iso_time")
    pd.DataFrame({"hs": [2, 3, 4, 6, 8, 6, 4, 3, 2]}, times).resample("h").interpolate().to_csv(
        "buoy.csv"
    )


@pytest.mark.parametrize("page", pages_with("python"))
def test_the_python_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_a_coast()
    exec("\n".join(blocks(page, "python")), {})
    plt.close("all")


@pytest.mark.parametrize("page", pages_with("sh"))
def test_the_commands_run(page, tmp_path):
    read_waves(ocean_file("buoy_a_1996_2005.txt.gz")).to_csv(tmp_path / "buoy.csv")
    files = {
        "sites.csv": "name,waves\nNorth,buoy.csv\n",
        "mine.csv": blocks("commands", "csv")[1],
        "cases.csv": blocks("sweeps", "csv")[0],
        "table.csv": blocks("design", "csv")[0],
        "sections.csv": blocks("design", "csv")[1],
        "bst_all.txt": TRACK,
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    run_commands(page, tmp_path)
    for out in re.findall(r"--out (\w+)", " ".join(lines_of(page))):
        assert list(next(tmp_path.rglob(out)).rglob("*.png"))


def test_a_study_of_ones_own_runs_and_joins_the_book(tmp_path):
    copy_workbook(tmp_path)
    for path in tmp_path.glob("notebooks/[5-9]*"):  # a user's own, in this clone
        path.unlink()
    found = re.findall(r"```(python|markdown)\n(.*?)```", PAGES["own-study"], re.S)
    cells = [(new_code_cell if kind == "python" else new_markdown_cell)(t) for kind, t in found]
    cells[1].metadata.tags = ["parameters"]
    nbformat.write(new_notebook(cells=cells), tmp_path / "notebooks/50_rock.ipynb")
    (tmp_path / "data/published/rock").mkdir(exist_ok=True)
    (tmp_path / "data/published/rock/table1.csv").write_text(*blocks("own-study", "csv"))
    (tmp_path / "data/published/rock/comparison.toml").write_text(*blocks("own-study", "toml"))
    (tmp_path / "data/exercises/50.toml").write_text(*blocks("teaching", "toml"))
    output = run_commands("own-study", tmp_path)
    assert "agree with the paper: 1; that differ: 1" in output and "Warning" not in output
    book = tmp_path / "results/book"
    assert "does not follow from its inputs" in (book / "comparison.html").read_text("utf-8")
    assert "is right" in (book / "notebooks/50_rock.html").read_text("utf-8")
    assert "of the rock, m (from 0.5 to 3)" in (book / "docs/parameters.html").read_text("utf-8")


@pytest.mark.parametrize("name", main.commands)
def test_each_command_has_a_synopsis_with_its_options(name):
    synopses = re.findall(rf"(?m)^    coastrel {name} .*", "\n".join(PAGES.values()))
    options = {flag for option in main.commands[name].params for flag in option.opts}
    flags = {flag for flag in options if flag.startswith("-")} - {"-h", "--help"}
    assert set(re.findall(r"(?<!\w)--?[a-z]+", " ".join(synopses))) == flags


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("figures/[0-4]*/comparison.csv")), ids=lambda p: p.parent.name
)
def test_the_readme_counts_the_rows_as_they_are(path):
    def counts(*bases):
        status = table.status[table.basis.isin(bases)]
        return f"{sum(status == 'agrees')} / {sum(status == 'differs')}" if len(status) else "–"

    table, link = pd.read_csv(path), path.relative_to(ROOT).as_posix()
    row = f"[{counts('published', 'assumed')}]({link}) | {counts('inferred')} |"
    assert f"{row} {sum(table.basis.isin(['fitted', 'context']))} |" in PAGES["README"]


def test_the_readme_links_to_every_page_and_to_nothing_missing():
    links = set(re.findall(r"\]\(([^)#]+)", PAGES["README"]))
    assert all((ROOT / link).exists() for link in links if not link.startswith("https:"))
    assert links >= {f"docs/{page}.md" for page in PAGES if page != "README"}
