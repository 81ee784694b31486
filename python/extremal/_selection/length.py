"""Choosing the block length."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import _core
from .._base.errors import DataError
from .._base.options import Tail, positive, whole
from .._base.running import Progress, Rng, Run, plan
from .._fit.model import Model, gev_setup
from .._fit.result import Fit
from .._sample.largest import Largest
from .._sample.maxima import Maxima, sign_for
from .._series.blocks import Blocks
from .._series.timeline import read_season, read_series
from .._testing.stability import Alternative, Likelihood, stability
from .._testing.threshold import Calibration
from .result import Selection
from .scan import Scan, Trial
from .stopping import Rule


def given_lengths(lengths: Iterable[int]) -> list[int]:
    listed = sorted({whole("each of lengths", length) for length in np.ravel(list(lengths)).tolist()})
    if not listed:
        raise DataError("lengths is empty")
    return listed


def row_sizes(lengths: list[int], m: int | None) -> list[int]:
    """Each length is tested against the next if that is a multiple of it, and else against its double."""
    if m is not None:
        return [whole("m", m, 2)] * max(len(lengths), 1)
    sizes = [2 if longer % length else longer // length for length, longer in itertools.pairwise(lengths)]
    return [*sizes, sizes[-1] if sizes else 2]


def select_block_length(
    data: Any,
    lengths: Iterable[int] | None = None,
    *,
    times: Any = None,
    m: int | None = None,
    alternative: Alternative = "A1",
    alpha: float = 0.05,
    rule: Rule = "unadjusted",
    rounding: float = 0,
    censor_below: float | None = None,
    likelihood: Likelihood = "exact",
    calibration: Calibration = "asymptotic",
    months: Iterable[int] | None = None,
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    site: int = 0,
) -> Selection:
    """Choose the shortest blocks whose maxima are max-stable, and fit the GEV to those maxima.

    No block straddles a missing value, a gap in time or the break between two seasons. What is
    left over before one is not used, and is counted in leftovers.

    Parameters
    ----------
    data, times, months
        A series with one sampling interval, as for block_maxima; or Blocks, to be lengthened.
    lengths
        The candidates, in steps. By default 1, 2, 4 and so on, while 20 rows remain.
    m
        Each length is tested against m times itself. By default that is the next length.
    rule
        By default the first length that is not rejected is taken.
    obs_per_year
        How many values make a year. A dated series brings its own.

    The other options are those of max_stability_test.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.select_block_length(ex.simulate.max_autoregressive(2000, extremal_index=0.5, rng=0)).selected > 1
    True
    """
    sign, season = sign_for(data, tail), read_season(months)
    if isinstance(data, Blocks):
        data, obs_per_year = data._with_gaps(), data.blocks_per_year if obs_per_year is None else obs_per_year
    values, timeline = read_series(data, times, "data")
    values = sign * (values if season is None else np.where(timeline.in_season(season), values, np.nan))
    present, series = values == values, timeline.with_gaps(values, 1)
    per_year = (
        timeline.steps_per_year(present, season)
        if obs_per_year is None
        else positive("obs_per_year", obs_per_year)
    )
    listed = _core.default_lengths(series, row_sizes([], m)[0]) if lengths is None else given_lengths(lengths)
    test = stability(2, alternative, rounding, censor_below, likelihood, calibration, sign)
    sizes = row_sizes(listed, m)
    rows = [_core.grouped_maxima(series, length, size) for length, size in zip(listed, sizes, strict=True)]

    def attempt(index: int, run: Run) -> Trial:
        verdict = _core.test_stability(rows[index], test._replace(m=sizes[index]), run)
        blocks = _core.grouped_maxima(series, listed[index], 1)
        largest = Largest(blocks[:, None], np.ones(len(blocks), dtype=bool), None)
        sample = Maxima(largest, sign, None if per_year is None else per_year / listed[index])
        return Trial(
            Fit._of(gev_setup(sample, Model(), rounding, censor_below)),
            verdict,
            len(rows[index]) // sizes[index],
        )

    leftovers = present.sum() - np.array(
        [len(used) * length for used, length in zip(rows, listed, strict=True)]
    )
    scan = Scan(
        "length", "upward", f"Max-stability test ({alternative})", calibration, rule, alpha, test.rounding
    )
    return scan.run(
        np.array(listed), attempt, plan(n_resamples, rng, workers, site=site), progress, leftovers
    )
