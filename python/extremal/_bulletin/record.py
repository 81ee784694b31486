"""What is known of each year: an interval that held its peak, and one in which a peak would be measured."""

from typing import NamedTuple

import numpy as np

from .. import _wire
from .._base.errors import DataError
from .._base.types import Booleans, Floats
from .._fit.positions import historical_positions
from .._model.history import History


class FloodRecord(NamedTuple):
    """Columns with an entry for each year. Limits run from 0 to infinity."""

    year: Floats
    """NaN if the peaks do not show it."""
    flow_low: Floats
    flow_high: Floats
    seen_low: Floats
    seen_high: Floats
    is_gauged: Booleans

    @classmethod
    def of_peaks(cls, years: Floats, peaks: Floats) -> "FloodRecord":
        """From a gauge that would have measured any flow."""
        count = len(peaks)
        return cls(years, peaks, peaks, np.zeros(count), np.full(count, np.inf), np.full(count, True))

    def take(self, rows: Booleans) -> "FloodRecord":
        return FloodRecord._make(column[rows] for column in self)

    def wire(self) -> Floats:
        return np.column_stack(self[1:])

    def with_history(self, history: History) -> "FloodRecord":
        if any(period.threshold <= 0 for period in history.periods):
            raise DataError("the perception thresholds of history must be flows above zero")
        for year, (low, high) in history.floods.items():
            if high < 0 or -np.inf < low < 0:
                raise DataError(f"in history, the flood of {year} is negative, and Bulletin 17C is for flows")
        past = history._wire(1.0)
        years = np.array(past.years, dtype=np.float64)
        if len(shared := np.intersect1d(years, self.year)):
            raise DataError(
                f"the periods of history hold {len(shared)} year(s) that the peaks have too, such as "
                f"{shared[0]:.0f}. End each period before the gauged years, or split it around them"
            )
        added = FloodRecord(
            years,
            np.maximum(past.lows, 0),
            past.highs,
            np.maximum(past.perception, 0),
            np.full(len(years), np.inf),
            np.full(len(years), False),
        )
        joined = [np.concatenate(pair) for pair in zip(self, added, strict=True)]
        order = np.argsort(joined[0], kind="stable")
        return FloodRecord._make(column[order] for column in joined)

    def plotting_chances(self) -> Floats:
        """Hirsch and Stedinger's chance of each peak being exceeded. A year below a limit has NaN."""
        is_quiet = (self.flow_low == 0) & (self.flow_high > 0)
        lows = np.where(is_quiet, -np.inf, self.flow_low)
        thresholds = np.where(is_quiet, self.flow_high, self.seen_low)
        # Gauged years can have thresholds here, so all the years go in as a history's do.
        years = _wire.History(lows, self.flow_high, thresholds, [], (np.empty(0),) * 3)
        chances = np.full(len(lows), np.nan)
        chances[~is_quiet] = 1 / historical_positions(np.empty(0), 1.0, None, years).periods
        return chances


def repeated_year(years: Floats) -> int | None:
    """The first that comes twice."""
    ordered = np.sort(years)
    repeats = ordered[1:][ordered[1:] == ordered[:-1]]
    return int(repeats[0]) if len(repeats) else None
