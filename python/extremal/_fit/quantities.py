"""What a user can ask of a fit, a posterior or an average, as questions for the core."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .. import _wire
from .._analysis.inputs import FitInputs
from .._base.arrays import finite, require_all
from .._base.errors import DataError
from .._base.memory import require_memory
from .._base.options import number
from .._base.results import Estimate, argument_copy
from .._base.types import Data, Floats
from .._distributions.base import common_shape, named_shape
from .._model.terms import Term
from .._wire import Scenario

# A question, its scenario and its answer, here and in the core.
FLOATS_PER_QUESTION = 128


class Subject(Protocol):
    """What is asked: the inputs of a fit or a posterior, or an average over candidates."""

    @property
    def period_unit(self) -> str: ...
    @property
    def terms(self) -> tuple[Term, ...]: ...
    @property
    def threshold(self) -> float | Floats: ...
    def frequencies(self, period: ArrayLike) -> Floats: ...
    def modelled_levels(self, level: ArrayLike, scenario: Scenario) -> Floats: ...


class Query(NamedTuple):
    """The questions behind one call, and how to lay out their answers."""

    questions: list[_wire.Question]
    shape: tuple[int, ...]
    """Of the answers."""
    name: str
    at: dict[str, Data]
    """The arguments, for the result to show."""


def each_row(scenario: Scenario) -> list[Scenario]:
    if len(scenario.bases) == 1:
        return [scenario]
    return [
        Scenario(scenario.bases[k : k + 1], tuple(matrix[k : k + 1] for matrix in scenario.matrices))
        for k in range(len(scenario.bases))
    ]


def ask_each(
    ask: Callable[..., _wire.Question],
    arguments: Sequence[Floats],
    scenarios: list[Scenario],
    name: str,
    **at: Data,
) -> Query:
    """One question for each broadcast argument and each scenario. Several scenarios add a last axis."""
    shape = common_shape(*arguments)
    require_memory(
        f"so many values of {' and '.join(at)}", FLOATS_PER_QUESTION * math.prod(shape) * len(scenarios)
    )
    columns = [np.broadcast_to(argument, shape).ravel().tolist() for argument in arguments]
    questions = [ask(scenario, *values) for values in zip(*columns, strict=True) for scenario in scenarios]
    if len(scenarios) == 1:
        return Query(questions, shape, name, at)
    at = {**{key: np.expand_dims(value, -1) for key, value in at.items()}, "row": np.arange(len(scenarios))}
    return Query(questions, (*shape, len(scenarios)), name, at)


def levels(frequencies: Floats, scenario: Scenario, name: str, **at: Data) -> Query:
    return ask_each(_wire.ReturnLevel, [frequencies], each_row(scenario), name, **at)


def return_levels(subject: Subject, period: ArrayLike, scenario: Scenario) -> Query:
    name = f"Return level (period in {subject.period_unit})"
    return levels(subject.frequencies(period), scenario, name, period=argument_copy(period, "period"))


def annual_return_levels(inputs: FitInputs, period: ArrayLike, covariates: Data) -> Query:
    if inputs.is_gpd:
        raise DataError(
            "a GPD does not say how the rate of peaks changes over the year; use fit_point_process"
        )
    year = inputs.scenario(covariates)
    # Each row stands for a whole year, and their exceedances are added up.
    frequencies = inputs.frequencies(period) * len(year.bases)
    name = f"Return level of the whole year (period in {inputs.period_unit})"
    return ask_each(_wire.ReturnLevel, [frequencies], [year], name, period=argument_copy(period, "period"))


def return_periods(subject: Subject, level: ArrayLike, scenario: Scenario) -> Query:
    arguments = [subject.modelled_levels(level, scenario)]
    name = f"Return period in {subject.period_unit}"
    return ask_each(
        _wire.ReturnPeriod, arguments, each_row(scenario), name, level=argument_copy(level, "level")
    )


def maximum_quantiles(
    inputs: FitInputs,
    q: ArrayLike,
    period: ArrayLike,
    extremal_index: float | Estimate[float],
    scenario: Scenario,
) -> Query:
    chances = finite(q, "q")
    require_all(chances, (chances > 0) & (chances < 1), "q", "strictly between 0 and 1")
    periods = _effective_periods(period, extremal_index)
    named_shape(q=chances, period=periods)
    is_upper = inputs.context.tail == "upper"
    frequencies = np.asarray(-(np.log(chances) if is_upper else np.log1p(-chances)) / periods)
    if inputs.is_gpd and (frequencies > inputs.rate).any():
        raise DataError(
            "that quantile lies short of the threshold, where the model says nothing; lengthen the period"
        )
    name = f"Quantile of the {'maximum' if is_upper else 'minimum'} (period in {inputs.period_unit})"
    return levels(
        frequencies, scenario, name, q=argument_copy(q, "q"), period=argument_copy(period, "period")
    )


def exceedance_probabilities(
    subject: Subject,
    level: ArrayLike,
    period: ArrayLike,
    extremal_index: float | Estimate[float],
    scenario: Scenario,
) -> Query:
    arguments = [subject.modelled_levels(level, scenario), _effective_periods(period, extremal_index)]
    named_shape(level=arguments[0], period=arguments[1])
    name = f"Exceedance probability (period in {subject.period_unit})"
    at = {"level": argument_copy(level, "level"), "period": argument_copy(period, "period")}
    return ask_each(_wire.ExceedanceProbability, arguments, each_row(scenario), name, **at)


def design_life_risks(inputs: FitInputs, level: ArrayLike, life: Scenario) -> Query:
    name = f"Exceedance probability over {len(life.bases)} {inputs.period_unit}"
    arguments = [inputs.modelled_levels(level, life), np.array(1.0)]
    return ask_each(_wire.ExceedanceProbability, arguments, [life], name, level=argument_copy(level, "level"))


def _effective_periods(period: ArrayLike, extremal_index: float | Estimate[float]) -> Floats:
    periods = finite(period, "period")
    require_all(periods, periods > 0, "period", "positive")
    index = number(
        "extremal_index", extremal_index.estimate if isinstance(extremal_index, Estimate) else extremal_index
    )
    if not 0 < index <= 1:
        raise DataError(f"extremal_index must be above 0 and at most 1; got {index:g}")
    return np.asarray(periods * index)
