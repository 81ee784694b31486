"""Tests that the excesses over a threshold follow the generalised Pareto law."""

from typing import Any, Literal

from .. import _core
from .._base.options import Tail, one_of
from .._base.running import Progress, Rng, Run, plan, reporting
from .._fit.model import Model, gpd_setup
from .._fit.result import Fit
from .._fit.setup import Setup
from .._sample.record import Record, record
from .._sample.rounding import Rounding
from .result import TestResult, Verdict

ThresholdTest = Literal["ad", "cvm", "moran", "score"]
Calibration = Literal["asymptotic", "parametric"]
TITLES = {
    "ad": "Anderson-Darling test",
    "cvm": "Cramer-von Mises test",
    "moran": "Moran's test",
    "score": "Northrop-Coleman score test",
}
_MIN_EXCEEDANCES = 10


def check_options(test: ThresholdTest, calibration: Calibration) -> None:
    one_of("test", test, ThresholdTest)
    one_of("calibration", calibration, Calibration)


def estimator_for(test: ThresholdTest) -> str:
    return "mps" if test == "moran" else "mle"


def setup_at(values: Record, level: Any, rounding: float, test: ThresholdTest) -> Setup:
    return gpd_setup(
        values, values.exceedances(level, rounding, _MIN_EXCEEDANCES), Model(estimator=estimator_for(test))
    )


def verdict_at(setup: Setup, test: ThresholdTest, calibration: Calibration, run: Run) -> Verdict:
    return _core.test_threshold(
        setup.problem.rows, setup.problem.rounding, test, calibration == "parametric", run
    )


def gpd_test(
    data: Any,
    threshold: Any = None,
    *,
    test: ThresholdTest = "ad",
    calibration: Calibration = "asymptotic",
    rounding: Rounding = "auto",
    run_length: Any = None,
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
) -> TestResult:
    """Test that the excesses over a threshold are generalised Pareto.

    Parameters
    ----------
    data, threshold, run_length, obs_per_year, tail
        As for fit_gpd.
    test
        Anderson–Darling, Cramér–von Mises, Moran's (which refuses tied data), or the score test
        of Northrop and Coleman for a shape that changes at the deciles.
    calibration
        "asymptotic" gives way to the parametric bootstrap where its law does not hold: at a
        shape of -0.5 or less, and for the score test on rounded data. The result says which was used.
    rounding
        The step to which values were rounded. By default it is found from them, and reported.
        Ignoring it makes these tests reject a true GPD.

    Examples
    --------
    >>> import extremal as ex
    >>> rain = ex.GPD(0, 6, 0.1).rvs(2000, rng=0).round(1)
    >>> ex.gpd_test(rain, 1.0).rounding
    0.1
    """
    check_options(test, calibration)
    values, run = record(data, tail, obs_per_year, run_length), plan(n_resamples, rng, workers)
    level = values.level(threshold)
    setup = setup_at(values, level, values.rounding(rounding, level), test)
    fit = Fit._of(setup)
    with reporting(run, progress) as reported:
        verdict = verdict_at(setup, test, calibration, reported)
    return TestResult._of(
        verdict,
        name=TITLES[test],
        null=f"the {fit.n} excesses are generalised Pareto",
        alternative="the shape changes at higher thresholds" if test == "score" else "they are not",
        calibration="parametric" if len(verdict[2]) else "asymptotic",
        fit=fit._checked(),
        rounding=fit.rounding,
    )
