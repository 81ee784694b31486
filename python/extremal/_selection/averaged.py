"""A level that allows for the choice: the posteriors at several candidates, mixed."""

import dataclasses
from collections.abc import Iterable, Iterator
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._analysis.evidence import explain
from .._analysis.inputs import frequencies, scenario_at
from .._analysis.requests import Request
from .._base.arrays import finite, require_all
from .._base.errors import DataError, FitError
from .._base.memory import require_memory
from .._base.notes import Note, announce, worded
from .._base.options import fraction
from .._base.results import Estimate, estimate_of, scalar_or_array
from .._base.types import Data, FloatOrArray, Floats, Tail
from .._fit.attribution import Attribution, Climates, attribution_questions, given_row
from .._fit.intervals import EXPECTED_OF_CURVES
from .._fit.positions import SHORTEST_PERIOD, curve_periods
from .._fit.quantities import (
    FLOATS_PER_QUESTION,
    Query,
    each_row,
    exceedance_probabilities,
    return_levels,
    return_periods,
)
from .._gate.findings import data_error, site_notes
from .._model.prior import GivenPrior, densities, named_prior
from .._model.terms import Term
from .._wire import Run, Scenario

ANYWHERE = Scenario(np.zeros(1), (np.empty(0),) * 3)
"""For a model without covariates, or for an average under its own conditions."""
# A history is sparse, so a curve runs beyond only this share of its years.
_HISTORY_SHOWN = 1 / 4
# In years. A level that storms pass four times a year is about the mildest that the maxima reach.
_SHORTEST_RECURRENCE = 0.25


def shape_prior(given: GivenPrior) -> _wire.Density | None:
    prior = named_prior(given)
    shape = densities(prior, 1.0)[2]
    if prior is not None and (prior.loc is not None or prior.scale is not None):
        raise DataError(
            "the prior of an averaged level is for the shape alone, since loc and scale differ "
            "between candidates"
        )
    return shape


def averaged_frequencies(periods: Floats, counting: _wire.Counting, name: str = "period") -> Floats:
    """How often the level of each period is passed in a year."""
    if counting == "storms":
        return frequencies("excesses", periods, name)
    requirement = (
        "greater than 1, as a year passes the level with chance 1 / period. For a level that is passed "
        "once in so many years on average, call analyze with recurrence=True"
    )
    require_all(periods, periods > 1, name, requirement)
    return frequencies("blocks", periods, name)


