"""Plotting positions: how rare each extreme is by its rank alone."""

from typing import NamedTuple

import numpy as np

from .. import _wire
from .._base.results import cells_of
from .._base.showing import html_of
from .._base.types import Floats

SHORTEST_PERIOD = 1.02
"""A level plunges as its period nears 1, so plots begin here."""
# A curve runs to ten times the record's length, or to this.
_LONGEST_AT_LEAST = 200
_CURVE_POINTS = 40


class PlottingPositions(NamedTuple):
    periods: Floats
    values: Floats

    def _repr_html_(self) -> str:
        return html_of("notebook", cells_of(self._asdict()))


class HistoricalPositions(NamedTuple):
    periods: Floats
    values: Floats
    """The middle of a range, or the mark that a flood passed."""
    lows: Floats
    highs: Floats

    def _repr_html_(self) -> str:
        return html_of("notebook", cells_of(self._asdict()))


def curve_periods(years: float, shortest: float = SHORTEST_PERIOD) -> Floats:
    """Those at which to draw the levels of a record so long."""
    # A level of maxima changes fastest as its period nears 1.
    origin = 1 if shortest > 1 else 0
    longest = max(10 * years, _LONGEST_AT_LEAST)
    return origin + np.geomspace(shortest - origin, longest - origin, _CURVE_POINTS)


def periods_of_chances(chances: Floats, per_year: float) -> Floats:
    """From the chance in one block."""
    return np.asarray(-1 / np.expm1(per_year * np.log1p(-chances)))


def peak_frequencies(peaks: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """How often a year each oriented peak is reached, and the peaks, ascending, as Weibull ranks them."""
    order = np.argsort(peaks, kind="stable")
    reached = np.cumsum(rates[order][::-1])[::-1]
    return reached * len(peaks) / (len(peaks) + 1), peaks[order]


def _weibull_chances(count: int, atom: _wire.Atom | None) -> Floats:
    """The chance that each of so many ascending extremes is passed, and then each block at the atom."""
    if atom is None:
        return np.arange(count, 0, -1) / (count + 1)
    of_others = np.arange(count, 0, -1) + (atom.ties if atom.is_extreme else 0)
    of_ties = np.arange(atom.ties, 0, -1) + (0 if atom.is_extreme else count)
    return np.asarray(np.r_[of_others, of_ties] / (atom.total + 1))


def _with_ties(extremes: Floats, atom: _wire.Atom | None) -> Floats:
    """The extremes, and then those of the blocks at the atom."""
    return extremes if atom is None else np.r_[extremes, np.full(atom.ties, atom.level)]


def block_positions(
    extremes: Floats, sign: float, per_year: float, atom: _wire.Atom | None, history: _wire.History | None
) -> PlottingPositions:
    """From oriented extremes, least extreme first."""
    values = _with_ties(np.sort(extremes), atom)
    chances = _weibull_chances(len(extremes), atom) if history is None else _with_history(values, history)[0]
    order = np.argsort(-chances)
    periods = periods_of_chances(chances[order], per_year)
    shown = periods > SHORTEST_PERIOD
    return PlottingPositions(periods[shown], sign * values[order][shown] + 0.0)


def historical_positions(
    extremes: Floats, sign: float, atom: _wire.Atom | None, history: _wire.History | None
) -> HistoricalPositions:
    """Those of the floods that lie beside these oriented, gauged extremes."""
    if history is None:
        return HistoricalPositions(*np.empty((4, 0)))
    is_flood = np.isfinite(history.lows)
    ends = np.sort([sign * history.lows[is_flood], sign * history.highs[is_flood]], axis=0)
    return HistoricalPositions(
        1 / _with_history(_with_ties(extremes, atom), history)[1], sign * _sizes(history), *ends
    )


def _sizes(history: _wire.History) -> Floats:
    middles = np.where(np.isinf(history.highs), history.lows, (history.lows + history.highs) / 2)
    return np.asarray(middles[np.isfinite(history.lows)])


def _with_history(gauged: Floats, history: _wire.History) -> list[Floats]:
    """Hirsch and Stedinger's (1987) chances, of the gauged values and of the floods.

    From the highest threshold down, the chance of passing each is found from the years in which it would
    have been seen. The values between two thresholds share that stretch evenly.
    """
    is_flood = np.isfinite(history.lows)
    sizes = np.r_[gauged, _sizes(history)]
    # A gauge perceives everything. A flood that was listed anyway was not counted against any threshold.
    perceived = np.where(np.isinf(history.perception), np.inf, history.perception)
    own = np.r_[np.full(len(gauged), -np.inf), perceived[is_flood]]
    quiet = perceived[~is_flood]
    chances = np.empty(len(sizes))
    passed = 0.0
    ceiling = np.inf
    for threshold in np.unique(np.r_[-np.inf, perceived[np.isfinite(perceived)]])[::-1]:
        between = np.flatnonzero((sizes >= threshold) & (sizes < ceiling))
        watched = np.count_nonzero((own <= threshold) & (sizes < ceiling)) + np.sum(quiet <= threshold)
        share = (1 - passed) * np.count_nonzero(own[between] <= threshold) / max(watched, 1)
        ranked = between[np.argsort(-sizes[between], kind="stable")]
        # With no flood to count, one that was only listed is put where one more year would be.
        room = share or (1 - passed) / (watched + 1)
        chances[ranked] = passed + room * np.arange(1, len(ranked) + 1) / (len(ranked) + 1)
        passed += share
        ceiling = threshold
    return np.split(chances, [len(gauged)])
