"""ex.pool beside each site's own report, on networks whose truth is known and on real ones; and the named
priors."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import spatial

import extremal as ex

from ..report import DATA, print_table
from .networks import NETWORKS, fields, under_law
from .study import heading, repeat

SAMPLES = 40
# A network of few sites, or of few independent ones, needs more samples for the same error.
SMALL = {"one city": 400, "far towns": 120}
PERIODS = (2, 10, 100)
REAL = (
    "us_northeast_rain",
    "texas_rain1h",
    "canada_rain24h",
    "us_hcdn_flow",
    "us_coast_long",
    "grid_wrf_txx",
)
HALVINGS = 6
# The sites of "coast and inland" in the two rows beside its boundary.
BESIDE_BOUNDARY = slice(60, 100)


def quietly(*arguments: Any, **options: Any) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ex.ExtremalWarning)
        return ex.pool(*arguments, workers=1, **options)


def alone(maxima: Any, periods: Any = 100) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ex.ExtremalWarning)
        return ex.batch.analyze(np.asarray(maxima), return_periods=periods, workers=1)["return_level"]


def squared_error(estimate: Any, truth: Any, is_relative: bool = True) -> Any:
    return np.nanmean((np.log(estimate / truth) if is_relative else estimate - truth) ** 2, axis=0)


def covered(estimate: Any, truth: Any) -> Any:
    return (estimate.low <= truth) & (truth <= estimate.high)


def scored(rng: Any, name: str, years: int) -> Any:
    network = NETWORKS[name](rng)
    maxima = network.maxima(rng, years)
    truth = network.law.return_level(np.array(PERIODS)[:, None]).T * np.ones((len(network.places), 1))
    levels = quietly(maxima, network.places).return_level(PERIODS)
    errors = [
        squared_error(estimate, truth, name != "heat grid")
        for estimate in (levels.estimate, alone(maxima, PERIODS))
    ]
    inside = covered(levels, truth)
    boundary = inside[BESIDE_BOUNDARY, -1].mean() if name == "coast and inland" else np.nan
    return np.r_[
        np.ravel(errors),
        inside.mean(axis=0),
        (truth > levels.high)[:, -1].mean(),
        (truth < levels.low)[:, -1].mean(),
        boundary,
    ]


def report_known() -> None:
    heading("Pooled levels: their error over that of `ex.batch.analyze`, and their coverage.", SAMPLES)
    rows = []
    for name in NETWORKS:
        for years in (30, 50):
            means = repeat(SMALL.get(name, SAMPLES), scored, name, years).mean(axis=0)
            shares = ["" if np.isnan(share) else f"{100 * share:.1f}" for share in means[6:]]
            rows.append(
                [name, years, *(f"{ratio:.2f}" for ratio in np.sqrt(means[:3] / means[3:6])), *shares]
            )
    print_table(
        [
            "Network",
            "Years",
            "Error, 2 years",
            "10",
            "100",
            "Coverage, 2 years",
            "10",
            "100",
            "Truth above",
            "Truth below",
            "Beside the boundary",
        ],
        rows,
    )


def with_law(rng: Any, name: str, law: str) -> Any:
    network = under_law(NETWORKS[name](rng), law)
    maxima = network.maxima(rng, 50)
    truth = network.law.return_level(100)
    pooled = quietly(maxima, network.places, law=law)
    levels = pooled.return_level(100)
    as_gev = quietly(maxima, network.places).return_level(100)
    estimates = (levels.estimate, pooled.own_return_level(100), as_gev.estimate)
    return [
        *(squared_error(estimate, truth) for estimate in estimates),
        covered(levels, truth).mean(),
        (truth > levels.high).mean(),
        covered(as_gev, truth).mean(),
    ]


def report_laws() -> None:
    heading("The pooled 100-year level under other laws, with 50 years.", SAMPLES)
    rows = []
    for law in ("glo", "logpearson3"):
        for name in ("gauges", "rain grid", "rivers", "one city"):
            means = repeat(SMALL.get(name, SAMPLES), with_law, name, law).mean(axis=0)
            rows.append([law, name, *(f"{100 * value:.1f}" for value in (*np.sqrt(means[:3]), *means[3:]))])
    print_table(
        [
            "Law",
            "Network",
            "Error, %",
            "Of each site alone",
            "Pooled as a GEV",
            "Coverage",
            "Truth above",
            "Coverage as a GEV",
        ],
        rows,
    )


def kriged(places: Any, values: Any, targets: Any) -> Any:
    """Ordinary kriging, with the exponential range and the nugget that predict best by leaving one out."""
    distances = spatial.distance_matrix(places, places)
    centred = values - values.mean()
    tried = []
    for reach in distances.max() * np.array([0.05, 0.15, 0.5, 1.5]):
        for nugget in (0.01, 0.1, 0.3, 1, 3):
            inverse = np.linalg.inv(np.exp(-distances / reach) + nugget * np.eye(len(places)))
            weights = inverse @ centred
            tried.append((np.mean((weights / np.diag(inverse)) ** 2), reach, weights))
    _, reach, weights = min(tried, key=lambda row: row[0])
    return values.mean() + np.exp(-spatial.distance_matrix(targets, places) / reach) @ weights


def left_out(rng: Any, name: str) -> Any:
    network = NETWORKS[name](rng)
    maxima = network.maxima(rng, 50)
    is_out = np.arange(len(network.places)) % 10 == rng.integers(10)
    truth = network.law.return_level(100)[is_out]
    levels = quietly(maxima[:, ~is_out], network.places[~is_out]).at(network.places[is_out]).return_level(100)
    by_kriging = np.exp(
        kriged(network.places[~is_out], np.log(alone(maxima[:, ~is_out])[:, 0]), network.places[is_out])
    )
    return [
        covered(levels, truth).mean(),
        squared_error(levels.estimate, truth),
        squared_error(by_kriging, truth),
    ]


def trending(rng: Any, name: str) -> Any:
    network = NETWORKS[name](rng)
    warming = np.linspace(0, 1, 50) ** 1.5
    is_shift = name == "heat grid"
    slopes = (1.5 if is_shift else 0.07) * (1 + 0.4 * fields(rng, network.places, 300, 1)[0])
    change = warming[:, None] * slopes
    maxima = network.maxima(rng, 50)
    level = network.law.return_level(100)
    maxima, level = (
        (maxima + change, level + slopes)
        if is_shift
        else (maxima.clip(0) * np.exp(change), level * np.exp(slopes))
    )
    pooled = quietly(
        maxima, network.places, covariates={"g": warming}, **{"loc" if is_shift else "scaling": "~ g"}
    )
    return [covered(pooled.slope, slopes).mean(), covered(pooled.return_level(100), level).mean()]


def report_elsewhere() -> None:
    heading("A tenth of the gauges left out, and a trend, with 50 years.", 2 * SAMPLES)
    rows = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ex.ExtremalWarning)
        for name in ("gauges", "rain grid", "heat grid", "rivers", "coast and inland"):
            coverage, ours, kriging = repeat(2 * SAMPLES, left_out, name).mean(axis=0)
            trends = repeat(2 * SAMPLES, trending, name).mean(axis=0)
            rows.append(
                [
                    name,
                    f"{100 * coverage:.1f}",
                    f"{np.sqrt(ours / kriging):.2f}",
                    *(f"{100 * share:.1f}" for share in trends),
                ]
            )
    print_table(
        [
            "Network",
            "Coverage with no gauge",
            "Error over kriging's",
            "Coverage of the slope",
            "Of the last year's level",
        ],
        rows,
    )


def real(name: str) -> tuple[Any, Any]:
    folder = DATA / "networks"
    return pd.read_csv(folder / f"{name}_maxima.csv.gz", index_col=0), pd.read_csv(
        folder / f"{name}_coords.csv", dtype={"site": str}
    )


def halved(rng: Any, name: str) -> Any:
    """The squared errors of estimates from half of the years, against the other half's own levels less the
    noise of those."""
    maxima, places = real(name)
    is_first = rng.permutation(len(maxima)) % 2 == 0
    first, second = (quietly(maxima[rows], places) for rows in (is_first, ~is_first))
    levels = [
        first.return_level(100).estimate,
        alone(maxima[is_first])[:, 0],
        first.own_return_level(100),
        second.own_return_level(100),
    ]
    levels = np.log(levels) if "rain" in name or "flow" in name else np.array(levels)
    levels = levels[:, (first.years >= 10) & (second.years >= 10) & np.isfinite(levels).all(axis=0)]
    squares = ((levels[:3] - levels[3]) ** 2).mean(axis=1)
    return squares[:2] - squares[2] / 2


def from_ensemble(rng: Any) -> Any:
    maxima, places = real("grid_ecearth_rain")
    maxima = maxima[places.site].to_numpy()
    truth = np.quantile(maxima, 0.99, axis=0)
    drawn = maxima[rng.choice(len(maxima), 50, replace=False)]
    levels = quietly(drawn, places[["lon", "lat"]]).return_level(100)
    return [
        squared_error(levels.estimate, truth),
        squared_error(alone(drawn)[:, 0], truth),
        covered(levels, truth).mean(),
    ]


def report_real() -> None:
    heading(
        "The error of the pooled 100-year level on real networks, over that of `ex.batch.analyze`.", HALVINGS
    )
    errors = {
        name: repeat(HALVINGS * (10 if "coast" in name else 1), halved, name).mean(axis=0) for name in REAL
    }
    rows = [[name, f"{np.sqrt(ours / theirs):.2f}", ""] for name, (ours, theirs) in errors.items()]
    ours, theirs, coverage = repeat(2 * HALVINGS, from_ensemble).mean(axis=0)
    print_table(
        ["Network", "Error", "Coverage"],
        [*rows, ["grid_ecearth_rain", f"{np.sqrt(ours / theirs):.2f}", f"{100 * coverage:.1f}"]],
    )


def report() -> None:
    report_known()
    report_laws()
    report_elsewhere()
    if DATA.is_dir():
        report_real()
