"""What the user says of the data, where the gate would otherwise have to tell."""

from collections.abc import Hashable
from typing import NamedTuple

from .._base.errors import DataError
from .._base.options import one_of, positive
from .._base.types import Data, Rows


class Statement(NamedTuple):
    """The options that every call which reads a record has."""

    rows: Rows | None = None
    years: float | None = None
    value: Hashable | list[Hashable] | None = None
    where: Data = None
    by: Hashable | None = None
    frequencies: Data = None

    def of_series(self) -> dict[str, Data]:
        """As options for a call that reads a series, and so has no frequencies."""
        return {name: given for name, given in self._asdict().items() if name != "frequencies"}

    @property
    def is_empty(self) -> bool:
        return all(option is None for option in self)

    def checked(self) -> "Statement":
        if self.rows is not None:
            one_of("rows", self.rows, Rows)
        if self.frequencies is not None:
            if self.years is not None:
                raise DataError("years= and frequencies= both say how often the events come; leave one out")
            if self.rows not in (None, "events"):
                raise DataError(f"frequencies= makes each row an event, so leave out rows={self.rows!r}")
            return self._replace(rows="events")
        return self._replace(years=None if self.years is None else positive("years", self.years))

    def refuse(self, reason: str, *, but: tuple[str, ...] = ()) -> None:
        """For data to which the options do not apply."""
        for name, option in zip(self._fields, self, strict=True):
            if option is not None and name not in but:
                raise DataError(f"{name}= does not apply: {reason}")


NOTHING_STATED = Statement()
