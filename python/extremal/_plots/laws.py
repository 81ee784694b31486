"""Several laws over the same maxima."""

import numpy as np

from .._base.drawing import draws
from .._base.options import sign_of
from .._base.types import Axes
from .._testing.laws import LawComparison
from .canvas import ALERT, DATA, POINTS, get_axes, get_panels, legend, limit_to, plain_log_axis
from .ratios import LAW_COLORS, draw_ratio_curves

# The plot reaches this many times the range of the data beyond them.
_ROOM = 1.5


@draws("laws")
def plot_laws(comparison: LawComparison, ax: Axes, log: bool) -> Axes:
    axes = get_panels(ax, 2, 2, (5.2, 4.2))
    plot_law_levels(comparison, axes[0], log)
    plot_law_ratios(comparison, axes[1])
    return axes


@draws("law_levels")
def plot_law_levels(comparison: LawComparison, ax: Axes, log: bool) -> Axes:
    ax = get_axes(ax)
    curves = comparison.return_level_curves()
    for name, curve in curves.items():
        style = "-" if name in comparison.plausible else ":"
        ax.plot(*curve, style, color=LAW_COLORS.get(name), linewidth=1.3, label=name)
    fit = comparison.fits[comparison.best]
    points = fit.plotting_positions()
    floods = fit.historical_positions()
    ax.plot(*points, label="data", **POINTS)
    if len(floods.periods):
        ax.plot(
            floods.periods, floods.values, label="historical", **{**POINTS, "marker": "s", "color": ALERT}
        )
    limit_to(ax, [points.values, floods.values], [curve.values for curve in curves.values()], _ROOM, log)
    ax.set(xscale="log", xlabel=f"Return period ({fit.period_unit})", ylabel=fit.quantity or "Return level")
    ax.set_title("Return levels" + " (dotted: a worse fit)" * (len(comparison.plausible) < len(curves)))
    plain_log_axis(ax.xaxis)
    legend(ax)
    return ax


@draws("law_ratios")
def plot_law_ratios(comparison: LawComparison, ax: Axes) -> Axes:
    ax = get_axes(ax)
    resampled = comparison.resampled_ratios
    ax.plot(*resampled.T, ".", color="0.75", markersize=3, label=f"samples from the {comparison.best} fit")
    shown = np.append(np.quantile(resampled[:, 0], [0.01, 0.99]), comparison.l_skewness)
    draw_ratio_curves(ax, shown, sign_of(comparison.fits[comparison.best].tail))
    ax.plot(comparison.l_skewness, comparison.l_kurtosis, "*", color=DATA, markersize=11, label="data")
    legend(ax)
    return ax
