from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from coastrel.cli.commands import main
from coastrel.io.shipped import shipped_root
from coastrel.workbook import exercises
from coastrel.workbook.exercises import Key, Mistake, check_answer, find_key, judge

KEY = Key(2.5, 0.1, "the height in metres", "Look up.", (Mistake(4.0, "", "You doubled it."),))
OWN = '[1]\nanswer = 7\ntolerance = 0\nasked = "a <b>number"\nhint = "Count."\n'


@pytest.mark.parametrize("answer", [2.5, 2.4, 2.6, np.float32(2.5), [2.5], pd.Series([2.45])])
def test_right_answers(answer):
    assert judge(KEY, answer)[0] == "right"


@pytest.mark.parametrize(
    ("answer", "reply"),
    [
        (2.61, "close, but too high. Hint: Look up."),
        (1, "is too low. Hint: Look up."),
        (4.05, "You doubled it."),
        (-2.5, "wrong sign"),
        (0.025, "factor of 100. Give the height in metres."),
        (2500, "factor of 1,000"),
        (np.nan, "gave no answer"),
        ((2, 5), "2 numbers"),
        ("2.5", "a str, not a number"),
        (print, "not a number"),
    ],
)
def test_wrong_answers_get_a_hint_and_never_the_value(answer, reply):
    status, words = judge(KEY, answer)
    assert status == "wrong" and reply in words
    assert " 2.5" not in words


def test_no_answer_yet():
    assert judge(KEY, ...)[0] == "waiting"


@pytest.fixture
def own_keys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("notebooks", "data/published", "data/exercises"):
        Path(folder).mkdir(parents=True)
    return Path("data/exercises/00.toml")


def test_a_workbooks_own_keys_come_before_the_packages_and_stay_text(own_keys, monkeypatch):
    own_keys.write_text(OWN)
    shown = []
    monkeypatch.setattr(exercises, "display", lambda bundle, raw: shown.append(bundle))
    check_answer("0.1", ...)
    check_answer("0.1", 7)
    assert "a &lt;b&gt;number" in shown[0]["text/html"]
    assert shown[1]["text/plain"] == "✓ Exercise 0.1. 7 is right."
    assert find_key("0.2").asked == "the safety factor"


@pytest.mark.parametrize(
    ("text", "exercise", "message"),
    [
        (OWN, 0.1, 'text such as "2.1"'),
        (OWN, "0.4", "has no key.*Did you mean '0.4"),
        (OWN.replace("hint", "tip"), "0.1", "00.toml cannot be read.*tip"),
        (OWN.replace("7", "nan"), "0.1", r"answer of \[1\] is nan"),
        (OWN.replace("= 0", "= -1"), "0.1", "zero or greater"),
        (OWN.replace("Count.", r"\beta"), "0.1", "not LaTeX"),
        (OWN.replace("[1]", '["0.1"]'), "0.1", "leave out the notebook's number"),
        ("answer: 7", "0.1", "cannot be read"),
    ],
)
def test_bad_keys(own_keys, text, exercise, message):
    own_keys.write_text(text)
    with pytest.raises(ValueError, match=message):
        check_answer(exercise, 1)


def init(*arguments):
    result = CliRunner().invoke(main, ["init", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0
    return result.output


def test_a_students_copy_lacks_the_solutions_and_nothing_else(tmp_path, monkeypatch):
    assert "Warning" not in init(tmp_path, "--student")
    for path in (shipped_root() / "notebooks").glob("[0-4]*.ipynb"):
        whole, copy = nbformat.read(path, 4), nbformat.read(tmp_path / "notebooks" / path.name, 4)
        nbformat.validate(copy)
        removed = [cell for cell in whole.cells if cell not in copy.cells]
        assert len(removed) >= 4 and all("Worked solution" in cell.source for cell in removed)
        assert "Worked solution" not in nbformat.writes(copy)
    assert not list(tmp_path.rglob("exercises/*.toml"))
    monkeypatch.chdir(tmp_path)
    assert judge(find_key("0.2"), 2.13)[0] == "right"


def test_a_students_copy_over_a_lecturers_changes_nothing_and_says_so(tmp_path):
    init(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert "hold solutions (00.toml, 00_start_here.ipynb" in init(tmp_path, "--student")
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


@pytest.mark.parametrize(
    ("exercise", "then"), [("1.1", 1.2106), ("3.4a", 2.311), ("3.4b", 1.095), ("3.5", 1.131)]
)
def test_a_students_copy_of_the_first_release_keeps_its_right_answers(exercise, then):
    status, words = judge(find_key(exercise), then)
    assert status == "right" and "earlier edition" in words
