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
from .._base.types import Data, Floats, Integers, Labels, Rows, Tail
from .catalogue import Catalogue, read_frequencies
from .columns import refuse_durations, refuse_index_columns, refuse_summary_columns, refuse_summary_rows
from .containers import column_labels as column_labels
from .containers import labels_of as labels_of
from .containers import without_fill_values
from .dates import find_dates, looks_like_years, only_counts_rows, without_constant_levels
from .labels import RowAlignment
from .rows import blocks_a_year
from .spellings import UnreadableDatesError
from .statement import NOTHING_STATED, Statement
from .tables import one_record
from .timeline import Timeline

# The values, their times and spans, and the layouts of a fit all stand in memory at once.
_COPIES_IN_CORE = 12
# Fewer values than this need no check of memory.
_SMALL = 2**16
# Two sites that share few dates each lack nearly half of the union.
_LEAST_FOREIGN = 0.3
# With fewer rows a year than this, some years had no event.
_FEWER_THAN_YEARS = 0.95
# Dates with more rows a year than this are no rare events, whatever years are stated.
_LEAST_IN_SERIES = 50
# Rows are events if more than this share of their years have several,
_SHARED_YEARS = 0.2
# and fewer than this share of the years have the usual number.
_EQUAL_COUNTS = 0.8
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
    row_numbers: Labels = None
    """The index of the user's table, if it numbers the rows in another order."""
    rows: Rows | None = None
    """What the rows are, if that is stated."""
    years: float | None = None
    """How long it was observed, if that is stated or its labels show it."""
    where: Data = None
    """Beside the values: 1 at the times that can hold an extreme, 0 at the others, and NaN if that is
    unknown."""
    catalogue: Catalogue | None = None
    """If each row is an event with a rate of its own."""

    @property
    def frequencies(self) -> Floats | None:
        """The rate a year of each row, if they are unequal."""
        return self.catalogue.frequencies if self.catalogue and self.catalogue.is_weighted else None

    @property
    def width(self) -> int:
        return int(self.values.shape[-1])

    @property
    def stated_rate(self) -> float | None:
        """The rows a year that its years imply. Of many sites, the core counts each one's own values."""
        if self.years is None:
            return None
        is_one_site = self.values.ndim == 2 and not hasattr(self.values, "dask")
        count = np.count_nonzero(~np.isnan(self.values).all(axis=1)) if is_one_site else self.timeline.length
        return max(int(count), 1) / self.years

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


def read_site(
    data: Data,
    times: Labels = None,
    name: str = "data",
    *,
    ranks: bool = False,
    stated: Statement = NOTHING_STATED,
) -> Record:
    """One site's data. With ranks, a row may hold several values."""
    if (
        type(data) is np.ndarray
        and times is None
        and data.dtype == np.float64
        and data.ndim == 1
        and 0 < len(data) < _SMALL
        and stated.is_empty
    ):
        # There is nothing to find out, and looking would cost a fifth of a fit.
        return Record(data[:, None], Timeline.of(None, len(data)))
    if isinstance(data, Extremes):
        if times is not None:
            raise DataError(f"times= applies to a series; {type(data).__name__} have their own")
        stated.refuse(f"{type(data).__name__} know what they are; pass it to the call that took them")
        return data._as_record()
    if isinstance(data, Result):
        raise DataError(f"{name} must be a whole series, not {type(data).__name__}")
    data, stated, notes, row_numbers = one_record(data, stated.checked(), ranks=ranks)
    data = _one_site(without_fill_values(data), name, ranks)
    array = as_array(data, name)
    if array.ndim == 2 and array.shape[1] > 1 and ranks:
        names = (
            getattr(data, "columns", None)
            if not is_instance(data, "xarray", "DataArray")
            else data.indexes.get(data.dims[1])
        )
        if stated.rows != "largest":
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
    record = dataclasses.replace(record, notes=(*notes, *record.notes), row_numbers=row_numbers)
    record = as_stated(record, stated, None if stated.where is None else selected_rows(record, stated.where))
    return without_foreign_dates(record)


def without_foreign_dates(record: Record) -> Record:
    """One site's record, without the rows that only date other sites' events."""
    if record.where is not None or not is_union_of_dates(record) or np.isnan(record.values).all():
        return record
    return _only_rows(record, np.flatnonzero(~np.isnan(record.values).all(axis=1)))


def _only_rows(record: Record, own: Integers) -> Record:
    return dataclasses.replace(
        record,
        values=record.values[..., own, :],
        timeline=record.timeline.take(own)
        if record.timeline.is_dated
        else dataclasses.replace(record.timeline, length=len(own)),
        labels=None if record.labels is None else record.labels[own],
        where=None if record.where is None else record.where[..., own, :],
        row_numbers=None if record.row_numbers is None else record.row_numbers[own],
    )


