"""The reliability index of a union or an intersection of half-spaces, for a batch of cases.

Plane i fails where alpha_i · u + beta_i < 0. beta has the axes (plane, case), and alpha (plane,
variable, case). The multinormal integrals follow Genz (1992), on fixed Sobol points, and are
tilted towards the region's likeliest point after Botev (2017). A union is split into disjoint
parts, each led by its own rare event, so it keeps its digits in the tails.
"""

from functools import cache

import numpy as np
from scipy import special

from coastrel.checks import Array

_POINTS = 1024
_BLOCK = 32  # cases integrated at a time
_MANY = 40  # planes
_NEVER = 37.0  # an index beyond which a probability underflows


def union(beta: Array, alpha: Array) -> Array:
    """The index of failing on any plane. NaN marks a plane that a case does not have."""
    present = ~np.isnan(beta)
    index = np.fmin.reduce(beta)
    several = np.flatnonzero((present.sum(axis=0) > 1) & (np.abs(index) < _NEVER))
    beta = np.clip(np.where(present, beta, np.inf), -2 * _NEVER, 2 * _NEVER)
    alpha = np.where(present[:, None], alpha, 0)
    for first in range(0, len(several), _BLOCK):
        block = several[first : first + _BLOCK]
        order = np.argsort(beta[:, block], 0, "stable")[: present[:, block].sum(axis=0).max()]
        index[block] = _sorted_union(beta[order, block].T, alpha[order, :, block].swapaxes(0, 1))
    return index


def intersection(beta: Array, alpha: Array) -> Array:
    """The index of failing on all the planes."""
    return -union(-beta, -alpha)


def _sorted_union(beta: Array, alpha: Array) -> Array:
    """From beta (case, plane), rising along each row, and alpha (case, plane, variable)."""
    index, likely = np.empty(len(beta)), beta[:, 0] < 0
    points = _POINTS * (16 if beta.shape[1] > 2 else 1)  # one integral, perhaps of a thin wedge
    index[likely] = special.ndtri(_all_hold(beta[likely], alpha[likely], points))
    beta, alpha = beta[~likely], alpha[~likely]
    pf = np.zeros(len(beta))
    if beta.shape[1] > _MANY:
        pf += [_shared_out(*case) for case in zip(beta, alpha, strict=True)]
    else:
        for i in range(beta.shape[1]):  # plane i fails, and those before it hold
            order, sign = [i, *range(i)], np.array([-1] + [1] * i)
            pf += _all_hold(sign * beta[:, order], sign[:, None] * alpha[:, order])
    index[~likely] = -special.ndtri(np.minimum(pf, 1 - 1e-16))
    return index


def _shared_out(beta: Array, alpha: Array) -> float:
    """One case's union, from fixed samples beyond each plane that count for 1/k where k planes
    fail (Owen, Maximov and Chertkov 2019). Its cost grows only as the square of their number."""
    noise = alpha @ np.random.default_rng(0).standard_normal((alpha.shape[1], _POINTS))
    each, correlation, pf = special.ndtr(-beta), alpha @ alpha.T, 0.0
    for i in np.flatnonzero(beta < _NEVER):
        beyond = special.ndtri(each[i] * (np.arange(_POINTS) + 0.5) / _POINTS)
        margins = beta[:, None] + noise + correlation[i, :, None] * (beyond - noise[i])
        pf += each[i] * np.mean(1 / np.maximum(np.sum(margins < 0, axis=0), 1))
    return pf


def _all_hold(beta: Array, alpha: Array, points: int = _POINTS) -> Array:
    """The probability that no plane fails."""
    planes = beta.shape[1]
    multipliers = _multipliers(beta, alpha @ alpha.swapaxes(1, 2))
    order = np.arange(len(beta))[:, None], np.argsort(-multipliers.round(9), kind="stable")
    beta, alpha, multipliers = beta[order], alpha[order], multipliers[order]  # the binding first
    correlation = alpha @ alpha.swapaxes(1, 2)
    correlation[:, range(planes), range(planes)] = 1 + 1e-10  # planes may outnumber variables
    factor, (shares, weights) = np.linalg.cholesky(correlation), _rule(planes - 1, points)
    y, probability = np.zeros((len(beta), planes, points)), np.ones((len(beta), points))
    tilt = -np.einsum("ck,ckj->jc", multipliers, np.tril(factor, -1))[..., None]
    for i in range(planes):
        room = beta[:, i, None] - np.einsum("cj,cjp->cp", factor[:, i, :i], y[:, :i])
        holds = special.ndtr(room / factor[:, i, i, None] - tilt[i])
        probability *= holds
        if i < planes - 1:
            y[:, i] = tilt[i] + special.ndtri(np.maximum(shares[i] * holds, 1e-305))
            probability *= np.exp(np.minimum(tilt[i] * (tilt[i] / 2 - y[:, i]), 700))
    return probability @ weights


def _multipliers(beta: Array, correlation: Array) -> Array:
    """Lagrange's, at the likeliest point where all hold, by Hildreth's sweeps. Rough ones serve."""
    multipliers = np.zeros_like(beta)
    for _ in range(20):
        for i in range(beta.shape[1]):
            excess = -beta[:, i] - np.sum(correlation[:, i] * multipliers, axis=1)
            multipliers[:, i] = np.clip(multipliers[:, i] + excess, 0, _NEVER)
    return multipliers


@cache
def _rule(dimensions: int, points: int) -> tuple[Array, Array]:
    """Points in the unit cube, as columns, and their weights."""
    from scipy.stats import qmc  # here, to keep `import coastrel` quick

    t = qmc.Sobol(max(dimensions, 1), rng=0).random(points).T
    weights = np.ones(points)
    if dimensions <= 3:  # few enough to crowd the points to the faces, where the tails are
        t, weights = t * t * (3 - 2 * t), np.prod(t * (1 - t), axis=0)
    return t, weights / weights.sum()
