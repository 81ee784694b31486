"""The core's checks, in the terms of the user's own record and call."""

from .. import _wire
from .._analysis.requests import Request
from .._gate.dates import only_counts_rows
from .._selection.averaged import Averaged
from .checks import Check, Checks
from .options import AnalyzeOptions
from .wording import name_maxima

# By name, or by name and case.
_IF_PASSED = {
    "trend": "The {extremes} show no trend (p = {pvalue:.2g}).",
    "step": "They show no step (p = {pvalue:.2g}).",
    "memory": "One year says nothing of the next (p = {pvalue:.2g}).",
    "gaps": "{share:.0%} of the record is missing.",
    "rounding": "Values are rounded to {step:.4g}, which is small beside the spread of the {extremes}.",
    "rounding none": "No rounding was found.",
    "clustering": "High peaks come about as often from year to year.",
    "season": "The year does not begin in the height of the season of the extremes.",
    "fit": "The {extremes} follow the fitted law (Anderson-Darling distance {statistic:.2f}).",
    "exceedances": "The level for a period of {period:g} was passed in {count:.0f} of {years:.0f} {blocks}, "
    "where {expected:.2g} would be usual.",
    "dominant_value": "The most extreme value, {value:g}, does not stand apart from the rest.",
    "record_length": "{years:.0f} {unit} support periods of up to about {longest:.0f}.",
    "annual_maxima": "A plain GEV fit to the {extremes} agrees: {plain:.4g} for a period of {period:g}.",
    "prior": "The prior matters little: without it the level for a period of {period:g} would be "
    "{without:.4g}.",
    "prior stated": "The record, whose shape is {shape:.2f} ± {error:.2f}, does not contradict the prior.",
    "law": "No other law that fits as well puts the level for a period of {period:g} outside its interval.",
}
_TREND = "The {trending} {move} over time (rank correlation {correlation:.2f}, p = {pvalue:.2g}), so "
_STEP = "The {extremes} are {higher} from {when} on (p = {pvalue:.2g}). "
_IF_RAISED = {
    "trend": _TREND + "the levels describe the record as a whole and not today. To model the trend: {call}",
    "trend step": _TREND + "the levels describe the record as a whole and not today. A step at {when} fits "
    "better than a steady change, so analyse only the years from {when} on.",
    "trend formulas": _TREND + "the formulas leave some of it out. Add a term for time if there is none, or "
    "try another form.",
    "step": _STEP
    + "Look for a change of gauge, datum or catchment, such as a dam. If there was one, analyse "
    "only the years from {when} on.",
    "step trend": _STEP + "A steady change explains that about as well; see the trend.",
    "memory": "Each year is like the one before (correlation {correlation:.2f}, p = {pvalue:.2g}), so the "
    "record holds fewer independent years than it has, and the intervals are too narrow.",
    "gaps": "{share:.0%} of the record is missing. Gaps are allowed for, but if the gauge failed in the "
    "worst events the levels are too mild.",
    "rounding": "Values are rounded to {step:.4g}, which is more than the scale of the {extremes} "
    "({scale:.3g}). So few distinct values say little of the tail.",
    "clustering": "High peaks bunch in some years and skip others (p = {pvalue:.2g}). The levels allow for "
    "that, but it can also be a sign of a change over time.",
    "clustering long_storms": "One extreme raises the chance of another for months, as on a slow river or "
    "after a change over time. So no storm length can be told, and only the annual extremes are used.",
    "season": "{share:.0%} of the {extremes} come within a month of the year's start, so one season can give "
    "two years their extreme. Pass year_start={year_start:.0f}.",
    "fit": "The {extremes} do not follow the fitted law (Anderson-Darling distance {statistic:.2f}, above "
    "{limit:g}). Look at plot(): there may be two kinds of event, or a change over time.",
    "exceedances": "The level for a period of {period:g}, about {level:.3g}, was passed in {count:.0f} of "
    "{years:.0f} {blocks}, where {expected:.2g} would be usual. Do not use these levels until you know why: "
    "check how the data were read, and look at plot().",
    "dominant_value": "The most extreme value, {value:g}, stands apart: the other years give a record this "
    "long a chance of {chance:.2%} of reaching it, and it moves their level for a period of {period:g} from "
    "{without:.4g} to {with:.4g}. Check it. If it is real, there may be a rare second kind of event, and the "
    "true levels may lie beyond the intervals.",
    "record_length": "{years:.0f} {unit} are few for a period of {period:g}; they support up to about "
    "{longest:.0f}. Quote the interval, and pool sites if you can.",
    "annual_maxima": "A plain GEV fit to the {extremes} gives {plain:.4g} for a period of {period:g}, and "
    "its 99% interval leaves out the {level:.4g} given here. Look at plot() before you choose.",
    "prior": "The prior matters: without it the level for a period of {period:g} would move from {level:.4g} "
    "to {without:.4g}, or further. If you know the tail's shape from similar sites, pass that as prior=, "
    "or pool them.",
    "prior stated": "The record contradicts the prior: by itself it gives a shape of "
    "{shape:.2f} ± {error:.2f}, and the prior "
    "one near {centre:.2f}. Leave prior= out, unless you have other grounds for it.",
    "law": "The law {case!r} fits the {extremes} as well as the GEV, but gives {other:.4g} for a period of "
    "{period:g}, outside the interval around {level:.4g}. The record cannot settle this; compare_laws "
    "shows them side by side.",
    "pause": "The list has no event for {years:.1f} years, which count as calm. If the gauge was off, the "
    "levels are too mild: pass obs_per_year=, the number of events in an observed year.",
    "limit": "The most extreme value, {value:g}, recurs {count:.0f} times. If it is a true bound, pass "
    "bound={value:g}. If it is the end of the gauge's range, the levels are too mild; bound={value:g} mends "
    "those short of it, and the record cannot tell those beyond.",
    "sign": "The interval for a period of {period:g} crosses zero, which the record never does. If the "
    "variable cannot, pass bound=0.",
}
_LACKS = {
    "years": "too few years were observed",
    "calm_years": "the list of events leaves some years with no maximum",
    "order": "the rows have no dates, and no order that makes years",
    "series": "it needs the series, not only its extremes",
    "dates": "it needs dates",
    "peaks": "no peaks were taken",
    "continuity": "some years lie at an atom or a bound",
    "free_shape": "the shape is fixed",
    "plain_fit": "a plain GEV cannot be fitted to the extremes",
    "steadiness": "the step would pass for it",
    "successive_years": "too few of the years follow each other one by one",
}
# Those that a call with a trend must keep, with their defaults. The objects among them are shown by name.
_KEPT_OPTIONS = {
    "months": None,
    "year_start": 1,
    "storm_length": "auto",
    "obs_per_year": None,
    "window": None,
    "aggregate": "mean",
    "atom": None,
    "bound": None,
    "shape": None,
    "recurrence": False,
}
_KEPT_OBJECTS = ("history", "prior")


