"""A storm's passage by a site: the grids and the hours to run, and the peak of its waves."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from coastrel.checks import Array, between, suggestion
from coastrel.waves.mild_slope.grid import EDGES, WIDEST_ANGLE, turn
from coastrel.waves.spectral import Hindcast, hindcast, sea_grid
from coastrel.waves.spectral.grid import box_within
from coastrel.waves.spectral.places import (
    check_places,
    in_one_convention,
    start_doubts,
    track_doubts,
)
from coastrel.waves.typhoon import Typhoon, offsets, utc

Place = tuple[float, float]  # longitude and latitude

STEPS = 20, 5  # of the outer grid and the nest, minutes of arc
HOURS = 48, 15  # before and after the storm is nearest
ASIDE, EQUATORWARD, POLEWARD = 7, 10, 5  # the outer grid's reach from the site, degrees
ROOM = 330  # km: depths that end nearer than this lose much of the swell
FURTHEST = 2500  # km: a storm that stays further off is taken for a mistake
MARGINS = (1.25, 1.0), (0.35, 0.35)  # of the nest about the site and other places: lon and lat
_CALM = 1.0  # m: a peak below it needs no warning
_LATE = "The waves were still rising when the run ended, so their peak may be higher."


def grids_around(
    elevation: xr.DataArray,
    places: Iterable[Place],
    steps: tuple[float, float] = STEPS,
    storm: Typhoon | None = None,
) -> dict[str, Any]:
    """`hindcast`'s depth and nest: a coarse grid about the first place, and a fine one about all.

    The coarse one reaches out to a `storm` that stays far off. Each stops where `elevation` does.
    With equal steps there is no nest.
    """
    (outer, inner), (site, *others) = steps, places
    if inner > outer:
        raise ValueError(f"inner_step is {inner:g}, but it must be at most outer_step, {outer:g}.")
    between("The site's longitude", site[0], -360, 360)
    between("The site's latitude (which comes after its longitude)", site[1], -80, 80)
    south, north = (EQUATORWARD, POLEWARD) if site[1] > 0 else (POLEWARD, EQUATORWARD)
    corners = [(site[0] - ASIDE, site[1] - south), (site[0] + ASIDE, site[1] + north)]
    if storm:
        distance = storm.distance(*site)
        eye = storm.at(distance.idxmin())
        if distance.min() > FURTHEST:
            raise ValueError(
                f"The storm stays {distance.min():,.0f} km or more from the site ({site[0]:g}, "
                f"{site[1]:g}). Take another storm; or give a site near its track, which passes "
                f"({eye['lon']:.0f}, {eye['lat']:.0f}), with that coast's bathymetry."
            )
        corners += [(eye["lon"] + side, eye["lat"] + side) for side in (-2, 2)]
    box = box_within(elevation, outer, _box(corners, 0, site), site)
    grids = [sea_grid(elevation, outer, box)]
    if inner < outer:
        close = _box([site, *others], np.repeat(MARGINS, [1, len(others)], axis=0), site)
        box = box_within(grids[0][1:-1, 1:-1], inner, close, site)
        grids.append(sea_grid(elevation, inner, box))
    check_places(grids, site)
    for place in others:
        try:
            check_places(*in_one_convention(grids, place))
        except ValueError as error:
            raise ValueError(f"For the further place {place}: {error}") from None
    _warn_of_near_edges(grids[0], site)
    return dict(zip(("depth", "nest"), grids, strict=False))


def _warn_of_near_edges(grid: xr.DataArray, site: Place) -> None:
    open_sea = grid.to_numpy() > 0
    open_sea[1:-1, 1:-1] = False
    distance = offsets(grid["lon"].data, grid["lat"].data[:, None], *site)[0][open_sea]
    if distance.size and distance.min() < ROOM:
        warnings.warn(
            f"The depths end in open sea {distance.min():.0f} km from the site. No waves come from "
            "beyond, so the heights may be too low. Give depths that reach 7° or more from it.",
            stacklevel=3,
        )


def _box(places: list[Place], margin: Any, site: Place) -> Any:
    """West, east, south and north, in the site's convention of longitudes."""
    points = np.array([((lon - site[0] + 180) % 360 + site[0] - 180, lat) for lon, lat in places])
    return tuple(np.ravel([(points - margin).min(axis=0), (points + margin).max(axis=0)], "F"))


