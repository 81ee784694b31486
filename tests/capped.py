"""Runs calls under a cap on address space, for test_memory.py. It prints each one's name before it starts."""

import resource
import signal
import sys
import warnings

import matplotlib.pyplot as plt
import numpy as np

import extremal as ex

from .calls import DAILY, EXAMPLES, MAXIMA, ROWS, SITES, VALUES, call, instance, parameters

CAP = 3 * 10**9
# Work that is allowed has made its large allocations by then, and may take hours.
SECONDS_EACH = 0.1
LONG = np.tile(VALUES, 100)
# The arguments that set a size. Each is tried in every public call that has it.
SIZES = {
    "batch_size",
    "block",
    "chains",
    "draws",
    "first",
    "group",
    "lengths",
    "m",
    "max_k",
    "max_r",
    "n",
    "n_above",
    "n_below",
    "n_resamples",
    "r",
    "rank",
    "size",
    "workers",
    "years",
}
LISTS = {"lengths", "level", "m", "p", "period", "q", "ranks", "return_periods", "thresholds", "x"}


def many(count):
    """So many values, in no memory."""
    return np.broadcast_to(np.float64(20), count)


def wide(*shape):
    """A table of the r largest."""
    return ex.GEVr(shape[-1]).rvs(shape[:-1], rng=0)


# Each would need more than the cap, and its error must mention the word beside it.
TOO_LARGE = [
    ("r=", lambda: ex.block_maxima(LONG, block=365, r=10**7)),
    ("r=", lambda: ex.block_maxima(DAILY, block="month", r=10**7)),
    ("r=", lambda: ex.batch.block_maxima(LONG.reshape(-1, 4), block=365, r=10**7)),
    ("r=", lambda: ex.batch.block_maxima(LONG.reshape(20, -1), block=10, r=10**6)),
    ("r=", lambda: ex.fit_gev(DAILY, r=10**9)),
    ("r=", lambda: ex.GEVr(10**9).rvs()),
    ("max_r=", lambda: ex.select_r(DAILY, max_r=10**5)),
    ("max_r=", lambda: ex.batch.select_r(DAILY.to_frame("a"), max_r=10**5)),
    ("max_r=", lambda: ex.select_r(wide(40, 10_000))),
    ("max_r=", lambda: ex.batch.select_r(wide(40, 2, 10_000))),
    ("thresholds", lambda: ex.select_threshold(LONG, np.linspace(0, 1, 10**5))),
    ("thresholds", lambda: ex.batch.select_threshold(LONG[:, None], np.linspace(0, 1, 10**5))),
    ("thresholds", lambda: ex.plot_parameter_stability(LONG, np.linspace(0, 1, 10**5))),
    ("lengths", lambda: ex.select_block_length(LONG, range(1, 10**6))),
    ("n_resamples=", lambda: ex.select_r(ROWS, n_resamples=10**9)),
    ("n_resamples=", lambda: ex.batch.select_r(ROWS[:, None], n_resamples=10**9)),
    ("n_resamples=", lambda: instance("Fit").bands(n_resamples=5 * 10**6)),
    (
        "n_resamples=",
        lambda: ex.bootstrap.parametric(ex.fit_gev(LONG), statistic="sample", n_resamples=10**5),
    ),
    ("n_resamples=", lambda: ex.bootstrap.multiplier(LONG.reshape(2, -1), n_resamples=30_000)),
    ("n_resamples=", lambda: ex.regional_homogeneity(SITES, n_resamples=10**7)),
    ("draws=", lambda: ex.bayes_gev(MAXIMA, draws=10**8)),
    ("chains=", lambda: ex.bayes_gev(MAXIMA, chains=10**6)),
    ("period", lambda: instance("Fit").return_level(many(10**7))),
    ("period", lambda: instance("Posterior").return_level(many(10**6))),
    ("period", lambda: instance("RegionalFit").return_level(many(10**6))),
    ("period", lambda: instance("RegionalFit").growth_curve(many(10**6))),
    ("return_periods", lambda: ex.batch.fit_gev(SITES, return_periods=many(2 * 10**7))),
    ("values of m", lambda: ex.block_efficiency(many(2 * 10**7))),
    ("covariates", lambda: ex.fit_gev(np.resize(MAXIMA, 10**7), loc=np.arange(10**7), rounding=0.01)),
    ("size=", lambda: ex.GEV().rvs((10**5, 10**4))),
    ("n=", lambda: ex.simulate.max_autoregressive(10**8, extremal_index=0.5)),
    ("coordinates", lambda: ex.simulate.schlather(2, np.arange(20_000), length=1)),
    ("data", lambda: ex.fit_gev(many(10**8))),
]


class OutOfTime(KeyboardInterrupt):
    pass


def out_of_time(*_):
    raise OutOfTime


def outcome(work, seconds):
    try:
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
            work()
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    except (Exception, OutOfTime) as error:
        return error.with_traceback(None)
    return None


def refusals():
    for number, (word, work) in enumerate(TOO_LARGE):
        print(f"TOO_LARGE[{number}]", flush=True)
        error = outcome(work, 5)
        if not (isinstance(error, ex.DataError) and "memory" in str(error) and word in str(error)):
            print(f"FAULT TOO_LARGE[{number}]: {error!r:.200}")


def sweep():
    for name in EXAMPLES:
        for option in parameters(name):
            values = [10**7, 10**8, 10**9] * (option in SIZES) + [many(10**8)] * (option in LISTS)
            for value in values:
                label = f"{name}({option}={value!r:.20})"
                print(label, flush=True)
                error = outcome(lambda: call(name, **{option: value}), SECONDS_EACH)  # noqa: B023
                if not isinstance(error, (type(None), ex.DataError, ex.FitError, OutOfTime)):
                    print(f"FAULT {label}: {error!r:.200}")


if __name__ == "__main__":
    # A figure is made first, so that the alarm cannot cut an import of Matplotlib short.
    plt.switch_backend("Agg")
    plt.close(plt.subplots()[0])
    warnings.simplefilter("ignore", ex.ExtremalWarning)
    signal.signal(signal.SIGVTALRM, out_of_time)
    resource.setrlimit(resource.RLIMIT_AS, (CAP, resource.getrlimit(resource.RLIMIT_AS)[1]))
    {"refusals": refusals, "sweep": sweep}[sys.argv[1]]()
    print("finished")
