"""Diagnostics of a fit."""

import dataclasses
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.running import Rng
from .._distributions.gev import GEV
from .._distributions.gpd import GPD
from .._fit.result import Fit
from .bands import plot_bands
from .canvas import ALERT, MODEL, POINTS, legend, one, several
from .levels import draw_curve, empirical_levels, period_grid

_BINS = 6


def _standard(fit: Fit) -> GEV | GPD:
    return GPD() if fit.family == "gpd" else GEV()


def _plot_density(fit: Fit, ax: Any) -> None:
    setup = fit._setup
    values = (
        setup.sign * (setup.problem.rows[:, 0] + setup.threshold) if setup.is_stationary else fit.residuals
    )
    law, values = fit.distribution if setup.is_stationary else _standard(fit), values[np.isfinite(values)]
    count = int(np.clip(1.5 * np.sqrt(len(values)), 5, 40))
    low, high = (np.append(values, law.loc).min(), np.append(values, law.loc).max())
    step = fit.rounding if setup.is_stationary else 0
    if step:
        # Bars that hold unequal numbers of cells would show a pattern that is not there.
        width = step * np.ceil((high - low) / count / step)
        low = values.min() - step / 2 if setup.sign > 0 else values.max() + step / 2 - width * (count + 1)
        edges = low + width * np.arange(count + 2)
    else:
        edges = np.linspace(low, high, count + 1)
    ax.hist(values, bins=edges, density=True, color="0.82", edgecolor="white", label="data")
    margin = 0.08 * np.ptp(edges)
    x = np.linspace(edges[0] - margin, edges[-1] + margin, 400)
    ax.plot(x, np.where(law.pdf(x) > 0, law.pdf(x), np.nan), color=MODEL, label="fit")
    ax.set(xlabel="Level" if setup.is_stationary else "Residual", ylabel="Density", title="Density")
    legend(ax)


def plot_return_levels(fit: Fit, ax: Any, **options: Any) -> Any:
    setup = fit._setup
    if setup.is_gpd and setup.per_year is None:
        setup = dataclasses.replace(setup, per_year=1.0)
    periods = period_grid(setup)
    curve = dataclasses.replace(fit, _setup=setup).return_level(periods, **options)
    unit = setup.period_unit if setup is fit._setup else "exceedances"
    return draw_curve(one(ax), periods, curve, empirical_levels(setup) if setup.is_stationary else None, unit)


def plot_diagnostics(fit: Fit, ax: Any, rng: Rng) -> Any:
    axes, bands = several(ax, 4, 2), fit.bands(rng=rng)
    plot_bands(bands, "probability", axes[0])
    plot_bands(bands, "quantile", axes[1], with_legend=False)
    _plot_density(fit, axes[2])
    if fit._setup.is_stationary:
        plot_return_levels(fit, axes[3], rng=rng)
    else:
        _plot_against(fit, np.arange(fit.n), "Order in the data", axes[3])
    return axes


def plot_tested(fit: Fit, group: int, ax: Any, rng: Rng) -> Any:
    axes, bands = several(ax, 2, 2), fit.bands(rng=rng)
    plot_bands(bands, "probability", axes[0])
    if group > 1 or fit.r > 1:
        plot_bands(fit.bands(rank=fit.r, group=group, rng=rng), "probability", axes[1])
    else:
        plot_bands(bands, "quantile", axes[1])
    return axes


def plot_marginals(fit: Fit, ax: Any, ranks: Any, rng: Rng) -> Any:
    listed = list(range(1, fit.r + 1)) if ranks is None else np.ravel(ranks).tolist()
    axes = several(ax, len(listed), 3 if len(listed) in (5, 6, 9) else 4, (3.2, 2.7))
    for rank, panel in zip(listed, axes, strict=True):
        plot_bands(fit.bands(rank=rank, rng=rng), "quantile", panel, with_legend=panel is axes[0])
        panel.set_title(f"Rank {rank}")
    return axes


def _plot_against(fit: Fit, x: Any, name: str, ax: Any) -> None:
    residuals, law = fit.residuals, _standard(fit)
    is_numeric = x.dtype.kind in "fiu"
    x = x if is_numeric or x.dtype.kind == "M" else x.astype(str)
    ax.plot(x, residuals, **{**POINTS, "alpha": 0.6})
    for chance in (0.025, 0.5, 0.975):
        label = "model median and 95% range" if chance == 0.5 else None
        ax.axhline(
            law.ppf(chance), color=MODEL, linewidth=1, linestyle="-" if chance == 0.5 else "--", label=label
        )
    if is_numeric and len(np.unique(x)) > 2 * _BINS:
        groups = np.array_split(np.argsort(x), _BINS)
        ax.plot(
            [np.median(x[group]) for group in groups],
            [np.median(residuals[group]) for group in groups],
            "s-",
            color=ALERT,
            markersize=4,
            label="local median",
        )
    ax.margins(x=0.05 if is_numeric else 0.4)
    ax.set(xlabel=name, ylabel="Residual", title="Residuals")
    ax.set_ylim(top=ax.get_ylim()[1] + 0.2 * np.ptp(ax.get_ylim()))
    legend(ax)


def plot_residuals(fit: Fit, ax: Any) -> Any:
    covariates = {
        name: values
        for term in fit._setup.terms
        if term.design
        for name, values in term.design.variables.items()
    }
    if not covariates:
        raise DataError("this model has no covariates to plot its residuals against; see plot()")
    axes = several(ax, len(covariates), 3)
    for (name, values), panel in zip(covariates.items(), axes, strict=True):
        _plot_against(fit, np.asarray(values), name, panel)
    return axes
