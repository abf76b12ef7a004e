"""Reading a table of soil layers, for notebook 05."""

import math
from pathlib import Path

import pandas as pd

from coastrel.checks import not_negative, positive
from coastrel.io.tables import read_cases
from coastrel.structures.soil import Layer

_UNITS = {"top": "m", "bottom": "m", "modulus": "kN/m3"}


def read_soil(source: str | Path | pd.DataFrame) -> list[Layer]:
    """The layers of a file or a table, with the columns top, bottom and modulus. An empty bottom
    is endless. A layer is named by its `soil` column, or else by its row."""
    if not isinstance(source, pd.DataFrame):
        required = dict.fromkeys(["top", "modulus"], not_negative)
        source = read_cases(source, required, {"bottom": positive}, ["soil"], units=_UNITS)
    return [
        Layer(row["top"], row["bottom"], row["modulus"], row.get("soil") or str(name))
        for name, row in source.fillna({"bottom": math.inf}).iterrows()
    ]
