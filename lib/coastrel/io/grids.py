"""Reading a user's own grid of depths for the mild-slope model."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from coastrel.io.tables import encoding_of
from coastrel.waves.mild_slope.grid import checked_grid

_NETCDF_MARKS = (b"CDF", b"\x89HDF")
_REQUIRED = ("x", "y", "depth")


def read_grid(path: str | Path) -> xr.Dataset:
    """The grid in a netCDF file, or in a CSV file with one row for each cell, in any order.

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
    try:
        data = _netcdf(path) if start.startswith(_NETCDF_MARKS) else _csv(path, encoding_of(start))
        grid = checked_grid(data)
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None
    others = [str(name) for name, v in data.data_vars.items() if name != "depth" and v.ndim == 2]
    if others and "reflection" not in others:
        warnings.warn(
            f"{path.name} has no reflection, so all land absorbs; {', '.join(others)} is not "
            "used. Rename it if it is the reflection coefficient.",
            stacklevel=2,
        )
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


def _csv(path: Path, encoding: str) -> xr.Dataset:
    try:
        with path.open(encoding=encoding) as file:
            mark = max(",;\t", key=file.readline().count)
        text = pd.read_csv(
            path, sep=mark, header=None, dtype=str, encoding=encoding, skip_blank_lines=False
        )
    except UnicodeError:
        raise ValueError('It is neither netCDF nor UTF-8 text. Save it as "CSV UTF-8".') from None
    except (pd.errors.EmptyDataError, pd.errors.ParserError) as error:
        raise ValueError(
            f"It is not a table ({str(error).strip()}). Give it the header x,y,depth on its first "
            "line, and one row for each cell."
        ) from None
    text = text.apply(lambda cells: cells.str.strip()).replace("", None)
    text = text.dropna(how="all").dropna(how="all", axis=1)
    header = [str(name).lower() for name in text.iloc[0]] if len(text) else []
    if not set(_REQUIRED) <= set(header) or len(set(header)) < len(header):
        raise ValueError(
            f"It has the columns {', '.join(header)}, but it must have x, y, depth and perhaps "
            "reflection, each once, with no units in the header."
        )
    text = text.set_axis(header, axis=1).set_axis(text.index + 1).iloc[1:]
    if text.empty:
        raise ValueError("It has a header but no rows. Add one row for each cell.")
    numeric = [name for name in (*_REQUIRED, "reflection") if name in header]
    table = text.assign(**{name: _numbers(text[name], mark != ",") for name in numeric})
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


def _numbers(cells: pd.Series, decimal_comma: bool) -> pd.Series:
    plain = cells.fillna("").astype(str)
    values = pd.to_numeric(plain.str.replace(",", ".") if decimal_comma else plain, errors="coerce")
    bad = ~np.isfinite(values) & ((plain != "") | (cells.name != "reflection"))
    if bad.any():
        line = bad.idxmax()
        raise ValueError(
            f"On line {line} {cells.name} is {repr(plain[line]) if plain[line] else 'missing'}, "
            "but it must be a plain number, such as 12.5. Land has a depth of zero."
        )
    return values.astype(float)
