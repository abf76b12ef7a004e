"""The armour of a rubble mound: its formulas, and the kinds of unit."""

from coastrel.structures.armour.stability import (
    hudson,
    rock_deep,
    rock_shallow,
    tetrapod_plunging,
    toe_stability,
    toe_tested,
    van_der_meer_cubes,
    van_der_meer_tetrapod,
)
from coastrel.structures.armour.units import Unit, armour_units

__all__ = [
    "Unit",
    "armour_units",
    "hudson",
    "rock_deep",
    "rock_shallow",
    "tetrapod_plunging",
    "toe_stability",
    "toe_tested",
    "van_der_meer_cubes",
    "van_der_meer_tetrapod",
]
