"""Alternatives to the GEV_r law (Bader, Yan and Zhang, 2017, §5 and §6)."""

from collections.abc import Iterable

import numpy as np

from .._base.errors import DataError
from .._base.options import listed, number, positive, require_int
from .._base.running import generator
from .._base.types import Floats, Rng
from .._distributions.gev import GEV
from .._distributions.gevr import GEVr
from ._sizes import require_room, require_to_fit


def rank_mixture(
    n: int,
    r: int,
    *,
    keep: float,
    ranks: Iterable[int] | None = None,
    loc: float = 0,
    scale: float = 1,
    shape: float = 0,
    rng: Rng = None,
) -> Floats:
    """n blocks of r values, in which each of ranks is right with chance keep, and else the next one down.

    By default only the r-th is mixed. keep=1 is the GEV_r law.

    Parameters
    ----------
    n : int
        How many rows or values to draw.
    r : int
        How many values a block has.
    keep : float
        The chance that a mixed rank is right.
    ranks : list of int, optional
        Which ranks are mixed.
    loc : float
        The location.
    scale : float
        The scale.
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
    Bader, Yan and Zhang (2017). Automated selection of r for the r largest order statistics approach
    with adjustment for sequential testing. Statistics and Computing 27, 1435-1451.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.simulate.rank_mixture(50, 5, keep=0.5, rng=0).shape
    (50, 5)
    """
    if not 0 <= number("keep", keep) <= 1:
        raise DataError(f"keep must be between 0 and 1; got {keep!r}")
    random = generator(rng)
    require_room(n=require_int("n", n), r=require_int("r", r))
    require_to_fit((n,), loc=loc, scale=scale, shape=shape)
    blocks = GEVr(r + 1, loc, scale, shape).rvs(n, rng=random)
    mixed = [r] if ranks is None else listed("ranks", ranks, may_be_empty=True)
    for rank in sorted({require_int("each of ranks", rank, 1, r) for rank in mixed}):
        blocks[:, rank - 1] = np.where(random.uniform(size=n) < keep, blocks[:, rank - 1], blocks[:, rank])
    return blocks[:, :r].copy()


def kumaraswamy_gevr(
    n: int, r: int, *, a: float, b: float, loc: float = 0, scale: float = 1, shape: float = 0, rng: Rng = None
) -> Floats:
    """n blocks whose r-th value is from the KumGEV law 1 − (1 − F^a)^b, truncated above at the one before.

    a = b = 1 is the GEV_r law.

    Parameters
    ----------
    n : int
        How many rows or values to draw.
    r : int
        How many values a block has.
    a : float
        The inner power.
    b : float
        The outer power.
    loc : float
        The location.
    scale : float
        The scale.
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
    Bader, Yan and Zhang (2017). Automated selection of r for the r largest order statistics approach
    with adjustment for sequential testing. Statistics and Computing 27, 1435-1451.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.simulate.kumaraswamy_gevr(50, 5, a=0.5, b=0.5, rng=0).shape
    (50, 5)
    """
    a = positive("a", a)
    b = positive("b", b)
    require_room(n=require_int("n", n), r=require_int("r", r, 2))
    require_to_fit((n,), loc=loc, scale=scale, shape=shape)
    random = generator(rng)
    law = GEV(loc, scale, shape)
    blocks = GEVr(r, loc, scale, shape).rvs(n, rng=random)
    # Where F^a rounds to 1, the logarithm's -inf gives the right limit.
    with np.errstate(divide="ignore"):
        chances = random.uniform(size=n) * -np.expm1(b * np.log1p(-np.exp(a * law.logcdf(blocks[:, -2]))))
    blocks[:, -1] = law.ppf((-np.expm1(np.log1p(-chances) / b)) ** (1 / a))
    return blocks
