"""Any array-like as floats."""

import decimal
import math
import numbers

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .errors import DataError
from .extras import is_instance
from .memory import require_memory
from .types import Booleans, Data, Floats

# An array with fewer values than this needs no check of memory.
_SMALL = 2**20
# Whatever is converted is then copied or worked on at least this many times over.
_COPIES = 3


def as_floats(data: Data, name: str = "data") -> Floats:
    """Any array-like as float64, with NaN for missing values. May share memory: do not write to it."""
    if type(data) is np.ndarray and data.dtype == np.float64 and data.size < _SMALL:
        return data
    shape = getattr(data, "shape", None)
    if isinstance(shape, tuple) and all(isinstance(length, int) for length in shape):
        require_memory(name, _COPIES * math.prod(shape))
    elif isinstance(data, range):
        require_memory(name, _COPIES * (data.stop - data.start) // data.step)
    data = _with_mask(data)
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

    def reads_as_number(item: Data) -> bool:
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
        "drop such columns, or correct it. If it stands for a missing value, convert with "
        "pandas.to_numeric(..., errors='coerce')"
    )


def position(flat_index: int, shape: tuple[int, ...]) -> str:
    index = tuple(int(i) for i in np.unravel_index(flat_index, shape or (1,)))
    if len(index) == 2:
        return f"row {index[0]}, column {index[1]}"
    return f"position {index[0] if len(index) == 1 else index}"


def require_all(values: Floats, valid: Booleans, name: str, requirement: str) -> None:
    """Fail, naming the first offender, unless every value is valid."""
    if not np.all(valid):
        first = int(np.argmin(valid))
        where = f" at {position(first, values.shape)}" if values.ndim else ""
        raise DataError(f"{name} must be {requirement}; got {values.flat[first]:g}{where}")


def finite(data: Data, name: str) -> Floats:
    """An array with no missing or infinite value."""
    values = as_floats(data, name)
    require_all(values, np.isfinite(values), name, "finite")
    return values


def as_array(data: Data, name: str = "data") -> NDArray[np.generic]:
    """Like as_floats, but an array of real numbers keeps its type and is not copied."""
    if is_instance(data, "xarray", "DataArray"):
        data = data.values
    elif is_instance(data, "polars", "Series", "DataFrame"):
        data = data.to_numpy()
    elif is_instance(data, "pandas", "Series", "DataFrame"):
        types = set(data.dtypes) if data.ndim == 2 else {data.dtype}
        if {str(dtype).lower() for dtype in types} == {"float32"}:
            data = data.to_numpy(dtype=np.float32, na_value=np.nan)
    data = _with_mask(data)
    if isinstance(data, np.ma.MaskedArray) and data.dtype.kind == "f":
        return np.asarray(data.filled(np.nan))
    return data if type(data) is np.ndarray and data.dtype.kind in "fiub" else as_floats(data, name)


def as_measured(array: NDArray[np.generic], length: int) -> Floats:
    """As float64. Each run of length 32-bit values that were all decimals becomes those decimals again."""
    if array.dtype.kind != "f" or array.dtype.itemsize != 4:
        return as_floats(array)
    require_memory("data", _COPIES * array.size)
    stored = np.require(as_array(array), np.float32, ["C_CONTIGUOUS", "ALIGNED"])
    return _core.restore_decimals(stored, length).reshape(array.shape)


def _with_mask(data: Data) -> Data:
    """NumPy's own conversion would drop the masks of a lazy array, of a netCDF variable, or of a list of
    masked rows."""
    if is_instance(data, "dask.array", "Array"):
        return data.compute()
    if is_instance(data, "netCDF4", "Variable"):
        return data[:]
    if isinstance(data, (list, tuple)) and any(isinstance(item, np.ma.MaskedArray) for item in data):
        return [as_floats(item) for item in data]
    return data


def is_sequence(value: Data) -> bool:
    """Whether it holds several values, without converting it to find out."""
    return (
        hasattr(value, "__len__")
        and not isinstance(value, (str, bytes))
        and getattr(value, "ndim", None) != 0
    )
