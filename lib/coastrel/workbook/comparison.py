"""The table that sets each number of a paper beside ours."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

import pandas as pd

from coastrel.checks import finite, not_negative, suggestion
from coastrel.workbook.output import COMPARISON_FILE, output_folder, write_csv
from coastrel.workbook.text import say, show_table

COUNTED, UNCOUNTED = ("published", "assumed"), ("fitted", "context")
BASES = (*COUNTED, "inferred", *UNCOUNTED)
FORMATS = {"published": ".7g", "computed": ".4g", "tolerance": ".3g"}
TALLY_OPENING = "Rows that agree with the paper"
OTHER_CASE = "Not the paper's case"


@dataclass(frozen=True)
class Row:
    """One printed number and ours; the fields are the columns of comparison.csv."""

    item: str
    published: float
    computed: float
    tolerance: float
    basis: str
    status: str
    note: str


class Comparison:
    """Collects the rows. `used` and `paper` hold the inputs of this run and of the paper's case."""

    def __init__(
        self, used: Mapping[str, Any] | None = None, paper: Mapping[str, Any] | None = None
    ) -> None:
        paper = paper or {}
        self.changed = [f"{k} = {v}" for k, v in (used or {}).items() if v != paper.get(k)]
        self.rows: list[Row] = []

    def add(
        self,
        item: str,
        published: float,
        computed: float,
        tolerance: float,
        basis: str,
        *,
        note: str = "",
        cause: str = "cause unknown",
    ) -> None:
        """Add a row. `note` is always written; `cause` only if the two numbers differ."""
        if basis not in BASES:
            raise ValueError(f"The basis of {item!r} is {basis!r}. {suggestion(basis, BASES)}")
        if any(row.item == item for row in self.rows):
            raise ValueError(f"{item!r} is compared twice. Rename one, or start a new Comparison.")
        published = float(finite(f"The published value of {item!r}", published))
        # Judge the numbers as they are written, so that a reader can check the status.
        tolerance = float(f"{not_negative(f'The tolerance of {item!r}', tolerance):.3g}")
        computed = float(f"{computed:.6g}")
        agrees = abs(computed - published) <= tolerance * (1 + 1e-9)
        remarks = [note]
        if self.changed:
            remarks = [f"{OTHER_CASE}: {', '.join(self.changed)}"]
        if math.isnan(computed):
            remarks.append("the computation gave no answer")
        elif not agrees and not self.changed:
            remarks.append(cause)
        status = "agrees" if agrees else "differs"
        note = "; ".join(filter(None, remarks))
        self.rows.append(Row(item, published, computed, tolerance, basis, status, note))

    def add_bound(
        self, item: str, bound: float, computed: float, basis: str, note: str = "", **cause: str
    ) -> None:
        """Add a row for a size that the paper says is at most `bound`: zero, within that much."""
        note = f"printed as a bound: at most {bound:g}; {note}".removesuffix("; ")
        self.add(item, 0, computed, bound, basis, note=note, **cause)

    def add_claim(self, item: str, holds: Any, basis: str, note: str = "", **cause: str) -> None:
        """Add a row for a statement in words: 1 as published, and 1 or 0 as we find it."""
        note = f"a statement: 1 if true; {note}".removesuffix("; ")
        found = math.nan if holds is math.nan else float(bool(holds))
        self.add(item, 1, found, 0, basis, note=note, **cause)

    def to_frame(self) -> pd.DataFrame:
        """The rows, with the columns of comparison.csv."""
        return pd.DataFrame(map(asdict, self.rows), columns=[f.name for f in fields(Row)])

    def write(self, path: Path) -> None:
        """Write the rows as CSV."""
        write_csv(self.to_frame(), path)

    def show(self) -> None:
        """Display the count, the rows that differ and the whole table; save it if asked to."""
        if folder := output_folder():
            self.write(folder / COMPARISON_FILE)
        frame = self.to_frame()
        say(f"**{tally(frame)}**")
        table = frame.set_index("item").rename_axis(None)
        differing = differing_rows(table)
        if len(differing) and not self.changed:
            show_table(differing, "The rows that differ", FORMATS)
        show_table(table, f"All {len(table)} rows (click to open)", FORMATS, folded=True)


def read_comparison(path: Path) -> pd.DataFrame:
    """A saved comparison.csv."""
    kinds: dict[Any, Any] = {field.name: field.type for field in fields(Row)}
    try:
        table = pd.read_csv(path, usecols=list(kinds), dtype=kinds, encoding="utf-8-sig")
    except ValueError as error:
        raise ValueError(f"{path} is not a comparison table ({error}).") from None
    return table.fillna({"note": ""})


def differing_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The rows in which we differ from the paper. Those that are only context are left out."""
    return table.query("status == 'differs' and basis != 'context'").drop(columns="status")


def counts(table: pd.DataFrame, *bases: str) -> tuple[int, int]:
    """How many rows of these bases agree, and how many differ."""
    status = table.loc[table["basis"].isin(bases), "status"]
    return sum(status == "agrees"), sum(status == "differs")


def tally(table: pd.DataFrame) -> str:
    """A comparison table in a sentence or two."""
    agree, differ = counts(table, *COUNTED)
    sentence = f"{TALLY_OPENING}: {agree}; that differ: {differ}"
    if any(inferred := counts(table, "inferred")):
        sentence += "; inferred, and counted apart: {} agree and {} differ".format(*inferred)
    for basis in UNCOUNTED:
        if number := sum(counts(table, basis)):
            sentence += f"; {basis}, and not counted: {number}"
    sentence += "."
    if table["note"].astype(str).str.startswith(OTHER_CASE).any():
        sentence += " The inputs were changed, so the table no longer describes the paper's case."
    return sentence
