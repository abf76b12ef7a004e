"""Reading a record of water levels: a gauge's, or a predicted tide."""

import re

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
from coastrel.io.waves.names import FLAG, kinds_of, words
from coastrel.io.waves.times import utc_seconds
from coastrel.io.waves.values import Missing, is_code

_PREDICTED = r"predict|astronom|harmonic|예측|推算"
_NAMES = [  # of a level, the surest first
    r"verified|observed|measured|실측",
    r"\b(water|sea) ?level|^(wl|swl|ssh|slev|zos|level)\b|수위",
    r"\btid(e|al)\b|조위|潮位|^(elevation|eta|height|value|v)\b",
]
_NO_LEVEL = rf"{FLAG}|\b(surge|residual|sigma|std|error|wave|pressure)\b"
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
    missing: object = None,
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
        said = {i: words(c) for i, c in enumerate(header) if not re.search(_NO_LEVEL, words(c))}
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
        for block in (b for f in files_of(files) for b in read_blocks(f.content(), layout, notes)):
            seconds = utc_seconds(block, dayfirst, zone, Agency(), notes)
            metres = _metres(block, seconds.index, unit, Missing(missing), notes)  # type: ignore[arg-type]
            parts.append(pd.Series(metres, pd.to_datetime(seconds.to_numpy(), unit="s")))
        levels = pd.concat(parts).dropna().groupby(level=0).max()
        _check(levels, notes)
    levels.attrs["notes"] = list(notes.sentences)
    return levels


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
    far = np.abs(values - np.nanmedian(np.r_[values[np.abs(values) < 9000], 0])) * scale > _FARTHEST
    codes = [*missing.numbers, *filter(is_code, np.unique(values[far]))]
    if (coded := np.isin(values, codes)).any():
        notes.add(f"In {label}, {listed(f'{c:g}' for c in np.unique(values[coded]))} is no value.")
    return np.where(coded, np.nan, values * scale)


def _check(levels: pd.Series, notes: Notes) -> None:
    days = (levels.index[-1] - levels.index[0]) / pd.Timedelta(days=1) if len(levels) else 0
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
    if days < 180:
        notes.add(f"Its {days:.0f} days may miss the year's highest tides.", doubt=True)
    if (hours := levels.index.to_series().diff().median() / pd.Timedelta(hours=1)) > 3:
        notes.add(f"Its levels are {hours:.0f} hours apart, and may miss high water.", doubt=True)
