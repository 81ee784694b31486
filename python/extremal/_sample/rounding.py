"""The step to which values were rounded."""

from typing import Literal, TypeAlias

import numpy as np

from .. import _core
from .._base.errors import DataError, warn
from .._base.inputs import Floats
from .._base.options import positive

Rounding: TypeAlias = float | Literal["auto"]


def rounding_step(rounding: Rounding, values: Floats, above: float = -np.inf) -> float:
    """Found from the values above a level, or given and checked against them."""
    if isinstance(rounding, str):
        if rounding != "auto":
            raise DataError(f"rounding must be a number or 'auto'; got {rounding!r}")
        return _core.rounding_above(values, above)
    step = positive("rounding", rounding, or_zero=True)
    if step:
        gaps = np.diff(np.unique(values[values > above])) / step
        if np.count_nonzero((gaps > 1e-6) & (gaps < 0.3)) > max(len(gaps) / 2, 5):
            warn(
                f"rounding={step:g}, but most values lie much closer together than that. It is a step, "
                "such as 0.01, not a number of digits"
            )
    return step
