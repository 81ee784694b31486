"""Whole jobs on many sites, and the spread of their cost between records."""

import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import extremal as ex

from ..report import print_table
from .timing import Work, duration, seconds

RECORDS = 200
CHOICES = ("select_threshold", "select_r", "select_block_length", "analyze")
SHAPES = (0.1, -0.3, -0.7, -0.9)
WORLDS = (
    "seasonal rain",
    "weibull rain",
    "exact tail",
    "two storm types",
    "river",
    "heat",
    "wind",
    "sea",
    "losses",
    "snowmelt",
)


def rounded_rain(count: int, years: int = 50) -> pd.DataFrame:
    records = (ex.simulate.daily_record("seasonal rain", years, rng=seed).round(1) for seed in range(count))
    return pd.concat(records, axis=1, keys=range(count))


def daily_grid(cells: int, dtype: type = np.float64) -> xr.DataArray:
    """Fifty years, with time first."""
    days = pd.date_range("1971", "2020-12-31")
    values = np.random.default_rng(0).gamma(0.5, 6, (len(days), cells)).round(1).astype(dtype)
    return xr.DataArray(values, {"time": days, "cell": range(cells)}, attrs={"units": "mm/d"})


def _calls(series: pd.Series) -> dict[str, Callable[[], Any]]:
    maxima = series.resample("YS").max().to_numpy()
    threshold = series.quantile(0.99)
    largest = ex.block_maxima(series, r=10, storm_length="4D")
    return {
        "select_threshold": lambda: ex.select_threshold(series, rng=0, workers=1),
        "select_r": lambda: ex.select_r(largest, n_resamples=199, rng=0, workers=1),
        "select_block_length": lambda: ex.select_block_length(series, workers=1),
        "select_block_length, three long ones": lambda: ex.select_block_length(
            series, [90, 180, 360], workers=1
        ),
        "analyze": lambda: ex.analyze(series, workers=1),
        "fit_gev, with a level": lambda: ex.fit_gev(maxima).return_level(100),
        "fit_gpd, with a level": lambda: ex.fit_gpd(series, threshold, run_length=3).return_level(100),
        "fit_point_process": lambda: ex.fit_point_process(series, threshold, run_length=3),
        "bayes_gev": lambda: ex.bayes_gev(maxima, rng=0, workers=1),
        "pickands": lambda: ex.pickands(series),
    }


def _time(call: Callable[[], Any]) -> tuple[float, bool]:
    """The lesser of two, so that a busy moment is not taken for a slow record; and whether it failed."""
    times = []
    failed = False
    for _ in range(2):
        started = time.perf_counter()
        try:
            call()
        except (ex.FitError, ex.DataError):
            failed = True
        times.append(time.perf_counter() - started)
    return min(times), failed


def spread(worlds: tuple[str, ...], names: tuple[str, ...] | None = None) -> Iterator[tuple[str, ...]]:
    found: dict[str, list[tuple[float, bool]]] = {}
    for seed in range(RECORDS):
        series = ex.simulate.daily_record(worlds[seed % len(worlds)], rng=seed).round(
            1 + (worlds[seed % len(worlds)] == "sea")
        )
        for name, call in _calls(series).items():
            if names is None or name in names:
                found.setdefault(name, []).append(_time(call))
    for name, results in found.items():
        times, failed = np.array(results).T
        slowest = int(times.argmax())
        yield (
            f"`{name}`",
            duration(np.median(times)),
            duration(times[slowest]),
            f"{times[slowest] / np.median(times):.1f}",
            worlds[slowest % len(worlds)],
            f"{failed.sum():.0f}",
        )


def short_tails() -> Iterator[tuple[str, ...]]:
    days = pd.date_range("1971", "2020-12-31")
    for name in CHOICES:
        medians = []
        for shape in SHAPES:
            records = (ex.GPD(0, 30, shape).rvs(len(days), rng=seed) for seed in range(5))
            medians.append(np.median([_time(_calls(pd.Series(x, days))[name])[0] for x in records]))
        yield f"`{name}`", *map(duration, medians)


def report_cliffs() -> None:
    warnings.simplefilter("ignore", ex.ExtremalWarning)
    header = ("Call", "Median", "Slowest", "Ratio", "Slowest world", "Errors")
    print(f"{RECORDS} rounded records of seasonal rain:\n")
    print_table(header, spread(WORLDS[:1], ("select_threshold", "analyze")))
    print(f"{RECORDS} rounded records of {len(WORLDS)} worlds:\n")
    print_table(header, spread(WORLDS))
    print("The median of five records of daily GPD values:\n")
    print_table(("Call", *(f"ξ = {shape}" for shape in SHAPES)), short_tails())


def table_cost() -> float:
    """A site of batch.select_r. It is timed once, since a second run would find the table made."""
    sites = ex.GEVr(10, 10, 2, 0.1).rvs((50, 20_000), rng=0)
    return seconds(Work(lambda: ex.batch.select_r(sites, calibration="table", rng=0, workers=1), 20_000), 0)
