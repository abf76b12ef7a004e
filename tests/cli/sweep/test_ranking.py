from types import SimpleNamespace

import pytest

from coastrel.cli.sweep.results import Result, gather, unpack
from coastrel.workbook.output import FOLDER_VARIABLE, HEADLINE_FILE, save_headline


def test_ranked_cases_run_from_the_highest_value_down(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    results = {"broken": Result("failed", error="Oh.")}
    for name, risk in {"low": 9, "odd": "no answer", "high": 10.5, "also low": 9}.items():
        save_headline({"risk": risk}, rank_by="risk")
        files = {HEADLINE_FILE: (tmp_path / HEADLINE_FILE).read_bytes()}
        results[name], _ = unpack({"files": files, "warnings": []})
    table = gather([SimpleNamespace(name=n, folder=n, shown={}) for n in results], results)
    assert list(table) == ["name", "rank", "status", "risk", "warnings", "error"]
    assert list(table["name"]) == ["odd", "high", "low", "also low", "broken"]
    assert list(table["rank"].fillna(0)) == [0, 1, 2, 2, 0]
    with pytest.raises(ValueError, match="Did you mean 'risk'"):
        save_headline({"risk": 1}, rank_by="Risks")
