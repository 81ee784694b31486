"""Values with their labels, taken out of whatever held them."""

import dataclasses
import itertools
import numbers
from collections.abc import Hashable

import numpy as np

from .._base.arrays import as_array, as_floats, as_measured
from .._base.errors import DataError
from .._base.extras import import_extra, is_instance
from .._base.memory import require_memory
from .._base.notes import Note
from .._base.options import one_of, positive
from .._base.results import Result
from .._base.types import Data, Labels, Tail
from .columns import refuse_durations, refuse_index_columns, refuse_summary_rows
from .dates import TIME_NAMES, find_dates, without_constant_levels
from .rows import blocks_a_year
from .timeline import Timeline

# The values, their times and spans, and the layouts of a fit all stand in memory at once.
_COPIES_IN_CORE = 12
# Two sites that share few dates each lack nearly half of the union.
_LEAST_FOREIGN = 0.3


@dataclasses.dataclass(frozen=True, eq=False)
class Record:
    """The data of one site, or of many that share their rows."""

    values: Data
    """In shape (*sites, rows, width): a NumPy or a Dask array of any real type."""
    timeline: Timeline
    labels: Labels = None
    """The user's labels of the rows, if they have any."""
    tail: Tail | None = None
    """If the data say which they hold."""
    blocks_per_year: float | None = None
    """If the data say that they are blocks."""
    name: str | None = None
    units: str | None = None
    notes: tuple[Note, ...] = ()
    source: "Extremes | None" = None

    @property
    def width(self) -> int:
        return int(self.values.shape[-1])


class Extremes(Result):
    """Blocks and Peaks: extremes that were taken from a series, and go back in as they are."""

    def _as_record(self) -> Record:
        raise NotImplementedError


def labels_of(data: Data, dim: Hashable | None = None) -> Labels:
    """Those along the first axis, or along dim, of a pandas or xarray object."""
    if is_instance(data, "pandas", "Series", "DataFrame"):
        return data.index
    if not is_instance(data, "xarray", "DataArray") or not data.ndim:
        return None
    dim = data.dims[0] if dim is None else dim
    index = data.indexes.get(dim)
    if find_dates(index) is None:
        # Dates need not be the coordinate that indexes.
        for name, coordinate in data.coords.items():
            is_time = coordinate.dtype.kind == "M" or str(name).lower() in TIME_NAMES
            if coordinate.dims == (dim,) and is_time and find_dates(coordinate.values) is not None:
                return coordinate.to_index()
    return index


def with_dates_as_index(data: Data) -> Data:
    """A table that has its dates in a column, with them as its index."""
    is_polars = is_instance(data, "polars", "DataFrame")
    if not (is_polars or is_instance(data, "pandas", "DataFrame")) or data.shape[1] < 2 or not len(data):
        return data
    if not is_polars and (
        data.columns.nlevels > 1 or not data.columns.is_unique or find_dates(data.index) is not None
    ):
        return data
    kinds = (
        [dtype.is_numeric() for dtype in data.dtypes]
        if is_polars
        else [dtype.kind in "fiub" for dtype in data.dtypes]
    )
    named = [
        name
        for name, is_number in zip(data.columns, kinds, strict=True)
        if not is_number or str(name).lower() in TIME_NAMES
    ]
    if len(named) != 1 or (dates := find_dates(column_labels(data[named[0]]))) is None:
        return data
    if is_polars:
        dates = Timeline.of(dates, len(data)).times_at(np.arange(len(data)))
        return import_extra("pandas").DataFrame(
            {name: data[name].to_numpy() for name in data.columns if name != named[0]}, dates
        )
    return data.drop(columns=named).set_axis(dates)


def column_labels(column: Data) -> Labels:
    """A column of any library, in a form that is indexed by position."""
    if is_instance(column, "xarray", "DataArray"):
        return column.values
    if is_instance(column, "pandas", "Series"):
        return import_extra("pandas").Index(column)
    return (
        column
        if hasattr(column, "dtype")
        else np.asarray(
            column, dtype=object if np.ndim(column) and not isinstance(column[0], numbers.Real) else None
        )
    )


