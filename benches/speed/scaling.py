"""How time and memory grow, the largest jobs, and the delay of Ctrl-C."""

import _thread
import concurrent.futures
import contextlib
import multiprocessing
import re
import signal
import threading
import time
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
    values = ex.GPD(shape=0.2).rvs(count, rng=0)
    return lambda: ex.pickands(values)


def _megabytes(field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def _measure(prepare: Callable[[int], Job], count: int) -> tuple[float, str]:
    """The time, and the peak memory beyond the input: the output is in it. Memory needs Linux."""
    job = prepare(count)
    if not Path("/proc/self/clear_refs").exists():
        return seconds(Work(job)), "not measured"
    before = _megabytes("VmRSS")
    Path("/proc/self/clear_refs").write_text("5")
    elapsed = min(seconds(Work(job)) for _ in range(2))
    return elapsed, f"{_megabytes('VmHWM') - before:.0f} MB"


def growth() -> Iterator[tuple[str, ...]]:
    cases = [
        ("`batch.fit_gev`, sites of 50 years", sites, (10**4, 10**5, 10**6)),
        ("Storms and peaks, hourly values", extraction, (10**6, 10**7)),
        ("`bootstrap.parametric`, replicates", replicates, (10**5, 10**6)),
        ("`fit_regional`, sites of 50 years", regional, (100, 1000, 10_000)),
        ("`pickands`, values", pickands, (10**4, 10**5)),
    ]
    for name, prepare, counts in cases:
        for count in counts:
            with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                elapsed, memory = fresh.submit(_measure, prepare, count).result()
            yield name, f"{count:,}", duration(elapsed), duration(elapsed / count), memory


def interrupt_delay(call: Callable[[], Any]) -> float:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer, started = threading.Timer(0.5, _thread.interrupt_main), time.perf_counter()
    timer.start()
    with contextlib.suppress(KeyboardInterrupt):
        call()
    return time.perf_counter() - started - 0.5


def report() -> None:
    print_table(("Work", "Size", "Time", "Each", "Peak memory, with output"), growth())
    rows = ex.GEVr(125, 3.4, 0.24, 0.05).rvs(51, rng=0)
    largest = Work(lambda: ex.select_r(rows, n_resamples=10_000, rng=0, workers=1))
    print(
        "`select_r` on 51 blocks, R = 125, 10,000 replicates for each r, one thread: "
        f"{duration(seconds(largest))}\n"
    )
    delays = [interrupt_delay(lambda: ex.select_r(rows, n_resamples=10**7, rng=0)) for _ in range(5)]
    print(f"Ctrl-C stops a bootstrap within {duration(max(delays))} (worst of five)\n", flush=True)
