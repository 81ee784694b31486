"""One call from a record to a report."""

from collections.abc import Iterable
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _wire
from .._analysis.evidence import SiteAnalysis
from .._analysis.requests import Request
from .._base.arrays import finite
from .._base.errors import DataError
from .._base.notes import announce
from .._base.running import resampling
from .._base.types import Data, Duration, Labels, Rng, Tail
from .._fit.fit import Fit
from .._gate.labels import RowAlignment
from .._gate.record import read_site
from .._model.args import ModelArgs
from .._model.history import History
from .._model.prior import Prior
from .._selection.averaged import Averaged, averaging
from .._selection.result import Selection
from .._selection.select import selection_of
from .._selection.stopping import sequence
from .._series.extremogram import Extremogram, storm_length_of
from .._series.trace import Trace, trace
from .._series.windows import Aggregate, windowed
from .._testing.order import ORDER_TITLES
from .._testing.threshold import THRESHOLD_TITLES
from .._wire import Run
from .findings import report_checks, trend_advice
from .report import Report
from .routes import (
    PLAIN,
    REPLICATES,
    SUMMARY_PERIODS,
    RecordOptions,
    annual_request,
    checked_period,
    report_request,
)
from .trend import AveragedTrend, with_covariates
from .wording import describe_data, describe_method, describe_prior, name_components


