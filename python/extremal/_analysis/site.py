"""Runs a request at one site."""

from .. import _core, _wire
from .._base.notes import announce
from .._gate.findings import site_notes
from .._wire import Run
from .evidence import SiteAnalysis, found_or_raised
from .inputs import FitInputs
from .recipes import designed
from .requests import Request
from .sizes import require_room


def run_site(request: Request, run: Run | None) -> tuple[SiteAnalysis, list[_wire.Note]]:
    """Without a run, the samples are drawn and nothing is fitted."""
    require_room(request)
    terms, recipe = designed(request)
    sites = request.reading.sites()
    outcome = _core.draw(sites, recipe) if run is None else _core.analyse(sites, recipe, run)
    spec = recipe.spec
    if terms[0].design or terms[1].design or terms[2].design:
        # The recipe's designs are over all the rows, and the sample's only over its own.
        sign = request.reading.sign
        spec = spec._replace(parameters=tuple(term.wire(sign) for term in terms))
    return SiteAnalysis(request, terms, spec, found_or_raised(outcome, request, terms)), outcome["notes"]


def only_candidate(request: Request, run: Run | None) -> tuple[FitInputs, _wire.Estimate | None]:
    """For a request with no selector. It warns of every note, and raises any failure."""
    analysis, found = run_site(request, run)
    notes = request.reading.notes
    if notes or found:
        notes = (*notes, *site_notes(found, request.reading))
        announce(notes)
    candidate = analysis.found["candidates"][0]
    if candidate["failure"] is not None:
        raise analysis.error(0)
    return analysis.inputs(0, notes), candidate["estimate"]
