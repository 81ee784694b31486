"""A sample joined to a model: all that is needed to go between the user's terms and the core's."""

import dataclasses
import functools
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.inputs import Floats, finite, require_all
from .._distributions.base import evaluate
from .._series.blocks import Blocks
from .._series.peaks import Peaks
from .layout import Layout, layout
from .prior import Prior
from .problem import Problem, Scenario
from .terms import Term


@dataclasses.dataclass(frozen=True, eq=False)
class Setup:
    problem: Problem
    terms: tuple[Term, ...]
    sign: float
    n_missing: int
    per_year: float | None
    """Blocks, or exceedances, a year."""
    prior: Prior | None = None
    source: Blocks | Peaks | None = None
    threshold: Any = 0.0
    """Of a GPD, after any change of sign: a number, or one for each excess."""
    counts: tuple[int, int] | None = None
    """Exceedances and observations, whose ratio is uncertain."""

    @property
    def is_gpd(self) -> bool:
        return self.problem.family == "gpd"

    @property
    def is_stationary(self) -> bool:
        return not any(term.design for term in self.terms) and isinstance(self.threshold, float)

    @property
    def size(self) -> int:
        return int(self.layout.weights.shape[1])

    def with_rows(self, rows: Floats, n_missing: int) -> "Setup":
        """The same model, for more or fewer values of the same blocks."""
        return dataclasses.replace(
            self, problem=self.problem._replace(rows=rows, r=rows.shape[1]), n_missing=n_missing
        )

    @functools.cached_property
    def layout(self) -> Layout:
        return layout(self.terms[self.is_gpd :], self.problem.scale_link, self.sign)

    def own_scenario(self) -> Scenario:
        """The covariates of the data."""
        n = len(self.problem.rows)
        matrices = tuple(
            np.ones((n, term.size)) if term.matrix is None else term.matrix for term in self.terms
        )
        return Scenario(np.broadcast_to(self.threshold, n), matrices)

    def scenario(self, covariates: Any = None, threshold: Any = None) -> Scenario:
        varies = [term for term in self.terms if term.design]
        if (covariates is None) == bool(varies):
            used = dict.fromkeys(name for term in varies if term.design for name in term.design.variables)
            example = "{" + ", ".join(f"{name!r}: ..." for name in used) + "}"
            raise DataError(
                f"this model has covariates, so say at which values: covariates={example}"
                if varies
                else "this model has no covariates"
            )
        if (threshold is None) == bool(np.ndim(self.threshold)):
            raise DataError(
                "this model's threshold varies, so say which applies: threshold=..."
                if threshold is None
                else "this model's threshold does not vary"
            )
        bases = np.atleast_1d(
            self.threshold if threshold is None else self.sign * finite(threshold, "threshold").ravel()
        )
        matrices = [term.at(covariates) for term in self.terms]
        lengths = {len(part) for part in (bases, *matrices)} - {1}
        if len(lengths) > 1 or 0 in lengths:
            raise DataError(
                f"the covariates and thresholds must have one length, of at least 1; got {sorted(lengths)}"
            )
        rows = max(lengths, default=1)
        return Scenario(
            np.resize(bases, rows), tuple(np.resize(matrix, (rows, matrix.shape[1])) for matrix in matrices)
        )

    def points(self, coefficients: Floats, scenario: Scenario) -> tuple[Floats, Floats, Floats]:
        """Loc, scale and shape, after any change of sign, with a last axis over the scenario's rows."""
        ends = np.cumsum([term.size for term in self.terms])
        loc, scale, shape = (
            part @ matrix.T + (fixed if isinstance(fixed, float) else 0.0)
            for part, matrix, fixed in zip(
                np.split(coefficients, ends[:2], axis=-1),
                scenario.matrices,
                self.problem.parameters,
                strict=True,
            )
        )
        logged = self.problem.scale_link == "log" and self.terms[1].fixed is None
        return loc + scenario.bases, np.exp(scale) if logged else np.where(scale > 0, scale, np.nan), shape

    def reduced_variates(self, x: Any, coefficients: Floats, scenario: Scenario) -> Floats:
        return evaluate("gev", "reduced", x, *self.points(coefficients, scenario))

    @property
    def rate(self) -> float:
        """Blocks or exceedances in one unit of period."""
        if self.per_year is None and self.is_gpd:
            raise DataError(
                "a return period needs a rate: fit with obs_per_year=, or from a series with dates"
            )
        return self.per_year or 1.0

    @property
    def period_unit(self) -> str:
        return "blocks" if self.per_year is None else "years"

    def reduced_for_period(self, period: Any) -> Floats:
        periods = finite(period, "period")
        if self.is_gpd:
            require_all(
                periods,
                periods * self.rate >= 1,
                "period",
                f"at least {1 / self.rate:.4g} years, the return period of the threshold",
            )
        return np.asarray(np.log(self.rate / frequencies(self.problem.family, periods)))


def frequencies(family: str, periods: Floats) -> Floats:
    """How often a return level is expected to be passed in one unit of period.

    For maxima, the chance that it is passed at all is 1 / period; for peaks, that is the mean count.
    """
    least = 1 if family == "gev" else 0
    require_all(periods, periods > least, "period", f"greater than {least}")
    return np.asarray(-np.log1p(-1 / periods) if family == "gev" else 1 / periods)
