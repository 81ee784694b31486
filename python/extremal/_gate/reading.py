"""How a record is taken: what a row is, its tail and its rate. One site and many are read alike."""

import dataclasses
import math
from collections.abc import Iterable
from typing import cast

import numpy as np

from .. import _wire
from .._base.arrays import as_array
from .._base.errors import DataError
from .._base.memory import require_memory
from .._base.notes import Note
from .._base.options import positive, require_int, sign_of
from .._base.types import Data, Duration, Floats, Integers, Labels, Tail
from .calendar import DAY, SECOND
from .dates import TIME_NAMES, YEAR_NAMES, looks_like_years, only_counts_rows
from .durations import name_ticks, read_season, read_span
from .labels import describe_row
from .record import Record, rows_share_years
from .rows import block_length, blocks_a_year
from .timeline import Timeline, has_own_step, time_order

# A stated rate of blocks within this share of the data's own is the same one.
_SAME_RATE = 0.1
# Stated years within this factor of those that the dates span may be right.
_YEARS_TOLERANCE = 3
# Blocks that fill less of their time than this may be rare events.
_LEAST_FILLED = 0.5
# Years that each label this many rows, in the median, label a series or months.
_LEAST_REPEATS = 2
# Consecutive numbers called "time" are model years if there are fewer than this, and else steps.
_MOST_YEARS = 1500
# A date in any spelling has at least this many digits.
_LEAST_DIGITS = 6
# Levels of an index that repeat each year without dividing it.
_MEMBER_NAMES = frozenset({"member", "ensemble", "realization", "run", "number", "model", "site", "station"})
DEFAULT_COVERAGE = 0.8
FLOATS_PER_EXTREME = 12
"""Each extreme taken from a series has a position, a value and a time, in the core and here."""
_STEP_NAMES = {DAY / 24: "hourly", DAY: "daily", 7 * DAY: "weekly"}


@dataclasses.dataclass(eq=False)
class Reading:
    """A record as the core is to take it."""

    record: Record
    """With its rows in order of time, if it is a series."""
    tail: Tail
    rows_per_year: float | None = None
    """If that is not to be taken from the dates."""
    season: _wire.Season | None = None
    order: Integers | None = None
    """Which of the user's rows each is, if not all of them in order."""
    notes: tuple[Note, ...] = ()
    taken: _wire.TakenPeaks | None = None
    """For Peaks: which values of the series they are."""
    window: _wire.Window | None = None
    """One that the core is still to apply."""
    summed: str | None = None
    """What a window makes of the values, such as "running 7-day means"."""
    block_labels: _wire.BlockLabels | None = None
    """For rows that are blocks, if their years matter and are known."""
    is_selected: bool = False
    """Whether the times that where= leaves out hold the least extreme value."""
    first_month: int | None = None
    """For a series, the month in which its years begin, 0 for January, if the call says so."""

    @property
    def sign(self) -> float:
        return sign_of(self.tail)

    @property
    def timeline(self) -> Timeline:
        return self.record.timeline

    @property
    def has_rate(self) -> bool:
        return self.rows_per_year is not None or self.timeline.is_dated

    def sites(self, values: Floats | None = None) -> _wire.Sites:
        """For the record's own values, or for some of its sites'."""
        own = self.record.values if values is None else values
        return _wire.Sites(
            own,
            self.record.width,
            self.timeline.wire,
            self.tail,
            self.season,
            self.rows_per_year,
            self.window,
            self.block_labels,
            self.record.years,
            self.is_selected,
            self.record.frequencies,
        )

    def detached(self) -> "Reading":
        """With a copy of the values, which the user may go on to change."""
        return dataclasses.replace(
            self, record=dataclasses.replace(self.record, values=self.record.values.copy()), notes=()
        )

    def observed_positions(self) -> Integers:
        """The rows of the season in which any site has a value. Lazy values may have one in any."""
        values = self.record.values
        is_observed = np.full(self.timeline.length, True)
        if not hasattr(values, "dask"):
            is_missing = np.isnan(as_array(values)).all(axis=-1)
            is_observed = ~is_missing.reshape(-1, self.timeline.length).all(axis=0)
        if self.season is not None:
            is_observed &= np.array(self.season)[self.timeline.months % 12]
        return np.flatnonzero(is_observed)

    def user_rows(self, positions: Integers) -> Integers:
        return positions if self.order is None else self.order[positions]

    @property
    def user_length(self) -> int:
        return self.timeline.length if self.record.labels is None else len(self.record.labels)

    def row_years(self) -> Integers | None:
        """Each row's year, if its date or its label shows one."""
        if self.timeline.is_dated:
            return self.timeline.months // 12
        labels = self.record.labels
        return (
            np.asarray(labels, np.int64)
            if not only_counts_rows(labels) and looks_like_years(labels)
            else None
        )

    def describe_row(self, position: int) -> str:
        return describe_row(self.record.labels, int(self.user_rows(np.array(position))))

    def describe_values(self, count: int) -> str:
        """Such as "14,610 daily values"."""
        spaced = self._describe_spacing(count)
        if self.record.catalogue is not None:
            spaced += f" {self.record.catalogue.describe()}"
        spaced += " (where= selects some)" * self.is_selected
        return spaced if self.summed is None else f"{spaced} ({self.summed})"

    def _describe_spacing(self, count: int) -> str:
        if not self.timeline.is_dated:
            return f"{count:,} {'events' if self.timeline.are_events else 'values'}"
        schedule = self.timeline.schedule
        if schedule["spacing"] == "events":
            return f"{count:,} dated events"
        step = schedule["step"]
        if schedule["spacing"] == "scheduled":
            return f"{count:,} values on a schedule of {7 * DAY / step:.3g} a week"
        if len(schedule["steps"]) > 1:
            return f"{count:,} values at steps of {_name_steps(schedule['steps'])}"
        if step in _STEP_NAMES:
            return f"{count:,} {_STEP_NAMES[step]} values"
        size, unit = (
            (DAY, "days")
            if step > DAY
            else (DAY / 24, "hours")
            if step > DAY / 24
            else (60 * SECOND, "minutes")
        )
        return f"{count:,} values {step / size:.3g} {unit} apart"


