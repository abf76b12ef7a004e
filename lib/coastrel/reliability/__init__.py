"""Distributions, problems and solvers. Nothing here knows of the sea."""

# ruff: noqa: F401 (these are the names that `coastrel` offers)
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
from coastrel.reliability.model.families import (
    Empirical,
    Frechet,
    Gumbel,
    Lognormal,
    Maximum,
    Normal,
    Weibull,
)
from coastrel.reliability.model.problem import Problem
from coastrel.reliability.model.system import System, parallel, series
from coastrel.reliability.model.variables import Conditional
from coastrel.reliability.results import (
    FormResult,
    SamplingResult,
    SubsetResult,
    SurfaceResult,
    SystemResult,
)
from coastrel.reliability.running import ReliabilityWarning, SpeedWarning
from coastrel.reliability.simulation.sampling import importance_sampling, monte_carlo
from coastrel.reliability.simulation.subset import subset_simulation
