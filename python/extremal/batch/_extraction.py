"""Block maxima at many sites."""

import dataclasses
import functools
import math
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core, _wire
from .._base.errors import DataError, warn
from .._base.extras import import_extra
from .._base.memory import require_memory
from .._base.notes import announce
from .._base.running import threads
from .._base.types import Data, Duration, Floats, Labels, Rows, Tail
from .._gate.findings import result_of
from .._gate.reading import UPPER, Reading, as_series
from .._gate.record import SIGN_ATTR, common_sign
from .._gate.statement import Statement
from .._series.block_rule import Block, block_labels, block_rule
from .._series.windows import Aggregate, with_window
from .._wire import Run
from ._cf import lasting_attrs, projection_of, quantity_of, storable_coords
from ._columns import has_flag
from ._forms import BatchMaxima, gives_maxima
from ._provenance import Origin
from ._sites import Sites, notes_attrs, notes_coordinate, read_sites
from ._slabs import CodeWatch, slabs

# Blocks of steps come at the same rate at two sites if the ratio is below this.
_SAME_RATE = 1.01
_WARNINGS = {
    "same_storm": "many of the r most extreme values of a block come right after another of them, so one "
    "storm counts several times. Pass storm_length=, such as '3D', or storm_length=0 to keep them",
    "lost_to_gaps": "one of the most extreme values lies between gaps, so no window holds it",
    "gaps_in_season": "years that were kept lack much of the season in which the extremes come, so theirs "
    "are too mild. Pass a higher min_coverage=, or months=",
}
WARNED_FLAGS = ("missing_code", *_WARNINGS)
"""The notes of a site's series that are worth a warning too."""


def _as_matrix(array: Data) -> NDArray[np.generic] | None:
    """In shape (sites, time), if the floats lie so that no copy is needed."""
    if type(array) is not np.ndarray or array.dtype not in (np.float32, np.float64) or not array.size:
        return None
    series = array[..., 0]
    if not (
        series.flags.aligned and (series.flags.c_contiguous or np.moveaxis(series, -1, 0).flags.c_contiguous)
    ):
        return None
    return series.reshape(-1, series.shape[-1])


def _is_plain(reading: Reading, rule: _wire.BlockRule) -> bool:
    """Whether each block's extreme is simply that of its values, which all stand for the same time."""
    is_simple = (
        rule.r == 1
        and reading.season is None
        and reading.window is None
        and not (rule.storm_length and rule.storm_length.length)
    )
    steps = np.diff(reading.timeline.ticks) if reading.timeline.is_dated else np.ones(1)
    return (
        is_simple
        and not reading.is_selected
        and not reading.timeline.are_events
        and len(steps) > 0
        and not np.ptp(steps)
    )


def _extract(
    template: _wire.Sites, rule: _wire.BlockRule, blocks: int, is_plain: bool, run: Run, array: Data
) -> Floats:
    """From shape (*sites, time, 1) to each site's row: the bits of its notes, and r extremes of each block.

    If is_plain, one pass may settle most sites.
    """
    count = math.prod(array.shape[:-2])
    require_memory(f"the result for r={rule.r}", 3 * count * blocks * rule.r)
    found = np.zeros((count, 1 + blocks * rule.r))
    bits = found[:, 0]
    extremes = found[:, 1:]
    pending = None
    if is_plain and (matrix := _as_matrix(array)) is not None:
        rows = _core.extract_grid(matrix, template._replace(values=np.zeros(matrix.shape[1])), rule).reshape(
            count, -1
        )
        extremes[:] = rows[:, 1:]
        pending = np.flatnonzero(rows[:, 0] == 0)
    codes = CodeWatch()
    for sites, slab in slabs(array, pending):
        rows = _core.extract_many(template._replace(values=slab), rule, blocks, run).reshape(len(slab), -1)
        bits[sites] = rows[:, 0]
        extremes[sites] = rows[:, 1:]
        codes.look(slab, bits[sites])
    for flag, message in _WARNINGS.items():
        if flagged := np.count_nonzero(has_flag(bits, flag)):
            warn(f"at {flagged} site(s), {message}", flag)
    return found.reshape(*array.shape[:-2], found.shape[1])


class _Extracted(NamedTuple):
    extremes: Data
    """In shape (*sites, blocks, r)."""
    labels: NDArray[Any]
    per_year: float | None
    bits: Data
    """Those of each site's notes."""


