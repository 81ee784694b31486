"""From two records to a joint model."""

import datetime
from collections.abc import Iterable

import numpy as np

from .. import _core, _wire
from .._base.errors import DataError, kept_warnings
from .._base.notes import Note, announce
from .._base.options import fraction, number, require_int
from .._base.running import resampling
from .._base.types import Data, Duration, Labels, Rng, Rows, Tail
from .._gate.durations import read_span
from .events import JointEvents
from .pair import Pair, for_each, read_pair
from .result import Joint
from .sample import Sample
from .wording import describe_storms

_Each = float | tuple[float | None, float | None] | None
# Fewer years than this have too few different resamples for any interval,
_LEAST_YEARS = 3
# and fewer than this give short ones.
_FEW_YEARS = 8
# One steady record in 1,000 has a trend of this many standard deviations.
_CLEAR_TREND = 3.3
# A year with less of the usual time observed has a low maximum, and is left out of that test.
_FULL_YEAR = 0.8
# Undated rows that come this often may be a series, as in analyze.
_LEAST_IN_SERIES = 50
# They look like one if the share of high values that follow another is this far above chance.
_CLUSTERED = 0.5


def fit_joint(
    x: Data,
    y: Data,
    *,
    lag: Duration = None,
    storm_length: Duration = "auto",
    obs_per_year: float | None = None,
    tail: Tail | tuple[Tail, Tail] | None = None,
    threshold: _Each = None,
    quantile: _Each = None,
    dependence_quantile: _Each = None,
    run_length: Duration = None,
    times: Labels = None,
    months: Iterable[int] | None = None,
    rows: Rows | None = None,
    years: float | None = None,
    n_resamples: int = 400,
    rng: Rng = 0,
    workers: int | None = None,
) -> Joint:
    """How often two variables are extreme together, such as rain and surge.

    Two dated series are aligned, and only the time in which both were observed counts. Each one's storm
    peaks are paired with the other's most extreme value within the lag. Rows without dates are paired
    events. The margins, the conditional model and the logistic model are then fitted.

    Parameters
    ----------
    x : series or array
        The first variable: a dated series, or its value in each event. NaN is missing.
    y : series or array
        The second. If the steps differ, the finer gives its most extreme value in each step of the coarser.
    lag : duration, optional
        How far apart the two may be and still count as together, such as "1D"; 0 is the same step. By
        default half the shorter storm length, or a longer delay if the records clearly show one.
    storm_length : duration or pair of them
        A variable's peaks are at least half of this apart. By default each record shows its own.
    obs_per_year : float, optional
        How many values make a year. Return levels need it, unless the data have dates.
    tail : {"upper", "lower"} or pair of them, optional
        Which end of each variable is extreme, such as ``("upper", "lower")`` for heat and drought.
    threshold : float or pair of them, optional
        The level beyond which each margin is a GPD. By default five storms a year pass it, or 100 in all
        if that is more, but at most a fifth of them.
    quantile : float or pair of them, optional
        The same, as the share of the variable's storm peaks that are less extreme.
    dependence_quantile : float or pair of them, optional
        Where the conditional model begins, in the same terms. By default at the margin's threshold.
    run_length : duration, optional
        With threshold, a storm beyond it is a run of exceedances that ends after this long without one.
    times : array of dates, optional
        The time of each value, if the data have no dates of their own.
    months : list of int, optional
        Use only these months. A season that crosses New Year, such as ``[11, 12, 1, 2, 3]``, is one
        block.
    rows : {"series", "events", "maxima", "largest"}, optional
        What a row is, if its dates do not show it: a value of a series, whose absent rows are missing;
        an event, with all the time between events watched; the extreme of a year; or the most extreme
        values of a year.
    years : float, optional
        How long the record was observed, with any calm years. By default, as its dates show.
    n_resamples : int
        How many resamples of the years each interval rests on. With 0, the limits are NaN.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.

    Returns
    -------
    Joint
        The dependence and both models, with the methods for periods, responses and plots.

    Examples
    --------
    >>> import numpy as np
    >>> import extremal as ex
    >>> x, y = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], 2500).T
    >>> period = ex.fit_joint(x, y, obs_per_year=50).return_period(2.5, 2.5)
    >>> period.low < 13 < period.high
    True
    """
    count = require_int("n_resamples", n_resamples, 0)
    run = resampling(max(count, 1), rng, workers)._replace(size=count)
    lengths = [
        None if isinstance(own, str) and own == "auto" else own
        for own in for_each("storm_length", storm_length)
    ]
    implies_series = any(option is not None for option in (*lengths, lag, run_length))
    with kept_warnings() as reading_notes:
        pair = read_pair(
            x, y, times=times, tail=tail, months=months, obs_per_year=obs_per_year, rows=rows, years=years
        )
    sampling = _sampling(pair, lengths, lag, run_length, threshold, quantile, dependence_quantile)
    if pair.are_events and implies_series:
        pair = _with_storm_options(pair, sampling, rows)
    first, second = pair.readings
    storms = _core.joint_storms(first.sites(), second.sites(), sampling._replace(are_events=pair.are_events))
    events = storms["events"]
    if count and len(events["block_years"]) < _LEAST_YEARS:
        raise DataError(
            f"too few joint storms for an interval: the records share {len(events['block_years'])} year(s), "
            f"and resampling needs {_LEAST_YEARS}. Pass n_resamples=0 for estimates alone"
        )
    parameters = _core.fit_joint(events)
    notes = _notes(pair, storms, parameters, is_stated=rows is not None, has_intervals=count > 0)
    announce(notes)
    signs = np.array([reading.sign for reading in pair.readings])
    sample = Sample(events, signs, run)
    is_dated = pair.timeline.is_dated

    def duration(ticks: float) -> datetime.timedelta | float:
        return datetime.timedelta(microseconds=ticks) if is_dated else ticks

    observed = JointEvents(
        x=signs[0] * events["values"][0] + 0.0,
        y=signs[1] * events["values"][1] + 0.0,
        time=pair.timeline.times_at(storms["rows"]),
        years=sample.years,
        names=pair.names,
        is_peak=np.column_stack(events["is_peak"]),
    )
    chi, chibar = sample.chi(np.array(sample.threshold_quantile), 0.95)
    return Joint(
        reading=f"{pair.description} ({sample.years:.1f} observed years)",
        method=describe_storms(pair, storms),
        names=pair.names,
        units=pair.units,
        tail=(pair.readings[0].tail, pair.readings[1].tail),
        years=sample.years,
        lag=None if pair.are_events else duration(storms["lag"]),
        storm_length=None
        if pair.are_events
        else (duration(2 * storms["reaches"][0]), duration(2 * storms["reaches"][1])),
        chi=chi,
        chibar=chibar,
        eta=parameters["eta"],
        lasting_weight=parameters["lasting_weight"],
        notes={**reading_notes, **dict(notes)},
        storms=observed,
        _sample=sample,
        _parameters=parameters,
        _windows=storms["windows"],
    )


