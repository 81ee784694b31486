"""Plots of a posterior."""

from typing import Any

import numpy as np

from .._bayes.posterior import Posterior
from .canvas import ALERT, MODEL, legend, one, several
from .levels import draw_curve, empirical_levels, period_grid


def plot_trace(posterior: Posterior, ax: Any) -> Any:
    samples = posterior.samples
    axes = several(ax, 2 * len(samples), 2, (4.4, 2.0)).reshape(-1, 2)
    for (name, draws), (trace, density) in zip(samples.items(), axes, strict=True):
        trace.plot(draws.T, linewidth=0.4, alpha=0.6)
        trace.set(xlabel="Draw", ylabel=name)
        edges = np.linspace(np.quantile(draws, 0.001), np.quantile(draws, 0.999), 35)
        for chain in draws:
            density.hist(chain, bins=edges, density=True, histtype="step")
        density.set(xlabel=name, yticks=[])
        density.set_title(
            f"R-hat {posterior.rhat[name]:.3f}, effective size {posterior.ess[name]:.0f}", fontsize="small"
        )
    return axes


def plot_pairs(posterior: Posterior, ax: Any) -> Any:
    samples = {name: draws.ravel() for name, draws in posterior.samples.items()}
    axes = several(ax, len(samples) ** 2, len(samples), (2.4, 2.2)).reshape(len(samples), -1)
    for i, (row, y) in enumerate(samples.items()):
        for j, (column, x) in enumerate(samples.items()):
            if i == j:
                axes[i, j].hist(x, bins=40, color=MODEL)
                axes[i, j].set_yticks([])
            else:
                every = len(x) // 4000 + 1
                axes[i, j].plot(x[::every], y[::every], ".", markersize=2, alpha=0.25, color=MODEL)
            axes[i, j].set(xlabel=column if i == len(samples) - 1 else "", ylabel=row if j == 0 else "")
    return axes


def plot_return_levels(posterior: Posterior, ax: Any, **options: Any) -> Any:
    setup = posterior._setup
    periods = period_grid(setup)
    curve, predictive = (
        posterior.return_level(periods, **options),
        posterior.predictive_return_level(periods, **options),
    )
    ax = draw_curve(
        one(ax),
        periods,
        curve,
        empirical_levels(setup) if setup.is_stationary else None,
        setup.period_unit,
        "posterior mean",
    )
    ax.plot(periods, predictive, color=ALERT, linestyle="--", label="predictive")
    legend(ax)
    return ax
