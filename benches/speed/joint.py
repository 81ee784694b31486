"""fit_joint beside R's evd, and in units of one SciPy fit."""

import shutil
import subprocess

import numpy as np
import pandas as pd

import extremal as ex

from ..report import DATA, print_table
from . import peers
from .timing import Work, duration, seconds, side_by_side

WAVES = DATA / "joint" / "wavesurge.csv"
THRESHOLDS = (6.08, 0.322)
DAYS = pd.date_range("1971", "2020-12-31")


def logistic_row() -> list[str] | None:
    """Our side is the whole call, which also fits the conditional model. None without the data, R or evd."""
    script = f"""
        library(evd); x <- as.matrix(read.csv(commandArgs(TRUE)[1]))
        fit <- function() fbvpot(x, c{THRESHOLDS}, model = "log")
        cat(fit()$estimate, median(replicate(7, system.time(for (i in 1:3) fit())[[3]])) / 3)
    """
    if not WAVES.exists() or shutil.which("Rscript") is None:
        return None
    done = subprocess.run(["Rscript", "-e", script, str(WAVES)], capture_output=True, text=True)
    if "no package called" in done.stderr:
        return None
    done.check_returncode()
    *estimates, theirs = map(float, done.stdout.split())
    x, y = np.loadtxt(WAVES, delimiter=",", skiprows=1).T

    def fit() -> dict[str, float] | None:
        return ex.fit_joint(x, y, obs_per_year=1, threshold=THRESHOLDS, n_resamples=0, workers=1).logistic

    peers.require_same(list((fit() or {}).values())[: len(estimates)], estimates)
    ours = float(np.median([seconds(Work(fit)) for _ in range(7)]))
    return [
        "The logistic fit of the waves and surges",
        duration(ours),
        duration(theirs),
        f"{theirs / ours:.0f}",
    ]


def report() -> None:
    row = logistic_row()
    print_table(["Work", "Ours", "evd::fbvpot", "Times faster"], [row] if row else [])
    normal = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], len(DAYS))
    x, y = (pd.Series(np.exp(values / 2), DAYS) for values in normal.T)

    def with_answers() -> None:
        joint = ex.fit_joint(x, y, workers=1)
        joint.return_period(5, 5)
        joint.response_level(np.add, 100)

    jobs = {
        "`fit_joint` of 50 daily years and its summary, with intervals": lambda: ex.fit_joint(
            x, y, workers=1
        ).summary(),
        "The fit, a joint period and a response's level, with intervals": with_answers,
        "`contour` of the same years": lambda: ex.contour(x, y, workers=1),
    }
    times = {name: side_by_side(Work(job), peers.scipy_fits(), 5) for name, job in jobs.items()}
    rows = [
        [name, duration(ours), duration(unit), f"{ours / unit:.0f}"] for name, (ours, unit) in times.items()
    ]
    print_table(["Work", "Time", "One SciPy fit", "In SciPy fits"], rows)
