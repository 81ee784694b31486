"""Many sites in any container, as records with time and rank last."""

import dataclasses
from collections.abc import Hashable, Mapping

import numpy as np

from .._base.arrays import as_array, as_floats, as_measured, is_sequence
from .._base.errors import DataError
from .._base.extras import import_extra, is_instance
from .._base.options import require_int
from .._base.types import Data, Labels
from .columns import refuse_index_columns
from .containers import labels_of, without_fill_values
from .dates import find_dates, only_counts_rows
from .record import (
    Extremes,
    Record,
    as_conditions,
    as_stated,
    is_union_of_dates,
    read_site,
    record_despite_dates,
    selected_rows,
    time_dimension,
    without_foreign_dates,
)
from .rows import blocks_a_year
from .statement import NOTHING_STATED, Statement
from .tables import is_table, many_records
from .timeline import Timeline, has_own_step

# A worker holds several copies of a chunk while it gathers one. Dask's own 128 MiB takes over a gigabyte.
_CHUNK_BYTES = 2**25


@dataclasses.dataclass(frozen=True, eq=False)
class Sites:
    records: list[Record]
    """One for all the sites if they share their rows; otherwise one for each."""
    shape: tuple[int, ...]
    names: Labels = None
    """A pandas index, if the result is to be a table."""
    labelled: Data = None
    """The user's DataArray, with its sites' dimensions first."""

    @property
    def share_rows(self) -> bool:
        return self.records[0].values.ndim > 2 or not self.shape

    @property
    def is_lazy(self) -> bool:
        return hasattr(self.records[0].values, "dask")

    @property
    def dims(self) -> tuple[Hashable, ...]:
        return tuple(self.labelled.dims[: len(self.shape)])

    @property
    def coords(self) -> dict[Hashable, Data]:
        """Those of the DataArray that belong to its sites."""
        return {
            name: coord for name, coord in self.labelled.coords.items() if set(coord.dims) <= set(self.dims)
        }

    def each(self, given: Data, name: str) -> Data:
        """One number for all sites, or one for each, as an array over the sites. Labels win over position."""
        if is_instance(given, "pandas", "DataFrame") and self.labelled is not None and len(self.dims) == 2:
            dims = [
                axis.name if axis.name in self.dims else dim
                for axis, dim in zip(given.axes, self.dims, strict=True)
            ]
            given = import_extra("xarray").DataArray(given.rename_axis(index=dims[0], columns=dims[1]))
        if is_instance(given, "pandas", "Series") and self.labelled is not None and len(self.dims) > 1:
            given = self._along_dims(given, name)
        if is_instance(given, "xarray", "DataArray") and self.labelled is not None:
            return self.aligned(given, name)
        if is_instance(given, "xarray", "DataArray") and given.ndim == 1 and given.indexes:
            given = given.to_series()
        if is_instance(given, "pandas", "DataFrame") and 1 in given.shape:
            given = given.squeeze(axis=1 if given.shape[1] == 1 else 0)
        if isinstance(given, Mapping) or is_instance(given, "pandas", "Series"):
            given = self._by_name(given, name)
        values = as_measured(as_array(given, name), 1)
        try:
            return np.broadcast_to(values, self.shape)
        except ValueError as error:
            raise DataError(
                f"{name} must be one number, or one for each site in shape {self.shape}"
            ) from error

    def _along_dims(self, given: Data, name: str) -> Data:
        """A Series as a DataArray along the dimensions of a grid that its labels are those of."""
        if all(level in self.dims for level in given.index.names):
            return given.to_xarray()
        if given.index.name is None and only_counts_rows(given.index):
            return given
        dims = [
            dim
            for dim in self.dims
            if dim in self.labelled.indexes and self.labelled.indexes[dim].isin(given.index).all()
        ]
        if len(dims) != 1:
            raise DataError(
                f"{name} is a Series whose labels fit {len(dims)} of the dimensions {self.dims}; name its "
                "index by the one that it runs along"
            )
        return given.rename_axis(dims[0]).to_xarray()

    def _by_name(self, given: Data, name: str) -> Data:
        names = self.names
        if self.labelled is not None and len(self.dims) == 1:
            names = self.labelled.indexes.get(self.dims[0])
            if isinstance(given, Mapping) or not only_counts_rows(labels_of(given)):
                # Station files keep their names in a coordinate that does not index.
                others = [coord.to_index() for coord in self.coords.values() if coord.ndim == 1]
                known = (
                    index
                    for index in (names, *others)
                    if index is not None and all(site in given for site in index)
                )
                texts = (index for index in others if index.inferred_type == "string")
                names = next(known, next(texts, None) if names is None else names)
        if names is None or (
            only_counts_rows(labels_of(given))
            and not isinstance(given, Mapping)
            and not all(site in given for site in names)
        ):
            return given
        for site in names:
            if site not in given:
                raise DataError(f"{name} has no value for the site {site!r}")
        return [given[site] for site in names]

    def aligned(self, given: Data, name: str, *last: Hashable) -> Data:
        """The values of a DataArray over the sites, and then over the dimensions in last."""
        template = self.labelled.isel(dict.fromkeys(self.labelled.dims[len(self.shape) :], 0), drop=True)
        for dim in set(given.dims) & set(template.dims) - {*given.indexes, *template.indexes}:
            if (key := _shared_key(given, template, dim)) is not None:
                given = given.assign_coords({dim: given[key].values})
                template = template.assign_coords({dim: template[key].values})
        shared = {
            dim: template.indexes[dim]
            for dim in given.dims
            if dim in given.indexes and dim in template.indexes
        }
        try:
            aligned = given.sel(
                {dim: index for dim, index in shared.items() if not index.equals(given.indexes[dim])}
            )
            values = (
                import_extra("xarray")
                .align(aligned, template, join="exact")[0]
                .broadcast_like(template)
                .transpose(*self.dims, *last)
                .data
            )
        except (KeyError, ValueError) as error:
            raise DataError(f"{name} must have the same sites as the data: {error}") from error
        return values if hasattr(values, "dask") else as_measured(values, 1)


