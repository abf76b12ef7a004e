"""The hindcast against buoys: python tests/benchmarks/buoys.py [--fit]

--fit repeats the fit of the two constants of JMA's radii, and scores it on storms left out.
The measurements are not distributed with coastrel.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import product
from pathlib import Path

import numba
import numpy as np
import pandas as pd

from coastrel.io import ocean
from coastrel.io.bathymetry import read_elevation
from coastrel.waves.spectral import hindcast, sea_grid
from coastrel.waves.typhoon import KNOT, ONE_MINUTE, FitWarning, Typhoon, rings

STORMS = Path(__file__).resolve().parents[3] / "shared/data/checks/storms"
BEFORE, AFTER = pd.Timedelta("48h"), pd.Timedelta("15h")
SHARES, TRUSTS = [0.6, 0.75, 0.9], [0.2, 0.6, 1.0]  # the fit's range
warnings.simplefilter("ignore", FitWarning)  # Holland's profile is scored as it comes


@cache
def table(name):
    return pd.read_csv(STORMS / name, parse_dates=["time"])


def scores(storm, depth, nest, pairs, records, physics):
    """A row for each of one storm's buoys. `records` gives a buoy's measurements."""
    time, first = pairs["time"].iloc[0], pairs.iloc[0]
    with warnings.catch_warnings(action="ignore"):  # of the coarse grid, and of gaps in a record
        site = first["lon"], first["lat"]
        run = hindcast(storm, depth, site, time - BEFORE, time + AFTER, nest=nest, physics=physics)
    rows = []
    for pair in pairs.itertuples():
        ours, record = run.at(pair.lon, pair.lat), records(pair.buoy)
        our_peak, peak = ours.loc[ours["hs"].idxmax()], record.loc[record["hs"].idxmax()]
        row = {"storm": pair.storm, "buoy": pair.buoy, "measured": peak["hs"], "hs": our_peak["hs"]}
        late = (our_peak.name - peak["time"]) / pd.Timedelta("1h")
        rows.append(row | {"too_long": our_peak["tp"] - peak["period"], "lag": late})
    return pd.DataFrame(rows)


def korean(name, physics="typhoon", profile="rings", radii=True, constants=None):
    if constants:
        rings.JMA_SHARE, rings.JMA_TRUST = constants
    pairs, hourly = (
        table(f).set_index("storm", drop=False).loc[[name]].reset_index(drop=True)
        for f in ("korea_peaks.csv", "korea_hourly.csv.gz")
    )
    track, land = ocean.best_track(pairs["track_id"].iloc[0]), ocean.elevation()
    storm = Typhoon(track if radii else track.loc[:, :"wind"], profile=profile)
    grids = sea_grid(land, 20, (120, 134, 23, 36)), sea_grid(land, 10, (124, 130.5, 31.5, 35.5))
    return scores(storm, *grids, pairs, lambda buoy: hourly[hourly["buoy"] == buoy], physics)


def atlantic(name, physics="typhoon", profile="rings", columns=("r50", "r30", "rmw")):
    pairs, track, waves = (
        table(f"atlantic/{f}.csv").set_index("storm", drop=False).loc[[name]].reset_index(drop=True)
        for f in ("pairs", "tracks", "waves")
    )
    track = track.set_index("time").assign(wind=lambda t: t["wind_kt"] * KNOT * ONE_MINUTE)
    land = read_elevation(STORMS / f"atlantic/{pairs['region'].iloc[0]}_etopo1_6min.npz")
    lon, lat = pairs[["lon", "lat"]].iloc[0].round()
    grids = sea_grid(land, 20), sea_grid(land, 10, (lon - 3, lon + 3, lat - 2, lat + 2))
    storm = Typhoon(track[["lon", "lat", "pressure", "wind", *columns]], profile=profile)
    return scores(storm, *grids, pairs, lambda buoy: waves, physics).assign(too_long=np.nan)


def all_storms(region, **options):
    names = table("korea_peaks.csv" if region is korean else "atlantic/pairs.csv")["storm"].unique()
    with ProcessPoolExecutor(initializer=numba.set_num_threads, initargs=(1,)) as pool:
        return pd.concat(pool.map(partial(region, **options), names), ignore_index=True)


def report(label, pairs):
    ratio, error = pairs["hs"] / pairs["measured"], pairs["hs"] - pairs["measured"]
    period = f"{pairs['too_long'].mean():.2f}".replace("nan", "")
    print(
        f"| {label} | {len(pairs)} | {ratio.mean():.3f} | {ratio.std():.3f} "
        f"| {np.sqrt(np.mean(error**2)):.2f} | {period} | {pairs['lag'].median():g} |",
        flush=True,
    )
    return pairs


def fit():
    """The constants with the least squares of ln(ratio), from runs on a 3 x 3 grid of them."""
    runs = [all_storms(korean, constants=both) for both in product(SHARES, TRUSTS)]
    tried = np.array(list(product(np.linspace(*SHARES[::2], 31), np.linspace(*TRUSTS[::2], 41))))
    weights = [  # of a parabola through the three runs along each axis
        np.vander(x, 3) @ np.linalg.inv(np.vander(axis, 3))
        for x, axis in zip(tried.T, (SHARES, TRUSTS), strict=True)
    ]
    hs, too_long = (
        np.einsum("ti,tj,ijp->tp", *weights, np.reshape([run[name] for run in runs], (3, 3, -1)))
        for name in ("hs", "too_long")
    )
    pairs = runs[0]
    misfit = np.log(hs / pairs["measured"].to_numpy()) ** 2
    chosen = [misfit[:, pairs["storm"] != storm].sum(axis=1).argmin() for storm in pairs["storm"]]
    each = chosen, np.arange(len(pairs))
    left_out = pairs.assign(hs=hs[each], too_long=too_long[each], lag=np.nan)
    report("Korea, each storm left out of the fit", left_out)
    low, high = np.quantile(tried[chosen], [0, 1], axis=0)
    print(f"\nJMA_SHARE, JMA_TRUST = {tried[misfit.sum(axis=1).argmin()].round(2)}")
    print(f"With a storm left out: from {low.round(2)} to {high.round(2)}")
    if (low == tried.min(axis=0)).any() or (high == tried.max(axis=0)).any():
        sys.exit("The fit is at a bound of its range. Widen SHARES or TRUSTS.")


if __name__ == "__main__":
    if not STORMS.exists():
        sys.exit(f"The measurements are not distributed with coastrel. Put them in {STORMS}.")
    print("| Model | Pairs | Mean ratio | Scatter | rmse (m) | Tp too long (s) | Median lag (h) |")
    print("|---|---|---|---|---|---|---|")
    if "--fit" in sys.argv:
        fit()
    else:
        paper = {"physics": "cycle4", "profile": "holland"}
        pairs = report("Korea, the default", all_storms(korean))
        report("Korea, where over 8 m was measured", pairs[pairs["measured"] > 8])
        report("Korea, where over 8 m was modelled", pairs[pairs["hs"] > 8])
        report("Korea, with the usual size for every storm", all_storms(korean, radii=False))
        report("Korea, Cycle 4 and Holland's profile", all_storms(korean, **paper))
        abroad = report("Atlantic, the default", all_storms(atlantic))
        report("Atlantic, without rmw", all_storms(atlantic, columns=("r50", "r30")))
        report("Atlantic, with no radii", all_storms(atlantic, columns=()))
        report("Atlantic, Cycle 4 and Holland's profile", all_storms(atlantic, **paper))
        print("\n" + pd.concat([pairs, abroad]).round(1).to_string(index=False))
