"""Levels, to the digits that their intervals support."""

import math
from typing import NamedTuple

MISSING = "–"
# The last digit kept is worth at most this share of the way to the nearer limit. So rounding moves an
# estimate by a sixth of that way at most.
_SHARE = 1 / 3
# A limit that lies far out, as in a heavy tail, needs no more significant digits than this.
_FAR_DIGITS = 3
# Of a level whose interval has no width, as at a bound.
_EXACT_DIGITS = 7
# Beyond these powers of ten, a number is written with an exponent.
_PLAIN = range(-6, 15)


def _power(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _written(value: float, place: int) -> str:
    """Rounded to a multiple of 10**place."""
    rounded = round(value, -place) + 0.0
    if rounded and _power(rounded) not in _PLAIN:
        return f"{rounded:.{max(_power(rounded) - place, 0)}e}"
    return f"{rounded:,.{max(-place, 0)}f}"


class Level(NamedTuple):
    estimate: float
    low: float
    high: float
    bound: float | None = None
    """No number is rounded past it."""

    def text(self, value: float) -> str:
        """The estimate, a limit, or another level for the same period."""
        value = float(value)
        if not math.isfinite(value):
            return MISSING if math.isnan(value) else "-∞" if value < 0 else "∞"
        reaches = [abs(limit - self.estimate) for limit in (self.low, self.high)]
        nearer = min((reach for reach in reaches if 0 < reach < math.inf), default=None)
        if nearer is None or value in (0, self.bound):
            digits = _FAR_DIGITS if math.inf in reaches and value != self.bound else _EXACT_DIGITS
            return f"{float(f'{value:.{digits}g}') + 0.0:,.15g}"
        place = _power(_SHARE * nearer)
        if (away := abs(value - self.estimate)) > nearer:
            place = max(place, min(_power(_SHARE * away), _power(value) + 1 - _FAR_DIGITS))
        if self.low >= 0 or self.high <= 0:
            # A small flow must not read as no flow.
            place = min(place, _power(value))
        while self.bound is not None and (round(value, -place) - self.bound) * (value - self.bound) < 0:
            place -= 1
        return _written(value, place)

    def texts(self) -> list[str]:
        return [self.text(value) for value in (self.estimate, self.low, self.high)]
