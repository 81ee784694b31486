"""ex.analyze on records with gaps and bounds, in hard worlds, and its predictive level."""

from typing import Any

import numpy as np

import extremal as ex
from extremal.simulate._records import WORLDS, _annual_maxima

from ..report import print_table
from .averaged import PERIODS, limits
from .hard_worlds import record_of, true_level, with_outage, without_days, without_months
from .study import heading, repeat

SAMPLES = 300
YEARS = 40
GAPS = {"days": without_days, "months": without_months}
# Those of daily_record that are floods or rain, and one each of heat, wind and sea level.
GAPPY_WORLDS = (
    "long floods",
    "river",
    "snowmelt",
    "lognormal rain",
    "seasonal rain",
    "weibull rain",
    "wet and dry years",
    "heat",
    "wind",
    "sea",
)
HARD_CASES = (
    ("low flows near zero", 15),
    ("low flows near zero", 40),
    ("low flows with memory", 50),
    ("rare cyclones", 15),
    ("rare cyclones", 40),
)
# In units of 4,000 years. With these, a chance of 1% is known to 3% of itself.
TRUE_PIECES = 25


def gappy_limits(rng: Any, world: str, unit: str, share: float) -> Any:
    record, options = record_of(world, YEARS, rng)
    return limits(lambda: ex.analyze(GAPS[unit](record, share, rng), workers=1, **options))


def holds_truth(table: Any, world: str) -> Any:
    """From limits in shape (samples, 3, periods). A refusal is a miss."""
    truth = np.array([true_level(world, period) for period in PERIODS])
    return (table[:, 1] <= truth) & (truth <= table[:, 2])


def coverages(table: Any, world: str) -> list[str]:
    return [f"{100 * share:.1f}" for share in holds_truth(table, world).mean(axis=0)]


def report_gaps() -> None:
    heading(f"Coverage with gaps at random, in {YEARS} years, by period.", SAMPLES, 0.95, 0.9)
    cases = [("low flows", "days", share) for share in (0, 0.05, 0.1, 0.3)]
    cases += [(world, unit, 0.3) for world in GAPPY_WORLDS for unit in GAPS]
    rows = []
    for world, unit, share in cases:
        table = repeat(SAMPLES, gappy_limits, world, unit, share)
        rows.append(
            [world, f"{share:.0%} of {unit}", *coverages(table, world), np.isnan(table[:, 0, 0]).sum()]
        )
    print_table(["World", "Missing", *(f"{period} years" for period in PERIODS), "Refused"], rows)


def change_by_outage(rng: Any, world: str) -> float:
    record, options = record_of(world, YEARS, rng)
    whole, broken = (
        limits(lambda data=data: ex.analyze(data, workers=1, **options), (100,))[0, 0]
        for data in (record, with_outage(record))
    )
    return 100 * (broken / whole - 1)


def report_outages() -> None:
    heading(
        f"Change in the 100-year level, %, when the 120 days after the record value of {YEARS} years are "
        "lost.",
        SAMPLES,
    )
    rows = []
    for world in ("rare cyclones", "lognormal rain", "long floods", *WORLDS):
        changes = repeat(SAMPLES, change_by_outage, world)
        ends = (f"{change:+.1f}" for change in np.nanquantile(changes, [0, 0.5, 1]))
        rows.append([world, *ends, f"{100 * np.mean(np.abs(changes) <= 5):.1f}"])
    print_table(["World", "Least", "Median", "Most", "Records within 5%"], rows)


def hard_limits(rng: Any, world: str, years: int) -> Any:
    """The limits, and a last row that says whether any check was raised."""
    record, options = record_of(world, years, rng)
    try:
        report = ex.analyze(record, workers=1, **options)
    except (ex.DataError, ex.FitError):
        return np.full((4, len(PERIODS)), np.nan)
    return np.r_[limits(lambda: report), np.full((1, len(PERIODS)), bool(report.checks.raised))]


def report_hard() -> None:
    heading("Coverage in hard worlds, by period.", SAMPLES, 0.95, 0.8)
    rows = []
    for world, years in HARD_CASES:
        table = repeat(SAMPLES, hard_limits, world, years)
        missed = ~holds_truth(table, world)[:, -1]
        is_raised = table[:, 3, 0] == 1
        bias = 100 * (np.nanmedian(table[:, 0, -1]) / true_level(world, PERIODS[-1]) - 1)
        shares = (f"{100 * np.mean(kind):.0f}" for kind in (is_raised, is_raised[missed]))
        negative = (table[:, :3] < 0).any(axis=(1, 2)).sum()
        rows.append([world, years, *coverages(table, world), f"{bias:+.0f}", *shares, negative])
    periods = (f"{period} years" for period in PERIODS)
    alarms = ("A check raised, % of records", "% of misses at 100")
    print_table(["World", "Years", *periods, "Bias at 100, %", *alarms, "Negative levels or limits"], rows)


def design_levels(rng: Any, world: str, years: int) -> list[float]:
    report = ex.analyze(ex.simulate.daily_record(world, years, rng), workers=1)
    return [report.return_level(100).estimate, report.predictive_return_level(100)]


def report_predictive() -> None:
    heading("The true chance, %, that a year passes the 100-year level, over the worlds.", SAMPLES // 2)
    rows = []
    for years in (25, 50):
        chances = []
        for world in WORLDS:
            maxima = np.sort(_annual_maxima(world, TRUE_PIECES))
            levels = repeat(SAMPLES // 2, design_levels, world, years)
            chances.append(100 * (1 - np.searchsorted(maxima, levels) / len(maxima)).mean(axis=0))
        estimate, predictive = np.transpose(chances)
        cells = (estimate.mean(), predictive.mean(), predictive.min(), predictive.max())
        rows.append([years, *(f"{cell:.2f}" for cell in cells)])
    print_table(["Years", "Estimate, mean", "Predictive, mean", "Least", "Most"], rows)


def report() -> None:
    report_outages()
    report_gaps()
    report_hard()
    report_predictive()
