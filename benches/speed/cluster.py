"""The map of 100-year levels at 100,000 cells, from a store on disk, on a local Dask cluster."""

import math
import os
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import xarray as xr
from dask.distributed import Client, LocalCluster

import extremal as ex

from ..report import print_table
from .timing import duration

CELLS = int(os.environ.get("EXTREMAL_BENCH_CELLS", "100000"))
DAYS = pd.date_range("1991", "2020-12-31")
LAYOUTS = {"in space": (len(DAYS), 1000), "in time": (73, CELLS)}
WORKERS = 2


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


def _reported(rain: xr.DataArray) -> int:
    return int((ex.batch.analyze(rain, dim="time").compute().status == "ok").sum())


def _pooled(rain: xr.DataArray) -> int:
    side = math.isqrt(CELLS)
    places = np.column_stack(np.divmod(np.arange(CELLS), side)).astype(float)
    return int(np.isfinite(ex.pool(rain, places, dim="time").return_level(100).estimate).sum())


# Each gives the number of cells with a level.
JOBS = {"`batch.analyze`": _reported, "`pool`": _pooled}


def measure(layout: str, job: str = "`batch.analyze`") -> tuple[str, ...]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rain.nc"
        write(path, LAYOUTS[layout])
        cluster = LocalCluster(
            n_workers=WORKERS, threads_per_worker=1, dashboard_address=None, local_directory=folder
        )
        with cluster, Client(cluster), xr.open_dataset(path, chunks={}) as store:
            memory = PeakMemory()
            memory.start()
            started = time.perf_counter()
            count = JOBS[job](store.rain)
            elapsed = time.perf_counter() - started
            memory.done.set()
    return job, layout, f"{count:,} of {CELLS:,}", duration(elapsed), f"{memory.peak / 1e9:.2f} GB"


def report() -> None:
    rows = [measure(layout) for layout in LAYOUTS]
    print_table(
        ("Job", "Chunked", "Cells with a level", "Time", "Peak memory"),
        [*rows, measure("in space", "`pool`")],
    )
