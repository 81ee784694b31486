"""The other libraries, each checked to reach our answer."""

import shutil
import subprocess
import warnings
from typing import Any

import numpy as np
from scipy import optimize, stats

import extremal as ex

from .timing import Work

SAMPLES = ex.GEV(10, 2, 0.1).rvs((8, 100), rng=0)


def require_same(ours: Any, theirs: Any, tolerance: float = 2e-3) -> None:
    np.testing.assert_allclose(ours, theirs, rtol=tolerance, atol=tolerance, err_msg="the two sides disagree")


def params(samples: Any, **options: Any) -> Any:
    return [list(ex.fit_gev(sample, **options).params.values()) for sample in samples]


def scipy_fits(samples: Any = SAMPLES) -> Work:
    def fit() -> Any:
        return [stats.genextreme.fit(sample) for sample in samples]

    require_same(params(samples), [(loc, scale, -c) for c, loc, scale in fit()])
    return Work(fit, len(samples))


def lmoments3_fits() -> Work:
    from lmoments3 import distr

    def fit() -> Any:
        return [distr.gev.lmom_fit(sample) for sample in SAMPLES]

    require_same(params(SAMPLES, method="lmoments"), [(p["loc"], p["scale"], -p["c"]) for p in fit()])
    return Work(fit, len(SAMPLES))


def evd_seconds() -> float | None:
    """Timed inside R, so that starting it is not counted. None without R and evd."""
    script = """
        library(evd); x <- matrix(scan("stdin", quiet = TRUE), nrow = 100)
        cat(apply(x, 2, function(v) fgev(v)$estimate), "")
        cat(median(replicate(7, system.time(for (i in 1:10) apply(x, 2, fgev))[[3]])) / (10 * ncol(x)))
    """
    if shutil.which("Rscript") is None:
        return None
    done = subprocess.run(
        ["Rscript", "-e", script], input=" ".join(map(str, SAMPLES.ravel())), capture_output=True, text=True
    )
    if "no package called" in done.stderr:
        return None
    done.check_returncode()
    *estimates, elapsed = map(float, done.stdout.split())
    require_same(np.ravel(params(SAMPLES)), estimates)
    return elapsed


def pyextremes_model(maxima: Any, model: str, **options: Any) -> Any:
    import pandas as pd
    from pyextremes import get_model

    series = pd.Series(maxima, pd.date_range("1900", periods=len(maxima), freq="YS"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return get_model(model, series, "genextreme", **options)


def xclim_levels(grid: Any) -> Any:
    """The 100-year level of each cell, by maximum likelihood."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from xclim.indices.stats import frequency_analysis

        return frequency_analysis(grid, mode="max", t=100, dist="genextreme", freq="YS").values.ravel()


def effective_size(draws: Any) -> float:
    """The least over parameters, by ArviZ for both sides, of draws in shape (chains, draws, parameters)."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import arviz

        return min(float(arviz.ess(draws[..., k])) for k in range(draws.shape[-1]))


def scipy_trend(maxima: Any, covariate: Any) -> Any:
    """The location, its slope, the log scale and the shape, as a user would find them by hand."""

    def loss(params: Any) -> float:
        loc, slope, log_scale, shape = params
        support = 1 + shape * (maxima - loc - slope * covariate) / np.exp(log_scale)
        if support.min() <= 0:
            return np.inf
        reduced = np.log(support) / shape
        return float(np.sum(log_scale + (1 + shape) * reduced + np.exp(-reduced)))

    start = [np.median(maxima), 0.1, np.log(maxima.std()), 0.05]
    return optimize.minimize(loss, start, method="Nelder-Mead").x


def pyextremes_level(series: Any) -> Any:
    """Its 100-year level with a bootstrap interval, from peaks over a threshold that it is given."""
    from pyextremes import EVA

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = EVA(series)
        model.get_extremes("POT", threshold=series.quantile(0.99), r="24h")
        model.fit_model(distribution="genpareto")
        return model.get_return_value(100, alpha=0.95, n_samples=50)
