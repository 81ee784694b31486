"""A series with its extremes marked."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.inputs import Floats
from .._series.timeline import GAP, Timeline
from .canvas import ALERT, MODEL, POINTS, legend, one

_MOST_COLUMNS = 20_000


def plot_extremes(
    values: Floats, timeline: Timeline, positions: NDArray[np.int64], threshold: float | None, ax: Any
) -> Any:
    ax, x = one(ax), timeline.ticks
    if timeline.calendar is not None:
        # Decimal years serve every calendar and every century alike.
        months, starts = timeline.month_edges("a plot")
        x = np.interp(x, starts, months / 12)
    breaks = np.flatnonzero(np.diff(timeline.ticks) > GAP * timeline.spans[:-1]) + 1
    line_x, line_y = np.insert(x, breaks, x[breaks]), np.insert(values, breaks, np.nan)
    if len(line_x) > 4 * _MOST_COLUMNS:
        edges = np.linspace(0, len(line_x), _MOST_COLUMNS, endpoint=False).astype(np.int64)
        line_x, line_y = (
            np.repeat(line_x[edges], 2),
            np.column_stack([end.reduceat(line_y, edges) for end in (np.fmin, np.fmax)]).ravel(),
        )
    ax.plot(line_x, line_y, color="0.65", linewidth=0.5)
    ax.plot(x[positions], values[positions], label="extremes", **{**POINTS, "color": ALERT})
    if threshold is not None:
        ax.axhline(threshold, color=MODEL, linewidth=1, label=f"threshold {threshold:g}")
    ax.set(xlabel="Step" if timeline.calendar is None else "Year", ylabel="Value")
    legend(ax)
    return ax
