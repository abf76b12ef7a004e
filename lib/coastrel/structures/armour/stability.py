"""Stability numbers of armour: the height Hs/(Δ Dn) at which damage starts.

Δ is the block's density over the water's, less one; Dn (m) is the side of a cube of its volume.
Arguments are not checked, since a sampler draws them from normal laws.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from coastrel.checks import Array


def hudson(K_D: ArrayLike, cot_alpha: ArrayLike) -> Array:
    """(K_D cot α)^(1/3), from Hudson (1959), for slopes of 1:1.5 to 1:3.

    The real cube root makes a negative K_D, which a normal law can give, a failure and not NaN.
    """
    return np.cbrt(np.multiply(K_D, cot_alpha))


def van_der_meer_tetrapod(
    N_od: ArrayLike, N_w: ArrayLike, s_om: ArrayLike, cot_alpha: ArrayLike = 1.5
) -> Array:
    """(cot α/1.5)^(1/3) (3.75 N_od^0.5/N_w^0.25 + 0.85) s_om^-0.2, for two layers of Tetrapods.

    Van der Meer (1988), tested at 1:1.5, with the slope factor of Burcharth and Sørensen (2004).
    N_od is the number of blocks displaced in a strip one Dn wide, N_w the number of waves, and
    s_om the deep-water steepness at the mean period. A normal law can make the last two negative,
    so they are taken as at least 1 wave and 0.001: the mildest of storms.
    """
    damage = 3.75 * np.sqrt(N_od) / np.sqrt(np.sqrt(np.maximum(N_w, 1.0)))
    return np.cbrt(np.divide(cot_alpha, 1.5)) * (damage + 0.85) * np.maximum(s_om, 0.001) ** -0.2


def tetrapod_plunging(N_od: ArrayLike, N_w: ArrayLike, s_om: ArrayLike) -> Array:
    """(8.6 N_od^0.5/N_w^0.25 + 3.94) s_om^0.2, for two layers of Tetrapods at 1:1.5.

    De Jong (1996), for steep waves. The larger of this and `van_der_meer_tetrapod` holds. The
    constants are from memory, and no independent source has confirmed them.
    """
    return (8.6 * np.sqrt(N_od) / np.power(N_w, 0.25) + 3.94) * np.power(s_om, 0.2)


def van_der_meer_cubes(N_od: ArrayLike, N_w: ArrayLike, s_om: ArrayLike) -> Array:
    """(6.7 N_od^0.4/N_w^0.3 + 1) s_om^-0.1, for two layers of cubes at 1:1.5.

    Van der Meer (1988). The arguments are those of `van_der_meer_tetrapod`.
    """
    return (6.7 * np.power(N_od, 0.4) / np.power(N_w, 0.3) + 1) * np.power(s_om, -0.1)


def rock_deep(
    xi: ArrayLike,
    cot_alpha: ArrayLike,
    P: ArrayLike,
    S: ArrayLike,
    N_w: ArrayLike,
    plunging: ArrayLike = 6.2,
    surging: ArrayLike = 1.0,
) -> Array:
    """Van der Meer (1988), for two layers of rock in a depth of over 3 Hs.

    xi is the surf similarity at the mean period (0.7 to 7), P the notional permeability (0.1 to
    0.6), S the eroded area over Dn² (2 at the start of damage), and N_w the number of waves (up to
    7,500). It holds for slopes of 1:1.5 to 1:6 and a steepness of 0.01 to 0.06. The coefficients
    are means, with standard deviations of 0.4 and 0.08.
    """
    plunges = plunging * np.power(P, 0.18) / np.sqrt(xi)
    surges = surging * np.power(P, -0.13) * np.sqrt(cot_alpha) * np.power(xi, P)
    # One branch falls with xi and the other rises, so beyond their crossing the larger holds.
    number = np.where(np.less(cot_alpha, 4), np.maximum(plunges, surges), plunges)
    return number * np.power(S / np.sqrt(N_w), 0.2)


def rock_shallow(
    xi: ArrayLike,
    cot_alpha: ArrayLike,
    P: ArrayLike,
    S: ArrayLike,
    N_w: ArrayLike,
    h2_ratio: ArrayLike,
    plunging: ArrayLike = 8.4,
    surging: ArrayLike = 1.3,
) -> Array:
    """Van der Meer's formula as Van Gent, Smale and Kuiper (2003) refitted it to shallow water.

    Here xi is at the period Tm-1,0 (1.3 to 6.5), and `h2_ratio` is H2%/Hs (1.2 to 1.4). It holds
    for slopes of 1:2 to 1:4 and up to 3,000 waves. The standard deviations are 0.7 and 0.15.
    """
    return np.divide(rock_deep(xi, cot_alpha, P, S, N_w, plunging, surging), h2_ratio)


def toe_stability(berm_depth: ArrayLike, depth: ArrayLike, N_od: ArrayLike = 0.5) -> Array:
    """(2 + 6.2 (berm_depth/depth)^2.7) N_od^0.15, for the rock of a toe's berm.

    Van der Meer (1998), for a berm at 0.4 to 0.9 of the depth and 3 to 25 Dn under water. Damage
    starts at N_od = 0.5. A berm that is out of the water counts as awash.
    """
    share = np.divide(np.maximum(berm_depth, 0), depth)
    return (2 + 6.2 * share**2.7) * np.power(N_od, 0.15)


def toe_tested(berm_depth: ArrayLike, depth: ArrayLike, Dn: ArrayLike) -> Any:
    """Whether a berm of stones of this size lies within the range of `toe_stability`."""
    share, stones = np.divide(berm_depth, depth), np.divide(berm_depth, Dn)
    return (share >= 0.4) & (share <= 0.9) & (stones >= 3) & (stones <= 25)
