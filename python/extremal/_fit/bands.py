"""Bands for probability and quantile plots (Belzile and Davison, 2026, §5.2–5.3).

Each ordered pivot has a beta law, which is the paper's binomial law read the other way. The
bootstrap finds how far into those laws a whole sample strays once its parameters are estimated.
"""

import dataclasses
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._analysis.inputs import FitInputs
from .._base.drawing import draw
from .._base.errors import DataError, FitError
from .._base.memory import require_memory
from .._base.options import fraction, one_of, require_int
from .._base.results import Result, frame, table
from .._base.running import for_refits, reporting, shards, warn_of_failures
from .._base.types import Axes, Floats, Frame, Progress
from .._wire import Run, Solution

BandKind = Literal["probability", "quantile"]
# More points than this crowd a plot. Those at either end are never thinned out.
_MOST_POINTS = 300
# The shards, their join, the temporaries of the tail, and the pivots of the shard at hand.
_COPIES_OF_SCORES = 7
_LOWEST_KEPT = 20
_HIGHEST_KEPT = 40


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Bands(Result):
    """Ordered data on the uniform scale, least extreme first, with the bands they should keep within.

    A large sample is thinned to about 300 points, with its extremes all kept. Censored values are
    left out, and rounded ones are drawn from within their cells.
    """

    expected: Floats
    observed: Floats
    pointwise: Floats
    """The lower and upper limits, in shape (2, points)."""
    simultaneous: Floats
    """The same for a band that holds all the points at once."""
    confidence_level: float
    description: str
    _levels: Floats
    quantity: str = dataclasses.field(repr=False)
    """What the quantile plot shows: "level" or, for a model with covariates, "residual"."""
    _data_name: str | None = None

    _exported = ("outside",)

    @property
    def outside(self) -> NDArray[np.bool_]:
        """Which points lie outside the simultaneous band."""
        return np.asarray((self.observed < self.simultaneous[0]) | (self.observed > self.simultaneous[1]))

    def columns(self, kind: BandKind = "probability") -> dict[str, NDArray[Any]]:
        """The columns of to_frame, as arrays.

        Parameters
        ----------
        kind : {"probability", "quantile"}
            On the uniform scale, or on that of the data.

        Returns
        -------
        dict of ndarray
            By the names of the columns.
        """
        one_of("kind", kind, BandKind)
        rows = (
            self._levels
            if kind == "quantile"
            else [self.expected, self.observed, *self.pointwise, *self.simultaneous]
        )
        names = [
            "expected",
            "observed",
            "pointwise_low",
            "pointwise_high",
            "simultaneous_low",
            "simultaneous_high",
        ]
        return {**dict(zip(names, rows, strict=True)), "outside": self.outside}

    def to_frame(self, kind: BandKind = "probability") -> Frame:
        """A pandas DataFrame on the uniform scale or, for "quantile", on that of the data.

        Parameters
        ----------
        kind : {"probability", "quantile"}
            On the uniform scale, or on that of the data.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self.columns(kind))

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        count = (
            f"{self.outside.sum()} of {len(self.observed)} points outside the "
            f"{100 * self.confidence_level:g}% simultaneous band"
        )
        return f"Bands for {self.description}: {count}\n{table(self.columns('probability'))}"

    def plot(self, *, kind: BandKind = "probability", ax: Axes = None) -> Axes:
        """The probability or the quantile plot, with points outside the band marked.

        Parameters
        ----------
        kind : {"probability", "quantile"}
            On the uniform scale, or on that of the data.
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("bands", self, kind=kind, ax=ax, quantity=self._data_name)


def _ranks_shown(n: int) -> NDArray[np.int64]:
    if n <= _MOST_POINTS:
        return np.arange(1, n + 1)
    spaced = (1 - np.cos(np.linspace(0, np.pi, _MOST_POINTS - _HIGHEST_KEPT))) / 2
    ranks = [
        np.arange(1, _LOWEST_KEPT + 1),
        np.rint(1 + (n - 1) * spaced),
        np.arange(n - _HIGHEST_KEPT, n) + 1,
    ]
    return np.unique(np.concatenate(ranks).astype(np.int64))


