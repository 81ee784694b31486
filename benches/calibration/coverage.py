"""How often a 95% interval for the 100-year level holds the truth."""

import itertools
from typing import Any

import numpy as np

import extremal as ex

from ..report import print_table
from .study import attempt, heading, repeat

SAMPLES = 500
COLUMNS = (
    "Profile",
    "Delta",
    "Bootstrap",
    "Bootstrap, L-moments",
    "Bootstrap, spacings",
    "Plain percentiles",
    "Credible",
)
PEAKS_A_YEAR = 2


def intervals(rng: Any, family: str, n: int, shape: float) -> list[float]:
    options = {"n_resamples": 399, "rng": rng, "workers": 1}
    if family == "GEV":
        law, fitter, sampler = ex.GEV(shape=shape), ex.fit_gev, ex.bayes_gev
        arguments, rate, truth = [law.rvs(n, rng=rng)], {}, law.return_level(100)
    else:
        days = 365 * n // PEAKS_A_YEAR
        law, fitter, sampler = ex.GPD(shape=shape), ex.fit_gpd, ex.bayes_gpd
        count = rng.binomial(days, PEAKS_A_YEAR / 365)
        arguments, rate = (
            [np.append(law.rvs(count, rng=rng), np.zeros(days - count)), 0],
            {"obs_per_year": 365},
        )
        truth = law.isf(1 / (100 * PEAKS_A_YEAR))

    def holds(level: ex.Estimate[float]) -> bool:
        return level.low <= truth <= level.high

    def plain() -> bool:
        fit = fitter(*arguments, **rate)
        refits = ex.bootstrap.parametric(fit, **options)
        levels = type(law)(**dict(zip(refits.names, refits.params[refits.ok].T, strict=True))).isf(
            1 / (100 * (fit.rate or 1))
        )
        return bool(np.quantile(levels, 0.025) <= truth <= np.quantile(levels, 0.975))

    kinds = [("mle", "profile"), ("mle", "delta"), ("mle", "bootstrap"), ("lmoments", None), ("mps", None)]
    found = [
        attempt(
            lambda kind=kind: holds(
                fitter(*arguments, method=kind[0], **rate).return_level(100, method=kind[1], **options)
            )
        )
        for kind in kinds
    ]
    return [
        *found,
        attempt(plain),
        holds(sampler(*arguments, draws=1000, chains=1, rng=rng, workers=1, **rate).return_level(100)),
    ]


def report() -> None:
    heading(
        "Coverage of 95% intervals for the 100-year level. For the GPD, n is the expected number of peaks, "
        "at two a year. A sample with no estimate counts as a miss.",
        SAMPLES,
        0.95,
        0.8,
    )
    rows = []
    for family, shape, n in itertools.product(("GEV", "GPD"), (-0.25, 0, 0.25), (30, 50, 100)):
        table = repeat(SAMPLES, intervals, family, n, shape)
        covered = (f"{100 * rate:.1f}" for rate in (table == 1).mean(axis=0))
        rows.append([family, shape, n, *covered, np.isnan(table[:, 0]).sum()])
    print_table(["", "ξ", "n", *COLUMNS, "No maximum"], rows)