def _name_steps(steps: list[float]) -> str:
    return " and ".join(dict.fromkeys(name_ticks(step) + "(s)" for step in steps))


class _DefaultTail(str):
    """Reads as "upper", but gives way to what the data say of themselves."""


UPPER = cast(Tail, _DefaultTail("upper"))


def _tail(record: Record, tail: Tail | None) -> tuple[Tail, list[Note]]:
    if tail is None or isinstance(tail, _DefaultTail):
        message = (
            "the data's attrs say that they are minima, but they have changed sign since, "
            "so they are taken as "
            "maxima. Pass tail='upper' if they were negated, or tail='lower' if only their unit was changed"
        )
        return record.tail or "upper", [Note("contradicted_tail", message)] if record.changed_sign else []
    sign_of(tail)
    if record.tail in (None, tail):
        return tail, []
    problem = f"tail={tail!r}, but these extremes were taken from the {record.tail} tail"
    if record.source is not None:
        raise DataError(problem)
    return tail, [
        Note(
            "contradicted_tail",
            f"{problem}, as their attrs say. Take them again from the series, or clear the attrs",
        )
    ]


def require_own_tail(record: Record, tail: Tail | None) -> None:
    """Blocks and Peaks cannot serve the other tail."""
    _tail(record, tail)


def _may_be_times(labels: Labels) -> bool:
    """For labels that are neither dates nor calendar years."""
    is_named = str(getattr(labels, "name", "")).lower() in TIME_NAMES
    is_long = len(labels) >= _MOST_YEARS
    if labels.dtype.kind not in "iuf":
        is_coded = (
            is_long and isinstance(labels[0], str) and sum(map(str.isdigit, labels[0])) >= _LEAST_DIGITS
        )
        return bool(is_named or is_coded or labels.dtype.kind == "m")
    values = np.asarray(labels, dtype=np.float64)
    steps = np.diff(values)
    if is_named:
        return is_long or not len(steps) or bool(np.median(steps) != 1)
    # Seconds since 1970, and Julian or spreadsheet days, start far above the numbers of rows.
    return bool(is_long and values[0] >= len(values) and (steps > 0).all())


def _unread_times(record: Record) -> list[Note]:
    """For rows without dates or a rate whose labels suggest that they do not each stand for a year."""
    labels = record.labels
    if only_counts_rows(labels):
        return []
    if getattr(labels, "nlevels", 1) > 1 and _MEMBER_NAMES.isdisjoint(
        str(name).lower() for name in labels.names
    ):
        labels = labels.get_level_values(0)
    if looks_like_years(labels):
        repeats = np.median(np.unique(labels, return_counts=True)[1])
        problem = f"each year labels about {repeats:g} rows" if repeats >= _LEAST_REPEATS else ""
    else:
        problem = f"the times, such as {labels[0]}, are not dates" if _may_be_times(labels) else ""
    advice = (
        "so each row is taken as a block, and periods count rows. If they are annual extremes, pass "
        "rows='maxima'; if they are events, pass rows='events' to analyze or fit_gpd; if they are a series, "
        "give them dates"
    )
    return [Note("unread_times", f"{problem}, {advice}")] if problem else []


