"""Return level against period."""

from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.results import Estimate
from .._base.types import Axes
from .._fit.fitted_model import PlottingPositions
from .canvas import BAND, MODEL, POINTS, legend, limit_to, plain_log_axis


def draw_curve(
    ax: Axes,
    curve: Estimate[Any],
    points: PlottingPositions | None,
    unit: str,
    label: str = "fit",
) -> Axes:
    if np.ndim(curve.estimate) != 1:
        raise DataError("a return-level plot takes one row of covariates")
    periods = curve.at["period"]
    ax.fill_between(periods, curve.low, curve.high, label=f"95% {curve.method}", **BAND)
    ax.plot(periods, curve.estimate, color=MODEL, label=label)
    if points is not None:
        ax.plot(*points, label="data", **POINTS)
    limit_to(ax, [curve.estimate, *([] if points is None else [points.values])], [curve.low, curve.high], 0.6)
    ax.set(xscale="log", xlabel=f"Return period ({unit})", ylabel="Return level", title="Return levels")
    plain_log_axis(ax.xaxis)
    legend(ax)
    return ax
