"""A level that allows for the choice: the posteriors at several candidates, mixed."""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._analysis.inputs import frequencies
from .._analysis.requests import Request
from .._base.arrays import finite, require_all
from .._base.errors import DataError, warn
from .._base.memory import require_memory
from .._base.notes import Note, announce, worded
from .._base.options import fraction, require_int, sign_of
from .._base.results import Estimate, argument_copy, estimate_of
from .._base.types import Data, Family, Floats, Tail
from .._distributions.base import common_shape
from .._fit.quantities import FLOATS_PER_QUESTION, levels
from .._gate.findings import data_error, site_notes
from .._model.prior import Prior, densities
from .._wire import Run

# The mixture has no covariates, so its questions need no scenario.
ANYWHERE = _wire.Scenario(np.zeros(1), (np.empty(0),) * 3)


def averaging(prior: Prior | None, year_start: int = 1) -> _wire.Averaging:
    shape = densities(prior, 1.0)[2]
    if prior is not None and (prior.loc is not None or prior.scale is not None):
        raise DataError(
            "the prior of an averaged level is for the shape alone, since loc and scale differ "
            "between candidates"
        )
    return _wire.Averaging(shape, require_int("year_start", year_start, 1, 12) - 1)


def level_questions(family: Family, periods: Floats, name: str = "period") -> list[_wire.Question]:
    """For a model without covariates."""
    return levels(frequencies(family, periods, name), ANYWHERE, "", **{name: periods}).questions


@dataclasses.dataclass(frozen=True, eq=False)
class Averaged:
    found: _wire.Report
    tail: Tail
    period_unit: str
    notes: tuple[Note, ...]

    @classmethod
    def of(
        cls, request: Request, how: _wire.Averaging, run: Run, checked_period: float | None = None
    ) -> "Averaged":
        """Its notes are not warned of, unless it fails."""
        if request.args.varying:
            raise DataError("a choice averages levels only without covariates; give the formulas to analyze")
        if not request.has_rate and not isinstance(request.sampling, _wire.GivenRows):
            raise DataError("a return period needs a rate: pass obs_per_year=, or data with dates")
        reading = request.reading
        terms = request.args.terms(None)
        outcome = _core.report(reading.sites(), request.recipe(terms), how, checked_period, run)
        notes = (*reading.notes, *site_notes(outcome["notes"], reading))
        if outcome["failure"] is not None:
            announce(notes)
            raise data_error(outcome["failure"], reading)
        return cls(
            cast(_wire.Report, outcome["result"]),
            reading.tail,
            request.period_unit,
            notes,
        )

    def parts(self) -> Iterator["Averaged"]:
        """Each of the posteriors that were mixed, on its own."""
        ends = np.cumsum([component["nodes"] for component in self.found["components"]])[:-1]
        for laws, weights in zip(
            np.split(self.found["laws"], 3 * ends), np.split(self.found["weights"], ends), strict=True
        ):
            yield dataclasses.replace(
                self, found={**self.found, "laws": laws, "weights": weights / weights.sum()}
            )

    @property
    def atom(self) -> _wire.Atom | None:
        found = self.found["maxima"] and self.found["maxima"]["atom"]
        return _wire.Atom(**found) if found else None

    def under(self, covariates: Data) -> list["Averaged"]:
        """The same average at each row of covariates."""
        raise DataError("this model has no covariates; pass analyze a formula, such as loc='~ year'")

    def _evaluate(self, questions: list[_wire.Question], confidence: float) -> _wire.Answers:
        found = self.found
        context = _wire.Context(
            self.tail, found["lowest"], found["highest"], 1.0, None, found["present"], self.atom
        )
        return _core.answer_mixture(
            _wire.Mixture(found["laws"], found["weights"]), context, questions, confidence
        )

    def _answer(
        self,
        questions: list[_wire.Question],
        shape: tuple[int, ...],
        confidence_level: float,
        unsaid: Iterable[str] = (),
    ) -> Floats:
        answers = self._evaluate(questions, fraction("confidence_level", confidence_level))
        announce(_worded(note) for note in answers["notes"] if note["flag"] not in unsaid)
        return answers["values"].reshape(*shape, 3)

    def return_level(
        self, period: ArrayLike, confidence_level: float, unsaid: Iterable[str] = ()
    ) -> Estimate[Any]:
        periods = finite(period, "period")
        values = self._answer(level_questions("gev", periods), periods.shape, confidence_level, unsaid)
        name = f"Return level (period in {self.period_unit})"
        if "below_threshold" not in unsaid:
            self._warn_below_peaks(values[..., 0])
        return estimate_of(values, confidence_level, "averaged", name, period=argument_copy(period, "period"))

    def _warn_below_peaks(self, levels: Floats) -> None:
        """With no annual maxima in the mixture, nothing short of its lowest threshold was used."""
        sign = sign_of(self.tail)
        lowest = np.min([component["value"] for component in self.found["components"]])
        if self.found["route"] == "peaks" and (sign * levels < lowest).any():
            warn(
                f"a level lies short of the least extreme threshold, {sign * lowest:.4g}, so it rests "
                "on no data",
                "below_threshold",
            )

    def _chances(self, level: ArrayLike, period: ArrayLike, confidence_level: float) -> Floats:
        given = finite(level, "level")
        periods = finite(period, "period")
        require_all(periods, periods > 0, "period", "positive")
        shape = common_shape(given, periods)
        require_memory("so many values of level and period", FLOATS_PER_QUESTION * math.prod(shape))
        self._warn_below_peaks(given)
        pairs = zip(
            *(np.broadcast_to(part, shape).ravel().tolist() for part in (given, periods)), strict=True
        )
        return self._answer(
            [_wire.ExceedanceProbability(ANYWHERE, *pair) for pair in pairs], shape, confidence_level
        )

    def exceedance_probability(
        self, level: ArrayLike, period: ArrayLike, confidence_level: float
    ) -> Estimate[Any]:
        name = f"Exceedance probability (period in {self.period_unit})"
        values = self._chances(level, period, confidence_level)
        return estimate_of(
            values,
            confidence_level,
            "averaged",
            name,
            level=argument_copy(level, "level"),
            period=argument_copy(period, "period"),
        )

    def return_period(self, level: ArrayLike, confidence_level: float) -> Estimate[Any]:
        with np.errstate(divide="ignore", over="ignore"):
            values = 1 / self._chances(level, 1, confidence_level)
        return estimate_of(
            values,
            confidence_level,
            "averaged",
            f"Return period in {self.period_unit}",
            level=argument_copy(level, "level"),
        )


def _worded(note: _wire.Note) -> Note:
    """A fit's remedies for a far level are not these."""
    if note["flag"] != "far_level":
        return worded(note)
    facts = note["facts"]
    return Note(
        "far_level",
        f"the level {facts['level']:.4g} lies far beyond the record, whose most extreme value is "
        f"{facts['record']:g}, and rests on the shape alone. Pass a firmer prior=, or ask for a "
        "shorter period",
    )
