"""The grid as the solver sees it: turned so that waves enter by row 0, and framed by sponges."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy import ndimage

from coastrel.checks import Array
from coastrel.waves.mild_slope.grid import EDGES, spacing

SPONGE = 16  # cells
FRAME = SPONGE + 3  # the sponge, and the cells between which waves are generated
INSIDE = np.s_[..., FRAME:-FRAME, FRAME:-FRAME]


class Basin:
    """Depths and walls on the framed grid. The frame repeats the edges of the grid outward.

    Face [j, i] of axis 0 lies between cells [j - 1, i] and [j, i]; of axis 1, between cells
    [j, i - 1] and [j, i].
    """

    def __init__(self, grid: xr.Dataset, edge: str) -> None:
        self.turns = list(EDGES).index(edge)
        self.spacing = spacing(grid)
        depth, reflection = (
            framed(np.rot90(grid[name].to_numpy(), self.turns)) for name in ("depth", "reflection")
        )
        self.wet = depth > 0
        # Land takes the depth of the nearest water, so that every formula is defined on it.
        nearest = ndimage.distance_transform_edt(
            ~self.wet, return_distances=False, return_indices=True
        )
        self.depth: Array = depth[tuple(nearest)]
        self.walls = [Walls(self.wet, reflection, axis) for axis in (0, 1)]

    def on_grid(self, field: NDArray) -> NDArray:
        """A framed field, cut and turned back to the user's (y, x)."""
        return np.rot90(field[INSIDE], -self.turns).copy()


class Walls:
    """The faces of one axis that have water on one side and land on the other."""

    def __init__(self, wet: NDArray[np.bool_], reflection: Array, axis: int) -> None:
        wall = wet != np.roll(wet, 1, axis)
        np.moveaxis(wall, axis, 0)[0] = False
        self.faces = np.nonzero(wall)
        here = np.array(self.faces)
        before = here - np.eye(2, dtype=int)[axis][:, None]
        self.water = tuple(np.where(wet[self.faces], here, before))
        coefficient = reflection[tuple(np.where(wet[self.faces], before, here))]
        self.admittance = (1 - coefficient) / (1 + coefficient)
        # A slanting wall is a staircase. Each step absorbs by its share of the true normal.
        normal = [
            ndimage.gaussian_filter(wet.astype(float), 1.5, order, mode="nearest")[self.water]
            for order in ((1, 0), (0, 1))
        ]
        size = np.hypot(*normal)
        self.share = np.where(size > 0.02, np.abs(normal[axis]) / np.maximum(size, 0.02), 1.0)


def framed(field: NDArray) -> NDArray:
    """`field` with its edges repeated across the frame."""
    return np.ascontiguousarray(np.pad(field, FRAME, mode="edge"))


def sponge(cells: int, faces: bool) -> Array:
    """The damping across a framed axis, at cells or at faces, in nepers for each cell crossed.

    It rises as a square and sums to 6, so a wave at 60° returns with e⁻⁶ of its height.
    """
    position = np.arange(cells) + (0.0 if faces else 0.5)
    into = np.maximum(SPONGE - np.minimum(position, cells - position), 0) / SPONGE
    return 6 * 3 / SPONGE * into**2
