"""Work that no peer does: in units of one SciPy fit, and against our own simpler calls."""

import functools
import os
import subprocess
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import extremal as ex

from ..report import print_table
from . import grids, peers
from .ratios import Row, figure
from .timing import Work, duration, seconds, side_by_side

ROWS = ex.GEVr(5, 10, 2, 0.1).rvs(100, rng=0)
RAIN_SITES = 100


def replicates(test: Any, count: int = 10_000, workers: int = 1, **options: Any) -> Work:
    return Work(lambda: test(ROWS, n_resamples=count, rng=0, workers=workers, **options), count)


def jobs() -> Iterator[tuple[str, Work]]:
    sites = ex.GEV(10, 2, 0.1).rvs((50, 10_000), rng=0)
    fits = functools.partial(ex.batch.fit_gev, sites, workers=1)
    yield "`batch.fit_gev`, n = 50, a site", Work(fits, 10_000)
    yield (
        "The same, with the 100-year level and its profile interval",
        Work(functools.partial(fits, return_periods=100), 10_000),
    )
    yield (
        "`batch.analyze`, 50 annual maxima, a site",
        Work(lambda: ex.batch.analyze(sites[:, :2000], workers=1), 2000),
    )
    rain = grids.rounded_rain(RAIN_SITES)
    yield (
        "`batch.select_threshold`, 50 years of rounded daily rain, a site",
        Work(lambda: ex.batch.select_threshold(rain, rng=0, workers=1), RAIN_SITES),
    )
    yield (
        "`batch.analyze`, the same records, with the 100-year interval",
        Work(lambda: ex.batch.analyze(rain, workers=1), RAIN_SITES),
    )
    yield "A bootstrap replicate of `ed_test`, n = 100, r = 5, with its refit", replicates(ex.ed_test)
    yield "The same for `score_test`", replicates(ex.score_test)
    rows = ex.GEV(10, 2, 0.1).rvs((100, 4), rng=0)
    three = Work(lambda: [ex.max_stability_test(rows, alternative=name) for name in ("A1", "A2", "A3")])
    yield "`max_stability_test` by all three alternatives, n = 100, m = 4", three
    soi = np.random.default_rng(0).normal(0, 10, 53)
    loc = np.linspace(4, 9, 27) + 0.03 * soi[:, None]
    fit = ex.fit_regional(ex.GEV(loc, 0.35 * loc, 0).rvs(rng=0), loc=soi)
    yield (
        "A regional refit, 27 sites × 53 years, one slope",
        Work(lambda: fit.bootstrap(n_resamples=50, rng=0, workers=1), 50),
    )


def in_units() -> Iterator[Row]:
    scipy = peers.scipy_fits()
    for name, work in jobs():
        ours, unit = side_by_side(work, scipy, 15)
        yield name, duration(ours), duration(unit), figure(unit / ours)
    before = seconds(scipy, 1)
    ours = grids.table_cost()
    unit = (before + seconds(scipy, 1)) / 2
    name = '`batch.select_r(calibration="table")`, 50 × 10, a site of 20,000, with the table\'s own cost'
    yield name, duration(ours), duration(unit), figure(unit / ours)


def importing(statement: str) -> Work:
    """In a new interpreter, whose own start is timed too.

    It may keep bytecode, as an installed package has.
    """
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    return Work(lambda: subprocess.run([sys.executable, "-c", statement], check=True, env=environment))


def choosing(records: list[pd.Series]) -> Work:
    return Work(lambda: [ex.select_threshold(record, rng=0, workers=1) for record in records], len(records))


def pairs() -> Iterator[tuple[str, Work, Work]]:
    record = ex.simulate.daily_record("seasonal rain", 50, rng=0).round(1)
    analysis = functools.partial(ex.analyze, record, workers=1)
    options = {"`loc=`": {"loc": "~ year"}, "`scaling=`": {"scaling": "~ year"}}
    options["a beta prior"] = {"prior": ex.Prior(shape=stats.beta(9, 6, loc=-0.5))}
    for name, option in options.items():
        yield (
            f"`analyze` of daily rain with {name}, over none",
            Work(functools.partial(analysis, **option)),
            Work(analysis),
        )
    report = analysis()
    curve = Work(lambda: report.return_level(np.geomspace(1.1, 1000, 10_000)))
    yield "10,000 levels from that report, over making it", curve, Work(analysis)
    # The first loads no module until it is used, and the last loads them all.
    for statement in ("import extremal", "from extremal import analyze", "from extremal import *"):
        yield f"`{statement}`, over `import numpy`", importing(statement), importing("import numpy")
    usual = [ex.simulate.daily_record("seasonal rain", 50, rng=seed) for seed in range(4)]
    # The tail is very short above every candidate, and only roughly a GPD above the low ones.
    days = usual[0].index
    humid = [pd.Series(100 * np.random.default_rng(seed).beta(5, 1.5, len(days)), days) for seed in range(4)]
    yield "`select_threshold` on 50 years of daily humidity, over rain", choosing(humid), choosing(usual)
    maxima = peers.SAMPLES[0]
    time = {"t": np.linspace(0, 1, len(maxima))}
    plain = Work(lambda: ex.fit_gev(maxima).stderr)
    yield (
        "`fit_gev` with a one-term formula, over none",
        Work(lambda: ex.fit_gev(maxima, loc="~ t", covariates=time).stderr),
        plain,
    )
    history = ex.History({1655: (20, 28), 1803: 26, 1829: (24, None)}, [(1600, 1950, 24)])
    longer = Work(lambda: ex.fit_gev(maxima[:50], history=history).return_level(100))
    yield (
        "A fit and a level with 351 historical years, over none",
        longer,
        Work(lambda: ex.fit_gev(maxima[:50]).return_level(100)),
    )
    rain = ex.simulate.daily_record("exact tail", 100, rng=0)
    gmst = pd.Series(np.linspace(0, 1, 100), range(1921, 2021), name="gmst")
    trend = Work(lambda: ex.fit_point_process(rain, 10, loc="~ gmst", covariates=gmst))
    yield (
        "`fit_point_process` on 100 years with an annual covariate, over none",
        trend,
        Work(lambda: ex.fit_point_process(rain, 10)),
    )
    yield (
        "A replicate of `score_test` by refitting, over one by multipliers",
        replicates(ex.score_test),
        replicates(ex.score_test, calibration="multiplier"),
    )
    yield (
        "Replicates on one thread, over two",
        replicates(ex.ed_test, 30_000),
        replicates(ex.ed_test, 30_000, workers=2),
    )


def against_ours() -> Iterator[Row]:
    for name, one, other in pairs():
        first, second = side_by_side(one, other)
        yield name, duration(first), duration(second), figure(first / second)


def report() -> None:
    warnings.simplefilter("ignore", ex.ExtremalWarning)
    print_table(("Work", "Time", "One SciPy fit", "How many in that time"), in_units())
    print_table(("Work", "First", "Second", "Ratio"), against_ours())
