"""A small straight coast south of the equator and on the date line, with storms of its own."""

from pathlib import Path

import numpy as np
import pandas as pd

SITE = 179.75, -18.0
STORMS = ["storms", "--site", *map(str, SITE), "--tracks", "tracks.csv", "--bathymetry", "bed.npz"]


def storm(name, year, lon, wind=80):
    """It goes due south. Longitudes are written from -180 to 180."""
    times = pd.date_range(f"{year}-02-01", periods=9, freq="6h")
    fixes = {"time": times, "lon": (lon + 180) % 360 - 180, "lat": np.linspace(-12, -24, 9)}
    return pd.DataFrame(fixes | {"wind (kt)": wind, "minutes": 10, "name": name})


def write_coast(*storms):
    """By default three storms pass near the site, and one far off sets the last year."""
    storms = storms or [
        storm("Ana", 2001, 180.5),
        storm("Ana", 2003, 179, wind=50),
        storm("=Bo", 2004, 181.5),
        storm("Far", 2010, 170),
    ]
    pd.concat(storms).to_csv("tracks.csv", index=False)
    lon, lat = np.arange(178, 182.1, 0.25), np.arange(-19.5, -15.9, 0.25)
    z = np.where(lat[:, None] < -18.6, 50, -2000) + 0 * lon
    np.savez(Path("bed.npz"), lon=(lon + 180) % 360 - 180, lat=lat, z=z)
