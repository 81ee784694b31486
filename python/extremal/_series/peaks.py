"""Peaks over a threshold."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.errors import DataError
from .._base.inputs import Floats
from .._base.options import Tail, number, sign_of
from .._base.results import Result, frame, table
from .timeline import Timeline, read_season, read_series


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Peaks(Result):
    """The peak of each cluster of exceedances. It goes straight into fit_gpd and select_threshold."""

    values: Floats
    times: NDArray[Any]
    """When each occurred; its position, if the series has no dates."""
    threshold: float
    years: float | None
    """The time actually observed, gaps left out. For a seasonal record, one season is a year."""
    n_observed: int
    n_missing: int
    tail: Tail
    _series: tuple[Floats, Timeline]
    _positions: NDArray[np.int64]

    _exported = ("rate",)

    @property
    def rate(self) -> float | None:
        """Peaks a year, if the series has dates."""
        return None if self.years is None else len(self.values) / self.years

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype)

    def summary(self) -> str:
        span = (
            f"{self.n_observed} values"
            if self.years is None
            else f"{self.years:.4g} observed years ({self.rate:.4g} a year)"
        )
        side = "above" if self.tail == "upper" else "below"
        return (
            f"{len(self)} peaks {side} {self.threshold:g} in {span}\n"
            f"{table({'time': self.times, 'value': self.values})}"
        )

    def to_frame(self) -> Any:
        """A pandas DataFrame indexed by time."""
        return frame({"time": self.times, "value": self.values}, "time")

    def plot(self, *, ax: Any = None) -> Any:
        """The series, with the threshold and the peaks marked."""
        from .._plots.series import plot_extremes

        return plot_extremes(*self._series, self._positions, self.threshold, ax)


def observed_years(
    timeline: Timeline, present: NDArray[np.bool_], season: NDArray[np.bool_] | None = None
) -> float | None:
    if timeline.calendar is None:
        return None
    return float(timeline.spans.sum(where=present)) / timeline.year_length(present, season)


def require_exceedances(count: int, least: int, threshold: Any, signed: Floats, sign: float) -> None:
    if count < least:
        side, extreme = ("above", "maximum") if sign > 0 else ("below", "minimum")
        level = f"the threshold {threshold:g}" if np.ndim(threshold) == 0 else "their thresholds"
        raise DataError(
            f"too few exceedances: {count} value(s) lie {side} {level}, and at least {least} must; "
            f"the {extreme} is {sign * np.nanmax(signed):g}. Choose a less extreme threshold"
        )


def peaks_over_threshold(
    series: Any,
    threshold: float,
    *,
    times: Any = None,
    run_length: Any = None,
    months: Iterable[int] | None = None,
    tail: Tail = "upper",
) -> Peaks:
    """The values beyond a threshold, one for each cluster.

    Parameters
    ----------
    series, times, months, tail
        As for block_maxima.
    threshold
        Values strictly beyond it are exceedances.
    run_length
        A duration such as "3D", or a number of steps. Exceedances no further apart than this
        belong to one cluster, so 1 step merges only neighbours. By default each is its own.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.peaks_over_threshold([0, 5, 7, 0, 6, 0, 0, 9], 4, run_length=2).values.tolist()
    [7.0, 9.0]
    """
    if np.ndim(threshold):
        raise DataError(
            "threshold must be one number here; fit_gpd takes one that varies, and run_length too"
        )
    values, timeline = read_series(series, times)
    timeline.check_regular()
    sign, level, season = sign_of(tail), number("threshold", threshold), read_season(months)
    signed, considered = sign * values, len(values)
    if season is not None:
        inside = timeline.in_season(season)
        signed[~inside], considered = np.nan, int(inside.sum())
    present = signed == signed
    if not present.any():
        raise DataError("no value falls in the given months")
    positions = _core.cluster_peaks(
        signed, timeline.ticks, sign * level, timeline.duration("run_length", run_length)
    )
    require_exceedances(len(positions), 1, level, signed, sign)
    return Peaks(
        values=values[positions],
        times=timeline.times_at(positions),
        threshold=level,
        years=observed_years(timeline, present, season),
        n_observed=int(present.sum()),
        n_missing=considered - int(present.sum()),
        tail=tail,
        _series=(values.copy(), timeline),
        _positions=positions,
    )
