"""Peaks over a threshold."""

import dataclasses
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core, _wire
from .._base.arrays import is_sequence
from .._base.drawing import draw
from .._base.errors import DataError
from .._base.options import number
from .._base.results import frame, table
from .._base.types import Axes, Data, Duration, Floats, Frame, Integers, Labels, Rows, Tail
from .._gate.durations import read_span
from .._gate.findings import result_of
from .._gate.reading import UPPER, Reading, as_series, with_rate
from .._gate.record import Extremes, Record, read_site
from .._gate.statement import Statement
from .trace import trace


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Peaks(Extremes):
    """The peak of each cluster of exceedances. It goes straight into fit_gpd and select_threshold."""

    values: Floats
    times: NDArray[Any]
    """When each occurred; its position, if the series has no dates."""
    threshold: float
    years: float | None
    """The time in which such peaks would have been seen. Gaps are left out, as far as they could hide a
    cluster. For a seasonal record, one season is a year."""
    n_observed: int
    n_missing: int
    tail: Tail
    _series: Reading
    _run_length: _wire.Span | None

    _exported = ("rate",)

    @property
    def rate(self) -> float | None:
        """Peaks a year, if the series has dates."""
        return None if self.years is None else len(self.values) / self.years

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Data = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype)

    def _as_record(self) -> Record:
        return dataclasses.replace(self._series.record, tail=self.tail, source=self)

    @property
    def _positions(self) -> Integers:
        assert self._series.taken is not None
        return np.array(self._series.taken.positions)

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        span = "" if self.years is None else f", in {self.years:.4g} observed years ({self.rate:.4g} a year)"
        side = "above" if self.tail == "upper" else "below"
        return (
            f"{len(self)} peaks {side} {self.threshold:g} from "
            f"{self._series.describe_values(self.n_observed)}{span}\n"
            f"{table({'time': self.times, 'value': self.values})}"
        )

    def to_frame(self) -> Frame:
        """A pandas DataFrame indexed by time.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame({"time": self.times, "value": self.values}, "time")

    def plot(self, *, ax: Axes = None) -> Axes:
        """The series, with the threshold and the peaks marked.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("series", trace(self._series, self._positions), threshold=self.threshold, ax=ax)


def peaks_over_threshold(
    series: Data,
    threshold: float,
    *,
    times: Labels = None,
    run_length: Duration = None,
    months: Iterable[int] | None = None,
    tail: Tail = UPPER,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Peaks:
    """The values beyond a threshold, one for each cluster.

    Parameters
    ----------
    series : series or array
        A pandas Series or a DataArray indexed by time, or plain values; see the manual's page on input.
        NaN is missing.
    threshold : float
        Values strictly beyond it are exceedances.
    times : array of dates, optional
        The time of each value, if the data have no dates of their own.
    run_length : duration or int, optional
        A length of time such as ``"3D"``, or a number of steps. Exceedances no further apart than this
        form one cluster, which gives one peak. By default each is its own.
    months : list of int, optional
        Use only these months. A season that crosses New Year, such as ``[11, 12, 1, 2, 3]``, is one
        block.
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
    Peaks
        The peaks with their times and rate. Any fit of exceedances takes it.

    References
    ----------
    Coles (2001). An Introduction to Statistical Modeling of Extreme Values. Springer.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.peaks_over_threshold([0, 5, 7, 0, 6, 0, 0, 9], 4, run_length=2).values.tolist()
    [7.0, 9.0]
    """
    if is_sequence(threshold):
        raise DataError(
            "threshold must be one number here; fit_gpd takes one that varies, and run_length too"
        )
    level = number("threshold", threshold)
    reading = with_rate(
        as_series(
            read_site(series, times, "series", stated=Statement(rows, years, value, where)), tail, months
        ),
        None,
    )
    span = read_span("run_length", run_length, reading.timeline.is_dated)
    found = result_of(_core.peaks(reading.sites(), level, span), reading, level)
    positions = found["positions"]
    return Peaks(
        values=reading.record.values[positions, 0],
        times=reading.timeline.times_at(positions),
        threshold=level,
        years=found["years"],
        n_observed=found["present"],
        n_missing=found["missing"],
        tail=reading.tail,
        _series=dataclasses.replace(reading.detached(), taken=_wire.TakenPeaks(positions.tolist(), level)),
        _run_length=span,
    )
