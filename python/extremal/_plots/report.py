"""The extremogram, and a report on one page."""

import warnings

import numpy as np

from .._base.drawing import draws
from .._base.errors import ExtremalWarning
from .._base.extras import import_extra
from .._base.types import Axes
from .._report.report import Report
from .._series.extremogram import Extremogram
from .._series.trace import Trace
from .canvas import ALERT, BAND, DATA, MODEL, POINTS, get_axes, get_panels, legend, limit_to
from .levels import Look, draw_curve
from .series import draw_floods, plot_extremes

# A4, in inches.
_PAGE = (8.27, 11.69)
_LAYOUT = [["record", "record"], ["levels", "levels"], ["candidates", "storms"], ["summary", "summary"]]
# The extremogram shows this many times a storm's reach, and at least this many lags.
_REACHES_SHOWN = 4
_LEAST_LAGS = 20
# A line of the summary, in inches, at the size of its type.
_LINE = 0.135
_TYPE_SIZE = 7.5


@draws("extremogram")
def plot_extremogram(extremogram: Extremogram, ax: Axes) -> Axes:
    ax = get_axes(ax)
    reach = extremogram.reach
    shown = (
        np.full(len(extremogram.lags), True)
        if reach is None
        else extremogram.lags <= max(_REACHES_SHOWN * reach, _LEAST_LAGS * extremogram.lags[0])
    )
    lags = extremogram.lags[shown]
    seasonal = extremogram.seasonal[shown]
    ax.fill_between(lags, seasonal, seasonal + extremogram.margin, label="explained by the season", **BAND)
    ax.plot(
        lags, extremogram.chance[shown], label="observed", **{**POINTS, "linestyle": "-", "linewidth": 0.8}
    )
    if reach is not None:
        ax.axvline(reach + lags[0] / 2, color=ALERT, linewidth=1.2, label="end of the storm")
    title = (
        "No storm length can be told" if reach is None else f"Storm length {2 * reach:g} {extremogram.unit}"
    )
    ax.set(
        xlabel=f"Lag ({extremogram.unit})", ylabel="Chance of another extreme", title=title, xlim=(0, None)
    )
    ax.set_ylim(0, min(1.4 * ax.get_ylim()[1], 1.02))
    legend(ax)
    return ax


def _quantity(report: Report) -> str:
    return (report.name or "Level") + (f" ({report.units})" if report.units else "")


@draws("report_levels")
def plot_report_levels(report: Report, ax: Axes, log: bool) -> Axes:
    look = Look(report.period_unit, _quantity(report), report.conditions, log, "estimate")
    curve = report.return_level_curve()
    ax = draw_curve(get_axes(ax), curve, report.plotting_positions(), look, report.historical_positions())
    legend(ax)
    return ax


def _plot_record(report: Report, series: Trace, ax: Axes) -> None:
    plot_extremes(series, ax).set(ylabel=_quantity(report), title="The record")
    ax.get_legend().remove()
    ax.autoscale()
    if report.history is not None and series.is_dated:
        draw_floods(ax, report.history)
    if report.tail == "lower" and len(series.marked):
        # Floods would flatten the low flows.
        limit_to(ax, [series.values[series.marked]], [series.values], 2)


def _plot_candidates(report: Report, ax: Axes) -> None:
    period = float(max(report.levels.at["period"], default=100))
    levels = report.candidate_levels(period)
    rows = np.arange(len(levels.estimate))
    with warnings.catch_warnings():
        # The summary has said whatever this level calls for.
        warnings.simplefilter("ignore", ExtremalWarning)
        mixed = report.return_level(period)
    ax.axvspan(mixed.low, mixed.high, **BAND)
    ax.axvline(mixed.estimate, color=MODEL)
    ax.hlines(rows, levels.low, levels.high, color=DATA, linewidth=1)
    ax.plot(levels.estimate, rows, **POINTS)
    ax.set_yticks(
        rows,
        [
            f"{name} ({weight:.0%})"
            for name, weight in zip(levels.at["candidate"], levels.at["weight"], strict=True)
        ],
        fontsize="x-small",
    )
    ax.set(
        xlabel=_quantity(report),
        title=f"The {period:g}-{report.period_unit[:-1]} level by candidate (weight)",
        ylim=(len(rows) - 0.4, -0.6),
    )


def _plot_storms(report: Report, ax: Axes) -> None:
    if report.extremogram is not None:
        plot_extremogram(report.extremogram, ax)
        return
    # With no storms to show, the room goes to a quantile plot.
    periods, values = report.plotting_positions()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ExtremalWarning)
        expected = report.return_level(periods).estimate
    ax.plot(expected, expected, color=MODEL, linewidth=1)
    ax.plot(expected, values, **POINTS)
    ax.set(
        xlabel=f"Model {report.name or 'level'}",
        ylabel=f"Observed {report.name or 'level'}",
        title="Quantile plot",
    )


@draws("report")
def plot_report(report: Report, series: Trace, ax: Axes, log: bool) -> Axes:
    summary = report.summary()
    if ax is None:
        text_height = _LINE * (summary.count("\n") + 1)
        heights = [*((_PAGE[1] - text_height) * np.array([0.24, 0.4, 0.36])), 1.3 * text_height]
        _, named = import_extra("matplotlib.pyplot").subplot_mosaic(
            _LAYOUT, figsize=_PAGE, height_ratios=heights, layout="constrained"
        )
        ax = list(named.values())
    axes = get_panels(ax, 5, 2)
    record, levels, candidates, storms, text = axes
    _plot_record(report, series, record)
    plot_report_levels(report, levels, log)
    _plot_candidates(report, candidates)
    _plot_storms(report, storms)
    text.axis("off")
    text.text(
        0,
        1,
        summary,
        family="monospace",
        fontsize=_TYPE_SIZE,
        va="top",
        transform=text.transAxes,
        in_layout=False,
    )
    return axes
