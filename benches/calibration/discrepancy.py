"""The expected quantile discrepancy on Case 1 of Murphy, Tawn and Varty (2025)."""

from typing import Any

import numpy as np

import extremal as ex

from ..report import print_table
from .study import heading, repeat

SAMPLES = 500
BELOW = 200
ABOVE = 1000
TAIL = ex.GPD(1, 0.5, 0.1)
CHANCES = 1 / ((BELOW + ABOVE) * np.array([1, 10, 100]))
PRINTED = (0.048, 0.563, 1.258, 2.447)


def errors(rng: Any) -> list[float]:
    values = np.r_[rng.uniform(0.5, 1, BELOW), TAIL.rvs(ABOVE, rng=rng)]
    candidates = np.percentile(values, range(0, 100, 5))
    choice = ex.select_threshold(values, candidates, method="eqd", n_resamples=100, rng=rng, workers=1)
    levels = choice.fit.distribution.isf(CHANCES * len(values) / choice.fit.n)
    return [choice.selected - TAIL.loc, *(levels - TAIL.isf(CHANCES * len(values) / ABOVE))]


def report() -> None:
    heading("RMSE of the threshold, and of the levels passed with chance 1/n, 1/10n and 1/100n.", SAMPLES)
    squares = repeat(SAMPLES, errors) ** 2
    rmse = np.sqrt(squares.mean(axis=0))
    noise = squares.std(axis=0) / np.sqrt(SAMPLES) / (2 * rmse)
    cells = [
        f"{ours:.3f} ±{error:.3f} ({printed})"
        for ours, error, printed in zip(rmse, noise, PRINTED, strict=True)
    ]
    print_table(["Threshold", "1/n", "1/10n", "1/100n"], [cells])
