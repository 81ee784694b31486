"""The columns of batch.analyze, and where they lie in the core's rows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Floats
from ._columns import FLAGS, LEVELS, NAMES, PERIODS, flag_names, status_names

_ROUTES = np.array([*NAMES["routes"], ""])


class ReportColumns(NamedTuple):
    periods: Floats
    levels: Floats
    """Those whose periods are wanted at every site."""
    has_own_levels: bool
    """Whether each site is asked for the period of a level of its own instead."""
    may_have_bound: bool
    period_unit: str
    confidence_level: float
    interval: str = "averaged"
    chooses: None = None

    @property
    def fields(self) -> dict[str, list[int]]:
        return _core.row_layout(0, len(self.periods) + len(self.levels) + self.has_own_levels)

    @property
    def width(self) -> int:
        return sum(map(len, self.fields.values()))

    @property
    def names(self) -> list[str]:
        names = ["status", "route", "years", "storm_length", "shape"]
        names += ["bound"] if self.may_have_bound else []
        names += LEVELS if len(self.periods) else []
        names += PERIODS if len(self.levels) or self.has_own_levels else []
        return [*names, "checks", "checks_not_made", "notes"]

    def column(self, name: str, rows: Floats) -> NDArray[Any]:
        fields = self.fields
        if name in LEVELS:
            return rows[..., fields["answers"][LEVELS.index(name) : 3 * len(self.periods) : 3]]
        if name in PERIODS:
            columns = fields["answers"][3 * len(self.periods) + PERIODS.index(name) :: 3]
            return rows[..., columns[0] if self.has_own_levels else columns]
        values = rows[..., fields["median_shape" if name == "shape" else name][0]]
        match name:
            case "status":
                return status_names(values)
            case "route":
                return np.asarray(_ROUTES[np.nan_to_num(values, nan=-1).astype(np.int8)])
            case "checks" | "checks_not_made":
                return flag_names(np.nan_to_num(values), NAMES["checks"])
            case "notes":
                return flag_names(values, FLAGS)
        return values
