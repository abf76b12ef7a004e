"""Storm sizes from JMA's radii: python tests/benchmarks/storm_sizes.py

Prints the regression of coastrel.waves.typhoon.rings, and writes data/ocean/storm_sizes.csv.
JMA's file is not distributed with coastrel.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from coastrel.io import ocean
from coastrel.waves.typhoon import MILE, Typhoon, pressure_deficit
from coastrel.waves.typhoon.rings import RINGS, usual_radius

ROOT = Path(__file__).resolve().parents[2]
JMA = ROOT.parent / "shared/data/checks/storms/jma_radii_2001_2022.csv"
HWASUN = 126.33, 33.23


def jma_fixes():
    """JMA's six-hourly fixes, with each ring's mean radius and its shift over that radius."""
    fixes = pd.read_csv(JMA, parse_dates=["time"])
    fixes = fixes[fixes["time"].dt.hour % 6 == 0].copy()
    for knots in RINGS:
        long, short = (
            fixes[f"{axis}{knots}_nm"].where(lambda r: r > 0) for axis in ("long", "short")
        )
        shift, bearing = (long - short) / (long + short), np.radians(45 * fixes[f"dir{knots}"])
        fixes[f"r{knots}"] = MILE * (long + short) / 2
        fixes[f"east{knots}"], fixes[f"north{knots}"] = (
            shift * np.sin(bearing),
            shift * np.cos(bearing),
        )
    for _, storm in fixes.groupby("track_id"):
        motion = Typhoon(storm.set_index("time")[["lon", "lat", "pressure"]]).fixes
        fixes.loc[storm.index, ["east", "north"]] = motion[["east", "north"]].to_numpy()
    return fixes.assign(deficit=pressure_deficit(fixes["pressure"]))


def regression(fixes, knots):
    """The four numbers of the usual ring, and the scatter of ln r about it."""
    ring = fixes.dropna(subset=f"r{knots}")
    terms, log_r = (
        np.c_[np.ones(len(ring)), ring["lat"], np.log(ring["deficit"])],
        np.log(ring[f"r{knots}"]),
    )
    size = np.linalg.lstsq(terms, log_r)[0]
    right, shift = (
        np.r_[ring["north"], -ring["east"]],
        np.r_[ring[f"east{knots}"], ring[f"north{knots}"]],
    )
    return (*size, right @ shift / (right @ right)), np.std(log_r - terms @ size)


def line_of_sizes(storm, nearest):
    """Straight lines in time through each ring's size and shift, as their values at both ends of
    `ocean.SIZED_HOURS`."""
    hours, (first, last) = (storm["time"] - nearest) / pd.Timedelta("1h"), ocean.SIZED_HOURS
    line = {}
    for knots in RINGS:
        size = np.log(storm[f"r{knots}"] / usual_radius(knots, storm["lat"], storm["deficit"]))
        used = hours.between(first, last) & size.notna()
        if knots == 30 and not used.any():  # it died on the way, so it keeps its last size
            used = size.notna() & (size.index == size.last_valid_index())
        for name, values in (
            ("size", size),
            ("east", storm[f"east{knots}"]),
            ("north", storm[f"north{knots}"]),
        ):
            ends = [np.nan] * 2
            if used.any():
                fit = np.polyfit(hours[used], values[used], 1 if used.sum() > 4 else 0)
                ends = np.clip(np.polyval(fit, [first, last]), *values[used].agg(["min", "max"]))
            ends = np.exp(ends) if name == "size" else ends
            line |= {f"{name}{knots}_early": ends[0], f"{name}{knots}_late": ends[1]}
    return line


def sizes(fixes):
    nearest = ocean.storms(*HWASUN)["time"]
    lines = {
        number: {"name": storm["name"].iloc[0].title(), "nearest": nearest[number]}
        | line_of_sizes(storm, nearest[number])
        for number, storm in fixes.groupby("track_id")
    }
    table = pd.DataFrame.from_dict(lines, orient="index").rename_axis("track_id")
    numbers = table.select_dtypes(float).columns
    return table.assign(**(table[numbers].round(2) + 0))


if __name__ == "__main__":
    if not JMA.exists():
        sys.exit(f"JMA's radii are not distributed with coastrel. Put them in {JMA}.")
    fixes = jma_fixes()
    for knots in RINGS:
        constants, scatter = regression(fixes, knots)
        print(f"{knots} knots: {np.round(constants, 4)}; scatter of ln r {scatter:.2f}")
    sizes(fixes).to_csv(ROOT / "data/ocean/storm_sizes.csv", lineterminator="\n")
