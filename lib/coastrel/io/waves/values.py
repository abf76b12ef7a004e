"""The heights, periods and directions of a wave record: their units, and codes for "none"."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from coastrel.checks import Array
from coastrel.io.sheets import numerals
from coastrel.io.sheets.notes import Notes, listed, on_lines
from coastrel.io.sheets.units import factor, is_unit, split_unit
from coastrel.io.waves.agencies import Agency

HIGHEST = 25.0  # m; no significant height that has been measured comes near it
LONGEST = 40.0  # s

_CODE = re.compile(r"-?9{2,}(\.9+)?|-9(\.9+)?|-1|-?8{4,}|-?3276[678]|-?327\.6[678]|65535|655\.35")
_NINES = (9.9, 9.99, 9.999, 99, 99.9, 99.99, 999, 999.9, 9999)


@dataclass
class Column:
    """A column's text by line number, its label, and its cell in any row of units."""

    cells: pd.Series
    label: str
    below: str = ""
    kind: str = ""
    flags: list["Column"] = field(default_factory=list)  # those that are about it
    meanings: Mapping[str, str] = field(default_factory=dict)  # of its own values, as flags
    rows: np.ndarray | slice = field(default_factory=lambda: slice(None))  # of its `Table`

    @property
    def name(self) -> str:
        return self.label if len(self.label) <= 50 else split_unit(self.label)[0][:70]

    @property
    def unit(self) -> str:
        unit = split_unit(self.label)[1]
        unit = unit if is_unit(unit) else self.below or unit
        return "" if unit in ("-", "1") else unit

    def cell(self, rows: np.ndarray) -> str:
        """The start of a message on the first of those rows."""
        first = int(np.argmax(rows))
        return f"line {self.cells.index[first]}: {self.name} is {self.cells.iloc[first]!r}"


@dataclass
class Table:
    """A file of any format, as far as its values are still text.

    `columns` has those for hs, period and direction, the best first. Each is loaded when needed.
    """

    seconds: pd.Series  # since 1970 in UTC, by line number
    columns: Mapping[str, Iterable[Column]]
    labels: list[str]  # of all its columns but the time's
    agency: Agency
    place: Mapping[str, Array | float]  # the lon and lat of its rows, if it has them


class Missing:
    """The user's own words and numbers for a missing value."""

    def __init__(self, missing: str | float | Iterable[str | float] | None) -> None:
        given = [] if missing is None else missing if isinstance(missing, Iterable) else [missing]
        self._given = [str(code).strip() for code in ([given] if isinstance(given, str) else given)]
        self.words = {text.lower() for text in self._given} | numerals.MISSING_WORDS
        self.numbers = [float(number) for number in map(numerals.plain, self._given) if number]

    def argument(self, cells: Iterable[str]) -> str:
        """The argument that makes those cells missing too, to the last digit."""
        codes = [numerals.plain(cell) or repr(cell) for cell in [*self._given, *cells]]
        codes = [f"{float(code):.15g}" if re.match(r"[-+]?0\d", code) else code for code in codes]
        return f"missing={codes[0]}" if len(codes) == 1 else f"missing=[{', '.join(codes)}]"


def heights(
    column: Column, unit: str | None, several: bool, missing: Missing, agency: Agency, notes: Notes
) -> tuple[Array, float]:
    """In m, with NaN for none; and the metres in the column's own unit.

    Among `several` files, `unit` is meant for those whose own is unstated or impossible.
    """
    column = replace(column, below=column.below or agency.unit)
    values = _numbers(column, missing, "", notes)
    if several and unit and column.unit and np.any(values > 0):
        own = factor(column.unit, "m") or 0
        if own != factor(unit, "m") and 0.05 < own * np.median(values[values > 0]) < 12:
            notes.add(f"{column.name} was read in its own unit, and not in {unit}.", doubt=True)
            unit = None
    scale, stated = _height_scale(column, unit, notes)
    if scale <= 0.01:
        values = _with_thousands(column, values, notes)
    possible = (values >= 0) & (values * scale <= HIGHEST)
    values = _without_codes(column, values, possible, agency, notes)
    known = values[~np.isnan(values)]
    if not known.size:
        return values, scale
    typical = float(np.median(known)) * scale
    if typical > 12 or (0 < known.max() * scale < 0.05 and scale < 1):
        fitting = (u for u in ("m", "cm", "mm") if np.median(known) * (factor(u, "m") or 1) < 5)
        likely = next(fitting, "mm")
        raise ValueError(
            f"Half of {column.name} is {'over' if typical > 1 else 'under'} {np.median(known):g}, "
            f"which no sea is in {stated or 'metres'}. Give its unit, as in unit={likely!r}."
        )
    if (bad := ~possible & ~np.isnan(values)).any():
        unit_mend = f"; if the unit is not {stated or 'm'}, give it, as in unit='cm'"
        fits_cm = scale > 0.01 and known.min() >= 0 and 5 <= np.median(known) <= known.max() <= 2500
        raise ValueError(
            f"{column.cell(bad)}, but a significant height is from 0 to {HIGHEST:g} m. "
            f"{_mend(column, bad, missing)}{unit_mend if fits_cm else ''}."
        )
    if not stated:
        feet = f", though half are over {typical:.1f}" if typical > 4 else ""
        sentence = f"{column.name} states no unit, and was taken to be in metres{feet}"
        notes.add(f"{sentence}; unit= sets another.", doubt=bool(feet))
    _doubt_nines(column, values, missing, notes)
    if (calm := values == 0).any():
        lines = on_lines(column.cells.index[calm])
        sentence = f"Heights of zero were kept ({lines}); {missing.argument('0')} drops them."
        notes.add(sentence, doubt=bool(calm.mean() > 0.05))
    return numerals.converted(values, scale), scale


