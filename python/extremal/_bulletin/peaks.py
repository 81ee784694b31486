"""Annual peaks in any form that the gate reads, with their years."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .. import _core, _wire
from .._analysis.requests import for_blocks, series_rows
from .._analysis.site import run_site
from .._base.errors import DataError
from .._base.notes import Note
from .._base.types import Data, Floats
from .._gate import usgs
from .._gate.findings import data_error, site_notes
from .._gate.reading import Reading, as_blocks
from .._gate.record import Record, read_site
from .._gate.statement import Statement
from .._gate.tables import _as_pandas, _frame_of
from .._gate.timeline import Timeline
from .._model.args import ModelArgs
from .._model.history import History
from .._series.blocks import Blocks
from .._series.peaks import Peaks
from . import codes
from .intervals import is_interval_table, read_intervals
from .record import FloodRecord, repeated_year

# A water year begins in October, and is named after the year in which it ends. January is 0.
_OCTOBER = 9
# What the checks of a sample of maxima can find that is a fault under any law.
_FAULTS = ("contradicted_history", "historic_floods", "history_unit", "outlier", "total_row")


class GivenPeaks(NamedTuple):
    record: FloodRecord
    notes: list[Note]
    quantity: str | None = None
    origin: str | None = None
    """How the peaks were taken from a series, if they were."""


def read_peaks(data: Data, stated: Statement, history: History | None) -> GivenPeaks:
    if is_interval_table(data):
        stated.refuse("a table of intervals says what each of its years holds")
        return GivenPeaks(read_intervals(data), [])
    table = _as_pandas(_frame_of(data) if isinstance(data, Mapping) and stated.value is not None else data)
    is_usgs = table is not None and (usgs.PEAK in table.columns or codes.COLUMN in table.columns)
    qualifications = None
    if table is not None and is_usgs:
        data, stated, qualifications = _without_codes(table, stated)
    reading, notes, origin = _annual_peaks(data, stated)
    peaks = reading.record.values[:, 0]
    if (peaks < 0).any():
        row = int(np.argmax(peaks < 0))
        raise DataError(
            f"peaks must be flows, which are never negative; got {peaks[row]:g} at "
            f"{reading.describe_row(row)}. If it is a missing-value code, replace it with NaN"
        )
    record = FloodRecord.of_peaks(_years(reading, is_usgs), peaks)
    if qualifications is None:
        record = record.take(~np.isnan(peaks))
    else:
        if len(qualifications) != len(peaks):
            raise DataError(f"peaks has a column {codes.COLUMN}, so each of its rows must be a year's peak")
        record, coded = codes.apply_codes(record, qualifications, history)
        notes += coded
    if (year := repeated_year(record.year)) is not None and (is_usgs or stated.rows != "maxima"):
        advice = "label the rows by their water years" if is_usgs else "pass rows='maxima'"
        raise DataError(
            f"peaks has several rows for the year {year}, and Bulletin 17C takes one "
            f"peak a year. Keep the largest of each or, if each row is a year of its own, {advice}"
        )
    notes += _faults(record, history)
    return GivenPeaks(record, notes, reading.record.quantity, origin)


def _faults(record: FloodRecord, history: History | None) -> list[Note]:
    """Such as old floods that stand among the gauged years with no code to mark them."""
    gauged = record.take(record.is_gauged & (record.flow_low == record.flow_high))
    labels = None if np.isnan(gauged.year).any() else gauged.year.astype(np.int64)
    maxima = Record(gauged.flow_low[:, None], Timeline(len(gauged.year)), labels, rows="maxima")
    try:
        request = for_blocks(maxima, ModelArgs("gev", history=history), 1, None, None)
        notes = run_site(request, None)[1]
    except DataError:
        # Too few peaks, constant ones, or a history that overlaps them: the study says so in its own terms.
        return []
    return site_notes([note for note in notes if note["flag"] in _FAULTS], request.reading)


def _without_codes(table: Data, stated: Statement) -> tuple[Data, Statement, list[set[str]] | None]:
    """The gate would drop the historic peaks and pass over the other codes, so they are kept from it."""
    stated = stated.checked()._replace(rows=stated.rows or "maxima")
    if stated.value is None and usgs.PEAK in table.columns:
        stated = stated._replace(value=usgs.PEAK)
    if codes.COLUMN not in table.columns:
        return table, stated, None
    table = table.dropna(how="all")
    return table.drop(columns=[codes.COLUMN]), stated, codes.read_codes(table[codes.COLUMN])


def _annual_peaks(data: Data, stated: Statement) -> tuple[Reading, list[Note], str | None]:
    """A reading whose rows are years. Of a series, they are its water years."""
    if isinstance(data, Peaks):
        raise DataError("peaks must be one a year, and Peaks are exceedances; pass the series itself")
    reading, sampling = as_blocks(read_site(data, name="peaks", stated=stated), 1, None, None)
    if reading.tail != "upper":
        raise DataError("peaks holds minima, and Bulletin 17C is for floods")
    if isinstance(sampling, _wire.TakenBlocks):
        rule = sampling.rule._replace(block=_wire.Years(_OCTOBER), follows_season=False)
        outcome = _core.extract(reading.sites(), rule)
        notes = _notes_or_failure(outcome, reading)
        assert outcome["result"] is not None
        blocks = Blocks._of(reading, rule, outcome["result"])
        return as_blocks(blocks._as_record(), 1, None, None)[0], notes, blocks.summary().partition("\n")[0]
    rate = reading.rows_per_year or sampling.per_year or 1.0
    if rate != 1:
        raise DataError(
            f"peaks must be one a year, but these come {rate:.3g} to a year. Take the largest of each, with "
            "block_maxima(series, year_start=10), and leave out years="
        )
    return reading, _notes_or_failure(_core.screen(reading.sites()), reading), None


def _notes_or_failure(outcome: "_wire.Outcome[Data]", reading: Reading) -> list[Note]:
    if outcome["failure"] is not None:
        raise data_error(outcome["failure"], reading)
    return [*reading.notes, *site_notes(outcome["notes"], reading)]


def _years(reading: Reading, is_usgs: bool) -> Floats:
    """Dates give calendar years or, if those would hold two peaks, the years that hold one each."""
    count = reading.timeline.length
    rows = series_rows(reading, np.arange(count))
    if rows.years is None:
        return np.full(count, np.nan)
    if not rows.timeline.is_dated:
        return rows.years.astype(np.float64)
    first_months = [_OCTOBER] if is_usgs else [0, _OCTOBER, *range(1, 12)]
    choices = [((rows.timeline.months + -month % 12) // 12).astype(np.float64) for month in first_months]
    return next((years for years in choices if repeated_year(years) is None), choices[0])
