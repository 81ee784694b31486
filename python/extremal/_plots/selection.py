"""The evidence behind a choice."""

import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import finite
from .._base.drawing import draws
from .._base.errors import DataError, ExtremalWarning
from .._base.extras import import_extra
from .._base.types import Axes, Data, Floats, Rng
from .._fit.fit import Fit
from .._fit.intervals import Method
from .._selection.diagnostics import modified_scale
from .._selection.result import Selection
from .._selection.stopping import RULES, Rule
from .canvas import ALERT, MODEL, POINTS, get_axes, get_panels, labelled, legend, plain_log_axis
from .threshold import draw_series

_LABELS = {
    "r": "r",
    "threshold": "Threshold",
    "quantile": "Regression quantile",
    "length": "Block length (steps)",
}
_LOWEST_SHOWN = 1e-6
# The room for a label of five digits.
_INCHES_A_TICK = 0.48


def _quantity(choice: Selection[Any]) -> str | None:
    return next((fit.quantity for fit in choice.fits if fit is not None), None)


def _space_evenly(ax: Axes, candidates: Floats) -> None:
    """Gives each candidate the same room, since thresholds crowd at the low end."""
    knots = np.sort(candidates)
    ranks = np.arange(len(knots))
    spline = import_extra("scipy.interpolate").make_interp_spline
    lines = (spline(x, y, k=1) for x, y in ((knots, ranks), (ranks, knots)))
    ax.set_xscale("function", functions=tuple(lines))


def _mark_choice(choice: Selection[Any], ax: Axes) -> None:
    if choice.selected is not None:
        ax.axvline(
            choice.selected, color=ALERT, linewidth=1.2, label=f"selected: {choice.selected:.4g}", zorder=0
        )
    quantity = _quantity(choice)
    ax.set_xlabel(labelled(_LABELS[choice.name], quantity if choice.name == "threshold" else None))
    _, distinct = np.unique(choice.candidates, return_index=True)
    if len(distinct) > 1:
        _space_evenly(ax, choice.candidates[distinct])
    most = int(ax.bbox.width / ax.figure.dpi / _INCHES_A_TICK) or 1
    ticked = distinct[:: math.ceil(len(distinct) / most)]
    ticks = choice.candidates[ticked]
    labels = [f"{float(f'{tick:.4g}'):g}" for tick in ticks]
    if choice.name != "r":
        labels = [f"{label}\n({size:,})" for label, size in zip(labels, choice.sizes[ticked], strict=True)]
        ax.set_xlabel(
            f"{ax.get_xlabel()}\n(number of {'rows tested' if choice.name == 'length' else 'peaks'})"
        )
    ax.set_xticks(ticks, labels, fontsize="small")


def _draw_tests(choice: Selection[Any], rule: Rule, ax: Axes) -> None:
    x = choice.candidates
    shown = {name: choice.adjusted[name].clip(_LOWEST_SHOWN, 1) for name in ("unadjusted", rule)}
    if rule != "unadjusted":
        # Hollow and on top, so that they show where the two agree.
        style = {**POINTS, "markersize": 6, "markerfacecolor": "none", "zorder": 3}
        ax.plot(x, shown["unadjusted"], label="p-value of each test", **style)
    ax.plot(x, shown[rule], marker="s", markersize=3, color=MODEL, label=f"{RULES[rule]}, the rule in use")
    ax.axhline(choice.alpha, color="0.45", linestyle="--", linewidth=1, label=f"alpha = {choice.alpha:g}")
    clipped = any((values == _LOWEST_SHOWN).any() for values in shown.values())
    ax.set(
        yscale="log",
        ylabel="p-value" + f" (shown down to {_LOWEST_SHOWN:g})" * clipped,
        title=choice.test + ": all rejected" * (choice.selected is None),
    )
    ax.set_ylim(min(ax.get_ylim()[0], choice.alpha / 10), 1.4)
    plain_log_axis(ax.yaxis)


