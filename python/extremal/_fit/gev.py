"""Fitting the GEV, or another law, to block maxima."""

from collections.abc import Hashable

import numpy as np

from .._analysis.requests import for_blocks
from .._base.errors import warn
from .._base.options import one_of
from .._base.types import Data, Rounding, Rows, Tail
from .._gate.record import read_site
from .._gate.runs import read_runs
from .._gate.statement import Statement
from .._model.args import Estimator, Links, ModelArgs, Parameter
from .._model.history import History
from .._model.prior import GivenPrior
from .fit import Fit, fit_request

# With less room than this between the most extreme value and the endpoint, the core's barrier
# moves the estimate.
_BARRIER_ROOM = 0.005


def fit_gev(
    data: Data,
    *,
    r: int | None = None,
    method: Estimator = "mle",
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    scaling: str | None = None,
    covariates: Data = None,
    links: Links = None,
    rounding: Rounding = 0,
    censor_below: float | None = None,
    blocks_per_year: float | None = None,
    prior: GivenPrior = None,
    tail: Tail | None = None,
    history: History | None = None,
    atom: float | None = None,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Fit:
    """Fit the GEV to block maxima, or to the r largest values of each block.

    Raises
    ------
    FitError
        If the estimator has no verified solution.

    Examples
    --------
    >>> import extremal as ex
    >>> fit = ex.fit_gev(ex.GEV(3.9, 0.2, 0.1).rvs(500, rng=0))
    >>> level = fit.return_level(100)
    >>> level.low < ex.GEV(3.9, 0.2, 0.1).return_level(100) < level.high
    True
    """
    one_of("method", method, Estimator)
    args = ModelArgs(
        "gev",
        loc,
        scale,
        shape,
        covariates,
        links,
        prior,
        method,
        rounding,
        censor_below,
        scaling=scaling,
        history=history,
        atom=atom,
    )
    return fit_request(
        for_blocks(
            read_site(data, ranks=True, stated=Statement(rows, years, value, where)),
            args,
            r,
            tail,
            blocks_per_year,
        )
    )


def fit_maxima(
    data: Data,
    law: str = "gev",
    *,
    r: int | None = None,
    method: Estimator | None = None,
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    scaling: str | None = None,
    covariates: Data = None,
    links: Links = None,
    rounding: Rounding = 0,
    censor_below: float | None = None,
    blocks_per_year: float | None = None,
    prior: GivenPrior = None,
    tail: Tail | None = None,
    history: History | None = None,
    atom: float | None = None,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Fit:
    """Fit a law of your choice to block maxima. Apart from the law, it is `fit_gev`.

    Raises
    ------
    FitError
        If the estimator has no verified solution. The likelihood of a very skewed sample often has no
        maximum under Pearson III, the Weibull or the generalised logistic; L-moments then serve.

    Examples
    --------
    >>> import extremal as ex
    >>> floods = ex.GLO(100, 25, 0.2).rvs(500, rng=0)
    >>> level = ex.fit_maxima(floods, law="glo").return_level(100)
    >>> level.low < ex.GLO(100, 25, 0.2).return_level(100) < level.high
    True
    """
    args = ModelArgs(
        "gev",
        loc,
        scale,
        shape,
        covariates,
        links,
        prior,
        "mle",
        rounding,
        censor_below,
        scaling=scaling,
        history=history,
        atom=atom,
    )
    record = read_site(data, ranks=True, stated=Statement(rows, years, value, where))
    return fit_request(for_blocks(record, args.under_law(law, method), r, tail, blocks_per_year))


def fit_gev_marginal(
    rows: Data,
    *,
    rounding: Rounding = 0,
    censor_below: float | None = None,
    blocks_per_year: float | None = None,
    tail: Tail | None = None,
) -> Fit:
    """Fit the GEV to all but the largest of each row of m maxima (Belzile and Davison, 2026, §S.3).

    The row maxima then check a fit that they did not shape: see Fit.bands(group=m). They are
    only required to lie inside the support.

    Examples
    --------
    >>> import extremal as ex
    >>> round(ex.fit_gev_marginal(ex.GEV(10, 2, 0.1).rvs((500, 4), rng=0)).params["loc"])
    10
    """
    record, m = read_runs(rows)
    args = ModelArgs("gev", rounding=rounding, censor_below=censor_below, marginal=m)
    fit = fit_request(for_blocks(record, args, None, tail, blocks_per_year))
    if fit.params["shape"] < 0 and np.exp(fit.params["shape"] * fit.residuals.max()) < _BARRIER_ROOM:
        warn(
            "the estimate is held back by the most extreme value, which must stay inside the support; "
            "its intervals are not reliable"
        )
    return fit
