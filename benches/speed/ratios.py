"""Our time against a peer's for the same work, on one thread unless a row says otherwise."""

import functools
import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import extremal as ex

from ..report import DATA, print_table
from . import grids, peers
from .timing import Work, duration, seconds, side_by_side

Row = tuple[str, ...]


def figure(ratio: float) -> str:
    return f"{ratio:,.{0 if ratio >= 20 else 1 if ratio >= 2 else 2}f}"


def row(name: str, peer: str, times: tuple[float, float]) -> Row:
    return name, duration(times[0]), peer, duration(times[1]), figure(times[1] / times[0])


def skipped(name: str, reason: str) -> Row:
    return name, "", f"skipped: {reason}", "", ""


def fits(scipy: Work) -> Iterator[Row]:
    ours = Work(lambda: [ex.fit_gev(sample).stderr for sample in peers.SAMPLES], len(peers.SAMPLES))
    name = "`fit_gev` with standard errors, n = 100"
    yield row(name, "SciPy `genextreme.fit`, without them", side_by_side(ours, scipy))
    pairs = [(seconds(ours, 0.5), peers.evd_seconds()) for _ in range(9)]
    if pairs[0][1] is None:
        yield skipped(name, "R or its package evd is not installed")
    else:
        yield row(name, "R `evd::fgev`", tuple(np.median(pairs, axis=0)))
    lmoments = Work(lambda: peers.params(peers.SAMPLES, method="lmoments"), len(peers.SAMPLES))
    yield row("`fit_gev` by L-moments, n = 100", "lmoments3", side_by_side(lmoments, peers.lmoments3_fits()))

    warming = np.linspace(0, 1, 50)
    sites = ex.GEV(10 + warming[:, None], 2, 0.1).rvs((50, 10_000), rng=0)
    batch = functools.partial(ex.batch.fit_gev, sites, loc="~ t", covariates={"t": warming}, workers=1)
    theirs = Work(lambda: [peers.scipy_trend(maxima, warming) for maxima in sites.T[:8]], 8)
    peers.require_same(batch()["loc:t"][:8], np.array(theirs.call())[:, 1], 0.01)
    times = side_by_side(Work(batch, sites.shape[1]), theirs, 5)
    yield row(
        "`batch.fit_gev` with a trend, n = 50, a site", "SciPy's Nelder–Mead on a NumPy likelihood", times
    )


def laws() -> Iterator[Row]:
    """Each law on samples from itself, beside the GEV on its own.

    A ratio under 1 means slower than the GEV.
    """
    truths = {
        "gev": ex.GEV(100, 30, 0.1),
        "glo": ex.GLO(100, 20, 0.2),
        "gno": ex.GNO(100, 35, 0.4),
        "pearson3": ex.PearsonIII(100, 35, 0.8),
    }
    for periods, what in ((None, "a fit"), (100, "with a profile interval")):

        def batch(law: str, periods: int | None = periods) -> Work:
            sites = truths[law].rvs((60, 1000), rng=0)
            return Work(
                lambda: ex.batch.fit_maxima(sites, law, return_periods=periods, workers=1), sites.shape[1]
            )

        for law in list(truths)[1:]:
            name = f'`batch.fit_maxima(law="{law}")`, n = 60, {what}, a site'
            yield row(name, "the same for the GEV", side_by_side(batch(law), batch("gev"), 3))


def flood_studies(scipy: Work) -> Iterator[Row]:
    """SciPy has no such procedure, so its GEV fit is only a yardstick."""
    records = 10 ** stats.pearson3.rvs(-0.3, 3, 0.3, size=(8, 100), random_state=0)
    records[:, :10] = 0
    history = ex.History({1500: (9000, 12000), 1850: 9500}, [(1000, 1799, 8000), (1800, 1899, 6000)])
    options = {"history": history, "regional_skew": -0.2, "regional_skew_mse": 0.1}
    ours = Work(lambda: [ex.bulletin_17c(peaks, **options).levels for peaks in records], len(records))
    name = "`bulletin_17c` with limits at 8 periods, n = 100 with zeros, a history and a regional skew"
    yield row(name, "SciPy `genextreme.fit`, n = 100", side_by_side(ours, scipy))


def tests() -> Iterator[Row]:
    excesses = ex.GPD(0, 2, 0.1).rvs(200, rng=0)
    ours = Work(lambda: ex.gpd_test(excesses, 0, calibration="parametric", n_resamples=49, rng=0, workers=1))
    theirs = Work(
        lambda: stats.goodness_of_fit(
            stats.genpareto, excesses, known_params={"loc": 0}, n_mc_samples=49, rng=0
        )
    )
    peers.require_same(ours.call().statistic, theirs.call().statistic)
    yield row(
        "Anderson–Darling test of a GPD, n = 200, 49 replicates",
        "SciPy `goodness_of_fit`",
        side_by_side(ours, theirs, 3),
    )


