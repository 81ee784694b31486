"""Gives a batch's result the form of its data."""

import dataclasses
from collections.abc import Hashable

import numpy as np

from .._analysis.requests import Request
from .._base.errors import DataError
from .._base.extras import import_extra
from .._base.types import Data
from ._cf import Terms, projection_of, quantity_of, storable_coords
from ._columns import PERIODS, Columns, FitColumns, named
from ._forms import BatchOutput
from ._provenance import Origin
from ._result import BatchResult
from ._sites import Sites


def output(sites: Sites, columns: Columns, rows: Data, origin: Origin, request: Request) -> BatchOutput:
    """request is that of any one of the sites."""
    arrays = named(columns, rows)
    if sites.labelled is not None:
        return _dataset(sites, columns, arrays, origin, request)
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


def _dataset(
    sites: Sites, columns: Columns, arrays: dict[str, Data], origin: Origin, request: Request
) -> BatchOutput:
    taken = {*arrays, "return_period", *(["level"] if len(columns.levels) else [])}
    if clashes := [dim for dim in sites.dims if dim in taken]:
        raise DataError(f"the dimension {clashes[0]!r} has the name of a result; rename it")
    # Such a coordinate is kept under another name, so that neither hides the other.
    renamed = sites.labelled.rename({name: f"data_{name}" for name in sites.coords if name in taken})
    coords = dataclasses.replace(sites, labelled=renamed).coords
    law = request.args.law if request.args.scheme == "blocks" else "gpd"
    terms = Terms(
        quantity_of(sites.labelled),
        sites.records[0].units,
        columns.period_unit,
        columns.confidence_level,
        columns.chooses,
        any(record.timeline.is_dated for record in sites.records),
        law == "logpearson3",
    )

    def variable(name: str, array: Data) -> tuple[tuple[Hashable, ...], Data, dict[str, str]]:
        dims = (*sites.dims, "level" if name in PERIODS else "return_period")[: array.ndim]
        return dims, array, {**terms.describe(name), **projection_of(sites.labelled)}

    is_fit = isinstance(columns, FitColumns)
    attrs: dict[str, object] = {
        **origin.global_attrs(
            f"Extreme value analysis of {terms.quantity or 'each site'}",
            request.args.estimator if is_fit else "averaged",
            request.reading.tail,
            sites.labelled,
        ),
        **({"law": law} if is_fit else {}),
    }
    if len(columns.levels):
        coords["level"] = ("level", columns.levels, terms.describe("level"))
    if len(columns.periods):
        coords["return_period"] = ("return_period", columns.periods, terms.describe("return_period"))
    if columns.interval and any(name.endswith("_low") for name in arrays):
        attrs |= {"confidence_level": columns.confidence_level, "interval": columns.interval}
    coords = storable_coords(coords)
    variables = {name: variable(name, array) for name, array in arrays.items()}
    if not any("/" in name for name in variables):
        return import_extra("xarray").Dataset(variables, coords, attrs)
    from ._storable import StorableDataset, storable

    return StorableDataset({storable(name): own for name, own in variables.items()}, coords, attrs)
