"""Storms with a value of each variable."""

import dataclasses
from typing import Any

from numpy.typing import NDArray

from .._base.results import Result, frame, table
from .._base.types import Booleans, Floats, Frame


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class JointEvents(Result):
    """Observed or simulated storms, in order of time."""

    x: Floats
    y: Floats
    time: NDArray[Any]
    """The date or the row of an observed storm, or the year of a simulated one, from 0."""
    years: float
    """How long was observed or simulated."""
    names: tuple[str, str]
    is_peak: Booleans | None = None
    """In shape (storms, 2): whether each observed value is a peak of its own variable, and not only its
    most extreme value near the other's peak."""

    def __len__(self) -> int:
        return len(self.x)

    def _columns(self) -> dict[str, Any]:
        values = dict(zip(self.names, (self.x, self.y), strict=True))
        if self.is_peak is None:
            return {"year": self.time, **values}
        peaks = {f"is_{name}_peak": own for name, own in zip(self.names, self.is_peak.T, strict=True)}
        return {"time": self.time, **values, **peaks}

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        kind = "simulated" if self.is_peak is None else "observed"
        return f"{len(self):,} storms in {self.years:.4g} {kind} years\n{table(self._columns())}"

    def to_frame(self) -> Frame:
        """A pandas DataFrame with one row for each storm.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns())
