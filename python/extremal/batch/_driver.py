"""Runs the same work at every site, at once or through Dask."""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .. import _core, _wire
from .._analysis.requests import Request
from .._analysis.sizes import require_room
from .._base.arrays import as_measured
from .._base.errors import DataError
from .._base.extras import import_extra
from .._base.memory import require_memory
from .._base.notes import announce
from .._base.running import reporting, within_memory
from .._base.types import Data, Floats, Integers, Progress
from .._wire import Run
from ._columns import Columns, flag_bits
from ._forms import BatchOutput
from ._output import output
from ._provenance import Origin
from ._sites import Sites
from ._slabs import CodeWatch, slabs

# Sites with records of their own go to the core this many at a time.
_RECORDS_PER_CALL = 1024
# A question and its scenario, here and in the core, and its columns in the layout of a row.
_FLOATS_PER_QUESTION = 128


class Batch(NamedTuple):
    """The work of a batch. It has a recipe and options for each of the sites' records."""

    query: _wire.BatchQuery
    columns: Columns
    recipes: Sequence[_wire.Recipe]
    options: Sequence[_wire.ReportOptions | None]
    overrides: _wire.Overrides
    """Its arrays are over the sites, and may be lazy."""
    origin: Origin

    def run(self, sites: Sites, requests: list[Request], run: Run, progress: Progress) -> BatchOutput:
        run = within_memory(run, max(map(require_room, requests)))
        require_memory("so many return_periods", _FLOATS_PER_QUESTION * len(self.query.questions))
        first = requests[0].reading
        if sites.share_rows:
            # What is true of the rows is true of every site, so it is worth one warning too.
            announce(first.notes)
        plans = [
            _Plan(
                request.reading.sites(np.empty(0) if sites.share_rows else None),
                recipe,
                options,
                flag_bits(request.reading.notes),
            )
            for request, recipe, options in zip(requests, self.recipes, self.options, strict=True)
        ]
        if sites.is_lazy:
            if progress is not False and progress is not None:
                raise DataError(
                    "a chunked DataArray is computed later, by Dask; use Dask's own progress bar or dashboard"
                )
            # Dask already runs one task on each core.
            call = _Call(self.query, self.columns, run._replace(workers=run.workers or 1))
            rows = call.of_lazy_array(plans[0], first.record.values, self.overrides)
            return self._output(sites, requests[0], rows)
        with reporting(run, progress, math.prod(sites.shape)) as reported:
            call = _Call(self.query, self.columns, reported)
            if sites.share_rows:
                rows = call.of_array(plans[0], first.record.values, self.overrides)
            else:
                flat = _each(self.overrides, lambda values: np.reshape(values, -1))
                rows = call.of_records(plans, flat).reshape(*sites.shape, -1)
        return self._output(sites, requests[0], rows)

    def _output(self, sites: Sites, request: Request, rows: Data) -> BatchOutput:
        if sites.earlier_notes is not None:
            add = functools.partial(_with_notes, self.columns.fields["notes"][0])
            bits = sites.earlier_notes[..., None]
            if sites.is_lazy:
                bits = import_extra("dask.array").asarray(bits).rechunk((*rows.chunks[:-1], 1))
                rows = rows.map_blocks(add, bits, meta=np.empty((0,) * rows.ndim))
            else:
                rows = add(rows, bits)
        return output(sites, self.columns, rows, self.origin, request)


def _with_notes(column: int, rows: Floats, bits: Integers) -> Floats:
    noted = rows.copy()
    noted[..., column] = rows[..., column].astype(np.int64) | bits[..., 0]
    return noted


class _Plan(NamedTuple):
    """All that some sites share."""

    sites: _wire.Sites
    recipe: _wire.Recipe
    options: _wire.ReportOptions | None
    bits: int
    """Those of their common notes."""

    def group(
        self, overrides: _wire.Overrides, span: slice | Integers, values: Floats | None = None
    ) -> _wire.Group:
        """Of the sites in span. Without values, the plan has their record itself."""
        own = _each(overrides, operator.itemgetter(span))
        own = own._replace(histories=_used(own.histories), priors=_used(own.priors))
        sites = self.sites if values is None else self.sites._replace(values=values)
        return _wire.Group(sites, self.recipe, self.options, own)


