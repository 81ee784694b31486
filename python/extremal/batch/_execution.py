"""Runs the same request at every site, at once or through Dask."""

import functools
import math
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
from .._base.types import Data, Floats, Progress, Rng
from .._fit.intervals import Method, interval_method
from .._gate.record import Record
from .._gate.sites import Sites
from .._model.layout import layout
from .._selection.averaged import averaging, level_questions
from .._wire import Run
from ._columns import Columns, FitColumns, flag_bits
from ._output import BatchOutput, output
from ._slabs import CodeWatch, slabs

Interval: TypeAlias = Method | Literal["none"] | None
# Sites with records of their own go to the core this many at a time.
_RECORDS_PER_CALL = 1024
# A question and its scenario, here and in the core, and its columns in the layout of a row.
_FLOATS_PER_PERIOD = 128


class BatchOptions(NamedTuple):
    """What every batch function takes beyond the analysis itself."""

    return_periods: ArrayLike | None
    interval: Interval | Literal["averaged"]
    confidence_level: float
    n_resamples: int
    rng: Rng
    workers: int | None
    progress: Progress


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
    shared = np.repeat([work.bits for work in works], [len(group.numbers) for group in groups])
    notes = columns.fields["notes"][0]
    rows[:, notes] = rows[:, notes].astype(np.int64) | shared
    return rows


def _array_rows(
    work: _Work,
    wanted: _wire.Wanted,
    columns: Columns,
    run: Run,
    array: Data,
    numbers: Data,
    thresholds: Data = None,
) -> Floats:
    """For an array in shape (*sites, rows, width)."""
    shape = array.shape[:-2]
    require_memory("the result", 2 * math.prod(shape) * columns.width)
    rows = np.empty((math.prod(shape), columns.width))
    numbers = numbers.ravel()
    own = None if thresholds is None else as_measured(np.asarray(thresholds), 1).ravel()
    codes = CodeWatch()
    for span, slab in slabs(array):
        group = _wire.Group(
            work.sites._replace(values=slab),
            work.recipe,
            numbers[span].astype(np.float64),
            None if own is None else own[span],
        )
        rows[span] = _rows([work], [group], wanted, columns, run)
        codes.look(slab, rows[span, columns.fields["notes"][0]])
    return rows.reshape(*shape, columns.width)


def _record_rows(
    works: list[_Work], wanted: _wire.Wanted, columns: Columns, run: Run, thresholds: Data
) -> Floats:
    """For sites that each have a record of their own."""
    groups = [
        _wire.Group(
            work.sites,
            work.recipe,
            np.array([float(k)]),
            None if thresholds is None else np.array(thresholds[k : k + 1]),
        )
        for k, work in enumerate(works)
    ]
    spans = (slice(start, start + _RECORDS_PER_CALL) for start in range(0, len(works), _RECORDS_PER_CALL))
    return np.concatenate([_rows(works[span], groups[span], wanted, columns, run) for span in spans])


def _lazy_rows(
    work: _Work, wanted: _wire.Wanted, columns: Columns, run: Run, array: Data, thresholds: Data
) -> Data:
    dask = import_extra("dask.array")
    shape = array.shape[:-2]
    chunks = array.chunks[:-2]
    # A site is numbered by its place in the whole array, so that chunking cannot change its streams.
    numbers = dask.zeros(shape, chunks=chunks, dtype=np.int64)
    for axis, own in enumerate(chunks):
        steps = dask.arange(shape[axis], chunks=(own,), dtype=np.int64) * math.prod(shape[axis + 1 :])
        numbers = numbers + steps[(slice(None), *[None] * (len(shape) - axis - 1))]
    arguments = [array, numbers, *([] if thresholds is None else [dask.asarray(thresholds).rechunk(chunks)])]
    # Dask already runs one task on each core.
    chunk = functools.partial(_array_rows, work, wanted, columns, run._replace(workers=run.workers or 1))
    signature = f"(time,rank){',()' * (len(arguments) - 1)}->(column)"
    return dask.apply_gufunc(
        chunk, signature, *arguments, output_dtypes=np.float64, output_sizes={"column": columns.width}
    )


def require_one_kind(requests: list[Request]) -> None:
    if len({(request.has_rate, request.reading.tail) for request in requests}) > 1:
        raise DataError("the sites' records must be of one kind: all dated or none, and with one tail")


def _columns(first: Request, options: BatchOptions, chooses: str | None) -> FitColumns:
    if first.args.varying:
        raise DataError(
            f"{first.args.varying[0]} must be None or a number: extremal.batch takes no covariates"
        )
    terms = first.args.terms(None)
    recipe = first.recipe(terms)
    _core.check_recipe(recipe)
    periods = finite(
        () if options.return_periods is None else options.return_periods, "return_periods"
    ).flatten()
    if len(periods) and not first.has_rate and not isinstance(first.sampling, _wire.GivenRows):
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
        "years" if first.has_rate else "blocks",
        None if interval == "none" else interval,
        fraction("confidence_level", options.confidence_level),
    )


def execute(
    sites: Sites,
    ask: Callable[[Record], Request],
    options: BatchOptions,
    chooses: str | None = None,
    thresholds: Data = None,
) -> BatchOutput:
    """ask gives the request for a record, exactly as at a single site."""
    requests = [ask(record) for record in sites.records]
    require_one_kind(requests)
    columns = _columns(requests[0], options, chooses)
    run = resampling(options.n_resamples, options.rng, options.workers)
    size = columns.layout.size
    is_averaged = columns.interval == "averaged" and len(columns.periods) > 0
    product = (
        _wire.AveragedFits(size, averaging(None))
        if is_averaged
        else _wire.Fits(size, columns.interval if len(columns.periods) else None)
    )
    # An averaged level means the same on every route, and a fit's level what it does for its family.
    questions = level_questions(
        "gev" if is_averaged else requests[0].args.family, columns.periods, "return_periods"
    )
    wanted = _wire.Wanted(product, questions, columns.confidence_level)
    return run_sites(sites, requests, wanted, columns, run, options.progress, thresholds)


def run_sites(
    sites: Sites,
    requests: list[Request],
    wanted: _wire.Wanted,
    columns: Columns,
    run: Run,
    progress: Progress,
    thresholds: Data = None,
) -> BatchOutput:
    run = within_memory(run, max(map(require_room, requests)))
    require_memory("so many return_periods", _FLOATS_PER_PERIOD * len(columns.periods))
    works = [
        _Work(
            request.reading.sites(),
            request.recipe(request.args.terms(None)),
            flag_bits(request.reading.notes),
        )
        for request in requests
    ]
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
        return output(sites, columns, _lazy_rows(works[0], wanted, columns, run, array, thresholds))
    count = math.prod(sites.shape)
    with reporting(run, progress, count) as reported:
        if sites.share_rows:
            rows = _array_rows(works[0], wanted, columns, reported, array, np.arange(count), thresholds)
        else:
            rows = _record_rows(works, wanted, columns, reported, thresholds)
    return output(sites, columns, rows)