@draws("pvalues")
def plot_pvalues(choice: Selection[Any], ax: Axes) -> Axes:
    ax = get_axes(ax)
    if choice.rule is None:
        ax.plot(choice.candidates, choice.statistics, marker="o", markersize=3, linewidth=1, color=MODEL)
        ax.set(ylabel="Mean distance between quantiles", title=choice.test)
    else:
        _draw_tests(choice, choice.rule, ax)
    _mark_choice(choice, ax)
    legend(ax)
    return ax


def _estimates(
    choice: Selection[Any], fit: Any, periods: list[float], options: dict[str, Any], covariates: Data
) -> dict[str, Floats]:
    options = options if isinstance(fit, Fit) else {}
    found = {
        name: np.array([value.estimate, value.low, value.high])
        for name, value in fit.confint(**options).items()
    }
    if choice.name == "threshold" and fit.is_stationary:
        found = {"modified scale": modified_scale(fit), "shape": found["shape"]}
    elif choice.name != "r":
        # A scale's intercept changes with the threshold, whether or not the model holds.
        found = {name: row for name, row in found.items() if name == "shape" or ":" in name}
    unit = fit.period_unit[:-1]
    has_levels = (fit.rate or choice.name == "r") and (fit.is_stationary or covariates is not None)
    for period in periods if has_levels and choice.name != "quantile" else []:
        found[f"{period:g}-{unit} level"] = np.full(3, np.nan)
        if fit.family != "gpd" or period * fit.rate >= 1:
            level = fit.return_level(period, covariates=covariates, **options)
            found[f"{period:g}-{unit} level"] = np.array([level.estimate, level.low, level.high])
    return found


@draws("stability")
def plot_stability(
    choice: Selection[Any], ax: Axes, period: ArrayLike, method: Method | None, covariates: Data, rng: Rng
) -> Axes:
    tested, periods = (
        [k for k, fit in enumerate(choice.fits) if fit is not None],
        finite(period, "period").ravel().tolist(),
    )
    with warnings.catch_warnings():
        # An interval that runs off its panel says as much.
        warnings.simplefilter("ignore", ExtremalWarning)
        rows = [
            _estimates(choice, choice.fits[k], periods, {"method": method, "rng": rng}, covariates)
            for k in tested
        ]
    axes = get_panels(ax, len(rows[0]), 3 if len(rows[0]) % 3 == 0 else 2)
    for name, panel in zip(rows[0], axes, strict=True):
        draw_series(
            panel,
            choice.candidates[tested],
            np.array([row[name] for row in rows]),
            name[0].upper() + name[1:],
        )
        _mark_choice(choice, panel)
    if choice.selected is not None:
        legend(axes[0])
    return axes


@draws("gumbel")
def plot_gumbel(choice: Selection[Any], ax: Axes) -> Axes:
    if choice.name != "length":
        raise DataError("the Gumbel plot compares block lengths; it needs the result of select_block_length")
    ax, colors = get_axes(ax), import_extra("matplotlib").colormaps["viridis"]
    for k, (length, fit) in enumerate(zip(choice.candidates, choice.fits, strict=True)):
        if fit is not None:
            ordered = np.sort(fit.extremes)[:: 1 if fit.tail == "upper" else -1]
            positions = -np.log(-np.log(np.arange(1, fit.n + 1) / (fit.n + 1)))
            label = f"{length} step{'s' * int(length > 1)}" + " (selected)" * int(length == choice.selected)
            ax.plot(
                positions,
                ordered,
                "o",
                markersize=3,
                color=colors(0.9 * k / max(len(choice.candidates) - 1, 1)),
                label=label,
            )
    quantity = _quantity(choice)
    ax.set(
        xlabel="Standard Gumbel quantile",
        ylabel=quantity or "Block extreme",
        title="Gumbel plot by block length",
    )
    legend(ax)
    return ax
