"""Nataf's model: the normal-space correlation that gives the variables their own."""

import math
from collections.abc import Mapping
from functools import cache
from itertools import combinations
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.polynomial import hermite_e, polynomial

from coastrel.checks import Array, common_shape, finite, numbers, require, suggestion
from coastrel.reliability.model.distribution import Distribution

if TYPE_CHECKING:
    import pandas as pd

Pairs = dict[tuple[str, str], Any]
Correlation: TypeAlias = "Mapping[tuple[str, str], Any] | pd.DataFrame | None"

_DEGREE = 60  # of the Hermite polynomials
_NORMS = np.sqrt([float(math.factorial(k)) for k in range(_DEGREE + 1)])


def as_pairs(correlation: Correlation) -> Pairs:
    """From pairs, or from a matrix labelled with the variables' names."""
    if correlation is None or isinstance(correlation, Mapping):
        return dict(correlation or {})
    if not hasattr(correlation, "columns"):
        raise TypeError(
            'A correlation must map pairs of names to numbers, as {("R", "S"): 0.3} does, or be '
            "a labelled matrix: pd.DataFrame(matrix, index=names, columns=names)."
        )
    names, rows = list(correlation.columns), list(correlation.index)
    if not len(names) == len(set(names)) == len(rows) or set(rows) != set(names):
        raise ValueError(
            f"The correlation matrix has the rows {rows} and the columns {names}. "
            "Label both with the variables' names, each once."
        )
    cells = correlation.loc[names, names].astype(object)
    matrix = numbers(
        "The correlation matrix", cells.mask(cells.fillna("") == "", np.nan).to_numpy()
    )
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)  # one triangle may be left blank
    for i, j in np.argwhere(np.abs(matrix - matrix.T + np.diag(matrix.diagonal() - 1)) > 1e-9):
        rule = "be 1. Is it a covariance?" if i == j else f"equal its mirror, {matrix[j, i]:g}."
        raise ValueError(
            f"The correlation matrix has {matrix[i, j]:g} at {names[i]!r}, {names[j]!r}, but "
            f"that must {rule}"
        )
    return {(names[i], names[j]): matrix[i, j] for i, j in combinations(range(len(names)), 2)}


def checked_pairs(correlation: Correlation, variables: Mapping[str, Any]) -> Pairs:
    """The user's correlations as arrays, each pair once and between two plain distributions."""
    pairs: Pairs = {}
    for pair, value in as_pairs(correlation).items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise ValueError(f"The correlation key {pair!r} must be a pair of two variables.")
        label = f"The correlation of {pair[0]!r} and {pair[1]!r}"
        rho = finite(label, value)
        for name in pair:
            if name not in variables:
                raise ValueError(
                    f"The correlation names {name!r}, which is not a variable. "
                    + suggestion(name, variables)
                )
            if rho.any() and not isinstance(variables[name], Distribution):
                raise ValueError(
                    f"The correlation names {name!r}, but a constant or conditional variable "
                    "cannot be correlated. Drop the pair, or put the dependence in the law."
                )
        if pair[::-1] in pairs:
            raise ValueError(f"{label} is given twice. Keep one.")
        pairs[pair] = require(label, rho, np.abs(rho) < 1, "between -1 and 1, both excluded")
    return pairs


def _hermite_terms(name: str, law: Distribution, ranks: bool) -> Array:
    """Hermite coefficients of the standardised variable or of its rank, along the last axis."""
    (nodes, weights), x = law._rule(), law._at_nodes()
    if ranks:  # tied values share the middle of their ranks
        x = (law.cdf(x) + law.cdf(np.nextafter(x, -np.inf))) / 2
    spread = np.sqrt(np.tensordot(weights, (x - np.tensordot(weights, x, 1)) ** 2, 1))
    std, size = (spread, 1) if ranks else (law.std(), np.abs(law.median()))
    rule = "finite and above zero for this correlation to have meaning; drop the correlation"
    require(
        f"The standard deviation of {name!r}", std, np.isfinite(std) & (std > 1e-12 * size), rule
    )
    projection = _projection(nodes.tobytes()) * weights
    return np.moveaxis(np.tensordot(projection, x, 1) / spread, 0, -1)


@cache
def _projection(nodes: bytes) -> Array:
    """The orthonormal Hermite polynomials from degree 1 (rows), at the nodes."""
    return (hermite_e.hermevander(np.frombuffer(nodes), _DEGREE) / _NORMS).T[1:]


def _normal_correlation(
    pair: tuple[str, str], rho: Array, laws: Mapping[str, Any], ranks: bool
) -> Array:
    """Solve Mehler's series, rho = sum of a_k b_k r^k, for r. It rises with r, so bisect."""
    if ranks and not any(laws[name].discrete for name in pair):
        return 2 * np.sin(np.pi * rho / 6)
    a, b = (_hermite_terms(name, laws[name], ranks) for name in pair)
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


def normal_matrix(pearson: Pairs, spearman: Pairs, laws: Mapping[str, Any]) -> Array:
    """The normal-space correlation matrix of `laws`, in their order, on the last two axes."""
    names, solved = list(laws), {}
    if not pearson and not spearman:
        return np.eye(len(names))
    for ranks, pairs in enumerate((pearson, spearman)):
        for pair, rho in pairs.items():
            if rho.any() and (pair in solved or pair[::-1] in solved):
                raise ValueError(
                    f"{pair[0]!r} and {pair[1]!r} have both a correlation and a rank correlation. "
                    "Keep one."
                )
            if rho.any():
                solved[pair] = _normal_correlation(pair, rho, laws, bool(ranks))
    shape = common_shape({str(pair): r.shape for pair, r in solved.items()})
    matrix = np.tile(np.eye(len(names)), (*shape, 1, 1))
    for (first, second), r in solved.items():
        i, j = names.index(first), names.index(second)
        matrix[..., i, j] = matrix[..., j, i] = r
    if np.linalg.eigvalsh(matrix).min() < 1e-12:
        involved = ", ".join(repr(name) for name in names if any(name in pair for pair in solved))
        raise ValueError(
            f"The correlations of {involved} cannot all hold at once: their matrix is not "
            "positive definite. Weaken them, and mind that a pair left out counts as zero."
        )
    return matrix
