"""What a careful analyst would look at, in plain words."""

import dataclasses
import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .. import _wire
from .._base.results import Result, frame
from .._base.types import Frame


class Check(NamedTuple):
    name: str
    passed: bool
    message: str


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Checks(Result, Sequence[Check]):
    """The checks that the data allowed, by position or by name. Each has name, passed and message."""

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
        return {check.name: {"passed": check.passed, "message": check.message} for check in self._checks}

    def to_frame(self) -> Frame:
        """A pandas DataFrame indexed by name."""
        return frame(
            {field: [getattr(check, field) for check in self._checks] for field in Check._fields}, "name"
        )

    def summary(self) -> str:
        return "\n".join(
            wrapped(check.message, "ok    " if check.passed else "CHECK ") for check in self._checks
        )


def wrapped(text: str, lead: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=lead, subsequent_indent=" " * (len(lead) or 2))


_WIDTH = 100

# For each check, the words when it passes and when it does not.
_WORDING = {
    "trend": (
        "The {extremes} show no trend (p = {pvalue:.2g}).",
        "The {extremes} {move} over time (rank correlation {correlation:.2f}, p = {pvalue:.2g}), so "
        "{advice}.",
    ),
    "step": (
        "They show no step (p = {pvalue:.2g}).",
        "The {extremes} are {higher} from {when} on (p = {pvalue:.2g}). Look for a change of gauge, datum or "
        "catchment; a trend can show as a step too.",
    ),
    "gaps": (
        "{share:.0%} of the record is missing.",
        "{share:.0%} of the record is missing. Gaps are allowed for, but if the gauge failed in the worst "
        "events the levels are too mild.",
    ),
    "rounding": (
        "{rounded}.",
        "Values are rounded to {step:.4g}, which is more than the scale of the {extremes} "
        "({scale:.3g}). That is allowed for, but so few distinct values say little of the tail.",
    ),
    "clustering": ("Storms are independent, and come about as often from year to year.", "{clustering}"),
    "fit": (
        "The {extremes} follow the fitted law (Anderson-Darling distance {statistic:.2f}).",
        "The {extremes} do not follow the fitted law (Anderson-Darling distance {statistic:.2f}, "
        "above {limit:g}). Look at plot(): there may be two kinds of event, or a change over time.",
    ),
    "dominant_value": (
        "The most extreme value, {value:g}, is in keeping with the rest.",
        "The most extreme value, {value:g}, stands apart: the others give a record this long a chance of "
        "{chance:.2%} of reaching it. Check it; if it is real, rarer levels may be more extreme than "
        "those given.",
    ),
    "record_length": (
        "{years:.0f} {unit} support periods of up to about {longest:.0f}.",
        "{years:.0f} {unit} are few for a period of {period:g}; they support up to about "
        "{longest:.0f}. Quote the interval, and pool sites if you can.",
    ),
    "annual_maxima": (
        "A plain GEV fit to the {extremes} agrees: {plain:.4g} for a period of {period:g}.",
        "A plain GEV fit to the {extremes} gives {plain:.4g} for a period of {period:g}, and its 99% "
        "interval leaves out the {level:.4g} given here. Look at plot() before you choose.",
    ),
    "prior": (
        "The prior matters little: without it the level for a period of {period:g} would be {without:.4g}.",
        "The prior matters: without it the level for a period of {period:g} would move from {level:.4g} "
        "to {without:.4g}, or further. If you know the tail's shape from similar sites, pass that as prior=.",
    ),
    "pause": (
        "",
        "The list has no event for {years:.1f} years, which count as calm. If the gauge was off, the levels "
        "are too mild: pass obs_per_year=, the number of events in an observed year.",
    ),
    "limit": (
        "",
        "The most extreme value, {value:g}, recurs {count:.0f} times. If it is the end of the gauge's range, "
        "the levels are too mild; if it is a true bound, such as no flow, none lies beyond it.",
    ),
    "sign": (
        "",
        "The interval for a period of {period:g} crosses zero, which the record never does. If it cannot, "
        "read such values as 0.",
    ),
}


def _clustering(pvalue: float) -> str:
    if math.isnan(pvalue):
        return (
            "Extremes last for months, so no storm length can be told and only the annual extremes are used."
        )
    return (
        f"High peaks bunch in some years and skip others (p = {pvalue:.2g}), so they carry less "
        "information than their number suggests, and levels for short periods may be too extreme."
    )


def checks_of(
    found: list[_wire.Check], extremes: str, unit: str, name_label: Callable[[int], str], advice: str
) -> Checks:
    """extremes names the maxima, and name_label says when the block with a label was."""

    def check(one: _wire.Check) -> Check:
        facts = one["facts"]
        words = {
            "extremes": extremes,
            "unit": unit,
            "advice": advice,
            "move": "rise" if facts.get("correlation", 0) > 0 else "fall",
            "higher": "higher" if facts.get("direction", 0) > 0 else "lower",
            "when": name_label(int(facts["label"])) if "label" in facts else "",
            "rounded": f"Values are rounded to {facts['step']:.4g}, which is allowed for"
            if facts.get("step")
            else "No rounding was found",
            "clustering": _clustering(facts.get("pvalue", math.nan)),
        }
        if_passed, if_not = _WORDING[one["topic"]]
        return Check(
            one["topic"],
            one["passed"],
            (if_passed if one["passed"] else if_not).format_map({**facts, **words}),
        )

    return Checks(tuple(map(check, found)))
