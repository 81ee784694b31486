"""Fits at many sites."""

from collections.abc import Hashable

from numpy.typing import ArrayLike

from .. import _wire
from .._analysis.requests import Request, for_blocks, for_peaks, series_for_peaks
from .._base.errors import DataError
from .._base.options import fraction, one_of, require_int
from .._base.types import Data, Duration, Progress, Rng, Rounding, Rows, Tail
from .._gate.record import Record
from .._gate.statement import Statement
from .._model.args import Estimator, Links, ModelArgs, Parameter
from .._model.prior import GivenPrior
from .._series.peaks import Peaks
from ._ensembles import pool, split_dims
from ._execution import BatchOptions, Climate, Interval, execute, losses
from ._extraction import block_maxima
from ._forms import BatchOutput, gives_results
from ._provenance import Origin
from ._sites import read_sites


@gives_results
def fit_gev(
    data: Data,
    *,
    axis: int = 0,
    dim: Hashable | list[Hashable] | None = None,
    r: int | None = None,
    rank_dim: Hashable | None = None,
    return_periods: ArrayLike | None = None,
    interval: Interval = None,
    confidence_level: float = 0.95,
    method: Estimator = "mle",
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    scaling: str | None = None,
    covariates: Data = None,
    links: Links = None,
    at: Data = None,
    event: Data = None,
    factual: Data = None,
    counterfactual: Data = None,
    rounding: Rounding = 0,
    censor_below: float | None = None,
    blocks_per_year: float | None = None,
    atom: float | None = None,
    prior: GivenPrior = None,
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
    """Fit the GEV at every site, as `extremal.fit_gev` does at one.

    With covariates the result names each coefficient, as "loc:gmst", and holds trend_pvalue: that of the
    likelihood ratio against none. See `false_discovery`.

    Parameters
    ----------
    data : array, DataFrame, DataArray, dict or list
        The records of many sites. The result is lazy if they are.
    axis : int
        The axis of an array that runs over time or blocks.
    dim : str or list, optional
        The dimension of a DataArray that runs over blocks or time. A list such as ``["member",
        "year"]`` pools an ensemble.
    r : int, optional
        With r above 1, the last axis (or rank_dim) holds the largest values of each block.
    rank_dim : str, optional
        The dimension of a DataArray that holds the r largest of each block. In an array it is the last.
    return_periods : float or list, optional
        The periods whose levels are wanted.
    interval : {"profile", "delta", "bootstrap", "averaged", "none"}, optional
        How the limits are found, with the default of `Fit.return_level`. "none" is the fastest.
        "averaged", for a choice, gives the level and limits that allow for it.
    confidence_level : float
        That of the interval, between 0 and 1.
    method : {"mle", "mps", "lmoments"}
        Maximum likelihood or, with one value a block, product spacings or L-moments.
    loc : float, str or matrix, optional
        The location. None estimates a constant, and a number fixes it. A formula such as ``"~ year +
        soi"``, or a matrix with a row for each row of the data, makes it linear in covariates.
    scale : float, str or matrix, optional
        The scale. None estimates a constant, and a number fixes it. A formula such as ``"~ year +
        soi"``, or a matrix with a row for each row of the data, makes its logarithm linear in
        covariates.
    shape : float, str or matrix, optional
        The shape ξ: positive is a heavy tail, and 0 the Gumbel or exponential law. None estimates a
        constant, and a number fixes it. A formula such as ``"~ year + soi"``, or a matrix with a row
        for each row of the data, makes it linear in covariates.
    scaling : str, optional
        A formula such as ``"~ gmst"``. The location and the scale are both multiplied by exp(slopes ·
        covariates), as is usual for rain; loc and scale are their values at 0.
    covariates : DataFrame, Dataset or dict, optional
        For the formulas: one series for all sites, or a field in the form of the data.
    links : dict, optional
        ``{"scale": "identity"}`` makes the scale linear in its covariates, in place of its logarithm.
    at : dict, optional
        One row of covariates, for the return levels. By default, factual.
    event : float or array, optional
        One for all sites, or one for each. The result then holds probability_ratio and
        intensity_change, each with its ``_low`` and ``_high``.
    factual : dict or float
        Today's climate. One row of covariates, such as ``{"gmst": 1.2}``, or a bare number if the model
        has only one.
    counterfactual : dict or float
        The climate without the change. One row of covariates, such as ``{"gmst": 0}``, or a bare number
        if the model has only one.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    censor_below : float, optional
        Of values below this level (above it, for the lower tail) only that fact is used.
    blocks_per_year : float, optional
        Makes periods count years. Blocks and dated data bring their own.
    atom : float, optional
        A bound at which blocks may lie, such as 0 for a river that dries up. The law is fitted to the
        others; levels and intervals allow for the share at the atom, and never pass it.
    prior : Prior, "rain" or "heat", optional
        Makes the estimate the posterior mode, which steadies the shape of a short record.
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
        for, return_level with its ``_low`` and ``_high``.

    References
    ----------
    Coles (2001). An Introduction to Statistical Modeling of Extreme Values. Springer.

    Examples
    --------
    >>> import extremal as ex
    >>> result = ex.batch.fit_gev(ex.GEV().rvs((50, 1000), rng=0), return_periods=[10, 100])
    >>> result["return_level"].shape, str(result["status"][0])
    ((1000, 2), 'ok')
    """
    one_of("method", method, Estimator)
    return fit_maxima(
        data,
        "gev",
        axis=axis,
        dim=dim,
        r=r,
        rank_dim=rank_dim,
        return_periods=return_periods,
        interval=interval,
        confidence_level=confidence_level,
        method=method,
        loc=loc,
        scale=scale,
        shape=shape,
        scaling=scaling,
        covariates=covariates,
        links=links,
        at=at,
        event=event,
        factual=factual,
        counterfactual=counterfactual,
        rounding=rounding,
        censor_below=censor_below,
        blocks_per_year=blocks_per_year,
        atom=atom,
        prior=prior,
        tail=tail,
        n_resamples=n_resamples,
        rng=rng,
        workers=workers,
        progress=progress,
        rows=rows,
        years=years,
        value=value,
        where=where,
        by=by,
    )


@gives_results
def fit_maxima(
    data: Data,
    law: str = "gev",
    *,
    axis: int = 0,
    dim: Hashable | list[Hashable] | None = None,
    r: int | None = None,
    rank_dim: Hashable | None = None,
    return_periods: ArrayLike | None = None,
    interval: Interval = None,
    confidence_level: float = 0.95,
    method: Estimator | None = None,
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    scaling: str | None = None,
    covariates: Data = None,
    links: Links = None,
    at: Data = None,
    event: Data = None,
    factual: Data = None,
    counterfactual: Data = None,
    rounding: Rounding = 0,
    censor_below: float | None = None,
    blocks_per_year: float | None = None,
    atom: float | None = None,
    prior: GivenPrior = None,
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
    """Fit a law of your choice at every site, as `extremal.fit_maxima` does at one.

    Apart from the law, it is `fit_gev`.

    Parameters
    ----------
    data : array, DataFrame, DataArray, dict or list
        The records of many sites. The result is lazy if they are.
    law : str
        One of "gev", "gumbel", "glo" (generalised logistic), "gno" (generalised normal), "pearson3",
        "logpearson3", "weibull" and "kappa". The classes `GEV`, `Gumbel`, `GLO`, `GNO`, `PearsonIII`,
        `LogPearsonIII`, `Weibull` and `Kappa` say what the parameters of each mean.
    axis : int
        The axis of an array that runs over time or blocks.
    dim : str or list, optional
        The dimension of a DataArray that runs over blocks or time. A list such as ``["member",
        "year"]`` pools an ensemble.
    r : int, optional
        With r above 1, the last axis (or rank_dim) holds the largest values of each block.
    rank_dim : str, optional
        The dimension of a DataArray that holds the r largest of each block. In an array it is the last.
    return_periods : float or list, optional
        The periods whose levels are wanted.
    interval : {"profile", "delta", "bootstrap", "averaged", "none"}, optional
        How the limits are found, with the default of `Fit.return_level`. "none" is the fastest.
        "averaged", for a choice, gives the level and limits that allow for it.
    confidence_level : float
        That of the interval, between 0 and 1.
    method : {"mle", "lmoments", "mps"}, optional
        Maximum likelihood, L-moments or maximum product of spacings. By default the likelihood, but
        L-moments for the kappa.
    loc : float, str or matrix, optional
        The location. None estimates a constant, and a number fixes it. A formula such as ``"~ year +
        soi"``, or a matrix with a row for each row of the data, makes it linear in covariates.
    scale : float, str or matrix, optional
        The scale. None estimates a constant, and a number fixes it. A formula such as ``"~ year +
        soi"``, or a matrix with a row for each row of the data, makes its logarithm linear in
        covariates.
    shape : float, str or matrix, optional
        The shape ξ: positive is a heavy tail, and 0 the Gumbel or exponential law. None estimates a
        constant, and a number fixes it. A formula such as ``"~ year + soi"``, or a matrix with a row
        for each row of the data, makes it linear in covariates.
    scaling : str, optional
        A formula such as ``"~ gmst"``. The location and the scale are both multiplied by exp(slopes ·
        covariates), as is usual for rain; loc and scale are their values at 0.
    covariates : DataFrame, Dataset or dict, optional
        For the formulas: one series for all sites, or a field in the form of the data.
    links : dict, optional
        ``{"scale": "identity"}`` makes the scale linear in its covariates, in place of its logarithm.
    at : dict, optional
        One row of covariates, for the return levels. By default, factual.
    event : float or array, optional
        One for all sites, or one for each. The result then holds probability_ratio and
        intensity_change, each with its ``_low`` and ``_high``.
    factual : dict or float
        Today's climate. One row of covariates, such as ``{"gmst": 1.2}``, or a bare number if the model
        has only one.
    counterfactual : dict or float
        The climate without the change. One row of covariates, such as ``{"gmst": 0}``, or a bare number
        if the model has only one.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    censor_below : float, optional
        Of values below this level (above it, for the lower tail) only that fact is used.
    blocks_per_year : float, optional
        Makes periods count years. Blocks and dated data bring their own.
    atom : float, optional
        A bound at which blocks may lie, such as 0 for a river that dries up. The law is fitted to the
        others; levels and intervals allow for the share at the atom, and never pass it.
    prior : Prior, "rain" or "heat", optional
        Makes the estimate the posterior mode, which steadies the shape of a short record.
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
        for, return_level with its ``_low`` and ``_high``.

    Examples
    --------
    >>> import extremal as ex
    >>> result = ex.batch.fit_maxima(ex.GLO().rvs((50, 1000), rng=0), "glo", return_periods=[10, 100])
    >>> result["return_level"].shape, str(result["status"][0])
    ((1000, 2), 'ok')
    """
    origin = Origin.of("batch.fit_maxima", locals())
    args = ModelArgs(
        "gev",
        loc,
        scale,
        shape,
        covariates,
        links,
        prior,
        "mle",
        rounding,
        censor_below,
        scaling=scaling,
        atom=atom,
    ).under_law(law, method)
    options = BatchOptions(
        origin, return_periods, interval, confidence_level, n_resamples, rng, workers, progress
    )
    is_ranked = r is not None and require_int("r", r) > 1

    def ask(record: Record) -> Request:
        return for_blocks(record, args, r, tail, blocks_per_year)

    dim, members = split_dims(data, dim)
    stated = Statement(rows, years, value, where, by)
    sites = read_sites(data, axis, dim, rank_dim, is_ranked, stated=stated)
    if (
        (args.varying or members)
        and sites.share_rows
        and isinstance(ask(sites.records[0]).sampling, _wire.TakenBlocks)
    ):
        # Covariates and members are matched to blocks, so all sites must have the same ones.
        data = block_maxima(
            data, axis=axis, dim=dim, r=r or 1, tail=ask(sites.records[0]).reading.tail, **stated.of_series()
        )
        dim = None if sites.labelled is None else "block"
        axis = 0
        sites = read_sites(data, axis, dim, None, is_ranked)
    if not members:
        return execute(sites, ask, options, climate=Climate(axis, at, event, factual, counterfactual))
    of_members = ask(sites.records[0])
    pooled = pool(sites.labelled, members, dim, of_members)
    pooled_args = args._replace(covariates=pooled.covariates)

    def ask_pooled(record: Record) -> Request:
        return pooled.labelled(
            for_blocks(record, pooled_args, r, of_members.reading.tail, of_members.reading.rows_per_year)
        )

    sites = read_sites(pooled.data, axis, pooled.dim, rank_dim, is_ranked).with_notes_of(sites)
    return execute(sites, ask_pooled, options, climate=Climate(axis, at, event, factual, counterfactual))


@gives_results
def fit_gpd(
    data: Data,
    threshold: Data = None,
    *,
    quantile: float | None = None,
    axis: int = 0,
    dim: Hashable | None = None,
    return_periods: ArrayLike | None = None,
    value_at_risk: float | None = None,
    expected_shortfall: float | None = None,
    interval: Interval = None,
    confidence_level: float = 0.95,
    method: Estimator = "mle",
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Data = None,
    links: Links = None,
    at: Data = None,
    rounding: Rounding = 0,
    run_length: Duration = None,
    obs_per_year: float | None = None,
    prior: GivenPrior = None,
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
    """Fit the GPD at every site, as `extremal.fit_gpd` does at one.

    Parameters
    ----------
    data : array, DataFrame, DataArray, dict or list
        The records of many sites. The result is lazy if they are.
    threshold : float or array, optional
        One for all sites, or one for each.
    quantile : float, optional
        In place of threshold: this quantile of each site's values. For the lower tail it is small, such
        as 0.05.
    axis : int
        The axis of an array that runs over time or blocks.
    dim : str, optional
        The same dimension of a DataArray. By default it is found by its name or its dates.
    return_periods : float or list, optional
        The periods whose levels are wanted.
    value_at_risk : float, optional
        A confidence, such as 0.99 in either tail. The result then holds value_at_risk with its ``_low``
        and ``_high``.
    expected_shortfall : float, optional
        The same, for the mean beyond that level.
    interval : {"profile", "delta", "bootstrap", "averaged", "none"}, optional
        How the limits are found, with the default of `Fit.return_level`. "none" is the fastest.
        "averaged", for a choice, gives the level and limits that allow for it.
    confidence_level : float
        That of the interval, between 0 and 1.
    method : {"mle", "mps", "lmoments"}
        Maximum likelihood or, with one value a block, product spacings or L-moments.
    scale : float, str or matrix, optional
        The scale. None estimates a constant, and a number fixes it. A formula such as ``"~ year +
        soi"``, or a matrix with a row for each row of the data, makes its logarithm linear in
        covariates.
    shape : float, str or matrix, optional
        The shape ξ: positive is a heavy tail, and 0 the Gumbel or exponential law. None estimates a
        constant, and a number fixes it. A formula such as ``"~ year + soi"``, or a matrix with a row
        for each row of the data, makes it linear in covariates.
    covariates : DataFrame, Dataset or dict, optional
        For the formulas: one series for all sites, or a field in the form of the data.
    links : dict, optional
        ``{"scale": "identity"}`` makes the scale linear in its covariates, in place of its logarithm.
    at : dict, optional
        One row of covariates, at which the levels are wanted.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    run_length : duration or int, optional
        A length of time such as ``"3D"``, or a number of steps. Exceedances no further apart than this
        form one cluster, which gives one peak. By default each is its own.
    obs_per_year : float, optional
        How many values make a year. Return levels need it, unless the data have dates.
    prior : Prior, "rain" or "heat", optional
        Makes the estimate the posterior mode, which steadies the shape of a short record.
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
        for, return_level with its ``_low`` and ``_high``. Also threshold, rounding and rate. A level
        short of a site's threshold is NaN.

    References
    ----------
    Coles (2001). An Introduction to Statistical Modeling of Extreme Values. Springer.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.batch.fit_gpd(ex.GPD().rvs((1000, 3), rng=0), quantile=0.9)["n"].tolist()
    [100.0, 100.0, 100.0]
    """
    origin = Origin.of("batch.fit_gpd", locals())
    one_of("method", method, Estimator)
    if (threshold is None) == (quantile is None):
        raise DataError("give either threshold or quantile")
    sites = read_sites(data, axis, dim, stated=Statement(rows, years, value, where, by))
    args = ModelArgs("gpd", None, scale, shape, covariates, links, prior, method, rounding)
    # A site's own threshold takes the place of the default.
    levels = (
        _wire.DefaultLevels() if quantile is None else _wire.QuantileLevel(fraction("quantile", quantile))
    )

    def ask(record: Record) -> Request:
        if isinstance(record.source, Peaks):
            raise DataError(
                "extremal.batch.fit_gpd takes whole series, not Peaks; pass run_length= to decluster them"
            )
        return for_peaks(series_for_peaks(record, tail, obs_per_year), args, levels, run_length)

    options = BatchOptions(
        origin,
        return_periods,
        interval,
        confidence_level,
        n_resamples,
        rng,
        workers,
        progress,
        losses(value_at_risk, expected_shortfall, run_length),
    )
    return execute(
        sites,
        ask,
        options,
        thresholds=None if threshold is None else sites.each(threshold, "threshold"),
        climate=Climate(axis, at),
    )
