"""The samples over which a level with covariates is averaged."""

import dataclasses
import warnings
from typing import NamedTuple, cast

import numpy as np

from .. import _core, _wire
from .._analysis.evidence import SiteAnalysis
from .._analysis.inputs import FitInputs
from .._analysis.regression_quantiles import nested_quantiles
from .._analysis.requests import Request
from .._analysis.site import run_site
from .._base.errors import DataError, ExtremalWarning
from .._base.types import Floats, Integers
from .._fit.process_inputs import as_process, design_columns, follows_the_seasons, observed_terms
from .._model.args import ModelArgs
from .._model.terms import Term
from .._selection.stopping import sequence
from .._wire import Run

# ForwardStop needs p-values no finer than this many replicates give.
_REPLICATES = 99
# With so many stretches of exposure, the error of their sum is a small part of that of the peaks' count.
_MOST_STRETCHES = 1000
# Two for each month's worth of a year's cycle would do; this many also suit a noisier covariate.
_ROWS_IN_YEAR = 48
# As without covariates, values that fill more cells than this are taken at the middles of theirs.
_FEWEST_CELLS = 30
_FEWEST_MAXIMA = 10


class Part(NamedTuple):
    value: float
    """Its quantile of the storm peaks, or its r. NaN for the annual maxima of a series."""
    inputs: FitInputs
    weight: float = 1.0


class Parts(NamedTuple):
    parts: list[Part]
    route: str
    fallback: str | None
    choice: SiteAnalysis | None
    terms: tuple[Term, ...]
    """With a row for each observed time, or for each block."""
    year_rows: list[Integers]
    """For each of the record's maxima, the rows of terms that stand for its year."""
    latest: Integers
    """The same for the end of the record."""


def of_blocks(request: Request, args: ModelArgs, run: Run) -> Parts:
    """The maxima and, of a table of the r largest, each r up to the choice under the covariates."""
    request = request._replace(args=args)
    analysis, _ = run_site(request, run if request.selector else None)
    selected = analysis.found["selected"] or 0
    parts = [Part(r, analysis.inputs(r - 1)) for r in (1, *_core.mixed_orders(selected + 1))]
    sources = cast(_wire.Sample, analysis.candidates[0]["sample"])["sources"]
    years = request.reading.row_years()
    latest = len(sources) - 1 if years is None else int(np.argmax(years[sources]))
    return Parts(
        parts,
        "largest" if selected else "maxima",
        "all_rejected" if request.selector and not selected else None,
        analysis if request.selector else None,
        analysis.terms,
        list(np.arange(len(sources))[:, None]),
        np.array([latest]),
    )


