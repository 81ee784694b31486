"""The user's parameters, as functions of the core's coefficients."""

import functools
import math
from typing import NamedTuple

import numpy as np

from .. import _wire
from .._base.types import Floats
from .._distributions.laws import LAWS, second_shapes
from .terms import Term

_SECOND_SHAPES = {name: tuple(map(Term, second_shapes(law))) for name, law in LAWS.items()}


class Layout(NamedTuple):
    names: tuple[str, ...]
    weights: Floats
    """Each parameter as a signed coefficient: a row with one entry of 1 or -1, or none if it is fixed."""
    fixed: Floats
    """What is added to each: the value of a fixed parameter."""
    logged: int | None
    """Which parameter, if any, is a constant scale: the exponential of its coefficient."""

    places: tuple[int | None, ...]
    """Which coefficient each is, if any."""

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return int(self.weights.shape[1])

    def from_sums(self, sums: Floats) -> Floats:
        """The parameters, from the weighted sums of the coefficients along a last axis."""
        values = sums + self.fixed
        if self.logged is not None:
            # On strided data, some NumPy versions choose between two kinds of exp by memory address.
            values[..., self.logged] = np.exp(values[..., self.logged].copy())
        return values

    def parameters(self, coefficients: Floats) -> Floats:
        # Unlike a matrix product, this gives a row the same bits however many rows come with it.
        return self.from_sums(np.einsum("...j,ij->...i", coefficients, self.weights))

    def errors(self, coefficients: list[float], covariance: list[float]) -> dict[str, float]:
        """The standard errors by name. With so few numbers, lists are several times faster than arrays."""
        stride = len(coefficients) + 1
        errors = {}
        for k, place in enumerate(self.places):
            error = 0.0 if place is None else math.sqrt(covariance[place * stride])
            if place is not None and k == self.logged:
                error *= math.exp(coefficients[place])
            errors[self.names[k]] = error
        return errors

    def slopes(self, parameters: Floats) -> Floats:
        """The derivatives of the parameters in the coefficients."""
        slopes = self.weights.copy()
        if self.logged is not None:
            slopes[self.logged] *= parameters[self.logged]
        return slopes


def _build(terms: tuple[Term, ...], scale_link: str, sign: float) -> Layout:
    names: list[str] = []
    signs: list[float] = []
    fixed: list[float] = []
    logged = None
    for term in terms:
        if term.name == "scale" and term.size and not term.design:
            logged = len(names)
        labels = term.labels("log_scale" if term.name == "scale" and scale_link == "log" else term.name)
        names += labels
        own_sign = 0.0 if not term.size else sign if term.name == "loc" else 1.0
        signs += [own_sign, *[1.0 if term.is_scaling else own_sign] * (len(labels) - 1)]
        fixed += [term.fixed or 0.0] * len(labels)
    # The slopes of a scaling belong to no one parameter, so they come last.
    order = sorted(range(len(names)), key=lambda k: names[k].startswith("scaling:"))
    free = [k for k, own_sign in enumerate(signs) if own_sign]
    return Layout(
        tuple(names[k] for k in order),
        np.array([[signs[k] if k == column else 0.0 for column in free] for k in order]),
        np.array([fixed[k] for k in order]),
        None if logged is None else order.index(logged),
        tuple(free.index(k) if signs[k] else None for k in order),
    )


_remembered = functools.lru_cache(maxsize=16)(_build)


def layout(terms: tuple[Term, ...], spec: _wire.Spec, sign: float) -> Layout:
    """Without covariates it is remembered, since building it costs as much as a fit."""
    # The location of excesses is 0, and no parameter of the user's.
    own = terms[1:] if spec.scheme == "excesses" else terms + _SECOND_SHAPES[spec.law.name]
    for term in own:
        if term.design:
            return _build(own, spec.scale_link, sign)
    return _remembered(own, spec.scale_link, sign)
