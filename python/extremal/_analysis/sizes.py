"""The memory of a scan, which keeps a sample and a fit for every candidate."""

import numpy as np

from .. import _wire
from .._base.memory import require_memory
from .requests import Request

# Each value of a table stands in a sample and in a fit, in the core and here.
_FLOATS_PER_RANKED = 6
# An exceedance or a maximum also has its source, its place in the fit and its parameters.
_FLOATS_PER_VALUE = 12
# With covariates each row has its own parameters, and their derivatives.
_FLOATS_PER_VARYING = 24
# A design stands here, in the recipe, in the sample's rows, and in its orthonormal form.
_COPIES_OF_DESIGN = 8
# A candidate's records and objects, whatever its size.
_FLOATS_PER_CANDIDATE = 1024
# A scan of fewer values than this, over all its candidates, is not worth a closer look.
_SMALL = 2**20
# So many values give the share above a threshold closely enough.
_VALUES_LOOKED_AT = 2**16


def require_room(request: Request) -> int:
    """Refuses a scan that one site could not hold. Gives its size in floats."""
    sampling = request.sampling
    if isinstance(sampling, _wire.GivenRows) and request.selector is None:
        return 0
    rows = request.reading.timeline.length
    if isinstance(sampling, _wire.GivenRows):
        what = f"max_r={sampling.r}"
        count = sampling.r
        floats = _FLOATS_PER_RANKED * rows * count * (count + 1) // 2
    elif isinstance(sampling, _wire.PeakRule) and isinstance(sampling.thresholds, _wire.Levels):
        count = len(sampling.thresholds.levels)
        what = f"{count:,} thresholds"
        is_large = count > 1 and count * rows > _SMALL
        floats = (
            int(_FLOATS_PER_VALUE * rows * _shares_above(request, sampling.thresholds)) if is_large else 0
        )
    elif isinstance(sampling, _wire.Lengths):
        count = len(sampling.lengths)
        what = f"{count:,} lengths"
        floats = _FLOATS_PER_VALUE * sum(rows // length for length in sampling.lengths)
    else:
        return 0
    floats += _FLOATS_PER_CANDIDATE * count
    require_memory(what, floats)
    return floats


def require_room_for_designs(rows: int, columns: int) -> None:
    require_memory("these covariates", rows * (_FLOATS_PER_VARYING + _COPIES_OF_DESIGN * columns))


def _shares_above(request: Request, thresholds: _wire.Levels) -> float:
    """The sum over the thresholds of the share of the values beyond each. Lazy values cannot be looked at."""
    reading = request.reading
    values = reading.record.values
    if not isinstance(values, np.ndarray) or not values.size:
        return 0.0
    # Random places, since a stride could fall in step with the seasons or the sites.
    places = np.random.default_rng(0).integers(values.size, size=_VALUES_LOOKED_AT)
    seen = reading.sign * np.ma.filled(values[np.unravel_index(places, values.shape)].astype(float), np.nan)
    ordered = np.sort(seen[~np.isnan(seen)])
    beyond = len(ordered) - np.searchsorted(ordered, reading.sign * thresholds.levels, side="right")
    return float(beyond.sum()) / _VALUES_LOOKED_AT
