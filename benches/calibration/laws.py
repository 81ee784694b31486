"""The other laws: the coverage of their intervals, and whether a report should mix them in."""

from typing import Any

import numpy as np
from scipy import special, stats

import extremal as ex

from ..report import print_table
from .study import heading, repeat

SAMPLES = 1000
YEARS = 60
TRUTHS = {
    "gumbel": ex.Gumbel(100, 30),
    "glo": ex.GLO(100, 20, 0.2),
    "gno": ex.GNO(100, 35, 0.4),
    "pearson3": ex.PearsonIII(100, 35, 0.8),
    "logpearson3": ex.LogPearsonIII(3, 0.3, -0.3),
    "weibull": ex.Weibull(4.5, 1, -0.4, tail="lower"),
    "kappa": ex.Kappa(100, 30, 0.05, -0.3),
}
# The estimator, and the method of the interval.
ROUTES = (("mle", "profile"), ("mle", "bootstrap"), ("lmoments", "bootstrap"))

MIXING_SAMPLES = 300
MIXING_WORLDS = {
    "logistic": ex.GLO(100, 15, 0),
    "generalised logistic": ex.GLO(100, 20, 0.2),
    "GEV, shape -0.2": ex.GEV(100, 20, -0.2),
    "GEV, shape 0": ex.GEV(100, 20, 0),
    "GEV, shape 0.2": ex.GEV(100, 20, 0.2),
}
PERIODS = np.array([100, 10_000])
# The report's prior for the GEV's shape, and the generalised logistic's with the same range of L-skewness.
PRIORS = {ex.GEV: ("gev", stats.norm(0, 0.25)), ex.GLO: ("glo", stats.norm(0.17, 0.17))}
DRAWS = 3000


def covered(rng: Any, law: str) -> list[float]:
    """For each route, whether the 100-year level is covered, or NaN if there is no fit."""
    truth = TRUTHS[law]
    maxima = truth.rvs(YEARS, rng=rng)

    def by(estimator: str, method: str) -> float:
        try:
            fit = ex.fit_maxima(maxima, law, method=estimator, tail=truth.tail)
            level = fit.return_level(100, method=method, n_resamples=399, rng=rng, workers=1)
        except ex.FitError:
            return np.nan
        return level.low <= truth.return_level(100) <= level.high

    return [by(*route) for route in ROUTES]


def pvalue(rng: Any, law: str) -> float:
    truth = TRUTHS[law]
    options = {"tail": truth.tail, "n_resamples": 99, "rng": rng, "workers": 1}
    try:
        return ex.compare_laws(truth.rvs(YEARS, rng=rng), [law], **options).pvalue[law]
    except ex.FitError:
        return np.nan


def report() -> None:
    heading(
        f"Coverage of the 100-year level from {YEARS} maxima, with the samples that had no fit.",
        SAMPLES,
        0.95,
    )

    def row(law: str) -> list[str]:
        # A kappa's replicates often have no maximum, and the search for one is slow.
        count = SAMPLES // 5 if law == "kappa" else SAMPLES
        outcomes = repeat(count, covered, law).T
        cells = [f"{100 * np.nanmean(column):.1f} ({np.isnan(column).sum()})" for column in outcomes]
        pvalues = repeat(count, pvalue, law)
        return [law, f"{count:,}", *cells, f"{100 * np.mean(pvalues[~np.isnan(pvalues)] <= 0.05):.1f}"]

    routes = [f"{estimator}, {method}" for estimator, method in ROUTES]
    print_table(["Law", "Samples", *routes, "Rejected at 5% by `compare_laws`"], map(row, TRUTHS))


def weighted_levels(rng: Any, maxima: Any, law: Any) -> tuple[Any, Any]:
    """Draws of the levels under one law, with log weights whose sum is that law's evidence."""
    name, prior = PRIORS[law]
    mode = ex.fit_maxima(maxima, name, prior=ex.Prior(shape=prior))
    loc, scale, shape = mode.params.values()
    to_log = np.diag([1, 1 / scale, 1])
    proposal = stats.multivariate_t([loc, np.log(scale), shape], 1.5 * to_log @ mode.cov @ to_log, df=5)
    draws = proposal.rvs(DRAWS, random_state=rng)
    members = law(draws[:, :1], np.exp(draws[:, 1:2]), draws[:, 2:])
    log_weights = members.logpdf(maxima).sum(axis=1) + prior.logpdf(draws[:, 2]) - proposal.logpdf(draws)
    return members.return_level(PERIODS), np.where(np.abs(draws[:, 2]) < 1, log_weights, -np.inf)


def reported_and_mixed(rng: Any, world: str) -> Any:
    """The estimate and limits at each period, from analyze and from the mixture, and whether `law` is
    raised."""
    maxima = MIXING_WORLDS[world].rvs(50, rng=rng)
    report = ex.analyze(maxima, return_periods=PERIODS, workers=1)
    level = report.return_level(PERIODS)
    parts = [weighted_levels(rng, maxima, law) for law in PRIORS]
    levels, log_weights = (np.concatenate(part) for part in zip(*parts, strict=True))
    mixed = np.quantile(
        levels, [0.5, 0.025, 0.975], axis=0, weights=special.softmax(log_weights), method="inverted_cdf"
    )
    return [[level.estimate, level.low, level.high], mixed, np.full((3, 2), "law" in report.checks.raised)]


def report_mixing() -> None:
    heading(
        "The report on 50 maxima, against a mixture of the GEV and the generalised logistic.",
        MIXING_SAMPLES,
        0.95,
    )

    def row(world: str) -> list[str]:
        outcomes = repeat(MIXING_SAMPLES, reported_and_mixed, world)
        estimate, low, high = np.moveaxis(outcomes[:, :2], 2, 0)
        truth = MIXING_WORLDS[world].return_level(PERIODS)
        is_covered = ((low <= truth) & (truth <= high))[..., 1]
        error = np.sqrt(np.mean((estimate - truth) ** 2, axis=0))[:, 0]
        width = np.median(high - low, axis=0)[:, 0]
        is_raised = outcomes[:, 2, 0, 0] > 0
        return [
            world,
            *(f"{100 * share:.1f}" for share in is_covered.mean(axis=0)),
            f"{error[1] / error[0]:.2f}",
            f"{width[1] / width[0]:.2f}",
            f"{100 * is_raised.mean():.0f}",
            f"{is_raised[~is_covered[:, 0]].sum()} of {np.sum(~is_covered[:, 0])}",
        ]

    header = [
        "World",
        "10,000 years covered",
        "By the mixture",
        "Its error at 100 years",
        "Its width",
        "`law` raised, %",
        "On the misses",
    ]
    print_table(header, map(row, MIXING_WORLDS))
