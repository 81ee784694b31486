"""Whatever a user offers to a threshold, with the time it covers."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.errors import DataError
from .._base.inputs import Floats, as_floats, require_all
from .._base.options import Tail, number, positive
from .._series.blocks import Blocks
from .._series.peaks import Peaks, observed_years, require_exceedances
from .._series.timeline import Timeline, index_of, read_series
from .maxima import sign_for
from .rounding import Rounding, rounding_step


class Exceedances(NamedTuple):
    """After any change of sign."""

    excesses: Floats
    threshold: Any
    """As used: a number, or one for each excess."""
    positions: NDArray[np.int64]
    """In the record."""
    rounding: float


class Record(NamedTuple):
    """Values in order of time, after any change of sign."""

    values: Floats
    sign: float
    timeline: Timeline
    run_length: float
    n_observed: int
    n_missing: int
    years: float | None
    labels: Any
    """The user's index, in the user's order."""
    source: Peaks | None = None

    def user_rows(self, positions: NDArray[np.int64]) -> NDArray[np.int64]:
        return positions if self.timeline.rows is None else self.timeline.rows[positions]

    def level(self, threshold: Any) -> Any:
        """The user's threshold in this record's sign and order."""
        if threshold is None:
            if self.source is None:
                raise DataError(
                    "a threshold is needed; select_threshold chooses one. For excesses, pass threshold=0"
                )
            return self.sign * self.source.threshold
        if np.ndim(threshold) == 0:
            level: Any = self.sign * number("threshold", threshold)
        else:
            level = self.sign * self._varying(threshold)
        if self.source is not None and np.min(level) < self.sign * self.source.threshold:
            raise DataError(
                f"these peaks were taken at the threshold {self.source.threshold:g}, "
                f"so {self.sign * np.min(level):g} would miss some; start again from the series"
            )
        return level

    def _varying(self, threshold: Any) -> Floats:
        index = index_of(threshold)
        if (
            index is not None
            and hasattr(self.labels, "equals")
            and not index.equals(self.labels)
            and index.is_unique
        ):
            known = self.labels.isin(index).all()
            threshold = threshold.loc[self.labels] if known else threshold
        levels, length = (
            as_floats(threshold, "threshold"),
            len(self.values if self.labels is None else self.labels),
        )
        if levels.shape != (length,):
            raise DataError(
                f"threshold must be one number, or one for each of the {length} values; "
                f"got shape {levels.shape}"
            )
        levels = levels[self.user_rows(np.arange(len(self.values)))]
        require_all(
            levels,
            np.isfinite(levels) | np.isnan(self.values),
            "threshold",
            "finite wherever there is a value",
        )
        return levels

    def rounding(self, rounding: Rounding, level: Any) -> float:
        return rounding_step(rounding, self.values, float(np.nanmin(level)))

    def exceedances(self, level: Any, rounding: float, least: int) -> Exceedances:
        values, levels, peaks = self.values, np.atleast_1d(level), None
        if self.run_length > 0:
            heights, bar = (values - level, 0.0) if np.ndim(level) else (values, level)
            peaks = _core.cluster_peaks(heights, self.timeline.ticks, bar, self.run_length)
            values, levels = values[peaks], levels[peaks] if np.ndim(level) else levels
        positions, excesses, used = _core.excesses(values, levels, rounding)
        require_exceedances(len(positions), least, self.sign * level, self.values, self.sign)
        threshold = used if np.ndim(level) else float(used[0])
        return Exceedances(excesses, threshold, positions if peaks is None else peaks[positions], rounding)


def record(data: Any, tail: Tail | None, obs_per_year: float | None = None, run_length: Any = None) -> Record:
    if isinstance(data, Blocks):
        raise DataError(
            "Blocks are block maxima, not a record to put a threshold on; use fit_gev or select_r"
        )
    sign = sign_for(data, tail)
    if isinstance(data, Peaks):
        if run_length is not None:
            raise DataError("these peaks are already extracted; pass run_length to peaks_over_threshold")
        steps = Timeline(np.arange(len(data), dtype=np.float64))
        result = Record(
            sign * data.values,
            sign,
            steps,
            0.0,
            data.n_observed,
            data.n_missing,
            data.years,
            None if data.years is None else data.times,
            data,
        )
    else:
        values, timeline = read_series(data, name="data")
        if obs_per_year is None:
            timeline.check_regular()
        else:
            timeline.check_rate("obs_per_year", positive("obs_per_year", obs_per_year))
        present, run = values == values, timeline.duration("run_length", run_length)
        count, years = int(present.sum()), observed_years(timeline, present)
        result = Record(sign * values, sign, timeline, run, count, len(values) - count, years, index_of(data))
    if np.nanmin(result.values) == np.nanmax(result.values) and len(result.values) > 1:
        raise DataError(
            f"the data are constant (every value is {sign * np.nanmax(result.values):g}), "
            "so they have no tail"
        )
    return (
        result
        if obs_per_year is None
        else result._replace(years=result.n_observed / positive("obs_per_year", obs_per_year))
    )
