"""Fitted intensity-duration-frequency curves."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, Literal, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._analysis.inputs import frequencies
from .._base.arrays import finite
from .._base.drawing import draw
from .._base.errors import warn
from .._base.extras import import_extra
from .._base.notes import announce, worded
from .._base.options import fraction, one_of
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
from .._base.types import Axes, Duration, FloatOrArray, Floats, Frame
from .._distributions.gev import GEV
from .._fit.quantities import ask_each
from .maxima import Kind, Maxima, hours_of, name_hours

SandwichMethod: TypeAlias = Literal["profile", "delta"]
PERIODS = (2, 5, 10, 25, 50, 100)
_NAMES = ("loc", "scale", "shape", "exponent", "offset")
# Curves are trusted to this factor beyond the shortest and the longest duration.
_REACH = 2


class _UnstatedKind(str):
    """Reads as "intensity", but shows that the user did not say so."""


_INTENSITY = cast(Kind, _UnstatedKind("intensity"))


def checked_periods(periods: ArrayLike) -> Floats:
    years = finite(periods, "periods").ravel()
    frequencies("blocks", years, "periods")
    return years


def design_rows(hours: Floats, durations: _wire.Durations) -> Floats:
    """As the core takes them."""
    width = 1 + (durations.exponent is None) + (durations.offset is None)
    return np.column_stack([np.ones(len(hours)), hours, np.zeros(len(hours))])[:, :width]


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class IDF(Result):
    """Intensity-duration-frequency curves, from `fit_idf`.

    A year's durations often come from one storm, so standard errors and intervals take years, and not
    values, as independent.
    """

    params: dict[str, float]
    """loc, scale and shape of the intensity over one hour; the exponent; and the offset in hours."""
    stderr: dict[str, float]
    """By the sandwich over years. It is 0 for a parameter that was fixed, or held at its bound."""
    loglik: float
    """The sum over all values, as if they were independent."""
    durations: Floats
    """Those of the data, in hours."""
    intensities: Floats
    """The annual maxima by the hour, in shape (years, durations)."""
    reading: str
    """How the data were taken."""
    _solution: _wire.Solution
    _kind: Kind

    @classmethod
    def _of(cls, maxima: Maxima, problem: _wire.Problem, estimate: _wire.Estimate) -> "IDF":
        durations = cast(_wire.Durations, problem.spec.durations)
        fixed = {"exponent": durations.exponent, "offset": durations.offset}
        names = ["loc", *(name for name in fixed if fixed[name] is None), "scale", "shape"]
        values = dict(zip(names, estimate["coefficients"].tolist(), strict=True))
        variances = cast(Floats, estimate["covariance"])[:: len(names) + 1]
        errors = dict(zip(names, np.sqrt(variances).tolist(), strict=True))
        values["scale"] = math.exp(values["scale"])
        errors["scale"] *= values["scale"]
        return cls(
            {name: values[name] if name in values else cast(float, fixed[name]) for name in _NAMES},
            {name: errors.get(name, 0.0) for name in _NAMES},
            estimate["loglik"],
            maxima.hours,
            maxima.intensities,
            maxima.reading,
            _wire.Solution(problem, estimate["coefficients"]),
            maxima.kind,
        )

    def distribution(self, duration: Duration) -> GEV:
        """The law of the annual maximum intensity over a duration, or over each of several.

        Parameters
        ----------
        duration : duration or list
            Such as ``"6h"``; a bare number counts hours. Several add a last axis.

        Returns
        -------
        GEV
            A frozen distribution.
        """
        found = _core.params_at(
            self._solution.problem,
            self._scenario(self._hours(duration).ravel()),
            self._solution.coefficients,
            1,
        )
        return GEV(*found.reshape(*np.shape(hours_of(duration, "duration")), 3).T)

    def _scenario(self, hours: Floats) -> _wire.Scenario:
        rows = design_rows(hours, cast(_wire.Durations, self._solution.problem.spec.durations))
        return _wire.Scenario(np.zeros(len(hours)), (rows, np.empty(0), np.empty(0)))

    def _hours(self, duration: Duration) -> Floats:
        hours = hours_of(duration, "duration")
        is_far = (hours < self.durations[0] / _REACH) | (hours > self.durations[-1] * _REACH)
        if is_far.any():
            warn(
                f"the duration {name_hours(hours[is_far][0])} lies far outside the "
                f"{name_hours(self.durations[0])} to {name_hours(self.durations[-1])} of the data",
                "far_covariate",
            )
        return hours

    def _answer(
        self,
        question: Callable[..., _wire.Question],
        arguments: Floats,
        hours: Floats,
        method: SandwichMethod,
        confidence_level: float,
    ) -> Floats:
        """In shape (*arguments.shape, *hours.shape, 3). The question is told each duration too."""
        one_of("method", method, SandwichMethod)
        scenarios = [self._scenario(own) for own in hours.reshape(-1, 1)]
        query = ask_each(question, [arguments], scenarios, "", period=arguments)
        values = self._solution.problem.rows
        context = _wire.Context("upper", values.min(), values.max(), 1.0, None, len(values))
        confidence = fraction("confidence_level", confidence_level)
        found = _core.answer(self._solution, context, query.questions, method, confidence, _wire.Run())
        announce(
            worded(note, name="the level") for note in found["notes"] if note["flag"] == "infinite_limit"
        )
        return found["values"].reshape(*arguments.shape, *hours.shape, 3)

    def return_level(
        self,
        period: ArrayLike,
        *,
        duration: Duration,
        kind: Kind = "intensity",
        method: SandwichMethod = "profile",
        confidence_level: float = 0.95,
    ) -> Estimate[Any]:
        """The intensity by the hour, or the depth, that a year's maximum passes with chance 1 / period.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        duration : duration or list
            Such as ``"6h"``; a bare number counts hours. Several add a last axis.
        kind : {"intensity", "depth"}
            Whether levels are intensities by the hour, or depths over the duration.
        method : {"profile", "delta"}
            The profile likelihood, widened for the dependence within a year; or the normal approximation
            with the sandwich.
        confidence_level : float
            That of the interval, between 0 and 1.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.

        References
        ----------
        Chandler and Bate (2007). Inference for clustered data using the independence loglikelihood.
        Biometrika 94, 167-183.
        """
        one_of("kind", kind, Kind)
        hours = self._hours(duration)
        periods = finite(period, "period")
        values = self._answer(
            _wire.ReturnLevel, frequencies("blocks", periods), hours, method, confidence_level
        )
        at = {"period": _beside(argument_copy(period, "period"), hours), "hours": scalar_or_array(hours)}
        name = f"{'Intensity by the hour' if kind == 'intensity' else 'Depth'} (period in years)"
        return estimate_of(
            values * (hours[..., None] if kind == "depth" else 1),
            confidence_level,
            f"sandwich {method}",
            name,
            **at,
        )

    def return_period(
        self,
        level: ArrayLike,
        *,
        duration: Duration,
        kind: Kind = _INTENSITY,
        method: SandwichMethod = "profile",
        confidence_level: float = 0.95,
    ) -> Estimate[Any]:
        """How rare a storm of this intensity, or of this depth, is: one over its chance in a year.

        Parameters
        ----------
        level : float or array
            A level, in the data's units.
        duration : duration or list
            Such as ``"6h"``; a bare number counts hours. Several add a last axis.
        kind : {"intensity", "depth"}
            Whether levels are intensities by the hour, or depths over the duration.
        method : {"profile", "delta"}
            The profile likelihood, widened for the dependence within a year; or the normal approximation
            with the sandwich.
        confidence_level : float
            That of the interval, between 0 and 1.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        one_of("kind", kind, Kind)
        hours = self._hours(duration)
        if kind is _INTENSITY and self._kind == "depth" and (hours != 1).any():
            warn(
                "these curves were fitted to depths, but level is taken as an intensity by the hour; "
                "pass kind='depth', or kind='intensity'",
                "ambiguous_kind",
            )

        def question(scenario: _wire.Scenario, x: float) -> _wire.Question:
            return _wire.ReturnPeriod(scenario, x / scenario.matrices[0][0, 1] if kind == "depth" else x)

        values = self._answer(question, finite(level, "level"), hours, method, confidence_level)
        at = {"level": _beside(argument_copy(level, "level"), hours), "hours": scalar_or_array(hours)}
        return estimate_of(
            values, confidence_level, f"sandwich {method}", f"Return period in years of the {kind}", **at
        )

    def table(
        self,
        periods: ArrayLike = PERIODS,
        *,
        durations: Duration = None,
        kind: Kind = "intensity",
        method: SandwichMethod = "profile",
        confidence_level: float = 0.95,
    ) -> Frame:
        """The design table, with a row for each duration.

        ``["estimate"]``, ``["low"]`` and ``["high"]`` each have a column for each period.

        Parameters
        ----------
        periods : list of float
            The return periods to show.
        durations : list, optional
            Those to show. By default, those of the data.
        kind : {"intensity", "depth"}
            Whether levels are intensities by the hour, or depths over the duration.
        method : {"profile", "delta"}
            The profile likelihood, widened for the dependence within a year; or the normal approximation
            with the sandwich.
        confidence_level : float
            That of the interval, between 0 and 1.

        Returns
        -------
        DataFrame
            With the durations as its index.
        """
        hours = self.durations if durations is None else np.atleast_1d(hours_of(durations, "durations"))
        years = checked_periods(periods)
        levels = self.return_level(
            years, duration=hours, kind=kind, method=method, confidence_level=confidence_level
        )
        pandas = import_extra("pandas")
        labels = [int(period) if period.is_integer() else period for period in years.tolist()]
        columns = pandas.MultiIndex.from_product(
            [["estimate", "low", "high"], labels], names=[kind, "period"]
        )
        index = pandas.Index(map(name_hours, hours), name="duration")
        return pandas.DataFrame(np.vstack([levels.estimate, levels.low, levels.high]).T, index, columns)

    def plot(self, *, periods: ArrayLike = (2, 10, 100), kind: Kind = "intensity", ax: Axes = None) -> Axes:
        """The curves on log-log axes, with 95% bands and the annual maxima.

        Parameters
        ----------
        periods : list of float
            The return periods to show.
        kind : {"intensity", "depth"}
            Whether levels are intensities by the hour, or depths over the duration.
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("idf", self, periods=periods, kind=kind, ax=ax)

    def _columns(self) -> dict[str, list[object]]:
        return {
            "parameter": list(self.params),
            "estimate": list(self.params.values()),
            "stderr": list(self.stderr.values()),
        }

    def to_frame(self) -> Frame:
        """A pandas DataFrame of the estimates and their standard errors.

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
        columns = self._columns()
        columns["stderr"] = [error or "fixed" for error in self.stderr.values()]
        units = "loc and scale are of the intensity over one hour, and the offset is in hours"
        return f"IDF curves from {self.reading}\n{table(columns)}\n{units}\n{SHAPE_NOTE}"


def _beside(argument: FloatOrArray, hours: Floats) -> FloatOrArray:
    """Several durations add a last axis."""
    return np.expand_dims(argument, -1) if hours.ndim else argument
