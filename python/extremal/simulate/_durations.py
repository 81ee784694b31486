"""Annual maxima of rain over several durations."""

import numpy as np

from .._base.errors import DataError
from .._base.extras import import_extra
from .._base.memory import require_memory
from .._base.options import fraction, number, positive, require_int
from .._base.running import generator
from .._base.types import Duration, Frame, Rng
from .._distributions.gev import GEV
from .._idf.maxima import hours_of, name_hours

_DURATIONS = ("5min", "10min", "15min", "30min", "1h", "2h", "6h", "12h", "24h")
# The intensity over one hour, in mm/h, as in a temperate city.
_LOC = 20.0
_SCALE = 5.5
_LAST_YEAR = 2020
# The scores, their chances and the levels.
_COPIES = 8


def duration_maxima(
    years: int = 50,
    durations: Duration = _DURATIONS,
    *,
    shape: float = 0.1,
    exponent: float = 0.75,
    offset: float = 0.1,
    correlation: float = 0.85,
    rng: Rng = None,
) -> Frame:
    """Annual maximum intensities that follow the model of `fit_idf`, with dependent durations.

    The intensity over one hour has location 20 and scale 5.5.

    Parameters
    ----------
    years : int
        How many years.
    durations : list
        Such as ``["10min", "1h"]``; a bare number counts hours.
    shape : float
        The shape ξ, which is positive for a heavy tail.
    exponent : float
        How fast the intensity falls with the duration, between 0 and 1.
    offset : float
        In hours.
    correlation : float
        That of the normal scores of two durations, one twice the other. It falls as they part.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    DataFrame
        A row for each year, and a column for each duration.

    Examples
    --------
    >>> import extremal as ex
    >>> list(ex.simulate.duration_maxima(30, ["1h", "6h"], rng=0).columns)
    ['1h', '6h']
    """
    from scipy import special

    hours = np.unique(hours_of(durations, "durations"))
    count = require_int("years", years)
    require_memory(f"years={count}", _COPIES * (count + len(hours)) * len(hours))
    if not 0 <= number("correlation", correlation) < 1:
        raise DataError(f"correlation must be at least 0 and below 1; got {correlation!r}")
    lag = positive("offset", offset, or_zero=True)
    factors = ((hours + lag) / (1 + lag)) ** -fraction("exponent", exponent)
    doublings = np.abs(np.log2(hours[:, None] / hours))
    scores = (
        generator(rng).standard_normal((count, len(hours))) @ np.linalg.cholesky(correlation**doublings).T
    )
    values = GEV(_LOC * factors, _SCALE * factors, number("shape", shape)).ppf(special.ndtr(scores))
    pandas = import_extra("pandas")
    index = pandas.RangeIndex(_LAST_YEAR + 1 - count, _LAST_YEAR + 1, name="year")
    return pandas.DataFrame(values, index, list(map(name_hours, hours)))
