"""Floods from before the gauge."""

import contextlib
import dataclasses
import itertools
import math
import numbers
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from .. import _wire
from .._base.arrays import is_sequence
from .._base.errors import DataError, warn
from .._base.extras import is_instance
from .._base.options import listed, number
from .._base.results import Result, table
from .._base.types import Data

# Each year is an observation of its own. Palaeofloods reach back about a tenth as far.
MOST_YEARS = 200_000


class Period(NamedTuple):
    first: int
    last: int
    threshold: float


@dataclasses.dataclass(frozen=True, repr=False, eq=False, init=False)
class History(Result):
    """What is known of the years before the gauge: their floods, and how large one had to be to be noted.

    Every year of a period that has no flood listed is taken to have stayed below the period's perception
    threshold (above it, for the lower tail). Those quiet years carry most of the information.

    Parameters
    ----------
    floods : dict, Series or table
        By year: a number if the peak is known, ``(low, high)`` for a range, or ``(mark, None)`` if it is
        only known to have risen above a mark; a drought that fell below one is ``(None, mark)``. A table has
        rows (year, peak) or (year, low, high). Each flood
        must lie in a period, but may be below its threshold.
    periods : list or table
        Rows (first year, last year, perception threshold). Both years count.

    References
    ----------
    Stedinger and Cohn (1986). Flood frequency analysis with historical and paleoflood information.
    Water Resources Research 22, 785-793.

    Examples
    --------
    >>> import extremal as ex
    >>> history = ex.History(floods={1655: (280, 400), 1829: 350}, periods=[(1600, 1950, 300)])
    >>> ex.fit_gev(ex.GEV(43, 21, 0.2).rvs(50, rng=0), history=history).history.years
    351
    """

    floods: dict[int, tuple[float, float]]
    """The least and the most that each can have been, by year."""
    periods: tuple[Period, ...]
    """In order of time."""

    def __init__(self, floods: Data = None, periods: Data = None) -> None:
        with _naming("periods"):
            vars(self).update(periods=_read_periods(periods))
        with _naming("floods"):
            vars(self).update(floods=_read_floods(floods))
        for year in self.floods:
            if self._period_of(year) is None:
                raise DataError(
                    f"the flood of {year} lies in no period. A flood says how rare it is only with the years "
                    "in which one as large would have been noted: add them to periods"
                )

    @property
    def years(self) -> int:
        """How many years the periods hold."""
        return sum(period.last - period.first + 1 for period in self.periods)

    def _period_of(self, year: int) -> Period | None:
        return next((period for period in self.periods if period.first <= year <= period.last), None)

    def _wire(self, sign: float) -> _wire.History:
        """With no covariates. Each period's quiet years come before its floods."""
        entries = []
        for first, last, threshold in self.periods:
            level = sign * threshold
            quiet = np.setdiff1d(np.arange(first, last + 1), list(self.floods))
            entries.append(np.column_stack(np.broadcast_arrays(quiet, -np.inf, level, level)))
            entries += [
                np.array([[year, *sorted((sign * low, sign * high)), level]])
                for year, (low, high) in self.floods.items()
                if first <= year <= last
            ]
        years, lows, highs, thresholds = np.concatenate(entries).T
        # A year that is listed though it stayed below the threshold was noted for some other reason.
        is_listed_anyway = (highs < thresholds) | ((highs == thresholds) & (lows > -np.inf) & (lows < highs))
        perception = np.where(is_listed_anyway, -np.inf, thresholds)
        order = np.argsort(is_listed_anyway, kind="stable")
        ordered_years = years[order].astype(np.int64).tolist()
        return _wire.History(lows[order], highs[order], perception[order], ordered_years, (np.empty(0),) * 3)

    def _warn_of_marks(self, sign: float) -> None:
        """A drought that is said to have stayed above a mark was probably meant to have passed it."""
        marks = [(year, low) for year, (low, high) in self.floods.items() if sign < 0 and high == math.inf]
        if marks:
            year, mark = marks[0]
            warn(
                f"in the lower tail, ({mark:g}, None) says that the minimum of {year} stayed above {mark:g}. "
                f"If it fell below that mark, write (None, {mark:g})",
                "contradicted_history",
            )

    def _describe(self) -> str:
        return f"{len(self.floods)} historical event(s) in {self.years:,} more years"

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        periods = dict(zip(Period._fields, zip(*self.periods, strict=True), strict=True))
        lows, highs = np.reshape(list(self.floods.values()), (-1, 2)).T
        floods = table({"year": self.floods, "low": lows, "high": highs})
        return f"{len(self.floods)} historical event(s) in {self.years:,} years\n{table(periods)}\n{floods}"


def _year(value: object, name: str) -> int:
    year = getattr(value, "year", value)
    if isinstance(year, str) and year.strip().lstrip("-").isdigit():
        year = int(year)
    is_real = isinstance(year, numbers.Real) and not isinstance(year, (bool, np.timedelta64))
    if not is_real or not number(name, year).is_integer():
        raise DataError(f"{name} must be a whole year; got {value!r:.80}")
    return int(number(name, year))


