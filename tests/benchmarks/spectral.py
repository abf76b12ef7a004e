"""Speed of the spectral wave model: python tests/benchmarks/spectral.py [--quick]

--quick leaves out the whole storms at 5' everywhere, which take minutes.
"""

import sys
import time

import numba
import pandas as pd

from coastrel.io.ocean import best_track, elevation
from coastrel.waves.spectral import Sea, hindcast, sea_grid
from coastrel.waves.typhoon import Typhoon

SITE = 126.333, 33.167


def seconds_a_step(sea, threads):
    """Of propagation and of the source terms: the best of five rounds of four steps."""
    numba.set_num_threads(threads)
    best = []
    for part in (sea.propagate, sea.grow):
        rounds = []
        for _ in range(5):
            start = time.perf_counter()
            for _ in range(4):
                part(sea.stable_step)
            rounds.append((time.perf_counter() - start) / 4)
        best.append(min(rounds))
    return best


def main():
    grid, cores = sea_grid(elevation(), 5), numba.get_num_threads()
    sea = Sea(grid)
    sea.fill(sea.bins.jonswap(4, 9, 180))
    sea.blow(*Typhoon(best_track("Rusa")).wind("2002-08-30", grid.lon.data, grid.lat.data[:, None]))
    points = sea.computed.sum()
    print(f"5' grid: {points:,} sea points, 25 x 24 bins")
    totals = {}
    for threads in sorted({1, min(2, cores), cores}):
        move, grow = (1e6 * seconds / points for seconds in seconds_a_step(sea, threads))
        totals[threads] = move + grow
        print(
            f"{threads} thread(s): {move + grow:.2f} µs a sea point and step (propagation "
            f"{move:.2f}, sources {grow:.2f}); gain {totals[1] / totals[threads]:.2f}"
        )
    del sea
    for name in () if "--quick" in sys.argv else ("Rusa", "Maemi"):
        storm = Typhoon(best_track(name))
        nearest, start = storm.distance(*SITE).idxmin(), time.perf_counter()
        run = hindcast(
            storm, grid, SITE, nearest - pd.Timedelta("60h"), nearest + pd.Timedelta("12h")
        )
        peak = run.site.isel(time=run.site["hs"].argmax("time"))
        print(
            f"{name}, 72 h at 5' everywhere, step {run.maps.time_step_s:.0f} s: "
            f"{time.perf_counter() - start:.0f} s; Hs {peak['hs']:.1f} m, Tp {peak['tp']:.1f} s"
        )


if __name__ == "__main__":
    main()
