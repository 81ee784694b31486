"""How a report's data were taken, and what was done with them, in words."""

import math

import numpy as np

from .. import _wire
from .._analysis.requests import Request
from .._base.options import sign_of
from .._base.results import name_values
from .._base.types import Data, Integers, Tail
from .._fit.attribution import given_row
from .._model.prior import named_prior
from .._selection.averaged import Averaged
from .._series.block_rule import describe_series, name_extremes
from .._series.blocks import Blocks
from .._series.peaks import Peaks
from .options import AnalyzeOptions

_FALLBACKS = {
    "long_storms": "one extreme raises the chance of another for months, so separate storms cannot be told",
    "few_peaks": "there are too few storms to put a threshold on",
    "regular_counts": "the yearly counts of extreme peaks are too even for separate storms, as when "
    "a season gives one",
    "all_rejected": "every model that uses more is rejected by the tests, or cannot be fitted",
    "history": "a history is of years",
    "atom": "some of them lie at the atom",
    "cap": "some of them lie at the bound",
}
_WEIGHTED = (
    "Each event is weighted by its frequency, and the errors are from the sandwich. The thresholds begin "
    "where the shape is steady; no test of fit is made under weights"
)
_DEFAULT_PRIORS = {
    "peaks": "Student's t with 4 degrees of freedom, centre 0 and scale 0.25",
    "maxima": "normal with mean 0 and standard deviation 0.25",
}


def name_maxima(outcome: _wire.Report, tail: Tail) -> str:
    is_annual = outcome["maxima"]["per_year"] == 1
    return f"{'annual' if is_annual else 'block'} {'maxima' if tail == 'upper' else 'minima'}"


def describe_data(request: Request, outcome: _wire.Report) -> str:
    parts = [_describe_record(request, outcome)]
    if outcome["bridged"]:
        parts.append(
            f"with {outcome['bridged']:,} missing values bridged by straight lines within the windows"
        )
    if atom := outcome["atom"]:
        level = request.reading.sign * atom["level"] + 0
        among = "them" if isinstance(request.sampling, _wire.GivenRows) else f"its {atom['total']} years"
        parts.append(f"{atom['ties']} of {among} at the atom {level:g}")
    if request.args.history is not None:
        parts.append(f"with {request.args.history._describe()}")
    return ", ".join(parts)


def _describe_record(request: Request, outcome: _wire.Report) -> str:
    reading = request.reading
    source = reading.record.source
    if isinstance(source, Blocks):
        return source._describe(reading.record.width)
    if isinstance(request.sampling, _wire.GivenRows):
        count = f"{len(outcome['maxima']['values']):,}"
        extremes = name_extremes(
            reading.record.width,
            reading.tail,
            count,
            "annual block" if request.period_unit == "years" else "block",
        )
        return (
            extremes
            if request.period_unit == "years"
            else f"{extremes}, one block a row; if each is a year, so are the periods"
        )
    peaks = f"{len(source):,} peaks beyond {source.threshold:g}, from " if isinstance(source, Peaks) else ""
    dates = ""
    if reading.timeline.is_dated:
        present = reading.timeline.months[~np.isnan(reading.record.values[:, 0])]
        dates = f" from {present[0] // 12} to {present[-1] // 12}"
    rounded = f", rounded to {outcome['rounding']:.4g}" if outcome["rounding"] else ""
    if reading.record.frequencies is not None:
        worth = f"the largest of which are worth a record of {outcome['years']:,.0f} years"
        return f"{describe_series(reading)}, {worth}{rounded}"
    return f"{peaks}{describe_series(reading)}{dates} ({outcome['years']:.1f} observed years){rounded}"


def name_components(outcome: _wire.Report, tail: Tail, has_covariates: bool) -> tuple[str, ...]:
    def name(value: float) -> str:
        if outcome["route"] == "maxima" or math.isnan(value):
            return name_maxima(outcome, tail)
        if has_covariates and outcome["route"] == "peaks":
            return f"quantile {value:.3g}"
        return (
            f"threshold {sign_of(tail) * value + 0:.4g}" if outcome["route"] == "peaks" else f"r = {value:g}"
        )

    return tuple(name(component["value"]) for component in outcome["components"])


def describe_method(outcome: _wire.Report, request: Request) -> str:
    args = request.args
    formulas = {**args.formulas, **({"scaling": args.scaling} if args.scaling else {})}
    named = [f"{name} {formula}" for name, formula in formulas.items() if name != "loc" or not args.scaling]
    sentences = [
        _describe_average(outcome, request.reading.tail, bool(named)),
        _describe_storms(outcome, request.reading.timeline.is_dated),
        "" if request.reading.record.frequencies is None else _WEIGHTED,
        _describe_incomplete_years(outcome),
        f"The law of the annual extreme has {' and '.join(named)}" if named else "",
        _describe_bound(outcome["bound"], request.reading.sign),
    ]
    return ". ".join(filter(None, sentences))


