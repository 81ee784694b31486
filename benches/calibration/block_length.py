"""Max-stability: Table S1 of Belzile and Davison (2026), small samples, rounding and the bands."""

import itertools
from typing import Any

import numpy as np
from scipy import stats

import extremal as ex

from ..report import print_table
from . import printed
from .study import attempt, heading, rejected, repeat

ALTERNATIVES = ("A1", "A2", "A3")
LAWS = {
    "Weibull": ex.simulate.penultimate(stats.weibull_min(0.8), 30),
    "normal": ex.simulate.penultimate(stats.norm(), 30),
}


def null(rng: Any, parent: str, n: int, m: int, calibration: str) -> list[float]:
    rows = LAWS[parent].rvs((n, m), rng=rng)
    options = {"calibration": calibration, "n_resamples": 99, "rng": rng, "workers": 1}
    return [ex.max_stability_test(rows, alternative=name, **options).pvalue for name in ALTERNATIVES]


def sample(rng: Any, n: int, m: int, step: float) -> Any:
    rows = ex.GEV(shape=0.1).rvs((n, m), rng=rng)
    return np.round(rows / step) * step if step else rows


def rounded(rng: Any, step: float) -> list[float]:
    rows = sample(rng, 100, 2, step)
    return [
        ex.max_stability_test(rows, rounding=step, likelihood=name).pvalue for name in ("exact", "published")
    ]


def is_sound(rng: Any, shape: float) -> bool:
    rows = ex.GEV(shape=shape).rvs((25, 2), rng=rng)
    first, second, third = (
        attempt(lambda name=name: ex.max_stability_test(rows, alternative=name).statistic)
        for name in ALTERNATIVES
    )
    return bool(0 <= first <= second <= third < np.inf)


def covered(rng: Any, step: float, censor_below: float | None) -> list[bool]:
    fit = ex.fit_gev(sample(rng, 50, 2, step).ravel(), rounding=step, censor_below=censor_below)
    return [not fit.bands(group=group, n_resamples=299, rng=rng, workers=1).outside.any() for group in (1, 2)]


def report() -> None:
    heading("Size when the p-value comes from χ². Each column is an m and an n.", 2000, 0.05)
    sizes = list(itertools.product((2, 5, 10), (25, 50, 100)))
    found = {parent: [repeat(2000, null, parent, n, m, "asymptotic").T for m, n in sizes] for parent in LAWS}
    rows = (
        [
            parent,
            name,
            *(rejected(pvalues[k], rate) for pvalues, rate in zip(found[parent], table[k], strict=True)),
        ]
        for parent, table in printed.MAX_STABILITY.items()
        for k, name in enumerate(ALTERNATIVES)
    )
    print_table(["Parent", "", *(f"{m}, {n}" for m, n in sizes)], rows)
    heading("Size by the bootstrap, at n = 25 and m = 2.", 1000, 0.05)
    print_table(
        ["Parent", *ALTERNATIVES],
        ([parent, *map(rejected, repeat(1000, null, parent, 25, 2, "parametric").T)] for parent in LAWS),
    )
    heading("Size of A1 at n = 100, m = 2, ξ = 0.1.", 4000, 0.05)
    print_table(
        ["Rounding", "Exact", "Published"],
        ([f"{step}σ", *map(rejected, repeat(4000, rounded, step).T)] for step in (0, 0.5)),
    )
    heading("Samples at n = 25, m = 2 with an exception, or without 0 ≤ A1 ≤ A2 ≤ A3 < ∞.", 2000)
    shapes = (-0.4, -0.2, 0.1, 0.4)
    print_table(
        [f"ξ = {shape}" for shape in shapes],
        [[int(2000 - repeat(2000, is_sound, shape).sum()) for shape in shapes]],
    )
    heading("Coverage of the simultaneous 95% band, at n = 50 and m = 2.", 1000, 0.95)
    cases = {
        "continuous": (0, None),
        "rounded to σ/2": (0.5, None),
        "rounded, and censored below μ": (0.5, 0),
    }
    print_table(
        ["Data", "All maxima", "Row maxima"],
        (
            [name, *(f"{100 * rate:.1f}" for rate in repeat(1000, covered, *case).mean(axis=0))]
            for name, case in cases.items()
        ),
    )
