"""The shipped storm tracks and depths; data/README.md gives their origin."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from coastrel.io.bathymetry import read_elevation
from coastrel.io.shipped import current_root, shipped_root
from coastrel.io.tracks import read_track
from coastrel.waves.typhoon import KNOT, MILE, offsets, pressure_deficit
from coastrel.waves.typhoon.rings import RINGS, jma_ring, jma_scale, quadrants, usual_radius

SITE = 126.333, 33.167  # the sea off Hwasun harbour
SHIPPED_WITHIN, SHIPPED_YEARS = 300, (1980, 2024)  # the storms shipped: km from it, and when
BUOYS = {  # of the Korea Meteorological Administration, as they lay in 2024
    "Marado": (126.0333, 33.0833),
    "Seogwipo": (127.0228, 33.1281),
    "Geomundo": (127.5014, 34.0014),
    "Geoje": (128.9, 34.7667),
}
PLACES = {"Korea": (127.8, 36.3), "China": (120.6, 29), "Japan": (131.3, 32.6)}  # for a map
PLACES |= {"Jeju": (126.55, 33.36)}
NAMES = {"Rusa": "2002234N14164", "Maemi": "2003247N10153"}
SIZED_HOURS = -36, 6  # from a storm's nearest approach to Hwasun: the span of its line of sizes


def ocean_file(name: str) -> Path:
    """A file of data/ocean: the workbook's own copy if there is one, else the package's."""
    own = current_root() / "data" / "ocean" / name
    return own if own.is_file() else shipped_root() / "data" / "ocean" / name


def elevation(path: str | Path = "") -> xr.DataArray:
    """The grid in your file; with none, ETOPO1 every 6 minutes of arc, over 115-140°E and
    18-42°N, in m above the sea."""
    if path:
        return read_elevation(path)
    with np.load(ocean_file("etopo1_6min.npz")) as file:
        coordinates = {name: file[name].astype(float).round(6) for name in ("lat", "lon")}
        return xr.DataArray(file["z"].astype(float), coordinates, ("lat", "lon"), "elevation")


def storms(lon: float, lat: float) -> pd.DataFrame:
    """Each shipped storm by its IBTrACS number, at its fix nearest to a place: the time, the
    distance (km) and the pressure (hPa)."""
    fixes = _fixes().dropna(subset="pressure")
    fixes["distance"] = offsets(lon, lat, fixes["lon"], fixes["lat"])[0]
    nearest = fixes.loc[fixes.groupby("track_id")["distance"].idxmin()].set_index("track_id")
    return nearest[["time", "distance", "pressure"]]


def best_track(storm: str) -> pd.DataFrame:
    """The track for `Typhoon` of "Rusa", "Maemi", or any of `storms` by its IBTrACS number.

    Rusa and Maemi have JMA's radii. The other storms of 2001 to 2022 have radii rebuilt from a
    line of sizes. The rest have none, and `Typhoon` gives them the usual size. `attrs` has the
    storm's "number", and its "name" if it has radii.
    """
    fixes, key = _fixes(), str(storm).strip()
    number = NAMES.get(key.capitalize(), key.upper())
    track = fixes[fixes["track_id"] == number]
    if track.empty:
        numbers = fixes["track_id"].unique()
        year = [n for n in numbers if n[:4] == key[:4]]
        offer = (
            f"Those of {key[:4]} are {', '.join(year)}." if year else "They run from 1980 to 2024."
        )
        raise ValueError(
            f"There is no storm {storm!r}. Give {' or '.join(NAMES)}, or the IBTrACS number of "
            f"one of the {len(numbers)} shipped storms, such as {numbers[-1]}. {offer} "
            "coastrel.io.ocean.storms(lon, lat) lists them."
        )
    track = track.set_index("time")[["lon", "lat", "pressure", "wind"]]
    sizes = pd.read_csv(ocean_file("storm_sizes.csv"), index_col=0)
    radii = _radii() if number in NAMES.values() else _rebuilt_radii(number, track, sizes)
    track = track.join(radii)
    if "r30" in track:
        track["scale"] = jma_scale(track["r30"], track["lat"], pressure_deficit(track["pressure"]))
    track.attrs = {"number": number, "name": sizes["name"].get(number, "")}
    return track


def named_tracks(storm: str = "", path: str = "") -> dict[str, pd.DataFrame]:
    """The storm of your file, else the shipped one, else Rusa and Maemi. Each track's key is
    fit to be part of a file's name."""
    if path:
        track = read_track(path, storm)
        return {re.sub(r"[^\w-]+", "-", track.attrs["name"] or track.attrs["number"]): track}
    known = {number: name for name, number in NAMES.items()}
    tracks = [best_track(name) for name in ([storm] if storm else NAMES)]
    return {known.get(t.attrs["number"], t.attrs["number"]): t for t in tracks}


def _fixes() -> pd.DataFrame:
    fixes = pd.read_csv(ocean_file("typhoon_tracks_near_jeju.csv"), parse_dates=["time"])
    return fixes.assign(wind=fixes["wind"] * KNOT).rename(columns={"slp": "pressure"})


def _radii() -> pd.DataFrame:
    rows = pd.read_csv(ocean_file("jma_radii_rusa_maemi.txt"), sep=r"\s+", comment="#", header=None)
    rows = rows.set_index(pd.to_datetime(rows[0].map("{:08d}".format), format="%y%m%d%H"))
    radii: dict[str, pd.Series] = {}
    for knots, column in zip(RINGS, (7, 9), strict=True):
        direction, longest = divmod(rows[column], 10_000)
        radii |= jma_ring(knots, direction, longest, rows[column + 1])
    return MILE * pd.DataFrame(radii)


def _rebuilt_radii(number: str, track: pd.DataFrame, sizes: pd.DataFrame) -> pd.DataFrame:
    if number not in sizes.index:
        return track[[]]
    line, radii = sizes.loc[number].to_dict(), dict[str, pd.Series]()
    hours = (track.index - pd.Timestamp(line["nearest"])) / pd.Timedelta("1h")
    for knots in RINGS:
        size, east, north = (
            np.interp(
                hours, SIZED_HOURS, [line[f"{name}{knots}_{end}"] for end in ("early", "late")]
            )
            for name in ("size", "east", "north")
        )
        radius = size * usual_radius(knots, track["lat"], pressure_deficit(track["pressure"]))
        radius = radius.where(track["wind"] > knots * KNOT)
        radii |= {f"r{knots}": radius} | quadrants(knots, radius, east, north)
    return pd.DataFrame(radii)
