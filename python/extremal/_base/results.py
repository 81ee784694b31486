"""What all results have in common: they are frozen, and print and export plainly."""

import contextvars
import dataclasses
import math
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from .. import _core
from .arrays import finite
from .extras import import_extra
from .showing import html_of, quietly
from .types import Data, FloatOrArray, Floats, Frame

SHAPE_NOTE = "shape is xi: positive means a heavy tail (SciPy's genextreme uses c = -shape)"
_MAX_PRINTED_ROWS = 60

Cells = list[list[str]]
"""The columns of a table as text, each beginning with its name."""
# While summary_parts runs a summary, table notes here what it prints, and from which cells.
_PRINTED: contextvars.ContextVar[list[tuple[str, Cells]]] = contextvars.ContextVar("printed")


class Result:
    """Base of the frozen dataclasses that the public functions return."""

    _exported: ClassVar[tuple[str, ...]] = ()
    """Properties that to_dict() adds to the public fields."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        Result.__post_init__(self)

    def summary(self) -> str:
        """The result as a short table."""
        raise NotImplementedError

    def __repr__(self) -> str:
        with quietly():
            return self.summary()

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        return html_of("notebook", self)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types. NaN becomes None, and infinities "inf" and "-inf".

        Returns
        -------
        dict
            Plain JSON types, fit for storage.
        """
        fields: Any = self
        names = [field.name for field in dataclasses.fields(fields) if field.repr and field.name[0] != "_"]
        return {name: json_types(getattr(self, name)) for name in (*names, *self._exported)}


def json_types(value: Any) -> Any:
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, (np.ndarray, np.generic)):
        if value.dtype.kind in "Mm":
            return np.asarray(value).astype(str).tolist()
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): json_types(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [json_types(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, (str, int, float)) else str(value)


def cells_of(columns: Mapping[str, Iterable[Any]]) -> Cells:
    """With the middle of a long table cut out."""

    def cell(value: Any) -> str:
        if isinstance(value, float):
            return "-" if math.isnan(value) else f"{value:.{5 if abs(value) < 1e4 else 7}g}"
        return str(value)

    def cells(name: str, values: Any) -> list[str]:
        shown = values if len(values) <= _MAX_PRINTED_ROWS else [*values[:10], "...", *values[-10:]]
        return [name, *map(cell, shown)]

    return [
        cells(name, values if isinstance(values, np.ndarray) else list(values))
        for name, values in columns.items()
    ]


def table(columns: Mapping[str, Iterable[Any]]) -> str:
    """Right-aligned columns under their names. In a summary, a notebook shows it as a real table."""
    cells = cells_of(columns)
    body = [[text.rjust(max(map(len, texts))) for text in texts] for texts in cells]
    printed = "\n".join("  ".join(row).rstrip() for row in zip(*body, strict=True))
    _PRINTED.get([]).append((printed, cells))
    return printed


def summary_parts(result: Result) -> list[str | Cells]:
    """A summary as its words and its tables, in their order."""
    tables: list[tuple[str, Cells]] = []
    token = _PRINTED.set(tables)
    try:
        rest = result.summary()
    finally:
        _PRINTED.reset(token)
    parts: list[str | Cells] = []
    # A summary need not make its tables in the order in which it shows them.
    for printed, cells in sorted(tables, key=lambda found: rest.find(found[0])):
        if printed and printed in rest:
            before, _, rest = rest.partition(printed)
            parts += [before, cells]
    return [*parts, rest]


def frame(columns: Mapping[str, Any], index: str | None = None) -> Frame:
    result = import_extra("pandas").DataFrame(dict(columns))
    return result if index is None else result.set_index(index)


def equal_tailed(draws: Floats, confidence_level: float) -> Floats:
    """The two limits of draws along a last axis, which they replace."""
    return _core.equal_tailed(draws, draws.shape[-1], confidence_level).reshape(*draws.shape[:-1], 2)


def scalar_or_array(values: Floats) -> FloatOrArray:
    return float(values) if values.ndim == 0 else values


def argument_copy(argument: Data, name: str) -> FloatOrArray:
    """A private copy of an argument, for a result to say what it was computed at."""
    return scalar_or_array(finite(argument, name).copy())


Value = TypeVar("Value", float, Floats)


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Estimate(Result, Generic[Value]):
    """An estimate with its interval: floats, or arrays of one shape."""

    estimate: Value
    low: Value
    high: Value
    confidence_level: float
    method: str
    name: str = "estimate"
    """What is estimated."""
    at: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """The arguments it is estimated at, such as the period."""

    def _columns(self) -> dict[str, Any]:
        columns = {**self.at, "estimate": self.estimate, "low": self.low, "high": self.high}
        return {
            name: np.broadcast_to(values, np.shape(self.estimate)).ravel() for name, values in columns.items()
        }

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        interval = f"{100 * self.confidence_level:g}% {self.method} interval"
        return f"{self.name}, with its {interval}\n{table(self._columns())}"

    def to_frame(self) -> Frame:
        """A pandas DataFrame with one row for each estimate.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns())


def estimate_of(values: Floats, confidence_level: float, method: str, name: str, **at: Data) -> Estimate[Any]:
    """From an array whose last axis holds the estimate and its two limits, in either order."""
    low = np.minimum(values[..., 1], values[..., 2])
    high = np.maximum(values[..., 1], values[..., 2])
    estimate, low, high = (scalar_or_array(np.array(part)) for part in (values[..., 0], low, high))
    return Estimate(estimate, low, high, confidence_level, method, name, at)


def name_values(values: Mapping[str, object]) -> str:
    """Such as "year = 2020, phase = warm"."""
    return ", ".join(
        f"{name} = {x:.6g}" if isinstance(x, float) else f"{name} = {x}" for name, x in values.items()
    )