def periods(column: Column, missing: Missing, agency: Agency, notes: Notes) -> Array:
    """In s, with NaN for none."""
    values = _numbers(column, missing, ", or leave the column out with period=False", notes)
    scale = _scale(column, "s", "period", notes)
    possible = (values > 0) & (values * scale <= LONGEST)
    values = _without_codes(column, values, possible, agency, notes)
    if possible.any() and np.quantile(values[possible] * scale, 0.9) < 0.5:
        notes.add(f"{column.name} was left out: no sea has periods under half a second.", True)
        return np.full(len(values), np.nan)
    values = _blanked(column, values, possible, f"above 0 and up to {LONGEST:g} s", notes)
    return numerals.converted(values, scale)


def directions(column: Column, missing: Missing, agency: Agency, notes: Notes) -> Array:
    """In degrees from 0 to 360, with NaN for none."""
    points = {name: f"{22.5 * step}" for step, name in enumerate(_compass())}
    if named := {c: points[c.upper()] for c in column.cells.unique() if c.upper() in points}:
        notes.add(f"The points of the compass in {column.name} were converted to degrees.")
        column = Column(column.cells.map(lambda cell: named.get(cell, cell)), column.label, "")
    values = _numbers(column, missing, ", or leave the column out with direction=False", notes)
    scale = _scale(column, "deg", "direction", notes)
    degrees = values * scale
    negative = values[(degrees < 0) & (degrees >= -180)]
    signed = not all(map(is_code, np.unique(negative)))
    possible = (degrees >= (-180 if signed else 0)) & (degrees <= 360.001)
    values = _without_codes(column, values, possible, agency, notes)
    values = _blanked(column, values, possible, "from 0 to 360 degrees", notes)
    if signed:
        notes.add(f"The negative angles in {column.name} were brought within 0 to 360 degrees.")
    degrees = numerals.converted(values, scale)
    return np.where(degrees < 0, degrees + 360, degrees)


def _compass() -> list[str]:
    quarters = ("N NNE NE ENE", "E ESE SE SSE", "S SSW SW WSW", "W WNW NW NNW")
    return " ".join(quarters).split()


def _numbers(column: Column, missing: Missing, other_mend: str, notes: Notes) -> Array:
    values = numerals.to_floats(column.cells)
    unread = np.isnan(values)
    words = [word for word in column.cells[unread].unique() if word.lower() not in missing.words]
    if words:
        bad = column.cells.isin(words).to_numpy()
        raise ValueError(
            f"{column.cell(bad)}, but it must be a number. {_mend(column, bad, missing)}"
            f"{other_mend}."
        )
    absent = unread | np.isin(values, missing.numbers)
    if absent.any():
        shown = listed((word or "blank" for word in column.cells[absent].unique()), 5)
        notes.add(f"{column.name} has no value ({shown}) in {_rows(absent)}.")
    return np.where(absent, np.nan, values)


def _mend(column: Column, bad: np.ndarray, missing: Missing) -> str:
    cells = column.cells[bad].unique()
    if len(cells) > 8:  # too many to be codes
        return f"Correct or empty such cells ({on_lines(column.cells.index[bad])})"
    return f"Correct it, or give {missing.argument(cells)} if that stands for no value"


