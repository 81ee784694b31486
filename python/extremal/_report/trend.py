"""An averaged level under covariates."""

import dataclasses
from collections.abc import Iterator
from typing import cast

import numpy as np

from .. import _core, _wire
from .._analysis.evidence import SiteAnalysis
from .._analysis.inputs import FitInputs
from .._analysis.requests import Request, for_blocks
from .._base.errors import DataError
from .._base.results import equal_tailed, name_values
from .._base.types import Data, Floats, Integers
from .._fit.attribution import one_row
from .._fit.quantities import each_row
from .._gate.record import read_site
from .._model.args import ModelArgs
from .._model.terms import Term
from .._selection.averaged import Averaged, averaging
from .._wire import Run, Scenario
from .trend_parts import Parts, of_blocks, of_series

# In all, and so that a 97.5% point is good to about a twentieth of a standard deviation.
_DRAWS = 4000
# The checks that the covariates can change are made again, on maxima that allow for them.
_CHECKED_AGAIN = ("trend", "step", "fit", "dominant_value")
# These are of the record alone.
_STILL_VALID = ("gaps", "rounding", "record_length", "pause", "limit")
# Keeps a maximum that the mean law cannot reach among the others.
_RAREST = 1e-9


@dataclasses.dataclass(frozen=True, eq=False)
class AveragedTrend(Averaged):
    """In found, the maxima are those that the same years would have had under the conditions."""

    inputs: FitInputs
    """Those of any of the parts, which share their coefficients."""
    part_draws: tuple[Floats, ...]
    draws: Floats
    scenario: Scenario
    """Rows that each stand for an equal share of the year."""
    conditions: str

    def under(self, covariates: Data) -> list[Averaged]:
        if not hasattr(covariates, "keys") and not hasattr(covariates, "columns"):
            covariates = one_row(self.inputs.terms, covariates, "covariates")[0]
        rows = each_row(self.inputs.scenario(covariates))
        return [dataclasses.replace(self, scenario=row) for row in rows]

    def parts(self) -> Iterator[Averaged]:
        return (dataclasses.replace(self, draws=draws) for draws in self.part_draws)

    def _evaluate(self, questions: list[_wire.Question], confidence: float) -> _wire.Answers:
        placed = [_in_year(question, self.scenario) for question in questions]
        found = _under_draws(self.inputs, placed, self.draws)
        values = found["values"].reshape(len(questions), len(self.draws))
        summaries = np.column_stack([equal_tailed(values, 0.0)[:, 0], equal_tailed(values, confidence)])
        return {"values": summaries, "notes": found["notes"]}

    def _warn_below_peaks(self, levels: Floats) -> None:
        """The thresholds move with the covariates, and the mixture has the annual maxima too."""


def _in_year(question: _wire.Question, year: Scenario) -> _wire.Question:
    """The core takes each row for a whole year, and adds up their exceedances."""
    count = len(year.bases)
    if isinstance(question, _wire.ReturnLevel):
        return _wire.ReturnLevel(year, question.frequency * count)
    query = cast(_wire.ExceedanceProbability, question)
    return _wire.ExceedanceProbability(year, query.level, query.periods / count)


def _under_draws(inputs: FitInputs, questions: list[_wire.Question], draws: Floats) -> _wire.Answers:
    return _core.answer_draws(inputs.problem, inputs.context, questions, draws, np.zeros(len(draws)))


def _scenario(terms: tuple[Term, ...], rows: Integers) -> Scenario:
    ones = np.ones((len(rows), 1))
    return Scenario(np.zeros(len(rows)), tuple(t.design.matrix[rows] if t.design else ones for t in terms))


def _conditions(parts: Parts, at: Data) -> tuple[Scenario, str]:
    if at is not None:
        given, rows = one_row(parts.terms, at, "at")
        names = dict.fromkeys(name for term in parts.terms if term.design for name in term.design.variables)
        return Scenario(np.zeros(1), rows), name_values({name: np.ravel(given[name])[0] for name in names})
    scenario = _scenario(parts.terms, parts.latest)
    if len(parts.latest) > 1:
        return scenario, "the whole of the record's last year"
    designs = (term.design for term in parts.terms if term.design)
    values = {
        name: column[parts.latest[0]] for design in designs for name, column in design.variables.items()
    }
    return scenario, f"{name_values(values)}, as at the end of the record"


