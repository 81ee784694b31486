"""The bootstrap engine, for statistics of your own and for pipelines.

Replicate i depends only on the seed, the site and i. So runs over adjacent ranges of first and
n_resamples join, bit for bit, into the run over both, whatever the number of workers.
"""

from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._base.arrays import as_floats, finite
from ._base.errors import DataError
from ._base.memory import require_memory
from ._base.options import one_of, require_int
from ._base.replicates import Replicates
from ._base.running import for_refits, reporting, resampling, shards, warn_of_failures
from ._base.types import Floats, Progress, Rng
from ._fit.fit import Fit
from ._wire import Run

__all__ = ["Replicates", "multiplier", "parametric"]

_Statistic: TypeAlias = str | Sequence[str] | Callable[[Floats, Floats], ArrayLike] | None
_Weights = Literal["normal", "rademacher", "mammen"]
# A replicate's row in the core and here, and the selections and transforms of it.
_COPIES_OF_ROW = 8


def _core_name(name: str, fit: Fit) -> str:
    is_stationary = not fit._inputs.has_covariates
    names = []
    if fit.censor_below is None and not fit._inputs.is_process and not fit._inputs.spec.scaling:
        names += (
            ["ad", "cvm"]
            if fit.r == 1 and (not fit.rounding or (fit.family == "gpd" and is_stationary))
            else []
        )
        names += ["moran"] if fit.r == 1 and is_stationary and not fit.rounding else []
        names += (
            ["score"] if fit.family in ("gev", "gumbel") or (fit.family == "gpd" and is_stationary) else []
        )
        names += ["ed"] if fit.r > 1 else []
    one_of("statistic, for this fit,", name, (*names, "sample"))
    return "piecewise" if name == "score" and fit.family == "gpd" else name


def _as_data(values: Floats, fit: Fit) -> Floats:
    """Samples from the core, in the user's sign and level."""
    inputs = fit._inputs
    samples = values.reshape(len(values), fit.n, *([fit.r] if fit.r > 1 else []))
    return np.asarray(inputs.sign * (samples + inputs.threshold))


def _built_in(
    fit: Fit, names: list[str], run: Run
) -> tuple[Callable[[Floats, Floats], Floats], list[str], Floats]:
    core = [_core_name(name, fit) for name in names]
    return (
        lambda values, _: values,
        core,
        np.array([_core.observed(fit._solution, name, run._replace(advance=None))[0] for name in core]),
    )


def _from_function(
    function: Callable[[Floats, Floats], ArrayLike], fit: Fit
) -> Callable[[Floats, Floats], Floats]:
    def compute(values: Floats, params: Floats) -> Floats:
        result = as_floats(function(_as_data(values, fit), params.copy()), "the statistic's result")
        if result.shape[:1] != (len(params),):
            raise DataError(
                f"statistic must return one value or one row for each of the {len(params)} samples it is "
                f"given; got shape {result.shape}"
            )
        return result

    return compute


