"""Runs the same request at every site, at once or through Dask."""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._analysis.requests import Request
from .._analysis.sizes import require_room
from .._base.arrays import as_measured, finite
from .._base.errors import DataError
from .._base.extras import import_extra
from .._base.memory import require_memory
from .._base.notes import announce
from .._base.options import fraction
from .._base.running import reporting, resampling, within_memory
from .._base.types import Data, Duration, Family, Floats, Progress, Rng
from .._fit.attribution import Climates, one_row
from .._fit.intervals import Method, interval_method
from .._fit.losses import DECLUSTERED
from .._gate.record import Record
from .._gate.sites import Sites
from .._model.layout import layout
from .._model.terms import Term
from .._selection.averaged import ANYWHERE, averaging, level_questions
from .._wire import Run
from ._columns import Columns, FitColumns, flag_bits
from ._covariates import Designs, all_designs
from ._output import BatchOutput, output
from ._slabs import CodeWatch, slabs

Interval: TypeAlias = Method | Literal["none"] | None
# Sites with records of their own go to the core this many at a time.
_RECORDS_PER_CALL = 1024
# A question and its scenario, here and in the core, and its columns in the layout of a row.
_FLOATS_PER_PERIOD = 128
_ATTRIBUTION = ("probability_ratio", "intensity_change")
_LOSS_QUESTIONS: dict[str, Callable[..., _wire.Question]] = {
    "value_at_risk": _wire.ValueAtRisk,
    "expected_shortfall": _wire.ExpectedShortfall,
}


class BatchOptions(NamedTuple):
    """What every batch function takes beyond the analysis itself."""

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


class _Work(NamedTuple):
    """All that a chunk needs but its values, in a form that Dask can send to a worker."""

    sites: _wire.Sites
    recipe: _wire.Recipe
    bits: int
    """The notes that its sites share."""


def _rows(
    works: Sequence[_Work], groups: Sequence[_wire.Group], wanted: _wire.Wanted, columns: Columns, run: Run
) -> Floats:
    rows = _core.analyse_many(groups, wanted, run).reshape(-1, columns.width)
    shared = np.repeat([work.bits for work in works], [len(group.own.numbers) for group in groups])
    notes = columns.fields["notes"][0]
    rows[:, notes] = rows[:, notes].astype(np.int64) | shared
    return rows


def _array_rows(
    work: _Work, wanted: _wire.Wanted, columns: Columns, run: Run, array: Data, own: _wire.Own
) -> Floats:
    """For an array in shape (*sites, rows, width), and what each site has for itself in like shapes."""
    shape = array.shape[:-2]
    count = math.prod(shape)
    require_memory("the result", 2 * count * columns.width)
    rows = np.empty((count, columns.width))
    flat = _each(
        own, lambda values: as_measured(np.asarray(values), 1).reshape(count, *values.shape[len(shape) :])
    )
    codes = CodeWatch()
    for span, slab in slabs(array):
        group = _wire.Group(
            work.sites._replace(values=slab), work.recipe, _each(flat, operator.itemgetter(span))
        )
        rows[span] = _rows([work], [group], wanted, columns, run)
        codes.look(slab, rows[span, columns.fields["notes"][0]])
    return rows.reshape(*shape, columns.width)


def _each(own: _wire.Own, change: Callable[[Data], Data]) -> _wire.Own:
    """Changes each of its arrays, in order."""
    return _wire.Own(
        change(own.numbers),
        None if own.thresholds is None else change(own.thresholds),
        None if own.events is None else change(own.events),
        tuple(field._replace(values=change(field.values)) for field in own.fields),
    )


def _record_rows(
    works: list[_Work], wanted: _wire.Wanted, columns: Columns, run: Run, own: _wire.Own
) -> Floats:
    """For sites that each have a record of their own."""
    groups = [
        _wire.Group(work.sites, work.recipe, _each(own, operator.itemgetter(slice(k, k + 1))))
        for k, work in enumerate(works)
    ]
    spans = (slice(start, start + _RECORDS_PER_CALL) for start in range(0, len(works), _RECORDS_PER_CALL))
    return np.concatenate([_rows(works[span], groups[span], wanted, columns, run) for span in spans])


def _chunk_rows(
    work: _Work, wanted: _wire.Wanted, columns: Columns, run: Run, form: _wire.Own, array: Data, *parts: Data
) -> Floats:
    """parts are the arrays of form, for this chunk."""
    remaining = iter(parts)
    return _array_rows(work, wanted, columns, run, array, _each(form, lambda _: next(remaining)))


