"""Finds dates wherever they are: an index, one level of it, text, or numbers such as 19810101."""

import numbers
import re

import numpy as np
from numpy.typing import NDArray

from .._base.extras import import_extra, is_instance
from .._base.types import Floats, Integers, Labels
from .spellings import UnreadableDatesError, read_text

_YEAR_AND_DAY = re.compile(r"\d{4}-\d{3}")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# By their number of digits. A day of the year makes seven.
_PACKED = {6: "%Y%m", 7: "%Y%j", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
DATE_PARTS = {
    **dict.fromkeys(("year", "yr", "yyyy", "#yy"), "year"),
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
YEAR_NAMES = frozenset({"year", "years", "yr", "water_year", "water year", "wateryear", "wy"})
_ENDS_IN_YEAR = re.compile(r"(year|yr)\W*$", re.I)
_WATER_YEAR = re.compile(r"(water|hydro|flood|winter|season|climatic).*(year|yr)|^(wy|winter)$", re.I)
# Numbers of six digits that read as months may well be flows. Those of eight that all read as days are not.
_FIRST_PACKED_DAY = 10**7
_LONGEST_MONTH = 31


def is_year_name(name: object, *, exactly: bool = False) -> bool:
    """Whether it is one of YEAR_NAMES or, unless exactly, such as "hydro_year"."""
    return str(name).lower() in YEAR_NAMES or (not exactly and _ENDS_IN_YEAR.search(str(name)) is not None)


def is_water_year_name(name: object) -> bool:
    """Whether it names years that need not begin in January."""
    return _WATER_YEAR.search(str(name)) is not None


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
    is_part = [str(labels.names[k]).lower() in DATE_PARTS for k in constant]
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
        if not re.search(r"\d", str(first)):
            return None
        return _from_text(np.char.strip(np.asarray(labels).astype(str)))
    if is_instance(first, "pandas", "Interval"):
        return find_dates(import_extra("pandas").IntervalIndex(labels).left)
    if is_instance(first, "pandas", "Period"):
        return import_extra("pandas").PeriodIndex(labels)
    if isinstance(first, np.datetime64) or hasattr(first, "month"):
        return np.asarray(labels) if is_instance(labels, "pandas", "CategoricalIndex") else labels
    if not isinstance(first, numbers.Real) or isinstance(first, np.timedelta64):
        return None
    values = np.asarray(labels)
    values = np.array(values.tolist()) if values.dtype.kind == "O" else values
    return _from_numbers(values) if values.dtype.kind in "iuf" else None


def is_packed_dates(column: Labels) -> bool:
    """Whether a column of numbers with no name to say so holds ascending dates, such as 19810101."""
    values = np.asarray(column, dtype=np.float64)
    if not values[0] >= _FIRST_PACKED_DAY or not (np.diff(values) > 0).all():
        return False
    return _from_numbers(values) is not None


def _whole_numbers(level: Labels) -> Integers | None:
    """Those of a level of an index, with months' names as their numbers."""
    codes, values = level.factorize()
    texts = [str(value).lower().removesuffix(".0") for value in values]
    if (codes < 0).any():
        return None
    if all(text[:3] in _MONTHS for text in texts):
        return np.asarray(np.array([_MONTHS.index(text[:3]) + 1 for text in texts])[codes])
    return np.array(texts).astype(np.int64)[codes] if all(map(str.isdecimal, texts)) else None


def _parts_by_value(levels: list[Labels]) -> dict[str, Integers]:
    """For levels that have no names, or names in another language: the years first, and then whole ranges."""
    if len(levels) > 4 or not looks_like_years(levels[0]):
        return {}
    columns = [column for column in map(_whole_numbers, levels) if column is not None]
    if len(columns) < len(levels):
        return {}
    ranges = [(int(column.min()), int(column.max())) for column in columns[1:]]
    if ranges in ([(1, 365)], [(1, 366)]):
        return dict(zip(("year", "day_of_year"), columns, strict=True))
    # Twelve to a year may also be ranks or members, but those have a name of their own.
    are_months = ranges == [(1, 12)] and levels[1].name in (None, levels[0].name)
    are_days = len(ranges) > 1 and ranges[0][1] <= 12 and ranges[1] == (1, _LONGEST_MONTH)
    if (are_months or are_days) and ranges[2:] in ([], [(0, 23)], [(1, 24)]):
        return dict(zip(("year", "month", "day", "hour"), columns, strict=False))
    return {}


def _from_levels(labels: Labels) -> Labels | None:
    pandas = import_extra("pandas")
    levels = [labels.get_level_values(k) for k in range(labels.nlevels)]
    parts = {
        DATE_PARTS[str(level.name).lower()]: column
        for level in levels
        if str(level.name).lower() in DATE_PARTS and (column := _whole_numbers(level)) is not None
    }
    if dated := [dates for dates in map(find_dates, levels) if dates is not None]:
        finest = max(dated, key=lambda dates: len(pandas.Index(dates).unique()))
        if "hour" not in parts:
            return finest
        return pandas.DatetimeIndex(finest) + pandas.to_timedelta(parts["hour"], unit="h")
    if "year" not in parts or parts.keys().isdisjoint({"month", "day_of_year"}):
        parts = _parts_by_value(levels)
    if not parts:
        return None
    month = 1 if "day_of_year" in parts else parts["month"]
    months = (12 * (parts["year"] - 1970) + month - 1).astype("datetime64[M]")
    days = parts.get("day_of_year", parts.get("day", 1)) - 1
    minutes = 60 * (24 * days + parts.get("hour", 0)) + parts.get("minute", 0)
    return months.astype("datetime64[m]") + np.asarray(minutes).astype("timedelta64[m]")


def _from_numbers(values: NDArray[np.generic]) -> Labels | None:
    floats = values.astype(np.float64)
    if not np.isfinite(floats).all():
        return None
    if (floats % 1).any():
        if floats[0] < _FIRST_PACKED_DAY:
            return _from_decimal_years(floats)
        # CDO's absolute time axis: 19810101.5 is noon.
        days = _from_numbers(np.floor(floats)) if floats[0] < 10 * _FIRST_PACKED_DAY else None
        return None if days is None else days + np.rint(floats % 1 * 24 * 60).astype("timedelta64[m]")
    digits = len(f"{floats[0]:.0f}")
    years = floats // 10 ** (digits - 4)
    if digits not in _PACKED or not looks_like_years(years):
        return None
    dates = import_extra("pandas").to_datetime(
        floats.astype(np.int64).astype(str), format=_PACKED[digits], errors="coerce"
    )
    # Nearly all of any other numbers, such as row numbers or seconds since 1970, are no dates at all.
    if digits == 8 and 0 < dates.isna().mean() < _MOST_INVALID:
        raise UnreadableDatesError(f"the labels look like dates, but {values[dates.isna().argmax()]} is none")
    return None if dates.isna().any() else dates


def _from_decimal_years(values: Floats) -> Labels | None:
    years = np.floor(values)
    if not looks_like_years(years) or (np.diff(values) <= 0).any():
        return None
    starts, ends = ((years + k - 1970).astype("datetime64[Y]").astype("datetime64[m]") for k in (0, 1))
    return starts + np.rint((values - years) * (ends - starts).astype(np.float64)).astype("timedelta64[m]")


def _from_text(texts: NDArray[np.str_]) -> Labels | None:
    if _YEAR_AND_DAY.fullmatch(texts[0]):
        texts = np.char.replace(texts, "-", "")
    if texts[0].isdecimal():
        return _from_numbers(texts.astype(np.float64)) if np.char.isdecimal(texts).all() else None
    return read_text(texts)
