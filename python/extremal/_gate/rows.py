"""What a dated row is: the extreme of its own block, or one value of a series."""

import numpy as np

from .calendar import DAY
from .timeline import Timeline

# Values closer together than this, in the median, cannot each be a month's.
_SHORTEST_MONTHLY_STEP = 24 * DAY
_MONTHS_IN_BLOCK = (12, 6, 4, 3, 2, 1)
# Lists of annual peaks do hold the odd year twice. Random events share a block far more often.
_MOST_SHARED = 0.05
# Events that fill less of the blocks than this have missed each other by chance.
_LEAST_FILLED = 0.6
# More rows than any record has months, so that a long series need not be sorted to be known as one.
_ENOUGH = 20_000
# Steps of several years are regular if none is shorter than this share of the median.
_REGULAR = 0.9


def blocks_a_year(timeline: Timeline) -> float | None:
    """None unless the times are one to a block of whole months, though each may be dated by its own day."""
    if timeline.calendar is None or timeline.are_events:
        return None
    if len(timeline.ticks) < 2:
        return 1.0
    if timeline.ascends and np.median(np.diff(timeline.ticks[:_ENOUGH])) < _SHORTEST_MONTHLY_STEP:
        return None
    ticks, first_rows = np.unique(timeline.ticks, return_index=True)
    steps = np.diff(ticks)
    step = float(np.median(steps)) if len(steps) else timeline.calendar.year
    if step < _SHORTEST_MONTHLY_STEP:
        return None
    years_apart = round(step / timeline.calendar.year)
    if years_apart > 1 and steps.min() > _REGULAR * step:
        return 1 / years_apart
    months = timeline.months[first_rows]
    for length in _MONTHS_IN_BLOCK:
        blocks = max((np.unique((months - first) // length) for first in range(length)), key=len)
        if len(blocks) < (1 - _MOST_SHARED) * len(months):
            continue
        in_use = len(np.unique(blocks % (12 // length)))
        years = len(np.unique(blocks // (12 // length)))
        if len(blocks) >= _LEAST_FILLED * in_use * years:
            return float(in_use)
    return None


def block_length(timeline: Timeline) -> float | None:
    """The ticks that each row stands for, if it is a block's extreme dated by its own day."""
    rate = blocks_a_year(timeline)
    if rate is None or timeline.calendar is None or len(timeline.ticks) < 2:
        return None
    steps = np.diff(timeline.ticks)
    if steps.min() > _REGULAR * np.median(steps):
        return None
    months_apart = 12 * np.median(steps) / timeline.calendar.year
    months = min(_MONTHS_IN_BLOCK, key=lambda length: abs(np.log(months_apart / length)))
    return timeline.calendar.year * months / 12
