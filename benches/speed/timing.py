"""Side-by-side timing."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple


class Work(NamedTuple):
    call: Callable[[], object]
    units: int = 1
    """How many replicates, sites or fits one call holds."""


def seconds(work: Work, least: float = 0.05) -> float:
    calls, started = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - started) < least or not calls:
        work.call()
        calls += 1
    return elapsed / calls / work.units


def side_by_side(ours: Work, theirs: Work, rounds: int = 7) -> tuple[float, float]:
    """The median time of each. They take turns, so that a busy moment slows both."""
    ours.call()
    theirs.call()
    pairs = [(seconds(ours), seconds(theirs)) for _ in range(rounds)]
    return statistics.median(pair[0] for pair in pairs), statistics.median(pair[1] for pair in pairs)


def duration(value: float) -> str:
    unit, size = next(
        (unit, size) for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0.0)) if value >= size
    )
    return f"{value / (size or 1e-9):.3g} {unit}"
