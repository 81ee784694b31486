"""Our time against a peer's, on one thread unless a row says otherwise."""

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
from . import peers
from .timing import Work, duration, seconds, side_by_side

Row = tuple[str, ...]
SCIPY = "`genextreme.fit`, n = 100"
ROWS = ex.GEVr(5, 10, 2, 0.1).rvs(100, rng=0)


def row(name: str, peer: str, times: tuple[float, float], target: float | None) -> Row:
    ratio = times[1] / times[0]
    goal = "" if target is None else f"{target:,g}" + " (missed)" * (ratio < target)
    return name, duration(times[0]), peer, duration(times[1]), f"{ratio:,.{0 if ratio >= 20 else 2}f}", goal


def skipped(name: str, reason: str) -> Row:
    return name, "", f"skipped: {reason}", "", "", ""


def replicates(test: Any, count: int = 20_000, workers: int = 1, **options: Any) -> Work:
    return Work(lambda: test(ROWS, n_resamples=count, rng=0, workers=workers, **options), count)


def bootstraps(scipy: Work) -> Iterator[Row]:
    yield row("Replicate with ED, n = 100, r = 5", SCIPY, side_by_side(replicates(ex.ed_test), scipy), 1000)
    yield row(
        "Replicate with score, n = 100, r = 5", SCIPY, side_by_side(replicates(ex.score_test), scipy), 1000
    )
    times = side_by_side(replicates(ex.score_test, calibration="multiplier"), replicates(ex.score_test))
    yield row("Multiplier replicate", "our parametric replicate", times, 20)
    times = side_by_side(replicates(ex.ed_test, 60_000, workers=2), replicates(ex.ed_test, 60_000))
    yield row("Replicate on two threads", "ours on one", times, 1.8)


def fits(scipy: Work) -> Iterator[Row]:
    ours = Work(lambda: [ex.fit_gev(sample).stderr for sample in peers.SAMPLES], len(peers.SAMPLES))
    name = "`fit_gev` with standard errors, n = 100"
    yield row(name, SCIPY, side_by_side(ours, scipy), 200)
    evd = peers.evd_seconds()
    yield (
        skipped(name, "R or its package evd is not installed")
        if evd is None
        else row(name, "R `evd::fgev`", (seconds(ours, 0.5), evd), 10)
    )
    lmoments = Work(lambda: peers.params(peers.SAMPLES, method="lmoments"), len(peers.SAMPLES))
    yield row(
        "`fit_gev` by L-moments, n = 100", "lmoments3", side_by_side(lmoments, peers.lmoments3_fits()), None
    )

    sites = ex.GEV(10, 2, 0.1).rvs((50, 100_000), rng=0)
    peers.require_same(ex.batch.fit_gev(sites[:, :8])["shape"], np.array(peers.params(sites.T[:8]))[:, 2])
    times = side_by_side(
        Work(lambda: ex.batch.fit_gev(sites, workers=1), 100_000), peers.scipy_fits(sites.T[:8]), 5
    )
    yield row("`batch.fit_gev`, 100,000 sites, n = 50, per site", "`genextreme.fit`, n = 50", times, 2000)


def functions() -> Iterator[Row]:
    law, peer = ex.GEV(10, 2, 0.1), ex.GEV(10, 2, 0.1).to_scipy()
    values = law.rvs(10**6, rng=0)
    for name, x in (("cdf", values), ("logpdf", values), ("ppf", law.cdf(values))):
        ours, theirs = (Work(functools.partial(getattr(side, name), x)) for side in (law, peer))
        peers.require_same(ours.call(), theirs.call(), 1e-9)
        yield row(f"`GEV.{name}`, a million values", f"`genextreme.{name}`", side_by_side(ours, theirs), 6)


