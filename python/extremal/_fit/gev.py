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

    Parameters
    ----------
    data : array, series or Blocks
        Maxima; a matrix with the r largest of one block in each row; or Blocks. A dated series or list
        of events is first reduced to the largest values of each calendar year. NaN is missing.
    r : int, optional
        How many of the most extreme values of each block to use. By default, all that are given.
    method : {"mle", "mps", "lmoments"}
        Maximum likelihood or, with one value a block, product spacings or L-moments.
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
    prior : Prior, "rain" or "heat", optional
        Makes the estimate the posterior mode, which steadies the shape of a short record.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    history : History, optional
        Floods from before the gauge. The blocks must be years, and any covariates must be labelled by
        year and cover those of the history too.
    atom : float, optional
        A bound at which blocks may lie, such as 0 for a river that dries up. The law is fitted to the
        others; levels and intervals allow for the share at the atom, and never pass it.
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
    Fit
        The parameters with their errors, and the methods for levels, intervals and plots.

    Raises
    ------
    FitError
        If the estimator has no verified solution.

    References
    ----------
    Coles (2001). An Introduction to Statistical Modeling of Extreme Values. Springer.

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

    Parameters
    ----------
    data : array, series or Blocks
        Maxima; a matrix with the r largest of one block in each row; or Blocks. A dated series or list
        of events is first reduced to the largest values of each calendar year. NaN is missing.
    law : str
        One of "gev", "gumbel", "glo" (generalised logistic), "gno" (generalised normal), "pearson3",
        "logpearson3", "weibull" and "kappa". The classes `GEV`, `Gumbel`, `GLO`, `GNO`, `PearsonIII`,
        `LogPearsonIII`, `Weibull` and `Kappa` say what the parameters of each mean.
    r : int, optional
        How many of the most extreme values of each block to use. By default, all that are given.
    method : {"mle", "lmoments", "mps"}, optional
        Maximum likelihood, L-moments or maximum product of spacings. By default the likelihood, but
        L-moments for the kappa.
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
    prior : Prior, "rain" or "heat", optional
        Makes the estimate the posterior mode, which steadies the shape of a short record.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    history : History, optional
        Floods from before the gauge. The blocks must be years, and any covariates must be labelled by
        year and cover those of the history too.
    atom : float, optional
        A bound at which blocks may lie, such as 0 for a river that dries up. The law is fitted to the
        others; levels and intervals allow for the share at the atom, and never pass it.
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
    Fit
        The parameters with their errors, and the methods for levels, intervals and plots.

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

    Parameters
    ----------
    rows : matrix
        Each row holds m consecutive block maxima, in any order.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    censor_below : float, optional
        Of values below this level (above it, for the lower tail) only that fact is used.
    blocks_per_year : float, optional
        Makes periods count years. Blocks and dated data bring their own.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.

    Returns
    -------
    Fit
        The parameters with their errors, and the methods for levels, intervals and plots.

    References
    ----------
    Belzile and Davison (2026). How long should a block be? arXiv:2605.12760.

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