def as_conditions(where: Data) -> Floats:
    """1 for true, 0 for false and NaN for unknown."""
    values = as_floats(where, "where")
    if not np.isin(values[~np.isnan(values)], (0, 1)).all() or not values.ndim:
        raise DataError(
            "where must be true or false at each time, as a comparison such as direction > 180 is"
        )
    if not (values == 1).any():
        raise DataError("where is true at no time")
    return values


def selected_rows(record: Record, where: Data) -> Floats:
    """In shape (rows, 1), or with a column for each of a table's."""
    conditions = as_conditions(where)
    length = record.timeline.length
    labelled = where if labels_of(where) is not None else conditions
    taken = as_floats(
        RowAlignment(length, np.arange(length), record.labels, row_numbers=record.row_numbers).take(
            labelled, "where"
        ),
        "where",
    )
    if record.values.ndim == 2 and taken.size != length:
        raise DataError(f"where must have one value for each time; got shape {conditions.shape}")
    return taken.reshape(length, -1)


def as_stated(record: Record, stated: Statement, where: Data = None) -> Record:
    """With what the user says of it."""
    if stated.rows not in (None, "largest") and record.width > 1:
        raise DataError(
            f"rows={stated.rows!r} takes one value a row, but these have {record.width}; pass "
            "rows='largest', or one column"
        )
    record = dataclasses.replace(record, rows=stated.rows, years=stated.years, where=where)
    if stated.frequencies is not None:
        return _as_catalogue(record, stated.frequencies)
    are_events = stated.rows == "events" or (stated.rows is None and _years_imply_events(record))
    return as_events(record) if are_events else record


def _as_catalogue(record: Record, given: Data) -> Record:
    """Events that each have a rate a year. Those that never happen are left out."""
    rates = read_frequencies(given, record.timeline.length, record.labels, record.row_numbers)
    kept = np.flatnonzero(rates)
    catalogue = Catalogue(rates[kept], len(rates) - len(kept))
    record = _only_rows(record, kept) if catalogue.left_out else record
    record = dataclasses.replace(record, catalogue=catalogue, years=1 / float(np.median(rates[kept])))
    if not catalogue.is_weighted:
        return as_events(record)
    # Dates say nothing of events that are not equally likely, and the core finds years from the rates.
    timeline = dataclasses.replace(Timeline.of(None, len(kept)), are_events=True)
    return dataclasses.replace(record, timeline=timeline, blocks_per_year=None)


def _years_imply_events(record: Record) -> bool:
    """Whether the stated years hold fewer rows than one each, or changing numbers of them."""
    rate = record.stated_rate
    if rate is None:
        return False
    timeline = record.timeline
    is_series = timeline.is_dated and timeline.years_spanned * _LEAST_IN_SERIES < timeline.length
    is_rare = rate < _FEWER_THAN_YEARS and record.width == 1 and not is_series
    return is_rare or rows_share_years(record)


def _years_of_labels(record: Record) -> Integers | None:
    """If the rows are labelled by their year alone, as numbers or by one day of it."""
    timeline = record.timeline
    if timeline.is_dated:
        is_one_day = np.ptp(timeline.months % 12) == 0 and np.ptp(timeline.into_month) == 0
        return timeline.months // 12 if is_one_day else None
    is_labelled = not only_counts_rows(record.labels) and looks_like_years(record.labels)
    return np.asarray(record.labels, np.int64) if is_labelled else None


def rows_share_years(record: Record) -> bool:
    """Whether years label several rows each, in changing numbers.

    The members of an ensemble come in equal ones.
    """
    years = _years_of_labels(record)
    if years is None:
        return False
    counts = np.unique(years, return_counts=True)[1]
    # A leap day makes no other number.
    return bool(
        np.mean(counts > 1) > _SHARED_YEARS
        and np.mean(np.isclose(counts, np.median(counts), rtol=1 / 300)) < _EQUAL_COUNTS
    )


def as_events(record: Record) -> Record:
    """Each row is an event, and all the time between them was watched."""
    if record.date_fault is not None and record.years is None:
        raise DataError(record.date_fault)
    timeline = record.timeline
    observed = record.years
    if (years := _years_of_labels(record)) is not None:
        observed = observed or float(np.ptp(years) + 1)
        timeline = (
            timeline if timeline.is_dated else Timeline.of((years - 1970).astype("datetime64[Y]"), len(years))
        )
    timeline = dataclasses.replace(timeline, are_events=True)
    return dataclasses.replace(record, timeline=timeline, rows="events", years=observed, blocks_per_year=None)


def is_union_of_dates(record: Record) -> bool:
    """Whether the rows date several sites' events, so that a missing value is only another site's date."""
    timeline = record.timeline
    return bool(
        timeline.is_dated
        and timeline.ascends
        and record.rows != "series"
        and timeline.schedule["spacing"] in ("events", "scattered")
        and np.mean(np.isnan(record.values)) >= _LEAST_FOREIGN
        and blocks_a_year(timeline) is None
    )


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
