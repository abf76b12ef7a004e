"""How the sea points of a grid are handed to the kernels.

A *run* is a stretch of one row. Runs are packed end to end into *batches*, so that the kernels'
inner loops are long even on a narrow grid, and a thread takes a *group* of batches at a time.
The batches do not depend on the number of threads, so neither do the results.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

BATCH = 320  # points
_GROUP = 3  # batches
_VECTOR = 16  # points in one instruction: runs are lengthened to whole vectors, over land too


@dataclass(frozen=True)
class Layout:
    """Each of `runs` is a row, its first column, its length, and its place in its batch.
    `batches` holds the first run of each batch, and then the number of runs."""

    runs: Any
    batches: Any

    @classmethod
    def of(cls, computed: Any) -> "Layout":
        """The layout of the true cells of `computed`, none of which is in its last column."""
        runs, used = [], 0
        for j, row in enumerate(computed):
            wet = np.flatnonzero(row)
            while wet.size:
                reach = wet[wet < wet[0] + BATCH - used]
                last = reach[np.argmax(np.diff(reach, append=np.inf) > 2 * _VECTOR)]
                whole = _VECTOR * int((last - wet[0]) // _VECTOR + 1)
                length = min(whole, len(row) - 1 - wet[0])
                runs.append((j, wet[0], length, used))
                used = 0 if used + length > BATCH - 4 * _VECTOR else used + length
                wet = wet[wet >= wet[0] + length]
        table = np.array(runs, dtype=np.int64)
        return cls(table, np.append(np.flatnonzero(table[:, 3] == 0), len(table)))

    def groups(self) -> list[Any]:
        """`batches` in pieces, each ending on the start of the next."""
        return [self.batches[i : i + _GROUP + 1] for i in range(0, len(self.batches) - 1, _GROUP)]
