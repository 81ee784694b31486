"""Dependent sites with unit Fréchet margins, in shape (years, sites) (Bader, 2016, §4.4)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import finite, require_all
from .._base.errors import DataError
from .._base.memory import require_memory
from .._base.options import positive, require_int
from .._base.results import scalar_or_array
from .._base.running import generator
from .._base.types import FloatOrArray, Floats, Rng
from .._distributions.base import checked_parameters, evaluate, named_shape

# The field, the storms of one round, and the temporaries of NumPy's arithmetic.
_COPIES = 8


def _coordinates(coordinates: ArrayLike, n: int) -> Floats:
    points = finite(coordinates, "coordinates")
    if points.ndim not in (1, 2) or not points.size:
        raise DataError(f"coordinates must have one row for each site; got shape {points.shape}")
    require_memory(
        f"n={n} at these coordinates", _COPIES * len(points) * max(require_int("n", n), points.size)
    )
    return points.reshape(len(points), -1)


def _correlation(points: Floats, length: float, power: float) -> Floats:
    if positive("power", power) > 2:
        raise DataError(f"power must be at most 2; got {power!r}")
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    # An infinite exponent gives the right correlation, 0.
    with np.errstate(over="ignore"):
        return np.asarray(np.exp(-((distances / positive("length", length)) ** power)))


def _root(correlation: Floats) -> Floats:
    """A smooth correlation is too nearly singular for Cholesky."""
    values, vectors = np.linalg.eigh(correlation)
    return np.asarray((vectors * np.sqrt(values.clip(0))).T)


def _max_stable(
    n: int, sites: int, profiles: Callable[[int, int], Floats], random: "np.random.Generator"
) -> Floats:
    """Exact simulation by extremal functions (Dombry, Engelke and Oesting, 2016).

    profiles(site, count) draws storms as seen from a site, where each has height 1.
    """
    field = np.zeros((n, sites))
    for site in range(sites):
        arrivals = random.standard_exponential(n)
        while len(open_years := np.flatnonzero(arrivals * field[:, site] < 1)):
            storms = profiles(site, len(open_years)) / arrivals[open_years, None]
            # A storm that tops an earlier site would have been found there.
            new = (storms[:, :site] < field[open_years, :site]).all(axis=1)
            field[open_years[new]] = np.maximum(field[open_years[new]], storms[new])
            arrivals[open_years] += random.standard_exponential(len(open_years))
    return field


def smith(n: int, coordinates: ArrayLike, *, covariance: ArrayLike, rng: Rng = None) -> Floats:
    """Smith's max-stable field of Gaussian storms with this covariance matrix, or isotropic variance.

    Two sites at Mahalanobis distance a have extremal coefficient 2 Φ(a / 2).

    Parameters
    ----------
    n : int
        How many rows or values to draw.
    coordinates : matrix
        One row for each site.
    covariance : float or matrix
        That of the storms' Gaussian shape.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    ndarray
        Unit Fréchet values in shape (n, sites); see `to_gev`.

    References
    ----------
    Smith (1990). Max-stable processes and spatial extremes. Unpublished manuscript, University of
    Surrey.

    Examples
    --------
    >>> import extremal as ex
    >>> sites = [[0, 0], [1, 0], [0, 2]]
    >>> ex.simulate.smith(30, sites, covariance=1, rng=0).shape
    (30, 3)
    """
    points = _coordinates(coordinates, n)
    random = generator(rng)
    matrix = finite(covariance, "covariance")
    if matrix.shape != matrix.T.shape or not np.allclose(matrix, matrix.T, atol=0):
        raise DataError("covariance must be symmetric")
    try:
        root = np.linalg.cholesky(matrix * np.eye(points.shape[1]) if matrix.ndim == 0 else matrix)
        points = np.linalg.solve(root, points.T).T
    except (np.linalg.LinAlgError, ValueError):
        raise DataError(
            f"covariance must be positive, or a positive definite matrix of size {points.shape[1]}"
        ) from None

    def profiles(site: int, count: int) -> Floats:
        offsets = points - points[site]
        return np.asarray(
            np.exp(
                random.standard_normal((count, points.shape[1])) @ offsets.T - (offsets**2).sum(axis=1) / 2
            )
        )

    return _max_stable(n, len(points), profiles, random)


def schlather(n: int, coordinates: ArrayLike, *, length: float, power: float = 2, rng: Rng = None) -> Floats:
    """Schlather's max-stable field, with correlation ρ = exp(−(distance / length) ** power).

    Two sites have extremal coefficient 1 + sqrt((1 − ρ) / 2).

    Parameters
    ----------
    n : int
        How many rows or values to draw.
    coordinates : matrix
        One row for each site.
    length : float
        The distance at which the correlation has fallen to 1/e.
    power : float
        The power of the distance in the correlation, above 0 and at most 2.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    ndarray
        Unit Fréchet values in shape (n, sites); see `to_gev`.

    References
    ----------
    Schlather (2002). Models for stationary max-stable random fields. Extremes 5, 33-44.

    Examples
    --------
    >>> import extremal as ex
    >>> sites = [[0, 0], [1, 0], [0, 2]]
    >>> ex.simulate.schlather(30, sites, length=2, rng=0).shape
    (30, 3)
    """
    correlation = _correlation(_coordinates(coordinates, n), length, power)
    random = generator(rng)
    root = _root(correlation)

    def profiles(site: int, count: int) -> Floats:
        normal = random.standard_normal((count, len(root))) @ root
        given_site = normal - normal[:, [site]] * correlation[site]
        return np.asarray(np.maximum(correlation[site] + given_site / random.rayleigh(size=(count, 1)), 0))

    return _max_stable(n, len(root), profiles, random)


def gaussian_copula(
    n: int, coordinates: ArrayLike, *, length: float, power: float = 1, rng: Rng = None
) -> Floats:
    """Sites whose normal scores have correlation exp(−(distance / length) ** power). It is not max-stable.

    Parameters
    ----------
    n : int
        How many rows or values to draw.
    coordinates : matrix
        One row for each site.
    length : float
        The distance at which the correlation has fallen to 1/e.
    power : float
        The power of the distance in the correlation, above 0 and at most 2.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    ndarray
        Unit Fréchet values in shape (n, sites); see `to_gev`.

    Examples
    --------
    >>> import extremal as ex
    >>> sites = [[0, 0], [1, 0], [0, 2]]
    >>> ex.simulate.gaussian_copula(30, sites, length=2, rng=0).shape
    (30, 3)
    """
    from scipy import special

    root = _root(_correlation(_coordinates(coordinates, n), length, power))
    return np.asarray(-1 / special.log_ndtr(generator(rng).standard_normal((n, len(root))) @ root))


def to_gev(
    frechet: ArrayLike, loc: ArrayLike = 0, scale: ArrayLike = 1, shape: ArrayLike = 0
) -> FloatOrArray:
    """Give unit Fréchet values GEV margins. The parameters broadcast against them.

    Parameters
    ----------
    frechet : array
        Unit Fréchet values.
    loc : float
        The location.
    scale : float
        The scale.
    shape : float
        The shape ξ, which is positive for a heavy tail.

    Returns
    -------
    float or ndarray
        In the shape of the arguments.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.simulate.to_gev([1.0], loc=10, scale=2, shape=0.1).tolist()
    [10.0]
    """
    values = finite(frechet, "frechet")
    require_all(values, values > 0, "frechet", "positive")
    parameters = checked_parameters(loc, scale, shape)
    named_shape(frechet=values, **parameters)
    return scalar_or_array(evaluate("gev", "level", np.log(values), *parameters.values()))
