"""Rows of m consecutive block maxima."""

from typing import Any

import numpy as np

from .._base.errors import DataError, warn
from .._base.inputs import measurements
from .._base.options import Tail, positive
from .._series.blocks import Blocks
from .largest import Largest, refuse_index_columns
from .maxima import Maxima, sign_for


def rows_of_maxima(rows: Any, tail: Tail | None, blocks_per_year: float | None) -> tuple[Maxima, int]:
    """The maxima of the complete rows in one column, and m."""
    if isinstance(rows, Blocks):
        raise DataError(
            "rows must be a matrix of consecutive maxima; reshape Blocks.values[:, 0] to (n, m), "
            "or use select_block_length"
        )
    values, sign = measurements(rows, "rows", max_dims=2), sign_for(rows, tail)
    if values.ndim != 2 or values.shape[1] < 2:
        raise DataError(
            "rows must be a matrix with at least two consecutive maxima in each row; "
            f"got shape {values.shape}"
        )
    refuse_index_columns(values, getattr(rows, "columns", None))
    complete = ~np.isnan(values).any(axis=1)
    if not complete.all():
        warn(
            f"{np.count_nonzero(~complete)} row(s) with a missing value were left out whole, "
            f"the first being row {np.argmin(complete)}"
        )
    sample = Largest(sign * values[complete].reshape(-1, 1), np.repeat(complete, values.shape[1]), None)
    return Maxima(
        sample, sign, None if blocks_per_year is None else positive("blocks_per_year", blocks_per_year)
    ), values.shape[1]
