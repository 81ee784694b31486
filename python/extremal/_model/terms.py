"""One parameter of a model: constant, fixed, or linear in covariates."""

import dataclasses

import numpy as np

from .. import _wire
from .._base.types import Data, Floats
from .designs import Design


@dataclasses.dataclass(frozen=True, eq=False)
class Term:
    name: str
    fixed: float | None = None
    """In the user's sign."""
    design: Design | None = None

    @classmethod
    def linear(cls, name: str, design: Design) -> "Term":
        return cls(name) if design.columns == ("",) else cls(name, None, design)

    @property
    def size(self) -> int:
        return len(self.design.columns) if self.design else int(self.fixed is None)

    def labels(self, prefix: str) -> list[str]:
        if self.design is None:
            return [self.name]
        return [f"{prefix}:{column}" if column else prefix for column in self.design.columns]

    def wire(self, sign: float) -> _wire.Free | _wire.Fixed | _wire.Linear:
        if self.design is not None:
            return _wire.Linear(self.design.matrix)
        if self.fixed is None:
            return _wire.Free()
        return _wire.Fixed(sign * self.fixed if self.name == "loc" else self.fixed)

    def at(self, covariates: Data) -> Floats:
        """Rows of its design at other covariate values."""
        return np.ones((1, self.size)) if self.design is None else self.design.at(self.name, covariates)
