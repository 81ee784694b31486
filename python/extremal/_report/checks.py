"""What a careful analyst would look at, in plain words."""

import dataclasses
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._base.results import Result, frame
from .._base.types import Frame

_WIDTH = 100


class Check(NamedTuple):
    name: str
    passed: bool
    message: str


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Checks(Result, Sequence[Check]):
    """The checks that were made, by position or by name. Each has name, passed and message."""

    not_made: dict[str, str]
    """Why each of the others could not be made, by name."""
    _checks: tuple[Check, ...]

    def __len__(self) -> int:
        return len(self._checks)

    def __getitem__(self, key: Any) -> Any:
        return (
            {check.name: check for check in self._checks}[key] if isinstance(key, str) else self._checks[key]
        )

    def __contains__(self, item: object) -> bool:
        return item in self._checks or item in [check.name for check in self._checks]

    @property
    def raised(self) -> dict[str, str]:
        """The messages of those that did not pass, by name. It is empty for a clean report."""
        return {check.name: check.message for check in self._checks if not check.passed}

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types. NaN becomes None, and infinities "inf" and "-inf".

        Returns
        -------
        dict
            Plain JSON types, fit for storage.
        """
        return {check.name: {"passed": check.passed, "message": check.message} for check in self._checks}

    def to_frame(self) -> Frame:
        """A pandas DataFrame indexed by name.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(
            {field: [getattr(check, field) for check in self._checks] for field in Check._fields}, "name"
        )

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        made = (wrapped(check.message, "ok    " if check.passed else "CHECK ") for check in self._checks)
        others = (wrapped(f"{name} was not checked: {why}.", "-     ") for name, why in self.not_made.items())
        return "\n".join([*made, *others])


def wrapped(text: str, lead: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=lead, subsequent_indent=" " * (len(lead) or 2))
