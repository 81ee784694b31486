"""Models in the form that the core reads."""

from typing import NamedTuple, TypeAlias

from .._base.inputs import Floats
from .._distributions.base import Family
from .prior import Densities


class Problem(NamedTuple):
    family: Family
    rows: Floats
    """Descending rows of r values, or excesses, after any change of sign."""
    r: int
    parameters: tuple[float | Floats | None, ...]
    """For loc, scale and shape: None if constant, a number if fixed, or an orthonormal design."""
    scale_link: str = "log"
    estimator: str = "mle"
    rounding: float = 0.0
    censor_below: float | None = None
    prior: Densities = (None, None, None)
    marginal: int | None = None
    """The row length, for the marginal likelihood."""


class Solution(NamedTuple):
    problem: Problem
    coefficients: Floats


class Scenario(NamedTuple):
    """Covariate values at which to evaluate a model."""

    bases: Floats
    """For each row, what is added to the location: the threshold of a GPD."""
    matrices: tuple[Floats, ...]

    def row(self, index: int) -> "Scenario":
        return Scenario(
            self.bases[index : index + 1], tuple(matrix[index : index + 1] for matrix in self.matrices)
        )


Target: TypeAlias = Floats | tuple[Scenario, float]
"""Weights on the coefficients, or the level of a scenario at a reduced variate."""
