"""A best track as a table: its units, its checks, and the filling of its gaps."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from coastrel.checks import between, finite
from coastrel.waves.record import by_utc
from coastrel.waves.typhoon.rings import (
    KNOT,
    QUADRANTS,
    RINGS,
    sides_of,
)

MILE = 1.852  # km, nautical
ONE_MINUTE = 0.88  # the 10-minute wind over the 1-minute wind
AMBIENT = 1010.0  # hPa outside the storm
# Atkinson and Holliday: a one-minute wind of 6.7 Δp^0.644 knots.
_GAIN, _POWER = ONE_MINUTE * KNOT * 6.7, 0.644
EXTRAS = [*QUADRANTS, "rmw", "scale"]


def utc(time: Any) -> pd.Timestamp:
    """A time in UTC, with no zone attached. One given without a zone is taken to be UTC."""
    stamp = pd.Timestamp(time)
    return stamp.tz_convert(None) if stamp.tz else stamp


def pressure_deficit(pressure: Any) -> Any:
    """How far a storm's central pressure is below its surroundings, in hPa."""
    return np.maximum(AMBIENT - pressure, 1)


def checked_track(track: pd.DataFrame) -> pd.DataFrame:
    """With every column that `Typhoon` takes, and with both pressure and wind at each fix."""
    fixes = _columns(track)
    times = pd.DatetimeIndex(fixes.index)
    if times.hasnans or times.has_duplicates:
        fault = (
            "a row with no time"
            if times.hasnans
            else f"the time {times[times.duplicated()][0]} twice"
        )
        raise ValueError(f"The track has {fault}. Give each row a time of its own.")
    fixes = fixes.sort_index()
    strength = ["pressure", "wind"]
    fixes[strength] = fixes[strength].interpolate("time", limit_area="inside")
    fixes = fixes.dropna(subset=strength, how="all")
    if len(fixes) < 2:
        raise ValueError("The track has fewer than two rows with a pressure or wind. Give more.")
    between("The track's pressure (hPa)", fixes["pressure"].fillna(1000), 850, 1030)
    between("The track's wind (m/s, not knots)", fixes["wind"].fillna(1), 1, 95)
    usual: Any = _GAIN * pressure_deficit(fixes["pressure"]) ** _POWER
    if (
        excess := (fixes["wind"] / usual)[fixes["pressure"] < 995].dropna()
    ).size and excess.median() > 1.7:
        raise ValueError(
            f"The track's winds are {excess.median():.1f} times what its pressures suggest. Give "
            "them in m/s, not knots."
        )
    fixes["wind"] = fixes["wind"].fillna(usual)
    fixes["pressure"] = fixes["pressure"].fillna(AMBIENT - (fixes["wind"] / _GAIN) ** (1 / _POWER))
    between("The track's latitude", fixes["lat"], -80, 80)
    fixes["lon"] = np.unwrap(finite("The track's longitude", fixes["lon"]), period=360)
    for name in ("r50", "r30"):
        between(f"The track's {name} (km; NaN if unknown)", fixes[name].fillna(100), 10, 2500)
    between("The track's rmw (km; NaN if unknown)", fixes["rmw"].fillna(50), 2, 600)
    between("The track's scale", fixes["scale"].fillna(1), 0.1, 5)
    for name in QUADRANTS:
        between(f"The track's {name} (km; NaN if unknown)", fixes[name].fillna(0), 0, 5000)
    for knots in RINGS:  # an unknown quadrant is like the known ones, and they give the mean
        sides: Any = fixes[sides_of(knots)]
        mean = sides.mean(axis=1)
        fixes[sides_of(knots)] = sides.where(sides.notna(), mean, axis=0)
        fixes[f"r{knots}"] = fixes[f"r{knots}"].fillna(mean.where(mean > 0))
    if (swapped := fixes["r50"] > fixes["r30"]).any():
        raise ValueError(f"At {swapped.idxmax()} the track's r50 exceeds its r30. Swap them.")
    return fixes


def _columns(track: pd.DataFrame) -> pd.DataFrame:
    radii = ["r50", "r30", "rmw"]
    known = ["lon", "lat", "pressure", "wind", *radii]
    if isinstance(track, pd.DataFrame):
        track = track.rename(columns=lambda name: str(name).strip().lower())
        track = by_utc(track.rename(columns={"longitude": "lon", "latitude": "lat"}))
    if not isinstance(track, pd.DataFrame) or not isinstance(track.index, pd.DatetimeIndex):
        raise ValueError("The track must be a DataFrame indexed by time. Use pd.to_datetime.")
    if {"lon", "lat"} - set(track) or not {"pressure", "wind"} & set(track):
        raise ValueError(
            f"The track has the columns {', '.join(map(str, track))}, but it needs lon, lat, and "
            "pressure or wind. Rename them."
        )
    unused, absent = set(track) - {*known, *EXTRAS}, [name for name in known if name not in track]
    if unused and absent:
        warnings.warn(
            f"The track's {', '.join(sorted(map(str, unused)))} is not used, and it has no "
            f"{', '.join(absent)}. Rename a column if it is one of those.",
            stacklevel=4,
        )
    track = track.reindex(columns=[*known, *QUADRANTS, "scale"]).astype(float)
    track[radii] = track[radii].replace(0, np.nan)  # as the agencies write "none"
    return track
