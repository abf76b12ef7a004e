import pandas as pd
import pytest

from coastrel.workbook.audit import OWN_CASE, Audit
from coastrel.workbook.comparison import differing_rows, tally

LISTED = """
[case]
hs = 4
file = ""
level = "None"

[[group]]
basis = "inferred"
tolerance = 0.1
note = "the best of two"
cause = "a misprint"
[group.printed]
"beta, slope 2" = 0.9
"beta, slope 3" = 1.9

[[group]]
basis = "published"
[group.printed]
"flatter is safer" = true
"scatter" = { at_most = 0.5 }

[[group]]
basis = "context"
tolerance = 0
[group.printed]
"a copy" = 1
"""
CASE = {"hs": 4.0, "file": "", "level": None, "seed": 7}
OURS = pd.DataFrame({"beta": [0.95, 1.5]}, [2, 3])


@pytest.fixture
def listing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("notebooks", "data/published/rock"):
        (tmp_path / folder).mkdir(parents=True)
    (path := tmp_path / "data/published/rock/comparison.toml").write_text(LISTED)
    return path


def rows_of(audit):
    audit.show()
    return audit.to_frame().set_index("item")


def test_rows_are_judged_by_the_file_and_counted_by_their_basis(listing):
    audit = Audit("rock", CASE)
    audit.supply(OURS, "{column}, slope {0}")
    audit.supply({"flatter is safer": True, "scatter": 0.6, "a copy": 2})
    rows = rows_of(audit)
    assert list(rows.status) == ["agrees", "differs", "agrees", "differs", "differs"]
    assert list(rows.note[:2]) == ["the best of two", "the best of two; a misprint"]
    assert list(differing_rows(rows).index) == ["beta, slope 3", "scatter"]
    assert tally(rows) == (
        "Rows that agree with the paper: 1; that differ: 1; inferred, and counted apart: 1 agree "
        "and 1 differ; context, and not counted: 1."
    )
    audit.supply({"scatter": 0.4})  # as when a cell is run again
    assert list(rows_of(audit).status[3:]) == ["agrees", "differs"]


def test_a_forgotten_number_cannot_flatter_the_count(listing):
    with pytest.warns(UserWarning, match="No value was supplied for 5"):
        rows = rows_of(Audit("rock", CASE))
    assert list(rows.status) == ["differs"] * 5
    assert rows.note.str.endswith("gave no answer").all()


def test_another_case_is_announced_and_keeps_its_path_to_itself(listing, capsys):
    audit = Audit("rock", CASE | {"file": "/home/me/mine.csv"})
    assert OWN_CASE in capsys.readouterr().out
    audit.supply(OURS, "{column}, slope {0}")
    audit.supply({"beta, slope 4": 2.5})
    assert list(rows_of(audit).note) == ["Not the paper's case: file = your own"] * 2


def test_a_wrong_label_or_study_is_refused(listing):
    with pytest.raises(ValueError, match="Did you mean 'scatter'"):
        Audit("rock", CASE).supply({"scater": 1})
    with pytest.raises(ValueError, match="'scatter' got an array"):
        Audit("rock", CASE).supply({"scatter": [1]})
    with pytest.raises(ValueError, match=r"'file' in .case.. It is no parameter"):
        Audit("rock", {"hs": 1})
    with pytest.raises(ValueError, match="no file data/published/rocks/comparison"):
        Audit("rocks", {})


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("tolerance = 0.1", "", "its group a tolerance"),
        ("cause =", "casue =", "'casue' is no key"),
        ('basis = "context"', "", "'basis' is missing"),
        ('"a copy"', '"scatter"', "listed twice"),
        ("= 0.9", '= "0.9"', "needs a number"),
        ("at_most", "at_least", "needs a number"),
        (LISTED, "[group]\nbasis = 'assumed'", "double brackets"),
        ("= 0.9", "= 0,9", "line 13"),
    ],
)
def test_a_faulty_file_is_refused_by_name(listing, old, new, reason):
    listing.write_text(LISTED.replace(old, new))
    with pytest.raises(ValueError, match=f"comparison.toml cannot be read .*{reason}"):
        Audit("rock", CASE)
