"""Dates of any kind, as ticks on one axis: microseconds from the start of the record."""

import dataclasses
import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import DataError
from .._base.types import Floats, Labels

SECOND = 1e6
DAY = 86400 * SECOND
_MICROSECOND = datetime.timedelta(microseconds=1)
_MODEL_YEARS = {"360_day": 360.0, "noleap": 365.0, "365_day": 365.0, "all_leap": 366.0, "366_day": 366.0}
# Zones are less than a day from UTC, and mean years a little off the real ones.
_YEARS_TO_SPARE = 3


@dataclasses.dataclass(frozen=True)
class Calendar:
    """Where months begin. A month is numbered 12 × year + month − 1."""

    origin: Any
    """The time at tick 0: a datetime64 in UTC, or a date of a climate model's calendar."""
    zone: datetime.tzinfo | None = None

    @property
    def year(self) -> float:
        return DAY * _MODEL_YEARS.get(getattr(self.origin, "calendar", ""), 365.25)

    def month_starts(self, months: NDArray[np.int64]) -> Floats:
        if not isinstance(self.origin, np.datetime64):
            first = self.origin.replace(day=1, hour=0, minute=0, second=0, microsecond=0)
            # Some calendars have no year 0, so that year copies year 1.
            early = months < 12 * min(first.year, 1)
            starts = [
                first.replace(year=month // 12, month=month % 12 + 1)
                for month in (months + 12 * early).tolist()
            ]
            own = np.array([(start - self.origin) / _MICROSECOND for start in starts])
            return np.asarray(own - early * (own[12 * early.any() + 12] - own[12 * early.any()]))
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
        last = first + int(last_tick / self.year) + _YEARS_TO_SPARE
        return np.arange(12 * (first - 1), 12 * (last + 1) + 1, dtype=np.int64)


def _as_datetime64(times: Labels) -> tuple[NDArray[Any], datetime.tzinfo | None]:
    """In UTC, with the zone. Dates of a climate model's calendar stay objects."""
    if hasattr(times, "to_timestamp"):
        # Through seconds, since nanoseconds end in 2262.
        return np.asarray(times.asfreq("s", "start").asi8).astype("datetime64[s]"), None
    if getattr(times, "tz", None) is not None:
        return np.asarray(times.tz_convert(None)), times.tz
    name = getattr(getattr(times, "dtype", None), "time_zone", None)
    array = np.asarray(times)
    if array.dtype.kind == "M" or hasattr(array[0], "calendar"):
        import zoneinfo

        return array, None if name is None else zoneinfo.ZoneInfo(name)
    zone = getattr(array[0], "tzinfo", None)
    try:
        if zone is not None:
            array = np.array([time.astimezone(datetime.timezone.utc).replace(tzinfo=None) for time in array])
        return array.astype("datetime64"), zone
    except (ValueError, TypeError, AttributeError) as error:
        raise DataError(f"times must all be dates: {error}") from error


def read_dates(times: Labels) -> tuple[NDArray[Any], Floats, Calendar]:
    """The times as an array, their ticks, and their calendar."""
    stamps, zone = _as_datetime64(times)
    if stamps.dtype.kind == "O":
        if not all(isinstance(time, type(stamps[0])) for time in stamps):
            raise DataError("times must all be dates of one calendar")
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