def _shared_key(first: Data, second: Data, dim: Hashable) -> Hashable | None:
    """A coordinate that tells the sites of both arrays apart. Names come before measures such as latitude."""
    keys = [
        name
        for name in first.coords
        if name in second.coords
        and all(side[name].dims == (dim,) and side[name].to_index().is_unique for side in (first, second))
    ]
    return min(keys, key=lambda name: first[name].dtype.kind == "f", default=None)


def read_sites(
    data: Data,
    axis: int,
    dim: Hashable | None,
    rank_dim: Hashable | None = None,
    ranked: bool = False,
    times: Labels = None,
    stated: Statement = NOTHING_STATED,
) -> Sites:
    """With ranked, the last axis holds the r largest of each block, unless the data are series."""
    stated = stated.checked()
    is_transposed = is_table(data) and require_int("axis", axis, -2, 1) % 2
    data, stated = (data, stated) if is_transposed else many_records(data, stated)
    is_labelled = is_instance(data, "xarray", "DataArray")
    if not is_labelled and (dim is not None or rank_dim is not None):
        raise DataError("dim= and rank_dim= apply to a DataArray; use axis=")
    if isinstance(data, Extremes) or is_instance(data, "pandas", "Series"):
        return _from_records([data], times, stated)
    if _are_records(data):
        return _from_records(data, times, stated)
    if is_instance(data, "pandas", "DataFrame"):
        data = data.T if is_transposed else data
        axis = 0
        if data.columns.nlevels == 2 and (
            ranked or stated.rows == "largest" or data.columns.names[1] == "rank"
        ):
            names = data.columns.unique(0)
            return _from_records({site: data[site] for site in names}, times, stated, names)
    stated.refuse("the data have no such column", but=("rows", "years", "where", "frequencies"))
    ranked = stated.rows == "largest" or (ranked and stated.rows is None)
    if is_labelled:
        sites = _from_labelled(without_fill_values(data), dim, rank_dim, ranked, times)
    elif is_table(data):
        sites = _from_frame(data, axis, ranked, times)
    else:
        sites = _from_array(data, axis, ranked, times)
    (record,) = sites.records
    record = as_stated(record, stated, None if stated.where is None else _selected(sites, stated.where, axis))
    has_own_times = has_own_step(record.timeline, record.values) or (
        sites.names is not None and times is None and is_union_of_dates(record)
    )
    return dataclasses.replace(
        sites, records=_one_by_one(record) if has_own_times and sites.shape else [record]
    )


