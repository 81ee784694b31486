"""A fitted model."""

import dataclasses
import functools
import math
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._analysis.inputs import FitInputs, frequencies
from .._analysis.requests import Request
from .._analysis.site import only_candidate
from .._base.drawing import draw
from .._base.errors import DataError
from .._base.options import number, one_of
from .._base.results import SHAPE_NOTE, Estimate, frame, table
from .._base.running import resampling
from .._base.types import Axes, Data, Floats, Frame, Progress, Rng
from .._distributions.gpd import GPD
from .._distributions.laws import LAWS
from .._distributions.maxima import LawOfMaxima
from .._wire import Run, Scenario
from .attribution import Attribution, Climates, attribution_questions, warn_of_fixed_rate
from .bands import Bands, bands
from .fitted_model import FittedModel
from .intervals import (
    ESTIMATORS,
    EXPECTED_OF_CURVES,
    IntervalKeywords,
    IntervalOptions,
    Method,
    answer,
    interval_method,
    parameter_intervals,
)
from .likelihood import Likelihood
from .losses import loss_measures, maximum_means
from .profile import ProfileCurve, profile_curve
from .quantities import (
    Query,
    annual_return_levels,
    design_life_risks,
    exceedance_probabilities,
    levels,
    maximum_quantiles,
    return_levels,
    return_periods,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Standard errors are then good to about 2%.
_COVARIANCE_REPLICATES = 999
_ONE_FIT = Run()


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Fit(FittedModel):
    """A fitted model, from fit_gev, fit_maxima, fit_gpd or fit_point_process."""

    loglik: float
    _inputs: FitInputs
    _coefficients: Floats
    _covariance: Floats | None

    _exported = ("method", "params", "stderr", "cov", "aic", "bic", *FittedModel._described)

    def __post_init__(self) -> None:
        # Naming the arrays is faster than Result's search for them.
        self._coefficients.setflags(write=False)
        if self._covariance is not None:
            self._covariance.setflags(write=False)

    @classmethod
    def _of(cls, inputs: FitInputs, estimate: _wire.Estimate) -> "Fit":
        return cls(estimate["loglik"], inputs, estimate["coefficients"], estimate["covariance"])

    @property
    def _solution(self) -> _wire.Solution:
        return _wire.Solution(self._inputs.problem, self._coefficients)

    @property
    def method(self) -> str:
        """The estimator: "mle", "mps" or "lmoments"."""
        return self._inputs.spec.estimator

    @property
    def likelihood(self) -> Likelihood:
        """The log-likelihood as a function of params, with its gradient and hessian."""
        return Likelihood(self._inputs)

    @property
    def params(self) -> dict[str, float]:
        """The estimates by name, fixed parameters included."""
        return dict(zip(self._inputs.layout.names, self._values.tolist(), strict=True))

    @functools.cached_property
    def _values(self) -> Floats:
        return self._inputs.layout.parameters(self._coefficients)

    @functools.cached_property
    def cov(self) -> Floats:
        """The covariance of params, from the observed information.

        An estimator that has none gets it from 999 bootstrap replicates with a fixed seed.
        """
        layout = self._inputs.layout
        if self._covariance is not None:
            slopes = layout.slopes(self._values)
            covariance = slopes @ self._covariance.reshape(layout.size, layout.size) @ slopes.T
        elif layout.size:
            run = resampling(_COVARIANCE_REPLICATES, 0, None)
            refits = _core.parametric(self._solution, [], run).reshape(run.size, -1)
            values = layout.parameters(refits[~np.isnan(refits).any(axis=1)])
            covariance = np.cov(values - values[0], rowvar=False)
        else:
            covariance = np.zeros((len(layout.names),) * 2)
        covariance.flags.writeable = False
        return np.asarray(covariance)

    @property
    def stderr(self) -> dict[str, float]:
        """The standard errors by name: 0 for a fixed parameter."""
        layout = self._inputs.layout
        if self._covariance is None:
            return dict(zip(layout.names, np.sqrt(self.cov.diagonal()).tolist(), strict=True))
        return layout.errors(self._coefficients.tolist(), self._covariance.tolist())

    @property
    def aic(self) -> float:
        """Akaike's criterion. It compares models of the same data, so not different r or thresholds.

        It is NaN under unequal frequencies, as bic is, since a weighted likelihood compares no models.
        """
        return 2 * self._inputs.layout.size + self._deviance

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with n as the sample size."""
        return math.log(self.n) * self._inputs.layout.size + self._deviance

    @property
    def _deviance(self) -> float:
        return -2 * self.loglik if self._inputs.spec.frequencies is None else math.nan

    @property
    def distribution(self) -> LawOfMaxima | GPD:
        """The fitted law of a block's maximum (a year's, for a point process), or GPD of an exceedance.

        It knows nothing of the rate, so its own return periods count blocks.
        With covariates its parameters are arrays, with one entry for each block or exceedance. With an
        atom, it is the law of the other blocks.
        """
        inputs = self._inputs
        scenario = inputs.scenario() if inputs.is_stationary else inputs.own_scenario()
        loc, scale, shape = (
            part[0] if inputs.is_stationary else part for part in inputs.points(self._coefficients, scenario)
        )
        law = GPD if inputs.is_gpd else LAWS[inputs.law]
        others = (value[0] for value in inputs.second_shapes(self._coefficients))
        return law(inputs.sign * loc, scale, shape, *others, tail=self.tail)

    @property
    def residuals(self) -> Floats:
        """Each block's extreme on the standard Gumbel scale, or each exceedance on the exponential."""
        inputs = self._inputs
        scenario = inputs.own_scenario()
        reduced = inputs.reduced_variates(inputs.extremes, self._coefficients, scenario)
        if not inputs.is_process:
            return reduced
        return reduced - inputs.reduced_variates(inputs.peak_threshold, self._coefficients, scenario)

    @property
    def _central_coefficients(self) -> Floats:
        return self._coefficients

    def _settled(self, options: IntervalOptions) -> IntervalOptions:
        return options._replace(
            method=interval_method(options.method, self.method, self._covariance is not None)
        )

    def _answer(self, query: Query, options: IntervalOptions) -> Estimate[Any]:
        return answer(self._inputs, self._coefficients, query, self._settled(options))

    def _scenario(self, covariates: Data, threshold: Data) -> Scenario:
        inputs = self._inputs
        scenario = inputs.scenario(covariates, threshold)
        if (
            inputs.spec.scale_link == "identity"
            and np.isnan(inputs.points(self._coefficients, scenario)[1]).any()
        ):
            raise DataError(
                "the scale is not positive at these covariate values; use the log link to extrapolate"
            )
        return scenario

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
        """A confidence interval for each of params.

        Parameters
        ----------
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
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
        options = IntervalOptions(method, confidence_level, n_resamples, rng, workers, progress)
        return parameter_intervals(self._inputs, self._coefficients, self._settled(options))

    @overload
    def return_level(
        self,
        period: float,
        *,
        covariates: None = None,
        threshold: float | None = None,
        **options: "Unpack[IntervalKeywords]",
    ) -> Estimate[float]: ...

    @overload
    def return_level(
        self,
        period: ArrayLike,
        *,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
        **options: "Unpack[IntervalKeywords]",
    ) -> Estimate[Any]: ...

    def return_level(
        self,
        period: ArrayLike,
        *,
        method: Method | None = None,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
        site: int = 0,
    ) -> Estimate[Any]:
        """The level passed once in period years, or in period blocks if the fit has no rate.

        For block maxima, a year's maximum passes it with chance 1 / period. For a GPD, it is passed once
        in period years on average.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.
        n_resamples : int
            How many replicates a bootstrap draws.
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
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        query = return_levels(self._inputs, period, self._scenario(covariates, threshold))
        options = IntervalOptions(method, confidence_level, n_resamples, rng, workers, progress, site)
        level = self._answer(query, options)
        self._inputs.warn_below_process(level.estimate)
        return level

    def annual_return_level(
        self,
        period: ArrayLike,
        *,
        covariates: Data,
        method: Method | None = None,
        confidence_level: float = 0.95,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Estimate[Any]:
        """The level that a year's maximum passes with chance 1 / period, under seasonal covariates.

        In contrast, return_level is for a year in which one row's conditions never change.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        covariates : DataFrame or dict
            Rows that are spread evenly over the year, such as one for each day.
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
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
        query = annual_return_levels(self._inputs, period, covariates)
        return self._answer(
            query, IntervalOptions(method, confidence_level, n_resamples, rng, workers, progress)
        )

    def return_period(
        self,
        level: ArrayLike,
        *,
        method: Method | None = None,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Estimate[Any]:
        """The period whose return level is level. It is infinite beyond the endpoint.

        Parameters
        ----------
        level : float or array
            A level, in the data's units.
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.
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
        query = return_periods(self._inputs, level, self._scenario(covariates, threshold))
        options = IntervalOptions(method, confidence_level, n_resamples, rng, workers, progress)
        return self._answer(query, options)

    def attribute(
        self,
        event: float,
        *,
        factual: Data,
        counterfactual: Data,
        method: Method | None = None,
        confidence_level: float = 0.95,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
        site: int = 0,
    ) -> Attribution:
        """How much likelier, and how much more intense, event is in one climate than in another.

        Parameters
        ----------
        event : float
            The level of the event.
        factual : dict or float
            Today's climate. One row of covariates, such as ``{"gmst": 1.2}``, or a bare number if the model
            has only one.
        counterfactual : dict or float
            The climate without the change. One row of covariates, such as ``{"gmst": 0}``, or a bare number
            if the model has only one.
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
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
        site : int
            Draws the random numbers that ``extremal.batch`` gives the site with this number.

        Returns
        -------
        Attribution
            The probability ratio and the change in intensity, with a statement and a plot.

        References
        ----------
        Philip and others (2020). A protocol for probabilistic extreme event attribution analyses. Advances
        in Statistical Climatology, Meteorology and Oceanography 6, 177-203.
        """
        climates = Climates.of(self._inputs.terms, factual, counterfactual)
        query = attribution_questions(self._inputs, event, climates)
        warn_of_fixed_rate(self._inputs.spec.scheme)
        options = IntervalOptions(method, confidence_level, n_resamples, rng, workers, progress, site)
        return Attribution._of(self, query, climates, self._answer(query, options))

    def return_level_curve(
        self,
        *,
        method: Method | None = None,
        covariates: Data = None,
        threshold: float | None = None,
        rng: Rng = 0,
    ) -> Estimate[Floats]:
        """Return levels with 95% intervals, at periods that reach far beyond the record: at["period"].

        For exceedances with no rate, a period counts exceedances.

        Parameters
        ----------
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.
        rng : int or Generator, optional
            The seed: anything that ``numpy.random.default_rng`` takes.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        periods = self._curve_periods()
        wanted = frequencies(self._inputs.spec.scheme, periods)
        query = levels(wanted, self._scenario(covariates, threshold), "Return level", period=periods)
        options = self._settled(IntervalOptions(method, rng=rng))
        return answer(self._inputs, self._coefficients, query, options, EXPECTED_OF_CURVES)

    def maximum_quantile(
        self,
        q: ArrayLike,
        *,
        period: ArrayLike = 1,
        extremal_index: float | Estimate[float] = 1.0,
        method: Method | None = None,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Estimate[Any]:
        """The q quantile of the maximum over period years (of the minimum, for the lower tail).

        Parameters
        ----------
        q : float or array
            The chance that the extreme is at most the level.
        period : float or array
            For how long: in years or, if the data have no rate, in blocks.
        extremal_index : float or Estimate
            Shortens the period, for blocks or exceedances that come in clusters. It is taken as known.
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.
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
        query = maximum_quantiles(
            self._inputs, q, period, extremal_index, self._scenario(covariates, threshold)
        )
        return self._answer(
            query, IntervalOptions(method, confidence_level, n_resamples, rng, workers, progress)
        )

    def maximum_mean(
        self,
        *,
        period: ArrayLike = 1,
        method: Method | None = None,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Estimate[Any]:
        """The mean of the maximum over period years (of the minimum, for the lower tail).

        It is infinite if the shape is 1 or more, and so is its limit if the shape's reaches 1.

        Parameters
        ----------
        period : float or array
            For how long: in years or, if the data have no rate, in blocks.
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.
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
        query = maximum_means(self._inputs, period, self._scenario(covariates, threshold))
        return self._answer(
            query, IntervalOptions(method, confidence_level, n_resamples, rng, workers, progress)
        )

    def value_at_risk(
        self,
        q: ArrayLike,
        *,
        method: Method | None = None,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
        site: int = 0,
    ) -> Estimate[Any]:
        """The level that one observation passes with chance 1 - q, in the data's own sign. It needs a GPD.

        The profile interval takes the share of exceedances as known; the other two allow for its error.

        Parameters
        ----------
        q : float or array
            The confidence, such as 0.99, which leaves the most extreme 1% beyond the level in either tail.
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.
        n_resamples : int
            How many replicates a bootstrap draws.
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
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        options = self._settled(
            IntervalOptions(method, confidence_level, n_resamples, rng, workers, progress, site)
        )
        scenario = self._scenario(covariates, threshold)
        return self._answer(
            loss_measures(self._inputs, q, scenario, options.method, is_shortfall=False), options
        )

    def expected_shortfall(
        self,
        q: ArrayLike,
        *,
        method: Method | None = None,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
        site: int = 0,
    ) -> Estimate[Any]:
        """The mean of the observations beyond the value at risk. It needs a GPD.

        It is infinite if the shape is 1 or more, and so is its limit if the shape's reaches 1. The profile
        interval takes the share of exceedances as known; the other two allow for its error.

        Parameters
        ----------
        q : float or array
            The confidence, such as 0.99, which leaves the most extreme 1% beyond the level in either tail.
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.
        n_resamples : int
            How many replicates a bootstrap draws.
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
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        options = self._settled(
            IntervalOptions(method, confidence_level, n_resamples, rng, workers, progress, site)
        )
        scenario = self._scenario(covariates, threshold)
        return self._answer(
            loss_measures(self._inputs, q, scenario, options.method, is_shortfall=True), options
        )

    def exceedance_probability(
        self,
        level: ArrayLike,
        *,
        period: ArrayLike = 1,
        extremal_index: float | Estimate[float] = 1.0,
        method: Method | None = None,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Estimate[Any]:
        """The chance that level is passed at least once in period years, at constant covariates.

        Parameters
        ----------
        level : float or array
            A level, in the data's units.
        period : float or array
            For how long: in years or, if the data have no rate, in blocks.
        extremal_index : float or Estimate
            Shortens the period, for blocks or exceedances that come in clusters. It is taken as known.
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.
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
        query = exceedance_probabilities(
            self._inputs, level, period, extremal_index, self._scenario(covariates, threshold)
        )
        return self._answer(
            query, IntervalOptions(method, confidence_level, n_resamples, rng, workers, progress)
        )

    def design_life_risk(
        self,
        level: ArrayLike,
        *,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
        method: Method | None = None,
        confidence_level: float = 0.95,
        n_resamples: int = 999,
        rng: Rng = None,
        workers: int | None = None,
        progress: Progress = False,
    ) -> Estimate[Any]:
        """The chance that level is passed in a design life, given one row of covariates for each year.

        Parameters
        ----------
        level : float or array
            A level, in the data's units.
        covariates : DataFrame or dict
            One row for each year of the design life.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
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
        if self.is_stationary:
            raise DataError(
                "this model does not change with time; use exceedance_probability(level, period=years)"
            )
        query = design_life_risks(self._inputs, level, self._scenario(covariates, threshold))
        return self._answer(
            query, IntervalOptions(method, confidence_level, n_resamples, rng, workers, progress)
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

        Parameters
        ----------
        rank : int
            The bands are for this rank of each block, where 1 is the most extreme.
        group : int
            The bands are for the maxima of each run of this many blocks.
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
        Bands
            The ordered data, with their pointwise and simultaneous limits.

        References
        ----------
        Belzile and Davison (2026). How long should a block be? arXiv:2605.12760.
        """
        return bands(
            self._inputs,
            self._solution,
            rank,
            group,
            confidence_level,
            resampling(n_resamples, rng, workers),
            progress,
        )

    def plot(self, *, ax: Axes = None, rng: Rng = 0, log: bool = False) -> Axes:
        """Probability, quantile, density and return-level plots, on four axes.

        With covariates the first three show residuals, and the last shows them in order.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.
        rng : int or Generator, optional
            The seed: anything that ``numpy.random.default_rng`` takes.
        log : bool
            Whether levels are on a logarithmic axis, which suits a heavy tail of positive values.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("diagnostics", self, ax=ax, rng=rng, log=log)

    def plot_return_levels(
        self,
        *,
        ax: Axes = None,
        method: Method | None = None,
        covariates: Data = None,
        threshold: float | None = None,
        rng: Rng = 0,
        log: bool = False,
    ) -> Axes:
        """Return level against period, with a 95% interval and the data.

        With covariates, each of the data is moved to the level that is as rare under those that are given.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.
        rng : int or Generator, optional
            The seed: anything that ``numpy.random.default_rng`` takes.
        log : bool
            Whether levels are on a logarithmic axis, which suits a heavy tail of positive values.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw(
            "return_levels",
            self,
            ax=ax,
            log=log,
            method=method,
            covariates=covariates,
            threshold=threshold,
            rng=rng,
        )

    def profile_curve(
        self,
        parameter: str | None = None,
        *,
        period: float | None = None,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: float | None = None,
    ) -> ProfileCurve:
        """The profile log-likelihood of one of params, or of the level of one period.

        Parameters
        ----------
        parameter : str, optional
            One of the names in params, such as "shape".
        period : float, optional
            In place of a parameter: the period of a return level.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.

        Returns
        -------
        ProfileCurve
            Arrays of values and loglik, the cutoff, and the interval.
        """
        if (parameter is None) == (period is None):
            raise DataError("give either a parameter, such as 'shape', or a period, such as period=100")
        if parameter is not None:
            one_of("parameter", parameter, self._inputs.layout.names)
            if covariates is not None or threshold is not None:
                raise DataError(
                    "covariates and threshold apply to the profile of a level, not of a parameter"
                )

        def limits(confidence: float) -> Estimate[float]:
            options = self._settled(IntervalOptions("profile", confidence))
            if parameter is not None:
                return parameter_intervals(self._inputs, self._coefficients, options)[parameter]
            scenario = self._scenario(covariates, threshold)
            return self._answer(return_levels(self._inputs, number("period", period), scenario), options)

        return profile_curve(limits, self.loglik, confidence_level)

    def plot_profile(
        self,
        parameter: str | None = None,
        *,
        period: float | None = None,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: float | None = None,
        ax: Axes = None,
    ) -> Axes:
        """The profile log-likelihood of one of params, or of the level of one period, with its cut-off.

        Parameters
        ----------
        parameter : str, optional
            One of the names in params, such as "shape".
        period : float, optional
            In place of a parameter: the period of a return level.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        curve = self.profile_curve(
            parameter,
            period=period,
            confidence_level=confidence_level,
            covariates=covariates,
            threshold=threshold,
        )
        return draw("profile", self, curve=curve, ax=ax)

    def plot_trend(
        self,
        *,
        ax: Axes = None,
        covariate: str | None = None,
        periods: ArrayLike = (2, 10, 100),
        log: bool = False,
    ) -> Axes:
        """The data against a covariate, with levels and their 95% bands. Others are at their medians.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.
        covariate : str, optional
            Which to plot against. By default, the first numeric one.
        periods : list of float
            The return periods to show.
        log : bool
            Whether levels are on a logarithmic axis, which suits a heavy tail of positive values.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("trend", self, ax=ax, covariate=covariate, periods=periods, log=log)

    def plot_marginals(self, *, ax: Axes = None, ranks: ArrayLike | None = None, rng: Rng = 0) -> Axes:
        """The quantile plot of each k-th largest value, on one axes each.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.
        ranks : list of int, optional
            Which ranks to show. By default, all.
        rng : int or Generator, optional
            The seed: anything that ``numpy.random.default_rng`` takes.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("marginals", self, ax=ax, ranks=ranks, rng=rng)

    def plot_residuals(self, *, ax: Axes = None) -> Axes:
        """The residuals against each covariate, on one axes each.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("residuals", self, ax=ax)

    def to_frame(self) -> Frame:
        """A pandas DataFrame of the estimates and their standard errors.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        columns = {
            "parameter": list(self.params),
            "estimate": list(self.params.values()),
            "stderr": list(self.stderr.values()),
        }
        return frame(columns, "parameter")

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        inputs = self._inputs
        estimator = "marginal likelihood" if inputs.spec.marginal else ESTIMATORS[self.method]
        estimator = "posterior mode" if inputs.prior else estimator
        errors = [error or "fixed" for error in self.stderr.values()]
        title = "Point-process" if inputs.is_process else "GPD"
        convention = SHAPE_NOTE
        if not inputs.has_peaks and isinstance(law := self.distribution, LawOfMaxima):
            title = law._title
            convention = law._convention()
        criteria = f"log-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}"
        if self.frequencies is not None:
            criteria = "Each event is weighted by its frequency; errors and intervals are from the sandwich."
        lines = [
            f"{title} fit by {estimator} to {self._data_line()}",
            table({"parameter": self.params, "estimate": self.params.values(), "stderr": errors}),
            criteria,
            *([repr(inputs.prior)] if inputs.prior else []),
            convention,
        ]
        return "\n".join(lines)


def fit_request(request: Request) -> Fit:
    inputs, estimate = only_candidate(request, _ONE_FIT)
    assert estimate is not None
    return Fit._of(inputs, estimate)
