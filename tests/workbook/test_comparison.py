import numpy as np
import pandas as pd
import pytest

from coastrel.workbook.comparison import Comparison, tally
from coastrel.workbook.output import FOLDER_VARIABLE, save_table
from coastrel.workbook.text import show_table


def test_status_note_and_count(tmp_path):
    table = Comparison({"hs": 5}, {"hs": 5.0})
    table.add("on the edge", 1.717, 1.714, 0.003, "published", cause="unused")
    table.add("beyond it", 1.717, 1.7139, 0.003, "assumed")
    table.add("no answer", 1, np.nan, 9, "assumed")
    table.add("tuned", 1, 1, 0, "fitted")
    table.write(tmp_path / "c.csv")
    saved = pd.read_csv(tmp_path / "c.csv").fillna({"note": ""})
    assert ",".join(saved) == "item,published,computed,tolerance,basis,status,note"
    assert list(saved.status) == ["agrees", "differs", "differs", "agrees"]
    assert list(saved.note) == ["", "cause unknown", "the computation gave no answer", ""]
    assert (
        tally(saved)
        == "Rows that agree with the paper: 1; that differ: 2; fitted, and not counted: 1."
    )


def test_bounds_and_claims_can_fail():
    table = Comparison()
    table.add_bound("under", 1, 0.9, "published")
    table.add_bound("over", 1, 1.1, "published")
    table.add_claim("true", np.True_, "published")
    table.add_claim("false", np.False_, "published")
    assert [row.status for row in table.rows] == ["agrees", "differs"] * 2


def test_a_changed_input_is_said_in_every_row():
    table = Comparison({"hs": 6, "tz": 10, "level": None}, {"hs": 5, "tz": 10})
    table.add("beta", 1, 2, 0.1, "published", cause="a misprint")
    assert table.rows[0].note == "Not the paper's case: hs = 6"
    assert "no longer describes the paper's case" in tally(table.to_frame())


def test_text_stays_text(tmp_path, monkeypatch):
    table = Comparison()
    table.add("=1+1", -1, -1, 0, "published", note="<script>")
    table.write(tmp_path / "c.csv")
    assert "\n'=1+1,-1,-1," in (tmp_path / "c.csv").read_text()
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    save_table(pd.DataFrame({"beta": [-1.5], "pf": 3.512e-7}, ["@mole"]), "cases")
    assert (tmp_path / "extra_cases.csv").read_text() == "name,beta,pf\n'@mole,-1.5,3.51e-07\n"
    shown = []
    monkeypatch.setattr("coastrel.workbook.text.display", lambda data, raw: shown.append(data))
    show_table(table.to_frame(), "<script>")
    assert shown[0]["text/html"].count("&lt;script&gt;") == 2


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("b", 1, 1, 0.1, "fited"), "Did you mean 'fitted'"),
        (("b", 1, 1, -0.1, "fitted"), "tolerance of 'b'"),
        (("a", 1, 1, 0.1, "fitted"), "twice"),
    ],
)
def test_bad_rows(row, message):
    table = Comparison()
    table.add("a", 1, 1, 0.1, "published")
    with pytest.raises(ValueError, match=message):
        table.add(*row)
