"""extremal.analyze at many sites."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._analysis.recipes import designed_by_row
from .._analysis.requests import Request, beside_history
from .._base.arrays import finite
from .._base.errors import DataError
from .._base.extras import is_instance
from .._base.memory import require_memory
from .._base.options import fraction, listed
from .._base.running import resampling
from .._base.types import Data, Duration, Floats, Labels, Progress, Rng, Rows, Tail
from .._fit.quantities import FLOATS_PER_QUESTION
from .._gate.statement import Statement
from .._model.history import History
from .._model.prior import GivenPrior, Prior, named_prior
from .._report.options import REPLICATES, AnalyzeOptions
from .._report.routes import report_request
from .._selection.averaged import ANYWHERE, averaged_frequencies, shape_prior
from .._series.windows import Aggregate
from ._choices import by_site
from ._covariates import Designs, shared_designs
from ._driver import Batch, require_one_kind, site_numbers
from ._ensembles import pool, split_dims
from ._extraction import block_maxima
from ._forms import BatchOutput, gives_results
from ._provenance import Origin
from ._report_columns import ReportColumns
from ._sites import Sites, read_sites


@gives_results
def analyze(
    data: Data,
    *,
    axis: int = 0,
    dim: Hashable | list[Hashable] | None = None,
    rank_dim: Hashable | None = None,
    times: Labels = None,
    return_periods: ArrayLike = 100,
    levels: Data = None,
    confidence_level: float = 0.95,
    tail: Tail | None = None,
    months: Iterable[int] | None = None,
    year_start: int = 1,
    storm_length: Duration = "auto",
    obs_per_year: float | None = None,
    window: Duration = None,
    aggregate: Aggregate = "mean",
    history: Data = None,
    atom: float | None = None,
    bound: float | None = None,
    loc: str | None = None,
    scale: str | None = None,
    shape: str | float | None = None,
    scaling: str | None = None,
    covariates: Data = None,
    at: Data = None,
    prior: Data = None,
    recurrence: bool = False,
    rng: Rng = 0,
    workers: int | None = None,
    progress: Progress = False,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
    by: Hashable = None,
    frequencies: Data = None,
) -> BatchOutput:
    """extremal.analyze at every site.

    Site k, counted in C order, gets the result of extremal.analyze(..., site=k).

    Parameters
    ----------
    dim : str or list, optional
        The dimension of a DataArray that runs over blocks or time. A list such as ``["member", "time"]``
        pools the annual extremes of an ensemble.
    levels : float, list or labelled array, optional
        Levels whose return periods are wanted at every site. A dict, a Series or a DataArray over the sites
        gives each site a level of its own, such as that of one storm.
    history : History, dict or list, optional
        One for all sites, or one for each, by name or in order. A site may have None, or be left out.
    prior : Prior, dict or list, optional
        For the shape alone: one for all sites, or one for each in the same way.

    Examples
    --------
    >>> import extremal as ex
    >>> gauges = {world: ex.simulate.daily_record(world, rng=0) for world in ("wind", "snowmelt")}
    >>> ex.batch.analyze(gauges).route.tolist()
    ['peaks', 'maxima']
    """
    origin = Origin.of("batch.analyze", locals())
    options = AnalyzeOptions(
        tail=tail,
        months=None if months is None else cast(list[int], listed("months", months)),
        year_start=year_start,
        storm_length=storm_length,
        obs_per_year=obs_per_year,
        window=window,
        aggregate=aggregate,
        history=history if isinstance(history, History) else None,
        atom=atom,
        bound=bound,
        loc=loc,
        scale=scale,
        shape=shape,
        scaling=scaling,
        covariates=covariates,
        at=at,
        prior=cast(GivenPrior, prior) if isinstance(prior, (Prior, str)) else None,
        recurrence=recurrence,
        return_periods=finite(return_periods, "return_periods").flatten(),
    )
    dim, members = split_dims(data, dim)
    if members and frequencies is not None:
        raise DataError(
            "an ensemble is pooled by its annual extremes, which have no frequencies; give one dim"
        )
    sites = read_sites(
        data, axis, dim, rank_dim, times=times, stated=Statement(rows, years, value, where, by, frequencies)
    )
    if members:
        sites, options, requests = _pooled(
            sites, options, members, dim, times, Statement(rows, years, None, where)
        )
    else:
        requests = [report_request(record, options) for record in sites.records]
    has_own_histories = history is not options.history
    if has_own_histories:
        requests = [beside_history(request) for request in requests]
    require_one_kind(requests)
    sign = requests[0].reading.sign
    designs = _designs(requests, sites, axis)
    _core.check_recipe(designs[0].recipe)
    core_options = [options.for_core(design.terms, sign) for design in designs]

    shared_levels, own_levels = _levels(levels, sites)
    columns = ReportColumns(
        options.return_periods,
        shared_levels,
        own_levels is not None,
        sign < 0 or bound is not None or atom is not None,
        requests[0].period_unit,
        fraction("confidence_level", confidence_level),
    )
    overrides = _wire.Overrides(
        site_numbers(sites),
        events=own_levels,
        fields=designs[0].fields,
        histories=_histories(history, sites, requests, designs) if has_own_histories else None,
        priors=_priors(prior, sites, options, designs[0]) if prior is not options.prior else None,
    )
    query = _wire.BatchQuery(_wire.Reports(), _questions(columns, options), columns.confidence_level)
    batch = Batch(query, columns, [design.recipe for design in designs], core_options, overrides, origin)
    return batch.run(sites, requests, resampling(REPLICATES, rng, workers), progress)


def _pooled(
    sites: Sites,
    options: AnalyzeOptions,
    members: list[Hashable],
    time: Hashable,
    times: Labels,
    stated: Statement,
) -> tuple[Sites, AnalyzeOptions, list[Request]]:
    """The annual extremes of all members as one record at each site, and the options that still apply."""
    data = sites.labelled
    request = report_request(sites.records[0], options)
    options = options._replace(tail=request.reading.tail)
    if isinstance(request.sampling, _wire.PeakRule):
        reading = request.reading
        if request.sampling.run_length is not None:
            raise DataError(
                "an ensemble is pooled by its annual extremes, which need no storm_length; leave it out"
            )
        data = block_maxima(
            data,
            dim=time,
            times=times,
            block="year" if reading.timeline.is_dated else round(reading.rows_per_year or 1),
            year_start=options.year_start,
            months=options.months,
            tail=reading.tail,
            window=options.window,
            aggregate=options.aggregate,
            rows=stated.rows,
            where=stated.where,
        )
        time = "block"
        options = options._replace(months=None, window=None, aggregate="mean", obs_per_year=1)
        sites = read_sites(data, 0, time)
        data = sites.labelled
        request = report_request(sites.records[0], options)
    rank_dim = data.dims[-1] if request.reading.record.width > 1 else None
    pooled = pool(data, members, time, request)
    options = options._replace(covariates=pooled.covariates, obs_per_year=pooled.blocks_per_year)
    sites = read_sites(pooled.data, 0, pooled.dim, rank_dim).with_notes_of(sites)
    return sites, options, [pooled.labelled(report_request(sites.records[0], options))]


def _designs(requests: list[Request], sites: Sites, axis: int) -> list[Designs]:
    """One for each request."""
    if sites.share_rows and requests[0].args.varying:
        return [shared_designs(requests[0], sites, axis)]
    designs = [Designs(*designed_by_row(request)) for request in requests]
    # A site with no values has no design, and fails by itself whichever it is given.
    usable = next((design for design in designs if any(term.design for term in design.terms)), None)
    return [
        design if usable is None or any(term.design for term in design.terms) else usable
        for design in designs
    ]


def _levels(levels: Data, sites: Sites) -> tuple[Floats, Data]:
    """Those for every site, and each site's own."""
    if levels is None:
        return np.empty(0), None
    is_labelled = is_instance(levels, "xarray", "DataArray") or is_instance(
        levels, "pandas", "Series", "DataFrame"
    )
    if is_labelled or isinstance(levels, Mapping):
        return np.empty(0), sites.each(levels, "levels")
    shared = finite(levels, "levels")
    if shared.ndim > 1:
        return np.empty(0), sites.each(shared, "levels")
    return shared.flatten(), None


