"""The bootstrap engine, as a pipeline uses it."""

import _thread
import concurrent.futures
import gc
import multiprocessing
import os
import signal
import threading
import time
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import extremal as ex

ROWS = ex.GEVr(3, 10, 2, 0.1).rvs(50, rng=0)
FITS = {
    "gev": lambda: ex.fit_gev(ROWS[:, 0]),
    "gev_r": lambda: ex.fit_gev(ROWS),
    "trend": lambda: ex.fit_gev(ROWS, loc=np.arange(50)),
    "lmoments": lambda: ex.fit_gev(-ROWS[:, 0], method="lmoments", tail="lower"),
    "gpd": lambda: ex.fit_gpd(ROWS.ravel().round(1), 8, rounding=0.1),
}


def shard(first, count=100, workers=2):
    return ex.bootstrap.parametric(
        ex.fit_gev(ROWS), statistic="ed", first=first, n_resamples=count, rng=7, workers=workers
    ).statistics


@pytest.mark.parametrize("name", FITS)
def test_shards_join_bit_for_bit(name):
    run = lambda **options: ex.bootstrap.parametric(FITS[name](), statistic="score", rng=7, **options)
    whole, pieces = (
        run(n_resamples=1000, workers=1),
        [run(n_resamples=400, workers=3), run(first=400, n_resamples=600)],
    )
    assert_array_equal(whole.params, np.vstack([piece.params for piece in pieces]))
    assert_array_equal(whole.statistics, np.hstack([piece.statistics for piece in pieces]))


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize("name", FITS)
def test_refits_are_the_fits_of_the_samples(name):
    fit = FITS[name]()
    result = ex.bootstrap.parametric(fit, statistic="sample", n_resamples=5, rng=0)
    refit = {
        "trend": lambda x: ex.fit_gev(x, loc=np.arange(50)),
        "lmoments": lambda x: ex.fit_gev(x, method="lmoments", tail="lower"),
        "gpd": lambda x: ex.fit_gpd(x, 8, rounding=0.1),
    }.get(name, ex.fit_gev)
    assert_allclose(
        result.params,
        [list(refit(sample).params.values()) for sample in result.statistics],
        rtol=1e-5,
        atol=1e-6,
    )
    assert refit(result.observed).params == pytest.approx(fit.params)


def test_samples_follow_the_fit_and_copy_its_short_blocks():
    rows = ROWS.copy()
    rows[4, 1:] = np.nan
    fit = ex.fit_gev(rows)
    samples = ex.bootstrap.parametric(fit, statistic="sample", n_resamples=200, rng=0).statistics
    assert (np.isnan(samples) == np.isnan(rows)).all()
    assert (
        stats.kstest(samples[:, 5:, 2].ravel(), lambda x: ex.GEVr(3, **fit.params).marginal_cdf(x, 3)).pvalue
        > 0.001
    )


def test_a_function_sees_batches_and_its_exception_arrives_intact():
    fit, sizes = ex.fit_gev(ROWS), []

    def top_residual(samples, params):
        sizes.append(len(samples))
        return (samples[:, :, 0].max(axis=1) - params[:, 0]) / params[:, 1]

    small, default = (
        ex.bootstrap.parametric(fit, statistic=top_residual, n_resamples=250, rng=0, batch_size=size)
        for size in (100, None)
    )
    assert sizes == [1, 100, 100, 50, 1, 250]
    assert_array_equal(small.statistics, default.statistics)
    mine = KeyError("mine")

    def failing(samples, params):
        raise mine

    with pytest.raises(KeyError) as caught:
        ex.bootstrap.parametric(fit, statistic=failing)
    assert caught.value is mine
    for statistic, message in [(lambda samples, params: 1.0, "one value or one row"), ("ad", "'ed'")]:
        with pytest.raises(ex.DataError, match=message):
            ex.bootstrap.parametric(fit, statistic=statistic)


def test_sites_and_candidates_have_independent_streams():
    fit = ex.fit_gev(ROWS)
    one, other = (
        ex.bootstrap.parametric(fit, n_resamples=3000, rng=0, site=site).params[:, 0] for site in (0, 1)
    )
    second, third = (ex.ed_test(ROWS, r=r, n_resamples=3000, rng=0).null_distribution for r in (2, 3))
    assert max(abs(np.corrcoef(one, other)[0, 1]), abs(np.corrcoef(second, third)[0, 1])) < 0.06


