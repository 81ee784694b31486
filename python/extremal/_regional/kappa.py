"""The four-parameter kappa distribution (Hosking, 1994), fitted by L-moments.

Its quantile at F is (y^-ξ − 1) / ξ with y = (1 − F^h) / h. h = 0 is the GEV, h = 1 the GPD and
h = −1 the generalised logistic.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._base.errors import FitError
from .._base.types import Floats

# The zeros of the shape and of h are removable, and this far from them the formula still has ten digits.
_NEAREST_ZERO = 1e-5
# The L-moments exist only for shape < 1 and shape × h < 1.
_NEARLY_ONE = 0.999
# Far below any record's, so that the root lies above it.
_LOWEST_SHAPE = -30
# Upper ends to try in turn: the L-kurtosis falls as h grows, and large h is ill-conditioned.
_BRACKETS_OF_H = (0.5, 1, 2, 3, 5, 8)


class Kappa(NamedTuple):
    shape: float
    h: float

    def quantile(self, chances: Floats) -> Floats:
        return np.asarray(-special.boxcox(-special.boxcox(chances, self.h), -self.shape))

    def lmoments(self) -> Floats:
        """The mean, the L-scale, the L-skewness and the L-kurtosis."""
        k, h = (np.copysign(max(abs(value), _NEAREST_ZERO), value) for value in (-self.shape, self.h))
        r = np.arange(1, 5)
        g = r * np.exp(special.betaln(1 + k, r / h if h > 0 else -k - r / h) - (1 + k) * np.log(abs(h)))
        second = g[0] - g[1]
        return np.array(
            [(1 - g[0]) / k, second / k, (g @ [-1, 3, -2, 0]) / second, (g @ [1, -6, 10, -5]) / second]
        )


def fit_kappa(skewness: float, kurtosis: float) -> Kappa:
    """Above the generalised logistic's L-kurtosis there is no kappa, and that law stands in."""
    from scipy import optimize

    if kurtosis >= (1 + 5 * skewness**2) / 6:
        return Kappa(skewness, -1.0)

    def with_h(h: float) -> Kappa:
        lowest = max(_NEARLY_ONE / h, _LOWEST_SHAPE) if h < 0 else _LOWEST_SHAPE
        return Kappa(
            optimize.brentq(lambda shape: Kappa(shape, h).lmoments()[2] - skewness, lowest, _NEARLY_ONE), h
        )

    try:
        highest = next(h for h in _BRACKETS_OF_H if with_h(h).lmoments()[3] < kurtosis)
        return with_h(optimize.brentq(lambda h: with_h(h).lmoments()[3] - kurtosis, -1, highest))
    except (ValueError, StopIteration):
        raise FitError(
            f"no kappa distribution has the region's L-skewness {skewness:.3f} and L-kurtosis {kurtosis:.3f}"
        ) from None
