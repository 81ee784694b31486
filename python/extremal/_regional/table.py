"""A region's annual maxima, as a table of years by sites."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base.arrays import as_array, as_measured, require_all
from .._base.errors import DataError
from .._base.extras import import_extra, is_instance
from .._base.notes import announce, worded
from .._base.types import Data, Floats, Frame, Labels
from .._gate.columns import refuse_index_columns
from .._gate.containers import labels_of
from .._gate.labels import RowAlignment
from .._gate.record import new_record, time_dimension
from .._gate.rows import blocks_a_year
from .._gate.statement import NOTHING_STATED, Statement
from .._gate.tables import many_records, one_record

# A site needs three L-moments.
_MIN_YEARS = 3


class Table(NamedTuple):
    """The data in shape (years, sites), with their labels."""

    values: Floats
    sites: tuple[Any, ...]
    years: Labels

    def rows(self) -> RowAlignment:
        return RowAlignment(len(self.values), np.arange(len(self.values)), self.years)


def read_table(data: Data, stated: Statement = NOTHING_STATED) -> Table:
    data, stated = many_records(data, stated)
    if stated.by is not None:
        data = {
            site: _annual(site, one_record(rows, stated, ranks=False).data) for site, rows in data.items()
        }
    stated._replace(by=None, value=None if stated.by is not None else stated.value).refuse(
        "the data have no such column"
    )
    if is_instance(data, "xarray", "DataArray") and data.ndim == 2:
        data = data.transpose(time_dimension(data) or data.dims[0], ...)
        data = (
            data.to_pandas()
            .set_axis(labels_of(data) if labels_of(data) is not None else range(len(data)))
            .pipe(_with_attrs, data.attrs)
        )
    if isinstance(data, Mapping):
        data = _as_frame(data)
    columns = getattr(data, "columns", None)
    array = as_array(data)
    if array.ndim != 2 or array.shape[1] < 2 or not len(array):
        raise DataError(f"data must be a table of years by at least two sites; got shape {array.shape}")
    values = as_measured(array.T, len(array)).T
    refuse_index_columns(values, columns)
    record = new_record(values, labels_of(data), data)
    rate = blocks_a_year(record.timeline) if record.timeline.is_dated else record.blocks_per_year or 1
    if rate != 1 or record.tail == "lower":
        raise DataError(
            "data must be annual maxima, and these are minima or not one a year; "
            "extremal.batch.block_maxima extracts them"
        )
    require_all(values, ~np.isinf(values), "data", "finite or NaN, never infinite")
    codes = {note["facts"]["code"]: note for column in values.T for note in _core.missing_codes(column)}
    announce(map(worded, codes.values()))
    sites = tuple(range(values.shape[1]) if columns is None else columns)
    if len(set(map(str, sites))) < len(sites):
        raise DataError("two sites have the same name")
    for site, column in zip(sites, values.T, strict=True):
        _require_usable(site, column[~np.isnan(column)])
    return Table(values.copy(), sites, record.labels)


def _annual(site: Hashable, maxima: Data) -> Data:
    if not maxima.index.is_unique:
        raise DataError(
            f"site {site!r} has several rows for {maxima.index[maxima.index.duplicated()][0]}; keep its "
            "annual maxima"
        )
    return maxima


def _with_attrs(frame: Frame, attrs: Mapping[str, object]) -> Frame:
    frame.attrs = dict(attrs)
    return frame


def _as_frame(records: Mapping[Hashable, Data]) -> Frame:
    try:
        return import_extra("pandas").DataFrame(records)
    except (ValueError, TypeError) as error:
        raise DataError(f"data must be a table of years by sites: {error}") from error


def _require_usable(site: Hashable, values: Floats) -> None:
    if len(values) < _MIN_YEARS:
        raise DataError(f"too few values: site {site!r} has fewer than {_MIN_YEARS}; drop it")
    if values.min() == values.max():
        raise DataError(f"site {site!r} is constant (every value is {values[0]:g}); drop it")
    if 2 * np.count_nonzero(values <= 0) >= len(values):
        raise DataError(
            "the flood-index model scales each site by its location, which must be positive, "
            f"but site {site!r} has median {np.median(values):g}"
        )
