"""The direct IFORM contour: the report's level in each of many directions."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import batch
from .._base.drawing import draw
from .._base.errors import DataError, FitError, kept_warnings
from .._base.memory import require_memory
from .._base.notes import Note, announce
from .._base.options import positive, require_int
from .._base.results import Estimate, Result, estimate_of, frame, table
from .._base.types import Axes, Data, Duration, Floats, Frame, Integers, Labels, Rng, Rows, Tail
from .._report.checks import wrapped
from .pair import Pair, read_pair

# The directions along +x, +y, −x and −y.
_AXES = np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]])
# A record that reaches its extreme this often and never passes it has a bound there, as rain has at 0.
_LEAST_AT_BOUND = 10
_MOST_DIRECTIONS = 720
# The projections, and their copies on the way to the core.
_COPIES = 4
_COLUMNS = ("return_level", "return_level_low", "return_level_high", "status", "checks", "years")


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Contour(Result):
    """A convex outline of the pairs that a structure should withstand.

    Storms cross any one straight line that touches it at most once in period years on average. They
    leave the contour as a whole more often, since it has many sides.
    """

    x: Floats
    """The corners, anticlockwise, with the first repeated at the end."""
    y: Floats
    period: float
    extremes: Estimate[Floats]
    """The highest x, the highest y, the lowest x and the lowest y, as analyze gives them with recurrence."""
    levels: Estimate[Floats]
    """By angle in degrees: the level of cos(angle) x + sin(angle) y, with both standardised."""
    center: Floats
    """The means that standardise x and y."""
    spread: Floats
    """Their standard deviations."""
    names: tuple[str, str]
    units: tuple[str | None, str | None]
    years: float
    reading: str
    checks: dict[str, str]
    """For each of extremes, the checks of analyze that it did not pass."""
    notes: dict[str, str]
    """The warnings that came with it, by their flags."""
    observed: Floats = dataclasses.field(repr=False)
    """The pairs of the record, in shape (pairs, 2)."""

    def to_frame(self) -> Frame:
        """A pandas DataFrame with one row for each corner.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(dict(zip(self.names, (self.x, self.y), strict=True)))

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        corners = np.column_stack([self.x, self.y])
        farthest = corners[np.argmax(corners @ _AXES.T, axis=0)]
        columns: dict[str, Any] = {
            "": self.extremes.at["extreme"],
            "level": self.extremes.estimate,
            "low": self.extremes.low,
            "high": self.extremes.high,
            "the other there": farthest[range(len(_AXES)), [1, 0, 1, 0]],
        }
        lines = [
            "Period: storms cross any one straight line that touches the contour at most once in "
            f"{self.period:g} years on average. They leave the contour as a whole more often",
            f"Data: {self.reading}",
            f"Method: direct IFORM, from the levels of analyze in {len(self.levels.estimate)} directions",
            *(
                f"Checks not passed for the {name}: {failed}"
                for name, failed in self.checks.items()
                if failed
            ),
            *(f"Warning: {message}" for message in self.notes.values()),
        ]
        heading = (
            f"The {self.period:g}-year contour of {self.names[0]} and {self.names[1]}, with 95% intervals"
        )
        return "\n".join([heading, table(columns), *map(wrapped, lines)])

    def plot(self, *, ax: Axes = None) -> Axes:
        """The contour around the observed pairs.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("contour", self, ax=ax)


def contour(
    x: Data,
    y: Data,
    period: float = 50,
    *,
    directions: int = 36,
    storm_length: Duration = "auto",
    obs_per_year: float | None = None,
    times: Labels = None,
    months: Iterable[int] | None = None,
    rows: Rows | None = None,
    years: float | None = None,
    rng: Rng = 0,
    workers: int | None = None,
) -> Contour:
    """The environmental contour of two variables, such as wave height and period, by direct IFORM.

    The pairs are projected in each direction, and each projection gets its level from analyze with
    recurrence=True. The contour bounds the pairs that pass none of those levels, and is stretched to
    reach the level along each axis. No joint law is assumed.

    Parameters
    ----------
    x : series or array
        The first variable: a dated series, or values with obs_per_year. NaN is missing.
    y : series or array
        The second. If the steps differ, the finer gives its highest value in each step of the coarser.
    period : float
        The mean number of years between storms that cross any one side.
    directions : int
        How many sides it may have: a multiple of 4.
    storm_length : duration or int, optional
        For a series: a length of time such as ``"60h"``, or a number of steps. Once a value is taken,
        all within half of this on either side are removed, in the neighbouring blocks too.
    obs_per_year : float, optional
        How many values make a year. Return levels need it, unless the data have dates.
    times : array of dates, optional
        The time of each value, if the data have no dates of their own.
    months : list of int, optional
        Use only these months. A season that crosses New Year, such as ``[11, 12, 1, 2, 3]``, is one
        block.
    rows : {"series", "events", "maxima", "largest"}, optional
        What a row is, if its dates do not show it: a value of a series, whose absent rows are missing;
        an event, with all the time between events watched; the extreme of a year; or the most extreme
        values of a year.
    years : float, optional
        How long the record was observed, with any calm years. By default, as its dates show.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.

    Returns
    -------
    Contour
        The corners, the extremes along the axes with their intervals, and a plot.

    Examples
    --------
    >>> import numpy as np
    >>> import extremal as ex
    >>> x, y = np.random.default_rng(0).normal(size=(2, 2000))
    >>> bool(2.8 < ex.contour(x, y, 50, obs_per_year=40).x.max() < 3.8)
    True
    """
    period = positive("period", period)
    count = require_int("directions", directions, len(_AXES), _MOST_DIRECTIONS)
    if count % len(_AXES):
        raise DataError(f"directions must be a multiple of 4, so that the axes are among them; got {count}")
    with kept_warnings() as reading_notes:
        pair = read_pair(
            x, y, times=times, tail="upper", months=months, obs_per_year=obs_per_year, rows=rows, years=years
        )
    values = pair.values
    require_memory("the contour", _COPIES * count * len(values))
    observed = values[~np.isnan(values[:, 0])]
    if len(observed) < (pair.readings[0].rows_per_year or 0):
        raise DataError(
            f"too few joint storms: by obs_per_year= or years=, the {len(observed):,} pairs fill under a year"
        )
    center = observed.mean(axis=0)
    spread = observed.std(axis=0)
    if not spread.all():
        raise DataError(
            f"{pair.names[int(spread.argmin())]} is constant in the time in which both were observed"
        )
    angles = np.arange(count) * 360 / count
    normals = np.column_stack([np.cos(np.radians(angles)), np.sin(np.radians(angles))])
    axes = np.arange(len(_AXES)) * count // len(_AXES)
    normals[axes] = _AXES
    # Along an axis the engine gets the record itself, and sees the same rounding and bounds as analyze.
    weights = normals / spread
    weights[axes] = _AXES
    lower = axes[len(pair.names) :]
    upper = np.setdiff1d(np.arange(count), lower)
    tails = (
        _reports(pair, values @ weights[upper].T, "upper", period, storm_length, rows, rng, workers),
        _reports(pair, values, "lower", period, storm_length, rows, rng, workers),
    )
    order = np.argsort([*upper, *lower])
    reports = {name: np.concatenate([own[name] for own in tails])[order] for name in _COLUMNS}
    found = np.column_stack([reports[name] for name in _COLUMNS[:3]])
    found[lower] *= -1
    _fill_bounds(found, observed @ weights.T)
    notes = _missing_directions(found[:, 0], axes, reports["status"], pair, period)
    announce(notes)

    labels = [f"{end} {name}" for end in ("highest", "lowest") for name in pair.names]
    extremes = _AXES.sum(axis=1, keepdims=True) * found[axes] + 0.0
    found[axes] /= np.tile(spread, 2)[:, None]
    found -= (normals @ (center / spread))[:, None]
    corners = center + spread * _outline(normals, found[:, 0], axes, period)
    observed_years = float(np.nanmax(reports["years"]))
    description = pair.description.replace("paired events", "paired values")
    return Contour(
        x=corners[:, 0].copy(),
        y=corners[:, 1].copy(),
        period=period,
        extremes=estimate_of(extremes, 0.95, "posterior", "extremes of the contour", extreme=labels),
        levels=estimate_of(found, 0.95, "posterior", "standardised level", angle=angles),
        center=center,
        spread=spread,
        names=pair.names,
        units=pair.units,
        years=observed_years,
        reading=f"{description} ({observed_years:.1f} observed years)",
        checks={label: str(reports["checks"][axis]) for label, axis in zip(labels, axes, strict=True)},
        notes={**reading_notes, **dict(notes)},
        observed=observed,
    )


def _reports(
    pair: Pair,
    projections: Floats,
    tail: Tail,
    period: float,
    storm_length: Duration,
    rows: Rows | None,
    rng: Rng,
    workers: int | None,
) -> Any:
    timeline = pair.timeline
    reading = pair.readings[0]
    return batch.analyze(
        projections,
        tail=tail,
        times=timeline.times_at(np.arange(timeline.length)) if timeline.is_dated else None,
        months=None if reading.season is None else (np.flatnonzero(reading.season) + 1).tolist(),
        obs_per_year=reading.rows_per_year,
        rows="events" if timeline.is_dated and pair.are_events else rows,
        storm_length=storm_length,
        recurrence=True,
        return_periods=period,
        rng=rng,
        workers=workers,
    )


def _fill_bounds(levels: Floats, projections: Floats) -> None:
    """Where the record keeps meeting a bound there is no tail to fit, and the bound is the level."""
    for direction in np.flatnonzero(np.isnan(levels[:, 0])):
        highest = projections[:, direction].max()
        if np.count_nonzero(projections[:, direction] == highest) >= _LEAST_AT_BOUND:
            levels[direction] = highest


def _missing_directions(
    levels: Floats, axes: Integers, status: Data, pair: Pair, period: float
) -> list[Note]:
    is_missing = ~np.isfinite(levels)
    for k, axis in enumerate(axes):
        if is_missing[axis]:
            tail = "upper" if k < len(pair.names) else "lower"
            name = pair.names[k % 2]
            error = FitError if status[axis] == "no_estimate" else DataError
            raise error(
                f"the {tail} tail of {name} has no level for {period:g} years. The period may be too "
                f"short, or the two share too few storms; analyze({name}, tail={tail!r}, recurrence=True) "
                "gives the cause"
            )
    message = (
        f"{is_missing.sum()} of the {len(levels)} directions have no level, so the contour is too wide there"
    )
    return [Note("missing_directions", message)] if is_missing.any() else []


def _outline(normals: Floats, levels: Floats, axes: Integers, period: float) -> Floats:
    """The closed corners in standard units, where the mean of the record is the origin."""
    from scipy.spatial import ConvexHull, HalfspaceIntersection

    is_known = np.isfinite(levels)
    if (levels[is_known] <= 0).any():
        raise DataError(
            f"period={period:g} is too short for a contour: it would not hold the mean of the record. "
            "Lengthen it, or check obs_per_year= or years="
        )
    corners = HalfspaceIntersection(np.column_stack([normals, -levels])[is_known], np.zeros(2)).intersections
    # Each level has its own error, so the neighbours of an axis may cut it off.
    # The farthest corner moves out to it.
    farthest = corners[np.argmax(corners @ _AXES.T, axis=0)]
    stretched = np.where(_AXES != 0, _AXES * levels[axes, None], farthest)
    points = np.vstack([corners, stretched])
    order = ConvexHull(points).vertices
    return np.asarray(points[[*order, order[0]]])
