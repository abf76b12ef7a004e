"""Records of waves.

These are the rules by which `read_waves` reads a file. The argument that overrides a rule is in
brackets.

several files      They make one record. Files with no heights are skipped, with a warning.
height             The total sea's Hs or Hm0, else H1/3; never a maximum, a mean or a swell. A plain
                   "wave height" is warned of, and two candidates are refused. (height="Hm0")
period             The first with values of Tp, T1/3, Tm-1,0, Tm01 and Tz. (period="APD",
                   period_kind="Tz")
direction          Degrees, radians or compass points. One "going to" is left out. (direction=False)
flags              Bad and doubtful rows are dropped. Words such as "bad", and netCDF's
                   flag_meanings, count too. Unknown flags are warned of. (flags=False, or
                   flags=[4])
long form          Columns such as `variable` and `value` are understood.
netCDF             Variables are known by their CF standard names.
several places     A grid gives its nearest node, and land is refused. Rows over 50 km apart are
                   warned of. (point=(lon, lat))
several stations   Refused. (station=22189)
time               In one column or several; also Excel days, Unix seconds and "hours since".
                   Two-digit years are 1950 to 2049. (time=["date", "clock"])
01/02/2020         Refused, unless other dates, the header or the agency decide. (dayfirst=True)
zone               The first of the cell's, the argument, a column's, the header's, the title's, the
                   agency's, and UTC. (timezone="Asia/Seoul")
no unit            Metres; warned of if the median is over 4, and refused if over 12. (unit="cm")
no value           A blank, MM, -999 or 99.00, unless it could be a value, as 99 cm can.
                   (missing=[9.99, "calm"])
impossible values  A height beyond 25 m is refused. A period beyond 40 s is left empty.
spikes             They are kept, with a warning, and so are the heights of a dead gauge.
no valid time      The row is skipped if it is a remark, or one in a thousand; else refused.
a repeated time    The higher wave stays. If most times repeat, the file is refused.
"""

from coastrel.io.waves.arguments import from_text
from coastrel.io.waves.reader import read_waves

__all__ = ["from_text", "read_waves"]
