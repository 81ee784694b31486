"""A call as it could be typed again, for a page to say what made it."""

import inspect
import math
from collections.abc import Callable, Mapping

import numpy as np

# A longer list is data, which is named and not written out.
_MOST_WRITTEN = 24


def _literal(value: object) -> str | None:
    """None unless it is short and plain."""
    if isinstance(value, (np.ndarray, np.generic)):
        is_plain = value.size <= _MOST_WRITTEN and value.dtype.kind in "biufU"
        return _literal(value.tolist()) if is_plain and not np.ma.is_masked(value) else None
    if isinstance(value, float) and not math.isfinite(value):
        return f"float('{value}')"
    if value is None or isinstance(value, (str, int, float, range)):
        return repr(value)
    if not isinstance(value, (list, tuple, dict)) or len(value) > _MOST_WRITTEN:
        return None
    items = [_literal(item) for item in value]
    entries = [_literal(entry) for entry in value.values()] if isinstance(value, dict) else []
    if None in items or None in entries:
        return None
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {entry}" for key, entry in zip(items, entries, strict=True)) + "}"
    listed = ", ".join(map(str, items))
    return f"[{listed}]" if isinstance(value, list) else f"({listed}{',' * (len(value) == 1)})"


def _described(value: object) -> str:
    kind = type(value).__name__
    if isinstance(value, (list, tuple)):
        return f"{kind} of {len(value):,}"
    shape = getattr(value, "shape", None)
    if isinstance(shape, tuple) and shape:
        return f"{kind} of {' by '.join(f'{size:,}' for size in shape)}"
    # A date or a duration says what it is in a few characters.
    return f"{kind}, {value}" if "time" in kind.lower() else kind


def written_call(function: Callable[..., object], given: Mapping[str, object]) -> str:
    """With the options that are not at their defaults. Data stand as the name of their argument."""
    lines = []
    for name, parameter in inspect.signature(function).parameters.items():
        value = given[name]
        is_data = parameter.default is parameter.empty
        literal = None if is_data else _literal(value)
        if is_data:
            lines.append(f"    {name},  # {_described(value)}")
        elif literal is None:
            lines.append(f"    {name}={name},  # {_described(value)}")
        elif literal != _literal(parameter.default):
            lines.append(f"    {name}={literal},")
    return "\n".join([f"extremal.{function.__name__}(", *lines, ")"])
