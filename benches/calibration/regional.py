"""The flood-index estimators on the design of Bader (2016), §4.4, and their bootstrap."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

import extremal as ex

from ..report import print_table
from .study import attempt, heading, repeat

LOG_DISPERSION, SHAPE = -1.041, -0.0186
METHODS = ("mle", "mps", "hybrid")
FIELDS = {
    "Smith": (lambda *sites, level, rng: ex.simulate.smith(*sites, covariance=level, rng=rng), (4, 16, 64)),
    "Schlather": (
        lambda *sites, level, rng: ex.simulate.schlather(*sites, length=level, rng=rng),
        (2.942, 5.910, 12.153),
    ),
    "Gaussian copula": (
        lambda *sites, level, rng: ex.simulate.gaussian_copula(*sites, length=level, rng=rng),
        (6, 12, 20),
    ),
}
# Drawn once, as in the thesis, and trimmed so that the large slope leaves every location positive.
_ONCE = np.random.default_rng(0)
MEANS, SOI = _ONCE.normal(5.344, 1.865, 20).clip(3), _ONCE.normal(0, 10, 25).clip(-25, 25)


def region(rng: Any, field: str, strength: int, sites: int, years: int, slope: float) -> Any:
    simulate, levels = FIELDS[field]
    loc = MEANS[:sites] + slope * SOI[:years, None]
    frechet = simulate(years, rng.uniform(0, 10, (sites, 2)), level=levels[strength], rng=rng)
    return ex.simulate.to_gev(frechet, loc, np.exp(LOG_DISPERSION) * loc, SHAPE)


def errors(rng: Any, field: str, strength: int, sites: int, years: int, slope: float) -> Any:
    data, found = region(rng, field, strength, sites, years, slope), np.full((3, 5), np.nan)
    truth = np.array([*MEANS[:sites], slope, LOG_DISPERSION, SHAPE])
    for row, method in zip(found, METHODS, strict=True):
        with contextlib.suppress(ex.FitError):
            estimates = np.array(list(ex.fit_regional(data, method=method, loc=SOI[:years]).params.values()))
            error = estimates - truth
            levels = [
                p[:sites] * ex.GEV(1, np.exp(p[-2]), p[-1]).return_level(100) for p in (estimates, truth)
            ]
            row[:] = (
                np.sqrt(np.mean(error[:sites] ** 2)),
                *error[sites:],
                np.sqrt(np.mean((levels[0] / levels[1] - 1) ** 2)),
            )
    return found


def reordered_shapes(rng: Any, fit: ex.RegionalFit, count: int) -> list[float]:
    """The bootstrap of Appendix A.3 as printed: independent uniforms, put in the order of resampled ranks."""
    *loc, log_dispersion, shape = fit.params.values()
    law, residuals, shapes = ex.GEV(loc, np.exp(log_dispersion) * np.array(loc), shape), fit.residuals, []
    for _ in range(count):
        ranks = rng.choice(residuals, len(residuals)).argsort(axis=0).argsort(axis=0)
        data = law.ppf(np.take_along_axis(np.sort(rng.uniform(size=ranks.shape), axis=0), ranks, axis=0))
        shapes.append(attempt(lambda data=data: ex.fit_regional(data).params["shape"]))
    return shapes


def covered(rng: Any, field: str) -> list[float]:
    data = region(rng, field, 2, 10, 25, 0.003)

    def holds(method: str) -> bool:
        limits = ex.fit_regional(data, method=method, loc=SOI).confint(n_resamples=199, rng=rng, workers=1)[
            "shape"
        ]
        return limits.low <= SHAPE <= limits.high

    def holds_as_printed() -> bool:
        low, high = np.nanquantile(reordered_shapes(rng, ex.fit_regional(data), 99), [0.025, 0.975])
        return bool(low <= SHAPE <= high)

    return [*(attempt(lambda method=method: holds(method)) for method in METHODS), attempt(holds_as_printed)]


def error_rows() -> Iterator[list[Any]]:
    for slope, sites, years in itertools.product((0.003, 0.1), (10, 20), (10, 25)):
        found = np.concatenate(
            [
                repeat(500, errors, field, strength, sites, years, slope)
                for field in FIELDS
                for strength in range(3)
            ]
        )
        rmse, failed = np.sqrt(np.nanmean(found**2, axis=0)), 100 * np.isnan(found[..., 0]).mean(axis=0)
        yield [
            slope,
            sites,
            years,
            *(" / ".join(f"{value:.3f}" for value in column) for column in rmse.T),
            " / ".join(f"{rate:.2f}" for rate in failed),
        ]


def report() -> None:
    heading(
        "Root mean squared errors, untrimmed, as mle / mps / hybrid, "
        "over the nine kinds and strengths of dependence.",
        4500,
    )
    print_table(
        [
            "Slope",
            "Sites",
            "Years",
            "Site means",
            "Slope",
            "Log dispersion",
            "Shape",
            "100-year level, relative",
            "Failed, %",
        ],
        error_rows(),
    )
    heading(
        "Coverage of the 95% interval for the shape under strong dependence, 10 sites × 25 years.", 500, 0.9
    )
    rows = (
        [field, *(f"{100 * rate:.1f}" for rate in np.nanmean(repeat(500, covered, field), axis=0))]
        for field in FIELDS
    )
    print_table(["Dependence", *METHODS, "mle, bootstrap as printed"], rows)
