"""The times of a record's rows."""

import dataclasses
import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core, _wire
from .._base.arrays import as_floats
from .._base.errors import DataError
from .._base.extras import import_extra
from .._base.notes import Note
from .._base.types import Floats, Integers, Labels
from .calendar import DAY, Calendar, read_dates

# Two rates or steps within this factor of each other may be the same one, seen through gaps.
_RATE_TOLERANCE = 1.5
# Rows that share times are events if more than this share of them do so, in ever-changing numbers
# (stacked sites repeat every time alike),
_LEAST_REPEATED = 0.005
# and if more than this share of the times are followed by none. Weekends make a fifth.
_LEAST_GAPPY = 0.25
# So many equal steps in a row, each over missing values, are no accident of gaps.
_OWN_STEPS = 48


@dataclasses.dataclass(frozen=True, eq=False)
class Timeline:
    """One time for each row. Without dates, ticks count rows."""

    length: int
    ticks: Floats = dataclasses.field(default_factory=lambda: np.empty(0))
    stamps: NDArray[np.generic] | None = None
    calendar: Calendar | None = None
    block: float | None = None
    """The ticks that each row stands for, if it is a block's extreme dated by its own day."""
    are_events: bool = False
    """Whether the user says that each row is an event."""

    @classmethod
    def of(cls, dates: Labels | None, length: int) -> "Timeline":
        if dates is None:
            return _undated(length)
        stamps, ticks, calendar = read_dates(dates)
        return cls(length, ticks, stamps, calendar)

    @property
    def is_dated(self) -> bool:
        return self.calendar is not None

    @functools.cached_property
    def ascends(self) -> bool:
        return not self.is_dated or bool((self.ticks[1:] > self.ticks[:-1]).all())

    def take(self, rows: Integers) -> "Timeline":
        stamps = None if self.stamps is None else self.stamps[rows]
        return Timeline(len(rows), self.ticks[rows], stamps, self.calendar, are_events=self.are_events)

    @functools.cached_property
    def month_edges(self) -> tuple[Integers, Floats]:
        """Numbered months around the record, and the tick at which each begins."""
        assert self.calendar is not None
        months = self.calendar.months_spanning(float(self.ticks.max()))
        return months, self.calendar.month_starts(months)

    @functools.cached_property
    def months(self) -> Integers:
        """Each row's month, numbered 12 × year + month − 1."""
        months, starts = self.month_edges
        return months[np.searchsorted(starts, self.ticks, side="right") - 1]

    @property
    def decimal_years(self) -> Floats:
        """Each row's time in years, which serves every calendar and century alike."""
        months, starts = self.month_edges
        return np.asarray(np.interp(self.ticks, starts, months / 12))

    @property
    def into_month(self) -> Floats:
        """The ticks from the start of each row's month."""
        months, starts = self.month_edges
        return np.asarray(self.ticks - starts[self.months - months[0]])

    @functools.cached_property
    def wire(self) -> _wire.Times:
        if self.calendar is None:
            return _wire.Times(self.length, None, self.are_events)
        months, starts = self.month_edges
        dates = _wire.Dates(self.ticks, int(months[0] // 12), starts, self.calendar.year, self.block)
        return _wire.Times(self.length, dates, self.are_events)

    @functools.cached_property
    def schedule(self) -> _wire.Schedule:
        return _core.schedule(self.wire)

    @property
    def years_spanned(self) -> float:
        assert self.calendar is not None
        return float(np.ptp(self.ticks)) / self.calendar.year

    def times_at(self, positions: Integers) -> NDArray[Any]:
        """The user's times, with −1 for none. Without dates they are the positions themselves."""
        if self.stamps is None or self.calendar is None:
            return positions
        times: NDArray[Any] = self.stamps[positions]
        times[positions < 0] = None
        if self.calendar.zone is not None:
            zoned = (
                import_extra("pandas").DatetimeIndex(times.ravel(), tz="UTC").tz_convert(self.calendar.zone)
            )
            return np.array(zoned, dtype=object).reshape(times.shape)
        return times

    def contradicts(self, name: str, rate: float) -> list[Note]:
        """A note if the dates show another number of rows a year, however their gaps are counted."""
        if self.calendar is None or self.length < 3 or not self.years_spanned:
            return []
        overall = self.length / self.years_spanned
        while_observed = self.calendar.year / float(np.median(np.diff(np.unique(self.ticks))))
        least, most = sorted((overall, while_observed))
        if least / _RATE_TOLERANCE < rate < most * _RATE_TOLERANCE:
            return []
        return [
            Note(
                "contradicted_rate",
                f"{name}={rate:g}, but the dates show about {overall:.3g} values a year; "
                "leave it out to use the dates",
            )
        ]


def time_order(timeline: Timeline, values: NDArray[np.generic]) -> tuple[Integers, list[Note]]:
    """The rows in order of time, for values in shape (*sites, rows, width).

    A time that is repeated with the same values counts once. Events may share a time.
    """
    order = np.argsort(timeline.ticks, kind="stable")
    repeats = np.flatnonzero(np.diff(timeline.ticks[order]) == 0)
    if not len(repeats) or timeline.are_events:
        return order, []
    assert timeline.stamps is not None
    if hasattr(values, "dask"):
        raise DataError(
            f"the time {timeline.stamps[order[repeats[0]]]} is repeated; keep one, with drop_duplicates()"
        )
    rows = as_floats(np.moveaxis(values, -2, 0)).reshape(timeline.length, -1)
    # Among equal times, the fullest row comes first.
    order = np.lexsort((np.isnan(rows).sum(axis=1), timeline.ticks))
    first = rows[order[repeats]]
    second = rows[order[repeats + 1]]
    clashes = np.argwhere((first != second) & ~np.isnan(second))
    if not len(clashes):
        message = (
            f"{len(repeats)} repeated time(s), the first at {timeline.stamps[order[repeats[0]]]}, "
            "add no new value and count once"
        )
        return np.delete(order, repeats + 1), [Note("repeated_times", message)]
    if _are_events(timeline, len(repeats)):
        return order, []
    at, column = clashes[0]
    raise DataError(
        f"the time {timeline.stamps[order[repeats[at]]]} is repeated with different values "
        f"({first[at, column]:g} "
        f"and {second[at, column]:g}); keep one. If each row is an event, pass rows='events'; if the rows "
        "are of several sites, use "
        "extremal.batch with by=; if clocks went back then, give the times a time zone"
    )


def has_own_step(timeline: Timeline, values: NDArray[np.generic]) -> bool:
    """Whether any site keeps, for a long stretch, to a coarser step than the rows do, of a day at most.

    Its missing values are then other sites' times, or a grid that only its later years fill.
    """
    if not timeline.is_dated or hasattr(values, "dask") or values.dtype.kind != "f" or values.shape[-1] > 1:
        return False
    if timeline.length < _OWN_STEPS or np.diff(timeline.ticks).min() > DAY / 2:
        return False
    is_present = ~np.isnan(values.reshape(-1, timeline.length))
    for own in is_present[is_present.sum(axis=1) < timeline.length - _OWN_STEPS]:
        rows = np.flatnonzero(own)
        steps = np.diff(timeline.ticks[rows])
        skips_alike = (np.diff(rows)[1:] > 1) & (steps[1:] == steps[:-1]) & (steps[1:] <= DAY)
        breaks = np.flatnonzero(~np.r_[False, skips_alike, False])
        if np.diff(breaks).max() > _OWN_STEPS:
            return True
    return False


def _are_events(timeline: Timeline, repeats: int) -> bool:
    ticks, counts = np.unique(timeline.ticks, return_counts=True)
    if len(ticks) < 2:
        return False
    steps = np.diff(ticks)
    is_gappy = np.mean(steps > _RATE_TOLERANCE * steps.min()) > _LEAST_GAPPY
    varies = np.mean(np.diff(counts) != 0) > _LEAST_REPEATED
    return bool(is_gappy and varies and repeats > _LEAST_REPEATED * timeline.length)


@functools.lru_cache(maxsize=16)
def _undated(length: int) -> Timeline:
    """Shared, so that a loop over bare samples does not work out the same properties each time."""
    return Timeline(length)
