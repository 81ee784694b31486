"""A fitted GEV or GPD."""

import dataclasses
import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.errors import FitError, warn
from .._base.inputs import Floats
from .._base.results import SHAPE_NOTE, frame, table
from .._base.running import Progress, Rng, plan
from .._distributions.gev import GEV
from .._distributions.gpd import GPD
from .bands import Bands, bands
from .intervals import Method
from .risks import ESTIMATORS, Risks
from .setup import Setup


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Fit(Risks):
    """A fitted model, from fit_gev or fit_gpd.

    The methods that return an Estimate share these options:

    method
        "profile" (the default for likelihood fits), "delta", or "bootstrap" (the default otherwise).
        For a GPD the last two include the uncertainty of the rate of exceedance.
    covariates, threshold
        The values at which to evaluate a model in which they vary. Several rows add a last axis.
    n_resamples, rng, workers, progress, site
        For the bootstrap.
    """

    loglik: float
    _setup: Setup
    _coefficients: Floats
    _covariance: Floats | None
    _ignored_rounding: float

    _exported = ("method", "params", "stderr", "cov", "aic", "bic", *Risks._described)

    @classmethod
    def _of(cls, setup: Setup) -> "Fit":
        """Fits without a word of warning; see _checked."""
        try:
            coefficients, covariance, loglik, step = _core.fit(setup.problem)
        except FitError as error:
            raise FitError(f"{error}. {_way_out(setup)}") from None
        return cls(loglik, setup, coefficients, covariance, step)

    def _checked(self) -> "Fit":
        problem, shape = self._setup.problem, self._setup.terms[2]
        if shape.size and self._covariance is not None:
            lowest = (
                self._coefficients[-1]
                if shape.matrix is None
                else (shape.matrix @ self._coefficients[-shape.size :]).min()
            )
            if lowest < -0.5:
                warn(
                    f"the shape is {lowest:.3f}, below -0.5, "
                    "where standard errors and likelihood intervals are not reliable"
                )
        if problem.estimator == "lmoments" and self.loglik == -math.inf:
            warn(
                "the L-moment estimate leaves some of the data outside its support; try method='mle' or 'mps'"
            )
        if self._ignored_rounding:
            warn(
                f"the values look rounded to {self._ignored_rounding:.4g}, which is coarse for their spread, "
                f"but were treated as continuous; pass rounding={self._ignored_rounding:.4g} to allow for it"
            )
        return self

    @property
    def params(self) -> dict[str, float]:
        """The estimates by name, fixed parameters included."""
        return dict(zip(self._setup.layout.names, self._values.tolist(), strict=True))

    @functools.cached_property
    def _values(self) -> Floats:
        return self._setup.layout.parameters(self._coefficients)

    @functools.cached_property
    def cov(self) -> Floats:
        """The covariance of params, from the observed information.

        An estimator that has none gets it from 999 bootstrap replicates with a fixed seed.
        """
        setup = self._setup
        if self._covariance is None:
            refits = (
                _core.parametric(self._solution, [], plan(999, 0, None)).reshape(999, -1)
                if setup.size
                else np.empty((2, 0))
            )
            values = setup.layout.parameters(refits[~np.isnan(refits).any(axis=1)])
            covariance = np.cov(values - values[0], rowvar=False)
        else:
            slopes = setup.layout.weights.copy()
            if setup.layout.logged is not None:
                slopes[setup.layout.logged] *= self._values[setup.layout.logged]
            covariance = slopes @ self._covariance.reshape(setup.size, setup.size) @ slopes.T
        covariance.flags.writeable = False
        return np.asarray(covariance)

    @property
    def stderr(self) -> dict[str, float]:
        """The standard errors by name: 0 for a fixed parameter."""
        return dict(zip(self._setup.layout.names, np.sqrt(self.cov.diagonal()).tolist(), strict=True))

    @property
    def aic(self) -> float:
        """Akaike's criterion. It compares models of the same data, so not different r or thresholds."""
        return 2 * self._setup.size - 2 * self.loglik

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with n as the sample size."""
        return math.log(self.n) * self._setup.size - 2 * self.loglik

    @property
    def distribution(self) -> Any:
        """The fitted GEV of a block's maximum, or GPD of an exceedance.

        It knows nothing of the rate, so its own return periods count blocks.
        With covariates its parameters are arrays, with one entry for each block or exceedance.
        """
        setup = self._setup
        scenario = setup.scenario() if setup.is_stationary else setup.own_scenario()
        loc, scale, shape = (
            part[0] if setup.is_stationary else part for part in setup.points(self._coefficients, scenario)
        )
        return (GPD if setup.is_gpd else GEV)(setup.sign * loc, scale, shape, tail=self.tail)

    @property
    def residuals(self) -> Floats:
        """Each block's extreme on the standard Gumbel scale, or each exceedance on the exponential."""
        setup = self._setup
        return setup.reduced_variates(
            setup.problem.rows[:, 0] + setup.threshold, self._coefficients, setup.own_scenario()
        )

    def bands(
        self,
        *,
        rank: int = 1,
        group: int = 1,
        confidence_level: float = 0.95,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Bands:
        """Pointwise and simultaneous bands for the probability and quantile plots, by the bootstrap.

        They are for the rank-th largest of each block, or for the maxima of each group consecutive blocks.
        """
        return bands(
            self._setup,
            self._solution,
            rank,
            group,
            confidence_level,
            plan(n_resamples, rng, workers),
            progress,
        )

    def plot(self, *, ax: Any = None, rng: Rng = 0) -> Any:
        """Probability, quantile, density and return-level plots, on four axes.

        With covariates the first three show residuals, and the last shows them in order.
        """
        from .._plots.fit import plot_diagnostics

        return plot_diagnostics(self, ax, rng)

    def plot_return_levels(
        self,
        *,
        ax: Any = None,
        method: Method | None = None,
        covariates: Any = None,
        threshold: float | None = None,
        rng: Rng = 0,
    ) -> Any:
        """Return level against period, with a 95% interval and the data."""
        from .._plots.fit import plot_return_levels

        return plot_return_levels(
            self, ax, method=method, covariates=covariates, threshold=threshold, rng=rng
        )

    def plot_marginals(self, *, ax: Any = None, ranks: ArrayLike | None = None, rng: Rng = 0) -> Any:
        """The quantile plot of each k-th largest value, on one axes each."""
        from .._plots.fit import plot_marginals

        return plot_marginals(self, ax, ranks, rng)

    def plot_residuals(self, *, ax: Any = None) -> Any:
        """The residuals against each covariate, on one axes each."""
        from .._plots.fit import plot_residuals

        return plot_residuals(self, ax)

    def _columns(self) -> dict[str, Any]:
        return {
            "parameter": self._setup.layout.names,
            "estimate": self.params.values(),
            "stderr": self.stderr.values(),
        }

    def to_frame(self) -> Any:
        """A pandas DataFrame of the estimates and their standard errors."""
        return frame({name: list(column) for name, column in self._columns().items()}, "parameter")

    def summary(self) -> str:
        setup, columns = self._setup, self._columns()
        estimator = (
            "marginal likelihood"
            if setup.problem.marginal
            else "posterior mode"
            if setup.prior
            else ESTIMATORS[self.method]
        )
        columns["stderr"] = [error or "fixed" for error in columns["stderr"]]
        lines = [
            f"{self.family.upper()} fit by {estimator} to {self._data_line()}",
            table(columns),
            f"log-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}",
            *([repr(setup.prior)] if setup.prior else []),
            SHAPE_NOTE,
        ]
        return "\n".join(lines)


def _way_out(setup: Setup) -> str:
    problem = setup.problem
    bayes = f"bayes_{problem.family}"
    if setup.prior:
        return f"Use a prior that falls to zero at its edges, or {bayes}, which needs no mode"
    remedies = [
        *(
            ["L-moments (method='lmoments')"]
            if problem.r == 1 and problem.estimator != "lmoments" and setup.is_stationary
            else []
        ),
        *(["rounding= if the values are rounded"] if not problem.rounding else []),
        "a fixed shape",
        *(["a prior on the shape"] if problem.estimator == "mle" else []),
    ]
    return f"Try {', '.join(remedies)}, or {bayes}"
