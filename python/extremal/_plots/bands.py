"""Probability and quantile plots."""

from typing import Any

from .._fit.bands import Bands, Kind
from .canvas import ALERT, BAND, MODEL, POINTS, legend, limit_to, one


def plot_bands(bands: Bands, kind: Kind, ax: Any, *, with_legend: bool = True) -> Any:
    columns, ax = bands._columns(kind), one(ax)
    expected, observed, outside = columns["expected"], columns["observed"], columns["outside"]
    for name in ("simultaneous", "pointwise"):
        style = {**BAND, "alpha": 0.15 if name == "simultaneous" else 0.25}
        ax.fill_between(
            expected,
            columns[f"{name}_low"],
            columns[f"{name}_high"],
            label=f"{100 * bands.confidence_level:g}% {name}",
            **style,
        )
    ax.plot(expected, expected, color=MODEL, linewidth=1)
    ax.plot(expected[~outside], observed[~outside], **POINTS)
    if outside.any():
        ax.plot(
            expected[outside],
            observed[outside],
            label="outside",
            **{**POINTS, "color": ALERT, "markersize": 4},
        )
    unit = "probability" if kind == "probability" else bands._unit
    limit_to(ax, [expected, observed], [columns["simultaneous_low"], columns["simultaneous_high"]], 0.5)
    ax.set(
        xlabel=f"Model {unit}",
        ylabel=f"Observed {unit}",
        title=f"{kind.capitalize()} plot: {bands.description}",
    )
    if with_legend:
        legend(ax)
    return ax
