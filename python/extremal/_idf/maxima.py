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
from .._gate.columns import is_metadata, refuse_summary_rows
from .._gate.containers import labels_of
from .._gate.dates import YEAR_NAMES
from .._gate.durations import duration_ticks
from .._gate.findings import result_of
from .._gate.labels import describe_row
from .._gate.reading import Reading, as_series, spacing_notes
from .._gate.record import Record, new_record, read_site
from .._gate.rows import blocks_a_year
from .._gate.statement import Statement
from .._gate.tables import is_table, many_records, one_record
from .._gate.units import time_of_rate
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
_CUSTOMARY_MINUTES = frozenset({1, 2, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 360, 720, 1080, 1440})
# Rounding can leave a longer duration with this share of a shorter one's depth.
_ROUNDED_DEPTH = 0.97
# In a table of one series, a fall is a slip in fewer than this share of the years.
_FEW_YEARS = 0.06
# In any table, a fall to this share is one.
_GROSS_FALL = 0.5


class Maxima(NamedTuple):
    intensities: Floats
    """In shape (years, durations), by the hour."""
    hours: Floats
    reading: str
    kind: Kind
    """What the data were."""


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
    stated: Statement,
) -> Maxima:
    if kind is not None:
        one_of("kind", kind, Kind)
    positive("min_coverage", min_coverage, or_zero=True)
    table = _table_of_maxima(data, stated.checked())
    if table is None:
        maxima = _from_series(
            read_site(data, times, stated=stated), durations, kind, year_start, months, min_coverage
        )
        return _checked(maxima, kind or "intensity")
    stated.refuse("each row of a table of maxima is a year", but=("rows", "value"))
    if times is not None or months is not None or require_int("year_start", year_start) != 1:
        raise DataError("times, months and year_start apply to a series, not to a table of maxima")
    return _checked(
        _from_table(table, durations, kind or "intensity", stated.rows is not None), kind or "intensity"
    )


def _table_of_maxima(data: Data, stated: Statement) -> Data:
    """None if the data are a series."""
    if stated.rows in ("series", "events"):
        return None
    if is_table(data):
        table, _ = many_records(data, Statement(value=stated.value))
        if isinstance(table, dict):
            one_record(data, stated, ranks=False)
        measured = [name for name in table.columns if not is_metadata(name)]
        return table[measured] if len(measured) > 1 else None
    if not hasattr(data, "shape") and isinstance(data, (list, tuple)):
        data = as_floats(data)
    return data if len(getattr(data, "shape", ())) == 2 and data.shape[1] > 1 else None


def _from_table(data: Data, durations: Duration, kind: Kind, are_years: bool) -> Maxima:
    if is_instance(data, "xarray", "DataArray") or is_instance(data, "polars", "DataFrame"):
        data = data.to_pandas()
    names = None
    if is_instance(data, "pandas", "DataFrame"):
        refuse_summary_rows(labels_of(data))
        data = data.loc[:, [str(name).strip().lower() not in YEAR_NAMES for name in data.columns]]
        names = list(data.columns)
    labels = labels_of(data)
    if not are_years:
        _require_years(labels)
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
            "one for each and with its unit, such as ['5min', '1h']"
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
    if durations is not None and _may_be_minutes(listed("durations", durations)):
        warn(
            f"the durations run from {hours.min():g} to {hours.max():g} hours, since a bare number counts "
            "hours; if minutes were meant, write such as '30min'",
            "contradicted_units",
        )
    intensities = values if kind == "intensity" else values / hours
    _warn_of_falling_depths(intensities * hours, hours, labels)
    return Maxima(intensities, hours, f"annual maximum {noun}", kind)


def _may_be_minutes(durations: list[object]) -> bool:
    are_bare = all(
        isinstance(given, numbers.Real) and not isinstance(given, np.timedelta64) for given in durations
    )
    # Hours beyond a day come in whole days.
    return are_bare and set(durations) <= _CUSTOMARY_MINUTES and bool(set(durations) & {15, 30, 60})


