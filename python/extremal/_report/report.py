"""The result of analyze."""

import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypedDict, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _wire
from .._base.drawing import draw
from .._base.options import number, sign_of
from .._base.results import Estimate, Result, estimate_of, table
from .._base.types import Axes, Data, Floats, Frame, Tail
from .._fit.fit import Fit
from .._fit.intervals import EXPECTED_OF_CURVES
from .._fit.positions import (
    SHORTEST_PERIOD,
    HistoricalPositions,
    PlottingPositions,
    block_positions,
    curve_periods,
    historical_positions,
)
from .._model.history import History
from .._selection.averaged import Averaged
from .._selection.result import Selection
from .._series.extremogram import Extremogram, StormLength
from .._series.trace import Trace
from .checks import Checks, wrapped

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Confidence(TypedDict, total=False):
    confidence_level: float
    covariates: None


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Report(Result):
    """Return levels that allow for the choices made, with those choices and the checks on them.

    A period means the same on every route: the year's most extreme value passes the level with
    chance 1 / period. Estimates are posterior medians, and intervals are equal-tailed.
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
    """The length of the record, in period_unit."""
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
    name: str | None
    units: str | None
    selection: Selection[Fit] | None = dataclasses.field(repr=False)
    """The tests of the thresholds or of r, if any were made."""
    extremogram: Extremogram | None = dataclasses.field(repr=False)
    """What the storm length was found from."""
    _averaged: Averaged
    _trace: Trace
    _components: tuple[str, ...]

    @overload
    def return_level(self, period: float, **options: "Unpack[_Confidence]") -> Estimate[float]: ...

    @overload
    def return_level(
        self, period: ArrayLike, *, confidence_level: float = 0.95, covariates: Data = None
    ) -> Estimate[Any]: ...

    def return_level(
        self, period: ArrayLike, *, confidence_level: float = 0.95, covariates: Data = None
    ) -> Estimate[Any]:
        """The level that a year's most extreme value passes with chance 1 / period."""
        return self._at(covariates, lambda averaged: averaged.return_level(period, confidence_level))

    def exceedance_probability(
        self,
        level: ArrayLike,
        *,
        period: ArrayLike = 1,
        confidence_level: float = 0.95,
        covariates: Data = None,
    ) -> Estimate[Any]:
        """The chance that level is passed at least once in period years."""
        return self._at(
            covariates, lambda averaged: averaged.exceedance_probability(level, period, confidence_level)
        )

    def return_period(
        self, level: ArrayLike, *, confidence_level: float = 0.95, covariates: Data = None
    ) -> Estimate[Any]:
        """One over the chance that level is passed in a year. It is infinite beyond the tail's endpoint."""
        return self._at(covariates, lambda averaged: averaged.return_period(level, confidence_level))

    def _at(self, covariates: Data, ask: Callable[[Averaged], Estimate[Any]]) -> Estimate[Any]:
        """Several rows of covariates add a last axis."""
        rows = [self._averaged] if covariates is None else self._averaged.under(covariates)
        first, *others = map(ask, rows)
        if not others:
            return first
        values = np.stack([np.stack([one.estimate, one.low, one.high], -1) for one in (first, *others)], -2)
        at = {name: np.expand_dims(value, -1) for name, value in first.at.items()}
        return estimate_of(
            values, first.confidence_level, first.method, first.name, **at, row=np.arange(len(rows))
        )

    def return_level_curve(self) -> Estimate[Floats]:
        """Levels with 95% intervals, from the shortest period to far beyond the record: at["period"]."""
        historical = 0 if self.history is None else self.history.years / 4
        periods = curve_periods(max(self.years, historical))
        return self._averaged.return_level(periods, 0.95, EXPECTED_OF_CURVES)

    def candidate_levels(self, period: float = 100) -> Estimate[Floats]:
        """The level under each posterior of the mixture, with 95% intervals; at holds their weights."""
        checked = number("period", period)
        found = [part.return_level(checked, 0.95, EXPECTED_OF_CURVES) for part in self._averaged.parts()]
        values = np.array([[level.estimate, level.low, level.high] for level in found])
        sizes = np.array([component["size"] for component in self._averaged.found["components"]])
        nodes = np.array([component["nodes"] for component in self._averaged.found["components"]])
        return estimate_of(
            values,
            0.95,
            "credible",
            found[0].name,
            candidate=np.array(self._components),
            size=sizes,
            weight=np.add.reduceat(self._averaged.found["weights"], np.cumsum(nodes) - nodes),
            period=checked,
        )

    @property
    def _history(self) -> _wire.History | None:
        return None if self.history is None else self.history._wire(sign_of(self.tail))

    def plotting_positions(self) -> PlottingPositions:
        """The periods of the annual extremes by their ranks, and those extremes; or else of the peaks.

        With covariates, each extreme is moved to the level that is as rare under conditions.
        """
        found = self._averaged.found
        sign = sign_of(self.tail)
        maxima = found["maxima"]
        if maxima is not None:
            return block_positions(
                maxima["values"], sign, maxima["per_year"] or 1, self._averaged.atom, self._history
            )
        ordered = np.sort(sign * self._trace.values[self._trace.marked])
        count = len(ordered)
        periods = -1 / np.expm1(-np.arange(count, 0, -1) / (count + 1) * count / self.years)
        shown = (periods > SHORTEST_PERIOD) & (self.conditions is None)
        return PlottingPositions(periods[shown], sign * ordered[shown])

    def historical_positions(self) -> HistoricalPositions:
        """The periods of the history's floods by their ranks among all the years, with their ranges."""
        maxima = self._averaged.found["maxima"]
        return historical_positions(
            np.empty(0) if maxima is None else maxima["values"],
            sign_of(self.tail),
            self._averaged.atom,
            self._history,
        )

    def to_frame(self) -> Frame:
        """A pandas DataFrame of the levels."""
        return self.levels.to_frame()

    def summary(self) -> str:
        levels = self.levels
        of = "".join([f" of {self.name}" if self.name else "", f" ({self.units})" if self.units else ""])
        raised = [wrapped(message, "- ") for message in (*self.checks.raised.values(), *self.notes.values())]
        passed = len(self.checks) - len(self.checks.raised)
        tally = f"all {passed}" if passed == len(self.checks) else f"{passed} of {len(self.checks)}"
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
            *([wrapped(f"Conditions: {self.conditions}")] if self.conditions else []),
            wrapped(f"Data: {self.reading}"),
            wrapped(f"Method: {self.method}"),
            wrapped(f"Prior: {self.prior}"),
            f"Checks: {tally} passed"
            + (f", with {len(self.notes)} warning(s) on the data" if self.notes else ""),
            *raised,
        ]
        return "\n".join(lines)

    def plot(self, *, ax: Axes = None, log: bool = False) -> Axes:
        """One page, on five axes: the record, levels, candidates, extremogram and summary."""
        return draw("report", self, series=self._trace, ax=ax, log=log)

    def plot_return_levels(self, *, ax: Axes = None, log: bool = False) -> Axes:
        """Return level against period, with its 95% interval and the data."""
        return draw("report_levels", self, ax=ax, log=log)
