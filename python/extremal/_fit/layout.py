"""The user's parameters, as functions of the core's coefficients."""

import functools
from typing import NamedTuple

import numpy as np

from .._base.inputs import Floats
from .terms import Term


class Layout(NamedTuple):
    names: tuple[str, ...]
    weights: Floats
    """Each parameter as a weighted sum of the coefficients."""
    fixed: Floats
    """What is added to each sum: the value of a fixed parameter."""
    logged: int | None
    """Which parameter, if any, is a constant scale: the exponential of its sum."""

    def from_sums(self, sums: Floats) -> Floats:
        """Along a last axis."""
        values = sums + self.fixed
        if self.logged is not None:
            # On strided data, some NumPy versions choose between two kinds of exp by memory address.
            values[..., self.logged] = np.exp(values[..., self.logged].copy())
        return values

    def parameters(self, coefficients: Floats) -> Floats:
        # Unlike a matrix product, this gives a row the same bits however many rows come with it.
        return self.from_sums(np.einsum("...j,ij->...i", coefficients, self.weights))


def _build(terms: tuple[Term, ...], scale_link: str, sign: float) -> Layout:
    names = [
        label
        for term in terms
        for label in term.labels("log_scale" if (term.name, scale_link) == ("scale", "log") else term.name)
    ]
    weights, fixed = np.zeros((len(names), sum(term.size for term in terms))), np.zeros(len(names))
    row, column, logged = 0, 0, None
    for term in terms:
        own = 1.0 if term.to_user is None else term.to_user
        weights[row : row + term.size, column : column + term.size] = (
            sign * own if term.name == "loc" else own
        )
        fixed[row] = term.fixed or 0.0
        logged = row if term.name == "scale" and term.size and not term.design else logged
        row, column = row + max(term.size, 1), column + term.size
    return Layout(tuple(names), weights, fixed, logged)


_remembered = functools.lru_cache(maxsize=16)(_build)


def layout(terms: tuple[Term, ...], scale_link: str, sign: float) -> Layout:
    """Without covariates it is remembered, since building it costs as much as a fit."""
    return (_build if any(term.design for term in terms) else _remembered)(terms, scale_link, sign)
