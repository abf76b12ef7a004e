"""Reliability of coastal structures: the library under the workbook's notebooks."""

from importlib.metadata import version

from coastrel.reliability.calibration import (
    Calibration,
    calibrate,
    calibration_objective,
    factor_for_target,
)
from coastrel.reliability.distribution import Distribution
from coastrel.reliability.families import Frechet, Gumbel, Lognormal, Maximum, Normal, Weibull
from coastrel.reliability.first_order import form
from coastrel.reliability.problem import Problem
from coastrel.reliability.results import (
    FormResult,
    ReliabilityWarning,
    SamplingResult,
    SurfaceResult,
)
from coastrel.reliability.sampling import importance_sampling, monte_carlo
from coastrel.reliability.surface import response_surface
from coastrel.reliability.variables import Conditional

__version__ = version("coastrel")

__all__ = [
    "Calibration",
    "Conditional",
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
    "SurfaceResult",
    "Weibull",
    "calibrate",
    "calibration_objective",
    "factor_for_target",
    "form",
    "importance_sampling",
    "monte_carlo",
    "response_surface",
]
