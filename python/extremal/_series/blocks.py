"""Block maxima, and the r largest storms of each block."""

import dataclasses
import functools
import itertools
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core, _wire
from .._base.drawing import draw
from .._base.errors import DataError
from .._base.notes import Note
from .._base.results import frame, table
from .._base.types import Axes, Data, Duration, Floats, Frame, Integers, Labels, Rows, Tail
from .._gate.findings import result_of, site_notes
from .._gate.reading import UPPER, Reading, as_series
from .._gate.record import Extremes, Record, read_site
from .._gate.statement import Statement
from .._gate.timeline import Timeline
from .block_rule import Block, block_labels, block_rule, describe_series, name_blocks, name_extremes
from .trace import trace
from .windows import Aggregate, windowed, with_window

_MOST_DROPPED_SHOWN = 8
_MOST_RANKS_SHOWN = 10


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Blocks(Extremes):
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
    _kind: str
    _series: Reading
    _positions: Integers
    _first_month: int | None
    """For years, the month in which they begin."""
    _notes: tuple[Note, ...]
    """What matters only once the values are fitted."""

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Data = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype)

    @classmethod
    def _of(
        cls, series: Reading, rule: _wire.BlockRule, extraction: _wire.Extraction, notes: Iterable[Note] = ()
    ) -> "Blocks":
        labels = block_labels(rule, extraction["labels"])
        positions = extraction["positions"].reshape(len(labels), rule.r)
        kept = positions[:, 0] >= 0
        if not kept.any():
            raise DataError(
                f"no block has the coverage asked for (min_coverage={rule.min_coverage:g}; the best has "
                f"{extraction['coverage'].max():.2f}); lower min_coverage or, "
                "if the record keeps to a season, pass months="
            )
        positions = positions[kept]
        values = series.record.values[:, 0]
        return cls(
            values=np.where(positions < 0, np.nan, values[positions]),
            times=series.timeline.times_at(positions),
            labels=labels[kept],
            coverage=extraction["coverage"][kept],
            dropped=labels[~kept],
            dropped_coverage=extraction["coverage"][~kept],
            blocks_per_year=extraction["per_year"],
            tail=series.tail,
            _kind=name_blocks(rule, extraction["first_month"]),
            _series=series.detached(),
            _positions=positions,
            _first_month=extraction["first_month"] if isinstance(rule.block, _wire.Years) else None,
            _notes=tuple(notes),
        )

    @functools.cached_property
    def _origin(self) -> str:
        return describe_series(self._series)

    def _describe(self, r: int) -> str:
        """Such as "40 calendar-year maxima from 14,610 daily values"."""
        return f"{name_extremes(r, self.tail, f'{len(self):,}', self._kind)} from {self._origin}"

    def _as_record(self) -> Record:
        timeline = Timeline.of(self.labels if self.labels.dtype.kind == "M" else None, len(self))
        series = self._series.record
        return Record(
            self.values,
            timeline,
            self.labels,
            self.tail,
            self.blocks_per_year,
            series.name,
            series.units,
            self._notes,
            self,
        )

    def _as_series(self) -> Record:
        """The most extreme of each block, with a NaN wherever two are not consecutive."""
        breaks = np.flatnonzero(np.diff(self.labels.astype(np.int64)) > 1) + 1
        values = np.insert(self.values[:, :1], breaks, np.nan, axis=0)
        return dataclasses.replace(
            self._as_record(),
            values=values,
            timeline=Timeline(len(values)),
            labels=None,
            notes=(),
            source=None,
        )

    def _columns(self) -> dict[str, NDArray[Any]]:
        ranks = {f"r{k + 1}": column for k, column in enumerate(self.values.T)}
        return {"block": self.labels, **ranks}

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        shown = ", ".join(map(str, self.dropped[:_MOST_DROPPED_SHOWN])) + ", ..." * (
            len(self.dropped) > _MOST_DROPPED_SHOWN
        )
        dropped = f"; {len(self.dropped)} dropped for low coverage ({shown})" if len(self.dropped) else ""
        columns = dict(itertools.islice(self._columns().items(), 1 + _MOST_RANKS_SHOWN))
        reading = self._describe(self.values.shape[1])
        return f"{reading[0].upper()}{reading[1:]}{dropped}\n{table(columns)}"

    def to_frame(self) -> Frame:
        """A pandas DataFrame with one row for each block and one column for each rank.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns(), "block")

    def plot(self, *, ax: Axes = None) -> Axes:
        """The series, with its extremes marked.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("series", trace(self._series, self._positions[self._positions >= 0]), ax=ax)


def block_maxima(
    series: Data,
    *,
    times: Labels = None,
    block: Block = "year",
    r: int = 1,
    storm_length: Duration = None,
    year_start: int = 1,
    months: Iterable[int] | None = None,
    min_coverage: float = 0.8,
    tail: Tail = UPPER,
    window: Duration = None,
    aggregate: Aggregate = "mean",
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Blocks:
    """The r largest independent storms of each block of a series.

    Parameters
    ----------
    series : series or array
        A pandas Series or a DataArray indexed by time, or plain values; see the manual's page on input.
        NaN is missing.
    times : array of dates, optional
        The time of each value, if the data have no dates of their own.
    block : "year", "month", duration or int
        A calendar block, a length of time such as ``"10min"`` counted from midnight, or a number of
        steps. Calendars follow the series' own time zone.
    r : int
        How many values to take from each block.
    storm_length : duration or int, optional
        For a series: a length of time such as ``"60h"``, or a number of steps. Once a value is taken,
        all within half of this on either side are removed, in the neighbouring blocks too.
    year_start : int
        The month in which a year begins: 10 for water years. A year is labelled by its end.
    months : list of int, optional
        Use only these months. A season that crosses New Year, such as ``[11, 12, 1, 2, 3]``, is one
        block.
    min_coverage : float
        A block that was observed for a smaller share of its time is dropped.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    window : duration or int, optional
        Take the running mean or sum over this time, such as ``"7D"``. A window counts in the block and
        the month in which it ends, and is missing if it has a gap.
    aggregate : {"mean", "sum"}
        What a window takes: "mean" for flows, "sum" for rain.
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
    Blocks
        The extremes with their times, and the blocks that were dropped. Any fit of blocks takes it.

    References
    ----------
    Tawn (1988). An extreme-value theory model for dependent observations. Journal of Hydrology 101,
    227-250.

    Examples
    --------
    >>> import numpy as np, extremal as ex
    >>> days = np.arange("1990-01-01", "2020-03-01", dtype="datetime64[D]")
    >>> flow = np.random.default_rng(0).gamma(2, size=len(days))
    >>> blocks = ex.block_maxima(flow, times=days, r=3, storm_length="4D")
    >>> blocks.values.shape, blocks.dropped.tolist()
    ((30, 3), [2020])
    """
    reading = as_series(
        read_site(series, times, "series", stated=Statement(rows, years, value, where)), tail, months
    )
    reading = windowed(with_window(reading, window, aggregate))
    rule = block_rule(reading, block, r, storm_length, year_start, min_coverage)
    outcome = _core.extract(reading.sites(), rule)
    deferred = [note for note in outcome["notes"] if note["flag"] == "same_storm"]
    outcome["notes"] = [note for note in outcome["notes"] if note not in deferred]
    return Blocks._of(reading, rule, result_of(outcome, reading), site_notes(deferred, reading))
