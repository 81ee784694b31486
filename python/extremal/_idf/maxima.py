"""The annual maximum intensity at each duration, from a table or from a series."""

import dataclasses
import numbers
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._base.arrays import as_floats, is_sequence
from .._base.errors import DataError, warn
from .._base.extras import is_instance
from .._base.notes import announce, worded
from .._base.options import listed, one_of, positive, require_int
from .._base.types import Data, Duration, Floats, Labels
from .._gate.calendar import DAY
from .._gate.columns import refuse_summary_rows
from .._gate.containers import labels_of, with_dates_as_index
from .._gate.dates import YEAR_NAMES
from .._gate.durations import duration_ticks
from .._gate.findings import result_of
from .._gate.reading import as_series, spacing_notes
from .._gate.record import read_site
from .._series.block_rule import block_rule, describe_series
from .._series.windows import with_window

Kind: TypeAlias = Literal["intensity", "depth"]
_HOUR = DAY / 24
# In hours. A series gets those that are a whole number of its steps: up to a day, or to 10 of its steps.
_CUSTOMARY = (1 / 12, 1 / 6, 1 / 4, 1 / 2, 1, 2, 3, 6, 12, 24, 48, 72, 120, 168, 240)
_MOST_STEPS = 10
_WHOLE_STEPS = 1e-3
_FEWEST_YEARS = 8
# A storm lasts no longer than this many hours, so longer durations were probably meant as minutes.
_LONGEST_LIKELY = 24 * 30


class Maxima(NamedTuple):
    intensities: Floats
    """In shape (years, durations), by the hour."""
    hours: Floats
    reading: str


def hours_of(durations: Duration, name: str) -> Floats:
    """In the shape given, of one dimension at most. A bare number counts hours."""

    def one(given: object) -> float:
        if isinstance(given, numbers.Real) and not isinstance(given, np.timedelta64):
            return positive(name, given)
        ticks = duration_ticks(given)
        if ticks is None or not ticks > 0:
            raise DataError(
                f"{name} must be such as '30min' or '6h', or a number of hours; got {given!r:.80}"
            )
        return ticks / _HOUR

    is_list = is_sequence(durations)
    return np.array([one(given) for given in listed(name, durations)] if is_list else one(durations))


def name_hours(hours: float) -> str:
    """As a duration may be given."""
    if hours < 1:
        return f"{60 * hours:.4g}min"
    return f"{hours / 24:g}D" if hours > 24 and hours % 24 == 0 else f"{hours:.4g}h"


def read_maxima(
    data: Data,
    durations: Duration,
    times: Labels,
    kind: Kind | None,
    year_start: int,
    months: Iterable[int] | None,
    min_coverage: float,
) -> Maxima:
    if kind is not None:
        one_of("kind", kind, Kind)
    positive("min_coverage", min_coverage, or_zero=True)
    data = with_dates_as_index(data)
    is_table = (
        hasattr(data, "columns") or isinstance(data, (list, tuple, np.ndarray)) or hasattr(data, "dims")
    )
    if (
        is_table
        and np.ndim(values := data if hasattr(data, "shape") else as_floats(data)) == 2
        and values.shape[1] > 1
    ):
        if times is not None or months is not None or require_int("year_start", year_start) != 1:
            raise DataError("times, months and year_start apply to a series, not to a table of maxima")
        found = _from_table(values, durations, kind or "intensity")
    else:
        found = _from_series(data, durations, times, kind or "depth", year_start, months, min_coverage)
    return _checked(found, kind or "intensity")


def _from_table(data: Data, durations: Duration, kind: Kind) -> Maxima:
    if is_instance(data, "xarray", "DataArray") or is_instance(data, "polars", "DataFrame"):
        data = data.to_pandas()
    names = None
    if is_instance(data, "pandas", "DataFrame"):
        refuse_summary_rows(labels_of(data))
        data = data.loc[:, [str(name).strip().lower() not in YEAR_NAMES for name in data.columns]]
        names = list(data.columns)
    values = as_floats(data)
    named = {} if names is None else {k: duration_ticks(name) for k, name in enumerate(names)}
    by_name = {k: ticks / _HOUR for k, ticks in named.items() if ticks}
    if durations is None and len(by_name) < values.shape[1]:
        unread = (
            ""
            if names is None
            else f", and {next(name for k, name in enumerate(names) if k not in by_name)!r} is none"
        )
        raise DataError(
            f"each column must be named by its duration, such as '30min'{unread}; or pass durations=, "
            "one for each"
        )
    hours = (
        np.array(list(by_name.values()))
        if durations is None
        else np.atleast_1d(hours_of(durations, "durations"))
    )
    if durations is not None and len(by_name) > 1:
        values = values[:, [_column_of(wanted, by_name) for wanted in hours]]
    if len(hours) != values.shape[1]:
        raise DataError(f"there are {len(hours)} durations for {values.shape[1]} columns")
    present = values[~np.isnan(values)]
    if not np.isfinite(present).all() or (present < 0).any():
        raise DataError(
            "rain must be finite and not negative; got "
            f"{present[np.argmax(~np.isfinite(present) | (present < 0))]:g}. Mark missing values with NaN"
        )
    for column in values.T:
        announce(map(worded, _core.missing_codes(column)))
    noun = "intensities" if kind == "intensity" else "depths"
    return Maxima(values if kind == "intensity" else values / hours, hours, f"annual maximum {noun}")


