"""Tests that the excesses over a threshold follow the generalised Pareto law."""

from collections.abc import Hashable
from typing import Literal

from .. import _wire
from .._analysis.requests import for_peaks, one_threshold, series_for_peaks
from .._base.errors import DataError
from .._base.options import one_of
from .._base.running import resampling
from .._base.types import Data, Duration, Progress, Rng, Rounding, Rows, Tail
from .._fit.fit import fit_request
from .._gate.record import read_site
from .._gate.statement import Statement
from .._model.args import ModelArgs, Parameter
from .result import TestResult

ThresholdStatistic = Literal["ad", "cvm", "moran", "score"]
Calibration = Literal["asymptotic", "parametric"]
THRESHOLD_TITLES = {
    "ad": "Anderson-Darling test",
    "cvm": "Cramer-von Mises test",
    "moran": "Moran's test",
    "score": "Northrop-Coleman score test",
}


def threshold_test(
    test: ThresholdStatistic, calibration: Calibration, rounding: Rounding
) -> tuple[_wire.ThresholdTest, ModelArgs]:
    """The test, and the model that it needs fitted."""
    one_of("test", test, ThresholdStatistic)
    one_of("calibration", calibration, Calibration)
    args = ModelArgs("gpd", estimator="mps" if test == "moran" else "mle", rounding=rounding)
    return _wire.ThresholdTest(test, calibration == "parametric"), args


def with_formulas(args: ModelArgs, scale: Parameter, shape: Parameter, covariates: Data) -> ModelArgs:
    for name, given in (("scale", scale), ("shape", shape)):
        if given is not None and not isinstance(given, str):
            raise DataError(f"{name} must be None or a formula such as '~ year'; got {given!r:.80}")
    return args._replace(scale=scale, shape=shape, covariates=covariates)


def gpd_test(
    data: Data,
    threshold: Data = None,
    *,
    test: ThresholdStatistic = "ad",
    calibration: Calibration = "asymptotic",
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Data = None,
    rounding: Rounding = "auto",
    run_length: Duration = None,
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> TestResult:
    """Test that the excesses over a threshold are generalised Pareto.

    Examples
    --------
    >>> import extremal as ex
    >>> rain = ex.GPD(0, 6, 0.1).rvs(2000, rng=0).round(1)
    >>> ex.gpd_test(rain, 1.0).rounding
    0.1
    """
    wired, args = threshold_test(test, calibration, rounding)
    args = with_formulas(args, scale, shape, covariates)
    run = resampling(n_resamples, rng, workers)
    reading = series_for_peaks(
        read_site(data, stated=Statement(rows, years, value, where)), tail, obs_per_year
    )
    fit = fit_request(for_peaks(reading, args, one_threshold(threshold, reading), run_length, is_tested=True))
    return TestResult._of(
        fit._inputs.problem,
        wired,
        run,
        progress,
        name=THRESHOLD_TITLES[test],
        null=f"the {fit.n} excesses are generalised Pareto",
        alternative="the shape changes at higher thresholds" if test == "score" else "they are not",
        fit=fit,
        rounding=fit.rounding,
    )
