"""Running means and sums of a series."""

import dataclasses
from typing import Literal, TypeAlias

from .. import _core, _wire
from .._base.errors import DataError
from .._base.options import one_of
from .._base.types import Duration, Floats
from .._gate.durations import name_ticks, read_span
from .._gate.findings import result_of
from .._gate.reading import Reading
from .._gate.units import summed_rate

Aggregate: TypeAlias = Literal["mean", "sum"]


def with_window(
    reading: Reading, window: Duration, aggregate: Aggregate, *, bridges_gaps: bool = False
) -> Reading:
    """The core then takes the running means or sums of each site."""
    one_of("aggregate", aggregate, Aggregate)
    span = read_span("window", window, reading.timeline.is_dated)
    if span is None:
        if aggregate != "mean":
            raise DataError(f"aggregate={aggregate!r} needs a window, such as window='3D'")
        return reading
    if reading.is_selected:
        raise DataError(
            "window= and where= do not go together; take the running values first, and select among those"
        )
    if not span.length:
        raise DataError("window must be longer than 0; leave it out for the values themselves")
    length = name_ticks(span.length, "-") if isinstance(span, _wire.Ticks) else f"{span.length:g}-step"
    return dataclasses.replace(
        reading,
        window=_wire.Window(span, aggregate == "sum", bridges_gaps),
        notes=(*reading.notes, *(summed_rate(reading) if aggregate == "sum" else [])),
        summed=f"running {length} {aggregate}s",
    )


def windowed(reading: Reading) -> Reading:
    """One site's reading with its window applied, so that its values are those that are analysed."""
    if reading.window is None:
        return reading
    raw = dataclasses.replace(reading, window=None, notes=())
    return with_windowed_values(reading, result_of(_core.running(raw.sites(), reading.window), raw))


def with_windowed_values(reading: Reading, values: Floats) -> Reading:
    record = dataclasses.replace(reading.record, values=values[:, None])
    return dataclasses.replace(reading, record=record, window=None)