def _column_of(hours: float, by_name: dict[int, float]) -> int:
    for column, own in by_name.items():
        if np.isclose(own, hours):
            return column
    raise DataError(
        f"durations has {name_hours(hours)}, for which the table has no column; a bare number counts hours"
    )


def _from_series(
    data: Data,
    durations: Duration,
    times: Labels,
    kind: Kind,
    year_start: int,
    months: Iterable[int] | None,
    min_coverage: float,
) -> Maxima:
    reading = as_series(read_site(data, times), "upper", months)
    if not reading.timeline.is_dated:
        raise DataError("the data must be a table with a column for each duration, or a series with dates")
    if (reading.record.values < 0).any():
        raise DataError(
            f"rain must not be negative; got {np.nanmin(reading.record.values):g}. Mark missing "
            "values with NaN"
        )
    announce([*reading.notes, *spacing_notes(reading.timeline, "fill them with 0")])
    step = reading.timeline.schedule["step"] / _HOUR
    if durations is None:
        whole = [hours for hours in _CUSTOMARY if np.isclose(hours / step, max(round(hours / step), 1))]
        durations = [hours for hours in whole if hours <= max(24, _MOST_STEPS * step)]
    hours = np.atleast_1d(hours_of(durations, "durations"))
    for own in hours[~np.isclose(hours / step, np.maximum(np.rint(hours / step), 1), rtol=_WHOLE_STEPS)]:
        raise DataError(
            f"the duration {name_hours(own)} is no whole number of the series' steps, of {name_hours(step)}"
        )
    rule = block_rule(reading, "year", 1, None, year_start, min_coverage)._replace(follows_season=True)
    columns: list[Floats] = []
    for own in hours:
        summed = with_window(reading, np.timedelta64(round(own * _HOUR), "us"), "mean")
        assert summed.window is not None
        outcome = _core.running(reading.sites(), summed.window)
        # Every duration would repeat the notes on the values.
        outcome["notes"] = [] if columns else outcome["notes"]
        means = result_of(outcome, dataclasses.replace(reading, notes=()))
        positions = result_of(
            {**_core.extract(reading.sites(means), rule), "notes": []}, dataclasses.replace(reading, notes=())
        )["positions"]
        columns.append(np.where(positions < 0, np.nan, means[positions]))
    each = "the depth in its step" if kind == "depth" else "an intensity by the hour"
    intensities = np.column_stack(columns) / (step if kind == "depth" else 1)
    return Maxima(intensities, hours, f"annual maxima from {describe_series(reading)}, each {each}")


def _checked(found: Maxima, kind: Kind) -> Maxima:
    """In order of duration, and without empty years."""
    order = np.argsort(found.hours)
    hours = found.hours[order]
    if len(hours) < 2 or not np.diff(hours).all():
        raise DataError("there must be at least two durations, and none twice; for one, use fit_gev")
    values = found.intensities[:, order]
    values = values[~np.isnan(values).all(axis=1)]
    if len(values) < _FEWEST_YEARS:
        raise DataError(f"too few years: found {len(values)}, need at least {_FEWEST_YEARS}")
    if (empty := np.isnan(values).all(axis=0)).any():
        raise DataError(f"the duration {name_hours(hours[empty.argmax()])} has no values; leave it out")
    if zeros := np.count_nonzero(values == 0):
        warn(
            f"{zeros} annual maxima are 0, and are taken as years without rain. If they are blanks, "
            "make them NaN",
            "missing_code",
        )
    typical = np.nanmedian(values, axis=0)
    if typical[-1] > typical[0]:
        raise DataError(
            "these values grow with the duration, so they are depths and not intensities; pass kind='depth'"
        )
    if typical[-1] * hours[-1] < typical[0] * hours[0]:
        advice = (
            "they are intensities and not depths; pass kind='intensity'"
            if kind == "depth"
            else "the durations are wrong"
        )
        raise DataError(f"these values give less rain in a longer time, so {advice}")
    if hours[-1] > _LONGEST_LIKELY:
        warn(f"the longest duration is {hours[-1]:g} hours; if minutes were meant, write such as '30min'")
    span = f"{len(hours)} durations from {name_hours(hours[0])} to {name_hours(hours[-1])}"
    return Maxima(values, hours, f"{len(values)} years of {found.reading}, at {span}")
