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
from .series import draw_floods, draw_series

# A4, in inches.
_PAGE = (8.27, 11.69)
_LAYOUT = [["record", "record"], ["levels", "levels"], ["candidates", "storms"], ["summary", "summary"]]
# The extremogram shows this many times a storm's reach, and at least this many lags.
_REACHES_SHOWN = 4
_LEAST_LAGS = 20
# A line of the summary, in inches, at the size of its type.
_LINE = 0.135
_TYPE_SIZE = 7.5
# So that long numbers do not touch in half the width of the page.
_FEW_TICKS = 4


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


def _plot_record(report: Report, series: Trace, ax: Axes, log: bool) -> None:
    # As in the panel of levels, where red is for a history.
    draw_series(ax, series, DATA, "gauged")
    ax.set(ylabel=_quantity(report), title="The record")
    extremes = series.values[series.marked]
    if report.history is not None and series.is_dated:
        draw_floods(ax, report.history)
        if log:
            ax.set_yscale("log")
        legend(ax)
    elif len(extremes) and (log or report.tail == "lower"):
        # Floods would flatten the low flows.
        limit_to(ax, [extremes], [series.values], 2, log)


def _plot_candidates(report: Report, ax: Axes) -> None:
    period = float(max(report.levels.at["period"], default=100))
    levels = report.candidate_levels(period)
    rows = np.arange(len(levels.estimate))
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


def _plot_quantiles(report: Report, ax: Axes, log: bool) -> None:
    periods, values = report.plotting_positions()
    expected = report.return_level(periods).estimate
    ax.plot(expected, expected, color=MODEL, linewidth=1)
    ax.plot(expected, values, **POINTS)
    ax.locator_params(axis="x", nbins=_FEW_TICKS)
    if log:
        limit_to(ax, [values], [expected], 1, log)
        ax.set_xscale("log")
    ax.set(xlabel=f"Model {_quantity(report)}", ylabel=f"Observed {_quantity(report)}", title="Quantile plot")


def _plot_chances(report: Report, ax: Axes) -> None:
    periods, values = report.plotting_positions()
    ax.plot([0, 1], [0, 1], color=MODEL, linewidth=1)
    # Of tied values, such as dry years, the first has the chance of reaching any of them.
    distinct, firsts = np.unique(values, return_index=True)
    chances = -np.expm1(-1 / periods) if report.recurrence else 1 / periods
    ax.plot(report.exceedance_probability(distinct).estimate, chances[firsts], **POINTS)
    ax.set(xlabel="Model chance in a year", ylabel="Observed chance", title="Probability plot")


def _plot_evidence(report: Report, left: Axes, right: Axes, log: bool) -> None:
    """The candidates and the storms. Where there are none to show, the room goes to checks of the fit."""
    with warnings.catch_warnings():
        # The summary has said whatever these levels call for.
        warnings.simplefilter("ignore", ExtremalWarning)
        has_candidates = report.route != "maxima"
        if has_candidates:
            _plot_candidates(report, left)
        else:
            _plot_quantiles(report, left, log)
        if report.extremogram is not None:
            plot_extremogram(report.extremogram, right)
        elif has_candidates:
            _plot_quantiles(report, right, log)
        else:
            _plot_chances(report, right)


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
    _plot_record(report, series, record, log)
    plot_report_levels(report, levels, log)
    _plot_evidence(report, candidates, storms, log)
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
