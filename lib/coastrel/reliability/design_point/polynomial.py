"""A polynomial through a saturated star of points about each case's centre."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from coastrel.checks import Array
from coastrel.reliability.model.batch import Cases
from coastrel.reliability.model.limit_state import Point

Term = tuple[int, ...]  # the variables that a term multiplies: (), (i,) or (i, j)


def terms_of(size: int, curved: Collection[int]) -> list[Term]:
    """The constant, each of `size` variables, and the squares and products of the `curved`."""
    return [(), *((i,) for i in range(size)), *combinations_with_replacement(sorted(curved), 2)]


def star(terms: list[Term], size: int) -> Array:
    """One point for each term, as columns: the centre, +1 on each axis, -1 for a square, and
    +1 on both axes for a product."""
    offsets = np.zeros((size, len(terms)))
    for column, term in enumerate(terms):
        offsets[list(term), column] = -1 if len(set(term)) < len(term) else 1
    return offsets


def _monomials(terms: list[Term], t: Any) -> list[Any]:
    return [t[term[0]] * t[term[1]] if len(term) == 2 else t[term[0]] for term in terms[1:]]


@dataclass(frozen=True)
class Polynomial:
    """In (x - centre)/scale, which keeps the fit well conditioned. Cases are on the last axis."""

    terms: list[Term]
    centre: Array
    scale: Array
    coefficients: Array

    @classmethod
    def through(cls, terms: list[Term], x: Array, values: Array) -> "Polynomial":
        """From the variables x (variables, cases, points) at a `star`, and the values there."""
        away = x - x[:, :, :1]
        scale = np.abs(away).max(axis=-1)
        scale[~(scale > 0)] = 1  # a variable with no scatter
        matrix = np.stack(_monomials(terms, away[:, :, 1:] / scale[:, :, None]), axis=-1)
        rise = values[:, 1:] - values[:, :1]
        inverse = np.linalg.pinv(np.nan_to_num(matrix, posinf=0, neginf=0))
        coefficients = np.vstack([values[:, 0], np.einsum("ctp,cp->tc", inverse, rise)])
        return cls(terms, x[:, :, 0], scale, coefficients)

    def plane(self) -> "Polynomial":
        """The plane that touches it at the centre."""
        kept = len(self.centre) + 1
        return replace(self, terms=self.terms[:kept], coefficients=self.coefficients[:kept])

    def standing_in(self, cases: Cases) -> Cases:
        """The same cases, with this polynomial in place of their limit state."""
        # As constants, the arrays follow their cases when a solver drops some.
        arrays = {"centre": self.centre, "scale": self.scale, "term": self.coefficients}
        own = {f"{kind} {i}": row for kind, rows in arrays.items() for i, row in enumerate(rows)}

        def margin(v: Point, size: int, probes: int) -> Array:
            t = [(v[name] - v[f"centre {i}"]) / v[f"scale {i}"] for i, name in enumerate(names)]
            products = enumerate(_monomials(self.terms, t), 1)
            return v["term 0"] + sum(v[f"term {k}"] * product for k, product in products)

        names = list(cases.random)
        return replace(cases, function=margin, constants=cases.constants | own)

    def expanded(self) -> Array:
        """The coefficient of each term in the variables themselves."""
        plain = dict.fromkeys(self.terms, np.zeros(self.centre.shape[1]))
        for term, coefficient in zip(self.terms, self.coefficients, strict=True):
            parts = [((), coefficient)]
            for i in term:  # multiply out (x - centre)/scale
                times_x: Any = [((*t, i), c / self.scale[i]) for t, c in parts]
                parts = times_x + [(t, -c * self.centre[i] / self.scale[i]) for t, c in parts]
            for key, value in parts:
                plain[key] = plain[key] + value
        return np.array(list(plain.values()))