def parametric(
    fit: Fit,
    *,
    statistic: _Statistic = None,
    n_resamples: int = 999,
    first: int = 0,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    site: int = 0,
    batch_size: int | None = None,
) -> Replicates:
    """Simulate from a fit, refit by the same estimator, and compute a statistic.

    Replicates copy the data's short blocks, covariates, rounding and censoring.

    Parameters
    ----------
    fit : Fit
        The model to simulate from.
    statistic : str, list or callable, optional
        None for the refits alone. A name or a list of names: "ed" or "score" for the r largest; "ad",
        "cvm", "moran" or "score" for a GPD; or "sample" for the simulated data. Or your
        ``function(samples, params)``, which gets a batch of samples, in shape (k, n) or (k, n, r), with
        their refits in shape (k, parameters), and returns k values or k rows. It is also called once on
        the data themselves.
    n_resamples : int
        How many replicates a bootstrap draws.
    first : int
        The number of the first replicate. To split a run, give each piece the same integer rng.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.
    progress : bool or callable
        True for a tqdm bar, or a function that is called with the work done and the total.
    site : int
        Draws the random numbers that ``extremal.batch`` gives the site with this number.
    batch_size : int, optional
        How many samples a function gets at once. By default, about 16 MB of them.

    Returns
    -------
    Replicates
        The refitted parameters and the statistics, with a row for each replicate.

    Examples
    --------
    >>> import extremal as ex
    >>> fit = ex.fit_gev(ex.GEV().rvs(50, rng=0))
    >>> ex.bootstrap.parametric(fit, statistic=lambda x, params: x.max(axis=1), rng=0).statistics.shape
    (999,)
    """
    if not isinstance(fit, Fit):
        raise DataError(
            f"fit must come from fit_gev, fit_maxima or fit_gpd; got {type(fit).__name__}. "
            "A regional fit has its own bootstrap()"
        )
    inputs = fit._inputs
    inputs.require_equal_frequencies("the bootstrap", "use the fit's own intervals")
    run = for_refits(resampling(n_resamples, rng, workers, first=first, site=site), inputs.problem.rows.size)
    if isinstance(statistic, str) and statistic == "sample":
        statistic = lambda samples, _: samples  # noqa: E731
    if callable(statistic):
        compute = _from_function(statistic, fit)
        core = ["sample"]
        observed = compute(inputs.problem.rows[None], fit._values[None])[0]
    else:
        names: list[str] = (
            []
            if statistic is None
            else list(statistic)
            if isinstance(statistic, (list, tuple))
            else [cast(str, statistic)]
        )
        if any(isinstance(name, str) and name == "sample" for name in names):
            raise DataError("statistic='sample' cannot be combined with other names")
        compute, core, observed = _built_in(fit, names, run)
    require_memory(f"n_resamples={run.size}", 2 * run.size * (len(inputs.layout.names) + observed.size))
    params = np.full((run.size, len(inputs.layout.names)), np.nan)
    statistics = np.full((run.size, *observed.shape), np.nan)
    width = (
        inputs.problem.rows.size
        if callable(statistic)
        else _COPIES_OF_ROW * (inputs.layout.size + len(core) + 1)
    )
    with reporting(run, progress) as reported:
        for shard in shards(
            reported, width, None if batch_size is None else require_int("batch_size", batch_size)
        ):
            rows = _core.parametric(fit._solution, core, shard).reshape(shard.size, -1)
            found = np.flatnonzero(~np.isnan(rows[:, : inputs.layout.size]).any(axis=1))
            if len(found):
                places = shard.first - run.first + found
                params[places] = inputs.layout.parameters(rows[found, : inputs.layout.size])
                statistics[places] = compute(rows[found, inputs.layout.size :], params[places])
    if isinstance(statistic, str):
        statistics = statistics[:, 0]
        observed = observed[0]
    result = Replicates(
        params,
        statistics if core else None,
        ~np.isnan(params[:, 0]),
        tuple(inputs.layout.names),
        observed if core else None,
        run.first,
    )
    warn_of_failures(result.n_failed, run.size)
    return result


def multiplier(
    contributions: ArrayLike,
    *,
    weights: _Weights = "normal",
    n_resamples: int = 999,
    first: int = 0,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    site: int = 0,
) -> Floats:
    """Draws of Σ (Z_i − mean Z) c_i, in shape (n_resamples, k), for contributions c in shape (n, k).

    They mimic the sampling error of the sum of the contributions.

    Parameters
    ----------
    contributions : matrix
        In shape (n, k).
    weights : {"normal", "rademacher", "mammen"}
        The law of Z, which has mean 0 and variance 1. Mammen's also keeps the skewness.
    n_resamples : int
        How many replicates a bootstrap draws.
    first : int
        The number of the first replicate. To split a run, give each piece the same integer rng.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.
    progress : bool or callable
        True for a tqdm bar, or a function that is called with the work done and the total.
    site : int
        Draws the random numbers that ``extremal.batch`` gives the site with this number.

    Returns
    -------
    ndarray
        In shape (n_resamples, k).

    Examples
    --------
    >>> import extremal as ex
    >>> ex.bootstrap.multiplier([[1, 0], [2, 5], [6, 1]], n_resamples=10, rng=0).shape
    (10, 2)
    """
    one_of("weights", weights, _Weights)
    values = finite(contributions, "contributions")
    run = resampling(n_resamples, rng, workers, first=first, site=site)
    if values.ndim not in (1, 2) or not values.size:
        raise DataError(
            f"contributions must be a matrix with one row for each observation; got shape {values.shape}"
        )
    width = values.size // len(values)
    require_memory(f"n_resamples={run.size}", run.size * width)
    with reporting(run, progress) as reported:
        return _core.multiplier(values, width, weights, reported).reshape(run.size, width)
