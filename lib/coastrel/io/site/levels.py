"""Reading a record of water levels: a gauge's, or a predicted tide."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from coastrel.checks import suggestion
from coastrel.io.sheets import numerals, times
from coastrel.io.sheets.cells import Block, Layout, read_blocks
from coastrel.io.sheets.files import Paths, files_of, name_of
from coastrel.io.sheets.header import COMPLETE
from coastrel.io.sheets.notes import Notes, listed
from coastrel.io.sheets.units import factor, is_unit, key, split_unit, units_in
from coastrel.io.waves.agencies import Agency
from coastrel.io.waves.columns import Wanted
from coastrel.io.waves.names import FLAG, kind, kinds_of, words
from coastrel.io.waves.times import utc_seconds
from coastrel.io.waves.values import Missing, is_code

_PREDICTED = r"\bpred|astronom|harmonic|예측|推算"
_NAMES = [  # of a level, the surest first
    r"verified|\bobs|measured|gauge|실측",
    r"\b(water|sea) ?level|^(wl|swl|ssh|slev|zos|level|aslv\w*)\b|수위",
    r"\btid(e|al)\b|조위|潮位|^(elevation|eta|height|value|v)\b",
]
_NO_LEVEL = rf"{FLAG}|\b(surge|residual|sigma|std|error|wind|current|pressure|id|name)\b|편차|偏差"
_FARTHEST = 10.0  # m from the mean; the greatest tides reach 8
_DATUM = -1.0, 10.0  # m; where the mean level may lie


def read_levels(
    files: Paths,
    *,
    predicted: bool = False,
    column: str = "",
    unit: str = "",
    timezone: str = "",
    dayfirst: bool | None = None,
    missing: str | float | Iterable[str | float] | None = None,
) -> pd.Series:
    """Levels in m above the file's own datum, by UTC, from text or xlsx.

    A file with both gives the measured level, or the `predicted` tide. `column` is a label, for
    when the file leaves a doubt, and `unit` is for a header that has none. The other arguments and
    `attrs["notes"]` are those of `read_waves`.
    """
    zone = times.zone_of(timezone) if timezone else None

    def places(header: list[str]) -> list[int]:
        if column:
            named = [key(column) in (key(c), key(split_unit(c)[0])) for c in header]
            return np.flatnonzero(named).tolist()
        said = {i: words(label) for i, label in enumerate(header) if _may_be_level(label)}
        foretold = [i for i in said if re.search(_PREDICTED, said[i])]
        others = ([i for i in said if re.search(n, said[i]) and i not in foretold] for n in _NAMES)
        ranked = [foretold, *reversed(list(others))] if predicted else [*others, foretold]
        return next(filter(None, ranked), [])

    def score(row: list[str]) -> int:
        if row[0][:1].isdigit():  # a row of data
            return 0
        timed = bool(set(kinds_of(row)) & {"stamp", "date", "time", "year"}) or not row[0]
        return COMPLETE if timed and places(row) else timed + bool(places(row))

    def choose(header: list[str]) -> dict[str, int]:
        if len(found := places(header)) != 1:
            offer = suggestion(column, [label for label in header if label])
            if header[0][:1].isdigit():
                offer = "If its first row is data, add a header such as time,level (m)."
            which = f"named {column!r}" if column else "of levels"
            raise ValueError(
                f"It has {len(found) or 'no'} columns {which}. "
                f"Name one with {'tide' if predicted else 'level'}_column. {offer}"
            )
        if not (predicted or column) and re.search(_PREDICTED, words(header[found[0]])):
            raise ValueError(
                f"Its {header[found[0]]} is not measured, and has no surge. Give the file as tide."
            )
        kinds = kinds_of(header)
        asides = {name: kinds.index(name) for name in ("half", "zone") if name in kinds}
        return {"hs": found[0]} | Wanted().time_columns(header, kinds) | asides

    with Notes(name_of(files)) as notes:
        parts, layout = [], Layout(score, choose, ["hs"])  # "hs" is the times' word for a value
        blocks = [b for file in files_of(files) for b in read_blocks(file.content(), layout, notes)]
        if len(labels := {key(block.labels["hs"]): block.labels["hs"] for block in blocks}) > 1:
            raise ValueError(
                f"Its levels are headed {listed(labels.values())}, and may differ in their datum. "
                "If they do not, give them one header."
            )
        for block in blocks:
            seconds = utc_seconds(block, dayfirst, zone, Agency(), notes)
            metres = _metres(block, seconds.index, unit, Missing(missing), notes)
            parts.append(pd.Series(metres, pd.to_datetime(seconds.to_numpy(), unit="s")))
        levels = _checked(pd.concat(parts).dropna(), blocks[0].labels["hs"], notes)
    levels.attrs["notes"] = list(notes.sentences)
    return levels


def _may_be_level(label: str) -> bool:
    unit = split_unit(label)[1]
    other = kind(label) not in ("", "height", "value") or re.search(_NO_LEVEL, words(label))
    return not other and not (is_unit(unit) and factor(unit, "m") is None)


def _metres(block: Block, lines: pd.Index, unit: str, missing: Missing, notes: Notes) -> np.ndarray:
    label, cells = block.labels["hs"], block.cells["hs"][lines]
    values = numerals.to_floats(cells)
    unread = cells[np.isnan(values) & ~cells.str.lower().isin(missing.words)]
    if len(unread):
        raise ValueError(
            f"line {unread.index[0]}: {label} is {unread.iloc[0]!r}, but it must be a number. "
            f"Correct it, or give {missing.argument(unread.unique()[:5])} if that means no value."
        )
    marks = [*words(label).split()[1:], *words(block.units["hs"]).split(), *units_in(block.title)]
    own = next((w for w in marks if w != "in" and is_unit(w) and factor(w, "m")), "")
    if (scale := factor(stated := own or unit, "m")) is None:
        raise ValueError(f"level_unit is {unit!r}, but it must be m, cm, mm or ft.")
    how = (
        f"in {stated}" if stated else "as metres, since it states no unit; level_unit sets another"
    )
    notes.add(f"The level is {label}, read {how}.", doubt=not stated)
    codes = [*missing.numbers, *_codes(values)]
    if (coded := np.isin(values, codes)).any():
        notes.add(f"In {label}, {listed(f'{c:g}' for c in np.unique(values[coded]))} is no value.")
    return np.where(coded, np.nan, values * scale)


def _codes(values: np.ndarray) -> list[float]:
    """Numbers such as 999 or -99, if they lie beyond the others or come far too often."""
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    suspect = np.array([is_code(v) or f"{v:g}" in ("9.99", "9.999") for v in distinct], bool)
    if suspect.all():
        return list(distinct)
    others = distinct[~suspect]
    odd = (distinct < others[0]) | (distinct > others[-1]) | (counts > 2 * counts[~suspect].max())
    return list(distinct[suspect & odd])


def _checked(rows: pd.Series, label: str, notes: Notes) -> pd.Series:
    """One level for each time, in order, without spikes."""
    if rows.empty:
        raise ValueError(
            f"Its {label} has no value. Name another with level_column or tide_column."
        )
    levels = rows.groupby(level=0).max()
    if (levels - rows.groupby(level=0).min() > 0.05).mean() > 0.01:
        raise ValueError("Many of its times have several levels. Keep one station in a file.")
    close = levels.index.to_series().diff() <= pd.Timedelta(hours=1)
    jumps = levels.diff().where(close), levels.diff(-1).where(close.shift(-1, fill_value=False))
    step = max(1.0, 3 * jumps[0].abs().median())
    if (
        spikes := (jumps[0] * jumps[1] > 0) & (abs(jumps[0]) > step) & (abs(jumps[1]) > step)
    ).any():
        first = f"{levels[spikes].iloc[0]:g} m at {spikes.idxmax():%Y-%m-%d %H:%M}"
        notes.add(f"Spikes such as {first} were left out ({spikes.sum()} in all).", doubt=True)
        levels = levels[~spikes]
    days = (levels.index[-1] - levels.index[0]) / pd.Timedelta(days=1)
    if days < 14:
        raise ValueError(
            f"Its levels span {days:.0f} days, and miss the round of spring and neap tides. Give a "
            "year or more, or give tidal_range instead."
        )
    if (off := (levels - levels.median()).abs()).max() > _FARTHEST:
        raise ValueError(
            f"Its level is {levels[off.idxmax()]:g} m at {off.idxmax():%Y-%m-%d %H:%M}, too far "
            "from the others for a sea. Give level_unit, such as cm; or missing, if that is a code."
        )
    if not _DATUM[0] <= levels.mean() <= _DATUM[1]:
        raise ValueError(
            f"Its mean level is {levels.mean():.2f} m, so its datum is far from the sea's surface. "
            "Subtract a constant, to measure from mean sea level or from chart datum."
        )
    if levels.max() > levels.quantile(0.999) + 2:
        notes.add(f"Its highest level, {levels.max():g} m, stands far above the rest.", doubt=True)
    if days < 180:
        notes.add(f"Its {days:.0f} days may miss the year's highest tides.", doubt=True)
    if (hours := levels.index.to_series().diff().median() / pd.Timedelta(hours=1)) > 3:
        notes.add(f"Its levels are {hours:.0f} hours apart, and may miss high water.", doubt=True)
    return levels
