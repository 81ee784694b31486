"""Turns a request into the core's recipe, with covariates matched to the rows of its sample."""

import dataclasses
import functools

import numpy as np

from .. import _core, _wire
from .._base.types import Integers
from .._gate.labels import RowAlignment
from .._model.args import ModelArgs
from .._model.terms import Term
from .._series.blocks import Blocks
from .evidence import SiteAnalysis, found_or_raised
from .requests import Request, series_rows
from .sizes import require_room_for_designs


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


def designed_by_row(request: Request) -> tuple[tuple[Term, ...], _wire.Recipe]:
    """As designed, but over every row that has a value, for a report that takes samples of its own."""
    reading = dataclasses.replace(request.reading, taken=None)
    positions = reading.observed_positions() if request.args.varying else None
    if positions is None or not len(positions):
        terms = request.args.terms(None)
        return terms, request.recipe(terms)
    terms = request.args.terms(series_rows(reading, positions))
    require_room_for_designs(reading.timeline.length, sum(term.size for term in terms if term.design))
    return terms, scattered_recipe(request, terms, positions, reading.timeline.length)


def _sampled_rows(request: Request) -> tuple[RowAlignment, Integers, int]:
    """The rows that need covariates, their places among those that the core sees, and how many those are."""
    length = request.reading.timeline.length
    is_given = isinstance(request.sampling, _wire.GivenRows) and request.args.atom is None
    if is_given and length and np.isfinite(request.reading.record.values).all():
        sources = np.arange(length)
        return series_rows(request.reading, sources), sources, length
    terms = request.args.terms(None)
    recipe = request.recipe(terms)
    found = found_or_raised(
        _core.draw(request.reading.sites(), recipe._replace(selector=None)), request, terms
    )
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
