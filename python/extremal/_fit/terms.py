"""How one parameter depends on covariates, on the user's scale and on the core's."""

import dataclasses
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.inputs import Floats
from .designs import Design

_COLLINEAR = 1e-9


def whitening(centered: Floats, sizes: Floats, columns: list[str], name: str) -> Floats:
    """The matrix that makes these columns orthogonal with mean square 1.

    sizes are their sizes before centring.
    """
    spreads = np.sqrt(np.mean(centered**2, axis=0))
    for k in np.flatnonzero(spreads <= 1e-12 * sizes)[:1]:
        raise DataError(
            f"the covariate {columns[k]!r} of {name} is constant, and so collinear with the intercept; "
            "drop it"
        )
    if len(centered) <= len(columns):
        raise DataError(
            f"too few values: {len(centered)} cannot determine the {len(columns)} slopes of {name}"
        )
    _, singular, axes = np.linalg.svd(centered / spreads, full_matrices=False)
    if len(columns) and singular[-1] < _COLLINEAR * singular[0]:
        tangled = ", ".join(repr(columns[k]) for k in np.flatnonzero(np.abs(axes[-1]) > 1e-6))
        raise DataError(f"the covariates {tangled} of {name} are collinear; drop one")
    return np.asarray(axes.T / singular * np.sqrt(len(centered)) / spreads[:, None])


def _orthonormal(design: Design, name: str) -> tuple[Floats, Floats]:
    """The core's matrix, and the map from its coefficients to the user's."""
    matrix, size = design.matrix, len(design.columns)
    sizes = np.abs(matrix).max(axis=0)
    if "" in design.columns:
        constant = np.eye(size)[design.columns.index("")]
    else:
        basis = whitening(matrix, sizes, list(design.columns), name)
        constant = basis @ (matrix @ basis).mean(axis=0)
        if np.abs(matrix @ constant - 1).max() > 1e-9:
            return matrix @ basis, basis
    others = np.delete(np.arange(size), np.argmax(np.abs(constant) * sizes))
    means = matrix[:, others].mean(axis=0)
    slopes = whitening(matrix[:, others] - means, sizes[others], [design.columns[k] for k in others], name)
    to_user = np.column_stack(
        [constant, np.eye(size)[:, others] @ slopes - np.outer(constant, means @ slopes)]
    )
    return np.column_stack([np.ones(len(matrix)), (matrix[:, others] - means) @ slopes]), to_user


@dataclasses.dataclass(frozen=True, eq=False)
class Term:
    """One parameter: constant, fixed, or linear in covariates."""

    name: str
    fixed: float | None = None
    design: Design | None = None
    matrix: Floats | None = None
    to_user: Floats | None = None

    @classmethod
    def linear(cls, name: str, design: Design) -> "Term":
        return cls(name) if design.columns == ("",) else cls(name, None, design, *_orthonormal(design, name))

    @property
    def size(self) -> int:
        return len(self.design.columns) if self.design else int(self.fixed is None)

    def labels(self, prefix: str) -> list[str]:
        return (
            [f"{prefix}:{column}" if column else prefix for column in self.design.columns]
            if self.design
            else [self.name]
        )

    def at(self, covariates: Any) -> Floats:
        """Rows of the core's matrix at other covariate values."""
        if self.design is None or self.to_user is None:
            return np.ones((1, self.size))
        return self.design.at(self.name, covariates) @ self.to_user
