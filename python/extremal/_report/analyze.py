"""One call from a record to a report."""

import dataclasses
from collections.abc import Iterable
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _wire
from .._analysis.requests import Request, for_blocks, for_peaks, series_for_peaks
from .._analysis.site import SiteAnalysis
from .._base.arrays import finite
from .._base.errors import DataError
from .._base.notes import Note, announce
from .._base.options import positive
from .._base.running import resampling
from .._base.types import Data, Duration, Floats, Labels, Rng, Tail
from .._fit.fit import Fit
from .._gate.dates import looks_like_years, only_counts_rows
from .._gate.durations import read_span
from .._gate.labels import RowAlignment
from .._gate.reading import as_series, require_own_tail, with_rate
from .._gate.record import Record, read_site
from .._gate.rows import blocks_a_year
from .._model.args import ModelArgs
from .._model.prior import Prior
from .._selection.averaged import Averaged, averaging, level_questions
from .._selection.order import order_request
from .._selection.result import Selection
from .._selection.select import selection_of
from .._selection.stopping import sequence
from .._series.blocks import Blocks
from .._series.extremogram import Extremogram, storm_length_of
from .._series.peaks import Peaks
from .._series.trace import Trace, trace
from .._testing.order import ORDER_TITLES
from .._testing.threshold import THRESHOLD_TITLES
from .._wire import Run
from .checks import Checks, checks_of
from .report import Report
from .wording import describe_data, describe_method, describe_prior, name_components, name_maxima

SUMMARY_PERIODS = (2, 10, 50, 100)
# No record of annual maxima is this long, so bare values that are must be something else.
_MOST_BARE_MAXIMA = 1000
REPLICATES = 999
"""For each test of r."""


def report_request(
    record: Record,
    tail: Tail | None,
    months: Iterable[int] | None,
    storm_length: Duration,
    obs_per_year: float | None,
) -> Request:
    """The route that the data allow: a series or peaks for thresholds, and else their blocks."""
    is_auto = isinstance(storm_length, str) and storm_length == "auto"
    given = None if obs_per_year is None else positive("obs_per_year", obs_per_year)
    if isinstance(record.source, Blocks) and (record.blocks_per_year or 1) > 1:
        # Months differ by season, so they serve as a series and not as like blocks.
        require_own_tail(record, tail)
        is_monthly = record.timeline.is_dated
        record = (
            dataclasses.replace(record, values=record.values[:, :1], source=None)
            if is_monthly
            else record.source._as_series()
        )
    rate = (
        given
        or blocks_a_year(record.timeline)
        or (None if record.timeline.is_dated else record.blocks_per_year or 1)
    )
    is_peaks = isinstance(record.source, Peaks)
    if (record.source is not None or record.width > 1 or (rate or 2) <= 1) and (
        months is not None or not is_auto
    ):
        raise DataError(
            f"{'storm_length' if months is None else 'months'} applies to a series; these extremes "
            "were taken already"
        )
    if not is_peaks and (record.source is not None or record.width > 1 or (rate or 2) <= 1):
        return _of_blocks(record, tail, given)

    reading = (
        series_for_peaks(record, tail, given)
        if is_peaks
        else with_rate(as_series(record, tail, months), given)
    )
    # The summary says that the rows were taken as events.
    reading = dataclasses.replace(
        reading, notes=tuple(note for note in reading.notes if note.flag != "events")
    )
    request = for_peaks(
        reading, ModelArgs("gpd", rounding="auto"), _wire.DefaultLevels(), None, is_tested=True
    )
    if is_auto:
        return request
    length = read_span("storm_length", storm_length, reading.timeline.is_dated) or _wire.Steps(0.0)
    return request._replace(
        sampling=cast(_wire.PeakRule, request.sampling)._replace(run_length=type(length)(length.length / 2))
    )


def _of_blocks(record: Record, tail: Tail | None, per_year: float | None) -> Request:
    args = ModelArgs("gev", rounding="auto")
    if (
        per_year is None
        and record.blocks_per_year is None
        and looks_like_years(record.labels)
        and len(set(record.labels)) == len(record.labels)
    ):
        record = dataclasses.replace(record, blocks_per_year=1.0)
    if record.width > 1:
        return order_request(record, args, None, "ed", "parametric", "forward", 0.05, per_year, None, tail)
    request = for_blocks(record, args, None, tail, per_year)
    if not request.has_rate and record.timeline.length > _MOST_BARE_MAXIMA and not request.reading.notes:
        message = (
            f"these {record.timeline.length:,} values have no dates, so each is taken as the maximum "
            "of a block. If they are a series, pass times= or obs_per_year=; if they are annual "
            "maxima, pass obs_per_year=1"
        )
        return request._replace(
            reading=dataclasses.replace(request.reading, notes=(Note("unread_times", message),))
        )
    return request


def checked_period(periods: Floats) -> float:
    """The checks are made for the longest period asked for."""
    level_questions("gev", periods, "return_periods")
    return float(periods.max(initial=0) or SUMMARY_PERIODS[-1])


