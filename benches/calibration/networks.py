"""Networks whose law is known at every site."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import spatial, stats

import extremal as ex

# The degrees of freedom of the copula that ties neighbours' extremes together.
FREEDOM = 12


class Network(NamedTuple):
    places: Any
    """In km."""
    law: ex.GEV | ex.GLO | ex.LogPearsonIII
    storm_reach: float
    is_staggered: bool = False
    has_smooth_storms: bool = False

    def maxima(self, rng: Any, years: int) -> Any:
        normal = fields(rng, self.places, self.storm_reach, years, self.has_smooth_storms)
        values = self.law.ppf(
            stats.t.cdf(normal * np.sqrt(FREEDOM / rng.chisquare(FREEDOM, (years, 1))), FREEDOM)
        )
        if self.is_staggered:
            is_open = np.arange(years)[:, None] >= rng.uniform(0, 0.55 * years, len(self.places))
            values[~is_open | (rng.random(values.shape) < 0.04)] = np.nan
        return values


def fields(rng: Any, places: Any, reach: float, count: int, is_smooth: bool = False) -> Any:
    """Standard normal fields, with an exponential or a smoother Matérn correlation."""
    distances = spatial.distance_matrix(places, places) / reach
    correlation = np.exp(-distances) * (1 + is_smooth * distances) + 1e-9 * np.eye(len(places))
    return rng.standard_normal((count, len(places))) @ np.linalg.cholesky(correlation).T


def square(spacing: float) -> Any:
    return spacing * np.argwhere(np.ones((20, 20))).astype(float)


def rain_law(
    log_mean: Any, log_variation: Any, shape: Any, mean: float = 45, variation: float = 0.3
) -> ex.GEV:
    loc = mean * np.exp(log_mean)
    return ex.GEV(loc, variation * loc * np.exp(log_variation), shape)


def gauges(rng: Any) -> Network:
    places = rng.uniform(0, 600, (200, 2))
    mean, spread, shape = fields(rng, places, 150, 3)
    return Network(
        places, rain_law(0.25 * mean + rng.normal(0, 0.05, 200), 0.1 * spread, 0.11 + 0.04 * shape), 50, True
    )


def rain_grid(rng: Any) -> Network:
    mean, spread, shape = fields(rng, square(25), 80, 3, True)
    return Network(square(25), rain_law(0.25 * mean, 0.1 * spread, 0.1 + 0.05 * shape, 35, 0.28), 60)


def heat_grid(rng: Any) -> Network:
    mean, spread, shape = fields(rng, square(100), 300, 3, True)
    return Network(
        square(100), ex.GEV(32 + 3 * mean, 1.7 * np.exp(0.2 * spread), 0.06 * shape - 0.22), 250, False, True
    )


def rivers(rng: Any) -> Network:
    places = rng.uniform(0, 500, (150, 2))
    spread, shape = fields(rng, places, 150, 2)
    law = rain_law(
        rng.normal(0, 1.3, 150),
        0.15 * spread + rng.normal(0, 0.15, 150),
        0.06 * shape + rng.normal(0.1, 0.08, 150),
        55,
    )
    return Network(places, law, 80, True)


def coast_and_inland(rng: Any) -> Network:
    is_coast = square(25)[:, 0] < 90
    return Network(square(25), ex.GEV(40 + 25 * is_coast, 11 + 14 * is_coast, 0.03 + 0.22 * is_coast), 60)


def one_city(rng: Any) -> Network:
    return Network(rng.uniform(0, 30, (8, 2)), rain_law(rng.normal(0, 0.08, 8), 0, 0.12, 40), 60)


def nothing_alike(rng: Any) -> Network:
    """Every site has a law of its own, with no pattern in space."""
    law = rain_law(
        rng.normal(0, 1, 100), rng.normal(0, 0.4, 100), rng.uniform(-0.25, 0.35, 100), variation=0.2
    )
    return Network(rng.uniform(0, 500, (100, 2)), law, 30)


def hidden_mountains(rng: Any) -> Network:
    """One site in twelve is on a mountain that the places do not show, and has a far heavier tail."""
    is_high = rng.random(150) < 1 / 12
    return Network(
        rng.uniform(0, 500, (150, 2)), rain_law(0.5 * is_high, 0.3 * is_high, 0.05 + 0.25 * is_high), 50, True
    )


def far_towns(rng: Any) -> Network:
    """Six clusters far apart, within each of which all gauges have nearly the same storms."""
    town = np.repeat(np.arange(6), 15)
    places = rng.uniform(0, 3000, (6, 2))[town] + rng.normal(0, 5, (90, 2))
    mean, spread, shape = rng.standard_normal((3, 6))[:, town]
    return Network(places, rain_law(0.4 * mean, 0.15 * spread, 0.1 + 0.08 * shape), 100)


def under_law(network: Network, name: str) -> Network:
    """The same sites and storms under "glo" or "logpearson3", with about the same medians and spreads."""
    median = network.law.ppf(0.5)
    spread = network.law.scale
    shape = network.law.shape
    laws = {
        # A GEV's L-skewness is about 0.17 + 0.67 shape, and that is the logistic's shape.
        "glo": ex.GLO(median, 0.7 * spread, 0.17 + 0.67 * shape),
        "logpearson3": ex.LogPearsonIII(np.log10(median), 0.52 * spread / median, 3 * shape - 0.2),
    }
    return network._replace(law=laws[name])


NETWORKS: dict[str, Callable[[Any], Network]] = {
    make.__name__.replace("_", " "): make
    for make in (
        gauges,
        rain_grid,
        heat_grid,
        rivers,
        coast_and_inland,
        one_city,
        nothing_alike,
        hidden_mountains,
        far_towns,
    )
}
