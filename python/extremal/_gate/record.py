"""Values with their labels, taken out of whatever held them."""

import dataclasses
import itertools
from collections.abc import Hashable

import numpy as np

from .._base.arrays import as_array, as_floats, as_measured
from .._base.errors import DataError
from .._base.extras import is_instance
from .._base.memory import require_memory
from .._base.notes import Note
from .._base.options import one_of, positive
from .._base.results import Result
from .._base.types import Data, Labels, Tail
from .columns import refuse_durations, refuse_index_columns, refuse_summary_columns, refuse_summary_rows
from .containers import column_labels as column_labels
from .containers import labels_of as labels_of
from .containers import with_dates_as_index as with_dates_as_index
from .containers import without_fill_values
from .dates import find_dates, without_constant_levels
from .rows import blocks_a_year
from .spellings import UnreadableDatesError
from .timeline import Timeline

# The values, their times and spans, and the layouts of a fit all stand in memory at once.
_COPIES_IN_CORE = 12
# Fewer values than this need no check of memory.
_SMALL = 2**16
# Two sites that share few dates each lack nearly half of the union.
_LEAST_FOREIGN = 0.3
SIGN_ATTR = "sign_of_minima"
"""In the attrs of minima: their common_sign when they were taken."""


# Treat this, Reading, SiteAnalysis and FitInputs as frozen. Enforcing that costs a tenth of a small fit.
@dataclasses.dataclass(eq=False)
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
    changed_sign: bool = False
    """Whether these were minima by their attrs, but now lie on the other side of zero."""
    date_fault: str | None = None
    """Why labels that look like dates could not be read."""

    @property
    def width(self) -> int:
        return int(self.values.shape[-1])

    @property
    def quantity(self) -> str | None:
        """Such as "flow (m3/s)", for an axis."""
        return self.name if self.units is None else f"{self.name or 'level'} ({self.units})"


class Extremes(Result):
    """Blocks and Peaks: extremes that were taken from a series, and go back in as they are."""

    def _as_record(self) -> Record:
        raise NotImplementedError


def _given_times(times: Labels, length: int) -> Labels:
    try:
        shape = (len(times),) if isinstance(times, range) else np.shape(times)
    except (ValueError, OverflowError):
        shape = ()
    if shape != (length,):
        raise DataError(f"there must be one time for each of the {length} values; times has shape {shape}")
    dates = find_dates(column_labels(times))
    if dates is None:
        raise DataError(
            "times must be dates, such as datetime64 or a pandas DatetimeIndex; "
            f"got {np.asarray(times).flat[:1].tolist()}"
        )
    return dates


def common_sign(values: Data) -> int:
    """1 or −1 if the values keep to that side of zero; 0 if they do not, or are not yet computed."""
    return 0 if hasattr(values, "dask") else int((values > 0).any()) - int((values < 0).any())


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
    # Negation keeps attrs, and is the customary way to fit minima.
    changed_sign = (
        tail == "lower" and attrs.get(SIGN_ATTR) in (-1, 1) and common_sign(values) == -attrs[SIGN_ATTR]
    )
    return Record(
        values,
        Timeline.of(dates, length),
        without_constant_levels(labels) if dates is None or times is None else dates,
        None if changed_sign else tail,
        None if rate is None else positive("the blocks_per_year in the data's attrs", rate),
        name if isinstance(name, str) and name else None,
        str(attrs["units"]) if "units" in attrs else None,
        changed_sign=bool(changed_sign),
    )


def record_despite_dates(values: Data, labels: Labels, holder: Data, times: Labels) -> Record:
    """As new_record, but undated if the labels are faulty dates: many calls need none."""
    try:
        return new_record(values, labels, holder, times)
    except UnreadableDatesError as error:
        if times is not None:
            raise
        note = Note("unread_times", f"the dates were not used: {error}")
        return dataclasses.replace(new_record(values, None, holder), notes=(note,), date_fault=str(error))


def read_site(data: Data, times: Labels = None, name: str = "data", *, ranks: bool = False) -> Record:
    """One site's data. With ranks, a row may hold several values."""
    if (
        type(data) is np.ndarray
        and times is None
        and data.dtype == np.float64
        and data.ndim == 1
        and 0 < len(data) < _SMALL
    ):
        # There is nothing to find out, and looking would cost a fifth of a fit.
        return Record(data[:, None], Timeline.of(None, len(data)))
    if isinstance(data, Extremes):
        if times is not None:
            raise DataError(f"times= applies to a series; {type(data).__name__} have their own")
        return data._as_record()
    if isinstance(data, Result):
        raise DataError(f"{name} must be a whole series, not {type(data).__name__}")
    if is_instance(data, "xarray", "Dataset"):
        raise DataError(f"{name} is a Dataset; pass one of its variables")
    data = _one_site(with_dates_as_index(without_fill_values(data)), name, ranks)
    array = as_array(data, name)
    if array.ndim == 2 and array.shape[1] > 1 and ranks:
        names = (
            getattr(data, "columns", None)
            if not is_instance(data, "xarray", "DataArray")
            else data.indexes.get(data.dims[1])
        )
        refuse_durations(names)
        refuse_summary_columns(names)
        refuse_index_columns(as_floats(array), names)
    elif array.ndim != 1 and array.shape[1:] != (1,):
        raise DataError(
            f"{name} must have {'one or two dimensions' if ranks else 'one dimension'}; "
            f"got shape {array.shape}"
        )
    if array.size == 0:
        raise DataError(f"too few values: {name} is empty")
    require_memory(name, _COPIES_IN_CORE * array.size)
    record = record_despite_dates(
        as_measured(array, array.size).reshape(len(array), -1), labels_of(data), data, times
    )
    if not is_union_of_dates(record) or np.isnan(record.values).all():
        return record
    own = np.flatnonzero(~np.isnan(record.values).all(axis=1))
    return dataclasses.replace(
        record, values=record.values[own], timeline=record.timeline.take(own), labels=record.labels[own]
    )


def is_union_of_dates(record: Record) -> bool:
    """Whether the rows date several sites' events, so that a missing value is only another site's date."""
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
