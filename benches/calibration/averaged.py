"""The level from ex.analyze with its defaults, in worlds whose truth is known."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

import extremal as ex
from extremal.simulate._records import WORLDS

from ..report import print_table
from .study import heading, repeat

PERIODS = (2, 10, 100)
LENGTHS = (25, 50, 100)
SAMPLES = 400
# For the checks, which are pooled over the worlds, and for a choice of r, which takes ten bootstraps.
ROUTE_SAMPLES = 100
CHECKS = (
    "trend",
    "step",
    "memory",
    "gaps",
    "rounding",
    "clustering",
    "season",
    "fit",
    "exceedances",
    "dominant_value",
    "record_length",
    "annual_maxima",
    "prior",
    "limit",
    "law",
)
FAILED = np.full((3, len(PERIODS)), np.nan)


def limits(call: Callable[[], Any], periods: tuple[int, ...] = PERIODS) -> Any:
    """The estimates and their two limits, or NaN for a failure."""
    try:
        found = call()
        level = found.return_level(periods)
    except (ex.FitError, ex.DataError, AttributeError):
        # A choice that selects nothing has no fit.
        return np.full((3, len(periods)), np.nan)
    return np.array([level.estimate, level.low, level.high])


def analysed(rng: Any, world: str, years: int) -> Any:
    """The report's levels, those of plain annual maxima, and whether it fell back on them."""
    record = ex.simulate.daily_record(world, years, rng)
    plain = limits(lambda: ex.fit_gev(record))
    try:
        report = ex.analyze(record, return_periods=PERIODS, workers=1)
    except (ex.FitError, ex.DataError):
        return np.r_[FAILED.ravel(), plain.ravel(), 0]
    levels = report.levels
    return np.r_[levels.estimate, levels.low, levels.high, plain.ravel(), report.route == "maxima"]


class Scores:
    """Of intervals in shape (samples, 3), beside those of plain annual maxima. A failure is a miss."""

    def __init__(self, ours: Any, plain: Any, truth: float) -> None:
        estimate, low, high = ours.T
        self.coverage = 100 * np.mean((low <= truth) & (truth <= high))
        self.above = 100 * np.mean(truth > high)
        self.below = 100 * np.mean(truth < low)
        self.failed = int(np.isnan(estimate).sum())
        self.bias = 100 * (np.nanmedian(estimate) / truth - 1)
        self.error = np.sqrt(np.nanmean((estimate - truth) ** 2) / np.nanmean((plain[:, 0] - truth) ** 2))
        # The median, since a profile limit can be infinite.
        self.width = np.nanmedian(high - low) / np.nanmedian(plain[:, 2] - plain[:, 1])


def geometric_mean(values: Any) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


@functools.cache
def _table(world: str, years: int) -> Any:
    return repeat(SAMPLES, analysed, world, years)


def _scores(world: str, years: int, period: int) -> Scores:
    both = _table(world, years)[:, : 2 * FAILED.size].reshape(-1, 2, *FAILED.shape)[
        ..., PERIODS.index(period)
    ]
    return Scores(both[:, 0], both[:, 1], ex.simulate.true_level(world, period))


def report() -> None:
    heading(
        "The 100-year level from `ex.analyze`. All but the first three columns are for 50 years.",
        SAMPLES,
        0.95,
        0.88,
    )
    rows = []
    for world in WORLDS:
        middle = _scores(world, 50, 100)
        fell_back = 100 * _table(world, 50)[:, 2 * FAILED.size].mean()
        coverages = (f"{_scores(world, years, 100).coverage:.1f}" for years in LENGTHS)
        misses = (f"{value:.1f}" for value in (middle.above, middle.below, middle.bias))
        rows.append(
            [world, *coverages, *misses, f"{middle.error:.2f}", f"{middle.width:.2f}", f"{fell_back:.0f}"]
        )
    print_table(
        [
            "World",
            "Coverage, 25 years",
            "50",
            "100",
            "Truth above",
            "Truth below",
            "Bias, %",
            "RMSE",
            "Width",
            "Annual maxima only",
        ],
        rows,
    )

    heading("Over all the worlds.", SAMPLES)
    rows = []
    for period in PERIODS:
        for years in LENGTHS:
            cells = [_scores(world, years, period) for world in WORLDS]
            means = (
                np.mean([getattr(cell, name) for cell in cells])
                for name in ("coverage", "above", "below", "bias")
            )
            ratios = (geometric_mean(getattr(cell, name) for cell in cells) for name in ("error", "width"))
            lowest = min(cell.coverage for cell in cells)
            rows.append(
                [
                    period,
                    years,
                    f"{lowest:.1f}",
                    *(f"{mean:.1f}" for mean in means),
                    *(f"{ratio:.2f}" for ratio in ratios),
                    sum(cell.failed for cell in cells),
                ]
            )
    print_table(
        [
            "Period",
            "Years",
            "Lowest coverage",
            "Mean coverage",
            "Truth above",
            "Truth below",
            "Bias, %",
            "RMSE",
            "Width",
            "Failed",
        ],
        rows,
    )


def alarms_of(rng: Any, world: str, years: int) -> list[bool]:
    raised = ex.analyze(ex.simulate.daily_record(world, years, rng), workers=1).checks.raised
    return [name in raised for name in CHECKS]


def report_checks() -> None:
    # These two are what the checks of clustering and of the prior are there to find.
    clean = [world for world in WORLDS if world not in ("wet and dry years", "heavy tail")]
    heading(
        f"Alarms on the {len(clean)} worlds other than wet and dry years and the heavy tail.",
        ROUTE_SAMPLES * len(clean),
    )
    rows = []
    for years in LENGTHS:
        alarms = np.concatenate([repeat(ROUTE_SAMPLES, alarms_of, world, years) for world in clean])
        rows.append(
            [years, *(f"{100 * rate:.1f}" for rate in (*alarms.mean(axis=0), alarms.any(axis=1).mean()))]
        )
    print_table(["Years", *(f"`{name}`" for name in CHECKS), "Any"], rows)


def chosen(rng: Any, world: str) -> Any:
    record = ex.simulate.daily_record(world, 50, rng)
    options = {"n_resamples": 199, "rng": rng, "workers": 1}
    by_r = functools.cache(lambda: ex.select_r(record, **options))
    routes = (
        lambda: ex.fit_gev(record),
        lambda: ex.select_threshold(record, **options).fit,
        lambda: by_r().fit,
        by_r,
    )
    return np.array([limits(route, (100,))[:, 0] for route in routes])


def report_choices() -> None:
    heading(
        "Coverage of the 100-year level after a choice, with 50 years and default options.",
        ROUTE_SAMPLES,
        0.95,
        0.7,
    )
    found = {world: repeat(ROUTE_SAMPLES, chosen, world) for world in WORLDS}
    scores = {
        world: [Scores(table[:, k], table[:, 0], ex.simulate.true_level(world, 100)) for k in range(4)]
        for world, table in found.items()
    }
    rows = [[world, *(f"{cell.coverage:.0f}" for cell in cells)] for world, cells in scores.items()]
    columns = list(zip(*scores.values(), strict=True))
    rows.append(["Failed, of all", *(sum(cell.failed for cell in column) for column in columns)])
    rows += [
        [title, *(f"{geometric_mean(getattr(cell, name) for cell in column):.2f}" for column in columns)]
        for title, name in (("RMSE", "error"), ("Width", "width"))
    ]
    print_table(
        [
            "World",
            "`fit_gev`",
            "`select_threshold(x).fit`",
            "`select_r(x).fit`",
            "`select_r(x).return_level`",
        ],
        rows,
    )
