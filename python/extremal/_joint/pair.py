"""Two records, read through the gate and put on the same rows."""

import calendar
import dataclasses
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from .. import _core
from .._base.errors import DataError, warn
from .._base.options import listed
from .._base.types import Data, Floats, Integers, Labels, Rows, Tail
from .._gate.calendar import DAY
from .._gate.dates import only_counts_rows
from .._gate.findings import result_of
from .._gate.reading import Reading, as_series, with_rate
from .._gate.record import read_site
from .._gate.statement import Statement
from .._gate.timeline import Timeline

_Option = TypeVar("_Option")
SIDES = ("x", "y")
# Steps within this factor are the same one.
_SAME_STEP = 1.2
# Two records that differ nearly always show it within this many rows.
_FIRST_LOOK = 200
# Fewer rows than this may share an order by chance.
_LEAST_COMPARED = 10
# A series with longer steps misses months without keeping to a season.
_LONGEST_MONTH = 31 * DAY


class Pair(NamedTuple):
    """Two readings on one timeline."""

    readings: tuple[Reading, Reading]
    names: tuple[str, str]
    are_events: bool
    description: str

    @property
    def timeline(self) -> Timeline:
        return self.readings[0].timeline

    @property
    def values(self) -> Floats:
        """In shape (rows, 2), each missing wherever either is."""
        values = np.hstack([reading.record.values for reading in self.readings])
        values[np.isnan(values[:, 0]) | np.isnan(values[:, 1])] = np.nan
        return values

    @property
    def units(self) -> tuple[str | None, str | None]:
        return self.readings[0].record.units, self.readings[1].record.units


def for_each(name: str, option: _Option | Iterable[_Option]) -> list[_Option]:
    """An option for x and for y, from one value or two."""
    entries = listed(name, option)
    if len(entries) > len(SIDES):
        raise DataError(f"{name} must be one value, or one for x and one for y; got {len(entries)}")
    return [entries[0], entries[-1]]  # type: ignore[list-item]


def read_pair(
    x: Data,
    y: Data,
    *,
    times: Labels,
    tail: Tail | tuple[Tail, Tail] | None,
    months: Iterable[int] | None,
    obs_per_year: float | None,
    rows: Rows | None,
    years: float | None,
) -> Pair:
    if isinstance(rows, str) and rows in ("maxima", "largest"):
        raise DataError(
            f"rows={rows!r} does not apply: two variables' maxima need not come in one storm. Pass the "
            "series, or paired events with rows='events'"
        )
    season = None if months is None else listed("months", months)
    tails: list[Tail | None] = for_each("tail", tail)
    records = [
        read_site(data, times, side, stated=Statement(rows, years))
        for side, data in zip(SIDES, (x, y), strict=True)
    ]
    first, second = (
        with_rate(as_series(record, own_tail, season), obs_per_year)  # type: ignore[arg-type]
        for record, own_tail in zip(records, tails, strict=True)
    )
    names = (first.record.name or "x", second.record.name or "y")
    names = SIDES if names[0] == names[1] else names
    for record in records:
        if record.date_fault is not None and obs_per_year is None and years is None:
            raise DataError(record.date_fault)
    if first.timeline.is_dated != second.timeline.is_dated:
        raise DataError(
            f"only {names[second.timeline.is_dated]} has dates, so the two cannot be aligned. Give both "
            "dates, or pass times= if their rows match"
        )
    if not first.has_rate:
        raise DataError(
            "a return period needs a rate: pass obs_per_year= or years=, or give the dates as times="
            " or as the index"
        )
    are_events = any(_holds_events(reading) for reading in (first, second))
    if are_events or not first.timeline.is_dated:
        pair = _row_by_row(first, second, names, are_events)
    else:
        pair = _by_time(first, second, names)
    _refuse_twins(pair)
    return pair if are_events else pair._replace(description=pair.description + _season_of(pair))


