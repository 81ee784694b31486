"""What a batch of fits or of choices asks of every site."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._analysis.inputs import frequencies
from .._analysis.requests import Request
from .._base.arrays import finite
from .._base.errors import DataError
from .._base.options import fraction
from .._base.running import resampling
from .._base.types import Data, Duration, Floats, Progress, Rng, Scheme
from .._fit.attribution import Climates, one_row
from .._fit.intervals import Method, interval_method
from .._fit.losses import DECLUSTERED
from .._fit.quantities import levels
from .._gate.record import Record
from .._model.layout import layout
from .._model.terms import Term
from .._selection.averaged import ANYWHERE
from ._columns import FitColumns
from ._covariates import Designs, all_designs
from ._driver import Batch, require_one_kind, site_numbers
from ._forms import BatchOutput
from ._provenance import Origin
from ._sites import Sites

Interval: TypeAlias = Method | Literal["none"] | None
_ATTRIBUTION = ("probability_ratio", "intensity_change")
_LOSS_QUESTIONS: dict[str, Callable[..., _wire.Question]] = {
    "value_at_risk": _wire.ValueAtRisk,
    "expected_shortfall": _wire.ExpectedShortfall,
}


class BatchOptions(NamedTuple):
    """What every batch function takes beyond the analysis itself."""

    origin: Origin
    return_periods: ArrayLike | None
    interval: Interval | Literal["averaged"]
    confidence_level: float
    n_resamples: int
    rng: Rng
    workers: int | None
    progress: Progress
    losses: tuple[tuple[str, float], ...] = ()
    """The loss measures that are wanted, each with its q."""


def losses(
    value_at_risk: float | None, expected_shortfall: float | None, run_length: Duration
) -> tuple[tuple[str, float], ...]:
    given = {"value_at_risk": value_at_risk, "expected_shortfall": expected_shortfall}
    wanted = tuple((name, fraction(name, q)) for name, q in given.items() if q is not None)
    if wanted and run_length:
        raise DataError(DECLUSTERED)
    return wanted


class Climate(NamedTuple):
    """What is asked of a model with covariates."""

    axis: int = 0
    """That of time, in a field that is a plain array."""
    at: Data = None
    event: Data = None
    factual: Data = None
    counterfactual: Data = None


_NO_CLIMATE = Climate()


def _columns(
    first: Request, designs: Designs, options: BatchOptions, chooses: str | None, attributes: bool
) -> FitColumns:
    terms, recipe, _ = designs
    _core.check_recipe(recipe)
    periods = finite(
        () if options.return_periods is None else options.return_periods, "return_periods"
    ).flatten()
    if (
        (len(periods) or attributes)
        and not first.has_rate
        and not isinstance(first.sampling, _wire.GivenRows)
    ):
        raise DataError("a return period needs a rate: pass obs_per_year=, or data with dates")
    estimator = first.args.estimator
    interval = options.interval
    if not (isinstance(interval, str) and interval in ("none", *(["averaged"] if chooses else []))):
        interval = interval_method(cast(Method, interval), estimator, estimator != "lmoments", "interval")
    return FitColumns(
        layout(terms, recipe.spec, first.reading.sign),
        first.args.scheme == "excesses",
        chooses,
        periods,
        first.period_unit,
        None if interval == "none" else interval,
        fraction("confidence_level", options.confidence_level),
        any(term.design for term in terms),
        (*(name for name, _ in options.losses), *(_ATTRIBUTION if attributes else ())),
        first.args.atom is not None,
        _calibration_that_may_yield(first.selector),
    )


def _calibration_that_may_yield(selector: _wire.Selector | None) -> str | None:
    """A table, or a threshold test's limit law: each gives way to the bootstrap where it does not hold."""
    test = selector.test if isinstance(selector, _wire.TestSequence) else None
    if isinstance(test, _wire.OrderTest) and test.calibration == "table":
        return "table"
    return "asymptotic" if isinstance(test, _wire.ThresholdTest) and not test.bootstrap else None


def _questions(
    scheme: Scheme, periods: Floats, terms: tuple[Term, ...], climate: Climate, options: BatchOptions
) -> list[_wire.Question]:
    """The levels, the loss measures, and then any attribution."""
    at = climate.factual if climate.at is None else climate.at
    questions = levels(
        frequencies(scheme, periods, "return_periods"), ANYWHERE, "", return_periods=periods
    ).questions
    questions += [_LOSS_QUESTIONS[name](ANYWHERE, 1 - q) for name, q in options.losses]
    if at is not None:
        scenario = _wire.Scenario(np.zeros(1), one_row(terms, at, "at" if at is climate.at else "factual")[1])
        questions = [cast(_wire.ReturnLevel, question)._replace(scenario=scenario) for question in questions]
    elif questions and any(term.design for term in terms):
        raise DataError("this model has covariates, so say at which values the levels are wanted: at={...}")
    given = [part is not None for part in (climate.event, climate.factual, climate.counterfactual)]
    if any(given) != all(given):
        raise DataError("an attribution needs all of event, factual and counterfactual")
    # Each site's own event takes the place of NaN.
    return questions + (
        Climates.of(terms, climate.factual, climate.counterfactual).questions(math.nan) if all(given) else []
    )


def execute(
    sites: Sites,
    ask: Callable[[Record], Request],
    options: BatchOptions,
    chooses: str | None = None,
    thresholds: Data = None,
    climate: Climate = _NO_CLIMATE,
) -> BatchOutput:
    """ask gives the request for a record, exactly as at a single site."""
    requests = [ask(record) for record in sites.records]
    require_one_kind(requests)
    designs = all_designs(requests, sites, climate.axis)
    columns = _columns(requests[0], designs[0], options, chooses, climate.event is not None)
    run = resampling(options.n_resamples, options.rng, options.workers)
    size = columns.layout.size
    is_averaged = columns.interval == "averaged" and len(columns.periods) > 0
    product = _wire.Fits(size, columns.interval if columns.questions and not is_averaged else None)
    # An averaged level means the same on every route, and a fit's level what it does for its scheme.
    questions = _questions(
        "blocks" if is_averaged else requests[0].args.scheme,
        columns.periods,
        designs[0].terms,
        climate,
        options,
    )
    if climate.event is not None and requests[0].args.atom is not None:
        raise DataError("a fit with an atom gives no attribution; leave out atom, or event")
    events = None if climate.event is None else sites.each(climate.event, "event")
    batch = Batch(
        _wire.BatchQuery(product, questions, columns.confidence_level),
        columns,
        [design.recipe for design in designs],
        [_wire.ReportOptions() if is_averaged else None] * len(designs),
        _wire.Overrides(site_numbers(sites), thresholds, events, designs[0].fields),
        options.origin,
    )
    return batch.run(sites, requests, run, options.progress)
