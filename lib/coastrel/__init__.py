"""Reliability of coastal structures: the library under the workbook's notebooks."""

import sys
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from coastrel._moved import OldPaths
from coastrel.reliability.assessment import Assessment, assess
from coastrel.reliability.calibration import (
    Calibration,
    calibrate,
    calibration_objective,
    factor_for_target,
)
from coastrel.reliability.design_point.form import form
from coastrel.reliability.design_point.multiple_points import DesignPoints, design_points
from coastrel.reliability.design_point.response_surface import response_surface
from coastrel.reliability.design_point.sorm import SormResult, sorm
from coastrel.reliability.model.distribution import Distribution
from coastrel.reliability.model.families import Frechet, Gumbel, Lognormal, Maximum, Normal, Weibull
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.model.system import System, parallel, series
from coastrel.reliability.model.variables import Conditional
from coastrel.reliability.results import (
    FormResult,
    ReliabilityWarning,
    SamplingResult,
    SubsetResult,
    SurfaceResult,
    SystemResult,
)
from coastrel.reliability.simulation.sampling import importance_sampling, monte_carlo
from coastrel.reliability.simulation.subset import subset_simulation

if TYPE_CHECKING:
    from coastrel.io.waves import read_waves

sys.meta_path.insert(0, OldPaths())

__version__ = version("coastrel")

__all__ = [
    "Assessment",
    "Calibration",
    "Conditional",
    "DesignPoints",
    "Distribution",
    "FormResult",
    "Frechet",
    "Gumbel",
    "Lognormal",
    "Maximum",
    "Normal",
    "Problem",
    "ReliabilityWarning",
    "SamplingResult",
    "SormResult",
    "SubsetResult",
    "SurfaceResult",
    "System",
    "SystemResult",
    "Weibull",
    "assess",
    "calibrate",
    "calibration_objective",
    "design_points",
    "factor_for_target",
    "form",
    "importance_sampling",
    "monte_carlo",
    "parallel",
    "read_waves",
    "response_surface",
    "series",
    "sorm",
    "subset_simulation",
]


def __getattr__(name: str) -> Any:
    if name != "read_waves":
        raise AttributeError(f"module 'coastrel' has no attribute {name!r}")
    from coastrel.io.waves import read_waves  # here, since it loads pandas

    return read_waves


def __dir__() -> list[str]:
    return [*globals(), "read_waves"]
