"""A sample joined to a model: all that is needed to go between the user's terms and the core's."""

import dataclasses
import functools
import math

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._base.arrays import finite, require_all
from .._base.errors import DataError, warn
from .._base.memory import require_memory
from .._base.notes import Note
from .._base.options import sign_of
from .._base.types import Data, Floats, Scheme
from .._distributions.base import evaluate
from .._model.history import History
from .._model.layout import Layout, layout
from .._model.prior import Prior
from .._model.terms import Term
from .._series.blocks import Blocks
from .._series.peaks import Peaks
from .._wire import Scenario

# Three parameters, in the core and here.
_FLOATS_PER_POINT = 8


@dataclasses.dataclass(eq=False)
class FitInputs:
    problem: _wire.Problem
    terms: tuple[Term, ...]
    context: _wire.Context
    threshold: float | Floats
    """Of a GPD, oriented: a number, or one for each excess. 0 for a GEV."""
    per_year: float | None
    """Blocks, or exceedances, a year."""
    n_missing: int
    prior: Prior | None
    source: Blocks | Peaks | None
    reading: str
    notes: tuple[Note, ...]
    history: History | None = None
    is_declustered: bool = False
    """Whether some exceedances were left out as part of another's cluster."""
    quantity: str | None = None
    """The name of the data with their units, if they have either."""
    period_unit: str = "years"
    law: str = "gev"
    """As the user named it: a law of maxima, or "gpd"."""
    _layout: Layout | None = dataclasses.field(default=None, init=False, repr=False)

    @property
    def spec(self) -> _wire.Spec:
        return self.problem.spec

    @property
    def sign(self) -> float:
        return sign_of(self.context.tail)

    @property
    def is_gpd(self) -> bool:
        return self.spec.scheme == "excesses"

    @property
    def is_process(self) -> bool:
        return self.spec.process is not None

    @property
    def has_peaks(self) -> bool:
        """Whether the sample is of exceedances, and not of blocks."""
        return self.is_gpd or self.is_process

    @functools.cached_property
    def peak_threshold(self) -> float | Floats:
        """Of a GPD or a point process, oriented: a number, or one for each peak."""
        process = self.spec.process
        if process is None:
            return self.threshold
        return process.thresholds if np.ptp(process.exposed_above) else float(process.thresholds[0])

    @property
    def has_covariates(self) -> bool:
        return any(term.design for term in self.terms)

    @property
    def is_stationary(self) -> bool:
        return not self.has_covariates and isinstance(self.peak_threshold, float)

    @property
    def layout(self) -> Layout:
        # Kept by hand, since cached_property takes a lock that costs a twentieth of a small fit.
        if self._layout is None:
            self._layout = layout(self.terms, self.problem.spec, sign_of(self.context.tail))
        return self._layout

    @property
    def extremes(self) -> Floats:
        """Each block's most extreme value, or each exceedance, oriented."""
        return self.problem.rows[:, 0] + self.threshold

    def own_scenario(self) -> Scenario:
        """The covariates of the data."""
        n = len(self.problem.rows)
        matrices = tuple(
            np.ones((n, term.size)) if term.design is None else term.design.matrix for term in self.terms
        )
        return Scenario(np.broadcast_to(self.threshold, n), matrices)

    def scenario(self, covariates: Data = None, threshold: Data = None) -> Scenario:
        require_covariates(self.terms, covariates)
        if (threshold is None) == bool(np.ndim(self.threshold)):
            raise DataError(
                "this model's threshold varies, so say which applies: threshold=..."
                if threshold is None
                else "this model's threshold does not vary"
            )
        bases = np.atleast_1d(
            self.threshold if threshold is None else self.sign * finite(threshold, "threshold").ravel()
        )
        return scenario_at(self.terms, covariates, bases)

    def points(self, coefficients: Floats, scenario: Scenario) -> tuple[Floats, Floats, Floats]:
        """The oriented loc, the scale and the shape, with a last axis over the scenario's rows."""
        draws = coefficients.shape[:-1]
        require_memory(
            "the parameters at these covariates", _FLOATS_PER_POINT * math.prod(draws) * len(scenario.bases)
        )
        params = _core.params_at(self.problem, scenario, coefficients, math.prod(draws)).reshape(
            *draws, -1, 3
        )
        return params[..., 0], params[..., 1], params[..., 2]

    def reduced_variates(self, x: float | Floats, coefficients: Floats, scenario: Scenario) -> Floats:
        return self.evaluate("reduced", x, coefficients, scenario)

    def second_shapes(self, coefficients: Floats) -> list[Floats]:
        """The law's parameters beyond loc, scale and shape, which are the last coefficients."""
        first = sum(term.size for term in self.terms)
        return [coefficients[..., k : k + 1] for k in range(first, coefficients.shape[-1])]

    def evaluate(self, function: str, x: float | Floats, coefficients: Floats, scenario: Scenario) -> Floats:
        """One of the core's distribution functions of oriented values, at the scenario's rows."""
        point = self.points(coefficients, scenario)
        if self.spec.law.name == "gev":
            return evaluate("gpd" if self.is_gpd else "gev", function, x, *point)
        return evaluate(
            self.spec.law, function, x, *point, *(self.second_shapes(coefficients) or [np.zeros(())])
        )

    @property
    def rate(self) -> float:
        """Blocks or exceedances in one unit of period."""
        self.require_rate()
        return self.per_year or 1.0

    def require_rate(self) -> None:
        if self.per_year is None and self.is_gpd:
            raise DataError(
                "a return period needs a rate: fit with obs_per_year=, or from a series with dates"
            )

    def frequencies(self, period: ArrayLike) -> Floats:
        """How often the level of each period is passed in one unit of period."""
        periods = finite(period, "period")
        if self.is_gpd:
            require_all(
                periods,
                periods * self.rate >= 1,
                "period",
                f"at least {1 / self.rate:.4g} years, the return period of the threshold",
            )
        return frequencies(self.spec.scheme, periods)

    def modelled_levels(self, level: ArrayLike, scenario: Scenario) -> Floats:
        """Levels that a user asks about, which a GPD refuses short of its threshold."""
        levels = finite(level, "level")
        self.require_rate()
        self.warn_below_process(levels)
        oriented = self.sign * levels
        if self.is_gpd and levels.size and oriented.min() < scenario.bases.max():
            raise DataError(
                f"the model says nothing short of its threshold, {self.sign * scenario.bases.max():g}; "
                f"got the level {self.sign * oriented.min():g}"
            )
        return levels

    def require_equal_frequencies(self, what: str, remedy: str) -> None:
        """For what takes each exceedance as one draw from the fitted law."""
        if self.spec.frequencies is not None:
            raise DataError(
                f"{what} takes the events as equally likely, but their frequencies differ; {remedy}"
            )

    def warn_below_process(self, levels: Data) -> None:
        """A point process gives a number for any level, but has seen none short of its thresholds."""
        if self.is_process and np.any(self.sign * levels < np.min(self.peak_threshold)):
            warn("a level lies short of the threshold, so it rests on no data", "below_threshold")


