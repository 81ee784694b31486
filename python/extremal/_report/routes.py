"""Which route a record allows: peaks, the r largest, or annual maxima."""

import dataclasses
from typing import cast

from .. import _wire
from .._analysis.requests import (
    Request,
    beside_history,
    for_blocks,
    for_peaks,
    series_for_peaks,
    with_block_labels,
)
from .._base.errors import DataError
from .._base.notes import Note
from .._base.options import positive
from .._base.types import Tail
from .._gate.dates import looks_like_years
from .._gate.durations import read_span
from .._gate.reading import as_series, require_own_tail, with_rate
from .._gate.record import Record
from .._gate.rows import blocks_a_year
from .._model.args import ModelArgs
from .._selection.order import order_request
from .._series.blocks import Blocks
from .._series.peaks import Peaks
from .._series.windows import with_window
from .options import AnalyzeOptions

# No record of annual maxima is this long, so bare values that are must be something else.
_MOST_BARE_MAXIMA = 1000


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
    rate = (
        given
        or blocks_a_year(record.timeline)
        or (None if record.timeline.is_dated else record.blocks_per_year or 1)
    )
    is_peaks = isinstance(record.source, Peaks)
    is_taken = record.source is not None or record.width > 1 or (rate or 2) <= 1
    is_given = {
        "months": months is not None,
        "storm_length": not is_auto,
        "window": options.window is not None or options.aggregate != "mean",
    }
    for name in is_given:
        if is_taken and is_given[name]:
            undated = (
                ""
                if record.timeline.is_dated or record.source
                else ". If they are a series, pass times= or obs_per_year="
            )
            raise DataError(f"{name} applies to a series; these extremes were taken already{undated}")
    if is_taken and not is_peaks:
        request = _of_blocks(record, tail, given, args)
        if options.history is not None:
            return beside_history(request)
        return with_block_labels(request) if (rate or 1) == 1 else request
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
            "of a block. If they are a series, pass times= or obs_per_year=; if they are annual "
            "maxima, pass obs_per_year=1"
        )
        return request._replace(
            reading=dataclasses.replace(request.reading, notes=(Note("unread_times", message),))
        )
    return request
