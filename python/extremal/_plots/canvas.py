"""Axes, and the look that all plots share."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import DataError
from .._base.extras import import_extra
from .._base.options import listed
from .._base.types import Axes

MODEL = "#1f6fb2"
ALERT = "#d1462f"
DATA = "#222222"
POINTS = {"linestyle": "none", "marker": "o", "markersize": 3, "color": DATA}
BAND = {"color": MODEL, "alpha": 0.18, "linewidth": 0}
# In pixels, between a legend and the centre of a point.
_CLEARANCE = 4
_MARGIN = 0.05
# On a logarithmic axis a limit near zero would take all the room, so it gets this share of the usual.
_LOG_DEPTH = 0.1
# With a smaller ratio between its ends, an axis needs more ticks than the powers of ten.
_FEW_DECADES = 300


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
        return _with_plain_labels(given[:count])
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure, axes = import_extra("matplotlib.pyplot").subplots(
        rows, columns, figsize=(size[0] * columns, size[1] * rows), layout="constrained", squeeze=False
    )
    for spare in axes.flat[count:]:
        figure.delaxes(spare)
    return _with_plain_labels(axes.ravel()[:count])


def _with_plain_labels(panels: Axes) -> Axes:
    """Titles and labels hold the user's names, in which dollar signs begin no formula."""
    for panel in panels:
        for label in (panel.title, panel.xaxis.label, panel.yaxis.label):
            label.set_parse_math(False)
    return panels


def _covers_points(ax: Axes, box: Any) -> bool:
    markers = [
        line for line in ax.lines if line.get_marker() not in ("None", None) and len(line.get_xydata())
    ]
    return any(box.count_contains(line.get_transform().transform(line.get_xydata())) for line in markers)


def legend(ax: Axes) -> None:
    """Where it hides no point. If there is no such place, the axes make room for it at the top."""
    ax.autoscale_view()
    style = {"frameon": False, "fontsize": "small"}
    if not _covers_points(ax, ax.legend(**style).get_window_extent().padded(_CLEARANCE)):
        return
    box = ax.legend(loc="upper left", ncols=2, **style).get_window_extent().padded(_CLEARANCE)
    share = min((ax.bbox.y1 - box.y0) / ax.bbox.height, 0.5)
    ax.set_ylim(top=ax.transData.inverted().transform(ax.transAxes.transform((0, 1 / (1 - share))))[1])


def labelled(what: str, quantity: str | None) -> str:
    """Such as "Threshold of flow (m3/s)"."""
    return what if quantity is None else f"{what} of {quantity}"


def plain_log_axis(axis: Any) -> None:
    ticker = import_extra("matplotlib.ticker")
    low, high = axis.get_view_interval()
    if axis.axis_name == "y" and high < _FEW_DECADES * low:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def limit_to(
    ax: Axes, core: Sequence[ArrayLike], extent: Sequence[ArrayLike], stretch: float, log: bool = False
) -> None:
    """Show extent, but no more than stretch times the range of core beyond it: limits can be vast."""
    inner, outer = (np.concatenate([np.ravel(part) for part in parts]) for parts in (core, extent))
    if log:
        if not (inner > 0).any():
            raise DataError("log=True needs positive levels, and these are all at or below zero")
        inner = np.log(inner[inner > 0])
        outer = np.log(outer[outer > 0])
        ax.set_yscale("log")
    inner = inner[np.isfinite(inner)]
    outer = outer[np.isfinite(outer)]
    reach = stretch * np.ptp(inner)
    low = max(outer.min(initial=inner.min()), inner.min() - reach * (_LOG_DEPTH if log else 1))
    high = min(outer.max(initial=inner.max()), inner.max() + reach)
    if inner.min() >= 0 and not log:
        # A limit far below zero says nothing of data that never are.
        low = max(low, 0)
    if high > low:
        limits = np.array([low, high]) + _MARGIN * (high - low) * np.array([-1, 1])
        ax.set_ylim(*(np.exp(limits) if log else limits))
    if log:
        plain_log_axis(ax.yaxis)
