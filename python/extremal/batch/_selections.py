"""Choices of r, threshold and block length at many sites."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.options import Tail, fraction, one_of, positive, sign_of, whole
from .._base.running import Progress, Rng, plan
from .._fit.model import Model
from .._sample.rounding import Rounding
from .._selection.length import given_lengths, row_sizes
from .._selection.order import SERIES_MAX_R
from .._selection.stopping import Rule
from .._selection.threshold import given_levels
from .._testing import order, threshold
from .._testing.stability import Alternative, Likelihood, stability
from ._execution import execute
from ._plan import Interval, Plan, new_plan, problem_of
from ._samples import block_sites, ranks_used, run_steps, series_rate, tail_of
from ._sites import read_sites


def _choosing(request: Plan, name: str, work: Any, rule: Rule, alpha: float) -> Plan:
    one_of("rule", rule, Rule)
    return request._replace(chooses=name, work=work, rule=rule, alpha=fraction("alpha", alpha))


def select_r(
    data: Any,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    rank_dim: Hashable | None = None,
    max_r: int | None = None,
    test: order.OrderTest = "ed",
    calibration: order.Calibration = "parametric",
    rule: Rule = "forward",
    alpha: float = 0.05,
    return_periods: ArrayLike | None = None,
    interval: Interval = None,
    confidence_level: float = 0.95,
    rounding: float = 0,
    blocks_per_year: float | None = None,
    storm_length: Any = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Any:
    """extremal.select_r at every site. The r largest lie along the last axis, or along rank_dim.

    The result is that of batch.fit_gev at each site's choice, with selected and its pvalue.
    Site k, counted in C order, gets the result of extremal.select_r(..., rng=rng, site=k).

    Examples
    --------
    >>> import extremal as ex
    >>> ex.batch.select_r(ex.GEVr(4).rvs((50, 3), rng=0), rng=0)["selected"].shape
    (3,)
    """
    sites = read_sites(data, axis, dim, rank_dim, ranked=True)
    sites, sign, per_year = block_sites(
        sites,
        SERIES_MAX_R if max_r is None else whole("max_r", max_r),
        tail,
        blocks_per_year,
        storm_length,
    )
    problem = problem_of("gev", ranks_used(sites, max_r, "max_r"), Model(), sign)._replace(
        rounding=positive("rounding", rounding, or_zero=True)
    )
    request = new_plan(
        problem, sign, per_year, return_periods, interval, confidence_level, plan(n_resamples, rng, workers)
    )
    return execute(
        _choosing(request, "r", order.core_name(test, calibration, Model()), rule, alpha), sites, progress
    )


def select_threshold(
    data: Any,
    thresholds: ArrayLike | None = None,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    test: threshold.ThresholdTest = "ad",
    calibration: threshold.Calibration = "asymptotic",
    rule: Rule = "forward",
    alpha: float = 0.05,
    return_periods: ArrayLike | None = None,
    interval: Interval = None,
    confidence_level: float = 0.95,
    rounding: Rounding = "auto",
    run_length: Any = None,
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Any:
    """extremal.select_threshold at every site, each with its own default candidates and rounding.

    The result is that of batch.fit_gpd at each site's choice, with selected and its pvalue.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.batch.select_threshold(ex.GPD().rvs((3000, 4), rng=0), rng=0)["selected"].shape
    (4,)
    """
    threshold.check_options(test, calibration)
    sites = read_sites(data, axis, dim)
    sign = sign_of(tail_of(sites, tail))
    timeline, per_year, seasons = series_rate(sites, obs_per_year)
    step = 0.0 if rounding == "auto" else positive("rounding", rounding, or_zero=True)
    problem = problem_of("gpd", 1, Model(estimator=threshold.estimator_for(test)), sign)._replace(
        rounding=step
    )
    steps, gaps = run_steps(timeline, run_length)
    request = new_plan(
        problem, sign, per_year, return_periods, interval, confidence_level, plan(n_resamples, rng, workers)
    )
    request = request._replace(
        gaps=gaps,
        seasons=seasons,
        candidates=np.empty(0) if thresholds is None else given_levels(thresholds, sign),
    )
    return execute(
        _choosing(
            request, "threshold", (test, calibration == "parametric", steps, rounding == "auto"), rule, alpha
        ),
        sites,
        progress,
    )


def select_block_length(
    data: Any,
    lengths: Iterable[int] | None = None,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    m: int | None = None,
    alternative: Alternative = "A1",
    alpha: float = 0.05,
    rule: Rule = "unadjusted",
    return_periods: ArrayLike | None = None,
    interval: Interval = None,
    confidence_level: float = 0.95,
    rounding: float = 0,
    censor_below: float | None = None,
    likelihood: Likelihood = "exact",
    calibration: threshold.Calibration = "asymptotic",
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Any:
    """extremal.select_block_length at every site.

    The result is that of batch.fit_gev at each site's choice, with selected and its pvalue. Sites
    choose different blocks, so return levels need dates or obs_per_year.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.batch.select_block_length(ex.GEV().rvs((400, 4), rng=0))["selected"].shape
    (4,)
    """
    sites = read_sites(data, axis, dim)
    sign = sign_of(tail_of(sites, tail))
    timeline, per_year, seasons = series_rate(sites, obs_per_year)
    test = stability(2, alternative, rounding, censor_below, likelihood, calibration, sign)
    listed = [] if lengths is None else given_lengths(lengths)
    problem = problem_of("gev", 1, Model(), sign)._replace(
        rounding=test.rounding, censor_below=test.censor_below
    )
    request = new_plan(
        problem,
        sign,
        per_year,
        return_periods,
        interval,
        confidence_level,
        plan(n_resamples, rng, workers),
        needs_rate=True,
    )
    request = request._replace(
        gaps=(timeline, 1), seasons=seasons, candidates=np.array(listed, dtype=np.float64)
    )
    return execute(_choosing(request, "length", (test, row_sizes(listed, m)), rule, alpha), sites, progress)
