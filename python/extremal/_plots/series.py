"""A series with its extremes marked."""

import numpy as np

from .._base.drawing import draws
from .._base.types import Axes
from .._model.history import History
from .._series.trace import Trace
from .canvas import ALERT, MODEL, POINTS, get_axes, legend

_MOST_COLUMNS = 20_000


def draw_series(ax: Axes, series: Trace, color: str, label: str) -> None:
    """The series as a line, and its extremes as points with this color and label."""
    x, values, breaks, positions, is_dated, quantity = series
    line_x = np.insert(x, breaks, x[breaks])
    line_y = np.insert(values, breaks, np.nan)
    if len(line_x) > 4 * _MOST_COLUMNS:
        edges = np.linspace(0, len(line_x), _MOST_COLUMNS, endpoint=False).astype(np.int64)
        line_x = np.repeat(line_x[edges], 2)
        line_y = np.column_stack([end.reduceat(line_y, edges) for end in (np.fmin, np.fmax)]).ravel()
    ax.plot(line_x, line_y, color="0.65", linewidth=0.5)
    ax.plot(x[positions], values[positions], label=label, **{**POINTS, "color": color})
    ax.set(xlabel="Year" if is_dated else "Step", ylabel=quantity or "Value")


@draws("series")
def plot_extremes(series: Trace, ax: Axes, threshold: float | None = None) -> Axes:
    ax = get_axes(ax)
    draw_series(ax, series, ALERT, "extremes")
    if threshold is not None:
        ax.axhline(threshold, color=MODEL, linewidth=1, label=f"threshold {threshold:g}")
    legend(ax)
    return ax


def draw_floods(ax: Axes, history: History) -> None:
    """Each flood as a bar over its range, and each period as a line at its perception threshold."""
    firsts, lasts, thresholds = np.transpose(history.periods)
    ax.hlines(thresholds, firsts, lasts + 1, color=MODEL, linewidth=1, label="perception threshold")
    for k, (year, bounds) in enumerate(history.floods.items()):
        known = [bound for bound in bounds if np.isfinite(bound)]
        marker = "s" if len(known) == 2 else "^" if np.isinf(bounds[1]) else "v"
        label = None if k else "historical"
        ax.plot(
            [year] * len(known), known, color=ALERT, linewidth=1, marker=marker, markersize=3, label=label
        )