def _resampled(part_draws: list[Floats], weights: Floats) -> Floats:
    """Draws of equal weight, taken evenly from each part."""
    counts = np.diff(np.rint(_DRAWS * np.cumsum(weights)), prepend=0).astype(np.int64)
    taken = (
        draws[np.arange(n) * len(draws) // max(n, 1)] for draws, n in zip(part_draws, counts, strict=True)
    )
    return np.concatenate(list(taken))


def _adjusted_maxima(parts: Parts, values: Floats, scenario: Scenario, draws: Floats) -> Floats:
    """Oriented: the level that is as rare under scenario as each maximum was in its own year."""
    inputs = parts.parts[-1].inputs
    typical = np.median(draws, axis=0, keepdims=True)
    unit = 1 / inputs.context.per_period
    query = [
        _in_year(_wire.ExceedanceProbability(scenario, inputs.sign * x, unit), _scenario(parts.terms, rows))
        for x, rows in zip(values.tolist(), parts.year_rows, strict=True)
    ]
    chances = _under_draws(inputs, query, typical)["values"].clip(_RAREST, 1 - _RAREST)
    levels = [_in_year(_wire.ReturnLevel(scenario, -x / unit), scenario) for x in np.log1p(-chances)]
    return inputs.sign * _under_draws(inputs, levels, typical)["values"]


def _checks(found: _wire.Report, adjusted: _wire.Maxima | None, request: Request) -> list[_wire.Check]:
    kept = [check for check in found["checks"] if check["topic"] in _STILL_VALID]
    if adjusted is None:
        return kept
    values = request.reading.sign * adjusted["values"]
    plain = for_blocks(read_site(values), ModelArgs("gev"), None, request.reading.tail, 1.0)
    again = Averaged.of(plain, averaging(None), Run(), 100.0).found["checks"]
    for check in again:
        if "label" in check["facts"]:
            check["facts"]["label"] = adjusted["labels"][int(check["facts"]["label"])]
    return [*(check for check in again if check["topic"] in _CHECKED_AGAIN), *kept]


def with_covariates(
    plain: Averaged, request: Request, args: ModelArgs, at: Data, how: _wire.Averaging, run: Run
) -> tuple[AveragedTrend, SiteAnalysis | None]:
    """The average, and the choice behind it, from those of the same request without covariates."""
    found = plain.found
    is_series = isinstance(request.sampling, _wire.PeakRule)
    parts = of_series(request, args, found, run) if is_series else of_blocks(request, args, run)
    if not parts.parts[-1].inputs.has_covariates:
        raise DataError(f"the formula for {' and '.join(args.formulas)} has no covariates; leave it out")
    scenario, conditions = _conditions(parts, at)
    length = _DRAWS // min(len(parts.parts), 4)
    problems = [(part.inputs.problem, part.weight) for part in parts.parts]
    drawn = _core.average_with_covariates(problems, how, length, run._replace(size=1))
    kept = [(part, own) for part, own in zip(parts.parts, drawn, strict=True) if own["weight"] > 0]
    part_draws = [own["draws"].reshape(length, -1) for _, own in kept]
    weights = np.array([own["weight"] for _, own in kept])
    draws = _resampled(part_draws, weights)
    maxima = found["maxima"]
    if maxima is not None:
        maxima = {**maxima, "values": _adjusted_maxima(parts, maxima["values"], scenario, draws)}
    components = [
        _wire.Component(value=part.value, size=len(part.inputs.problem.rows), nodes=1) for part, _ in kept
    ]
    changed: _wire.Report = {
        **found,
        "route": parts.route,
        "fallback": parts.fallback,
        "components": components,
        "weights": weights,
        "maxima": maxima,
        "checks": _checks(found, maxima, request),
    }
    inputs = parts.parts[-1].inputs
    averaged = AveragedTrend(
        changed,
        plain.tail,
        plain.period_unit,
        plain.notes,
        inputs,
        tuple(part_draws),
        draws,
        scenario,
        conditions,
    )
    return averaged, parts.choice
