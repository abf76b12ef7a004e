"""From a notebook's parameters to its site."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import pandas as pd

from coastrel.io.ocean import ocean_file
from coastrel.io.site.levels import read_levels
from coastrel.io.site.record import Record, read_record
from coastrel.io.site.table import WaveTable, read_wave_table
from coastrel.io.waves import from_text
from coastrel.waves.extremes import Fit
from coastrel.waves.nearshore import Site, water_levels

_OF_PERIODS = ["period_kind", "period_ratio"]
_OF_TIMES = ["timezone", "dayfirst", "missing"]
_OF_STORMS = ["record_years", "threshold", "separation", "keep_spikes"]
_OF_FILE = ["unit", "encoding", "sheet"]
_OF_WAVES = ["height", "period", "direction", "time", "station", "point", "flags", *_OF_FILE]


def read_site(
    parameters: Mapping[str, Any],
) -> tuple[Record | WaveTable, pd.Series | None, pd.Series | None, list[str]]:
    """The storms, the predicted tide, the measured levels, and the notes on their reading.

    `parameters` have the names of notebook 06's, and any may be absent or empty. With neither
    `waves` nor `wave_table`, the waves are the shipped buoy's; so is the tide, unless one is given.
    """

    def given(*names: str) -> dict[str, Any]:
        return from_text(**{name: parameters.get(name) for name in names})

    files = {name: parameters.get(name) for name in ("waves", "wave_table", "tide", "levels")}
    if files["waves"] and files["wave_table"]:
        raise ValueError("Both waves and wave_table are given. Keep one of them.")
    if not (files["waves"] or files["wave_table"]):
        files["waves"] = ocean_file("buoy_a_1996_2005.txt.gz")
        if not given("tide", "levels", "tidal_range"):
            files["tide"] = ocean_file("portland_tide_1996_2005.csv.gz")
    sea: Record | WaveTable
    if files["waves"]:
        sea = read_record(
            files["waves"], **given(*_OF_WAVES, *_OF_TIMES, *_OF_PERIODS, *_OF_STORMS)
        )
    else:
        sea = read_wave_table(str(files["wave_table"]), **given(*_OF_PERIODS, *_OF_FILE))
    notes, series = list(sea.notes), {}
    for name, column in ("tide", "tide_column"), ("levels", "level_column"):
        if path := files[name]:
            own: dict[str, Any] = {
                "column": parameters.get(column) or "",
                "unit": parameters.get("level_unit") or "",
            }
            series[name] = read_levels(path, predicted=name == "tide", **own, **given(*_OF_TIMES))
            notes += [f"{name.capitalize()}: {note}" for note in series[name].attrs["notes"]]
    return sea, series.get("tide"), series.get("levels"), notes


def site_from(
    parameters: Mapping[str, Any], life: float
) -> tuple[Site, Fit, str, list[str], list[str]]:
    """The steps of notebook 06's first two sections, for a notebook that builds on them.

    Gives the site, the fit of its storms, a sentence on their source, the notes on the files, and
    the doubts about them all. The design wave is that of 50 years.
    """
    sea, tide, measured, notes = read_site(parameters)
    model = parameters.get("model") or "weibull"
    fit = sea.fits(seed=parameters.get("seed"), needed=model)[model]
    wave, peaks = float(fit.return_level(50)), sea.peaks if isinstance(sea, Record) else None

    def given(*names: str) -> dict[str, Any]:
        return {name: parameters[name] for name in names if parameters.get(name) is not None}

    known = given("tidal_range", "surge", "level_std", "duration")
    water = water_levels(**known, tide=tide, design_wave=wave, measured=measured, peaks=peaks)
    site = Site(sea.steepness, water, **given(*(field.name for field in fields(Site)[2:])))
    return site, fit, sea.described, notes, sea.doubts_of(fit, 50, life) + site.doubts(wave)
