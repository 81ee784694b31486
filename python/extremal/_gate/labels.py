"""Matches the rows of a covariate or a threshold to those of the data. Labels win over position."""

import dataclasses
import functools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._base.errors import DataError, warn
from .._base.extras import import_extra
from .._base.types import Data, Integers, Labels
from . import spans
from .containers import column_labels, labels_of
from .dates import (
    TIME_NAMES,
    YEAR_NAMES,
    find_dates,
    is_water_year_name,
    is_year_name,
    looks_like_years,
    only_counts_rows,
    without_constant_levels,
)
from .rows import blocks_a_year
from .spans import JULY, Spans
from .timeline import Timeline

# Water years begin in October, as in the US and the UK, unless the call says otherwise.
_OCTOBER = 9
# Two readings of a table matter if its values differ between them by this share of their standard deviation.
# A warming trend differs from one year to the next by a third of that.
_MATTERS = 0.5
_BY_CALENDAR = "to have it go by calendar years, index it by the dates of 1 January"


class _Match(NamedTuple):
    """For each used row, that of a table, or −1."""

    rows: Integers
    otherwise: Integers | None = None
    """The same under a second reading that is plausible."""
    doubt: str = ""
    """What to say of that. Without a second reading, it is said in any case."""


def describe_row(labels: Labels, row: int) -> str:
    return f"row {row}" + ("" if only_counts_rows(labels) else f" ({labels[row]})")


