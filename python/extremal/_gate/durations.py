"""Lengths of time, as options give them."""

import datetime
import numbers
import re
from collections.abc import Iterable

import numpy as np

from .. import _wire
from .._base.errors import DataError
from .._base.options import listed, positive, require_int
from .._base.types import Duration
from .calendar import SECOND

_MICROSECOND = datetime.timedelta(microseconds=1)
_SECONDS = {"us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400, "w": 7 * 86400}
_SPELLINGS = {"sec": "s", "second": "s", "minute": "min", "hr": "h", "hour": "h", "day": "d", "week": "w"}
# In pandas this is the start of a month, and in lower case a millisecond.
_MONTH_START = "MS"


def duration_ticks(value: Duration) -> float | None:
    """From a timedelta, an offset or text such as "60h". None if it is no fixed length of time."""
    value = getattr(value, "freqstr", value)
    if isinstance(value, str):
        match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)?[\s-]*([A-Za-z]+)(?:-[A-Z]{3})?\s*", value)
        if match is None or match[2] == _MONTH_START:
            return None
        word = match[2].lower()
        unit = _SPELLINGS.get(word.removesuffix("s"), word)
        return float(match[1] or 1) * _SECONDS[unit] * SECOND if unit in _SECONDS else None
    if isinstance(value, datetime.timedelta):
        return value / _MICROSECOND
    if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] not in ("Y", "M", "generic"):
        return float(value / np.timedelta64(1, "us"))
    return None


def name_ticks(ticks: float, joint: str = " ") -> str:
    """In the longest unit that divides it, such as "7 day" or "90 minute"."""
    units = (("day", "d"), ("hour", "h"), ("minute", "min"))
    name, unit = next(
        ((name, unit) for name, unit in units if ticks % (_SECONDS[unit] * SECOND) == 0), ("second", "s")
    )
    return f"{ticks / (_SECONDS[unit] * SECOND):g}{joint}{name}"


def read_span(name: str, value: Duration, is_dated: bool) -> _wire.Span | None:
    if value is None:
        return None
    if isinstance(value, numbers.Real) and not isinstance(value, np.timedelta64):
        return _wire.Steps(positive(name, value, or_zero=True))
    ticks = duration_ticks(value)
    if ticks is None or not ticks >= 0:
        raise DataError(
            f"{name} must be a number of steps, or a fixed duration such as '60h', '30D' or a timedelta, "
            f"and not negative; got {value!r:.80}"
        )
    if not is_dated:
        raise DataError(f"{name}={value!r} needs dates: pass a Series with a DatetimeIndex, or times=")
    return _wire.Ticks(ticks)


def read_season(months: Iterable[int] | int | None) -> _wire.Season | None:
    if months is None:
        return None
    given = {require_int("each of months", month, 1, 12) for month in listed("months", months)}
    return tuple(month in given for month in range(1, 13))
