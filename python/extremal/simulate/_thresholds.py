"""A sample with a known threshold (Bader, 2016, §3.4)."""

import numpy as np

from .._base.options import positive
from .._base.running import generator
from .._base.types import Floats, Rng
from .._distributions.gpd import GPD
from ._sizes import require_room, require_to_fit


def beta_then_gpd(
    n_below: int = 500,
    n_above: int = 500,
    *,
    threshold: float = 5,
    scale: float = 2,
    shape: float = 0.25,
    rng: Rng = None,
) -> Floats:
    """Values that are Beta(2, 1) between 0 and threshold and generalised Pareto above it, shuffled.

    Parameters
    ----------
    n_below : int
        How many values lie below the threshold.
    n_above : int
        How many lie above it.
    threshold : float
        Where the GPD begins.
    scale : float
        The scale.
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
    Bader (2016). Automated, efficient, and practical extreme value analysis with environmental
    applications. Doctoral thesis, University of Connecticut.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.simulate.beta_then_gpd(100, 50, rng=0).shape
    (150,)
    """
    require_room(n_below=n_below)
    require_room(n_above=n_above)
    require_to_fit((n_above,), scale=scale, shape=shape)
    random = generator(rng)
    above = GPD(positive("threshold", threshold), scale, shape).rvs(n_above, rng=random)
    below = threshold * np.sqrt(GPD(shape=-1).rvs(n_below, rng=random))
    return random.permutation(np.concatenate([below, above]))