def _with_thousands(column: Column, values: Array, notes: Notes) -> Array:
    """In centimetres, 1,234 is the record's worst storm, unless others have decimal commas."""
    distinct = column.cells.unique()
    doubtful = list(filter(numerals.two_ways, distinct))
    marks = numerals.decimal_marks(distinct) if doubtful else set()
    grouped = column.cells.isin([cell for cell in doubtful if marks.isdisjoint(cell)]).to_numpy()
    if not grouped.any() or grouped.all():
        return values
    notes.add(f"On {column.cell(grouped)}; such marks were read as thousands.", doubt=True)
    return np.where(grouped, np.round(1000 * values), values)


def _rows(chosen: np.ndarray) -> str:
    return f"{chosen.sum():,} of {len(chosen):,} rows"


def is_code(value: float) -> bool:
    """MIKE's is a tiny number, such as -1e-35."""
    return (
        bool(_CODE.fullmatch(f"{value:.7g}")) or abs(value) >= 9_999_999 or 0 < abs(value) < 1e-20
    )


def _without_codes(
    column: Column, values: Array, possible: np.ndarray, agency: Agency, notes: Notes
) -> Array:
    """A code counts only where it cannot be a value: 99 is a direction, and a height in cm."""
    odd = np.unique(values[~possible | (abs(values) < 1e-20)])
    codes = [value for value in odd if is_code(value) or value in agency.missing]
    if (coded := np.isin(values, codes)).any():
        shown = listed((f"{code:.10g}" for code in codes), 5)
        sentence = f"In {column.name}, {shown} was read as no value ({_rows(coded)})."
        notes.add(sentence, doubt=not agency.name or agency.guess)
    return np.where(coded, np.nan, values)


def _blanked(column: Column, values: Array, possible: np.ndarray, rule: str, notes: Notes) -> Array:
    """A wild period or direction is no reason to lose the height beside it."""
    if (wild := ~possible & ~np.isnan(values)).any():
        lines = on_lines(column.cells.index[wild])
        sentence = f"{column.name} must be {rule}, so such as {values[wild][0]:g} were left empty"
        notes.add(f"{sentence} ({lines}).", doubt=bool(values[wild].any()))
    return np.where(possible, values, np.nan)


def _doubt_nines(column: Column, values: Array, missing: Missing, notes: Notes) -> None:
    """Nines that could be a height are kept, but doubted if they stand out from the rest."""
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    for place in np.flatnonzero(np.isin(distinct, _NINES)).tolist():
        around = np.delete(counts[max(place - 5, 0) : place + 6], min(place, 5))
        alone = 0 < place == len(distinct) - 1 and distinct[place] > 1.3 * distinct[place - 1]
        if alone or counts[place] > 10 + 5 * around.max(initial=0):
            code, lines = distinct[place], on_lines(column.cells.index[values == distinct[place]])
            notes.add(
                f"{column.name} is {code:g} on {lines}, unlike the rest. It was kept as a height; "
                f"if it stands for no value, give {missing.argument([f'{code:g}'])}.",
                doubt=True,
            )


def _height_scale(column: Column, unit: str | None, notes: Notes) -> tuple[float, str]:
    own = column.unit
    if not is_unit(own) and re.search(r"(?i)^h|signif|1/3|[a-z] ?\d", own):
        own = ""  # the bracket of "wave height (Hm0)" or "Hs (buoy 2)"
    if not own and (word := re.search(r"(?i)(?<![a-z])(ft|feet|cm)(?![a-z])", column.label)):
        own = word[0]
    stated = own if unit is None else str(unit)
    if (scale := factor(stated, "m")) is None:
        subject = f"{column.name} is in {own!r}" if unit is None else f"unit is {unit!r}"
        raise ValueError(
            f'{subject}, which is no length that we know. Give unit="m", "cm" or "ft".'
        )
    if factor(own, "m") not in (scale, None) and own:
        notes.add(f"{column.name} is marked {own}, but was read in {unit}, as asked.", doubt=True)
    if scale != 1:
        notes.add(f"{column.name} was converted from {stated} to m.")
    return scale, stated


def _scale(column: Column, wanted: str, argument: str, notes: Notes) -> float:
    unit = column.unit
    scale = factor(unit, wanted) if is_unit(unit) or unit.lower() == "hz" else 1.0
    if scale is None:
        raise ValueError(
            f"{column.name} is in {unit!r}, so it is no {argument}. Name the right column with "
            f"{argument}=, or give {argument}=False."
        )
    if scale != 1:
        notes.add(f"{column.name} was converted from {unit} to {wanted}.")
    return scale
