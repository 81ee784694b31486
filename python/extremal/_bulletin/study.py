"""The call that makes a Bulletin 17C study."""

from collections.abc import Hashable

import numpy as np

from .. import _core, _wire
from .._base.errors import DataError, FitError
from .._base.notes import Note, announce
from .._base.options import number, one_of, positive
from .._base.types import Data, Rows
from .._gate.statement import Statement
from .._model.history import History
from .peaks import read_peaks
from .record import FloodRecord
from .result import PARAMETERS, Bulletin17C, Weighting

# Regional skews of logarithms lie well within this. More is a skew of the flows themselves, or a slip.
_GREATEST_REGIONAL_SKEW = 3
# The procedure lets no skew fall below this.
_LEAST_SKEW = -1.41


def bulletin_17c(
    peaks: Data,
    *,
    history: History | None = None,
    regional_skew: float | None = None,
    regional_skew_mse: float | None = None,
    low_outlier_threshold: float | None = None,
    weighting: Weighting = "bulletin",
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Bulletin17C:
    """Fit log-Pearson III to annual peak flows by the procedure of Bulletin 17C.

    It follows England and others (2019) as PeakFQ 7.5 computes it: expected moments, the multiple
    Grubbs-Beck test for low outliers, and a weighted skew. It is not the US Geological Survey's own program.

    Parameters
    ----------
    peaks : array, Series or table
        One peak a year, with NaN where it is unknown; a peak table of the US Geological Survey, whose codes
        are read; or a dated series, which gives the maxima of its water years. A table of intervals has the
        columns flow_low, flow_high, seen_low and kind ("gauged" or "historical"), and may have seen_high,
        and year or else first_year and last_year.
    history : History, optional
        The floods of years without a gauge, and the perception thresholds of those years.
    regional_skew : float, optional
        The skew of the logarithms that a regional study gives. By default the station's skew stands alone.
    regional_skew_mse : float, optional
        Its mean square error, the square of its standard error. Zero takes the regional skew as exact.
    low_outlier_threshold : float, optional
        Smaller flows count only as being below it. By default the test finds it; 0 censors nothing.
    weighting : {"bulletin", "halloween"}
        How the two skews are weighed: as the Bulletin prints it, or as newer versions of PeakFQ do, which
        give a censored record's own skew more weight. Without censoring they are the same.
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
    Bulletin17C
        The moments, the low outliers and the skews, with the methods for levels and the plot.

    Raises
    ------
    FitError
        If the expected moments do not settle.

    References
    ----------
    England and others (2019). Guidelines for determining flood flow frequency: Bulletin 17C. US Geological
    Survey Techniques and Methods 4-B5.

    Examples
    --------
    >>> import numpy as np, extremal as ex
    >>> peaks = 10 ** np.random.default_rng(0).normal(3, 0.25, 60)
    >>> level = ex.bulletin_17c(peaks, regional_skew=0, regional_skew_mse=0.1).return_level(100)
    >>> level.low < 10 ** (3 + 0.25 * 2.326) < level.high
    True
    """
    one_of("weighting", weighting, Weighting)
    regional = _regional(regional_skew, regional_skew_mse)
    if low_outlier_threshold is not None:
        low_outlier_threshold = positive("low_outlier_threshold", low_outlier_threshold, or_zero=True)
    if history is not None and not isinstance(history, History):
        raise DataError(f"history must be an extremal.History; got {history!r:.80}")
    given = read_peaks(peaks, Statement(rows, years, value, where), history)
    announce(given.notes)
    record = given.record if history is None else given.record.with_history(history)
    study = _wire.FloodStudy(record.wire(), low_outlier_threshold, regional, weighting)
    try:
        solution = _core.fit_bulletin(study)
    except FitError:
        raise FitError(
            "the expected moments, or the error of their skew, do not settle on a solution. That happens "
            "when few of the years have an exact flow: lower low_outlier_threshold, or leave out "
            "regional_skew"
        ) from None
    doubts = _doubts(record, solution)
    announce(doubts)
    return Bulletin17C(
        params=dict(zip(PARAMETERS, solution["moments"], strict=True)),
        station_params=dict(zip(PARAMETERS, solution["station"], strict=True)),
        station_skew_mse=solution["station_skew_mse"],
        station_weight=solution["station_weight"],
        regional_skew=None if regional is None else regional[0],
        regional_skew_mse=None if regional is None else regional[1],
        weighting=weighting,
        low_outlier_threshold=solution["low_outlier_threshold"],
        low_outlier_pvalues=solution["pvalues"],
        quantity=given.quantity,
        notes=tuple(note.message for note in (*given.notes, *doubts)),
        _record=record,
        _is_low_outlier=solution["is_low_outlier"],
        _study=study,
        _origin=given.origin,
    )


def _regional(skew: float | None, mse: float | None) -> tuple[float, float] | None:
    if skew is None and mse is None:
        return None
    if skew is None or mse is None:
        raise DataError(
            "regional_skew and regional_skew_mse go together: the regional study gives both, and the second "
            "is the square of its standard error"
        )
    if abs(checked := number("regional_skew", skew)) > _GREATEST_REGIONAL_SKEW:
        raise DataError(
            f"regional_skew is the skew of the logarithms, and must be between -{_GREATEST_REGIONAL_SKEW} "
            f"and {_GREATEST_REGIONAL_SKEW}; got {checked:g}"
        )
    return checked, positive("regional_skew_mse", mse, or_zero=True)


def _doubts(record: FloodRecord, solution: _wire.FloodSolution) -> list[Note]:
    """Moments, unlike a likelihood, can give a curve that the record itself contradicts."""
    mean, deviation, skew = solution["moments"]
    notes = []
    if skew <= _LEAST_SKEW:
        message = (
            f"the skew is held at {_LEAST_SKEW}, the least that the procedure allows, so the curve flattens "
            "towards an upper bound. Look at the plot, and consider a regional_skew or a higher "
            "low_outlier_threshold"
        )
        notes.append(Note("skew_at_limit", message))
    largest = record.flow_low.max()
    if skew < 0 and np.log10(largest) > (log_bound := mean - 2 * deviation / skew):
        message = (
            f"the fitted curve never passes {10**log_bound:.5g}, yet the record has a flood of {largest:g}, "
            "so its rare levels are too low. Look at the plot, and reconsider regional_skew and "
            "low_outlier_threshold"
        )
        notes.append(Note("flood_above_bound", message))
    return notes