def as_series(record: Record, tail: Tail | None, months: Iterable[int] | None = None) -> Reading:
    """Values in order of time."""
    if record.source is not None:
        raise DataError(f"the data must be a whole series, not {type(record.source).__name__}")
    if record.width != 1:
        raise DataError("the data must be series, with no dimension of ranks")
    season = read_season(months)
    timeline = record.timeline
    if season is not None and not timeline.is_dated:
        raise DataError("months= needs dates: pass a Series with a DatetimeIndex, or times=")
    side, contradictions = _tail(record, tail)
    is_selected = record.where is not None
    if is_selected:
        record = dataclasses.replace(record, values=_calm_elsewhere(record, sign_of(side)), where=None)
    order = None
    notes: list[Note] = []
    if not timeline.ascends:
        order, notes = time_order(timeline, record.values)
        record = _in_rows(record, order)
    if record.values.ndim == 2 and has_own_step(record.timeline, record.values):
        own = np.flatnonzero(~np.isnan(record.values[:, 0]))
        order = own if order is None else order[own]
        record = _in_rows(record, own)
    timeline = record.timeline
    if record.rows != "series" and (length := block_length(timeline)) is not None:
        record = dataclasses.replace(record, timeline=dataclasses.replace(timeline, block=length))
    notes = [*record.notes, *notes, *contradictions, *_changing_step(record)]
    return Reading(record, side, None, season, order, tuple(notes), is_selected=is_selected)


def _in_rows(record: Record, rows: Integers) -> Record:
    return dataclasses.replace(
        record, values=record.values[..., rows, :], timeline=record.timeline.take(rows)
    )


def _calm_elsewhere(record: Record, sign: float) -> Data:
    """The values, with each site's least extreme one at the times that were observed but are not selected."""
    values = record.values
    is_missing = np.isnan(values) | np.isnan(record.where)
    oriented = np.where(np.isnan(values), np.inf, values if sign > 0 else -1.0 * values)
    calm = sign * oriented.min(axis=-2, keepdims=True)
    return np.where(is_missing, np.nan, np.where(record.where == 1, values, calm))


def _changing_step(record: Record) -> list[Note]:
    """A stretch of readings days apart may be all that there is to see, or a sample that misses most
    extremes."""
    if record.rows is not None or not record.timeline.is_dated:
        return []
    steps = record.timeline.schedule["steps"]
    if len(steps) < 2 or max(steps) < 1.5 * DAY:
        return []
    message = (
        f"the step between values changes, being {_name_steps(steps)}, and each value is taken to stand for "
        "all of its "
        "step. If it does, pass rows='series'; if the days between are missing, put them back as NaN, with "
        "asfreq('D')"
    )
    return [Note("changing_step", message)]


def with_rate(reading: Reading, obs_per_year: float | None) -> Reading:
    """A series from which a rate of exceedance is to be had."""
    timeline = reading.timeline
    record = reading.record
    if obs_per_year is not None:
        rate = positive("obs_per_year", obs_per_year)
        if record.catalogue is not None:
            raise DataError(
                "obs_per_year= and frequencies= both say how often the events come; leave one out"
            )
        if record.years is not None and not timeline.are_events:
            raise DataError("years= and obs_per_year= both say how long the record is; leave one out")
        return dataclasses.replace(
            reading,
            record=dataclasses.replace(record, years=None),
            rows_per_year=rate,
            notes=(*reading.notes, *timeline.contradicts("obs_per_year", rate)),
        )
    if record.years is not None:
        return dataclasses.replace(
            reading, rows_per_year=record.stated_rate, notes=(*reading.notes, *_contradicted_years(record))
        )
    if not timeline.is_dated:
        return dataclasses.replace(
            reading, rows_per_year=record.blocks_per_year or (1.0 if record.rows == "maxima" else None)
        )
    return dataclasses.replace(reading, notes=(*reading.notes, *spacing_notes(record)))


