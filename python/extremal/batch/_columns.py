"""The core's rows of numbers, as named columns in the user's terms."""

import functools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.notes import Note
from .._base.types import Booleans, Data, Floats
from .._model.layout import Layout
from .._testing.result import calibration_that_ran

_row_layout = functools.lru_cache(_core.row_layout)
NAMES = _core.row_names()
STATUSES = np.array(NAMES["statuses"])
FLAGS = (
    *NAMES["flags"],
    "repeated_times",
    "contradicted_rate",
    "contradicted_tail",
    "unread_times",
    "events",
    "scattered_gaps",
    "changing_step",
    "contradicted_units",
    "qualified_peaks",
)


LEVELS = ["return_level", "return_level_low", "return_level_high"]
PERIODS = ["period", "period_low", "period_high"]
"""Those of given levels."""
_ENDS = ("", "_low", "_high")


def flag_bits(notes: Iterable[Note]) -> int:
    return sum({1 << FLAGS.index(note.flag) for note in notes})


def has_flag(bits: Floats, flag: str) -> Booleans:
    return np.asarray(bits.astype(np.int64) >> FLAGS.index(flag) & 1 == 1)


def status_names(codes: Floats) -> NDArray[np.str_]:
    return np.asarray(STATUSES[codes.astype(np.int8)])


def flag_names(bits: Floats, flags: Sequence[str]) -> NDArray[np.object_]:
    """Sites with the same notes share one string."""
    distinct, which = np.unique(bits, return_inverse=True)
    texts = [", ".join(flag for k, flag in enumerate(flags) if int(number) >> k & 1) for number in distinct]
    return np.array(texts, dtype=object)[which.ravel()].reshape(np.shape(bits))


def lazy_text(dimensions: int) -> NDArray[np.str_]:
    """What Dask is told of an array from flag_names: that it is text, as long as any can be.

    xarray would compute an array of objects, more than once, to find out how to store it. The chunks still
    hold shared strings, since text of this width takes kilobytes a site.
    """
    longest = max(len(", ".join(flags)) for flags in (FLAGS, NAMES["checks"]))
    return np.empty((0,) * dimensions, f"U{longest}")


class Columns(Protocol):
    """Which columns a batch has, and how each is read from the core's rows."""

    @property
    def periods(self) -> Floats: ...
    @property
    def levels(self) -> Floats: ...
    @property
    def period_unit(self) -> str: ...
    @property
    def interval(self) -> str | None: ...
    @property
    def confidence_level(self) -> float: ...
    @property
    def chooses(self) -> str | None: ...
    @property
    def fields(self) -> dict[str, list[int]]: ...
    @property
    def width(self) -> int: ...
    @property
    def names(self) -> list[str]: ...
    def column(self, name: str, rows: Floats) -> NDArray[Any]: ...


def named(columns: Columns, rows: Data) -> dict[str, Data]:
    """From a NumPy or a Dask array."""
    if not hasattr(rows, "dask"):
        return {name: columns.column(name, rows) for name in columns.names}

    def lazy(name: str) -> Data:
        column = functools.partial(columns.column, name)
        meta = column(np.zeros((0,) * (rows.ndim - 1) + (columns.width,)))
        if meta.dtype.kind == "O":
            meta = lazy_text(meta.ndim)
        if meta.ndim == rows.ndim:
            return rows.map_blocks(column, chunks=(*rows.chunks[:-1], meta.shape[-1:]), meta=meta)
        return rows.map_blocks(column, drop_axis=rows.ndim - 1, meta=meta)

    return {name: lazy(name) for name in columns.names}


class FitColumns(NamedTuple):
    """Those of the fits and the choices."""

    layout: Layout
    is_gpd: bool
    chooses: str | None
    periods: Floats
    period_unit: str
    interval: str | None
    confidence_level: float
    has_covariates: bool
    measures: tuple[str, ...]
    """What is asked beyond the levels, in order."""
    has_atom: bool
    calibration: str | None
    """The one asked for, if some sites may need the bootstrap instead."""

    @property
    def levels(self) -> Floats:
        return np.empty(0)

    @property
    def questions(self) -> int:
        return len(self.periods) + len(self.measures)

    @property
    def _measured(self) -> list[str]:
        return [f"{name}{end}" for name in self.measures for end in _ENDS]

    @property
    def fields(self) -> dict[str, list[int]]:
        return _row_layout(self.layout.size, self.questions)

    @property
    def width(self) -> int:
        return sum(map(len, self.fields.values()))

    @property
    def names(self) -> list[str]:
        names = [
            "status",
            "n",
            *self.layout.names,
            *(f"{name}_stderr" for name in self.layout.names),
            "loglik",
        ]
        names += ["selected", "pvalue"] if self.chooses else []
        names += ["calibration"] if self.calibration else []
        names += ["trend_pvalue"] if self.has_covariates else []
        names += self._measured[:: 1 if self.interval else 3]
        names += ["atom_share"] if self.has_atom else []
        names += ["threshold", "rounding", "rate"] if self.is_gpd else []
        names += LEVELS[: 3 if self.interval else 1] if len(self.periods) else []
        return [*names, "notes"]

    def column(self, name: str, rows: Floats) -> NDArray[Any]:
        """Levels have a last axis over the periods."""
        fields = self.fields
        if name in LEVELS:
            first = fields["answers"][0]
            return rows[..., first + LEVELS.index(name) : first + 3 * len(self.periods) : 3]
        if name in self._measured:
            return rows[..., fields["answers"][3 * len(self.periods) + self._measured.index(name)]]
        if name == "calibration" and self.calibration:
            share = rows[..., fields["resampled"][0]]
            kinds = np.array([*(calibration_that_ran(self.calibration, part) for part in (0, 0.5, 1)), ""])
            return np.asarray(
                kinds[np.where(np.isnan(share), -1, (share > 0).astype(np.int8) + (share == 1))]
            )
        if name == "trend_pvalue":
            return rows[..., fields["pvalue"][0]]
        if name not in fields:
            return self._parameter(name, rows)
        values = rows[..., fields[name][0]]
        return (
            status_names(values)
            if name == "status"
            else flag_names(values, FLAGS)
            if name == "notes"
            else values
        )

    def _parameter(self, name: str, rows: Floats) -> Floats:
        """Or its standard error."""
        fields = self.fields
        is_error = name not in self.layout.names
        k = self.layout.names.index(name.removesuffix("_stderr"))
        weights = self.layout.weights[k]
        if not weights.any():
            return np.where(
                np.isnan(rows[..., fields["n"][0]]), np.nan, 0.0 if is_error else self.layout.fixed[k]
            )
        own = int(np.argmax(weights != 0))
        value = weights[own] * rows[..., fields["coefficients"][own]]
        error = rows[..., fields["errors"][own]]
        if k == self.layout.logged:
            return np.asarray(np.exp(value) * (error if is_error else 1))
        return np.asarray(error if is_error else value)
