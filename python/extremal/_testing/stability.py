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

    Parameters
    ----------
    rows : matrix
        Each row holds m consecutive block maxima, in any order.
    alternative : {"A1", "A2", "A3"}
        The row maxima may behave as those of another number of blocks ("A1", the most powerful), have
        their own location and scale ("A2"), or their own shape too ("A3").
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    censor_below : float, optional
        Of values below this level (above it, for the lower tail) only that fact is used.
    likelihood : {"exact", "published"}
        For rounded data. "published" is that of Belzile and Davison, which ignores ties with a row's
        maximum and so rejects too often; "exact" allows for them.
    calibration : {"asymptotic", "parametric"}
        The χ² law, which rejects too often with few rows, most of all under "A3"; or the bootstrap.
    blocks_per_year : float, optional
        Makes periods count years. Blocks and dated data bring their own.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    n_resamples : int
        How many replicates a bootstrap draws.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.
    progress : bool or callable
        True for a tqdm bar, or a function that is called with the work done and the total.

    Returns
    -------
    TestResult
        The statistic and its p-value, with the fit under the null hypothesis.

    References
    ----------
    Belzile and Davison (2026). How long should a block be? arXiv:2605.12760.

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
