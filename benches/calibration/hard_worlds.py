"""Worlds that are hard for a report, and the gaps that a gauge leaves in any world."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import signal

import extremal as ex

YEAR = 365.25
# The slowest store below forgets its start within this many days.
RUN_IN = 6000
# The true levels are quantiles of this many simulated years, made so many at a time.
TRUE_YEARS = 40_000
YEARS_AT_ONCE = 2000
LOW_FLOW = {"tail": "lower", "window": "7D", "year_start": 2}


def season(count: int, lag: float = 0) -> Any:
    return np.cos(2 * np.pi * np.arange(count) / YEAR - lag)


def persistent(count: int, persistence: float, rng: Any) -> Any:
    """A standard normal autoregression of order 1."""
    shocks = rng.standard_normal(count + RUN_IN) * math.sqrt(1 - persistence**2)
    return signal.lfilter([1], [1, -persistence], shocks)[RUN_IN:]


def two_stores(count: int, rng: Any) -> Any:
    """A river that never dries: seasonal rain drains through a quick store and a slow one."""
    run_in = round(4 * YEAR)
    total = count + run_in
    rain = (rng.random(total) < 0.3 + 0.2 * season(total)) * rng.exponential(8, total)
    return (signal.lfilter([0.18], [1, -0.7], rain) + signal.lfilter([0.008], [1, -0.98], rain))[run_in:]


def slow_river(count: int, rng: Any) -> Any:
    return np.exp(2 + 0.8 * season(count, 0.8) + 0.7 * persistent(count, 0.97, rng))


def river_with_memory(count: int, rng: Any) -> Any:
    """Its aquifer remembers about three years."""
    weather = 0.35 * persistent(count, 0.9, rng)
    return np.exp(2 + 0.5 * season(count, 0.8) + weather + 0.3 * persistent(count, 0.999, rng))


def rare_cyclones(count: int, rng: Any) -> Any:
    """Daily wind, with a cyclone once in seven years."""
    cyclones = (rng.random(count) < 0.15 / YEAR) * 27 * rng.weibull(3, count)
    return np.maximum(8 * rng.weibull(2, count), cyclones)


def lognormal_rain(count: int, rng: Any) -> Any:
    return (rng.random(count) < 0.3) * rng.lognormal(1.2, 1, count)


class World(NamedTuple):
    values: Callable[[int, Any], Any]
    options: dict[str, Any]


HARD_WORLDS = {
    "low flows": World(two_stores, LOW_FLOW),
    "low flows near zero": World(slow_river, LOW_FLOW),
    "low flows with memory": World(river_with_memory, LOW_FLOW),
    "long floods": World(slow_river, {"year_start": 9}),
    "rare cyclones": World(rare_cyclones, {}),
    "lognormal rain": World(lognormal_rain, {}),
}


def record_of(world: str, years: int, rng: Any) -> tuple[Any, dict[str, Any]]:
    """Of a hard world or of one of ex.simulate.daily_record, with the options that it is analysed with."""
    if world not in HARD_WORLDS:
        return ex.simulate.daily_record(world, years, rng), {}
    days = pd.date_range("1961-01-01", f"{1960 + years}-12-31")
    return pd.Series(HARD_WORLDS[world].values(len(days), rng), days), HARD_WORLDS[world].options


@functools.cache
def annual_extremes(world: str) -> Any:
    """Those of many years of a hard world, oriented so that extremes are large."""
    values, options = HARD_WORLDS[world]
    sign = -1 if options.get("tail") == "lower" else 1
    window = int(options.get("window", "1D")[:-1])
    first_day = round((options.get("year_start", 1) - 1) * YEAR / 12)
    starts = (first_day + YEAR * np.arange(YEARS_AT_ONCE + 1)).astype(int)
    rng = np.random.default_rng(0)
    pieces = []
    for _ in range(TRUE_YEARS // YEARS_AT_ONCE):
        means = signal.lfilter(np.ones(window) / window, [1], values(starts[-1], rng))
        pieces.append(np.maximum.reduceat(sign * means, starts[:-1]))
    return np.concatenate(pieces)


def true_level(world: str, period: float) -> float:
    if world not in HARD_WORLDS:
        return ex.simulate.true_level(world, period)
    sign = -1 if HARD_WORLDS[world].options.get("tail") == "lower" else 1
    return sign * np.quantile(annual_extremes(world), 1 - 1 / period)


def without_days(record: Any, share: float, rng: Any) -> Any:
    return record.mask(rng.random(len(record)) < share)


def without_months(record: Any, share: float, rng: Any) -> Any:
    month = 12 * (record.index.year - record.index.year[0]) + record.index.month - 1
    return record.mask((rng.random(month.max() + 1) < share)[month])


def with_outage(record: Any, days: int = 120) -> Any:
    """The gauge fails just after its record value."""
    after = np.arange(len(record)) - record.argmax()
    return record.mask((after > 0) & (after <= days))
