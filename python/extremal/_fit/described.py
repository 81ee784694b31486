"""What a fit and a posterior both say about their model and their data."""

from typing import Any

import numpy as np

from .._base.options import Tail, tail_with
from .._base.results import Result
from .._series.blocks import Blocks
from .._series.peaks import Peaks
from .setup import Setup


class Described(Result):
    _setup: Setup
    _described = ("family", "n", "n_missing", "r", "tail", "rounding", "censor_below", "threshold", "rate")

    @property
    def family(self) -> str:
        """Either "gev" or "gpd"."""
        return self._setup.problem.family

    @property
    def n(self) -> int:
        """The number of blocks, or of exceedances."""
        return len(self._setup.problem.rows)

    @property
    def n_missing(self) -> int:
        """The number of missing values that were left out."""
        return self._setup.n_missing

    @property
    def r(self) -> int:
        """The number of values from each block."""
        return self._setup.problem.r

    @property
    def tail(self) -> Tail:
        """Which tail is modelled."""
        return tail_with(self._setup.sign)

    @property
    def rounding(self) -> float:
        """The rounding step that the model allows for, or 0."""
        return self._setup.problem.rounding

    @property
    def censor_below(self) -> float | None:
        """The censoring level, if there is one."""
        level = self._setup.problem.censor_below
        return None if level is None else self._setup.sign * level

    @property
    def threshold(self) -> Any:
        """The threshold of a GPD. With rounding it lies on the edge between two recorded values."""
        return self._setup.sign * self._setup.threshold + 0.0 if self._setup.is_gpd else None

    @property
    def rate(self) -> float | None:
        """Blocks or exceedances a year. Without it, the periods of a GEV are in blocks."""
        return self._setup.per_year

    @property
    def sample(self) -> Blocks | Peaks | None:
        """The Blocks or Peaks that were modelled, if the data came as, or went through, one."""
        return self._setup.source

    def _data_line(self) -> str:
        setup, upper = self._setup, self.tail == "upper"
        if setup.is_gpd:
            level = "a varying threshold" if np.ndim(self.threshold) else f"{self.threshold:.6g}"
            parts = [f"{self.n} values {'above' if upper else 'below'} {level}"]
        elif self.r == 1:
            parts = [f"{self.n} block {'maxima' if upper else 'minima'}"]
        else:
            parts = [f"the {self.r} {'largest' if upper else 'smallest'} of {self.n} blocks"]
        dropped = len(setup.source.dropped) if isinstance(setup.source, Blocks) else 0
        notes = {
            f"{self.rate or 0:.4g} a year": self.rate,
            f"rounded to {self.rounding:.4g}": self.rounding,
            f"censored {'below' if upper else 'above'} {self.censor_below or 0:g}": self.censor_below
            is not None,
            f"{self.n_missing} missing value(s) left out": self.n_missing,
            f"{dropped} block(s) dropped for low coverage": dropped,
        }
        return ", ".join(parts + [note for note, applies in notes.items() if applies])
