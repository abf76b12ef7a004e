"""Best tracks with no header of columns: JMA's text, and ATCF."""

import re

import numpy as np
import pandas as pd

from coastrel.io.sheets import dates, numerals
from coastrel.io.sheets.notes import Notes, listed, on_lines
from coastrel.io.tracks.archive import (
    Archive,
    check_times,
    numbers,
    with_ten_minute_radii,
)
from coastrel.waves.typhoon import ONE_MINUTE
from coastrel.waves.typhoon.rings import RINGS, SIDES, jma_ring

JMA_HEADER = re.compile(r"(?m)^ *66666 +\d{4} +\d+")
ATCF_LINE = re.compile(r"(?mi)^ *[A-Z]{2} *[,;\t] *\d+ *[,;\t] *\d{10} *[,;\t]")

_JMA = ["date", "mark", "grade", "lat", "lon", "pressure", "wind"]
_JMA += ["r50_long", "r50_short", "r30_long", "r30_short"]
_ATCF = ["basin", "number", "date", "minute", "tech", "tau", "lat", "lon", "wind", "pressure"]
_ATCF += ["type", "knots", "code", *SIDES, "outer_pressure", "outer_radius", "rmw"]
_ATCF_NAME = 27


def jma(text: str, notes: Notes) -> Archive:
    """RSMC Tokyo's: a header line for each storm, then a line for each fix."""
    rows, storm, skipped = {}, [], []
    for line, content in enumerate(text.split("\n"), 1):
        cells = content.replace("#", " ").split()  # which marks a landfall in Japan
        if JMA_HEADER.match(content):
            name = " ".join(cell for cell in cells[2:] if not cell.isdigit())
            storm = [cells[1], name, cells[2]]
        elif cells and (not storm or content.startswith("#")):
            skipped.append(line)
        elif cells:
            if len(cells) not in (6, 7, 11) or cells[1] != "002":
                raise ValueError(
                    f"line {line} is {content.strip()[:80]!r}, but a fix of JMA's begins like "
                    "'19101200 002 5 321 1374 945', and has 6, 7 or 11 cells. Correct the line."
                )
            rows[line] = [*storm, *cells, *[""] * (len(_JMA) - len(cells))]
    return Archive(_table(rows, ["storm", "name", "count", *_JMA], skipped, notes), _jma_fixes, 10)


def _jma_fixes(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    if len(rows) < (count := int(rows["count"].iloc[0])):
        notes.add(f"Its header counts {count} fixes, but only {len(rows)} follow.", doubt=True)
    values = numbers(rows, _JMA[3:])
    values[["lat", "lon"]] /= 10
    for knots in RINGS:
        direction, longest = divmod(values[f"r{knots}_long"], 10_000)  # its digit leads the radius
        values = values.assign(**jma_ring(knots, direction, longest, values[f"r{knots}_short"]))
    return values.assign(time=rows["time"])


def atcf(text: str, notes: Notes) -> Archive:
    """A "b-deck" of the US centres: a line for each time and each wind radius."""
    rows, skipped = {}, []
    for line, content in enumerate(text.upper().split("\n"), 1):
        cells = [cell.strip() for cell in re.split("[,;\t]", content)] + [""] * _ATCF_NAME
        if ATCF_LINE.match(content):
            rows[line] = [*cells[: len(_ATCF)], cells[_ATCF_NAME]]
        elif any(cells) and (not rows or content.startswith("#")):
            skipped.append(line)
        elif any(cells):
            raise ValueError(
                f"line {line} is {content.strip()[:80]!r}, but a line of ATCF begins like "
                "'AL, 09, 2008090106,'. Correct the line."
            )
    table = _table(rows, [*_ATCF, "name"], skipped, notes)
    if not (best := table["tech"] == "BEST").any():
        raise ValueError(
            f"It has no best track, only {listed(table['tech'].unique(), 5)}. Take the storm's "
            "b-deck, whose file name begins with b."
        )
    if not best.all():
        notes.add(f"What is not the best track was skipped ({on_lines(table.index[~best])}).")
    table = table[best].copy()
    table["time"] += 60 * numbers(table, ["minute"])["minute"].fillna(0)
    table = table.sort_values("time", kind="stable")
    code = table["basin"] + table["number"].str.zfill(2)
    # A number comes again each year, and a storm may outlive the year that it began in.
    run = (table.groupby(code)["time"].diff() > 60 * 86400).groupby(code).cumsum()
    start = pd.to_datetime(table.groupby([code, run])["time"].transform("min"), unit="s")
    season = start.dt.year + ((table["basin"] == "SH") & (start.dt.month > 6))
    return Archive(table.assign(storm=code + season.astype(str)), _atcf_fixes)


def _atcf_fixes(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    values = numbers(rows, ["wind", "pressure", "knots", "rmw", *SIDES]).assign(time=rows["time"])
    for name, sides in ("lat", "NS"), ("lon", "EW"):
        parts = rows[name].str.extract(rf"^(\d+)([{sides}])$")
        if (bad := parts[0].isna()).any():
            raise ValueError(
                f"line {bad.idxmax()}: {name} is {rows[name][bad].iloc[0]!r}, but it must be "
                f"tenths of a degree and {sides[0]} or {sides[1]}, such as 172{sides[0]}."
            )
        values[name] = parts[0].astype(float) / np.where(parts[1] == sides[0], 10, -10)
    sides_given = values[SIDES].where(values[SIDES] >= 0)
    radius = sides_given.mean(axis=1).where(rows["code"] != "AAA", sides_given["ne"])
    radius = radius.where(~rows["code"].str.endswith("S"), sides_given[SIDES[:2]].mean(axis=1))
    threshold = values["knots"].replace({35: 34, 65: 64})  # as older files round them
    by_quadrant = sides_given.where(rows["code"] == "NEQ")
    by_quadrant = by_quadrant.mask(rows["code"] == "AAA", radius, axis=0)
    radii = by_quadrant.add_prefix("_").assign(**{"": radius})
    for knots in (34, 50, 64):
        own = radii.where(threshold == knots).groupby(rows["time"]).transform("max")
        values = values.join(own.add_prefix(f"usa_r{knots}"))
    values["rmw"] = values["rmw"].groupby(rows["time"]).transform("max")
    notes.add(f"The 1-minute winds were multiplied by {ONE_MINUTE} to give 10-minute winds.")
    values["wind"] *= ONE_MINUTE
    return with_ten_minute_radii(values, notes)


def _table(
    rows: dict[int, list[str]], columns: list[str], skipped: list[int], notes: Notes
) -> pd.DataFrame:
    """The rows, with the time of their `date`, which is [yy]yymmddhh."""
    if not rows:
        raise ValueError("It has a header but no fixes. Take the whole file.")
    if skipped:
        notes.add(f"Titles and comments were skipped ({on_lines(skipped)}).")
    table = pd.DataFrame(list(rows.values()), list(rows), columns, dtype=object)
    day, hour = np.divmod(numerals.to_floats(table["date"]), 100)
    days = dates.days(day // 10_000, day // 100 % 100, day % 100)
    table["time"] = 86400 * days + dates.clock(hour, 0.0, 0.0)
    check_times(table, "date", "year, month, day and hour in one number")
    return table
