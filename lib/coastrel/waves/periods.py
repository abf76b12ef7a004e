"""The kinds of wave period, and the one place where they are converted into each other.

Over the peak period Tp, T1/3 is 0.96, Tm-1,0 is 0.90, Tm01 is 0.83, and Tz or Tm02 is 0.80. Tm-1,0
and Tm01 are those of a JONSWAP spectrum with γ = 3.3. Tz = 0.8 Tp and T1/3 = 1.2 Tz are customary
values that we assume; that spectrum's own Tm02 is 0.78 Tp. A "mean period" with no definition is
taken as Tz.
"""

import numpy as np
from numpy.typing import ArrayLike

from coastrel.checks import Array, suggestion

# Each over the peak period. Tm-1,0 and Tm01 are from the moments of a JONSWAP spectrum with
# γ = 3.3. Tz = 0.8 Tp and T1/3 = 1.2 Tz are customary values, and assumed. Tz stands for Tm02 too,
# which is 0.78 Tp for that whole spectrum.
OVER_PEAK = {"Tp": 1.0, "T1/3": 0.96, "Tm-1,0": 0.90, "Tm01": 0.83, "Tz": 0.80}
WORDS = {"Tp": "peak", "T1/3": "significant"} | dict.fromkeys(["Tm-1,0", "Tm01", "Tz"], "mean")


def period_kind(name: str) -> str:
    """The key of OVER_PEAK that `name` spells, in any letter case."""
    known = {kind.lower(): kind for kind in OVER_PEAK} | {"tm02": "Tz", "te": "Tm-1,0"}
    if (kind := known.get(str(name).lower().replace(" ", ""))) is None:
        raise ValueError(f"There is no kind of period {name!r}. {suggestion(str(name), OVER_PEAK)}")
    return kind


def convert_period(period: ArrayLike, given: str, wanted: str) -> Array:
    """Periods of the kind `given` as the kind `wanted`: "Tp", "T1/3", "Tm-1,0", "Tm01" or "Tz".

    The ratios are those of a storm's sea with one peak. Swell beside a wind sea has others.
    """
    ratio = OVER_PEAK[period_kind(wanted)] / OVER_PEAK[period_kind(given)]
    return np.asarray(period, float) * ratio
