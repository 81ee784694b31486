"""Plots of a regional fit."""

from typing import Any

import numpy as np

from .._distributions.base import evaluate
from .._regional.result import RegionalFit
from .canvas import MODEL, several
from .levels import draw_curve


def _plot_growth(fit: RegionalFit, ax: Any) -> None:
    sites, residuals = len(fit.sites), np.sort(fit.residuals[np.isfinite(fit.residuals)])
    pooled = evaluate(
        "gev", "level", residuals, 1.0, np.exp(fit._coefficients[sites]), fit._coefficients[sites + 1]
    )
    ranked = (len(pooled) + 1) / np.arange(len(pooled), 0, -1)
    periods = np.geomspace(1.02, max(1.2 * ranked[-1], 200), 50)
    draw_curve(
        ax, periods, fit.growth_curve(periods), (ranked[ranked > 1.02], pooled[ranked > 1.02]), "years"
    )
    ax.set(ylabel="Level / site location", title="Growth curve")


def _plot_sites(fit: RegionalFit, ax: Any) -> None:
    count = len(fit.sites)
    order = np.argsort(fit._coefficients[:count])
    low, high = np.quantile(fit._plausible(fit._successes())[:, order], [0.025, 0.975], axis=0)
    ax.vlines(np.arange(count), low, high, color=MODEL, alpha=0.5)
    ax.plot(fit._coefficients[order], "o", color=MODEL, markersize=3)
    shown = np.arange(0, count, count // 40 + 1)
    ax.set_xticks(shown, [str(fit.sites[k]) for k in order[shown]], rotation=90, fontsize="x-small")
    ax.set(xlabel="Site", ylabel="Location", title="Site locations, with 95% intervals")


def plot_region(fit: RegionalFit, ax: Any) -> Any:
    axes = several(ax, 2, 2, (5.2, 4.2))
    _plot_growth(fit, axes[0])
    _plot_sites(fit, axes[1])
    return axes
