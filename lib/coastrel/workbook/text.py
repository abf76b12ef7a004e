"""Sentences and tables for a notebook, rounded so that nbval can compare them."""

from html import escape
from inspect import cleandoc
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from numpy.typing import ArrayLike


def say(markdown: str) -> None:
    """Display a paragraph of Markdown; use it for prose that holds computed numbers."""
    text = cleandoc(markdown)
    display({"text/markdown": text, "text/plain": text}, raw=True)


def percent(probability: float, digits: int = 2) -> str:
    """A probability in per cent to so many significant digits, so a small one never reads as 0."""
    return f"{float(f'{100 * probability:.{digits}g}'):g}%"


def span(values: ArrayLike) -> str:
    """From the least of the values to the greatest, to three significant digits."""
    ends = (f"{float(f'{end:.3g}'):g}" for end in (np.min(values), np.max(values)))
    return " to ".join(dict.fromkeys(ends)).replace("inf", "untold")


def formatted(frame: pd.DataFrame, formats: str | dict[Any, str]) -> pd.DataFrame:
    """`frame` as text, with one format for all numbers or one a column; a gap shows as a dash."""

    def cell(value: Any, column: Any) -> str:
        if isinstance(value, str):
            return value
        spec = formats if isinstance(formats, str) else formats.get(column, ".4g")
        text = "–" if pd.isna(value) else format(value, spec)
        return text if text.strip("+-0.") else text.lstrip("+-")  # the sign of a zero is noise

    return frame.apply(lambda column: column.astype(object).map(lambda v: cell(v, column.name)))


def show_table(
    frame: pd.DataFrame, caption: str, formats: str | dict[Any, str] = ".3f", folded: bool = False
) -> None:
    """Display `frame` under its caption. A folded table opens at a click on the caption."""
    text = formatted(frame, formats)
    with pd.option_context("display.max_colwidth", None):
        body, plain = text.to_html(border=0), text.to_string()
    if folded:
        html = f"<details><summary>{escape(caption)}</summary>\n{body}\n</details>"
    else:
        html = f"<p><b>{escape(caption)}</b></p>\n{body}"
    display({"text/html": html, "text/plain": f"{caption}\n{plain}"}, raw=True)
