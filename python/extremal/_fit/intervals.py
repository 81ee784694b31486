"""Confidence intervals for whatever is asked of a fit."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

import numpy as np

from .. import _core, _wire
from .._analysis.inputs import FitInputs
from .._base.errors import DataError
from .._base.memory import require_memory
from .._base.notes import announce, worded
from .._base.options import fraction, one_of, require_int
from .._base.results import Estimate, estimate_of
from .._base.running import check_unused, for_refits, reporting, resampling
from .._base.types import Floats, Progress, Rng
from .._wire import Run
from .quantities import Query

Method: TypeAlias = Literal["profile", "delta", "bootstrap"]
ESTIMATORS = {"mle": "maximum likelihood", "mps": "product spacings", "lmoments": "L-moments"}
# The refits and their reflections, in the table and out of it.
_COPIES_OF_DRAWS = 5
# A curve is drawn far beyond the record on purpose, and its band shows what these would say.
EXPECTED_OF_CURVES = ("far_level", "impossible_sign", "below_threshold")


class IntervalKeywords(TypedDict, total=False):
    """The options of Fit.return_level, for a type checker."""

    method: Method | None
    confidence_level: float
    n_resamples: int
    rng: Rng
    workers: int | None
    progress: Progress
    site: int


class IntervalOptions(NamedTuple):
    method: Method | None
    confidence_level: float = 0.95
    n_resamples: int = 999
    rng: Rng = None
    workers: int | None = None
    progress: Progress = False
    site: int = 0


def interval_method(
    method: Method | None, estimator: str, has_information: bool, name: str = "method"
) -> Method:
    if method is None:
        return "profile" if estimator == "mle" else "bootstrap"
    one_of(name, method, Method)
    if (method == "profile" and estimator != "mle") or (method == "delta" and not has_information):
        raise DataError(
            f"there are no {method} intervals for this fit by {ESTIMATORS[estimator]}; "
            "use 'bootstrap', or fit by 'mle'"
        )
    return method


def answer(
    inputs: FitInputs,
    coefficients: Floats,
    query: Query,
    options: IntervalOptions,
    unsaid: Iterable[str] = (),
) -> Estimate[Any]:
    """options.method must be settled. Notes with a flag in unsaid give no warning."""
    assert options.method is not None
    confidence = fraction("confidence_level", options.confidence_level)
    is_resampled = options.method == "bootstrap"
    if is_resampled:
        inputs.require_equal_frequencies("the bootstrap", "use method='profile' or 'delta'")
        run = resampling(options.n_resamples, options.rng, options.workers, site=options.site)
        require_memory(f"n_resamples={run.size}", _COPIES_OF_DRAWS * run.size * (len(coefficients) + 1))
        run = for_refits(run, inputs.problem.rows.size)
    else:
        check_unused(options.n_resamples, options.rng, options.workers, options.progress)
        run = Run(site=require_int("site", options.site, 0))
    with reporting(run, options.progress if is_resampled else False) as reported:
        solution = _wire.Solution(inputs.problem, coefficients)
        answers = _core.answer(
            solution, inputs.context, query.questions, options.method, confidence, reported
        )
    name = query.name[0].lower() + query.name[1:]
    announce(worded(note, name=name) for note in answers["notes"] if note["flag"] not in unsaid)
    return estimate_of(
        answers["values"].reshape(*query.shape, 3), confidence, options.method, query.name, **query.at
    )


def parameter_intervals(
    inputs: FitInputs, coefficients: Floats, options: IntervalOptions
) -> dict[str, Estimate[float]]:
    layout = inputs.layout
    query = Query(
        [_wire.WeightedSum(weights) for weights in layout.weights],
        (len(layout.names),),
        "A parameter",
        {},
    )
    found = answer(inputs, coefficients, query, options)
    sums = np.array([found.estimate, found.low, found.high])
    values = layout.from_sums(sums)
    if found.method == "delta" and layout.logged is not None:
        # Symmetric in the scale itself, to agree with its standard error.
        values[:, layout.logged] = values[0, layout.logged] * (
            1 + sums[:, layout.logged] - sums[0, layout.logged]
        )
    return {
        name: estimate_of(column, found.confidence_level, found.method, name)
        for name, column in zip(layout.names, values.T, strict=True)
    }
