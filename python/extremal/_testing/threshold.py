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


def calibrated_for(args: ModelArgs, test: _wire.ThresholdTest) -> _wire.ThresholdTest:
    """A user's test under covariates always has a bootstrap, and so a null distribution to show."""
    return test._replace(bootstrap=True) if args.varying else test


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

    Parameters
    ----------
    data : series, array or Peaks
        The whole record. A pandas Series or a DataArray indexed by time, or plain values; see the
        manual's page on input. NaN is missing.
    threshold : float or array
        A number, or one for each value. Values strictly beyond it are exceedances. Peaks bring their
        own.
    test : {"ad", "cvm", "moran", "score"}
        Anderson–Darling, Cramér–von Mises, Moran's (which refuses tied data), or Northrop and Coleman's
        score test for a shape that changes at the deciles.
    calibration : {"asymptotic", "parametric"}
        The limit law, or the bootstrap. The limit law gives way to a bootstrap that stops early where
        it does not hold: at a shape of -0.5 or less, unless the misfit is gross, and for the score test
        on rounded data. The result says which ran.
    scale : str, optional
        A formula such as ``"~ year"``. The test is then of the residuals, by "ad" or "cvm" and the
        bootstrap.
    shape : str, optional
        A formula such as ``"~ year"``. The test is then of the residuals, by "ad" or "cvm" and the
        bootstrap.
    covariates : DataFrame or dict, optional
        The columns of the formulas, matched to the data by dates or labels where both have them.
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
    Bader, Yan and Zhang (2018). Automated threshold selection for extreme value analysis via ordered
    goodness-of-fit tests with adjustment for false discovery rate. Annals of Applied Statistics 12,
    310-329.

    Northrop and Coleman (2014). Improved threshold diagnostic plots for extreme value analyses.
    Extremes 17, 289-303.

    Besag and Clifford (1991). Sequential Monte Carlo p-values. Biometrika 78, 301-304.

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
        calibrated_for(args, wired),
        run,
        progress,
        name=THRESHOLD_TITLES[test],
        null=f"the {fit.n} excesses are generalised Pareto",
        alternative="the shape changes at higher thresholds" if test == "score" else "they are not",
        fit=fit,
        rounding=fit.rounding,
    )