@dataclasses.dataclass(frozen=True, eq=False)
class RowAlignment:
    """The user's rows, and which of them a model uses."""

    length: int
    used: Integers
    labels: Labels = None
    first_month: int | None = None
    """The month in which their years begin, 0 for January, if the call or their Blocks say so."""
    within: "RowAlignment | None" = None
    """The same rows within the series that they were taken from."""
    crosses_new_year: bool = False
    """Whether they keep to a season that does, and so are of one winter in each year."""
    row_numbers: Labels = None
    """The index of the table that they came from. Whatever has those numbers too goes by them."""

    @functools.cached_property
    def timeline(self) -> Timeline:
        return Timeline.of(find_dates(self.labels), self.length)

    @functools.cached_property
    def years(self) -> Integers | None:
        """Each row's year, if its label shows one."""
        if self.timeline.is_dated:
            return self.timeline.months // 12
        if self.first_month is not None and self.labels is not None and self.labels.dtype.kind in "iu":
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
        yearly = [name for name, column in columns.items() if self._lists_years(name, column)]
        for name in (*sorted(named, key=lambda name: name.lower() in YEAR_NAMES), *typed, *yearly):
            if np.ndim(columns[name]) != 1:
                continue
            labels = column_labels(columns[name])
            is_time = find_dates(labels) is not None or looks_like_years(_as_years(labels))
            if (self.years is not None and is_time) or (self.years is None and name == own):
                return import_extra("pandas").Index(labels, name=name) if is_water_year_name(name) else labels
        return None

    def _lists_years(self, name: str, column: Data) -> bool:
        """Whether a column under another name, such as hydro_year, has a row for each of the data's years."""
        if self.years is None or np.ndim(column) != 1 or not looks_like_years(column):
            return False
        years = np.asarray(column)
        return len(np.unique(years)) == len(years) and (
            is_year_name(name) or bool(np.isin(self.years[self.used], years).all())
        )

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
        match = self._by_row_number(labels) or self._by_label(labels, name)
        rows = None if match is None else match.rows
        if match is not None and match.doubt and _matters(table, match):
            warn(f"{name} {match.doubt}", "ambiguous_years")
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

    def _by_row_number(self, labels: Labels) -> _Match | None:
        if self.row_numbers is None or not hasattr(labels, "get_indexer") or labels.dtype.kind not in "iu":
            return None
        if looks_like_years(labels) or not labels.is_unique:
            return None
        rows = labels.get_indexer(self.row_numbers)
        return _Match(rows[self.used]) if (rows >= 0).all() else None

    def _by_label(self, labels: Labels, name: str) -> _Match | None:
        """None to go by position."""
        if labels is None or self.labels is None or labels is self.labels:
            return None
        if only_counts_rows(labels) and (self.years is not None or only_counts_rows(self.labels)):
            return None
        try:
            match = self._match(labels)
        except _RepeatedLabelError:
            problem = "has more than one row for a label of theirs"
        else:
            if match is None or (match.rows >= 0).all():
                return match
            if match.otherwise is not None and (match.otherwise >= 0).all():
                return _Match(match.otherwise)
            problem = f"has no row for {self.labels[self.used[np.argmin(match.rows)]]}"
        if only_counts_rows(labels) or only_counts_rows(self.labels):
            return None
        raise DataError(
            f"{name} is matched to the data by its labels, but {problem}; to match by position, "
            "pass plain arrays"
        )

    def _by_name(self, mine: Labels, theirs: Labels) -> _Match | None:
        """For labels that are equal or not.

        The same ones in the same order go by position, even if they repeat.
        """
        if len(mine) == len(theirs) and np.array_equal(mine, theirs):
            return None
        index = import_extra("pandas").Index(theirs)
        if not index.is_unique:
            raise _RepeatedLabelError
        return _Match(np.asarray(index.get_indexer(mine[self.used])))

    def _match(self, labels: Labels) -> _Match | None:
        if self.years is None:
            return self._by_name(self.labels, labels)
        other = Timeline.of(find_dates(labels), len(labels))
        years = None if other.is_dated else _as_years(labels)
        if spans.are_annual_periods(labels):
            years = np.asarray(labels.year)
        if not other.is_dated and (
            years is None or (getattr(labels, "nlevels", 1) > 1 and getattr(self.labels, "nlevels", 1) > 1)
        ):
            return self._by_name(self.labels, labels)
        has_named_years = not self.timeline.is_dated or spans.are_annual_periods(self.labels)
        if years is not None and has_named_years and not (other.is_dated and self.first_month is not None):
            return self._by_name(
                np.asarray(self.labels.year) if self.timeline.is_dated else self.years, years
            )
        if not other.is_dated:
            return self._dates_to_years(np.asarray(years), is_water_year_name(getattr(labels, "name", "")))
        return self._to_dates(other)

    @functools.cached_property
    def _spans(self) -> Spans:
        """The time that each row stands for.

        A value of a series, or an extreme dated by its own day, is an instant.
        """
        if self.timeline.is_dated:
            return spans.of_stamps(self.timeline) or spans.instants(self.timeline)
        is_water_year = is_water_year_name(getattr(self.labels, "name", ""))
        return spans.of_years(
            np.asarray(self.years),
            self.first_month if self.first_month is not None else _OCTOBER * is_water_year,
        )

    def _in(self, theirs: Spans, times: Integers | None = None) -> Integers:
        """The row of theirs that overlaps each used row the most, or that holds its time."""
        if len(np.unique(theirs.starts)) < len(theirs.starts):
            raise _RepeatedLabelError
        leans_late = not self.timeline.is_dated or spans.is_stamped_at_ends(self.timeline)
        middles = self._spans.middles(leans_late=leans_late) if times is None else times
        return theirs.rows_holding(middles[self.used])

    def _dates_to_years(self, years: Integers, are_water_years: bool) -> _Match | None:
        """The table names its years by number, and so does not say when they begin."""
        stamps = spans.instants(self.timeline).starts
        is_annual = blocks_a_year(self.timeline) == 1
        own_first = self._spans.first_month
        if own_first is None and is_annual:
            own_first = _first_month_of_peaks(self.timeline)
        own_first = own_first or self.first_month
        if is_annual:
            # A table of just the data's years says by itself how it names them.
            ends = (self.timeline.months - (own_first or 0)) // 12 + bool(own_first)
            for mine in (np.asarray(self.years), ends, ends - bool(own_first)):
                if np.array_equal(np.sort(mine), np.sort(years)) and (mine is ends or not are_water_years):
                    return self._by_name(mine, years)
        elif np.array_equal(np.asarray(self.years), years):
            return None
        if are_water_years:
            return _Match(self._in(spans.of_years(years, own_first or _OCTOBER)))
        by_calendar = self._in(spans.of_years(years, 0), stamps)
        if not own_first:
            return _Match(by_calendar)
        by_end = self._in(spans.of_years(years, own_first))
        by_overlap = self._in(spans.of_years(years, 0))
        if is_annual and (by_end != by_calendar).any() and (own_first > JULY or self._spans.length == 1):
            return _Match(
                by_overlap if (by_overlap >= 0).all() else by_calendar,
                doubt="is labelled by year, and the data are dated in years that run into the next, such "
                "as water years. Each "
                "was matched to the calendar year in which it mostly lies. If the table is for the same "
                "years, name them water_year",
            )
        if is_annual:
            advice = (
                "was matched by the year of each date, though the data's years run across New Year; "
                f"{_BY_CALENDAR}"
            )
            return _Match(by_calendar, by_overlap, f"{advice}, or else name its years water_year")
        if self.crosses_new_year:
            return _Match(
                by_end,
                by_calendar,
                f"was matched to each season by the year in which that ends. If that is right, name its "
                f"years water_year; {_BY_CALENDAR}",
            )
        return _Match(
            by_calendar,
            by_end,
            f"was matched by calendar year. If it is for the years of year_start, name them water_year; "
            f"{_BY_CALENDAR}",
        )

    def _to_dates(self, other: Timeline) -> _Match | None:
        theirs = spans.of_table(other)
        mine = self._spans
        if self.timeline.is_dated:
            are_zoned = all(
                side.calendar is not None and side.calendar.zone is not None
                for side in (self.timeline, other)
            )
            if are_zoned and theirs.length == 1:
                return self._by_name(
                    *(np.asarray(side.stamps, "datetime64[us]") for side in (self.timeline, other))
                )
            stamps = spans.instants(self.timeline).starts
            if np.array_equal(stamps, spans.instants(other).starts):
                return None
        if (
            len(mine.starts) == len(theirs.starts)
            and np.array_equal(mine.starts // theirs.length, theirs.starts // theirs.length)
            and theirs.length > 1
            and len(np.unique(theirs.starts)) < len(theirs.starts)
        ):
            return None
        if theirs.length < mine.length:
            if not self.timeline.is_dated:
                return self._by_name(np.asarray(self.years), other.months // 12)
            return _Match(
                self._in(theirs, stamps),
                doubt="has more than one row, such as a month, in each of the data's blocks, and only that "
                "of the block's date was used. "
                "Resample it to the same blocks",
            )
        rows = self._in(theirs)
        calendar_years = spans.of_years(other.months // 12, 0)
        own_first = self.first_month if mine.first_month is None else mine.first_month
        if theirs.first_month == JULY and own_first != JULY:
            # 1 July may begin a year, or be the middle of a calendar year.
            as_middles = self._in(calendar_years)
            doubt = (
                "is dated at mid-year, and was taken to be for years that begin in July. If so, pass "
                f"year_start=7; {_BY_CALENDAR}"
            )
            return (
                _Match(as_middles, rows) if mine.first_month is not None else _Match(rows, as_middles, doubt)
            )
        is_unsure = not self.timeline.is_dated and self.first_month is None and mine.first_month == 0
        if not is_unsure or not theirs.first_month:
            return _Match(rows)
        if spans.is_stamped_at_ends(other):
            return _Match(self._in(calendar_years))
        if theirs.first_month <= JULY:
            return _Match(rows)
        by_date = self._in(calendar_years)
        return _Match(
            rows if (rows >= 0).all() else by_date,
            doubt="is dated by the start of years that run into the next, and the data do not say how their "
            "years are named. Label it by year as they are, or name theirs water_year",
        )


class _RepeatedLabelError(Exception):
    """A table has two rows for one label."""


def _matters(table: Data, match: _Match) -> bool:
    """Whether the second reading of a table would give a model other covariates."""
    if match.otherwise is None:
        return True
    is_known = match.otherwise >= 0
    first, second = (np.asarray(table)[rows[is_known]] for rows in (match.rows, match.otherwise))
    if first.dtype.kind not in "fiu" or not is_known.any():
        return bool((first != second).any())
    return bool(np.any(np.mean((1.0 * first - second) ** 2, axis=0) > _MATTERS**2 * np.var(first, axis=0)))


def _first_month_of_peaks(annual: Timeline) -> int:
    """The month from which the years of peaks, each dated by its own day, hold one each."""
    distinct = [len(np.unique((annual.months - first) // 12)) for first in range(12)]
    return int(np.argmax(distinct))


def _as_years(labels: Labels) -> Integers | None:
    if getattr(labels, "nlevels", 1) > 1:
        levels = (_as_years(labels.get_level_values(k)) for k in range(labels.nlevels))
        found = [years for years in levels if years is not None]
        return found[0] if len(found) == 1 else None
    values = np.asarray(labels)
    if values.dtype.kind in "OUT" and all(str(label).isdigit() for label in values):
        values = values.astype(str).astype(np.int64)
    is_named = is_year_name(getattr(labels, "name", ""), exactly=True) and values.dtype.kind in "iu"
    return values.astype(np.int64) if is_named or looks_like_years(values) else None