@pytest.mark.parametrize("weights", ["normal", "rademacher", "mammen"])
def test_multipliers_have_the_moments_of_their_weights(weights):
    contributions = np.random.default_rng(0).exponential(size=(21, 2))
    centered = contributions - contributions.mean(axis=0)
    draws = ex.bootstrap.multiplier(contributions, weights=weights, n_resamples=200_000, rng=0)
    assert_allclose(np.cov(draws.T), centered.T @ centered, atol=0.02 * (centered**2).sum(axis=0).max())
    assert_allclose(
        stats.skew(draws),
        (weights == "mammen") * (centered**3).sum(axis=0) / (centered**2).sum(axis=0) ** 1.5,
        atol=0.025,
    )
    assert_array_equal(
        ex.bootstrap.multiplier(contributions, weights=weights, first=400, n_resamples=600, rng=0),
        draws[400:1000],
    )


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("kind", ["threads", "fork", "spawn"])
def test_threads_and_processes_after_use_in_the_parent(kind):
    whole = shard(0, 400)
    if kind == "threads":
        pool = concurrent.futures.ThreadPoolExecutor(4)
    elif kind in multiprocessing.get_all_start_methods():
        pool = concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context(kind))
    else:
        pytest.skip(f"no {kind} on this system")
    with pool:
        assert_array_equal(np.hstack(list(pool.map(shard, [0, 100, 200, 300], timeout=120))), whole)


def values(count):
    return ex.GEV(10, 2, 0.1).rvs(count, rng=0)


# Each gives a call that would take minutes or hours, nearly all of it in one stay in the core.
LONG_CALLS = {
    "test": lambda: partial(ex.ed_test, ex.GEVr(10).rvs(5000, rng=0), n_resamples=10**7),
    "batch": lambda: partial(ex.batch.select_r, ex.GEVr(10).rvs((500, 4), rng=0), n_resamples=10**7),
    "chains": lambda: partial(ex.bayes_gev, values(10**5), draws=10**6),
    "profiles": lambda: partial(ex.fit_gev(values(10**5)).return_level, np.linspace(2, 1000, 20_000)),
    "bootstrap levels": lambda: partial(
        ex.fit_gev(values(20)).return_level, np.linspace(2, 50, 10**5), method="bootstrap", n_resamples=9999
    ),
    "stability": lambda: partial(
        ex.max_stability_test, values((10**5, 2)), calibration="parametric", n_resamples=10**5
    ),
    "rounded scan": lambda: partial(
        ex.select_threshold, values(10**5).round(4), calibration="parametric", n_resamples=10**5
    ),
    "region": lambda: partial(ex.fit_regional(values((50, 200))).bootstrap, n_resamples=10**5),
}


@pytest.mark.parametrize("name", LONG_CALLS)
def test_ctrl_c_stops_a_call_long_before_it_could_finish(name):
    """The delays themselves are measured by `python -m benches.speed interrupts`."""
    call = LONG_CALLS[name]()
    pressed_at = []
    # Python ignores a Ctrl-C that lands in the finaliser of an earlier test's garbage.
    gc.collect()

    def press():
        pressed_at.append(time.process_time())
        _thread.interrupt_main()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.5, press)
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            call()
        # Work done, not time passed, so that a busy machine cannot fail it.
        assert time.process_time() - pressed_at[0] < os.cpu_count()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: ex.bootstrap.parametric(ex.fit_gev(ROWS), **options),
        lambda **options: ex.bootstrap.multiplier(ROWS, **options),
        lambda **options: ex.select_r(ROWS, **options),
        lambda **options: ex.select_threshold(ex.GPD().rvs(2000, rng=0), **options),
        lambda **options: ex.fit_gev(ROWS).return_level(10, method="bootstrap", **options),
        lambda **options: ex.bayes_gev(ROWS, **options),
        lambda **options: ex.batch.fit_gev(ROWS, **options),
        lambda **options: ex.fit_regional(ROWS).bootstrap(n_resamples=20, **options),
    ],
)
def test_progress(call, capsys):
    reports = []
    call(progress=lambda done, total: reports.append((done, total)), rng=0)
    assert reports == sorted(reports)
    assert reports[-1][0] == reports[-1][1] > 0
    call(progress=True, rng=0)
    assert "100%" in capsys.readouterr().err
    with pytest.raises(ZeroDivisionError):
        call(progress=lambda done, total: 1 / 0, rng=0)
