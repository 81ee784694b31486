"""Levels against a covariate, and an event in two climates."""

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import finite, require_all
from .._base.drawing import draws
from .._base.errors import DataError
from .._base.options import one_of
from .._base.types import Axes, Data
from .._fit.attribution import Attribution
from .._fit.fit import Fit
from .canvas import ALERT, BAND, DATA, MODEL, POINTS, get_axes, legend, limit_to, plain_log_axis

# Enough for a smooth band, at two profile limits each.
_POINTS_ALONG = 25


def _typical(values: Data) -> Data:
    """The median, or the commonest category."""
    if values.dtype.kind in "fiu":
        return np.median(values)
    kinds, counts = np.unique(values, return_counts=True)
    return kinds[counts.argmax()]


@draws("trend")
def plot_trend(fit: Fit, ax: Axes, covariate: str | None, periods: ArrayLike, log: bool) -> Axes:
    covariates = fit.covariates
    numeric = [name for name, values in covariates.items() if values.dtype.kind in "fiu"]
    if not numeric:
        raise DataError("this model has no numeric covariate to plot against; see plot()")
    name = numeric[0] if covariate is None else covariate
    one_of("covariate", name, tuple(numeric))
    x = covariates[name]
    along = np.linspace(x.min(), x.max(), _POINTS_ALONG)
    at = {other: np.full(_POINTS_ALONG, _typical(values)) for other, values in covariates.items()}
    threshold = None
    if fit.family == "gpd" and np.ndim(fit.threshold):
        threshold = np.interp(along, np.sort(x), np.asarray(fit.threshold)[np.argsort(x)])
    shown = finite(periods, "periods").ravel()
    require_all(shown, shown > 1, "periods", "greater than 1")
    levels = fit.return_level(shown, covariates={**at, name: along}, threshold=threshold)
    ax = get_axes(ax)
    for k, period in enumerate(shown):
        ax.fill_between(along, levels.low[k], levels.high[k], **{**BAND, "color": f"C{k}"})
        ax.plot(along, levels.estimate[k], color=f"C{k}", label=f"{period:g}-{fit.period_unit[:-1]} level")
    ax.plot(x, fit.extremes, label="data", **POINTS)
    limit_to(ax, [fit.extremes], [levels.estimate, levels.low, levels.high], 1, log)
    ax.set(
        xlabel=name, ylabel=fit.quantity or "Level", title=f"Return levels, with 95% {levels.method} bands"
    )
    legend(ax)
    return ax


@draws("attribution")
def plot_attribution(attribution: Attribution, ax: Axes, quantity: str | None, log: bool) -> Axes:
    ax = get_axes(ax)
    curves = attribution.return_level_curves()
    for (name, curve), color in zip(curves.items(), (ALERT, MODEL), strict=True):
        ax.fill_between(curve.at["period"], curve.low, curve.high, **{**BAND, "color": color})
        ax.plot(curve.at["period"], curve.estimate, color=color, label=name)
    ax.axhline(
        attribution.event, color=DATA, linewidth=1, linestyle="--", label=f"event, {attribution.event:g}"
    )
    estimates: list[ArrayLike] = [attribution.event, *(curve.estimate for curve in curves.values())]
    limit_to(
        ax, estimates, [limit for curve in curves.values() for limit in (curve.low, curve.high)], 0.6, log
    )
    ax.set(
        xscale="log", xlabel=f"Return period ({attribution.period_unit})", ylabel=quantity or "Return level"
    )
    ax.set_title("Two climates, with 95% bands")
    plain_log_axis(ax.xaxis)
    legend(ax)
    return ax
