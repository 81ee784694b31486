"""Which route a record allows: peaks, the r largest, or annual maxima."""

import dataclasses
import math
from typing import cast

from .. import _wire
from .._analysis.requests import (
    Request,
    for_blocks,
    for_peaks,
    series_for_peaks,
)
from .._base.errors import DataError
from .._base.notes import Note
from .._base.options import positive, require_int
from .._base.types import Tail
from .._gate.catalogue import refuse_under_weights
from .._gate.dates import looks_like_years
from .._gate.durations import read_span
from .._gate.reading import as_series, require_own_tail, with_rate
from .._gate.record import Record, as_events
from .._gate.rows import blocks_a_year
from .._model.args import ModelArgs
from .._selection.order import order_request
from .._series.blocks import Blocks
from .._series.peaks import Peaks
from .._series.windows import with_window
from .options import AnalyzeOptions

# No record of annual maxima is this long, so bare values that are must be something else.
_MOST_BARE_MAXIMA = 1000
# A rate within this share of one in so many years may have been meant as that.
_WHOLE_YEARS = 0.01


def report_request(record: Record, options: AnalyzeOptions) -> Request:
    """The route that the data allow: a series or peaks for thresholds, and else their blocks."""
    tail = options.tail
    months = options.months
    storm_length = options.storm_length
    args = options.model()
    is_auto = isinstance(storm_length, str) and storm_length == "auto"
    given = None if options.obs_per_year is None else positive("obs_per_year", options.obs_per_year)
    if isinstance(record.source, Blocks) and (record.blocks_per_year or 1) > 1:
        # Months differ by season, so they serve as a series and not as like blocks.
        require_own_tail(record, tail)
        is_monthly = record.timeline.is_dated
        record = (
            dataclasses.replace(record, values=record.values[:, :1], source=None)
            if is_monthly
            else record.source._as_series()
        )
    record, doubts = _as_rare_events(record, given)
    rate = (
        given
        or record.stated_rate
        or blocks_a_year(record.timeline)
        or (None if record.timeline.is_dated else record.blocks_per_year or 1)
    )
    is_peaks = isinstance(record.source, Peaks)
    is_taken = record.source is not None or record.width > 1 or (rate or 2) <= 1
    is_taken = is_taken if record.rows is None else record.rows in ("maxima", "largest")
    is_given = {
        "months": months is not None,
        "storm_length": not is_auto,
        "window": options.window is not None or options.aggregate != "mean",
    }
    if record.frequencies is not None:
        refuse_under_weights({**is_given, "year_start": options.year_start != 1})
    for name in is_given:
        if is_taken and is_given[name]:
            undated = (
                ""
                if record.timeline.is_dated or record.source
                else ". If they are a series, pass times= or years="
            )
            raise DataError(f"{name} applies to a series; these extremes were taken already{undated}")
    if is_taken and not is_peaks:
        return _of_blocks(dataclasses.replace(record, notes=(*record.notes, *doubts)), tail, given, args)
    reading = (
        series_for_peaks(record, tail, given)
        if is_peaks
        else with_rate(as_series(record, tail, months), given)
    )
    # The summary says that the rows were taken as events.
    reading = dataclasses.replace(
        reading,
        notes=tuple(note for note in reading.notes if note.flag != "events"),
        first_month=require_int("year_start", options.year_start, 1, 12) - 1 or None,
    )
    if not reading.has_rate:
        raise DataError("the rows have no dates, so say how long they were observed, with years=")
    request = for_peaks(
        with_window(reading, options.window, options.aggregate, bridges_gaps=True),
        args,
        _wire.DefaultLevels(),
        None,
        is_tested=True,
    )
    if is_auto:
        return request
    length = read_span("storm_length", storm_length, reading.timeline.is_dated) or _wire.Steps(0.0)
    return request._replace(
        sampling=cast(_wire.PeakRule, request.sampling)._replace(run_length=type(length)(length.length / 2))
    )


def _as_rare_events(record: Record, per_year: float | None) -> tuple[Record, list[Note]]:
    """Fewer rows than years are events, unless they may each be the maximum of a whole number of years."""
    if (
        per_year is None
        or per_year >= 1
        or record.rows is not None
        or record.source is not None
        or record.width > 1
    ):
        return record, []
    if not math.isclose(1 / per_year, round(1 / per_year), rel_tol=_WHOLE_YEARS):
        return as_events(record), []
    message = (
        f"each row is taken as the maximum of {1 / per_year:.0f} years. If it is, pass rows='maxima'; "
        "if the rows are rare events, pass rows='events'"
    )
    return record, [Note("ambiguous_rows", message)]


def _of_blocks(record: Record, tail: Tail | None, per_year: float | None, args: ModelArgs) -> Request:
    if (
        per_year is None
        and record.blocks_per_year is None
        and looks_like_years(record.labels)
        and len(set(record.labels)) == len(record.labels)
    ):
        record = dataclasses.replace(record, blocks_per_year=1.0)
    if record.width > 1:
        return order_request(record, args, None, "ed", "parametric", "forward", 0.05, per_year, None, tail)
    request = for_blocks(record, args, 1, tail, per_year)
    if not request.has_rate and record.timeline.length > _MOST_BARE_MAXIMA and not request.reading.notes:
        message = (
            f"these {record.timeline.length:,} values have no dates, so each is taken as the maximum "
            "of a block. If they are a series, pass times= or years=; if they are annual "
            "maxima, pass rows='maxima'"
        )
        return request._replace(
            reading=dataclasses.replace(request.reading, notes=(Note("unread_times", message),))
        )
    return request
