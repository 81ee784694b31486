"""Thresholds that follow covariates, by quantile regression (Koenker and Bassett, 1978)."""

from collections.abc import Hashable, Iterable

import numpy as np

from .._base.errors import DataError, FitError
from .._base.extras import import_extra, is_instance
from .._base.options import fraction
from .._base.types import Data, Floats, Rows
from .._gate.reading import Reading, as_series
from .._gate.record import read_site
from .._gate.statement import Statement
from .._model.covariates import CovariateTable
from .._model.designs import from_formula, orthonormal_map
from .requests import series_rows

# As a share of the data's spread: far above rounding error, and far below any real difference.
_ON_CURVE = 1e-9


def varying_threshold(
    data: Data,
    q: float,
    formula: str,
    *,
    covariates: Data = None,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
) -> Data:
    """The q quantile of the data as a function of covariates: a threshold that is passed at a steady rate.

    It gives one level for each value, as a Series or a DataArray if the data are one, and NaN where
    they are missing. For the lower tail, take a small q.

    Parameters
    ----------
    data : series, array or Peaks
        The whole record. A pandas Series or a DataArray indexed by time, or plain values; see the
        manual's page on input. NaN is missing.
    q : float
        The quantile, such as 0.98.
    formula : str
        Such as ``"~ year"``.
    covariates : DataFrame or dict, optional
        The columns of the formulas, matched to the data by dates or labels where both have them.
    rows : {"series", "events", "maxima", "largest"}, optional
        What a row is, if its dates do not show it: a value of a series, whose absent rows are missing;
        an event, with all the time between events watched; the extreme of a year; or the most extreme
        values of a year.
    years : float, optional
        How long the record was observed, with any calm years. By default, as its dates show.
    value : str or list, optional
        The column of a table, or the variable of a Dataset, to analyse. By default, the only one that
        is no time, flag or station.

    Returns
    -------
    Series, DataArray or ndarray
        One level for each value, in the form of the data.

    References
    ----------
    Koenker and Bassett (1978). Regression quantiles. Econometrica 46, 33-50.

    Examples
    --------
    >>> import extremal as ex
    >>> rain = ex.simulate.daily_record("weibull rain", years=20, rng=0)
    >>> threshold = ex.varying_threshold(rain, 0.95, "~ year")
    >>> round(float((rain > threshold).mean()), 3)
    0.05
    """
    share = fraction("q", q)
    record = read_site(data, stated=Statement(rows, years, value))
    if record.source is not None:
        raise DataError("data must be the series itself, not its Blocks or Peaks")
    reading = as_series(record, None)
    (curve,) = regression_quantiles(reading, [share], formula, covariates)
    levels = np.full(reading.user_length, np.nan)
    levels[reading.user_rows(np.arange(len(curve)))] = curve
    if is_instance(data, "pandas", "Series"):
        return import_extra("pandas").Series(levels, data.index, name="threshold")
    if is_instance(data, "xarray", "DataArray"):
        return data.copy(data=levels.reshape(data.shape)).rename("threshold")
    return levels


def regression_quantiles(reading: Reading, shares: Iterable[float], formula: str, covariates: Data) -> Floats:
    """In shape (shares, rows), in the user's sign."""
    if not isinstance(formula, str):
        raise DataError(f"formula must be text such as '~ year'; got {formula!r:.80}")
    observed = reading.observed_positions()
    values = reading.record.values[observed, 0]
    if not np.isfinite(values).all() or len(values) < 2 or not np.ptp(values):
        raise DataError("a quantile regression needs finite data that vary")
    design = from_formula(
        "the threshold's formula", formula, CovariateTable.of(covariates, series_rows(reading, observed))
    )
    # The solver's tolerances are absolute, so both sides are brought to a size of about 1.
    columns = design.matrix @ orthonormal_map(design.matrix, design.columns, "the threshold")
    center = np.median(values) if "" in design.columns else 0.0
    spread = np.abs(values - center).mean()
    fitted = [
        center + spread * columns @ _fit(columns, (values - center) / spread, share) for share in shares
    ]
    curves = np.full((len(fitted), reading.timeline.length), np.nan)
    # The curve passes through some of the values, which must not exceed it by rounding error.
    curves[:, observed] = np.where(np.abs(np.array(fitted) - values) < _ON_CURVE * spread, values, fitted)
    return curves


def _fit(columns: Floats, values: Floats, share: float) -> Floats:
    """The coefficients, by the dual linear programme, which has only one constraint for each."""
    from scipy import optimize

    found = optimize.linprog(
        -values,
        A_eq=columns.T,
        b_eq=(1 - share) * columns.sum(axis=0),
        bounds=(0, 1),
        method="highs-ipm",
        options={"presolve": False},
    )
    if not found.success:
        raise FitError(f"the quantile regression has no solution: {found.message}")
    return np.asarray(-found.eqlin.marginals)