def _lazy_rows(
    work: _Work, wanted: _wire.Wanted, columns: Columns, run: Run, array: Data, own: _wire.Own
) -> Data:
    dask = import_extra("dask.array")
    chunks = array.chunks[:-2]
    parts: list[Data] = []

    def set_aside(values: Data) -> Floats:
        parts.append(dask.asarray(values).rechunk((*chunks, -1)[: values.ndim]))
        return np.empty(0)

    form = _each(own, set_aside)
    # Dask already runs one task on each core.
    chunk = functools.partial(
        _chunk_rows, work, wanted, columns, run._replace(workers=run.workers or 1), form
    )
    cores = "".join(",(time)" if part.ndim > len(chunks) else ",()" for part in parts)
    return dask.apply_gufunc(
        chunk,
        f"(time,rank){cores}->(column)",
        array,
        *parts,
        output_dtypes=np.float64,
        output_sizes={"column": columns.width},
    )


def _site_numbers(sites: Sites) -> Data:
    """A site is numbered by its place in the whole array, so that chunking cannot change its streams."""
    shape = sites.shape
    if not sites.is_lazy:
        return np.arange(math.prod(shape), dtype=np.float64).reshape(shape)
    dask = import_extra("dask.array")
    chunks = sites.records[0].values.chunks[:-2]
    numbers = dask.zeros(shape, chunks=chunks)
    for axis, own in enumerate(chunks):
        steps = dask.arange(shape[axis], chunks=(own,), dtype=np.int64) * math.prod(shape[axis + 1 :])
        numbers = numbers + steps[(slice(None), *[None] * (len(shape) - axis - 1))]
    return numbers


def require_one_kind(requests: list[Request]) -> None:
    if len({(request.has_rate, request.reading.tail) for request in requests}) > 1:
        raise DataError("the sites' records must be of one kind: all dated or none, and with one tail")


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
        first.args.family == "gpd",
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
    family: Family, periods: Floats, terms: tuple[Term, ...], climate: Climate, options: BatchOptions
) -> list[_wire.Question]:
    """The levels, the loss measures, and then any attribution."""
    at = climate.factual if climate.at is None else climate.at
    questions = level_questions(family, periods, "return_periods")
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
    product = (
        _wire.AveragedFits(size, averaging(None))
        if is_averaged
        else _wire.Fits(size, columns.interval if columns.questions else None)
    )
    # An averaged level means the same on every route, and a fit's level what it does for its family.
    questions = _questions(
        "gev" if is_averaged else requests[0].args.family, columns.periods, designs[0].terms, climate, options
    )
    wanted = _wire.Wanted(product, questions, columns.confidence_level)
    events = None if climate.event is None else sites.each(climate.event, "event")
    return run_sites(sites, requests, wanted, columns, run, options.progress, designs, thresholds, events)


def run_sites(
    sites: Sites,
    requests: list[Request],
    wanted: _wire.Wanted,
    columns: Columns,
    run: Run,
    progress: Progress,
    designs: list[Designs],
    thresholds: Data = None,
    events: Data = None,
) -> BatchOutput:
    run = within_memory(run, max(map(require_room, requests)))
    require_memory("so many return_periods", _FLOATS_PER_PERIOD * len(columns.periods))
    works = [
        _Work(
            request.reading.sites(),
            design.recipe,
            flag_bits(request.reading.notes),
        )
        for request, design in zip(requests, designs, strict=True)
    ]
    own = _wire.Own(_site_numbers(sites), thresholds, events, designs[0].fields)
    array = requests[0].reading.record.values
    if sites.share_rows:
        # What is true of the rows is true of every site, so it is worth one warning too.
        announce(requests[0].reading.notes)
        works[0] = works[0]._replace(sites=requests[0].reading.sites(np.empty(0)))
    if sites.is_lazy:
        if progress is not False and progress is not None:
            raise DataError(
                "a chunked DataArray is computed later, by Dask; use Dask's own progress bar or dashboard"
            )
        return output(sites, columns, _lazy_rows(works[0], wanted, columns, run, array, own))
    count = math.prod(sites.shape)
    with reporting(run, progress, count) as reported:
        if sites.share_rows:
            rows = _array_rows(works[0], wanted, columns, reported, array, own)
        else:
            rows = _record_rows(works, wanted, columns, reported, own)
    return output(sites, columns, rows)
