"""The tests of the GPD: their size on rounded data, and Table 3.1 and §3.4 of Bader (2016)."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

import extremal as ex

from ..report import print_table
from . import printed
from .study import attempt, beside, heading, rejected, repeat

RECORDERS: dict[str, Callable[[Any], Any]] = {
    "continuous": lambda x: x,
    "rounded to 0.04σ": lambda x: np.round(x / 0.24) * 0.24,
    "rounded to 0.4σ": lambda x: np.round(x / 2.4) * 2.4,
    "0.01 inch, stored in 0.1 mm": lambda x: np.floor(np.round(x / 0.254) * 2.54 + 0.5) / 10,
}


def mixture(first: float, second: float) -> Callable[[Any, int], Any]:
    return lambda rng, n: ex.GPD(shape=rng.choice([first, second], n)).rvs(rng=rng)


SAMPLERS: dict[str, Callable[[Any, int], Any]] = {
    "Gamma(2)": lambda rng, n: rng.gamma(2, size=n),
    "Lognormal": lambda rng, n: rng.lognormal(size=n),
    "Weibull(0.75)": lambda rng, n: rng.weibull(0.75, n),
    "Weibull(1.25)": lambda rng, n: rng.weibull(1.25, n),
    "Mix(-0.4, 0.4)": mixture(-0.4, 0.4),
    "Mix(0, 0.4)": mixture(0, 0.4),
    "Mix(-0.25, 0.25)": mixture(-0.25, 0.25),
    "GPD(0.25)": mixture(0.25, 0.25),
}


def pvalues(rng: Any, values: Any, tests: tuple[str, ...]) -> list[float]:
    return [
        attempt(
            lambda test=test: ex.gpd_test(values, 0, test=test, n_resamples=199, rng=rng, workers=1).pvalue
        )
        for test in tests
    ]


def null(rng: Any, n: int, recorder: str) -> list[float]:
    values = RECORDERS[recorder](ex.GPD(0, 6, 0.1).rvs(2 * n, rng=rng))
    return pvalues(
        rng,
        values[values > 0][:n],
        ("ad", "cvm", "moran", "score") if recorder == "continuous" else ("ad", "cvm"),
    )


def alternative(rng: Any, name: str, n: int) -> list[float]:
    return pvalues(rng, SAMPLERS[name](rng, n), ("score", "moran", "ad", "cvm"))


def trimmed(rng: Any, name: str) -> list[float]:
    values = SAMPLERS[name](rng, 200)
    return [
        *pvalues(rng, values - np.quantile(values, 0.1), ("score",)),
        *pvalues(rng, values - values.min(), ("moran", "ad", "cvm")),
    ]


def report_trimmed() -> None:
    heading("Power at n = 200, from the first decile (score) or the smallest value (the others).", 1000, 0.5)
    rows = (
        [name, *map(rejected, repeat(1000, trimmed, name).T, table[2])]
        for name, table in list(printed.GPD_POWER.items())[:4]
    )
    print_table(["Data", "Score", "Moran", "AD", "CvM"], rows)


def rejections(choice: ex.Selection) -> list[int]:
    picks = (choice.choices[rule] for rule in ("forward", "unadjusted", "strong"))
    return [int(np.searchsorted(choice.candidates, np.inf if pick is None else pick)) for pick in picks]


def misspecified(rng: Any) -> list[int]:
    values = ex.simulate.beta_then_gpd(rng=rng)
    return rejections(
        ex.select_threshold(values, np.append(0, np.sort(values)[14:735:15]), rng=rng, workers=1)
    )


def false_rejection(rng: Any, n: int, shape: float) -> list[float]:
    """Whether each rule rejects the lowest threshold that could be tested. NaN if none could."""
    values = ex.GPD(shape=shape).rvs(n, rng=rng)
    try:
        choice = ex.select_threshold(
            values, np.percentile(values, range(5, 55, 5)), n_resamples=199, rng=rng, workers=1
        )
    except ex.FitError:
        return [np.nan] * 3
    lowest = choice.candidates[~np.isnan(choice.pvalues)][0]
    return [choice.choices[rule] != lowest for rule in ("forward", "strong", "unadjusted")]


def report() -> None:
    heading("Size, with the rounding found automatically (σ = 6 mm, ξ = 0.1).", 4000, 0.05)
    rows = (
        [recorder, n, *map(rejected, repeat(4000, null, n, recorder).T), "", ""][:6]
        for recorder, n in itertools.product(RECORDERS, (100, 2000))
    )
    print_table(["Data", "Exceedances", "AD", "CvM", "Moran", "Score"], rows)

    heading("Power against laws that are no GPD.", 2000, 0.05, 0.5)
    rows = (
        [name, n, *map(rejected, repeat(2000, alternative, name, n).T, rates)]
        for name, table in printed.GPD_POWER.items()
        for n, rates in zip((50, 100, 200, 400), table, strict=True)
    )
    print_table(["Data", "n", "Score", "Moran", "AD", "CvM"], rows)

    report_trimmed()

    heading("Median rejections of 50 thresholds, when 33 or 34 are too low.", 1000)
    medians = np.median(repeat(1000, misspecified), axis=0)
    print_table(
        ["ForwardStop", "Unadjusted", "StrongStop"],
        [[beside(ours, theirs, 0) for ours, theirs in zip(medians, (33, 29, 22), strict=True)]],
    )


def report_false_rejections() -> None:
    heading("Any false rejection among ten thresholds of a true GPD, by n.", 1000, 0.05, 0.15)
    rows = []
    for shape in (-0.25, 0.25):
        tables = [repeat(1000, false_rejection, n, shape) for n in (50, 100, 200, 400)]
        for k, rule in enumerate(("ForwardStop", "StrongStop", "Unadjusted")):
            rows.append([shape, rule, *(f"{100 * np.nanmean(table[:, k]):.1f}" for table in tables)])
        rows.append(
            [shape, "Samples with no fit, left out", *(np.isnan(table[:, 0]).sum() for table in tables)]
        )
    print_table(["ξ", "Rule", "50", "100", "200", "400"], rows)


def short_tailed(rng: Any, n: int, shape: float, step: float) -> list[float]:
    """The p-value, and the replicates that it took."""
    values = ex.GPD(0, 1, shape).rvs(n, rng=rng)
    recorded = step * np.ceil(values / step) if step else values
    try:
        test = ex.gpd_test(recorded, 0, rounding=step, rng=rng, workers=1)
    except ex.FitError:
        return [np.nan, np.nan]
    return [test.pvalue, test.n_resamples or np.nan]


def report_sequential() -> None:
    samples = 2000
    heading(
        "Size of the default test of a very short tail, where it needs the sequential bootstrap.",
        samples,
        0.05,
    )
    rows = []
    sizes = ((40, -0.55), (150, -0.7), (3000, -0.55), (3000, -0.85))
    for (n, shape), step in itertools.product(sizes, (0.0, 0.02)):
        pvalues, replicates = repeat(samples, short_tailed, n, shape, step).T
        rows.append(
            [n, shape, step, rejected(pvalues), f"{np.nanmean(replicates):.0f}", np.isnan(pvalues).sum()]
        )
    print_table(
        ["Exceedances", "ξ", "Step over σ", "Size, %", "Mean replicates", "Samples with no fit"], rows
    )
