"""Reading a user's caissons, for notebook 03."""

from functools import partial
from pathlib import Path

import pandas as pd

from coastrel.checks import between, not_negative, positive
from coastrel.io.tables import Check, read_cases

_SIZES: dict[str, Check] = dict.fromkeys(["Wc", "Wrc", "Wf", "WL", "vf"], not_negative)
_SIZES |= dict.fromkeys(["b", "d"], positive)
_OPTIONAL: dict[str, Check] = {
    **dict.fromkeys(["P0", "yP", "xU", "hs", "period", "hmax", "depth"], positive),
    **dict.fromkeys(["U0", "crest"], not_negative),
    "angle": partial(between, low=-90, high=90),
    "tide_cov": partial(between, low=0, high=1),
}
_UNITS = {
    **dict.fromkeys([*_SIZES, *_OPTIONAL], "m"),
    **dict.fromkeys(["Wc", "Wrc", "Wf", "P0", "U0"], "kN/m or kN"),
    **{"vf": "m2", "period": "s", "angle": "deg", "tide_cov": ""},
}


def read_caissons(path: str | Path) -> pd.DataFrame:
    """One row a caisson, with NaN in the optional cells that are left out. The notebook lists the
    columns, and `structures.caisson.with_forces` completes them."""
    return read_cases(path, _SIZES, _OPTIONAL, units=_UNITS)
