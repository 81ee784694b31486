"""Intensity against duration."""

import numpy as np
from numpy.typing import ArrayLike

from .._base.drawing import draws
from .._base.types import Axes
from .._idf.maxima import Kind, name_hours
from .._idf.result import IDF, checked_periods
from .canvas import BAND, POINTS, get_axes, legend, plain_log_axis

# Enough for a smooth curve on log-log axes.
_POINTS_ALONG = 25


@draws("idf")
def plot_idf(idf: IDF, periods: ArrayLike, kind: Kind, ax: Axes) -> Axes:
    hours = np.geomspace(idf.durations[0], idf.durations[-1], _POINTS_ALONG)
    shown = np.sort(checked_periods(periods))[::-1]
    levels = idf.return_level(shown, duration=hours, kind=kind)
    ax = get_axes(ax)
    for k, period in enumerate(shown):
        ax.fill_between(hours, levels.low[k], levels.high[k], **{**BAND, "color": f"C{k}"})
        ax.plot(hours, levels.estimate[k], color=f"C{k}", label=f"{period:g} years")
    values = idf.intensities * (idf.durations if kind == "depth" else 1)
    x = np.broadcast_to(idf.durations, values.shape)
    ax.plot(x.ravel(), values.ravel(), label="annual maxima", **{**POINTS, "markersize": 2, "alpha": 0.35})
    quantity = "Intensity (per hour)" if kind == "intensity" else "Depth"
    ax.set(xscale="log", yscale="log", xlabel="Duration", ylabel=quantity, title="IDF curves, with 95% bands")
    ax.set_xticks(idf.durations, map(name_hours, idf.durations), fontsize="small", rotation=45)
    ax.set_xticks([], minor=True)
    ax.autoscale_view()
    plain_log_axis(ax.yaxis)
    legend(ax)
    return ax
