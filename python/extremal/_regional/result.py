"""A fitted flood-index model."""

import dataclasses
import functools
from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._analysis.inputs import frequencies
from .._base.arrays import finite
from .._base.drawing import draw
from .._base.errors import DataError, FitError
from .._base.memory import require_memory
from .._base.options import fraction, one_of
from .._base.replicates import Replicates
from .._base.results import (
    SHAPE_NOTE,
    Estimate,
    Result,
    argument_copy,
    estimate_of,
    frame,
    scalar_or_array,
    table,
)
from .._base.running import reporting, resampling, warn_of_failures
from .._base.types import Axes, Data, Floats, Frame, Progress, Rng
from .._distributions.base import evaluate
from .._fit.positions import PlottingPositions
from .._wire import Run
from .homogeneity import Homogeneity, homogeneity
from .setup import RegionalSetup

_TITLES = {
    "mle": "independence likelihood",
    "mps": "product spacings",
    "hybrid": "L-moments and likelihood",
    "lmoments": "L-moments",
}
_DEFAULT_RESAMPLES = 999
# The three parameters are broadcast to the levels, which are then moved and sorted.
_COPIES_OF_LEVELS = 6


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class RegionalFit(Result):
    """A flood-index model, from fit_regional.

    Standard errors and intervals all come from the bootstrap, which keeps the dependence between
    sites. Unless n_resamples or rng is given, they share one run of 999 replicates with a fixed
    seed, made on first use.
    """

    loglik: float
    """Of the independence likelihood. Sites are dependent, so it gives no valid test or AIC."""
    _setup: RegionalSetup
    _coefficients: Floats

    _exported = ("method", "params", "sites", "n", "n_missing")

    @property
    def method(self) -> str:
        """The estimator."""
        return self._setup.problem.method

    @property
    def sites(self) -> tuple[Any, ...]:
        """The names of the sites."""
        return self._setup.table.sites

    @property
    def n(self) -> int:
        """The number of values."""
        return self._setup.table.values.size - self.n_missing

    @property
    def n_missing(self) -> int:
        """The number of missing values."""
        return int(np.isnan(self._setup.table.values).sum())

    @property
    def params(self) -> dict[str, float]:
        """The estimates by name. A site's scale is its location times exp(log_dispersion)."""
        return dict(zip(self._setup.names, self._setup.parameters(self._coefficients).tolist(), strict=True))

    def _refit(self, run: Run, progress: Progress = False) -> Floats:
        require_memory(f"n_resamples={run.size}", 4 * run.size * len(self._coefficients))
        with reporting(run, progress) as reported:
            refits = _core.bootstrap_regional(self._setup.problem, self._coefficients, reported).reshape(
                run.size, -1
            )
        warn_of_failures(int(np.isnan(refits[:, 0]).sum()), run.size)
        return refits

    def _successes(
        self,
        n_resamples: int | None = None,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Floats:
        is_default = n_resamples is None and rng is None
        refits = vars(self).get("_default_refits") if is_default else None
        if refits is None:
            run = resampling(
                _DEFAULT_RESAMPLES if n_resamples is None else n_resamples, 0 if is_default else rng, workers
            )
            refits = self._refit(run, progress)
            if is_default:
                vars(self)["_default_refits"] = refits
        if np.isnan(refits[:, 0]).all():
            raise FitError("no bootstrap replicate could be fitted")
        return np.asarray(refits[~np.isnan(refits[:, 0])])

    def _plausible(self, refits: Floats) -> Floats:
        """Each replicate's error, taken back off the estimate."""
        return _core.reflect_regional(self._setup.problem, self._coefficients, refits).reshape(refits.shape)

    def bootstrap(
        self,
        *,
        n_resamples: int = _DEFAULT_RESAMPLES,
        first: int = 0,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Replicates:
        """Refits to whole years resampled by their ranks.

        Parameters
        ----------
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

        Returns
        -------
        Replicates
            The refitted parameters and the statistics, with a row for each replicate.
        """
        params = self._setup.parameters(
            self._refit(resampling(n_resamples, rng, workers, first=first), progress)
        )
        return Replicates(params, None, ~np.isnan(params[:, 0]), tuple(self._setup.names), None, first)

    @functools.cached_property
    def cov(self) -> Floats:
        """The covariance of params."""
        covariance = np.cov(self._setup.parameters(self._successes()), rowvar=False)
        covariance.flags.writeable = False
        return covariance

    @property
    def stderr(self) -> dict[str, float]:
        """The standard errors by name."""
        return dict(
            zip(
                self._setup.names,
                self._setup.parameters(self._successes()).std(axis=0, ddof=1).tolist(),
                strict=True,
            )
        )

    def confint(
        self,
        *,
        confidence_level: float = 0.95,
        n_resamples: int | None = None,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> dict[str, Estimate[float]]:
        """A confidence interval for each of params.

        Parameters
        ----------
        confidence_level : float
            That of the interval, between 0 and 1.
        n_resamples : int
            How many replicates a bootstrap draws.
        rng : int or Generator, optional
            The seed: anything that ``numpy.random.default_rng`` takes.
        workers : int, optional
            How many threads to use. By default every core, but one for each task under Dask. No result
            depends on it.
        progress : bool or callable
            True for a tqdm bar, or a function that is called with the work done and the total.

        Returns
        -------
        dict of Estimate
            By the names in params.
        """
        level = fraction("confidence_level", confidence_level)
        draws = self._plausible(self._successes(n_resamples, rng, workers, progress))
        limits = _limits(self._setup.parameters(self._coefficients), self._setup.parameters(draws), level)
        return {
            name: estimate_of(row, level, "bootstrap", name)
            for name, row in zip(self._setup.names, limits, strict=True)
        }

    def _levels(self, period: ArrayLike, rows: list[Floats], coefficients: Floats, relative: bool) -> Floats:
        """In shape (draws, *period, sites)."""
        reduced = -np.log(frequencies("blocks", finite(period, "period")))
        loc, dispersion, shape = (
            np.expand_dims(part, tuple(range(1, 1 + reduced.ndim)))
            for part in self._setup.points(coefficients, rows)
        )
        growth = evaluate("gev", "level", reduced[..., None], 1.0, dispersion, shape)
        return growth if relative else loc * growth

    def return_level(
        self,
        period: ArrayLike,
        *,
        site: Hashable = None,
        covariates: Data = None,
        method: Literal["bootstrap"] = "bootstrap",
        confidence_level: float = 0.95,
        n_resamples: int | None = None,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Estimate[Any]:
        """The return levels of every site, along a last axis, or of one site by name.

        covariates has one row for all sites, or one for each.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        site : label, optional
            The name of one site. By default, all of them.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        method : "bootstrap"
            The only method, since the sites are dependent.
        confidence_level : float
            That of the interval, between 0 and 1.
        n_resamples : int
            How many replicates a bootstrap draws.
        rng : int or Generator, optional
            The seed: anything that ``numpy.random.default_rng`` takes.
        workers : int, optional
            How many threads to use. By default every core, but one for each task under Dask. No result
            depends on it.
        progress : bool or callable
            True for a tqdm bar, or a function that is called with the work done and the total.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        one_of("method", method, ("bootstrap",))
        if site is not None and (not isinstance(site, Hashable) or site not in self.sites):
            raise DataError(f"there is no site {site!r}; the first is {self.sites[0]!r}")
        level = fraction("confidence_level", confidence_level)
        rows = self._setup.rows_at(covariates)
        if (self._setup.points(self._coefficients, rows)[0] <= 0).any():
            raise DataError(
                "a site's location is not positive at these covariate values, "
                "so the model does not reach them"
            )
        draws = self._plausible(self._successes(n_resamples, rng, workers, progress))
        _require_room(period, len(draws) * len(self.sites))
        estimate = self._levels(period, rows, self._coefficients[None], False)[0]
        limits = _limits(estimate, self._levels(period, rows, draws, False), level)
        periods = finite(period, "period").copy()
        name = "Return level (period in years)"
        if site is None:
            return estimate_of(
                limits,
                level,
                "bootstrap",
                name,
                period=periods[..., None],
                site=np.fromiter(self.sites, object),
            )
        return estimate_of(
            limits[..., self.sites.index(site), :],
            level,
            "bootstrap",
            name,
            period=scalar_or_array(periods),
            site=site,
        )

    def growth_curve(
        self,
        period: ArrayLike,
        *,
        covariates: Data = None,
        confidence_level: float = 0.95,
        n_resamples: int | None = None,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Estimate[Any]:
        """The return level of any site, as a multiple of its location. covariates has one row.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        confidence_level : float
            That of the interval, between 0 and 1.
        n_resamples : int
            How many replicates a bootstrap draws.
        rng : int or Generator, optional
            The seed: anything that ``numpy.random.default_rng`` takes.
        workers : int, optional
            How many threads to use. By default every core, but one for each task under Dask. No result
            depends on it.
        progress : bool or callable
            True for a tqdm bar, or a function that is called with the work done and the total.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        setup = self._setup
        level = fraction("confidence_level", confidence_level)
        rows = (
            [means.mean(axis=0, keepdims=True) for means in setup.means]
            if covariates is None
            else setup.rows_at(covariates)
        )
        if len(rows[1]) > 1 or len(rows[2]) > 1:
            raise DataError("the growth curve takes one row of covariates; by default, their means")
        draws = self._plausible(self._successes(n_resamples, rng, workers, progress))
        _require_room(period, len(draws))
        limits = _limits(
            self._levels(period, rows, self._coefficients[None], True)[0],
            self._levels(period, rows, draws, True),
            level,
        )
        return estimate_of(
            limits[..., 0, :],
            level,
            "bootstrap",
            "Growth factor (period in years)",
            period=argument_copy(period, "period"),
        )

    def locations(self) -> Estimate[Floats]:
        """Each site's location at the mean of its covariates, with a 95% interval.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        sites = len(self.sites)
        limits = _limits(self._coefficients[:sites], self._plausible(self._successes())[:, :sites], 0.95)
        return estimate_of(limits, 0.95, "bootstrap", "Location", site=np.fromiter(self.sites, object))

    def plotting_positions(self) -> PlottingPositions:
        """The periods of the values by their pooled ranks, and the values on the scale of growth_curve.

        Returns
        -------
        PlottingPositions
            Arrays of periods and values.
        """
        log_dispersion, shape = self._coefficients[len(self.sites) :][:2]
        residuals = np.sort(self.residuals[np.isfinite(self.residuals)])
        periods = (len(residuals) + 1) / np.arange(len(residuals), 0, -1)
        return PlottingPositions(
            periods, evaluate("gev", "level", residuals, 1.0, np.exp(log_dispersion), shape)
        )

    @property
    def residuals(self) -> Floats:
        """The data on the standard Gumbel scale, in shape (years, sites)."""
        setup = self._setup
        loc, log_dispersion, shape = (
            first[:, None] + raw @ slopes
            for (first, slopes), raw in zip(setup.parts(self._coefficients), setup.slopes, strict=True)
        )
        return evaluate("gev", "reduced", setup.problem.values, loc, loc * np.exp(log_dispersion), shape).T

    def homogeneity(self, *, n_resamples: int = 500, rng: Rng = None) -> Homogeneity:
        """Hosking and Wallis's checks that the region is one; see regional_homogeneity.

        Parameters
        ----------
        n_resamples : int
            How many replicates a bootstrap draws.
        rng : int or Generator, optional
            The seed: anything that ``numpy.random.default_rng`` takes.

        Returns
        -------
        Homogeneity
            The measures of heterogeneity, each site's discordancy, and each law's Z.

        References
        ----------
        Hosking and Wallis (1997). Regional Frequency Analysis: An Approach Based on L-Moments. Cambridge
        University Press.
        """
        return homogeneity(self._setup.table, n_resamples, rng)

    def plot(self, *, ax: Axes = None) -> Axes:
        """The growth curve and the sites' locations, at the mean covariates, on two axes.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("region", self, ax=ax)

    def to_frame(self) -> Frame:
        """A pandas DataFrame of the estimates and their standard errors.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(
            {
                "parameter": self._setup.names,
                "estimate": list(self.params.values()),
                "stderr": list(self.stderr.values()),
            },
            "parameter",
        )

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        columns = {"parameter": self._setup.names, "estimate": self.params.values()}
        known = "_default_refits" in vars(self)
        missing = f", {self.n_missing} missing" if self.n_missing else ""
        lines = [
            f"Flood-index fit by {_TITLES[self.method]} to {len(self.sites)} sites, "
            f"{self.n} annual maxima{missing}",
            table({**columns, "stderr": self.stderr.values()} if known else columns),
            *([] if known else ["Standard errors need the bootstrap: see stderr"]),
            SHAPE_NOTE,
        ]
        return "\n".join(lines)


def _require_room(period: ArrayLike, levels_each: int) -> None:
    require_memory(
        "so many values of period", _COPIES_OF_LEVELS * levels_each * finite(period, "period").size
    )


def _limits(estimate: Floats, draws: Floats, level: float) -> Floats:
    # The k-th of B draws stands at k / (B + 1), so 999 give 95% limits with no interpolation.
    limits = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0, method="weibull")
    return np.stack([estimate, *limits], axis=-1)
