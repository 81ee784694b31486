"""One parameter of a model: constant, fixed, or linear in covariates."""

import dataclasses

import numpy as np

from .. import _wire
from .._base.errors import warn
from .._base.types import Data, Floats, Integers
from .designs import Design

# In widths of the fitted range. A projection for the end of the century lies within this.
_FAR = 2


@dataclasses.dataclass(frozen=True, eq=False)
class Term:
    name: str
    fixed: float | None = None
    """In the user's sign."""
    design: Design | None = None
    is_scaling: bool = False
    """Whether its covariates multiply it, and the scale with it."""

    @classmethod
    def linear(cls, name: str, design: Design) -> "Term":
        return cls(name) if design.columns == ("",) else cls(name, None, design)

    @property
    def size(self) -> int:
        return len(self.design.columns) if self.design else int(self.fixed is None)

    def labels(self, prefix: str) -> list[str]:
        if self.design is None:
            return [self.name]
        slope = "scaling" if self.is_scaling else prefix
        return [f"{slope}:{column}" if column else prefix for column in self.design.columns]

    def wire(self, sign: float) -> _wire.Free | _wire.Fixed | _wire.Linear:
        if self.design is not None:
            return _wire.Linear(self.design.matrix)
        if self.fixed is None:
            return _wire.Free()
        return _wire.Fixed(sign * self.fixed if self.name == "loc" else self.fixed)

    def at(self, covariates: Data) -> Floats:
        """Rows of its design at other covariate values."""
        if self.design is None:
            return np.ones((1, self.size))
        rows = self.design.at(self.name, covariates)
        _warn_if_far(rows, self.design)
        return rows

    def in_rows(self, rows: Integers) -> "Term":
        """The same term for some of its design's rows."""
        if self.design is None:
            return self
        variables = {name: values[rows] for name, values in self.design.variables.items()}
        design = dataclasses.replace(self.design, matrix=self.design.matrix[rows], variables=variables)
        return dataclasses.replace(self, design=design)


def _warn_if_far(rows: Floats, design: Design) -> None:
    for name, given, fitted in zip(design.columns, rows.T, design.matrix.T, strict=True):
        low = fitted.min()
        high = fitted.max()
        beyond = np.maximum(low - given, given - high)
        if name and high > low and beyond.max(initial=0) > _FAR * (high - low):
            warn(
                f"the covariate {name!r} is {given[beyond.argmax()]:g} here, far outside the {low:g} "
                f"to {high:g} that the model was fitted on; check its units and its baseline",
                "far_covariate",
            )
