"""Seeds, threads and progress for the core's parallel driver."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .errors import DataError, warn
from .extras import need
from .options import require_memory, whole

Rng: TypeAlias = Any
"""Anything that numpy.random.default_rng takes."""
Progress: TypeAlias = bool | Callable[[int, int], object]
"""True for a tqdm bar, or a function that is called with the work done and the total."""

_FAILURES_WORTH_A_WARNING = 0.05
_FLOATS_PER_SHARD = 2**21


class Run(NamedTuple):
    """Which replicates to compute, and on how many threads."""

    entropy: int
    count: int  # type: ignore[assignment]
    workers: int | None = None
    first: int = 0
    site: int = 0
    candidate: int = 0
    advance: Callable[[int], object] | None = None


def generator(rng: Rng) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise DataError(
            f"rng must be None, a non-negative integer or a NumPy Generator; got {rng!r}"
        ) from error


def plan(n_resamples: int, rng: Rng, workers: int | None, *, first: int = 0, site: int = 0) -> Run:
    count = whole("n_resamples", n_resamples)
    require_memory(f"n_resamples={count}", 8 * count)
    return Run(
        entropy=int.from_bytes(generator(rng).bytes(16), "little"),
        count=count,
        workers=None if workers is None else whole("workers", workers),
        first=whole("first", first, 0),
        site=whole("site", site, 0),
    )


@contextlib.contextmanager
def reporting(run: Run, progress: Progress, total: int | None = None) -> Iterator[Run]:
    """The run, wired to report its progress toward total."""
    goal = run.count if total is None else total
    if callable(progress):
        done = 0

        def advance(step: int) -> None:
            nonlocal done
            done = min(done + step, goal)
            progress(done, goal)

        yield run._replace(advance=advance)
        # Work that was skipped, such as a candidate with no fit, is over too.
        if done < goal:
            advance(goal)
    elif progress:
        with need("tqdm.auto").tqdm(total=goal) as bar:
            yield run._replace(advance=bar.update)
            bar.update(goal - bar.n)
    else:
        yield run


def warn_of_failures(failed: int, total: int, where: str = "") -> None:
    if failed > _FAILURES_WORTH_A_WARNING * total:
        warn(
            f"{failed} of {total} bootstrap replicates{where} had no estimate and were left out, "
            "so the result may be biased; the sample is small or its tail very short"
        )


def shards(run: Run, floats_each: int, most: int | None = None) -> Iterator[Run]:
    """The run in pieces whose samples fit in a few tens of megabytes."""
    size = most or max(_FLOATS_PER_SHARD // floats_each, 1)
    for start in range(0, run.count, size):
        yield run._replace(first=run.first + start, count=min(size, run.count - start))
