"""The time axis of a series: sorted, with the time that each value stands for."""

import dataclasses
import functools
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import DataError, warn
from .._base.extras import is_instance, need
from .._base.inputs import Floats, measurements
from .._base.options import positive, whole
from .._base.results import Result
from .calendar import DAY, Calendar, looks_like_dates, read_dates, read_duration

GAP = 1.5
"""A step this many times the local sampling interval is a gap."""
SHORTEST_MONTH = 27 * DAY
"""Values this far apart are taken to be block maxima."""
_STRETCH = 48
_LEAST_OFF_SEASON = 28 * DAY


def index_of(data: Any) -> Any:
    """The labels along the first axis of a pandas or xarray object, if it has any."""
    if is_instance(data, "xarray", "DataArray"):
        return data.indexes.get(data.dims[0]) if data.ndim else None
    return data.index if is_instance(data, "pandas", "Series", "DataFrame") else None


def is_dated(data: Any) -> bool:
    return looks_like_dates(index_of(data))


def _local_intervals(steps: Floats) -> Floats:
    """The sampling interval near each step: the shortest that is common there.

    A median would mistake a record with many scattered gaps for a coarser one.
    """
    kinds = np.rint(2 * np.log2(steps)).astype(np.int64)
    kinds -= kinds.min()
    sizes = np.bincount(kinds)
    used = np.flatnonzero(sizes)
    typical = np.bincount(kinds, steps)[used] / sizes[used]
    stretches = -(-len(steps) // _STRETCH)
    cells = np.arange(len(steps)) // _STRETCH * len(used) + (np.cumsum(sizes > 0) - 1)[kinds]
    counts = np.bincount(cells, minlength=stretches * len(used)).reshape(stretches, -1)
    pairs = counts[:-1] + counts[1:] if stretches > 1 else counts
    common = typical[np.argmax(2 * pairs >= pairs.max(axis=1, keepdims=True), axis=1)]
    # Where the interval changes, the coarser side must not be taken for gaps in the finer one.
    padded = np.pad(common, 2, mode="edge")
    widest = np.lib.stride_tricks.sliding_window_view(padded, 4).max(axis=1)[:stretches]
    return np.repeat(widest, _STRETCH)[: len(steps)]


@dataclasses.dataclass(frozen=True, eq=False)
class Timeline:
    """Ascending, distinct times. Without dates, ticks count steps."""

    ticks: Floats
    stamps: NDArray[Any] | None = None
    calendar: Calendar | None = None
    rows: NDArray[np.int64] | None = None
    """Which of the user's rows each time is, if not all of them in order."""

    @functools.cached_property
    def spans(self) -> Floats:
        """The time that each value stands for: until the next, unless that is a gap."""
        steps = np.diff(self.ticks)
        if len(steps) == 0:
            return np.ones(1)
        if steps.max() > GAP * steps.min():
            local = _local_intervals(steps)
            steps = np.where(steps > GAP * local, local, steps)
        return np.append(steps, steps[-1])

    @functools.cached_property
    def step(self) -> float:
        """The usual sampling interval."""
        middle = float(np.median(self.spans[:: len(self.spans) // 100_000 + 1]))
        is_months = self.calendar is not None and middle > SHORTEST_MONTH
        return float(self.spans[np.abs(self.spans / middle - 1) < 0.15].mean()) if is_months else middle

    @functools.cached_property
    def block_spans(self) -> Floats:
        """Like spans, but a maximum that is dated by its own day stands for a whole month or year."""
        steps = np.diff(self.ticks[:100_000])
        if (
            self.calendar is None
            or not len(steps)
            or np.median(steps) < SHORTEST_MONTH
            or steps.max() < GAP * steps.min()
        ):
            return self.spans
        return np.full(len(self.ticks), np.median(steps))

    def dated(self, wanted: str) -> Calendar:
        if self.calendar is None:
            raise DataError(f"{wanted} needs dates: pass a Series with a DatetimeIndex, or times=")
        return self.calendar

    def duration(self, name: str, value: Any) -> float:
        """In ticks, from a number of steps or a duration. None is zero."""
        if value is None:
            return 0.0
        if isinstance(value, numbers.Real) and not isinstance(value, np.timedelta64):
            steps = positive(name, value, or_zero=True)
            # The slack lets a count of steps survive daylight saving and unequal months.
            return self.step * (steps + (0.25 if steps and self.calendar else 0))
        ticks = read_duration(name, value)
        self.dated(f"{name}={value!r}")
        return ticks

    def times_at(self, positions: NDArray[np.int64]) -> NDArray[Any]:
        """The user's times, with −1 for none. Without dates they are the positions themselves."""
        if self.stamps is None or self.calendar is None:
            return positions
        times: NDArray[Any] = self.stamps[positions]
        times[positions < 0] = None
        if self.calendar.zone is not None:
            zoned = need("pandas").DatetimeIndex(times.ravel(), tz="UTC").tz_convert(self.calendar.zone)
            return np.array(zoned, dtype=object).reshape(times.shape)
        return times

    def check_regular(self) -> None:
        """Warn of times that look like a list of events, whose absent rows may be calm and not missing."""
        gaps = np.count_nonzero(np.diff(self.ticks) > GAP * self.spans[:-1])
        if self.calendar is not None and gaps > 0.1 * len(self.ticks):
            observed, span = (ticks / self.calendar.year for ticks in (self.spans.sum(), np.ptp(self.ticks)))
            warn(
                f"the times have {gaps} gaps, which count as not observed: {observed:.3g} years of "
                f"{span:.3g}. If dry or calm times were left out, the rate of exceedance is too high; put "
                f"them back, or fit with obs_per_year={len(self.ticks) / span:.4g}"
            )

    def check_rate(self, name: str, given: float) -> None:
        """Warn of a rate that the dates contradict, however their gaps are counted."""
        if self.calendar is None or len(self.ticks) < 3:
            return
        least, most = sorted(
            (len(self.ticks) / np.ptp(self.ticks) * self.calendar.year, self.calendar.year / self.step)
        )
        if not least / GAP < given < most * GAP:
            warn(
                f"{name}={given:g}, but the dates show about {least:.3g} values a year; "
                "leave it out to use the dates"
            )

    def _require_one_interval(self) -> None:
        if self.spans.max() > GAP**2 * self.spans.min():
            raise DataError(
                f"this needs one sampling interval, but the series' runs from {self.spans.min() / DAY:.3g} "
                f"to {self.spans.max() / DAY:.3g} days; resample it first"
            )

    def with_gaps(self, values: Floats, most: int) -> Floats:
        """Values along a last axis, with up to most NaN in each gap, so that positions count steps."""
        self._require_one_interval()
        absent = (np.rint(np.diff(self.ticks) / self.step) - 1).clip(0, most).astype(np.int64)
        return np.insert(values, np.repeat(np.arange(1, len(self.ticks)), absent), np.nan, axis=-1)

    def steps_per_year(
        self, present: NDArray[np.bool_], season: NDArray[np.bool_] | None = None
    ) -> float | None:
        if self.calendar is None:
            return None
        self._require_one_interval()
        return self.year_length(present, season) / self.step

    def month_edges(self, wanted: str) -> tuple[NDArray[np.int64], Floats]:
        """Numbered months around the record, and the tick at which each begins."""
        calendar = self.dated(wanted)
        months = calendar.months_spanning(self.ticks[-1])
        return months, calendar.month_starts(months)

    def in_season(self, season: NDArray[np.bool_]) -> NDArray[np.bool_]:
        months, starts = self.month_edges("months=")
        return np.repeat(season[months[:-1] % 12], np.diff(np.searchsorted(self.ticks, starts)))

    def year_length(self, present: NDArray[np.bool_], season: NDArray[np.bool_] | None = None) -> float:
        """The ticks in a year of observation: those of the season, if the record keeps to one."""
        year = self.dated("a rate").year
        if season is not None:
            months, starts = self.month_edges("months=")
            return float(np.diff(starts)[season[months[:-1] % 12]].sum() / (starts[-1] - starts[0]) * year)
        ticks = self.ticks if present.all() else self.ticks[present]
        least = max(_LEAST_OFF_SEASON, 2.5 * self.step)
        breaks = np.flatnonzero(np.diff(ticks) > least)
        if len(breaks) < 2:
            return year
        days = np.flatnonzero(np.bincount((ticks % year / DAY).astype(np.int64)))
        unseen = np.diff(days, append=days[0] + year / DAY)
        if unseen.max() * DAY < least:
            return year
        seasons = np.floor((ticks - (days[unseen.argmax()] + unseen.max() / 2) * DAY) / year)
        firsts = np.flatnonzero(np.diff(seasons, prepend=-np.inf))
        lengths = ticks[np.append(firsts[1:], len(ticks)) - 1] - ticks[firsts] + self.step
        return float(np.quantile(lengths, 0.7, method="higher")) if len(lengths) > 2 else year


def timeline_of(times: Any) -> Timeline:
    """The distinct times, for questions about their spacing."""
    _, ticks, calendar = read_dates(times)
    return Timeline(np.unique(ticks), calendar=calendar)


def read_season(months: Iterable[int] | int | None) -> NDArray[np.bool_] | None:
    if months is None:
        return None
    listed = list(months) if isinstance(months, Iterable) and not isinstance(months, str) else [months]
    season = np.zeros(12, dtype=bool)
    season[[whole("each of months", month, 1, 12) - 1 for month in listed]] = True
    if not season.any():
        raise DataError("months is empty")
    return season


def read_timeline(times: Any, values: Floats) -> Timeline:
    """For values along a first axis. A time that is repeated with the same value counts once."""
    if times is None:
        return Timeline(np.arange(len(values), dtype=np.float64))
    if np.ndim(times) != 1 or len(times) != len(values):
        raise DataError(
            f"there must be one time for each of the {len(values)} values; times has shape {np.shape(times)}"
        )
    stamps, ticks, calendar = read_dates(times)
    if (ticks[1:] > ticks[:-1]).all():
        return Timeline(ticks, stamps, calendar)
    # Among equal times, missing values sort last.
    rows = np.lexsort((np.isnan(values), ticks))
    repeats = np.flatnonzero(np.diff(ticks[rows]) == 0)
    first, second = values[rows[repeats]], values[rows[repeats + 1]]
    clashes = np.flatnonzero((first != second) & ~np.isnan(second))
    if len(clashes):
        at = clashes[0]
        raise DataError(
            f"the time {stamps[rows[repeats[at]]]} is repeated with different values ({first[at]:g} and "
            f"{second[at]:g}); keep one. If clocks went back then, give the times a time zone"
        )
    if len(repeats):
        warn(
            f"{len(repeats)} repeated time(s), the first at {stamps[rows[repeats[0]]]}, "
            "add no new value and count once"
        )
        rows = np.delete(rows, repeats + 1)
    return Timeline(ticks[rows], stamps[rows], calendar, rows)


def read_series(series: Any, times: Any = None, name: str = "series") -> tuple[Floats, Timeline]:
    """The values in order of time, and their timeline."""
    if is_instance(series, "xarray", "DataArray") and series.ndim > 1:
        raise DataError(
            f"{name} has dimensions {series.dims}; for many sites use the functions of extremal.batch"
        )
    if isinstance(series, Result):
        raise DataError(f"{name} must be a whole series, not {type(series).__name__}")
    values = measurements(series, name)
    timeline = read_timeline(index_of(series) if times is None and is_dated(series) else times, values)
    return np.ascontiguousarray(values if timeline.rows is None else values[timeline.rows]), timeline