@dataclasses.dataclass(frozen=True, eq=False)
class Averaged:
    """What the core made of one record, and the answers that follow from it."""

    outcome: _wire.Report
    terms: tuple[Term, ...]
    tail: Tail
    counting: _wire.Counting
    period_unit: str
    quantity: str | None
    historical_years: int
    notes: tuple[Note, ...]
    nodes: tuple[int, int] | None = None
    """If set, only this range of the mixture answers."""
    threshold: float = 0.0
    """Its laws are of annual maxima, whose levels are measured from zero."""

    @classmethod
    def of(
        cls,
        request: Request,
        terms: tuple[Term, ...],
        recipe: _wire.Recipe,
        options: _wire.ReportOptions,
        run: Run,
    ) -> "Averaged":
        """Its notes are not warned of, unless it fails."""
        if not request.has_rate and not isinstance(request.sampling, _wire.GivenRows):
            raise DataError("a return period needs a rate: pass obs_per_year=, or data with dates")
        reading = request.reading
        outcome = _core.report(reading.sites(), recipe, options, run)
        notes = (*reading.notes, *site_notes(outcome["notes"], reading))
        if outcome["failure"] is not None:
            announce(notes)
            raise _error(outcome["failure"], request, terms)
        history = request.args.history
        return cls(
            cast(_wire.Report, outcome["result"]),
            terms,
            reading.tail,
            options.counting,
            request.period_unit,
            reading.record.quantity,
            0 if history is None else history.years,
            notes,
        )

    def parts(self) -> Iterator["Averaged"]:
        """Each of the posteriors that were mixed, on its own."""
        start = 0
        for component in self.outcome["components"]:
            yield dataclasses.replace(self, nodes=(start, start + component["nodes"]))
            start += component["nodes"]

    @property
    def atom(self) -> _wire.Atom | None:
        return _wire.Atom(**self.outcome["atom"]) if self.outcome["atom"] else None

    @property
    def has_covariates(self) -> bool:
        return any(term.design for term in self.terms)

    @property
    def shortest_period(self) -> float:
        """At which a curve begins."""
        return _SHORTEST_RECURRENCE if self.counting == "storms" else SHORTEST_PERIOD

    @property
    def _context(self) -> _wire.Context:
        lowest = self.outcome["lowest"]
        highest = self.outcome["highest"]
        return _wire.Context(self.tail, lowest, highest, 1.0, None, 0, self.atom, self.counting)

    def frequencies(self, period: ArrayLike) -> Floats:
        return averaged_frequencies(finite(period, "period"), self.counting)

    def modelled_levels(self, level: ArrayLike, scenario: Scenario) -> Floats:
        return finite(level, "level")

    def _scenario(self, covariates: Data) -> Scenario:
        if covariates is None:
            return ANYWHERE
        if not self.has_covariates:
            raise DataError("this model has no covariates; pass analyze a formula, such as loc='~ year'")
        if not hasattr(covariates, "keys") and not hasattr(covariates, "columns"):
            covariates = given_row(self.terms, covariates, "covariates")
        return scenario_at(self.terms, covariates, np.zeros(1))

    def noted_answer(self, query: Query, confidence_level: float) -> tuple[Estimate[Any], list[Note]]:
        confidence = fraction("confidence_level", confidence_level)
        mixture = self.outcome["mixture"]
        answers = _core.answer_mixture(mixture, self.nodes, self._context, query.questions, confidence)
        values = answers["values"].reshape(*query.shape, 3)
        estimate = estimate_of(values, confidence_level, "averaged", query.name, **query.at)
        return estimate, [_worded(note) for note in answers["notes"]]

    def _answer(self, query: Query, confidence_level: float, unsaid: Iterable[str] = ()) -> Estimate[Any]:
        estimate, notes = self.noted_answer(query, confidence_level)
        announce(note for note in notes if note.flag not in unsaid)
        return estimate

    def return_level(
        self, period: ArrayLike, confidence_level: float, covariates: Data = None, unsaid: Iterable[str] = ()
    ) -> Estimate[Any]:
        return self._answer(return_levels(self, period, self._scenario(covariates)), confidence_level, unsaid)

    def return_level_curve(self, *, covariates: Data = None) -> Estimate[Floats]:
        periods = curve_periods(
            max(self.outcome["years"], _HISTORY_SHOWN * self.historical_years), self.shortest_period
        )
        return self.return_level(periods, 0.95, covariates, EXPECTED_OF_CURVES)

    def exceedance_probability(
        self, level: ArrayLike, period: ArrayLike, confidence_level: float, covariates: Data
    ) -> Estimate[Any]:
        query = exceedance_probabilities(self, level, period, 1.0, self._scenario(covariates))
        return self._answer(query, confidence_level)

    def return_period(self, level: ArrayLike, confidence_level: float, covariates: Data) -> Estimate[Any]:
        return self._answer(return_periods(self, level, self._scenario(covariates)), confidence_level)

    def predictive_return_level(self, period: ArrayLike, covariates: Data) -> FloatOrArray:
        wanted = self.frequencies(period)
        rows = each_row(self._scenario(covariates))
        require_memory("so many values of period", FLOATS_PER_QUESTION * wanted.size * len(rows))
        mixture = self.outcome["mixture"]
        by_row = [_core.predictive_levels(mixture, self._context, row, wanted.ravel()) for row in rows]
        shape = wanted.shape if len(rows) == 1 else (*wanted.shape, len(rows))
        return scalar_or_array(np.stack(by_row, axis=-1).reshape(shape))

    def attribute(
        self, event: float, factual: Data, counterfactual: Data, confidence_level: float
    ) -> Attribution:
        climates = Climates.of(self.terms, factual, counterfactual)
        query = attribution_questions(self, event, climates)
        return Attribution._of(self, query, climates, self._answer(query, confidence_level))


def _error(failure: _wire.Failure, request: Request, terms: tuple[Term, ...]) -> DataError | FitError:
    """As for a fit, but without its remedies, which an average does not have."""
    if failure["cause"] == "collinear":
        return explain(failure, request, terms)
    return data_error(failure, request.reading)


# Where the remedies of a fit do not apply.
_WORDING = {
    "far_level": "the level {level:.4g} lies far beyond the record, whose most extreme value is {record:g}, "
    "and rests on the shape alone. Pass a firmer prior=, or ask for a shorter period",
    "below_threshold": "a level lies short of the least extreme threshold or maximum that was used, "
    "{threshold:.4g}, so it rests on no data",
    "impossible_sign": "the level {level:.4g} lies beyond zero, which the record never passes (its most "
    "extreme value is {record:g}). If the quantity cannot pass zero, as a flow cannot, call analyze with "
    "bound=0",
}


def _worded(note: _wire.Note) -> Note:
    flag = note["flag"]
    return Note(flag, _WORDING[flag].format_map(note["facts"])) if flag in _WORDING else worded(note)
