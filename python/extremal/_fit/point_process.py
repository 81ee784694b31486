"""Fitting the point process of the peaks over a threshold."""

import dataclasses
from typing import cast

import numpy as np

from .. import _core, _wire
from .._analysis.inputs import FitInputs
from .._analysis.requests import Request, for_peaks, one_threshold, series_for_peaks, series_rows
from .._analysis.site import SiteAnalysis, explain, run_site
from .._base.errors import DataError
from .._base.notes import announce
from .._base.types import Data, Duration, Floats, Integers, Rounding, Tail
from .._gate.findings import site_notes
from .._gate.labels import RowAlignment
from .._gate.reading import Reading
from .._gate.record import read_site
from .._model.args import Links, ModelArgs, Parameter
from .._model.prior import Prior
from .fit import Fit

# A covariate or a threshold is seasonal if the month of the year explains this share of its variance.
_SEASONAL_SHARE = 0.3


def fit_point_process(
    data: Data,
    threshold: Data = None,
    *,
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    scaling: str | None = None,
    covariates: Data = None,
    links: Links = None,
    rounding: Rounding = 0,
    run_length: Duration = None,
    obs_per_year: float | None = None,
    prior: Prior | None = None,
    tail: Tail | None = None,
) -> Fit:
    """Fit the times and the sizes of the peaks over a threshold together (Coles, 2001, chapter 7).

    loc, scale and shape are those of the annual maximum, whatever the threshold. So a trend or a
    season changes how often peaks come as well as how large they are, which fit_gpd cannot say.

    Parameters
    ----------
    data
        The whole record, dated or with obs_per_year, or Peaks. NaN is time that was not observed.
    threshold
        A number, or one for each value, as varying_threshold gives.
    loc, scale, shape, scaling, covariates, links, prior, tail
        As for fit_gev. Covariates are needed at every observed time, not only at the peaks; annual or
        monthly ones are matched to dates.
    rounding, run_length, obs_per_year
        As for fit_gpd.

    Examples
    --------
    >>> import extremal as ex
    >>> rain = ex.simulate.daily_record("exact tail", rng=0)
    >>> fit = ex.fit_point_process(rain, 10, loc="~ I(year - 2000)")
    >>> level = fit.return_level(100, covariates={"year": 2020})
    >>> level.low < 50.7 < level.high
    True
    """
    args = ModelArgs("gev", loc, scale, shape, covariates, links, prior, "mle", rounding, scaling=scaling)
    reading = series_for_peaks(read_site(data), tail, obs_per_year)
    if not reading.has_rate:
        raise DataError("a point process needs the length of a year: pass obs_per_year=, or data with dates")
    levels = one_threshold(threshold, reading)
    request = for_peaks(reading, ModelArgs("gpd", rounding=rounding), levels, run_length)
    analysis, found = run_site(request, None)
    notes = [*reading.notes, *site_notes(found, reading)]
    announce(notes)
    inputs = _as_process(analysis, args)
    outcome = _core.estimate(inputs.problem)
    if outcome["failure"] is not None:
        raise explain(outcome["failure"], request._replace(args=args), inputs.terms)
    of_fit = site_notes(outcome["notes"], reading)
    announce(of_fit)
    return Fit._of(
        dataclasses.replace(inputs, notes=(*notes, *of_fit)), cast(_wire.Estimate, outcome["result"])
    )


