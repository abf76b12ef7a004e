"""Tables of measured storms from KMA's hourly records: python tests/benchmarks/measured_storms.py

Writes the three that notebooks 04 and 07 read from data/ocean/. The records themselves are not
distributed with coastrel.
"""

import sys
from pathlib import Path

import pandas as pd

from coastrel.io import ocean
from coastrel.waves import passage, record
from coastrel.waves.typhoon import Typhoon

ROOT = Path(__file__).resolve().parents[2]
STORMS = ROOT.parent / "shared/data/checks/storms"
LOWEST = 4.0  # m, of the storms kept at Marado


def tables():
    """Each table by its file's name."""
    pairs = pd.read_csv(STORMS / "korea_peaks.csv")
    pairs = pairs.assign(storm=pairs["track_id"], place=pairs["buoy"].str.title())
    marado = pd.read_csv(STORMS / "marado_2008_2017.csv.gz", parse_dates=["time"], index_col="time")
    hs = marado["hs"].dropna()
    gaps = record.gaps(hs)
    spells = {"start": [hs.index[0], *gaps["end"]], "end": [*gaps["start"], hs.index[-1]]}
    return {
        "buoy_peaks.csv": pairs[["storm", "place"]].assign(measured=pairs["obs_hs"]),
        "marado_storms.csv": record.storm_peaks(hs, LOWEST).reset_index(),
        "marado_spells.csv": pd.DataFrame(spells),
    }


def with_usual_size(storm):
    """The model's peak at each buoy, had the track come without its radii."""
    places = {"site": ocean.SITE, **ocean.BUOYS}
    grids = passage.grids_around(ocean.elevation(), places.values())
    track = ocean.best_track(storm).loc[:, :"wind"]
    return passage.storm_peaks(Typhoon(track), places, grids)["hs"]


if __name__ == "__main__":
    if not STORMS.exists():
        sys.exit(f"The measurements are not distributed with coastrel. Put them in {STORMS}.")
    made = tables()
    pairs = made["buoy_peaks.csv"]
    runs = {storm: with_usual_size(storm) for storm in pairs["storm"].unique()}
    pairs["usual_size"] = [runs[pair.storm][pair.place] for pair in pairs.itertuples()]
    for name, table in made.items():
        table.to_csv(ROOT / "data/ocean" / name, index=False, lineterminator="\n")
