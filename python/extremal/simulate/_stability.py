"""Departures from max-stability (Belzile and Davison, 2026, §4.2 and §4.3)."""

import math

import numpy as np

from .._base.errors import DataError
from .._base.options import number, positive, require_int
from .._base.running import generator
from .._base.types import Data, Floats, Rng
from .._distributions.gev import GEV
from ._sizes import require_room, require_to_fit

# Of the central difference for a slope, as a share of the scale.
_STEP = 1e-4
# exp(-delta / 10) is then a float with room to spare.
_LARGEST_DELTA = 1000


def max_autoregressive(n: int, *, extremal_index: float, shape: float = 0, rng: Rng = None) -> Floats:
    """A stationary first-order max-autoregressive series.

    Its margin is standard Gumbel for shape 0, and otherwise GEV(1, shape, shape), the Fréchet law.
    The maximum of m steps is that of 1 + (m − 1) × extremal_index independent values.

    Parameters
    ----------
    n : int
        How many rows or values to draw.
    extremal_index : float
        Above 0 and at most 1, which makes the values independent.
    shape : float
        The shape ξ, which is positive for a heavy tail.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    ndarray
        The values.

    References
    ----------
    Belzile and Davison (2026). How long should a block be? arXiv:2605.12760.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.simulate.max_autoregressive(1000, extremal_index=0.5, rng=0).shape
    (1000,)
    """
    index = positive("extremal_index", extremal_index)
    xi = positive("shape", shape, or_zero=True)
    if index > 1:
        raise DataError(f"extremal_index must be at most 1; got {extremal_index!r}")
    require_room(n=require_int("n", n))
    series: Floats = GEV().rvs(n, rng=rng)
    if index < 1:
        # On the Gumbel scale each shock decays in a straight line, so the recursion is a running maximum.
        decay = math.log1p(-index) * np.arange(n)
        series[1:] += math.log(index)
        series = np.maximum.accumulate(series - decay) + decay
    # As in rvs, a draw beyond the range of floats is infinite.
    with np.errstate(over="ignore"):
        return np.exp(xi * series) if xi else series


def penultimate(parent: Data, m: float) -> GEV:
    """The GEV that best stands for the maximum of m draws from a frozen scipy.stats law (Smith, 1987).

    Its location is the level that has −log F = 1 / m; its scale and shape are the value and the
    slope there of −F log F / f.

    Parameters
    ----------
    parent : frozen scipy.stats distribution
        The law of one draw.
    m : float
        The number of draws.

    Returns
    -------
    GEV
        A frozen distribution.

    References
    ----------
    Smith (1987). Approximations in extreme value theory. Technical report 205, Center for Stochastic
    Processes, University of North Carolina.

    Examples
    --------
    >>> import extremal as ex
    >>> from scipy import stats
    >>> bool(ex.simulate.penultimate(stats.norm(), 365).shape < 0)
    True
    """
    return _penultimate(parent, m, "m")


def _penultimate(parent: Data, m: float, name: str) -> GEV:
    if not hasattr(parent, "isf") or not hasattr(parent, "pdf"):
        raise DataError(f"parent must be a frozen continuous scipy.stats distribution; got {parent!r}")

    def spread(x: float) -> float:
        return float(-parent.cdf(x) * parent.logcdf(x) / parent.pdf(x))

    loc = float(parent.isf(-math.expm1(-1 / positive(name, m))))
    if not (math.isfinite(loc) and parent.pdf(loc) > 0 and 0 < parent.cdf(loc) < 1):
        raise DataError(f"{name}={m:g} puts the maximum at the end of the parent's range")
    step = _STEP * spread(loc)
    return GEV(loc, spread(loc), (spread(loc + step) - spread(loc - step)) / (2 * step))


def _rows(n: int, m: int, lower: GEV, upper: GEV, rng: Rng) -> Floats:
    random = generator(rng)
    rows: Floats = np.sort(lower.rvs((n, m), rng=random), axis=1)
    rows[:, -1] = np.maximum(upper.isf((1 - random.uniform(size=n)) * upper.sf(rows[:, -2])), rows[:, -2])
    return rows


def shifted_maximum_rows(n: int, m: int, *, delta: float, shape: float = 0.1, rng: Rng = None) -> Floats:
    """n ascending rows of m standard GEV values, whose largest is redrawn above the others.

    It comes from GEV(delta, exp(−delta / 10), shape), so delta=0 is max-stable.

    Parameters
    ----------
    n : int
        How many rows or values to draw.
    m : int
        How many maxima a row has.
    delta : float
        How far the largest of each row departs from max-stability.
    shape : float
        The shape ξ, which is positive for a heavy tail.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    ndarray
        A matrix with n rows.

    References
    ----------
    Belzile and Davison (2026). How long should a block be? arXiv:2605.12760.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.simulate.shifted_maximum_rows(50, 4, delta=1, rng=0).shape
    (50, 4)
    """
    require_room(n=require_int("n", n), m=require_int("m", m, 2))
    require_to_fit((), shape=shape)
    if abs(number("delta", delta)) > _LARGEST_DELTA:
        raise DataError(f"delta must be between -{_LARGEST_DELTA} and {_LARGEST_DELTA}; got {delta!r}")
    return _rows(n, m, GEV(0, 1, shape), GEV(delta, math.exp(-delta / 10), shape), rng)


def penultimate_rows(
    n: int, m: int, parent: Data, *, delta: float, block: float = 30, rng: Rng = None
) -> Floats:
    """n ascending rows of m from penultimate(parent, block), with the largest redrawn above the others.

    It comes from penultimate(parent, block × delta), so delta=1 is max-stable.

    Parameters
    ----------
    n : int
        How many rows or values to draw.
    m : int
        How many maxima a row has.
    parent : frozen scipy.stats distribution
        The law of one draw.
    delta : float
        How far the largest of each row departs from max-stability.
    block : float
        The number of draws behind each maximum.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    ndarray
        A matrix with n rows.

    References
    ----------
    Belzile and Davison (2026). How long should a block be? arXiv:2605.12760.

    Examples
    --------
    >>> import extremal as ex
    >>> from scipy import stats
    >>> ex.simulate.penultimate_rows(50, 4, stats.norm(), delta=2, rng=0).shape
    (50, 4)
    """
    require_room(n=require_int("n", n), m=require_int("m", m, 2))
    lower = _penultimate(parent, block, "block")
    return _rows(n, m, lower, _penultimate(parent, block * positive("delta", delta), "block × delta"), rng)
