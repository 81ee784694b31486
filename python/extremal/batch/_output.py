"""Gives a batch's result the form of its data."""

import dataclasses
from collections.abc import Hashable
from typing import Any, TypeAlias

import numpy as np

from .._base.errors import DataError
from .._base.extras import import_extra
from .._base.types import Data
from .._gate.sites import Sites
from ._columns import PERIODS, Columns, named
from ._result import BatchResult

BatchOutput: TypeAlias = Any
"""A BatchResult for an array, a DataFrame for a table, or a Dataset for a DataArray."""
_IN_DATA_UNITS = (
    "loc",
    "scale",
    "threshold",
    "rounding",
    "bound",
    "return_level",
    "intensity_change",
    "value_at_risk",
    "expected_shortfall",
)


def output(sites: Sites, columns: Columns, rows: Data) -> BatchOutput:
    arrays = named(columns, rows)
    if sites.labelled is not None:
        return _dataset(sites, columns, arrays)
    first = sites.records[0]
    reading = (
        f"{'each' if sites.share_rows else 'the first'} of {first.timeline.length:,} "
        f"{'dated ' * first.timeline.is_dated}rows"
    )
    result = BatchResult(
        {name: np.asarray(array) for name, array in arrays.items()},
        columns.periods,
        columns.period_unit,
        columns.levels,
        reading,
    )
    return result if sites.names is None else result.to_frame().set_axis(sites.names)


def _dataset(sites: Sites, columns: Columns, arrays: dict[str, Data]) -> BatchOutput:
    taken = {*arrays, "return_period", *(["level"] if len(columns.levels) else [])}
    if clashes := [dim for dim in sites.dims if dim in taken]:
        raise DataError(f"the dimension {clashes[0]!r} has the name of a result; rename it")
    # Such a coordinate is kept under another name, so that neither hides the other.
    renamed = sites.labelled.rename({name: f"data_{name}" for name in sites.coords if name in taken})
    coords = dataclasses.replace(sites, labelled=renamed).coords
    units = sites.records[0].units

    def variable(name: str, array: Data) -> tuple[tuple[Hashable, ...], Data, dict[str, str]]:
        has_units = (name.startswith(_IN_DATA_UNITS) and ":" not in name) or (
            name == "selected" and columns.chooses == "threshold"
        )
        return (
            (*sites.dims, "level" if name in PERIODS else "return_period")[: array.ndim],
            array,
            {"units": columns.period_unit}
            if name in PERIODS
            else {"units": units}
            if has_units and units
            else {},
        )

    attrs = {}
    if len(columns.levels):
        coords["level"] = ("level", columns.levels, {"units": units} if units else {})
    if len(columns.periods):
        coords["return_period"] = ("return_period", columns.periods, {"units": columns.period_unit})
        attrs = (
            {"confidence_level": columns.confidence_level, "interval": columns.interval}
            if columns.interval
            else {}
        )
    variables = {name: variable(name, array) for name, array in arrays.items()}
    if not any("/" in name for name in variables):
        return import_extra("xarray").Dataset(variables, coords, attrs)
    from ._storable import StorableDataset, storable

    return StorableDataset({storable(name): own for name, own in variables.items()}, coords, attrs)
