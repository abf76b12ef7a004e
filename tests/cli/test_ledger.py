"""The rule that run, sweep and book share: nothing of the user's is replaced or removed."""

import json
import shutil
from pathlib import Path

import nbformat
import pytest
from command_line import coastrel, snapshot
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from coastrel.cli.ledger import Ledger
from coastrel.workbook.output import fingerprint

ROOT = Path(__file__).parents[2]
LEDGER = ".coastrel-run.json"
FOLDER = Path("full/t")
RUN = ("run", "t.ipynb", "--out", "full")


@pytest.fixture(autouse=True)
def runs(tmp_path, monkeypatch):
    """A quick stand-in for the kernel, which lists its runs. test_release.py uses a real one."""
    monkeypatch.chdir(tmp_path)
    cell = new_code_cell('hs = 2.0\nmore = ""', metadata={"tags": ["parameters"]})
    nbformat.write(new_notebook(cells=[cell]), "t.ipynb")
    runs = []

    def execute(path, parameters, environment, progress, started):
        runs.append(path)
        made, content = Path(environment["COASTREL_OUTPUT"]), b"%g" % parameters.get("hs", 2)
        names = ["fig01.png", "comparison.csv", parameters.get("more")]
        for name in filter(None, [*names, environment["COASTREL_PDF"] and "fig01.pdf"]):
            (made / name).parent.mkdir(exist_ok=True)
            (made / name).write_bytes(content)
        notebook, data = nbformat.read(path, 4), {"text/plain": "<fig01>"}
        metadata = {"print_copy": fingerprint(content)}
        notebook.cells[0].outputs = [
            nbformat.v4.new_output("display_data", data, metadata=metadata)
        ]
        notebook.cells[0].execution_count = 1
        notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
        return notebook

    monkeypatch.setattr("coastrel.cli.run.execute", execute)
    return runs


def refusal(runs, *arguments):
    """The message, of a command that must run nothing and change nothing."""
    before, count = snapshot(), len(runs)
    output = coastrel(*arguments, status=1)
    assert snapshot() == before and len(runs) == count
    return output


def annotate(path):
    notebook = nbformat.read(path, 4)
    notebook.cells.append(new_markdown_cell("My notes."))
    nbformat.write(notebook, path)


def test_the_users_own_files_are_all_named_before_anything_runs(runs):
    names = ["fig01.png", "extra_mine.csv", "comparison.csv", "t.ipynb"]
    FOLDER.mkdir(parents=True)
    for name in [*names, "notes.txt"]:
        shutil.copy("t.ipynb", FOLDER / name)
    shutil.copy("t.ipynb", "first.ipynb")
    output = refusal(runs, "run", "first.ipynb", *RUN[1:])
    assert all(f"{FOLDER / name} is not from a run" in output for name in names)
    assert "notes.txt" not in output
    for name in names:
        (FOLDER / name).unlink()
    coastrel(*RUN)


@pytest.mark.parametrize("name", ["fig01.png", "comparison.csv", "t.ipynb", "fig01.pdf"])
def test_an_edited_result_is_refused(runs, name):
    coastrel(*RUN, "--pdf")
    with (FOLDER / name).open("a") as file:
        file.write("\n")
    assert f"{FOLDER / name} is not as an earlier run left it" in refusal(runs, *RUN)


def test_files_beside_the_results_stay_and_our_leftovers_go(runs):
    coastrel(*RUN, "-p", "more", "tables/a.csv")
    mine = dict.fromkeys(["extra_mine.csv", "fig02.png", "fig01.pdf", "tables/b.csv"], b"mine")
    for name, content in mine.items():
        (FOLDER / name).write_bytes(content)
    coastrel(*RUN, "-p", "hs", "3")
    assert set(snapshot(FOLDER)) == {*mine, LEDGER, "t.ipynb", "fig01.png", "comparison.csv"}
    assert snapshot(FOLDER).items() >= (mine | {"fig01.png": b"3"}).items()
    assert "fig01.pdf is not from a run" in refusal(runs, *RUN, "--pdf")


def test_a_clash_that_only_the_run_reveals_changes_nothing():
    coastrel(*RUN)
    (FOLDER / "report.txt").write_text("mine")
    before = snapshot()
    assert "report.txt is not" in coastrel(*RUN, "-p", "hs=3", "-p", "more=report.txt", status=1)
    assert snapshot() == before


@pytest.mark.parametrize("put", [Path.mkdir, lambda path: path.symlink_to("nowhere")])
def test_a_folder_or_a_link_in_a_results_place_is_the_users(runs, put):
    coastrel(*RUN)
    (FOLDER / "fig01.png").unlink()
    put(FOLDER / "fig01.png")
    assert "fig01.png" in refusal(runs, *RUN)


