"""Checks on scalar options."""

import contextlib
import itertools
import math
import numbers
from collections.abc import Iterable
from typing import cast

import numpy as np

from .errors import DataError
from .types import Tail

_LARGEST_INT = 2**63 - 1
# Far more months, lengths or ranks than any analysis has, and few enough to hold.
_LONGEST_LIST = 10**6
# A 32-bit float that equals a decimal of this many digits was almost surely typed as that decimal.
_TYPED_DIGITS = 5


def one_of(name: str, value: object, allowed: object) -> None:
    """Check a string against a tuple or a Literal type."""
    choices = allowed if isinstance(allowed, tuple) else getattr(allowed, "__args__", ())
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r:.80}")


def sign_of(tail: Tail) -> float:
    """The factor that turns the extremes of interest into large values."""
    if isinstance(tail, str) and tail == "upper":
        return 1.0
    one_of("tail", tail, ("upper", "lower"))
    return -1.0


def require_int(name: str, value: object, least: int = 1, most: int = _LARGEST_INT) -> int:
    # Python counts a bool as an integer, and NumPy a duration.
    is_impostor = isinstance(value, (bool, np.timedelta64))
    if is_impostor or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        limit = f"of at least {least}" if most == _LARGEST_INT else f"from {least} to {most}"
        raise DataError(f"{name} must be a whole number {limit}; got {value!r:.80}")
    return int(value)


def _is_time(value: object) -> bool:
    """In nanoseconds, NumPy would turn it into an integer."""
    return np.asarray(value).dtype.kind in "Mm"


def number(name: str, value: object) -> float:
    if (type(value) is float and math.isfinite(value)) or (type(value) is int and abs(value) < _LARGEST_INT):
        return float(value)
    if isinstance(value, np.float32):
        decimal = float(f"{value:.{_TYPED_DIGITS}g}")
        value = decimal if np.float32(decimal) == value else float(value)
    elif type(value) is not float and getattr(value, "shape", None) == () and not _is_time(value):
        value = np.asarray(value).item()
    is_real = isinstance(value, (float, int, numbers.Real)) and not isinstance(value, (bool, np.timedelta64))
    with contextlib.suppress(OverflowError):
        if is_real and math.isfinite(checked := float(cast(float, value))):
            return checked
    raise DataError(f"{name} must be a finite number; got {value!r:.80}")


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


def listed(name: str, value: object, *, may_be_empty: bool = False) -> list[object]:
    """The entries of a list of any kind. One value alone is a list of one."""
    if isinstance(value, (str, bytes)) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return [value]
    entries = list(itertools.islice(value, _LONGEST_LIST + 1))
    if len(entries) > _LONGEST_LIST or not (entries or may_be_empty):
        raise DataError(
            f"{name} is empty" if not entries else f"{name} has more than {_LONGEST_LIST:,} entries"
        )
    return entries
