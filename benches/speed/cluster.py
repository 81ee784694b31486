"""The map of 100-year levels at 100,000 cells, from a store on disk, on a local Dask cluster."""

import os
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import xarray as xr
from dask.distributed import Client, LocalCluster, get_task_stream

import extremal as ex

from ..report import print_table
from .timing import duration

CELLS = int(os.environ.get("EXTREMAL_BENCH_CELLS", "100000"))
DAYS = pd.date_range("1991", "2020-12-31")
LAYOUTS = {"in space": (len(DAYS), 1000), "in time": (73, CELLS)}
WORKERS = 2
MANY_WORKERS = 100


def write(path: Path, chunks: tuple[int, int]) -> None:
    """Seasonal rain in tenths of a millimetre, one chunk at a time."""
    import netCDF4

    rng = np.random.default_rng(0)
    scale = (6 * (1 + 0.5 * np.sin(2 * np.pi * DAYS.day_of_year.to_numpy() / 365.25))).astype(np.float32)
    xr.Dataset(coords={"time": DAYS, "cell": np.arange(CELLS)}).to_netcdf(path)
    with netCDF4.Dataset(path, "a") as store:
        rain = store.createVariable("rain", "f4", ("time", "cell"), chunksizes=chunks)
        for day in range(0, len(DAYS), chunks[0]):
            for cell in range(0, CELLS, chunks[1]):
                own = scale[day : day + chunks[0], None]
                # An exponential above this bar is exponential again, on about a third of the days.
                draws = rng.standard_exponential((len(own), min(chunks[1], CELLS - cell)), np.float32) - 1.05
                rain[day : day + chunks[0], cell : cell + chunks[1]] = (own * draws.clip(0)).round(1)


class PeakMemory(threading.Thread):
    """The most that this process and its children held together."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.peak = 0
        self.done = threading.Event()

    def run(self) -> None:
        own = psutil.Process()
        while not self.done.wait(0.1):
            try:
                self.peak = max(
                    self.peak, sum(one.memory_info().rss for one in (own, *own.children(recursive=True)))
                )
            except psutil.NoSuchProcess:
                continue


def measure(layout: str) -> tuple[str, ...]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rain.nc"
        write(path, LAYOUTS[layout])
        cluster = LocalCluster(
            n_workers=WORKERS, threads_per_worker=1, dashboard_address=None, local_directory=folder
        )
        with cluster, Client(cluster), xr.open_dataset(path, chunks={}) as store, get_task_stream() as stream:
            memory = PeakMemory()
            memory.start()
            started = time.perf_counter()
            result = ex.batch.analyze(store.rain, dim="time").compute()
            elapsed = time.perf_counter() - started
            memory.done.set()
    tasks = np.array([part["stop"] - part["start"] for task in stream.data for part in task["startstops"]])
    # What the workers were not busy for is taken not to shrink, and no task is split.
    serial = max(elapsed - tasks.sum() / WORKERS, 0)
    rounds = np.ceil(np.count_nonzero(tasks > tasks.max() / 4) / MANY_WORKERS)
    projected = serial + max(tasks.sum() / MANY_WORKERS, rounds * tasks.max())
    return (
        layout,
        f"{int((result.status == 'ok').sum()):,} of {CELLS:,}",
        duration(elapsed),
        f"{memory.peak / 1e9:.2f} GB",
        duration(tasks.sum()),
        duration(tasks.max()),
        duration(projected),
    )


def report() -> None:
    header = (
        "Chunked",
        "Cells with a level",
        "Time",
        "Peak memory",
        "All tasks",
        "Longest task",
        f"{MANY_WORKERS} workers",
    )
    print_table(header, map(measure, LAYOUTS))
