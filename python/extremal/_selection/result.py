"""The result of a scan."""

import dataclasses
from typing import Any, Generic, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _wire
from .._analysis.inputs import require_covariates
from .._analysis.recipes import designed
from .._analysis.requests import Request
from .._base.drawing import draw
from .._base.results import Estimate, Result, frame, table
from .._base.types import Axes, Data, FloatOrArray, Floats, Frame, Rng
from .._bayes.posterior import Posterior
from .._fit.attribution import Attribution
from .._fit.fit import Fit
from .._fit.intervals import Method
from .._model.prior import GivenPrior
from .._wire import Run
from .averaged import Averaged, shape_prior
from .stopping import RULES, Rule

_Fitted = TypeVar("_Fitted", Fit, Posterior)
_MOST_SKIPPED_SHOWN = 3


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Selection(Result, Generic[_Fitted]):
    """A choice of r, threshold or block length, with the evidence for it."""

    selected: float | None
    """The chosen candidate, or None if all are rejected."""
    fit: _Fitted
    """The Fit there, or a Bayesian scan's Posterior. None when selected is, despite its type."""
    candidates: NDArray[Any]
    statistics: Floats
    pvalues: Floats
    """NaN for a candidate that was skipped."""
    adjusted: dict[str, Floats]
    """What each rule compares with alpha."""
    choices: dict[str, float | None]
    """What each rule would pick."""
    sizes: NDArray[np.int64]
    """The blocks, exceedances or rows behind each test."""
    n_failed: NDArray[np.int64]
    """The bootstrap replicates of each test that had no estimate."""
    skipped: dict[float, str]
    """Why each candidate that was left out of the sequence could not be tested."""
    leftovers: NDArray[np.int64] | None
    """For block lengths: how many values each test could not use."""
    name: str
    """What is chosen."""
    test: str
    calibration: str
    rule: Rule | None
    """None for a criterion that is no test, whose values are in statistics."""
    alpha: float
    rounding: float
    reading: str
    """How the data were taken."""
    notes: dict[str, str]
    """The warnings that came with the choice, by the flags that extremal.batch gives them."""
    fits: tuple[_Fitted | None, ...] = dataclasses.field(repr=False)
    """The fit at each candidate, or None."""
    _request: Request
    _run: Run
    _known: dict[None, Averaged]
    """Holds the average under the default prior, once it has been found."""

    def _averaged(self, prior: GivenPrior) -> Averaged:
        if prior is None and self._known:
            return self._known[None]
        options = _wire.ReportOptions(shape_prior(prior))
        averaged = Averaged.of(self._request, *designed(self._request), options, self._run)
        if prior is None:
            self._known[None] = averaged
        return averaged

    def _averaged_at(self, prior: GivenPrior, covariates: Data) -> Averaged:
        """A choice has no conditions of its own to fall back on."""
        averaged = self._averaged(prior)
        require_covariates(averaged.terms, covariates)
        return averaged

    @overload
    def return_level(
        self,
        period: float,
        *,
        confidence_level: float = 0.95,
        prior: GivenPrior = None,
        covariates: None = None,
    ) -> Estimate[float]: ...

    @overload
    def return_level(
        self,
        period: ArrayLike,
        *,
        confidence_level: float = 0.95,
        prior: GivenPrior = None,
        covariates: Data = None,
    ) -> Estimate[Any]: ...

    def return_level(
        self,
        period: ArrayLike,
        *,
        confidence_level: float = 0.95,
        prior: GivenPrior = None,
        covariates: Data = None,
    ) -> Estimate[Any]:
        """The level that a year's maximum passes with chance 1 / period, allowing for the choice.

        It is the median of a mixture of posteriors. Unlike fit.return_level, it does not take the
        selected candidate for the truth.

        - Thresholds: those that you gave, from the selected one on. With the default candidates it is
          the level of analyze, which declusters once (by run_length, or else as the record shows) and
          lays its own thresholds.
        - r: 1, 2, 3, 4, 6, 10 and so on up to the selected one. A series with no storm_length gets one.
        - Block lengths: the selected one and all that are longer.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        confidence_level : float
            That of the interval, between 0 and 1.
        prior : Prior, "rain" or "heat", optional
            For the shape alone, in place of the weak default.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        return self._averaged_at(prior, covariates).return_level(period, confidence_level, covariates)

    def exceedance_probability(
        self,
        level: ArrayLike,
        *,
        period: ArrayLike = 1,
        confidence_level: float = 0.95,
        prior: GivenPrior = None,
        covariates: Data = None,
    ) -> Estimate[Any]:
        """The chance that level is passed at least once in period years, averaged as return_level is.

        Parameters
        ----------
        level : float or array
            A level, in the data's units.
        period : float or array
            For how long: in years or, if the data have no rate, in blocks.
        confidence_level : float
            That of the interval, between 0 and 1.
        prior : Prior, "rain" or "heat", optional
            For the shape alone, in place of the weak default.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        averaged = self._averaged_at(prior, covariates)
        return averaged.exceedance_probability(level, period, confidence_level, covariates)

    def return_period(
        self,
        level: ArrayLike,
        *,
        confidence_level: float = 0.95,
        prior: GivenPrior = None,
        covariates: Data = None,
    ) -> Estimate[Any]:
        """One over the chance that level is passed in a year, averaged as return_level is.

        Parameters
        ----------
        level : float or array
            A level, in the data's units.
        confidence_level : float
            That of the interval, between 0 and 1.
        prior : Prior, "rain" or "heat", optional
            For the shape alone, in place of the weak default.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        return self._averaged_at(prior, covariates).return_period(level, confidence_level, covariates)

    def predictive_return_level(
        self, period: ArrayLike, *, prior: GivenPrior = None, covariates: Data = None
    ) -> FloatOrArray:
        """The level whose chance of being passed in a year, averaged over the mixture, is 1 / period.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        prior : Prior, "rain" or "heat", optional
            For the shape alone, in place of the weak default.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        return self._averaged_at(prior, covariates).predictive_return_level(period, covariates)

    def attribute(
        self,
        event: float,
        *,
        factual: Data,
        counterfactual: Data,
        confidence_level: float = 0.95,
        prior: GivenPrior = None,
    ) -> Attribution:
        """How much likelier, and how much more intense, event is in one climate, averaged as return_level is.

        It needs a choice of r with covariates. Excesses alone do not say how their rate changes.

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
        prior : Prior, "rain" or "heat", optional
            For the shape alone, in place of the weak default.

        Returns
        -------
        Attribution
            The probability ratio and the change in intensity, with a statement and a plot.

        References
        ----------
        Philip and others (2020). A protocol for probabilistic extreme event attribution analyses. Advances
        in Statistical Climatology, Meteorology and Oceanography 6, 177-203.
        """
        return self._averaged(prior).attribute(event, factual, counterfactual, confidence_level)

    def _columns(self) -> dict[str, Any]:
        if self.rule is None:
            return {self.name: self.candidates, "n": self.sizes, "discrepancy": self.statistics}
        leftovers = {} if self.leftovers is None else {"leftover": self.leftovers}
        adjusted = {rule: self.adjusted[rule] for rule in ("forward", "strong")}
        return {
            self.name: self.candidates,
            "n": self.sizes,
            **leftovers,
            "statistic": self.statistics,
            "pvalue": self.pvalues,
            **adjusted,
        }

    def to_frame(self) -> Frame:
        """A pandas DataFrame with one row for each candidate.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns(), self.name)

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """

        def text(choice: float | None) -> str:
            return "none" if choice is None else f"{choice:.6g}"

        verdict = (
            f"Every {self.name} is rejected"
            if self.selected is None
            else f"Selected {self.name} = {text(self.selected)}"
        )
        rounded = f", values rounded to {self.rounding:.4g}" if self.rounding else ""
        rules: str = ", ".join(f"{RULES[rule]} {text(choice)}" for rule, choice in self.choices.items())
        rule = "least discrepancy" if self.rule is None else f"{RULES[self.rule]}, alpha = {self.alpha:g}"
        lines = [
            f"{verdict} ({rule})",
            f"Data: {self.reading}",
            f"{self.test}, {self.calibration} calibration{rounded}",
            table(self._columns()),
            *([f"Each rule's choice: {rules}"] if rules else []),
            *(
                f"Skipped {self.name} = {text(candidate)}: {reason}"
                for candidate, reason in list(self.skipped.items())[:_MOST_SKIPPED_SHOWN]
            ),
        ]
        if len(self.skipped) > _MOST_SKIPPED_SHOWN:
            lines.append(f"... and {len(self.skipped) - _MOST_SKIPPED_SHOWN} more; see skipped")
        if not self._request.args.varying:
            lines.append(
                "For a level whose interval allows for this choice, use return_level(), not "
                "fit.return_level()"
            )
        return "\n".join(lines)

    def plot(self, *, ax: Axes = None) -> Axes:
        """The p-values by candidate and their course under the rule in use, or the criterion.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("pvalues", self, ax=ax)

    def plot_stability(
        self,
        *,
        ax: Axes = None,
        period: ArrayLike = 100,
        method: Method | None = None,
        covariates: Data = None,
        rng: Rng = 0,
    ) -> Axes:
        """The estimates and return levels by candidate, with 95% intervals, on one axes each.

        Beyond a good choice they should stay level. Return levels are left out if there is no
        rate, or if the model has covariates and no values of them are given.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        method : {"profile", "delta", "bootstrap"}, optional
            How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap".
            For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        rng : int or Generator, optional
            The seed: anything that ``numpy.random.default_rng`` takes.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("stability", self, ax=ax, period=period, method=method, covariates=covariates, rng=rng)

    def plot_gumbel(self, *, ax: Axes = None) -> Axes:
        """For block lengths: the maxima of each on Gumbel paper, where max-stability makes them parallel.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("gumbel", self, ax=ax)
