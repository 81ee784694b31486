"""Finds dates wherever they are: an index, one level of it, text, or numbers such as 19810101."""

import contextlib
import numbers
import re
import warnings

import numpy as np
from numpy.typing import NDArray

from .._base.errors import DataError
from .._base.extras import import_extra, is_instance
from .._base.types import Floats, Labels

_ISO = re.compile(r"\d{4}-\d\d(-\d\d([T ][\d:.]+)?)?")
_DAY_AND_MONTH = re.compile(r"(\d{1,2})([/.\- ])(\d{1,2})\2(\d{4}|\d\d)(?:[T ,]+(\d{1,2}:.*))?")
_SPLIT_YEAR = re.compile(r"(\d{4})[-/](\d\d|\d{4})")
_MONTH_NAME = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_OTHER_DATE = re.compile(
    rf"\d{{4}}[-/.]\d{{1,2}}\b.*|\d{{1,2}}[-/.]\d{{4}}|\d{{4}}Q[1-4]|(?=.*\d{{4}})[\d\W]*{_MONTH_NAME}[\d\W]*",
    re.I,
)
# By their number of digits. A day of the year makes seven.
_PACKED = {6: "%Y%m", 7: "%Y%j", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_PARTS = {
    **dict.fromkeys(("year", "yr", "yyyy"), "year"),
    **dict.fromkeys(("month", "mon", "mo", "mm"), "month"),
    **dict.fromkeys(("day", "dy", "dd"), "day"),
    **dict.fromkeys(("hour", "hr", "hh"), "hour"),
    "minute": "minute",
    **dict.fromkeys(("doy", "dayofyear", "day_of_year", "yday"), "day_of_year"),
}
# A bare number in this range is taken for a year. Paleofloods and climate projections lie within it.
_FIRST_YEAR = 1000
_LAST_YEAR = 2999
# Eight-digit numbers of which fewer than this share are no dates are dates with a fault.
_MOST_INVALID = 0.05
TIME_NAMES = frozenset({"date", "dates", "time", "datetime", "timestamp"})


def looks_like_years(labels: Labels) -> bool:
    values = np.asarray(labels)
    if values.dtype.kind not in "iuf" or values.ndim != 1 or not len(values):
        return False
    return bool(values.min() >= _FIRST_YEAR and values.max() <= _LAST_YEAR and (values % 1 == 0).all())


def only_counts_rows(labels: Labels) -> bool:
    """Whether there are no labels but 0, 1, 2 and so on."""
    if labels is None:
        return True
    return labels.dtype.kind in "iu" and np.array_equal(labels, np.arange(len(labels)))


def without_constant_levels(labels: Labels) -> Labels:
    """The levels of a MultiIndex that tell its rows apart."""
    if getattr(labels, "nlevels", 1) == 1:
        return labels
    constant = [k for k, codes in enumerate(labels.codes) if len(codes) and codes.min() == codes.max()]
    is_part = [str(labels.names[k]).lower() in _PARTS for k in constant]
    dropped = [k for k, part in zip(constant, is_part, strict=True) if not part]
    return labels.droplevel(dropped) if len(dropped) < labels.nlevels else labels


def find_dates(labels: Labels) -> Labels | None:
    """The dates that labels stand for, as dates of some library; None if they are not dates."""
    if labels is None or not len(labels) or is_instance(labels, "pandas", "RangeIndex"):
        return None
    labels = without_constant_levels(labels)
    if getattr(labels, "nlevels", 1) > 1:
        return _from_levels(labels)
    first = np.asarray(labels[:1])[0]
    if isinstance(first, (str, bytes)):
        return _from_text(np.char.strip(np.asarray(labels).astype(str)))
    if isinstance(first, np.datetime64) or hasattr(first, "month"):
        return np.asarray(labels) if is_instance(labels, "pandas", "CategoricalIndex") else labels
    if (
        isinstance(first, numbers.Real)
        and not isinstance(first, np.timedelta64)
        and np.asarray(labels).dtype.kind in "iuf"
    ):
        return _from_numbers(np.asarray(labels))
    return None


def _from_levels(labels: Labels) -> Labels | None:
    pandas = import_extra("pandas")
    levels = [labels.get_level_values(k) for k in range(labels.nlevels)]
    parts = {_PARTS[str(level.name).lower()]: level for level in levels if str(level.name).lower() in _PARTS}
    parts = {
        name: np.asarray(level, dtype=np.int64) for name, level in parts.items() if level.dtype.kind in "iu"
    }
    dated = [dates for dates in map(find_dates, levels) if dates is not None]
    if dated:
        hours = parts.get("hour")
        return (
            dated[0]
            if hours is None
            else pandas.DatetimeIndex(dated[0]) + pandas.to_timedelta(hours, unit="h")
        )
    if "year" not in parts or parts.keys().isdisjoint({"month", "day_of_year"}):
        return None
    months = (12 * (parts["year"] - 1970) + parts.get("month", 1) - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (parts.get("day_of_year", parts.get("day", 1)) - 1)
    return days.astype("datetime64[m]") + 60 * parts.get("hour", 0) + parts.get("minute", 0)


def _from_numbers(values: NDArray[np.generic]) -> Labels | None:
    floats = values.astype(np.float64)
    if not np.isfinite(floats).all():
        return None
    if (floats % 1).any():
        return _from_decimal_years(floats)
    digits = len(f"{floats[0]:.0f}")
    years = floats // 10 ** (digits - 4)
    if digits not in _PACKED or not looks_like_years(years):
        return None
    dates = import_extra("pandas").to_datetime(
        floats.astype(np.int64).astype(str), format=_PACKED[digits], errors="coerce"
    )
    # Nearly all of any other numbers, such as row numbers or seconds since 1970, are no dates at all.
    if digits == 8 and 0 < dates.isna().mean() < _MOST_INVALID:
        raise DataError(f"the labels look like dates, but {values[dates.isna().argmax()]} is none")
    return None if dates.isna().any() else dates


def _from_decimal_years(values: Floats) -> Labels | None:
    years = np.floor(values)
    if not looks_like_years(years) or (np.diff(values) <= 0).any():
        return None
    starts, ends = ((years + k - 1970).astype("datetime64[Y]").astype("datetime64[m]") for k in (0, 1))
    return starts + np.rint((values - years) * (ends - starts).astype(np.float64)).astype(np.int64)


def _from_text(texts: NDArray[np.str_]) -> Labels | None:
    first = str(texts[0])
    if first.isdigit():
        return _from_numbers(texts.astype(np.float64)) if np.char.isdigit(texts).all() else None
    if _are_split_years(texts):
        return None
    if _ISO.fullmatch(first):
        with contextlib.suppress(ValueError):
            return texts.astype("datetime64")
    if match := _DAY_AND_MONTH.fullmatch(first):
        return _settle_day_and_month(texts, match)
    if not _OTHER_DATE.fullmatch(first):
        return None
    has_offset = re.search(r":\d\d(\.\d+)?\s*(Z|UTC|[-+]\d\d:?\d\d)$", first) is not None
    dates = _parse(texts, utc=has_offset)
    if dates.isna().any():
        dates = _parse(texts, utc=has_offset, format="mixed")
    _require_all_dates(texts, dates)
    # The first offset keeps midnight at New Year in its own year.
    return dates.tz_convert(import_extra("pandas").Timestamp(first).tz) if has_offset else dates


def _are_split_years(texts: NDArray[np.str_]) -> bool:
    """Labels of seasons or water years, such as 1981/82."""
    matches = (_SPLIT_YEAR.fullmatch(text) for text in texts)
    return all(match and (int(match[1]) + 1 - int(match[2])) % 100 == 0 for match in matches)


def _parse(texts: NDArray[np.str_], **options: object) -> Labels:
    with warnings.catch_warnings():
        # pandas says when it reads each date apart, which is no news to the user.
        warnings.simplefilter("ignore", UserWarning)
        return import_extra("pandas").to_datetime(texts.astype(object), errors="coerce", **options)


def _require_all_dates(texts: NDArray[np.str_], dates: Labels) -> None:
    if dates.isna().any():
        row = int(dates.isna().argmax())
        raise DataError(
            f"the labels look like dates, but {str(texts[row])!r} in row {row} is none; drop that row"
        )


def _settle_day_and_month(texts: NDArray[np.str_], first: re.Match[str]) -> Labels:
    advice = "convert them with pandas.to_datetime(..., format=...)"
    if len(first[4]) == 2:
        raise DataError(f"dates such as {first[0]!r} do not show their century; {advice}")
    parts = import_extra("pandas").Series(texts.astype(object)).str.extract(f"^{_DAY_AND_MONTH.pattern}$")
    clock = (" " + parts[4]).fillna(" 00:00")
    readings = []
    for day, month in ((parts[0], parts[2]), (parts[2], parts[0])):
        dates = parts[3] + "-" + month.str.zfill(2) + "-" + day.str.zfill(2)
        # Parsed apart, since a pattern inferred from one row could swap day and month again.
        days = _parse(dates.fillna("").to_numpy(str), format="%Y-%m-%d")
        times = {text: import_extra("pandas").Timestamp(f"1970-01-01{text}") for text in clock.unique()}
        readings.append(days + (clock.map(times) - np.datetime64("1970-01-01")).to_numpy())
    best, other = sorted(readings, key=lambda dates: dates.isna().sum())
    _require_all_dates(texts, best)
    if not other.isna().any() and not best.equals(other):
        raise DataError(
            f"dates such as {str(texts[(best != other).argmax()])!r} may have the day or the month first, and none settles it; {advice}"
        )
    return best
