"""Reading a user's table of cases: one row a case, with a name and columns of numbers."""

import codecs
import csv
import io
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

Check = Callable[[str, Any], Any]

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)


def read_cases(
    path: str | Path,
    required: Mapping[str, Check],
    optional: Mapping[str, Check] | None = None,
    text: Collection[str] = (),
) -> pd.DataFrame:
    """The CSV or TSV file at `path`, indexed by its `name` column, or else by line number.

    `required` and `optional` map each column of numbers to its check from `coastrel.checks`;
    an optional cell that is left out is NaN. `text` names optional columns of words.
    """
    path, checks = Path(path), {**required, **(optional or {})}
    rows, decimal_comma = _rows(path)
    known = {_key(name): name for name in ("name", *checks, *text)}
    # The header is the row that names most columns, so a title may stand above it.
    top = max(rows, key=lambda line: sum(_key(cell) in known for cell in rows[line]))
    columns = _columns(path, rows[top], known, required)
    cases: dict[str, dict[str, Any]] = {}
    for line, cells in rows.items():
        if line <= top:
            continue
        if any(cells[len(columns) :]):
            raise ValueError(
                f"{path.name}, line {line} has more cells than the header. Quote any name with a "
                "comma in it, and write numbers with a decimal point and no thousands separator."
            )
        given = dict(zip(columns, cells, strict=False))
        name = given.get("name") or f"line {line}"
        if _key(name) in ("total", "totals", "sum", "mean", "average"):
            raise ValueError(f"{path.name}, line {line} is a {name!r} row, not a case. Remove it.")
        if name in cases:
            raise ValueError(
                f"{path.name}, line {line}: the name {name!r} is used twice. Change one."
            )
        cases[name] = {column: given.get(column, "") for column in text}
        for column, check in checks.items():
            where, cell = f"{path.name}, line {line}: {column}", given.get(column, "")
            if cell or column in required:
                cases[name][column] = float(check(where, _number(where, cell, decimal_comma)))
            else:
                cases[name][column] = np.nan
    if not cases:
        raise ValueError(f"{path.name} has a header but no rows. Add one row for each case.")
    return pd.DataFrame.from_dict(cases, orient="index")


def encoding_of(start: bytes) -> str:
    """Of a text file that begins with these bytes: UTF-16 if it is so marked, else UTF-8."""
    return "utf-16" if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"


def _key(header: str) -> str:
    return re.sub(r"[\s_-]", "", header).lower()


def _rows(path: Path) -> tuple[dict[int, list[str]], bool]:
    """The rows that are not blank, by line number, and whether a comma may be a decimal mark."""
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {str(path)!r}. Give the path of a CSV file.")
    raw = path.read_bytes()
    try:
        content = raw.decode(encoding_of(raw))
    except UnicodeDecodeError:
        raise ValueError(f'{path.name} is not UTF-8 text. Save it as "CSV UTF-8".') from None
    # The widest line without a decimal comma in it decides: that is the header.
    lines = [re.sub(r'"[^"]*"|\d,\d', "", line) for line in content.splitlines()] or [""]
    delimiter = max("\t;,", key=lambda mark: max(line.count(mark) for line in lines))
    reader = csv.reader(
        io.StringIO(content, newline=""), delimiter=delimiter, skipinitialspace=True
    )
    rows = {}
    try:
        for row in reader:
            if "".join(row).strip():
                rows[reader.line_num] = [cell.strip() for cell in row]
    except csv.Error as error:
        raise ValueError(f"{path.name}, line {reader.line_num} is not CSV: {error}.") from None
    if not rows:
        raise ValueError(f"{path.name} is empty. Add a header and one row for each case.")
    return rows, delimiter != ","


def _columns(
    path: Path, header: list[str], known: Mapping[str, str], required: Collection[str]
) -> list[str]:
    """Our name for each cell of the header; "" for a column that is not used."""
    columns = [known.get(_key(cell), "") for cell in header]
    if missing := [name for name in required if name not in columns]:
        raise ValueError(
            f"{path.name} has no column {', '.join(missing)}. It has {', '.join(header)}; "
            f"it needs {', '.join(required)}, with no units in the header."
        )
    absent = [key for key, name in known.items() if name not in columns]
    for cell, column in zip(header, columns, strict=True):
        if column and columns.count(column) > 1:
            raise ValueError(f"{path.name} has the column {column} twice. Keep one.")
        if cell and not column:
            if near := get_close_matches(_key(re.split(r"[(\[]", cell)[0]), absent, 1, 0.75):
                raise ValueError(
                    f"{path.name} has an unknown column {cell!r}. Did you mean "
                    f"{known[near[0]]!r}? If not, remove the column."
                )
            warnings.warn(f"{path.name}: the column {cell!r} is not used.", stacklevel=3)
    return columns


def _number(where: str, cell: str, decimal_comma: bool) -> float:
    if decimal_comma and re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell):
        raise ValueError(
            f"{where} is {cell!r}, whose comma may mark thousands or decimals. Write it with a "
            "decimal point and no thousands separator."
        )
    plain = (cell.replace(",", ".") if decimal_comma else cell).replace("−", "-")
    if not _NUMBER.fullmatch(plain):
        shown = repr(cell) if cell else "empty"
        raise ValueError(f"{where} is {shown}, but it must be a plain number, such as 1234.5.")
    return float(plain)
