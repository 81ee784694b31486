"""The tests for r: Tables 1 to 6 of Bader, Yan and Zhang (2017), and the tests under a trend."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

import extremal as ex

from ..report import print_table
from . import printed
from .study import attempt, beside, heading, rejected, repeat

SHAPES, RANKS = (-0.25, 0, 0.25), (1, 2, 3, 4, 5, 10)
TABLE_SAMPLES = 4000
TESTS = {"ed": ex.ed_test, "score": ex.score_test}
Rows = Iterator[list[Any]]


def pvalue(rng: Any, rows: Any, test: str, calibration: str, **model: Any) -> float:
    count = 999 if calibration == "multiplier" else 199
    return float(
        attempt(
            lambda: (
                TESTS[test](
                    rows, calibration=calibration, n_resamples=count, rng=rng, workers=1, **model
                ).pvalue
            )
        )
    )


def null(rng: Any, n: int, r: int, shape: float, test: str, calibration: str) -> float:
    return pvalue(rng, ex.GEVr(r, shape=shape).rvs(n, rng=rng), test, calibration)


def report_table() -> None:
    """Sizes on the grid of the bootstraps' study, whose n of 25 and shapes of ±0.25 lie between nodes."""
    heading('Size with `calibration="table"`, by n.', TABLE_SAMPLES, 0.05)
    sizes = (25, 50, 100)

    def size(n: int, r: int, shape: float, test: str) -> str:
        return (
            rejected(repeat(TABLE_SAMPLES, null, n, r, shape, test, "table"))
            if r > 1 or test == "score"
            else ""
        )

    rows = (
        [shape, r, *(size(n, r, shape, test) for test in TESTS for n in sizes)]
        for shape in SHAPES
        for r in RANKS
    )
    print_table(["ξ", "r", *(f"{test}, {n}" for test in TESTS for n in sizes)], rows)


def report_short_tails() -> None:
    samples = 2000
    heading(
        "Size of the bootstrap tests for r with a very short tail, among samples that have a fit.",
        samples,
        0.05,
    )
    rows = []
    for shape, (test, r) in itertools.product((-0.6, -0.8), (("score", 1), ("ed", 2), ("ed", 10))):
        pvalues = repeat(samples, null, 50, r, shape, test, "parametric")
        rows.append([shape, r, test, rejected(pvalues), np.isnan(pvalues).sum()])
    print_table(["ξ", "r", "Test", "Size at n = 50, %", "Samples with no fit"], rows)


def entropy_null(rng: Any, n: int, r: int, shape: float) -> list[float]:
    rows = ex.GEVr(r, shape=shape).rvs(n, rng=rng)
    at_truth = pvalue(rng, rows, "ed", "normal", loc=0, scale=1, shape=shape)
    return [at_truth, pvalue(rng, rows, "ed", "normal"), pvalue(rng, rows, "ed", "parametric")]


def alternative(rng: Any, scheme: str, n: int, shape: float, level: float) -> list[float]:
    if scheme == "mixture":
        rows = ex.simulate.rank_mixture(n, 5, keep=level, shape=shape, rng=rng)
    else:
        rows = ex.simulate.kumaraswamy_gevr(n, 5, a=level, b=level, shape=shape, rng=rng)
    return [pvalue(rng, rows, "score", "multiplier"), pvalue(rng, rows, "ed", "parametric")]


def choices(rng: Any, test: str, calibration: str) -> list[int]:
    rows = ex.simulate.rank_mixture(100, 6, keep=0.5, ranks=(5, 6), shape=0.25, rng=rng)
    found = ex.select_r(rows, test=test, calibration=calibration, rng=rng, workers=1).choices
    return [found[rule] or 0 for rule in ("unadjusted", "forward", "strong")]


