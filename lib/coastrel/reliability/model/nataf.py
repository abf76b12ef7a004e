"""Nataf's model: the normal-space correlation that gives the variables their own."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.polynomial import hermite_e, polynomial

from coastrel.checks import Array, common_shape, finite, require, suggestion
from coastrel.reliability.model.distribution import NODES, WEIGHTS, Distribution

# Projection on the orthonormal Hermite polynomials of degree 1 to 60.
_DEGREE = 60
_NORMS = np.sqrt([float(math.factorial(k)) for k in range(_DEGREE + 1)])
_PROJECTION = (hermite_e.hermevander(NODES, _DEGREE) / _NORMS * WEIGHTS[:, None]).T[1:]

Correlation = Mapping[tuple[str, str], Any]


def checked_pairs(
    correlation: Correlation, variables: Mapping[str, Any]
) -> dict[tuple[str, str], Array]:
    """The user's correlations as arrays, each pair once and between two plain distributions."""
    if not isinstance(correlation, Mapping):
        raise TypeError('correlation must map pairs of names to numbers: {("R", "S"): 0.3}.')
    pairs: dict[tuple[str, str], Array] = {}
    for pair, value in correlation.items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise ValueError(f"The correlation key {pair!r} must be a pair of two variables.")
        for name in pair:
            if name not in variables:
                raise ValueError(
                    f"The correlation names {name!r}, which is not a variable. "
                    + suggestion(name, variables)
                )
            if not isinstance(variables[name], Distribution):
                raise ValueError(
                    f"The correlation names {name!r}, but a constant or conditional variable "
                    "cannot be correlated. Drop the pair, or put the dependence in the law."
                )
        label = f"The correlation of {pair[0]!r} and {pair[1]!r}"
        if pair[::-1] in pairs:
            raise ValueError(f"{label} is given twice. Keep one.")
        rho = finite(label, value)
        pairs[pair] = require(label, rho, np.abs(rho) < 1, "between -1 and 1, both excluded")
    return pairs


def _hermite_terms(name: str, law: Distribution) -> Array:
    """Hermite coefficients of the standardised variable, along the last axis."""
    std = law.std()
    rule = "finite and above zero for a correlation to have meaning; drop the correlation"
    valid = np.isfinite(std) & (std > 1e-12 * np.abs(law.median()))
    require(f"The standard deviation of {name!r}", std, valid, rule)
    terms = np.moveaxis(np.tensordot(_PROJECTION, law._at_nodes(), 1), 0, -1)
    return terms / np.linalg.norm(terms, axis=-1, keepdims=True)


def _normal_correlation(pair: tuple[str, str], rho: Array, laws: Mapping[str, Any]) -> Array:
    """Solve Mehler's series, rho = sum of a_k b_k r^k, for r. It rises with r, so bisect."""
    a, b = (_hermite_terms(name, laws[name]) for name in pair)
    series = np.moveaxis(a * b, -1, 0)

    def pearson(r: Any) -> Array:
        return r * polynomial.polyval(r, series, tensor=False)

    rho, least, most = np.broadcast_arrays(rho, pearson(-1.0), pearson(1.0))
    impossible = (rho <= least) | (rho >= most)
    if impossible.any():
        raise ValueError(
            f"The correlation of {pair[0]!r} and {pair[1]!r} is {rho[impossible][0]:g}, but "
            f"their distributions allow only {least[impossible][0]:.4f} to "
            f"{most[impossible][0]:.4f}. Choose a value in that range."
        )
    r = np.zeros(rho.shape)
    for halving in range(1, 50):
        r = r + np.sign(rho - pearson(r)) * 0.5**halving
    return r


def normal_matrix(pairs: Mapping[tuple[str, str], Array], laws: Mapping[str, Any]) -> Array:
    """The normal-space correlation matrix of `laws`, in their order, on the last two axes."""
    names = list(laws)
    solved = {pair: _normal_correlation(pair, rho, laws) for pair, rho in pairs.items()}
    shape = common_shape({str(pair): r.shape for pair, r in solved.items()})
    matrix = np.tile(np.eye(len(names)), (*shape, 1, 1))
    for (first, second), r in solved.items():
        i, j = names.index(first), names.index(second)
        matrix[..., i, j] = matrix[..., j, i] = r
    if pairs and np.linalg.eigvalsh(matrix).min() < 1e-12:
        involved = ", ".join(repr(name) for name in names if any(name in pair for pair in pairs))
        raise ValueError(
            f"The correlations of {involved} cannot all hold at once: their matrix is not "
            "positive definite. Weaken them, and mind that a pair left out counts as zero."
        )
    return matrix
