"""The extremal index: one over the mean size of a cluster of extremes."""

from collections.abc import Hashable
from typing import Literal

import numpy as np

from .._base.errors import DataError
from .._base.options import fraction, number, one_of
from .._base.results import Estimate, estimate_of
from .._base.types import Data, Floats, Labels, Rows, Tail
from .._gate.findings import few_exceedances, screened
from .._gate.reading import UPPER, as_series
from .._gate.record import read_site
from .._gate.statement import Statement

IndexMethod = Literal["intervals", "suveges"]
_MIN_EXCEEDANCES = 5


def _intervals(waits: Floats, critical: float) -> Floats:
    """Ferro and Segers (2003), with the delta method on the logarithm."""
    first, second = (waits - 1, (waits - 1) * (waits - 2)) if waits.max() > 2 else (waits, waits**2)
    estimate = 2 * first.mean() ** 2 / second.mean()
    error = np.std(2 * first / first.mean() - second / second.mean(), ddof=1) / np.sqrt(len(waits))
    return np.asarray(np.minimum(estimate * np.exp(critical * error * np.array([0, -1, 1])), 1))


def _suveges(waits: Floats, chance: float, critical: float) -> Floats:
    """Süveges (2007): each gap is zero, or exponential. The limits are by likelihood ratio."""
    from scipy import optimize, special

    apart = int(np.count_nonzero(waits > 1))
    joined, total = len(waits) - apart, chance * float((waits - 1).sum())

    def loglik(index: float) -> float:
        return float(special.xlog1py(joined, -index) + 2 * apart * np.log(index) - index * total)

    middle = total + joined + 2 * apart
    estimate = min(4 * apart / (middle + np.sqrt(max(middle**2 - 8 * apart * total, 0))), 1)

    def slack(index: float) -> float:
        return loglik(index) - loglik(estimate) + critical**2 / 2

    top = 1 - 1e-15
    high = 1 if estimate >= top or slack(top) > 0 else optimize.brentq(slack, estimate, top)
    # Even independent exceedances are neighbours by chance, which the likelihood counts as clustering.
    return np.array([estimate, optimize.brentq(slack, 1e-300, estimate), min(high / (1 - chance), 1)])


def extremal_index(
    series: Data,
    threshold: float,
    *,
    times: Labels = None,
    method: IndexMethod = "intervals",
    confidence_level: float = 0.95,
    tail: Tail = UPPER,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Estimate[float]:
    """The extremal index, from the waits between exceedances: 1 if extremes do not cluster.

    Waits are counted in observed steps, so a gap in the record adds nothing to one.

    Parameters
    ----------
    series : series or array
        A pandas Series or a DataArray indexed by time, or plain values; see the manual's page on input.
        NaN is missing.
    threshold : float
        Values strictly beyond it are exceedances.
    times : array of dates, optional
        The time of each value, if the data have no dates of their own.
    method : {"intervals", "suveges"}
        That of Ferro and Segers, or that of Süveges. The second is more precise, but assumes that a
        cluster's exceedances are consecutive, and runs low by about the share of values that exceed the
        threshold.
    confidence_level : float
        That of the interval, between 0 and 1.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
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
    Estimate
        Its estimate, low and high are floats, or arrays in the shape of the arguments.

    References
    ----------
    Ferro and Segers (2003). Inference for clusters of extreme values. Journal of the Royal Statistical
    Society B 65, 545-556.

    Süveges (2007). Likelihood estimation of the extremal index. Extremes 10, 41-55.

    Examples
    --------
    >>> import extremal as ex
    >>> series = ex.simulate.max_autoregressive(20_000, extremal_index=0.5, rng=0)
    >>> round(ex.extremal_index(series, 4.0).estimate, 1)
    0.5
    """
    from scipy import special

    one_of("method", method, IndexMethod)
    level = number("threshold", threshold)
    critical = float(special.ndtri((1 + fraction("confidence_level", confidence_level)) / 2))
    reading = as_series(read_site(series, times, "series", stated=Statement(rows, years, value, where)), tail)
    signed = screened(reading)
    positions = np.flatnonzero(signed > reading.sign * level)
    if len(positions) < _MIN_EXCEEDANCES:
        raise few_exceedances(len(positions), _MIN_EXCEEDANCES, level, reading)
    waits = np.diff(positions).astype(np.float64)
    if waits.max() == 1:
        raise DataError(
            f"the {len(positions)} exceedances of {level:g} are all consecutive, "
            "and one cluster cannot show how clusters recur"
        )
    if method == "intervals":
        return estimate_of(
            _intervals(waits, critical), confidence_level, "delta", "Extremal index (intervals)"
        )
    limits = _suveges(waits, len(positions) / len(signed), critical)
    return estimate_of(limits, confidence_level, "profile", "Extremal index (Suveges)")
