"""Fits at many sites."""

from collections.abc import Hashable

from numpy.typing import ArrayLike

from .. import _wire
from .._analysis.requests import Request, for_blocks, for_peaks, series_for_peaks
from .._base.errors import DataError
from .._base.options import fraction, one_of, require_int
from .._base.types import Data, Duration, Progress, Rng, Rounding, Tail
from .._gate.record import Record
from .._gate.sites import read_sites
from .._model.args import Estimator, ModelArgs
from .._model.prior import Prior
from .._series.peaks import Peaks
from ._execution import BatchOptions, Interval, execute
from ._output import BatchOutput


def fit_gev(
    data: Data,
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
    rounding: Rounding = 0,
    censor_below: float | None = None,
    blocks_per_year: float | None = None,
    prior: Prior | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
) -> BatchOutput:
    """extremal.fit_gev at every site.

    The result holds status, n, loc, scale, shape, their standard errors (loc_stderr and so on; NaN
    for L-moments), loglik, notes and, if asked for, return_level, return_level_low and return_level_high.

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
    sites = read_sites(data, axis, dim, rank_dim, r is not None and require_int("r", r) > 1)
    args = ModelArgs("gev", loc, scale, shape, None, None, prior, method, rounding, censor_below)
    options = BatchOptions(return_periods, interval, confidence_level, n_resamples, rng, workers, progress)
    return execute(sites, lambda record: for_blocks(record, args, r, tail, blocks_per_year), options)


def fit_gpd(
    data: Data,
    threshold: Data = None,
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
    rounding: Rounding = 0,
    run_length: Duration = None,
    obs_per_year: float | None = None,
    prior: Prior | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
) -> BatchOutput:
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
    args = ModelArgs("gpd", None, scale, shape, None, None, prior, method, rounding)
    # A site's own threshold takes the place of the default.
    levels = (
        _wire.DefaultLevels() if quantile is None else _wire.QuantileLevel(fraction("quantile", quantile))
    )

    def ask(record: Record) -> Request:
        if isinstance(record.source, Peaks):
            raise DataError(
                "extremal.batch.fit_gpd takes whole series, not Peaks; pass run_length= to decluster them"
            )
        return for_peaks(series_for_peaks(record, tail, obs_per_year), args, levels, run_length)

    options = BatchOptions(return_periods, interval, confidence_level, n_resamples, rng, workers, progress)
    return execute(
        sites, ask, options, thresholds=None if threshold is None else sites.each(threshold, "threshold")
    )
