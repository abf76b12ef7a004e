"""What a wave record holds: its coverage, its storms and its yearly maxima.

A record is a Series of heights (m) with a DatetimeIndex, such as `cr.read_waves(path)["hs"]`.
"""

from typing import Any

import numpy as np
import pandas as pd

from coastrel.checks import Array, between, finite, positive, single

YEAR = pd.Timedelta(days=365.2425)
_BRIDGED = pd.Timedelta(hours=6)  # no storm hides in so short a pause
_HOUR = pd.Timedelta(hours=1)
_DEAD = 0.05  # m; a gauge that is dead, or ashore, reads less


def gaps(record: pd.Series) -> pd.DataFrame:
    """The `start`, `end` and `days` of each pause of over 6 hours and 1.5 of the steps about it.
    Heights that are `stuck` count as a pause."""
    start, end = _covered(_checked(record))
    days = (start[1:] - end[:-1]) / pd.Timedelta(days=1)
    return pd.DataFrame({"start": end[:-1], "end": start[1:], "days": days})


def observed_years(record: pd.Series) -> float:
    """The record's length without its gaps."""
    start, end = _covered(_checked(record))
    return float(np.sum((end - start) / YEAR))


def lists_storms(record: pd.Series) -> bool:
    """Whether it holds only the hours or the peaks of storms.

    Much of its time then lies in gaps of over two days, and most of the rest in spells of under
    two weeks. Unlike a patchy record, it has no calms, or it has single heights at uneven times.
    """
    record, day = _checked(record), pd.Timedelta(days=1)
    start, end = _covered(record)
    spells, pauses = np.asarray((end - start) / day), np.asarray((start[1:] - end[:-1]) / day)
    gappy = len(spells) >= 10 and pauses[pauses > 2].sum() > 0.4 * (spells.sum() + pauses.sum())
    if not gappy or spells[spells < 14].sum() < spells.sum() / 2:
        return False
    short, long = np.quantile(pauses, [0.25, 0.75])
    single = len(record) < 2 * len(spells) and long > 1.5 * short
    return bool(single or record.quantile(0.1) > 0.65 * record.median())


def coarse_share(record: pd.Series, hours: float = 3) -> float:
    """The share of the observed time in which the heights are usually over so many hours apart."""
    usual = _usual_hours(_checked(record).index)
    return float(usual[usual > single("hours", hours)].sum() / usual.sum())


def stuck(record: pd.Series) -> pd.Series:
    """The heights of a dead gauge: for over a week they are next to zero, or they keep one value
    in a record that otherwise varies.

    Next to zero means under 5 cm, or less at a sheltered site. A frozen sea looks the same, so give
    its years yourself.
    """
    record = _checked(record)
    zero = record <= min(_DEAD, record.quantile(0.99) / 50)  # a sheltered basin is not dead
    zero |= zero.rolling(5, center=True, min_periods=1).mean() > 0.5  # nor does a blip revive it
    heights = np.where(zero, 0, record)
    run = np.r_[0, np.cumsum(heights[1:] != heights[:-1])]
    hours = np.r_[np.minimum(np.diff(record.index) / np.timedelta64(1, "h"), 24), 0]
    long = np.bincount(run, hours)[run] > 7 * 24
    return record[long & ((heights == 0) | (record.nunique() > 20))]