def _contradicted_years(record: Record) -> list[Note]:
    """Outages make a record shorter than its dates, and calm years at its ends make a list of events
    longer."""
    timeline = record.timeline
    if not timeline.is_dated or record.years is None or not timeline.years_spanned:
        return []
    tolerance = (
        _YEARS_TOLERANCE
        if timeline.are_events or timeline.schedule["spacing"] in ("events", "scattered")
        else 1 + 2 * _SAME_RATE
    )
    observed = timeline.schedule["observed"] / (365.25 * DAY)
    has_gaps = not hasattr(record.values, "dask") and bool(np.isnan(record.values).any())
    if (has_gaps or observed / tolerance < record.years) and record.years < tolerance * (
        timeline.years_spanned + 1
    ):
        return []
    message = (
        f"years={record.years:g}, but the dates span {timeline.years_spanned:.3g} years; leave it out to "
        "use the dates"
    )
    return [Note("contradicted_rate", message)]


def spacing_notes(record: Record, if_calm: str = "pass rows='events'") -> list[Note]:
    """For absent rows that may be calm times or missing ones, unless the user has said which."""
    timeline = record.timeline
    if timeline.calendar is None or timeline.are_events:
        return []
    schedule = timeline.schedule
    years = timeline.years_spanned
    if schedule["spacing"] == "events" and record.rows == "series":
        raise DataError(
            "rows='series', but the times keep to no step, and spot readings give no return level. "
            "If they are all the events of their years, pass rows='events'"
        )
    if schedule["spacing"] == "events":
        message = (
            f"the times are irregular, so the rows are taken as all the events of {years:.3g} years, and no "
            f"time as not observed. If that is right, {if_calm}; if they are spot readings, they give no "
            "return level"
        )
        return [Note("events", message)]
    is_sparse = schedule["observed"] < _LEAST_FILLED * years * timeline.calendar.year
    if timeline.block is not None and is_sparse and record.rows is None:
        message = (
            f"these {timeline.length} rows lie scattered over {years:.3g} years, and each is taken as the "
            "extreme of its block, with the "
            f"others missing. If it is, pass rows='maxima'; if the other times had no such event, {if_calm}"
        )
        return [Note("ambiguous_rows", message)]
    if schedule["spacing"] != "scattered" or record.rows == "series":
        return []
    message = (
        f"the times have {len(schedule['after_gaps'])} gaps, which count as not observed: "
        f"{schedule['observed'] / timeline.calendar.year:.3g} years of {years:.3g}. If dry or calm times "
        f"were left out, put them back or {if_calm}; if they are missing, pass rows='series'"
    )
    return [Note("scattered_gaps", message)]


def as_blocks(
    record: Record,
    r: int | None,
    tail: Tail | None,
    blocks_per_year: float | None,
    storm_length: Duration = None,
    *,
    of_series: int = 1,
    name: str = "r",
) -> tuple[Reading, _wire.GivenRows | _wire.TakenBlocks]:
    """The r largest of each block. A dated series gives of_series from each year, unless r is given."""
    depth = None if r is None else require_int(name, r)
    given = None if blocks_per_year is None else positive("blocks_per_year", blocks_per_year)
    are_blocks = record.rows in ("maxima", "largest")
    if record.date_fault is not None and given is None and not are_blocks:
        raise DataError(record.date_fault)
    by_dates = blocks_a_year(record.timeline)
    stated, notes = _stated_rate(record, by_dates)
    is_series = record.timeline.is_dated and given is None and by_dates is None and stated is None
    if record.rows in ("series", "events") or (is_series and not are_blocks):
        if given is not None:
            raise DataError(f"blocks_per_year= applies to rows that are blocks, not to rows={record.rows!r}")
        if record.width > 1:
            raise DataError(
                "the rows' dates are too close together or too irregular for blocks. "
                "Name one column with value=; if they are sites, "
                "use extremal.batch; if each row is a year, pass rows='largest'"
            )
        return _annual_extremes(
            dataclasses.replace(record, notes=(*record.notes, *notes)),
            depth or of_series,
            tail,
            storm_length,
            name,
        )
    if storm_length is not None:
        raise DataError("storm_length applies to a dated series; these data are already block maxima")
    if record.where is not None:
        raise DataError("where= applies to a series or to events; these data are already block maxima")
    if depth is not None and depth > record.width:
        raise DataError(f"{name}={depth}, but the data have only {record.width} value(s) a block")
    if given is not None and stated is not None and not math.isclose(given, stated, rel_tol=_SAME_RATE):
        message = (
            f"blocks_per_year={given:g}, but these blocks come {stated:.3g} to a year; "
            "leave it out to use that"
        )
        notes.append(Note("contradicted_rate", message))
    elif given is not None:
        notes += record.timeline.contradicts("blocks_per_year", given)
    elif record.years is not None:
        given = record.stated_rate
        is_annual = by_dates == 1 or (
            looks_like_years(record.labels) and len(np.unique(record.labels)) == len(record.labels)
        )
        if is_annual and not math.isclose(given or 1, 1, rel_tol=_SAME_RATE):
            raise DataError(
                f"years={record.years:g}, but each row is a year of its own; leave it out, or pass "
                "rows='events'"
            )
    elif are_blocks and (stated or by_dates or 1) <= 1:
        _require_annual(record, by_dates)
        given = stated or 1.0
    elif (by_dates or not record.timeline.is_dated) and stated is None and rows_share_years(record):
        notes.append(Note("ambiguous_rows", _SHARED_DATES))
    elif stated is None and by_dates is None:
        notes += _unread_times(record)
    record = dataclasses.replace(record, years=None)
    if not record.timeline.ascends:
        # Blocks keep the user's order, and an ensemble repeats their dates.
        record = dataclasses.replace(record, timeline=Timeline(record.timeline.length))
    side, contradictions = _tail(record, tail)
    inherited = [note for note in record.notes if note.flag != "same_storm" or depth != 1]
    reading = Reading(record, side, given, notes=(*inherited, *notes, *contradictions))
    return reading, _wire.GivenRows(depth or record.width, stated or by_dates)


