"""Return level against period."""

from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.results import Estimate
from .._base.types import Axes
from .._fit.positions import HistoricalPositions, PlottingPositions
from .canvas import ALERT, BAND, MODEL, POINTS, legend, limit_to, plain_log_axis


def _draw_history(ax: Axes, floods: HistoricalPositions) -> None:
    """A range is a bar, and a flood known only to have passed a mark is an arrowhead at that mark."""
    is_closed = np.isfinite(floods.highs - floods.lows)
    ax.vlines(
        floods.periods[is_closed], floods.lows[is_closed], floods.highs[is_closed], color=ALERT, linewidth=1
    )
    kinds = (
        (is_closed, "s", "historical"),
        (np.isinf(floods.highs), "^", "historical, at least"),
        (np.isinf(floods.lows), "v", "historical, at most"),
    )
    for rows, marker, label in kinds:
        if rows.any():
            style = {**POINTS, "marker": marker, "markersize": 4, "color": ALERT}
            ax.plot(floods.periods[rows], floods.values[rows], label=label, **style)


def draw_curve(
    ax: Axes,
    curve: Estimate[Any],
    points: PlottingPositions | None,
    unit: str,
    label: str = "fit",
    historical: HistoricalPositions | None = None,
) -> Axes:
    if np.ndim(curve.estimate) != 1:
        raise DataError("a return-level plot takes one row of covariates")
    periods = curve.at["period"]
    ax.fill_between(periods, curve.low, curve.high, label=f"95% {curve.method}", **BAND)
    ax.plot(periods, curve.estimate, color=MODEL, label=label)
    if points is not None:
        ax.plot(*points, label="data", **POINTS)
    shown = [curve.estimate, *([] if points is None else [points.values])]
    if historical is not None and len(historical.periods):
        _draw_history(ax, historical)
        shown += [historical.lows, historical.highs]
    limit_to(ax, shown, [curve.low, curve.high], 0.6)
    ax.set(xscale="log", xlabel=f"Return period ({unit})", ylabel="Return level", title="Return levels")
    plain_log_axis(ax.xaxis)
    legend(ax)
    return ax