def test_a_notebook_that_the_user_edited_runs_in_place_and_stays_theirs(runs):
    coastrel(*RUN)
    annotate(executed := FOLDER / "t.ipynb")
    for _ in range(2):
        coastrel("run", str(executed), "--out", "full")
    assert "My notes." in executed.read_text()
    assert "t.ipynb is not from a run" in refusal(runs, *RUN)


@pytest.mark.parametrize("moves", range(5))
def test_a_run_that_is_stopped_while_it_moves_its_results_in_can_be_run_again(monkeypatch, moves):
    coastrel(*RUN)
    before, replace, seen = snapshot(), Path.replace, []

    def interrupted(source, target):
        if len(seen) == moves:
            raise KeyboardInterrupt
        seen.append(replace(source, target))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", interrupted)
        coastrel(*RUN, "-p", "hs", "3", status=1)
    coastrel(*RUN)
    assert snapshot() == before


@pytest.mark.parametrize("lose", [Path.unlink, lambda path: path.write_text("<<<<<<< HEAD")])
def test_without_its_ledger_a_folder_is_taken_up_and_nothing_is_lost(lose):
    coastrel(*RUN)
    before = snapshot()
    lose(FOLDER / LEDGER)
    assert "copy" not in coastrel(*RUN)
    assert snapshot() == before
    lose(FOLDER / LEDGER)
    annotate(FOLDER / "t.ipynb")
    for name in ("comparison.csv", "extra_mine.csv"):
        (FOLDER / name).write_text("mine")
    assert f"{FOLDER / 'earlier-1'} has a copy" in coastrel(*RUN, "-p", "hs", "3")
    after = snapshot(FOLDER)
    assert after["earlier-1/comparison.csv"] == after["extra_mine.csv"] == b"mine"
    assert b"My notes." in after["earlier-1/t.ipynb"] and after["comparison.csv"] == b"3"


@pytest.mark.parametrize("kernel", [{"pygments_lexer": "ipython3", "version": "3.11.7"}, {}])
def test_a_notebook_that_jupyter_or_colab_ran_does_not_make_a_folder_ours(runs, kernel):
    coastrel(*RUN)
    (FOLDER / LEDGER).unlink()
    notebook = nbformat.read(FOLDER / "t.ipynb", 4)
    notebook.metadata.language_info = {"name": "python"} | kernel
    nbformat.write(notebook, FOLDER / "t.ipynb")
    output = refusal(runs, *RUN)
    assert "t.ipynb is not" in output and "comparison.csv is not" in output


def test_a_sweeps_case_is_no_runs_folder(runs):
    coastrel(*RUN)
    (FOLDER / LEDGER).rename(FOLDER / ".coastrel-sweep.json")
    assert "t.ipynb is not from a run" in refusal(runs, *RUN)


def test_a_new_copys_executed_notebooks_do_not_vouch_for_the_users_table(runs):
    coastrel("init", ".")
    (folder := Path("figures/02_runup_joint_distribution")).mkdir(parents=True)
    (folder / "comparison.csv").write_text("mine")
    assert "comparison.csv is not from a run" in refusal(runs, "run", "02")


def test_the_line_ends_of_a_clone_on_windows_are_no_edit():
    coastrel(*RUN)
    for path in FOLDER.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert "copy" not in coastrel(*RUN, "-p", "hs=3")


def test_a_workbooks_figures_follow_the_same_rule_and_its_notebooks_may_be_edited(runs):
    for folder in ("notebooks", "data/published"):
        Path(folder).mkdir(parents=True)
    notebook = Path("t.ipynb").rename("notebooks/50_t.ipynb")
    coastrel("run")
    annotate(notebook)
    coastrel("run")
    Path("figures/50_t/fig01.png").write_text("annotated")
    assert "fig01.png is not as an earlier run" in refusal(runs, "run")
    Path("figures/50_t", LEDGER).unlink()
    assert "fig01.png is not as an earlier run" in refusal(runs, "run")


def test_a_ledger_cannot_remove_a_file_outside_its_folder():
    coastrel(*RUN)
    Path("mine.txt").write_text("2")
    (FOLDER / "link").symlink_to(Path.cwd())
    for name in ("link/mine.txt", "../../mine.txt", str(Path("mine.txt").resolve())):
        stored = json.loads((FOLDER / LEDGER).read_text())
        stored["files"][name] = stored["files"]["fig01.png"]
        (FOLDER / LEDGER).write_text(json.dumps(stored))
        coastrel(*RUN)
        assert Path("mine.txt").exists()


@pytest.mark.parametrize("folder", sorted(ROOT.glob("figures/[0-4]*")), ids=lambda p: p.name)
def test_the_committed_ledgers_are_those_of_the_committed_figures(folder):
    """Or `make figures` would refuse in a fresh clone."""
    ledger = Ledger(folder / LEDGER)
    assert {path.name for path in folder.glob("fig*.png")} <= set(ledger.files)
    assert ledger.files and all(map(ledger.holds, ledger.files))
