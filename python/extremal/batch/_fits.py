"""Fits at many sites."""

from collections.abc import Hashable
from typing import Any

from numpy.typing import ArrayLike

from .._base.errors import DataError
from .._base.options import Tail, censoring_level, fraction, one_of, positive, sign_of
from .._base.running import Progress, Rng, plan
from .._fit.gev import Estimator
from .._fit.model import Model
from .._fit.prior import Prior
from ._execution import execute
from ._plan import Interval, new_plan, problem_of
from ._samples import block_sites, ranks_used, run_steps, series_rate, tail_of
from ._sites import read_sites


def fit_gev(
    data: Any,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    r: int | None = None,
    rank_dim: Hashable | None = None,
    return_periods: ArrayLike | None = None,
    interval: Interval = None,
    confidence_level: float = 0.95,
    method: Estimator = "mle",
    loc: float | None = None,
    scale: float | None = None,
    shape: float | None = None,
    rounding: float = 0,
    censor_below: float | None = None,
    blocks_per_year: float | None = None,
    prior: Prior | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Any:
    """extremal.fit_gev at every site.

    The result holds status, n, loc, scale, shape, their standard errors (loc_stderr and so on; NaN
    for L-moments), loglik and, if asked for, return_level, return_level_low and return_level_high.

    Parameters
    ----------
    axis, dim
        The axis of an array, or the dimension of a DataArray, that runs over blocks or time.
    r, rank_dim
        With r above 1, the last axis (or rank_dim) holds the largest values of each block.
    return_periods
        The periods whose levels are wanted.
    interval
        The method of Fit.return_level, with the same default; or "none", which is the fastest.
    workers
        By default every core, but under Dask one thread for each task.

    Examples
    --------
    >>> import extremal as ex
    >>> result = ex.batch.fit_gev(ex.GEV().rvs((50, 1000), rng=0), return_periods=[10, 100])
    >>> result["return_level"].shape, str(result["status"][0])
    ((1000, 2), 'ok')
    """
    one_of("method", method, Estimator)
    sites = read_sites(data, axis, dim, rank_dim, r not in (None, 1))
    sites, sign, per_year = block_sites(sites, r, tail, blocks_per_year)
    problem = problem_of(
        "gev", ranks_used(sites, r, "r"), Model(loc, scale, shape, prior=prior, estimator=method), sign
    )
    if censor_below is not None and method != "mle":
        raise DataError("censored data need maximum likelihood")
    limit = censoring_level(censor_below, sign)
    problem = problem._replace(rounding=positive("rounding", rounding, or_zero=True), censor_below=limit)
    return execute(
        new_plan(
            problem,
            sign,
            per_year,
            return_periods,
            interval,
            confidence_level,
            plan(n_resamples, rng, workers),
        ),
        sites,
        progress,
    )


def fit_gpd(
    data: Any,
    threshold: Any = None,
    *,
    quantile: float | None = None,
    axis: int = 0,
    dim: Hashable | None = None,
    return_periods: ArrayLike | None = None,
    interval: Interval = None,
    confidence_level: float = 0.95,
    method: Estimator = "mle",
    scale: float | None = None,
    shape: float | None = None,
    rounding: float = 0,
    run_length: Any = None,
    obs_per_year: float | None = None,
    prior: Prior | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Any:
    """extremal.fit_gpd at every site. The other options, and the result, are as for batch.fit_gev.

    The result also holds threshold, rounding and rate. A level short of a site's threshold is NaN.

    Parameters
    ----------
    threshold, quantile
        Give one: a threshold for all sites or for each, or the quantile of each site's values to use.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.batch.fit_gpd(ex.GPD().rvs((1000, 3), rng=0), quantile=0.9)["n"].tolist()
    [100.0, 100.0, 100.0]
    """
    one_of("method", method, Estimator)
    if (threshold is None) == (quantile is None):
        raise DataError("give either threshold or quantile")
    sites = read_sites(data, axis, dim)
    sign = sign_of(tail_of(sites, tail))
    timeline, per_year, seasons = series_rate(sites, obs_per_year)
    problem = problem_of("gpd", 1, Model(None, scale, shape, prior=prior, estimator=method), sign)
    problem = problem._replace(rounding=positive("rounding", rounding, or_zero=True))
    steps, gaps = run_steps(timeline, run_length)
    share = None if quantile is None else (sign < 0) + sign * fraction("quantile", quantile)
    request = new_plan(
        problem, sign, per_year, return_periods, interval, confidence_level, plan(n_resamples, rng, workers)
    )
    return execute(
        request._replace(work=steps, gaps=gaps, seasons=seasons, quantile=share),
        sites,
        progress,
        None if threshold is None else sites.each(threshold, "threshold"),
    )
