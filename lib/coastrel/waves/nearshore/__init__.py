"""From the open sea to the toe of a structure: waves, water levels, and the storms of a life."""

from coastrel.waves.nearshore.levels import Water, water_levels
from coastrel.waves.nearshore.lives import Lives, Trial, least_size
from coastrel.waves.nearshore.site import Site, Storm
from coastrel.waves.nearshore.surf import exceeded_height, shoaling, surf_zone

__all__ = [
    "Lives",
    "Site",
    "Storm",
    "Trial",
    "Water",
    "exceeded_height",
    "least_size",
    "shoaling",
    "surf_zone",
    "water_levels",
]
