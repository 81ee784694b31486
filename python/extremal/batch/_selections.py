"""Choices of r, threshold and block length at many sites."""

from collections.abc import Hashable, Iterable
from typing import Literal, cast

from numpy.typing import ArrayLike

from .._analysis.requests import Request, for_lengths
from .._base.options import listed
from .._base.types import Data, Duration, Progress, Rng, Rounding, Rows, Tail
from .._gate.record import Record
from .._gate.statement import Statement
from .._model.args import ModelArgs
from .._selection.order import order_request
from .._selection.stopping import Rule, sequence
from .._selection.threshold import ThresholdMethod, threshold_request
from .._testing.order import OrderCalibration, OrderStatistic
from .._testing.stability import Alternative, RoundedLikelihood, stability_test
from .._testing.threshold import Calibration, ThresholdStatistic
from ._execution import BatchOptions, Interval, execute
from ._forms import BatchOutput, gives_results
from ._provenance import Origin
from ._sites import read_sites


@gives_results
def select_r(
    data: Data,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    rank_dim: Hashable | None = None,
    max_r: int | None = None,
    test: OrderStatistic = "ed",
    calibration: OrderCalibration = "parametric",
    rule: Rule = "forward",
    alpha: float = 0.05,
    return_periods: ArrayLike | None = None,
    interval: Interval | Literal["averaged"] = None,
    confidence_level: float = 0.95,
    rounding: Rounding = 0,
    blocks_per_year: float | None = None,
    storm_length: Duration = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
    by: Hashable = None,
) -> BatchOutput:
    """extremal.select_r at every site. The r largest lie along the last axis, or along rank_dim.

    With interval="averaged" the levels are those of the choice's own return_level.
    Site k, counted in C order, gets the result of extremal.select_r(..., rng=rng, site=k).

    Parameters
    ----------
    data : array, DataFrame, DataArray, dict or list
        The records of many sites. The result is lazy if they are.
    axis : int
        The axis of an array that runs over time or blocks.
    dim : str, optional
        The same dimension of a DataArray. By default it is found by its name or its dates.
    rank_dim : str, optional
        The dimension of a DataArray that holds the r largest of each block. In an array it is the last.
    max_r : int, optional
        The largest r to try. By default all the columns, or 10 for a series.
    test : {"ed", "score"}
        The entropy difference or the score test. At r = 1 the score test stands in for both.
    calibration : {"parametric", "table", "normal", "multiplier"}
        "parametric" is the bootstrap. "table" simulates each null law once for all the sites of a
        process, and gives way to the bootstrap for rounding, covariates, short blocks, fewer than 15
        blocks or a shape outside -0.6 to 1; the result says which ran. "normal" is the published
        entropy difference test, which rejects too seldom. "multiplier" is for the score test: it needs
        no refits, but takes no covariates and ignores rounding.
    rule : {"forward", "strong", "unadjusted"}
        ForwardStop, StrongStop, or a stop at the first test that does not reject. Nested samples make
        the tests dependent, so no rule holds its error rate exactly, and none limits the chance of
        keeping a wrong candidate.
    alpha : float
        The level of the rule.
    return_periods : float or list, optional
        The periods whose levels are wanted.
    interval : {"profile", "delta", "bootstrap", "averaged", "none"}, optional
        How the limits are found, with the default of `Fit.return_level`. "none" is the fastest.
        "averaged", for a choice, gives the level and limits that allow for it.
    confidence_level : float
        That of the interval, between 0 and 1.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    blocks_per_year : float, optional
        Makes periods count years. Blocks and dated data bring their own.
    storm_length : duration or int, optional
        For a series: a length of time such as ``"60h"``, or a number of steps. Once a value is taken,
        all within half of this on either side are removed, in the neighbouring blocks too.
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
    by : str, optional
        The column that names the sites of a tidy table. By default, one that plainly does.

    Returns
    -------
    BatchResult, DataFrame or Dataset
        For each site: status, n, the parameters with their ``_stderr``, loglik, notes and, if asked
        for, return_level with its ``_low`` and ``_high``. They are those of the fit at the choice,
        which is in selected, with its pvalue. With calibration="table", calibration says what ran at
        each site: "table", "parametric", or "table and parametric" where it differs by r.

    References
    ----------
    Bader, Yan and Zhang (2017). Automated selection of r for the r largest order statistics approach
    with adjustment for sequential testing. Statistics and Computing 27, 1435-1451.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.batch.select_r(ex.GEVr(4).rvs((50, 3), rng=0), rng=0)["selected"].shape
    (3,)
    """
    origin = Origin.of("batch.select_r", locals())
    args = ModelArgs("gev", rounding=rounding)

    def ask(record: Record) -> Request:
        return order_request(
            record, args, max_r, test, calibration, rule, alpha, blocks_per_year, storm_length, tail
        )

    options = BatchOptions(
        origin, return_periods, interval, confidence_level, n_resamples, rng, workers, progress
    )
    return execute(
        read_sites(data, axis, dim, rank_dim, ranked=True, stated=Statement(rows, years, value, where, by)),
        ask,
        options,
        "r",
    )