def _season_of(pair: Pair) -> str:
    """Words for the months that two series share, unless they share them all."""
    if not pair.timeline.is_dated or pair.timeline.schedule["step"] > _LONGEST_MONTH:
        return ""
    months = np.unique(pair.timeline.months[~np.isnan(pair.values[:, 0])] % 12)
    names = ", ".join(calendar.month_abbr[month + 1] for month in months)
    return "" if len(months) == 12 else f", all in {names}, so only the storms of that season count"


def _holds_events(reading: Reading) -> bool:
    if not reading.timeline.is_dated:
        return reading.record.rows != "series"
    return reading.timeline.schedule["spacing"] == "events"


def _screened(reading: Reading, name: str, grid: Timeline | None = None, shift: float = 0.0) -> Floats:
    """Its values, on the rows of grid if there is one. Whatever is said of them names the variable."""
    named = dataclasses.replace(
        reading, notes=tuple(note._replace(message=f"{name}: {note.message}") for note in reading.notes)
    )
    try:
        if grid is not None:
            return result_of(_core.on_rows_of(reading.sites(), grid.wire, shift), named)
        result_of(_core.screen(reading.sites()), named)
    except DataError as error:
        raise DataError(f"{name}: {error}") from None
    values: Floats = reading.record.values[:, 0]
    if reading.season is None:
        return values
    return np.where(np.array(reading.season)[reading.timeline.months % 12], values, np.nan)


def _row_by_row(first: Reading, second: Reading, names: tuple[str, str], are_events: bool) -> Pair:
    lengths = first.timeline.length, second.timeline.length
    if lengths[0] != lengths[1]:
        raise DataError(
            f"paired events need a value of each in every row, but {names[0]} has {lengths[0]} and "
            f"{names[1]} has {lengths[1]}. If they are series, give both dates at a regular step"
        )
    labels = [reading.record.labels for reading in (first, second)]
    if first.timeline.is_dated:
        match = np.array_equal(first.timeline.stamps, second.timeline.stamps)  # type: ignore[arg-type]
    else:
        is_labelled = all(own is not None for own in labels) and not all(map(only_counts_rows, labels))
        match = not is_labelled or np.array_equal(*labels)
    if not match:
        raise DataError(
            f"the rows of {names[0]} and {names[1]} have different labels, so they are no paired events. "
            "Match them first, as x.align(y, join='inner') does, or pass their bare values"
        )
    values = [_screened(reading, name) for reading, name in zip((first, second), names, strict=True)]
    readings, count = _in_common((first, second), first, values, names)
    description = f"{count:,} paired {'events' if are_events else 'values'} of {names[0]} and {names[1]}"
    if count < lengths[0]:
        description += f", without the {lengths[0] - count:,} rows that lack either"
    return Pair(readings, names, are_events, description)


def _by_time(first: Reading, second: Reading, names: tuple[str, str]) -> Pair:
    """The finer series gives its most extreme value in each step of the coarser."""
    given = (first, second)
    steps = [reading.timeline.schedule["step"] for reading in given]
    coarse = int(steps[1] > _SAME_STEP * steps[0])
    fine = 1 - coarse
    grid = given[coarse].timeline
    shift = _shift(given[fine].timeline, grid) - _hour_of_stamp(given[fine].timeline) + _hour_of_stamp(grid)
    values = [_screened(given[side], names[side], grid if side == fine else None, shift) for side in range(2)]
    readings, count = _in_common(given, given[coarse], values, names)
    own = [f"{name}, {_describe(reading)}" for name, reading in zip(names, given, strict=True)]
    description = f"{own[0]}; {own[1]}. "
    if steps[coarse] > _SAME_STEP * steps[fine]:
        extreme = "highest" if given[fine].tail == "upper" else "lowest"
        description += f"Each step of {names[coarse]} takes the {extreme} value of {names[fine]} in it. "
    zones = [reading.timeline.calendar and reading.timeline.calendar.zone for reading in given]
    if zones.count(None) == 1:
        description += f"{names[zones.index(None)]} has no time zone, and is taken to be in the other's. "
    return Pair(readings, names, False, f"{description}Both were observed at {count:,} steps")


def _describe(reading: Reading) -> str:
    present = np.flatnonzero(~np.isnan(reading.record.values[:, 0]))
    values = reading.describe_values(len(present))
    if not reading.timeline.is_dated:
        return values
    first, last = reading.timeline.take(present[[0, -1]]).months // 12
    return f"{values} from {first} to {last}"


