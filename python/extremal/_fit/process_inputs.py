"""The peaks over a threshold as a point process: the peaks, and the time that they were looked for in."""

import dataclasses
from typing import cast

import numpy as np

from .. import _core, _wire
from .._analysis.evidence import SiteAnalysis
from .._analysis.inputs import FitInputs
from .._analysis.requests import Request, series_rows
from .._base.errors import DataError
from .._base.types import Floats, Integers
from .._gate.reading import Reading
from .._model.args import ModelArgs
from .._model.prior import named_prior
from .._model.terms import Term

# A threshold within this share of a step of a recordable value is that value.
_ON_GRID = 1e-4


def _observed_terms(reading: Reading, args: ModelArgs) -> tuple[Term, ...]:
    """The model's terms at every observed time, which the exposure is spread over."""
    series = dataclasses.replace(reading, taken=None)
    if series.timeline.is_dated and series.timeline.schedule["spacing"] == "events":
        raise DataError(
            "a point process whose parameters or threshold vary needs the calm times too, not a list "
            "of events"
        )
    return args.terms(series_rows(series, series.observed_positions()))


def as_process(analysis: SiteAnalysis, index: int, args: ModelArgs) -> FitInputs:
    """The same peaks as a candidate's GPD has."""
    peaks = analysis.inputs(index)
    reading = analysis.request.reading
    sample = cast(_wire.Sample, analysis.candidates[index]["sample"])
    sources = sample["sources"]
    years = len(sources) / peaks.rate
    exposed_above = np.atleast_1d(peaks.threshold)
    exposed_blocks = np.array([years])
    stacked = at_peaks = args.terms(None)
    if args.varying or np.ndim(peaks.threshold):
        terms = _observed_terms(reading, args)
        observed = reading.observed_positions()
        if np.ndim(peaks.threshold) and 2 * len(sources) > len(observed):
            remedy = (
                "for minima, pass tail='lower'"
                if peaks.sign > 0
                else "for minima it must be a low one, such as the 0.02 quantile"
            )
            raise DataError(
                f"{len(sources) / len(observed):.0%} of the values lie beyond this threshold; {remedy}"
            )
        levels = _thresholds_at(analysis.request, observed, peaks)
        columns = [levels, *_design_columns(terms)]
        if _core.follows_the_seasons(reading.sites(), columns):
            # A seasonal model gives each gap its own weight.
            years = cast(float, analysis.found["years"])
            peaks = dataclasses.replace(peaks, reading=analysis.describe(sample, index, years))
        firsts, counts = _like_rows(columns, _core.row_weights(reading.timeline.wire)[observed])
        exposed_above = levels[firsts]
        exposed_blocks = years * counts / counts.sum()
        rows = np.searchsorted(observed, sources)
        stacked = tuple(term.in_rows(np.r_[rows, firsts]) for term in terms)
        at_peaks = tuple(term.in_rows(rows) for term in terms)
    process = _wire.Process(np.resize(peaks.threshold, len(sources)), exposed_above, exposed_blocks)
    spec = args.spec(stacked, peaks.sign)._replace(rounding=peaks.spec.rounding, process=process)
    return dataclasses.replace(
        peaks,
        problem=_wire.Problem(peaks.extremes[:, None], 1, spec),
        terms=at_peaks,
        context=peaks.context._replace(per_period=1.0, events=None),
        threshold=0.0,
        per_year=1.0,
        prior=named_prior(args.prior),
    )


def _design_columns(terms: tuple[Term, ...]) -> list[Floats]:
    return [column for term in terms if term.design for column in term.design.matrix.T]


def _thresholds_at(request: Request, observed: Integers, peaks: FitInputs) -> Floats:
    """Oriented, and between two recordable values as those of the peaks are."""
    if isinstance(peaks.threshold, float):
        return np.full(len(observed), peaks.threshold)
    curve = cast(_wire.VaryingLevel, cast(_wire.PeakRule, request.sampling).thresholds).levels
    levels = peaks.sign * curve[observed]
    if np.isnan(levels).any():
        raise DataError("a point process over a varying threshold takes the series itself, not its Peaks")
    if step := peaks.spec.rounding:
        edge = peaks.threshold[0]
        levels = edge + step * np.floor((levels - edge) / step + 0.5 + _ON_GRID)
    return np.asarray(levels)


def _like_rows(columns: list[Floats], times: Floats) -> tuple[Integers, Floats]:
    """One of each kind of row, and the time of all that are like it.

    They can share one term of the likelihood.
    """
    # Runs first, since sorting every day of a century would cost more than the fit.
    changes = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    starts = np.r_[0, np.flatnonzero(changes) + 1]
    rows = np.column_stack([column[starts] for column in columns])
    _, firsts, kinds = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return starts[firsts], np.asarray(np.bincount(kinds.ravel(), np.add.reduceat(times, starts)), np.float64)