def _one_by_one(record: Record) -> list[Record]:
    """The sites of a shared record, each with the times at which it has a value."""
    rows = record.values.shape[-2:]
    wheres = (
        None
        if record.where is None
        else np.broadcast_to(record.where, record.values.shape).reshape(-1, *rows)
    )
    records = []
    for site, values in enumerate(record.values.reshape(-1, *rows)):
        own = dataclasses.replace(
            record, values=as_measured(values, values.size), where=None if wheres is None else wheres[site]
        )
        records.append(without_foreign_dates(own))
    return records


def _selected(sites: Sites, where: Data, axis: int) -> Data:
    """The condition, in a shape that goes with the sites' values."""
    (record,) = sites.records
    where = where if hasattr(where, "ndim") else as_conditions(where)
    if where.ndim < 2:
        return selected_rows(record, where)
    if sites.labelled is not None and is_instance(where, "xarray", "DataArray"):
        if where.dtype.kind != "b" and not hasattr(where.data, "dask"):
            as_conditions(where)
        try:
            aligned = import_extra("xarray").align(where, sites.labelled, join="exact")[0]
            return (
                aligned.broadcast_like(sites.labelled)
                .transpose(*sites.labelled.dims)
                .data.reshape(record.values.shape)
            )
        except ValueError as error:
            raise DataError(f"where must have the times and the sites of the data: {error}") from error
    if is_instance(where, "pandas", "DataFrame") and sites.names is not None:
        if not sites.names.isin(where.columns).all():
            raise DataError("where must have a column for each site")
        return selected_rows(record, where[sites.names]).T[..., None]
    conditions = np.moveaxis(as_conditions(where), axis, -1)[..., None]
    if conditions.shape != record.values.shape or sites.labelled is not None:
        raise DataError("where must have one value for each time, or be of the data's own kind and shape")
    return conditions


def _shared(values: Data, labels: Labels, holder: Data, times: Labels) -> list[Record]:
    if 0 in values.shape[-2:]:
        raise DataError("too few values: the sites' records are empty")
    if values.dtype.kind not in "fiub":
        values = as_floats(values)
    return [record_despite_dates(values, labels, holder, times)]


def _is_series(labels: Labels) -> bool:
    timeline = Timeline.of(find_dates(labels), 0 if labels is None else len(labels))
    return timeline.is_dated and blocks_a_year(timeline) is None


def _from_labelled(
    data: Data, dim: Hashable | None, rank_dim: Hashable | None, ranked: bool, times: Labels
) -> Sites:
    dim = time_dimension(data) if dim is None else dim
    _require_dimension("dim", dim, data.dims)
    labels = labels_of(data, dim)
    others = [name for name in data.dims if name != dim]
    if rank_dim is None and "rank" in others:
        rank_dim = "rank"
    if rank_dim is not None or (ranked and not _is_series(labels)):
        rank_dim = others[-1] if rank_dim is None and others else rank_dim
        _require_dimension("rank_dim", rank_dim, tuple(others))
    data = data.transpose(..., dim, *([] if rank_dim is None else [rank_dim]))
    values = data.data[..., None] if rank_dim is None else data.data
    if hasattr(values, "dask") and values.numblocks[-2:] != (1, 1):
        # A site needs its whole record in one chunk.
        values = values.rechunk(("auto",) * (values.ndim - 2) + (-1, -1), block_size_limit=_CHUNK_BYTES)
    return Sites(_shared(values, labels, data, times), values.shape[:-2], labelled=data)


