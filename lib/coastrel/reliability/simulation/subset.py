"""Subset simulation, checked against samples about the design points."""

from itertools import pairwise

import numpy as np
from scipy import special

from coastrel.checks import Array, count
from coastrel.progress import Progress
from coastrel.reliability.design_point.wide_search import search_widely
from coastrel.reliability.model.batch import ONE_IN, Cases
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.model.system import SystemMargins
from coastrel.reliability.results import SubsetResult, shaped, which_cases
from coastrel.reliability.running import solver, warn
from coastrel.reliability.simulation import importance
from coastrel.reliability.simulation.chains import Margin, descend
from coastrel.reliability.simulation.draws import Seed, entropy_of, stream
from coastrel.reliability.simulation.tally import binomial_interval, marks_of, warn_undefined

_FEW_FAMILIES = 10
_AMPLE = 5_000  # fewer samples also shorten the search for design points


@solver
def subset_simulation(
    problem: Problem,
    n: int = 10_000,
    seed: Seed = None,
    *,
    max_levels: int = 30,
    progress: Progress = None,
) -> SubsetResult:
    """Estimate Pf with n samples for each factor of ten in it. It needs no design point or slope.

    The error comes from how unevenly the failures descend from the first, independent samples,
    so it allows for the correlation within and between levels. The method follows the margin
    downhill, each mode of a system by itself, and can miss a failure that gives no sign in it. So
    n/5 samples about the design points check the answer, and there is a warning if they find more.

    After that warning the interval spans both estimates. Each level keeps a tenth of its samples.
    If nothing fails within `max_levels`, the bound is that of n plain samples. The cases of a batch
    are taken one at a time, with the same seed for each.
    """
    n, cases = count("n", n, least=100), Cases.of(problem).probed()
    entropy, max_levels = entropy_of(seed), count("max_levels", max_levels)
    rows = []
    for case in range(cases.shape[0]):
        margin, cuts = _modes(cases[case])
        d = descend(margin, len(cases.random), n, stream(entropy), max_levels, cuts)
        rows.append((d.pf, d.cov, d.families, d.levels, d.failing.shape[1], d.undefined))
    pf, cov, families, levels, failures, undefined = map(np.array, zip(*rows, strict=True))
    spread = np.exp(special.stdtrit(np.maximum(families - 1, 1), 0.975) * np.sqrt(np.log1p(cov**2)))
    # One level is plain sampling; and so is the only sure bound where nothing failed.
    low, high = np.where(
        (levels == 1) | (failures == 0),
        binomial_interval(failures, failures - undefined, n),
        [pf * (1 - undefined / failures) / spread, np.minimum(pf * spread, 1)],
    )
    shape = problem.shape
    warn_undefined(undefined, n, shape)
    if (none := failures == 0).any():
        warn(
            f"No sample failed in {levels[none][0]} level(s){which_cases(none, shape)}, so all "
            f"that is sure is Pf < {high[none][0]:.2g}. The limit state may never fail."
        )
    if (few := (failures > 0) & (families < _FEW_FAMILIES)).any():
        warn(
            f"The failures descend from only about {families[few][0]:.0f} independent sample(s)"
            f"{which_cases(few, shape)}, so Pf and its interval are rough. Raise n."
        )
    planes = search_widely(cases, thrifty=n < _AMPLE).with_crossings()
    check = importance.estimate(cases, planes, marks_of(max(n // 5, 200), False), entropy)
    if (missed := (check.low[:, 0] > high * spread) & (failures > 0)).any():
        high = np.where(missed, check.high[:, 0], high)
        warn(
            f"Subset simulation missed a way to fail{which_cases(missed, shape)}: it gives "
            f"Pf = {pf[missed][0]:.2g}, but samples about the design points give "
            f"{check.pf[missed, 0][0]:.2g}. The interval spans both. Use cr.assess, or make each "
            "mode a problem of its own and join them with cr.series."
        )
    pf = np.where((undefined == n) & (levels == 1), np.nan, pf)
    columns = pf, -special.ndtri(pf), cov, low, high, failures, undefined, levels
    pf, beta, cov, low, high, failures, undefined, levels = (shaped(c, shape) for c in columns)
    return SubsetResult(
        "Subset simulation", n, pf, beta, cov, (low, high), failures, undefined, levels=levels
    )


def _modes(case: Cases) -> tuple[Margin, list[slice]]:
    """One case's margin, with a row for each mode of each cut set; and each set's rows."""
    if not isinstance(system := case.function, SystemMargins):
        return case.at, [slice(None)]
    ends = np.cumsum([0, *map(len, system.cut_sets)])

    def margins(u: Array) -> Array:
        point, size = case.physical(case.correlate(u)), u.shape[1]
        own = {name: mode(point, size, 1 + size // ONE_IN) for name, mode in system.modes.items()}
        rows = [own[name] for cut in system.cut_sets for name in cut]
        return case.where_defined(point, np.array(rows))

    return margins, [slice(*pair) for pair in pairwise(ends)]
