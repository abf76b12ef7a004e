"""Best tracks in the CSV files of IBTrACS."""

import numpy as np
import pandas as pd

from coastrel.io.sheets import times
from coastrel.io.sheets.cells import Layout, read_blocks
from coastrel.io.sheets.header import COMPLETE
from coastrel.io.sheets.notes import Notes, listed, on_lines
from coastrel.io.sheets.units import factor, key, split_unit
from coastrel.io.tracks.archive import (
    THREE_MINUTE,
    Archive,
    check_times,
    numbers,
    with_ten_minute_radii,
)
from coastrel.waves.typhoon import ONE_MINUTE
from coastrel.waves.typhoon.rings import RINGS, SIDES, jma_ring

_JMA_RADII = [f"tokyo_r{knots}_{axis}" for knots in (50, 30) for axis in ("long", "short")]
_USA_RADII = [f"usa_r{knots}_{side}" for knots in (34, 50, 64) for side in SIDES]
_AGENCIES = ("wmo", "tokyo", "usa")
_IBTRACS = dict.fromkeys(["sid", "iso_time", "lat", "lon", "name", "basin", "track_type"], "")
_IBTRACS |= {f"{agency}_wind": "kt" for agency in _AGENCIES} | {"wmo_agency": ""}
_IBTRACS |= {f"{agency}_pres": "mb" for agency in _AGENCIES}
_IBTRACS |= dict.fromkeys([*_JMA_RADII, *_USA_RADII, "usa_rmw"], "nmi")
_DIRECTIONS = [f"tokyo_r{knots}_dir" for knots in RINGS]
_IBTRACS |= dict.fromkeys(_DIRECTIONS, "")
_LABELS = {key(name): name for name in _IBTRACS} | {"latitude": "lat", "longitude": "lon"}

_TO_TEN_MINUTES = {1: ONE_MINUTE, 3: THREE_MINUTE, 10: 1.0}
# The minutes over which a wind is averaged, by patterns for names in lower case with no spaces.
_BY_AGENCY = {1: "hurdat|atcf|cphc", 3: "delhi", 10: "tokyo|r[eé]union|bom|nadi|wellington"}
_BY_BASIN = {
    1: "^(?:na|sa|ep|cp)$|atlantic|(?:east|central).*pacific",
    3: "^ni$|north.*indian",
    10: "^(?:wp|si|sp)$|(?:west|south).*pacific|south.*indian",
}


def ibtracs(
    raw: bytes, notes: Notes, encoding: str | None, sheet: str | int | None, dayfirst: bool | None
) -> Archive:
    """NOAA's table of every agency's values, version 4."""

    def columns(header: list[str]) -> dict[str, int]:
        names = (_LABELS.get(key(split_unit(label)[0])) for label in header)
        return {name: place for place, name in enumerate(names) if name}

    def score(row: list[str]) -> int:
        found = len(columns(row).keys() & {"sid", "iso_time", "lat", "lon"})
        return COMPLETE if found == 4 else found

    def choose(header: list[str]) -> dict[str, int]:
        if score(header) != COMPLETE:
            raise ValueError(
                "It is neither JMA's best track, nor ATCF, nor IBTrACS with the columns SID, "
                f"ISO_TIME, LAT and LON; it has {listed(header, 12)}. Give one of those."
            )
        return columns(header)

    numeric = [name for name, unit in _IBTRACS.items() if unit]
    blocks = read_blocks(raw, Layout(score, choose, numeric), notes, encoding, sheet)
    for block in blocks:
        for name in [name for name in numeric if name in block.labels]:
            unit = split_unit(block.labels[name])[1] or block.units[name]
            if factor(unit, _IBTRACS[name]) != 1:
                raise ValueError(
                    f"Its {block.labels[name]} is in {unit!r}, but IBTrACS gives it in "
                    f"{_IBTRACS[name]}. Convert it back."
                )
    rows = pd.concat([block.cells for block in blocks]).rename(columns={"iso_time": "stamp"})
    seconds, offset = times.local_seconds(rows[["stamp"]], "", dayfirst, notes)
    rows = rows.assign(time=seconds - np.nan_to_num(offset), storm=rows["sid"])
    check_times(rows, "stamp", "2020-01-31 18:00:00")
    absent = {name: "" for name in _IBTRACS if name not in rows}
    return Archive(rows.assign(**absent), _ibtracs_fixes)


