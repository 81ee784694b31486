"""What is to be done with a record. One site and many are asked alike."""

import dataclasses
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _wire
from .._base.arrays import as_array, as_measured, finite, is_sequence
from .._base.errors import DataError
from .._base.options import listed, number, require_int
from .._base.types import Data, Duration, Integers, Tail
from .._gate.catalogue import refuse_under_weights
from .._gate.containers import labels_of
from .._gate.durations import read_span
from .._gate.labels import RowAlignment
from .._gate.reading import Reading, as_blocks, as_series, require_own_tail, with_rate
from .._gate.record import Record
from .._model.args import ModelArgs
from .._model.terms import Term
from .._series.blocks import Blocks
from .._series.peaks import Peaks


class Request(NamedTuple):
    reading: Reading
    sampling: _wire.Sampling
    args: ModelArgs
    selector: _wire.Selector | None = None

    def recipe(self, terms: tuple[Term, ...]) -> _wire.Recipe:
        return _wire.Recipe(
            self.sampling,
            self.args.finds_rounding,
            self.selector,
            self.args.spec(terms, self.reading.sign),
            self.args.oriented_atom(self.reading.sign),
        )

    @property
    def has_curves(self) -> bool:
        """Whether the candidates are thresholds that vary."""
        return isinstance(self.sampling, _wire.PeakRule) and isinstance(
            self.sampling.thresholds, _wire.Curves
        )

    @property
    def threshold_varies(self) -> bool:
        """Whether each value has a threshold of its own."""
        return isinstance(self.sampling, _wire.PeakRule) and isinstance(
            self.sampling.thresholds, (_wire.VaryingLevel, _wire.Curves)
        )

    @property
    def scans_with_covariates(self) -> bool:
        """Whether there are several thresholds, each with peaks of its own for the covariates to cover."""
        return (
            isinstance(self.sampling, _wire.PeakRule)
            and self.selector is not None
            and bool(self.args.varying)
        )

    @property
    def period_unit(self) -> str:
        if self.has_rate:
            return "years"
        if self.reading.record.labels is None or not isinstance(self.sampling, _wire.GivenRows):
            return "blocks"
        years = self.reading.row_years()
        return "years" if years is not None and len(np.unique(years)) == len(years) else "blocks"

    @property
    def has_rate(self) -> bool:
        """Whether periods are years."""
        if isinstance(self.sampling, _wire.GivenRows):
            return self.reading.rows_per_year is not None or self.sampling.per_year is not None
        return self.reading.has_rate


def for_blocks(
    record: Record,
    args: ModelArgs,
    r: int | None,
    tail: Tail | None,
    blocks_per_year: float | None,
    storm_length: Duration = None,
    *,
    of_series: int = 1,
    name: str = "r",
) -> Request:
    if isinstance(record.source, Peaks):
        raise DataError("Peaks are exceedances, not block maxima; use fit_gpd or select_threshold")
    reading, sampling = as_blocks(
        record, r, tail, blocks_per_year, storm_length, of_series=of_series, name=name
    )
    request = Request(reading, sampling, args)
    if args.history is not None:
        return beside_history(request)
    is_annual = (
        isinstance(sampling, _wire.GivenRows) and (reading.rows_per_year or sampling.per_year or 1) == 1
    )
    return with_block_labels(request) if is_annual and record.labels is not None else request


def beside_history(request: Request) -> Request:
    """A history is in years, so the blocks must be years too. The core sees that they are other ones."""
    sampling = request.sampling
    if not isinstance(sampling, _wire.GivenRows):
        return request
    rate = request.reading.rows_per_year or sampling.per_year or 1.0
    if rate != 1:
        raise DataError(f"a history needs annual extremes, but these blocks come {rate:.3g} to a year")
    return with_block_labels(request._replace(sampling=sampling._replace(per_year=1.0)))


def with_block_labels(request: Request) -> Request:
    """Tells the core when each row was, if the rows are blocks and their labels show their years."""
    reading = request.reading
    rows = series_rows(reading, np.arange(reading.timeline.length))
    if not isinstance(request.sampling, _wire.GivenRows) or rows.years is None:
        return request
    years = rows.timeline.decimal_years if rows.timeline.is_dated else rows.years.astype(np.float64)
    source = reading.record.source
    coverage = source.coverage if isinstance(source, Blocks) else np.ones(len(years))
    labels = _wire.BlockLabels(years, coverage)
    return request._replace(reading=dataclasses.replace(reading, block_labels=labels))


def for_lengths(
    record: Record,
    args: ModelArgs,
    lengths: Iterable[int] | None,
    m: int | None,
    months: Iterable[int] | None,
    obs_per_year: float | None,
    tail: Tail | None,
) -> Request:
    if isinstance(record.source, Blocks):
        require_own_tail(record, tail)
        record = record.source._as_series()
    given = (
        []
        if lengths is None
        else sorted({require_int("each of lengths", length) for length in listed("lengths", lengths)})
    )
    reading = with_rate(as_series(record, tail, months), obs_per_year)
    return Request(reading, _wire.Lengths(given, None if m is None else require_int("m", m, 2)), args)


