"""The result of a bootstrap."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .results import Result, frame, table
from .types import Floats, Frame


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Replicates(Result):
    """One row for each replicate. That of a replicate with no estimate is NaN."""

    params: Floats
    """The refits, in shape (replicates, parameters)."""
    statistics: Floats | None
    ok: NDArray[np.bool_]
    """Which replicates have an estimate."""
    names: tuple[str, ...]
    """Of the columns of params."""
    observed: Any = None
    """The statistic on the data themselves."""
    first: int = 0

    _exported = ("n_failed",)

    @property
    def n_failed(self) -> int:
        """How many replicates have no estimate."""
        return int(np.count_nonzero(~self.ok))

    def _columns(self) -> dict[str, Floats]:
        columns = dict(zip(self.names, self.params.T, strict=True))
        if self.statistics is None or self.statistics.ndim == 1:
            return columns if self.statistics is None else {**columns, "statistic": self.statistics}
        return {
            **columns,
            **{
                f"statistic_{k}": column
                for k, column in enumerate(self.statistics.reshape(len(self.ok), -1).T)
            },
        }

    def to_frame(self) -> Frame:
        """A pandas DataFrame indexed by the number of the replicate.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(
            {"replicate": self.first + np.arange(len(self.ok)), **self._columns(), "ok": self.ok}, "replicate"
        )

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        title = (
            f"{len(self.ok)} bootstrap replicates from number {self.first}, {self.n_failed} with no estimate"
        )
        if not self.ok.any():
            return title
        columns = self._columns()
        low, median, high = np.quantile(
            [column[self.ok] for column in columns.values()], [0.025, 0.5, 0.975], axis=1, method="nearest"
        )
        return f"{title}\n{table({'': list(columns), '2.5%': low, 'median': median, '97.5%': high})}"