def analyze(
    data: Data,
    *,
    times: Labels = None,
    tail: Tail | None = None,
    months: Iterable[int] | None = None,
    year_start: int = 1,
    storm_length: Duration = "auto",
    obs_per_year: float | None = None,
    prior: Prior | None = None,
    return_periods: ArrayLike = SUMMARY_PERIODS,
    rng: Rng = 0,
    workers: int | None = None,
    site: int = 0,
) -> Report:
    """From a record to return levels that you can defend, with the checks on them.

    A series is cut into storms, and the posteriors at several thresholds are mixed, so that the
    interval allows for their choice. Where peaks do not serve, as on a river with one flood a year,
    the annual maxima are used. The r largest of each block are averaged over r.

    Parameters
    ----------
    data, times
        A dated series or list of events; values with times or obs_per_year; Peaks; Blocks; a matrix of
        the r largest of each year; or annual maxima. NaN is missing.
    tail
        "lower" is for minima.
    months, year_start
        The months to use, and the one in which a year begins: 10 for water years.
    storm_length
        A duration such as "4D", or a number of steps: a peak is the most extreme value within half of
        this on either side. By default it is found from the record; see extremogram.
    obs_per_year
        How many values make a year, if they have no dates.
    prior
        For the shape, in place of the weak default, which the summary states.
    return_periods
        Those that the summary shows. The checks are made for the longest.
    rng, workers, site
        For the tests of r. The other routes draw no random numbers of their own.

    Returns
    -------
    Report

    Examples
    --------
    >>> import extremal as ex
    >>> report = ex.analyze(ex.simulate.daily_record("seasonal rain", rng=0))
    >>> level = report.return_level(100)
    >>> report.route, level.low < 85.4 < level.high
    ('peaks', True)
    """
    request = report_request(read_site(data, times, ranks=True), tail, months, storm_length, obs_per_year)
    periods = finite(return_periods, "return_periods").flatten()
    run = resampling(REPLICATES, rng, workers, site=site)
    averaged = Averaged.of(request, averaging(prior, year_start), run, checked_period(periods))
    announce(averaged.notes)
    found = averaged.found
    reading = request.reading
    is_dated = reading.timeline.is_dated
    storms = found["storms"] or _wire.Storms(reach=None, extremogram=None)
    has_storms = storms["reach"] is not None and (storms["extremogram"] is not None or storms["reach"] > 0)
    levels = averaged.return_level(periods, 0.95)
    return Report(
        reading=describe_data(request, found),
        route=found["route"],
        method=describe_method(found, reading.tail, is_dated),
        prior=describe_prior(found, prior),
        tail=reading.tail,
        years=found["years"],
        period_unit=averaged.period_unit,
        storm_length=storm_length_of(cast(float, storms["reach"]), is_dated) if has_storms else None,
        levels=levels,
        checks=_checks(request, averaged),
        notes=dict(averaged.notes),
        name=reading.record.name,
        units=reading.record.units,
        selection=_selection(request, averaged, run),
        extremogram=storms["extremogram"]
        and Extremogram._of(storms["extremogram"], storms["reach"], is_dated),
        _averaged=averaged,
        _trace=_record_trace(request, found),
        _components=name_components(found, reading.tail),
    )


def _checks(request: Request, averaged: Averaged) -> Checks:
    reading = request.reading
    is_rows = isinstance(request.sampling, _wire.GivenRows)
    labels = reading.record.labels

    def name_label(label: int) -> str:
        if is_rows:
            return f"row {label}" if only_counts_rows(labels) else str(labels[label]).partition(" ")[0]
        return str(label) if reading.timeline.is_dated else f"year {label + 1}"

    lower = ", tail='lower'" * (reading.tail == "lower")
    has_years = reading.timeline.is_dated or looks_like_years(labels)
    call = (
        f"fit_gev(data, loc='~ year'{lower})"
        if has_years
        else f"fit_gev(maxima, loc=numpy.arange(len(maxima)){lower})"
    )
    return checks_of(
        averaged.found["checks"],
        name_maxima(averaged.found, reading.tail),
        averaged.period_unit,
        name_label,
        call,
    )


def _selection(request: Request, averaged: Averaged, run: Run) -> Selection[Fit] | None:
    choice = averaged.found["choice"]
    if choice is None or all(candidate["failure"] for candidate in choice["candidates"]):
        return None
    terms = request.args.terms(None)
    spec = request.args.spec(terms, request.reading.sign)
    if request.selector is not None:
        return selection_of(
            SiteAnalysis(request, terms, spec, choice),
            "r",
            ORDER_TITLES["ed"],
            "parametric",
            [],
            run,
            averaged,
        )
    reach = cast(_wire.Storms, averaged.found["storms"])["reach"] or 0.0
    sampling = cast(_wire.PeakRule, request.sampling)._replace(run_length=_wire.Ticks(reach))
    request = request._replace(
        sampling=sampling, selector=sequence(_wire.ThresholdTest("ad", False), "forward", 0.05)
    )
    return selection_of(
        SiteAnalysis(request, terms, spec, choice),
        "threshold",
        THRESHOLD_TITLES["ad"],
        "asymptotic",
        [],
        run,
        averaged,
    )


def _record_trace(request: Request, found: _wire.Report) -> Trace:
    reading = request.reading
    if not isinstance(request.sampling, _wire.GivenRows):
        return trace(reading.detached(), found["peaks"])
    maxima = cast(_wire.Maxima, found["maxima"])
    years = RowAlignment(reading.timeline.length, maxima["labels"], reading.record.labels).years
    times = maxima["labels"] if years is None else years[maxima["labels"]]
    order = np.argsort(times, kind="stable")
    return Trace(
        times[order].astype(np.float64),
        reading.sign * maxima["values"][order],
        np.empty(0, np.int64),
        np.arange(len(times)),
        years is not None,
    )
