"""Axes, and the look that all plots share."""

import math
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.extras import import_extra
from .._base.options import listed
from .._base.types import Axes

MODEL = "#1f6fb2"
ALERT = "#d1462f"
DATA = "#222222"
POINTS = {"linestyle": "none", "marker": "o", "markersize": 3, "color": DATA}
BAND = {"color": MODEL, "alpha": 0.18, "linewidth": 0}


def get_axes(ax: Axes) -> Axes:
    """The user's axes, or those of a new figure."""
    return get_panels(ax, 1, 1, (6.4, 4.2))[0]


def get_panels(ax: Axes, count: int, columns: int, size: tuple[float, float] = (4.4, 3.3)) -> Axes:
    """A flat array of count axes: the user's, or those of a new figure."""
    if ax is not None:
        given = np.ravel(np.asarray(ax if isinstance(ax, np.ndarray) else listed("ax", ax), dtype=object))
        if not all(isinstance(panel, import_extra("matplotlib.axes").Axes) for panel in given):
            raise DataError(f"ax must be Matplotlib axes; got {ax!r:.80}")
        if len(given) < count:
            raise DataError(f"this plot has {count} panels, so ax must hold {count} axes; got {len(given)}")
        return given[:count]
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure, axes = import_extra("matplotlib.pyplot").subplots(
        rows, columns, figsize=(size[0] * columns, size[1] * rows), layout="constrained", squeeze=False
    )
    for spare in axes.flat[count:]:
        figure.delaxes(spare)
    return axes.ravel()[:count]


def legend(ax: Axes) -> None:
    ax.legend(frameon=False, fontsize="small")


def plain_log_axis(axis: Any) -> None:
    ticker = import_extra("matplotlib.ticker")
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def limit_to(ax: Axes, core: Any, extent: Any, stretch: float) -> None:
    """Show extent, but no more than stretch times the range of core beyond it: limits can be vast."""
    core, extent = (np.concatenate([np.ravel(part) for part in parts]) for parts in (core, extent))
    core = core[np.isfinite(core)]
    extent = extent[np.isfinite(extent)]
    reach = stretch * np.ptp(core)
    low = max(extent.min(initial=core.min()), core.min() - reach)
    high = min(extent.max(initial=core.max()), core.max() + reach)
    if high > low:
        ax.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
