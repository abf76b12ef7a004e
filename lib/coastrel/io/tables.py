"""Reading a user's table of cases: one row a case, with a name and columns of numbers."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from coastrel.checks import suggestion
from coastrel.io.sheets import numerals
from coastrel.io.sheets.cells import REMARKS, Block, Layout, read_blocks
from coastrel.io.sheets.header import COMPLETE
from coastrel.io.sheets.notes import Notes, listed
from coastrel.io.sheets.source import unpacked
from coastrel.io.sheets.table_values import normalised
from coastrel.io.sheets.units import key, split_unit

Check = Callable[[str, Any], Any]
_SUMMARY = re.compile(r"(?i)\W*(totals?|sum|mean|average|평균)\b")


def read_cases(
    path: str | Path,
    required: Mapping[str, Check],
    optional: Mapping[str, Check] | None = None,
    text: Collection[str] = (),
    *,
    units: Mapping[str, str] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """The table at `path`, indexed by its `name` column, or else by line number.

    `required` and `optional` map each column of numbers to its check from `coastrel.checks`;
    an optional cell that is left out is NaN. `text` names optional columns of words.
    `units` gives the unit in which a column is wanted, such as "m", or "kN/m or kN" for a force
    on one metre. A header's own unit is converted to it, and refused where `units` gives none.
    """
    checks = {**required, **(optional or {})}
    known = {name: (units or {}).get(name, "") for name in ("name", *checks, *text)}

    def choose(header: list[str]) -> dict[str, int]:
        columns = _columns(header, known)
        if missing := [name for name in required if name not in columns]:
            raise ValueError(
                f"It has no column {', '.join(missing)}. It has {listed(header)}; "
                f"it needs {', '.join(required)}."
            )
        _report_unused(header, columns, known, notes)
        return columns

    with Notes(path) as notes:
        layout = Layout(lambda row: _score(row, known, required), choose, checks, named_rows=True)
        blocks = read_blocks(unpacked(path), layout, notes, encoding, sheet)
        table = normalised(blocks, known, checks, notes, strict=False)
        cases: dict[str, dict[str, Any]] = {}
        for line, given in table.to_dict("index").items():
            name = given.get("name") or f"line {line}"
            _refuse_summary(line, name, "mean", "average")
            if name in cases:
                raise ValueError(f"line {line}: the name {name!r} is used twice. Change one.")
            cases[name] = {column: given.get(column, "") for column in text}
            for column, check in checks.items():
                where, cell = f"line {line}: {column}", given.get(column, "")
                if cell and column not in required and cell.lower() in numerals.MISSING_WORDS:
                    notes.add(f"On {where} is {cell!r}, which was read as empty.", doubt=True)
                    cell = ""
                if (cell or column in required) and numerals.plain(cell) is None:
                    raise ValueError(
                        f"{where} is {repr(cell) if cell else 'empty'}, but it must be a plain "
                        "number, such as 1234.5."
                    )
                cases[name][column] = float(check(where, float(cell))) if cell else np.nan
    return pd.DataFrame.from_dict(cases, orient="index")


def read_cells(
    path: str | Path, units: Mapping[str, str], numeric: Collection[str]
) -> pd.DataFrame:
    """The table at `path` as text, indexed by line number, with "" for an empty cell.

    `units` maps each column that may appear, besides `name`, to its unit or to "". In the
    `numeric` columns a number gets a decimal point and that unit; any other cell is left alone.
    """
    known = {"name": "", **units}

    def choose(header: list[str]) -> dict[str, int]:
        columns = _columns(header, known)
        others = [place for place in range(len(header)) if place not in columns.values()]
        for label in filter(None, (header[place] for place in others)):
            if key(name := split_unit(label)[0]) in map(key, columns):
                raise ValueError(f"It has the column {name} twice. Keep one.")
            if not REMARKS.search(label):
                raise ValueError(
                    f"It has an unknown column {label!r}. {suggestion(name, known)} A column of "
                    "your own may stay if it is headed Remarks or Notes."
                )
        return columns | {f"#{place + 1}": place for place in others}

    with Notes(path) as notes:
        layout = Layout(lambda row: _score(row, known, ()), choose, numeric, named_rows=True)
        blocks = read_blocks(unpacked(path), layout, notes)
        for block in blocks:
            _drop_others(block, notes)
        return normalised(blocks, known, numeric, notes, strict=True)


def _matches(header: list[str], known: Iterable[str]) -> list[tuple[str, int]]:
    """Our name and the position of each known column. A bare name outranks one with a unit."""
    exact, names = set(known), {key(name): name for name in known}
    bare = [
        (label if label in exact else names[key(label)], place)
        for place, label in enumerate(header)
        if key(label) in names
    ]
    taken, places = {name for name, _ in bare}, {place for _, place in bare}
    rest = [(names.get(key(split_unit(label)[0])), place) for place, label in enumerate(header)]
    rest = [(name, place) for name, place in rest if name not in taken and place not in places]
    return sorted(bare + [(name, place) for name, place in rest if name], key=lambda pair: pair[1])


def _score(row: list[str], known: Iterable[str], required: Collection[str]) -> int:
    names = {name for name, _ in _matches(row, known)}
    return COMPLETE if len(required) > 1 and names >= set(required) else len(names)


def _columns(header: list[str], known: Iterable[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for name, place in _matches(header, known):
        if columns.setdefault(name, place) != place:
            raise ValueError(f"It has the column {name} twice. Keep one.")
    return columns


def _report_unused(
    header: list[str], columns: Mapping[str, int], known: Iterable[str], notes: Notes
) -> None:
    absent = {key(name): name for name in known if name not in columns}
    for place, label in enumerate(header):
        if label and place not in columns.values():
            if near := get_close_matches(key(re.split(r"[(\[]", label)[0]), absent, 1, 0.75):
                raise ValueError(
                    f"It has an unknown column {label!r}. Did you mean {absent[near[0]]!r}? "
                    "If not, remove the column."
                )
            notes.add(f"The column {label!r} is not used.", doubt=True)


def _drop_others(block: Block, notes: Notes) -> None:
    """Drop the remarks, the columns with no header, and the rows that hold nothing else."""
    for line, row in block.cells.to_dict("index").items():
        # With no name, "total" may be a parameter's value; a spreadsheet's label has a capital.
        words = [row["name"]] if row.get("name") else [c for c in row.values() if not c.islower()]
        for cell in words:
            _refuse_summary(line, cell)
        if line == block.cells.index[-1] and any(map(_SUMMARY.match, words)):
            notes.add(f"Line {line} is run as a case. If it sums up the others, remove it.", True)
    for name in [name for name in block.labels if name.startswith("#")]:
        if (filled := block.cells.pop(name) != "").any():
            if not block.labels[name]:
                raise ValueError(
                    f"line {filled.idxmax()} has a value in column {name[1:]}, which has no "
                    "header. Name the column, or remove it."
                )
            notes.add(f"The column {block.labels[name]!r} is not used.", doubt=True)
    block.cells = block.cells[(block.cells != "").any(axis=1)].copy()


def _refuse_summary(line: object, cell: str, *more: str) -> None:
    word = re.sub(r"^\W*(grand|sub)|\(.*|\W", "", key(cell))
    if word in ("total", "totals", "sum", "합계", "총계", "소계", "계", *more):
        raise ValueError(f"line {line} is a {cell!r} row, not a case. Remove it, or rename it.")
