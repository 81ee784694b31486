"""Pools the members of an ensemble into one record at each site."""

import dataclasses
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from .. import _wire
from .._analysis.requests import Request, series_rows
from .._base.errors import DataError
from .._base.extras import is_instance
from .._base.types import Data, Floats
from .._gate.containers import labels_of
from .._gate.dates import find_dates, looks_like_years
from .._model.covariates import CovariateTable
from ._covariates import row_numbers

_POOLED = "pooled_blocks"


class Pooled(NamedTuple):
    data: Data
    dim: Hashable
    covariates: Data
    blocks_per_year: float | None
    years: Floats | None
    """When each pooled row was, if the labels show it."""

    def labelled(self, request: Request) -> Request:
        """A request for the pooled data, with those years."""
        if self.years is None:
            return request
        labels = _wire.BlockLabels(self.years, np.ones(len(self.years)))
        return request._replace(reading=dataclasses.replace(request.reading, block_labels=labels))


def split_dims(data: Data, dim: Hashable | list[Hashable] | None) -> tuple[Hashable | None, list[Hashable]]:
    """The dimension of time, and those of the members."""
    if not isinstance(dim, list):
        return dim, []
    time = _time_among(data, dim)
    return time, [other for other in dict.fromkeys(dim) if other != time]


def _time_among(data: Data, dims: Sequence[Hashable]) -> Hashable:
    """The one with dates or years, or else the last."""
    if (
        not is_instance(data, "xarray", "DataArray", "Dataset")
        or not dims
        or any(not isinstance(dim, Hashable) or dim not in data.dims for dim in dims)
    ):
        raise DataError(f"a list for dim must name dimensions of a DataArray; got {dims!r:.80}")
    labels = {dim: labels_of(data[dim], dim) for dim in dims}
    timed = (
        dim
        for dim in dims
        if labels[dim] is not None and (find_dates(labels[dim]) is not None or looks_like_years(labels[dim]))
    )
    return next(timed, dims[-1])


def pool(data: Data, members: Sequence[Hashable], time: Hashable, request: Request) -> Pooled:
    """request is that of the members as separate sites, and so says what the rows are."""
    length = data.sizes[time]
    rows = series_rows(request.reading, np.arange(length))
    table = CovariateTable.of(request.args.covariates, rows)
    formulas = request.args.formulas
    if len(formulas) < len(request.args.varying):
        raise DataError("the covariates of an ensemble must be given by formulas, not as a matrix")
    needed = request.args.variables(table.columns)
    rows_alone = data.isel(dict.fromkeys(set(data.dims) - {*members, time}, 0), drop=True)

    def stacked(array: Data) -> Data:
        along = [name for name, coord in array.coords.items() if set(coord.dims) & {*members, time}]
        return array.drop_vars(along).stack({_POOLED: [*members, time]}, create_index=False)

    def pooled(name: str) -> Data:
        given = table.columns[name]
        if np.ndim(given) < 2 or not is_instance(given, "xarray", "DataArray"):
            return np.tile(np.asarray(table.take(name)), rows_alone.size // length)
        what = f"the covariate {name!r}"
        own_time = next((dim for dim in given.dims if dim == time or dim not in data.dims), None)
        if own_time is None:
            raise DataError(f"{what} has no dimension of time")
        numbers = row_numbers(rows, labels_of(given, own_time), given.sizes[own_time], what)
        timed = given.isel({own_time: numbers}).drop_vars(own_time, errors="ignore").rename({own_time: time})
        try:
            matched = timed.sel(
                {dim: data.indexes[dim] for dim in members if dim in data.indexes and dim in timed.indexes}
            )
            field = stacked(matched.broadcast_like(rows_alone))
        except (KeyError, ValueError) as error:
            raise DataError(f"{what} must have the same members as the data: {error}") from error
        return field.values if field.ndim == 1 else field

    sampling = request.sampling
    rate = request.reading.rows_per_year or (
        sampling.per_year if isinstance(sampling, _wire.GivenRows) else None
    )
    rate = rate or (None if rows.years is None else 1.0)
    years = rows.timeline.decimal_years if rows.timeline.is_dated else rows.years
    return Pooled(
        stacked(data).assign_attrs({} if rate is None else {"blocks_per_year": rate}),
        _POOLED,
        {name: pooled(name) for name in needed if name in table.columns} if formulas else None,
        rate,
        None if years is None else np.tile(years.astype(np.float64), rows_alone.size // length),
    )