def _require_years(labels: Labels) -> None:
    if labels is None:
        return
    timeline = new_record(np.empty((len(labels), 1)), labels).timeline
    rate = blocks_a_year(timeline) if timeline.is_dated else 1
    if rate is None or rate > 1:
        raise DataError(
            "each row must hold the annual maxima of a year, but the dates are closer, as those of months "
            "are. Take the largest of each year, with resample('YS').max(), or for a series name its column "
            "with value="
        )


def _warn_of_falling_depths(depths: Floats, hours: Floats, labels: Labels) -> None:
    """A longer window holds the shorter one, so it cannot have less rain."""
    order = np.argsort(hours)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = depths[:, order[1:]] / depths[:, order[:-1]]
    # Where many years fall a little, the durations were not taken from one series, and only a gross fall
    # stands out.
    falling_share = (ratios < _ROUNDED_DEPTH).any(axis=1).mean()
    are_nested = falling_share < _FEW_YEARS
    falls = ratios < (_ROUNDED_DEPTH**2 if are_nested else _GROSS_FALL)
    # If most do, the kind or the durations are wrong, which is said elsewhere.
    if not falls.any() or falling_share > 0.5:
        return
    row, column = np.argwhere(falls)[0]
    shorter, longer = order[column : column + 2]
    warn(
        f"in {falls.any(axis=1).sum()} year(s) the depth falls as the duration grows, which it cannot: "
        f"{describe_row(labels, row)} has {depths[row, shorter]:.4g} in {name_hours(hours[shorter])} and "
        f"{depths[row, longer]:.4g} in {name_hours(hours[longer])}. "
        "Correct them, or make them NaN",
        "falling_depth",
    )


def _column_of(hours: float, by_name: dict[int, float]) -> int:
    for column, own in by_name.items():
        if np.isclose(own, hours):
            return column
    raise DataError(
        f"durations has {name_hours(hours)}, for which the table has no column; a bare number counts hours"
    )


def _kind_of_series(reading: Reading, kind: Kind | None) -> Kind:
    """The units in its attrs settle it, or must agree."""
    units = reading.record.units
    per = time_of_rate(units)
    if per is None:
        return kind or "depth"
    fitting: list[Kind] = ["depth"] if reading.timeline.schedule["steps"] == [per] else []
    fitting += ["intensity"] if per == _HOUR else []
    if not fitting:
        raise DataError(
            f"the units are {units}, which is neither the depth in each step nor an intensity by the hour; "
            "convert "
            "the values to one of those, and the units in their attrs"
        )
    if kind is not None and kind not in fitting:
        warn(
            f"kind={kind!r}, but the units are {units}; leave kind out, or change the units in the attrs",
            "contradicted_units",
        )
    return kind or fitting[0]


def _from_series(
    record: Record,
    durations: Duration,
    given_kind: Kind | None,
    year_start: int,
    months: Iterable[int] | None,
    min_coverage: float,
) -> Maxima:
    reading = as_series(record, "upper", months)
    if not reading.timeline.is_dated:
        raise DataError("the data must be a table with a column for each duration, or a series with dates")
    if (reading.record.values < 0).any():
        raise DataError(
            f"rain must not be negative; got {np.nanmin(reading.record.values):g}. Mark missing "
            "values with NaN"
        )
    announce([*reading.notes, *spacing_notes(reading.record, "fill them with 0")])
    kind = _kind_of_series(reading, given_kind)
    step = max(reading.timeline.schedule["steps"]) / _HOUR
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
        summed = with_window(
            reading, np.timedelta64(round(own * _HOUR), "us"), "sum" if kind == "depth" else "mean"
        )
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
    intensities = np.column_stack(columns) / (hours if kind == "depth" else 1)
    return Maxima(intensities, hours, f"annual maxima from {describe_series(reading)}, each {each}", kind)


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
    return Maxima(values, hours, f"{len(values)} years of {found.reading}, at {span}", found.kind)
