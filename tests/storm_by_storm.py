"""A second simulation of notebook 06's service lives, which shares only the published formulas.

Every storm of every life is drawn, in no order, by numpy's own samplers. Its level comes straight
from the hours of a tide or from the storms on record. The limit states are written out again.
"""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from coastrel.structures import armour
from coastrel.structures.goda import goda_load
from coastrel.structures.overtopping import slope_discharge, wall_discharge
from coastrel.waves.nearshore import exceeded_height, surf_zone


def from_tide(tide, surge_per_metre, std):
    """A function of storms' heights that draws their highest and lowest levels in six hours."""

    def levels(rng, hs):
        hours = rng.integers(len(tide) - 7, size=len(hs))[:, None] + np.arange(7)
        seen = np.asarray(tide)[hours]
        return (
            [seen.max(axis=1), seen.min(axis=1)]
            + surge_per_metre * hs
            + rng.normal(0, std, len(hs))
        )

    return levels


def from_gauge(gauge, peaks):
    """The same from measured levels: a storm on record, moved along their line."""
    seen = [gauge[t - pd.Timedelta("3h") : t + pd.Timedelta("3h")] for t in peaks.index]
    storms = np.array([(h, s.max(), s.min()) for h, s in zip(peaks, seen, strict=True) if len(s)])
    growth = np.polyfit(storms[:, 0], storms[:, 1], 1)[0]

    def levels(rng, hs):
        own, *ends = storms[rng.integers(len(storms), size=len(hs))].T
        return ends + growth * (hs - own)

    return levels


def simulate(study, levels, lives=12_000, batch=1000):
    """Whether each life failed in each mode, at the study's sizes."""
    rng = np.random.default_rng(7)
    parts = [_some(study, levels, rng, batch) for _ in range(lives // batch)]
    return pd.concat(parts, ignore_index=True)


def _some(study, levels, rng, lives):
    climates, s = study.fit.resamples, study
    which = rng.integers(len(climates.rate), size=lives)
    life = np.repeat(np.arange(lives), rng.poisson(s.life * climates.rate[which]))
    A, B, k = (climates.parameters[name][which][life] for name in ("scale", "location", "shape"))
    offshore = np.maximum(B + A * rng.weibull(k), 0.01)
    sigma = np.sqrt(np.log1p((s.sea.steepness.std() / s.sea.steepness.mean()) ** 2))
    steepness = s.sea.steepness.mean() * rng.lognormal(-(sigma**2) / 2, sigma, len(life))
    tz = np.sqrt(offshore / steepness / 1.5613)
    laws = dict(F=(1, 0.1), delta=(1, 0.021), Dn=(1, 0.01), cot=(s.chosen.cot_alpha, 0.1))
    laws |= dict(fc=(0.636, 0.0954), weight=(21, 0.63), armour=(0, 1), toe=(1, 0.15), crest=(0, 1))
    laws |= dict(G=(0.84, 0.84 * 0.191) if s.blocks else (0.91, 0.91 * 0.24))
    once = SimpleNamespace(**{name: rng.normal(*law, lives)[life] for name, law in laws.items()})
    ends = levels(rng, offshore) + (s.rise or 0) * rng.random(len(life))
    failed = pd.concat([_storms(s, once, offshore, tz, level) for level in ends])
    return failed.groupby(np.tile(life, 2)).any()


def _storms(s, x, offshore, tz, level):
    h = s.depth + level
    toe = surf_zone(offshore, 1.2 * tz, h, s.bed_slope)
    hs, spectral, over_berm = x.F * toe.hs, 1.125 * tz, np.maximum(level - s.berm, 0.05)
    if s.chosen.name == "rock":
        xi, slope = tz * np.sqrt(1.5613 / toe.hs) / 2, (2, 0.4, 2, 6 * 3600 / tz)
        deep = armour.rock_deep(xi, *slope, 6.2 + 0.4 * x.armour, 1 + 0.08 * x.armour)
        ratio = exceeded_height(toe.hs, h, s.bed_slope) / toe.hs
        coefficients = 8.4 + 0.7 * x.armour, 1.3 + 0.15 * x.armour
        shallow = armour.rock_shallow(1.125 * xi, *slope, ratio, *coefficients)
        Ns, density, rough = np.where(h > 3 * toe.hs, deep, shallow), 2.65, 0.40
    elif s.chosen.name == "Accropode":  # on a bed of 1:50
        K_D = np.where(toe.hs > h / 2.25, 12, 13.675)
        Ns, density, rough = (3.7 + 0.2 * x.armour) * np.cbrt(K_D / 15), 2.3, 0.46
    else:
        Ns, density, rough = np.cbrt(s.K_D * (1 + 0.26 * x.armour) * x.cot), 2.3, 0.38
    resisted = x.delta * (density / 1.03 - 1) * x.Dn * Ns / np.cbrt(density)
    toe_number = x.toe * (2 + 6.2 * (over_berm / h) ** 2.7) * 0.5**0.15
    freeboard, cot = s.crest.size - level, s.chosen.cot_alpha
    over_wall = wall_discharge(hs, spectral, s.wall.size - level, h, over_berm, deviations=x.crest)

    b, wet = s.width, np.maximum(level - s.base, 0.05)
    section = dict(depth=h, base_depth=wet, berm_depth=over_berm, crest=s.top - level, width=b)
    section |= dict(seaward_depth=h + 5 * toe.hs * s.bed_slope, berm_width=10, blocks=s.blocks)
    load = goda_load(hmax=toe.hmax, period=1.2 * tz, **section)
    weight = b * (x.weight * (s.top - s.base) - 10.3 * wet)
    slides = x.fc * (weight - x.G * load.uplift) < x.G * load.force
    tips = weight * b / 2 < x.G * (load.uplift * 2 * b / 3 + load.force * load.force_arm)
    return pd.DataFrame(
        {
            "at equal Pf": resisted * np.cbrt(s.at_equal_pf) < hs,
            "armour": resisted * np.cbrt(s.weight) < hs,
            "toe": (2.65 / 1.03 - 1) * np.cbrt(s.toe.size / 2.65) * toe_number < hs,
            "overtopping": slope_discharge(hs, spectral, freeboard, cot, rough, deviations=x.crest)
            > 10,
            "wall": over_wall > 10,
            "caisson": slides | tips,
        }
    )
