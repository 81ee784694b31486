"""Bands for probability and quantile plots (Belzile and Davison, 2026, §5.2–5.3).

Each ordered pivot has a beta law, which is the paper's binomial law read the other way. The
bootstrap finds how far into those laws a whole sample strays once its parameters are estimated.
"""

import dataclasses
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .. import _core
from .._base.errors import DataError, FitError
from .._base.inputs import Floats
from .._base.options import fraction, one_of, whole
from .._base.results import Result, frame, table
from .._base.running import Progress, Run, reporting, shards, warn_of_failures
from .._distributions.base import evaluate
from .problem import Solution
from .setup import Setup

Kind = Literal["probability", "quantile"]
_MOST_POINTS = 300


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
    _unit: str

    _exported = ("outside",)

    @property
    def outside(self) -> NDArray[np.bool_]:
        """Which points lie outside the simultaneous band."""
        return np.asarray((self.observed < self.simultaneous[0]) | (self.observed > self.simultaneous[1]))

    def _columns(self, kind: Kind) -> dict[str, Any]:
        one_of("kind", kind, Kind)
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

    def to_frame(self, kind: Kind = "probability") -> Any:
        """A pandas DataFrame on the uniform scale or, for "quantile", on that of the data."""
        return frame(self._columns(kind))

    def summary(self) -> str:
        count = (
            f"{self.outside.sum()} of {len(self.observed)} points outside the "
            f"{100 * self.confidence_level:g}% simultaneous band"
        )
        return f"Bands for {self.description}: {count}\n{table(self._columns('probability'))}"

    def plot(self, *, kind: Kind = "probability", ax: Any = None) -> Any:
        """The probability or the quantile plot, with points outside the band marked."""
        from .._plots.bands import plot_bands

        return plot_bands(self, kind, ax)


def _ranks_shown(n: int) -> NDArray[np.int64]:
    if n <= _MOST_POINTS:
        return np.arange(1, n + 1)
    spaced = (1 - np.cos(np.linspace(0, np.pi, _MOST_POINTS - 40))) / 2
    return np.unique(
        np.concatenate([np.arange(1, 21), np.rint(1 + (n - 1) * spaced), np.arange(n - 39, n + 1)]).astype(
            np.int64
        )
    )


def _beta_scores(pivots: Floats, ranks: NDArray[np.int64], n: int) -> Floats:
    """Where each replicate's order statistics lie in their laws. Censoring varies a replicate's size."""
    pivots = np.sort(pivots, axis=1)
    sizes = np.count_nonzero(pivots == pivots, axis=1)[:, None]
    pivots, sizes = pivots[sizes[:, 0] > 0], sizes[sizes[:, 0] > 0]
    own = 1 + np.rint((ranks - 1) * (sizes - 1) / max(n - 1, 1)).astype(np.int64)
    return np.asarray(
        special.betainc(own, sizes + 1 - own, np.take_along_axis(pivots, own - 1, axis=1).clip(0, 1))
    )


def _to_levels(
    uniform: Floats, setup: Setup, solution: Solution, rank: int, group: int
) -> tuple[Floats, str]:
    family, limit = setup.problem.family, setup.problem.censor_below
    point: Any = (
        setup.points(solution.coefficients, setup.scenario()) if setup.is_stationary else (0.0, 1.0, 0.0)
    )
    if limit is not None and setup.is_stationary:
        step, lowest = setup.problem.rounding, np.nanmin(setup.problem.rows)
        edge = lowest + step * (np.ceil((limit - lowest) / step - 1e-4) - 0.5) if step else limit
        censored = special.gammaincc(rank, -evaluate(family, "logcdf", edge, *point)) ** group
        uniform = censored + uniform * (1 - censored)
    with np.errstate(divide="ignore"):
        reduced = (
            -np.log1p(-uniform) if setup.is_gpd else -np.log(special.gammainccinv(rank, uniform) / group)
        )
    if not setup.is_stationary:
        return reduced, "residual"
    levels = setup.sign * evaluate(family, "level", reduced, *point)
    return levels if setup.sign > 0 else levels[[0, 1, 3, 2, 5, 4]], "level"


def bands(
    setup: Setup,
    solution: Solution,
    rank: int,
    group: int,
    confidence_level: float,
    run: Run,
    progress: Progress,
) -> Bands:
    rank, group = whole("rank", rank, 1, setup.problem.r), whole("group", group)
    alpha = 1 - fraction("confidence_level", confidence_level)
    if group > 1 and setup.is_gpd:
        raise DataError("group applies to block maxima, not to exceedances")
    scores = []
    with reporting(run, progress) as reported:
        for shard in shards(reported, len(setup.problem.rows)):
            data, flat = _core.pivots(solution, rank, group, shard)
            observed = np.sort(data[data == data])
            if len(observed) < 2:
                raise DataError(
                    f"too few values: {len(observed)} of rank {rank} are present and not censored"
                )
            n, ranks = len(observed), _ranks_shown(len(observed))
            scores.append(_beta_scores(flat.reshape(shard.count, -1)[:, setup.size :], ranks, n))
    score = np.concatenate(scores)
    if not len(score):
        raise FitError("no bootstrap replicate could be fitted")
    warn_of_failures(run.count - len(score), run.count)

    tail = np.quantile(np.minimum(score, 1 - score).min(axis=1), alpha)
    pointwise = np.quantile(score, [alpha / 2, 1 - alpha / 2], axis=0)
    simultaneous = [np.minimum(tail, pointwise[0]), np.maximum(1 - tail, pointwise[1])]
    limits = special.betaincinv(ranks, n + 1 - ranks, np.vstack([pointwise, simultaneous]))
    uniform = np.vstack([ranks / (n + 1), observed[ranks - 1], limits])
    what = (
        f"maxima of {group} blocks"
        if group > 1
        else f"values of rank {rank}"
        if setup.problem.r > 1
        else "exceedances"
        if setup.is_gpd
        else "block extremes"
    )
    levels, unit = _to_levels(uniform, setup, solution, rank, group)
    return Bands(uniform[0], uniform[1], limits[:2], limits[2:], confidence_level, what, levels, unit)
