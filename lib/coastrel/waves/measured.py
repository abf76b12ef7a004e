"""A hindcast beside a measured record."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from coastrel.checks import between
from coastrel.waves.record import by_utc

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HOUR = pd.Timedelta("1h")
_GAP = 3 * _HOUR  # beside a peak, a longer gap may hide a higher sea


@dataclass(frozen=True, repr=False, eq=False)
class Agreement:
    """How a run's significant heights compare with those measured during it.

    peak_ratio  the highest modelled over the highest measured
    lag         hours by which the modelled peak comes later
    rmse        m, over the measured times
    modelled    hs and tp by hour
    measured    hs, and the period if the record has one, at its own times
    """

    peak_ratio: float
    lag: float
    rmse: float
    modelled: pd.DataFrame
    measured: pd.DataFrame

    @classmethod
    def of(cls, modelled: pd.DataFrame, record: pd.DataFrame | pd.Series) -> "Agreement":
        """The times of `record` are UTC unless they have a zone."""
        first, last = modelled.index[[0, -1]]
        whole = _heights(record)
        measured = whole.loc[first:last]
        if len(measured) < 2 or not measured["hs"].any():
            span = f"runs from {whole.index[0]} to {whole.index[-1]}" if len(whole) else "is empty"
            raise ValueError(
                f"The record has under two heights from {first} to {last}, the time of the run; "
                f"it {span}. Give one that covers the storm."
            )
        ours, theirs = modelled["hs"], measured["hs"]
        peak = int(theirs.argmax())
        for label, time in ("record", theirs.index[peak]), ("run", ours.index[int(ours.argmax())]):
            near = measured.loc[time - _GAP : time + _GAP].index
            if not near.min() < time < near.max():
                warnings.warn(
                    f"The {label}'s highest sea, at {time}, is beside a gap or an end of the "
                    "record or the run, so the true peak may be missing. Distrust the ratio and "
                    "the lag.",
                    stacklevel=3,
                )
                break
        hours = [(table.index - first) / _HOUR for table in (measured, modelled)]
        misfit = np.interp(hours[0], hours[1], ours) - theirs
        lag = hours[1][ours.argmax()] - hours[0][peak]
        rmse = float(np.sqrt(np.mean(misfit**2)))
        return cls(float(ours.max() / theirs.max()), float(lag), rmse, modelled, measured)

    def __repr__(self) -> str:
        when = f"{round(abs(self.lag), 1):g} h {'late' if self.lag > 0 else 'early'}"
        return (
            f"Peak {self.modelled['hs'].max():.1f} m against {self.measured['hs'].max():.1f} m "
            f"measured: ratio {self.peak_ratio:.2f}, {when if self.lag else 'on time'}; "
            f"rmse {self.rmse:.1f} m"
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Both heights against time."""
        import matplotlib.pyplot as plt
        from matplotlib import dates

        ax = ax or plt.subplots(figsize=(6.8, 3.6), layout="constrained")[1]
        hollow: Any = {"mfc": "none", "color": "black", "ms": 4}
        ax.plot(self.modelled["hs"], label="Hindcast")
        ax.plot(self.measured["hs"], "o", label="Measured", **hollow)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ax.xaxis.get_major_locator()))
        ax.set(xlabel="Time (UTC)", ylabel="Significant wave height $H_s$ (m)", ylim=(0, None))
        ax.set_title(repr(self), fontsize="medium")
        ax.legend(loc="upper left")
        return ax


def _heights(record: Any) -> pd.DataFrame:
    table = record
    if isinstance(table, xr.Dataset | xr.DataArray):
        table = (table["hs"] if isinstance(table, xr.Dataset) else table).squeeze().to_pandas()
    table = table.to_frame("hs") if isinstance(table, pd.Series) else table
    if isinstance(table, pd.DataFrame):
        table = by_utc(table.rename(columns=lambda name: str(name).lower()))
    if not isinstance(getattr(table, "index", None), pd.DatetimeIndex) or "hs" not in table:
        raise TypeError(
            "The record must be a table indexed by time with a column hs, or a series of heights "
            "such as table['Hm0']. Read a file with coastrel.read_waves(path)."
        )
    table = table.filter(["hs", "period", "tp"]).astype({"hs": float}).dropna(subset="hs")
    table = table[table.index.notna()].sort_index()
    if len(table):
        between("The record's hs (m; NaN if missing)", table["hs"], 0, 30)
    return table
