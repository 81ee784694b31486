"""Separate records, in a dict or a list, gathered into one array with what they know of themselves."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import DataError
from .._base.extras import is_instance, need
from .._base.inputs import Floats, as_floats
from .._base.options import require_memory
from .._sample.maxima import rate_of_dated_maxima
from .._series.blocks import Blocks
from .._series.peaks import Peaks
from .._series.timeline import index_of, is_dated


class Gathered(NamedTuple):
    array: Floats
    """In shape (sites, time) or (sites, time, rank)."""
    times: Any
    attrs: dict[str, Any]


def are_records(data: Any) -> bool:
    """A list of plain rows of one length is an array, not a list of sites."""
    if not isinstance(data, (list, tuple)):
        return isinstance(data, Mapping)
    knows_itself = any(isinstance(item, (Blocks, Peaks)) or index_of(item) is not None for item in data)
    return knows_itself or len({np.shape(item)[:1] for item in data}) > 1


def padded(records: list[Any]) -> Floats:
    arrays = [np.atleast_1d(as_floats(record)) for record in records]
    if len({array.shape[1:] for array in arrays}) != 1:
        raise DataError(
            "there must be at least one site, and all must have the same number of values a block"
        )
    shape = (len(arrays), max(map(len, arrays)), *arrays[0].shape[1:])
    require_memory("the padded sites", math.prod(shape))
    result = np.full(shape, np.nan)
    for row, array in zip(result, arrays, strict=True):
        row[: len(array)] = array
    return result


def _kind(record: Any) -> tuple[tuple[str, Any], ...] | None:
    """None for a dated series finer than monthly."""
    if isinstance(record, Peaks):
        raise DataError("extremal.batch takes whole series, not Peaks; pass run_length= to decluster them")
    if isinstance(record, Blocks):
        return ("tail", record.tail), ("blocks_per_year", record.blocks_per_year)
    if not is_dated(record):
        return ()
    rate = rate_of_dated_maxima(index_of(record))
    return None if rate is None else (("blocks_per_year", rate),)


def gather(records: list[Any]) -> Gathered:
    kinds = {_kind(record) for record in records}
    if len(kinds) > 1:
        raise DataError(
            "the sites' records must be of one kind: all dated or none, with one tail and one rate of blocks"
        )
    if kinds != {None}:
        return Gathered(padded(records), None, dict(pair for kind in kinds for pair in kind or ()))
    columns = [
        record.to_pandas() if is_instance(record, "xarray", "DataArray") else record for record in records
    ]
    if not all(column.index.is_unique and column.size == len(column) for column in columns):
        raise DataError("each dated record must be one series with no repeated time")
    frame = need("pandas").concat(columns, axis=1, sort=True)
    return Gathered(as_floats(frame).T, frame.index, {})
