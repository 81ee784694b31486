"""Diagnostics of a fit."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.drawing import draws
from .._base.errors import DataError
from .._base.options import listed, require_int
from .._base.types import Axes, Data, Rng
from .._distributions.gev import GEV
from .._distributions.gpd import GPD
from .._fit.fit import Fit
from .._fit.intervals import Method
from .._fit.profile import ProfileCurve
from .bands import plot_bands
from .canvas import ALERT, MODEL, POINTS, get_axes, get_panels, labelled, legend, plain_log_axis
from .levels import draw_model

_BINS = 6
# A bar under this share of the tallest is lost on a linear axis, and with it the tail.
_LEAST_VISIBLE = 0.04


def _standard(fit: Fit) -> GEV | GPD:
    return GPD() if fit.family in ("gpd", "point_process") else GEV()


def _plot_density(fit: Fit, ax: Axes) -> None:
    # The distribution of a point process is that of the annual maximum, not of the peaks.
    has_levels = fit.is_stationary and fit.family != "point_process"
    values = fit.extremes if has_levels else fit.residuals
    law = fit.distribution if has_levels else _standard(fit)
    weights = None if fit.frequencies is None else fit.frequencies[np.isfinite(values)]
    values = values[np.isfinite(values)]
    count = int(np.clip(1.5 * np.sqrt(len(values)), 5, 40))
    # Excesses begin at their threshold.
    shown = np.append(values, law.loc) if isinstance(law, GPD) else values
    low = shown.min()
    high = shown.max()
    step = fit.rounding if has_levels else 0
    if step:
        # Bars that hold unequal numbers of cells would show a pattern that is not there.
        width = step * np.ceil((high - low) / count / step)
        low = (
            values.min() - step / 2 if fit.tail == "upper" else values.max() + step / 2 - width * (count + 1)
        )
        edges = low + width * np.arange(count + 2)
    else:
        edges = np.linspace(low, high, count + 1)
    heights, *_ = ax.hist(
        values, bins=edges, weights=weights, density=True, color="0.82", edgecolor="white", label="data"
    )
    margin = 0.08 * np.ptp(edges)
    x = np.linspace(edges[0] - margin, edges[-1] + margin, 400)
    ax.plot(x, np.where(law.pdf(x) > 0, law.pdf(x), np.nan), color=MODEL, label="fit")
    ax.set(xlabel=(fit.quantity or "Level") if has_levels else "Residual", ylabel="Density", title="Density")
    if heights[heights > 0].min() < _LEAST_VISIBLE * heights.max():
        ax.set(yscale="log", ylim=(heights[heights > 0].min() / 4, 3 * heights.max()))
        plain_log_axis(ax.yaxis)
    legend(ax)


@draws("return_levels")
def plot_return_levels(
    fit: Fit,
    ax: Axes,
    method: Method | None = None,
    covariates: Data = None,
    threshold: float | None = None,
    rng: Rng = 0,
    log: bool = False,
) -> Axes:
    curve = fit.return_level_curve(method=method, covariates=covariates, threshold=threshold, rng=rng)
    ax = draw_model(get_axes(ax), fit, curve, covariates, threshold, log)
    legend(ax)
    return ax


@draws("profile")
def plot_profile(fit: Fit, curve: ProfileCurve, ax: Axes) -> Axes:
    ax = get_axes(ax)
    interval = curve.interval
    ax.plot(curve.values, curve.loglik, color=MODEL, label="profile")
    ax.axhline(curve.cutoff, color=ALERT, linewidth=1, label=f"{100 * interval.confidence_level:g}% cut-off")
    limits = [limit for limit in (interval.low, interval.high) if np.isfinite(limit)]
    ax.vlines(limits, curve.loglik.min(), curve.cutoff, color=ALERT, linewidth=1, linestyle="--")
    ax.plot(interval.estimate, fit.loglik, label="estimate", **POINTS)
    period = interval.at.get("period")
    name = interval.name if period is None else f"{period:g}-{fit.period_unit[:-1]} level"
    title = f"{name}: {interval.estimate:.4g} ({interval.low:.4g} to {interval.high:.4g})"
    ax.set(
        xlabel=name if period is None else labelled(name, fit.quantity),
        ylabel="Profile log-likelihood",
        title=title,
    )
    legend(ax)
    return ax


def _plot_weighted(fit: Fit, probability: Axes, quantile: Axes, log: bool) -> None:
    """Events of unequal frequencies have no bootstrap, and so no bands."""
    periods, values = fit.plotting_positions()
    chances = 1 / (periods * (fit.rate or 1.0))
    law = fit.distribution
    is_upper = fit.tail == "upper"
    panels = (
        (
            probability,
            "Probability",
            "probability",
            law.cdf(values) if is_upper else law.sf(values),
            1 - chances,
        ),
        (
            quantile,
            "Quantile",
            fit.quantity or "level",
            law.isf(chances) if is_upper else law.ppf(chances),
            values,
        ),
    )
    for ax, kind, unit, expected, observed in panels:
        ax.plot(expected, expected, color=MODEL, linewidth=1)
        ax.plot(expected, observed, **POINTS)
        ax.set(xlabel=f"Model {unit}", ylabel=f"Observed {unit}", title=f"{kind} plot: weighted by frequency")
    if log:
        quantile.set(xscale="log", yscale="log")


@draws("diagnostics")
def plot_diagnostics(fit: Fit, ax: Axes, rng: Rng, log: bool) -> Axes:
    axes = get_panels(ax, 4, 2)
    if fit.frequencies is None:
        bands = fit.bands(rng=rng)
        plot_bands(bands, "probability", axes[0])
        plot_bands(bands, "quantile", axes[1], fit.quantity, log and fit.is_stationary, with_legend=False)
    else:
        _plot_weighted(fit, axes[0], axes[1], log)
    _plot_density(fit, axes[2])
    if fit.is_stationary:
        plot_return_levels(fit, axes[3], rng=rng, log=log)
    else:
        _plot_against(fit, np.arange(fit.n), "Order in the data", axes[3])
    return axes


@draws("tested")
def plot_tested(fit: Fit, group: int, ax: Axes, rng: Rng) -> Axes:
    axes = get_panels(ax, 2, 2)
    bands = fit.bands(rng=rng)
    plot_bands(bands, "probability", axes[0])
    if group > 1 or fit.r > 1:
        plot_bands(fit.bands(rank=fit.r, group=group, rng=rng), "probability", axes[1])
    else:
        plot_bands(bands, "quantile", axes[1], fit.quantity)
    return axes


@draws("marginals")
def plot_marginals(fit: Fit, ax: Axes, ranks: ArrayLike | None, rng: Rng) -> Axes:
    shown = (
        list(range(1, fit.r + 1))
        if ranks is None
        else [require_int("each of ranks", rank, 1, fit.r) for rank in listed("ranks", ranks)]
    )
    axes = get_panels(ax, len(shown), 3 if len(shown) in (5, 6, 9) else 4, (3.2, 2.7))
    for rank, panel in zip(shown, axes, strict=True):
        plot_bands(
            fit.bands(rank=rank, rng=rng), "quantile", panel, fit.quantity, with_legend=panel is axes[0]
        )
        panel.set_title(f"Rank {rank}")
    return axes


def _plot_against(fit: Fit, x: NDArray[Any], name: str, ax: Axes) -> None:
    residuals = fit.residuals
    law = _standard(fit)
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
    legend(ax)


@draws("residuals")
def plot_residuals(fit: Fit, ax: Axes) -> Axes:
    covariates = fit.covariates
    if not covariates:
        raise DataError("this model has no covariates to plot its residuals against; see plot()")
    axes = get_panels(ax, len(covariates), 3)
    for (name, values), panel in zip(covariates.items(), axes, strict=True):
        _plot_against(fit, np.asarray(values), name, panel)
    return axes
