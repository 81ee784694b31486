"""Dates that are written as text."""

import contextlib
import re
import warnings
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.errors import DataError
from .._base.extras import import_extra
from .._base.types import Labels

Texts: TypeAlias = NDArray[np.str_]

_ISO = re.compile(r"\d{4}-\d\d(-\d\d([T ][\d:.]+)?)?")
_DAY_AND_MONTH = re.compile(r"(\d{1,2})([/.\- ])(\d{1,2})\2(\d{4}|\d\d)(?:[T ,]+(\d{1,2}:.*))?")
_SPLIT_YEAR = re.compile(r"(\d{4})[-/](\d\d|\d{4})")
_MONTH_NAME = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NAMED_WITHOUT_CENTURY = re.compile(rf"(\d\d?\W?)?{_MONTH_NAME}\W?\d\d(\s+\d\d?:.*)?", re.I)
_OTHER_DATE = re.compile(
    rf"\d{{4}}[-/.]\d{{1,2}}\b.*|\d{{1,2}}[-/.]\d{{4}}|\d{{4}}Q[1-4]|\d{{8}}[T ]\d\d.*"
    rf"|(?=.*\d{{4}})[\d\W]*{_MONTH_NAME}[\d\W]*([AP]M|UTC)?",
    re.I,
)
_OFFSET = re.compile(r":\d\d(\.\d+)?\s*(Z|UTC|[-+]\d\d:?\d\d)$")
_END_OF_DAY = r"(?<=[T ])24(?=:00)"
_YEAR = re.compile(r"\d{4}|\d\d$")
# What pandas cannot read, and what to put in its place: the day of the week, the abbreviation of a zone
# (which names no one zone, so the clock is taken as it reads), and rare separators after a leading year.
_REWRITES = (
    (re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+", re.I), ""),
    (re.compile(r"(:\d\d(?: ?[AP]M)?) (?!UTC)[A-Z]{3,4}$"), r"\1"),
    (re.compile(r"^(\d{4})[_ 年](\d\d?)[_ 月](\d\d?)日?"), r"\1-\2-\3"),
)
# Peaks of water years fall in about 0.75 calendar years each, and those of half-years in 0.5.
_LEAST_YEARS_A_ROW = 0.6
# Months, the least even of regular steps, differ by a ninth.
_EVEN_STEPS = 1.5
_ADVICE = "convert them with pandas.to_datetime(..., format=...)"


class UnreadableDatesError(DataError):
    """Labels look like dates, but cannot be read as such."""


def read_text(texts: Texts) -> Labels | None:
    """None if they are not dates, or are faulty dates of annual values, which need none."""
    if _are_split_years(texts):
        return None
    for pattern, replacement in _REWRITES:
        if pattern.search(texts[0]):
            texts = np.array([pattern.sub(replacement, text) for text in texts.tolist()])
    try:
        return _read(texts)
    except UnreadableDatesError:
        years = {match[0] for match in map(_YEAR.search, texts.tolist()) if match}
        if len(years) > _LEAST_YEARS_A_ROW * len(texts):
            return None
        raise


def _read(texts: Texts) -> Labels | None:
    first = str(texts[0])
    if _ISO.fullmatch(first):
        with contextlib.suppress(ValueError):
            return texts.astype("datetime64")
    match = _DAY_AND_MONTH.fullmatch(first)
    if (match and len(match[4]) == 2) or _NAMED_WITHOUT_CENTURY.fullmatch(first):
        raise UnreadableDatesError(f"dates such as {first!r} do not show their century; {_ADVICE}")
    if match:
        return _read_unambiguous(_with_year_first(texts))
    return _read_unambiguous(texts) if _OTHER_DATE.fullmatch(first) else None


def _read_unambiguous(texts: Texts) -> Labels:
    pandas = import_extra("pandas")
    written = pandas.Index(texts.astype(object))
    ends_day = np.asarray(written.str.contains(_END_OF_DAY))
    if ends_day.any():
        written = written.str.replace(_END_OF_DAY, "00", regex=True)
    has_offset = _OFFSET.search(written[0]) is not None
    dates = _parse(written, utc=has_offset)
    if dates.isna().any():
        dates = _parse(written, utc=has_offset, format="mixed")
    _require_all_dates(texts, dates)
    dates += ends_day.astype("timedelta64[D]")
    # The first offset keeps midnight at New Year in its own year.
    return dates.tz_convert(pandas.Timestamp(written[0]).tz) if has_offset else dates


def _are_split_years(texts: Texts) -> bool:
    """Labels of seasons or water years, such as 1981/82."""
    matches = (_SPLIT_YEAR.fullmatch(text) for text in texts)
    return all(match and (int(match[1]) + 1 - int(match[2])) % 100 == 0 for match in matches)


def _parse(texts: Labels, **options: object) -> Labels:
    with warnings.catch_warnings():
        # pandas says when it reads each date apart, which is no news to the user.
        warnings.simplefilter("ignore", UserWarning)
        try:
            return import_extra("pandas").to_datetime(np.asarray(texts, object), errors="coerce", **options)
        except ValueError as error:
            raise UnreadableDatesError(
                f"the labels look like dates, but are not all of one kind; {_ADVICE}"
            ) from error


def _require_all_dates(texts: Texts, dates: Labels) -> None:
    if dates.isna().any():
        row = int(dates.isna().argmax())
        raise UnreadableDatesError(
            f"the labels look like dates, but {str(texts[row])!r} in row {row} is none; "
            f"drop that row, or {_ADVICE}"
        )


def _are_even(days: Labels) -> bool:
    steps = np.diff(np.unique(days))
    return len(steps) > 1 and bool(steps.max() / steps.min() < _EVEN_STEPS)


def _with_year_first(texts: Texts) -> Texts:
    """Settles day against month from the whole column: by which gives dates at all, or else even steps."""
    parts = import_extra("pandas").Series(texts.astype(object)).str.extract(f"^{_DAY_AND_MONTH.pattern}$")
    readings = [
        _parse((parts[3] + "-" + month + "-" + day).fillna(""), format="%Y-%m-%d")
        for day, month in ((parts[0], parts[2]), (parts[2], parts[0]))
    ]
    best, other = sorted(readings, key=lambda days: (days.isna().sum(), not _are_even(days.dropna())))
    _require_all_dates(texts, best)
    if not other.isna().any() and not best.equals(other) and _are_even(best) == _are_even(other):
        raise UnreadableDatesError(
            f"dates such as {str(texts[(best != other).argmax()])!r} may have the day or the month first, "
            f"and none settles it; {_ADVICE}"
        )
    clock = (" " + parts[4]).fillna(" 00:00").to_numpy(str)
    return np.char.add(np.datetime_as_string(best.to_numpy(), "D"), clock)
