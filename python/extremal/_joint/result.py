"""A fitted model of two variables."""

import dataclasses
import datetime
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._base.arrays import finite, require_all
from .._base.drawing import draw
from .._base.errors import DataError, warn
from .._base.memory import require_memory
from .._base.options import fraction, one_of, require_int, sign_of
from .._base.results import Estimate, Result, argument_copy, estimate_of, frame, scalar_or_array, table
from .._base.running import resampling
from .._base.types import Axes, FloatOrArray, Floats, Frame, Rng, Tail
from .._distributions.gpd import GPD
from .._report.checks import wrapped
from .events import JointEvents
from .sample import METHOD, Response, Sample
from .wording import describe_persistence, describe_strength

Kind = Literal["and", "or"]
_Length = datetime.timedelta | float
# The summary pairs the levels that each variable passes once in these many years.
_SUMMARY_PERIODS = (1.0, 10.0)
# A simulated storm's three numbers, in the core and here, and while its list grows.
_FLOATS_PER_STORM = 12
_LOGISTIC_NAMES = ("scale_x", "shape_x", "scale_y", "shape_y", "alpha")


def checked_periods(period: ArrayLike, name: str = "period") -> Floats:
    periods = finite(period, name)
    require_all(periods, periods > 0, name, "positive")
    if not periods.size:
        raise DataError(f"{name} is empty")
    return periods


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Joint(Result):
    """The margins of two variables and the dependence of their extremes.

    A period is the mean number of years between storms of a kind. Intervals resample whole years and
    refit everything. By default each resample takes dependence to last or to fade, by its own evidence.
    """

    reading: str
    """How the data were taken."""
    method: str
    """How storms were found and paired."""
    names: tuple[str, str]
    units: tuple[str | None, str | None]
    tail: tuple[Tail, Tail]
    years: float
    """The time in which both were observed."""
    lag: _Length | None
    storm_length: tuple[_Length, _Length] | None
    chi: Estimate[float]
    """At the dependence threshold: about the chance that one is extreme when the other is, beyond chance."""
    chibar: Estimate[float]
    """At that threshold. It is 0 under independence, and rises toward 1 if dependence lasts."""
    eta: float
    """The coefficient of tail dependence: 1 if dependence lasts, and 1/2 under independence."""
    lasting_weight: float
    """The weight that the evidence gives to dependence that lasts. Above 1/2, estimates assume it."""
    notes: dict[str, str]
    """The warnings that came with it, by their flags."""
    storms: JointEvents = dataclasses.field(repr=False)
    """The observed storms, sampled both ways."""
    _sample: Sample
    _parameters: _wire.JointParameters
    _windows: list[float]

    _exported = ("margins", "conditional", "logistic")

    @property
    def margins(self) -> dict[str, dict[str, float]]:
        """For each variable by name: the threshold, its exceedances and their rate a year, and their GPD."""
        margins = {}
        for side, (scale, shape, _) in enumerate(self._parameters["margins"]):
            threshold = self._sample.events["thresholds"][side]
            count = self._sample.count_over(side, threshold)
            margins[self.names[side]] = {
                "threshold": sign_of(self.tail[side]) * threshold + 0.0,
                "exceedances": count,
                "rate": count / self.years,
                "scale": scale,
                "shape": shape,
            }
        return margins

    @property
    def conditional(self) -> dict[str, dict[str, float]]:
        """The conditional model given each variable, by its name: its threshold, n, a, b and loglik."""
        models = {}
        for side, (a, b, loglik) in enumerate(self._parameters["conditional"]):
            threshold = self._sample.events["dependence_thresholds"][side]
            models[self.names[side]] = {
                "threshold": sign_of(self.tail[side]) * threshold + 0.0,
                "n": self._sample.count_over(side, threshold),
                "a": a,
                "b": b,
                "loglik": loglik,
            }
        return models

    @property
    def logistic(self) -> dict[str, float] | None:
        """The logistic model: alpha and its own two GPDs, each with a stderr, and its chi and deviance."""
        if self._parameters["logistic"] is None:
            return None
        estimates, errors, deviance = self._parameters["logistic"]
        return {
            **dict(zip(_LOGISTIC_NAMES, estimates, strict=True)),
            **{f"{name}_stderr": error for name, error in zip(_LOGISTIC_NAMES, errors, strict=True)},
            "chi": 2 - 2 ** estimates[-1],
            "deviance": deviance,
        }

    @property
    def laplace_pairs(self) -> dict[str, Floats]:
        """Given each variable, by name: its conditional fit's pairs on Laplace margins, itself first."""
        pairs = self._parameters["laplace_pairs"]
        return {name: own.reshape(-1, 2).copy() for name, own in zip(self.names, pairs, strict=True)}

    def _levels(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """In shape (..., 2)."""
        first = finite(x, "x")
        second = finite(y, "y")
        try:
            return np.stack(np.broadcast_arrays(first, second), axis=-1)
        except ValueError:
            raise DataError(
                f"x and y must have shapes that broadcast; got {first.shape} and {second.shape}"
            ) from None

    def return_period(
        self,
        x: ArrayLike,
        y: ArrayLike,
        kind: Kind = "and",
        *,
        model: _wire.JointModel = "weighted",
        confidence_level: float | None = 0.95,
    ) -> Estimate[Any]:
        """The mean years between storms that pass both levels, or either.

        Parameters
        ----------
        x : float or array
            The level of the first variable. In a lower tail, a storm passes it by falling below it.
        y : float or array
            That of the second.
        kind : {"and", "or"}
            Whether a storm must pass both, or at least one.
        model : {"weighted", "conditional", "lasting", "logistic"}
            The model of dependence. "weighted" takes it to fade or to last, by the evidence. "conditional"
            is the model of Heffernan and Tawn as published, and "lasting" its case a = 1, b = 0.
        confidence_level : float or None
            That of the interval. None gives the estimate alone, which is much quicker.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        one_of("kind", kind, Kind)
        one_of("model", model, _wire.JointModel)
        levels = self._levels(x, y)
        confidence = np.nan if confidence_level is None else fraction("confidence_level", confidence_level)
        sample = self._sample
        if confidence_level is None:
            sample = sample._replace(run=sample.run._replace(size=0))
        periods = sample.periods(levels.reshape(-1, 2), kind, model, confidence)
        if confidence_level is not None and np.isinf(periods[:, 0]).any():
            warn(
                "a period is infinite: the levels lie beyond a fitted endpoint, or beyond all that the model "
                "lets the two reach together. That is no proof that they cannot be passed; "
                "go by the lower limit",
                "infinite_period",
            )
        periods = periods.reshape(*levels.shape[:-1], 3)
        name = f"years between storms that pass {'both levels' if kind == 'and' else 'either level'}"
        return estimate_of(
            periods, confidence, METHOD, name, x=argument_copy(x, "x"), y=argument_copy(y, "y")
        )

    def likelier(self, x: ArrayLike, y: ArrayLike) -> FloatOrArray:
        """How many times more often storms pass both levels than if the two were independent.

        A season that they share counts as dependence.

        Parameters
        ----------
        x : float or array
            The level of the first variable.
        y : float or array
            That of the second.

        Returns
        -------
        float or ndarray
            The ratio of the two rates. It is NaN beyond a fitted endpoint.
        """
        levels = self._levels(x, y)
        both, first, second = self._sample.rates(levels.reshape(-1, 2), "weighted").T
        # The rarer peak meets the other variable if it falls in the window of one of that one's storms.
        # Where both are rarer than the rarer level, each leads half of the time.
        first_window, second_window = self._windows
        shared = np.minimum(first, second) ** 2
        window = np.where(first < second, second_window, first_window)
        independent = window * (first * second - shared) + shared * (first_window + second_window) / 2
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = both / np.minimum(independent, np.minimum(first, second))
        return scalar_or_array(ratios.reshape(levels.shape[:-1]))

    def response_level(
        self,
        response: Response,
        period: ArrayLike,
        *,
        tail: Tail = "upper",
        model: _wire.JointModel = "weighted",
        confidence_level: float = 0.95,
    ) -> Estimate[Any]:
        """The level of a function of both, such as a flood depth, that storms pass once in period years.

        Parameters
        ----------
        response : callable
            Takes an array of each variable, in its own units, and returns one number for each pair.
        period : float or array
            The mean number of years between storms that pass the level.
        tail : {"upper", "lower"}
            "lower" if small responses are the dangerous ones, as with a safety margin.
        model : {"weighted", "conditional", "lasting", "logistic"}
            The model of dependence. "weighted" takes it to fade or to last, by the evidence. "conditional"
            is the model of Heffernan and Tawn as published, and "lasting" its case a = 1, b = 0.
        confidence_level : float
            That of the interval, between 0 and 1.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        if not callable(response):
            raise DataError(
                f"response must be a function of x and y, such as lambda x, y: x + y; got {response!r:.80}"
            )
        one_of("model", model, _wire.JointModel)
        periods = checked_periods(period)
        confidence = fraction("confidence_level", confidence_level)
        events = self._sample.events
        storms = np.column_stack(events["values"])[self._parameters["is_distinct"]]
        ordinary = storms[(storms <= events["dependence_thresholds"]).all(axis=1)]
        levels = self._sample.response_levels(
            response, sign_of(tail), periods.ravel(), ordinary, model, confidence
        )
        levels = levels.reshape(*periods.shape, 3)
        return estimate_of(
            levels, confidence, METHOD, "level of the response", period=argument_copy(period, "period")
        )

    def chi_curves(
        self, quantiles: ArrayLike, *, confidence_level: float = 0.95
    ) -> tuple[Estimate[Any], Estimate[Any]]:
        """The measures chi and chibar at any quantiles, from the ranks alone.

        Parameters
        ----------
        quantiles : float or array
            Between 0 and 1.
        confidence_level : float
            That of the interval, between 0 and 1.

        Returns
        -------
        tuple of Estimate
            One for chi and one for chibar, with pointwise limits.
        """
        wanted = finite(quantiles, "quantiles")
        trials = self._sample.trials
        fewest = min(np.count_nonzero(own) for own in self._sample.events["is_peak"])
        low = 1 - fewest / trials
        high = 1 - 1 / trials
        require_all(
            wanted,
            (wanted > low) & (wanted < high),
            "quantiles",
            f"between {low:.6g} and {high:.6g}, which the peaks span",
        )
        return self._sample.chi(wanted, fraction("confidence_level", confidence_level))

    def simulate(self, years: int, *, model: _wire.JointModel = "weighted", rng: Rng = None) -> JointEvents:
        """Years of storms from the fitted model. Those under both thresholds are drawn from the record's.

        Parameters
        ----------
        years : int
            How many years to simulate.
        model : {"weighted", "conditional", "lasting", "logistic"}
            The model of dependence. "weighted" takes it to fade or to last, by the evidence. "conditional"
            is the model of Heffernan and Tawn as published, and "lasting" its case a = 1, b = 0.
        rng : int or Generator, optional
            The seed. By default it is that of the fit, so the storms are the same each time.

        Returns
        -------
        JointEvents
            The two values of each storm, and its year.
        """
        one_of("model", model, _wire.JointModel)
        count = require_int("years", years)
        require_memory(f"years={count}", int(_FLOATS_PER_STORM * count * len(self.storms) / self.years))
        run = self._sample.run if rng is None else resampling(1, rng, None)
        # Another candidate keeps these streams apart from the bootstrap's.
        run = run._replace(size=count, candidate=1)
        year, x, y = _core.simulate_joint(self._sample.events, model, run).reshape(-1, 3).T
        signs = self._sample.signs
        return JointEvents(
            signs[0] * x + 0.0, signs[1] * y + 0.0, year.astype(np.int64), float(count), self.names
        )

    def marginal_levels(self, period: ArrayLike) -> tuple[FloatOrArray, FloatOrArray]:
        """The level that each variable alone passes once in period years, by this fit's margins.

        Parameters
        ----------
        period : float or array
            The mean number of years between storms that pass the level.

        Returns
        -------
        tuple of float or ndarray
            That of x and that of y. A level short of its threshold is NaN.
        """
        periods = checked_periods(period)
        levels = []
        for tail, margin in zip(self.tail, self.margins.values(), strict=True):
            chance = 1 / (margin["rate"] * periods)
            excess = GPD(0, margin["scale"], margin["shape"]).isf(np.minimum(chance, 1))
            levels.append(
                scalar_or_array(np.where(chance <= 1, margin["threshold"] + sign_of(tail) * excess, np.nan))
            )
        return levels[0], levels[1]

    def _columns(self) -> dict[str, Any]:
        least_rate = min(margin["rate"] for margin in self.margins.values())
        periods = np.array(_SUMMARY_PERIODS) * 10.0 ** max(np.ceil(-np.log10(least_rate) + 1e-9), 0)
        x, y = self.marginal_levels(periods)
        levels = np.column_stack([x, y])
        both = self._sample.periods(levels, "and", "weighted", 0.95)
        logistic = (
            self.return_period(x, y, model="logistic", confidence_level=None).estimate
            if self.logistic
            else np.full(len(x), np.nan)
        )
        return {
            "each alone": periods,
            self.names[0]: x,
            self.names[1]: y,
            **dict(zip(("both", "low", "high"), both[:, [0, 2, 1]].T, strict=True)),
            "logistic": logistic,
            "times likelier": self.likelier(x, y),
        }

    def to_frame(self) -> Frame:
        """A pandas DataFrame of the summary's table: pairs of levels, with the period of both.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns())

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """

        def limits(measure: Estimate[float]) -> str:
            interval = "" if np.isnan(measure.low) else f" ({measure.low:.2f} to {measure.high:.2f})"
            return f"{measure.name} {measure.estimate:.2f}{interval}"

        columns = self._columns()
        for name in ("both", "low", "high", "logistic", "times likelier"):
            columns[name] = [float(f"{value:.3g}") for value in columns[name]]
        margins = "; ".join(
            f"{name} has {own['exceedances']} peaks {'above' if tail == 'upper' else 'below'} "
            f"{own['threshold']:.4g}, shape {own['shape']:.2f}"
            for tail, (name, own) in zip(self.tail, self.margins.items(), strict=True)
        )
        models = [
            f"given {name}, a = {own['a']:.2f}{' (its bound)' * (abs(own['a']) == 1)} and b = {own['b']:.2f}"
            for name, own in self.conditional.items()
        ]
        models += [f"logistic alpha = {self.logistic['alpha']:.2f}"] if self.logistic else []
        lines = [
            f"Dependence: {describe_strength(self.chi.estimate, self.chi.low, self.chi.high)}, with "
            f"{limits(self.chi)} and {limits(self.chibar)}. {describe_persistence(self.lasting_weight)} "
            f"(eta {self.eta:.2f}; lasting has weight {self.lasting_weight:.2f})",
            f"Data: {self.reading}",
            f"Storms: {self.method}",
            f"Margins: {margins}",
            f"Models: {'; '.join(models)}",
            *(f"Warning: {message}" for message in self.notes.values()),
        ]
        heading = (
            f"Years between storms in which {self.names[0]} and {self.names[1]} both pass their levels, "
            "with 95% intervals, and how many times likelier that is than under independence"
        )
        return "\n".join([wrapped(heading), table(columns), *map(wrapped, lines)])

    def plot(self, periods: ArrayLike = (1, 10, 100), *, kind: Kind = "and", ax: Axes = None) -> Axes:
        """The observed storms, with lines of equal period.

        Parameters
        ----------
        periods : list of float
            The return periods to show.
        kind : {"and", "or"}
            Whether a line's period is that of passing both levels, or at least one.
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        one_of("kind", kind, Kind)
        return draw("joint", self, periods=checked_periods(periods, "periods").ravel(), kind=kind, ax=ax)

    def plot_chi(self, *, ax: Axes = None) -> Axes:
        """The measures chi and chibar against the threshold, with their 95% bands, in two panels.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("joint_chi", self, ax=ax)

    def plot_diagnostics(self, *, ax: Axes = None) -> Axes:
        """For each variable: its margin's quantiles, its conditional fit and the residuals, in six panels.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("joint_diagnostics", self, ax=ax)
