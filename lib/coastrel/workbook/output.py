"""Where and how a notebook writes its files.

The runner names the folder in an environment variable. Without it (in JupyterLab, or under nbval)
a notebook only displays its results, so that trying things out never overwrites saved ones.
"""

import csv
import hashlib
import math
import os
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import pandas as pd

from coastrel.checks import suggestion

if TYPE_CHECKING:
    import xarray as xr

    from coastrel.waves.spectral import Hindcast

FOLDER_VARIABLE = "COASTREL_OUTPUT"
PDF_VARIABLE = "COASTREL_PDF"
TERMINAL_VARIABLE = "COASTREL_TERMINAL"
COMPARISON_FILE = "comparison.csv"
HEADLINE_FILE = "extra_headline.csv"
RANKED_BY = "ranked by"  # the row of that file that names the result which orders a sweep
RESULT_NAME = re.compile(r"fig\d\d\.(png|pdf)|extra_\w+\.(png|pdf|csv|nc)|comparison\.csv")
PRINT_COPY = "print_copy"  # in a shown figure's metadata: the fingerprint of its saved file


def output_folder() -> Path | None:
    """The folder for this run's files, or None if they are not to be saved."""
    folder = os.environ.get(FOLDER_VARIABLE)
    return Path(folder) if folder else None


def digest(content: bytes) -> str:
    """SHA-256, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def digest_of_lines(content: bytes) -> str:
    """As `digest`, whichever line ends git gave the file."""
    return digest(content.replace(b"\r\n", b"\n"))


def fingerprint(content: bytes) -> str:
    """A few characters that tell one file's content from another's."""
    return digest(content)[:12]


def wants_pdf() -> bool:
    """Whether figures are to be saved as PDF besides PNG."""
    return bool(os.environ.get(PDF_VARIABLE))


@cache
def progress() -> TextIO | bool | None:
    """The `progress` for a long model run. Under the runner the bar goes to the runner's terminal,
    and so stays out of the saved notebook."""
    if terminal := os.environ.get(TERMINAL_VARIABLE):
        return open(terminal, "w", encoding="utf-8")
    return False if output_folder() else None


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write the columns. Text that a spreadsheet would run as a formula gets a ' first."""
    with path.open("w", encoding="utf-8", newline="") as file:
        rows: list[Any] = [frame.columns, *frame.itertuples(index=False)]
        csv.writer(file, lineterminator="\n").writerows(map(_cell, row) for row in rows)


def save_table(frame: pd.DataFrame, name: str) -> None:
    """Save `frame` as extra_<name>.csv, with its index as the column "name", if the runner asks."""
    if folder := output_folder():
        table = frame.map(_rounded).rename_axis("name").reset_index()
        write_csv(table, folder / f"extra_{name}.csv")


def save_headline(results: Mapping[str, Any], rank_by: str = "") -> None:
    """Save the few numbers or words that `coastrel sweep` gathers, as the columns name, value.
    With `rank_by`, the sweep lists its cases from the highest value of that result down."""
    if rank_by:
        if rank_by not in results:
            raise ValueError(f"rank_by is {rank_by!r}. {suggestion(rank_by, results)}")
        results = {**results, RANKED_BY: rank_by}
    if folder := output_folder():
        values = [v if isinstance(v, str) else float(f"{v:.6g}") for v in results.values()]
        rows = pd.DataFrame({"name": list(results), "value": pd.array(values, object)})
        write_csv(rows, folder / HEADLINE_FILE)


def save_dataset(data: "xr.Dataset", name: str) -> None:
    """Save `data` as extra_<name>.nc, if the runner asks."""
    if folder := output_folder():
        data.to_netcdf(folder / f"extra_{name}.nc")


def save_hindcast(name: str, run: "Hindcast", harbour: "xr.Dataset | None", fields: bool) -> None:
    """Save the site's hourly waves as a table and, with `fields`, every data set as netCDF."""
    columns = ["hs", "tp", "tm", "direction", "wind_east", "wind_north"]
    series = run.site[columns].to_dataframe()[columns].astype(float).round(1)
    series.loc[series["hs"] < 0.2, ["tp", "tm", "direction"]] = math.nan  # a calm has none
    times = pd.DatetimeIndex(series.index).strftime("%Y-%m-%dT%H:%MZ")
    save_table(series.set_axis(times), f"{name}_site")
    parts = vars(run) | {"nest": None if run.nest is run.maps else run.nest, "harbour": harbour}
    for part, data in parts.items():
        if fields and data is not None:
            save_dataset(data, f"{name}_{part}")


def _rounded(value: Any) -> Any:
    """To four decimals, but a small probability keeps three digits and never becomes 0."""
    if not isinstance(value, float):
        return value
    return float(f"{value:.3g}") if abs(value) < 0.01 else round(value, 4)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if math.isnan(value) else f"{value:.10g}"
