"""A notebook's one-page summary, from its variables and the words in data/summaries/."""

import re
import tomllib
from collections.abc import Mapping
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from coastrel.io.shipped import roots
from coastrel.workbook.page import show_page
from coastrel.workbook.text import percent, span


class _MissingError(Exception):
    """A value is empty or not finite."""


class _Words(Formatter):
    def get_field(self, field_name: str, args: Any, kwargs: Mapping[str, Any]) -> Any:
        try:
            return super().get_field(field_name, args, kwargs)
        except KeyError:
            if re.split(r"\W", field_name)[0] in kwargs:  # a table that lacks this entry
                raise _MissingError from None
            raise NameError(f"The summary needs {field_name}, which the notebook lacks.") from None

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, str):
            return value
        numbers = np.array(list(value.values()) if isinstance(value, dict) else value, float)
        if not np.isfinite(numbers).any():
            raise _MissingError
        if format_spec == "chance":
            return percent(value) if value >= 0.001 else "under 0.1%"
        return span(numbers) if format_spec == "span" else format(value, format_spec)


def show_summary(
    name: str,
    values: Mapping[str, Any],
    figure: Figure | list[Figure],
    cautions: list[str],
    notes: list[str],
) -> None:
    """Fill data/summaries/<name>.toml with `values`, the notebook's `globals()`, and show it as
    `show_page` does. `notes` are on the reading of the user's files."""
    paths = [root / "data" / "summaries" / f"{name}.toml" for root in roots()]
    page = tomllib.loads([path for path in paths if path.is_file()][-1].read_text("utf-8-sig"))

    def filled(*sentences: str) -> list[str]:
        kept = []
        for sentence in sentences:
            try:
                kept.append(_Words().vformat(sentence, (), values))
            except _MissingError:
                continue
        return kept

    rows = {
        filled(row["label"])[0]: (
            *(filled(row["value"]) or [page.get("otherwise", "none")]),
            " ".join(filled(*row["remarks"])),
        )
        for row in page["rows"]
    }
    lists = {heading: filled(*lines) for heading, lines in page["lists"].items()}
    lists = {"Cautions": cautions, **lists, "Reading the files": notes}
    show_page(
        "summary", page["title"], filled(page["lead"])[0], pd.DataFrame(rows).T, lists, figure
    )
