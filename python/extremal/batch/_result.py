"""Arrays by name."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.results import Result, frame, json_types, table
from .._base.types import Floats, Frame

# These columns come last, and are shown only if a site has something in them.
_WORDS = ("checks", "checks_not_made", "notes")


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class BatchResult(Result, Mapping[str, NDArray[Any]]):
    """A read-only mapping from names to arrays over the sites.

    Return levels have a last axis over return_periods, and the periods of given levels one over levels.
    """

    _arrays: dict[str, NDArray[Any]]
    return_periods: Floats
    period_unit: str
    """Either "years", or "blocks" if the data have neither a rate nor a year for each row."""
    levels: Floats
    """Those whose periods were asked for at every site."""
    _rows: str

    def __getitem__(self, name: str) -> NDArray[Any]:
        view = self._arrays[name].view()
        view.flags.writeable = False
        return view

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def _columns(self) -> dict[str, Any]:
        columns = {
            name: array.ravel()
            for name, array in self.items()
            if array.ndim == self["status"].ndim and name not in _WORDS
        }
        for name, arguments in (("return_level", self.return_periods), ("period", self.levels)):
            for k, argument in enumerate(arguments):
                ends = (end for end in ("", "_low", "_high") if f"{name}{end}" in self)
                columns |= {
                    f"{name}_{argument:.10g}{end}": self[f"{name}{end}"][..., k].ravel() for end in ends
                }
        return {**columns, **{name: self[name].ravel() for name in _WORDS if name in self}}

    def to_frame(self) -> Frame:
        """A pandas DataFrame with one row for each site, and columns such as return_level_100_low.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        result = frame(self._columns())
        result.attrs["period_unit"] = self.period_unit
        return result

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types. NaN becomes None, and infinities "inf" and "-inf".

        Returns
        -------
        dict
            Plain JSON types, fit for storage.
        """
        return {
            "return_periods": json_types(self.return_periods),
            "period_unit": self.period_unit,
            **({"levels": json_types(self.levels)} if len(self.levels) else {}),
            **json_types(self._arrays),
        }

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        counts = ", ".join(
            f"{count} {status}"
            for status, count in zip(*np.unique(self["status"], return_counts=True), strict=True)
        )
        shown = {
            name: column
            for name, column in self._columns().items()
            if not name.endswith(("stderr", "loglik", "not_made")) and (name not in _WORDS or any(column))
        }
        return (
            f"{self['status'].size} sites, {self._rows}: {counts}. Periods are in "
            f"{self.period_unit}\n{table(shown)}"
        )