def _given_times(times: Labels, length: int) -> Labels:
    try:
        shape = np.shape(times)
    except ValueError:
        shape = ()
    if shape != (length,):
        raise DataError(f"there must be one time for each of the {length} values; times has shape {shape}")
    dates = find_dates(column_labels(times))
    if dates is None:
        raise DataError(
            f"times must be dates, such as datetime64 or a pandas DatetimeIndex; got {np.asarray(times).flat[:1].tolist()}"
        )
    return dates


def new_record(values: Data, labels: Labels, holder: Data = None, times: Labels = None) -> Record:
    """From values in shape (*sites, rows, width). The name and the metadata are those of their holder."""
    length = values.shape[-2]
    refuse_summary_rows(labels)
    dates = find_dates(labels) if times is None else _given_times(times, length)
    attrs = getattr(holder, "attrs", None) or {}
    tail = attrs.get("tail")
    rate = attrs.get("blocks_per_year")
    if tail is not None:
        one_of("the tail in the data's attrs", tail, ("upper", "lower"))
    name = getattr(holder, "name", None)
    return Record(
        values,
        Timeline.of(dates, length),
        without_constant_levels(labels) if dates is None or times is None else dates,
        tail,
        None if rate is None else positive("the blocks_per_year in the data's attrs", rate),
        name if isinstance(name, str) and name else None,
        str(attrs["units"]) if "units" in attrs else None,
    )


def read_site(data: Data, times: Labels = None, name: str = "data", *, ranks: bool = False) -> Record:
    """One site's data. With ranks, a row may hold several values."""
    if isinstance(data, Extremes):
        if times is not None:
            raise DataError(f"times= applies to a series; {type(data).__name__} have their own")
        return data._as_record()
    if isinstance(data, Result):
        raise DataError(f"{name} must be a whole series, not {type(data).__name__}")
    data = _one_site(with_dates_as_index(data), name, ranks)
    array = as_array(data, name)
    if array.ndim == 2 and array.shape[1] > 1 and ranks:
        names = (
            getattr(data, "columns", None)
            if not is_instance(data, "xarray", "DataArray")
            else data.indexes.get(data.dims[1])
        )
        refuse_durations(names)
        refuse_index_columns(as_floats(array), names)
    elif array.ndim != 1 and array.shape[1:] != (1,):
        raise DataError(
            f"{name} must have {'one or two dimensions' if ranks else 'one dimension'}; got shape {array.shape}"
        )
    if array.size == 0:
        raise DataError(f"too few values: {name} is empty")
    require_memory(name, _COPIES_IN_CORE * array.size)
    record = new_record(as_measured(array, array.size).reshape(len(array), -1), labels_of(data), data, times)
    if not is_union_of_dates(record) or np.isnan(record.values).all():
        return record
    own = np.flatnonzero(~np.isnan(record.values).all(axis=1))
    return dataclasses.replace(
        record, values=record.values[own], timeline=record.timeline.take(own), labels=record.labels[own]
    )


def is_union_of_dates(record: Record) -> bool:
    """Whether the rows are the dates of several sites' events, so that a missing value is only another site's date."""
    timeline = record.timeline
    if (
        not timeline.is_dated
        or not timeline.ascends
        or not np.mean(np.isnan(record.values)) >= _LEAST_FOREIGN
    ):
        return False
    return timeline.schedule["spacing"] in ("events", "scattered") and blocks_a_year(timeline) is None


def _one_site(data: Data, name: str, ranks: bool) -> Data:
    """A DataArray with time first, and without the dimensions of a single point."""
    if not is_instance(data, "xarray", "DataArray") or data.ndim < 2:
        return data
    along = time_dimension(data) or data.dims[0]
    data = data.squeeze([dim for dim in data.dims if dim != along and data.sizes[dim] == 1]).transpose(
        along, ...
    )
    if data.ndim > 1 + ranks:
        raise DataError(
            f"{name} has dimensions {data.dims}; for many sites use the functions of extremal.batch"
        )
    return data


def time_dimension(data: Data) -> Hashable | None:
    """That of a DataArray, by its name or else by its dates."""
    named = (name for name in ("time", "block", "year") if name in data.dims)
    dated = (dim for dim in data.dims if find_dates(labels_of(data, dim)) is not None)
    return next(itertools.chain(named, dated), None)
