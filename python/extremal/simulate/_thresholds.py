"""A sample with a known threshold (Bader, 2016, §3.4)."""

import numpy as np

from .._base.options import positive, require_int
from .._base.running import generator
from .._base.types import Floats, Rng
from .._distributions.gpd import GPD


def beta_then_gpd(
    n_below: int = 500,
    n_above: int = 500,
    *,
    threshold: float = 5,
    scale: float = 2,
    shape: float = 0.25,
    rng: Rng = None,
) -> Floats:
    """Values that are Beta(2, 1) between 0 and threshold and generalised Pareto above it, shuffled."""
    random = generator(rng)
    above = GPD(positive("threshold", threshold), scale, shape).rvs(
        require_int("n_above", n_above, 0), rng=random
    )
    below = threshold * np.sqrt(GPD(shape=-1).rvs(require_int("n_below", n_below, 0), rng=random))
    return random.permutation(np.concatenate([below, above]))
