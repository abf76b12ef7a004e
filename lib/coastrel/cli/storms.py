"""The hindcast of all of a site's storms, as a sweep whose cases need no notebook."""

import os
import shlex
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click
import numba
import pandas as pd
from threadpoolctl import threadpool_limits

import coastrel
from coastrel.cli.ledger import Ledger, refuse
from coastrel.cli.notebooks import WorkbookError
from coastrel.cli.sweep.cases import Case
from coastrel.cli.sweep.command import plain_warnings, run_cases
from coastrel.cli.sweep.job import Task, library_digest
from coastrel.cli.sweep.names import folder_for
from coastrel.cli.sweep.store import Store
from coastrel.cli.sweep.worker import Reply
from coastrel.io import catalogue, ocean
from coastrel.waves import passage
from coastrel.waves.passage import Place
from coastrel.waves.spectral.physics import DEFAULT
from coastrel.waves.typhoon import Typhoon
from coastrel.workbook.output import HEADLINE_FILE, digest, write_csv

CATALOGUE_FILE, PEAKS_FILE = "catalogue.csv", "extra_peaks.csv"


class Hindcasts:
    """Makes each storm's task, which carries its track and the grids."""

    def __init__(self, places: dict[str, Place], grids: dict[str, Any]) -> None:
        self.library, self._common = library_digest(), (places, grids)
        depths = [digest(grid.to_numpy().tobytes()) for grid in grids.values()]
        self._about = repr((self.library, places, depths))

    def fingerprint(self, case: Case) -> str:
        """Changes with the model, the places, the depths and the track."""
        return digest((self._about + case.values["track"].to_csv()).encode())

    def pack(self, case: Case) -> Task:
        """The hindcast of `case`."""
        return partial(_hindcast, case.values["track"], *self._common)


def _hindcast(
    track: pd.DataFrame, places: dict[str, Place], grids: Any, unwanted: Callable[[], bool]
) -> Reply:
    numba.set_num_threads(1)  # of this thread alone: the storms fill the cores
    try:
        peaks = passage.storm_peaks(Typhoon(track), places, grids, unwanted)
    except (ValueError, MemoryError, InterruptedError) as error:
        return {"error": str(error)}
    site = peaks.iloc[0]
    headline = site[["hs", "tp", "direction"]].rename("value").to_csv(index_label="name")
    files = {PEAKS_FILE: peaks.to_csv().encode(), HEADLINE_FILE: headline.encode()}
    return {"files": files, "warnings": [site["doubts"]] * bool(site["doubts"])}


def run_storms(
    site: Place | None,
    also: Iterable[tuple[str, float, float]],
    tracks: str,
    bathymetry: str,
    within: float | None,
    years: tuple[int, int] | None,
    out: Path,
    **where: Any,
) -> bool:
    """Bring `out` up to date; return whether its catalogue could be written."""
    if bathymetry and not site:
        raise WorkbookError("--bathymetry needs --site LON LAT, the place at sea to run for.")
    places = {"site": site} if site else {"site": ocean.SITE, **ocean.BUOYS}
    for name, lon, lat in also:
        if name in places or not name[:1].isalnum():
            raise WorkbookError(f"--also {name!r} needs a name of its own, led by a letter.")
        places[name] = lon, lat
    try:
        with plain_warnings() as doubts:
            grids = passage.grids_around(ocean.elevation(bathymetry), places.values())
            found, choice = catalogue.choose_storms(places["site"], tracks, within, years)
    except (ValueError, MemoryError, FileNotFoundError) as error:
        raise WorkbookError(str(error)) from None
    for warning in choice["warnings"]:
        click.echo(f"Warning: {warning}", err=True)
    choice["warnings"] += [str(doubt.message) for doubt in doubts]
    click.echo("{} storms of {} to {}.".format(len(found), *choice["years"]), err=True)
    files = {"tracks": tracks, "bathymetry": bathymetry}
    settings = {"places": places, **choice, **{k: _seen_from(out, v) for k, v in files.items()}}
    settings |= {"steps": passage.STEPS, "hours": passage.HOURS, "physics": DEFAULT}
    settings["coastrel"] = coastrel.__version__
    cases = [Case(number, folder_for(number), {"track": t}, {}, {}) for number, t in found.items()]
    inputs = {Path(name).resolve() for name in files.values() if name}
    store = Store(out, "storms", inputs)
    with store.locked(), threadpool_limits(1):
        ledger = Ledger(out / ".coastrel-storms.json", inputs)
        refuse(ledger.clashes([CATALOGUE_FILE]))
        results = run_cases("Storms", cases, Hindcasts(places, grids), store, **where)
        if any(result.status != "done" for result in results):
            click.echo(f"{CATALOGUE_FILE} is written only when every storm is done.")
            return False
        table = pd.concat([_rows(out, case, places["site"]) for case in cases])
        with TemporaryDirectory(dir=out, prefix=".coastrel-") as made:
            write_csv(table[catalogue.COLUMNS], path := Path(made, CATALOGUE_FILE))
            path.write_bytes(catalogue.header(settings).encode() + path.read_bytes())
            ledger.replace(Path(made))
    file, folder = (
        shlex.quote(str(path)) for path in (out / CATALOGUE_FILE, f"{out.resolve().name}_climate")
    )
    click.echo(f"Next: coastrel run 07 -p catalogue {file} --out {folder}")
    return True


def _seen_from(folder: Path, name: str) -> str:
    """A path that still holds when the folder and the file are moved together."""
    try:
        return name and Path(os.path.relpath(Path(name).resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return str(Path(name).resolve())


def _rows(out: Path, case: Case, site: Place) -> pd.DataFrame:
    track = case.values["track"]
    return pd.read_csv(out / case.folder / PEAKS_FILE, keep_default_na=False).assign(
        storm=case.name,
        name=track.attrs["name"],
        distance=round(Typhoon(track).distance(*site).min()),
        sized="yes" if track.filter(["r50", "r30"]).notna().to_numpy().any() else "no",
    )
