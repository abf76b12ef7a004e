"""The times of a wave record: their zone, and the rows that have none."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from coastrel.io.sheets import dates, numerals, times
from coastrel.io.sheets.cells import Block
from coastrel.io.sheets.notes import Notes, listed, on_lines
from coastrel.io.waves.names import from_ndbc

_ZONE_LIKE = r"(?<![A-Z])(LT|[A-Z]{1,3}[SD]T)(?![A-Z])"
_BRACKETED = r"[(\[](?!ISO|UTC?\b|[YMDHS]+\b)[A-Z]{3,4}[)\]]"  # WIB or MSK, but not HHMM


def utc_seconds(
    block: Block, dayfirst: bool | None, zone: dt.tzinfo | None, notes: Notes
) -> pd.Series:
    """Since 1970 in UTC, by line number, for the rows that are data."""
    roles = [role for role in times.ROLES if role in block.cells]
    label = " ".join(f"{block.labels[role]} {block.units[role]}" for role in roles)
    if "half" in block.cells:  # AM or PM in a column of its own
        block.cells[roles[-1]] += " " + block.cells["half"]
    local, offset = times.local_seconds(block.cells[roles], label, dayfirst, notes)
    timed = ~np.isnan(local)
    if not timed.all():
        _skip_text(block, roles, timed, dayfirst, notes)
    if zone is None and "zone" in block.cells:
        offset = np.where(np.isnan(offset), _zone_column(block, timed, notes), offset)
    seconds = pd.Series(local - offset, block.cells.index)
    if (zoneless := timed & np.isnan(offset)).any():
        if zone is None:
            zone = _zone(block, label, notes)
        elif zone.utcoffset(None) != dt.timedelta(0):
            notes.add(f"The times were converted from {zone} to UTC.")
        if (timed & ~zoneless).any():
            lines = on_lines(block.cells.index[zoneless])
            notes.add(f"Only some times state their zone; {lines} were read in {zone}.", True)
        seconds[zoneless] = times.to_utc(pd.Series(local, seconds.index)[zoneless], zone, notes)
    elif np.any(offset[timed]) or zone is not None:
        notes.add("The times were converted to UTC by the offsets that they state.")
    _doubt_strays(seconds[timed], notes)
    return seconds[timed]


def _doubt_strays(seconds: pd.Series, notes: Notes) -> None:
    """A mistyped year would stretch the record, and so thin out its storms."""
    if len(seconds) > 20:
        ordered, far = np.sort(seconds), 2 * 365 * 86400
        if (stray := ~seconds.between(ordered[3] - far, ordered[-4] + far)).any():
            lines = on_lines(seconds.index[stray])
            notes.add(f"Some times lie years from the rest ({lines}); see to their year.", True)


def _zone_column(block: Block, timed: np.ndarray, notes: Notes) -> np.ndarray:
    """Each row's seconds ahead of UTC, by a column of names such as PST; else NaN."""
    cells = block.cells["zone"]
    hours = cells.str.lower().map(dates.ZONES).to_numpy(float)
    if unknown := list(filter(None, cells[timed & np.isnan(hours)].unique())):
        sentence = f"The zone {listed(unknown, 3)} in {block.labels['zone']} was not applied"
        notes.add(f"{sentence}; timezone= sets one.", doubt=True)
    return 3600 * hours


def _doubt_title(title: str, taken: str, notes: Notes) -> None:
    """A title's zone may be that of something else, such as the download, so it is not applied."""
    words = re.findall(r"(?:UTC|GMT) ?[-+][\d:]+|\b[A-Z]{3,4}\b|\b[A-Z]\w+/[A-Z][\w/]+", title)
    said = [zone for word in words if (zone := times.stated_zone(word))]
    said = ["UTC" if re.fullmatch(r"(UTC|GMT)( ?[-+][0:]+)?", zone) else zone for zone in said]
    if taken == "UTC":
        said += re.findall(r"(?i)\blocal (?:standard )?time|\bortszeit", title)
        said += re.findall(r"\b(?i:times?|zone|zeit)(?: in|:)? \(?([A-Z]{1,3}[SD]T)\b", title)
    if other := next((zone for zone in said if zone != taken), None):
        sentence = f"The times were taken as {taken}, though the title says {other!r}"
        notes.add(f"{sentence}; timezone= settles it.", doubt=True)


def _zone(block: Block, label: str, notes: Notes) -> dt.tzinfo:
    if stated := times.stated_zone(label):
        if stated not in ("UTC", "GMT"):
            notes.add(f"The times were converted from {stated} to UTC.")
        return times.zone_of(stated)
    if re.search("[가-힣]", label):
        from_kma = block.labels.get("station", "").startswith("지점")
        notes.add(
            "The times were taken to be Korean time, as KMA gives them, and moved back 9 hours to "
            "UTC; timezone= sets another zone.",
            doubt=not from_kma,
        )
        _doubt_title(block.title, "KST", notes)
        return times.zone_of("KST")
    if not from_ndbc(block):
        local = bool(re.search(f"(?i:local|ortszeit)|{_ZONE_LIKE}|{_BRACKETED}", label))
        notes.add(
            "The times state no zone that we know, and were taken as UTC; timezone= sets one.",
            local,
        )
    _doubt_title(block.title, "UTC", notes)
    return dt.UTC


def _skip_text(
    block: Block, roles: list[str], timed: np.ndarray, dayfirst: bool | None, notes: Notes
) -> None:
    """A row without a time is a footer or a remark, unless it looks like data."""
    rows = block.cells[~timed]
    last = block.cells.index[timed].max() if timed.any() else np.inf
    measured = ~np.isnan(numerals.to_floats(rows["hs"]))
    for line, cells, has_height in zip(rows.index, rows[roles].to_numpy(), measured, strict=True):
        text = " ".join(cells).strip()
        worded = text[:1].isalpha() and not re.search(r"\d:\d\d", text)
        dated = re.match(r"\d+([-/.: ]+\d|$)", text)
        if (has_height and not (worded and line > last)) or dated or not timed.any():
            names = " and ".join(block.labels[role] or "the first column" for role in roles)
            order = "" if dayfirst is None else f" with dayfirst={dayfirst}"
            raise ValueError(
                f"line {line}: {names} is {repr(text) if text else 'empty'}, which is no valid "
                f"time{order}. Write it as 2020-01-31 23:00, or name the right column with time=."
            )
    if len(inside := rows.index[rows.index < last]):
        notes.add(f"Rows with neither a time nor a height were skipped ({on_lines(inside)}).", True)
    if len(footer := rows.index[rows.index > last]):
        sentence = f"What follows the last time was skipped as a footer ({on_lines(footer)})."
        notes.add(sentence, doubt=bool(measured.any()))
