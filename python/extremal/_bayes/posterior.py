"""Draws from a posterior, and what follows from them."""

import dataclasses
import functools
from collections.abc import Iterable
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._analysis.evidence import explain
from .._analysis.inputs import FitInputs
from .._analysis.requests import Request
from .._base.drawing import draw
from .._base.errors import DataError, FitError, warn
from .._base.memory import require_memory
from .._base.notes import announce, worded
from .._base.options import fraction
from .._base.results import (
    SHAPE_NOTE,
    Estimate,
    equal_tailed,
    estimate_of,
    frame,
    scalar_or_array,
    table,
)
from .._base.types import Axes, Data, FloatOrArray, Floats, Frame
from .._distributions.base import evaluate
from .._fit.attribution import Attribution, Climates, attribution_questions, warn_of_fixed_rate
from .._fit.fitted_model import FittedModel
from .._fit.intervals import EXPECTED_OF_CURVES
from .._fit.losses import loss_measures, maximum_means
from .._fit.quantities import Query, exceedance_probabilities, return_levels, return_periods
from .._model.prior import Prior
from .._wire import Run
from .diagnostics import diagnose

# The limits that Vehtari and others (2021) recommend.
_WORST_RHAT = 1.01
_LEAST_EFFECTIVE = 400
# No proper posterior spreads the scale over eleven orders of magnitude.
_WIDEST_LOG_SCALE = 25
# The draws stand in the core, here, as parameters, and in the sorts of the diagnostics.
_COPIES_OF_SAMPLE = 12
# Shares of draws with no ratio: one too small to move a 95% limit much, and one that leaves no median.
_FEW_UNDEFINED = 0.025
_MOST_UNDEFINED = 0.5
# Enough to reach the precision of the draws from any range.
_BISECTIONS = 45


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Posterior(FittedModel):
    """A sample from the posterior, from bayes_gev or bayes_gpd.

    Estimates are posterior means, and intervals are equal-tailed.
    """

    _inputs: FitInputs
    _draws: Floats
    """Coefficients, in shape (chains, draws, size)."""
    _log_rates: Floats
    """What each draw of the rate of exceedance adds to the logarithm of its estimate."""

    _exported = ("params", "stderr", "rhat", "ess", "ess_tail", "prior", *FittedModel._described)

    @classmethod
    def _of(cls, request: Request, inputs: FitInputs, draws: int, chains: Run) -> "Posterior":
        require_memory(
            f"draws={draws} with chains={chains.size}",
            _COPIES_OF_SAMPLE * draws * chains.size * inputs.layout.size,
        )
        outcome = _core.sample_posterior(inputs.problem, draws, chains)
        if outcome["failure"] is not None:
            raise explain(outcome["failure"], request, inputs.terms)
        sample = cast(Floats, outcome["result"]).reshape(chains.size, draws, -1)
        log_rates = np.zeros(chains.size * draws)
        atom = inputs.context.atom
        events: float | None = inputs.context.events
        trials: float = inputs.context.trials
        # The blocks away from an atom have a rate too. An atom that was never seen is only a bound.
        if atom is not None and atom.evidence[0] > 0:
            events = atom.evidence[1]
            trials = sum(atom.evidence)
        if events is not None:
            # Jeffreys' prior; the rate is independent of the excesses.
            rates = np.random.default_rng(chains.entropy).beta(
                events + 0.5, trials - events + 0.5, len(log_rates)
            )
            log_rates = np.log(rates * trials / events)
        logged = inputs.layout.logged
        log_scales = np.zeros(1) if logged is None else sample @ inputs.layout.weights[logged]
        if np.ptp(log_scales) > _WIDEST_LOG_SCALE:
            raise FitError(
                "the posterior is improper: it piles up at a scale of zero, as it can when many values tie "
                "at the minimum. Pass a prior that bounds the shape, such as "
                "Prior(shape=scipy.stats.beta(9, 6, loc=-0.5))"
            )
        if log_scales.max() > np.log(np.finfo(np.float64).max):
            raise FitError("the scale is too large for a float; check the parameters that are fixed")
        return cls(inputs, sample, log_rates)

    def _checked(self) -> "Posterior":
        rhat = max(self.rhat.values())
        effective = min(*self.ess.values(), *self.ess_tail.values())
        if rhat > _WORST_RHAT or effective < _LEAST_EFFECTIVE:
            warn(
                f"the chains have not mixed well enough: R-hat is up to {rhat:.3f} (should be below "
                f"{_WORST_RHAT}) and the effective sample size down to {effective:.0f} (should be above "
                f"{_LEAST_EFFECTIVE}); raise draws, or use a firmer prior"
            )
        return self

    @functools.cached_property
    def _values(self) -> Floats:
        values = self._inputs.layout.parameters(self._draws)
        values.flags.writeable = False
        return values

    @property
    def prior(self) -> Prior | None:
        """The prior."""
        return self._inputs.prior

    @property
    def samples(self) -> dict[str, Floats]:
        """The draws of each estimated parameter, in shape (chains, draws), as arviz.from_dict takes them."""
        inputs = self._inputs
        return {
            name: self._values[..., k]
            for k, name in enumerate(inputs.layout.names)
            if inputs.layout.weights[k].any()
        }

    @property
    def params(self) -> dict[str, float]:
        """The posterior means, fixed parameters included."""
        first = self._values[0, 0]
        return dict(
            zip(
                self._inputs.layout.names,
                (first + (self._values - first).mean(axis=(0, 1))).tolist(),
                strict=True,
            )
        )

    @property
    def stderr(self) -> dict[str, float]:
        """The posterior standard deviations."""
        return dict(
            zip(
                self._inputs.layout.names,
                (self._values - self._values[0, 0]).std(axis=(0, 1), ddof=1).tolist(),
                strict=True,
            )
        )

    @functools.cached_property
    def _diagnostics(self) -> dict[str, tuple[float, float, float]]:
        return {name: diagnose(draws) for name, draws in self.samples.items()}

    @property
    def rhat(self) -> dict[str, float]:
        """The rank-normalised split R-hat of each estimated parameter. It should be below 1.01."""
        return {name: found[0] for name, found in self._diagnostics.items()}

    @property
    def ess(self) -> dict[str, float]:
        """The bulk effective sample size of each."""
        return {name: found[1] for name, found in self._diagnostics.items()}

    @property
    def ess_tail(self) -> dict[str, float]:
        """The effective sample size of the 5% and 95% quantiles of each, whichever is less."""
        return {name: found[2] for name, found in self._diagnostics.items()}

    def confint(self, *, confidence_level: float = 0.95) -> dict[str, Estimate[float]]:
        """A credible interval for each of params.

        Parameters
        ----------
        confidence_level : float
            That of the interval, between 0 and 1.

        Returns
        -------
        dict of Estimate
            By the names in params.
        """
        return {
            name: _summarise(self._values[..., k].ravel(), confidence_level, name)
            for k, name in enumerate(self._inputs.layout.names)
        }

    def _points(self, covariates: Data, threshold: Data) -> tuple[Floats, ...]:
        """Loc, scale and shape, in shape (rows, draws)."""
        inputs = self._inputs
        points = inputs.points(
            self._draws.reshape(-1, inputs.layout.size), inputs.scenario(covariates, threshold)
        )
        if np.isnan(points[1]).any():
            raise DataError(
                "some draws of the scale are not positive at these covariate values; "
                "use the log link to extrapolate"
            )
        return tuple(part.T for part in points)

    def _answers(self, query: Query, unsaid: Iterable[str] = ()) -> Floats:
        """In shape (*query.shape, draws)."""
        inputs = self._inputs
        require_memory(
            f"so many values of {' and '.join(query.at)}",
            _COPIES_OF_SAMPLE * len(query.questions) * len(self._log_rates),
        )
        answers = _core.answer_draws(
            inputs.problem, inputs.context, query.questions, self._draws, self._log_rates
        )
        announce(worded(note) for note in answers["notes"] if note["flag"] not in unsaid)
        return answers["values"].reshape(*query.shape, len(self._log_rates))

    def _return_levels(self, period: ArrayLike, covariates: Data, threshold: Data) -> Query:
        if self._inputs.spec.scale_link == "identity":
            self._points(covariates, threshold)
        return return_levels(self._inputs, period, self._inputs.scenario(covariates, threshold))

    def return_level_samples(
        self, period: ArrayLike, *, covariates: Data = None, threshold: ArrayLike | None = None
    ) -> Floats:
        """The draws of a return level, with last axes (chains, draws).

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.

        Returns
        -------
        ndarray
            In the shape of period, and then (chains, draws).
        """
        query = self._return_levels(period, covariates, threshold)
        return self._answers(query).reshape(*query.shape, *self._draws.shape[:2])

    def return_level(
        self,
        period: ArrayLike,
        *,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
    ) -> Estimate[Any]:
        """The posterior mean of the return level, with its credible interval.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        query = self._return_levels(period, covariates, threshold)
        return _summarise(self._answers(query), confidence_level, query.name, **query.at)

    def return_level_curve(
        self, *, covariates: Data = None, threshold: float | None = None
    ) -> Estimate[Floats]:
        """Return levels with 95% intervals, at periods that reach far beyond the record: at["period"].

        Parameters
        ----------
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        query = self._return_levels(self._curve_periods(), covariates, threshold)
        return _summarise(self._answers(query, EXPECTED_OF_CURVES), 0.95, query.name, **query.at)

    def predictive_return_level(
        self, period: ArrayLike, *, covariates: Data = None, threshold: ArrayLike | None = None
    ) -> FloatOrArray:
        """The level whose chance of being passed, averaged over the posterior, is that of the period.

        It is one number that already allows for the uncertainty of the parameters.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        inputs = self._inputs
        if inputs.context.atom is not None:
            raise DataError("there is no predictive level with an atom; use return_level")
        points = self._points(covariates, threshold)
        query = self._return_levels(period, covariates, threshold)
        reduced = np.log(inputs.rate / inputs.frequencies(period))[..., None, None]
        levels = inputs.sign * self._answers(query, EXPECTED_OF_CURVES).reshape(
            *reduced.shape[:-2], *points[0].shape
        )

        def yearly(y: Floats) -> Floats:
            """A year's expected exceedances or, for maxima, its chance of one."""
            with np.errstate(over="ignore"):
                expected = inputs.rate * np.exp(self._log_rates - (np.maximum(y, 0) if inputs.is_gpd else y))
            return np.asarray(expected if inputs.is_gpd else -np.expm1(-expected))

        # The answer lies among the draws' own levels, whose range can be vast: so bisect on asinh.
        middle = np.median(levels, axis=-1, keepdims=True)
        unit = np.median(points[1])
        low, high = (
            np.arcsinh((end(levels, axis=-1, keepdims=True) - middle) / unit) for end in (np.min, np.max)
        )
        wanted = yearly(reduced + self._log_rates).mean(axis=-1, keepdims=True)
        for _ in range(_BISECTIONS):
            level = middle + unit * np.sinh((low + high) / 2)
            too_low = yearly(evaluate("gev", "reduced", level, *points)).mean(axis=-1, keepdims=True) > wanted
            low, high = np.where(too_low, (low + high) / 2, low), np.where(too_low, high, (low + high) / 2)
        return scalar_or_array(np.array(inputs.sign * level.reshape(query.shape)))

    def _medians(self, query: Query, confidence_level: float) -> Estimate[Any]:
        """For chances and ratios, whose means a few draws can rule. Draws with no value are left out."""
        draws = self._answers(query)
        limits = equal_tailed(draws, fraction("confidence_level", confidence_level))
        values = np.concatenate([equal_tailed(draws, 0.0)[..., :1], limits], axis=-1)
        is_mean = isinstance(next(iter(query.questions), None), (_wire.ExpectedShortfall, _wire.MaximumMean))
        if is_mean and np.isinf(values).any():
            announce(
                [worded({"flag": "infinite_mean", "facts": {}}, name=query.name[0].lower() + query.name[1:])]
            )
        undefined = np.isnan(draws).mean(axis=-1)
        values[undefined > _MOST_UNDEFINED] = np.nan
        if (share := undefined.max(initial=0)) > _FEW_UNDEFINED:
            outcome = "so there is no ratio" if share > _MOST_UNDEFINED else "which the ratio leaves out"
            warn(
                f"the event is impossible in both climates in {share:.0%} of the draws, {outcome}",
                "impossible_event",
            )
        return estimate_of(values, confidence_level, "credible", query.name, **query.at)

    def return_period(
        self,
        level: ArrayLike,
        *,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
    ) -> Estimate[Any]:
        """The posterior median of the period whose return level is level.

        Parameters
        ----------
        level : float or array
            A level, in the data's units.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        query = return_periods(self._inputs, level, self._inputs.scenario(covariates, threshold))
        return self._medians(query, confidence_level)

    def exceedance_probability(
        self,
        level: ArrayLike,
        *,
        period: ArrayLike = 1,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
    ) -> Estimate[Any]:
        """The posterior median of the chance that level is passed at least once in period years.

        Parameters
        ----------
        level : float or array
            A level, in the data's units.
        period : float or array
            For how long: in years or, if the data have no rate, in blocks.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        scenario = self._inputs.scenario(covariates, threshold)
        query = exceedance_probabilities(self._inputs, level, period, 1.0, scenario)
        return self._medians(query, confidence_level)

    def value_at_risk(
        self,
        q: ArrayLike,
        *,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
    ) -> Estimate[Any]:
        """The posterior median of the level that one observation passes with chance 1 - q.

        Parameters
        ----------
        q : float or array
            The confidence, such as 0.99, which leaves the most extreme 1% beyond the level in either tail.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        scenario = self._inputs.scenario(covariates, threshold)
        return self._medians(
            loss_measures(self._inputs, q, scenario, None, is_shortfall=False), confidence_level
        )

    def expected_shortfall(
        self,
        q: ArrayLike,
        *,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
    ) -> Estimate[Any]:
        """The posterior median of the mean of the observations beyond the value at risk.

        Parameters
        ----------
        q : float or array
            The confidence, such as 0.99, which leaves the most extreme 1% beyond the level in either tail.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        scenario = self._inputs.scenario(covariates, threshold)
        return self._medians(
            loss_measures(self._inputs, q, scenario, None, is_shortfall=True), confidence_level
        )

    def maximum_mean(
        self,
        *,
        period: ArrayLike = 1,
        confidence_level: float = 0.95,
        covariates: Data = None,
        threshold: ArrayLike | None = None,
    ) -> Estimate[Any]:
        """The posterior median of the mean of the maximum over period years.

        Parameters
        ----------
        period : float or array
            For how long: in years or, if the data have no rate, in blocks.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        query = maximum_means(self._inputs, period, self._inputs.scenario(covariates, threshold))
        return self._medians(query, confidence_level)

    def attribute(
        self, event: float, *, factual: Data, counterfactual: Data, confidence_level: float = 0.95
    ) -> Attribution:
        """How much likelier, and how much more intense, event is in one climate: posterior medians.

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
        confidence_level : float
            That of the interval, between 0 and 1.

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
        return Attribution._of(self, query, climates, self._medians(query, confidence_level))

    def endpoint(
        self, *, confidence_level: float = 0.95, covariates: Data = None, threshold: ArrayLike | None = None
    ) -> Estimate[Any]:
        """The posterior median of the tail's endpoint, given that the shape is negative and so there is one.

        The chance of that is at["chance_bounded"]. The mean would be infinite.

        Parameters
        ----------
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        ends = evaluate("gev", "level", np.inf, *self._points(covariates, threshold))
        if (atom := self._inputs.context.atom) is not None and atom.is_extreme:
            raise DataError(f"the endpoint is the atom, {self.atom:g}")
        chance = np.isfinite(ends).mean(axis=-1)
        if not chance.all():
            raise DataError("no draw has a negative shape, so the posterior gives the tail no endpoint")
        alpha = 1 - fraction("confidence_level", confidence_level)
        limits = np.nanquantile(
            np.where(np.isfinite(ends), self._inputs.sign * ends, np.nan),
            [0.5, alpha / 2, 1 - alpha / 2],
            axis=-1,
        )
        values = limits.T if len(chance) > 1 else limits[:, 0]
        at = {"row": np.arange(len(chance))} if len(chance) > 1 else {}
        name = f"Median {self.tail} endpoint, if there is one"
        return estimate_of(
            values,
            confidence_level,
            "credible",
            name,
            **at,
            chance_bounded=scalar_or_array(chance.reshape(values.shape[:-1])),
        )

    @property
    def _central_coefficients(self) -> Floats:
        return np.asarray(self._draws.reshape(-1, self._inputs.layout.size).mean(axis=0))

    def plot(self, *, ax: Axes = None) -> Axes:
        """The trace and the density of each parameter by chain, on two axes each.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("trace", self, ax=ax)

    def plot_pairs(self, *, ax: Axes = None) -> Axes:
        """The draws of each pair of parameters, on a square of axes.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("pairs", self, ax=ax)

    def plot_return_levels(
        self, *, ax: Axes = None, covariates: Data = None, threshold: float | None = None, log: bool = False
    ) -> Axes:
        """Return level against period, with a 95% credible band, the predictive level and the data.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.
        log : bool
            Whether levels are on a logarithmic axis, which suits a heavy tail of positive values.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("posterior_levels", self, ax=ax, log=log, covariates=covariates, threshold=threshold)

    def _columns(self) -> dict[str, Any]:
        names = self._inputs.layout.names
        limits = self.confint()
        columns = {"parameter": names, "mean": list(self.params.values()), "sd": list(self.stderr.values())}
        found = {"rhat": self.rhat, "ess": self.ess, "ess_tail": self.ess_tail}
        ends = {"2.5%": [limits[name].low for name in names], "97.5%": [limits[name].high for name in names]}
        return {
            **columns,
            **ends,
            **{key: [values.get(name, np.nan) for name in names] for key, values in found.items()},
        }

    def to_frame(self) -> Frame:
        """A pandas DataFrame with one row for each parameter.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns(), "parameter")

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        chains, draws, _ = self._draws.shape
        title = f"{self.family.upper()} posterior for {self._data_line()}: {chains} chains of {draws} draws"
        return f"{title}\n{table(self._columns())}\n{self.prior!r}\n{SHAPE_NOTE}"


def _summarise(draws: Floats, confidence_level: float, name: str, **at: Any) -> Estimate[Any]:
    limits = equal_tailed(draws, fraction("confidence_level", confidence_level))
    values = np.concatenate([draws.mean(axis=-1, keepdims=True), limits], axis=-1)
    outer = np.moveaxis(equal_tailed(draws, 0.95), -1, 0)
    if (
        np.abs(values[..., 0] - outer.mean(axis=0)) > 0.5 * (outer[1] - outer[0]) + 1e-9 * np.abs(outer[0])
    ).any():
        warn(
            f"the posterior mean of {name[0].lower()}{name[1:]} lies outside its own 95% interval: a few "
            "draws with a very heavy tail rule it. Quote the interval or predictive_return_level, or use a "
            "firmer prior on the shape"
        )
    return estimate_of(values, confidence_level, "credible", name, **at)
