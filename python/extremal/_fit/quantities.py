"""What a user can ask of a fit or a posterior, as questions for the core."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _wire
from .._analysis.inputs import FitInputs
from .._base.arrays import finite, require_all
from .._base.errors import DataError, warn
from .._base.memory import require_memory
from .._base.options import number
from .._base.results import Estimate, argument_copy, estimate_of
from .._base.types import Data, Floats
from .._distributions.base import common_shape, named_shape
from .._wire import Scenario

# A question, its scenario and its answer, here and in the core.
FLOATS_PER_QUESTION = 128


class Asked(NamedTuple):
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
) -> Asked:
    """One question for each broadcast argument and each scenario. Several scenarios add a last axis."""
    shape = common_shape(*arguments)
    require_memory(
        f"so many values of {' and '.join(at)}", FLOATS_PER_QUESTION * math.prod(shape) * len(scenarios)
    )
    columns = [np.broadcast_to(argument, shape).ravel().tolist() for argument in arguments]
    questions = [ask(scenario, *values) for values in zip(*columns, strict=True) for scenario in scenarios]
    if len(scenarios) == 1:
        return Asked(questions, shape, name, at)
    at = {**{key: np.expand_dims(value, -1) for key, value in at.items()}, "row": np.arange(len(scenarios))}
    return Asked(questions, (*shape, len(scenarios)), name, at)


def levels(frequencies: Floats, scenario: Scenario, name: str, **at: Data) -> Asked:
    return ask_each(_wire.LevelQuestion, [frequencies], each_row(scenario), name, **at)


def return_levels(inputs: FitInputs, period: ArrayLike, scenario: Scenario) -> Asked:
    name = f"Return level (period in {inputs.period_unit})"
    return levels(inputs.frequencies(period), scenario, name, period=argument_copy(period, "period"))


def annual_return_levels(inputs: FitInputs, period: ArrayLike, covariates: Data) -> Asked:
    if inputs.is_gpd:
        raise DataError(
            "a GPD does not say how the rate of peaks changes over the year; use fit_point_process"
        )
    year = inputs.scenario(covariates)
    # Each row stands for a whole year, and their exceedances are added up.
    frequencies = inputs.frequencies(period) * len(year.bases)
    name = f"Return level of the whole year (period in {inputs.period_unit})"
    return ask_each(_wire.LevelQuestion, [frequencies], [year], name, period=argument_copy(period, "period"))


def periods_of(inputs: FitInputs, chance: Estimate[Any]) -> Estimate[Any]:
    """The return periods of levels, from their chances in one unit of period."""
    chances = np.stack([chance.estimate, chance.low, chance.high], axis=-1)
    with np.errstate(divide="ignore", over="ignore"):
        periods = 1 / np.abs(np.log1p(-chances) if inputs.is_gpd else chances)
    at = {name: value for name, value in chance.at.items() if name != "period"}
    return estimate_of(
        periods, chance.confidence_level, chance.method, f"Return period in {inputs.period_unit}", **at
    )


def warn_below_process(inputs: FitInputs, levels: Data) -> None:
    """A point process gives a number for any level, but has seen none short of its thresholds."""
    if inputs.is_process and np.any(inputs.sign * levels < np.min(inputs.peak_threshold)):
        warn("a level lies short of the threshold, so it rests on no data", "below_threshold")


def maximum_quantiles(
    inputs: FitInputs,
    q: ArrayLike,
    period: ArrayLike,
    extremal_index: float | Estimate[float],
    scenario: Scenario,
) -> Asked:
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
    inputs: FitInputs,
    level: ArrayLike,
    period: ArrayLike,
    extremal_index: float | Estimate[float],
    scenario: Scenario,
) -> Asked:
    arguments = [_modelled_levels(inputs, level, scenario), _effective_periods(period, extremal_index)]
    named_shape(level=arguments[0], period=arguments[1])
    name = f"Exceedance probability (period in {inputs.period_unit})"
    at = {"level": argument_copy(level, "level"), "period": argument_copy(period, "period")}
    return ask_each(_wire.ProbabilityQuestion, arguments, each_row(scenario), name, **at)


def design_life_risks(inputs: FitInputs, level: ArrayLike, life: Scenario) -> Asked:
    name = f"Exceedance probability over {len(life.bases)} {inputs.period_unit}"
    arguments = [_modelled_levels(inputs, level, life), np.array(1.0)]
    return ask_each(_wire.ProbabilityQuestion, arguments, [life], name, level=argument_copy(level, "level"))


def _modelled_levels(inputs: FitInputs, level: ArrayLike, scenario: Scenario) -> Floats:
    levels = finite(level, "level")
    inputs.require_rate()
    warn_below_process(inputs, levels)
    oriented = inputs.sign * levels
    if inputs.is_gpd and levels.size and oriented.min() < scenario.bases.max():
        raise DataError(
            f"the model says nothing short of its threshold, {inputs.sign * scenario.bases.max():g}; "
            f"got the level {inputs.sign * oriented.min():g}"
        )
    return levels


def _effective_periods(period: ArrayLike, extremal_index: float | Estimate[float]) -> Floats:
    periods = finite(period, "period")
    require_all(periods, periods > 0, "period", "positive")
    index = number(
        "extremal_index", extremal_index.estimate if isinstance(extremal_index, Estimate) else extremal_index
    )
    if not 0 < index <= 1:
        raise DataError(f"extremal_index must be above 0 and at most 1; got {index:g}")
    return np.asarray(periods * index)
