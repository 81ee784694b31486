"""Runs a request at one site, and keeps all its evidence."""

import dataclasses
import functools
from collections.abc import Iterable
from typing import cast

import numpy as np

from .. import _core, _wire
from .._base.errors import DataError, FitError
from .._base.extras import import_extra
from .._base.notes import Note, announce
from .._base.types import Floats, Integers
from .._gate.findings import data_error, site_notes
from .._gate.labels import RowAlignment
from .._model.args import ModelArgs
from .._model.designs import collinear
from .._model.prior import Prior, densities
from .._model.terms import Term
from .._series.block_rule import name_extremes
from .._series.blocks import Blocks
from .._series.peaks import Peaks
from .._wire import Run
from .inputs import FitInputs
from .requests import Request, series_rows
from .sizes import require_room, require_room_for_designs


@dataclasses.dataclass(frozen=True, eq=False)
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
        return self.request.reading.sign * value + 0.0 if self.spec.family == "gpd" else int(value)

    @functools.cached_property
    def source(self) -> Blocks | Peaks | None:
        extraction = self.found["extraction"]
        if extraction is not None and isinstance(self.request.sampling, _wire.TakenBlocks):
            return Blocks._of(self.request.reading, self.request.sampling.rule, extraction)
        source = self.request.reading.record.source
        return source if isinstance(source, (Blocks, Peaks)) else None

    def inputs(self, index: int, notes: Iterable[Note] = ()) -> FitInputs:
        """What a fit of this candidate is made from. Its failure is raised if it has no sample."""
        sample = self.candidates[index]["sample"]
        if sample is None:
            raise self.error(index)
        reading = self.request.reading
        rows = sample["rows"].reshape(-1, sample["r"])
        is_gpd = self.spec.family == "gpd"
        threshold: float | Floats = 0.0
        if isinstance(self.request.sampling, _wire.PeakRule):
            levels = sample["thresholds"]
            threshold = levels if self.request.threshold_varies else float(levels[0])
        terms = self.terms
        spec = self.spec
        if self.request.scans_with_covariates:
            own_rows = np.searchsorted(reading.observed_positions(), sample["sources"])
            terms = tuple(term.in_rows(own_rows) for term in terms)
            spec = self.request.args.spec(terms, reading.sign)
        if sample["rounding"] != spec.rounding:
            spec = spec._replace(rounding=sample["rounding"])
        prior = self.request.args.prior
        if prior is None and (added := self.candidates[index]["beta_prior"]) is not None:
            prior = Prior(shape=import_extra("scipy.stats").beta(*added))
            spec = spec._replace(prior=densities(prior, reading.sign))
        context = _wire.Context(
            reading.tail,
            self.found["lowest"],
            self.found["highest"],
            sample["per_year"] or 1.0,
            len(rows) if is_gpd else None,
            self.found["present"],
            sample["atom"] and _wire.Atom(**sample["atom"]),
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
            self.request.args.history,
            self._is_declustered,
            reading.record.quantity,
            self.request.period_unit if sample["per_year"] is None else "years",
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
            rate = sample["per_year"]
            extremes = name_extremes(
                sample["r"],
                reading.tail,
                f"{count:,}",
                {1.0: "annual block", 12.0: "monthly block"}.get(rate or 0, "block"),
            )
            if rate is None:
                return f"{extremes}, one block a row; periods count {self.request.period_unit}"
            is_given = reading.rows_per_year or not reading.record.timeline.is_dated
            return f"{extremes}, {rate:.4g} a year {'as given' if is_given else 'by their dates'}"
        values = reading.describe_values(self.found["present"])
        if isinstance(sampling, _wire.Lengths):
            return (
                f"{name_extremes(1, reading.tail, f'{count:,}', f'{self.value(index)}-step')} from {values}"
            )
        kind = "cluster peaks" if self._is_declustered else "exceedances"
        if sample["per_year"] is None:
            return f"{count:,} {kind} from {values}"
        return f"{count:,} {kind} from {values} in {years or count / sample['per_year']:.4g} observed years"

    def error(self, index: int) -> DataError | FitError:
        """Why a candidate has no fit or no finding."""
        failure = self.candidates[index]["failure"]
        assert failure is not None
        value = None if self.request.threshold_varies else self.value(index)
        return explain(failure, self.request, self.terms, value)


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
    bayes = f"bayes_{args.family}"
    if args.prior:
        return f"Use a prior that falls to zero at its edges, or {bayes}, which needs no mode"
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
    if args.estimator == "mle":
        remedies.append("a prior on the shape, such as prior=Prior(shape=scipy.stats.beta(9, 6, loc=-0.5))")
    return f"Try {', '.join([*remedies, 'a fixed shape, such as shape=0'])}"


def _found(
    outcome: "_wire.Outcome[_wire.Analysis]", request: Request, terms: tuple[Term, ...]
) -> _wire.Analysis:
    if outcome["failure"] is not None:
        announce([*request.reading.notes, *site_notes(outcome["notes"], request.reading)])
        raise explain(outcome["failure"], request, terms)
    return cast(_wire.Analysis, outcome["result"])


@functools.lru_cache(maxsize=16)
def _plain_model(args: ModelArgs, sign: float) -> tuple[tuple[Term, ...], _wire.Spec]:
    """It is remembered, since building it costs as much as a fit."""
    terms = args.terms(None)
    return terms, args.spec(terms, sign)


def designed(request: Request) -> tuple[tuple[Term, ...], _wire.Recipe]:
    """The model's terms over its sample's rows, and the recipe with their designs over all rows."""
    args = request.args
    if args.is_plain:
        terms, spec = _plain_model(args, request.reading.sign)
        return terms, _wire.Recipe(request.sampling, False, request.selector, spec)
    if not args.varying:
        terms = args.terms(None)
        return terms, request.recipe(terms)
    rows, sources, length = _sampled_rows(request)
    terms = args.terms(rows)
    require_room_for_designs(length, sum(term.size for term in terms if term.design))
    return terms, scattered_recipe(request, terms, sources, length)


def _sampled_rows(request: Request) -> tuple[RowAlignment, Integers, int]:
    """The rows that need covariates, their places among those that the core sees, and how many those are."""
    length = request.reading.timeline.length
    is_given = isinstance(request.sampling, _wire.GivenRows) and request.args.atom is None
    if is_given and length and np.isfinite(request.reading.record.values).all():
        sources = np.arange(length)
        return series_rows(request.reading, sources), sources, length
    terms = request.args.terms(None)
    recipe = request.recipe(terms)
    found = _found(_core.draw(request.reading.sites(), recipe._replace(selector=None)), request, terms)
    drawn = SiteAnalysis(request, terms, recipe.spec, found)
    sample = found["candidates"][0]["sample"]
    if sample is None:
        raise drawn.error(0)
    # Each threshold has peaks of its own, so their terms are cut from those of the whole series.
    sources = request.reading.observed_positions() if request.scans_with_covariates else sample["sources"]
    if found["extraction"] is not None and isinstance(drawn.source, Blocks):
        rows = RowAlignment(
            len(sources), np.arange(len(sources)), drawn.source.labels, drawn.source._first_month
        )
        return rows, sources, len(found["extraction"]["labels"])
    return series_rows(request.reading, sources), sources, length


def scattered_recipe(
    request: Request, terms: tuple[Term, ...], sources: Integers, length: int
) -> _wire.Recipe:
    """The recipe whose designs have length rows, of which the terms give those at sources."""
    recipe = request.recipe(terms)
    if len(sources) == length and (sources[1:] > sources[:-1]).all():
        return recipe

    def scattered(
        parameter: _wire.Free | _wire.Fixed | _wire.Linear,
    ) -> _wire.Free | _wire.Fixed | _wire.Linear:
        if not isinstance(parameter, _wire.Linear):
            return parameter
        matrix = np.full((length, parameter.matrix.shape[1]), np.nan)
        matrix[sources] = parameter.matrix
        return _wire.Linear(matrix)

    return recipe._replace(
        spec=recipe.spec._replace(parameters=tuple(map(scattered, recipe.spec.parameters)))
    )


def run_site(request: Request, run: Run | None) -> tuple[SiteAnalysis, list[_wire.Note]]:
    """Without a run, the samples are drawn and nothing is fitted."""
    require_room(request)
    terms, recipe = designed(request)
    sites = request.reading.sites()
    outcome = _core.draw(sites, recipe) if run is None else _core.analyse(sites, recipe, run)
    spec = recipe.spec
    if terms[0].design or terms[1].design or terms[2].design:
        # The recipe's designs are over all the rows, and the sample's only over its own.
        spec = spec._replace(parameters=tuple(term.wire(request.reading.sign) for term in terms))
    return SiteAnalysis(request, terms, spec, _found(outcome, request, terms)), outcome["notes"]


def only_candidate(request: Request, run: Run | None) -> tuple[FitInputs, _wire.Estimate | None]:
    """For a request with no selector. It warns of every note, and raises any failure."""
    analysis, found = run_site(request, run)
    notes = [*request.reading.notes, *site_notes(found, request.reading)]
    announce(notes)
    if analysis.candidates[0]["failure"] is not None:
        raise analysis.error(0)
    return analysis.inputs(0, notes), analysis.candidates[0]["estimate"]