def on_grids() -> Iterator[Row]:
    time_first = grids.daily_grid(1000)
    time_last = time_first.T.copy(data=np.ascontiguousarray(time_first.values.T))
    for layout, grid in (("first", time_first), ("last", time_last)):
        ours = Work(functools.partial(ex.batch.block_maxima, grid))
        theirs = Work(lambda grid=grid: grid.resample(time="YS").max())
        peers.require_same(ours.call(), theirs.call().transpose("time", ...), 0)
        name = f"`batch.block_maxima`, 50 daily years × 1,000 cells, time {layout}"
        yield row(name, "xarray `resample().max()`", side_by_side(ours, theirs))
    few = time_first[:, :40]
    ours = Work(lambda: ex.batch.fit_gev(time_first, return_periods=100, workers=1), 1000)
    theirs = Work(lambda: peers.xclim_levels(few), 40)
    peers.require_same(np.median(ours.call().return_level[:40, 0] / theirs.call()), 1)
    name = "From those days to the 100-year level and its profile interval, a cell"
    yield row(name, "xclim `frequency_analysis`, with no interval", side_by_side(ours, theirs, 3))


def whole_job() -> Iterator[Row]:
    """No peer chooses thresholds or makes checks, so these are the nearest that each comes to a report."""
    grid = grids.daily_grid(200)
    ours = Work(lambda: ex.batch.analyze(grid, workers=1), 200)
    name = "`batch.analyze`, 50 daily years, a cell"
    theirs = Work(lambda: peers.xclim_levels(grid[:, :40]), 40)
    yield row(name, "xclim `frequency_analysis`: annual maxima, no interval", side_by_side(ours, theirs, 3))
    theirs = Work(lambda: peers.pyextremes_level(grid[:, 0].to_series()))
    yield row(name, "pyextremes: one given threshold, 50 replicates", side_by_side(ours, theirs, 3))


def functions() -> Iterator[Row]:
    law = ex.GEV(10, 2, 0.1)
    values = law.rvs(10**6, rng=0)
    for name, x in (("cdf", values), ("logpdf", values), ("ppf", law.cdf(values))):
        ours, theirs = (Work(functools.partial(getattr(side, name), x)) for side in (law, law.to_scipy()))
        peers.require_same(ours.call(), theirs.call(), 1e-9)
        yield row(f"`GEV.{name}`, a million values", f"SciPy `genextreme.{name}`", side_by_side(ours, theirs))


def posterior(maxima: Any) -> Row:
    started = time.perf_counter()
    theirs = peers.pyextremes_model(maxima, "Emcee").trace[:, 100:]
    elapsed = time.perf_counter() - started
    sample = Work(lambda: ex.bayes_gev(maxima, rng=0, workers=1))
    ours = np.stack(list(ex.bayes_gev(maxima, rng=0).samples.values()), axis=-1)
    c, loc, scale = theirs.mean(axis=(0, 1))
    peers.require_same(ours.mean(axis=(0, 1)), [loc, scale, -c], 0.03)
    times = seconds(sample, 0.5) / peers.effective_size(ours), elapsed / peers.effective_size(theirs)
    return row("One effective posterior draw, Port Pirie", "pyextremes' emcee model", times)


def records() -> Iterator[Row]:
    if not DATA.is_dir():
        yield skipped("Montréal and Port Pirie", "../shared/data is absent")
        return
    montreal = pd.read_csv(DATA / "montreal_intensities.csv", index_col=0)
    each = Work(lambda: [stats.genextreme.fit(column) for _, column in montreal.items()])
    times = side_by_side(Work(lambda: ex.fit_idf(montreal).table()), each)
    yield row(
        "`fit_idf` of Montréal, with 54 intervals",
        "SciPy `genextreme.fit` at each duration, with none",
        times,
    )
    yield posterior(pd.read_csv(DATA / "portpirie.csv").sealevel.to_numpy())


def report() -> None:
    warnings.simplefilter("ignore", ex.ExtremalWarning)
    print(f"Instructions: {ex.INSTRUCTIONS}\n")
    scipy = peers.scipy_fits()
    groups = (
        fits(scipy),
        laws(),
        flood_studies(scipy),
        tests(),
        on_grids(),
        whole_job(),
        functions(),
        records(),
    )
    print_table(("Work", "Ours", "Peer", "Theirs", "Ratio"), (line for group in groups for line in group))
