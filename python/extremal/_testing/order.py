"""Tests that the r largest values of each block follow the GEV_r law."""

from typing import Any, Literal

from .. import _core
from .._base.errors import DataError
from .._base.options import Tail, one_of
from .._base.running import Progress, Rng, Run, plan, reporting
from .._fit.model import Links, Model, Parameter, gev_setup
from .._fit.result import Fit
from .._fit.setup import Setup
from .._sample.maxima import Maxima, maxima
from .._sample.rounding import Rounding
from .result import TestResult, Verdict

OrderTest = Literal["ed", "score"]
Calibration = Literal["parametric", "normal", "multiplier"]
TITLES = {"ed": "Entropy difference test", "score": "Score test"}


def core_name(test: OrderTest, calibration: Calibration, model: Model) -> str:
    one_of("test", test, OrderTest)
    one_of("calibration", calibration, ("parametric", "normal" if test == "ed" else "multiplier"))
    if calibration == "multiplier" and not model.is_plain:
        raise DataError(
            "the multiplier bootstrap needs three free, constant parameters; use calibration='parametric'"
        )
    return f"{test} {calibration}"


def verdict_at(setup: Setup, name: str, run: Run, estimator: str = "mle") -> Verdict:
    """Each r has its own random streams, so that a scan agrees with a single test."""
    return _core.test_order(
        setup.problem._replace(estimator=estimator), name, run._replace(candidate=setup.problem.r)
    )


def _test(
    test: OrderTest,
    calibration: Calibration,
    sample: Maxima,
    model: Model,
    rounding: Rounding,
    run: Run,
    progress: Progress,
) -> TestResult:
    name, setup = core_name(test, calibration, model), gev_setup(sample, model, rounding)
    r = setup.problem.r
    if test == "ed" and r == 1:
        raise DataError("the entropy difference test needs r of at least 2; use score_test for r = 1")
    fit = Fit._of(setup)._checked()
    with reporting(run, progress) as reported:
        verdict = verdict_at(setup, name, reported)
    null = (
        f"the {r} most extreme values of each block follow the GEV_r law"
        if r > 1
        else "the block extremes follow the GEV law"
    )
    alternative = f"value number {r}, given the others, does not" if r > 1 else "they depart from it smoothly"
    return TestResult._of(
        verdict,
        name=TITLES[test],
        null=null,
        alternative=alternative,
        calibration=calibration,
        fit=fit,
        rounding=fit.rounding,
    )


def ed_test(
    data: Any,
    *,
    r: int | None = None,
    calibration: Literal["parametric", "normal"] = "parametric",
    n_resamples: int = 999,
    rounding: Rounding = 0,
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Any = None,
    links: Links = None,
    tail: Tail | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    site: int = 0,
) -> TestResult:
    """The entropy difference test of the GEV_r law (Bader, Yan and Zhang, 2017), for r of 2 or more.

    Parameters
    ----------
    data, r, loc, scale, shape, covariates, links, tail
        As for fit_gev.
    calibration
        "parametric" is the equal-tailed bootstrap. "normal" is the published test, which ignores
        that the parameters were estimated and so rejects too seldom.
    rounding
        Replicates are rounded to this step, as the data were.
    n_resamples, rng, workers, progress
        For the bootstrap. The result does not depend on workers.
    site
        Draws the random numbers that extremal.batch gives this site.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.ed_test(ex.simulate.rank_mixture(200, 5, keep=0.5, rng=0), rng=0).pvalue < 0.01
    True
    """
    sample, model = maxima(data, r, tail, None).top(r), Model(loc, scale, shape, covariates, links)
    return _test(
        "ed", calibration, sample, model, rounding, plan(n_resamples, rng, workers, site=site), progress
    )


def score_test(
    data: Any,
    *,
    r: int | None = None,
    calibration: Literal["parametric", "multiplier"] = "parametric",
    n_resamples: int = 999,
    rounding: Rounding = 0,
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Any = None,
    links: Links = None,
    tail: Tail | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    site: int = 0,
) -> TestResult:
    """The score test of the GEV_r law: of the r-th value given those above it, or Neyman's for r = 1.

    The options are those of ed_test. The "multiplier" calibration needs no refits, and so is much
    faster, but it takes neither covariates nor fixed parameters, and ignores rounding.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.score_test(ex.simulate.rank_mixture(200, 5, keep=0.5, rng=0), rng=0).pvalue < 0.01
    True
    """
    sample, model = maxima(data, r, tail, None).top(r), Model(loc, scale, shape, covariates, links)
    return _test(
        "score", calibration, sample, model, rounding, plan(n_resamples, rng, workers, site=site), progress
    )
