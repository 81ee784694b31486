"""A joint fit in words."""

from .. import _wire
from .._gate.durations import name_ticks
from .pair import Pair

# The weights of lasting dependence beyond which the evidence is called one way or the other.
_LASTS = 0.5
_FADES = 0.05
# In the order of the values of chi from which they apply.
_STRENGTHS = ((0.5, "strong"), (0.2, "moderate"), (0.0, "weak"))


def describe_storms(pair: Pair, storms: _wire.JointStorms) -> str:
    def named(ticks: float) -> str:
        text = name_ticks(ticks) if pair.timeline.is_dated else f"{ticks:g} step"
        return text if text.startswith("1 ") else f"{text}s"

    if pair.are_events:
        return "each row is taken as an independent event"
    reaches = storms["reaches"]
    lengths = " and ".join(
        f"{named(2 * reach) if reach else 'one step'} for {name}"
        for reach, name in zip(reaches, pair.names, strict=True)
    )
    partner = (
        f"most extreme value within {named(storms['lag'])}" if storms["lag"] else "value at the same step"
    )
    cause = ", the delay that the records show" if storms["is_delayed"] else ""
    return f"storms last {lengths}. Each peak is paired with the other's {partner}{cause}"


def describe_strength(chi: float, low: float, high: float) -> str:
    if high < 0:
        return "negative"
    return (
        "not distinct from none"
        if low <= 0 or chi <= 0
        else next(word for least, word in _STRENGTHS if chi > least)
    )


def describe_persistence(weight: float) -> str:
    if weight > _LASTS:
        return "Dependence seems to last into the far tail, and estimates assume that it does"
    if weight > _FADES:
        return "Dependence may fade in the far tail or last; estimates let it fade"
    return "Any dependence seems to fade in the far tail"
