"""Best tracks of storms.

Each format's wind is made a 10-minute mean, and its radii are read as follows.

JMA            The wind is taken as it is. Each ring passes through the longest and shortest radii.
CMA            The 2-minute wind is multiplied by 0.91. There are no radii.
ATCF, HURDAT2  The 1-minute wind is multiplied by 0.88. The radii are by quadrant, with that of the
               maximum wind. That of 34 kt is `r30`; `r50` is that of 57 kt, by a power law.
IBTrACS        The wind is the first of the WMO's, Tokyo's and the US's that covers half the storm.
               New Delhi's 3-minute wind is multiplied by 0.94. The radii are Tokyo's, else the
               US's. The SID settles the dates' century and order.
a plain table  The column `minutes` gives the wind's averaging period. `r50`, `r30` and `rmw` are
               the mean reach of 10-minute winds, in km unless headed otherwise.

An unstated averaging period is assumed, with a warning: 1 minute in the Atlantic and the eastern
and central Pacific, 3 in IBTrACS's North Indian basin, and otherwise 10.

In a plain table, a name that returns after four days is another storm, such as "Irene 1999-10-12".
Two storms at once under one name are refused.
"""

from coastrel.io.tracks.reader import list_storms, read_track, tracks_near

__all__ = ["list_storms", "read_track", "tracks_near"]