def _as_process(analysis: SiteAnalysis, args: ModelArgs) -> FitInputs:
    """The same peaks as a GPD would have, with the time in which they were looked for."""
    peaks = analysis.inputs(0)
    sources = cast(_wire.Sample, analysis.candidates[0]["sample"])["sources"]
    years = len(sources) / peaks.rate
    terms = args.terms(None)
    spec = args.spec(terms, peaks.sign)._replace(rounding=peaks.spec.rounding)
    exposed_above = np.atleast_1d(peaks.threshold)
    exposed_blocks = np.array([years])
    if args.varying or np.ndim(peaks.threshold):
        observed, rows = _observed_rows(analysis.request)
        if np.ndim(peaks.threshold) and 2 * len(sources) > len(observed):
            raise DataError(
                f"{len(sources) / len(observed):.0%} of the values lie beyond this threshold; for "
                "minima, pass tail='lower'"
            )
        terms = args.terms(rows)
        levels = _thresholds_at(analysis.request, observed, peaks)
        columns = [levels, *(column for term in terms if term.design for column in term.design.matrix.T)]
        firsts, counts = _like_rows(columns)
        if _follows_the_seasons(columns, analysis.request.reading, observed):
            years = _plain_years(analysis.request.reading)
            peaks = dataclasses.replace(
                peaks, reading=f"{peaks.reading.rpartition(' in ')[0]} in {years:.4g} observed years"
            )
        exposed_above = levels[firsts]
        exposed_blocks = years * counts / len(observed)
        at_peaks = np.searchsorted(observed, sources)
        stacked = tuple(term.in_rows(np.r_[at_peaks, firsts]) for term in terms)
        spec = args.spec(stacked, peaks.sign)._replace(rounding=spec.rounding)
        terms = tuple(term.in_rows(at_peaks) for term in terms)
    process = _wire.Process(np.resize(peaks.threshold, len(sources)), exposed_above, exposed_blocks)
    return dataclasses.replace(
        peaks,
        problem=_wire.Problem(peaks.extremes[:, None], 1, spec._replace(process=process)),
        terms=terms,
        context=peaks.context._replace(per_period=1.0, events=None),
        threshold=0.0,
        per_year=1.0,
        prior=args.prior,
    )


def _observed_rows(request: Request) -> tuple[Integers, RowAlignment]:
    """Each stands for an equal share of the observed time."""
    reading = dataclasses.replace(request.reading, taken=None)
    timeline = reading.timeline
    if timeline.is_dated and timeline.schedule["spacing"] == "events":
        raise DataError(
            "a point process whose parameters or threshold vary needs the calm times too, not a list "
            "of events"
        )
    observed = reading.observed_positions()
    return observed, series_rows(reading, observed)


def _thresholds_at(request: Request, observed: Integers, peaks: FitInputs) -> Floats:
    """Oriented."""
    if not np.ndim(peaks.threshold):
        return np.full(len(observed), peaks.threshold)
    if peaks.spec.rounding or request.reading.taken is not None:
        raise DataError("a point process over a varying threshold takes the series itself, and no rounding")
    return np.asarray(
        peaks.sign
        * cast(_wire.VaryingLevel, cast(_wire.PeakRule, request.sampling).thresholds).levels[observed]
    )


def _follows_the_seasons(columns: list[Floats], reading: Reading, observed: Integers) -> bool:
    if not reading.timeline.is_dated or reading.rows_per_year is not None:
        return False
    months = reading.timeline.months[observed] % 12
    counts = np.maximum(np.bincount(months, minlength=12), 1)

    def between_months(column: Floats) -> float:
        return float(
            np.sum(np.bincount(months, column - column.mean(), minlength=12) ** 2 / counts) / len(column)
        )

    # An annual covariate is not seasonal, however the gaps make it look.
    varying = (column for column in columns if _changes_within_years(column, reading, observed))
    return any(between_months(column) > _SEASONAL_SHARE * column.var() for column in varying)


def _changes_within_years(column: Floats, reading: Reading, observed: Integers) -> bool:
    years = np.ptp(reading.timeline.months[observed[[0, -1]]] // 12) + 1
    return bool(np.count_nonzero(column[1:] != column[:-1]) > years)


def _plain_years(reading: Reading) -> float:
    """The observed time itself, with no weight for the season of a gap: a seasonal model has its own."""
    below_all = reading.sign * np.nextafter(np.nanmin(reading.sign * reading.record.values), -np.inf)
    return cast(float, cast(_wire.Peaks, _core.peaks(reading.sites(), below_all, None)["result"])["years"])


def _like_rows(columns: list[Floats]) -> tuple[Integers, Floats]:
    """One of each kind of row, and how many there are like it. They can share one term of the likelihood."""
    # Runs first, since sorting every day of a century would cost more than the fit.
    changes = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    starts = np.r_[0, np.flatnonzero(changes) + 1]
    rows = np.column_stack([column[starts] for column in columns])
    _, firsts, kinds = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return starts[firsts], np.bincount(kinds.ravel(), np.diff(starts, append=len(columns[0]))).astype(
        np.float64
    )
