"""A vortex that moves along a best track."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from coastrel.checks import Array, between, single, suggestion
from coastrel.waves.dispersion import EARTH_RADIUS
from coastrel.waves.typhoon.rings import (
    KNOT,
    RINGS,
    bridged,
    filled_rings,
    sides_of,
    through_rings,
)
from coastrel.waves.typhoon.track import EXTRAS, checked_track, pressure_deficit, utc

AIR = 1.15  # kg/m³
SURFACE = 0.8  # the 10-minute wind at 10 m, over the gradient wind
CARRIED = 0.5  # share of the forward speed that is added to the strongest wind
_SPIN = 7.292e-5  # of the Earth, rad/s
_RADII = np.geomspace(10, 250, 1500)  # km: the candidates for the radius of maximum wind
_CORE = 0.7  # the most that the core takes of the innermost ring's radius
PROFILES = "rings", "holland"


class FitWarning(UserWarning):
    """The wind profile does not pass through the track's radii."""


def offsets(lon: ArrayLike, lat: ArrayLike, from_lon: ArrayLike, from_lat: ArrayLike) -> Any:
    """Great-circle distance (km) of each point from another, and the east and north parts of
    the direction that leads away from that other."""
    phi, centre = np.radians(lat), np.radians(from_lat)
    turn = np.radians(np.subtract(lon, from_lon))
    east = np.cos(centre) * np.sin(turn)
    north = np.sin(phi) * np.cos(centre) * np.cos(turn) - np.cos(phi) * np.sin(centre)
    cosine = np.sin(phi) * np.sin(centre) + np.cos(phi) * np.cos(centre) * np.cos(turn)
    sine = np.maximum(np.sqrt(east**2 + north**2), 1e-12)
    return EARTH_RADIUS / 1000 * np.arctan2(sine, cosine), east / sine, north / sine


def holland(distance: ArrayLike, radius: Any, peak: Any, deficit: Any, lat: Any) -> Array:
    """The circling wind at 10 m (m/s), `distance` km from the centre.

    It is `peak` m/s at `radius` km. Holland's B follows from that and the pressure `deficit`
    (hPa), and is kept within 0.8 to 2.5.
    """
    coriolis = 1000 * _SPIN * np.abs(np.sin(np.radians(lat)))  # f/2, for distances in km
    gradient = peak / SURFACE
    strength = gradient * (gradient + 2 * coriolis * radius)  # B Δp / (ρ e)
    shape = np.clip(AIR * np.e * strength / (100 * deficit), 0.8, 2.5)
    r = np.maximum(distance, 1e-3)
    x = (radius / r) ** shape
    return SURFACE * (np.sqrt(strength * x * np.exp(1 - x) + (coriolis * r) ** 2) - coriolis * r)


