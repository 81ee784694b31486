"""The joint law of the r largest values of a block."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .. import _core
from .._base.errors import DataError
from .._base.inputs import Floats, as_floats
from .._base.options import whole
from .._base.results import scalar_or_array
from .._base.running import Rng
from .base import Size, checked_parameters, evaluate, exponentials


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
    loc: Any = 0.0
    scale: Any = 1.0
    shape: Any = 0.0

    def __post_init__(self) -> None:
        vars(self).update(checked_parameters(self.loc, self.scale, self.shape), r=whole("r", self.r))

    def _over_ranks(self, function: str, x: Floats) -> Floats:
        return evaluate(
            "gev", function, x, *(np.expand_dims(p, -1) for p in (self.loc, self.scale, self.shape))
        )

    def logpdf(self, x: ArrayLike) -> Any:
        """The log density of blocks that lie along the last axis of x.

        It is -inf unless a block descends. NaN at the end of a block makes it a short block.
        """
        values = as_floats(x, "x")
        if self.r == 1 and values.shape[-1:] != (1,):
            values = values[..., None]
        if values.shape[-1:] != (self.r,):
            raise DataError(f"the last axis of x must have length r = {self.r}; got shape {values.shape}")
        missing = np.isnan(values)
        intensity = np.where(missing, 0, self._over_ranks("log_intensity", values)).sum(-1)
        # The log CDF is lowest at a block's last value.
        density = intensity + np.fmin.reduce(self._over_ranks("logcdf", values), -1)
        density = np.where((values[..., 1:] > values[..., :-1]).any(-1), -np.inf, density)
        return scalar_or_array(np.where((missing[..., :-1] & ~missing[..., 1:]).any(-1), np.nan, density))

    def pdf(self, x: ArrayLike) -> Any:
        """The density; see logpdf."""
        return scalar_or_array(np.asarray(np.exp(self.logpdf(x))))

    def rvs(self, size: Size = None, *, rng: Rng = None) -> Floats:
        """Random blocks, in an array of shape (*size, r)."""
        gaps = exponentials(size, (self.loc, self.scale, self.shape), rng, (self.r,))
        return self._over_ranks("level", -np.log(np.cumsum(gaps, axis=-1)))

    def marginal_cdf(self, x: ArrayLike, k: int) -> Any:
        """The chance that the k-th largest value is at most x."""
        rank = whole("k", k, 1, self.r)
        expected_above = -evaluate("gev", "logcdf", as_floats(x, "x"), self.loc, self.scale, self.shape)
        return scalar_or_array(np.asarray(special.gammaincc(rank, expected_above)))

    def information(self) -> Floats:
        """The expected information about (loc, scale, shape) in one block. It needs shape > -1/2."""
        _, scale, shape = np.broadcast_arrays(self.loc, self.scale, self.shape)
        matrices = [
            _core.block_information(self.r, *pair) for pair in zip(scale.flat, shape.flat, strict=True)
        ]
        return np.reshape(matrices, (*shape.shape, 3, 3))
