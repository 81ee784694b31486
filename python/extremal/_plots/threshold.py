"""The classic plots for judging a threshold by eye."""

import contextlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import DataError, FitError
from .._base.inputs import Floats
from .._base.options import Tail, whole
from .._fit.result import Fit
from .._sample.record import record
from .._sample.rounding import Rounding
from .._selection.threshold import candidate_levels, given_levels
from .._testing.threshold import setup_at
from .canvas import BAND, MODEL, legend, limit_to, one, several

_NORMAL_95 = np.array([0, -1.959964, 1.959964])


def draw_series(ax: Any, x: Any, limits: Floats, name: str) -> Any:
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


def modified_scale(fit: Fit) -> Floats:
    """scale − shape × threshold, which stays constant above a good threshold, with its delta interval."""
    weights = np.array([1, -fit._setup.threshold])
    return np.asarray(weights @ fit._values + _NORMAL_95 * np.sqrt(weights @ fit.cov @ weights))


def plot_mean_residual_life(
    data: Any, thresholds: ArrayLike | None = None, *, tail: Tail | None = None, ax: Any = None
) -> Any:
    """The mean excess by threshold, with a 95% interval. Where the GPD holds, it is a straight line."""
    values = record(data, tail)
    ordered = np.sort(values.values[values.values == values.values])
    highest = ordered[max(len(ordered) - 10, 0)]
    levels = (
        np.linspace(np.median(ordered), highest, 100, endpoint=False)
        if thresholds is None
        else given_levels(thresholds, values.sign)
    )
    counts = len(ordered) - np.searchsorted(ordered, levels, side="right")
    if counts[-1] < 2:
        raise DataError(
            f"too few exceedances: {counts[-1]} value(s) pass {values.sign * levels[-1]:g}; "
            f"the most extreme is {values.sign * ordered[-1]:g}"
        )
    heights = ordered[::-1] - highest
    means, squares = (np.cumsum(heights**power)[counts - 1] / counts for power in (1, 2))
    errors = np.sqrt((squares - means**2).clip(0) / (counts - 1))
    ax = draw_series(
        one(ax),
        values.sign * levels,
        (means + highest - levels)[:, None] + errors[:, None] * _NORMAL_95,
        "Mean excess",
    )
    ax.set(xlabel="Threshold", title="Mean residual life")
    legend(ax)
    return ax


def plot_hill(data: Any, *, max_k: int | None = None, tail: Tail | None = None, ax: Any = None) -> Any:
    """Hill's estimate of the shape from the k most extreme values, with a 95% interval.

    It suits only a heavy tail of positive values (of negative ones, for the lower tail).
    """
    values = record(data, tail)
    logs = np.log(np.sort(values.values[values.values > 0])[::-1])
    if len(logs) < 10:
        raise DataError(
            f"too few values: Hill's estimator needs at least 10 beyond zero, and there are {len(logs)}"
        )
    k = np.arange(
        4, 1 + (min(len(logs) // 2, 2000) if max_k is None else whole("max_k", max_k, 5, len(logs) - 1))
    )
    shapes = np.cumsum(logs)[k - 1] / k - logs[k]
    ax = draw_series(one(ax), k, shapes[:, None] * (1 + _NORMAL_95 / np.sqrt(k)[:, None]), "Shape")
    ax.set(xlabel="Number of extremes, k", title="Hill plot")
    legend(ax)
    return ax


def plot_parameter_stability(
    data: Any,
    thresholds: ArrayLike | None = None,
    *,
    rounding: Rounding = "auto",
    run_length: Any = None,
    tail: Tail | None = None,
    ax: Any = None,
) -> Any:
    """The modified scale and the shape by threshold, with 95% delta intervals, on two axes.

    Above a good threshold both stay level. The options are those of select_threshold. A threshold
    with no fit leaves a gap.
    """
    values = record(data, tail, None, run_length)
    levels = candidate_levels(values, thresholds)
    step, limits = values.rounding(rounding, levels[0]), np.full((2, len(levels), 3), np.nan)
    for k, level in enumerate(levels.tolist()):
        setup = setup_at(values, level, step, "ad")
        with contextlib.suppress(FitError):
            fit = Fit._of(setup)
            limits[:, k] = modified_scale(fit), fit.params["shape"] + _NORMAL_95 * fit.stderr["shape"]
    if np.isnan(limits).all():
        raise FitError("the likelihood has no maximum at any of these thresholds")
    axes = several(ax, 2, 2)
    for panel, rows, name in zip(axes, limits, ("Modified scale", "Shape"), strict=True):
        draw_series(panel, values.sign * levels, rows, name).set_xlabel("Threshold")
    legend(axes[0])
    return axes
