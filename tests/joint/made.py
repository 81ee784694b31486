"""Pairs of records whose truth is known."""

import numpy as np
import pandas as pd
from scipy import signal


def gaussian(count, correlation, seed=0):
    return (
        np.random.default_rng(seed).multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], count).T
    )


def daily(years=30, correlation=0.6, memory=0.0, seed=0):
    """Two standard normal series, each of which keeps this share of the day before."""
    noise = gaussian(int(365.25 * years), correlation, seed)
    values = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)
    days = pd.date_range("1980", periods=values.shape[1])
    return pd.Series(values[0], days, name="a"), pd.Series(values[1], days, name="b")


def rain_and_surge(years=20):
    """Rounded daily rain, mostly 0; an hourly surge; and the daily maxima of that surge."""
    wet, high = daily(years, memory=0.4)
    rain = (8 * np.maximum(wet - 0.3, 0) ** 1.6).round(1).rename("rain")
    hours = pd.date_range("1980", periods=24 * len(high), freq="60min")
    dips = np.abs(np.arange(24) - np.random.default_rng(1).integers(24, size=(len(high), 1))) / 20
    surge = pd.Series((high.to_numpy()[:, None] - dips).ravel(), hours, name="surge")
    return rain, surge, high.rename("surge")
