"""Questions about single observations, and about the mean of a maximum."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _wire
from .._analysis.inputs import FitInputs
from .._base.arrays import finite, require_all
from .._base.errors import DataError
from .._base.results import argument_copy
from .._base.types import Floats
from .._wire import Scenario
from .quantities import Query, ask_each, each_row

# With fewer exceedances expected, a period may well have none, and its maximum is then not modelled.
_FEWEST_EXPECTED = 5
# Lets q be the threshold's own quantile, despite rounding.
_SLACK = 1e-9
DECLUSTERED = "a loss measure is of single observations, so it needs every exceedance: fit without run_length"


def tail_chances(q: ArrayLike, name: str = "q") -> Floats:
    """The chance of a value beyond the value at risk."""
    levels = finite(q, name)
    require_all(levels, (levels > 0) & (levels < 1), name, "strictly between 0 and 1")
    return np.asarray(1 - levels)


def loss_measures(
    inputs: FitInputs, q: ArrayLike, scenario: Scenario, method: str | None, *, is_shortfall: bool
) -> Query:
    events = inputs.context.events
    if events is None:
        raise DataError(
            "a value at risk or a shortfall needs a GPD: use fit_gpd or bayes_gpd on all the values"
        )
    inputs.require_equal_frequencies("a value at risk or a shortfall", "use return_level")
    if inputs.is_declustered:
        raise DataError(DECLUSTERED)
    chances = tail_chances(q)
    share = events / inputs.context.trials
    if (chances > share * (1 + _SLACK)).any():
        advice = "Lower the threshold"
        if inputs.sign < 0:
            advice = "In either tail, q=0.99 leaves the most extreme 1% beyond it"
        raise DataError(
            f"q must be at least {1 - share:.6g}, the threshold's own quantile, since the model says nothing "
            f"short of it; got {1 - chances.max():g}. {advice}"
        )
    allowance = "taken as known" if method == "profile" else "with its error"
    name = f"{'Expected shortfall' if is_shortfall else 'Value at risk'} (share of exceedances {allowance})"
    question = _wire.ExpectedShortfall if is_shortfall else _wire.ValueAtRisk
    return ask_each(question, [chances], each_row(scenario), name, q=argument_copy(q, "q"))


def maximum_means(inputs: FitInputs, period: ArrayLike, scenario: Scenario) -> Query:
    periods = finite(period, "period")
    require_all(periods, periods > 0, "period", "positive")
    if inputs.is_gpd:
        least = _FEWEST_EXPECTED / inputs.rate
        requirement = f"at least {least:.3g} years, for its maximum to be sure to pass the threshold"
        require_all(periods, periods >= least, "period", requirement)
    name = f"Mean of the {'maximum' if inputs.sign > 0 else 'minimum'} (period in {inputs.period_unit})"
    return ask_each(
        _wire.MaximumMean, [periods], each_row(scenario), name, period=argument_copy(period, "period")
    )
