"""What a report shows beside its levels: the record, and the tests of its candidates."""

import dataclasses
from typing import cast

import numpy as np

from .. import _wire
from .._analysis.evidence import SiteAnalysis
from .._analysis.requests import Request
from .._base.types import Floats, Integers
from .._fit.fit import Fit
from .._fit.positions import peak_frequencies
from .._gate.labels import RowAlignment
from .._model.args import ModelArgs
from .._model.terms import Term
from .._selection.averaged import Averaged
from .._selection.result import Selection
from .._selection.select import selection_of
from .._selection.stopping import sequence
from .._series.trace import Trace, trace
from .._testing.order import ORDER_TITLES
from .._testing.threshold import THRESHOLD_TITLES
from .._wire import Run


def report_selection(
    request: Request, averaged: Averaged, designed_rows: Integers | None, run: Run
) -> Selection[Fit] | None:
    """With covariates, designed_rows are the rows that the terms have."""
    choice = averaged.outcome["choice"]
    if choice is None or all(candidate["failure"] for candidate in choice["candidates"]):
        return None
    terms = averaged.terms
    if designed_rows is not None:
        # A window leaves some of those rows without a value.
        analysed = np.searchsorted(designed_rows, request.reading.observed_positions())
        terms = tuple(term.in_rows(analysed) for term in terms)
    if isinstance(request.sampling, _wire.GivenRows):
        name = "r"
        title = ORDER_TITLES["ed"]
        calibration = "parametric"
    else:
        request, terms = _scan_of_thresholds(request, terms, averaged.outcome)
        name = "quantile" if request.has_curves else "threshold"
        title = THRESHOLD_TITLES["ad"]
        calibration = "asymptotic"
    analysis = SiteAnalysis(request, terms, request.args.spec(terms, request.reading.sign), choice)
    return selection_of(analysis, name, title, calibration, [], run, averaged)


def _scan_of_thresholds(
    request: Request, terms: tuple[Term, ...], outcome: _wire.Report
) -> tuple[Request, tuple[Term, ...]]:
    """The request and the terms that describe the core's own tests, which are of a GPD for the excesses."""
    args = request.args
    loc, scale, shape = terms
    spread = loc if loc.is_scaling else scale
    of_excesses = ModelArgs(
        "gpd",
        scale=args.scaling or args.scale,
        shape=args.shape if shape.design else None,
        rounding="auto",
    )
    own_terms = (
        of_excesses.terms(None)[0],
        Term("scale", None, spread.design),
        Term("shape", None, shape.design),
    )
    if of_excesses.formulas:
        of_excesses = of_excesses._replace(covariates=args.covariates)
    reach = cast(_wire.Storms, outcome["storms"])["reach"] or 0.0
    sampling = cast(_wire.PeakRule, request.sampling)._replace(run_length=_wire.Ticks(reach))
    reading = request.reading
    if args.varying:
        sampling = sampling._replace(thresholds=_wire.Curves([], []))
        reading = dataclasses.replace(reading, taken=None)
    selector = sequence(_wire.ThresholdTest("ad", False), "forward", 0.05)
    return Request(reading, sampling, of_excesses, selector), own_terms


def ranked_events(request: Request, outcome: _wire.Report) -> tuple[Floats, Floats] | None:
    """Under unequal frequencies: how often each peak is reached, and the oriented peaks."""
    record = request.reading.record
    if record.frequencies is None:
        return None
    peaks = outcome["peaks"]
    return peak_frequencies(request.reading.sign * record.values[peaks, 0], record.frequencies[peaks])


def record_trace(request: Request, outcome: _wire.Report) -> Trace:
    reading = request.reading
    if not isinstance(request.sampling, _wire.GivenRows):
        return trace(reading.detached(), outcome["peaks"])
    values = reading.sign * np.fmax.reduce(reading.sign * reading.record.values, axis=1)
    rows = np.flatnonzero(~np.isnan(values))
    years = RowAlignment(reading.timeline.length, rows, reading.record.labels).years
    times = rows if years is None else years[rows]
    order = np.argsort(times, kind="stable")
    steps = np.diff(times[order])
    # Water years put two peaks in one calendar year and none in another, which is no gap.
    is_gap = steps > (1 if steps.all() else 2)
    return Trace(
        times[order].astype(np.float64),
        values[rows][order],
        np.flatnonzero(is_gap) + 1,
        np.arange(len(times)),
        years is not None,
        reading.record.quantity,
    )
