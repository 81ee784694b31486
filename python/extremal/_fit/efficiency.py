"""What longer blocks cost (Belzile and Davison, 2026, §2.3)."""

import dataclasses

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import finite, require_all
from .._base.errors import DataError
from .._base.memory import require_memory
from .._base.options import number
from .._base.results import Result, frame, scalar_or_array, table
from .._base.types import FloatOrArray, Floats, Frame
from .._distributions.gev import GEV
from .._distributions.gevr import GEVr

# Near the cube root of the precision of a float, which is best for central differences.
_STEP = 1e-5
# The information grows like Γ(2 shape), and beyond this its inverse has too few digits.
_LARGEST_SHAPE = 10
# Four quantities, their slopes in three parameters, and the temporaries of each difference.
_FLOATS_PER_RATIO = 48


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Efficiency(Result):
    """How estimates from the maxima of m blocks compare with those from all m.

    overall is the cube root of the ratio of the determinants of the information. The others are
    ratios of the lengths of confidence intervals: all blocks over their maxima.
    """

    m: FloatOrArray
    overall: FloatOrArray
    loc: FloatOrArray
    scale: FloatOrArray
    shape: FloatOrArray
    return_level: FloatOrArray

    def _columns(self) -> dict[str, Floats]:
        return {field.name: np.ravel(getattr(self, field.name)) for field in dataclasses.fields(self)}

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        return (
            "Efficiency of the maxima of m blocks, overall and as ratios of interval lengths\n"
            f"{table(self._columns())}"
        )

    def to_frame(self) -> Frame:
        """A pandas DataFrame indexed by m.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns(), "m")


def block_efficiency(m: ArrayLike, *, shape: float = 0.0, period: float = 20) -> Efficiency:
    """The precision that is kept when blocks are made m times longer than they need be.

    Parameters
    ----------
    m : float or array
        How many times longer the blocks are made.
    shape : float
        The shape ξ, which must exceed -1/2.
    period : float
        That of the return level, in the shorter blocks.

    Returns
    -------
    Efficiency
        The ratios, for each m.

    References
    ----------
    Belzile and Davison (2026). How long should a block be? arXiv:2605.12760.

    Examples
    --------
    >>> import extremal as ex
    >>> round(ex.block_efficiency(4).shape, 3)
    0.5
    """
    ratios = finite(m, "m").copy()
    xi = number("shape", shape)
    blocks = number("period", period)
    require_all(ratios, ratios >= 1, "m", "at least 1")
    require_memory("so many values of m", _FLOATS_PER_RATIO * ratios.size)
    if xi > _LARGEST_SHAPE:
        raise DataError(f"shape must be at most {_LARGEST_SHAPE}; got {xi:g}")
    covariance = np.linalg.inv(GEVr(1, shape=xi).information())

    def quantities(parameters: Floats, count: Floats) -> FloatOrArray:
        """Those of the short blocks, from the parameters of the maximum of count of them."""
        short = GEV(*parameters).max_of(1 / count)
        return np.stack(np.broadcast_arrays(short.loc, short.scale, short.shape, short.return_level(blocks)))

    def errors(count: Floats) -> FloatOrArray:
        center = np.array([0, 1, xi])
        steps = _STEP * np.eye(3)
        slopes = np.stack(
            [quantities(center + step, count) - quantities(center - step, count) for step in steps]
        ) / (2 * _STEP)
        # The long blocks have unit scale here, so the short ones have scale count ** -xi.
        units = np.stack(np.broadcast_arrays(count**xi, count**xi, 1.0, count**xi))
        return units * np.sqrt(np.einsum("i...,ij,j...->...", slopes, covariance, slopes))

    lengths = errors(np.ones_like(ratios)) / np.sqrt(ratios) / errors(ratios)
    return Efficiency(
        *(scalar_or_array(np.asarray(part)) for part in (ratios, ratios ** -(1 + 2 * xi / 3), *lengths))
    )
