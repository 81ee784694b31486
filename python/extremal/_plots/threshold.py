"""The classic plots for judging a threshold by eye."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.types import Axes, Data, Duration, Floats, Rounding, Rows, Tail
from .._gate.record import read_site
from .._gate.statement import Statement
from .._selection.diagnostics import hill, mean_residual_life, parameter_stability
from .canvas import BAND, MODEL, get_axes, get_panels, labelled, legend, limit_to


def draw_series(ax: Axes, x: NDArray[Any], limits: Floats, name: str) -> Axes:
    """Estimates with their limits, which are the columns of limits."""
    finite = limits[np.isfinite(limits)]
    far = 10 * np.ptp(finite)
    ax.fill_between(
        x, *limits[:, 1:].T.clip(finite.min() - far, finite.max() + far), label="95% interval", **BAND
    )
    ax.plot(x, limits[:, 0], color=MODEL, marker="o" if len(x) <= 50 else None, markersize=3)
    middle = np.argsort(limits[:, 2] - limits[:, 1])[len(x) // 2]
    limit_to(ax, [limits[:, 0], limits[middle]], [limits], 0.75)
    ax.set_ylabel(name)
    return ax


def plot_mean_residual_life(
    data: Data,
    thresholds: ArrayLike | None = None,
    *,
    tail: Tail | None = None,
    ax: Axes = None,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Axes:
    """The mean excess by threshold, with a 95% interval. Where the GPD holds, it is a straight line.

    Parameters
    ----------
    data : series, array or Peaks
        The whole record. A pandas Series or a DataArray indexed by time, or plain values; see the
        manual's page on input. NaN is missing.
    thresholds : list of float, optional
        The candidates. By default, percentiles from 75 to 99.5 of the values above any atom at the
        minimum, such as dry days; lower ones for a short record.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    ax : Axes or array of Axes, optional
        Where to draw, with one for each panel. By default, a new figure.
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
    Axes or array of Axes
        What was drawn on. Nothing is shown until you call Matplotlib's ``show``.

    References
    ----------
    Coles (2001). An Introduction to Statistical Modeling of Extreme Values. Springer.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.plot_mean_residual_life(ex.GPD().rvs(1000, rng=0)).get_title()
    'Mean residual life'
    """
    curve = mean_residual_life(read_site(data, stated=Statement(rows, years, value, where)), thresholds, tail)
    ax = draw_series(get_axes(ax), curve.x, curve.limits, "Mean excess")
    ax.set(xlabel=labelled("Threshold", curve.quantity), title="Mean residual life")
    legend(ax)
    return ax


def plot_hill(
    data: Data,
    *,
    max_k: int | None = None,
    tail: Tail | None = None,
    ax: Axes = None,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Axes:
    """Hill's estimate of the shape from the k most extreme values, with a 95% interval.

    It suits only a heavy tail of positive values (of negative ones, for the lower tail).

    Parameters
    ----------
    data : series, array or Peaks
        The whole record. A pandas Series or a DataArray indexed by time, or plain values; see the
        manual's page on input. NaN is missing.
    max_k : int, optional
        The largest number of extremes to use.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    ax : Axes or array of Axes, optional
        Where to draw, with one for each panel. By default, a new figure.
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
    Axes or array of Axes
        What was drawn on. Nothing is shown until you call Matplotlib's ``show``.

    References
    ----------
    Hill (1975). A simple general approach to inference about the tail of a distribution. Annals of
    Statistics 3, 1163-1174.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.plot_hill(ex.GPD(shape=0.5).rvs(1000, rng=0)).get_ylabel()
    'Shape'
    """
    curve = hill(read_site(data, stated=Statement(rows, years, value, where)), max_k, tail)
    ax = draw_series(get_axes(ax), curve.x, curve.limits, "Shape")
    ax.set(xlabel="Number of extremes, k", title="Hill plot")
    legend(ax)
    return ax


def plot_parameter_stability(
    data: Data,
    thresholds: ArrayLike | None = None,
    *,
    rounding: Rounding = "auto",
    run_length: Duration = None,
    tail: Tail | None = None,
    ax: Axes = None,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Axes:
    """The modified scale and the shape by threshold, with 95% delta intervals, on two axes.

    Above a good threshold both stay level. A threshold with no fit leaves a gap.

    Parameters
    ----------
    data : series, array or Peaks
        The whole record. A pandas Series or a DataArray indexed by time, or plain values; see the
        manual's page on input. NaN is missing.
    thresholds : list of float, optional
        The candidates. By default, percentiles from 75 to 99.5 of the values above any atom at the
        minimum, such as dry days; lower ones for a short record.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    run_length : duration or int, optional
        A length of time such as ``"3D"``, or a number of steps. Exceedances no further apart than this
        form one cluster, which gives one peak. By default each is its own.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    ax : Axes or array of Axes, optional
        Where to draw, with one for each panel. By default, a new figure.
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
    Axes or array of Axes
        What was drawn on. Nothing is shown until you call Matplotlib's ``show``.

    References
    ----------
    Coles (2001). An Introduction to Statistical Modeling of Extreme Values. Springer.

    Examples
    --------
    >>> import extremal as ex
    >>> len(ex.plot_parameter_stability(ex.GPD().rvs(1000, rng=0)))
    2
    """
    curves = parameter_stability(
        read_site(data, stated=Statement(rows, years, value, where)), thresholds, rounding, run_length, tail
    )
    axes = get_panels(ax, 2, 2)
    for panel, curve, name in zip(axes, curves, ("Modified scale", "Shape"), strict=True):
        draw_series(panel, curve.x, curve.limits, name).set_xlabel(labelled("Threshold", curve.quantity))
    legend(axes[0])
    return axes
