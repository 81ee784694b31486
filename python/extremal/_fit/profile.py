"""The profile likelihood of one quantity, as a curve."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.errors import DataError, ExtremalWarning
from .._base.options import fraction
from .._base.results import Estimate
from .._base.types import Floats

# The curve runs this many times as far as the cut-off, in the root of the deviance,
_BEYOND = 1.35
# with this many points on either side.
_POINTS = 18


class ProfileCurve(NamedTuple):
    values: Floats
    loglik: Floats
    cutoff: float
    """The log-likelihood at the limits of interval."""
    interval: Estimate[float]


def profile_curve(
    limits: Callable[[float], Estimate[float]], loglik: float, confidence_level: float
) -> ProfileCurve:
    """The limits at each confidence level are two points of the curve."""
    from scipy import special

    interval = limits(fraction("confidence_level", confidence_level))
    if np.ndim(interval.estimate) or interval.low == interval.high:
        raise DataError(
            "a profile needs one quantity that is estimated; this is fixed, at an atom, or several"
        )
    critical = float(special.ndtri((1 + confidence_level) / 2))
    roots = np.linspace(0, _BEYOND * critical, _POINTS + 1)[1:]
    with warnings.catch_warnings():
        # The interval itself has said what there is to say.
        warnings.simplefilter("ignore", ExtremalWarning)
        found = [limits(level) for level in 2 * special.ndtr(roots) - 1 if level < 1]
    values = np.r_[[one.low for one in found[::-1]], interval.estimate, [one.high for one in found]]
    drops = roots[: len(found)] ** 2 / 2
    heights = loglik - np.r_[drops[::-1], 0, drops]
    exists = np.isfinite(values)
    return ProfileCurve(values[exists], heights[exists], loglik - critical**2 / 2, interval)