def series_for_peaks(record: Record, tail: Tail | None, obs_per_year: float | None = None) -> Reading:
    if isinstance(record.source, Blocks):
        raise DataError(
            "Blocks are block maxima, not a record to put a threshold on; use fit_gev or select_r"
        )
    if not isinstance(record.source, Peaks):
        return with_rate(as_series(record, tail), obs_per_year)
    require_own_tail(record, tail)
    # Whatever their times call for was said when the peaks were taken.
    reading = dataclasses.replace(record.source._series, record=record)
    return reading if obs_per_year is None else with_rate(reading, obs_per_year)


def for_peaks(
    reading: Reading,
    args: ModelArgs,
    thresholds: _wire.Thresholds,
    run_length: Duration,
    *,
    is_tested: bool = False,
) -> Request:
    source = reading.record.source
    if reading.record.frequencies is not None:
        refuse_under_weights(
            {
                "run_length=": run_length is not None,
                "a threshold that varies": isinstance(thresholds, _wire.VaryingLevel),
                "a parameter with covariates": bool(args.varying),
                f"method={args.estimator!r}": args.estimator != "mle",
                "prior=": args.prior is not None,
                "history=": args.history is not None,
                "atom=": args.atom is not None,
            }
        )
    span = read_span("run_length", run_length, reading.timeline.is_dated)
    if isinstance(source, Peaks):
        if span is not None:
            raise DataError("these peaks are already extracted; pass run_length to peaks_over_threshold")
        span = source._run_length
        levels = (
            thresholds.levels
            if isinstance(thresholds, (_wire.Levels, _wire.VaryingLevel))
            else source.threshold
        )
        if (lowest := np.nanmin(reading.sign * levels)) < reading.sign * source.threshold:
            raise DataError(
                f"these peaks were taken at the threshold {source.threshold:g}, "
                f"so {reading.sign * lowest:g} would miss some; start again from the series"
            )
    return Request(reading, _wire.PeakRule(thresholds, span, reading.taken, is_tested), args)


def candidate_thresholds(thresholds: ArrayLike | None, sign: float) -> _wire.Levels | _wire.DefaultLevels:
    if thresholds is None:
        return _wire.DefaultLevels()
    values = finite(as_measured(as_array(thresholds, "thresholds"), 1), "thresholds")
    if values.ndim > 1 or not values.size:
        raise DataError(f"thresholds must be a list of at least one number; got shape {values.shape}")
    return _wire.Levels(sign * np.unique(sign * values))


def one_threshold(threshold: Data, reading: Reading) -> _wire.Levels | _wire.VaryingLevel:
    """A number, or one for each value."""
    source = reading.record.source
    if threshold is None:
        if not isinstance(source, Peaks):
            raise DataError(
                "a threshold is needed; select_threshold chooses one. For excesses, pass threshold=0"
            )
        threshold = source.threshold
    if not is_sequence(threshold):
        return _wire.Levels(np.array([number("threshold", threshold)]))
    values = reading.record.values[:, 0]
    positions = (
        np.flatnonzero(~np.isnan(values)) if reading.taken is None else np.array(reading.taken.positions)
    )
    given = as_array(threshold, "threshold") if labels_of(threshold) is None else threshold
    taken = as_array(series_rows(reading, positions).take(given, "threshold"), "threshold")
    if taken.shape[1:] not in ((), (1,)):
        raise DataError(f"threshold must be one number, or one for each value; got shape {np.shape(given)}")
    levels = np.full(len(values), np.nan)
    levels[positions] = as_measured(taken, taken.size).ravel()
    if not np.isfinite(levels[positions]).all():
        first = positions[np.argmin(np.isfinite(levels[positions]))]
        raise DataError(
            f"threshold must be finite wherever there is a value; got {levels[first]:g} at "
            f"{reading.describe_row(first)}"
        )
    return _wire.VaryingLevel(levels)


def series_rows(reading: Reading, positions: Integers) -> RowAlignment:
    """The user's rows at these positions. Those of Peaks are the peaks, or else their series' rows."""
    record = reading.record
    first_month = record.source._first_month if isinstance(record.source, Blocks) else reading.first_month
    season = reading.season
    crosses = season is not None and season[0] and season[-1] and not all(season)
    if season is not None and crosses and not first_month:
        first_month = 12 - season[::-1].index(False)
    rows = RowAlignment(
        reading.user_length,
        reading.user_rows(positions),
        record.labels,
        first_month,
        None,
        crosses,
        record.row_numbers,
    )
    if reading.taken is None:
        return rows
    peaks = np.array(reading.taken.positions)
    labels = reading.timeline.times_at(peaks) if reading.timeline.is_dated else None
    return RowAlignment(len(peaks), np.searchsorted(peaks, positions), labels, first_month, rows, crosses)
