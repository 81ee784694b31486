"""One call from a record to a report."""

from collections.abc import Hashable, Iterable

from numpy.typing import ArrayLike

from .. import _core
from .._analysis.recipes import designed_by_row
from .._base.arrays import finite
from .._base.calls import written_call
from .._base.notes import announce
from .._base.running import resampling
from .._base.types import Data, Duration, Labels, Rng, Rows, Tail
from .._fit.quantities import return_levels
from .._gate.record import read_site
from .._gate.statement import Statement
from .._model.history import History
from .._model.prior import GivenPrior
from .._selection.averaged import ANYWHERE, Averaged
from .._series.extremogram import Extremogram, storm_length_of
from .._series.windows import Aggregate, with_windowed_values
from .evidence import ranked_events, record_trace, report_selection
from .findings import report_checks
from .options import REPLICATES, SUMMARY_PERIODS, AnalyzeOptions
from .report import Report
from .routes import report_request
from .wording import describe_conditions, describe_data, describe_method, describe_prior, name_components


def analyze(
    data: Data,
    *,
    times: Labels = None,
    tail: Tail | None = None,
    months: Iterable[int] | None = None,
    year_start: int = 1,
    storm_length: Duration = "auto",
    obs_per_year: float | None = None,
    window: Duration = None,
    aggregate: Aggregate = "mean",
    history: History | None = None,
    atom: float | None = None,
    bound: float | None = None,
    loc: str | None = None,
    scale: str | None = None,
    shape: str | float | None = None,
    scaling: str | None = None,
    covariates: Data = None,
    at: Data = None,
    prior: GivenPrior = None,
    recurrence: bool = False,
    return_periods: ArrayLike = SUMMARY_PERIODS,
    rng: Rng = 0,
    workers: int | None = None,
    site: int = 0,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
    frequencies: Data = None,
) -> Report:
    """From a record to return levels that you can defend, with the checks on them.

    A series is cut into storms, and the posteriors at several thresholds are mixed, so that the
    interval allows for their choice. Where peaks do not serve, as on a river with one flood a year,
    the annual maxima are used. The r largest of each block are averaged over r. An incomplete year
    counts for what it could have seen. A formula for the scale alone moves the location too.

    Parameters
    ----------
    data : series, array, Blocks or Peaks
        A dated series or list of events; values with times or obs_per_year; Peaks; Blocks; a matrix of
        the r largest of each year; or annual maxima. NaN is missing.
    times : array of dates, optional
        The time of each value, if the data have no dates of their own.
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
    history : History, optional
        Floods from before the gauge. The blocks must be years, and any covariates must be labelled by
        year and cover those of the history too.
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
    covariates : DataFrame or dict, optional
        The columns of the formulas, matched to the data by dates or labels where both have them.
    at : dict, optional
        One row of covariates, for the levels that are shown. By default, those at the end of the
        record.
    prior : Prior, "rain" or "heat", optional
        For the shape alone, in place of the weak default.
    recurrence : bool
        Whether a period is the mean time between storms that pass its level, which may be a year or
        less. By default a year's most extreme value passes the level with chance 1 / period.
    return_periods : float or list
        The periods whose levels are shown. The checks are made for the longest.
    rng : int or Generator
        The seed of the tests of r, and of a model with covariates. Nothing else is random.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.
    site : int
        Draws the random numbers that ``extremal.batch`` gives the site with this number.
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
    frequencies : array, Series or str, optional
        For a catalogue, the rate a year of each event, or the name of such a column. It is matched by
        its labels, and takes the place of years. Events with a rate of 0 are left out.

    Returns
    -------
    Report
        Levels with intervals that allow for the choices made, and the checks on them.

    References
    ----------
    Bader, Yan and Zhang (2018). Automated threshold selection for extreme value analysis via ordered
    goodness-of-fit tests with adjustment for false discovery rate. Annals of Applied Statistics 12,
    310-329.

    Examples
    --------
    >>> import extremal as ex
    >>> report = ex.analyze(ex.simulate.daily_record("seasonal rain", rng=0))
    >>> level = report.return_level(100)
    >>> report.route, level.low < 85.4 < level.high
    ('peaks', True)
    """
    options = AnalyzeOptions(
        tail=tail,
        months=months,
        year_start=year_start,
        storm_length=storm_length,
        obs_per_year=obs_per_year,
        window=window,
        aggregate=aggregate,
        history=history,
        atom=atom,
        bound=bound,
        loc=loc,
        scale=scale,
        shape=shape,
        scaling=scaling,
        covariates=covariates,
        at=at,
        prior=prior,
        recurrence=recurrence,
        return_periods=finite(return_periods, "return_periods").flatten(),
    )
    request = report_request(
        read_site(
            data, times, ranks=True, stated=Statement(rows, years, value, where, frequencies=frequencies)
        ),
        options,
    )
    terms, recipe = designed_by_row(request)
    _core.check_recipe(recipe)
    run = resampling(REPLICATES, rng, workers, site=site)
    averaged = Averaged.of(request, terms, recipe, options.for_core(terms, request.reading.sign), run)
    levels, on_levels = averaged.noted_answer(return_levels(averaged, options.return_periods, ANYWHERE), 0.95)
    notes = [*averaged.notes, *on_levels]
    announce(notes)
    outcome = averaged.outcome
    designed_rows = request.reading.observed_positions() if averaged.has_covariates else None
    if outcome["windowed"] is not None:
        request = request._replace(reading=with_windowed_values(request.reading, outcome["windowed"]))
    reading = request.reading
    is_dated = reading.timeline.is_dated
    storms = outcome["storms"]
    extremogram = storms["extremogram"] if storms else None
    reach = storms["reach"] if storms else None
    return Report(
        reading=describe_data(request, outcome),
        route=outcome["route"],
        method=describe_method(outcome, request),
        prior=describe_prior(outcome, options),
        tail=reading.tail,
        years=outcome["years"],
        period_unit=averaged.period_unit,
        storm_length=storm_length_of(reach, is_dated)
        if reach is not None and (extremogram or reach)
        else None,
        levels=levels,
        checks=report_checks(request, averaged, options, has_times=times is not None),
        notes=dict(notes),
        history=history,
        conditions=describe_conditions(averaged, at, designed_rows),
        bound=None if outcome["bound"] is None else reading.sign * outcome["bound"]["level"] + 0.0,
        recurrence=bool(recurrence),
        name=reading.record.name,
        units=reading.record.units,
        selection=report_selection(request, averaged, designed_rows, run),
        extremogram=Extremogram._of(extremogram, reach, is_dated) if extremogram else None,
        _averaged=averaged,
        _trace=record_trace(request, outcome),
        _ranked_events=ranked_events(request, outcome),
        _components=name_components(outcome, reading.tail, averaged.has_covariates),
        _call=written_call(analyze, locals()),
    )
