"""The generalised extreme value distribution."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arrays import as_floats, finite, require_all
from .._base.results import scalar_or_array
from .._base.types import FloatOrArray, Floats
from .base import Distribution


class GEV(Distribution):
    """The law of block maxima: F(x) = exp(-(1 + shape (x - loc) / scale) ** (-1 / shape)).

    The support is where the inner bracket is positive. Shape 0 is the Gumbel law, and a positive
    shape is a heavy tail; SciPy's genextreme uses c = -shape. With tail="lower" it is the
    mirror image about loc, the law of block minima.

    Examples
    --------
    >>> import extremal as ex
    >>> round(ex.GEV(loc=3.9, scale=0.2, shape=-0.05).return_level(100), 3)
    4.722
    """

    _family = "gev"
    _scipy_name = "genextreme"
    _scipy_sign = -1.0

    def _standard_moments(self) -> tuple[Floats, Floats]:
        mean, variance = (
            np.vectorize(moment, otypes=[float])(self.shape)
            for moment in (_core.gev_mean, _core.gev_variance)
        )
        return mean, variance

    def return_level(self, period: ArrayLike) -> FloatOrArray:
        """The level that one block in period passes, on average."""
        periods = as_floats(period, "period")
        require_all(periods, periods > 1, "period", "greater than 1")
        return self._sign * scalar_or_array(self._upper("isf", 1 / periods))

    def return_period(self, x: ArrayLike) -> FloatOrArray:
        """The mean number of blocks until one passes x."""
        with np.errstate(divide="ignore", over="ignore"):
            return scalar_or_array(np.asarray(1 / self._upper("sf", self._sign * as_floats(x, "x"))))

    def max_of(self, m: ArrayLike) -> "GEV":
        """The law of the most extreme of m independent draws. m need not be whole."""
        count = finite(m, "m")
        require_all(count, count > 0, "m", "positive")
        loc = self._sign * self._upper("level", np.log(count))
        return GEV(loc, self.scale * count**self.shape, self.shape, tail=self.tail)