def bursts(record: pd.Series) -> pd.Series:
    """The heights to which the record jumps, and from which it falls back, as no sea does.

    Both jumps are by a factor of two or more, over all the heights within 3 hours, and by more
    where the steps are longer than an hour. A burst of more than two heights and two hours must
    also jump by 3.5 m times the root of the step in hours, and end within two days. Beside a gap,
    one such jump is enough for a burst of up to two hours.
    """
    record = _checked(record)
    heights, hours = record.to_numpy(float), np.asarray((record.index - record.index[0]) / _HOUR)
    before, rise = _jumps(heights, hours)
    after, fall = (side[::-1] for side in _jumps(heights[::-1], -hours[::-1]))
    steep_rise, steep_fall = (rise > 3.5) & (before > _DEAD), (fall > 3.5) & (after > _DEAD)
    faulty, ends = np.zeros(len(record), bool), np.flatnonzero((fall > 0) | np.isnan(after))
    starts = np.flatnonzero((rise > 0) | (np.isnan(before) & ~np.isnan(after)))
    for first, last in zip(starts, ends[np.searchsorted(ends, starts)], strict=True):
        span, run = hours[last] - hours[first], slice(first, last + 1)
        brief = span < 2 or (last - first == 1 and span <= 3)
        beside_gap = np.isnan(before[first] + after[last])
        if (
            (brief and rise[first] and fall[last])
            or (beside_gap and (brief or span <= 2) and (steep_rise[first] or steep_fall[last]))
            or (span < 48 and steep_rise[first] and steep_fall[last])
        ):
            faulty[run] = heights[run] > 1.5 * np.fmax(before[first], after[last])
    return record[faulty]


def spikes(record: pd.Series, peaks: pd.Series) -> pd.Series:
    """The `peaks` that are `bursts`, or over 1.5 times every other height within 3 hours: a sea
    seldom rises and falls so fast."""
    record, reach = _checked(record), 3 * _HOUR
    beside = [record[time - reach : time + reach].drop(time).max() for time in peaks.index]
    lone = peaks.to_numpy() > 1.5 * np.array(beside, dtype=float)
    return peaks[lone | peaks.index.isin(bursts(record).index)]


def _jumps(heights: Array, hours: Array) -> tuple[Array, Array]:
    """The highest of the 3 hours before each height; and, where the height is far above that,
    the rise in m over the root of the step in hours, else 0."""
    since = pd.to_timedelta(np.round(3600 * (hours - hours[0])).astype(int), "s")
    before = pd.Series(heights, since).rolling("3h", closed="left").max().to_numpy()
    root = np.sqrt(np.maximum(np.diff(hours, prepend=hours[0]), 1))
    return before, np.where(heights > (1 + root) * before, (heights - before) / root, 0)


def coverage(record: pd.Series) -> pd.DataFrame:
    """The share of each calendar month (columns 1 to 12) of each year that is observed."""
    edges, seen = _by_month(_checked(record))
    shares = (seen / (edges[1:] - edges[:-1]).total_seconds().to_numpy()).reshape(-1, 12)
    return pd.DataFrame(shares, edges.year[:-1:12], range(1, 13))


def annual_maxima(record: pd.Series, complete: float = 0.8) -> pd.DataFrame:
    """Each calendar year's highest `hs`, its `time`, and the year's `coverage`.

    A year is `complete` if at least that share of it is observed; an empty one has no maximum.
    """
    record, least = _checked(record), single("complete", between("complete", complete, 0, 1))
    edges, seen = _by_month(record)
    new_years = edges[::12]
    share = seen.reshape(-1, 12).sum(axis=1) / (new_years[1:] - new_years[:-1]).total_seconds()
    years = record.groupby(pd.DatetimeIndex(record.index).year)
    table = pd.DataFrame({"hs": years.max(), "time": years.idxmax()}).reindex(new_years.year[:-1])
    table["coverage"] = np.asarray(share)
    table["complete"] = (table["coverage"] >= least) & table["hs"].notna()
    return table.rename_axis("year")


def storm_peaks(record: pd.Series, threshold: float, separation: float = 48) -> pd.Series:
    """The highest wave of each storm: of each run of heights above `threshold` (m) with no pause
    of more than `separation` hours."""
    return _peaks(_checked(record), single("threshold", threshold), _hours(separation))


