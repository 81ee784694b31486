"""What the laws of block maxima share."""

import math
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _wire
from .._base.arrays import as_floats, require_all
from .._base.results import SHAPE_NOTE, scalar_or_array
from .._base.types import FloatOrArray, Floats
from .base import Distribution, evaluate

# The trapezoid rule in the normal score gives a moment to about ten digits at this spacing. The scores reach
# as far as a float's chances do.
_SCORE_STEP = 0.1
_FARTHEST_SCORE = 37.0


class LawOfMaxima(Distribution):
    """A frozen distribution of the most extreme value of a block."""

    _title: ClassVar[str]
    """Its name in a summary."""
    _core_name: ClassVar[str] = "gev"
    """Its row in the core's table of laws."""
    _fixed_shape: ClassVar[float | None] = None
    _default_estimator: ClassVar[str] = "mle"

    @classmethod
    def _wire_law(cls, sign: float) -> _wire.Law:
        return _wire.Law(cls._core_name, sign < 0)

    def _convention(self) -> str:
        """What the parameters mean, for the last line of a summary."""
        return SHAPE_NOTE

    def _reduced_of_exponentials(self, draws: Floats) -> Floats:
        return -np.log(draws)

    def return_level(self, period: ArrayLike) -> FloatOrArray:
        """The level that one block in period passes, on average.

        Parameters
        ----------
        period : float or array
            The return period, in blocks.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        periods = as_floats(period, "period")
        require_all(periods, periods > 1, "period", "greater than 1")
        return self._sign * scalar_or_array(self._upper("isf", 1 / periods))

    def return_period(self, x: ArrayLike) -> FloatOrArray:
        """The mean number of blocks until one passes x.

        Parameters
        ----------
        x : float or array
            Levels. They broadcast against the parameters.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        with np.errstate(divide="ignore", over="ignore"):
            return scalar_or_array(np.asarray(1 / self._upper("sf", self._sign * as_floats(x, "x"))))


class OtherLaw(LawOfMaxima):
    """A law of maxima other than the GEV. The core knows it by its name."""

    def _upper(self, function: str, x: ArrayLike) -> Floats:
        loc, scale, shape, *second = self._parameters
        return evaluate(self._wire_law(self._sign), function, x, loc, scale, shape, *(second or [0.0]))

    def _tail_powers(self) -> tuple[FloatOrArray, FloatOrArray]:
        """The indices of the power tails on the mild side and on the extreme side, or 0 for a lighter
        tail."""
        return 0.0, 0.0

    def _moment(self, power: int, center: FloatOrArray) -> Floats:
        from scipy import special

        scores = np.arange(-_FARTHEST_SCORE, _FARTHEST_SCORE + _SCORE_STEP / 2, _SCORE_STEP)
        scores = scores.reshape(-1, *[1] * max(map(np.ndim, self._parameters)))
        weights = _SCORE_STEP * np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)
        levels = self._sign * self._upper("level", -np.log(-special.log_ndtr(scores)))
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray(np.sum(((levels - center) * weights ** (1 / power)) ** power, axis=0))

    def mean(self) -> FloatOrArray:
        """The mean, by quadrature. It is infinite if a tail is too heavy.

        Returns
        -------
        float or ndarray
            In the shape of the parameters.
        """
        mild, extreme = self._tail_powers()
        infinite = self._sign * np.where(extreme >= 1, np.inf, -np.inf)
        return scalar_or_array(np.where(np.maximum(mild, extreme) >= 1, infinite, self._moment(1, 0.0)))

    def var(self) -> FloatOrArray:
        """The variance, by quadrature. It is infinite if a tail is too heavy.

        Returns
        -------
        float or ndarray
            In the shape of the parameters.
        """
        is_infinite = 2 * np.maximum(*self._tail_powers()) >= 1
        return scalar_or_array(np.where(is_infinite, np.inf, self._moment(2, self.mean())))