def _minutes(names: pd.Series, patterns: dict[int, str]) -> pd.Series:
    minutes, names = pd.Series(np.nan, names.index), names.map(key)
    for count, pattern in patterns.items():
        minutes[names.str.contains(pattern)] = count
    return minutes


def _wmo_minutes(rows: pd.DataFrame, has_wind: pd.Series, notes: Notes) -> pd.Series:
    """Over which each wind was averaged. Only its agency says so; its basin is a guide."""
    stated, usual = _minutes(rows["wmo_agency"], _BY_AGENCY), _minutes(rows["basin"], _BY_BASIN)
    minutes = stated.fillna(usual).fillna(10).astype(int)
    for basin, some in rows[stated.isna() & has_wind].groupby("basin"):
        known = usual[some.index].notna().all()
        reason = f"as is usual in the basin {basin!r}" if known else "for want of a known BASIN"
        notes.add(
            f"With no known WMO_AGENCY ({on_lines(some.index)}), winds were taken as "
            f"{minutes[some.index[0]]}-minute means, {reason}. To settle it, give WMO_AGENCY: "
            "tokyo for 10 minutes, newdelhi for 3, or atcf for 1.",
            doubt=True,
        )
    return minutes


def _ibtracs_fixes(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    rows = rows.fillna("")
    if (spur := rows["track_type"].str.contains("spur", case=False)).any() and not spur.all():
        notes.add(f"Spurs off the main track were skipped ({on_lines(rows.index[spur])}).")
        rows = rows[~spur]
    values = numbers(
        rows, ["lat", "lon", *_DIRECTIONS, *(name for name in _IBTRACS if _IBTRACS[name])]
    )
    # Agencies differ by tens of knots, so one of them speaks for the whole storm. The WMO's
    # columns are filled only a year or more after it. One that saw under half of it is left out.
    known = {
        a: rows["time"][(values[[f"{a}_wind", f"{a}_pres"]] > 0).any(axis=1)] for a in _AGENCIES
    }
    spans = {a: np.ptp(times) if len(times) else 0 for a, times in known.items()}
    agency = next(name for name in _AGENCIES if spans[name] >= max(spans.values()) / 2)
    notes.add(f"The wind and pressure are those of the {agency.upper()} columns.")
    scale = pd.Series(ONE_MINUTE if agency == "usa" else 1.0, rows.index)
    if agency == "wmo":
        scale = _wmo_minutes(rows, values["wmo_wind"] > 0, notes).map(_TO_TEN_MINUTES)
    for ratio in scale[scale < 1].unique():
        notes.add(
            f"Winds of a shorter mean were multiplied by {ratio:.2f} to give 10-minute winds."
        )
    values = values.assign(
        time=rows["time"], wind=values[f"{agency}_wind"] * scale, pressure=values[f"{agency}_pres"]
    )
    if (values[_JMA_RADII] > 0).to_numpy().any():
        notes.add("The radii are JMA's.")
        for knots in RINGS:
            ring = (values[f"tokyo_r{knots}_{part}"] for part in ("dir", "long", "short"))
            values = values.assign(**jma_ring(knots, *ring))
        return values
    for knots in (34, 50, 64):
        sides = [f"usa_r{knots}_{side}" for side in SIDES]
        values[sides] = values[sides].clip(lower=0).fillna(0)
        values[f"usa_r{knots}"] = values[sides].mean(axis=1)
    return with_ten_minute_radii(values.assign(rmw=values["usa_rmw"]), notes)
