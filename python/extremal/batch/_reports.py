"""extremal.analyze at many sites."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core, _wire
from .._base.arrays import finite
from .._base.options import fraction, listed
from .._base.running import resampling
from .._base.types import Data, Duration, Floats, Labels, Progress, Rng, Tail
from .._gate.calendar import DAY
from .._gate.sites import read_sites
from .._model.prior import Prior
from .._report.routes import REPLICATES, RecordOptions, checked_period, report_request
from .._selection.averaged import averaging, level_questions
from .._series.windows import Aggregate
from ._columns import FLAGS, LEVELS, flag_names, status_names
from ._covariates import all_designs
from ._execution import require_one_kind, run_sites
from ._output import BatchOutput

_NAMES = _core.report_names()


class ReportColumns(NamedTuple):
    """The columns of batch.analyze, and where they lie in the core's rows."""

    periods: Floats
    period_unit: str
    confidence_level: float
    tick: float
    """A tick in the unit of storm_length: days, or steps without dates."""
    interval: str = "averaged"
    chooses: None = None

    @property
    def fields(self) -> dict[str, list[int]]:
        return {name: [k] for k, name in enumerate(_NAMES["fields"])}

    @property
    def width(self) -> int:
        return len(_NAMES["fields"]) + 3 * len(self.periods)

    @property
    def names(self) -> list[str]:
        return [
            "status",
            "route",
            "years",
            "storm_length",
            "shape",
            *(LEVELS if len(self.periods) else []),
            "checks",
            "notes",
        ]

    def column(self, name: str, rows: Floats) -> NDArray[Any]:
        if name in LEVELS:
            return rows[..., len(_NAMES["fields"]) + LEVELS.index(name) :: 3]
        values = rows[..., self.fields[name][0]]
        match name:
            case "status":
                return status_names(values)
            case "route":
                return np.asarray(
                    np.array([*_NAMES["routes"], ""])[np.nan_to_num(values, nan=-1).astype(np.int8)]
                )
            case "checks" | "notes":
                return flag_names(np.nan_to_num(values), _NAMES["checks"] if name == "checks" else FLAGS)
            case "storm_length":
                return values * self.tick
        return values


def analyze(
    data: Data,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    rank_dim: Hashable | None = None,
    times: Labels = None,
    return_periods: ArrayLike = 100,
    confidence_level: float = 0.95,
    tail: Tail | None = None,
    months: Iterable[int] | None = None,
    year_start: int = 1,
    storm_length: Duration = "auto",
    obs_per_year: float | None = None,
    window: Duration = None,
    aggregate: Aggregate = "mean",
    prior: Prior | None = None,
    rng: Rng = 0,
    workers: int | None = None,
    progress: Progress = False,
) -> BatchOutput:
    """extremal.analyze at every site.

    Examples
    --------
    >>> import extremal as ex
    >>> gauges = {world: ex.simulate.daily_record(world, rng=0) for world in ("wind", "snowmelt")}
    >>> ex.batch.analyze(gauges).route.tolist()
    ['peaks', 'maxima']
    """
    sites = read_sites(data, axis, dim, rank_dim, times=times)
    season = None if months is None else cast(list[int], listed("months", months))
    options = RecordOptions(tail, season, storm_length, obs_per_year, window, aggregate)
    requests = [report_request(record, options) for record in sites.records]
    require_one_kind(requests)
    periods = finite(return_periods, "return_periods").flatten()
    confidence = fraction("confidence_level", confidence_level)
    first = requests[0]
    columns = ReportColumns(
        periods,
        first.period_unit,
        confidence,
        1 / DAY if first.reading.timeline.is_dated else 1.0,
    )
    product = _wire.Reports(averaging(prior, year_start), checked_period(periods))
    wanted = _wire.Wanted(product, level_questions("gev", periods), confidence)
    return run_sites(
        sites,
        requests,
        wanted,
        columns,
        resampling(REPLICATES, rng, workers),
        progress,
        all_designs(requests, sites, axis),
    )
