"""Checks that the simulators share, so that an error names their arguments and not those of rvs."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import finite
from .._base.errors import DataError
from .._base.memory import require_memory
from .._base.options import require_int

# The draws, their transforms and the temporaries of NumPy's arithmetic.
_COPIES = 8


def require_room(**sizes: int) -> None:
    """For a sample with axes of these lengths."""
    count = math.prod(require_int(name, size, 0) for name, size in sizes.items())
    require_memory(" with ".join(f"{name}={size}" for name, size in sizes.items()), _COPIES * count)


def require_to_fit(sample: tuple[int, ...], **parameters: ArrayLike) -> None:
    """Each parameter must broadcast to a sample of this shape."""
    for name, parameter in parameters.items():
        values = finite(parameter, name)
        try:
            np.broadcast_to(values, sample)
        except ValueError:
            raise DataError(
                f"{name} must be a number, or broadcast to shape {sample}; got shape {values.shape}"
            ) from None
