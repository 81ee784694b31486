"""Fitting the flood-index model."""

import math
from collections.abc import Hashable
from typing import Literal

from .. import _core
from .._base.errors import FitError, warn
from .._base.options import one_of
from .._base.types import Data
from .._gate.statement import Statement
from .._model.args import Parameter
from .result import RegionalFit
from .setup import regional_setup

RegionalMethod = Literal["mle", "mps", "hybrid", "lmoments"]


def fit_regional(
    data: Data,
    *,
    method: RegionalMethod = "mle",
    loc: Parameter = None,
    dispersion: Parameter = None,
    shape: Parameter = None,
    covariates: Data = None,
    value: Hashable = None,
    by: Hashable = None,
) -> RegionalFit:
    """Fit the flood-index model: each site is GEV(μ, γμ, ξ), with its own mean of μ and the rest shared.

    Parameters
    ----------
    data : matrix or DataFrame
        Annual maxima in shape (years, sites), positive, with NaN for gaps. Ties are fine.
    method : {"mle", "mps", "hybrid", "lmoments"}
        The independence likelihood; product spacings; L-moments alternating with the likelihood; or
        plain L-moments, without covariates. Slopes always come from the likelihood.
    loc : str or matrix, optional
        A formula such as ``"~ soi"``, or a matrix with one row a year or in shape (years, sites, k).
        Its slopes are shared by the sites.
    dispersion : str or matrix, optional
        The same, for the logarithm of γ.
    shape : str or matrix, optional
        The same, for ξ.
    covariates : DataFrame or dict, optional
        For the formulas: a table by year, or a dict whose entries have shape (years,) or (years,
        sites).
    value : str or list, optional
        The column of a table, or the variable of a Dataset, to analyse. By default, the only one that
        is no time, flag or station.
    by : str, optional
        The column that names the sites of a tidy table. By default, one that plainly does.

    Returns
    -------
    RegionalFit
        The shared parameters and the sites' locations, and the methods for levels.

    References
    ----------
    Bader (2016). Automated, efficient, and practical extreme value analysis with environmental
    applications. Doctoral thesis, University of Connecticut.

    Hosking and Wallis (1997). Regional Frequency Analysis: An Approach Based on L-Moments. Cambridge
    University Press.

    Examples
    --------
    >>> import extremal as ex
    >>> maxima = ex.GEV(1, 0.3, 0.1).rvs((400, 3), rng=0) * [10, 20, 40]
    >>> list(ex.fit_regional(maxima).params)
    ['loc[0]', 'loc[1]', 'loc[2]', 'log_dispersion', 'shape']
    """
    one_of("method", method, RegionalMethod)
    setup = regional_setup(
        data,
        method,
        {"loc": loc, "dispersion": dispersion, "shape": shape},
        covariates,
        Statement(value=value, by=by),
    )
    try:
        found = _core.fit_regional(setup.problem)
    except FitError as error:
        raise FitError(
            f"{error}. Try another method, such as {'mle' if method == 'hybrid' else 'hybrid'!r}, "
            "or fewer covariates"
        ) from None
    if found["loglik"] == -math.inf and method in ("hybrid", "lmoments"):
        warn("the L-moment estimate leaves some of the data outside its support; try method='mle' or 'mps'")
    return RegionalFit(found["loglik"], setup, found["coefficients"])