@gives_results
def select_threshold(
    data: Data,
    thresholds: ArrayLike | None = None,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    method: ThresholdMethod = "test",
    test: ThresholdStatistic = "ad",
    calibration: Calibration = "asymptotic",
    rule: Rule = "forward",
    alpha: float = 0.05,
    return_periods: ArrayLike | None = None,
    interval: Interval | Literal["averaged"] = None,
    confidence_level: float = 0.95,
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
    by: Hashable = None,
) -> BatchOutput:
    """extremal.select_threshold at every site, each with its own default candidates and rounding.

    Parameters
    ----------
    data : array, DataFrame, DataArray, dict or list
        The records of many sites. The result is lazy if they are.
    thresholds : list of float, optional
        The candidates. By default, percentiles from 75 to 99.5 of the values above any atom at the
        minimum, such as dry days; lower ones for a short record.
    axis : int
        The axis of an array that runs over time or blocks.
    dim : str, optional
        The same dimension of a DataArray. By default it is found by its name or its dates.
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
    return_periods : float or list, optional
        The periods whose levels are wanted.
    interval : {"profile", "delta", "bootstrap", "averaged", "none"}, optional
        How the limits are found, with the default of `Fit.return_level`. "none" is the fastest.
        "averaged", for a choice, gives the level and limits that allow for it.
    confidence_level : float
        That of the interval, between 0 and 1.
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
    by : str, optional
        The column that names the sites of a tidy table. By default, one that plainly does.

    Returns
    -------
    BatchResult, DataFrame or Dataset
        For each site: status, n, the parameters with their ``_stderr``, loglik, notes and, if asked
        for, return_level with its ``_low`` and ``_high``. They are those of the fit at the choice,
        which is in selected, with its pvalue. With calibration="asymptotic", calibration says what ran
        at each site: "asymptotic", "parametric", or "asymptotic and parametric" where it differs by
        threshold.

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
    >>> ex.batch.select_threshold(ex.GPD().rvs((3000, 4), rng=0), rng=0)["selected"].shape
    (4,)
    """
    origin = Origin.of("batch.select_threshold", locals())

    def ask(record: Record) -> Request:
        return threshold_request(
            record,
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

    options = BatchOptions(
        origin, return_periods, interval, confidence_level, n_resamples, rng, workers, progress
    )
    return execute(
        read_sites(data, axis, dim, stated=Statement(rows, years, value, where, by)),
        ask,
        options,
        "threshold",
    )


@gives_results
def select_block_length(
    data: Data,
    lengths: Iterable[int] | None = None,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    m: int | None = None,
    alternative: Alternative = "A1",
    alpha: float = 0.05,
    rule: Rule = "unadjusted",
    return_periods: ArrayLike | None = None,
    interval: Interval | Literal["averaged"] = None,
    confidence_level: float = 0.95,
    rounding: Rounding = 0,
    censor_below: float | None = None,
    likelihood: RoundedLikelihood = "exact",
    calibration: Calibration = "asymptotic",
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
    by: Hashable = None,
) -> BatchOutput:
    """extremal.select_block_length at every site.

    Sites choose different blocks, so return levels need dates or obs_per_year.

    Parameters
    ----------
    data : array, DataFrame, DataArray, dict or list
        The records of many sites. The result is lazy if they are.
    lengths : list of int, optional
        The candidates, in steps. By default 1, 2, 4 and so on, while 20 rows remain.
    axis : int
        The axis of an array that runs over time or blocks.
    dim : str, optional
        The same dimension of a DataArray. By default it is found by its name or its dates.
    m : int, optional
        Each length is tested against m times itself. By default that is the next length.
    alternative : {"A1", "A2", "A3"}
        The row maxima may behave as those of another number of blocks ("A1", the most powerful), have
        their own location and scale ("A2"), or their own shape too ("A3").
    alpha : float
        The level of the rule.
    rule : {"forward", "strong", "unadjusted"}
        ForwardStop, StrongStop, or a stop at the first test that does not reject. Nested samples make
        the tests dependent, so no rule holds its error rate exactly, and none limits the chance of
        keeping a wrong candidate.
    return_periods : float or list, optional
        The periods whose levels are wanted.
    interval : {"profile", "delta", "bootstrap", "averaged", "none"}, optional
        How the limits are found, with the default of `Fit.return_level`. "none" is the fastest.
        "averaged", for a choice, gives the level and limits that allow for it.
    confidence_level : float
        That of the interval, between 0 and 1.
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
    by : str, optional
        The column that names the sites of a tidy table. By default, one that plainly does.

    Returns
    -------
    BatchResult, DataFrame or Dataset
        For each site: status, n, the parameters with their ``_stderr``, loglik, notes and, if asked
        for, return_level with its ``_low`` and ``_high``. They are those of the fit at the choice,
        which is in selected, with its pvalue.

    References
    ----------
    Belzile and Davison (2026). How long should a block be? arXiv:2605.12760.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.batch.select_block_length(ex.GEV().rvs((400, 4), rng=0))["selected"].shape
    (4,)
    """
    origin = Origin.of("batch.select_block_length", locals())
    selector = sequence(stability_test(2, alternative, likelihood, calibration), rule, alpha)
    args = ModelArgs("gev", rounding=rounding, censor_below=censor_below)
    given = None if lengths is None else cast(list[int], listed("lengths", lengths))

    def ask(record: Record) -> Request:
        return for_lengths(record, args, given, m, None, obs_per_year, tail)._replace(selector=selector)

    options = BatchOptions(
        origin, return_periods, interval, confidence_level, n_resamples, rng, workers, progress
    )
    return execute(
        read_sites(data, axis, dim, stated=Statement(rows, years, value, where, by)), ask, options, "length"
    )
