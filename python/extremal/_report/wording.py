"""How a report's data were taken, and what was done with them, in words."""

import math
from typing import cast

import numpy as np

from .. import _wire
from .._analysis.requests import Request
from .._base.options import sign_of
from .._base.types import Tail
from .._gate.calendar import DAY
from .._model.args import ModelArgs
from .._model.prior import Prior
from .._series.block_rule import describe_series, name_extremes
from .._series.blocks import Blocks
from .._series.peaks import Peaks

_FALLBACKS = {
    "long_storms": "extremes last for months here, so there are no separate storms to count",
    "few_peaks": "there are too few storms to put a threshold on",
    "regular_counts": "the yearly counts of extreme peaks are too even for separate storms, as when "
    "a season gives one",
    "all_rejected": "the tests reject every model that uses more",
}
_DEFAULT_PRIORS = {
    "peaks": "Student's t with 4 degrees of freedom, centre 0 and scale 0.25",
    "maxima": "normal with mean 0 and standard deviation 0.25",
}


def name_maxima(found: _wire.Report, tail: Tail) -> str:
    is_annual = found["maxima"] is not None and found["maxima"]["per_year"] == 1
    return f"{'annual' if is_annual else 'block'} {'maxima' if tail == 'upper' else 'minima'}"


def describe_data(request: Request, found: _wire.Report) -> str:
    parts = [_describe_record(request, found)]
    if request.args.history is not None:
        parts.append(f"with {request.args.history._describe()}")
    if atom := found["maxima"] and found["maxima"]["atom"]:
        parts.append(f"{atom['ties']} of them at the atom {request.args.atom:g}")
    return ", ".join(parts)


def _describe_record(request: Request, found: _wire.Report) -> str:
    reading = request.reading
    source = reading.record.source
    if isinstance(source, Blocks):
        return source._describe(reading.record.width)
    if isinstance(request.sampling, _wire.GivenRows):
        maxima = cast(_wire.Maxima, found["maxima"])
        count = f"{maxima['atom']['total'] if maxima['atom'] else len(maxima['values']):,}"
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
    rounded = f", rounded to {found['rounding']:.4g}" if found["rounding"] else ""
    return f"{peaks}{describe_series(reading)}{dates} ({found['years']:.1f} observed years){rounded}"


def name_components(found: _wire.Report, tail: Tail, has_covariates: bool) -> tuple[str, ...]:
    def name(value: float) -> str:
        if found["route"] == "maxima" or math.isnan(value):
            return name_maxima(found, tail)
        if has_covariates and found["route"] == "peaks":
            return f"quantile {value:.3g}"
        return f"threshold {sign_of(tail) * value + 0:.4g}" if found["route"] == "peaks" else f"r = {value:g}"

    return tuple(name(component["value"]) for component in found["components"])


def describe_method(found: _wire.Report, tail: Tail, is_dated: bool, args: ModelArgs) -> str:
    formulas = {**args.formulas, **({"scaling": args.scaling} if args.scaling else {})}
    named = [f"{name} {formula}" for name, formula in formulas.items() if name != "loc" or not args.scaling]
    model = f". The law of the annual extreme has {' and '.join(named)}" if named else ""
    return _describe_average(found, tail, is_dated, bool(named)) + model


def _describe_average(found: _wire.Report, tail: Tail, is_dated: bool, has_covariates: bool) -> str:
    maxima = name_maxima(found, tail)
    parts = [component for component in found["components"] if not math.isnan(component["value"])]
    if found["route"] == "maxima":
        reason = "" if found["fallback"] is None else f", because {_FALLBACKS[found['fallback']]}"
        return f"a GEV for the {found['components'][0]['size']} {maxima}{reason}"
    if found["route"] == "largest":
        orders = ", ".join(f"{part['value']:g}" for part in parts)
        return f"a GEV for the r most extreme of each block, averaged over r = {orders}"
    first, last = (sign_of(tail) * part["value"] + 0 for part in (parts[0], parts[-1]))
    sizes = f"{parts[0]['size']:,} to {parts[-1]['size']:,} peaks"
    thresholds = f"{len(parts)} thresholds from {first:.4g} to {last:.4g} ({sizes})"
    if len(parts) == 1:
        thresholds = f"the threshold {first:.4g} ({parts[0]['size']:,} peaks)"
    if has_covariates:
        thresholds = f"{len(parts)} regression quantile(s) of the storm peaks ({sizes})"
    with_maxima = (
        f", and a GEV for the {found['components'][-1]['size']} {maxima}"
        if len(parts) < len(found["components"])
        else ""
    )
    return (
        f"a weighted average of a {'point process' if has_covariates else 'GPD'} at "
        f"{thresholds}{with_maxima}{_describe_storms(found['storms'], is_dated)}"
    )


def _describe_storms(storms: _wire.Storms | None, is_dated: bool) -> str:
    if storms is None or storms["reach"] is None or not (storms["reach"] or storms["extremogram"]):
        return ""
    if not storms["reach"]:
        return ". Extremes do not cluster, so every value can be a peak"
    length = 2 * storms["reach"] / (DAY if is_dated else 1)
    origin = "found from the record" if storms["extremogram"] else "as given"
    return f". Storm length {length:g} {'days' if is_dated else 'steps'}, {origin}"


def describe_prior(found: _wire.Report, prior: Prior | None) -> str:
    if prior is not None:
        return f"as given, {prior!r}"
    if found["route"] == "maxima":
        return f"the shape is {_DEFAULT_PRIORS['maxima']}"
    has_maxima = math.isnan(found["components"][-1]["value"])
    has_first_rank = found["route"] == "largest" and found["components"][0]["value"] == 1
    exception = " (normal for the GEV)" if has_maxima else " (normal for r = 1)" if has_first_rank else ""
    return f"the shape is {_DEFAULT_PRIORS['peaks']}{exception}"
