"""Runs a plan, at once or through Dask, and gives the result the form of the data."""

import functools
import math
from typing import Any

import numpy as np

from .._base.errors import DataError, warn
from .._base.extras import need
from .._base.inputs import Floats
from .._base.running import Progress, reporting
from ._plan import COLUMNS, STATUSES, Plan, status_names
from ._result import BatchResult
from ._sites import Sites

_IN_DATA_UNITS = ("loc", "scale", "threshold", "rounding", "return_level")


def _chunk(plan: Plan, array: Any, numbers: Any, thresholds: Any = None) -> Floats:
    messages: list[str] = []
    table = plan.table(array, numbers, thresholds, messages)
    for message in messages:
        warn(message)
    return table


def _lazy_table(plan: Plan, sites: Sites, thresholds: Any) -> Any:
    dask, shape, chunks = need("dask.array"), sites.shape, sites.array.chunks[:-2]
    # A site is numbered by its place in the whole array, so that chunking cannot change its streams.
    numbers = dask.zeros(shape, chunks=chunks, dtype=np.int64)
    for axis, own in enumerate(chunks):
        steps = dask.arange(shape[axis], chunks=(own,), dtype=np.int64) * math.prod(shape[axis + 1 :])
        numbers = numbers + steps[(slice(None), *[None] * (len(shape) - axis - 1))]
    arguments = [
        sites.array,
        numbers,
        *([] if thresholds is None else [dask.asarray(thresholds).rechunk(chunks)]),
    ]
    # Dask already runs one task on each core.
    plan = plan._replace(run=plan.run._replace(workers=plan.run.workers or 1))
    return dask.apply_gufunc(
        functools.partial(_chunk, plan),
        f"(time,rank){',()' * (len(arguments) - 1)}->(column)",
        *arguments,
        output_dtypes=np.float64,
        output_sizes={"column": len(COLUMNS) + 3 * len(plan.periods)},
    )


def _dataset(plan: Plan, sites: Sites, arrays: dict[str, Any]) -> Any:
    data, dims = sites.labelled, sites.dims
    coords = {name: coord for name, coord in data.coords.items() if set(coord.dims) <= set(dims)}
    if len(plan.periods):
        coords["return_period"] = ("return_period", plan.periods, {"units": plan.period_unit})

    def variable(name: str, array: Any) -> tuple[Any, ...]:
        has_units = "units" in data.attrs and (
            name.startswith(_IN_DATA_UNITS) or (name == "selected" and plan.chooses == "threshold")
        )
        return (
            (*dims, "return_period")[: array.ndim],
            array,
            {"units": data.attrs["units"]} if has_units else {},
        )

    attrs = (
        {"confidence_level": plan.confidence_level, "interval": plan.interval}
        if len(plan.periods) and plan.interval
        else {}
    )
    return need("xarray").Dataset(
        {name: variable(name, array) for name, array in arrays.items()}, coords, attrs
    )


def execute(plan: Plan, sites: Sites, progress: Progress, thresholds: Any = None) -> Any:
    if sites.is_lazy:
        if progress:
            raise DataError(
                "a chunked DataArray is computed later, by Dask; use Dask's own progress bar or dashboard"
            )
        arrays = plan.named(_lazy_table(plan, sites, thresholds))
        arrays["status"] = arrays["status"].map_blocks(status_names, dtype=np.array(STATUSES).dtype)
        return _dataset(plan, sites, arrays)
    count = math.prod(sites.shape)
    with reporting(plan.run, progress, count) as run:
        own = None if thresholds is None else np.asarray(thresholds, dtype=np.float64)
        arrays = plan.named(_chunk(plan._replace(run=run), sites.array, np.arange(count), own))
    arrays["status"] = status_names(arrays["status"])
    if sites.labelled is not None:
        return _dataset(plan, sites, arrays)
    result = BatchResult(
        {name: np.asarray(array) for name, array in arrays.items()}, plan.periods, plan.period_unit
    )
    return result if sites.frame is None else result.to_frame().set_axis(sites.frame.columns)
