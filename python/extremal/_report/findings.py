"""A report's checks, in the terms of the user's own record and call."""

import numpy as np

from .. import _wire
from .._analysis.requests import Request
from .._gate.dates import looks_like_years, only_counts_rows
from .._model.args import ModelArgs
from .._selection.averaged import Averaged
from .._series.blocks import Blocks
from .checks import Checks, checks_of
from .trend import AveragedTrend
from .wording import name_maxima


def trend_advice(request: Request, model: ModelArgs, repeated: dict[str, object]) -> str:
    """What to do about a trend. repeated holds the options that a new call must keep, or None for each."""
    reading = request.reading
    if model.varying:
        return (
            "the formulas leave some of it out. Add a term for time if there is none, or try "
            "scaling= in place of loc="
        )
    advice = "the levels describe the record as a whole and not today. "
    if model.history is not None or model.atom is not None:
        return advice + "A trend cannot be modelled together with history= or atom="
    has_years = reading.timeline.is_dated or looks_like_years(reading.record.labels)
    formula = "loc='~ year'" if has_years else "loc='~ t', covariates={'t': numpy.arange(len(data))}"
    kept = (
        f", {name}={name if value is ... else repr(value)}"
        for name, value in repeated.items()
        if value is not None
    )
    return advice + f"To model the trend: analyze(data, {formula}{''.join(kept)})"


def _missing_blocks(request: Request) -> float:
    """The share of the time between the first block and the last that no row shows to be missing."""
    reading = request.reading
    source = reading.record.source
    if isinstance(source, Blocks):
        inner = (source.dropped > source.labels.min()) & (source.dropped < source.labels.max())
        return 1 - float(np.r_[source.coverage, source.dropped_coverage[inner]].mean())
    years = reading.row_years()
    if years is None or reading.timeline.is_dated or request.period_unit != "years":
        return 0.0
    present = years[~np.isnan(reading.record.values[:, 0])]
    return 1 - len(np.unique(present)) / float(np.ptp(present) + 1)


def report_checks(request: Request, averaged: Averaged, advice: str) -> Checks:
    reading = request.reading
    is_rows = isinstance(request.sampling, _wire.GivenRows)
    labels = reading.record.labels

    def name_label(label: int) -> str:
        if is_rows:
            return f"row {label}" if only_counts_rows(labels) else str(labels[label]).partition(" ")[0]
        return str(label) if reading.timeline.is_dated else f"year {label + 1}"

    def with_absent_blocks(check: _wire.Check) -> _wire.Check:
        if check["topic"] != "gaps" or not is_rows:
            return check
        facts = check["facts"]
        share = max(facts["share"], _missing_blocks(request))
        return {**check, "passed": share <= facts["most"], "facts": {**facts, "share": share}}

    extremes = name_maxima(averaged.found, reading.tail)
    if isinstance(averaged, AveragedTrend):
        extremes = f"adjusted {extremes}"
    found = [with_absent_blocks(check) for check in averaged.found["checks"]]
    return checks_of(found, extremes, averaged.period_unit, name_label, advice)
