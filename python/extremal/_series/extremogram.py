"""How long a storm lasts."""

import dataclasses
import datetime
from collections.abc import Hashable, Iterable
from typing import TypeAlias

import numpy as np

from .. import _core, _wire
from .._base.drawing import draw
from .._base.errors import DataError, warn
from .._base.results import Result, frame
from .._base.types import Axes, Data, Floats, Frame, Labels, Rows, Tail
from .._gate.calendar import DAY
from .._gate.findings import result_of
from .._gate.reading import as_series, with_rate
from .._gate.record import read_site
from .._gate.statement import Statement

StormLength: TypeAlias = datetime.timedelta | float | None


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Extremogram(Result):
    """The chance that a value some time after an extreme is one too, beside what the season explains.

    The extremes are the top 2% of the days. Data finer than daily give their daily maxima.
    """

    lags: Floats
    """In days, or in steps for a series without dates."""
    chance: Floats
    seasonal: Floats
    """The chance about a year later."""
    margin: float
    """A storm lasts while chance lies more than this above seasonal."""
    reach: float | None
    """The last such lag. None if a storm cannot be told from the season."""
    unit: str

    _exported = ("storm_length",)

    @classmethod
    def _of(cls, found: _wire.Extremogram, reach: float | None, is_dated: bool) -> "Extremogram":
        tick = 1 / DAY if is_dated else 1.0
        lags = found["step"] * tick * np.arange(1, len(found["chance"]) + 1, dtype=np.float64)
        return cls(
            lags,
            found["chance"],
            found["seasonal"],
            found["margin"],
            None if reach is None else reach * tick,
            "days" if is_dated else "steps",
        )

    @property
    def storm_length(self) -> StormLength:
        """Twice the reach, as storm_length= takes it. Half of it serves as a run_length."""
        return (
            None
            if self.reach is None
            else storm_length_of(self.reach * (DAY if self.unit == "days" else 1), self.unit == "days")
        )

    def _columns(self) -> dict[str, Floats]:
        return {"lag": self.lags, "chance": self.chance, "seasonal": self.seasonal}

    def to_frame(self) -> Frame:
        """A pandas DataFrame indexed by lag.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns(), "lag")

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        if self.reach is None:
            return (
                "No storm length can be told: an extreme still raises the chance of another after "
                f"{self.lags[-1] / 2:g} {self.unit}"
            )
        return (
            f"Storm length {2 * self.reach:g} {self.unit}: an extreme raises the chance of another for "
            f"{self.reach:g} {self.unit.removesuffix('s') if self.reach == 1 else self.unit}"
        )

    def plot(self, *, ax: Axes = None) -> Axes:
        """Both chances by lag, with the storm's reach marked.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("extremogram", self, ax=ax)


def storm_length_of(reach: float, is_dated: bool) -> datetime.timedelta | float:
    """From a reach in ticks."""
    return datetime.timedelta(microseconds=2 * reach) if is_dated else 2 * reach


def extremogram(
    series: Data,
    *,
    times: Labels = None,
    months: Iterable[int] | None = None,
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Extremogram:
    """Find the length of a storm from how long one extreme raises the chance of another.

    It warns if it cannot tell, as on a river that stays high for months.

    Parameters
    ----------
    series : series or array
        A pandas Series or a DataArray indexed by time, or plain values; see the manual's page on input.
        NaN is missing.
    times : array of dates, optional
        The time of each value, if the data have no dates of their own.
    months : list of int, optional
        Use only these months. A season that crosses New Year, such as ``[11, 12, 1, 2, 3]``, is one
        block.
    obs_per_year : float, optional
        How many values make a year. Return levels need it, unless the data have dates.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    rows : {"series", "events", "maxima", "largest"}, optional
        What a row is, if its dates do not show it: a value of a series, whose absent rows are missing;
        an event, with all the time between events watched; the extreme of a year; or the most extreme
        values of a year.
    years : float, optional
        How long the record was observed, with any calm years. By default, as its dates show.
    value : str or list, optional
        The column of a table, or the variable of a Dataset, to analyse. By default, the only one that
        is no time, flag or station.
    where : booleans or str, optional
        True at the times that can hold an extreme, such as those with a westerly wind, or the name of
        such a column. The other times count as observed. It is matched by its labels, and NaN is
        missing.

    Returns
    -------
    Extremogram
        The storm length, with the chances by lag that it was found from.

    References
    ----------
    Davis and Mikosch (2009). The extremogram: a correlogram for extreme events. Bernoulli 15, 977-1009.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.extremogram(ex.simulate.daily_record("wind", rng=0)).storm_length.days
    2
    """
    reading = with_rate(
        as_series(
            read_site(series, times, "series", stated=Statement(rows, years, value, where)), tail, months
        ),
        obs_per_year,
    )
    if not reading.has_rate:
        raise DataError("storms are told from the season by the year: pass obs_per_year=, or data with dates")
    storms = result_of(_core.storms(reading.sites()), reading)
    if storms["extremogram"] is None:
        raise DataError(
            "the rows are separate events, as their times, rows= or years= imply, so they show no storms"
        )
    found = Extremogram._of(storms["extremogram"], storms["reach"], reading.timeline.is_dated)
    if found.reach is None:
        warn(
            f"{found.summary()}. Use annual maxima, or a storm length from what you know of the site",
            "long_storms",
        )
    return found