def _beta_scores(pivots: Floats, ranks: NDArray[np.int64], n: int) -> Floats:
    """Where each replicate's order statistics lie in their laws. Censoring varies a replicate's size."""
    from scipy import special

    pivots = np.sort(pivots, axis=1)
    sizes = np.count_nonzero(~np.isnan(pivots), axis=1)[:, None]
    pivots = pivots[sizes[:, 0] > 0]
    sizes = sizes[sizes[:, 0] > 0]
    own = 1 + np.rint((ranks - 1) * (sizes - 1) / max(n - 1, 1)).astype(np.int64)
    return np.asarray(
        special.betainc(own, sizes + 1 - own, np.take_along_axis(pivots, own - 1, axis=1).clip(0, 1))
    )


def _to_levels(
    uniform: Floats, inputs: FitInputs, solution: Solution, rank: int, group: int
) -> tuple[Floats, str]:
    from scipy import special

    def under_fit(function: str, x: float | Floats) -> Floats:
        return inputs.evaluate(function, x, solution.coefficients, inputs.scenario())

    if inputs.spec.censor_below is not None and inputs.is_stationary:
        censored = special.gammaincc(rank, -under_fit("logcdf", _core.censoring_edge(solution))) ** group
        uniform = censored + uniform * (1 - censored)
    with np.errstate(divide="ignore"):
        reduced = (
            -np.log1p(-uniform) if inputs.has_peaks else -np.log(special.gammainccinv(rank, uniform) / group)
        )
    if not inputs.is_stationary:
        return reduced, "residual"
    if inputs.is_process:
        reduced = reduced + under_fit("reduced", inputs.peak_threshold)
    levels = inputs.sign * under_fit("level", reduced)
    if inputs.sign < 0:
        # The mirror turns each band's lower limit into its upper one.
        expected, observed, *limits = levels
        levels = np.array([expected, observed, limits[1], limits[0], limits[3], limits[2]])
    return levels, "level"


def bands(
    inputs: FitInputs,
    solution: Solution,
    rank: int,
    group: int,
    confidence_level: float,
    run: Run,
    progress: Progress,
) -> Bands:
    from scipy import special

    inputs.require_equal_frequencies("a band from the bootstrap", "use plot() or plot_return_levels()")
    rank = require_int("rank", rank, 1, inputs.problem.r)
    group = require_int("group", group)
    alpha = 1 - fraction("confidence_level", confidence_level)
    if group > 1 and inputs.has_peaks:
        raise DataError("group applies to block maxima, not to exceedances")
    points = min(len(inputs.problem.rows), 2 * _MOST_POINTS)
    require_memory(f"n_resamples={run.size}", _COPIES_OF_SCORES * run.size * points)
    run = for_refits(run, inputs.problem.rows.size)
    scores = []
    with reporting(run, progress) as reported:
        for shard in shards(reported, len(inputs.problem.rows)):
            pivots = _core.pivots(solution, rank, group, shard)
            observed = np.sort(pivots["observed"][~np.isnan(pivots["observed"])])
            if len(observed) < 2:
                raise DataError(
                    f"too few values: {len(observed)} of rank {rank} are present and not censored"
                )
            n = len(observed)
            ranks = _ranks_shown(len(observed))
            scores.append(
                _beta_scores(pivots["replicates"].reshape(shard.size, -1)[:, inputs.layout.size :], ranks, n)
            )
    score = np.concatenate(scores)
    if not len(score):
        raise FitError("no bootstrap replicate could be fitted")
    warn_of_failures(run.size - len(score), run.size)

    tail = np.quantile(np.minimum(score, 1 - score).min(axis=1), alpha)
    pointwise = np.quantile(score, [alpha / 2, 1 - alpha / 2], axis=0)
    simultaneous = [np.minimum(tail, pointwise[0]), np.maximum(1 - tail, pointwise[1])]
    limits = special.betaincinv(ranks, n + 1 - ranks, np.vstack([pointwise, simultaneous]))
    uniform = np.vstack([ranks / (n + 1), observed[ranks - 1], limits])
    what = "exceedances" if inputs.has_peaks else "block extremes"
    if group > 1 or inputs.problem.r > 1:
        what = f"maxima of {group} blocks" if group > 1 else f"values of rank {rank}"
    levels, unit = _to_levels(uniform, inputs, solution, rank, group)
    return Bands(
        uniform[0], uniform[1], limits[:2], limits[2:], confidence_level, what, levels, unit, inputs.quantity
    )
