"""The one gate through which every array enters."""

import decimal
import math
import numbers
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .errors import DataError, warn
from .extras import is_instance
from .options import require_memory

Floats: TypeAlias = NDArray[np.float64]

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999)
_INTEGER_LIMITS = (32767, 32768, 65535, 2147483647, 2147483648)
# To six digits, so that a code stored as float32 is still recognised.
_MISSING_CODES = frozenset(f"{code:.6g}" for code in (*_NINES, *_INTEGER_LIMITS))
# Fill values such as 1e20 and netCDF's 9.97e36.
_HUGE = 9.9e19


def as_floats(data: Any, name: str = "data") -> Floats:
    """Any array-like as float64, with NaN for missing values. May share memory: do not write to it."""
    if type(data) is np.ndarray and data.dtype == np.float64 and data.size < 2**20:
        return data
    shape = getattr(data, "shape", None)
    if isinstance(shape, tuple) and all(isinstance(length, int) for length in shape):
        require_memory(name, math.prod(shape))
    elif isinstance(data, range):
        require_memory(name, len(data))
    if isinstance(data, np.ma.MaskedArray):
        hidden = np.ma.getmaskarray(data)
        values = np.full(data.shape, np.nan)
        values[~hidden] = as_floats(np.asarray(data)[~hidden], name)
        return values
    if is_instance(data, "pandas", "Series", "DataFrame", "Index"):
        dtypes = list(data.dtypes) if data.ndim == 2 else [data.dtype]
        if all(dtype.kind in "fiub" for dtype in dtypes):
            return np.asarray(data.to_numpy(dtype=np.float64, na_value=np.nan))
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise DataError(f"the rows of {name} differ in length; pad the short ones with NaN") from error
    if array.dtype.kind in "fiub":
        return array.astype(np.float64, copy=False)
    if array.dtype.kind in "OUST":
        return _from_objects(np.asarray(data, dtype=object), name)
    raise DataError(f"{name} must hold real numbers, not values of type {array.dtype}")


def _from_objects(array: NDArray[np.object_], name: str) -> Floats:
    def is_missing(item: object) -> bool:
        return item is None or item is np.ma.masked or type(item).__name__ == "NAType"

    def reads_as_number(item: Any) -> bool:
        try:
            float(item)
        except (TypeError, ValueError):
            return False
        return True

    items = [np.nan if is_missing(item) else item for item in array.flat]
    strays = [i for i, item in enumerate(items) if not isinstance(item, (numbers.Real, decimal.Decimal))]
    if not strays:
        try:
            return np.array(items, dtype=np.float64).reshape(array.shape)
        except OverflowError as error:
            raise DataError(f"{name} has a number too large for a 64-bit float") from error
    if array.ndim == 0:
        raise DataError(f"{name} must be an array of numbers; got {type(items[0]).__name__} {items[0]!r:.60}")
    # One stray word turns a whole column into text, so point at the word.
    first = next((i for i in strays if not reads_as_number(items[i])), strays[0])
    kind = "text" if isinstance(items[first], (str, bytes)) else f"a {type(items[first]).__name__}"
    raise DataError(
        f"{name} must hold numbers, but has {kind} ({items[first]!r:.60}) at {position(first, array.shape)}; "
        "drop such columns, or convert them with pandas.to_numeric(..., errors='coerce')"
    )


def position(flat_index: int, shape: tuple[int, ...]) -> str:
    index = tuple(int(i) for i in np.unravel_index(flat_index, shape or (1,)))
    if len(index) == 2:
        return f"row {index[0]}, column {index[1]}"
    return f"position {index[0] if len(index) == 1 else index}"


def require_all(values: Floats, valid: Any, name: str, requirement: str) -> None:
    """Fail, naming the first offender, unless every value is valid."""
    if not np.all(valid):
        first = int(np.argmin(valid))
        where = f" at {position(first, values.shape)}" if values.ndim else ""
        raise DataError(f"{name} must be {requirement}; got {values.flat[first]:g}{where}")


def finite(data: Any, name: str) -> Floats:
    """An array with no missing or infinite value."""
    values = as_floats(data, name)
    require_all(values, np.isfinite(values), name, "finite")
    return values


def measurements(data: Any, name: str = "data", *, max_dims: int = 1) -> Floats:
    """Observed values, with NaN for the missing ones. A single column counts as one dimension."""
    values = as_floats(data, name)
    if max_dims == 1 and values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if not 1 <= values.ndim <= max_dims:
        wanted = "one dimension" if max_dims == 1 else "one or two dimensions"
        raise DataError(f"{name} must have {wanted}; got shape {values.shape}")
    if values.size == 0:
        raise DataError(f"too few values: {name} is empty")
    lowest, highest = float(np.fmin.reduce(values, None)), float(np.fmax.reduce(values, None))
    if math.isnan(lowest):
        raise DataError(f"too few values: all {values.size} in {name} are missing")
    if math.isinf(lowest) or math.isinf(highest):
        require_all(values, ~np.isinf(values), name, "finite or NaN, never infinite")
    if _is_code(lowest) or _is_code(highest):
        for message in missing_code_messages(values, name):
            warn(message)
    return values


def _is_code(value: float) -> bool:
    return abs(value) > 98 and (abs(value) > _HUGE or f"{abs(value):.6g}" in _MISSING_CODES)


def missing_code_messages(values: Floats, name: str) -> list[str]:
    """One if the lowest or the highest value is a customary code, far from all the others."""
    suspects: list[float] = []
    others = values
    while True:
        lowest, highest = float(np.fmin.reduce(others, None)), float(np.fmax.reduce(others, None))
        if len(suspects) > 5 or not lowest < highest or not (_is_code(lowest) or _is_code(highest)):
            break
        suspects.append(lowest if _is_code(lowest) else highest)
        others = others[others != suspects[-1]]
    return [
        f"{name} has the value {code:.{3 if abs(code) > _HUGE else 7}g} {np.count_nonzero(values == code)} "
        f"time(s), far from the others ({lowest:g} to {highest:g}). If it is a missing-value code, replace "
        "it with NaN"
        for code in suspects
        if math.isfinite(code)
        and (max(lowest - code, code - highest) > 2 * (highest - lowest) or code < 0 <= lowest)
    ]
