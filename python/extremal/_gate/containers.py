"""Where tables and DataArrays keep the labels of their rows."""

import contextlib
import numbers
from collections.abc import Hashable

import numpy as np

from .._base.errors import DataError
from .._base.extras import import_extra, is_instance
from .._base.types import Data, Labels
from .dates import TIME_NAMES, YEAR_NAMES, find_dates, is_packed_dates, looks_like_years, only_counts_rows
from .timeline import Timeline

# Only these, since a column called "mm" is more likely rain than a month.
_PART_NAMES = ("year", "month", "day", "hour", "minute")


def labels_of(data: Data, dim: Hashable | None = None) -> Labels:
    """Those along the first axis, or along dim, of a pandas or xarray object."""
    if is_instance(data, "pandas", "Series", "DataFrame"):
        return data.index
    if not is_instance(data, "xarray", "DataArray") or not data.ndim:
        return None
    dim = data.dims[0] if dim is None else dim
    index = data.indexes.get(dim)
    if index is not None and (decoded := _decoded(data[dim])) is not None:
        return decoded
    if find_dates(index) is not None or (looks_like_years(index) and index.is_unique):
        return index
    # Dates need not be the coordinate that indexes.
    others = {name: coord for name, coord in data.coords.items() if coord.dims == (dim,) and name != dim}
    for name, coordinate in others.items():
        if (decoded := _decoded(coordinate)) is not None:
            return decoded
        if _holds_dates(name, coordinate):
            return coordinate.to_index()
    if (dates := _from_parts(others)) is not None:
        return import_extra("pandas").Index(dates)
    years = (coord.to_index() for name, coord in others.items() if str(name).lower() in YEAR_NAMES)
    return next(years, index) if only_counts_rows(index) else index


def _may_be_dates(name: Hashable, is_number: bool) -> bool:
    return not is_number or str(name).lower() in TIME_NAMES


def _holds_dates(name: Hashable, coordinate: Data) -> bool:
    try:
        return (
            _may_be_dates(name, coordinate.dtype.kind in "fiub") and find_dates(coordinate.values) is not None
        )
    except DataError:
        # Under another name, text that only begins like a date may be that of a file.
        return str(name).lower() in TIME_NAMES


def _decoded(coordinate: Data) -> Labels | None:
    """The dates of a netCDF time axis that was left as numbers, such as days since 1850."""
    if coordinate.dtype.kind not in "fiu" or " since " not in str(coordinate.attrs.get("units")):
        return None
    xarray = import_extra("xarray")
    attrs = {key: coordinate.attrs[key] for key in ("units", "calendar") if key in coordinate.attrs}
    # Months and years are no fixed units, and so stay numbers.
    with contextlib.suppress(ValueError, OverflowError, ImportError):
        axis = xarray.Dataset(coords={"time": ("time", coordinate.values, attrs)})
        return xarray.decode_cf(axis).indexes["time"]
    return None


def _part_names(names: Labels) -> list[Hashable]:
    return [name for name in names if str(name).lower() in _PART_NAMES]


def _from_parts(columns: Data) -> Labels | None:
    names = _part_names(getattr(columns, "columns", columns))
    if len(names) < 2:
        return None
    levels = [np.asarray(columns[name]) for name in names]
    return find_dates(import_extra("pandas").MultiIndex.from_arrays(levels, names=names))


def column_labels(column: Data) -> Labels:
    """A column of any library, in a form that is indexed by position."""
    if is_instance(column, "xarray", "DataArray"):
        return column.values
    if is_instance(column, "pandas", "Series"):
        return import_extra("pandas").Index(column)
    if hasattr(column, "dtype"):
        return column
    are_objects = np.ndim(column) and not isinstance(column[0], numbers.Real)
    return np.asarray(column, dtype=object if are_objects else None)


def with_dates_as_index(data: Data) -> Data:
    """A table with its columns of dates as its index, and without the name of its one station."""
    is_polars = is_instance(data, "polars", "DataFrame")
    if not (is_polars or is_instance(data, "pandas", "DataFrame")) or data.shape[1] < 2 or not len(data):
        return data
    if not is_polars and (data.columns.nlevels > 1 or not data.columns.is_unique):
        return data
    is_number = {
        name: dtype.is_numeric() if is_polars else dtype.kind in "fiub"
        for name, dtype in zip(data.columns, data.dtypes, strict=True)
    }
    dates, used = _date_columns(data, is_number)
    if dates is None or find_dates(labels_of(data)) is not None:
        return data
    kept = [
        name
        for name in data.columns
        if name not in used and (is_number[name] or len(data[name].unique()) > 1)
    ]
    if not is_polars:
        return data[kept].set_axis(dates)
    dates = Timeline.of(dates, len(data)).times_at(np.arange(len(data)))
    return import_extra("pandas").DataFrame({name: data[name].to_numpy() for name in kept}, dates)


def _date_columns(table: Data, is_number: dict[Hashable, bool]) -> tuple[Labels | None, list[Hashable]]:
    """The dates, and the columns that they were made from."""
    for position, name in enumerate(table.columns):
        if _may_be_dates(name, is_number[name]) or (position == 0 and is_packed_dates(table[name])):
            column = table[name]
            # One value throughout is the number of a station, however like a date it looks.
            if len(column.unique()) > 1 and (dates := find_dates(column_labels(column))) is not None:
                return dates, [name]
    return _from_parts(table), _part_names(table.columns)


def without_fill_values(data: Data) -> Data:
    """A DataArray whose missing values were left as the code that its attrs name, with NaN for them."""
    if is_instance(data, "xarray", "DataArray"):
        for key in ("_FillValue", "missing_value"):
            codes = np.asarray(data.attrs.get(key, np.nan))
            if codes.dtype.kind in "fiu" and not np.isnan(codes).all():
                data = data.where(~data.isin(codes.astype(data.dtype) if data.dtype.kind == "f" else codes))
    return data
