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
