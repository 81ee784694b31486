"""The annual extremes of a network, as a matrix of sites by years."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from .. import _core, _wire
from .._analysis.requests import series_rows
from .._base.arrays import as_array, as_measured
from .._base.errors import DataError, warn
from .._base.extras import import_extra
from .._base.memory import require_memory
from .._base.notes import announce, worded
from .._base.options import require_int
from .._base.types import Data, Floats, Labels, Tail
from .._gate.labels import RowAlignment
from .._gate.reading import Reading, as_blocks
from .._gate.statement import Statement
from ..batch import block_maxima
from ..batch._columns import has_flag
from ..batch._extraction import WARNED_FLAGS
from ..batch._sites import Sites, read_sites

# The values, and the influences of each year on three statistics before and after pooling.
_COPIES = 14


class AnnualExtremes(NamedTuple):
    values: Floats
    """In shape (sites, years)."""
    rows: RowAlignment
    """The years."""
    tail: Tail
    names: Labels
    """The sites', as a pandas index, if they have any."""
    template: Data
    """For a DataArray, one over its sites alone."""
    shape: tuple[int, ...]
    quantity: str | None
    units: str | None
    notes: Data = None
    """If the series of a DataArray had any, the bits of each site's."""

    @property
    def has_values(self) -> Data:
        """For each site, whether any year is neither missing nor zero."""
        return (np.nan_to_num(self.values) != 0).any(axis=1)


def _as_years(sites: Sites, tail: Tail | None) -> list[Reading] | None:
    """None if the records are series, or blocks shorter than a year."""
    readings = []
    for record in sites.records:
        reading, sampling = as_blocks(record, 1, tail, None)
        if isinstance(sampling, _wire.TakenBlocks) or (sampling.per_year or 1) > 1:
            return None
        readings.append(reading)
    return readings


def read_extremes(
    data: Data,
    dim: Hashable | None,
    stated: Statement,
    tail: Tail | None,
    year_start: int,
    months: Iterable[int] | None,
) -> AnnualExtremes:
    sites = read_sites(data, 0, dim, stated=stated)
    readings = _as_years(sites, tail)
    if readings is None:
        side = tail or sites.records[0].tail or "upper"
        blocks = block_maxima(
            data, dim=dim, year_start=year_start, months=months, tail=side, **stated.of_series()
        )
        if sites.names is None and sites.labelled is None:
            raise DataError(
                "dated series must come as a table, a dict or a DataArray, which keep their years"
            )
        sites = read_sites(blocks, 0, None if sites.labelled is None else "block")
        readings = _as_years(sites, side) or []
        if not sites.is_lazy and np.isnan(readings[0].record.values).all():
            raise DataError(
                "no site has a year that is 80% observed; if the records keep to a season, pass months="
            )
    elif months is not None or require_int("year_start", year_start, 1, 12) != 1:
        raise DataError("months and year_start apply to series; these are annual extremes already")
    first = readings[0]
    announce(dict.fromkeys(note for reading in readings for note in reading.notes))
    notes = sites.earlier_notes
    if sites.share_rows:
        length = first.timeline.length
        require_memory("data", _COPIES * first.record.values[..., 0].size)
        values = first.record.values[..., 0]
        if sites.is_lazy:
            # Together, so that the series are read once.
            values, notes = import_extra("dask").compute(values, notes)
            _warn_of_notes(notes)
        values = as_measured(as_array(values), length).reshape(-1, length)
        rows = series_rows(first, np.arange(length))
        if year_start != 1:
            rows = RowAlignment(length, rows.used, rows.labels, year_start - 1)
    else:
        values, rows = _side_by_side(readings, sites)
    announce(worded(note) for note in _core.missing_codes(values.ravel()))
    template = None
    names = sites.names
    if sites.labelled is not None:
        template = import_extra("xarray").DataArray(
            np.zeros(sites.shape), sites.coords, sites.dims, sites.labelled.name, sites.labelled.attrs
        )
        names = template.indexes.get(sites.dims[0]) if len(sites.dims) == 1 else None
    return AnnualExtremes(
        values,
        rows,
        first.tail,
        names,
        template,
        sites.shape,
        first.record.quantity,
        first.record.units,
        notes,
    )


def _warn_of_notes(bits: Data) -> None:
    """Those that a lazy series gave, perhaps on a worker whose own warning reaches no one."""
    for flag in WARNED_FLAGS if bits is not None else ():
        if count := np.count_nonzero(has_flag(bits, flag)):
            warn(
                f"the series of {count} site(s) have the note {flag!r}. The notes of to_xarray() say which; "
                "extremal.block_maxima on one of them says why",
                flag,
            )


def _side_by_side(readings: list[Reading], sites: Sites) -> tuple[Floats, RowAlignment]:
    """Records of their own, by year. Shared storms show only where the years are known."""
    own_years = []
    for site, reading in enumerate(readings):
        years = series_rows(reading, np.arange(reading.timeline.length)).years
        if np.isnan(reading.record.values).all():
            years = np.empty(0, np.int64)
        if years is None or len(np.unique(years)) < len(years):
            name = site if sites.names is None else sites.names[site]
            raise DataError(
                f"site {name!r} must have one value a year, labelled by its year, such as its water year"
            )
        own_years.append(years)
    labels = import_extra("pandas").Index(np.unique(np.concatenate(own_years)), name="year")
    values = np.full((len(readings), len(labels)), np.nan)
    for row, years, reading in zip(values, own_years, readings, strict=True):
        row[labels.get_indexer(years)] = reading.record.values[: len(years), 0]
    return values, RowAlignment(len(labels), np.arange(len(labels)), labels)
