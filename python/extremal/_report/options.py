"""The options of analyze, at one site or at many."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .. import _wire
from .._base.arrays import is_sequence
from .._base.errors import DataError
from .._base.options import number, require_int
from .._base.types import Data, Duration, Floats, Tail
from .._fit.attribution import one_row
from .._model.args import ModelArgs
from .._model.history import History
from .._model.prior import GivenPrior
from .._model.terms import Term
from .._selection.averaged import averaged_frequencies, shape_prior
from .._series.windows import Aggregate

SUMMARY_PERIODS = (2, 10, 50, 100)
REPLICATES = 999
"""For each test of r."""


class AnalyzeOptions(NamedTuple):
    """As the user gave them."""

    tail: Tail | None
    months: Iterable[int] | None
    year_start: int
    storm_length: Duration
    obs_per_year: float | None
    window: Duration
    aggregate: Aggregate
    history: History | None
    atom: float | None
    bound: float | None
    loc: str | None
    scale: str | None
    shape: str | float | None
    scaling: str | None
    covariates: Data
    at: Data
    prior: GivenPrior
    recurrence: bool
    return_periods: Floats

    def model(self) -> ModelArgs:
        """That of the annual extreme."""
        for name, given in (("loc", self.loc), ("scale", self.scale)):
            if given is not None and not isinstance(given, str):
                raise DataError(f"{name} must be None or a formula such as '~ year'; got {given!r:.80}")
        if is_sequence(self.shape) and not isinstance(self.shape, str):
            raise DataError(
                f"shape must be None, a number or a formula such as '~ year'; got {self.shape!r:.80}"
            )
        # With a growing scale and a fixed location, the mild values of a series would have to fall as its
        # extremes rise. No series does that, so a formula for the scale alone is given to the location too.
        loc = self.loc if self.scaling is not None else self.loc or self.scale
        return ModelArgs(
            "gev",
            loc,
            self.scale,
            self.shape,
            self.covariates,
            rounding="auto",
            scaling=self.scaling,
            history=self.history,
            atom=self.atom,
        )

    @property
    def counting(self) -> _wire.Counting:
        if not isinstance(self.recurrence, (bool, np.bool_)):
            raise DataError(f"recurrence must be True or False; got {self.recurrence!r:.80}")
        return "storms" if self.recurrence else "years"

    @property
    def longest_period(self) -> float:
        """The checks are made for it."""
        return float(self.return_periods.max(initial=0) or SUMMARY_PERIODS[-1])

    def require_free_shape(self, terms: tuple[Term, ...]) -> None:
        """For a prior."""
        if terms[2].fixed is not None:
            raise DataError(f"shape={self.shape!r} fixes the shape, so it can have no prior; leave one out")

    def for_core(self, terms: tuple[Term, ...], sign: float) -> _wire.ReportOptions:
        has_covariates = any(term.design for term in terms)
        if self.prior is not None:
            self.require_free_shape(terms)
        formulas = self.model().formulas
        if formulas and not has_covariates:
            raise DataError(f"the formula for {' and '.join(formulas)} has no covariates; leave it out")
        if self.at is not None and not has_covariates:
            raise DataError("at needs a model with covariates, such as loc='~ year'")
        # The periods are refused here, before any work is done.
        averaged_frequencies(self.return_periods, self.counting, "return_periods")
        return _wire.ReportOptions(
            shape_prior(self.prior),
            require_int("year_start", self.year_start, 1, 12) - 1,
            self._oriented_bound(sign),
            None if self.at is None else _wire.Scenario(np.zeros(1), one_row(terms, self.at, "at")[1]),
            self.counting,
            self.longest_period,
        )

    def _oriented_bound(self, sign: float) -> float | None:
        if self.bound is None:
            return None
        is_infinite = isinstance(self.bound, (float, np.floating)) and math.isinf(self.bound)
        if is_infinite and sign * self.bound < 0:
            raise DataError(
                f"bound={self.bound} lies on the side away from the extremes; to lift the bound, pass "
                f"bound={-self.bound}"
            )
        return math.inf if is_infinite else sign * number("bound", self.bound) + 0.0
