"""Return level against period."""

import textwrap
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import DataError
from .._base.results import Estimate, name_values
from .._base.types import Axes, Data, Floats
from .._fit.fitted_model import FittedModel
from .._fit.positions import HistoricalPositions, PlottingPositions
from .canvas import ALERT, BAND, MODEL, POINTS, limit_to, plain_log_axis

# How far a plot reaches beyond the data, as a multiple of their range.
_LEAST_ROOM = 1.0
_MOST_ROOM = 2.5
_DESIGN_PERIOD = 100
_TITLE_WIDTH = 60


def _draw_history(ax: Axes, floods: HistoricalPositions) -> None:
    """A range is a bar, and a flood known only to have passed a mark is an arrowhead at that mark."""
    is_closed = np.isfinite(floods.highs - floods.lows)
    ax.vlines(
        floods.periods[is_closed], floods.lows[is_closed], floods.highs[is_closed], color=ALERT, linewidth=1
    )
    kinds = (
        (is_closed, "s", "historical"),
        (np.isinf(floods.highs), "^", "historical, at least"),
        (np.isinf(floods.lows), "v", "historical, at most"),
    )
    for rows, marker, label in kinds:
        if rows.any():
            style = {**POINTS, "marker": marker, "markersize": 4, "color": ALERT}
            ax.plot(floods.periods[rows], floods.values[rows], label=label, **style)


def _conditions(covariates: Data, threshold: float | None, used: Iterable[str]) -> str | None:
    values: dict[str, object] = {}
    if hasattr(covariates, "keys") or hasattr(covariates, "columns"):
        values = {name: np.ravel(covariates[name])[0] for name in used if name in covariates}
    if covariates is not None and not values:
        values["covariates"] = np.ravel(covariates).tolist()
    if threshold is not None:
        values["threshold"] = np.ravel(threshold)[0]
    return name_values(values) or None


class Look(NamedTuple):
    """How a curve is labelled and scaled."""

    period_unit: str
    quantity: str | None = None
    conditions: str | None = None
    log: bool = False
    label: str = "fit"


def _room(curve: Estimate[Any], data: Floats) -> float:
    """Enough for the interval of the design level, unless a heavy tail would then flatten the data."""
    data = data[np.isfinite(data)]
    design = min(np.searchsorted(curve.at["period"], _DESIGN_PERIOD), len(curve.low) - 1)
    beyond = max(curve.high[design] - data.max(), data.min() - curve.low[design])
    spread = np.ptp(data)
    return float(beyond / spread) if _LEAST_ROOM * spread < beyond < _MOST_ROOM * spread else _LEAST_ROOM


def draw_curve(
    ax: Axes,
    curve: Estimate[Any],
    points: PlottingPositions,
    look: Look,
    historical: HistoricalPositions | None = None,
) -> Axes:
    """Draws all but the legend."""
    periods = curve.at["period"]
    ax.fill_between(periods, curve.low, curve.high, label=f"95% {curve.method}", **BAND)
    ax.plot(periods, curve.estimate, color=MODEL, label=look.label)
    hidden = int(np.sum(points.values <= 0)) if look.log else 0
    label = "data" + ", moved to these conditions" * (look.conditions is not None)
    ax.plot(*points, label=label + f" ({hidden} at or below 0 not shown)" * (hidden > 0), **POINTS)
    shown = [points.values if len(points.values) else curve.estimate]
    if historical is not None and len(historical.periods):
        _draw_history(ax, historical)
        shown += [historical.lows, historical.highs]
    limit_to(
        ax, shown, [curve.estimate, curve.low, curve.high], _room(curve, np.concatenate(shown)), look.log
    )
    title = "Return levels" if look.conditions is None else f"Return levels at {look.conditions}"
    ax.set(xscale="log", xlabel=f"Return period ({look.period_unit})", ylabel=look.quantity or "Return level")
    ax.set_title(textwrap.fill(title, _TITLE_WIDTH))
    plain_log_axis(ax.xaxis)
    return ax


def draw_model(
    ax: Axes,
    model: FittedModel,
    curve: Estimate[Any],
    covariates: Data,
    threshold: float | None,
    log: bool,
    label: str = "fit",
) -> Axes:
    if np.ndim(curve.estimate) != 1:
        raise DataError("a return-level plot takes one row of covariates")
    unit = "exceedances" if model.family == "gpd" and model.rate is None else model.period_unit
    conditions = _conditions(covariates, threshold, model.covariates)
    points = model.plotting_positions(covariates=covariates, threshold=threshold)
    look = Look(unit, model.quantity, conditions, log, label)
    return draw_curve(ax, curve, points, look, model.historical_positions())
