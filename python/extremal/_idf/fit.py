"""Fitting one GEV to the maxima of all durations."""

from collections.abc import Hashable, Iterable

import numpy as np

from .. import _core, _wire
from .._base.errors import FitError, warn
from .._base.notes import announce, worded
from .._base.options import positive
from .._base.types import Data, Duration, Labels, Rows
from .._gate.reading import DEFAULT_COVERAGE
from .._gate.statement import Statement
from .maxima import Kind, Maxima, hours_of, name_hours, read_maxima
from .result import IDF, design_rows

# At 1, depths would stop growing with the duration. An estimate beyond this is held here.
_LARGEST_EXPONENT = 0.999
# In standard errors of a duration's mean chance, were its years' chances uniform,
_MISFIT = 3.5
# and in that chance itself, since a long record shows up any slight misfit.
_LEAST_MISFIT = 0.1


def fit_idf(
    data: Data,
    durations: Duration = None,
    *,
    kind: Kind | None = None,
    times: Labels = None,
    offset: Duration = None,
    year_start: int = 1,
    months: Iterable[int] | None = None,
    min_coverage: float = DEFAULT_COVERAGE,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
) -> IDF:
    """Fit intensity-duration-frequency curves that cannot cross.

    The annual maximum intensity over d hours is GEV, with one shape. Its location and scale are those
    of one hour, times ``((d + offset) / (1 + offset)) ** -exponent``.

    Parameters
    ----------
    data : table or series
        Annual maxima, with a row for each year and a column for each duration; or a dated series of
        rain.
    durations : list, optional
        Such as ``["10min", "1h"]``; a bare number counts hours. By default, the names of a table's
        columns, or the customary durations that a series' step allows.
    kind : {"intensity", "depth"}, optional
        What the data are. By default a table holds intensities by the hour, and a series the depth in
        each step.
    times : array of dates, optional
        The time of each value, if the data have no dates of their own.
    offset : duration, optional
        Fixes the offset. 0 makes the curves straight on log-log paper.
    year_start : int
        The month in which a year begins: 10 for water years. A year is labelled by its end.
    months : list of int, optional
        Use only these months. A season that crosses New Year, such as ``[11, 12, 1, 2, 3]``, is one
        block.
    min_coverage : float
        A block that was observed for a smaller share of its time is dropped.
    rows : {"series", "events", "maxima", "largest"}, optional
        What a row is, if its dates do not show it: a value of a series, whose absent rows are missing;
        an event, with all the time between events watched; the extreme of a year; or the most extreme
        values of a year.
    years : float, optional
        How long the record was observed, with any calm years. By default, as its dates show.
    value : str or list, optional
        The column of a table, or the variable of a Dataset, to analyse. By default, the only one that
        is no time, flag or station.

    Returns
    -------
    IDF
        Levels at any duration and period, the design table and the plot.

    References
    ----------
    Koutsoyiannis, Kozonis and Manetas (1998). A mathematical framework for studying rainfall
    intensity-duration-frequency relationships. Journal of Hydrology 206, 118-135.

    Examples
    --------
    >>> import extremal as ex
    >>> idf = ex.fit_idf(ex.simulate.duration_maxima(years=50, rng=0))
    >>> depth = idf.return_level(100, duration="6h", kind="depth")
    >>> depth.low < depth.estimate < depth.high
    True
    """
    maxima = read_maxima(
        data, durations, times, kind, year_start, months, min_coverage, Statement(rows, years, value)
    )
    if offset is None:
        # Two durations give one ratio, which cannot fix two parameters.
        fixed = 0.0 if len(maxima.hours) == 2 else None
    else:
        fixed = (
            positive("offset", offset, or_zero=True)
            if isinstance(offset, (int, float))
            else float(hours_of(offset, "offset").ravel()[0])
        )
    found = _fit(maxima, None, fixed)
    if found is None:
        # The best estimate within the bounds then lies on one of them.
        edges = [_fit(maxima, None, 0.0), _fit(maxima, _LARGEST_EXPONENT, None)] if fixed is None else []
        found = max(filter(None, edges), key=lambda fit: fit.loglik, default=None)
    if found is None:
        raise FitError(
            "no curves with an exponent between 0 and 1 fit these maxima; check the durations, or fit each "
            "with fit_gev"
        )
    _check(found)
    return found


def _fit(maxima: Maxima, exponent: float | None, offset: float | None) -> IDF | None:
    """None unless there is an estimate within the bounds."""
    years, columns = np.nonzero(~np.isnan(maxima.intensities))
    durations = _wire.Durations(exponent, offset, years.tolist())
    loc = _wire.Linear(design_rows(maxima.hours[columns], durations))
    spec = _wire.Spec("blocks", (loc, _wire.Free(), _wire.Free()), scaling=True, durations=durations)
    problem = _wire.Problem(maxima.intensities[years, columns][:, None], 1, spec)
    outcome = _core.estimate(problem)
    if outcome["result"] is None:
        return None
    found = IDF._of(maxima, problem, outcome["result"])
    if not (0 < found.params["exponent"] <= _LARGEST_EXPONENT and found.params["offset"] >= 0):
        return None
    announce(worded(note) for note in outcome["notes"] if note["flag"] == "short_tail")
    return found


def _check(fit: IDF) -> None:
    chances = fit.distribution(fit.durations).cdf(fit.intensities)
    gaps = np.nanmean(chances, axis=0) - 0.5
    errors = np.sqrt(1 / 12 / np.count_nonzero(~np.isnan(chances), axis=0))
    is_off = np.abs(gaps) > np.maximum(_MISFIT * errors, _LEAST_MISFIT)
    if is_off.any():
        names = ", ".join(map(name_hours, fit.durations[is_off]))
        warn(
            f"the curves miss the maxima at {names}; look at plot(). Check those columns' units, or fit "
            "short and long durations apart",
            "duration_misfit",
        )
