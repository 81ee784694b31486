"""Whatever a user offers as block maxima, with its rate."""

from typing import Any, NamedTuple

import numpy as np

from .._base.errors import DataError, warn
from .._base.options import Tail, positive, sign_of, tail_with
from .._series.blocks import Blocks, block_maxima
from .._series.peaks import Peaks
from .._series.timeline import SHORTEST_MONTH, index_of, is_dated, timeline_of
from .largest import Largest, largest


class Maxima(NamedTuple):
    largest: Largest
    sign: float
    per_year: float | None
    source: Blocks | None = None

    def top(self, r: int | None, name: str = "r") -> "Maxima":
        return self._replace(largest=self.largest.top(r, name))


def sign_for(data: Any, tail: Tail | None) -> float:
    """Blocks and Peaks know their own tail."""
    if not isinstance(data, (Blocks, Peaks)):
        return sign_of("upper" if tail is None else tail)
    if tail is not None and sign_of(tail) != sign_of(data.tail):
        raise DataError(f"tail={tail!r}, but these extremes were taken from the {data.tail} tail")
    return sign_of(data.tail)


def rate_of_dated_maxima(times: Any) -> float | None:
    """Blocks a year, or None if the times are too close together to be those of blocks."""
    timeline = timeline_of(times)
    calendar = timeline.dated("a rate")
    if len(timeline.ticks) < 2:
        return 1.0
    step = float(np.median(np.diff(timeline.ticks)))
    if step < SHORTEST_MONTH:
        # Monthly peaks at their own dates are, in the median, a month apart too.
        return None
    if step > 0.7 * calendar.year:
        regular = np.diff(timeline.ticks).min() > 0.9 * step
        return 1 / round(step / calendar.year) if regular else 1.0
    counts = np.diff(np.searchsorted(timeline.ticks, timeline.month_edges("a rate")[1][::12]))
    return float(min(np.quantile(counts[counts > 0], 0.7, method="higher"), round(calendar.year / step)))


def maxima(
    data: Any, r: int | None, tail: Tail | None, blocks_per_year: float | None, storm_length: Any = None
) -> Maxima:
    """A dated series that is finer than monthly gives its r largest of each year."""
    if isinstance(data, Peaks):
        raise DataError("Peaks are exceedances, not block maxima; use fit_gpd or select_threshold")
    sign = sign_for(data, tail)
    per_year = None if blocks_per_year is None else positive("blocks_per_year", blocks_per_year)
    if (
        per_year is not None
        and isinstance(data, Blocks)
        and not np.isclose(data.blocks_per_year or per_year, per_year, rtol=0.1)
    ):
        warn(
            f"blocks_per_year={per_year:g}, but these blocks come {data.blocks_per_year:.3g} to a year; "
            "leave it out to use that"
        )
    elif per_year is not None and is_dated(data):
        timeline_of(index_of(data)).check_rate("blocks_per_year", per_year)
    elif is_dated(data):
        per_year = rate_of_dated_maxima(index_of(data))
        if per_year is None and data.shape[1:] in ((), (1,)):
            data = block_maxima(
                data, r=1 if r is None else r, storm_length=storm_length, tail=tail_with(sign)
            )
            storm_length = None
    if storm_length is not None:
        raise DataError("storm_length applies to a dated series; these data are already block maxima")
    if isinstance(data, Blocks):
        rows = Largest(sign * data.values, np.ones(len(data), dtype=bool), data.labels)
        return Maxima(rows, sign, per_year or data.blocks_per_year, data)
    return Maxima(largest(data, sign), sign, per_year)
