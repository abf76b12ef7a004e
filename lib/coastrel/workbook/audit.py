"""A study's comparison, with its labels, tolerances and causes read from data/published/."""

import math
import tomllib
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from coastrel.checks import suggestion
from coastrel.io.shipped import roots
from coastrel.workbook.comparison import Comparison
from coastrel.workbook.text import say

Listed = dict[str, tuple[Any, float, dict[str, str]]]  # printed value, tolerance, and the rest
OWN_CASE = "**This is not the paper's case.**"
_NOTICE = f"""{OWN_CASE} The numbers and figures below are for your inputs, and the values marked as
printed are still the paper's. `coastrel run` leaves the commentary on the paper's case, the
exercises and the paper's own readings out of its result. In JupyterLab they stay on the page, and
do not describe your case."""


class Audit(Comparison):
    """The numbers that data/published/<study>/comparison.toml lists, waiting for ours.

    `values` is the notebook's `globals()`. If a parameter that the file lists under [case] has
    another value there, `changed` names it and the reader is told.
    """

    def __init__(self, study: str, values: Mapping[str, Any]) -> None:
        paper, self.listed = _read(study)
        if unknown := [name for name in paper if name not in values]:
            raise ValueError(f"comparison.toml has {unknown[0]!r} in [case]. It is no parameter.")
        used = {name: values[name] for name in paper}
        # A file's path is the user's business, and stays out of the notes.
        used |= {name: "your own" for name in paper if paper[name] == "" and used[name]}
        super().__init__(used, paper)
        self.ours: dict[str, Any] = {}
        if self.changed:
            say(_NOTICE)

    def supply(self, values: Mapping[str, Any] | pd.DataFrame, label: str = "") -> None:
        """Give our values by label; a later value replaces an earlier one. A label that the paper
        lacks is an error in its own case, and is skipped in another.

        For a table, `label` makes each cell's label: "Table 3: {column}, beta = {0}" takes the
        column's name, and the levels of the row's index by position.
        """
        if isinstance(values, pd.DataFrame):
            values = {
                label.format(*(row if isinstance(row, tuple) else [row]), column=column): value
                for row, cells in values.iterrows()
                for column, value in cells.items()
            }
        for item, value in values.items():
            if np.ndim(value):
                raise ValueError(f"{item!r} got an array. Give one number, as with .item().")
            if item not in self.listed and not self.changed:
                offer = suggestion(item, self.listed).partition("Valid names")[0]
                raise ValueError(f"comparison.toml has no number labelled {item!r}. {offer}")
        self.ours |= {item: value for item, value in values.items() if item in self.listed}

    def show(self) -> None:
        """Judge every row, and display the table. In the paper's case a number that got no value
        differs; in another case it is left out."""
        self.rows = []
        if not self.changed and (missing := [i for i in self.listed if i not in self.ours]):
            warnings.warn(
                f"No value was supplied for {len(missing)} of the printed results, such as "
                f"{missing[0]!r}, so the counts are wrong. Run all cells. The result of a run on "
                "another case lacks some of them: run the workbook's own notebook instead.",
                stacklevel=2,
            )
        for item in self.ours if self.changed else {**self.ours, **self.listed}:
            printed, tolerance, about = self.listed[item]
            ours = self.ours.get(item, math.nan)
            if printed is True:
                self.add_claim(item, ours, **about)
            elif isinstance(printed, dict):
                self.add_bound(item, printed["at_most"], ours, **about)
            else:
                self.add(item, printed, ours, tolerance, **about)
        super().show()


def _read(study: str) -> tuple[dict[str, Any], Listed]:
    """The parameters of the paper's case, and its printed results."""
    name = Path("data", "published", study, "comparison.toml")
    paths = [root / name for root in roots() if (root / name).is_file()]
    if not paths:
        raise ValueError(f"There is no file {name.as_posix()}. Check the study's name, {study!r}.")
    listed: Listed = {}
    try:
        content = tomllib.loads(paths[-1].read_text(encoding="utf-8-sig"))
        case = {k: None if v == "None" else v for k, v in dict(content.get("case", {})).items()}
        groups = content["group"]
        if not isinstance(groups, list):
            raise ValueError("[group] needs double brackets")
        for group in groups:
            numbers, tolerance = dict(group.pop("printed")), group.pop("tolerance", None)
            if unknown := set(group) - {"basis", "note", "cause"}:
                raise ValueError(f"{unknown.pop()!r} is no key of a group")
            for item, printed in numbers.items():
                if item in listed:
                    raise ValueError(f"{item!r} is listed twice")
                own_limit = printed is True or (type(printed) is dict and [*printed] == ["at_most"])
                if not (own_limit or {type(printed), type(tolerance)} <= {int, float}):
                    raise ValueError(f"{item!r} needs a number, and its group a tolerance")
                listed[item] = printed, tolerance, {"basis": group["basis"], **group}
    except (KeyError, TypeError, ValueError) as error:
        reason = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(
            f"{paths[-1]} cannot be read ({reason}). Give each [[group]] a basis, a tolerance and "
            "a table [group.printed] of labels and numbers; it may have a note and a cause."
        ) from None
    return case, listed