def _describe_average(outcome: _wire.Report, tail: Tail, has_covariates: bool) -> str:
    maxima = name_maxima(outcome, tail)
    parts = [component for component in outcome["components"] if not math.isnan(component["value"])]
    if outcome["route"] == "maxima":
        reason = "" if outcome["fallback"] is None else f", because {_FALLBACKS[outcome['fallback']]}"
        return f"a GEV for the {outcome['components'][0]['size']} {maxima}{reason}"
    if outcome["route"] == "largest":
        orders = ", ".join(f"{part['value']:g}" for part in parts)
        return f"a GEV for the r most extreme of each block, averaged over r = {orders}"
    first, last = (sign_of(tail) * part["value"] + 0 for part in (parts[0], parts[-1]))
    sizes = f"{parts[0]['size']:,} to {parts[-1]['size']:,} peaks"
    thresholds = f"{len(parts)} thresholds from {first:.4g} to {last:.4g} ({sizes})"
    if len(parts) == 1:
        sizes = f"{parts[0]['size']:,} peaks"
        thresholds = f"the threshold {first:.4g} ({sizes})"
    if has_covariates:
        thresholds = f"{len(parts)} regression quantile(s) of the storm peaks ({sizes})"
    with_maxima = (
        f", and a GEV for the {outcome['components'][-1]['size']} {maxima}"
        if len(parts) < len(outcome["components"])
        else ""
    )
    return (
        f"a weighted average of a {'point process' if has_covariates else 'GPD'} at {thresholds}{with_maxima}"
    )


def _describe_storms(outcome: _wire.Report, is_dated: bool) -> str:
    storms = outcome["storms"]
    length = outcome["storm_length"]
    if outcome["route"] != "peaks" or storms is None or not (length or storms["extremogram"]):
        return ""
    if not length:
        return "Extremes do not cluster, so every value can be a peak"
    origin = "found from the record" if storms["extremogram"] else "as given"
    return f"Storm length {length:g} {'days' if is_dated else 'steps'}, {origin}"


def _describe_incomplete_years(outcome: _wire.Report) -> str:
    count = np.count_nonzero(outcome["maxima"]["shares"] < 1)
    uses_maxima = math.isnan(outcome["components"][-1]["value"])
    if not count or not uses_maxima:
        return ""
    return f"{count} incomplete year(s) count for the share of their extremes that could have been seen"


def _describe_bound(bound: _wire.Bound | None, sign: float) -> str:
    if bound is None:
        return ""
    level = f"{sign * bound['level'] + 0:g}"
    sentence = f"No level passes the bound {level}"
    if bound["is_unasked"]:
        sentence += ", since the record is never negative (bound=-numpy.inf lifts it)"
    if bound["is_logged"]:
        sentence += (
            f"; the laws are of the logarithm of {'the values' if level == '0' else 'the distance from it'}"
        )
    return sentence + ("; values at it count as at least that extreme" if bound["is_reached"] else "")


def describe_prior(outcome: _wire.Report, options: AnalyzeOptions) -> str:
    if options.prior is not None:
        origin = f"that of {options.prior}" if isinstance(options.prior, str) else "as given"
        return f"{origin}, {named_prior(options.prior)!r}"
    if options.shape is not None and not isinstance(options.shape, str):
        return f"none; the shape is fixed at {options.shape:g}"
    if outcome["route"] == "maxima":
        return f"the shape is {_DEFAULT_PRIORS['maxima']}"
    has_maxima = math.isnan(outcome["components"][-1]["value"])
    has_first_rank = outcome["route"] == "largest" and outcome["components"][0]["value"] == 1
    exception = " (normal for the GEV)" if has_maxima else " (normal for r = 1)" if has_first_rank else ""
    return f"the shape is {_DEFAULT_PRIORS['peaks']}{exception}"


def describe_conditions(averaged: Averaged, at: Data, designed_rows: Integers | None) -> str | None:
    """The covariates at which the levels hold. designed_rows are the rows that the terms have."""
    if designed_rows is None:
        return None
    designs = (term.design for term in averaged.terms if term.design)
    variables = {name: column for design in designs for name, column in design.variables.items()}
    if at is not None:
        given = given_row(averaged.terms, at, "at")
        return name_values({name: np.ravel(given[name])[0] for name in variables})
    latest = averaged.outcome["latest_row"]
    if latest is None:
        return "the whole of the record's last year"
    row = np.searchsorted(designed_rows, latest)
    values = {name: column[row] for name, column in variables.items()}
    return f"{name_values(values)}, as at the end of the record"
