"""The probability plot of a Bulletin 17C study."""

import numpy as np

from .._base.drawing import draws
from .._base.types import Axes, Booleans, Data, Floats
from .._bulletin.result import Bulletin17C
from .canvas import ALERT, BAND, DATA, MODEL, POINTS, get_panels, legend, limit_to

# Annual exceedance probabilities, in per cent, as probability paper marks them.
_TICKS = (99.9, 99, 95, 80, 50, 20, 10, 4, 1, 0.2, 0.05, 0.01, 0.001)
_PERIOD_TICKS = (2, 5, 10, 25, 100, 500, 2_000, 10_000, 100_000)
# The curve runs at least from the 99% flood to the 0.2% flood, and this far in score past every peak.
_CHANCES = (0.99, 0.002)
_OVERHANG = 0.15
_CURVE_POINTS = 60
_SIZE = (7.2, 5.0)
_HISTORICAL = "#c77c02"


def _scores(chances: Data) -> Floats:
    """The standard normal values that are exceeded with these chances."""
    from scipy import special

    return np.asarray(-special.ndtri(chances))


@draws("bulletin")
def plot_bulletin(study: Bulletin17C, *, confidence_level: float, ax: Axes) -> Axes:
    from scipy import special

    ax = get_panels(ax, 1, 1, _SIZE)[0]
    record = study.record
    scores = _scores(record["exceedance_probability"])
    # A zero has no place on a logarithmic axis.
    scores[record["flow_high"] == 0] = np.nan
    ends = np.r_[_scores(_CHANCES), np.nanmin(scores) - _OVERHANG, np.nanmax(scores) + _OVERHANG]
    along = np.linspace(ends.min(), ends.max(), _CURVE_POINTS)
    periods = 1 / special.ndtr(-along)
    curve = study.return_level(periods, confidence_level=confidence_level)
    ax.plot(along, curve.estimate, color=MODEL, label=f"Log-Pearson III, skew {study.params['skew']:.3f}")
    ax.fill_between(along, curve.low, curve.high, label=f"{100 * confidence_level:g}% limits", **BAND)
    _draw_record(ax, record, scores)
    threshold = study.low_outlier_threshold
    if threshold > 0:
        zeros = np.count_nonzero(record["flow_high"] == 0)
        label = f"Low-outlier threshold, {threshold:g}" + f" ({zeros} at zero, not shown)" * bool(zeros)
        ax.axhline(threshold, color=ALERT, linestyle="--", linewidth=0.8, label=label)

    # Below the threshold the curve is not fitted to anything, and may plunge.
    flows = np.r_[record["flow_low"][np.isfinite(scores)], record["flow_high"][np.isfinite(scores)]]
    core = [flows, curve.estimate[curve.estimate >= threshold], [threshold]]
    limit_to(ax, core, [curve.low, curve.high], 0.3, log=True)
    ax.yaxis.set_major_formatter(lambda flow, _: f"{flow:,.10g}")
    _rule_paper(ax, along[0], along[-1])
    ax.set_ylabel(study.quantity or "Annual peak flow")
    legend(ax)
    return ax


def _draw_record(ax: Axes, record: dict[str, Data], scores: Floats) -> None:
    low = record["flow_low"]
    high = record["flow_high"]
    is_placed = np.isfinite(scores)
    is_exact = is_placed & (low == high)
    is_gauged = record["kind"] == "gauged"
    is_low = record["is_low_outlier"]

    def mark(rows: Booleans, label: str, **style: object) -> None:
        if rows.any():
            ax.plot(scores[rows], low[rows], label=label, **{**POINTS, **style})

    mark(is_exact & is_gauged & ~is_low, "Gauged peaks")
    mark(is_exact & is_low, "Low outliers", color=ALERT, markerfacecolor="none", markersize=4)
    mark(is_exact & ~is_gauged, "Historical floods", color=_HISTORICAL, marker="D", markersize=4)
    for kind, colour, rows in (("Gauged", DATA, is_gauged), ("Historical", _HISTORICAL, ~is_gauged)):
        mark(rows & is_placed & np.isinf(high), f"{kind}, at least", color=colour, marker="^", markersize=5)
        is_range = rows & is_placed & (low < high) & np.isfinite(high)
        if is_range.any():
            bars = [np.zeros(is_range.sum()), (high - low)[is_range]]
            style = {"fmt": "none", "ecolor": colour, "capsize": 3, "elinewidth": 1.2}
            ax.errorbar(scores[is_range], low[is_range], bars, label=f"{kind} intervals", **style)


def _rule_paper(ax: Axes, first: float, last: float) -> None:
    """The axis is in normal scores, labelled by probability below and by period above."""
    ax.set_xticks(_scores(np.divide(_TICKS, 100)), [f"{tick:g}" for tick in _TICKS])
    ax.set_xlim(first, last)
    ax.set_xlabel("Annual exceedance probability (%)")
    ax.grid(color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    above = ax.secondary_xaxis("top")
    above.set_xticks(_scores(np.divide(1, _PERIOD_TICKS)), [f"{period:,}" for period in _PERIOD_TICKS])
    above.set_xlabel("Return period (years)")
