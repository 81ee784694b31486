"""Choosing the threshold."""

from collections.abc import Hashable
from typing import Literal, TypeAlias, cast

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
    calibrated_for,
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
    data : series, array or Peaks
        The whole record. A pandas Series or a DataArray indexed by time, or plain values; see the
        manual's page on input. NaN is missing.
    thresholds : list of float, optional
        The candidates. By default, percentiles from 75 to 99.5 of the values above any atom at the
        minimum, such as dry days; lower ones for a short record.
    method : {"test", "eqd"}
        A sequence of tests, or the least expected quantile discrepancy over n_resamples resamples.
        test, calibration, rule and alpha apply only to the first.
    test : {"ad", "cvm", "moran", "score"}
        Anderson–Darling, Cramér–von Mises, Moran's (which refuses tied data), or Northrop and Coleman's
        score test for a shape that changes at the deciles.
    calibration : {"asymptotic", "parametric"}
        The limit law, or the bootstrap. The limit law gives way to a bootstrap that stops early where
        it does not hold: at a shape of -0.5 or less, unless the misfit is gross, and for the score test
        on rounded data. The result says which ran.
    rule : {"forward", "strong", "unadjusted"}
        ForwardStop, StrongStop, or a stop at the first test that does not reject. Nested samples make
        the tests dependent, so no rule holds its error rate exactly, and none limits the chance of
        keeping a wrong candidate.
    alpha : float
        The level of the rule.
    scale : str, optional
        A formula such as ``"~ year"``. The test is then of the residuals, by "ad" or "cvm" and the
        bootstrap.
    shape : str, optional
        A formula such as ``"~ year"``. The test is then of the residuals, by "ad" or "cvm" and the
        bootstrap.
    covariates : DataFrame or dict, optional
        The columns of the formulas, matched to the data by dates or labels where both have them.
    quantiles : list of float, optional
        With formulas the candidates are regression quantiles on all their terms, unless thresholds are
        given, and selected is one of these. By default they leave 25% of the values above any atom,
        then half as many each time, down to 50.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    run_length : duration or int, optional
        A length of time such as ``"3D"``, or a number of steps. Exceedances no further apart than this
        form one cluster, which gives one peak. By default each is its own.
    obs_per_year : float, optional
        How many values make a year. Return levels need it, unless the data have dates.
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
    Selection
        The choice and its fit, the evidence at each candidate, and levels that allow for the choice.

    References
    ----------
    Bader, Yan and Zhang (2018). Automated threshold selection for extreme value analysis via ordered
    goodness-of-fit tests with adjustment for false discovery rate. Annals of Applied Statistics 12,
    310-329.

    Murphy, Tawn and Varty (2025). Automated threshold selection and associated inference uncertainty
    for univariate extremes. Technometrics 67, 215-224.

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
        scan = cast(_wire.TestSequence, request.selector)
        test_of_curves = calibrated_for(request.args, cast(_wire.ThresholdTest, scan.test))
        request = request._replace(selector=scan._replace(test=test_of_curves))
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
