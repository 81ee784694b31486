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
    data : array, DataFrame, DataArray, dict or list
        The records of many sites. The result is lazy if they are.
    axis : int
        The axis of an array that runs over time or blocks.
    dim : str or list, optional
        The dimension of a DataArray that runs over blocks or time. A list such as ``["member", "time"]``
        pools the annual extremes of an ensemble.
    rank_dim : str, optional
        The dimension of a DataArray that holds the r largest of each block. In an array it is the last.
    times : array of dates, optional
        The time of each value, if the data have no dates of their own.
    return_periods : float or list
        The periods whose levels are shown. The checks are made for the longest.
    levels : float, list or labelled array, optional
        Levels whose return periods are wanted at every site. A dict, a Series or a DataArray over the sites
        gives each site a level of its own, such as that of one storm.
    confidence_level : float
        That of the interval, between 0 and 1.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    months : list of int, optional
        Use only these months. A season that crosses New Year, such as ``[11, 12, 1, 2, 3]``, is one
        block.
    year_start : int
        The month in which a year begins: 10 for water years. A year is labelled by its end.
    storm_length : duration, int or "auto"
        A peak is the most extreme value within half of this on either side. By default it is found from
        the record; see `extremogram`.
    obs_per_year : float, optional
        How many values make a year. Return levels need it, unless the data have dates.
    window : duration or int, optional
        Take the running mean or sum over this time, such as ``"7D"``. In a persistent series such as a
        flow, gaps that are much shorter than its events are bridged; a window with any other gap is
        missing.
    aggregate : {"mean", "sum"}
        What a window takes: "mean" for flows, "sum" for rain.
    history : History, dict or list, optional
        One for all sites, or one for each, by name or in order. A site may have None, or be left out.
    atom : float, optional
        A bound at which blocks may lie, such as 0 for a river that dries up. The law is fitted to the
        others; levels and intervals allow for the share at the atom, and never pass it.
    bound : float, optional
        A value that the variable cannot pass, on the side of its extremes: 0 for a low flow, or a cap
        such as a policy limit. The lower tail of a record that is never negative ends at 0 unless this
        is ``-numpy.inf``.
    loc : str, optional
        A formula such as ``"~ gmst"`` for this parameter of the annual maximum.
    scale : str, optional
        A formula such as ``"~ gmst"`` for this parameter of the annual maximum.
    shape : float or str, optional
        A number fixes the shape ξ, such as 0 for the Gumbel law. A formula such as ``"~ gmst"`` makes
        it linear in covariates.
    scaling : str, optional
        A formula such as ``"~ gmst"``. The location and the scale are both multiplied by exp(slopes ·
        covariates), as is usual for rain; loc and scale are their values at 0.
    covariates : DataFrame, Dataset or dict, optional
        For the formulas: one series for all sites, or a field in the form of the data.
    at : dict, optional
        One row of covariates, for the levels that are shown. By default, those at the end of the
        record.
    prior : Prior, dict or list, optional
        For the shape alone: one for all sites, or one for each in the same way.
    recurrence : bool
        Whether a period is the mean time between storms that pass its level, which may be a year or
        less. By default a year's most extreme value passes the level with chance 1 / period.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.
    progress : bool or callable
        True for a tqdm bar, or a function that is called with the work done and the total.
    rows : {"series", "events", "maxima", "largest"}, optional
        What a row is, if its dates do not show it: a value of a series, whose absent rows are missing;
        an event, with all the time between events watched; the extreme of a year; or the most extreme
        values of a year.
    years : float, optional
        How long the record was observed, with any calm years. By default, as its dates show.
    value : str or list, optional
        The column of a table, or the variable of a Dataset, to analyse. By default, the only one that
        is no time, flag or station.
    where : booleans or str, optional
        True at the times that can hold an extreme, such as those with a westerly wind, or the name of
        such a column. The other times count as observed. It is matched by its labels, and NaN is
        missing.
    by : str, optional
        The column that names the sites of a tidy table. By default, one that plainly does.
    frequencies : array, Series or str, optional
        For a catalogue, the rate a year of each event, or the name of such a column. It is matched by
        its labels, and takes the place of years. Events with a rate of 0 are left out.

    Returns
    -------
    BatchResult, DataFrame or Dataset
        For each site: status, route, years, storm_length (in days, or in steps without dates), the
        median shape, return_level with its ``_low`` and ``_high``, checks (the names of those that did
        not pass), checks_not_made and notes. With levels, also period with its ``_low`` and ``_high``;
        where there may be one, also the bound.

    References
    ----------
    Bader, Yan and Zhang (2018). Automated threshold selection for extreme value analysis via ordered
    goodness-of-fit tests with adjustment for false discovery rate. Annals of Applied Statistics 12,
    310-329.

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
