"""A consultant's table of wave heights by return period."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

from coastrel.checks import Array
from coastrel.io.sheets import numerals
from coastrel.io.sheets.cells import Block, Layout, read_blocks
from coastrel.io.sheets.header import COMPLETE
from coastrel.io.sheets.notes import Notes, listed
from coastrel.io.sheets.source import unpacked
from coastrel.io.sheets.table_values import normalised
from coastrel.io.sheets.units import split_unit
from coastrel.io.site.record import steepness_of
from coastrel.io.waves.names import HEIGHTS, PERIODS, kind, words
from coastrel.io.waves.values import HIGHEST, LONGEST
from coastrel.reliability.model.families import Lognormal
from coastrel.waves import periods
from coastrel.waves.extremes import Fit, fit_levels

_ROLES = {  # the first pattern that a label's words match
    "return_period": r"return (period|interval)|recurrence|^(rp|ari|t ?r|years?)\b|재현|빈도|再現",
    "low": r"\b(low|lower|lo|lcl|lb)\b|하한",
    "high": r"\b(high|upper|hi|ucl|ub)\b|상한",
    "std": r"\b(std|sd|stdev|sigma|σ|standard (deviation|error))\b|표준",
}
_UNITS = {"return_period": "years", "hs": "m", "period": "s", "low": "m", "high": "m", "std": "m"}
_PERCENT = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?) ?%")
_YEARS = r"(?i)^1 ?(?:in|[:/]) ?|[- ]?(?:years?|yrs?|년|年)$"  # about the number in "1 in 50 years"
_ASSUMED = 0.1  # the scatter of heights that come with none


@dataclass(frozen=True, eq=False)
class WaveTable:
    """`rows` has `hs` by return period. One standard deviation lowers its logarithm by `below`,
    or raises it by `above`. The rest is as in a `Record`."""

    source: str
    rows: pd.DataFrame
    steepness: Lognormal
    notes: list[str]
    doubts: list[str]

    @property
    def described(self) -> str:
        (first, last), (low, high) = self.rows.index[[0, -1]], self.rows["hs"].iloc[[0, -1]]
        return f"{self.source} gives {low:g} to {high:g} m for {first:g} to {last:g} years."

    @property
    def points(self) -> tuple[Array, Array, str]:
        return self.rows.index.to_numpy(), self.rows["hs"].to_numpy(), "The table"

    def fits(
        self, resamples: int = 1000, seed: int | None = None, needed: str = "weibull"
    ) -> dict[str, Fit]:
        """Weibull's law alone. Its resamples are evenly spread, and need no seed."""
        if needed != "weibull":
            raise ValueError(f"model is {needed!r}, but a table gets Weibull's law. Leave it out.")
        columns = (self.rows[name].to_numpy() for name in ("hs", "below", "above"))
        return {"weibull": fit_levels(self.rows.index, *columns, resamples=resamples)}

    def doubts_of(self, fit: Fit, return_period: float, life: float) -> list[str]:
        doubts, last = list(self.doubts), self.rows.index[-1]
        misses = fit.return_level(self.rows.index) / self.rows["hs"] - 1
        if abs(misses[worst := misses.abs().idxmax()]) > 0.03:
            doubts.append(
                f"Weibull's law misses the table's {worst:g}-year wave by {misses[worst]:+.0%}. "
                "Check that row; or, if two kinds of storm meet, leave out the shortest periods."
            )
        if last < max(return_period, 2 * life):
            doubts.append(f"The table ends at {last:g} years, and rarer storms are extrapolated.")
        return doubts


