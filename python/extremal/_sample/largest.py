"""Checks a matrix of the r largest values of each block, and puts it in the core's form."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.errors import DataError, warn
from .._base.inputs import Floats, measurements
from .._base.options import whole
from .._series.timeline import index_of

_INDEX_NAMES = frozenset({"year", "years", "water_year", "index", "date", "time", "unnamed: 0"})


class Largest(NamedTuple):
    """Rows that descend with NaN last, after any change of sign."""

    rows: Floats
    kept: NDArray[np.bool_]
    """Which of the user's rows have a value, and so are in rows."""
    labels: Any
    """The user's pandas index, if there is one."""

    def top(self, r: int | None, name: str = "r") -> "Largest":
        columns = self.rows.shape[1]
        if r is None or whole(name, r) == columns:
            return self
        if r > columns:
            raise DataError(f"{name}={r}, but the data have only {columns} value(s) a block")
        return self._replace(rows=self.rows[:, :r].copy())

    @property
    def n_missing(self) -> int:
        return int(self.kept.size * self.rows.shape[1] - np.count_nonzero(self.rows == self.rows))


def largest(data: Any, sign: float) -> Largest:
    values = sign * measurements(data, max_dims=2)
    rows = values.reshape(len(values), -1)
    labels = index_of(data)
    if rows.shape[1] > 1:
        refuse_index_columns(sign * rows, getattr(data, "columns", None))
        rows = _descending(rows, labels)
    kept = rows[:, 0] == rows[:, 0]
    return Largest(rows if kept.all() else rows[kept], kept, labels)


def _looks_like_an_index(column: Floats) -> bool:
    if len(column) < 3 or np.isnan(column).any():
        return False
    steps, gaps = np.diff(column), np.diff(np.sort(column))
    in_order = bool((steps >= 0).all() or (steps <= 0).all())
    if in_order and gaps[0] > 0 and (gaps == gaps[0]).all():
        return len(column) >= 5 or gaps[0] == 1
    if len(column) < 10 or (column != np.round(column)).any():
        return False
    if gaps.min() == 0:
        # Years repeat when blocks are months.
        return in_order and gaps.max() == 1 and gaps.sum() >= 2 and 1500 < column[0] < 2500
    return bool(gaps.mean() < 1.5 or (in_order and np.median(gaps) == 1 and gaps.mean() < 5))


def refuse_index_columns(rows: Floats, names: Any) -> None:
    # Reading a file leaves its labels at one end or the other.
    edges = {0, 1, rows.shape[1] - 1}
    for index in range(rows.shape[1]):
        name = None if names is None else names[index]
        if str(name).lower() in _INDEX_NAMES or (index in edges and _looks_like_an_index(rows[:, index])):
            raise DataError(
                f"column {index}{'' if name is None else f' ({name!r})'} looks like a year or an index "
                f"({', '.join(f'{value:g}' for value in rows[:3, index])}, ...), not like data; "
                "make it the index (index_col=0), pass it to block_maxima as times=, or drop it"
            )


def disorder(rows: Floats) -> tuple[Any, Any]:
    """Whether each row, along the last axis, ever rises and ever falls."""
    return (rows > np.fmin.accumulate(rows, axis=-1)).any(axis=-1), (
        rows < np.fmax.accumulate(rows, axis=-1)
    ).any(axis=-1)


def _descending(rows: Floats, labels: Any) -> Floats:
    def describe(row: int) -> str:
        return f"row {row}" + ("" if labels is None or labels[row] == row else f" ({labels[row]})")

    present = ~np.isnan(rows)
    rises, falls = disorder(rows)
    if rises.any() and falls.any():
        odd = int(np.argmax(rises if rises.sum() <= falls.sum() else falls))
        raise DataError(
            "each row must hold one block's largest values, all rows descending or all ascending, but "
            f"{describe(odd)} is out of order. If the columns are other things, pick one; if they are sites, "
            "use extremal.batch"
        )
    runs = present[:, 0] + (present[:, 1:] & ~present[:, :-1]).sum(axis=1)
    if (runs > 1).any():
        warn(
            f"{describe(int(np.argmax(runs > 1)))} has a missing value between two others; it is treated as "
            "a short block, so the values after the gap move up a rank"
        )
    return np.ascontiguousarray(-np.sort(-rows, axis=1))