def report_checks(
    request: Request, averaged: Averaged, options: AnalyzeOptions, *, has_times: bool
) -> Checks:
    extremes = name_maxima(averaged.outcome, request.reading.tail)
    if averaged.has_covariates:
        extremes = f"adjusted {extremes}"

    def worded(check: _wire.Check) -> Check:
        name = check["name"]
        facts = check["facts"]
        case = check["case"]
        if name == "trend" and case != "step" and averaged.has_covariates:
            case = "formulas"
        high_share = facts.get("high_share")
        words = {
            "case": case,
            "extremes": extremes,
            "trending": f"levels passed for {high_share:.0%} of each year" if high_share else extremes,
            "unit": averaged.period_unit,
            "blocks": "years" if "annual" in extremes else "blocks",
            "move": "rise" if facts.get("correlation", 0) > 0 else "fall",
            "higher": "higher" if facts.get("direction", 0) > 0 else "lower",
            "when": _name_label(request, int(facts["label"])) if "label" in facts else "",
            "call": _call_with_trend(request, options, case, has_times) if case in ("loc", "scaling") else "",
        }
        wording = _IF_PASSED if check["passed"] else _IF_RAISED
        message = wording.get(f"{name} {case}", wording[name]).format_map({**facts, **words})
        return Check(name, bool(check["passed"]), message)

    checks = averaged.outcome["checks"]
    not_made = {check["name"]: _LACKS[check["case"]] for check in checks if check["passed"] is None}
    return Checks(not_made, tuple(worded(check) for check in checks if check["passed"] is not None))


def _name_label(request: Request, label: int) -> str:
    """When the block with one of the core's labels was."""
    reading = request.reading
    if not isinstance(request.sampling, _wire.GivenRows):
        return str(label) if reading.timeline.is_dated else f"year {label + 1}"
    if reading.block_labels is not None:
        return str(int(reading.block_labels.years[label]))
    labels = reading.record.labels
    return f"row {label}" if only_counts_rows(labels) else str(labels[label]).partition(" ")[0]


def _call_with_trend(request: Request, options: AnalyzeOptions, parameter: str, has_times: bool) -> str:
    reading = request.reading
    arguments = [f"{parameter}='~ year'"]
    if not reading.timeline.is_dated and reading.block_labels is None:
        arguments = [f"{parameter}='~ t'", "covariates={'t': numpy.arange(len(data))}"]
    arguments += ["tail='lower'"] * (reading.tail == "lower") + ["times=times"] * has_times
    for name, default in _KEPT_OPTIONS.items():
        if repr(value := getattr(options, name)) != repr(default):
            arguments.append(
                f"{name}={value!r}".replace("=-inf", "=-numpy.inf").replace("=inf", "=numpy.inf")
            )
    arguments += [f"{name}={name}" for name in _KEPT_OBJECTS if getattr(options, name) is not None]
    return f"analyze(data, {', '.join(arguments)})."
