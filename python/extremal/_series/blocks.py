"""Block maxima, and the r largest storms of each block."""

import dataclasses
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.errors import DataError
from .._base.inputs import Floats
from .._base.options import Tail, number, require_memory, sign_of, whole
from .._base.results import Result, frame, table
from .partition import Block, Partition, partition
from .timeline import Timeline, read_season, read_series


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Blocks(Result):
    """The most extreme values of each block of a series. It goes straight into fit_gev and select_r."""

    values: Floats
    """Shape (blocks, r), most extreme first, with NaN where a block has fewer than r storms."""
    times: NDArray[Any]
    """When each occurred; its position, if the series has no dates."""
    labels: NDArray[Any]
    """Each block's year (that in which it ends), month or number."""
    coverage: Floats
    """The share of each block that was observed."""
    dropped: NDArray[Any]
    """The labels of the blocks that had too little coverage."""
    dropped_coverage: Floats
    blocks_per_year: float | None
    tail: Tail
    _series: tuple[Floats, Timeline]
    _positions: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype)

    def _with_gaps(self) -> Floats:
        """The most extreme of each block, with a NaN wherever two are not consecutive."""
        breaks = np.flatnonzero(np.diff(self.labels.astype(np.int64)) > 1) + 1
        return np.insert(self.values[:, 0], breaks, np.nan)

    def _columns(self) -> dict[str, Any]:
        ranks = {f"r{k + 1}": column for k, column in enumerate(self.values.T)}
        return {"block": self.labels, **ranks}

    def _headline(self) -> str:
        r, word = self.values.shape[1], "largest" if self.tail == "upper" else "smallest"
        shown = ", ".join(map(str, self.dropped[:8])) + (", ..." if len(self.dropped) > 8 else "")
        dropped = f"; {len(self.dropped)} dropped for low coverage ({shown})" if len(self.dropped) else ""
        return f"The {word if r == 1 else f'{r} {word}'} of each of {len(self)} blocks{dropped}"

    def summary(self) -> str:
        return f"{self._headline()}\n{table(dict(list(self._columns().items())[:11]))}"

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row for each block and one column for each rank."""
        return frame(self._columns(), "block")

    def plot(self, *, ax: Any = None) -> Any:
        """The series, with its extremes marked."""
        from .._plots.series import plot_extremes

        return plot_extremes(*self._series, self._positions[self._positions >= 0], None, ax)


class Extraction(NamedTuple):
    """A checked request, which can be applied to any series on one timeline."""

    timeline: Timeline
    blocks: Partition
    in_season: NDArray[np.bool_] | None
    r: int
    storm_length: float
    min_coverage: float
    sign: float

    def apply(self, series: Floats) -> tuple[NDArray[np.int64], Floats]:
        """For (sites, time): positions (sites, blocks, r), with −1 for none, and coverage (sites, blocks)."""
        ticks, bounds = self.timeline.ticks, self.blocks.bounds
        sites, length = series.shape
        require_memory(f"r={self.r}", 3 * sites * len(bounds) * self.r)
        values = self.sign * series
        if self.in_season is not None:
            values[:, ~self.in_season] = np.nan
        observed = np.zeros((sites, length + 1))
        np.multiply(values == values, self.timeline.block_spans, out=observed[:, :-1])
        sums = np.add.reduceat(observed, bounds.ravel(), axis=1)[:, ::2] * (bounds[:, 1] > bounds[:, 0])
        coverage = np.minimum(sums / self.blocks.durations, 1)
        for site, block in zip(
            *np.nonzero((coverage < self.min_coverage - 1e-9) & (coverage > 0)), strict=True
        ):
            values[site, slice(*bounds[block])] = np.nan

        # Laid end to end, a storm length apart, the sites are one series.
        offsets = np.arange(sites, dtype=np.int64)[:, None, None]
        times = (
            ticks if sites == 1 else (ticks + offsets[:, 0] * 2 * (ticks[-1] + self.storm_length + 1)).ravel()
        )
        found = _core.largest_storms(
            values.ravel(), times, (bounds + length * offsets).ravel(), self.r, self.storm_length
        )
        positions = found.reshape(sites, len(bounds), self.r)
        return np.where(positions < 0, -1, positions - length * offsets), coverage


def plan_extraction(
    timeline: Timeline,
    present: NDArray[np.bool_],
    block: Block,
    r: int,
    storm_length: Any,
    year_start: int,
    months: Iterable[int] | None,
    min_coverage: float,
    tail: Tail,
) -> Extraction:
    if not 0 <= number("min_coverage", min_coverage) <= 1:
        raise DataError(f"min_coverage must be between 0 and 1; got {min_coverage!r}")
    season = read_season(months)
    in_season = None if season is None else timeline.in_season(season)
    blocks = partition(timeline, block, year_start, season, present)
    if not len(blocks.labels):
        raise DataError("no value falls in the given months")
    length = timeline.duration("storm_length", storm_length)
    return Extraction(timeline, blocks, in_season, whole("r", r), length, min_coverage, sign_of(tail))


def block_maxima(
    series: Any,
    *,
    times: Any = None,
    block: Block = "year",
    r: int = 1,
    storm_length: Any = None,
    year_start: int = 1,
    months: Iterable[int] | None = None,
    min_coverage: float = 0.8,
    tail: Tail = "upper",
) -> Blocks:
    """The r largest independent storms of each block of a series.

    Parameters
    ----------
    series, times
        A pandas Series or a DataArray indexed by time, or values with their times. NaN is missing.
    block
        "year", "month" or a number of steps. Calendars follow the series' own time zone.
    r
        How many values to take from each block.
    storm_length
        A duration such as "60h", or a number of steps. Once a value is taken, all within half of
        this on either side are removed, in the neighbouring blocks too.
    year_start
        The month in which a year begins: 10 for water years. A year is labelled by its end.
    months
        Use only these months. A season that crosses New Year, such as [11, 12, 1, 2, 3], is one block.
    min_coverage
        Blocks observed for a smaller share of their time are dropped, and listed.
    tail
        "lower" takes minima.

    Examples
    --------
    >>> import numpy as np, extremal as ex
    >>> days = np.arange("1990-01-01", "2020-03-01", dtype="datetime64[D]")
    >>> flow = np.random.default_rng(0).gamma(2, size=len(days))
    >>> blocks = ex.block_maxima(flow, times=days, r=3, storm_length="4D")
    >>> blocks.values.shape, blocks.dropped.tolist()
    ((30, 3), [2020])
    """
    values, timeline = read_series(series, times)
    request = plan_extraction(
        timeline, values == values, block, r, storm_length, year_start, months, min_coverage, tail
    )
    positions, coverage = (part[0] for part in request.apply(values[None]))
    kept, labels = positions[:, 0] >= 0, request.blocks.labels
    if not kept.any():
        raise DataError(
            f"no block has the coverage asked for (min_coverage={min_coverage:g}; the best has "
            f"{coverage.max():.2f}); lower min_coverage or, if the record keeps to a season, pass months="
        )
    positions = positions[kept]
    return Blocks(
        values=np.where(positions < 0, np.nan, values[positions]),
        times=timeline.times_at(positions),
        labels=labels[kept],
        coverage=coverage[kept],
        dropped=labels[~kept],
        dropped_coverage=coverage[~kept],
        blocks_per_year=request.blocks.per_year,
        tail=tail,
        _series=(values.copy(), timeline),
        _positions=positions,
    )
