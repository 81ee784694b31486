"""How often intervals hold the truth when each event of a catalogue has a rate of its own."""

import warnings
from typing import Any

import numpy as np
from scipy import stats

import extremal as ex

from ..report import print_table
from .study import heading, repeat

SAMPLES = 200
EVENTS_A_YEAR = 5
PERIODS = np.array([10, 200])
PARETO = stats.genpareto(0.2, 0, 10)
# The law of the losses, how the catalogue was made, and its size.
WORLDS = (
    ("GPD", "oversampled", 200),
    ("GPD", "oversampled", 2000),
    ("GPD", "scattered", 200),
    ("GPD", "scattered", 2000),
    ("lognormal", "oversampled", 2000),
)
LAWS = {"GPD": PARETO, "lognormal": stats.lognorm(1, 0, 10)}
# An oversampled catalogue draws the logarithm of an event's chance so many times too far out.
TILT = 3
# Of the logarithm of scattered rates, which then span more than three orders of magnitude.
SCATTER = 1.5


def catalogue(rng: Any, law: Any, kind: str, size: int) -> tuple[Any, Any]:
    """Losses, and rates whose sum over any range of losses is on average the true one."""
    if kind == "scattered":
        rates = rng.lognormal(-(SCATTER**2) / 2, SCATTER, size)
        return law.rvs(size, random_state=rng), EVENTS_A_YEAR * rates / size
    reduced = rng.exponential(TILT, size)
    return law.isf(np.exp(-reduced)), EVENTS_A_YEAR * TILT * np.exp(reduced / TILT - reduced) / size


def outcome(rng: Any, name: str, kind: str, size: int) -> list[float]:
    """Whether each interval holds the truth, and how many of the two calls failed."""
    law = LAWS[name]
    losses, rates = catalogue(rng, law, kind, size)
    truth = law.isf(1 / (EVENTS_A_YEAR * PERIODS))
    held = np.zeros(7)
    failed = 0
    warnings.simplefilter("ignore", ex.ExtremalWarning)
    try:
        report = ex.analyze(losses, frequencies=rates, recurrence=True, return_periods=PERIODS)
        held[5:] = (report.levels.low < truth) & (truth < report.levels.high)
    except (ex.FitError, ex.DataError):
        failed += 1
    if name != "GPD":
        return [*[np.nan] * 5, *held[5:], failed]
    try:
        fit = ex.fit_gpd(losses, 0, frequencies=rates)
        shape = fit.confint()["shape"]
        held[0] = shape.low < PARETO.args[0] < shape.high
        for start, level in ((1, fit.return_level(PERIODS)), (3, fit.return_level(PERIODS, method="delta"))):
            held[start : start + 2] = (level.low < truth) & (truth < level.high)
    except (ex.FitError, ex.DataError):
        failed += 1
    return [*held, failed]


def report() -> None:
    heading("Coverage of 95% intervals under frequencies. A failure counts as a miss.", SAMPLES, 0.95)
    rows = []
    for name, kind, size in WORLDS:
        found = repeat(SAMPLES, outcome, name, kind, size)
        cells = ["" if np.isnan(share) else f"{100 * share:.1f}" for share in found[:, :-1].mean(axis=0)]
        rows.append([f"{name}, {kind}", f"{size:,}", *cells, f"{found[:, -1].sum():.0f}"])
    levels = [f"{method} {period}" for method in ("Profile", "Delta", "Report") for period in PERIODS]
    print_table(["Catalogue", "Events", "Shape", *levels, "Failures"], rows)