def read_wave_table(
    path: str | Path,
    *,
    period_kind: str = "",
    period_ratio: float | None = None,
    unit: str = "",
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> WaveTable:
    """A table with a return period and a significant height in each row.

    It may also have a wave period; and the heights' uncertainty, as `std` or as the `low` and
    `high` ends of an interval. That is a 95% interval, unless their labels give per cents. The
    other arguments are those of `read_record`.
    """
    layout = Layout(_score, _choose, list(_UNITS))
    with Notes(path) as notes:
        blocks = read_blocks(unpacked(path), layout, notes, encoding, sheet)
        labels = dict(blocks[0].labels)
        for block in blocks:
            own = {role: _unit_of(block, role) for role in block.labels}
            lengths = own["hs"] or unit  # an interval with no unit has that of the heights
            block.units = {k: own[k] or lengths * (_UNITS[k] == "m") for k in own}
            block.labels = {role: role for role in own}
            block.cells["return_period"] = block.cells["return_period"].replace(
                _YEARS, "", regex=True
            )
        rows = _numbers(normalised(blocks, _UNITS, list(_UNITS), notes, strict=False))
        used = listed(f"{label} as {role}" for role, label in labels.items())
        notes.add(f"These columns were read: {used}.")
        if unread := [c for c in blocks[0].header if c and c not in labels.values()]:
            notes.add(f"These columns were not read: {listed(unread)}.", doubt=True)
        doubts = _add_scatter(rows, labels, notes)
    storms = rows.reindex(columns=["hs", "period"]).dropna()
    storms = storms[len(storms) // 2 :]  # the rarer half
    stated = kind(labels.get("period", "")).replace("mean", "Tz").replace("unspecified", "")
    storms.attrs["period_kind"] = periods.period_kind(period_kind) if period_kind else stated
    steepness, of_periods = steepness_of(storms, period_ratio, 1, cov=0.2)
    return WaveTable(notes.name, rows, steepness, list(notes.sentences), doubts + of_periods)


def _unit_of(block: Block, role: str) -> str:
    """A bracket may hold "95%" or "Hm0" instead."""
    unit = split_unit(block.labels[role])[1]
    return block.units[role] if not unit or _PERCENT.search(unit) or kind(unit) else unit


def _roles(header: list[str]) -> list[str]:
    def role(label: str) -> str:
        said, share = words(label), _PERCENT.search(label)
        found = next((name for name, pattern in _ROLES.items() if re.search(pattern, said)), "")
        if found == "return_period" or split_unit(label)[1].lower().startswith(("yr", "year")):
            return "return_period"
        if not found and share and float(share[1]) != 50:  # a quantile
            found = "low" if float(share[1]) < 50 else "high"
        if found:  # unless it is the uncertainty of something else
            return "" if re.search(r"^t\w? |period|water|level|tide", said) else found
        return "hs" if kind(label) in HEIGHTS else "period" * (kind(label) in PERIODS)

    return list(map(role, header))


def _score(row: list[str]) -> int:
    roles = set(_roles(row)) - {""}
    return COMPLETE if roles >= {"return_period", "hs"} else len(roles)


def _choose(header: list[str]) -> dict[str, int]:
    roles = _roles(header)
    for role in "return_period", "hs":
        if roles.count(role) != 1:
            raise ValueError(
                f"It has {roles.count(role) or 'no'} columns for {role}, among {listed(header)}. "
                "It needs one headed return_period and one headed hs, "
                "and a row, not a column, for each period."
            )
    return {role: roles.index(role) for role in _UNITS if role in roles}


def _numbers(cells: pd.DataFrame) -> pd.DataFrame:
    """By return period, with every value checked."""
    cells = cells.loc[:, [c in ("return_period", "hs") or cells[c].any() for c in cells]]
    rows = cells.apply(numerals.to_floats).astype(float)
    while len(rows) and rows.iloc[-1].isna().all():  # a footer
        rows, cells = rows[:-1], cells[:-1]
    limits = {"return_period": (0.25, 1e6), "period": (0.5, LONGEST)}
    for name in map(str, rows):
        low, high = limits.get(name, (1e-3, 2 * HIGHEST if name == "high" else HIGHEST))
        spared = numerals.is_missing(cells[name]) & (name == "period")
        if (bad := ~rows[name].between(low, high) & ~spared).any():
            raise ValueError(
                f"line {bad.idxmax()}: {name} is {cells[name][bad].iloc[0]!r}, but it must be a "
                f"number from {low:g} to {high:g} {_UNITS[name]}. Put any other unit in its header."
            )
    if not rows["return_period"].max() >= 2 * rows["return_period"].min():
        raise ValueError(
            f"Its return periods are {listed(cells['return_period'], 5)}, but a law of storms "
            "needs two or more, the longest at least twice the shortest."
        )
    rows = rows.set_index("return_period").sort_index()
    for (shorter, lower), (longer, higher) in pairwise(rows["hs"].items()):
        if shorter == longer:
            raise ValueError(f"It has {longer:g} years twice. Keep one place and one direction.")
        if higher <= lower:
            raise ValueError(
                f"Its height goes from {lower:g} m at {shorter:g} years to {higher:g} m at "
                f"{longer:g}, but a rarer storm must be higher. Check those two rows."
            )
    return rows


def _add_scatter(rows: pd.DataFrame, labels: dict[str, str], notes: Notes) -> list[str]:
    for name, (least, most) in {"low": (0.4, 1), "high": (1, 2.5), "std": (0, 0.4)}.items():
        if name in rows and (odd := ~(rows[name] / rows["hs"]).between(least, most)).any():
            raise ValueError(
                f"At {odd.idxmax():g} years {labels[name]} is {rows[name][odd].iloc[0]:g} m, but "
                f"{name} must be {least:g} to {most:g} times the height. Give an interval's ends "
                "as heights, or one standard deviation as std."
            )
    if ends := [end for end in ("low", "high") if end in rows]:
        spread = {end: np.abs(np.log(rows[end] / rows["hs"])) for end in ends}
        shares = [float(share[1]) for end in ends if (share := _PERCENT.search(labels[end]))]
        width = shares[0] if shares else 95  # "90%" on both ends is the interval's own share
        if shares and (len(ends) == 1 or min(shares) < 50):  # quantiles, such as "5%" and "95%"
            width = max(abs(100 - 2 * shares[0]), 1)
        notes.add(f"The {' and '.join(ends)} heights were taken to bound a {width:g}% interval.")
        z = special.ndtri(0.5 + min(width, 99.9) / 200)
        rows["below"], rows["above"] = spread[ends[0]] / z, spread[ends[-1]] / z
        return []
    rows["below"] = rows["above"] = rows["std"] / rows["hs"] if "std" in rows else _ASSUMED
    doubt = (
        f"The table gives no uncertainty, so a standard deviation of {_ASSUMED:.0%} was assumed. "
        "Add a column std, or the columns low and high of a 95% interval."
    )
    return [] if "std" in rows else [doubt]
