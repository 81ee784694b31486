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
        span = "" if self.years is None else f", in {self.years:.4g} observed years ({self.rate:.4g} a year)"
        side = "above" if self.tail == "upper" else "below"
        return (
            f"{len(self)} peaks {side} {self.threshold:g} from "
            f"{self._series.describe_values(self.n_observed)}{span}\n"
            f"{table({'time': self.times, 'value': self.values})}"
        )

    def to_frame(self) -> Frame:
        """A pandas DataFrame indexed by time."""
        return frame({"time": self.times, "value": self.values}, "time")

    def plot(self, *, ax: Axes = None) -> Axes:
        """The series, with the threshold and the peaks marked."""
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
    threshold : float
        Values strictly beyond it are exceedances.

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
