"""The wave forces on a table of block-covered caissons, in kN and m for a metre of breakwater."""

from typing import Any

import numpy as np
import pandas as pd

from coastrel.checks import caution, refuse
from coastrel.structures.goda import goda_load

_FORCES, _WAVES = ["P0", "U0", "yP"], ["hs", "period"]
_OTHERS = ["xU", "hmax", "crest", "depth", "angle", "tide_cov"]


def with_forces(table: pd.DataFrame) -> pd.DataFrame:
    """`table` with typical values in its gaps, and Goda's forces in each row that gives waves.

    Notebook 03 lists the columns and the typical values. An impossible caisson is refused by its
    name, and an odd one gets a warning.
    """
    table = table.reindex(columns=list(dict.fromkeys([*table, *_FORCES, *_WAVES, *_OTHERS])))
    base = table["d"] + table["WL"]
    submerged = table[["Wc", "Wrc", "Wf"]].sum(axis=1) - 10.3 * (base * table["b"] + table["vf"])
    mend = "Give Wc, Wrc and Wf in kN for one metre of breakwater; 1 tonne is 9.81 kN."
    refuse(submerged <= 0, f" would float: the buoyancy exceeds the weight. {mend}")
    forces, waves = table[_FORCES].notna(), table[_WAVES].notna()
    by_waves = waves.all(axis=1) & ~forces.any(axis=1)
    by_forces = forces.all(axis=1) & ~waves.any(axis=1)
    refuse(~by_waves & ~by_forces, ": give either P0, U0 and yP, or hs and period, not both.")

    tide_cov = np.select([table["WL"] > 2, table["WL"] > 1.25], [0.05, 0.12], 0.20)
    typical = table.assign(hmax=1.8 * table["hs"], crest=0.6 * table["hs"], depth=base + 4)
    table = table.fillna(typical.assign(angle=0, xU=2 * table["b"] / 3, tide_cov=tide_cov))
    refuse(table["depth"] < base, ": depth must be at least d + WL, the base's.")
    breaking = table["hmax"] > 0.8 * table["depth"]
    caution(breaking, ": hmax would break in this depth, but is used as it is. Give hmax or depth.")
    table = goda_forces(table)
    refuse(table["xU"] > table["b"], ": xU is beyond the width b. Measure it from the heel, in m.")
    caution(table["yP"] > 2 * base, ": yP is far above the water. Is it in m?")
    lifted = table["U0"] >= submerged
    refuse(lifted, " would be lifted: the uplift exceeds the submerged weight. Check both.")
    return table


def goda_forces(table: pd.DataFrame) -> pd.DataFrame:
    """A table from `with_forces`, with the forces worked out anew in each row that has waves."""
    table, by_waves = table.copy(), table["hs"].notna()
    if by_waves.any():
        rows = table[by_waves]
        sea: dict[str, Any] = {
            name: rows[name] for name in ("hmax", "period", "depth", "crest", "angle")
        }
        load = goda_load(**sea, base_depth=rows["d"] + rows["WL"], width=rows["b"], blocks=True)
        found = [load.force, load.uplift, load.force_arm, load.uplift_arm]
        table.loc[by_waves, [*_FORCES, "xU"]] = np.transpose(found)
    return table
