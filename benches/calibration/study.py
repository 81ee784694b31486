"""Seeded repetition on every core, and rates with their Monte Carlo errors."""

import concurrent.futures
import functools
import math
import warnings
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

import extremal as ex


def _trial(function: Callable[..., Any], settings: tuple[Any, ...], index: int) -> Any:
    """Each setting has its own seeds, fixed by its description."""
    rng = np.random.default_rng([zlib.crc32(repr((function.__name__, settings)).encode()), index])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ex.ExtremalWarning)
        return function(rng, *settings)


@functools.cache
def _pool() -> concurrent.futures.Executor:
    return concurrent.futures.ProcessPoolExecutor()


def repeat(count: int, function: Callable[..., Any], *settings: Any) -> Any:
    """The results of function(rng, *settings), one row for each of count samples."""
    trial = functools.partial(_trial, function, settings)
    return np.array(list(_pool().map(trial, range(count), chunksize=max(count // 16, 1))), dtype=float)


def attempt(call: Callable[[], Any]) -> Any:
    """NaN for a sample that has no estimate."""
    try:
        return call()
    except ex.FitError:
        return np.nan


def rejected(pvalues: Any, printed: float | None = None) -> str:
    """The percentage rejected at 5%, of the samples that have a p-value, beside the printed one."""
    return beside(100 * np.mean(pvalues[~np.isnan(pvalues)] <= 0.05), printed)


def beside(ours: float, printed: float | None, digits: int = 1) -> str:
    return f"{ours:.{digits}f}" + ("" if printed is None else f" ({printed:g})")


def heading(title: str, count: int, *rates: float) -> None:
    errors = ", ".join(
        f"±{100 * math.sqrt(rate * (1 - rate) / count):.1f} at {100 * rate:g}%" for rate in rates
    )
    print(
        f"**{title}** {count:,} samples each" + (f"; Monte Carlo error {errors}" if rates else "") + ".\n",
        flush=True,
    )
