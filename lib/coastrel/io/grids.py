"""Reading a user's own grid of depths for the mild-slope model."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from coastrel.io.sheets import numerals
from coastrel.io.sheets.cells import Block, Layout, read_blocks
from coastrel.io.sheets.header import COMPLETE
from coastrel.io.sheets.notes import Notes, listed
from coastrel.io.sheets.source import unpacked
from coastrel.io.sheets.units import factor, split_unit
from coastrel.waves.mild_slope.grid import checked_grid

_NETCDF_MARKS = (b"CDF", b"\x89HDF")
_REQUIRED = ("x", "y", "depth")
_UNITS = {"x": "m", "y": "m", "depth": "m", "reflection": "-"}


def read_grid(path: str | Path) -> xr.Dataset:
    """The grid in a netCDF file, or in a table with one row for each cell, in any order.

    x, y        m east and north, evenly spaced with square cells
    depth       m below still water; zero or less on land and structures
    reflection  of land cells, from 0 to 1. It may be blank in water. Without it all land absorbs.
    """
    path = Path(path)
    if not path.is_file():
        raise FileNotFoundError(
            f"There is no file {str(path)!r}. Give the path of a netCDF or CSV grid."
        )
    with path.open("rb") as file:
        start = file.read(4)
    with Notes(path) as notes:
        data = _netcdf(path) if start.startswith(_NETCDF_MARKS) else _table(path, notes)
        grid = checked_grid(data)
        others = [name for name, v in data.data_vars.items() if name != "depth" and v.ndim == 2]
        if others and "reflection" not in others:
            sentence = f"It has no reflection, so all land absorbs; {listed(others)} is not used"
            notes.add(f"{sentence}. Rename it if it is the reflection coefficient.", doubt=True)
    return grid


def _netcdf(path: Path) -> xr.Dataset:
    try:
        grid = xr.load_dataset(path, decode_times=False)
    except (OSError, ValueError, IndexError, TypeError) as error:
        raise ValueError(f"It cannot be read as netCDF ({error}). Write it again.") from None
    names = {name: str(name).lower() for name in grid.variables}
    wanted = {*_REQUIRED, "reflection"} - set(grid.variables)
    grid = grid.rename({name: lower for name, lower in names.items() if lower in wanted}).squeeze()
    for name in _REQUIRED:
        units = str(grid[name].attrs.get("units", "m")) if name in grid else "m"
        if units.strip().lower() not in ("", "m", "metre", "metres", "meter", "meters"):
            raise ValueError(f"Its {name} is in {units!r}, but it must be in metres. Convert it.")
    return grid


def _table(path: Path, notes: Notes) -> xr.Dataset:
    layout = Layout(_score, _columns, _UNITS, named_rows=True)
    table = pd.concat(
        [_numbers(block, notes) for block in read_blocks(unpacked(path), layout, notes)]
    )
    if (twice := table.duplicated(["x", "y"])).any():
        x, y = table[twice].iloc[0][["x", "y"]]
        raise ValueError(
            f"Line {twice.idxmax()} repeats the cell at x = {x:.10g}, y = {y:.10g}. Keep one."
        )
    columns, rows = table["x"].nunique(), table["y"].nunique()
    if len(table) < columns * rows:
        x = table.groupby("x").size().idxmin()
        y = min(set(table["y"]) - set(table.loc[table["x"] == x, "y"]))
        raise ValueError(
            f"It has {len(table):,} rows, but its {columns:,} values of x and {rows:,} of y make "
            f"{columns * rows:,} cells; x = {x:.10g}, y = {y:.10g} is one that is missing. List "
            "land too, with a depth of zero, and interpolate scattered soundings to a grid first."
        )
    return table.set_index(["y", "x"]).to_xarray()


def _names(header: list[str]) -> list[str]:
    """Each label in lower case, without its unit if that makes it one of ours."""
    labels = [label.lower() for label in header]
    bare = [split_unit(label)[0] for label in labels]
    return [
        name if name in _UNITS and name not in labels else label
        for name, label in zip(bare, labels, strict=True)
    ]


def _score(row: list[str]) -> int:
    found = len(set(_REQUIRED) & set(_names(row)))
    return COMPLETE if found == len(_REQUIRED) else found


def _columns(header: list[str]) -> dict[str, int]:
    names = _names(header)
    columns = {name: place for place, name in enumerate(names) if name}
    if _score(header) != COMPLETE or len(columns) < sum(map(bool, names)):
        raise ValueError(
            f"It has the columns {listed(filter(None, names))}, but it must have x, y, depth and "
            "perhaps reflection, each once."
        )
    return columns


def _numbers(block: Block, notes: Notes) -> pd.DataFrame:
    table = block.cells.loc[:, (block.cells != "").any() | block.cells.columns.isin(_REQUIRED)]
    numeric = [name for name in _UNITS if name in table]
    if block.delimiter == ",":  # there a comma in a number has been quoted, and may be either
        _refuse_thousands(table[numeric])
    elif block.delimiter:
        table = table.assign(**_without_thousands(table[numeric], notes))
    for name in numeric:
        cells, unit = table[name], split_unit(block.labels[name])[1] or block.units[name]
        if (scale := factor(unit, _UNITS[name])) is None:
            wanted = "a share from 0 to 1" if name == "reflection" else "in m, cm or ft"
            raise ValueError(f"Its {name} is in {unit!r}, but it must be {wanted}. Convert it.")
        values = numerals.to_floats(cells)
        bad = cells[np.isnan(values)]
        if len(bad := bad[~numerals.is_missing(bad)] if name == "reflection" else bad):
            shown = repr(bad.iloc[0]) if bad.iloc[0] else "missing"
            raise ValueError(
                f"On line {bad.index[0]} {name} is {shown}, but it must be a plain number, such "
                "as 12.5. Land has a depth of zero."
            )
        table = table.assign(**{name: numerals.converted(values, scale)})
    return table


def _without_thousands(table: pd.DataFrame, notes: Notes) -> dict[str, pd.Series]:
    """The columns in which 1.200 is 1200. Three decimals are ordinary, so that takes evidence."""
    distinct = {str(name): cells.unique() for name, cells in table.items()}
    every = np.concatenate(list(distinct.values()))
    if any("." in numerals.decimal_marks([cell]) for cell in every if "." in cell):
        return {}
    commas, mended = any(numerals.decimal_marks([cell]) for cell in every if "," in cell), {}
    for name, cells in distinct.items():
        if cell := next(filter(numerals.point_two_ways, cells), None):
            where = f"On line {(table[name] == cell).idxmax()} {name} is {cell!r}"
            if commas:
                mended[name] = table[name].map(numerals.ungrouped)
                sentence = f"{where}; such points were read as thousands"
                notes.add(f"{sentence}, since other numbers have decimal commas.", doubt=True)
            elif any(len(other) == 3 and other.isdigit() for other in cells):  # 950, then 1.000
                notes.add(
                    f"{where} among whole hundreds, and was read as a decimal. If its point marks "
                    f"thousands, write {numerals.ungrouped(cell)}.",
                    doubt=True,
                )
    return mended


def _refuse_thousands(table: pd.DataFrame) -> None:
    for name, cells in table.items():
        for cell in cells.unique():
            if "," in cell and numerals.two_ways(cell):
                raise ValueError(
                    f"On line {(cells == cell).idxmax()} {name} is {cell!r}, whose comma may mark "
                    "thousands or decimals. Write it with a decimal point and no separator."
                )
