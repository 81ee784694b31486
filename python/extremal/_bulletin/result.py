"""A Bulletin 17C study: its moments, its frequency curve and its table."""

import dataclasses
import functools
import textwrap
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._base.arrays import finite, require_all
from .._base.drawing import draw
from .._base.errors import warn
from .._base.options import fraction
from .._base.results import Estimate, Result, argument_copy, estimate_of, frame, table
from .._base.types import Axes, Booleans, Data, Floats, Frame
from .record import FloodRecord

Weighting: TypeAlias = Literal["bulletin", "halloween"]
PARAMETERS = ("mean", "sd", "skew")
# Those of the exceedance probabilities that a flood study reports, from 0.5 to 0.002.
_PERIODS = (2, 5, 10, 25, 50, 100, 200, 500)
_METHOD = "Bulletin 17C"
_WEIGHTINGS = {"bulletin": "the Bulletin's weighting", "halloween": "the Halloween weighting of newer PeakFQ"}
_WIDTH = 100


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Bulletin17C(Result):
    """A log-Pearson III flood frequency curve, as `bulletin_17c` fits it."""

    params: dict[str, float]
    """The mean, sd and skew of the base-10 logarithms. The skew is the weighted one, if there is one."""
    station_params: dict[str, float]
    """The same, without the regional skew."""
    station_skew_mse: float
    station_weight: float
    """The station's share of the weighted skew."""
    regional_skew: float | None
    regional_skew_mse: float | None
    weighting: Weighting
    low_outlier_threshold: float
    """The one in use, or 0 if there is none."""
    low_outlier_pvalues: Floats
    """Of the lower half of the gauged peaks, from the smallest up. It is empty if the threshold was given."""
    quantity: str | None
    notes: tuple[str, ...]
    """The warnings that the study gave."""
    _record: FloodRecord
    _is_low_outlier: Booleans
    _study: _wire.FloodStudy
    _origin: str | None

    _exported = ("procedure", "years", "low_outliers", "levels", "record")

    @property
    def procedure(self) -> str:
        """Which version it follows."""
        return (
            "It follows Bulletin 17C (England and others, 2019) as PeakFQ 7.5 computes it. It is not the US "
            "Geological Survey's own program."
        )

    @property
    def years(self) -> int:
        """How many are gauged or historical."""
        return len(self._record.year)

    @property
    def low_outliers(self) -> int:
        """How many gauged years lie below the threshold, with any zeros."""
        return int(self._is_low_outlier.sum())

    @functools.cached_property
    def levels(self) -> Estimate[Floats]:
        """Those of 2 to 500 years, with their 95% limits."""
        return self.return_level(_PERIODS)

    @property
    def record(self) -> dict[str, Data]:
        """Each year as it was read, with its plotting position: a table of intervals that can go back in."""
        columns = {name: column.copy() for name, column in self._record._asdict().items()}
        if np.isnan(columns["year"]).any():
            del columns["year"]
        else:
            columns["year"] = columns["year"].astype(np.int64)
        columns["kind"] = np.where(columns.pop("is_gauged"), "gauged", "historical")
        columns["is_low_outlier"] = self._is_low_outlier
        columns["exceedance_probability"] = self._record.plotting_chances()
        return columns

    def _answer(self, arguments: Floats, confidence_level: float, *, are_periods: bool) -> Floats:
        confidence = fraction("confidence_level", confidence_level)
        moments = [self.params[name] for name in PARAMETERS]
        curve = _wire.FloodCurve(self._study, moments, self.low_outlier_threshold, confidence)
        ask, width = (_core.bulletin_levels, 4) if are_periods else (_core.bulletin_periods, 3)
        answers = ask(curve, arguments.ravel()).reshape(*arguments.shape, width)
        if np.isnan(answers).any():
            warn(
                "too few of the years have an exact flow for the Bulletin's confidence limits to exist, so "
                "they are NaN, and the estimates are very uncertain. Unless the others are zeros, lower "
                "low_outlier_threshold",
                "no_limits",
            )
        return answers

    def _levels(self, period: ArrayLike, confidence_level: float) -> Floats:
        """Along a last axis: the level, its limits and the variance of its logarithm."""
        periods = finite(period, "period")
        require_all(periods, periods > 1, "period", "more than 1 year")
        return self._answer(periods, confidence_level, are_periods=True)

    @overload
    def return_level(self, period: float, *, confidence_level: float = ...) -> Estimate[float]: ...

    @overload
    def return_level(self, period: ArrayLike, *, confidence_level: float = ...) -> Estimate[Any]: ...

    def return_level(self, period: ArrayLike, *, confidence_level: float = 0.95) -> Estimate[Any]:
        """The flow whose annual exceedance probability is 1 / period, with the Bulletin's two-sided limits.

        Parameters
        ----------
        period : float or array
            The return period, in years.
        confidence_level : float
            That of the interval, between 0 and 1.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        levels = self._levels(period, confidence_level)
        name = "Return level (period in years)"
        return estimate_of(levels, confidence_level, _METHOD, name, period=argument_copy(period, "period"))

    @overload
    def return_period(self, level: float, *, confidence_level: float = ...) -> Estimate[float]: ...

    @overload
    def return_period(self, level: ArrayLike, *, confidence_level: float = ...) -> Estimate[Any]: ...

    def return_period(self, level: ArrayLike, *, confidence_level: float = 0.95) -> Estimate[Any]:
        """The period of a flow, in years. Its limits are those at which a limit of the level meets it.

        Parameters
        ----------
        level : float or array
            A level, in the data's units.
        confidence_level : float
            That of the interval, between 0 and 1.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        levels = finite(level, "level")
        require_all(levels, levels > 0, "level", "a flow above zero")
        periods = self._answer(levels, confidence_level, are_periods=False)
        name = "Return period (years)"
        return estimate_of(periods, confidence_level, _METHOD, name, level=argument_copy(level, "level"))

    def _columns(self, period: ArrayLike, confidence_level: float) -> dict[str, Floats]:
        answers = self._levels(period, confidence_level).reshape(-1, 4)
        periods = finite(period, "period").ravel()
        named = dict(zip(("estimate", "low", "high", "log_variance"), answers.T, strict=True))
        return {"period": periods, "exceedance_probability": 1 / periods, **named}

    def to_frame(self, period: ArrayLike = _PERIODS, *, confidence_level: float = 0.95) -> Frame:
        """The frequency table: each level, its limits, and the variance of its base-10 logarithm.

        Parameters
        ----------
        period : float or array
            The return periods, in years.
        confidence_level : float
            That of the interval, between 0 and 1.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns(period, confidence_level), "period")

    def plot(self, *, confidence_level: float = 0.95, ax: Axes = None) -> Axes:
        """The curve, its limits and the record, with logarithmic flows on normal probability paper.

        Parameters
        ----------
        confidence_level : float
            That of the interval, between 0 and 1.
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("bulletin", self, confidence_level=fraction("confidence_level", confidence_level), ax=ax)

    def _describe_record(self) -> str:
        record = self._record
        span = "" if np.isnan(record.year).any() else f", {record.year.min():.0f} to {record.year.max():.0f}"
        gauged = int(record.is_gauged.sum())
        floods = int((~record.is_gauged & (record.flow_low > 0)).sum())
        intervals = int((record.is_gauged & (record.flow_low < record.flow_high)).sum())
        text = f"Record: {self.years:,} years{span}; {gauged:,} gauged"
        text += f" ({intervals} as intervals)" * (intervals > 0)
        text += f", and {self.years - gauged:,} historical with {floods} flood(s)" * (gauged < self.years)
        return text if self._origin is None else f"{text}\nPeaks: {self._origin}"

    def _describe_low_outliers(self) -> str:
        is_tested = self._study.low_outlier_threshold is None
        source = "by the multiple Grubbs-Beck test" if is_tested else "by the threshold given"
        if not self.low_outlier_threshold:
            return f"Low outliers: none, {source}"
        zeros = int((self._record.flow_high == 0).sum())
        with_zeros = f" ({zeros} of zero flow)" * (zeros > 0)
        return f"Low outliers: {self.low_outliers} below {self.low_outlier_threshold:g}{with_zeros}, {source}"

    def _describe_skew(self) -> str:
        station = f"Skew: station {self.station_params['skew']:.3f} (MSE {self.station_skew_mse:.3g})"
        if self.regional_skew is None:
            return f"{station}, with no regional skew"
        return (
            f"{station}, regional {self.regional_skew:.3f} (MSE {self.regional_skew_mse:.3g}); the station "
            f"has {self.station_weight:.0%} by {_WEIGHTINGS[self.weighting]}"
        )

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        fits = {"station": self.station_params}
        if self.regional_skew is not None:
            fits["weighted"] = self.params
        moments = {name: [fit[name] for fit in fits.values()] for name in PARAMETERS}
        lines = [
            f"Log-Pearson III by expected moments{'' if self.quantity is None else f', of {self.quantity}'}",
            self._describe_record(),
            self._describe_low_outliers(),
            self._describe_skew(),
            "",
            table({"log10": list(fits), **moments}),
            "",
            "Flows, with their 95% confidence limits",
            table(self._columns(_PERIODS, 0.95)),
            "",
            *(textwrap.fill(f"Note: {note}", _WIDTH) for note in self.notes),
            textwrap.fill(self.procedure, _WIDTH),
        ]
        return "\n".join(lines)