class Typhoon:
    """A storm from its best track: a DataFrame indexed by UTC time, with the columns

    lon, lat   of the centre, degrees
    pressure   at the centre, hPa
    wind       the strongest 10-minute wind, m/s; either this or the pressure will do
    r50, r30   optional: mean radii of the 50 and 30 knot winds, km
    r50_ne ... optional: those radii in the quadrants ne, se, sw and nw, km; 0 where there is none
    rmw        optional: the radius of maximum wind, km
    scale      optional: multiplies r50 and r30 and their quadrants, for an agency that overstates

    A gap in pressure or wind is bridged in time; at the track's ends each follows from the other,
    by Atkinson and Holliday's relation, and rows with neither are left out.

    size     multiplies every radius
    inflow   the angle by which the wind spirals inward, in degrees
    profile  "rings" passes through the core and both radii on every side, and is the one checked
             against buoys. "holland" is Holland's (1980) single curve, whose core is fitted to
             r50 and r30 wherever they are given.
    warn     False leaves out the `FitWarning` where that curve cannot fit them

    Where the track gives no radius of maximum wind, it is Willoughby, Darling and Rahn's (2006)
    regression. `fixes` holds the track with all that was derived from it.
    """

    def __init__(
        self,
        track: pd.DataFrame,
        size: float = 1.0,
        inflow: float = 20.0,
        *,
        profile: str = "rings",
        warn: bool = True,
    ) -> None:
        if profile not in PROFILES:
            raise ValueError(f"There is no profile {profile!r}. {suggestion(profile, PROFILES)}")
        size = single("size", between("The storm's size factor", size, 0.2, 5))
        self.inflow = np.radians(single("inflow", between("inflow", inflow, 0, 60)))
        fixes = checked_track(track)
        self._seconds = (fixes.index - fixes.index[0]).total_seconds().to_numpy()
        metres = EARTH_RADIUS * np.pi / 180
        fixes["east"] = np.gradient(fixes["lon"], self._seconds) * metres
        fixes["east"] *= np.cos(np.radians(fixes["lat"]))
        fixes["north"] = np.gradient(fixes["lat"], self._seconds) * metres
        fixes["deficit"] = pressure_deficit(fixes["pressure"])
        carried = CARRIED * np.hypot(fixes["east"], fixes["north"])
        fixes["peak"] = np.maximum(fixes["wind"] - carried, fixes["wind"] / 2)
        aloft, lat = fixes["peak"] / SURFACE, fixes["lat"].abs()
        fixes["radius"] = 46.4 * np.exp(-0.0155 * aloft + 0.0169 * lat)
        if profile == "holland":
            fixes = _with_fitted_core(fixes, warn)
        else:
            fixes = _with_rings(fixes)
            fixes[["r50", "r30"]] *= size
        fixes["radius"] *= size
        self.fixes, self.profile = fixes.drop(columns=EXTRAS), profile
        self._columns = {name: column.to_numpy() for name, column in self.fixes.items()}

    def at(self, time: Any) -> dict[Any, float]:
        """The columns of `fixes` at a time, by straight lines between the fixes."""
        seconds = (utc(time) - self.fixes.index[0]).total_seconds()
        return {k: float(np.interp(seconds, self._seconds, v)) for k, v in self._columns.items()}

    def wind(self, time: Any, lon: ArrayLike, lat: ArrayLike) -> tuple[Array, Array]:
        """The east and north wind at 10 m, in m/s; none before or after the track."""
        now = self.at(time)
        distance, east, north = offsets(lon, lat, now["lon"], now["lat"])
        around, inward = np.cos(self.inflow) * np.copysign(1, now["lat"]), np.sin(self.inflow)
        # The forward motion fades with the circling wind, and makes up the track's maximum.
        forward = max(np.hypot(now["east"], now["north"]), 1e-9)
        carried = (now["wind"] / now["peak"] - 1) / forward
        to_east = -around * north - inward * east + carried * now["east"]
        to_north = around * east - inward * north + carried * now["north"]
        core = now["radius"], now["peak"], now["deficit"], now["lat"]
        if self.profile == "holland":
            speed = holland(distance, *core)
        else:
            side = np.maximum(np.sqrt(to_east**2 + to_north**2), 1e-3)
            speed = through_rings(now, distance, east, north, now["peak"] * side) / side
            speed, eye = np.array(speed), distance < now["radius"]
            speed[eye] *= np.minimum(holland(distance[eye], *core) / now["peak"], 1)
        speed *= self.fixes.index[0] <= utc(time) <= self.fixes.index[-1]
        return speed * to_east, speed * to_north

    def distance(self, lon: float, lat: float) -> pd.Series:
        """From a place to the centre at each whole hour of the track, in km."""
        hours = self.hourly()
        return pd.Series(
            offsets(lon, lat, hours["lon"].to_numpy(), hours["lat"].to_numpy())[0], hours.index
        )

    def hourly(self) -> pd.DataFrame:
        """`fixes` at each whole hour."""
        hours = pd.date_range(self.fixes.index[0].ceil("h"), self.fixes.index[-1], freq="h")
        return pd.DataFrame([self.at(hour) for hour in hours], hours)


def _with_rings(fixes: pd.DataFrame) -> pd.DataFrame:
    """With both rings. The track's own core stands; the usual one must fit inside the rings."""
    rings = filled_rings(fixes)
    reach = {  # in the quadrants that have such a wind
        knots: rings[f"r{knots}"] * 4 / (fixes[sides_of(knots)] != 0).sum(axis=1).replace(0, 4)
        for knots in RINGS
    }
    innermost = reach[50].where(fixes["wind"] > 50 * KNOT, reach[30])
    usual = np.minimum(fixes["radius"], _CORE * innermost)
    return fixes.assign(**{str(k): rings[k] for k in rings}, radius=bridged(fixes["rmw"], usual))


def _with_fitted_core(fixes: pd.DataFrame, warn: bool) -> pd.DataFrame:
    """With the radius of maximum wind that best gives r50 and r30, where either is known.
    `at_bound` is 1 where that is 10 km, 250 km or a ring itself, and so no fit at all."""
    known = {name: column.to_numpy()[:, None] for name, column in fixes.items()}
    storm = known["peak"], known["deficit"], known["lat"]
    misfit = np.zeros((len(fixes), len(_RADII)))
    for knots in RINGS:
        ring = known[f"r{knots}"]
        misfit += np.nan_to_num(holland(ring, _RADII, *storm) - knots * KNOT) ** 2
        misfit[ring < _RADII] = np.inf  # the ring lies outside the strongest wind
    measured, best = fixes[["r50", "r30"]].notna().any(axis=1), misfit.argmin(axis=1)
    bound = measured & ((best == 0) | (best == np.isfinite(misfit).sum(axis=1) - 1))
    if warn and bound.any():
        warnings.warn(
            f"Holland's profile cannot fit the radii at {bound.sum()} of {measured.sum()} fixes, "
            f"first at {bound.idxmax()}: its radius of maximum wind stops at a bound, "
            f'{_RADII[best[bound.argmax()]]:.0f} km. Use profile="rings".',
            FitWarning,
            stacklevel=3,
        )
    radius = fixes["rmw"].fillna(fixes["radius"]).mask(measured, _RADII[best])
    return fixes.assign(radius=radius, at_bound=1.0 * bound)
