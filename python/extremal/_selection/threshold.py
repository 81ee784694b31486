"""Choosing the threshold."""

from collections.abc import Hashable
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from .. import _wire
from .._analysis.requests import Request, candidate_thresholds, for_peaks, series_for_peaks
from .._base.options import one_of
from .._base.running import resampling
from .._base.types import Data, Duration, Progress, Rng, Rounding, Rows, Tail
from .._fit.fit import Fit
from .._gate.record import Record, read_site
from .._gate.statement import Statement
from .._model.args import Parameter
from .._testing.threshold import (
    THRESHOLD_TITLES,
    Calibration,
    ThresholdStatistic,
    threshold_test,
    with_formulas,
)
from .curves import with_curves
from .result import Selection
from .select import select
from .stopping import Rule, sequence

ThresholdMethod: TypeAlias = Literal["test", "eqd"]


def threshold_request(
    record: Record,
    thresholds: ArrayLike | None,
    method: ThresholdMethod,
    test: ThresholdStatistic,
    calibration: Calibration,
    rule: Rule,
    alpha: float,
    rounding: Rounding,
    run_length: Duration,
    obs_per_year: float | None,
    tail: Tail | None,
) -> Request:
    one_of("method", method, ThresholdMethod)
    wired, args = threshold_test(test, calibration, rounding)
    selector: _wire.Selector = sequence(wired, rule, alpha)
    if method == "eqd":
        selector = _wire.QuantileDiscrepancy()
        args = args._replace(estimator="mle")
    reading = series_for_peaks(record, tail, obs_per_year)
    request = for_peaks(
        reading, args, candidate_thresholds(thresholds, reading.sign), run_length, is_tested=True
    )
    return request._replace(selector=selector)


def select_threshold(
    data: Data,
    thresholds: ArrayLike | None = None,
    *,
    method: ThresholdMethod = "test",
    test: ThresholdStatistic = "ad",
    calibration: Calibration = "asymptotic",
    rule: Rule = "forward",
    alpha: float = 0.05,
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Data = None,
    quantiles: ArrayLike | None = None,
    rounding: Rounding = "auto",
    run_length: Duration = None,
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    site: int = 0,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Selection[Fit]:
    """Choose the lowest threshold above which the GPD holds, and fit it there.

    Each candidate is tested, and the rule rejects from the least extreme on. If it rejects them
    all, it warns and selects nothing. The interval of the fit at the choice is too short for a far
    level; the result's own return_level allows for the choice.

    Parameters
    ----------
    quantiles : list of float, optional
        With formulas the candidates are regression quantiles on all their terms, unless thresholds are
        given, and selected is one of these. By default they leave 25% of the values above any atom,
        then half as many each time, down to 50.

    Examples
    --------
    >>> import extremal as ex
    >>> values = ex.simulate.beta_then_gpd(rng=0)
    >>> 4 < ex.select_threshold(values, [1, 2, 3, 4, 5, 6]).selected
    True
    """
    request = threshold_request(
        read_site(data, stated=Statement(rows, years, value, where)),
        thresholds,
        method,
        test,
        calibration,
        rule,
        alpha,
        rounding,
        run_length,
        obs_per_year,
        tail,
    )
    run = resampling(n_resamples, rng, workers, site=site)
    request = request._replace(args=with_formulas(request.args, scale, shape, covariates))
    if request.args.varying or quantiles is not None:
        request = with_curves(request, quantiles, method)
        return select(
            request,
            "quantile" if thresholds is None else "threshold",
            THRESHOLD_TITLES[test],
            "parametric",
            run,
            progress,
        )
    if method == "eqd":
        return select(request, "threshold", "Expected quantile discrepancy", "resampling", run, progress)
    return select(request, "threshold", THRESHOLD_TITLES[test], calibration, run, progress)
