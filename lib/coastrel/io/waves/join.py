"""The parts of a wave record, from one file or several, as one table in order of time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from coastrel.io.sheets.notes import Notes, listed, on_lines
from coastrel.io.waves.names import ROLES
from coastrel.waves.periods import OVER_PEAK, WORDS, convert_period
from coastrel.waves.record import bursts, stuck
from coastrel.waves.typhoon import offsets

NEAR = 50.0  # km, within which two positions are one place, unless the rows show a grid


@dataclass
class Part:
    """The rows under one header, by line: time (s), hs, perhaps period, direction, lon and lat, and
    `flagged`, the height that a flag has voided. `period` is their kind, or "" if unknown."""

    rows: pd.DataFrame
    period: str
    empty: set[str]  # the kinds of period for which it has a column with no value
    file: str


def joined(parts: list[Part], point: tuple[float, float] | None, notes: Notes) -> pd.DataFrame:
    """One row for each time that has a height."""
    kind = _one_kind(parts, notes)
    if len({part.file for part in parts}) == 1:
        rows, where = pd.concat([part.rows for part in parts]).sort_index(kind="stable"), on_lines
    else:
        rows, where = pd.concat([part.rows for part in parts], keys=[p.file for p in parts]), _in
    rows = _one_place(rows, point, notes).drop(columns=["lon", "lat"], errors="ignore")
    if len(void := rows.dropna(subset="flagged").set_index(["time", "flagged"]).index):
        copies = rows.set_index(["time", "hs"]).index.isin(void)  # as in a file with no flags
        rows.loc[copies, ["flagged", "hs"]] = rows.loc[copies, ["hs", "flagged"]].to_numpy()
    flagged = rows.pop("flagged").dropna()
    record = rows.dropna(subset="hs")
    if record.empty:
        mend = "Name the right column with height=, or take another record."
        raise ValueError(
            f"All of its {len(flagged):,} heights are flagged. Give flags=False to read them."
            if len(flagged)
            else f"None of its {len(rows):,} rows has a height. {mend}"
        )
    if len(flagged):
        notes.add(
            f"Rows flagged as bad or doubtful were dropped: {len(flagged):,} of {len(rows):,}. "
            f"Their highest wave is {flagged.max():g} m, and the highest that is kept "
            f"{record['hs'].max():g} m; flags=False keeps them all.",
            doubt=flagged.max() > record["hs"].quantile(0.99) or len(flagged) > len(rows) / 10,
        )
    if empty := len(rows) - len(record) - len(flagged):
        notes.add(f"Rows with no height were dropped: {empty:,} of {len(rows):,}.")
    if not record["time"].is_monotonic_increasing:
        notes.add("The rows were put in order of time.")
    if not record["time"].is_unique:
        record = _merged(record, where, notes)
    record = record.sort_values("time")
    index = pd.DatetimeIndex(record.pop("time").to_numpy().astype("int64").astype("M8[s]"))
    record = record.set_axis(index.as_unit("ns").rename("time"))
    record = record[[name for name in ROLES if name in record and record[name].notna().any()]]
    _doubt_faults(record["hs"], notes)
    record.attrs["flagged"] = len(flagged)
    if "period" in record:
        record.attrs |= {"period": WORDS.get(kind, "unspecified"), "period_kind": kind or None}
    return record


def _in(lines: Iterable) -> str:
    """Such as "line 4 of a.txt, line 9 of b.txt"."""
    return listed((f"line {line} of {file}" for file, line in lines), 3)


def _one_place(rows: pd.DataFrame, point: tuple[float, float] | None, notes: Notes) -> pd.DataFrame:
    """The rows at the point; or all, if they are of one place."""
    placed = (
        rows[rows["lat"].abs().le(90) & rows["lon"].abs().le(360)] if "lon" in rows else rows[:0]
    )
    if (wet := placed.dropna(subset="hs")).empty:
        if point:
            notes.add("It has no longitudes and latitudes, so point= was not used.", doubt=True)
        return rows
    centre = point or tuple(wet[["lon", "lat"]].iloc[len(wet) // 2])
    km = np.asarray(offsets(placed["lon"], placed["lat"], *centre)[0])
    wet_km = km[placed["hs"].notna()]
    sea = "point=({:.7g}, {:.7g})".format(*wet[["lon", "lat"]].iloc[wet_km.argmin()])
    grid = len(placed.drop_duplicates(["time", "lon", "lat"])) > 1.5 * placed["time"].nunique()
    if point is None:
        if grid:
            raise ValueError(f"It holds several places for each time. Choose one, as in {sea}.")
        if np.quantile(wet_km, 0.95) > NEAR:
            notes.add(f"Its rows lie {wet_km.max():,.0f} km apart; {sea} keeps one place.", True)
        return rows
    if wet_km.min() > (km.min() if grid else NEAR) or km.min() > NEAR:
        raise ValueError(
            f"It has no waves at the point ({point[0]:g}, {point[1]:g}), with the longitude first. "
            f"The nearest sea is {wet_km.min():,.0f} km away, at {sea}."
        )
    kept = placed[km <= wet_km.min() + (0 if grid else NEAR / 5)]
    if len(kept) < len(rows):
        notes.add(f"Only the rows at {sea} were read: {len(kept):,} of {len(rows):,}.")
    return kept


def _one_kind(parts: list[Part], notes: Notes) -> str:
    """Converts all periods to the known kind that most rows have. A part that leaves that kind's
    column empty stays empty, as single rows do."""
    parts, counts = [part for part in parts if "period" in part.rows], dict[str, int]()
    for part in parts:
        counts[part.period] = counts.get(part.period, 0) + part.rows["period"].count()
    kind = max((kind for kind in OVER_PEAK if kind in counts), key=counts.__getitem__, default="")
    for part in (part for part in parts if part.period != kind):
        if kind in part.empty:
            del part.rows["period"]
            notes.add(f"Where there is no {kind}, the period is empty; period= chooses a column.")
            continue
        ratio = convert_period(1, part.period or kind, kind)
        part.rows["period"] *= ratio
        sentence = f"Some of the periods are {part.period or 'of no known kind'}"
        notes.add(f"{sentence}, and were multiplied by {ratio:.2f} to stand for {kind}.", True)
    return kind


def _merged(record: pd.DataFrame, where: Callable[[Iterable], str], notes: Notes) -> pd.DataFrame:
    if (again := record.duplicated()).any():
        notes.add(f"Rows that repeat another were dropped ({where(record.index[again])}).")
        record = record[~again]
    clashing = record[record["time"].duplicated(keep=False)]
    if clashing.empty:
        return record
    clashes, total = clashing["time"].nunique(), record["time"].nunique()
    first = clashing[clashing["time"] == clashing["time"].iloc[0]]
    example = f"{pd.Timestamp(first['time'].iloc[0], unit='s')} UTC on {where(first.index)}"
    if len(clashing) > 10 and clashes > total / 2:
        raise ValueError(
            f"{clashes:,} of its {total:,} times have several different rows, such as {example}. "
            "If it holds several places, keep one; if the time of day is in another column, name "
            "both in a list with time=."
        )
    notes.add(
        f"Rows differ for one time, at {clashes:,} of {total:,} times, such as {example}. The "
        "higher wave was kept.",
        doubt=True,
    )
    by_height = record.sort_values([name for name in ROLES if name in record], ascending=False)
    return by_height.drop_duplicates("time")


def _doubt_faults(hs: pd.Series, notes: Notes) -> None:
    """What no flag has caught, and would mislead a fit of extremes."""
    if len(hs) < 20:
        return
    if len(dead := stuck(hs)):
        notes.add(
            f"From {dead.index[0]:%Y-%m-%d} the height stays at {dead.iloc[0]:g} m for over a "
            f"week, as if the gauge were dead. Such rows ({len(dead):,}) were kept, but "
            "record.observed_years does not count their time.",
            doubt=True,
        )
    if len(high := bursts(hs).loc[lambda burst: burst > hs.quantile(0.99)]):
        notes.add(
            f"The height jumps to {high.max():g} m at {high.idxmax():%Y-%m-%d %H:%M} UTC and back, "
            f"as no sea does. Such spikes ({len(high):,}) would spoil a fit of extremes; "
            "record.bursts finds them.",
            doubt=True,
        )
