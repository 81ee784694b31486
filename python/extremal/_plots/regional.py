"""Plots of a regional fit, and of a region's L-moment ratios."""

import numpy as np

from .._base.drawing import draws
from .._base.types import Axes
from .._fit.positions import SHORTEST_PERIOD, PlottingPositions
from .._regional.homogeneity import Homogeneity, pareto_kurtosis
from .._regional.result import RegionalFit
from .canvas import DATA, MODEL, POINTS, get_axes, get_panels, legend
from .levels import Look, draw_curve
from .ratios import draw_ratio_curves


def _plot_growth(fit: RegionalFit, ax: Axes) -> None:
    ranked, pooled = fit.plotting_positions()
    periods = np.geomspace(SHORTEST_PERIOD, max(1.2 * ranked[-1], 200), 50)
    shown = ranked > SHORTEST_PERIOD
    draw_curve(ax, fit.growth_curve(periods), PlottingPositions(ranked[shown], pooled[shown]), Look("years"))
    ax.set(ylabel="Level / site location", title="Growth curve")
    legend(ax)


def _plot_sites(fit: RegionalFit, ax: Axes) -> None:
    count = len(fit.sites)
    locations = fit.locations()
    order = np.argsort(locations.estimate)
    ax.vlines(np.arange(count), locations.low[order], locations.high[order], color=MODEL, alpha=0.5)
    ax.plot(locations.estimate[order], "o", color=MODEL, markersize=3)
    shown = np.arange(0, count, count // 40 + 1)
    ax.set_xticks(shown, [str(fit.sites[k]) for k in order[shown]], rotation=90, fontsize="x-small")
    ax.set(xlabel="Site", ylabel="Location", title="Site locations, with 95% intervals")


@draws("region")
def plot_region(fit: RegionalFit, ax: Axes) -> Axes:
    axes = get_panels(ax, 2, 2, (5.2, 4.2))
    _plot_growth(fit, axes[0])
    _plot_sites(fit, axes[1])
    return axes


@draws("homogeneity")
def plot_homogeneity(region: Homogeneity, ax: Axes) -> Axes:
    ax = get_axes(ax)
    _, skewness, kurtosis = region.ratios.T
    draw_ratio_curves(ax, skewness)
    grid = np.linspace(*ax.dataLim.intervalx)
    ax.plot(grid, pareto_kurtosis(grid), color=DATA, linestyle=":", linewidth=1, label="gpd")
    ax.plot(skewness, kurtosis, **POINTS, alpha=0.4, label="sites")
    ax.plot(
        *region.regional_ratios[1:],
        "P",
        color=DATA,
        markeredgecolor="white",
        markersize=11,
        label="weighted mean",
    )
    for site in region.discordant:
        row = region.sites.index(site)
        ax.annotate(
            str(site), (skewness[row], kurtosis[row]), (3, 3), textcoords="offset points", fontsize="small"
        )
    ax.set_title(f"Laws accepted by Z: {', '.join(region.accepted) or 'none'}")
    legend(ax)
    return ax
