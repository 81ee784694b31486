"""Alternatives to the GEV_r law (Bader, Yan and Zhang, 2017, §5 and §6)."""

from collections.abc import Iterable

import numpy as np

from .._base.errors import DataError
from .._base.options import number, positive, require_int
from .._base.running import generator
from .._base.types import Floats, Rng
from .._distributions.gev import GEV
from .._distributions.gevr import GEVr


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
    """
    if not 0 <= number("keep", keep) <= 1:
        raise DataError(f"keep must be between 0 and 1; got {keep!r}")
    random = generator(rng)
    blocks = GEVr(require_int("r", r) + 1, loc, scale, shape).rvs(require_int("n", n), rng=random)
    for rank in sorted(
        {require_int("each of ranks", rank, 1, r) for rank in ([r] if ranks is None else ranks)}
    ):
        blocks[:, rank - 1] = np.where(random.uniform(size=n) < keep, blocks[:, rank - 1], blocks[:, rank])
    return blocks[:, :r].copy()


def kumaraswamy_gevr(
    n: int, r: int, *, a: float, b: float, loc: float = 0, scale: float = 1, shape: float = 0, rng: Rng = None
) -> Floats:
    """n blocks whose r-th value is from the KumGEV law 1 − (1 − F^a)^b, truncated above at the one before.

    a = b = 1 is the GEV_r law.
    """
    random, law, a, b = generator(rng), GEV(loc, scale, shape), positive("a", a), positive("b", b)
    blocks = GEVr(require_int("r", r, 2), loc, scale, shape).rvs(require_int("n", n), rng=random)
    chances = random.uniform(size=n) * -np.expm1(b * np.log1p(-np.exp(a * law.logcdf(blocks[:, -2]))))
    blocks[:, -1] = law.ppf((-np.expm1(np.log1p(-chances) / b)) ** (1 / a))
    return blocks
