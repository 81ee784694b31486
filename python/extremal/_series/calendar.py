"""Dates of any kind, as ticks on one axis: microseconds from the start of the record."""

import dataclasses
import datetime
import re
import zoneinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import DataError
from .._base.extras import is_instance
from .._base.inputs import Floats

SECOND = 1e6
DAY = 86400 * SECOND
_MICROSECOND = datetime.timedelta(microseconds=1)
_MODEL_YEARS = {"360_day": 360.0, "noleap": 365.0, "365_day": 365.0, "all_leap": 366.0, "366_day": 366.0}
_UNITS = {"us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400, "w": 7 * 86400}
_SPELLINGS = {"sec": "s", "second": "s", "minute": "min", "hr": "h", "hour": "h", "day": "d", "week": "w"}
_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d|$)")


@dataclasses.dataclass(frozen=True)
class Calendar:
    """Where months begin. A month is numbered 12 × year + month − 1."""

    origin: Any
    """The time at tick 0: a datetime64 in UTC, or a date of a climate model's calendar."""
    zone: Any = None

    @property
    def year(self) -> float:
        return DAY * _MODEL_YEARS.get(getattr(self.origin, "calendar", ""), 365.25)

    def month_starts(self, months: NDArray[np.int64]) -> Floats:
        if not isinstance(self.origin, np.datetime64):
            first = self.origin.replace(day=1, hour=0, minute=0, second=0, microsecond=0)
            starts = [first.replace(year=month // 12, month=month % 12 + 1) for month in months.tolist()]
            return np.array([(start - self.origin) / _MICROSECOND for start in starts])
        clock = (months - 12 * 1970).astype("datetime64[M]").astype("datetime64[s]")
        ticks: Floats = SECOND * (clock - self.origin).astype(np.float64)
        if self.zone is None:
            return ticks
        # pytz zones must be attached with localize().
        attach = getattr(self.zone, "localize", lambda time: time.replace(tzinfo=self.zone))
        offsets: Floats = np.array([attach(time).utcoffset() / _MICROSECOND for time in clock.tolist()])
        return ticks - offsets

    def months_spanning(self, last_tick: float) -> NDArray[np.int64]:
        """Whole calendar years of months, from a year before the record to a year after it."""
        is_numpy = isinstance(self.origin, np.datetime64)
        first = (
            1970 + int(self.origin.astype("datetime64[Y]").astype(np.int64)) if is_numpy else self.origin.year
        )
        lowest = first - 1 if is_numpy or first > 1 else first
        return np.arange(
            12 * lowest, 12 * (first + int(last_tick / self.year * 1.001) + 4) + 1, dtype=np.int64
        )


def looks_like_dates(times: Any) -> bool:
    if times is None or not len(times):
        return False
    if getattr(getattr(times, "dtype", None), "kind", "O") in "fiub":
        return False
    first = np.asarray(times[:1])[0]
    if isinstance(first, str):
        return bool(_ISO_DATE.match(first))
    return isinstance(first, np.datetime64) or hasattr(first, "month")


def _as_datetime64(times: Any) -> tuple[NDArray[Any], Any]:
    """In UTC, with the zone. Dates of a climate model's calendar stay objects."""
    if is_instance(times, "pandas", "Series"):
        times = times.array
    if hasattr(times, "to_timestamp"):
        # Through seconds, since nanoseconds end in 2262.
        return np.asarray(times.asfreq("s", "start").asi8).astype("datetime64[s]"), None
    if getattr(times, "tz", None) is not None:
        return np.asarray(times.tz_convert(None)), times.tz
    name = getattr(getattr(times, "dtype", None), "time_zone", None)
    array = np.asarray(times)
    if array.dtype.kind == "M" or hasattr(array[0], "calendar"):
        return array, None if name is None else zoneinfo.ZoneInfo(name)
    zone = getattr(array[0], "tzinfo", None)
    try:
        if zone is not None:
            array = np.array([time.astimezone(datetime.timezone.utc).replace(tzinfo=None) for time in array])
        return (array.astype(str) if isinstance(array[0], str) else array).astype("datetime64"), zone
    except (ValueError, TypeError, AttributeError) as error:
        raise DataError(f"times must all be dates: {error}") from error


def read_dates(times: Any) -> tuple[NDArray[Any], Floats, Calendar]:
    """The times as an array, their ticks, and their calendar."""
    if not looks_like_dates(times):
        raise DataError(
            "times must be dates, such as datetime64 or a pandas DatetimeIndex; "
            f"got {np.asarray(times).flat[:1].tolist()}"
        )
    stamps, zone = _as_datetime64(times)
    if stamps.dtype.kind == "O":
        origin = stamps.min()
        return stamps, np.array([(time - origin) / _MICROSECOND for time in stamps]), Calendar(origin)
    if np.isnat(stamps).any():
        raise DataError(f"times has a missing date (NaT) at position {int(np.argmax(np.isnat(stamps)))}")
    origin = stamps.min().astype("datetime64[s]")
    unit, count = np.datetime_data(stamps.dtype)
    if unit in ("Y", "M", "W", "D", "h", "m", "s") or count != 1:
        unit = "s" if unit in ("Y", "M", "W", "D", "h", "m", "s") else unit
    # Whole seconds and the rest apart: the difference of two nanosecond counts can overflow.
    per_second = int(np.timedelta64(1, "s") / np.timedelta64(1, unit))  # type: ignore[call-overload]
    counts = stamps.astype(f"datetime64[{unit}]", copy=False).view(np.int64)
    seconds = counts // per_second
    ticks = SECOND * (seconds - origin.astype(np.int64))
    if per_second > 1:
        ticks += (counts - seconds * per_second) * (SECOND / per_second)
    return stamps, ticks, Calendar(origin, zone)


def read_duration(name: str, value: Any) -> float:
    """In ticks, from a timedelta or text such as "60h"."""
    value = getattr(value, "freqstr", value)
    if isinstance(value, str):
        match = re.fullmatch(r"\s*(\d*\.?\d*)\s*([a-z]+)\s*", value.lower())
        word = "" if match is None else match[2]
        unit = _SPELLINGS.get(word.removesuffix("s"), word)
        if match is not None and unit in _UNITS and match[1] != ".":
            return float(match[1] or 1) * _UNITS[unit] * SECOND
    elif isinstance(value, datetime.timedelta) and value >= datetime.timedelta(0):
        return value / _MICROSECOND
    elif isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] not in ("Y", "M", "generic"):
        ticks = float(value / np.timedelta64(1, "us"))
        if ticks >= 0:
            return ticks
    raise DataError(
        f"{name} must be a number of steps, or a duration such as '60h', '2D' or a timedelta, "
        f"and not negative; got {value!r}"
    )
