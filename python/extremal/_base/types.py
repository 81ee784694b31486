"""Names for the types that the public functions take and give."""

from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Booleans: TypeAlias = NDArray[np.bool_]

# These come from optional libraries, whose types cannot be named without importing them.
Data: TypeAlias = Any
"""Values in any container: a list, an array, or an object of pandas, polars or xarray."""
Labels: TypeAlias = Any
"""A pandas index or an array, with one entry for each row."""
Frame: TypeAlias = Any
"""A pandas DataFrame."""
Axes: TypeAlias = Any
"""Matplotlib axes, or an array of them."""
Duration: TypeAlias = Any
"""A number of steps, text such as "60h", or a timedelta or offset of any library."""
Rng: TypeAlias = Any
"""Anything that numpy.random.default_rng takes."""

Rows: TypeAlias = Literal["series", "events", "maxima", "largest"]
Tail: TypeAlias = Literal["upper", "lower"]
Family: TypeAlias = Literal["gev", "gpd"]
"""A limit law: that of maxima, or that of excesses."""
Scheme: TypeAlias = Literal["blocks", "excesses"]
"""What the values of a sample are."""
Rounding: TypeAlias = float | Literal["auto"]
Progress: TypeAlias = bool | Callable[[int, int], object]
"""True for a tqdm bar, or a function that is called with the work done and the total."""
FloatOrArray: TypeAlias = Any
"""A float for scalar arguments, and otherwise an array. A union would make every caller test which."""
