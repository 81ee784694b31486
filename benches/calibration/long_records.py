"""ex.analyze on 30 years drawn at random from each of sixteen long records."""

import functools
from typing import Any

import numpy as np
import pandas as pd

import extremal as ex
from extremal.simulate._records import WORLDS

from ..report import DATA, print_table
from .averaged import geometric_mean, limits
from .study import heading, repeat

DRAWN = 30
SAMPLES = 100
COVERED = (2, 10, 20)
FAR = 100
# Years with fewer days than this are left out. The first 365 of each are used.
LEAST_DAYS = 329


@functools.cache
def years_of(name: str) -> Any:
    """In shape (years, 365)."""
    record = pd.read_csv(DATA / "long" / name, index_col=0, parse_dates=True).iloc[:, 0]
    table = pd.DataFrame(
        {"year": record.index.year, "day": record.index.day_of_year, "value": record.to_numpy()}
    )
    days = table.pivot(index="year", columns="day", values="value").reindex(columns=range(1, 366))
    return days[days.count(axis=1) >= LEAST_DAYS].to_numpy()


def drawn(rng: Any, name: str) -> Any:
    """For analyze and plain annual maxima: whether each interval covers, and the loss on other years."""
    years = years_of(name)
    maxima = np.nanmax(years, axis=1)
    truth = np.quantile(maxima, 1 - 1 / np.array(COVERED))
    order = rng.permutation(len(years))
    used = order[:DRAWN]
    routes = (
        lambda: ex.analyze(years[used].ravel(), obs_per_year=365, workers=1),
        lambda: ex.fit_gev(maxima[used]),
    )

    def judged(route: Any) -> Any:
        estimate, low, high = limits(route, (*COVERED, FAR))
        errors = maxima[order[DRAWN:]] - estimate[-1]
        return [*((low[:-1] <= truth) & (truth <= high[:-1])), np.mean(errors * (1 - 1 / FAR - (errors < 0)))]

    return [judged(route) for route in routes]


def report() -> None:
    if not DATA.is_dir():
        print("skipped: ../shared/data is absent\n")
        return
    heading(
        "Coverage of the whole record's quantile, and the loss at 100 years over that of annual maxima.",
        SAMPLES,
    )
    found = {path.name: repeat(SAMPLES, drawn, path.name) for path in sorted((DATA / "long").iterdir())}
    # Compared on the samples in which both have an estimate.
    both = {
        name: table[~np.isnan(table[..., -1]).any(axis=1), :, -1].mean(axis=0)
        for name, table in found.items()
    }
    losses = {name: ours / plain for name, (ours, plain) in both.items()}
    pooled = np.concatenate(list(found.values()))

    def percentages(table: Any) -> list[str]:
        return [f"{100 * rate:.1f}" for rate in table[:, :-1].mean(axis=0)]

    rows = [
        [name.partition(".")[0], *percentages(table[:, 0]), f"{losses[name]:.2f}"]
        for name, table in found.items()
    ]
    failed = np.isnan(pooled[..., -1]).sum(axis=0)
    rows.append(
        [f"All ({failed[0]} failed)", *percentages(pooled[:, 0]), f"{geometric_mean(losses.values()):.3f}"]
    )
    rows.append([f"Annual maxima ({failed[1]} failed)", *percentages(pooled[:, 1]), "1"])
    print_table(["Record", "2 years", "10", "20", "Loss"], rows)


def with_prior(rng: Any, name: str) -> Any:
    """The width at 100 years with the prior of rain over that without, whether the 20-year level is covered,
    and any alarm."""
    years = years_of(name)
    record = years[rng.permutation(len(years))[:DRAWN]].ravel()
    plain, named = (ex.analyze(record, obs_per_year=365, workers=1, prior=prior) for prior in (None, "rain"))
    widths = [np.ptp(limits(lambda report=report: report, (FAR,))[1:]) for report in (plain, named)]
    level = named.return_level(20)
    return [
        widths[1] / widths[0],
        level.low <= np.quantile(np.nanmax(years, axis=1), 0.95) <= level.high,
        "prior" in named.checks.raised,
    ]


def of_maxima(rng: Any, world: str) -> Any:
    record = ex.simulate.daily_record(world, 50, rng)
    levels = [
        limits(lambda data=data: ex.analyze(data, workers=1), (FAR,))[0, 0]
        for data in (record, ex.block_maxima(record))
    ]
    return (np.array(levels) - ex.simulate.true_level(world, FAR)) ** 2


def report_priors() -> None:
    errors = [np.nanmean(repeat(SAMPLES, of_maxima, world), axis=0) for world in WORLDS]
    ratio = geometric_mean(np.sqrt(ours / theirs) for ours, theirs in errors)
    print(
        "The error from daily values over that from annual maxima under the same prior, with 50 years: "
        f"{ratio:.2f}\n"
    )
    if DATA.is_dir():
        heading('`prior="rain"` on 30 years of each long record of rain.', SAMPLES)
        table = np.concatenate(
            [repeat(SAMPLES, with_prior, path.name) for path in sorted((DATA / "long").glob("rain*"))]
        )
        row = [
            f"{geometric_mean(table[:, 0]):.2f}",
            *(f"{100 * share:.1f}" for share in table[:, 1:].mean(axis=0)),
        ]
        print_table(
            ["Width at 100 years, over the default's", "Coverage at 20 years", "`prior` raised"], [row]
        )
