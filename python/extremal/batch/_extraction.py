"""Block maxima at many sites."""

import functools
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .._base.errors import DataError, warn
from .._base.extras import need
from .._base.inputs import Floats, missing_code_messages
from .._base.options import Tail
from .._series.blocks import Extraction, plan_extraction
from .._series.partition import Block
from ._sites import Sites, read_sites, slabs


def _extract(request: Extraction, array: Any) -> Floats:
    """From shape (*sites, time, 1) to (*sites, blocks, r)."""
    result = np.empty((*array.shape[:-2], len(request.blocks.labels), request.r))
    flat, messages = result.reshape(-1, *result.shape[-2:]), list[str]()
    for span, slab in slabs(array):
        messages = messages or missing_code_messages(slab, "data")
        positions = request.apply(slab[..., 0])[0]
        flat[span] = np.where(positions < 0, np.nan, slab[np.arange(len(slab))[:, None, None], positions, 0])
    for message in messages:
        warn(message)
    return result


def extract(
    sites: Sites,
    tail: Tail,
    r: int = 1,
    storm_length: Any = None,
    block: Block = "year",
    year_start: int = 1,
    months: Iterable[int] | None = None,
    min_coverage: float = 0.8,
) -> tuple[Any, Extraction]:
    timeline = sites.timeline()
    if sites.array.shape[-1] != 1:
        raise DataError("the data must be series, with no dimension of ranks")
    present = np.ones(len(timeline.ticks), dtype=bool)
    request = plan_extraction(
        timeline, present, block, r, storm_length, year_start, months, min_coverage, tail
    )
    if not sites.is_lazy:
        return _extract(request, sites.array), request
    chunks = (*sites.array.chunks[:-2], (len(request.blocks.labels),), (request.r,))
    return sites.array.map_blocks(
        functools.partial(_extract, request), chunks=chunks, meta=np.empty((0,) * len(chunks))
    ), request


def block_maxima(
    data: Any,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    times: Any = None,
    block: Block = "year",
    r: int = 1,
    storm_length: Any = None,
    year_start: int = 1,
    months: Iterable[int] | None = None,
    min_coverage: float = 0.8,
    tail: Tail = "upper",
) -> Any:
    """extremal.block_maxima at every site, with NaN for a block that has too little coverage there.

    The result is of the data's kind, with blocks first and, if r > 1, ranks last. A DataArray has
    dimensions "block" and "rank", and stays lazy. It and a DataFrame carry blocks_per_year and tail
    in their attrs, where fit_gev and select_r find them.

    Examples
    --------
    >>> import numpy as np, extremal as ex
    >>> ex.batch.block_maxima(np.arange(12).reshape(6, 2), block=3).tolist()
    [[4.0, 5.0], [10.0, 11.0]]
    """
    sites = read_sites(data, axis, dim, times=times)
    array, request = extract(sites, tail, r, storm_length, block, year_start, months, min_coverage)
    array, labels = np.moveaxis(array, -2, 0), request.blocks.labels
    attrs = {
        "tail": tail,
        **({"blocks_per_year": request.blocks.per_year} if request.blocks.per_year else {}),
    }
    ranks = {"rank": np.arange(1, r + 1)} if r > 1 else {}
    array = array if ranks else array[..., 0]
    labels = labels.astype("datetime64[s]") if labels.dtype.kind == "M" else labels
    if sites.labelled is not None:
        source, dims = sites.labelled, sites.dims
        coords = {name: coord for name, coord in source.coords.items() if set(coord.dims) <= set(dims)}
        coords.update(ranks, block=labels)
        return need("xarray").DataArray(
            array, coords, ("block", *dims, *ranks), source.name, {**source.attrs, **attrs}
        )
    if sites.frame is None:
        return array
    pandas = need("pandas")
    columns = (
        pandas.MultiIndex.from_product(
            [sites.frame.columns, *ranks.values()], names=[sites.frame.columns.name, "rank"]
        )
        if ranks
        else sites.frame.columns
    )
    result = pandas.DataFrame(array.reshape(len(labels), -1), pandas.Index(labels, name="block"), columns)
    result.attrs = attrs
    return result
