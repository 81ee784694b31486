"""Return level against period."""

from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.inputs import Floats
from .._base.results import Estimate
from .._fit.setup import Setup
from .canvas import BAND, MODEL, POINTS, legend, limit_to, plain_log_axis


def empirical_levels(setup: Setup) -> tuple[Floats, Floats]:
    """The data's periods by their ranks, and the data, without those that are censored."""
    signed = np.sort(setup.problem.rows[:, 0] + setup.threshold)
    below = np.arange(1, len(signed) + 1) / (len(signed) + 1)
    periods = 1 / (setup.rate * (1 - below)) if setup.is_gpd else -1 / np.expm1(setup.rate * np.log(below))
    kept = (setup.is_gpd | (periods > 1.02)) & (
        signed >= (-np.inf if setup.problem.censor_below is None else setup.problem.censor_below)
    )
    return periods[kept], setup.sign * signed[kept]


def period_grid(setup: Setup) -> Floats:
    longest = max(10 * len(setup.problem.rows) / setup.rate, 200)
    return np.geomspace(1.05 / setup.rate if setup.is_gpd else 1.02, longest, 40)


def draw_curve(
    ax: Any,
    periods: Floats,
    curve: Estimate[Any],
    points: tuple[Floats, Floats] | None,
    unit: str,
    label: str = "fit",
) -> Any:
    if np.ndim(curve.estimate) != 1:
        raise DataError("a return-level plot takes one row of covariates")
    ax.fill_between(periods, curve.low, curve.high, label=f"95% {curve.method}", **BAND)
    ax.plot(periods, curve.estimate, color=MODEL, label=label)
    if points is not None:
        ax.plot(*points, label="data", **POINTS)
    limit_to(ax, [curve.estimate, *([] if points is None else [points[1]])], [curve.low, curve.high], 0.6)
    ax.set(xscale="log", xlabel=f"Return period ({unit})", ylabel="Return level", title="Return levels")
    plain_log_axis(ax.xaxis)
    legend(ax)
    return ax
