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

    Parameters
    ----------
    data : series, array or Peaks
        The whole record. A pandas Series or a DataArray indexed by time, or plain values; see the
        manual's page on input. NaN is missing.
    threshold : float or array
        A number, or one for each value. Values strictly beyond it are exceedances. Peaks bring their
        own.
    method : {"mle", "mps", "lmoments"}
        Maximum likelihood or, with one value a block, product spacings or L-moments.
    scale : float, str or matrix, optional
        The scale. None estimates a constant, and a number fixes it. A formula such as ``"~ year +
        soi"``, or a matrix with a row for each row of the data, makes its logarithm linear in
        covariates.
    shape : float, str or matrix, optional
        The shape ξ: positive is a heavy tail, and 0 the Gumbel or exponential law. None estimates a
        constant, and a number fixes it. A formula such as ``"~ year + soi"``, or a matrix with a row
        for each row of the data, makes it linear in covariates.
    covariates : DataFrame or dict, optional
        The columns of the formulas, matched to the data by dates or labels where both have them.
    links : dict, optional
        ``{"scale": "identity"}`` makes the scale linear in its covariates, in place of its logarithm.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    run_length : duration or int, optional
        A length of time such as ``"3D"``, or a number of steps. Exceedances no further apart than this
        form one cluster, which gives one peak. By default each is its own.
    obs_per_year : float, optional
        How many values make a year. Return levels need it, unless the data have dates.
    prior : Prior, "rain" or "heat", optional
        Makes the estimate the posterior mode, which steadies the shape of a short record.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    rows : {"series", "events", "maxima", "largest"}, optional
        What a row is, if its dates do not show it: a value of a series, whose absent rows are missing;
        an event, with all the time between events watched; the extreme of a year; or the most extreme
        values of a year.
    years : float, optional
        How long the record was observed, with any calm years. By default, as its dates show.
    value : str or list, optional
        The column of a table, or the variable of a Dataset, to analyse. By default, the only one that
        is no time, flag or station.
    where : booleans or str, optional
        True at the times that can hold an extreme, such as those with a westerly wind, or the name of
        such a column. The other times count as observed. It is matched by its labels, and NaN is
        missing.
    frequencies : array, Series or str, optional
        For a catalogue, the rate a year of each event, or the name of such a column. It is matched by
        its labels, and takes the place of years. Events with a rate of 0 are left out.

    Returns
    -------
    Fit
        The parameters with their errors, and the methods for levels, intervals and plots.

    References
    ----------
    Coles (2001). An Introduction to Statistical Modeling of Extreme Values. Springer.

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