def models(scipy: Work) -> Iterator[Row]:
    rows = ex.GEV(10, 2, 0.1).rvs((100, 4), rng=0)
    three = Work(lambda: [ex.max_stability_test(rows, alternative=name) for name in ("A1", "A2", "A3")])
    yield row("A1, A2 and A3, n = 100, m = 4", SCIPY, side_by_side(three, scipy), 1)
    soi = np.random.default_rng(0).normal(0, 10, 53)
    loc = np.linspace(4, 9, 27) + 0.03 * soi[:, None]
    region = ex.GEV(loc, 0.35 * loc, 0).rvs(rng=0)
    for method in ("mle", "mps", "hybrid"):
        fit = ex.fit_regional(region, method=method, loc=soi)
        refits = Work(lambda fit=fit: fit.bootstrap(n_resamples=50, rng=0, workers=1), 50)
        yield row(f"Regional refit, 27 × 53, one slope, `{method}`", SCIPY, side_by_side(refits, scipy, 5), 5)


def climates() -> Iterator[Row]:
    warming = np.linspace(0, 1, 50)
    sites = ex.GEV(10 + warming[:, None], 2, 0.1).rvs((50, 10_000), rng=0)
    batch = functools.partial(ex.batch.fit_gev, sites, loc="~ t", covariates={"t": warming}, workers=1)
    theirs = Work(lambda: [peers.scipy_trend(maxima, warming) for maxima in sites.T[:8]], 8)
    peers.require_same(
        batch()["loc:t"][:8], [peers.scipy_trend(maxima, warming)[1] for maxima in sites.T[:8]], 0.01
    )
    times = side_by_side(Work(batch, sites.shape[1]), theirs, 5)
    yield row(
        "`batch.fit_gev` with a trend and its p-value, n = 50, per site", "Nelder–Mead on NumPy", times, 300
    )

    rain = ex.simulate.daily_record("exact tail", 100, rng=0)
    gmst = pd.Series(np.linspace(0, 1, 100), range(1921, 2021), name="gmst")
    trend = Work(lambda: ex.fit_point_process(rain, 10, loc="~ gmst", covariates=gmst))
    times = side_by_side(trend, Work(lambda: ex.fit_point_process(rain, 10)))
    yield row("`fit_point_process`, 100 years, annual covariate", "ours without it", times, 0.2)


def posterior(maxima: Any) -> Row:
    started = time.perf_counter()
    theirs = peers.pyextremes_model(maxima, "Emcee").trace[:, 100:]
    elapsed = time.perf_counter() - started
    sample = Work(lambda: ex.bayes_gev(maxima, rng=0, workers=1))
    ours = np.stack(list(ex.bayes_gev(maxima, rng=0).samples.values()), axis=-1)
    c, loc, scale = theirs.mean(axis=(0, 1))
    peers.require_same(ours.mean(axis=(0, 1)), [loc, scale, -c], 0.03)
    times = seconds(sample, 0.5) / peers.effective_size(ours), elapsed / peers.effective_size(theirs)
    return row("One effective posterior draw, Port Pirie", "pyextremes' emcee model", times, 200)


def records(scipy: Work) -> Iterator[Row]:
    if not DATA.is_dir():
        yield skipped("Lowestoft, Fort Collins and Port Pirie", "../shared/data is absent")
        return
    fit = ex.fit_gev(pd.read_csv(DATA / "lowestoft.csv", index_col=0))
    yield row(
        "100-year profile interval, Lowestoft, r = 10",
        SCIPY,
        side_by_side(Work(lambda: fit.return_level(100)), scipy),
        10,
    )

    rain = pd.read_csv(DATA / "fort_collins_daily.csv", index_col=0, parse_dates=True).precipitation
    excesses = ex.GPD(0, 2, 0.1).rvs((4, 1000), rng=0)
    genpareto = Work(lambda: [stats.genpareto.fit(sample) for sample in excesses], len(excesses))
    times = side_by_side(Work(lambda: ex.select_threshold(rain, workers=1)), genpareto)
    yield row("`select_threshold`, Fort Collins, 37 candidates", "`genpareto.fit`, n = 1,000", times, 0.5)
    yield posterior(pd.read_csv(DATA / "portpirie.csv").sealevel.to_numpy())


def report() -> None:
    warnings.simplefilter("ignore", ex.ExtremalWarning)
    scipy = peers.scipy_fits()
    groups = (bootstraps(scipy), fits(scipy), functions(), models(scipy), climates(), records(scipy))
    print_table(
        ("Work", "Ours", "Peer", "Theirs", "Ratio", "Target"), (line for group in groups for line in group)
    )
