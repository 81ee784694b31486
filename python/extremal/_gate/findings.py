"""What the core found in a site's values, put in the user's terms."""

from typing import TypeVar, cast

import numpy as np

from .. import _core, _wire
from .._base.errors import DataError, FitError
from .._base.notes import Note, announce, worded
from .._base.types import Floats
from .reading import Reading

_Result = TypeVar("_Result")

# Rounding alone can tie a few values at the top.
_LEAST_AT_LIMIT = 10


def site_notes(notes: list[_wire.Note], reading: Reading, **words: object) -> list[Note]:
    def word(note: _wire.Note) -> Note:
        row = note["facts"].get("row")
        return worded(note, **words, **({} if row is None else {"row": reading.describe_row(int(row))}))

    return [word(note) for note in notes]


def data_error(
    failure: _wire.Failure, reading: Reading, threshold: float | None = None
) -> DataError | FitError:
    """threshold is the one at which it failed, if a single one applies."""
    facts = failure["facts"]
    values = reading.record.values
    match failure["cause"]:
        case "empty" if not np.isnan(values).all():
            message = "no value falls in the given months"
        case "empty":
            message = f"too few values: all {values.size} in the data are missing"
        case "infinite":
            row, column = divmod(int(facts["position"]), reading.record.width)
            row = int(reading.user_rows(np.array(row)))
            where = f"position {row}" if reading.record.width == 1 else f"row {row}, column {column}"
            message = (
                "data must be finite or NaN, never infinite; "
                f"got {values.flat[int(facts['position'])]:g} at {where}"
            )
        case "constant" if np.nanmin(values) < np.nanmax(values):
            message = (
                f"the extremes are constant (every one is {reading.sign * facts['value'] + 0:g}), "
                "so they have no scale to estimate"
            )
        case "constant":
            message = (
                f"the data are constant (every value is {reading.sign * facts['value'] + 0:g}), "
                "so they have no scale to estimate"
            )
        case "out_of_order":
            message = (
                "each row must hold one block's largest values, all rows descending or all ascending, but "
                f"{reading.describe_row(int(facts['row']))} is out of order. "
                "If the columns are other things, "
                "pick one with value=; if they are sites, use extremal.batch"
            )
        case "no_coverage":
            message = (
                f"no block has the coverage asked for (the best has {facts['best']:.2f}); "
                "use block_maxima with a "
                "lower min_coverage= or, if the record keeps to a season, with months="
            )
        case "few_exceedances":
            return few_exceedances(int(facts["found"]), int(facts["needed"]), threshold, reading)
        case _:
            message = failure["message"]
    if failure["status"] == "no_estimate" or failure["cause"] == "constant":
        message += _limit_reached(reading)
    return FitError(message) if failure["status"] == "no_estimate" else DataError(message)


def _limit_reached(reading: Reading) -> str:
    """A further sentence if the record keeps coming back to its most extreme value, and else nothing."""
    oriented = reading.sign * reading.record.values
    highest = np.nanmax(oriented)
    count = np.count_nonzero(oriented == highest)
    if count < _LEAST_AT_LIMIT or highest == np.nanmin(oriented):
        return ""
    return (
        f". The record reaches {reading.sign * highest + 0:g} {count:,} times and never passes it. If that "
        "is a bound, or the end of the gauge's range, there is no tail beyond it to fit"
    )


def few_exceedances(found: int, needed: int, threshold: float | None, reading: Reading) -> DataError:
    side, extreme = ("above", "maximum") if reading.tail == "upper" else ("below", "minimum")
    level = "their thresholds" if threshold is None else f"the threshold {threshold:g}"
    record = reading.sign * np.nanmax(reading.sign * reading.record.values)
    return DataError(
        f"too few exceedances: {found} value(s) lie {side} {level}, and at least {needed} must; "
        f"the {extreme} is {record:g}. Choose a less extreme threshold"
    )


def result_of(outcome: "_wire.Outcome[_Result]", reading: Reading, threshold: float | None = None) -> _Result:
    """Warns of the reading's notes and the core's, and raises the failure if there is one."""
    announce([*reading.notes, *site_notes(outcome["notes"], reading)])
    if outcome["failure"] is not None:
        raise data_error(outcome["failure"], reading, threshold)
    return cast(_Result, outcome["result"])


def screened(reading: Reading) -> Floats:
    """The oriented values of a series that are present, for a caller that runs no analysis on them."""
    result_of(_core.screen(reading.sites()), reading)
    values = reading.record.values[:, 0]
    if reading.taken is not None:
        values = values[reading.taken.positions]
    return np.asarray(reading.sign * values[~np.isnan(values)])
