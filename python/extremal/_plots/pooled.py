"""Plots of a pooled map."""

from collections.abc import Hashable

import numpy as np

from .._base.drawing import draws
from .._base.options import number
from .._base.types import Axes, Data, Floats
from .._pooling.result import Pooled
from .canvas import ALERT, get_axes, get_panels, legend
from .levels import Look, draw_curve

# The colours run between these quantiles, so that a few wild sites do not take them all.
_SHOWN = (0.02, 0.98)
# In square points: the area that all the markers share, and that of the largest.
_INK = 12_000
_LARGEST_MARKER = 60
# Nearer the pole than this, a degree of longitude is drawn as it is here.
_HIGHEST_LATITUDE = 75


def _draw_map(ax: Axes, pooled: Pooled, values: Floats, title: str, **colours: object) -> Data:
    x, y = pooled.coordinates.T
    if pooled.is_spherical and np.ptp(x % 360) < np.ptp(x) - 1:
        # The network lies across the date line.
        x = x % 360
    if len(pooled.grid_shape) == 2 and min(pooled.grid_shape) > 1:
        drawn = ax.pcolormesh(
            *(part.reshape(pooled.grid_shape) for part in (x, y, values)), shading="nearest", **colours
        )
    else:
        # Matplotlib 3.7 fails if every value is NaN, unless they come as a column.
        drawn = ax.scatter(
            x, y, min(_INK / len(x), _LARGEST_MARKER), values[:, None], linewidths=0, **colours
        )
    ax.locator_params(nbins=4)
    latitude = min(abs(float(np.median(y))), _HIGHEST_LATITUDE) if pooled.is_spherical else 0
    ax.set(xlabel=pooled.coordinate_names[0], title=title, aspect=1 / np.cos(np.radians(latitude)))
    return drawn


@draws("pooled")
def plot_pooled(pooled: Pooled, period: float, ax: Axes) -> Axes:
    years = number("period", period)
    levels = pooled.return_level(years)
    own = pooled.own_return_level(years)
    axes = get_panels(ax, 3, 3, (4.0, 3.6))
    low, high = np.nanquantile(np.r_[own, levels.estimate], _SHOWN)
    _draw_map(axes[0], pooled, own, "Each site alone", vmin=low, vmax=high)
    drawn = _draw_map(axes[1], pooled, levels.estimate, "Pooled", vmin=low, vmax=high)
    label = f"{years:g}-year {pooled.quantity or 'level'}" + (
        f" at {pooled.conditions}" if pooled.conditions else ""
    )
    axes[0].figure.colorbar(drawn, ax=list(axes[:2]), label=label, extend="both")
    widths = levels.high - levels.low
    widest = np.quantile(widths, _SHOWN[1])
    drawn = _draw_map(axes[2], pooled, widths, "Width of the 95% interval", cmap="plasma", vmax=widest)
    axes[2].figure.colorbar(drawn, ax=axes[2], extend="max")
    axes[0].set_ylabel(pooled.coordinate_names[1])
    return axes


@draws("pooled site")
def plot_pooled_site(pooled: Pooled, site: Hashable, ax: Axes) -> Axes:
    curve, own, positions = pooled.site_curves(site)
    ax = get_axes(ax)
    draw_curve(ax, curve, positions, Look("years", pooled.quantity, pooled.conditions, label="pooled"))
    if np.isfinite(own).any():
        ax.plot(curve.at["period"], own, color=ALERT, linestyle="--", linewidth=1, label="this site alone")
    ax.set_title(f"Site {site}" + (f", at {pooled.conditions}" if pooled.conditions else ""))
    legend(ax)
    return ax
