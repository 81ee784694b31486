"""What the units in a record's attrs say of its values."""

import re

from .._base.notes import Note
from .durations import duration_ticks, name_ticks
from .reading import Reading

# Such as "mm/h", "mm per day" and "kg m-2 s-1".
_PER_TIME = re.compile(r"(?:/\s*|\bper\s+)(\d*\s*[a-z]+)\s*$|\b([a-z]+)\s*(?:\^|\*\*)?-1\s*$", re.I)


def time_of_rate(units: str | None) -> float | None:
    """In ticks: an hour for "mm/h". None unless they are those of a rate."""
    match = _PER_TIME.search(units or "")
    return None if match is None else duration_ticks(match[1] or match[2])


def summed_rate(reading: Reading) -> list[Note]:
    """A sum of rates is an amount only if each is by the record's own step."""
    per = time_of_rate(reading.record.units)
    if per is None or not reading.timeline.is_dated or reading.timeline.schedule["steps"] == [per]:
        return []
    step = name_ticks(reading.timeline.schedule["step"])
    message = (
        f"the values are rates, in {reading.record.units}, at steps of {step}(s), so their sum is no amount. "
        "Pass aggregate='mean', "
        "or turn them into the amount in each step and change the units in their attrs"
    )
    return [Note("contradicted_units", message)]
