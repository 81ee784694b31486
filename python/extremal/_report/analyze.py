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
    rng : int or Generator
        The seed of the tests of r, and of a model with covariates. Nothing else is random.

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
