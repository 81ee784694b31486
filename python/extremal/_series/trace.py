"""A series as it is drawn."""

from typing import NamedTuple

import numpy as np

from .._base.types import Floats, Integers
from .._gate.reading import Reading


class Trace(NamedTuple):
    times: Floats
    """Decimal years, which serve every calendar and century alike; or steps, without dates."""
    values: Floats
    after_gaps: Integers
    marked: Integers
    """The positions of the extremes."""
    is_dated: bool
    quantity: str | None


def trace(series: Reading, marked: Integers) -> Trace:
    timeline = series.timeline
    times = timeline.decimal_years if timeline.is_dated else np.arange(timeline.length, dtype=np.float64)
    return Trace(
        times,
        series.record.values[:, 0],
        timeline.schedule["after_gaps"],
        marked,
        timeline.is_dated,
        series.record.quantity,
    )
