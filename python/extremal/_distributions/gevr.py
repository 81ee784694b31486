"""The joint law of the r largest values of a block."""

import dataclasses
import math

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arrays import as_floats
from .._base.errors import DataError
from .._base.memory import require_memory
from .._base.options import require_int
from .._base.results import scalar_or_array
from .._base.types import FloatOrArray, Floats, Rng
from .base import Size, checked_parameters, common_shape, evaluate, exponentials


@dataclasses.dataclass(frozen=True, eq=False)
class GEVr:
    """The limit law of the r largest values of a block (Weissman, 1978), largest first.

    With t = (1 + shape (x - loc) / scale) ** (-1 / shape), the values' t are the first r arrival
    times of a unit Poisson process. The largest value alone is GEV(loc, scale, shape).

    Examples
    --------
    >>> import extremal as ex
    >>> ex.GEVr(5, loc=3.4, scale=0.2, shape=0.1).rvs(50, rng=0).shape
    (50, 5)
    """

    r: int
    loc: FloatOrArray = 0.0
    scale: FloatOrArray = 1.0
    shape: FloatOrArray = 0.0

    def __post_init__(self) -> None:
        vars(self).update(checked_parameters(self.loc, self.scale, self.shape), r=require_int("r", self.r))

    def _over_ranks(self, function: str, x: Floats) -> Floats:
        return evaluate(
            "gev", function, x, *(np.expand_dims(p, -1) for p in (self.loc, self.scale, self.shape))
        )

    def logpdf(self, x: ArrayLike) -> FloatOrArray:
        """The log density of blocks that lie along the last axis of x.

        It is -inf unless a block descends. NaN at the end of a block makes it a short block.

        Parameters
        ----------
        x : float or array
            Levels. They broadcast against the parameters.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        values = as_floats(x, "x")
        if self.r == 1 and values.shape[-1:] != (1,):
            values = values[..., None]
        if values.shape[-1:] != (self.r,):
            raise DataError(f"the last axis of x must have length r = {self.r}; got shape {values.shape}")
        shape = common_shape(values[..., 0], self.loc, self.scale, self.shape)
        require_memory("the result", 2 * (self.r + 4) * math.prod(shape))
        params = np.stack(
            [np.broadcast_to(part, shape) for part in (self.loc, self.scale, self.shape)], axis=-1
        )
        density = _core.gevr_log_density(np.broadcast_to(values, (*shape, self.r)), self.r, params)
        return scalar_or_array(density.reshape(shape))

    def pdf(self, x: ArrayLike) -> FloatOrArray:
        """The density; see logpdf.

        Parameters
        ----------
        x : float or array
            Levels. They broadcast against the parameters.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        return scalar_or_array(np.asarray(np.exp(self.logpdf(x))))

    def rvs(self, size: Size = None, *, rng: Rng = None) -> Floats:
        """Random blocks, in an array of shape ``(*size, r)``.

        Parameters
        ----------
        size : int or tuple, optional
            The shape of the sample. By default, that of the parameters.
        rng : int or Generator, optional
            The seed: anything that ``numpy.random.default_rng`` takes.

        Returns
        -------
        float or ndarray
            The draws.
        """
        gaps = exponentials(size, (self.loc, self.scale, self.shape), rng, (self.r,))
        return self._over_ranks("level", -np.log(np.cumsum(gaps, axis=-1)))

    def marginal_cdf(self, x: ArrayLike, k: int) -> FloatOrArray:
        """The chance that the k-th largest value is at most x.

        Parameters
        ----------
        x : float or array
            Levels. They broadcast against the parameters.
        k : int
            The rank, where 1 is the largest.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        from scipy import special

        rank = require_int("k", k, 1, self.r)
        expected_above = -evaluate("gev", "logcdf", as_floats(x, "x"), self.loc, self.scale, self.shape)
        return scalar_or_array(np.asarray(special.gammaincc(rank, expected_above)))

    def information(self) -> Floats:
        """The expected information about (loc, scale, shape) in one block. It needs shape > -1/2.

        Returns
        -------
        ndarray
            A 3 × 3 matrix.
        """
        _, scale, shape = np.broadcast_arrays(self.loc, self.scale, self.shape)
        matrices = [
            _core.block_information(self.r, *pair) for pair in zip(scale.flat, shape.flat, strict=True)
        ]
        return np.reshape(matrices, (*shape.shape, 3, 3))