def require_covariates(terms: tuple[Term, ...], covariates: Data) -> None:
    """They must be given if the model has any, and not otherwise."""
    varies = [term for term in terms if term.design]
    if (covariates is None) == bool(varies):
        used = dict.fromkeys(name for term in varies if term.design for name in term.design.variables)
        example = "{" + ", ".join(f"{name!r}: ..." for name in used) + "}"
        raise DataError(
            f"this model has covariates, so say at which values: covariates={example}"
            if varies
            else "this model has no covariates"
        )


def scenario_at(terms: tuple[Term, ...], covariates: Data, bases: Floats) -> Scenario:
    matrices = [term.at(covariates) for term in terms]
    lengths = {len(part) for part in (bases, *matrices)} - {1}
    if len(lengths) > 1 or 0 in lengths:
        raise DataError(
            f"the covariates and thresholds must have one length, of at least 1; got {sorted(lengths)}"
        )
    rows = max(lengths, default=1)
    return Scenario(
        np.resize(bases, rows), tuple(np.resize(matrix, (rows, matrix.shape[1])) for matrix in matrices)
    )


def frequencies(scheme: Scheme, periods: Floats, name: str = "period") -> Floats:
    """How often a return level is expected to be passed in one unit of period.

    For maxima, the chance that it is passed at all is 1 / period; for peaks, that is the mean count.
    """
    least = 1 if scheme == "blocks" else 0
    require_all(periods, periods > least, name, f"greater than {least}")
    return np.asarray(-np.log1p(-1 / periods) if scheme == "blocks" else 1 / periods)
