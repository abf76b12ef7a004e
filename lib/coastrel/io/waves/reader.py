"""Reading a record of waves: a buoy's, a hindcast's, or a spreadsheet of one's own."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from coastrel.io.sheets import times
from coastrel.io.sheets.cells import Block, Layout, read_blocks
from coastrel.io.sheets.notes import Notes, listed, on_lines
from coastrel.io.sheets.source import unpacked
from coastrel.io.waves.columns import Choice, Wanted
from coastrel.io.waves.names import PERIODS, from_ndbc, kind
from coastrel.io.waves.times import utc_seconds
from coastrel.io.waves.values import Column, Missing, directions, heights, periods

_VALUES = ("hs", "period", "direction")


def read_waves(
    path: str | Path,
    *,
    height: str | None = None,
    period: Choice = None,
    direction: Choice = None,
    time: str | Sequence[str] | None = None,
    dayfirst: bool | None = None,
    unit: str | None = None,
    timezone: str | float | dt.tzinfo | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    station: str | int | None = None,
) -> pd.DataFrame:
    """A wave record from text, gzip or xlsx: NDBC's, KMA's, or any table of times and heights.

    The result has one row for each time with a height, in order, indexed by UTC without a zone.
    Its columns are hs (m) and, where the file has them, period (s) and direction (degrees).
    `attrs["notes"]` says all that was dropped, converted or assumed; whatever of that could
    change a result is also in one warning. `attrs["period"]` is the kind of period: "peak",
    "significant", "mean" or "unspecified".

    The arguments are needed only where the file leaves a doubt; the error then names the one.

    height, period, direction   a column's label; False leaves the period or direction out
    time       a column; or a date and a time of day; or year, month, day, hour and so on
    dayfirst   whether 01/02/2020 is the first of February
    unit       of the heights: "m", "cm", "mm", "ft"
    timezone   of times that state none: "Asia/Seoul", "+09:00"
    missing    further words or numbers that stand for no value
    encoding   of the text: "cp949"
    sheet      of a workbook, by name or by position from 0
    station    the one to read, of several in the file
    """
    if dayfirst not in (None, True, False):
        raise ValueError(f"dayfirst is {dayfirst!r}, but it must be True or False.")
    zone = None if timezone in (None, "") else times.zone_of(timezone)
    wanted, codes = Wanted(height, period, direction, time), Missing(missing)
    with Notes(path) as notes:
        layout = Layout(wanted.score, wanted.choose, _VALUES)
        blocks = _alike_joined(read_blocks(unpacked(path), layout, notes, encoding, sheet))
        parts = []
        for block in _of_one_station(blocks, station, notes):
            _note_columns(block, wanted, notes)
            seconds = utc_seconds(block, dayfirst, zone, notes)
            values = _values(block, seconds.index, unit or None, codes, notes)
            parts.append(pd.DataFrame({"time": seconds, **values}))
        record = _in_order(pd.concat(parts).sort_index(), notes)
    if "period" in record:
        kinds = {kind(block.labels["period"]) for block in blocks if "period" in block.labels}
        record.attrs["period"] = min(kinds) if kinds in [{k} for k in PERIODS] else "unspecified"
    record.attrs["notes"] = list(notes.sentences)
    return record


def _alike_joined(blocks: list[Block]) -> list[Block]:
    """Parts with one header are judged together: one of them may show the order of the dates."""
    groups: dict[str, list[Block]] = {}
    for block in blocks:
        groups.setdefault(repr((block.labels, block.units)), []).append(block)
    for first, *others in groups.values():
        if others:
            first.cells = pd.concat([first.cells, *(block.cells for block in others)])
    return [group[0] for group in groups.values()]


def _of_one_station(blocks: list[Block], station: str | int | None, notes: Notes) -> list[Block]:
    named = [block for block in blocks if "station" in block.cells]
    found: dict[str, None] = {}
    for block in named:
        if len(names := block.cells["station"].unique()) > 1:  # a footer is no station
            first = block.cells[next(role for role in times.ROLES if role in block.cells)]
            names = block.cells["station"][[_has_digit(cell) for cell in first]].unique()
        found |= dict.fromkeys(filter(None, names))
    if station in (None, ""):
        if len(found) > 1:
            raise ValueError(
                f"It holds the stations {listed(found)}. Choose one, as in "
                f"station={next(iter(found))!r}."
            )
        return blocks
    chosen = [name for name in found if name.lower() == str(station).strip().lower()]
    if not chosen:
        offer = f"holds {listed(found)}" if found else "has no column of stations"
        raise ValueError(f"station is {station!r}, but the file {offer}.")
    for block in named:
        block.cells = block.cells[block.cells["station"].isin(chosen)]
    notes.add(f"Of the stations {listed(found)}, only {chosen[0]} was read.")
    return [block for block in named if len(block.cells)]


def _has_digit(cell: str) -> bool:
    return cell[:1].isdigit() or bool(re.search(r"\d:\d\d|\d{4}$", cell))


def _note_columns(block: Block, wanted: Wanted, notes: Notes) -> None:
    names = {name: _column(block, name, None).name for name in _VALUES if name in block.labels}
    found = kind(block.labels["hs"])
    if found == "other height":
        notes.add(
            f"{names['hs']} was read as the significant height, which it seems not to be.", True
        )
    elif found != "hs" and not wanted.height:
        notes.add(f"{names['hs']} was taken to be the significant height.", doubt=True)
    if "period" in names:
        found = kind(block.labels["period"])
        sort = f"a {found} period" if found in PERIODS[:-1] else "whose kind the file does not say"
        others = [label for label in block.header if kind(label) in PERIODS]
        others = [label for label in others if label != block.labels["period"]]
        aside = f"; period= chooses {listed(others)} instead" if others else ""
        notes.add(f"The period is {names['period']}, {sort}{aside}.")
    if flags := [label for label in block.header if re.search("(?i)qc|flag|quality", label)]:
        notes.add(f"The quality flags in {listed(flags, 5)} were not applied.")
    if "direction" in names:
        going = kind(block.labels["direction"]) == "direction to"
        aside = ", though it seems to be where they go" if going else ""
        sentence = f"The direction is {names['direction']}, taken as whence the waves come{aside}."
        notes.add(sentence, doubt=going)
    elif wanted.direction is None and (
        to := [c for c in block.header if kind(c) == "direction to"]
    ):
        notes.add(
            f"{listed(to)} was left out, as it is where the waves go. To use it, turn it by 180° "
            "and name it wave direction."
        )
    if unread := [label for label in block.header if label and label not in block.labels.values()]:
        notes.add(f"These columns were not read: {listed(unread)}.")


def _column(block: Block, name: str, lines: pd.Index | None) -> Column:
    cells = block.cells[name]
    if lines is not None and len(lines) < len(cells):
        cells = cells.loc[lines]
    return Column(cells, block.labels[name], block.units[name])


def _values(
    block: Block, lines: pd.Index, unit: str | None, missing: Missing, notes: Notes
) -> dict[str, np.ndarray]:
    ndbc, height = from_ndbc(block), _column(block, "hs", lines)
    height.below = height.below or "m" * ndbc  # its older files have no row of units
    hint = re.search(r"(?i)\b(ft|feet|cm)\b", block.title)
    if not (unit or height.unit) and (
        hint or {"unit", "units"} & set(map(str.lower, block.header))
    ):
        place = f"the title says {hint[0]!r}" if hint else "there is a column of units"
        notes.add(f"The heights were read as metres, though {place}; unit= settles it.", doubt=True)
    values = {"hs": heights(height, unit, missing, ndbc, notes)}
    after = block.header[block.header.index(height.label) + 1 :][:1]
    if block.delimiter == "," and after == [""] and not np.any(values["hs"] % 1 > 0):
        sentence = "The heights are all whole, and a column with no name follows them"
        notes.add(f"{sentence}; if it holds their decimals, save the file with semicolons.", True)
    for name, read in ("period", periods), ("direction", directions):
        if name in block.cells:
            values[name] = read(_column(block, name, lines), missing, ndbc, notes)
    return values


def _in_order(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """One row for each time that has a height."""
    record = rows.dropna(subset="hs")
    if record.empty:
        raise ValueError(
            f"None of its {len(rows):,} rows has a height. Name the right column with height=, "
            "or take another record."
        )
    if len(record) < len(rows):
        notes.add(
            f"Rows with no height were dropped: {len(rows) - len(record):,} of {len(rows):,}."
        )
    if not record["time"].is_monotonic_increasing:
        notes.add("The rows were put in order of time.")
    if not record["time"].is_unique:
        record = _merged(record, notes)
    record = record.sort_values("time")
    index = pd.DatetimeIndex(record.pop("time").to_numpy().astype("int64").astype("M8[s]"))
    for name in [name for name in record if record[name].isna().all()]:
        notes.add(f"The {name} has no value in any row, and was left out.")
        del record[name]
    return record.set_axis(index.as_unit("ns").rename("time"))


def _merged(record: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    if (again := record.duplicated()).any():
        notes.add(f"Rows that repeat another were dropped ({on_lines(record.index[again])}).")
        record = record[~again]
    clashing = record[record["time"].duplicated(keep=False)]
    if clashing.empty:
        return record
    clashes, total = clashing["time"].nunique(), record["time"].nunique()
    first = clashing[clashing["time"] == clashing["time"].iloc[0]]
    example = f"{pd.Timestamp(first['time'].iloc[0], unit='s')} UTC on {on_lines(first.index)}"
    if len(clashing) > 10 and clashes > total / 2:
        raise ValueError(
            f"{clashes:,} of its {total:,} times have several different rows, such as {example}. "
            "If the time of day is in another column, name both with time=[date, time]; if it "
            "holds several places, keep one."
        )
    notes.add(
        f"Rows differ for one time, at {clashes:,} of {total:,} times, such as {example}. The "
        "higher wave was kept.",
        doubt=True,
    )
    return record.sort_values(
        [name for name in _VALUES if name in record], ascending=False
    ).drop_duplicates("time")