class _Call(NamedTuple):
    """What every call of the core is given, in a form that Dask can send to a worker."""

    query: _wire.BatchQuery
    columns: Columns
    run: Run

    def rows(self, plans: Sequence[_Plan], groups: Sequence[_wire.Group]) -> Floats:
        rows = _core.analyse_many(groups, self.query, self.run).reshape(-1, self.columns.width)
        shared = np.repeat([plan.bits for plan in plans], [len(group.overrides.numbers) for group in groups])
        notes = self.columns.fields["notes"][0]
        rows[:, notes] = rows[:, notes].astype(np.int64) | shared
        return rows

    def of_array(self, plan: _Plan, array: Data, overrides: _wire.Overrides) -> Floats:
        """For an array in shape (*sites, rows, width), and overrides in like shapes."""
        shape = array.shape[:-2]
        count = math.prod(shape)
        width = self.columns.width
        require_memory("the result", 2 * count * width)
        rows = np.empty((count, width))
        flat = _each(
            overrides,
            lambda values: as_measured(np.asarray(values), 1).reshape(count, *values.shape[len(shape) :]),
        )
        codes = CodeWatch()
        for span, slab in slabs(array):
            rows[span] = self.rows([plan], [plan.group(flat, span, slab)])
            codes.look(slab, rows[span, self.columns.fields["notes"][0]])
        return rows.reshape(*shape, width)

    def of_records(self, plans: list[_Plan], overrides: _wire.Overrides) -> Floats:
        """For sites that each have a record of their own."""
        groups = [plan.group(overrides, slice(k, k + 1)) for k, plan in enumerate(plans)]
        spans = (slice(start, start + _RECORDS_PER_CALL) for start in range(0, len(plans), _RECORDS_PER_CALL))
        return np.concatenate([self.rows(plans[span], groups[span]) for span in spans])

    def of_chunk(self, plan: _Plan, form: _wire.Overrides, array: Data, *parts: Data) -> Floats:
        """parts are the arrays of form, for this chunk."""
        remaining = map(_only_block, parts)
        return self.of_array(plan, _only_block(array), _each(form, lambda _: next(remaining)))

    def of_lazy_array(self, plan: _Plan, array: Data, overrides: _wire.Overrides) -> Data:
        dask = import_extra("dask.array")
        chunks = array.chunks[:-2]
        parts: list[Data] = []

        def set_aside(values: Data) -> Floats:
            parts.append(dask.asarray(values).rechunk((*chunks, -1)[: values.ndim]))
            return np.empty(0)

        form = _each(overrides, set_aside)
        # Axes are named by numbers: those of the sites, then time and rank, which give way to the columns.
        axes = tuple(range(array.ndim))
        column = array.ndim
        return dask.blockwise(
            functools.partial(self.of_chunk, plan, form),
            (*axes[:-2], column),
            *(argument for part in (array, *parts) for argument in (part, axes[: part.ndim])),
            new_axes={column: self.columns.width},
            meta=np.empty((0,) * (array.ndim - 1)),
        )


def _only_block(blocks: Data) -> Data:
    """Dask wraps a block in a list for each axis that the result lacks.

    Letting it join them would copy the block.
    """
    return _only_block(*blocks) if isinstance(blocks, list) else blocks


def _each(overrides: _wire.Overrides, change: Callable[[Data], Data]) -> _wire.Overrides:
    """Changes each of its arrays, in order."""

    def changed(choices: _wire.Choices | None) -> _wire.Choices | None:
        return None if choices is None else choices._replace(indices=change(choices.indices))

    return _wire.Overrides(
        change(overrides.numbers),
        None if overrides.thresholds is None else change(overrides.thresholds),
        None if overrides.events is None else change(overrides.events),
        tuple(field._replace(values=change(field.values)) for field in overrides.fields),
        changed(overrides.histories),
        changed(overrides.priors),
    )


def _used(choices: _wire.Choices | None) -> _wire.Choices | None:
    """With only the items that its sites have, so that a few sites do not carry those of all."""
    if choices is None:
        return None
    is_given = ~np.isnan(choices.indices)
    used = np.unique(choices.indices[is_given])
    indices = np.where(is_given, np.searchsorted(used, choices.indices), np.nan)
    return _wire.Choices([choices.items[int(index)] for index in used], indices)


def site_numbers(sites: Sites) -> Data:
    """A site is numbered by its place in the whole array, so that chunking cannot change its streams."""
    shape = sites.shape
    if not sites.is_lazy:
        return np.arange(math.prod(shape), dtype=np.float64).reshape(shape)
    dask = import_extra("dask.array")
    chunks = sites.records[0].values.chunks[:-2]
    numbers = dask.zeros(shape, chunks=chunks)
    for axis, own in enumerate(chunks):
        steps = dask.arange(shape[axis], chunks=(own,), dtype=np.int64) * math.prod(shape[axis + 1 :])
        numbers = numbers + steps[(slice(None), *[None] * (len(shape) - axis - 1))]
    return numbers


def require_one_kind(requests: list[Request]) -> None:
    if len({(request.has_rate, request.reading.tail) for request in requests}) > 1:
        raise DataError("the sites' records must be of one kind: all dated or none, and with one tail")
