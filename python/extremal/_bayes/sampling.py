"""Sampling the posteriors of the GEV and the GPD."""

from collections.abc import Hashable

from .._analysis.requests import Request, for_blocks, for_peaks, one_threshold, series_for_peaks
from .._analysis.site import only_candidate
from .._base.options import require_int
from .._base.running import reporting, resampling
from .._base.types import Data, Duration, Progress, Rng, Rounding, Rows, Tail
from .._gate.record import read_site
from .._gate.statement import Statement
from .._model.args import Links, ModelArgs, Parameter
from .._model.history import History
from .._model.prior import GivenPrior, Prior, named_prior
from .posterior import Posterior

# The diagnostics split each chain in two, and need a few draws in each half.
_LEAST_DRAWS = 8


def _sample(
    request: Request, draws: int, chains: int, rng: Rng, workers: int | None, progress: Progress
) -> Posterior:
    length = require_int("draws", draws, _LEAST_DRAWS)
    run = resampling(chains, rng, workers, name="chains")
    inputs, _ = only_candidate(request, None)
    with reporting(run, progress) as reported:
        return Posterior._of(request, inputs, length, reported)._checked()


def bayes_gev(
    data: Data,
    *,
    prior: GivenPrior = None,
    draws: int = 2000,
    chains: int = 4,
    r: int | None = None,
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    scaling: str | None = None,
    covariates: Data = None,
    links: Links = None,
    rounding: Rounding = 0,
    censor_below: float | None = None,
    blocks_per_year: float | None = None,
    tail: Tail | None = None,
    history: History | None = None,
    atom: float | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Posterior:
    """Sample the posterior of a GEV, for block maxima or the r largest of each block.

    The sampler tunes itself, and works where the likelihood has no maximum. It warns if R-hat or
    the effective sample size is poor.

    Parameters
    ----------
    data : array, series or Blocks
        Maxima; a matrix with the r largest of one block in each row; or Blocks. A dated series or list
        of events is first reduced to the largest values of each calendar year. NaN is missing.
    prior : Prior, "rain" or "heat", optional
        By default ``Prior()``, which does not depend on units.
    draws : int
        How many draws to keep from each chain after its warm-up.
    chains : int
        How many chains to run.
    r : int, optional
        How many of the most extreme values of each block to use. By default, all that are given.
    loc : float, str or matrix, optional
        The location. None estimates a constant, and a number fixes it. A formula such as ``"~ year +
        soi"``, or a matrix with a row for each row of the data, makes it linear in covariates.
    scale : float, str or matrix, optional
        The scale. None estimates a constant, and a number fixes it. A formula such as ``"~ year +
        soi"``, or a matrix with a row for each row of the data, makes its logarithm linear in
        covariates.
    shape : float, str or matrix, optional
        The shape ξ: positive is a heavy tail, and 0 the Gumbel or exponential law. None estimates a
        constant, and a number fixes it. A formula such as ``"~ year + soi"``, or a matrix with a row
        for each row of the data, makes it linear in covariates.
    scaling : str, optional
        A formula such as ``"~ gmst"``. The location and the scale are both multiplied by exp(slopes ·
        covariates), as is usual for rain; loc and scale are their values at 0.
    covariates : DataFrame or dict, optional
        The columns of the formulas, matched to the data by dates or labels where both have them.
    links : dict, optional
        ``{"scale": "identity"}`` makes the scale linear in its covariates, in place of its logarithm.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    censor_below : float, optional
        Of values below this level (above it, for the lower tail) only that fact is used.
    blocks_per_year : float, optional
        Makes periods count years. Blocks and dated data bring their own.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    history : History, optional
        Floods from before the gauge. The blocks must be years, and any covariates must be labelled by
        year and cover those of the history too.
    atom : float, optional
        A bound at which blocks may lie, such as 0 for a river that dries up. The law is fitted to the
        others; levels and intervals allow for the share at the atom, and never pass it.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.
    progress : bool or callable
        True for a tqdm bar, or a function that is called with the work done and the total.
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

    Returns
    -------
    Posterior
        The draws with their diagnostics, and the methods for levels and plots.

    References
    ----------
    Silva and Nascimento (2019). Extreme value theory applied to r largest order statistics under the
    Bayesian approach. Revista Colombiana de Estadística 42, 143-166.

    Examples
    --------
    >>> import extremal as ex
    >>> posterior = ex.bayes_gev(ex.GEV(3.9, 0.2, 0.1).rvs(60, rng=0), rng=0)
    >>> posterior.samples["shape"].shape
    (4, 2000)
    """
    args = ModelArgs(
        "gev",
        loc,
        scale,
        shape,
        covariates,
        links,
        Prior() if prior is None else named_prior(prior),
        "mle",
        rounding,
        censor_below,
        scaling=scaling,
        history=history,
        atom=atom,
    )
    request = for_blocks(
        read_site(data, ranks=True, stated=Statement(rows, years, value, where)),
        args,
        r,
        tail,
        blocks_per_year,
    )
    return _sample(request, draws, chains, rng, workers, progress)


def bayes_gpd(
    data: Data,
    threshold: Data = None,
    *,
    prior: GivenPrior = None,
    draws: int = 2000,
    chains: int = 4,
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Data = None,
    links: Links = None,
    rounding: Rounding = 0,
    run_length: Duration = None,
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Posterior:
    """Sample the posterior of a GPD.

    Return levels include the uncertainty of the rate of exceedance.

    Parameters
    ----------
    data : series, array or Peaks
        The whole record. A pandas Series or a DataArray indexed by time, or plain values; see the
        manual's page on input. NaN is missing.
    threshold : float or array
        A number, or one for each value. Values strictly beyond it are exceedances. Peaks bring their
        own.
    prior : Prior, "rain" or "heat", optional
        By default ``Prior()``, which does not depend on units.
    draws : int
        How many draws to keep from each chain after its warm-up.
    chains : int
        How many chains to run.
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
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.
    progress : bool or callable
        True for a tqdm bar, or a function that is called with the work done and the total.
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

    Returns
    -------
    Posterior
        The draws with their diagnostics, and the methods for levels and plots.

    Examples
    --------
    >>> import extremal as ex
    >>> list(ex.bayes_gpd(ex.GPD(0, 5, 0.1).rvs(3650, rng=0), 15, obs_per_year=365, rng=0).params)
    ['scale', 'shape']
    """
    args = ModelArgs(
        "gpd",
        None,
        scale,
        shape,
        covariates,
        links,
        Prior() if prior is None else named_prior(prior),
        "mle",
        rounding,
    )
    reading = series_for_peaks(
        read_site(data, stated=Statement(rows, years, value, where)), tail, obs_per_year
    )
    request = for_peaks(reading, args, one_threshold(threshold, reading), run_length)
    return _sample(request, draws, chains, rng, workers, progress)
