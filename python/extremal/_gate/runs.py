"""Rows of m consecutive block maxima."""

import numpy as np

from .._base.errors import DataError
from .._base.notes import Note
from .._base.types import Data
from .record import Extremes, Record, read_site
from .statement import Statement
from .timeline import Timeline


def read_runs(rows: Data) -> tuple[Record, int]:
    """The maxima of the complete rows in one column, and m."""
    if isinstance(rows, Extremes):
        raise DataError(
            "rows must be a matrix of consecutive maxima; reshape Blocks.values[:, 0] to (n, m), "
            "or use select_block_length"
        )
    record = read_site(rows, name="rows", ranks=True, stated=Statement("largest"))
    if record.width < 2:
        raise DataError(
            "rows must be a matrix with at least two consecutive maxima in each row; "
            f"got shape {np.shape(rows)}"
        )
    complete = ~np.isnan(record.values).any(axis=1)
    notes = []
    if not complete.all():
        message = (
            f"{np.count_nonzero(~complete)} row(s) with a missing value were left out whole, "
            f"the first being row {np.argmin(complete)}"
        )
        notes.append(Note("incomplete_rows", message))
    values = np.where(complete[:, None], record.values, np.nan).reshape(-1, 1)
    return Record(values, Timeline(len(values)), tail=record.tail, notes=tuple(notes)), record.width
