"""Maximum likelihood against the posterior mean: Tables 1 and 2 of Silva and Nascimento (2019)."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import stats

import extremal as ex

from ..report import print_table
from . import printed
from .study import attempt, beside, heading, repeat

PRIOR = ex.Prior(loc=stats.norm(0, 1000**0.5), scale=stats.gamma(0.001, scale=1000), shape=stats.norm(0, 1))


def errors(rng: Any, shape: float, n: int, r: int) -> Any:
    rows, truth = ex.GEVr(r, shape=shape).rvs(n, rng=rng), np.array([0, 1, shape])
    posterior = ex.bayes_gev(rows, prior=PRIOR, draws=1000, chains=1, rng=rng, workers=1)
    return [
        attempt(lambda: list(ex.fit_gev(rows).params.values())) - truth,
        list(posterior.params.values()) - truth,
    ]


def rows() -> Iterator[list[Any]]:
    for k, case in enumerate(itertools.product((-0.25, 0.25), (50, 75, 100), (1, 2, 3, 4, 5, 10))):
        found = repeat(2000, errors, *case)
        moments = 1000 * np.stack([np.nanmean(found, axis=0), np.nanmean(found**2, axis=0)], axis=-1).reshape(
            2, 6
        )
        for j, name in enumerate(("likelihood", "Bayes")):
            yield [
                *case,
                name,
                *(
                    beside(ours, round(1000 * theirs, 1))
                    for ours, theirs in zip(moments[j], printed.BAYES[2 * k + j], strict=True)
                ),
            ]


def report() -> None:
    heading(
        "Bias and mean squared error, × 1,000. The Monte Carlo error of a bias is 0.7 √MSE on this scale, "
        "and that of an MSE about 3%.",
        2000,
    )
    print_table(
        [
            "ξ",
            "n",
            "r",
            "Estimator",
            *(f"{name} {moment}" for name in ("μ", "σ", "ξ") for moment in ("bias", "MSE")),
        ],
        rows(),
    )