def _of_record(reading: Reading, rule: _wire.BlockRule) -> _Extracted:
    announce(reading.notes)
    # A site with every value has the blocks, and the rate of them, that all share.
    complete = result_of(
        _core.extract(
            reading.sites(np.zeros(reading.timeline.length))._replace(is_selected=False), rule._replace(r=1)
        ),
        dataclasses.replace(reading, notes=()),
    )
    labels = block_labels(rule, complete["labels"])
    array = reading.record.values
    is_lazy = hasattr(array, "dask")
    extract = functools.partial(
        _extract,
        reading.sites(np.empty(0)),
        rule,
        len(labels),
        _is_plain(reading, rule),
        Run(workers=1 if is_lazy else threads(None)),
    )
    if is_lazy:
        chunks = (*array.chunks[:-2], (1 + len(labels) * rule.r,))
        rows = array.map_blocks(
            extract, chunks=chunks, drop_axis=array.ndim - 1, meta=np.empty((0,) * len(chunks))
        )
    else:
        rows = extract(array)
    extremes = rows[..., 1:].reshape(*array.shape[:-2], len(labels), rule.r)
    return _Extracted(extremes, labels, complete["per_year"], rows[..., 0].astype(np.int64))


def _joined(parts: list[_Extracted]) -> _Extracted:
    """Sites with records of their own, on the union of their blocks."""
    labels = np.unique(np.concatenate([part.labels for part in parts]))
    extremes = np.full((len(parts), len(labels), parts[0].extremes.shape[-1]), np.nan)
    for site, part in zip(extremes, parts, strict=True):
        site[np.searchsorted(labels, part.labels)] = part.extremes
    rates = [part.per_year for part in parts if part.per_year]
    if rates and (
        len(rates) < len(parts) or (labels.dtype.kind != "M" and max(rates) > _SAME_RATE * min(rates))
    ):
        raise DataError("the sites' records must be of one kind: all dated or none, with one rate of blocks")
    return _Extracted(extremes, labels, max(rates, default=None), np.array([part.bits for part in parts]))


def _described(source: Data, reading: Reading, rule: _wire.BlockRule, is_summed: bool) -> dict[str, object]:
    """The CF attributes of the extremes of source."""
    attrs = lasting_attrs(source, is_summed)
    for name in ("blocks_per_year", SIGN_ATTR):
        attrs.pop(name, None)
    blocks = "annual" if isinstance(rule.block, _wire.Years) else "block"
    extremes = f"{blocks} {'maxima' if reading.tail == 'upper' else 'minima'}"
    long_name = " of ".join(filter(None, (extremes, reading.summed, quantity_of(source))))
    return {**attrs, "long_name": long_name, **projection_of(source)}


def _labelled(sites: Sites, array: Data, labels: NDArray[Any], bits: Data, attrs: dict[str, object]) -> Data:
    """The DataArray of extremes in shape (blocks, *sites), with any ranks last."""
    is_dated = labels.dtype.kind == "M"
    block_attrs = {"long_name": "start of the block" if is_dated else "year or number of the block"}
    own: dict[Hashable, Data] = {"block": ("block", labels, block_attrs)}
    if array.ndim > 1 + len(sites.dims):
        rank_attrs = {"long_name": "rank within the block, from the most extreme", "units": "1"}
        own["rank"] = ("rank", np.arange(1, array.shape[-1] + 1), rank_attrs)
    if clashes := own.keys() & set(sites.dims):
        raise DataError(f"the dimension {clashes.pop()!r} has the name of one of the result's; rename it")
    coords = storable_coords({**sites.coords, **own, **notes_coordinate(sites, bits)})
    dims = ("block", *sites.dims, "rank")[: array.ndim]
    maxima = import_extra("xarray").DataArray(array, coords, dims, attrs={**attrs, **notes_attrs(sites)})
    # Left to itself, xarray would take the name of a Dask array.
    maxima.name = sites.labelled.name
    return maxima