def _questions(columns: ReportColumns, options: AnalyzeOptions) -> list[_wire.Question]:
    count = len(columns.periods) + len(columns.levels)
    require_memory("so many return_periods and levels", FLOATS_PER_QUESTION * count)
    frequencies = averaged_frequencies(columns.periods, options.counting, "return_periods")
    # Each site's own level takes the place of NaN.
    levels = [math.nan] if columns.has_own_levels else columns.levels.tolist()
    return [
        *(_wire.ReturnLevel(ANYWHERE, frequency) for frequency in frequencies.tolist()),
        *(_wire.ReturnPeriod(ANYWHERE, level) for level in levels),
    ]


def _histories(given: Data, sites: Sites, requests: list[Request], designs: list[Designs]) -> _wire.Choices:
    histories, indices = by_site(given, History, "history", sites)
    # A history's covariates are matched by the design of its own site's record.
    record_of = {} if sites.share_rows else {index: k for k, index in enumerate(indices.tolist())}

    def for_core(index: int, history: History) -> _wire.History:
        k = record_of.get(index, 0)
        args = requests[k].args._replace(history=history)
        return cast(_wire.History, args.history_wire(designs[k].terms, requests[k].reading.sign))

    return _wire.Choices([for_core(index, history) for index, history in enumerate(histories)], indices)


def _priors(given: Data, sites: Sites, options: AnalyzeOptions, design: Designs) -> _wire.Choices:
    priors, indices = by_site(given, Prior, "prior", sites, named_prior)
    options.require_free_shape(design.terms)
    return _wire.Choices([cast(_wire.Density, shape_prior(prior)) for prior in priors], indices)
