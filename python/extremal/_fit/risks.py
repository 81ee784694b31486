"""What a fit says of its parameters, levels and probabilities, with intervals."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import DataError
from .._base.inputs import Floats, finite, require_all
from .._base.options import fraction, number, one_of
from .._base.results import Estimate, echo
from .._base.running import Progress, Rng, Run, plan
from .._distributions.base import common_shape
from .described import Described
from .intervals import Method, Request, each_row
from .problem import Solution

_NO_RESAMPLING = Run(entropy=0, count=1)
ESTIMATORS = {"mle": "maximum likelihood", "mps": "product spacings", "lmoments": "L-moments"}


class Risks(Described):
    _coefficients: Floats
    _covariance: Floats | None

    @property
    def _solution(self) -> Solution:
        return Solution(self._setup.problem, self._coefficients)

    @property
    def method(self) -> str:
        """The estimator: "mle", "mps" or "lmoments"."""
        return self._setup.problem.estimator

    def _request(
        self,
        method: Method | None,
        confidence_level: float,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
        site: int = 0,
    ) -> Request:
        chosen = interval_method(method, self.method, self._covariance is not None)
        run = plan(n_resamples, rng, workers, site=site) if chosen == "bootstrap" else _NO_RESAMPLING
        return Request(
            self._setup, self._solution, chosen, fraction("confidence_level", confidence_level), run, progress
        )

    def confint(
        self,
        *,
        method: Method | None = None,
        confidence_level: float = 0.95,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> dict[str, Estimate[float]]:
        """A confidence interval for each of params."""
        return self._request(method, confidence_level, n_resamples, rng, workers, progress).parameters()

    def return_level(
        self,
        period: ArrayLike,
        *,
        method: Method | None = None,
        confidence_level: float = 0.95,
        covariates: Any = None,
        threshold: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
        site: int = 0,
    ) -> Estimate[Any]:
        """The level passed once in period years, or in period blocks if the fit has no rate.

        For a GEV, a year's maximum passes it with chance 1 / period. For a GPD, it is passed once
        in period years on average.
        """
        setup, request = (
            self._setup,
            self._request(method, confidence_level, n_resamples, rng, workers, progress, site),
        )
        reduced, scenarios = setup.reduced_for_period(period), each_row(setup.scenario(covariates, threshold))
        return request.levels(
            reduced,
            scenarios,
            f"Return level (period in {setup.period_unit})",
            period=echo(period, "period"),
        )

    def maximum_quantile(
        self,
        q: ArrayLike,
        *,
        period: ArrayLike = 1,
        extremal_index: float | Estimate[float] = 1.0,
        method: Method | None = None,
        confidence_level: float = 0.95,
        covariates: Any = None,
        threshold: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Estimate[Any]:
        """The q quantile of the maximum over period years (of the minimum, for the lower tail).

        extremal_index shortens the period, for blocks or exceedances that come in clusters. It is
        taken as known.
        """
        setup, chances = self._setup, finite(q, "q")
        require_all(chances, (chances > 0) & (chances < 1), "q", "strictly between 0 and 1")
        count = self._count(period, extremal_index)
        common_shape(chances, count)
        reduced = np.asarray(np.log(count / -(np.log(chances) if setup.sign > 0 else np.log1p(-chances))))
        if setup.is_gpd and (reduced < 0).any():
            raise DataError(
                "that quantile lies short of the threshold, where the model says nothing; lengthen the period"
            )
        name = f"Quantile of the {'maximum' if setup.sign > 0 else 'minimum'} (period in {setup.period_unit})"
        request = self._request(method, confidence_level, n_resamples, rng, workers, progress)
        return request.levels(
            reduced,
            each_row(setup.scenario(covariates, threshold)),
            name,
            q=echo(q, "q"),
            period=echo(period, "period"),
        )

    def exceedance_probability(
        self,
        level: ArrayLike,
        *,
        period: ArrayLike = 1,
        extremal_index: float | Estimate[float] = 1.0,
        method: Method | None = None,
        confidence_level: float = 0.95,
        covariates: Any = None,
        threshold: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Estimate[Any]:
        """The chance that level is passed at least once in period years, at constant covariates."""
        levels, count = finite(level, "level"), self._count(period, extremal_index)
        common_shape(levels, count)
        request = self._request(method, confidence_level, n_resamples, rng, workers, progress)
        scenarios, name = (
            each_row(self._setup.scenario(covariates, threshold)),
            f"Exceedance probability (period in {self._setup.period_unit})",
        )
        return request.chances(
            levels, count, scenarios, name, level=echo(level, "level"), period=echo(period, "period")
        )

    def design_life_risk(
        self,
        level: ArrayLike,
        *,
        covariates: Any = None,
        threshold: ArrayLike | None = None,
        method: Method | None = None,
        confidence_level: float = 0.95,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Estimate[Any]:
        """The chance that level is passed in a design life, given one row of covariates for each year."""
        setup = self._setup
        if setup.is_stationary:
            raise DataError(
                "this model does not change with time; use exceedance_probability(level, period=years)"
            )
        life, request = (
            setup.scenario(covariates, threshold),
            self._request(method, confidence_level, n_resamples, rng, workers, progress),
        )
        name = f"Exceedance probability over {len(life.bases)} {setup.period_unit}"
        return request.chances(
            finite(level, "level"), np.asarray(setup.rate), [life], name, level=echo(level, "level")
        )

    def _count(self, period: ArrayLike, extremal_index: float | Estimate[float]) -> Floats:
        periods = finite(period, "period")
        require_all(periods, periods > 0, "period", "positive")
        index = number(
            "extremal_index",
            extremal_index.estimate if isinstance(extremal_index, Estimate) else extremal_index,
        )
        if not 0 < index <= 1:
            raise DataError(f"extremal_index must be above 0 and at most 1; got {index:g}")
        return np.asarray(periods * self._setup.rate * index)


def interval_method(method: Method | None, estimator: str, has_information: bool) -> Method:
    if method is None:
        return "profile" if estimator == "mle" else "bootstrap"
    one_of("method", method, Method)
    if (method == "profile" and estimator != "mle") or (method == "delta" and not has_information):
        raise DataError(
            f"there are no {method} intervals for this fit by {ESTIMATORS[estimator]}; use 'bootstrap', "
            "or fit by 'mle'"
        )
    return method
