"""The generalised Pareto distribution."""

import numpy as np

from .._base.types import Floats
from .base import LimitLaw


class GPD(LimitLaw):
    """The law of values above a threshold loc: P(X > x) = (1 + shape (x - loc) / scale) ** (-1 / shape).

    The support starts at loc and ends where the bracket reaches zero. Shape 0 is the exponential
    law, and a positive shape is a heavy tail, as in SciPy's genpareto. With tail="lower" it is
    the mirror image about loc.

    Examples
    --------
    >>> import extremal as ex
    >>> round(ex.GPD(loc=30, scale=7.5, shape=0.2).isf(0.01), 1)
    86.7
    """

    _family = "gpd"
    _scipy_name = "genpareto"
    _scipy_sign = 1.0

    def _standard_moments(self) -> tuple[Floats, Floats]:
        shape = np.asarray(self.shape)
        with np.errstate(divide="ignore"):
            mean = 1 / np.maximum(1 - shape, 0)
            return mean, mean**2 / np.maximum(1 - 2 * shape, 0)
