"""How often the intervals of fit_joint hold a joint period of 50 years, and a response's 100-year level."""

import functools
import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

import extremal as ex

from ..report import print_table
from .study import heading, repeat

SAMPLES = 60
YEARS = 50
JOINT_PERIOD = 50
RESPONSE_PERIOD = 100
# Paired events, and dated daily series.
RATES = (50, 365.25)
WORLDS = ("independent", "Gaussian", "Student", "logistic")
CORRELATION = 0.6
DEGREES = 4
ALPHA = 0.7
# A heavy tail and an exponential one, on scales at which both matter to their sum.
MARGINS = (stats.genpareto(0.1), stats.expon(scale=1.5))


def chances(rng: Any, world: str, count: int) -> Any:
    """Pairs from the copula, as each value's chance of being passed."""
    if world == "independent":
        return rng.random((2, count))
    if world == "logistic":
        # A positive stable variable, by Kanter's formula, is shared by both.
        angle = np.pi * rng.random(count)
        stable = np.sin(ALPHA * angle) / np.sin(angle) ** (1 / ALPHA)
        stable *= (np.sin((1 - ALPHA) * angle) / rng.exponential(size=count)) ** (1 / ALPHA - 1)
        return -np.expm1(-((rng.exponential(size=(2, count)) / stable) ** ALPHA))
    normal = rng.multivariate_normal([0, 0], [[1, CORRELATION], [CORRELATION, 1]], count).T
    if world == "Gaussian":
        return stats.norm.sf(normal)
    return stats.t.sf(normal / np.sqrt(rng.chisquare(DEGREES, count) / DEGREES), DEGREES)


def given(world: str, first: Any, second: Any) -> Any:
    """The chance that y passes its level of chance second, when x is at its level of chance first."""
    if world == "independent":
        return second + 0 * first
    if world == "logistic":
        own, other = -np.log1p(-first), -np.log1p(-second)
        growth = ALPHA * np.log1p((other / own) ** (1 / ALPHA))
        return -np.expm1(-own * np.expm1(growth) - (1 / ALPHA - 1) * growth)
    spread = np.sqrt(1 - CORRELATION**2)
    if world == "Gaussian":
        return stats.norm.sf((stats.norm.isf(second) - CORRELATION * stats.norm.isf(first)) / spread)
    own, other = stats.t.isf(first, DEGREES), stats.t.isf(second, DEGREES)
    return stats.t.sf(
        (other - CORRELATION * own) / spread / np.sqrt((DEGREES + own**2) / (DEGREES + 1)), DEGREES + 1
    )


@functools.cache
def truths(world: str, rate: float) -> tuple[float, float, float]:
    """By quadrature: the two equally rare levels of the joint period, and the level of x + y."""

    def both(log_chance: float) -> float:
        logs = np.linspace(log_chance - 20, log_chance, 2001)
        return float(integrate.simpson(np.exp(logs) * given(world, np.exp(logs), np.exp(log_chance)), x=logs))

    def total(level: float) -> float:
        x = level * (np.arange(4000) + 0.5) / 4000
        inside = MARGINS[0].pdf(x) * given(world, MARGINS[0].sf(x), MARGINS[1].sf(level - x))
        return float(level * inside.mean() + MARGINS[0].sf(level))

    chance = np.exp(optimize.brentq(lambda log: both(log) * rate * JOINT_PERIOD - 1, -14, -1))
    level = optimize.brentq(lambda level: total(level) * rate * RESPONSE_PERIOD - 1, 5, 80)
    return MARGINS[0].isf(chance), MARGINS[1].isf(chance), level


def outcome(rng: Any, world: str, rate: float, model: str) -> list[float]:
    """The period and the level with their limits, over the truths; and whether any warning came."""
    *levels, true_level = truths(world, rate)
    x, y = (law.isf(own) for law, own in zip(MARGINS, chances(rng, world, int(YEARS * rate)), strict=True))
    reading = {"obs_per_year": rate} if rate == RATES[0] else {"times": pd.date_range("1970", periods=len(x))}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            joint = ex.fit_joint(x, y, **reading, rng=rng, workers=1)
            period = joint.return_period(*levels, model=model)
            level = joint.response_level(np.add, RESPONSE_PERIOD, model=model)
        except (ex.FitError, ex.DataError):
            return [np.nan] * 7
    answers = ((period, JOINT_PERIOD), (level, true_level))
    return [
        *(end / truth for own, truth in answers for end in (own.estimate, own.low, own.high)),
        bool(caught),
    ]


def cells(ratios: Any) -> list[str]:
    estimate, low, high = ratios.T
    covered = 100 * np.mean((low <= 1) & (high >= 1))
    return [f"{covered:.0f}", f"{np.nanmedian(high / low):.3g}", f"{np.nanmedian(estimate):.2f}"]


def row(world: str, rate: float, model: str, samples: int) -> list[object]:
    found = repeat(samples, outcome, world, rate, model)
    counts = [np.isnan(found[:, 0]).sum(), int(np.nansum(found[:, 6]))]
    return [world, f"{rate:.0f}", *cells(found[:, :3]), *cells(found[:, 3:6]), *counts]


def report(model: str = "weighted", samples: int = SAMPLES) -> None:
    heading(
        "Coverage, with a failure as a miss; median of high over low; median of estimate over truth.",
        samples,
        0.95,
    )
    header = ["Period: covers", "width", "bias", "Level: covers", "width", "bias", "Failed", "Warned"]
    rows = (row(world, rate, model, samples) for rate in RATES for world in WORLDS)
    print_table(["Dependence", "Pairs a year", *header], rows)
