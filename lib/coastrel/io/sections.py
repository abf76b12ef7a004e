"""Reading a user's cross-sections of Tetrapod armour, for notebook 01."""

from functools import partial
from pathlib import Path

import pandas as pd

from coastrel.checks import between, caution, not_negative, positive
from coastrel.io.tables import Check, read_cases
from coastrel.reliability import Weibull
from coastrel.structures.armour import hudson

_REQUIRED: dict[str, Check] = dict.fromkeys(["A", "Dn", "cot_alpha", "K_D"], positive)
_REQUIRED |= {"B": not_negative, "k": partial(between, low=0.5, high=10)}
_OPTIONAL: dict[str, Check] = {
    "rate": partial(between, low=0.1, high=1000),
    "steepness": partial(between, low=0.005, high=0.1),
}
_UNITS = {"A": "m", "B": "m", "Dn": "m", "rate": "1/yr"}


def read_sections(path: str | Path) -> pd.DataFrame:
    """One row a section, with the optional columns filled in. The notebook lists the columns."""
    sites = read_cases(path, _REQUIRED, _OPTIONAL, text=["type"], units=_UNITS)
    sites = sites.fillna({"rate": 1, "steepness": 0.026})
    sites["type"] = sites["type"].str.lower().replace("", "trade")
    for name, kind in sites["type"].items():
        if kind not in ("trade", "coastal"):
            raise ValueError(f"The type of {name} is {kind!r}, but it must be trade or coastal.")
    storms = Weibull(scale=sites["A"], shape=sites["k"], location=sites["B"])
    resisted = 1.233 * sites["Dn"] * hudson(sites["K_D"], sites["cot_alpha"])
    safety = resisted / storms.isf(1 / (50 * sites["rate"]))
    caution(~safety.between(0.25, 5), ": the safety factor is far from 1. Are Dn, A and B in m?")
    return sites
