"""How long Ctrl-C can go unheard in each long call."""

import contextlib
import signal
import time
import warnings
from collections.abc import Callable, Iterator

import numpy as np

import extremal as ex

from ..report import print_table
from .timing import duration

Job = Callable[[], object]
MANY = 5_000_000
# Each call is watched for this many seconds at most.
WATCHED = 4.0
_TICK = 0.01


def longest_silence(job: Job) -> tuple[float, bool]:
    """The longest wait for a signal handler to run, and whether the job was stopped before its end.

    A timer signals all the time, so one run stands for a Ctrl-C at every moment. The last wait is
    for a real KeyboardInterrupt to leave the call.
    """
    heard = [time.perf_counter()]
    stopped = False

    def hear(*_: object) -> None:
        nonlocal stopped
        heard.append(time.perf_counter())
        if heard[-1] - heard[0] > WATCHED and not stopped:
            stopped = True
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, hear)
    signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
    try:
        with contextlib.suppress(KeyboardInterrupt):
            job()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    return float(np.diff([*heard, time.perf_counter()]).max()), stopped


def jobs() -> dict[str, Job]:
    values = ex.GEV(10, 2, 0.1).rvs(MANY, rng=0)
    rounded = values.round(6)
    hours = np.arange(MANY).astype("datetime64[h]")
    trend = np.linspace(0, 1, MANY)
    rows = ex.GEVr(5, 10, 2, 0.1).rvs(MANY // 5, rng=0)
    small = ex.fit_gev(values[:100])
    large = ex.fit_gev(values)
    posterior = ex.bayes_gev(values[:100], draws=20_000, rng=0)
    periods = np.linspace(2, 1000, 20_000)
    region = values[:500_000].reshape(50, -1)
    places = np.random.default_rng(0).uniform(size=(2000, 2))
    return {
        "`fit_gev`, rounded": lambda: ex.fit_gev(rounded, rounding=1e-6),
        "`fit_gev`, by `mps`": lambda: ex.fit_gev(values, method="mps"),
        "`fit_gev`, by `lmoments`": lambda: ex.fit_gev(values, method="lmoments"),
        "`fit_gev`, censored": lambda: ex.fit_gev(values, censor_below=10),
        "`fit_gev`, with a trend": lambda: ex.fit_gev(values, loc=trend),
        "`fit_gev`, rounded r largest": lambda: ex.fit_gev(rows.round(6), rounding=1e-6),
        "`fit_gev_marginal`": lambda: ex.fit_gev_marginal(values.reshape(-1, 2)),
        "`fit_gpd`, finding the rounding": lambda: ex.fit_gpd(rounded, 8, rounding="auto"),
        "`return_level`, 20,000 periods of a small fit": lambda: small.return_level(periods),
        "`return_level`, the same by the bootstrap": lambda: small.return_level(periods, method="bootstrap"),
        "`return_level`, the same of a posterior": lambda: posterior.return_level(periods[::20]),
        "`predictive_return_level`": lambda: posterior.predictive_return_level(periods[::20]),
        "`return_level`": lambda: large.return_level([10, 100, 1000]),
        "`exceedance_probability`": lambda: large.exceedance_probability(30),
        "`bands`": lambda: large.bands(n_resamples=39),
        "`bootstrap.parametric`": lambda: ex.bootstrap.parametric(large, statistic=["ad", "moran", "score"]),
        "`bootstrap.multiplier`": lambda: ex.bootstrap.multiplier(values),
        "`pickands`": lambda: ex.pickands(values),
        "`max_stability_test`": lambda: ex.max_stability_test(values.reshape(-1, 2), alternative="A3"),
        "`max_stability_test`, rounded": lambda: ex.max_stability_test(rounded.reshape(-1, 2), rounding=1e-6),
        "`gpd_test`": lambda: ex.gpd_test(values, 8),
        "`gpd_test`, rounded": lambda: ex.gpd_test(rounded, 8, rounding=1e-6),
        "`gpd_test`, score": lambda: ex.gpd_test(values, 8, test="score"),
        "`score_test`": lambda: ex.score_test(rows, calibration="multiplier"),
        "`select_r`": lambda: ex.select_r(rows),
        "`select_threshold`": lambda: ex.select_threshold(values),
        "`select_block_length`": lambda: ex.select_block_length(values),
        "`bayes_gev`": lambda: ex.bayes_gev(values),
        "`bayes_gev`, 100 values and 250,000 draws": lambda: ex.bayes_gev(values[:100], draws=250_000),
        "`block_maxima`": lambda: ex.block_maxima(values, times=hours, r=500, storm_length="6h"),
        "`peaks_over_threshold`": lambda: ex.peaks_over_threshold(values, 12, times=hours, run_length="3h"),
        "`extremal_index`": lambda: ex.extremal_index(values, 12),
        "`fit_regional`, 10,000 sites": lambda: ex.fit_regional(region, loc=np.arange(50)),
        "`regional_homogeneity`, 10,000 sites": lambda: ex.regional_homogeneity(region),
        "`batch.fit_gev`, 100,000 sites": lambda: ex.batch.fit_gev(
            values.reshape(50, -1), return_periods=100
        ),
        "`batch.fit_gev`, 2 sites": lambda: ex.batch.fit_gev(values.reshape(-1, 2), method="mps"),
        "`GEVr.information`, 100 laws of r = 10⁶": lambda: ex.GEVr(10**6, shape=trend[:100]).information(),
        "`simulate.schlather`, 2,000 sites": lambda: ex.simulate.schlather(50, places, length=0.1),
    }


def delays() -> Iterator[tuple[str, str, str]]:
    for name, job in jobs().items():
        silence, stopped = longest_silence(job)
        yield name, duration(silence), f"first {WATCHED:g} s" if stopped else "all"


def report() -> None:
    if not hasattr(signal, "setitimer"):
        print("Not measured: this system has no interval timer.\n")
        return
    print(f"On {MANY:,} values, unless another size is given.\n")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ex.ExtremalWarning)
        print_table(("Call", "Longest delay of Ctrl-C", "Part watched"), delays())
