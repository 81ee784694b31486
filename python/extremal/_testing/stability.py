"""Tests of max-stability (Belzile and Davison, 2026)."""

from typing import Literal

from .. import _wire
from .._analysis.requests import for_blocks
from .._analysis.site import run_site
from .._base.errors import FitError, warn
from .._base.options import one_of
from .._base.running import resampling
from .._base.types import Data, Progress, Rng, Rounding, Tail
from .._fit.fit import fit_request
from .._gate.runs import read_runs
from .._model.args import ModelArgs
from .result import TestResult
from .threshold import Calibration

Alternative = Literal["A1", "A2", "A3"]
RoundedLikelihood = Literal["exact", "published"]
_FREEDOM = {"A1": 1, "A2": 2, "A3": 3}
_ALTERNATIVES = {
    "A1": "that of another number of blocks",
    "A2": "a GEV with its own location and scale",
    "A3": "any GEV",
}


def stability_test(
    m: int, alternative: Alternative, likelihood: RoundedLikelihood, calibration: Calibration
) -> _wire.StabilityTest:
    one_of("alternative", alternative, Alternative)
    one_of("likelihood", likelihood, RoundedLikelihood)
    one_of("calibration", calibration, Calibration)
    return _wire.StabilityTest(
        m, _FREEDOM[alternative], likelihood == "published", calibration == "parametric"
    )


def max_stability_test(
    rows: Data,
    *,
    alternative: Alternative = "A1",
    rounding: Rounding = 0,
    censor_below: float | None = None,
    likelihood: RoundedLikelihood = "exact",
    calibration: Calibration = "asymptotic",
    blocks_per_year: float | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
) -> TestResult:
    """Test that the largest of m block maxima follows the m-th power of their GEV.

    Examples
    --------
    >>> import extremal as ex
    >>> clustered = ex.simulate.max_autoregressive(800, extremal_index=0.4, rng=0)
    >>> ex.max_stability_test(clustered.reshape(-1, 2)).pvalue < 0.001
    True
    """
    record, m = read_runs(rows)
    test = stability_test(m, alternative, likelihood, calibration)
    run = resampling(n_resamples, rng, workers)
    request = for_blocks(
        record, ModelArgs("gev", rounding=rounding, censor_below=censor_below), None, tail, blocks_per_year
    )
    fit = None
    try:
        fit = fit_request(request)
        inputs = fit._inputs
    except FitError as error:
        warn(f"the test has no fit to report: {error}")
        inputs = run_site(request, None)[0].inputs(0)
    return TestResult._of(
        inputs.problem,
        test,
        run,
        progress,
        name=f"Max-stability test ({alternative})",
        null=f"the most extreme of {m} blocks has the law that max-stability implies",
        alternative=f"its law is {_ALTERNATIVES[alternative]}",
        calibration=calibration,
        fit=fit,
        rounding=inputs.spec.rounding,
        df=test.freedom,
        _group=m,
    )
