"""What a report's few nodes cost: its limits beside those of a brute-force integral."""

import itertools
import warnings
from collections.abc import Iterator

import numpy as np
from scipy import stats

import extremal as ex
from tests.selection.brute import limits_of

from ..report import print_table

PERIODS = [2, 100, 1000, 10**6]
SIZES = (10, 20, 50, 150)
SHAPES = (-0.5, 0.0, 0.4)
SEEDS = range(2)
PRIORS = {
    "The default": stats.norm(0, 0.25),
    "A narrow t": stats.t(4, 0.11, 0.04),
    "Beta(9, 6)": stats.beta(9, 6, -0.5),
    "Uniform": stats.uniform(-0.5, 1),
    "Beta(½, ½), infinite at its edges": stats.beta(0.5, 0.5, -0.5),
}


def rows() -> Iterator[tuple[str, ...]]:
    for name, prior in PRIORS.items():
        errors = []
        for size, shape, seed in itertools.product(SIZES, SHAPES, SEEDS):
            maxima = ex.GEV(10, 2, shape).rvs(size, rng=seed)
            level = ex.analyze(maxima, prior=ex.Prior(shape=prior)).return_level(PERIODS)
            exact = limits_of(maxima, PERIODS, prior)
            gaps = np.abs(np.transpose([level.estimate, level.low, level.high]) - exact)
            errors.append(gaps.max(axis=1) / (exact[:, 2] - exact[:, 1]))
        yield name, *(f"{100 * worst:.1f}" for worst in np.max(errors, axis=0))


def report() -> None:
    warnings.simplefilter("ignore", ex.ExtremalWarning)
    print_table(("Prior", *(f"{period:,} years" for period in PERIODS)), rows())
