"""A table of flow intervals and perception thresholds, the Bulletin's own way to state a record."""

from collections.abc import Mapping

import numpy as np

from .._base.arrays import as_floats
from .._base.errors import DataError
from .._base.types import Booleans, Data, Floats
from .._gate.tables import is_table
from .._model.history import MOST_YEARS
from .record import FloodRecord, repeated_year

_LIMITS = ("flow_low", "flow_high", "seen_low", "seen_high")
_REQUIRED = ("flow_low", "flow_high", "seen_low", "kind")
_KINDS = ("gauged", "historical")
_FORM = (
    "A table of intervals has the columns flow_low, flow_high, seen_low (the perception threshold, 0 where "
    "any flow would have been measured) and kind ('gauged' or 'historical'). It may have seen_high, and "
    "year or else first_year and last_year"
)


def _names(data: Data) -> list[object]:
    return list(data.columns) if is_table(data) else list(data) if isinstance(data, Mapping) else []


def is_interval_table(data: Data) -> bool:
    return any(name in _LIMITS for name in _names(data))


def read_intervals(table: Data) -> FloodRecord:
    if getattr(getattr(table, "index", None), "name", None) in ("year", "first_year"):
        table = table.reset_index(drop=table.index.name in table.columns)
    names = _names(table)
    if missing := [name for name in _REQUIRED if name not in names]:
        raise DataError(f"peaks has no column {missing[0]!r}. {_FORM}")
    kinds = np.asarray(table["kind"]).astype(str)
    if kinds.ndim != 1 or not len(kinds):
        raise DataError(f"peaks must have a kind in each row, and at least one row. {_FORM}")

    def column(name: str) -> Floats:
        values = as_floats(table[name], f"the column {name!r} of peaks")
        if values.shape != kinds.shape:
            raise DataError(f"the column {name!r} of peaks must have {len(kinds)} entries, as 'kind' has")
        _refuse(np.isnan(values), f"has no {name}. For no limit write 0 or inf; drop a row that is unknown")
        return values

    _refuse(~np.isin(kinds, _KINDS), "has a kind that is neither 'gauged' nor 'historical'")
    limits = [column(name) if name in names else np.full(len(kinds), np.inf) for name in _LIMITS]
    is_known = _check_limits(*limits)
    if "first_year" in names and "last_year" in names:
        first, last = column("first_year"), column("last_year")
    elif "first_year" in names or "last_year" in names:
        raise DataError(f"peaks has only one of first_year and last_year. {_FORM}")
    elif "year" in names:
        first = last = column("year")
    elif others := [name for name in names if "year" in str(name).lower()]:
        raise DataError(f"the column {others[0]!r} of peaks may say how many years a row stands for. {_FORM}")
    else:
        return FloodRecord._make([np.full(len(kinds), np.nan), *limits, kinds == "gauged"]).take(is_known)
    rows, years = _each_year(first, last)
    record = FloodRecord._make([years, *(values[rows] for values in (*limits, kinds == "gauged"))])
    return record.take(is_known[rows])


def _refuse(is_faulty: Booleans, fault: str) -> None:
    if is_faulty.any():
        raise DataError(f"row {int(is_faulty.argmax())} of peaks {fault}")


def _check_limits(flow_low: Floats, flow_high: Floats, seen_low: Floats, seen_high: Floats) -> Booleans:
    """Gives the rows that say anything. A gap in the record is written as a flow from 0 to infinity."""
    is_known = (flow_low != 0) | (flow_high != np.inf)
    _refuse((flow_low < 0) | (seen_low < 0), "has a negative limit. For no lower limit, write 0")
    _refuse(np.isinf(flow_low), "has an infinite flow_low")
    _refuse(flow_low > flow_high, "has its flow_low above its flow_high")
    _refuse(is_known & (seen_low >= seen_high), "must have its seen_low below its seen_high")
    _refuse(
        (flow_low == flow_high) & ((flow_low < seen_low) | (flow_high > seen_high)),
        "has an exact flow that its perception thresholds say could not have been measured. Widen them or, "
        "if the flow only stayed below seen_low, give it as the interval from 0 to seen_low",
    )
    return np.asarray(is_known)


def _each_year(first: Floats, last: Floats) -> tuple[Data, Floats]:
    """The row of each year, and the year."""
    _refuse(np.isinf(first) | np.isinf(last), "has an infinite year")
    _refuse((first % 1 != 0) | (last % 1 != 0), "has a year that is not whole")
    _refuse(last < first, "has its last_year before its first_year")
    counts = last - first + 1
    if counts.sum() > MOST_YEARS:
        raise DataError(f"the rows of peaks span more than {MOST_YEARS:,} years")
    rows = np.repeat(np.arange(len(counts)), counts.astype(np.int64))
    years = first[rows] + np.arange(len(rows)) - (counts.cumsum() - counts)[rows]
    if (year := repeated_year(years)) is not None:
        raise DataError(f"the year {year} is in two rows of peaks; split the longer row around it")
    return rows, years
