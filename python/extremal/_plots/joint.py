"""Two variables: their storms and periods, their dependence, and their contour."""

import numpy as np

from .._base.drawing import draws
from .._base.extras import import_extra
from .._base.options import sign_of
from .._base.types import Axes, Floats
from .._distributions.gpd import GPD
from .._joint.contour import Contour
from .._joint.result import Joint, Kind
from .canvas import ALERT, BAND, DATA, MODEL, POINTS, get_axes, get_panels, legend, plain_log_axis

# Periods are computed on a square of this many levels a side.
_GRID = 60
# The axes reach this share of their length beyond the longest period's level.
_ROOM = 0.08
# The curves of chi end where this many storms are left, and begin at this multiple of the exceedances.
_LEAST_ABOVE = 10
_BELOW_THRESHOLD = 4
_QUANTILES = 25
_CLOUD = {**POINTS, "markersize": 2, "alpha": 0.35, "rasterized": True}
_GUIDE = {"color": DATA, "linewidth": 0.8, "linestyle": ":"}


def _label_axes(ax: Axes, result: Joint | Contour, title: str) -> None:
    x, y = (
        name if unit is None else f"{name} ({unit})"
        for name, unit in zip(result.names, result.units, strict=True)
    )
    ax.set(xlabel=x, ylabel=y, title=title)


@draws("joint")
def plot_joint(joint: Joint, periods: Floats, kind: Kind, ax: Axes) -> Axes:
    ax = get_axes(ax)
    storms = (joint.storms.x, joint.storms.y)
    # A line for either level runs out to where one variable alone is much rarer.
    longest = periods.max() * (1 if kind == "and" else 10)
    grids = []
    for values, level, tail in zip(storms, joint.marginal_levels(longest), joint.tail, strict=True):
        sign = sign_of(tail)
        near = (sign * values).min()
        far = np.fmax((sign * values).max(), sign * level)
        grids.append(sign * np.linspace(near, far + _ROOM * (far - near), _GRID))
    found = joint.return_period(grids[0], grids[1][:, None], kind, confidence_level=None).estimate
    ax.plot(*storms, label=f"storms of {joint.years:.3g} years", **_CLOUD)
    shown = np.unique(periods)
    logs = np.log(np.minimum(found, np.finfo(np.float32).max))
    for k, period in enumerate(shown):
        if logs.min() < np.log(period) < logs.max():
            ax.contour(*grids, logs, [np.log(period)], colors=f"C{k}", linestyles="solid")
            ax.plot([], [], color=f"C{k}", label=f"{period:g} year{'s' * bool(period != 1)}")
    ax.use_sticky_edges = False
    _label_axes(
        ax, joint, f"Years between storms that pass {'both levels' if kind == 'and' else 'either level'}"
    )
    legend(ax)
    return ax


@draws("joint_chi")
def plot_chi(joint: Joint, ax: Axes) -> Axes:
    panels = get_panels(ax, 2, 2)
    assert joint.storms.is_peak is not None
    at_threshold = min(model["n"] for model in joint.conditional.values())
    chance_each = (1 - joint.chi.at["quantile"]) / at_threshold
    most = min(_BELOW_THRESHOLD * at_threshold, joint.storms.is_peak.sum(axis=0).min() / 2)
    counts = np.geomspace(max(most, at_threshold), _LEAST_ABOVE, _QUANTILES)
    rates = counts / joint.years
    curves = joint.chi_curves(1 - chance_each * counts)
    titles = ("χ: stays above 0 if dependence lasts", "χ̄: rises toward 1 if it lasts")
    for panel, curve, symbol, title in zip(panels, curves, ("χ", "χ̄"), titles, strict=True):
        panel.fill_between(rates, curve.low, curve.high, **BAND)
        panel.plot(rates, curve.estimate, color=MODEL)
        panel.axhline(0, label="independence", **_GUIDE)
        panel.axvline(at_threshold / joint.years, color=ALERT, linewidth=0.8, label="threshold")
        panel.set(xscale="log", xlabel="Storms a year beyond the threshold", ylabel=symbol, title=title)
        panel.set_ylim(top=1.05)
        panel.invert_xaxis()
        plain_log_axis(panel.xaxis)
        panel.xaxis.set_major_locator(import_extra("matplotlib.ticker").LogLocator(subs=(1, 2, 5)))
    legend(panels[0])
    return panels


@draws("joint_diagnostics")
def plot_diagnostics(joint: Joint, ax: Axes) -> Axes:
    panels = get_panels(ax, 6, 3)
    assert joint.storms.is_peak is not None
    for side, name in enumerate(joint.names):
        quantiles, pairs, residuals = panels[3 * side : 3 * side + 3]
        margin = joint.margins[name]
        sign = sign_of(joint.tail[side])
        peaks = (joint.storms.x, joint.storms.y)[side][joint.storms.is_peak[:, side]]
        excesses = np.sort(sign * (peaks - margin["threshold"]))[-int(margin["exceedances"]) :]
        chances = np.arange(1, len(excesses) + 1) / (len(excesses) + 1)
        fitted = margin["threshold"] + sign * GPD(0, margin["scale"], margin["shape"]).ppf(chances)
        quantiles.plot(fitted, margin["threshold"] + sign * excesses, **POINTS)
        quantiles.plot(fitted, fitted, color=MODEL)
        quantiles.set(xlabel="Fitted", ylabel="Observed", title=f"Tail of {name}")

        model = joint.conditional[name]
        given, other = joint.laplace_pairs[name].T
        z = (other - model["a"] * given) / given ** model["b"]
        along = np.linspace(given.min(), given.max())
        low, middle, high = np.quantile(z, [0.05, 0.5, 0.95])
        pairs.plot(given, other, **POINTS)
        curves = [model["a"] * along + along ** model["b"] * own for own in (low, middle, high)]
        pairs.fill_between(along, curves[0], curves[2], **BAND)
        pairs.plot(along, curves[1], color=MODEL)
        laplace = f"{name}, Laplace scale"
        pairs.set(
            xlabel=laplace,
            ylabel=f"{joint.names[1 - side]}, Laplace scale",
            title=f"Given {name}: median and 90% band",
        )
        residuals.plot(given, z, **POINTS)
        residuals.axhline(middle, color=MODEL)
        residuals.set(xlabel=laplace, ylabel="Residual", title="Residuals: should show no pattern")
    return panels


@draws("contour")
def plot_contour(contour: Contour, ax: Axes) -> Axes:
    ax = get_axes(ax)
    ax.plot(*contour.observed.T, label=f"pairs of {contour.years:.3g} years", **{**_CLOUD, "markersize": 1})
    ax.plot(contour.x, contour.y, color=MODEL, label=f"{contour.period:g}-year contour")
    _label_axes(ax, contour, f"Storms cross each side at most once in {contour.period:g} years")
    legend(ax)
    return ax