def of_series(request: Request, args: ModelArgs, found: _wire.Report, run: Run) -> Parts:
    """Point processes over regression quantiles of the storm peaks, and the annual maxima.

    found is the report without covariates, whose storms and numbers of peaks are kept.
    """
    reading = request.reading
    observed = reading.observed_positions()
    terms = observed_terms(reading, args)
    is_seasonal = follows_the_seasons(design_columns(terms), reading, observed)
    tops = np.searchsorted(observed, [] if found["maxima"] is None else found["maxima"]["positions"])
    per_year = round(len(observed) / found["years"])

    def year_around(row: int) -> Integers:
        if not is_seasonal:
            return np.array([row])
        start = np.clip(row - per_year // 2, 0, max(len(observed) - per_year, 0))
        steps = (np.arange(_ROWS_IN_YEAR) + 0.5) / _ROWS_IN_YEAR * min(per_year, len(observed))
        return np.asarray(start + steps.astype(np.int64))

    parts: list[Part] = []
    choice = None
    # A trend can be why the tests without it rejected everything.
    fallback = None if found["fallback"] == "all_rejected" else found["fallback"]
    if fallback is None:
        choice = _test_quantiles(request, args, terms, found, run)
        parts = _kept_processes(choice, args, terms, has_maxima=len(tops) > 0 and not is_seasonal)
        fallback = None if parts else "all_rejected"
    if is_seasonal and not parts:
        raise DataError(
            "this record has no storm peaks that a seasonal model could use; leave the season out"
        )
    if not is_seasonal and (len(tops) >= _FEWEST_MAXIMA or not parts):
        parts.append(Part(np.nan, _annual_maxima(request, args, terms, tops, found)))
    route = "maxima" if fallback else "peaks"
    return Parts(
        [part._replace(inputs=_exact_if_fine(part.inputs)) for part in parts],
        route,
        fallback,
        choice,
        terms,
        [year_around(row) for row in tops],
        year_around(len(observed) - 1),
    )


def _test_quantiles(
    request: Request, args: ModelArgs, terms: tuple[Term, ...], found: _wire.Report, run: Run
) -> SiteAnalysis:
    reading = request.reading
    observed = reading.observed_positions()
    reach = cast(float, cast(_wire.Storms, found["storms"])["reach"])
    taken = reading.taken or _wire.TakenPeaks(_core.storm_peaks(reading.sites(), reach).tolist(), -np.inf)
    ladder = cast(_wire.Analysis, found["choice"])["candidates"]
    counts = [len(candidate["sample"]["sources"]) for candidate in ladder if candidate["sample"]]
    heights = reading.sign * reading.record.values[taken.positions, 0]
    curves: Floats = np.full((len(counts), reading.timeline.length), np.nan)
    columns = np.column_stack([np.ones(len(observed)), *design_columns(terms)])
    curves[:, observed] = nested_quantiles(
        columns, np.searchsorted(observed, taken.positions), heights, counts
    )
    # Nothing is known short of the threshold of given peaks, nor of what lies below the least storm.
    floor = heights.min() if reading.taken is None else reading.sign * taken.threshold
    shares = 1 - np.array(counts) / len(heights)
    thresholds = _wire.Curves(shares.round(4).tolist(), list(reading.sign * np.maximum(curves, floor)))
    # A shift moves the threshold alone, and leaves the excesses as they were.
    excesses = ModelArgs("gpd", scale=args.scaling or args.scale, shape=args.shape, rounding="auto")
    tested = Request(
        dataclasses.replace(reading, taken=None),
        _wire.PeakRule(thresholds, _wire.Ticks(reach), taken, True),
        excesses._replace(covariates=args.covariates if excesses.formulas else None),
        sequence(_wire.ThresholdTest("ad", False), "forward", 0.05),
    )
    with warnings.catch_warnings():
        # The labels have been matched once already.
        warnings.simplefilter("ignore", ExtremalWarning)
        return run_site(tested, run._replace(size=_REPLICATES))[0]


def _kept_processes(
    choice: SiteAnalysis, args: ModelArgs, terms: tuple[Term, ...], *, has_maxima: bool
) -> list[Part]:
    usable = [index for index, candidate in enumerate(choice.candidates) if candidate["sample"]]
    first = choice.found["selected"]
    # With no maxima to fall back on, the highest threshold is the best there is.
    kept = usable[len(usable) - (not has_maxima) :] if first is None else [k for k in usable if k >= first]
    # Neighbours share three quarters of their peaks, so every other one serves for both.
    sampled = kept[::-2][::-1]
    weight = len(kept) / max(len(sampled), 1)
    return [
        Part(choice.value(k), as_process(choice, k, args, terms, _MOST_STRETCHES), weight) for k in sampled
    ]


def _annual_maxima(
    request: Request, args: ModelArgs, terms: tuple[Term, ...], tops: Integers, found: _wire.Report
) -> FitInputs:
    """Each has the covariates of its own day."""
    if found["maxima"] is None:
        raise DataError("too few storms for a threshold, and too few years with a maximum")
    own = tuple(term.in_rows(tops) for term in terms)
    reading = request.reading
    spec = args.spec(own, reading.sign)._replace(rounding=found["rounding"])
    context = _wire.Context(reading.tail, found["lowest"], found["highest"], 1.0, None, found["present"])
    problem = _wire.Problem(found["maxima"]["values"][:, None], 1, spec)
    return FitInputs(problem, own, context, 0.0, 1.0, 0, None, None, "", ())


def _exact_if_fine(inputs: FitInputs) -> FitInputs:
    problem = inputs.problem
    if np.ptp(problem.rows) < _FEWEST_CELLS * inputs.spec.rounding:
        return inputs
    return dataclasses.replace(inputs, problem=problem._replace(spec=inputs.spec._replace(rounding=0.0)))
