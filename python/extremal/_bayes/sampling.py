"""Sampling the posteriors of the GEV and the GPD."""

from typing import Any

from .._base.options import Tail, whole
from .._base.running import Progress, Rng, plan, reporting
from .._fit.gpd import MIN_EXCEEDANCES
from .._fit.model import Links, Model, Parameter, gev_setup, gpd_setup
from .._fit.prior import Prior
from .._fit.setup import Setup
from .._sample.maxima import maxima
from .._sample.record import record
from .._sample.rounding import Rounding
from .posterior import Posterior


def _sample(
    setup: Setup, draws: int, chains: int, rng: Rng, workers: int | None, progress: Progress
) -> Posterior:
    with reporting(plan(whole("chains", chains), rng, workers), progress) as run:
        return Posterior._of(setup, whole("draws", draws, 8), run)._checked()


def bayes_gev(
    data: Any,
    *,
    prior: Prior | None = None,
    draws: int = 2000,
    chains: int = 4,
    r: int | None = None,
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Any = None,
    links: Links = None,
    rounding: Rounding = 0,
    censor_below: float | None = None,
    blocks_per_year: float | None = None,
    tail: Tail | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Posterior:
    """Sample the posterior of a GEV, for block maxima or the r largest of each block.

    The sampler tunes itself, and works where the likelihood has no maximum. It warns if R-hat or
    the effective sample size is poor.

    Parameters
    ----------
    prior
        By default Prior(), which does not depend on units.
    draws, chains
        How many draws to keep from each chain after its warm-up, and how many chains.

    The other options are those of fit_gev.

    Examples
    --------
    >>> import extremal as ex
    >>> posterior = ex.bayes_gev(ex.GEV(3.9, 0.2, 0.1).rvs(60, rng=0), rng=0)
    >>> posterior.samples["shape"].shape
    (4, 2000)
    """
    model = Model(loc, scale, shape, covariates, links, Prior() if prior is None else prior)
    setup = gev_setup(maxima(data, r, tail, blocks_per_year).top(r), model, rounding, censor_below)
    return _sample(setup, draws, chains, rng, workers, progress)


def bayes_gpd(
    data: Any,
    threshold: Any = None,
    *,
    prior: Prior | None = None,
    draws: int = 2000,
    chains: int = 4,
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Any = None,
    links: Links = None,
    rounding: Rounding = 0,
    run_length: Any = None,
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Posterior:
    """Sample the posterior of a GPD. The options are those of bayes_gev and fit_gpd.

    Return levels include the uncertainty of the rate of exceedance.

    Examples
    --------
    >>> import extremal as ex
    >>> list(ex.bayes_gpd(ex.GPD(0, 5, 0.1).rvs(3650, rng=0), 15, obs_per_year=365, rng=0).params)
    ['scale', 'shape']
    """
    values = record(data, tail, obs_per_year, run_length)
    level = values.level(threshold)
    sample = values.exceedances(level, values.rounding(rounding, level), MIN_EXCEEDANCES)
    model = Model(None, scale, shape, covariates, links, Prior() if prior is None else prior)
    return _sample(gpd_setup(values, sample, model), draws, chains, rng, workers, progress)
