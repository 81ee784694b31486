"""The result of analyze."""

import dataclasses
from typing import TYPE_CHECKING, Any, TypedDict, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _wire
from .._base.drawing import draw
from .._base.options import number, sign_of
from .._base.results import Estimate, Result, estimate_of, table
from .._base.showing import FilePath, write_page
from .._base.types import Axes, Data, FloatOrArray, Floats, Frame, Tail
from .._fit.attribution import Attribution
from .._fit.fit import Fit
from .._fit.intervals import EXPECTED_OF_CURVES
from .._fit.positions import (
    HistoricalPositions,
    PlottingPositions,
    block_positions,
    historical_positions,
    peak_frequencies,
)
from .._model.history import History
from .._selection.averaged import Averaged
from .._selection.result import Selection
from .._series.extremogram import Extremogram, StormLength
from .._series.trace import Trace
from .checks import Checks, wrapped

if TYPE_CHECKING:
    from typing_extensions import Unpack


# A year with this share of its extremes observed has a rank among the others.
_MOSTLY_OBSERVED = 0.5
# With fewer years than this, a plot shows the peaks.
_FEWEST_RANKED = 5


class _Confidence(TypedDict, total=False):
    confidence_level: float
    covariates: None


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Report(Result):
    """Return levels that allow for the choices made, with those choices and the checks on them.

    A period means the same on every route: the year's most extreme value passes the level with
    chance 1 / period or, with recurrence, storms pass it once in that many years on average.
    Estimates are posterior medians, and intervals are equal-tailed.
    """

    reading: str
    """How the data were taken."""
    route: str
    """What the levels rest on: "peaks", "largest" (the r largest of each block) or "maxima"."""
    method: str
    """The same in words, with the reason."""
    prior: str
    tail: Tail
    years: float
    """The length of the record, in period_unit. Of a catalogue, that which its largest events are worth."""
    period_unit: str
    storm_length: StormLength
    """Peaks are at least half of this apart. None where it does not apply, or cannot be told."""
    levels: Estimate[Floats]
    """For return_periods."""
    checks: Checks
    notes: dict[str, str]
    """The warnings that came with it, by their flags."""
    conditions: str | None
    """With covariates: those at which levels holds, and every answer unless others are given."""
    history: History | None
    bound: float | None
    """The level that no answer passes, whether it was given or taken from the record."""
    recurrence: bool
    """Whether a period is the mean time between storms that pass its level."""
    name: str | None
    units: str | None
    selection: Selection[Fit] | None = dataclasses.field(repr=False)
    """The tests of the thresholds or of r, if any were made."""
    extremogram: Extremogram | None = dataclasses.field(repr=False)
    """What the storm length was found from."""
    _averaged: Averaged
    _trace: Trace
    _components: tuple[str, ...]
    _ranked_events: tuple[Floats, Floats] | None = None
    _call: str | None = None

    _exported = ("checks_not_made",)

    @property
    def checks_not_made(self) -> dict[str, str]:
        """Why each check that is not among checks could not be made, by name."""
        return dict(self.checks.not_made)

    @overload
    def return_level(self, period: float, **options: "Unpack[_Confidence]") -> Estimate[float]: ...

    @overload
    def return_level(
        self, period: ArrayLike, *, confidence_level: float = 0.95, covariates: Data = None
    ) -> Estimate[Any]: ...

    def return_level(
        self, period: ArrayLike, *, confidence_level: float = 0.95, covariates: Data = None
    ) -> Estimate[Any]:
        """The level that a year's most extreme value passes with chance 1 / period.

        With recurrence, it is the level that storms pass once in period years on average.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        return self._averaged.return_level(period, confidence_level, covariates)

    def exceedance_probability(
        self,
        level: ArrayLike,
        *,
        period: ArrayLike = 1,
        confidence_level: float = 0.95,
        covariates: Data = None,
    ) -> Estimate[Any]:
        """The chance that level is passed at least once in period years.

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

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        return self._averaged.exceedance_probability(level, period, confidence_level, covariates)

    def return_period(
        self, level: ArrayLike, *, confidence_level: float = 0.95, covariates: Data = None
    ) -> Estimate[Any]:
        """The period whose return level is level. It is infinite beyond the tail's endpoint.

        Parameters
        ----------
        level : float or array
            A level, in the data's units.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        return self._averaged.return_period(level, confidence_level, covariates)

    def predictive_return_level(self, period: ArrayLike, *, covariates: Data = None) -> FloatOrArray:
        """The level whose chance of being passed, averaged over the mixture, is that of the period.

        An estimate errs both ways, and is passed more often than its period says. This one number
        already allows for that error.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        return self._averaged.predictive_return_level(period, covariates)

    def attribute(
        self, event: float, *, factual: Data, counterfactual: Data, confidence_level: float = 0.95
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
        return self._averaged.attribute(event, factual, counterfactual, confidence_level)

    def return_level_curve(self, *, covariates: Data = None) -> Estimate[Floats]:
        """Levels with 95% intervals, from the shortest period to far beyond the record: at["period"].

        Parameters
        ----------
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        return self._averaged.return_level_curve(covariates=covariates)

    def candidate_levels(self, period: float = 100) -> Estimate[Floats]:
        """The level under each posterior of the mixture, with 95% intervals; at holds their weights.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        checked = number("period", period)
        levels = [
            part.return_level(checked, 0.95, None, EXPECTED_OF_CURVES) for part in self._averaged.parts()
        ]
        components = self._averaged.outcome["components"]
        return estimate_of(
            np.array([[level.estimate, level.low, level.high] for level in levels]),
            0.95,
            "credible",
            levels[0].name,
            candidate=np.array(self._components),
            size=np.array([component["size"] for component in components]),
            weight=np.array([component["weight"] for component in components]),
            period=checked,
        )

    def _ranked_years(self) -> tuple[Floats, _wire.Atom | None, _wire.History | None]:
        """The oriented extremes away from any atom, and what else has a rank among them."""
        maxima = self._averaged.outcome["maxima"]
        values = maxima["values"]
        # The low maximum of a year that was hardly observed says nothing by its rank.
        is_ranked = (maxima["shares"] >= _MOSTLY_OBSERVED) | (values > np.median(values))
        atom = self._averaged.atom
        others = values[is_ranked & (values != (np.nan if atom is None else atom.level))]
        # Floods of different climates have no common rank.
        has_history = self.history is not None and self.conditions is None
        history = cast(History, self.history)._wire(sign_of(self.tail)) if has_history else None
        return others, atom and atom._replace(total=atom.ties + len(others)), history

    def _in_own_periods(self, periods: Floats) -> Floats:
        """From those of a year's maximum."""
        return np.asarray(-1 / np.log1p(-1 / periods)) if self.recurrence else periods

    def plotting_positions(self) -> PlottingPositions:
        """The periods of the annual extremes by their ranks, and those extremes; or else of the peaks.

        With covariates, each extreme is moved to the level that is as rare under conditions.

        Returns
        -------
        PlottingPositions
            Arrays of periods and values.
        """
        maxima = self._averaged.outcome["maxima"]
        sign = sign_of(self.tail)
        has_maxima = len(maxima["values"]) >= _FEWEST_RANKED and not maxima["calm_years"]
        # Under recurrence, the peaks are what a period counts.
        ranks_peaks = self.route == "peaks" and (
            not has_maxima or (self.recurrence and self.conditions is None)
        )
        if not ranks_peaks:
            others, atom, history = self._ranked_years()
            periods, values = block_positions(others, sign, maxima["per_year"] or 1, atom, history)
            return PlottingPositions(self._in_own_periods(periods), values)
        peaks = sign * self._trace.values[self._trace.marked]
        frequencies, ordered = self._ranked_events or peak_frequencies(
            peaks, np.full(len(peaks), 1 / self.years)
        )
        periods = 1 / frequencies if self.recurrence else -1 / np.expm1(-frequencies)
        shown = (periods >= self._averaged.shortest_period) & (self.conditions is None)
        return PlottingPositions(periods[shown], sign * ordered[shown])

    def historical_positions(self) -> HistoricalPositions:
        """The periods of the history's floods by their ranks among all the years, with their ranges.

        They are empty under covariates, since floods of different climates have no common rank.

        Returns
        -------
        HistoricalPositions
            Arrays of periods, values, lows and highs. They are empty without a history.

        References
        ----------
        Hirsch and Stedinger (1987). Plotting positions for historical floods and their precision. Water
        Resources Research 23, 715-727.
        """
        if self.history is None:
            return historical_positions(np.empty(0), 1.0, None, None)
        others, atom, history = self._ranked_years()
        floods = historical_positions(others, sign_of(self.tail), atom, history)
        return floods._replace(periods=self._in_own_periods(floods.periods))

    def to_frame(self) -> Frame:
        """A pandas DataFrame of the levels.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return self.levels.to_frame()

    def to_html(self, path: FilePath, *, log: bool = False) -> None:
        """Write one self-contained page, to send or to print. It needs Matplotlib.

        The page has the levels, rounded to the digits that their intervals support, the plots, the checks,
        how the data were read, the method with its references, and the call and version that made it.

        Parameters
        ----------
        path : str or Path
            A file whose name ends in .html. One that exists is replaced.
        log : bool
            Whether levels are on a logarithmic axis, which suits a heavy tail of positive values.
        """
        write_page("report", self, path, call=self._call, log=log)

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        levels = self.levels
        of = "".join([f" of {self.name}" if self.name else "", f" ({self.units})" if self.units else ""])
        raised = [wrapped(message, "- ") for message in (*self.checks.raised.values(), *self.notes.values())]
        title = "Return levels" if self.tail == "upper" else "Low return levels"
        lines = [
            f"{title}{of}, with 95% intervals that allow for the choices made",
            table(
                {
                    self.period_unit: levels.at["period"],
                    "level": levels.estimate,
                    "low": levels.low,
                    "high": levels.high,
                }
            ),
            *map(wrapped, self._notes_on_levels()),
            wrapped(f"Data: {self.reading}"),
            wrapped(f"Method: {self.method}"),
            wrapped(f"Prior: {self.prior}"),
            wrapped(f"Checks: {self._tally()}"),
            *raised,
        ]
        return "\n".join(lines)

    def _notes_on_levels(self) -> list[str]:
        lines = []
        if self.recurrence:
            lines.append("Periods: the mean time between storms that pass the level")
        if self.conditions:
            lines.append(f"Conditions: {self.conditions}")
        if np.size(periods := self.levels.at["period"]):
            longest = float(np.max(periods))
            lines.append(
                f"Predictive level for {longest:g} {self.period_unit}: "
                f"{self.predictive_return_level(longest):.5g}. "
                "Use it as a single design value, since it allows for the error of the estimate"
            )
        return lines

    def _tally(self) -> str:
        made = len(self.checks)
        passed = made - len(self.checks.raised)
        not_made = self.checks.not_made
        tally = f"all {made} passed" if passed == made and not not_made else f"{passed} of {made} passed"
        if self.notes:
            tally += f", with {len(self.notes)} warning(s) on the data"
        by_reason: dict[str, list[str]] = {}
        for name, reason in not_made.items():
            by_reason.setdefault(reason, []).append(name)
        listed = "; ".join(f"{', '.join(names)} ({reason})" for reason, names in by_reason.items())
        return f"{tally}. Not made: {listed}" if listed else tally

    def plot(self, *, ax: Axes = None, log: bool = False) -> Axes:
        """One page, on five axes: the record, levels, candidates, extremogram and summary.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.
        log : bool
            Whether levels are on a logarithmic axis, which suits a heavy tail of positive values.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("report", self, series=self._trace, ax=ax, log=log)

    def plot_return_levels(self, *, ax: Axes = None, log: bool = False) -> Axes:
        """Return level against period, with its 95% interval and the data.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.
        log : bool
            Whether levels are on a logarithmic axis, which suits a heavy tail of positive values.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("report_levels", self, ax=ax, log=log)
