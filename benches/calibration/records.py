"""Coverage with historical floods, dry years, dependent durations and losses."""

from typing import Any

import numpy as np

import extremal as ex

from ..report import print_table
from .study import heading, repeat

SAMPLES = 600
GAUGED = 40
HISTORICAL = 200
# The perception threshold is passed once in so many years.
PERCEIVED = 50
REPLICATES = 199


def holds(level: ex.Estimate[Any], truth: Any) -> list[Any]:
    return list(np.ravel((level.low <= truth) & (truth <= level.high)))


def with_history(rng: Any, shape: float, kind: str) -> list[float]:
    """Whether each interval holds the 100-year level, and the errors with and without the history."""
    law = ex.GEV(100, 30, shape)
    threshold = law.return_level(PERCEIVED)
    truth = law.return_level(100)

    def known(x: float) -> Any:
        edge = threshold * (1 + 0.3 * np.floor((x / threshold - 1) / 0.3))
        return {"exact": x, "ranges": (edge, edge + 0.3 * threshold), "above a mark": (threshold, None)}[kind]

    past = law.rvs(HISTORICAL, rng=rng)
    history = ex.History(
        {k: known(x) for k, x in enumerate(past) if x > threshold}, [(0, HISTORICAL - 1, threshold)]
    )
    gauged = law.rvs(GAUGED, rng=rng)
    try:
        fit = ex.fit_gev(gauged, history=history)
        levels = [
            fit.return_level(100),
            fit.return_level(100, method="bootstrap", n_resamples=REPLICATES, rng=rng, workers=1),
            ex.analyze(gauged, history=history, return_periods=100).return_level(100),
        ]
        alone = ex.fit_gev(gauged).return_level(100, method="delta")
    except ex.FitError:
        return [0, 0, 0, np.nan, np.nan]
    return [*(holds(level, truth)[0] for level in levels), levels[0].estimate - truth, alone.estimate - truth]


def with_atom(rng: Any, tail: str, share: float, period: float) -> list[float]:
    law = ex.GEV(100, 30, 0.1) if tail == "upper" else ex.GEV(3, 1, -1 / 3, tail="lower")
    values = law.rvs(50, rng=rng) * (rng.random(50) > share)
    truth = (
        law.isf(1 / period / (1 - share)) if tail == "upper" else law.ppf((1 / period - share) / (1 - share))
    )
    try:
        return [*holds(ex.fit_gev(values, atom=0, tail=tail).return_level(period), truth), 0]
    except ex.FitError:
        return [0, 1]


def durations(rng: Any, years: int, offset: float) -> list[float]:
    hours = np.array([1 / 6, 1, 24])
    factors = ((hours + offset) / (1 + offset)) ** -0.75
    truth = ex.GEV(20 * factors, 5.5 * factors, 0.1).return_level(np.array([[10], [100]]))
    try:
        idf = ex.fit_idf(ex.simulate.duration_maxima(years, offset=offset, rng=rng))
    except ex.FitError:
        return [0] * 6 + [1]
    return [*holds(idf.return_level([10, 100], duration=hours), truth), 0]


def losses(rng: Any, q: float) -> list[float]:
    law = ex.GPD(0, 1, 0.25)
    risk = law.ppf(q)
    try:
        fit = ex.fit_gpd(law.rvs(2000, rng=rng), law.ppf(0.95))
    except ex.FitError:
        return [0] * 4
    return [
        holds(measure(q, method=method, n_resamples=REPLICATES, rng=rng, workers=1), truth)[0]
        for measure, truth in ((fit.value_at_risk, risk), (fit.expected_shortfall, (risk + 1) / 0.75))
        for method in ("profile", "bootstrap")
    ]


def percentages(found: Any) -> list[str]:
    return [f"{100 * rate:.1f}" for rate in found.mean(axis=0)]


def report() -> None:
    heading(
        f"Coverage of the 100-year level, with {GAUGED} gauged and {HISTORICAL} historical years. A "
        "failure is a miss.",
        SAMPLES,
        0.95,
    )
    rows = []
    for shape, kind in ((-0.1, "exact"), (0.2, "exact"), (0.2, "ranges"), (0.2, "above a mark")):
        found = repeat(SAMPLES, with_history, shape, kind)
        errors = np.sqrt(np.nanmean(found[:, 3:] ** 2, axis=0))
        rows.append(
            [
                shape,
                kind,
                *percentages(found[:, :3]),
                f"{errors[0] / errors[1]:.2f}",
                np.isnan(found[:, 3]).sum(),
            ]
        )
    print_table(
        ["ξ", "Floods", "Profile", "Bootstrap", "`analyze`", "RMSE over the gauge's", "Failures"], rows
    )
    heading("Coverage of the profile interval with an atom, and 50 years.", SAMPLES, 0.95)
    cases = (("upper", 0.3, 2), ("upper", 0.3, 100), ("lower", 0.05, 10), ("lower", 0.2, 3))
    rows = [[*case, *percentages(repeat(SAMPLES, with_atom, *case))] for case in cases]
    print_table(["Tail", "Share at the atom", "Period", "Coverage, %", "Failed, %"], rows)
    heading("Coverage of IDF levels, with nine dependent durations, by period and duration.", SAMPLES, 0.95)
    rows = [
        [*case, *percentages(repeat(SAMPLES, durations, *case))]
        for case in ((25, 0.1), (50, 0.1), (50, 0.0), (100, 0.1))
    ]
    cells = [f"{period} y, {duration}" for period in (10, 100) for duration in ("10 min", "1 h", "24 h")]
    print_table(["Years", "Offset, h", *cells, "Failed, %"], rows)
    heading("Coverage of loss measures, with 100 exceedances expected among 2,000 values.", SAMPLES, 0.95)
    rows = [[q, *percentages(repeat(SAMPLES, losses, q))] for q in (0.975, 0.99, 0.999)]
    print_table(["q", "VaR, profile", "VaR, bootstrap", "Shortfall, profile", "Shortfall, bootstrap"], rows)