def hours_around(storm: Typhoon, site: Place) -> dict[str, Any]:
    """`hindcast`'s start and end: from two days before the storm is nearest until it has gone.

    A storm may pass at full strength, and come nearer days later as a remnant. So the run also
    holds the hour in which its wind at the site, times its strongest wind, is greatest.
    """
    distance = storm.distance(*site)
    nearest = utc(distance.idxmin())
    hourly = storm.hourly()[distance <= distance.min() + 500]  # km
    felt = [np.hypot(*storm.wind(time, *site)) for time in hourly.index]
    fiercest = utc((hourly["wind"] * np.ravel(felt)).idxmax())
    before, after = pd.to_timedelta(HOURS, "h")
    start = min(nearest - before, fiercest - before / 2)
    return {"start": start, "end": max(nearest + after, fiercest + 0.6 * after)}


def worst_hour(run: Hindcast, open_edge: str | None) -> xr.Dataset:
    """The site's waves when most energy travels in through a harbour's open edge, or with None
    when they are highest. `entering` is that energy's Hs, and `entering_period` its mean period."""
    efth = run.site["efth"]
    if open_edge is not None:
        if open_edge not in EDGES:
            raise ValueError(f"open_edge is {open_edge!r}. {suggestion(open_edge, EDGES)}")
        efth = efth.where(abs(turn(efth["dir"], EDGES[open_edge])) < WIDEST_ANGLE, 0)
    m0, m1 = ((360 * efth.mean("dir") * efth["freq"] ** n).integrate("freq") for n in (0, 1))
    waves = run.site.assign(entering=4 * np.sqrt(m0), entering_period=m0 / m1)
    hour = int(np.argmax(m0.to_numpy()))
    if hour == len(m0) - 1 and waves["hs"][hour] > _CALM:
        warnings.warn(_LATE, stacklevel=2)
    return waves.isel(time=hour)


def summary(waves: xr.Dataset) -> dict[str, float]:
    """The worst hour's hs, tp, direction and entering, rounded as engineers print them."""
    digits = {"hs": 1, "tp": 1, "direction": 0, "entering": 1}
    return {name: round(float(waves[name]), n) for name, n in digits.items()}


def passing_wind(
    hours: Array, lat: float, east: float, pressure: float, radius: float, speed: float
) -> tuple[Array, Array]:
    """The east and north wind (m/s) at a site, by the hours since an ideal storm was nearest.

    Holland's vortex of this `pressure` (hPa) and `radius` (km) goes due north at `speed` (m/s),
    on a track `east` km east of the site.
    """
    degree, times = 111.2, pd.date_range("2000-01-01", periods=2, freq="h")  # km, of latitude
    fixes = {"lon": 0, "lat": [lat, lat + 3.6 * speed / degree], "pressure": pressure}
    ideal = Typhoon(pd.DataFrame(fixes | {"rmw": radius}, times), profile="holland")
    # Seen from the eye, it is the site that travels: south, along a line beside the track.
    beside = -east / (degree * np.cos(np.radians(lat)))
    return ideal.wind(times[0], beside, lat - 3.6 * speed * hours / degree)


def storm_peaks(
    storm: Typhoon,
    places: Mapping[str, Place],
    grids: Mapping[str, Any],
    unwanted: Callable[[], bool] = bool,
) -> pd.DataFrame:
    """The time, hs, tp and direction of the highest waves at each place, by the checked model.

    The first place is the site. A row's `doubts` are what `hindcast` would have warned of.
    The run is given up as soon as `unwanted()`.
    """

    def wind(*when_and_where: Any) -> Any:
        if unwanted():
            raise InterruptedError("The run was stopped.")
        return storm.wind(*when_and_where)

    site = next(iter(places.values()))
    hours = hours_around(storm, site)
    try:
        doubts = [*track_doubts(storm, grids["depth"], pd.date_range(**hours, freq="h"))]
    except ValueError:  # one storm must not stop a whole catalogue, and its wind still blows here
        doubts = ["The storm's centre stays outside the grid, so its peak may be too low."]
    run, rows = hindcast(wind, site=site, **hours, **grids, progress=False), {}
    for name, place in places.items():
        waves = run.at(*place)
        time = utc(waves["hs"].idxmax())
        peak: Any = waves.loc[time]
        late = [_LATE] * int(time == hours["end"] and peak["hs"] > _CALM)
        rows[name] = {
            "time": time,
            **{k: round(float(peak[k]), n) for k, n in (("hs", 2), ("tp", 1), ("direction", 0))},
            "doubts": " ".join([*doubts, *start_doubts(storm, waves["hs"]), *late]),
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("place")
