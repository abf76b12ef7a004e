"""A third-generation spectral wave model with the physics of WAM."""

from coastrel.waves.spectral.bins import Bins
from coastrel.waves.spectral.grid import sea_grid
from coastrel.waves.spectral.run import Hindcast, hindcast
from coastrel.waves.spectral.sea import Sea

__all__ = ["Bins", "Hindcast", "Sea", "hindcast", "sea_grid"]