_SHARED_DATES = (
    "many rows have the same date or year, and each is taken as the maximum of a year of its own. If they "
    "are events "
    "dated by their year, pass rows='events' to analyze or fit_gpd; if they are the members of an "
    "ensemble, pass rows='maxima'"
)


def _require_annual(record: Record, by_dates: float | None) -> None:
    timeline = record.timeline
    if (
        timeline.is_dated
        and by_dates is None
        and (rate := len(np.unique(timeline.ticks)) / (timeline.years_spanned + 1)) > _LEAST_REPEATS
    ):
        raise DataError(
            f"rows={record.rows!r}, but the dates show {rate:.3g} rows a year. If each is the extreme of a "
            "shorter block, "
            "pass years= too; otherwise leave rows= out"
        )


def _stated_rate(record: Record, by_dates: float | None) -> tuple[float | None, list[Note]]:
    """The data's own word on their blocks a year, unless their times contradict it."""
    stated = record.blocks_per_year
    if stated is None or record.source is not None:
        return stated, []
    if by_dates is not None:
        # Months may have been selected or merged since, which leaves attrs as they were. The dates are plain.
        return None, []
    if record.timeline.contradicts("", stated):
        message = (
            f"the data's attrs say blocks_per_year={stated:g}, but their dates contradict it, "
            "and were used instead"
        )
        return None, [Note("contradicted_rate", message)]
    is_named = str(getattr(record.labels, "name", "")).lower() in YEAR_NAMES
    if looks_like_years(record.labels) and (is_named or stated in range(2, 13)):
        # Monthly extremes that were grouped by year. Blocks of steps are numbered, and come at other rates.
        return len(record.labels) / len(np.unique(record.labels)) if stated > 1 else stated, []
    return stated, []


def _annual_extremes(
    record: Record, r: int, tail: Tail | None, storm_length: Duration, name: str
) -> tuple[Reading, _wire.TakenBlocks]:
    timeline = record.timeline
    if not timeline.is_dated:
        raise DataError(
            f"the rows are {'events' if timeline.are_events else 'a series'} without dates, so they give no "
            "annual extremes. "
            "Use analyze or fit_gpd or, if they are block maxima, pass rows='maxima' and no years="
        )
    if timeline.are_events:
        years = timeline.months // 12
        calm = round(record.years or np.ptp(years) + 1) - len(np.unique(years))
        if calm > 0:
            raise DataError(
                f"{calm} year(s) have no event, so the others are no fair sample of maxima; use analyze or "
                "fit_gpd"
            )
    reading = as_series(dataclasses.replace(record, years=None), tail)
    notes = spacing_notes(reading.record)
    reading = dataclasses.replace(reading, notes=(*reading.notes, *notes))
    # A choice of r keeps a sample for each.
    samples = r if name == "max_r" else 1
    require_memory(
        f"{name}={r}", FLOATS_PER_EXTREME * samples * r * math.ceil(reading.timeline.years_spanned + 1)
    )
    rule = _wire.BlockRule(
        _wire.Years(0), r, read_span("storm_length", storm_length, True), DEFAULT_COVERAGE, True
    )
    return reading, _wire.TakenBlocks(rule)