def _formulas(
    loc: str | None, scale: str | None, shape: str | None, scaling: str | None, covariates: Data
) -> ModelArgs:
    for name, given in (("loc", loc), ("scale", scale), ("shape", shape)):
        if given is not None and not isinstance(given, str):
            raise DataError(f"{name} must be None or a formula such as '~ year'; got {given!r:.80}")
    # A law that only widened would lower its small values, which no series does as its extremes grow.
    moving = loc if scaling is not None else loc or scale
    return PLAIN._replace(loc=moving, scale=scale, shape=shape, scaling=scaling, covariates=covariates)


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
    loc: str | None = None,
    scale: str | None = None,
    shape: str | None = None,
    scaling: str | None = None,
    covariates: Data = None,
    at: Data = None,
    prior: Prior | None = None,
    return_periods: ArrayLike = SUMMARY_PERIODS,
    rng: Rng = 0,
    workers: int | None = None,
    site: int = 0,
) -> Report:
    """From a record to return levels that you can defend, with the checks on them.

    A series is cut into storms, and the posteriors at several thresholds are mixed, so that the
    interval allows for their choice. Where peaks do not serve, as on a river with one flood a year,
    the annual maxima are used. The r largest of each block are averaged over r. A formula for the scale
    alone moves the location too.

    Parameters
    ----------
    data : series, array, Blocks or Peaks
        A dated series or list of events; values with times or obs_per_year; Peaks; Blocks; a matrix of
        the r largest of each year; or annual maxima. NaN is missing.
    at : dict, optional
        One row of covariates, for the levels that are shown. By default, those at the end of the
        record.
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
    options = RecordOptions(tail, months, storm_length, obs_per_year, window, aggregate)
    args = PLAIN._replace(history=history, atom=atom)
    model = _formulas(loc, scale, shape, scaling, covariates)._replace(history=history, atom=atom)
    if at is not None and not model.varying:
        raise DataError("at needs a model with covariates, such as loc='~ year'")
    request = report_request(read_site(data, times, ranks=True), options, args)
    request = request._replace(reading=windowed(request.reading))
    if isinstance(request.sampling, _wire.PeakRule) and (history is not None or atom is not None):
        request = annual_request(request, args, year_start)
    periods = finite(return_periods, "return_periods").flatten()
    run = resampling(REPLICATES, rng, workers, site=site)
    how = averaging(prior, year_start)
    averaged = Averaged.of(request, how, run, checked_period(periods))
    shown = _record_trace(request, averaged)
    if model.varying:
        averaged, choice = with_covariates(averaged, request, model, at, how, run)
    else:
        choice = _plain_choice(request, averaged)
    announce(averaged.notes)
    found = averaged.found
    reading = request.reading
    is_dated = reading.timeline.is_dated
    storms = found["storms"] or _wire.Storms(reach=None, extremogram=None)
    has_storms = storms["reach"] is not None and (storms["extremogram"] is not None or storms["reach"] > 0)
    levels = averaged.return_level(periods, 0.95)
    repeated = {
        "tail": "lower" if reading.tail == "lower" else None,
        "times": None if times is None else ...,
        "months": months,
        "year_start": None if year_start == 1 else year_start,
        "storm_length": None if isinstance(storm_length, str) and storm_length == "auto" else storm_length,
        "obs_per_year": obs_per_year,
        "window": window,
        "aggregate": None if window is None else aggregate,
        "prior": None if prior is None else ...,
    }
    return Report(
        reading=describe_data(request, found),
        route=found["route"],
        method=describe_method(found, reading.tail, is_dated, model),
        prior=describe_prior(found, prior),
        tail=reading.tail,
        years=found["years"],
        period_unit=averaged.period_unit,
        storm_length=storm_length_of(cast(float, storms["reach"]), is_dated) if has_storms else None,
        levels=levels,
        checks=report_checks(request, averaged, trend_advice(request, model, repeated)),
        notes=dict(averaged.notes),
        history=history,
        conditions=averaged.conditions if isinstance(averaged, AveragedTrend) else None,
        name=reading.record.name,
        units=reading.record.units,
        selection=_selection(choice, averaged, run),
        extremogram=storms["extremogram"]
        and Extremogram._of(storms["extremogram"], storms["reach"], is_dated),
        _averaged=averaged,
        _trace=shown,
        _components=name_components(found, reading.tail, bool(model.varying)),
    )


def _plain_choice(request: Request, averaged: Averaged) -> SiteAnalysis | None:
    choice = averaged.found["choice"]
    if choice is None:
        return None
    if request.selector is None:
        reach = cast(_wire.Storms, averaged.found["storms"])["reach"] or 0.0
        sampling = cast(_wire.PeakRule, request.sampling)._replace(run_length=_wire.Ticks(reach))
        request = request._replace(
            sampling=sampling, selector=sequence(_wire.ThresholdTest("ad", False), "forward", 0.05)
        )
    terms = request.args.terms(None)
    return SiteAnalysis(request, terms, request.args.spec(terms, request.reading.sign), choice)


def _selection(choice: SiteAnalysis | None, averaged: Averaged, run: Run) -> Selection[Fit] | None:
    if choice is None or all(candidate["failure"] for candidate in choice.candidates):
        return None
    if isinstance(choice.request.sampling, _wire.GivenRows):
        return selection_of(choice, "r", ORDER_TITLES["ed"], "parametric", [], run, averaged)
    name = "quantile" if choice.request.has_curves else "threshold"
    return selection_of(choice, name, THRESHOLD_TITLES["ad"], "asymptotic", [], run, averaged)


def _record_trace(request: Request, averaged: Averaged) -> Trace:
    found = averaged.found
    reading = request.reading
    if not isinstance(request.sampling, _wire.GivenRows):
        return trace(reading.detached(), found["peaks"])
    values = reading.sign * np.fmax.reduce(reading.sign * reading.record.values, axis=1)
    rows = np.flatnonzero(~np.isnan(values))
    years = RowAlignment(reading.timeline.length, rows, reading.record.labels).years
    times = rows if years is None else years[rows]
    order = np.argsort(times, kind="stable")
    steps = np.diff(times[order])
    # Water years put two peaks in one calendar year and none in another, which is no gap.
    is_gap = steps > (1 if steps.all() else 2)
    return Trace(
        times[order].astype(np.float64),
        values[rows][order],
        np.flatnonzero(is_gap) + 1,
        np.arange(len(times)),
        years is not None,
        reading.record.quantity,
    )
