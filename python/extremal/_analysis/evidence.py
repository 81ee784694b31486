"""What the core found at one site, in the user's terms: its samples, and why any failed."""

import dataclasses
import functools
from collections.abc import Iterable
from typing import cast

import numpy as np

from .. import _wire
from .._base.errors import DataError, FitError
from .._base.extras import import_extra
from .._base.notes import Note, announce
from .._base.types import Floats, Tail
from .._gate.findings import data_error, site_notes
from .._model.designs import collinear
from .._model.prior import Prior, densities, named_prior
from .._model.terms import Term
from .._series.block_rule import name_extremes
from .._series.blocks import Blocks
from .._series.peaks import Peaks
from .inputs import FitInputs
from .requests import Request


@dataclasses.dataclass(eq=False)
class SiteAnalysis:
    request: Request
    terms: tuple[Term, ...]
    spec: _wire.Spec
    found: _wire.Analysis

    @property
    def candidates(self) -> list[_wire.Candidate]:
        return self.found["candidates"]

    def value(self, index: int) -> float:
        """A candidate's r, threshold, quantile or block length, in the user's sign."""
        value = self.candidates[index]["value"]
        if self.request.has_curves:
            return value
        return self.request.reading.sign * value + 0.0 if self.spec.scheme == "excesses" else int(value)

    @property
    def source(self) -> Blocks | Peaks | None:
        if self.found["extraction"] is not None:
            return self._extracted
        source = self.request.reading.record.source
        return source if isinstance(source, (Blocks, Peaks)) else None

    @functools.cached_property
    def _extracted(self) -> Blocks:
        sampling = self.request.sampling
        extraction = self.found["extraction"]
        assert extraction is not None
        assert isinstance(sampling, _wire.TakenBlocks)
        return Blocks._of(self.request.reading, sampling.rule, extraction)

    def inputs(self, index: int, notes: Iterable[Note] = ()) -> FitInputs:
        """What a fit of this candidate is made from. Its failure is raised if it has no sample."""
        request = self.request
        candidate = self.found["candidates"][index]
        sample = candidate["sample"]
        if sample is None:
            raise self.error(index)
        reading = request.reading
        rows = sample["rows"].reshape(-1, sample["r"])
        terms = self.terms
        spec = self.spec
        threshold: float | Floats = 0.0
        has_peaks = isinstance(request.sampling, _wire.PeakRule)
        if has_peaks:
            levels = sample["thresholds"]
            threshold = levels if request.threshold_varies else float(levels[0])
        if has_peaks and request.scans_with_covariates:
            own_rows = np.searchsorted(reading.observed_positions(), sample["sources"])
            terms = tuple(term.in_rows(own_rows) for term in terms)
            spec = request.args.spec(terms, reading.sign)
        if sample["rounding"] != spec.rounding:
            spec = spec._replace(rounding=sample["rounding"])
        if (frequencies := reading.record.frequencies) is not None:
            spec = spec._replace(frequencies=frequencies[sample["sources"]])
        atom = _wire.Atom(**sample["atom"]) if sample["atom"] else None
        if atom is not None:
            spec = spec._replace(atom=atom)
        prior = named_prior(request.args.prior)
        if prior is None and (added := candidate["beta_prior"]) is not None:
            prior = Prior(shape=import_extra("scipy.stats").beta(*added))
            spec = spec._replace(prior=densities(prior, reading.sign))
        context = _wire.Context(
            reading.tail,
            self.found["lowest"],
            self.found["highest"],
            sample["per_year"] or 1.0,
            len(rows) if spec.scheme == "excesses" else None,
            self.found["present"],
            atom,
        )
        if spec.history is not None:
            context = context._replace(highest=max(context.highest, spec.history.lows.max()))
        return FitInputs(
            _wire.Problem(rows, sample["r"], spec),
            terms,
            context,
            threshold,
            sample["per_year"],
            sample["missing"],
            prior,
            self.source,
            self.describe(sample, index),
            tuple(notes),
            request.args.history,
            has_peaks and self._is_declustered,
            reading.record.quantity,
            request.period_unit if sample["per_year"] is None else "years",
            request.args.law,
        )

    @property
    def _is_declustered(self) -> bool:
        sampling = self.request.sampling
        return isinstance(sampling, _wire.PeakRule) and bool(
            sampling.run_length and sampling.run_length.length
        )

    def describe(self, sample: _wire.Sample, index: int, years: float | None = None) -> str:
        """years takes the place of those that the sample's rate implies."""
        reading = self.request.reading
        sampling = self.request.sampling
        count = sample["atom"]["total"] if sample["atom"] else len(sample["sources"])
        if isinstance(self.source, Blocks):
            return self.source._describe(sample["r"])
        if isinstance(sampling, _wire.GivenRows):
            is_given = bool(reading.rows_per_year) or not reading.timeline.is_dated
            unit = self.request.period_unit
            return _describe_rows(count, sample["r"], reading.tail, sample["per_year"], is_given, unit)
        values = reading.describe_values(self.found["present"])
        if isinstance(sampling, _wire.Lengths):
            return (
                f"{name_extremes(1, reading.tail, f'{count:,}', f'{self.value(index)}-step')} from {values}"
            )
        kind = "cluster peaks" if self._is_declustered else "exceedances"
        if sample["per_year"] is None or reading.record.frequencies is not None:
            return f"{count:,} {kind} from {values}"
        return f"{count:,} {kind} from {values} in {years or count / sample['per_year']:.4g} observed years"

    def error(self, index: int) -> DataError | FitError:
        """Why a candidate has no fit or no finding."""
        failure = self.candidates[index]["failure"]
        assert failure is not None
        value = None if self.request.threshold_varies else self.value(index)
        return explain(failure, self.request, self.terms, value)


