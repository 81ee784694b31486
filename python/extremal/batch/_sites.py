"""Many sites in any container, as an array with time (and rank) last."""

import dataclasses
import math
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.extras import is_instance, need
from .._base.inputs import Floats, as_floats
from .._base.options import whole
from .._sample.largest import refuse_index_columns
from .._sample.maxima import rate_of_dated_maxima
from .._series.blocks import Blocks
from .._series.calendar import looks_like_dates
from .._series.peaks import Peaks
from .._series.timeline import Timeline, read_timeline
from ._records import are_records, gather, padded

_FLOATS_PER_SLAB = 2**20


@dataclasses.dataclass(frozen=True, eq=False)
class Sites:
    array: Any
    """In shape (*sites, time, rank): a NumPy or a Dask array, of any real type."""
    times: Any = None
    frame: Any = None
    """The user's DataFrame."""
    labelled: Any = None
    """The user's DataArray, with its dimensions in the order of array."""
    attrs: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """It may hold the tail and the blocks_per_year of extracted blocks."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.array.shape[:-2])

    @property
    def is_lazy(self) -> bool:
        return hasattr(self.array, "dask")

    @property
    def dims(self) -> tuple[Hashable, ...]:
        return tuple(self.labelled.dims[: len(self.shape)])

    def timeline(self) -> Timeline:
        """Sites share one time axis, which must ascend."""
        dated = looks_like_dates(self.times)
        count = self.array.shape[-2]
        timeline = read_timeline(self.times if dated else None, np.arange(count, dtype=np.float64))
        if timeline.rows is not None:
            raise DataError("the times must ascend; sort them first, with sort_index() or sortby()")
        return timeline

    def _by_label(self, given: Any, name: str) -> Any:
        labels = None if self.frame is None else self.frame.columns
        if self.labelled is not None and len(self.dims) == 1:
            labels = self.labelled.indexes.get(self.dims[0])
        if labels is None:
            return given
        for site in labels:
            if site not in given:
                raise DataError(f"{name} has no value for the site {site!r}")
        return [given[site] for site in labels]

    def each(self, given: Any, name: str) -> Any:
        """One number for all sites, or one for each, as an array over the sites."""
        if self.labelled is not None and is_instance(given, "xarray", "DataArray"):
            template = self.labelled.isel(dict.fromkeys(self.labelled.dims[len(self.shape) :], 0), drop=True)
            try:
                return (
                    need("xarray")
                    .align(given, template, join="exact")[0]
                    .broadcast_like(template)
                    .transpose(*self.dims)
                    .data
                )
            except ValueError as error:
                raise DataError(f"{name} must have the same sites as the data: {error}") from error
        if isinstance(given, Mapping) or is_instance(given, "pandas", "Series"):
            given = self._by_label(given, name)
        try:
            return np.broadcast_to(as_floats(given, name), self.shape)
        except ValueError as error:
            raise DataError(
                f"{name} must be one number, or one for each site in shape {self.shape}"
            ) from error


def slabs(array: Any) -> Iterator[tuple[slice, Floats]]:
    """Runs of sites as float64 in shape (sites, time, rank), so that no copy of the whole is made."""
    shape = array.shape[:-2]
    count, size = math.prod(shape), max(_FLOATS_PER_SLAB // max(math.prod(array.shape[-2:]), 1), 8)
    for start in range(0, count, size):
        span = slice(start, min(start + size, count))
        part = (
            array[None]
            if not shape
            else array[span]
            if len(shape) == 1
            else array[np.unravel_index(np.arange(span.start, span.stop), shape)]
        )
        yield span, as_floats(part)


def _from_labelled(data: Any, dim: Hashable | None, rank_dim: Hashable | None, ranked: bool) -> Sites:
    dim = (
        next((name for name in ("time", "block", "year") if name in data.dims), None) if dim is None else dim
    )
    ranked = ranked and not _is_fine_series(data.indexes.get(dim))
    if rank_dim is None and "rank" in data.dims and dim != "rank":
        rank_dim = "rank"
    elif rank_dim is None and ranked:
        rank_dim = next((name for name in reversed(data.dims) if name != dim), None)
    inner = [dim] if rank_dim is None and not ranked else [dim, rank_dim]
    for name, option in zip(inner, ("dim", "rank_dim"), strict=False):
        if name not in data.dims or inner.count(name) > 1:
            raise DataError(f"{option} must name one of the dimensions {data.dims}; got {name!r}")
    data = data.transpose(..., *inner)
    array = data.data if len(inner) == 2 else data.data[..., None]
    if hasattr(array, "dask") and array.numblocks[-2:] != (1, 1):
        # A site needs its whole record in one chunk.
        array = array.rechunk(("auto",) * (array.ndim - 2) + (-1, -1))
    return Sites(array, data.indexes.get(dim), labelled=data, attrs=data.attrs)


def _is_fine_series(times: Any) -> bool:
    return looks_like_dates(times) and rate_of_dated_maxima(times) is None


def read_sites(
    data: Any,
    axis: int,
    dim: Hashable | None,
    rank_dim: Hashable | None = None,
    ranked: bool = False,
    times: Any = None,
) -> Sites:
    """With ranked, the last axis holds the r largest of each block, unless the data are series."""
    if is_instance(data, "xarray", "Dataset"):
        raise DataError("data is a Dataset; pass one of its variables")
    if is_instance(data, "xarray", "DataArray"):
        sites = _from_labelled(data, dim, rank_dim, ranked)
    elif dim is not None or rank_dim is not None:
        raise DataError("dim= and rank_dim= apply to a DataArray; use axis=")
    elif is_instance(data, "pandas", "DataFrame") or is_instance(data, "polars", "DataFrame"):
        sites = _from_frame(data, axis, ranked)
    elif are_records(data) or isinstance(data, (Blocks, Peaks)) or is_instance(data, "pandas", "Series"):
        sites = _from_records(data if are_records(data) else [data])
    else:
        sites = _from_array(data, axis, ranked)
    if sites.array.dtype.kind not in "fiub":
        sites = dataclasses.replace(sites, array=as_floats(sites.array))
    if 0 in sites.array.shape[-2:]:
        raise DataError("too few values: the sites' records are empty")
    return sites if times is None else dataclasses.replace(sites, times=times)


def _from_records(data: Any) -> Sites:
    is_named = isinstance(data, Mapping)
    array, times, attrs = gather(list(data.values() if is_named else data))
    if array.ndim > 3:
        raise DataError(f"each site's record must have one or two dimensions; got shape {array.shape[1:]}")
    frame = need("pandas").DataFrame(columns=list(data)) if is_named else None
    return Sites(array if array.ndim == 3 else array[..., None], times, frame, attrs=attrs)


def _from_frame(data: Any, axis: int, ranked: bool) -> Sites:
    is_pandas = is_instance(data, "pandas", "DataFrame")
    if whole("axis", axis, -2, 1) % 2:
        return _from_frame(data.T, 0, ranked) if is_pandas else _from_array(data, axis, ranked)
    if is_pandas and data.columns.nlevels == 2 and (ranked or data.columns.names[1] == "rank"):
        names = data.columns.unique(0)
        return Sites(
            padded([data[site] for site in names]),
            data.index,
            need("pandas").DataFrame(columns=names),
            attrs=data.attrs,
        )
    if ranked and not (is_pandas and _is_fine_series(data.index)):
        raise DataError(
            "the r largest of many sites need an array in shape (blocks, sites, r), "
            "or a DataFrame with columns (site, rank)"
        )
    values = as_floats(data)
    refuse_index_columns(values, data.columns)
    return (
        Sites(values.T[..., None], data.index, data, attrs=data.attrs)
        if is_pandas
        else Sites(values.T[..., None])
    )


def _from_array(data: Any, axis: int, ranked: bool) -> Sites:
    array = data if isinstance(data, np.ndarray) else as_floats(data)
    if array.ndim < 1 + ranked:
        raise DataError(
            f"data must have an axis of time{' and a last axis of ranks' * ranked}; got shape {array.shape}"
        )
    axis = whole("axis", axis, -array.ndim, array.ndim - 1) % array.ndim
    if ranked and axis == array.ndim - 1:
        raise DataError("the last axis holds the r largest of each block, so axis must be another")
    return Sites(np.moveaxis(array if ranked else array[..., None], axis, -2))