def _with_storm_options(pair: Pair, sampling: _wire.JointSampling, rows: Rows | None) -> Pair:
    """Undated rows are a series if they have a lag or a storm length. Events can have neither."""
    spans = (*sampling.reaches, sampling.lag, sampling.run_length)
    if not any(span is not None and span.length for span in spans):
        return pair
    if pair.timeline.is_dated or rows is not None:
        raise DataError("lag=, storm_length= and run_length= apply to series; these rows are events already")
    return pair._replace(
        are_events=False, description=pair.description.replace("paired events", "paired values")
    )


def _sampling(
    pair: Pair,
    lengths: list[Duration],
    lag: Duration,
    run_length: Duration,
    threshold: _Each,
    quantile: _Each,
    dependence_quantile: _Each,
) -> _wire.JointSampling:
    def fractions(name: str, option: _Each) -> list[float | None]:
        return [None if own is None else fraction(name, own) for own in for_each(name, option)]

    is_dated = pair.timeline.is_dated
    spans = [read_span("storm_length", length, is_dated) for length in lengths]
    levels = [
        None if own is None else reading.sign * number("threshold", own)
        for own, reading in zip(for_each("threshold", threshold), pair.readings, strict=True)
    ]
    quantiles = fractions("quantile", quantile)
    if any(None not in both for both in zip(levels, quantiles, strict=True)):
        raise DataError("threshold= and quantile= both say where a margin's tail begins; leave one out")
    if run_length is not None and None in levels:
        raise DataError("run_length= needs a threshold= for each variable; without one, use storm_length=")
    return _wire.JointSampling(
        pair.are_events,
        [None if span is None else type(span)(span.length / 2) for span in spans],
        read_span("run_length", run_length, is_dated),
        read_span("lag", lag, is_dated),
        levels,
        quantiles,
        fractions("dependence_quantile", dependence_quantile),
    )


def _trend_score(events: _wire.JointEvents, side: int) -> float:
    """Mann and Kendall's statistic of the full years' extremes, in its standard deviations."""
    maxima = np.full(len(events["block_years"]), -np.inf)
    np.maximum.at(maxima, events["blocks"], events["values"][side])
    maxima = maxima[
        np.isfinite(maxima) & (events["block_years"] >= _FULL_YEAR * np.median(events["block_years"]))
    ]
    count = len(maxima)
    rises = sum(np.sign(maxima[k + 1 :] - maxima[k]).sum() for k in range(count))
    return float(rises / np.sqrt(max(count * (count - 1) * (2 * count + 5) / 18, 1)))


def _notes(
    pair: Pair,
    storms: _wire.JointStorms,
    parameters: _wire.JointParameters,
    *,
    is_stated: bool,
    has_intervals: bool,
) -> list[Note]:
    events = storms["events"]
    may_be_series = (
        pair.are_events and not is_stated and (pair.readings[0].rows_per_year or 0) >= _LEAST_IN_SERIES
    )
    notes = []
    for side, name in enumerate(pair.names):
        if storms["is_reach_assumed"][side]:
            message = (
                f"the storms of {name} cannot be told from its seasons, so they are taken to last a month. "
                "Pass storm_length= from what you know of the site"
            )
            notes.append(Note("long_storms", message))
        if pair.timeline.is_dated and abs(_trend_score(events, side)) > _CLEAR_TREND:
            message = (
                f"the annual extremes of {name} change over the years, but the model has no trend. Take it "
                "out first, and put back the level of the year that you design for"
            )
            notes.append(Note("trend", message))
        is_high = events["values"][side] > events["thresholds"][side]
        share = np.mean(is_high[:-1][is_high[1:]])
        if (
            may_be_series
            and _CLUSTERED + is_high.mean() < share
            and np.ptp(events["blocks"]) + 1 < len(is_high)
        ):
            message = (
                f"{share:.0%} of the extremes of {name} come right after another, but each row is taken as "
                "an event of its own. If the rows are a series, pass rows='series'; if not, rows='events'"
            )
            notes.append(Note("clustered", message))
    if has_intervals and len(events["block_years"]) < _FEW_YEARS:
        message = f"only {len(events['block_years'])} years can be resampled, so the intervals are rough"
        notes.append(Note("few_years", message))
    if parameters["logistic"] is None:
        notes.append(Note("no_logistic_fit", "the logistic model has no verified maximum, and is left out"))
    return notes
