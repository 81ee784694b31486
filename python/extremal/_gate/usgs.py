"""What is particular to the files of the US Geological Survey, once pandas has read them."""

import re

import numpy as np

from .._base.extras import import_extra
from .._base.notes import Note
from .._base.types import Data, Frame, Labels

PEAK = "peak_va"
_DATE = "peak_dt"
_CODES = "peak_cd"
# The line under the header gives each column's width and type.
_FORMAT = re.compile(r"\d+[sdn]")
_HISTORIC = r"(?:^|,)\s*7(?:\.0)?\s*(?:,|$)"
_ONLY_A_LIMIT = r"(?:^|,)\s*[48](?:\.0)?\s*(?:,|$)"
# An unknown month or day is 00, or is left out.
_PARTIAL_DATE = r"^(\d{4})(?:-(\d\d))?(?:-(\d\d))?$"
_FIRST_MONTH_OF_WATER_YEAR = 10


def without_formats(table: Frame) -> Frame:
    """The line of formats turns every column into text, or becomes a second header."""
    if table.columns.nlevels == 2 and all(
        _FORMAT.fullmatch(str(name)) for name in table.columns.get_level_values(1)
    ):
        return table.droplevel(1, axis=1)
    if (
        len(table) < 2
        or not table.shape[1]
        or not all(isinstance(cell, str) and _FORMAT.fullmatch(cell) for cell in table.iloc[0])
    ):
        return table
    pandas = import_extra("pandas")

    def typed(column: Data) -> Data:
        numbers = pandas.to_numeric(column, errors="coerce")
        # A station's number keeps its leading zero, and a word such as Ice stays to be named.
        if column.name == "site_no" or 2 * numbers.count() < column.count():
            return column
        return numbers if numbers.count() == column.count() else numbers.astype(object).fillna(column)

    rows = table.iloc[1:]
    typed_rows = pandas.concat([typed(column) for _, column in rows.items()], axis=1)
    return typed_rows if table.index.name else typed_rows.reset_index(drop=True)


def is_peak_file(table: Frame) -> bool:
    return PEAK in table.columns and _DATE in (*table.columns, table.index.name) and table.shape[1] > 1


def without_historic_peaks(table: Frame) -> tuple[Frame, tuple[Note, ...]]:
    """They were noted because they were great, so among the gauged years they would raise every level."""
    if not is_peak_file(table) or _CODES not in table.columns:
        return table, ()
    is_historic = table[_CODES].astype(str).str.contains(_HISTORIC, na=False).to_numpy(bool)
    historic = table[is_historic].reset_index().dropna(subset=[PEAK])
    if not len(historic):
        return table, ()
    floods = ", ".join(
        f"{str(date)[:4]}: {peak}" for date, peak in zip(historic[_DATE], historic[PEAK], strict=True)
    )
    message = (
        f"{len(historic)} historic peak(s), with {_CODES} 7, are left out, since they are no years of the "
        f"gauge. To use them, drop their rows and pass history=History({{{floods}}}, periods), where periods "
        "says in which years a flood that large would have been noted"
    )
    return table[~is_historic], (Note("historic_floods", message),)


def censored_peaks(table: Frame) -> tuple[Note, ...]:
    """Only bulletin_17c takes "less than" and "more than" for what they are."""
    if not is_peak_file(table) or _CODES not in table.columns:
        return ()
    count = table[_CODES].astype(str).str.contains(_ONLY_A_LIMIT, na=False).sum()
    message = (
        f"{count} peak(s) have {_CODES} 4 or 8, so they are known only to be less or more than their value, "
        "but "
        "are taken as exact. bulletin_17c allows for that; or drop the column to accept them"
    )
    return (Note("qualified_peaks", message),) if count else ()


def years_of_partial_dates(column: Data) -> Labels | None:
    """If some dates lack their month or their day: the water years of a peak file's, or else their calendar
    years."""
    if (
        column.dtype.kind != "O"
        or not isinstance(column.iloc[0], str)
        or not re.match(_PARTIAL_DATE, column.iloc[0])
    ):
        return None
    has_unknowns = column.str.contains("-00", regex=False, na=False).any()
    if not has_unknowns and not (column.name == _DATE and column.str.len().nunique() > 1):
        return None
    parts = column.str.extract(_PARTIAL_DATE).astype(float)
    years = parts[0] + (parts[1] >= _FIRST_MONTH_OF_WATER_YEAR) * (column.name == _DATE)
    if years.isna().any() or 2 * years.nunique() < len(years):
        return None
    return import_extra("pandas").Index(
        years.to_numpy(np.int64), name="water_year" if column.name == _DATE else "year"
    )
