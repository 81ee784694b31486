"""The generalised extreme value distribution."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arrays import finite, require_all
from .._base.types import Floats
from .base import LimitLaw
from .maxima import LawOfMaxima


class GEV(LimitLaw, LawOfMaxima):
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

    _title = "GEV"
    _family = "gev"
    _scipy_name = "genextreme"
    _scipy_sign = -1.0

    def _standard_moments(self) -> tuple[Floats, Floats]:
        mean, variance = (
            np.vectorize(moment, otypes=[float])(self.shape)
            for moment in (_core.gev_mean, _core.gev_variance)
        )
        return mean, variance

    def max_of(self, m: ArrayLike) -> "GEV":
        """The law of the most extreme of m independent draws. m need not be whole.

        Parameters
        ----------
        m : float or array
            The number of draws.

        Returns
        -------
        GEV
            A frozen distribution.
        """
        count = finite(m, "m")
        require_all(count, count > 0, "m", "positive")
        loc = self._sign * self._upper("level", np.log(count))
        return GEV(loc, self.scale * count**self.shape, self.shape, tail=self.tail)
