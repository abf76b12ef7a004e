"""What a sweep reads, redoes and keeps. A stand-in for the kernel makes these tests quick."""

import csv
import json
import re
from pathlib import Path

import nbformat
import pytest
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from coastrel.cli.commands import main
from coastrel.cli.parameters import Parameter
from coastrel.cli.sweep.names import folder_for, is_plain

PARAMETERS = """\
height = 2.0  # wave height, m
count = 10
waves = ""
level = None
fast = False
"""
LEDGER = ".coastrel-sweep.json"


class Kernel:
    """Notes the jobs, and replies with `reply` if that is set."""

    def __init__(self):
        self.jobs, self.reply = [], None

    def __call__(self, job, unwanted):
        self.jobs.append(job)
        height = job.values.get("height", 2.0)
        files = {job.notebook: job.source, "fig01.png": b"%g" % height}
        files["extra_headline.csv"] = b"name,value\ntwice,%g\n" % (2 * height)
        return self.reply or {"files": files, "warnings": []}


def write_notebook(*cells, name="toy.ipynb"):
    first = new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]})
    nbformat.write(new_notebook(cells=[first, *cells]), name)


@pytest.fixture(autouse=True)
def kernel(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    write_notebook()
    monkeypatch.setattr("coastrel.cli.sweep.local.run_job", kernel := Kernel())
    monkeypatch.setattr("coastrel.cli.sweep.job.library_digest", lambda: "the same")
    return kernel


def sweep(cases=None, *more, file="cases.csv", out="out", notebook="toy.ipynb"):
    if cases:
        Path(file).write_text(cases, encoding="utf-8")
    arguments = ["sweep", notebook, file, "--out", out, "--jobs", "1", *more]
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def column(name, out="out"):
    with open(f"{out}/sweep.csv", encoding="utf-8", newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


def snapshot(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("cases", "words"),
    [
        ("name,hieght\na,1\n", ["hieght", "'height'"]),
        ("name,height\na,1\nb,tall\n", ["line 3", "height", "'tall'"]),
        ("name,height\na,nan\n", ["line 2", "height"]),
        ("name,fast\na,maybe\n", ["line 2, column fast", "true or false"]),
        ("name;level\na;None\nb;1,5,2\n", ["line 3, column level", "decimal point"]),
        ("name,height\nNorth,1\nnorth,2\n", ["line 3", "line 2", "one folder"]),
        (f"name,height\na/b,1\n{folder_for('a/b')},2\n", ["line 3", "one folder"]),
        ("name,height\n", ["no rows"]),
        (None, ["cases.csv"]),
        ("name,height\na,1\nb,2\nTotal,3\n", ["line 4", "'Total' row"]),
        ("name;height\na;1\n**Grand total:**;1\n", ["line 3", "not a case"]),
        ("비고,height\n,1\n합 계,1\n", ["line 3", "not a case"]),
        ("waves,height\na,1\nTotal,1\n", ["line 3", "not a case"]),
        (",height\n,1\nTOTAL (1 case),1\n", ["line 3", "not a case"]),
    ],
)
def test_bad_cases_are_refused_before_anything_runs(kernel, cases, words):
    result = sweep(cases)
    assert result.exit_code == 1
    assert all(word in result.output for word in words), result.output
    assert not kernel.jobs
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("cases", "warning"),
    [
        ("```csv\nname,height\na,1\nb,2\n```\n", ""),
        ("Here they are:\n\n~~~\nname;height\na;1\nb;2\n~~~\nall,3\nBye!", "closing"),
        ("```\nname,height\na,1\n```\n```\nname,height\nb,2\n```", ""),
        ("| name | height |\n|:---|---:|\n| a | 1 |\n| b | 2 |\n", ""),
        ("name  height\n----  ------\na  1\nb  2\n", ""),
        ('name,Remarks,height\na,"north, old",1\nb,,2\n', "'Remarks' is not used"),
        ("name,height,Remarks\na,1,Total\n,,see the report\nb,2,\n", "'Remarks' is not used"),
        ("name,height,Notes (mine),비고\na,1,see 2019,\nb,2,,신규\n", "'비고' is not used"),
    ],
)
def test_what_surrounds_the_cases_is_no_case(cases, warning):
    result = sweep(cases)
    assert result.exit_code == 0, result.output
    assert (column("name"), column("twice")) == (["a", "b"], ["2", "4"])
    assert warning in result.output and ("Warning" in result.output) == bool(warning)


def test_a_row_that_only_may_be_a_summary_is_run():
    for name in ("Average", "mean", "Total of all sites"):
        assert "Line 3 is run as a case" in sweep(f"name,height\na,1\n{name},2\n").output
    assert "Warning" not in sweep("waves\npartial\ntotal\n", out="other").output
    assert column("status", "other") == ["done", "done"]


def test_a_column_like_no_parameter_gets_no_guess():
    output = sweep("name,Owner\na,1\n").output
    assert "Did you mean" not in output and "Valid names: name, height" in output


def test_a_cell_beats_p_which_beats_the_default(kernel):
    cases = "height;level;fast\n1,5;0,25;yes\n;;no\n"
    assert sweep(cases, "-p", "height", "3", "-p", "count", "123456789012").exit_code == 0
    assert [job.values for job in kernel.jobs] == [
        {"height": 1.5, "count": 123456789012, "level": 0.25, "fast": True},
        {"height": 3.0, "count": 123456789012, "fast": False},
    ]
    assert Path("out/sweep.csv").read_text().splitlines() == [
        "name,status,height,level,fast,count,twice,warnings,error",
        "case-1,done,1.5,0.25,true,123456789012,3,,",
        "case-2,done,3,None,false,123456789012,6,,",
    ]


@pytest.mark.parametrize(
    ("comment", "unit"),
    [
        ("significant wave height, m (in Eq. 2a, the mean of its extremes)", "m"),
        ("of the piles as built, mm; rows 1 to 7 have 2 mm more", "mm"),
        ("of the pile heads, m above the datum", "m"),
        ("period (s)", "s"),
        ("rise of the cost, % for each mm of wall", "%/mm"),
        ("x, y, x, y (m) along the armour", "m"),
        ("number of waves, m of them breaking", ""),
        ("of the grid, minutes of arc", "minutes of arc"),
        ("height (h) of the wall", ""),
        ("of a storm; None takes the highest, m", "m"),
        ("a ratio; see the depth, m", ""),
    ],
)
def test_only_an_unmistakable_unit_is_taken(comment, unit):
    assert Parameter("x", 1.0, "1.0", comment).unit == unit


def test_any_name_gets_a_folder_of_its_own_inside(tmp_path):
    names = ["../up", str(tmp_path / "root"), "..", "a\\b", "Hs<5", "Hs>5", "NUL", "sweep.csv"]
    names += [".coastrel-sweep", "=1+1", "@x", "-1.5", "dot.", "항" * 200, "화순항 1"]
    assert sweep("name,count\n" + "".join(f"{name},1\n" for name in names)).exit_code == 0
    assert all(is_plain(folder_for(name)) for name in names)
    assert len(list(Path("out").glob("*/fig01.png"))) == len(names)
    assert len(list(tmp_path.rglob("fig01.png"))) == len(names)
    assert Path("out/화순항 1").is_dir()
    assert column("name")[9:12] == ["'=1+1", "'@x", "-1.5"]


def test_only_what_changed_is_redone(kernel, monkeypatch):
    def redone(cases=None):
        kernel.jobs.clear()
        assert sweep(cases).exit_code == 0
        return [job.values["height"] for job in kernel.jobs]

    Path("buoy.csv").write_text("calm")
    assert redone("name,height,waves\na,1,buoy.csv\nb,2,\n") == [1, 2]
    before = snapshot()
    assert redone() == []
    assert snapshot() == before
    assert redone("name,height,waves\nb,3,\na,1.0,buoy.csv\n") == [3]
    assert column("twice") == ["6", "2"]
    Path("buoy.csv").write_text("wild")
    assert redone() == [1]
    Path("out/b/fig01.png").unlink()
    Path("out/sweep.csv").unlink()
    assert redone() == [3]
    write_notebook(new_markdown_cell("Only words."))
    assert redone() == []
    write_notebook(new_code_cell("1 + 1"))
    assert redone() == [3, 1]
    for folder in ("notebooks", "data/published"):
        Path(folder).mkdir(parents=True)
    Path("data/published/mine.csv").write_text("mine")
    assert redone() == [3, 1]
    monkeypatch.setattr("coastrel.cli.sweep.job.library_digest", lambda: "newer")
    assert redone() == [3, 1]
    assert "left as they are: a" in sweep("name,height\nb,3\n").output
    assert Path("out/a/fig01.png").exists()


def test_files_are_found_beside_the_cases_and_then_here(kernel):
    Path("study").mkdir()
    for name in ("study/both.csv", "both.csv", "here.csv"):
        Path(name).write_text(name)
    texts = ["both.csv", "here.csv", Path("here.csv").resolve(), "../both.csv", "no file" * 99]
    cases = "count,waves\n" + "".join(f"1,{text}\n" for text in texts)
    assert sweep(cases, file="study/cases.csv").exit_code == 0
    found = [job.files.get(job.values["waves"]) for job in kernel.jobs]
    assert found == [b"study/both.csv", b"here.csv", b"here.csv", b"both.csv", None]
    assert not any(".." in n or Path(n).is_absolute() for job in kernel.jobs for n in job.files)


def test_only_changed_data_travels(kernel):
    CliRunner().invoke(main, ["init", "."])
    Path("data/published/runup/table5.csv").write_text("edited")
    sweep("height\n1\n")
    assert kernel.jobs[0].files == {"data/published/runup/table5.csv": b"edited"}


def test_a_failed_rerun_keeps_the_earlier_results_and_marks_them(kernel):
    sweep("name,height\na,1\n")
    before = snapshot("out/a")
    kernel.reply = {"error": "=too\r\nsteep"}
    assert sweep("name,height\na,9\n").exit_code == 1
    assert Path("out/sweep.csv").read_text().splitlines()[1] == "a,failed,9,,'=too steep"
    assert before.items() < snapshot("out/a").items()
    assert Path("out/a/OUT_OF_DATE.txt").exists()
    assert "1 to run" in sweep().output
    assert "0 to run" in sweep("name,height\na,1\n").output
    assert snapshot("out/a") == before


@pytest.mark.parametrize("moves", range(1, 6))
def test_a_stop_while_results_are_moved_in_leaves_no_mixture_as_current(monkeypatch, moves):
    sweep("name,height\na,1\n")
    before, replace, seen = snapshot("out/a"), Path.replace, []

    def interrupted(source, target):
        if target.parent.name == "a" and len(seen.append(target) or seen) == moves + 1:
            raise KeyboardInterrupt
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", interrupted)
        assert "Interrupted" in sweep("name,height\na,9\n").output
    assert sweep("name,height\na,1\n").exit_code == 0
    assert snapshot("out/a") == before


def test_the_users_files_are_safe(kernel):
    assert sweep("name,height\na,1\nb,1\n", out=".").exit_code == 0
    Path("c").mkdir()
    mine = ["a/fig01.png", "b/fig01.png", "c/fig01.png", "sweep.csv", "a/fig02.png"]
    for name in mine:
        Path(name).write_text("mine")
    Path("cases.csv").write_text("name,height\na,2\nb,1\nc,1\n")
    before, result = snapshot(), sweep(out=".")
    assert result.exit_code == 1 and snapshot() == before and len(kernel.jobs) == 2
    assert re.findall(r"(\S+) is not (\w+)", result.output) == [
        ("sweep.csv", "as"),
        ("a/fig01.png", "as"),
        ("c/fig01.png", "from"),
    ]
    for name in ("sweep.csv", "a/fig01.png", "c/fig01.png"):
        Path(name).unlink()
    assert sweep(out=".").exit_code == 0
    kernel.reply = {"files": {"fig02.png": b"theirs"}, "warnings": []}
    assert "a/fig02.png is not from a sweep" in sweep("name,height\na,3\n", out=".").output
    assert Path("a/fig02.png").read_text() == Path("b/fig01.png").read_text() == "mine"
    kernel.reply = {"files": {"toy.ipynb": b"bare"}, "warnings": []}
    assert "save_headline" in sweep(out=".").output
    assert {path.name for path in Path("a").iterdir()} == {LEDGER, "toy.ipynb", "fig02.png"}


def test_a_table_that_is_edited_during_the_sweep_stays_and_so_do_the_cases(kernel, monkeypatch):
    def editing(job, unwanted):
        Path("out/sweep.csv").write_text("sorted")
        return kernel(job, unwanted)

    monkeypatch.setattr("coastrel.cli.sweep.local.run_job", editing)
    monkeypatch.setattr("coastrel.cli.sweep.command._TABLE_INTERVAL", -1)
    assert "sweep.csv is not as an earlier sweep" in sweep("height\n1\n2\n").output
    assert Path("out/sweep.csv").rename("mine.csv").read_text() == "sorted"
    assert "2 up to date" in sweep().output


def test_an_edit_outlives_a_damaged_ledger():
    sweep("name,height\na,1\n")
    Path("out/a", LEDGER).write_text("")
    Path("out/a/fig01.png").write_text("annotated")
    assert "has a copy" in sweep().output
    assert Path("out/a/earlier-1/fig01.png").read_text() == "annotated"


def test_a_folder_that_would_be_harmed_is_refused(kernel):
    def refusal(*arguments, **options):
        result = sweep(*arguments, **options)
        assert result.exit_code == 1
        return result.output

    assert "an input of this sweep" in refusal("height\n1\n", file="sweep.csv", out=".")
    assert "not from a sweep" in refusal("height\n2\n", out=".")
    assert Path("sweep.csv").read_text() == "height\n1\n"
    assert "is a file" in refusal(out="cases.csv/out")
    Path("out").mkdir()
    Path("out/link").symlink_to(Path.cwd())
    assert "a file or a link" in refusal("name,height\nlink,1\n")
    assert not kernel.jobs
    Path("out/link").unlink()
    sweep("name,height\na,1\n")
    write_notebook(name="other.ipynb")
    assert "holds a sweep of toy.ipynb" in refusal(notebook="other.ipynb")
    assert "an input of this sweep" in refusal(notebook="out/a/toy.ipynb")
    assert "a case of another sweep" in refusal(out="out/a")
    assert sweep().exit_code == 0
    Path("out/a", LEDGER).write_text(json.dumps({"format": 2}))
    assert "format 2" in refusal()


@pytest.mark.parametrize(
    "ledger", ["", "[]", '{"format": 1, "files": {"../../cases.csv": []}, "notes": {}}']
)
def test_a_damaged_ledger_means_a_rerun(ledger):
    sweep("name,height\na,1\n")
    before = snapshot()
    Path("out/a", LEDGER).write_text(ledger)
    assert "1 to run" in sweep().output
    assert snapshot() == before


@pytest.mark.parametrize(
    "files",
    [
        {"../../escaped": b""},
        {"..\\escaped": b""},
        {LEDGER: b"{}"},
        {"fig.png": b"", "FIG.png": b""},
        {"fig.png": "text"},
        {"extra_headline.csv": b"no,table,here"},
        None,
    ],
)
def test_a_reply_is_not_trusted(kernel, files):
    kernel.reply = {"files": files, "warnings": []}
    assert sweep("name,height\na,1\n").exit_code == 1
    assert column("status") == ["failed"]
    assert not Path("out/a").exists()
    assert not Path("escaped").exists()


def test_the_readers_doubts_are_shown():
    result = sweep("name;height;level\na;1.234;0,5\n")
    assert "Warning: cases.csv:" in result.output
    assert column("height") == ["1234"]
