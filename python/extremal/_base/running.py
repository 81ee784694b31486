"""Seeds, threads and progress for the core's parallel driver."""

import contextlib
import os
from collections.abc import Iterator

import numpy as np

from .. import _core
from .._wire import Run
from .errors import DataError
from .extras import import_extra
from .memory import affordable_copies, affordable_threads, require_memory
from .notes import announce, worded
from .options import require_int
from .types import Progress, Rng

_FLOATS_PER_SHARD = 2**21
# A replicate's row in the core, the copies that are made of it, and its share of a sort.
_FLOATS_PER_REPLICATE = 24
# A value, its place in the order, its parameters, and the buffers of a statistic.
_FLOATS_PER_FITTED = 12
_SEED_BYTES = 16
# NumPy reads every entry of a seed, and a range can have any number of them at no cost.
_LONGEST_SEED = 2**16


def generator(rng: Rng) -> "np.random.Generator":
    if isinstance(rng, range) and rng[_LONGEST_SEED:]:
        raise DataError(f"rng must be a seed of at most {_LONGEST_SEED:,} integers; got {rng!r:.80}")
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise DataError(
            f"rng must be None, a non-negative integer or a NumPy Generator; got {rng!r:.80}"
        ) from error


def threads(workers: int | None) -> int | None:
    """None leaves the number to the core, which knows the share of the processors that it may use."""
    wanted = (os.cpu_count() or 1) if workers is None else require_int("workers", workers)
    affordable = affordable_threads(wanted)
    return None if workers is None and affordable == wanted else affordable


def resampling(
    n_resamples: int,
    rng: Rng,
    workers: int | None,
    *,
    first: int = 0,
    site: int = 0,
    name: str = "n_resamples",
) -> Run:
    size = require_int(name, n_resamples)
    require_memory(f"{name}={size}", _FLOATS_PER_REPLICATE * size)
    return Run(
        entropy=int.from_bytes(generator(rng).bytes(_SEED_BYTES), "little"),
        size=size,
        workers=threads(workers),
        first=require_int("first", first, 0),
        site=require_int("site", site, 0),
    )


def within_memory(run: Run, floats_each: int) -> Run:
    """The run with fewer workers, if each needs so much that there is no room for all."""
    wanted = run.workers or os.cpu_count() or 1
    affordable = affordable_copies(wanted, floats_each)
    return run if affordable == wanted else run._replace(workers=affordable)


def for_refits(run: Run, values: int) -> Run:
    """Each worker of a bootstrap has its own copy of a fit to so many values."""
    return within_memory(run, _FLOATS_PER_FITTED * values)


def wants_progress(progress: Progress) -> bool:
    if not callable(progress) and not isinstance(progress, (bool, np.bool_, int, type(None))):
        raise DataError(f"progress must be True, False or a function of (done, total); got {progress!r:.80}")
    return callable(progress) or bool(progress)


def check_unused(n_resamples: int | None, rng: Rng, workers: int | None, progress: Progress) -> None:
    """A bad option is a mistake even where the method has no use for it."""
    if n_resamples is not None:
        require_int("n_resamples", n_resamples, 0)
    if rng is not None:
        generator(rng)
    if workers is not None:
        require_int("workers", workers)
    wants_progress(progress)


@contextlib.contextmanager
def reporting(run: Run, progress: Progress, total: int | None = None) -> Iterator[Run]:
    """The run, wired to report its progress toward total."""
    goal = run.size if total is None else total
    if not wants_progress(progress):
        yield run
    elif callable(progress):
        done = 0

        def advance(step: int) -> None:
            nonlocal done
            done = min(done + step, goal)
            progress(done, goal)

        yield run._replace(advance=advance)
        # Work that was skipped, such as a candidate with no fit, is over too.
        if done < goal:
            advance(goal)
    else:
        with import_extra("tqdm.auto").tqdm(total=goal) as bar:
            yield run._replace(advance=bar.update)
            bar.update(goal - bar.n)


def warn_of_failures(failed: int, total: int) -> None:
    announce(map(worded, _core.failed_replicates(failed, total)))


def shards(run: Run, floats_each: int, most: int | None = None) -> Iterator[Run]:
    """The run in pieces whose samples fit in a few tens of megabytes."""
    size = most or max(_FLOATS_PER_SHARD // floats_each, 1)
    for start in range(0, run.size, size):
        yield run._replace(first=run.first + start, size=min(size, run.size - start))
