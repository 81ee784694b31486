"""Choosing r."""

from typing import Any, Literal

import numpy as np

from .._base.errors import DataError
from .._base.options import Tail, one_of, whole
from .._base.running import Progress, Rng, Run, plan
from .._bayes.posterior import Posterior
from .._fit.model import Links, Model, Parameter, gev_setup
from .._fit.prior import Prior
from .._fit.result import Fit
from .._sample.maxima import maxima
from .._sample.rounding import Rounding
from .._testing.order import TITLES, Calibration, OrderTest, core_name, verdict_at
from .result import Selection
from .scan import Scan, Trial
from .stopping import Rule

SERIES_MAX_R = 10


def select_r(
    data: Any,
    *,
    max_r: int | None = None,
    test: OrderTest = "ed",
    calibration: Calibration = "parametric",
    rule: Rule = "forward",
    alpha: float = 0.05,
    estimator: Literal["mle", "bayes"] = "mle",
    n_resamples: int = 999,
    rounding: Rounding = 0,
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Any = None,
    links: Links = None,
    prior: Prior | None = None,
    blocks_per_year: float | None = None,
    storm_length: Any = None,
    tail: Tail | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    site: int = 0,
) -> Selection:
    """Choose how many of the largest values of each block to use, and fit the GEV to them.

    Each r from 1 to max_r is tested, and the rule rejects from max_r down.

    Parameters
    ----------
    data
        A matrix with one block a row, Blocks, or a dated series.
    max_r
        By default all the columns, or 10 for a series.
    test, calibration
        As for ed_test and score_test. At r = 1 the score test stands in for the entropy difference.
    rule, alpha
        "forward" controls the false discovery rate at alpha, and "strong" the family-wise error
        rate. "unadjusted" stops below the first rejection going up.
    estimator
        "bayes" evaluates the statistics at the posterior mean, and makes fit a Posterior.
    storm_length
        For a dated series, as for block_maxima.

    The other options are those of fit_gev and ed_test.

    Examples
    --------
    >>> import extremal as ex
    >>> levels = ex.GEVr(6, loc=3.4, scale=0.2, shape=0.1).rvs(60, rng=0)
    >>> ex.select_r(levels, rng=0).selected
    6
    """
    one_of("estimator", estimator, ("mle", "bayes"))
    if estimator == "bayes" and prior is None:
        prior = Prior()
    sample = maxima(
        data, SERIES_MAX_R if max_r is None else whole("max_r", max_r), tail, blocks_per_year, storm_length
    ).top(max_r, "max_r")
    model = Model(loc, scale, shape, covariates, links, prior)
    name, full = core_name(test, calibration, model), gev_setup(sample, model, rounding)
    if full.size > 8 and estimator == "bayes":
        raise DataError(f"estimator='bayes' takes at most 8 coefficients, and this model has {full.size}")

    def attempt(index: int, run: Run) -> Trial:
        top = sample.largest.top(index + 1)
        setup = full.with_rows(top.rows, top.n_missing)
        fit = (
            Fit._of(setup)
            if estimator == "mle"
            else Posterior._of(setup, 2000, run._replace(count=4, candidate=0, advance=None))
        )
        used = "score parametric" if index == 0 and test == "ed" else name
        return Trial(
            fit, verdict_at(setup, used, run, estimator), int(np.count_nonzero(~np.isnan(top.rows[:, -1])))
        )

    scan = Scan("r", "downward", TITLES[test], calibration, rule, alpha, full.problem.rounding)
    return scan.run(
        np.arange(1, full.problem.r + 1), attempt, plan(n_resamples, rng, workers, site=site), progress
    )
