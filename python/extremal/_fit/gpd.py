"""Fitting the generalised Pareto distribution."""

from collections.abc import Hashable

from .._analysis.requests import for_peaks, one_threshold, series_for_peaks
from .._base.options import one_of
from .._base.types import Data, Duration, Rounding, Rows, Tail
from .._gate.record import read_site
from .._gate.statement import Statement
from .._model.args import Estimator, Links, ModelArgs, Parameter
from .._model.prior import GivenPrior
from .fit import Fit, fit_request


def fit_gpd(
    data: Data,
    threshold: Data = None,
    *,
    method: Estimator = "mle",
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Data = None,
    links: Links = None,
    rounding: Rounding = 0,
    run_length: Duration = None,
    obs_per_year: float | None = None,
    prior: GivenPrior = None,
    tail: Tail | None = None,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
    frequencies: Data = None,
) -> Fit:
    """Fit the GPD to the excesses over a threshold.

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
    args = ModelArgs("gpd", None, scale, shape, covariates, links, prior, method, rounding)
    reading = series_for_peaks(
        read_site(data, stated=Statement(rows, years, value, where, frequencies=frequencies)),
        tail,
        obs_per_year,
    )
    return fit_request(for_peaks(reading, args, one_threshold(threshold, reading), run_length))
