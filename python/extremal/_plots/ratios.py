"""The diagram of L-moment ratios: L-kurtosis against L-skewness, with a curve for each law."""

import numpy as np

from .._base.types import Axes, Floats
from .._distributions.laws import l_kurtosis_curve

# One colour for a law in every plot. They are Okabe and Ito's, which the colour-blind can tell apart.
LAW_COLORS = {
    "gev": "#0072b2",
    "gumbel": "#56b4e9",
    "glo": "#d55e00",
    "gno": "#009e73",
    "pearson3": "#cc79a7",
    "logpearson3": "#e69f00",
    "weibull": "#8c6d31",
    "kappa": "#777777",
}
# A law of logarithms has no single curve, and the kappa fills the region under the generalised logistic.
_WITH_CURVES = ("glo", "gev", "gno", "pearson3", "weibull")
_GUMBEL_RATIOS = (0.1699, 0.1504)
# The diagram always shows this range of L-skewness, and this much beyond any point.
_USUAL_RANGE = (0.0, 0.4)
_MARGIN = 0.08
_MOST_SKEWNESS = 0.95


def draw_ratio_curves(ax: Axes, skewness: Floats, sign: float = 1.0) -> None:
    """The laws' curves, over a range that holds these L-skewnesses. For minima, sign is -1."""
    low = max(min(_USUAL_RANGE[0], np.min(skewness) - _MARGIN), -_MOST_SKEWNESS)
    high = min(max(_USUAL_RANGE[1], np.max(skewness) + _MARGIN), _MOST_SKEWNESS)
    grid = np.linspace(low, high, 60)
    for name in _WITH_CURVES:
        kurtosis = l_kurtosis_curve(name, grid, sign)
        ax.plot(grid, kurtosis, color=LAW_COLORS[name], linewidth=1.2, label=name)
    if low < sign * _GUMBEL_RATIOS[0]:
        ax.plot(sign * _GUMBEL_RATIOS[0], _GUMBEL_RATIOS[1], "s", color=LAW_COLORS["gumbel"], label="gumbel")
    ax.set(xlabel="L-skewness", ylabel="L-kurtosis", title="L-moment ratios")
