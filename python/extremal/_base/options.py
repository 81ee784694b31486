"""Checks on scalar options."""

import math
import numbers
import os
from typing import Any, Literal, get_args

from .errors import DataError

Tail = Literal["upper", "lower"]


class TooLargeError(DataError, MemoryError):
    """A requested size cannot fit in memory."""


def one_of(name: str, value: object, allowed: Any) -> None:
    """Check a string against a tuple or a Literal type."""
    choices = allowed if isinstance(allowed, tuple) else get_args(allowed)
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}")


def sign_of(tail: Tail) -> float:
    """The factor that turns the extremes of interest into large values."""
    one_of("tail", tail, ("upper", "lower"))
    return 1.0 if tail == "upper" else -1.0


def tail_with(sign: float) -> Tail:
    """The inverse of sign_of."""
    return "upper" if sign > 0 else "lower"


def censoring_level(censor_below: float | None, sign: float) -> float | None:
    """After any change of sign."""
    return None if censor_below is None else sign * number("censor_below", censor_below)


def whole(name: str, value: object, least: int = 1, most: int = 2**63 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        limit = f"of at least {least}" if most == 2**63 - 1 else f"from {least} to {most}"
        raise DataError(f"{name} must be a whole number {limit}; got {value!r}")
    return int(value)


def number(name: str, value: Any) -> float:
    if type(value) is not float and getattr(value, "shape", None) == () and hasattr(value, "item"):
        value = value.item()
    if (
        isinstance(value, bool)
        or not isinstance(value, (float, int, numbers.Real))
        or not math.isfinite(value)
    ):
        raise DataError(f"{name} must be a finite number; got {value!r}")
    return float(value)


def positive(name: str, value: object, *, or_zero: bool = False) -> float:
    checked = number(name, value)
    if checked < 0 or (checked == 0 and not or_zero):
        raise DataError(f"{name} must be {'zero or ' if or_zero else ''}positive; got {value!r}")
    return checked


def fraction(name: str, value: object) -> float:
    checked = number(name, value)
    if not 0 < checked < 1:
        raise DataError(f"{name} must be strictly between 0 and 1; got {value!r}")
    return checked


def _physical_memory() -> int:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        # Windows has no sysconf, but it does not overcommit either: allocations fail cleanly.
        return 2**46


_MEMORY = _physical_memory()


def require_memory(what: str, floats: int) -> None:
    if 8 * floats > _MEMORY:
        raise TooLargeError(
            f"{what} would need {8 * floats / 2**30:,.0f} GiB of memory, "
            f"and this machine has {_MEMORY / 2**30:,.0f} GiB; ask for less, or work in pieces"
        )
