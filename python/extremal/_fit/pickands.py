"""The tail estimator of Pickands (1975)."""

import dataclasses
from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._analysis.requests import series_for_peaks
from .._base.arrays import as_floats, require_all
from .._base.options import require_int, sign_of
from .._base.results import SHAPE_NOTE, Result, scalar_or_array, table
from .._base.types import Data, FloatOrArray, Floats, Rows, Tail
from .._distributions.base import evaluate
from .._gate.findings import screened
from .._gate.record import read_site
from .._gate.statement import Statement
from .._series.peaks import Peaks


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Pickands(Result):
    """A generalised Pareto tail through the m-th, 2m-th and 4m-th most extreme values."""

    m: int
    threshold: float
    """The 4m-th most extreme value."""
    scale: float
    shape: float
    distance: float
    """The largest gap between this tail and the empirical one."""
    n: int
    n_missing: int
    tail: Tail

    def _evaluate(self, function: str, x: Floats) -> Floats:
        return evaluate("gpd", function, x, sign_of(self.tail) * self.threshold, self.scale, self.shape)

    def sf(self, x: ArrayLike) -> FloatOrArray:
        """The chance that one observation lies beyond x, which must be at or beyond the threshold.

        Parameters
        ----------
        x : float or array
            Levels. They broadcast against the parameters.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        values = as_floats(x, "x")
        sign = sign_of(self.tail)
        require_all(
            values,
            ~(sign * values < sign * self.threshold),
            "x",
            f"at or beyond the threshold {self.threshold:g}",
        )
        return scalar_or_array(np.asarray(4 * self.m / self.n * self._evaluate("sf", sign * values)))

    def isf(self, p: ArrayLike) -> FloatOrArray:
        """The level that one observation passes with chance p, which must be at most 4m / n.

        Parameters
        ----------
        p : float or array
            Chances of being passed.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        chances = as_floats(p, "p")
        share = 4 * self.m / self.n
        require_all(
            chances,
            ~((chances < 0) | (chances > share)),
            "p",
            f"between 0 and {share:g}, the chance of passing the threshold",
        )
        return sign_of(self.tail) * scalar_or_array(self._evaluate("isf", np.asarray(chances / share)))

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        columns = {name: [getattr(self, name)] for name in ("m", "threshold", "scale", "shape", "distance")}
        return (
            f"Pickands' estimate of the {self.tail} tail of {self.n} values\n{table(columns)}\n{SHAPE_NOTE}"
        )


def pickands(
    data: Data,
    *,
    m: int | None = None,
    tail: Tail | None = None,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Pickands:
    """Estimate a tail from three order statistics, with Pickands' own choice of how many to use.

    By default m is the smallest that brings the fitted tail closest to the empirical one. Any m
    whose three values are not distinct is skipped.

    Parameters
    ----------
    data : series, array or Peaks
        The whole record. A pandas Series or a DataArray indexed by time, or plain values; see the
        manual's page on input. NaN is missing.
    m : int, optional
        The tail passes through the m-th, 2m-th and 4m-th most extreme values.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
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
    Pickands
        The estimates, with the methods sf and isf.

    References
    ----------
    Pickands (1975). Statistical inference using extreme order statistics. Annals of Statistics 3,
    119-131.

    Examples
    --------
    >>> import extremal as ex
    >>> round(ex.pickands(ex.GPD(0, 1, 0.5).rvs(100_000, rng=0)).shape, 1)
    0.5
    """
    reading = series_for_peaks(read_site(data, stated=Statement(rows, years, value, where)), tail)
    values = screened(reading)
    found = _core.pickands(values, None if m is None else require_int("m", m))
    source = reading.record.source
    n = source.n_observed if isinstance(source, Peaks) else len(values)
    missing = source.n_missing if isinstance(source, Peaks) else reading.timeline.length - n
    return Pickands(
        found["m"],
        reading.sign * found["threshold"],
        found["scale"],
        found["shape"],
        found["distance"],
        n,
        missing,
        reading.tail,
    )
