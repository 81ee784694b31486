"""Works through many sites a few at a time, so that no copy of the whole is made."""

import math
from collections.abc import Iterator

import numpy as np

from .. import _core
from .._base.arrays import as_array, as_measured
from .._base.memory import require_memory
from .._base.notes import announce, worded
from .._base.types import Data, Floats, Integers
from ._columns import has_flag

_FLOATS_PER_SLAB = 2**20
# So that every core of a small machine has a site, however long the records.
_LEAST_SITES = 8


def slabs(array: Data, wanted: Integers | None = None) -> Iterator[tuple[slice | Integers, Floats]]:
    """The sites of an array in shape (*sites, rows, width), or those wanted, a few at a time as float64."""
    shape = array.shape[:-2]
    count = math.prod(shape) if wanted is None else len(wanted)
    length = math.prod(array.shape[-2:])
    size = max(_FLOATS_PER_SLAB // length, _LEAST_SITES)
    require_memory("each site's record", 4 * min(size, count) * length)
    for start in range(0, count, size):
        span = slice(start, min(start + size, count))
        sites = span if wanted is None else wanted[span]
        index: object = sites if shape else None
        if len(shape) > 1:
            index = np.unravel_index(np.r_[sites], shape)
        yield sites, as_measured(as_array(array[index]), length)


class CodeWatch:
    """Warns once of a missing-value code that stands out from the sites around it, as a fill does."""

    def __init__(self) -> None:
        self._has_warned = False

    def look(self, slab: Floats, bits: Floats) -> None:
        if not self._has_warned and has_flag(bits, "missing_code").any():
            notes = _core.missing_codes(slab)
            self._has_warned = bool(notes)
            announce(map(worded, notes))
