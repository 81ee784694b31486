"""How time and memory grow, the largest jobs, and the delay of Ctrl-C."""

import _thread
import concurrent.futures
import contextlib
import functools
import multiprocessing
import re
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import extremal as ex

from ..report import print_table
from .timing import Work, duration, seconds

Job = Callable[[], object]


def sites(count: int) -> Job:
    data = np.empty((50, count))
    for year, values in enumerate(data):
        values[:] = ex.GEV(10, 2, 0.1).rvs(count, rng=year)
    return lambda: ex.batch.fit_gev(data, workers=1)


def extraction(count: int) -> Job:
    values, hours = np.random.default_rng(0).gamma(2, size=count), np.arange(count).astype("datetime64[h]")
    return lambda: (
        ex.block_maxima(values, times=hours, r=10, storm_length="60h"),
        ex.peaks_over_threshold(values, 8, times=hours, run_length="1D"),
    )


def replicates(count: int) -> Job:
    fit = ex.fit_gev(ex.GEVr(5).rvs(100, rng=0))
    return lambda: ex.bootstrap.parametric(fit, statistic="ed", n_resamples=count, rng=0, workers=1)


def regional(count: int) -> Job:
    data = ex.GEV(10, 2, 0.1).rvs((50, count), rng=0)
    return lambda: ex.fit_regional(data, loc=np.arange(50))


def pickands(count: int) -> Job:
    values = ex.GPD(shape=0.2).ppf((np.arange(count) + 0.5) / count)
    return lambda: ex.pickands(values)


def _daily(count: int) -> Any:
    return ex.simulate.daily_record("seasonal rain", count, rng=0).round(1)


def report_of(count: int) -> Job:
    return functools.partial(ex.analyze, _daily(count), workers=1)


def threshold(count: int) -> Job:
    return functools.partial(ex.select_threshold, _daily(count), rng=0, workers=1)


def order(count: int) -> Job:
    return functools.partial(ex.select_r, ex.GEVr(5).rvs(count, rng=0), n_resamples=199, rng=0, workers=1)


def length(count: int) -> Job:
    return functools.partial(ex.select_block_length, ex.GEV().rvs(count, rng=0), [1, 2, 4, 8], workers=1)


def level(count: int) -> Job:
    maxima = ex.GEV().rvs(count, rng=0)
    return lambda: ex.fit_gev(maxima).return_level(100)


def posterior(count: int) -> Job:
    return functools.partial(ex.bayes_gev, ex.GEV().rvs(count, rng=0), rng=0, workers=1)


def curves(count: int) -> Job:
    return functools.partial(ex.fit_idf, ex.simulate.duration_maxima(count, rng=0))


def _megabytes(field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def _measure(prepare: Callable[[int], Job], count: int) -> tuple[float, float]:
    """The time, and the peak memory beyond the input: the output is in it. Memory needs Linux."""
    warnings.simplefilter("ignore", ex.ExtremalWarning)
    job = prepare(count)
    if not Path("/proc/self/clear_refs").exists():
        return seconds(Work(job)), np.nan
    before = _megabytes("VmRSS")
    Path("/proc/self/clear_refs").write_text("5")
    elapsed = min(seconds(Work(job)) for _ in range(2))
    return elapsed, _megabytes("VmHWM") - before


def growth() -> Iterator[tuple[str, ...]]:
    cases = [
        ("`batch.fit_gev`, sites of 50 years", sites, (10**4, 10**5)),
        ("Storms and peaks, hourly values", extraction, (10**6, 10**7)),
        ("`bootstrap.parametric`, replicates", replicates, (10**4, 10**5)),
        ("`fit_regional`, sites of 50 years", regional, (1000, 10_000)),
        ("`pickands`, exact quantiles", pickands, (10**5, 10**6)),
        ("`analyze`, daily years", report_of, (50, 500)),
        ("`select_threshold`, daily years", threshold, (50, 500)),
        ("`select_r`, blocks", order, (500, 5000)),
        ("`select_block_length`, values", length, (10**4, 10**5)),
        ("`fit_gev` with a level, maxima", level, (10**5, 10**6)),
        ("`bayes_gev`, maxima", posterior, (1000, 10**4)),
        ("`fit_idf`, years", curves, (1000, 10**4)),
    ]
    for name, prepare, counts in cases:
        found = []
        for count in counts:
            with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                found.append(fresh.submit(_measure, prepare, count).result())
        (elapsed, memory), (longer, larger) = found
        yield (
            name,
            f"{counts[0]:,}",
            duration(elapsed),
            f"{memory:.0f} MB",
            f"{longer / elapsed:.1f}",
            f"{larger:.0f} MB",
        )


def interrupt_delay(call: Callable[[], Any]) -> float:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer, started = threading.Timer(0.5, _thread.interrupt_main), time.perf_counter()
    timer.start()
    with contextlib.suppress(KeyboardInterrupt):
        call()
    return time.perf_counter() - started - 0.5


def report() -> None:
    print_table(
        ("Work", "Size", "Time", "Peak memory", "Time at ten times the size, over that", "Its peak memory"),
        growth(),
    )
    rows = ex.GEVr(125, 3.4, 0.24, 0.05).rvs(51, rng=0)
    delays = [interrupt_delay(lambda: ex.select_r(rows, n_resamples=10**7, rng=0)) for _ in range(5)]
    print(f"Ctrl-C stops a bootstrap within {duration(max(delays))} (worst of five)\n", flush=True)
