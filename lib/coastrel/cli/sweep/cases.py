"""The rows of a cases file as checked values of a notebook's parameters."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.parameters import Parameter, assign, parameters_of
from coastrel.cli.sweep.names import folded, folder_for
from coastrel.io.tables import read_cells

_LIKE_A_NUMBER = re.compile(r"[+\-−]?[\d.,]+(e[+-]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Case:
    """One row: what the notebook is given, what the table shows, and the files that it names."""

    name: str
    folder: str
    values: dict[str, Any]
    shown: dict[str, Any]
    files: dict[str, tuple[str, Path]]  # by parameter: its text, and the file that this names


def read_sweep(notebook: Path, path: Path, given: Iterable[tuple[str, str]]) -> list[Case]:
    """The cases in the file at `path`. An empty cell takes the `given` value, else the default."""
    known = parameters_of(notebook)
    if not known:
        raise WorkbookError(
            f"{notebook.name} has no parameters to sweep. Put its inputs in one cell, as in "
            'hs = 5.0, and give that cell the tag "parameters".'
        )
    earlier = parameters_of(notebook, "injected-parameters")
    common = {name: p.default for name, p in earlier.items()} | assign([notebook], given)[notebook]
    defaults = {name: p.default for name, p in known.items()} | common
    labels = {n: p.source if p.default is None else p.default for n, p in known.items()} | common
    numeric = [name for name, p in known.items() if type(p.default) in (int, float, type(None))]
    try:
        cells = read_cells(path, {name: p.unit for name, p in known.items()}, numeric)
    except (ValueError, FileNotFoundError) as error:
        raise WorkbookError(str(error)) from None
    columns = [name for name in cells.columns if name in known]
    shown = [name for name in dict.fromkeys([*columns, *common]) if name != "name"]
    here, beside = Path.cwd(), path.absolute().parent
    common_files = _files(defaults, [here, beside, notebook.parent])
    cases, lines = [], dict[str, tuple[object, str]]()
    for number, (line, row) in enumerate(cells.iterrows(), 1):
        where = f"{path.name}, line {line}"
        own = {name: _value(where, known[name], row[name]) for name in columns if row[name]}
        name = " ".join(row.get("name", "").split()) or f"case-{number}"
        folder = folder_for(name)
        for key in {folded(name), folded(folder)}:
            if key in lines:
                first, other = lines[key]
                raise WorkbookError(
                    f"{where}, column name: {name!r} and {other!r} on line {first} would share "
                    "one folder. Rename one; letter case does not tell them apart."
                )
            lines[key] = line, name
        files = {key: file for key, file in common_files.items() if key not in own}
        files |= _files(own, [beside, here])
        inputs = {key: own.get(key, labels[key]) for key in shown}
        cases.append(Case(name, folder, common | own, inputs, files))
    if not cases:
        raise WorkbookError(f"{path.name} has a header but no rows. Add one row for each case.")
    return cases


def _value(where: str, parameter: Parameter, cell: str) -> Any:
    where = f"{where}, column {parameter.name}"
    if parameter.default is None and "," in cell and _LIKE_A_NUMBER.fullmatch(cell):
        raise WorkbookError(
            f"{where}: {cell!r} may be a number or a list. Write a number with a decimal point, "
            "or a list in brackets."
        )
    try:
        return parameter.parse(cell)
    except WorkbookError as error:
        raise WorkbookError(f"{where}: {error}") from None


def _files(values: Mapping[str, Any], folders: list[Path]) -> dict[str, tuple[str, Path]]:
    """The values that name a file in one of `folders`, of which the first has precedence."""
    found = {}
    for name, text in values.items():
        if isinstance(text, str) and text and name != "name":
            paths = (folder / os.path.expanduser(text) for folder in folders)
            # Path.is_file would raise an error for a text that is too long to be a path.
            if path := next(filter(os.path.isfile, paths), None):
                found[name] = text, path
    return found
