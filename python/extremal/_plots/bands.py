"""Probability and quantile plots."""

from .._base.drawing import draws
from .._base.types import Axes
from .._fit.bands import BandKind, Bands
from .canvas import ALERT, BAND, MODEL, POINTS, get_axes, legend, limit_to, plain_log_axis


@draws("bands")
def plot_bands(
    bands: Bands,
    kind: BandKind,
    ax: Axes,
    quantity: str | None = None,
    log: bool = False,
    *,
    with_legend: bool = True,
) -> Axes:
    columns = bands.columns(kind)
    ax = get_axes(ax)
    expected = columns["expected"]
    observed = columns["observed"]
    outside = columns["outside"]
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
    unit = "probability" if kind == "probability" else bands.quantity
    if unit == "level" and quantity is not None:
        unit = quantity
    limit_to(ax, [observed], [expected, columns["simultaneous_low"], columns["simultaneous_high"]], 0.5, log)
    if log:
        ax.set_xscale("log")
        plain_log_axis(ax.xaxis)
    ax.set(
        xlabel=f"Model {unit}",
        ylabel=f"Observed {unit}",
        title=f"{kind.capitalize()} plot: {bands.description}",
    )
    if with_legend:
        legend(ax)
    return ax
