"""Speed of the wave models: python tests/benchmarks/spectral.py [--busy]

Each storm is run by the release's code, which comes from git, and by today's. --busy times the
models beside other work instead.
"""

import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from coastrel.io.ocean import best_track, elevation
from coastrel.waves.mild_slope import components, mild_slope
from coastrel.waves.spectral import hindcast, sea, sea_grid
from coastrel.waves.typhoon import Typhoon

RELEASE, ROOT = "c31f376", Path(__file__).resolve().parents[2]
SITE, BOX, NEST = (126.333, 33.167), (120, 134, 23, 36), (124, 129.5, 32, 34.5)
STORMS = {"Rusa": "Rusa", "Maemi": "Maemi", "Bolaven": "2012232N13141"}


def storm_run(name, hours=63, outer=10):
    """From 48 hours before the storm is nearest, with a nest of 5'."""
    storm, land = Typhoon(best_track(name)), elevation()
    start = storm.distance(*SITE).idxmin() - pd.Timedelta("48h")
    end = start + pd.Timedelta(hours=hours)
    depth, nest = sea_grid(land, outer, BOX), sea_grid(land, 5, NEST)
    return hindcast(storm, depth, SITE, start, end, nest=nest)


def timed(work):
    """Seconds on the clock, seconds of the cores, and the result."""
    wall, cores = time.perf_counter(), time.process_time()
    result = work()
    return time.perf_counter() - wall, time.process_time() - cores, result


def storms(outer):
    """The better of two runs on one thread, for each storm."""
    storm_run("Maemi", hours=48)  # compiles
    rows = {}
    for label, name in STORMS.items():
        runs = [timed(lambda name=name: storm_run(name, outer=outer)) for _ in range(2)]
        rows[label] = min(run[1] for run in runs), float(runs[0][2].site["hs"].max())
    return rows


def in_a_process(library, outer=10):
    settings = os.environ | {"PYTHONPATH": str(library), "NUMBA_NUM_THREADS": "1"}
    command = [sys.executable, __file__, "--json", str(outer)]
    return json.loads(subprocess.check_output(command, env=settings))


def before_and_after():
    with tempfile.TemporaryDirectory() as folder:
        files = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=BytesIO(files)) as archive:
            archive.extractall(folder, filter="data")
        before = in_a_process(Path(folder) / "lib")
    after, coarser = in_a_process(ROOT / "lib"), in_a_process(ROOT / "lib", outer=15)
    sea.LONGEST_STEP = 225
    print(f"| Storm | {RELEASE} | Now | Now, in an outer grid of 15' | Now, in steps of 225 s |")
    print("|---|---|---|---|---|")
    for label, name in STORMS.items():
        cells = ["{:.1f} s, {:.2f} m".format(*run[label]) for run in (before, after, coarser)]
        short = float(storm_run(name).site["hs"].max())
        print(f"| {label} | {' | '.join(cells)} | {short:.2f} m |")


def basin(cells):
    x = 20.0 * np.arange(cells)
    depth = np.broadcast_to(np.linspace(40, 20, cells)[:, None], (cells, cells))
    return xr.Dataset({"depth": (("y", "x"), depth)}, {"y": x, "x": x})


def beside_other_work():
    """With a busy process for each core, a fair share of the machine takes twice as long."""
    small, large = basin(250), basin(520)
    waves = components(small, 5, 14, 180)
    models = {
        "A storm": lambda: storm_run("Maemi"),
        "A sea in a harbour": lambda: mild_slope(
            small, waves.height, waves.period, waves.direction
        ),
        "One wave on a large grid": lambda: mild_slope(large, 2, 14, 180),
    }
    print("| Work | Alone (s) | Beside a busy process for each core (s) |\n|---|---|---|")
    for label, work in models.items():
        alone = min(timed(work)[0] for _ in range(2))
        with ExitStack() as others:
            for _ in range(os.cpu_count()):
                others.callback(subprocess.Popen([sys.executable, "-c", "while 1: pass"]).kill)
            print(f"| {label} | {alone:.1f} | {timed(work)[0]:.1f} |", flush=True)


if __name__ == "__main__":
    if "--json" in sys.argv:
        print(json.dumps(storms(int(sys.argv[-1]))))
    elif "--busy" in sys.argv:
        beside_other_work()
    else:
        before_and_after()
