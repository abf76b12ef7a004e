"""How long each notebook's sliders take to redraw: python tests/benchmarks/sliders.py"""

import contextlib
import io
import sys
import time
from pathlib import Path

import numpy as np

from coastrel.cli.notebooks import all_notebooks
from coastrel.workbook.figures import use_style

sys.path.append(str(Path(__file__).parents[1]))
from notebook_runs import COARSE, run_cells

use_style()
print("| Notebook | First slider | Median | Slowest tenth |\n|---|---|---|---|")
rng = np.random.default_rng(1)
for path in all_notebooks():
    with contextlib.redirect_stdout(io.StringIO()):
        study = run_cells(path.stem, **(COARSE if path.stem.startswith("04") else {}))
    for panel in study.slider_panels:
        times = []
        for _ in range(50):
            at = {
                name: rng.choice(np.arange(s.low, s.high + s.step / 2, s.step))
                for name, s in panel.sliders.items()
            }
            start = time.perf_counter()
            panel.frame(**at)
            times.append(1000 * (time.perf_counter() - start))
        label = next(iter(panel.sliders.values())).label
        median, slow = np.quantile(times, [0.5, 0.9])
        print(f"| {path.name[:2]} | {label} | {median:.0f} ms | {slow:.0f} ms |")
