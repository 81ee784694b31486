"""Tests of max-stability (Belzile and Davison, 2026)."""

from typing import Any, Literal, NamedTuple

from .. import _core
from .._base.errors import FitError, warn
from .._base.options import Tail, censoring_level, one_of, positive
from .._base.running import Progress, Rng, plan, reporting
from .._fit.model import Model, gev_setup
from .._fit.result import Fit
from .._sample.rows import rows_of_maxima
from .result import TestResult
from .threshold import Calibration

Alternative = Literal["A1", "A2", "A3"]
Likelihood = Literal["exact", "published"]
_ALTERNATIVES = {
    "A1": "that of another number of blocks",
    "A2": "a GEV with its own location and scale",
    "A3": "any GEV",
}


class Stability(NamedTuple):
    """A test in the form that the core reads."""

    m: int
    alternative: int
    rounding: float
    censor_below: float | None
    published: bool
    bootstrap: bool


def stability(
    m: int,
    alternative: Alternative,
    rounding: float,
    censor_below: float | None,
    likelihood: Likelihood,
    calibration: Calibration,
    sign: float,
) -> Stability:
    one_of("alternative", alternative, Alternative)
    one_of("likelihood", likelihood, Likelihood)
    one_of("calibration", calibration, Calibration)
    limit = censoring_level(censor_below, sign)
    step = positive("rounding", rounding, or_zero=True)
    return Stability(
        m, int(alternative[1]), step, limit, likelihood == "published", calibration == "parametric"
    )


def max_stability_test(
    rows: Any,
    *,
    alternative: Alternative = "A1",
    rounding: float = 0,
    censor_below: float | None = None,
    likelihood: Likelihood = "exact",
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
    rows
        A matrix with m consecutive block maxima in each row, in any order.
    alternative
        The row maxima may behave as those of another number of blocks ("A1", the most
        powerful), have their own location and scale ("A2"), or their own shape too ("A3").
    rounding, censor_below, blocks_per_year, tail
        As for fit_gev.
    likelihood
        They differ only for rounded data, where "published" rejects too often.
    calibration
        "asymptotic" is χ², which rejects too often with few rows, most of all under A3.
        "parametric" is the bootstrap.

    Examples
    --------
    >>> import extremal as ex
    >>> clustered = ex.simulate.max_autoregressive(800, extremal_index=0.4, rng=0)
    >>> ex.max_stability_test(clustered.reshape(-1, 2)).pvalue < 0.001
    True
    """
    sample, m = rows_of_maxima(rows, tail, blocks_per_year)
    test = stability(m, alternative, rounding, censor_below, likelihood, calibration, sample.sign)
    with reporting(plan(n_resamples, rng, workers), progress) as run:
        verdict = _core.test_stability(sample.largest.rows, test, run)
    fit = None
    try:
        fit = Fit._of(gev_setup(sample, Model(), rounding, censor_below))._checked()
    except FitError as error:
        warn(f"the test stands, but it has no fit to report: {error}")
    return TestResult._of(
        verdict,
        name=f"Max-stability test ({alternative})",
        null=f"the most extreme of {m} blocks has the law that max-stability implies",
        alternative=f"its law is {_ALTERNATIVES[alternative]}",
        calibration=calibration,
        fit=fit,
        rounding=test.rounding,
        df=test.alternative,
        _group=m,
    )
