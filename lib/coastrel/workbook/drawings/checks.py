"""The wave models beside known answers, from the cases of their `verification` modules."""

from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from coastrel.waves.spectral.verification import measured_growth
from coastrel.workbook.figures import SKY, legend_above

_RATIO = "Height ratio $H/H_0$ (–)"


def draw_spectral(growth: xr.DataArray, swell: pd.DataFrame) -> Figure:
    """The sea at the last hour of `growth`, at its default wind, and the travel of `swell`."""
    steady = growth.isel(hours=-1).swap_dims(lat="fetch").sel(fetch=slice(0, 600)).to_series()
    sea = steady.to_frame("computed").assign(exact=measured_growth(steady.index.to_numpy()))
    patch = swell.rename(columns={"travelled": "computed"})
    return _panels(
        (sea, "A steady wind of 18 m/s", "Fetch (km)", "Wave height $H_s$ (m)"),
        (patch, "A patch of 16 s swell", "Time (h)", "Distance travelled (km)"),
    )


def draw_mild_slope(shoaling: Any, diffraction: Any, reflection: Any) -> Figure:
    """Three of the mild-slope model's cases."""
    return _panels(
        (shoaling, "Shoaling", "Depth (m)", _RATIO),
        (diffraction, "Diffraction", "Into the shadow (wavelengths)", _RATIO),
        (reflection, "A wall's reflection", "Asked for (–)", "Found (–)"),
    )


def _panels(*cases: tuple[pd.DataFrame, str, str, str]) -> Figure:
    fig, axes = plt.subplots(1, len(cases), figsize=(1.2 + 2.6 * len(cases), 3.2))
    for ax, (case, title, xlabel, ylabel) in zip(axes, cases, strict=True):
        ax.plot(case["computed"], color=SKY, linewidth=3, label="Model")
        ax.plot(case["exact"], "k--", linewidth=1, label="Measured law, or exact")
        ax.set(title=title, xlabel=xlabel, ylabel=ylabel)
    legend_above(fig)
    return fig
