"""What many sites' data say of their own tail and rate, as at a single site."""

import dataclasses
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.options import Tail, positive, sign_of, whole
from .._sample.maxima import rate_of_dated_maxima
from .._series.calendar import looks_like_dates
from .._series.timeline import Timeline
from ._extraction import extract
from ._sites import Sites


def block_sites(
    sites: Sites,
    data: Any,
    r: int | None,
    tail: Tail | None,
    blocks_per_year: float | None,
    storm_length: Any = None,
) -> tuple[Sites, float, float | None]:
    """With the sign and the blocks a year.

    A dated series finer than monthly gives its r largest of each year.
    """
    attrs = getattr(data, "attrs", {})
    side: Tail = attrs.get("tail", "upper") if tail is None else tail
    if sign_of(side) != sign_of(attrs.get("tail", side)):
        raise DataError(f"tail={tail!r}, but these extremes were taken from the {attrs['tail']} tail")
    per_year = attrs.get("blocks_per_year") if blocks_per_year is None else blocks_per_year
    if per_year is None and looks_like_dates(sites.times):
        per_year = rate_of_dated_maxima(sites.times)
        if per_year is None and sites.array.shape[-1] == 1:
            return (
                dataclasses.replace(sites, array=extract(sites, side, r or 1, storm_length)[0]),
                sign_of(side),
                1.0,
            )
    if storm_length is not None:
        raise DataError("storm_length applies to dated series; these data are already block maxima")
    return sites, sign_of(side), None if per_year is None else positive("blocks_per_year", per_year)


def ranks_used(sites: Sites, r: int | None, name: str) -> int:
    available: int = sites.array.shape[-1]
    return available if r is None else whole(name, r, 1, available)


def series_rate(sites: Sites, obs_per_year: float | None) -> tuple[Timeline, float | None]:
    """The timeline, and the observations a year."""
    if sites.array.shape[-1] != 1:
        raise DataError("the data must be series, with no dimension of ranks")
    timeline = sites.timeline()
    if obs_per_year is not None:
        return timeline, positive("obs_per_year", obs_per_year)
    return timeline, timeline.steps_per_year(np.ones(len(timeline.ticks), dtype=bool))


def run_steps(timeline: Timeline, run_length: Any) -> tuple[float, tuple[Timeline, int] | None]:
    """The run length in steps, and the gaps that must be filled for steps to measure time."""
    steps = timeline.duration("run_length", run_length) / timeline.step
    return steps, (timeline, int(steps) + 1) if steps and timeline.calendar else None