def _require_dimension(option: str, name: object, dims: tuple[Hashable, ...]) -> None:
    if not isinstance(name, Hashable) or name not in dims:
        raise DataError(f"{option} must name one of the dimensions {dims}; got {name!r:.80}")


def _from_frame(data: Data, axis: int, ranked: bool, times: Labels) -> Sites:
    is_pandas = is_instance(data, "pandas", "DataFrame")
    if require_int("axis", axis, -2, 1) % 2:
        return _from_array(data, axis, ranked, times)
    labels = labels_of(data)
    if ranked and times is None and not _is_series(labels):
        raise DataError(
            "the r largest of many sites need an array in shape (blocks, sites, r), "
            "or a DataFrame with columns (site, rank)"
        )
    if is_pandas and len({str(dtype).lower() == "float32" for dtype in set(data.dtypes)}) > 1:
        values: Data = np.column_stack(
            [as_measured(as_array(column), len(data)) for _, column in data.items()]
        )
    else:
        values = as_array(data)
    refuse_index_columns(values, data.columns)
    (record,) = _shared(values.T[..., None], labels, data, times)
    return Sites([record], (data.shape[1],), data.columns if is_pandas else None)


def _are_records(data: Data) -> bool:
    """A list of plain rows of one length is an array, not a list of sites."""
    if not isinstance(data, (list, tuple)):
        return isinstance(data, Mapping)
    knows_itself = any(isinstance(item, Extremes) or labels_of(item) is not None for item in data)
    return knows_itself or len({len(item) if is_sequence(item) else None for item in data}) > 1


def _for_each(given: Data, names: Labels, count: int, requirement: str) -> list[Data]:
    """An option that is shared by so many sites, or is a dict by their names."""
    if not isinstance(given, Mapping):
        return [given] * count
    if names is None or not all(site in given for site in names):
        raise DataError(f"{requirement} for each site, by its name")
    return [given[site] for site in names]


def _from_records(data: Data, times: Labels, stated: Statement, names: Labels = None) -> Sites:
    """Each is read as it would be alone."""
    if names is None and isinstance(data, Mapping):
        names = import_extra("pandas").DataFrame(columns=list(data)).columns
        names = names if stated.by is None else names.rename(stated.by)
    items = list(data.values() if isinstance(data, Mapping) else data)
    if not items:
        raise DataError("data must hold at least one site")
    # A site with no rows is reported as empty, like one whose values are all missing.
    wheres = _for_each(stated.where, names, len(items), "where must have a condition")
    rates = _for_each(stated.frequencies, names, len(items), "frequencies must have rates")
    records = [
        read_site(item, times, ranks=True, stated=stated._replace(where=where, by=None, frequencies=own))
        if not is_sequence(item) or len(item)
        else read_site([np.nan], times)
        for item, where, own in zip(items, wheres, rates, strict=True)
    ]
    return Sites(records, (len(records),), names)


def _from_array(data: Data, axis: int, ranked: bool, times: Labels) -> Sites:
    array = data if isinstance(data, np.ndarray) else as_array(data)
    if array.ndim < 1 + ranked:
        raise DataError(
            f"data must have an axis of time{' and a last axis of ranks' * ranked}; got shape {array.shape}"
        )
    axis = require_int("axis", axis, -array.ndim, array.ndim - 1) % array.ndim
    if ranked and axis == array.ndim - 1:
        raise DataError("the last axis holds the r largest of each block, so axis must be another")
    values = np.moveaxis(array if ranked else array[..., None], axis, -2)
    return Sites(_shared(values, None, None, times), values.shape[:-2])
