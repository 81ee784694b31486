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
