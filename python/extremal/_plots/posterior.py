"""Plots of a posterior."""

import numpy as np

from .._base.drawing import draws
from .._base.types import Axes, Data
from .._bayes.posterior import Posterior
from .canvas import ALERT, MODEL, get_axes, get_panels, legend
from .levels import draw_model


@draws("trace")
def plot_trace(posterior: Posterior, ax: Axes) -> Axes:
    samples = posterior.samples
    axes = get_panels(ax, 2 * len(samples), 2, (4.4, 2.0)).reshape(-1, 2)
    for (name, chains), (trace, density) in zip(samples.items(), axes, strict=True):
        trace.plot(chains.T, linewidth=0.4, alpha=0.6)
        trace.set(xlabel="Draw", ylabel=name)
        edges = np.linspace(np.quantile(chains, 0.001), np.quantile(chains, 0.999), 35)
        for chain in chains:
            density.hist(chain, bins=edges, density=True, histtype="step")
        density.set(xlabel=name, yticks=[])
        density.set_title(
            f"R-hat {posterior.rhat[name]:.3f}, effective size {posterior.ess[name]:.0f}", fontsize="small"
        )
    return axes


@draws("pairs")
def plot_pairs(posterior: Posterior, ax: Axes) -> Axes:
    samples = {name: chains.ravel() for name, chains in posterior.samples.items()}
    axes = get_panels(ax, len(samples) ** 2, len(samples), (2.4, 2.2)).reshape(len(samples), -1)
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


@draws("posterior_levels")
def plot_return_levels(
    posterior: Posterior, ax: Axes, covariates: Data, threshold: float | None, log: bool
) -> Axes:
    curve = posterior.return_level_curve(covariates=covariates, threshold=threshold)
    ax = draw_model(get_axes(ax), posterior, curve, covariates, threshold, log, "posterior mean")
    if posterior.atom is None:
        periods = curve.at["period"]
        predictive = posterior.predictive_return_level(periods, covariates=covariates, threshold=threshold)
        ax.plot(periods, predictive, color=ALERT, linestyle="--", label="predictive")
    legend(ax)
    return ax
