"""The time that a label stands for. A year, a water year, a month and a stamp at mid-year are all spans."""

from typing import NamedTuple

import numpy as np

from .._base.extras import import_extra
from .._base.types import Integers, Labels
from .calendar import DAY
from .rows import blocks_a_year
from .timeline import Timeline

# Longer than any month, so that a month's number and the time into it make one ascending count.
MONTH = 32 * int(DAY)
YEAR = 12 * MONTH
JULY = 6
# Any month's last day is at least this far into it.
_LAST_DAY = 27 * DAY


class Spans(NamedTuple):
    """As the clock reads, whatever the zone or the calendar."""

    starts: Integers
    length: int
    """1 for instants."""

    @property
    def first_month(self) -> int | None:
        """For years, the month in which they begin, 0 for January."""
        return int(self.starts[0] // MONTH % 12) if self.length == YEAR else None

    def middles(self, *, leans_late: bool) -> Integers:
        """The span that holds one of these overlaps its own the most.

        Half and half is settled by leans_late.
        """
        return self.starts + (self.length - (not leans_late)) // 2

    def rows_holding(self, times: Integers) -> Integers:
        """−1 where none does."""
        order = np.argsort(self.starts, kind="stable")
        places = np.searchsorted(self.starts[order], times, side="right") - 1
        rows = order[places]
        return np.where((places >= 0) & (times < self.starts[rows] + self.length), rows, -1)


def of_years(years: Integers, first_month: int) -> Spans:
    """A year that begins in another month than January is named by its end."""
    return Spans(MONTH * (12 * (years - (first_month > 0)) + first_month), YEAR)


def instants(timeline: Timeline) -> Spans:
    if timeline.calendar is not None and timeline.calendar.zone is not None:
        zoned = (
            import_extra("pandas").DatetimeIndex(timeline.stamps, tz="UTC").tz_convert(timeline.calendar.zone)
        )
        timeline = Timeline.of(zoned.tz_localize(None), timeline.length)
    return Spans(timeline.months * MONTH + timeline.into_month.astype(np.int64), 1)


def is_stamped_at_ends(timeline: Timeline) -> bool:
    return bool((timeline.into_month >= _LAST_DAY).all())


def of_stamps(timeline: Timeline) -> Spans | None:
    """If the dates are the first or the last days of years, seasons or months, as resampling leaves them."""
    rate = blocks_a_year(timeline)
    if rate is None or not (is_stamped_at_ends(timeline) or (timeline.into_month < DAY).all()):
        return None
    months = timeline.months
    length = int(np.gcd.reduce(np.r_[12, months - months[0]]))
    if rate <= 1 and length < 12:
        return None
    return Spans(MONTH * (months + (1 - length) * is_stamped_at_ends(timeline)), MONTH * length)


def of_table(timeline: Timeline) -> Spans:
    """Those of a table's dates, which each serve for their year, month or day, or else for their instant
    alone."""
    if (stamped := of_stamps(timeline)) is not None:
        return stamped
    rate = blocks_a_year(timeline)
    if rate is not None:
        return Spans(MONTH * timeline.months, MONTH) if rate > 1 else of_years(timeline.months // 12, 0)
    times = instants(timeline).starts
    return Spans(times, int(DAY) if (times % int(DAY) == 0).all() else 1)


def are_annual_periods(labels: Labels) -> bool:
    """pandas names such a period by the year in which it ends."""
    return hasattr(labels, "to_timestamp") and labels.freqstr.startswith(("Y", "A"))