def threshold_for(record: pd.Series, storms: float, separation: float = 48) -> float:
    """The highest threshold (m) that leaves at least so many storms, and is clear of their peaks.

    A peak a hair above the threshold would rule a Weibull fit that starts there. So the least
    excess must be at least half of what so many storms would usually have.
    """
    record, storms = _checked(record), single("storms", positive("storms", storms))
    steps, most = np.unique(record.round(2)), 0
    for threshold in ((steps[1:] + steps[:-1]) / 2).round(3)[::-1]:
        excess = _peaks(record, threshold, _hours(separation)) - threshold
        most = max(most, len(excess))
        if len(excess) >= storms and excess.min() >= excess.mean() / len(excess) / 2:
            return float(threshold)
    raise ValueError(
        f"No threshold gives {storms:g} storms that are {separation:g} hours apart; the most is "
        f"{most}. Use a longer record, a shorter separation, or fewer storms."
    )


def _hours(separation: float) -> pd.Timedelta:
    return pd.Timedelta(hours=single("separation", positive("separation", separation)))


def _peaks(record: pd.Series, threshold: float, separation: pd.Timedelta) -> pd.Series:
    above = record[record > threshold]
    storm = (above.index.to_series().diff() > separation).cumsum()
    return above.loc[above.groupby(storm.to_numpy()).idxmax()]


def by_utc(table: Any) -> Any:
    """A table or series indexed by UTC with no zone, from its column `time` or else its index.
    Times written as text are left alone, since they could have the day or the month first."""
    has_times = isinstance(table, pd.DataFrame) and "time" in table
    if has_times and pd.api.types.is_datetime64_any_dtype(table["time"]):
        table = table.set_index("time")
    return table.tz_convert(None) if getattr(table.index, "tz", None) else table


def _checked(record: Any) -> pd.Series:
    """Sorted, in UTC, without its missing values."""
    if not isinstance(record, pd.Series) or not isinstance(record.index, pd.DatetimeIndex):
        raise TypeError(
            f"The record is a {type(record).__name__}, but it must be a Series of heights with a "
            'DatetimeIndex, such as cr.read_waves(path)["hs"].'
        )
    record = by_utc(record)
    record = record[record.notna() & record.index.notna()].sort_index()
    if len(record) < 2:
        raise ValueError(f"The record has {len(record)} height(s). Give a longer one.")
    if not record.index.is_unique:
        twice = record.index[record.index.duplicated()][0]
        raise ValueError(f"The record has two heights at {twice}. Keep one, as cr.read_waves does.")
    finite("The record's height", record.to_numpy())
    return record


def _covered(record: pd.Series) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
    """The starts and ends of the stretches with no gap. The last height of each lasts one step."""
    times = pd.DatetimeIndex(record.index.difference(stuck(record).index)).as_unit("us")
    if len(times) < 2:
        raise ValueError("The record's heights are all zero, so its gauge was dead. Use another.")
    usual = pd.TimedeltaIndex(_usual_hours(times) * pd.Timedelta(hours=1)).round("s")
    pauses = times[1:] - times[:-1]
    breaks = np.flatnonzero((pauses > _BRIDGED) & (pauses > 1.5 * usual))
    last = np.r_[breaks, -1]
    return times[np.r_[0, breaks + 1]], times[last] + usual[last]


def _usual_hours(times: pd.Index) -> pd.Series:
    """For each step the median of those about it, since records change their interval; at most
    a day."""
    hours = pd.Series(np.diff(times) / np.timedelta64(1, "h"))
    return hours.rolling(25, center=True, min_periods=1).median().clip(upper=24)


def _by_month(record: pd.Series) -> tuple[pd.DatetimeIndex, Any]:
    """The edges of all the months of the record's years, and the seconds observed in each."""
    start, end = _covered(record)
    first = pd.Timestamp(start[0].year, 1, 1)
    edges = pd.date_range(
        first, periods=12 * (record.index[-1].year - first.year + 1) + 1, freq="MS"
    )
    corners = np.ravel([(start - first).total_seconds(), (end - first).total_seconds()], "F")
    so_far = np.repeat(np.r_[0, np.cumsum((end - start).total_seconds())], 2)[1:-1]
    return edges, np.diff(np.interp((edges - first).total_seconds(), corners, so_far))
