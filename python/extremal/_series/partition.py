"""Cuts a timeline into blocks."""

from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.errors import DataError
from .._base.inputs import Floats
from .._base.options import whole
from .timeline import Timeline

Block: TypeAlias = Literal["year", "month"] | int


class Partition(NamedTuple):
    bounds: NDArray[np.int64]
    """Each block's first position, and the one after its last."""
    durations: Floats
    """The ticks in each when it is complete."""
    labels: NDArray[Any]
    per_year: float | None


def partition(
    timeline: Timeline,
    block: Block,
    year_start: int,
    season: NDArray[np.bool_] | None,
    present: NDArray[np.bool_],
) -> Partition:
    first_month = whole("year_start", year_start, 1, 12) - 1
    if isinstance(block, str):
        if block not in ("year", "month"):
            raise DataError(f"block must be 'year', 'month' or a whole number of steps; got {block!r}")
        return _by_calendar(
            timeline, block, first_month, np.ones(12, dtype=bool) if season is None else season
        )
    return _by_steps(timeline, whole("block", block), season, present)


def _by_calendar(timeline: Timeline, block: str, first_month: int, season: NDArray[np.bool_]) -> Partition:
    months, starts = timeline.month_edges(f"block={block!r}")
    in_season = np.append(0, np.cumsum(np.diff(starts) * season[months[:-1] % 12]))
    if first_month == 0 and season[0] and season[11] and not season.all():
        # A season that crosses New Year starts after the last month that it leaves out.
        first_month = int(np.flatnonzero(~season)[-1]) + 1
    edges = np.flatnonzero(months % 12 == first_month) if block == "year" else np.arange(len(months))
    if starts[edges[0]] > timeline.ticks[0]:
        raise DataError(
            "the first block would begin before year 1 of this calendar; leave out the first months"
        )
    opening, durations = months[edges[:-1]], np.diff(in_season[edges])
    labels = (
        opening // 12 + (first_month > 0)
        if block == "year"
        else (opening - 12 * 1970).astype("datetime64[M]")
    )
    positions = np.searchsorted(timeline.ticks, starts[edges])
    bounds = np.column_stack([positions[:-1], positions[1:]])
    kept = (durations > 0) & (bounds[:, 1] > 0) & (bounds[:, 0] < len(timeline.ticks))
    return Partition(
        bounds[kept], durations[kept], labels[kept], 1.0 if block == "year" else float(season.sum())
    )


def _by_steps(
    timeline: Timeline, steps: int, season: NDArray[np.bool_] | None, present: NDArray[np.bool_]
) -> Partition:
    step, ticks = (
        timeline.step,
        timeline.ticks if season is None else timeline.ticks[timeline.in_season(season)],
    )
    if not len(ticks):
        raise DataError("no value falls in the given months")
    length = steps * step
    # Counting starts afresh after a break that could hold a whole block, such as that between seasons.
    breaks = np.flatnonzero(np.diff(ticks) > length + step / 2)
    firsts, lasts = ticks[np.append(0, breaks + 1)] - step / 2, ticks[np.append(breaks, len(ticks) - 1)]
    counts = ((lasts - firsts) // length).astype(np.int64) + 1
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    opening = np.searchsorted(timeline.ticks, np.repeat(firsts, counts) + length * within)
    bounds = np.column_stack([opening, np.append(opening[1:], len(timeline.ticks))])
    per_year = None if timeline.calendar is None else timeline.year_length(present, season) / length
    return Partition(bounds, np.full(len(bounds), length), np.arange(len(bounds)), per_year)