@functools.lru_cache(maxsize=16)
def _describe_rows(count: int, r: int, tail: Tail, rate: float | None, is_given: bool, unit: str) -> str:
    kind = {1.0: "annual block", 12.0: "monthly block"}.get(rate or 0, "block")
    extremes = name_extremes(r, tail, f"{count:,}", kind)
    if rate is None:
        return f"{extremes}, one block a row; periods count {unit}"
    return f"{extremes}, {rate:.4g} a year {'as given' if is_given else 'by their dates'}"


def explain(
    failure: _wire.Failure, request: Request, terms: tuple[Term, ...], threshold: float | None = None
) -> DataError | FitError:
    if failure["cause"] == "collinear":
        term = terms[int(failure["facts"]["parameter"])]
        assert term.design is not None
        return collinear(term.name, [term.design.columns[k] for k in failure["columns"]])
    error = data_error(failure, request.reading, threshold)
    return FitError(f"{error}. {_remedies(request)}") if isinstance(error, FitError) else error


def _remedies(request: Request) -> str:
    """Only those that give a usable fit: rounding=, say, can turn a missing maximum into an absurd one."""
    args = request.args
    is_limit = args.law in ("gev", "gpd")
    if request.reading.record.frequencies is not None:
        return "Try another threshold, or a fixed shape, such as shape=0"
    if args.prior:
        bayes = f", or bayes_{args.law}, which needs no mode" if is_limit else ""
        return f"Use a prior that falls to zero at its edges{bayes}"
    sampling = request.sampling
    r = (
        sampling.r
        if isinstance(sampling, _wire.GivenRows)
        else sampling.rule.r
        if isinstance(sampling, _wire.TakenBlocks)
        else 1
    )
    remedies = []
    if (
        r == 1
        and args.estimator != "lmoments"
        and not args.varying
        and args.censor_below is None
        and args.history is None
    ):
        remedies.append("L-moments (method='lmoments')")
    if not is_limit:
        return f"Try {' or '.join([*remedies, 'another law; compare_laws shows which fit'])}"
    if args.estimator == "mle":
        remedies.append("a prior on the shape, such as prior=Prior(shape=scipy.stats.beta(9, 6, loc=-0.5))")
    return f"Try {', '.join([*remedies, 'a fixed shape, such as shape=0'])}"


def found_or_raised(
    outcome: "_wire.Outcome[_wire.Analysis]", request: Request, terms: tuple[Term, ...]
) -> _wire.Analysis:
    if outcome["failure"] is not None:
        announce([*request.reading.notes, *site_notes(outcome["notes"], request.reading)])
        raise explain(outcome["failure"], request, terms)
    return cast(_wire.Analysis, outcome["result"])
