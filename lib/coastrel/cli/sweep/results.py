"""A case's result, taken from a worker's reply without trusting it, and the table of them all."""

import csv
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.sweep.cases import Case
from coastrel.cli.sweep.names import STALE_FILE, folded, is_plain
from coastrel.workbook.output import HEADLINE_FILE, RANKED_BY

_NEGATIVE = re.compile(r"-(0|[1-9]\d*)(\.\d+)?(e[+-]\d+)?", re.ASCII)
_LONGEST_CELL = 4000  # characters; a spreadsheet breaks the row at 32,767


@dataclass(frozen=True)
class Result:
    """What the table says of a case, besides its inputs."""

    status: str = "pending"  # or "done" or "failed"
    headline: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    error: str = ""


def unpack(reply: object) -> tuple[Result, dict[str, bytes]]:
    """The result and the files of a case that ran well. For any other, its error is raised."""
    match reply:
        case {"error": str(error)}:
            raise WorkbookError(error)
        case {"files": dict(files), "warnings": list(warnings) | tuple(warnings)}:
            taken = {folded(STALE_FILE)}
            for name, content in files.items():
                if not is_plain(name) or folded(name) in taken or not isinstance(content, bytes):
                    raise WorkbookError(
                        f"The case returned {name!r}, which is not a plain file with a name of "
                        "its own, so nothing was saved. Have the notebook name it otherwise."
                    )
                taken.add(folded(name))
            headline = _headline(files[HEADLINE_FILE]) if HEADLINE_FILE in files else {}
            return Result("done", headline, [str(warning) for warning in warnings]), files
    raise WorkbookError("The worker's reply is not a result. Restart the workers, and run again.")


def _headline(content: bytes) -> dict[str, str]:
    try:
        header, *rows = filter(None, csv.reader(io.StringIO(content.decode(), newline="")))
        if header == ["name", "value"]:
            return {name: value for name, value in rows}
    except (ValueError, csv.Error):
        pass
    raise WorkbookError(
        f"{HEADLINE_FILE} is not a table of name and value. Write it with save_headline."
    )


def gather(cases: list[Case], results: Mapping[str, Result]) -> pd.DataFrame:
    """One row for each case, for `write_csv`. `results` is by the case's folder."""
    ordered = [results[case.folder] for case in cases]
    outputs = list(dict.fromkeys(name for result in ordered for name in result.headline))
    if ranked := RANKED_BY in outputs:
        outputs.remove(RANKED_BY)
    taken = {"name", "status", "warnings", "error", *["rank"] * ranked}
    header = [_distinct(name, "input", taken) for name in cases[0].shown]
    header += [_distinct(name, "result", taken) for name in outputs]
    rows = [
        [
            case.name,
            result.status,
            *case.shown.values(),
            *(result.headline.get(name, "") for name in outputs),
            " | ".join(result.warnings),
            result.error,
        ]
        for case, result in zip(cases, ordered, strict=True)
    ]
    cells = [[_cell(value) for value in row] for row in rows]
    columns = ["name", "status", *header, "warnings", "error"]
    table = pd.DataFrame(cells, columns=columns, dtype=object)
    return _ranked(table, ordered) if ranked else table


def _ranked(table: pd.DataFrame, results: list[Result]) -> pd.DataFrame:
    """From the highest value down. A case that is done but has no number needs a look, and so
    comes first with no rank; one that is not done comes last."""
    texts = [result.headline.get(result.headline.get(RANKED_BY, ""), "") for result in results]
    values = pd.to_numeric(pd.Series(texts), errors="coerce")
    table.insert(1, "rank", values.rank(ascending=False, method="min"))
    unranked = (table["status"] != "done") * (len(table) + 1)
    return table.loc[table["rank"].fillna(unranked).sort_values(kind="stable").index]


def _distinct(name: str, kind: str, taken: set[str]) -> str:
    name = " ".join(name.split())
    while name in taken:
        name = f"{name} ({kind})"
    taken.add(name)
    return name


def _cell(value: Any) -> str | float:
    """Text on one line; but a negative number as such, so that it is not taken for a formula."""
    if isinstance(value, float):
        return value
    text = str(value).lower() if isinstance(value, bool) else " ".join(str(value).split())
    if _NEGATIVE.fullmatch(text):
        return float(text)
    text = text.encode(errors="replace").decode()
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]} ..."
