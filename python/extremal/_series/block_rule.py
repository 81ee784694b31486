"""The options that say how to take blocks from a series, and the words for what they gave."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core, _wire
from .._base.errors import DataError
from .._base.memory import require_memory
from .._base.options import number, require_int
from .._base.types import Duration, Integers, Tail
from .._gate.calendar import DAY
from .._gate.durations import duration_ticks, name_ticks, read_span
from .._gate.reading import FLOATS_PER_EXTREME, Reading

Block: TypeAlias = Literal["year", "month"] | Duration
_MONTHS = (
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
)


def block_rule(
    reading: Reading, block: Block, r: int, storm_length: Duration, year_start: int, min_coverage: float
) -> _wire.BlockRule:
    if not 0 <= number("min_coverage", min_coverage) <= 1:
        raise DataError(f"min_coverage must be between 0 and 1; got {min_coverage!r}")
    first_month = require_int("year_start", year_start, 1, 12) - 1
    kind: _wire.Block
    if (not isinstance(block, str) or block[:1].isdigit()) and (ticks := duration_ticks(block)):
        kind = _wire.TickBlocks(ticks)
    elif not isinstance(block, str):
        kind = _wire.StepBlocks(require_int("block", block))
    elif block in ("year", "month"):
        kind = _wire.Years(first_month) if block == "year" else _wire.Months()
    else:
        raise DataError(
            "block must be 'year', 'month', a duration such as '10min', or a whole number of steps; "
            f"got {block!r}"
        )
    depth = require_int("r", r)
    if depth > 1:
        blocks = len(_core.block_labels(reading.timeline.wire, kind, reading.season))
        require_memory(f"r={depth}", FLOATS_PER_EXTREME * blocks * depth)
    span = read_span("storm_length", storm_length, reading.timeline.is_dated)
    return _wire.BlockRule(kind, depth, span, float(min_coverage), False)


def block_labels(rule: _wire.BlockRule, numbers: Integers) -> NDArray[Any]:
    """Years, months or the blocks' numbers."""
    return (numbers - 12 * 1970).astype("datetime64[M]") if isinstance(rule.block, _wire.Months) else numbers


def name_extremes(r: int, tail: Tail, count: str, blocks: str = "block") -> str:
    """Such as "40 monthly maxima", or "the 3 largest of each of 40 blocks"."""
    if r == 1:
        return f"{count} {blocks.removesuffix(' block')} {'maxima' if tail == 'upper' else 'minima'}"
    return f"the {r} {'largest' if tail == 'upper' else 'smallest'} of {count} {blocks}s"


def name_blocks(rule: _wire.BlockRule, first_month: int) -> str:
    if isinstance(rule.block, _wire.Years):
        return (
            "calendar-year block"
            if first_month == 0
            else f"{_MONTHS[first_month]}-to-{_MONTHS[first_month - 1]} block"
        )
    if isinstance(rule.block, _wire.TickBlocks):
        return f"{name_ticks(rule.block.length, '-')} block"
    return "monthly block" if isinstance(rule.block, _wire.Months) else f"{rule.block.steps}-step block"


def describe_series(series: Reading) -> str:
    """Such as "3,680 daily values in Jun, Jul, Aug"."""
    present = ~np.isnan(series.record.values[:, 0])
    season = ""
    if series.timeline.is_dated:
        seen = np.bincount(series.timeline.months[present] % 12, minlength=12) > 0
        seen &= np.array(series.season or True)
        if (
            not seen.all()
            and series.timeline.schedule["spacing"] != "events"
            and series.timeline.schedule["step"] < 28 * DAY
        ):
            season = f" in {', '.join(_MONTHS[month][:3] for month in np.flatnonzero(seen))}"
            present &= seen[series.timeline.months % 12]
    return f"{series.describe_values(int(present.sum()))}{season}"
