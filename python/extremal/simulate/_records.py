"""Daily records whose return levels are known."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import finite, require_all
from .._base.errors import DataError
from .._base.extras import import_extra
from .._base.memory import require_memory
from .._base.options import one_of, require_int
from .._base.results import scalar_or_array
from .._base.running import generator
from .._base.types import Booleans, Data, FloatOrArray, Floats, Integers, Rng

_YEAR = 365.25
_LAST_YEAR = 2020
# The days from one spring tide to the next.
_SPRING_TIDES = 14.77
# An autoregression forgets its start within this many days.
_RUN_IN = 200
# The true levels come from this many simulated years at a time,
_YEARS_AT_ONCE = 4000
# and in all from this many times the period, which leaves 3% of error in a level's own period.
_YEARS_PER_PERIOD = 1000
_FEWEST_YEARS = 100_000
_LONGEST_PERIOD = 1000


class Days(NamedTuple):
    """The days of a record, and the random numbers that a world is made of."""

    year: Integers
    """Counted from 0."""
    day: Integers
    """Of the year, from 0."""
    random: "np.random.Generator"

    @property
    def size(self) -> int:
        return len(self.day)

    @property
    def season(self) -> Floats:
        return np.sin(2 * np.pi * np.arange(366) / _YEAR)[self.day]

    def wet(self, chance: float | Floats) -> Booleans:
        return self.random.random(self.size) < chance

    def pareto(self, shape: float) -> Floats:
        return np.expm1(shape * self.random.standard_exponential(self.size)) / shape

    def weather(self, persistence: float) -> Floats:
        """A standard normal autoregression of order 1."""
        from scipy import signal

        shocks = self.random.standard_normal(self.size + _RUN_IN) * math.sqrt(1 - persistence**2)
        return np.asarray(signal.lfilter([1], [1, -persistence], shocks)[_RUN_IN:])

    def yearly(self) -> Floats:
        """A standard normal value that holds for a year."""
        return np.asarray(self.random.standard_normal(self.year[-1] + 1)[self.year])


def _exact_tail(days: Days) -> Floats:
    return np.where(days.wet(0.03), 10 + 4 * days.pareto(0.1), 10 * days.random.beta(2, 2, days.size))


def _two_storm_types(days: Days) -> Floats:
    common = days.wet(0.3) * days.random.exponential(6, days.size)
    return common + days.wet(1 / 365) * days.random.exponential(22, days.size)


def _sea(days: Days) -> Floats:
    tide = np.cos(2 * np.pi * (np.arange(days.size) / _SPRING_TIDES + days.random.random()))
    return np.asarray(2 + 0.3 * tide + 0.12 * (1 + 0.4 * days.season) * days.pareto(0.02))


def _snowmelt(days: Days) -> Floats:
    flood = np.exp(0.25 * days.yearly() - ((days.day - 160 - 10 * days.yearly()) / 35) ** 2 / 2)
    return np.asarray((100 + 900 * flood) * np.exp(0.08 * days.weather(0.9)))


def _wet_and_dry_years(days: Days) -> Floats:
    wetness = days.yearly()
    return np.asarray(
        days.wet(0.25 * np.exp(0.3 * wetness)) * days.random.gamma(0.8, 8 * np.exp(0.15 * wetness))
    )


class World(NamedTuple):
    name: str
    units: str
    values: Callable[[Days], Floats]


WORLDS = {
    "exact tail": World("rain", "mm", _exact_tail),
    "weibull rain": World(
        "rain", "mm", lambda days: days.wet(0.3) * 7 * days.random.weibull(0.75, days.size)
    ),
    "seasonal rain": World(
        "rain", "mm", lambda days: days.wet(0.35) * days.random.gamma(0.7, 8 * (1 + 0.5 * days.season))
    ),
    "two storm types": World("rain", "mm", _two_storm_types),
    "river": World("flow", "m³/s", lambda days: np.exp(3 + 0.5 * days.season + 0.6 * days.weather(0.9))),
    "heat": World("temperature", "°C", lambda days: 15 + 10 * days.season + 3.5 * days.weather(0.7)),
    "wind": World(
        "wind speed",
        "m/s",
        lambda days: 6 * (1 + 0.2 * days.season) * np.hypot(days.weather(0.5), days.weather(0.5)),
    ),
    "losses": World("loss", "%", lambda days: days.random.standard_t(4, days.size)),
    "sea": World("sea level", "m", _sea),
    "snowmelt": World("flow", "m³/s", _snowmelt),
    "short tail": World("rain", "mm", lambda days: days.wet(0.2) * 12 * days.pareto(-0.3)),
    "heavy tail": World("rain", "mm", lambda days: days.wet(0.1) * 3 * days.pareto(0.5)),
    "wet and dry years": World("rain", "mm", _wet_and_dry_years),
}


def dated_values(world: str, years: int, rng: Rng) -> tuple[NDArray[np.datetime64], Floats]:
    one_of("world", world, tuple(WORLDS))
    count = require_int("years", years)
    require_memory(f"years={count}", 16 * 366 * count)
    first = np.datetime64(max(_LAST_YEAR + 1 - count, 1) - 1970, "Y")
    dates = np.arange(first, first + np.timedelta64(count, "Y"), dtype="datetime64[D]")
    year = dates.astype("datetime64[Y]")
    days = Days((year - first).astype(np.int64), (dates - year).astype(np.int64), generator(rng))
    return dates, WORLDS[world].values(days)


def daily_record(world: str = "seasonal rain", years: int = 50, rng: Rng = None) -> Data:
    """A pandas Series of daily values that ends in 2020. true_level gives its return levels.

    Parameters
    ----------
    world : str
        Rain: "exact tail", "weibull rain", "seasonal rain", "two storm types", "wet and dry years",
        "short tail" (shape -0.3) and "heavy tail" (shape 0.5). Rivers: "river" and "snowmelt". Also
        "heat", "wind", "sea" and "losses". Only the three called tails are generalised Pareto above
        some level.
    years : int
        The length of the record.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    Series
        Indexed by day, with a name and units.

    Examples
    --------
    >>> import extremal as ex
    >>> flow = ex.simulate.daily_record("river", years=30, rng=0)
    >>> flow.name, len(flow), flow.attrs["units"]
    ('flow', 10958, 'm³/s')
    """
    dates, values = dated_values(world, years, rng)
    record = import_extra("pandas").Series(values, dates.astype("datetime64[s]"), name=WORLDS[world].name)
    record.attrs["units"] = WORLDS[world].units
    return record


@functools.lru_cache(maxsize=32)
def _annual_maxima(world: str, pieces: int) -> Floats:
    # Four years hold one leap day.
    lengths = np.tile([365, 365, 365, 366], _YEARS_AT_ONCE // 4)
    year = np.repeat(np.arange(_YEARS_AT_ONCE), lengths)
    starts = np.cumsum(lengths) - lengths
    days = Days(year, np.arange(len(year)) - starts[year], np.random.default_rng(0))
    return np.concatenate([np.maximum.reduceat(WORLDS[world].values(days), starts) for _ in range(pieces)])


def true_level(world: str, period: ArrayLike) -> FloatOrArray:
    """The level that a year's maximum passes with chance 1 / period, in a world of daily_record.

    It is a quantile of at least 100,000 simulated years with a fixed seed, which takes a few seconds
    on first use. The longest period is 1,000 years.

    Parameters
    ----------
    world : str
        The name of a world of `daily_record`.
    period : float or array
        The return period, in years.

    Returns
    -------
    float or ndarray
        In the shape of the arguments.

    Examples
    --------
    >>> import extremal as ex
    >>> round(ex.simulate.true_level("heat", 100))
    37
    """
    one_of("world", world, tuple(WORLDS))
    periods = finite(period, "period")
    require_all(
        periods,
        (periods > 1) & (periods <= _LONGEST_PERIOD),
        "period",
        f"above 1 and at most {_LONGEST_PERIOD}",
    )
    if not periods.size:
        raise DataError("period must hold at least one number")
    years = (
        _FEWEST_YEARS
        if (periods * _YEARS_PER_PERIOD <= _FEWEST_YEARS).all()
        else _YEARS_PER_PERIOD * _LONGEST_PERIOD
    )
    return scalar_or_array(
        np.asarray(np.quantile(_annual_maxima(world, years // _YEARS_AT_ONCE), 1 - 1 / periods))
    )