def _shift(timeline: Timeline, grid: Timeline) -> float:
    """What to add to the ticks of timeline to have those of grid."""
    own = timeline.calendar
    other = grid.calendar
    assert own is not None
    assert other is not None
    kinds = [getattr(calendar.origin, "calendar", "datetime64") for calendar in (own, other)]
    if kinds[0] != kinds[1]:
        raise DataError(
            f"the two series have different calendars, {kinds[0]} and {kinds[1]}; convert one, as "
            "xarray's convert_calendar does"
        )
    if own.zone is not None and other.zone is not None:
        return float((own.origin - other.origin) / np.timedelta64(1, "us"))
    # The same month begins at the same time on both clocks.
    months, starts = grid.month_edges
    return float(starts[0] - own.month_starts(months)[0])


def _hour_of_stamp(timeline: Timeline) -> float:
    """A daily value stands for its date, whether it is stamped at midnight, at nine or at noon."""
    if timeline.schedule["step"] != DAY:
        return 0.0
    _, starts = timeline.month_edges
    first = timeline.ticks[0]
    return float((first - starts[np.searchsorted(starts, first, side="right") - 1]) % DAY)


def _in_common(
    given: tuple[Reading, Reading], grid: Reading, values: list[Floats], names: tuple[str, str]
) -> tuple[tuple[Reading, Reading], int]:
    """Both on the rows of grid that their overlap spans, and how many of those have both values."""
    is_observed = ~np.isnan(values[0]) & ~np.isnan(values[1])
    common = np.flatnonzero(is_observed)
    if len(common) < len(SIDES):
        raise DataError(
            f"the two records do not overlap: both were observed at {len(common)} time(s). {names[0]} has "
            f"{_describe(given[0])}, and {names[1]} has {_describe(given[1])}"
        )
    rows: Integers = np.arange(common[0], common[-1] + 1)
    for side, reading in enumerate(given):
        _warn_of_lost_extreme(
            reading.sign, values[side][rows], is_observed[rows], names[side], names[1 - side]
        )
    timeline = grid.timeline
    if timeline.is_dated and len(rows) < timeline.length:
        timeline = dataclasses.replace(timeline.take(rows), block=timeline.block)
    else:
        rows = np.arange(timeline.length)
    # Stated years are those of the whole record, so rows that lack the other variable take their share away.
    rate = grid.rows_per_year
    first, second = (
        Reading(
            dataclasses.replace(
                reading.record,
                values=own[rows, None],
                timeline=timeline,
                labels=None,
                years=None,
            ),
            reading.tail,
            rate,
            reading.season,
        )
        for reading, own in zip(given, values, strict=True)
    )
    return (first, second), len(common)


def _warn_of_lost_extreme(sign: float, values: Floats, is_shared: Data, name: str, other: str) -> None:
    """Gauges fail in the worst storms, so a gap in one record may hide the other's extreme."""
    most = np.nanmax(sign * values)
    kept = np.max(sign * values[is_shared])
    if most > kept:
        warn(
            f"the most extreme value of {name}, {sign * most:g}, is left out because {other} is missing "
            f"then; the most extreme that counts is {sign * kept:g}. If the storm caused that gap, the "
            "answers are too mild: fill it from another gauge",
            "lost_extreme",
        )


def _refuse_twins(pair: Pair) -> None:
    def rank_alike(rows: Floats) -> bool:
        steps = np.diff(rows[np.argsort(rows[:, 0])], axis=0)
        agreement = np.sign(steps[:, 1]) * (1 if steps[:, 1].sum() >= 0 else -1)
        return bool((agreement == np.sign(steps[:, 0])).all())

    values = pair.values
    values = values[~np.isnan(values[:, 0])]
    if len(values) >= _LEAST_COMPARED and rank_alike(values[:_FIRST_LOOK]) and rank_alike(values):
        raise DataError(
            "x and y are the same series, or one is only the other in another unit or form, so there is no "
            "second variable. For one variable, use analyze"
        )