@gives_maxima
def block_maxima(
    data: Data,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    times: Labels = None,
    block: Block = "year",
    r: int = 1,
    storm_length: Duration = None,
    year_start: int = 1,
    months: Iterable[int] | None = None,
    min_coverage: float = 0.8,
    tail: Tail = UPPER,
    window: Duration = None,
    aggregate: Aggregate = "mean",
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
    by: Hashable = None,
) -> BatchMaxima:
    """extremal.block_maxima at every site, with NaN for a block that has too little coverage there.

    The result is of the data's kind, with blocks first and, if r > 1, ranks last. A DataArray has
    dimensions "block" and "rank", and stays lazy. It and a DataFrame carry blocks_per_year and tail
    in their attrs, where fit_gev and select_r find them. A DataArray that is lazy, or whose sites have
    notes, has those in the coordinate block_notes (or pr_block_notes, if it is named pr), and they reach
    the notes of any fit.

    Parameters
    ----------
    data : array, DataFrame, DataArray, dict or list
        The records of many sites. The result is lazy if they are.
    axis : int
        The axis of an array that runs over time or blocks.
    dim : str, optional
        The same dimension of a DataArray. By default it is found by its name or its dates.
    times : array of dates, optional
        The time of each value, if the data have no dates of their own.
    block : "year", "month", duration or int
        A calendar block, a length of time such as ``"10min"`` counted from midnight, or a number of
        steps. Calendars follow the series' own time zone.
    r : int
        How many values to take from each block.
    storm_length : duration or int, optional
        For a series: a length of time such as ``"60h"``, or a number of steps. Once a value is taken,
        all within half of this on either side are removed, in the neighbouring blocks too.
    year_start : int
        The month in which a year begins: 10 for water years. A year is labelled by its end.
    months : list of int, optional
        Use only these months. A season that crosses New Year, such as ``[11, 12, 1, 2, 3]``, is one
        block.
    min_coverage : float
        A block that was observed for a smaller share of its time is dropped.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    window : duration or int, optional
        Take the running mean or sum over this time, such as ``"7D"``. A window counts in the block and
        the month in which it ends, and is missing if it has a gap.
    aggregate : {"mean", "sum"}
        What a window takes: "mean" for flows, "sum" for rain.
    rows : {"series", "events", "maxima", "largest"}, optional
        What a row is, if its dates do not show it: a value of a series, whose absent rows are missing;
        an event, with all the time between events watched; the extreme of a year; or the most extreme
        values of a year.
    years : float, optional
        How long the record was observed, with any calm years. By default, as its dates show.
    value : str or list, optional
        The column of a table, or the variable of a Dataset, to analyse. By default, the only one that
        is no time, flag or station.
    where : booleans or str, optional
        True at the times that can hold an extreme, such as those with a westerly wind, or the name of
        such a column. The other times count as observed. It is matched by its labels, and NaN is
        missing.
    by : str, optional
        The column that names the sites of a tidy table. By default, one that plainly does.

    Returns
    -------
    ndarray, DataFrame or DataArray
        In the form of the data, with blocks first.

    References
    ----------
    Tawn (1988). An extreme-value theory model for dependent observations. Journal of Hydrology 101,
    227-250.

    Examples
    --------
    >>> import numpy as np, extremal as ex
    >>> ex.batch.block_maxima(np.arange(12).reshape(6, 2), block=3).tolist()
    [[4.0, 5.0], [10.0, 11.0]]
    """
    origin = Origin.of("batch.block_maxima", locals())
    sites = read_sites(data, axis, dim, times=times, stated=Statement(rows, years, value, where, by))
    readings = [with_window(as_series(record, tail, months), window, aggregate) for record in sites.records]
    if len({reading.tail for reading in readings}) > 1:
        raise DataError("the sites' records must be of one kind: their attrs give different tails")
    parts = [
        _of_record(reading, block_rule(reading, block, r, storm_length, year_start, min_coverage))
        for reading in readings
    ]
    extremes, labels, per_year, bits = parts[0] if sites.share_rows else _joined(parts)
    array = np.moveaxis(extremes.reshape(*sites.shape, *extremes.shape[-2:]), -2, 0)
    attrs: dict[str, object] = {
        "tail": readings[0].tail,
        **({"blocks_per_year": per_year} if per_year else {}),
    }
    if readings[0].tail == "lower" and (sign := common_sign(array)):
        attrs[SIGN_ATTR] = sign
    ranks = {"rank": np.arange(1, r + 1)} if r > 1 else {}
    array = array if ranks else array[..., 0]
    labels = labels.astype("datetime64[s]") if labels.dtype.kind == "M" else labels
    if sites.labelled is not None:
        rule = block_rule(readings[0], block, r, storm_length, year_start, min_coverage)
        described = _described(sites.labelled, readings[0], rule, aggregate == "sum")
        attrs = {**described, **attrs, **origin.attrs()}
        return _labelled(sites, array, labels, bits.reshape(sites.shape), attrs)
    if sites.names is None:
        return array
    pandas = import_extra("pandas")
    columns = (
        pandas.MultiIndex.from_product([sites.names, *ranks.values()], names=[sites.names.name, "rank"])
        if ranks
        else sites.names
    )
    result = pandas.DataFrame(array.reshape(len(labels), -1), pandas.Index(labels, name="block"), columns)
    result.attrs = attrs
    return result