def trending(rng: Any, r: int, test: str) -> list[float]:
    t = np.linspace(-1, 1, 60)
    rows = ex.GEVr(r, 4 * t, np.exp(0.3 * t), 0.1).rvs(rng=rng)
    return [pvalue(rng, rows, test, "parametric", loc=t, scale=t), pvalue(rng, rows, test, "parametric")]


def score_sizes() -> Rows:
    for k, (shape, r) in enumerate(itertools.product(SHAPES, RANKS)):
        columns = [
            ("parametric", (25, 50, 100), printed.PARAMETRIC_SCORE[k]),
            ("multiplier", (25, 50, 100, 200, 300, 400), printed.MULTIPLIER_SCORE[k]),
        ]
        yield [
            shape,
            r,
            *(
                rejected(repeat(4000, null, n, r, shape, "score", how), rate)
                for how, sizes, rates in columns
                for n, rate in zip(sizes, rates, strict=True)
            ),
        ]


def entropy_sizes() -> Rows:
    for (shape, r), rates in zip(itertools.product(SHAPES, (2, 5, 10)), printed.NORMAL_ED, strict=True):
        found = [repeat(4000, entropy_null, n, r, shape).T for n in (50, 100)]
        yield [
            shape,
            r,
            *(rejected(found[j][k], rates[j] if k == 0 else None) for k in range(3) for j in range(2)),
        ]


def powers(scheme: str, levels: tuple[float, ...], table: list[list[float]]) -> Rows:
    for k, (n, shape) in enumerate(itertools.product((100, 200), SHAPES)):
        found = [repeat(1000, alternative, scheme, n, shape, level).T for level in levels]
        for j, name in enumerate(("score", "ED")):
            yield [
                n,
                shape,
                name,
                *(rejected(pvalues[j], rate) for pvalues, rate in zip(found, table[2 * k + j], strict=True)),
            ]


def choice_rates() -> Rows:
    for (test, calibration), rules in printed.CHOICES.items():
        for picks, (rule, rates) in zip(
            repeat(1000, choices, test, calibration).T, rules.items(), strict=True
        ):
            yield [
                f"{test}, {calibration}",
                rule,
                *(beside(100 * np.mean(picks == 6 - k), rate) for k, rate in enumerate(rates)),
            ]


def report() -> None:
    heading("Size of the score test by each of its bootstraps, and by n.", 4000, 0.05)
    print_table(
        ["ξ", "r", "parametric 25", "50", "100", "multiplier 25", "50", "100", "200", "300", "400"],
        score_sizes(),
    )
    heading("Size of the entropy difference test, by n.", 4000, 0.05)
    print_table(
        ["ξ", "r", "normal, true θ, 50", "100", "normal, fitted θ, 50", "100", "parametric, 50", "100"],
        entropy_sizes(),
    )
    schemes = [
        (
            "Power at r = 5 when the fifth value is distorted, by a = b.",
            "kumaraswamy",
            (0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6, 1.8, 2),
            printed.KUMARASWAMY,
        ),
        (
            "Power at r = 5 when the fifth value may be the sixth, by the chance that it is right.",
            "mixture",
            (0, 0.1, 0.25, 0.5, 0.75, 0.9, 1),
            printed.MIXTURE,
        ),
    ]
    for title, scheme, levels, table in schemes:
        heading(title, 1000, 0.05, 0.5)
        print_table(["n", "ξ", "Test", *map(str, levels)], powers(scheme, levels, table))
    heading("How often each r is chosen, of 6, when the first 4 values are right.", 1000, 0.05, 0.5)
    print_table(["Test", "Rule", *"654321", "none"], choice_rates())
    heading("Size with trends in location and scale, n = 60.", 2000, 0.05)
    cases = [(1, "score"), (2, "score"), (5, "score"), (2, "ed"), (5, "ed")]
    print_table(
        ["r", "Test", "Right model", "Trend ignored"],
        ([*case, *map(rejected, repeat(2000, trending, *case).T)] for case in cases),
    )
