"""Matches the rows of a covariate or a threshold to those of the data. Labels win over position."""

import dataclasses
import functools
from collections.abc import Mapping

import numpy as np

from .._base.errors import DataError, warn
from .._base.extras import import_extra
from .._base.types import Data, Integers, Labels
from .calendar import DAY
from .containers import column_labels, labels_of
from .dates import (
    TIME_NAMES,
    YEAR_NAMES,
    find_dates,
    looks_like_years,
    only_counts_rows,
    without_constant_levels,
)
from .reading import describe_row
from .rows import blocks_a_year
from .timeline import Timeline

# Longer than any month, so that a month's number and the time into it make one ascending key.
_MONTH_KEY = 32 * DAY
# An annual value stamped on the first of this month or a later one (0 is January) may be a water year's.
_FIRST_LATE_MONTH = 7


@dataclasses.dataclass(frozen=True, eq=False)
class RowAlignment:
    """The user's rows, and which of them a model uses."""

    length: int
    used: Integers
    labels: Labels = None
    first_month: int | None = None
    """If the rows are years that were taken from a series: the month in which they begin, 0 for January."""
    within: "RowAlignment | None" = None
    """The same rows within the series that they were taken from."""

    @functools.cached_property
    def timeline(self) -> Timeline:
        return Timeline.of(find_dates(self.labels), self.length)

    @functools.cached_property
    def years(self) -> Integers | None:
        """Each row's year, if its label shows one."""
        if self.timeline.is_dated:
            return self.timeline.months // 12
        if self.first_month is not None:
            return np.asarray(self.labels, dtype=np.int64)
        return None if only_counts_rows(self.labels) else _as_years(self.labels)

    def implied_columns(self) -> dict[str, Data]:
        """What a formula can use without being given it: the data's named labels, and their year."""
        columns = {} if self.years is None else {"year": self.years}
        for name in getattr(self.labels, "names", []):
            if isinstance(name, str) and not (name == "year" and columns):
                columns[name] = np.asarray(self.labels.get_level_values(name))
        return columns

    def key_of(self, columns: Mapping[str, Data]) -> Labels:
        """The column of a table that holds its labels, if the data have labels of that kind."""
        if only_counts_rows(self.labels):
            return None
        own = getattr(self.labels, "name", None)
        named = [name for name in columns if name == own or name.lower() in TIME_NAMES | YEAR_NAMES]
        typed = [name for name, column in columns.items() if self._dates_rows(column)]
        for name in (*sorted(named, key=lambda name: name.lower() in YEAR_NAMES), *typed):
            if np.ndim(columns[name]) != 1:
                continue
            labels = column_labels(columns[name])
            is_time = find_dates(labels) is not None or looks_like_years(_as_years(labels))
            if (self.years is not None and is_time) or (self.years is None and name == own):
                return labels
        return None

    def _dates_rows(self, column: Data) -> bool:
        """Whether a column under any name labels its table. The day of each year's peak does not."""
        if getattr(getattr(column, "dtype", None), "kind", "") != "M" or np.ndim(column) != 1:
            return False
        dates = import_extra("pandas").DatetimeIndex(column_labels(column))
        is_regular = self.timeline.is_dated or dates.month.nunique() == dates.day.nunique() == 1
        return bool(is_regular and dates.is_unique and not dates.hasnans)

    def take(self, table: Data, name: str, key: Labels = None) -> Data:
        """The used rows of an array or a labelled object. key labels one that has no labels itself."""
        labels = without_constant_levels(labels_of(table))
        if key is not None and len(key) == len(table) and not self._are_comparable(labels):
            labels = key
        rows = self._by_label(labels, name)
        if rows is None and len(table) != self.length:
            if self.within is not None and len(table) == self.within.length:
                return self.within.take(table, name)
            raise DataError(
                f"{name} has length {len(table)}, but the data have {self.length} rows; "
                "give both labels, such as dates or years, to match them by"
            )
        rows = self.used if rows is None else rows
        return table.iloc[rows] if hasattr(table, "iloc") else np.asanyarray(table)[rows]

    def describe(self, row: int) -> str:
        return describe_row(self.labels, int(self.used[row]))

    def _are_comparable(self, labels: Labels) -> bool:
        if only_counts_rows(labels):
            return False
        return self.years is None or find_dates(labels) is not None or _as_years(labels) is not None

    def _by_label(self, labels: Labels, name: str) -> Integers | None:
        """None to go by position."""
        if labels is None or self.labels is None or labels is self.labels:
            return None
        if only_counts_rows(labels) and (self.years is not None or only_counts_rows(self.labels)):
            return None
        mine, theirs = self._keys(labels, name)
        if len(mine) == len(theirs) and np.array_equal(mine, theirs):
            return None
        index = import_extra("pandas").Index(theirs)
        found = index.get_indexer(mine[self.used]) if index.is_unique else np.full(len(self.used), -1)
        if (found >= 0).all():
            return np.asarray(found)
        if only_counts_rows(labels) or only_counts_rows(self.labels):
            return None
        problem = (
            f"has no row for {self.labels[self.used[np.argmin(found)]]}"
            if index.is_unique
            else "has more than one row for a label of theirs"
        )
        raise DataError(
            f"{name} is matched to the data by its labels, but {problem}; to match by position, "
            "pass plain arrays"
        )

    def _keys(self, labels: Labels, name: str) -> tuple[Labels, Labels]:
        """Both sides' labels, in terms that can be compared."""
        other = Timeline.of(find_dates(labels), len(labels))
        if self.years is None:
            return self.labels, labels
        if not other.is_dated:
            years = _as_years(labels)
            is_same_kind = getattr(labels, "nlevels", 1) > 1 and getattr(self.labels, "nlevels", 1) > 1
            return (
                (self.labels, labels)
                if years is None or is_same_kind
                else (self._named_years(years, name), years)
            )
        if not self.timeline.is_dated:
            if self.first_month is None and _are_annual_periods(labels):
                return self.years, np.asarray(labels.year)
            return self.years, self._block_years(other, name)
        rate = blocks_a_year(other)
        if rate is not None and rate > 1:
            return self.timeline.months, other.months
        if rate is not None:
            first = _first_month(other)
            return (self.timeline.months - first) // 12, (other.months - first) // 12
        if (_clock_keys(other) % int(DAY) == 0).all():
            # A day's value serves for any time in that day.
            return _clock_keys(self.timeline) // int(DAY), _clock_keys(other) // int(DAY)
        are_zoned = all(
            side.calendar is not None and side.calendar.zone is not None for side in (self.timeline, other)
        )
        if are_zoned:
            return np.asarray(self.timeline.stamps, "datetime64[us]"), np.asarray(
                other.stamps, "datetime64[us]"
            )
        return _clock_keys(self.timeline), _clock_keys(other)

    def _named_years(self, theirs: Integers, name: str) -> Labels:
        """The rows' years as a table names them. Those of dated annual values may begin in any month."""
        if _are_annual_periods(self.labels):
            return np.asarray(self.labels.year)
        if not self.timeline.is_dated or blocks_a_year(self.timeline) != 1:
            return self.years
        months = self.timeline.months
        calendar_years = months // 12
        if np.array_equal(calendar_years, theirs):
            return calendar_years
        distinct = [len(np.unique((months - first) // 12)) for first in range(12)]
        is_late = _is_late(self.timeline)
        if distinct[0] == max(distinct) and not is_late:
            return calendar_years
        starts = (months - (months[0] % 12 if is_late else np.argmax(distinct))) // 12
        for years in (starts + 1, starts):
            if np.array_equal(np.sort(years), np.sort(theirs)):
                return years
        warn(
            "the data are dated in years that run into the next, such as water years, "
            f"but {name} was matched to "
            "them by the calendar year of each date. If it is for the same years, label the data by year too",
            "ambiguous_years",
        )
        return calendar_years

    def _block_years(self, other: Timeline, name: str) -> Integers:
        """The year of the block that each of a table's dates stands for. Blocks are named by their end."""
        first = _first_month(other)
        if self.first_month is None and _is_late(other):
            warn(
                f"{name} is dated by the start of years that run into the next, "
                "and was matched to the data by "
                "the year of that date. If the data's years are named by their end, label it by year too",
                "ambiguous_years",
            )
        starts_block = first > 0 and first == self.first_month and bool((other.months % 12 == first).all())
        return other.months // 12 + starts_block


def _are_annual_periods(labels: Labels) -> bool:
    """pandas names such a period by the year in which it ends."""
    return hasattr(labels, "to_timestamp") and labels.freqstr.startswith(("Y", "A"))


def _is_late(annual: Timeline) -> bool:
    """Whether the dates are the starts of years that lie mostly in the next calendar year."""
    first = _first_month(annual)
    return first >= _FIRST_LATE_MONTH and bool((annual.months % 12 == first).all())


def _as_years(labels: Labels) -> Integers | None:
    if getattr(labels, "nlevels", 1) > 1:
        levels = (_as_years(labels.get_level_values(k)) for k in range(labels.nlevels))
        found = [years for years in levels if years is not None]
        return found[0] if len(found) == 1 else None
    values = np.asarray(labels)
    if values.dtype.kind in "OUT" and all(str(label).isdigit() for label in values):
        values = values.astype(str).astype(np.int64)
    is_named = str(getattr(labels, "name", "")).lower() in YEAR_NAMES and values.dtype.kind in "iu"
    return values.astype(np.int64) if is_named or looks_like_years(values) else None


def _first_month(annual: Timeline) -> int:
    """The month in which the years of annual dates begin, if they are stamped at their start or their end."""
    months = annual.months % 12
    if np.ptp(months) == 0 and (annual.into_month < DAY).all():
        return int(months[0])
    # Any month's last day is at least 27 days into it.
    is_end = np.ptp(months) == 0 and (annual.into_month >= 27 * DAY).all()
    return int(months[0] + 1) % 12 if is_end else 0


def _clock_keys(timeline: Timeline) -> Integers:
    """Equal for times that read the same on the clock, whatever their zone or calendar."""
    if timeline.calendar is not None and timeline.calendar.zone is not None:
        local = (
            import_extra("pandas").DatetimeIndex(timeline.stamps, tz="UTC").tz_convert(timeline.calendar.zone)
        )
        timeline = Timeline.of(local.tz_localize(None), timeline.length)
    return timeline.months * int(_MONTH_KEY) + timeline.into_month.astype(np.int64)
