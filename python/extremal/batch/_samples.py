"""What many sites' data say of their own tail and rate, as at a single site."""

import dataclasses
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.options import Tail, positive, sign_of, whole
from .._sample.maxima import rate_of_dated_maxima
from .._series.calendar import looks_like_dates
from .._series.timeline import Timeline, timeline_of
from ._extraction import extract
from ._sites import Sites


def tail_of(sites: Sites, tail: Tail | None) -> Tail:
    side: Tail = sites.attrs.get("tail", "upper") if tail is None else tail
    return side


def block_sites(
    sites: Sites, r: int | None, tail: Tail | None, blocks_per_year: float | None, storm_length: Any = None
) -> tuple[Sites, float, float | None]:
    """With the sign and the blocks a year.

    A dated series finer than monthly gives its r largest of each year.
    """
    side, is_dated = tail_of(sites, tail), looks_like_dates(sites.times)
    per_year = sites.attrs.get("blocks_per_year") if blocks_per_year is None else blocks_per_year
    if blocks_per_year is not None and is_dated:
        timeline_of(sites.times).check_rate("blocks_per_year", positive("blocks_per_year", blocks_per_year))
    elif is_dated:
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


def series_rate(sites: Sites, obs_per_year: float | None) -> tuple[Timeline, float | None, Timeline | None]:
    """The timeline; the observations a year; and the timeline again if each site's season sets its own."""
    if sites.array.shape[-1] != 1:
        raise DataError("the data must be series, with no dimension of ranks")
    timeline = sites.timeline()
    if obs_per_year is not None:
        timeline.check_rate("obs_per_year", positive("obs_per_year", obs_per_year))
        return timeline, float(obs_per_year), None
    if timeline.calendar is None:
        return timeline, sites.attrs.get("blocks_per_year"), None
    timeline.check_regular()
    return timeline, timeline.steps_per_year(np.ones(len(timeline.ticks), dtype=bool)), timeline


def run_steps(timeline: Timeline, run_length: Any) -> tuple[float, tuple[Timeline, int] | None]:
    """The run length in steps, and the gaps that must be filled for steps to measure time."""
    steps = timeline.duration("run_length", run_length) / timeline.step
    return steps, (timeline, int(steps) + 1) if steps and timeline.calendar else None
