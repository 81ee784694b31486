"""Axes, and the look that all plots share."""

import math
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.extras import need

MODEL, ALERT, DATA = "#1f6fb2", "#d1462f", "#222222"
POINTS = {"linestyle": "none", "marker": "o", "markersize": 3, "color": DATA}
BAND = {"color": MODEL, "alpha": 0.18, "linewidth": 0}


def one(ax: Any) -> Any:
    return (
        need("matplotlib.pyplot").subplots(figsize=(6.4, 4.2), layout="constrained")[1] if ax is None else ax
    )


def several(ax: Any, count: int, columns: int, size: tuple[float, float] = (4.4, 3.3)) -> Any:
    """A flat array of count axes: the user's, or those of a new figure."""
    if ax is not None:
        given = np.ravel(np.asarray(ax, dtype=object))
        if len(given) < count:
            raise DataError(f"this plot has {count} panels, so ax must hold {count} axes; got {len(given)}")
        return given[:count]
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure, axes = need("matplotlib.pyplot").subplots(
        rows, columns, figsize=(size[0] * columns, size[1] * rows), layout="constrained", squeeze=False
    )
    for spare in axes.flat[count:]:
        figure.delaxes(spare)
    return axes.ravel()[:count]


def legend(ax: Any) -> None:
    ax.legend(frameon=False, fontsize="small")


def plain_log_axis(axis: Any) -> None:
    ticker = need("matplotlib.ticker")
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def limit_to(ax: Any, core: Any, extent: Any, stretch: float) -> None:
    """Show extent, but no more than stretch times the range of core beyond it: limits can be vast."""
    core, extent = (np.concatenate([np.ravel(part) for part in parts]) for parts in (core, extent))
    core, extent = core[np.isfinite(core)], extent[np.isfinite(extent)]
    reach = stretch * np.ptp(core)
    low, high = (
        max(extent.min(initial=core.min()), core.min() - reach),
        min(extent.max(initial=core.max()), core.max() + reach),
    )
    if high > low:
        ax.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
