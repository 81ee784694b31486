"""Where Series, DataArrays and Datasets keep the labels of their rows."""

import contextlib
import numbers
from collections.abc import Hashable

import numpy as np

from .._base.errors import DataError
from .._base.extras import import_extra, is_instance
from .._base.types import Data, Labels
from .dates import DATE_PARTS, TIME_NAMES, YEAR_NAMES, find_dates, looks_like_years, only_counts_rows
from .statement import Statement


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
    if (dates := dates_from_parts(others)[0]) is not None:
        return import_extra("pandas").Index(dates)
    years = (coord.to_index() for name, coord in others.items() if str(name).lower() in YEAR_NAMES)
    return next(years, index) if only_counts_rows(index) else index


def may_be_dates(name: Hashable, is_number: bool) -> bool:
    return not is_number or str(name).lower() in TIME_NAMES


def _holds_dates(name: Hashable, coordinate: Data) -> bool:
    try:
        return (
            may_be_dates(name, coordinate.dtype.kind in "fiub") and find_dates(coordinate.values) is not None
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


def dates_from_parts(columns: Data) -> tuple[Labels | None, list[Hashable]]:
    """From columns or coordinates such as year, month and day, with their names."""
    names: dict[str, Hashable] = {}
    for name in columns:
        part = DATE_PARTS.get(str(name).lower())
        if part == "month" and "month" in names:
            # Buoy files have both MM and mm, though a lone "mm" beside a month is rain.
            part = "minute" if "hour" in names and name != list(columns)[-1] else None
        if part is not None:
            names.setdefault(part, name)
    if "year" not in names or len(names) < 2:
        return None, []
    if str(names.get("month")).lower() == "mm" and "day" not in names and len(list(columns)) == len(names):
        return None, []
    levels = [np.asarray(columns[name]) for name in names.values()]
    dates = find_dates(import_extra("pandas").MultiIndex.from_arrays(levels, names=list(names)))
    is_valid = dates is not None and ("month" not in names or _are_months(columns[names["month"]]))
    return (dates, list(names.values())) if is_valid else (None, [])


def _are_months(column: Data) -> bool:
    values = np.asarray(column)
    return values.dtype.kind not in "fiu" or bool(values.min() >= 1 and values.max() <= 12)


def column_labels(column: Data) -> Labels:
    """A column of any library, in a form that is indexed by position."""
    if is_instance(column, "xarray", "DataArray"):
        # Its values would lose their time zone.
        return column.to_index() if getattr(column.dtype, "tz", None) else column.values
    if is_instance(column, "pandas", "Series"):
        return import_extra("pandas").Index(column)
    if hasattr(column, "dtype"):
        return column
    are_objects = np.ndim(column) and not isinstance(column[0], numbers.Real)
    return np.asarray(column, dtype=object if are_objects else None)


def variable_of(dataset: Data, statement: Statement) -> tuple[Data, Statement]:
    """The DataArray that is meant.

    If CF bounds give the time that each value covers, it is dated by their start.
    """
    bounds = {
        name: own
        for name, coordinate in dataset.coords.items()
        if (own := coordinate.attrs.get("bounds", coordinate.encoding.get("bounds"))) in dataset.variables
    }
    for name, own in bounds.items():
        if dataset[name].ndim == 1 and dataset[name].dtype.kind in "MO" and dataset[own].dtype.kind in "MO":
            starts = dataset[own].transpose(*dataset[name].dims, ...).values[:, 0]
            dataset = dataset.assign_coords({name: (dataset[name].dims, starts)})
    if isinstance(statement.where, str):
        if statement.where not in dataset.variables:
            raise DataError(
                f"where must name one of the variables {list(dataset.data_vars)}; got {statement.where!r:.80}"
            )
        selection = dataset[statement.where]
        dataset = dataset.drop_vars(statement.where)
        statement = statement._replace(where=selection)
    names = [
        name for name, variable in dataset.data_vars.items() if variable.ndim and name not in bounds.values()
    ]
    value = names[0] if statement.value is None and len(names) == 1 else statement.value
    if not isinstance(value, Hashable) or value not in names:
        raise DataError(f"the data are a Dataset; pass one of its variables, or name it with value=: {names}")
    return dataset[value], statement._replace(value=None)


def without_fill_values(data: Data) -> Data:
    """A DataArray whose missing values were left as the code that its attrs name, with NaN for them."""
    if is_instance(data, "xarray", "DataArray"):
        for key in ("_FillValue", "missing_value"):
            codes = np.asarray(data.attrs.get(key, np.nan))
            if codes.dtype.kind in "fiu" and not np.isnan(codes).all():
                data = data.where(~data.isin(codes.astype(data.dtype) if data.dtype.kind == "f" else codes))
    return data