@contextlib.contextmanager
def _naming(argument: str) -> Iterator[None]:
    """Says in which argument a fault lies."""
    try:
        yield
    except DataError as error:
        raise (error if argument in str(error) else DataError(f"in {argument}, {error}")) from None


def _rows(given: Data, name: str, pick: Callable[[list[str]], list[int]]) -> list[list[object]]:
    """pick finds the wanted columns of a table that has names."""
    if is_instance(given, "pandas", "DataFrame"):
        has_years = given.index.name is not None or given.shape[1] == 1
        table = given.reset_index() if has_years else given
        is_named = table.columns.inferred_type == "string"
        given = table.iloc[:, pick(list(table.columns))] if is_named else table
        given = given.itertuples(index=False, name=None)
    return [listed(f"each of {name}", row) for row in listed(name, given, may_be_empty=True)]


def _matching(names: list[str], pattern: str) -> list[int]:
    return [k for k, name in enumerate(names) if re.search(pattern, name.lower())]


def _flood_columns(names: list[str]) -> list[int]:
    year = (_matching(names, "year|yr") or [0])[0]
    others = [k for k in range(len(names)) if k != year]
    ends = [
        *_matching(names, r"(\b|_)(lo|low|lower|min)(\b|_)"),
        *_matching(names, r"(\b|_)(hi|high|upper|max)(\b|_)"),
    ]
    if len(others) != 1 and len(ends) != 2:
        raise DataError(
            f"floods must have the columns (year, peak) or (year, low, high); got {', '.join(names)}"
        )
    return [year, *(others if len(others) == 1 else ends)]


def _period_columns(names: list[str]) -> list[int]:
    ends = [*_matching(names, "first|start|begin|from"), *_matching(names, r"last|end|(\b|_)to(\b|_)")]
    rest = [k for k in range(len(names)) if k not in ends] if len(ends) == 2 else [2]
    threshold = _matching(names, "thresh|percep") or rest * (len(names) == len(Period._fields))
    if len(threshold) != 1:
        raise DataError(f"periods must have the columns (first, last, threshold); got {', '.join(names)}")
    others = [k for k in range(len(names)) if k not in threshold]
    return [*(ends if len(ends) == 2 else others[:2]), *threshold]


def _read_periods(given: Data) -> tuple[Period, ...]:
    rows = [] if given is None else _rows(given, "periods", _period_columns)
    if rows and all(len(row) == 1 for row in rows):
        rows = [[row[0] for row in rows]]
    if not rows or any(len(row) != len(Period._fields) for row in rows):
        raise DataError("periods must list (first year, last year, perception threshold) at least once")
    periods = sorted(_read_period(*row) for row in rows)
    for earlier, later in itertools.pairwise(periods):
        if later.first <= earlier.last:
            raise DataError(
                f"the periods {earlier.first} to {earlier.last} and {later.first} to {later.last} overlap: "
                f"the year {later.first} is in both"
            )
    if periods[-1].last - periods[0].first > MOST_YEARS:
        raise DataError(f"the periods span more than {MOST_YEARS:,} years")
    return tuple(periods)


def _read_period(first: object, last: object, threshold: object) -> Period:
    start = _year(first, "the start of a period")
    end = _year(last, "the end of a period")
    if end < start:
        raise DataError(f"the period {start} to {end} is reversed")
    return Period(start, end, number(f"the threshold of the period from {start}", threshold))


def _read_floods(given: Data) -> dict[int, tuple[float, float]]:
    entries: Iterable[tuple[object, object]]
    if isinstance(given, Mapping) or is_instance(given, "pandas", "Series"):
        entries = given.items()
    else:
        rows = [] if given is None else _rows(given, "floods", _flood_columns)
        entries = [(row[0], row[1] if len(row) == 2 else row[1:]) for row in rows]
    floods = {}
    for label, size in entries:
        year = _year(label, "the year of a flood")
        if year in floods:
            raise DataError(f"the year {year} is given twice among the floods")
        floods[year] = _read_range(year, size)
    return dict(sorted(floods.items()))


def _read_range(year: int, size: object) -> tuple[float, float]:
    name = f"the flood of {year}"
    ends = listed(name, size, may_be_empty=True) if is_sequence(size) else [number(name, size)] * 2
    if len(ends) != 2:
        raise DataError(f"{name} must be a number, or a pair (low, high); got {size!r:.80}")

    def end(value: object, unknown: float) -> float:
        is_open = value is None or (isinstance(value, float) and (math.isnan(value) or value == unknown))
        return unknown if is_open else number(name, value)

    low = end(ends[0], -math.inf)
    high = end(ends[1], math.inf)
    if low > high:
        raise DataError(f"the range of {name} is reversed: {low:g} to {high:g}")
    if math.isinf(low) and math.isinf(high):
        raise DataError(f"{name} has neither a low nor a high limit")
    return low, high
