"""A catalogue: events that each have a rate a year."""

from typing import NamedTuple

import numpy as np

from .._base.arrays import as_floats
from .._base.errors import DataError
from .._base.types import Data, Floats, Labels
from .containers import labels_of
from .labels import RowAlignment, describe_row

# Rates this close, as a share, differ only by the arithmetic that made them.
_SAME_RATE = 1e-12


class Catalogue(NamedTuple):
    frequencies: Floats
    """The rate a year of each row. All are positive."""
    left_out: int
    """How many rows were left out because their rate is 0."""

    @property
    def is_weighted(self) -> bool:
        """Events of one rate are a plain list of events, and are read as one."""
        return bool(np.ptp(self.frequencies) > _SAME_RATE * self.frequencies[0])

    def describe(self) -> str:
        rates = self.frequencies
        each = f"{rates.min():.3g} to {rates.max():.3g}" if self.is_weighted else f"{rates[0]:.3g}"
        left_out = f"; {self.left_out:,} more with frequency 0 left out" if self.left_out else ""
        return f"with frequencies of {each} a year ({rates.sum():.4g} in all{left_out})"


def read_frequencies(given: Data, length: int, labels: Labels, row_numbers: Labels) -> Floats:
    """One for each of so many rows. Labels win over position."""
    if isinstance(given, str):
        raise DataError("frequencies= can name a column only of a table; pass the rates themselves")
    values = as_floats(given, "frequencies")
    if values.ndim != 1 or (labels_of(given) is None and len(values) != length):
        raise DataError(
            f"frequencies must hold one rate a year for each of the {length} events; got shape {values.shape}"
        )
    rows = RowAlignment(length, np.arange(length), labels, row_numbers=row_numbers)
    rates = as_floats(rows.take(values if labels_of(given) is None else given, "frequencies"), "frequencies")
    rates = rates.reshape(length)
    is_rate = np.isfinite(rates) & (rates >= 0)
    if not is_rate.all():
        row = int(is_rate.argmin())
        raise DataError(
            f"frequencies must be rates a year, finite and not negative; got {rates[row]:g} at "
            f"{describe_row(labels, row)}. Correct it, or give that event 0 to leave it out"
        )
    if not rates.any():
        raise DataError("frequencies are all 0, so no event ever happens; give each its rate a year")
    return rates


def refuse_under_weights(is_given: dict[str, bool]) -> None:
    """For the options, by name, that have no meaning or no honest interval under unequal frequencies."""
    for name, given in is_given.items():
        if given:
            raise DataError(f"{name} cannot be used with unequal frequencies; leave it out")
