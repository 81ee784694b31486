"""Attribution, and the test of a threshold, under a true trend."""

from typing import Any

import numpy as np

import extremal as ex

from ..report import print_table
from .study import heading, repeat

SAMPLES = 1000
WARMING = np.linspace(0, 1, 80) ** 2 * 1.2
MODELS = {
    "shift": ({"loc": "~ t"}, lambda t, shape: ex.GEV(30 + 1.5 * t, 1.7, shape)),
    "scale": ({"scaling": "~ t"}, lambda t, shape: ex.GEV(40 * np.exp(0.1 * t), 12 * np.exp(0.1 * t), shape)),
}
CASES = (("shift", -0.15), ("shift", 0.1), ("scale", 0.1))
# The event is passed once in so many years in the factual climate.
PERIODS = (10, 50)
AVERAGED_SAMPLES = 80
YEARS = 50
TRENDS = (("seasonal rain", "scaling"), ("river", "scaling"), ("heat", "loc"), ("sea", "loc"))


def covered(rng: Any, kind: str, shape: float, period: float) -> list[bool]:
    """Whether the intervals hold the true ratio and the true change, and whether there was no ratio."""
    formula, law = MODELS[kind]
    event = law(WARMING[-1], shape).isf(1 / period)
    with np.errstate(divide="ignore"):
        ratio = np.divide(1 / period, law(0, shape).sf(event))
    change = event - law(0, shape).isf(1 / period)
    try:
        fit = ex.fit_gev(law(WARMING, shape).rvs(rng=rng), covariates={"t": WARMING}, **formula)
        found = fit.attribute(event, factual=WARMING[-1], counterfactual=0)
    except ex.FitError:
        return [False, False, True]
    return [
        found.probability_ratio.low <= ratio <= found.probability_ratio.high,
        found.intensity_change.low <= change <= found.intensity_change.high,
        np.isnan(found.probability_ratio.estimate),
    ]


def rejects(rng: Any, n: int, step: float) -> bool:
    t = np.linspace(0, 1, n)
    values = ex.GPD(1, 6 * np.exp(t), 0.1).rvs(rng=rng)
    recorded = step * np.round(values / step) if step else values
    options = {"n_resamples": 99, "rng": rng, "workers": 1, "rounding": step}
    return bool(ex.gpd_test(recorded, 2, scale="~ t", covariates={"t": t}, **options).pvalue <= 0.05)


def averaged(rng: Any, world: str, kind: str, truth: float) -> list[float]:
    """Whether analyze's interval holds the last year's level, its error, and that of the annual maxima."""
    record = ex.simulate.daily_record(world, YEARS, rng)
    warming = (record.index.year.to_numpy() - record.index.year[-1]) / YEARS
    changed = record + 0.1 * truth * warming if kind == "loc" else record * np.exp(0.2 * warming)
    try:
        level = ex.analyze(changed, workers=1, **{kind: "~ year"}).return_level(100)
        plain = ex.fit_gev(changed, **{kind: "~ year"}).return_level(
            100, covariates={"year": 2020}, method="delta"
        )
    except (ex.FitError, ex.DataError):
        return [0, np.nan, np.nan]
    return [level.low <= truth <= level.high, level.estimate / truth - 1, plain.estimate / truth - 1]


def report_averaged() -> None:
    heading(
        f"The last year's 100-year level by `analyze` under a trend, with {YEARS} years. A failure is "
        "a miss.",
        AVERAGED_SAMPLES,
        0.95,
    )
    rows = []
    for world, kind in TRENDS:
        found = repeat(AVERAGED_SAMPLES, averaged, world, kind, ex.simulate.true_level(world, 100))
        errors = np.sqrt(np.nanmean(found[:, 1:] ** 2, axis=0))
        rows.append(
            [
                world,
                f"`{kind}=`",
                f"{100 * found[:, 0].mean():.1f}",
                f"{errors[0] / errors[1]:.2f}",
                np.isnan(found[:, 1]).sum(),
            ]
        )
    print_table(["World", "Formula", "Coverage, %", "RMSE over a GEV's", "Failures"], rows)


def report() -> None:
    heading(
        "Coverage of the 95% profile intervals of an attribution, with 80 years. No ratio is a miss.",
        SAMPLES,
        0.95,
    )
    rows = [
        [
            kind,
            shape,
            period,
            *(f"{rate:.1f}" for rate in 100 * repeat(SAMPLES, covered, kind, shape, period).mean(axis=0)),
        ]
        for kind, shape in CASES
        for period in PERIODS
    ]
    print_table(
        ["Model", "ξ", "Event's period", "Probability ratio", "Change in intensity", "No ratio"], rows
    )
    heading("Size of `gpd_test` when the scale grows e-fold, by n.", SAMPLES, 0.05)
    rows = [
        [name, *(f"{100 * repeat(SAMPLES, rejects, n, step).mean():.1f}" for n in (100, 400))]
        for name, step in (("continuous", 0), ("rounded to 1", 1))
    ]
    print_table(["Data", "100", "400"], rows)
