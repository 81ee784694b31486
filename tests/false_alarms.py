"""How often each note is raised on clean simulated records. Run it to print the table of docs/input.md."""

import warnings
from collections import Counter

import numpy as np
import pandas as pd

import extremal as ex

DAYS = pd.date_range("1981", "2010-12-31")
MONTHS = pd.date_range("1981", periods=360, freq="MS")
FLAGS = (
    "outlier",
    "ranks_misfit",
    "same_storm",
    "clustered",
    "seasonal_blocks",
    "gaps_in_season",
    "total_row",
    "far_level",
)


def _maxima(n, shape):
    return lambda rng: ex.fit_gev(ex.GEV(100, 20, shape).rvs(n, rng=rng))


def _largest(r, decimals):
    def fit(rng):
        arrivals = rng.exponential(size=(30, r)).cumsum(axis=1)
        return ex.fit_gev((100 + 200 * (arrivals**-0.1 - 1)).round(decimals))

    return fit


def _rain(rng):
    """Independent days, of which 30% are wet, and heavier in one season."""
    scale = 6 + 3 * np.cos(2 * np.pi * DAYS.day_of_year.to_numpy() / 365.25)
    depths = scale * ex.GPD(shape=0.1).rvs(len(DAYS), rng=rng)
    return pd.Series(depths * (rng.random(len(DAYS)) < 0.3), DAYS)


def _with_outages(rng):
    rain = _rain(rng)
    for start in rng.integers(len(DAYS), size=10):
        rain.iloc[start : start + rng.integers(5, 60)] = np.nan
    return ex.fit_gev(rain)


def _exceedances(rng):
    rain = _rain(rng)
    return ex.fit_gpd(rain, rain.quantile(0.98))


WORLDS = {
    "50 maxima, shape -0.2": _maxima(50, -0.2),
    "50 maxima, shape 0.1": _maxima(50, 0.1),
    "50 maxima, shape 0.4": _maxima(50, 0.4),
    "20 maxima, shape 0.1": _maxima(20, 0.1),
    "20 maxima, shape 0.4": _maxima(20, 0.4),
    "2 largest of 30 blocks": _largest(2, 6),
    "5 largest of 30 blocks, whole numbers": _largest(5, 0),
    "360 monthly maxima, no season": lambda rng: ex.fit_gev(
        pd.Series(ex.GEV(100, 20, 0.1).rvs(len(MONTHS), rng=rng), MONTHS)
    ),
    "Daily rain, 5 largest a year": lambda rng: ex.fit_gev(_rain(rng), r=5),
    "Daily rain, above its 98% quantile": _exceedances,
    "Daily rain, 10 outages of 5 to 59 days": _with_outages,
}


def count_alarms(world, records):
    """The number of records with each flag, from a fit and its 100-year level."""
    rng = np.random.default_rng(0)
    counts = Counter()
    for _ in range(records):
        with warnings.catch_warnings(record=True) as seen:
            warnings.simplefilter("always")
            try:
                WORLDS[world](rng).return_level(100, method="delta")
            except ex.FitError:
                counts["no estimate"] += 1
        counts.update({getattr(warning.message, "flag", None) for warning in seen} & set(FLAGS))
    return counts


if __name__ == "__main__":
    for name in WORLDS:
        print(f"| {name} | {dict(count_alarms(name, 500)) or 'none'} |")
