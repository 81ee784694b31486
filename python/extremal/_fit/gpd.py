"""Fitting the generalised Pareto distribution."""

from typing import Any

from .._base.options import Tail, one_of
from .._sample.record import record
from .._sample.rounding import Rounding
from .gev import Estimator
from .model import Links, Model, Parameter, gpd_setup
from .prior import Prior
from .result import Fit

MIN_EXCEEDANCES = 5


def fit_gpd(
    data: Any,
    threshold: Any = None,
    *,
    method: Estimator = "mle",
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Any = None,
    links: Links = None,
    rounding: Rounding = 0,
    run_length: Any = None,
    obs_per_year: float | None = None,
    prior: Prior | None = None,
    tail: Tail | None = None,
) -> Fit:
    """Fit the GPD to the excesses over a threshold.

    Parameters
    ----------
    data
        The whole record, dated or not, or Peaks. NaN is missing.
    threshold
        A number, or one for each value. Peaks bring their own.
    method, scale, shape, covariates, links, prior, tail
        As for fit_gev. Covariates have one row for each value of data.
    rounding
        The step to which values were rounded, or "auto" to find it. Each value then counts as
        its cell, and the threshold moves to the edge between two cells.
    run_length
        Decluster first, as peaks_over_threshold does.
    obs_per_year
        How many values make a year. Return levels need it, unless the data have dates.

    Examples
    --------
    >>> import extremal as ex
    >>> daily = ex.GPD(0, 5, 0.1).rvs(365 * 40, rng=0)
    >>> fit = ex.fit_gpd(daily, 20, obs_per_year=365)
    >>> level = fit.return_level(100)
    >>> level.low < ex.GPD(0, 5, 0.1).isf(1 / 36500) < level.high
    True
    """
    one_of("method", method, Estimator)
    values = record(data, tail, obs_per_year, run_length)
    level = values.level(threshold)
    sample = values.exceedances(level, values.rounding(rounding, level), MIN_EXCEEDANCES)
    return Fit._of(
        gpd_setup(values, sample, Model(None, scale, shape, covariates, links, prior, method))
    )._checked()
