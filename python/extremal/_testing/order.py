"""Tests that the r largest values of each block follow the GEV_r law."""

from collections.abc import Hashable
from typing import Literal

from .. import _wire
from .._analysis.requests import Request, for_blocks
from .._base.errors import DataError
from .._base.options import one_of
from .._base.running import resampling
from .._base.types import Data, Progress, Rng, Rounding, Rows, Tail
from .._fit.fit import fit_request
from .._gate.record import read_site
from .._gate.statement import Statement
from .._model.args import Links, ModelArgs, Parameter
from .._wire import Run
from .result import TestResult

OrderStatistic = Literal["ed", "score"]
OrderCalibration = Literal["parametric", "table", "normal", "multiplier"]
ORDER_TITLES = {"ed": "Entropy difference test", "score": "Score test"}


def order_test(test: OrderStatistic, calibration: OrderCalibration, args: ModelArgs) -> _wire.OrderTest:
    one_of("test", test, OrderStatistic)
    one_of("calibration", calibration, ("parametric", "table", "normal" if test == "ed" else "multiplier"))
    if calibration == "multiplier" and any(value is not None for value in args.given.values()):
        raise DataError(
            "the multiplier bootstrap needs three free, constant parameters; use calibration='parametric'"
        )
    return _wire.OrderTest(test, calibration)


def _test(
    test: OrderStatistic, calibration: OrderCalibration, request: Request, run: Run, progress: Progress
) -> TestResult:
    wired = order_test(test, calibration, request.args)
    fit = fit_request(request)
    r = fit.r
    if test == "ed" and r == 1:
        raise DataError("the entropy difference test needs r of at least 2; use score_test for r = 1")
    null = (
        f"the {r} most extreme values of each block follow the GEV_r law"
        if r > 1
        else "the block extremes follow the GEV law"
    )
    alternative = f"value number {r}, given the others, does not" if r > 1 else "they depart from it smoothly"
    return TestResult._of(
        fit._inputs.problem,
        wired,
        # Each r has its own random streams, so that a scan agrees with a single test.
        run._replace(candidate=r),
        progress,
        name=ORDER_TITLES[test],
        null=null,
        alternative=alternative,
        calibration=calibration,
        fit=fit,
        rounding=fit.rounding,
    )


def ed_test(
    data: Data,
    *,
    r: int | None = None,
    calibration: Literal["parametric", "table", "normal"] = "parametric",
    n_resamples: int = 999,
    rounding: Rounding = 0,
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Data = None,
    links: Links = None,
    tail: Tail | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    site: int = 0,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> TestResult:
    """The entropy difference test of the GEV_r law (Bader, Yan and Zhang, 2017), for r of 2 or more.

    Parameters
    ----------
    data : array, series or Blocks
        Maxima; a matrix with the r largest of one block in each row; or Blocks. A dated series or list
        of events is first reduced to the largest values of each calendar year. NaN is missing.
    r : int, optional
        How many of the most extreme values of each block to use. By default, all that are given.
    calibration : {"parametric", "table", "normal", "multiplier"}
        "parametric" is the bootstrap. "table" simulates each null law once for all the sites of a
        process, and gives way to the bootstrap for rounding, covariates, short blocks, fewer than 15
        blocks or a shape outside -0.6 to 1; the result says which ran. "normal" is the published
        entropy difference test, which rejects too seldom. "multiplier" is for the score test: it needs
        no refits, but takes no covariates and ignores rounding.
    n_resamples : int
        How many replicates a bootstrap draws.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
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
    covariates : DataFrame or dict, optional
        The columns of the formulas, matched to the data by dates or labels where both have them.
    links : dict, optional
        ``{"scale": "identity"}`` makes the scale linear in its covariates, in place of its logarithm.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.
    progress : bool or callable
        True for a tqdm bar, or a function that is called with the work done and the total.
    site : int
        Draws the random numbers that ``extremal.batch`` gives the site with this number.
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
    TestResult
        The statistic and its p-value, with the fit under the null hypothesis.

    References
    ----------
    Bader, Yan and Zhang (2017). Automated selection of r for the r largest order statistics approach
    with adjustment for sequential testing. Statistics and Computing 27, 1435-1451.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.ed_test(ex.simulate.rank_mixture(200, 5, keep=0.5, rng=0), rng=0).pvalue < 0.01
    True
    """
    args = ModelArgs("gev", loc, scale, shape, covariates, links, rounding=rounding)
    request = for_blocks(
        read_site(data, ranks=True, stated=Statement(rows, years, value, where)), args, r, tail, None
    )
    return _test("ed", calibration, request, resampling(n_resamples, rng, workers, site=site), progress)


def score_test(
    data: Data,
    *,
    r: int | None = None,
    calibration: Literal["parametric", "table", "multiplier"] = "parametric",
    n_resamples: int = 999,
    rounding: Rounding = 0,
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Data = None,
    links: Links = None,
    tail: Tail | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    site: int = 0,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> TestResult:
    """The score test of the GEV_r law: of the r-th value given those above it, or Neyman's for r = 1.

    Parameters
    ----------
    data : array, series or Blocks
        Maxima; a matrix with the r largest of one block in each row; or Blocks. A dated series or list
        of events is first reduced to the largest values of each calendar year. NaN is missing.
    r : int, optional
        How many of the most extreme values of each block to use. By default, all that are given.
    calibration : {"parametric", "table", "normal", "multiplier"}
        "parametric" is the bootstrap. "table" simulates each null law once for all the sites of a
        process, and gives way to the bootstrap for rounding, covariates, short blocks, fewer than 15
        blocks or a shape outside -0.6 to 1; the result says which ran. "normal" is the published
        entropy difference test, which rejects too seldom. "multiplier" is for the score test: it needs
        no refits, but takes no covariates and ignores rounding.
    n_resamples : int
        How many replicates a bootstrap draws.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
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
    covariates : DataFrame or dict, optional
        The columns of the formulas, matched to the data by dates or labels where both have them.
    links : dict, optional
        ``{"scale": "identity"}`` makes the scale linear in its covariates, in place of its logarithm.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.
    progress : bool or callable
        True for a tqdm bar, or a function that is called with the work done and the total.
    site : int
        Draws the random numbers that ``extremal.batch`` gives the site with this number.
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
    TestResult
        The statistic and its p-value, with the fit under the null hypothesis.

    References
    ----------
    Bader, Yan and Zhang (2017). Automated selection of r for the r largest order statistics approach
    with adjustment for sequential testing. Statistics and Computing 27, 1435-1451.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.score_test(ex.simulate.rank_mixture(200, 5, keep=0.5, rng=0), rng=0).pvalue < 0.01
    True
    """
    args = ModelArgs("gev", loc, scale, shape, covariates, links, rounding=rounding)
    request = for_blocks(
        read_site(data, ranks=True, stated=Statement(rows, years, value, where)), args, r, tail, None
    )
    return _test("score", calibration, request, resampling(n_resamples, rng, workers, site=site), progress)
