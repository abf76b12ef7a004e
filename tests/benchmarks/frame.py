"""Speed of one analysis of the 72-pile pier: python tests/benchmarks/frame.py"""

import math
import timeit
from dataclasses import replace

import numpy as np

from coastrel.io.shipped import published
from coastrel.structures.pier import Pier
from coastrel.structures.soil import Layer

SOIL = published("pier/table2").fillna(math.inf)
PIER = Pier(
    piles=[(5 * line, 0) for line in range(4)],
    rows=18,
    spacing=5,
    diameter=0.8128,
    wall=14,
    extra_wall=[2] * 7,
    corrosion=2,
    deck_level=4,
    seabed=-6.2,
    embedment=22,
    soil=[Layer(*row) for row in SOIL.itertuples(index=False)],
    slab=0.8,
    beam=(1.2, 0.8),
    overhang=2,
    surcharge=14,
)

if __name__ == "__main__":
    soils = np.random.default_rng(1)
    for what, run in {
        "a new pier": lambda: replace(PIER).stress(0.2),
        "a new soil factor": lambda: PIER.stress(0.2, 0, soils.uniform(0.5, 2)),
        "a new load": lambda: PIER.stress(0.2),
    }.items():
        print(f"{what}: {min(timeit.repeat(run, number=50, repeat=5)) / 50 * 1000:.1f} ms")
