"""Runs a choice at one site, and lays out its evidence."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from .. import _core, _wire
from .._analysis.evidence import SiteAnalysis
from .._analysis.requests import Request
from .._analysis.site import run_site
from .._base.errors import DataError, FitError
from .._base.notes import Note, announce
from .._base.running import reporting, wants_progress
from .._base.types import Progress
from .._bayes.posterior import Posterior
from .._fit.fit import Fit
from .._gate.findings import site_notes
from .._testing.result import calibration_that_ran
from .._wire import Run
from .averaged import Averaged
from .result import Selection
from .stopping import RULES, Rule

# As bayes_gev takes them by default.
_DRAWS = 2000
_CHAINS = 4


def select(
    request: Request, name: str, title: str, calibration: str, run: Run, progress: Progress
) -> Selection[Any]:
    total = run.size * _candidates_expected(request) if wants_progress(progress) else None
    with reporting(run, progress, total) as reported:
        analysis, found = run_site(request, reported)
    errors = _errors(analysis)
    notes = [*request.reading.notes, *(_worded(note, analysis, name, errors) for note in found)]
    announce(notes)
    if len(errors) == len(analysis.candidates):
        raise type(errors[0])(f"no candidate could be tested. At {name} = {analysis.value(0):g}: {errors[0]}")
    choice = selection_of(analysis, name, title, calibration, notes, run)
    if isinstance(choice.fit, Posterior):
        choice.fit._checked()
    return choice


def _errors(analysis: SiteAnalysis) -> dict[int, DataError | FitError]:
    return {
        index: analysis.error(index)
        for index, candidate in enumerate(analysis.candidates)
        if candidate["failure"]
    }


def selection_of(
    analysis: SiteAnalysis,
    name: str,
    title: str,
    calibration: str,
    notes: list[Note],
    run: Run,
    averaged: Averaged | None = None,
) -> Selection[Any]:
    """At least one candidate must have a finding."""
    request = analysis.request
    values = [analysis.value(index) for index in range(len(analysis.candidates))]
    errors = _errors(analysis)
    selected = analysis.found["selected"]
    fits = [
        None if index in errors else _fit(analysis, index, notes if index == selected else [], run)
        for index in range(len(values))
    ]
    chosen = None if selected is None else fits[selected]
    findings = [candidate["finding"] or _NO_FINDING for candidate in analysis.candidates]
    samples = [None if candidate["failure"] else candidate["sample"] for candidate in analysis.candidates]
    pvalues = np.array([finding["pvalue"] for finding in findings])
    selector = request.selector
    rule, alpha = (
        (selector.rule, selector.alpha) if isinstance(selector, _wire.TestSequence) else (None, math.nan)
    )
    choices = {
        each: _core.choose(pvalues, "downward" if name == "r" else "upward", each, alpha)
        for each in (RULES if rule else ())
    }
    shown = chosen or next(fit for fit in fits if fit is not None)
    in_runs = np.array(
        [
            0 if candidate["sample"] is None else candidate["sample"]["in_runs"]
            for candidate in analysis.candidates
        ]
    )
    return Selection(
        selected=None if selected is None else values[selected],
        fit=cast(Any, chosen),
        candidates=np.array(values),
        statistics=np.array([finding["statistic"] for finding in findings]),
        pvalues=pvalues,
        adjusted={rule: choice["adjusted"] for rule, choice in choices.items()},
        choices={
            rule: None if choice["selected"] is None else values[choice["selected"]]
            for rule, choice in choices.items()
        },
        sizes=np.array([_size(sample, name) for sample in samples]),
        n_failed=np.array([finding["failed"] for finding in findings]),
        skipped={values[index]: str(error) for index, error in errors.items()},
        leftovers=analysis.found["present"] - in_runs * np.array(values) if name == "length" else None,
        name=name,
        test=title,
        calibration=calibration_that_ran(
            calibration, sum(finding["resamples"] > 0 for finding in findings) / (len(findings) - len(errors))
        ),
        rule=cast(Rule | None, rule),
        alpha=alpha,
        rounding=shown.rounding,
        reading=shown.reading,
        notes=dict(notes),
        fits=tuple(fits),
        _request=request._replace(reading=request.reading.detached()),
        _run=run,
        _known={} if averaged is None else {None: averaged},
    )


_NO_FINDING = _wire.Finding(statistic=math.nan, pvalue=math.nan, resamples=0, failed=0)


def _candidates_expected(request: Request) -> int:
    """For the length of a progress bar."""
    sampling = request.sampling
    if isinstance(sampling, (_wire.GivenRows, _wire.TakenBlocks)):
        return sampling.r if isinstance(sampling, _wire.GivenRows) else sampling.rule.r
    drawn = _core.draw(request.reading.sites(), request.recipe(request.args.terms(None)))["result"]
    return 1 if drawn is None else len(drawn["candidates"])


def _worded(note: _wire.Note, analysis: SiteAnalysis, name: str, errors: Mapping[int, Exception]) -> Note:
    words: dict[str, object] = {"name": name}
    if analysis.found["selected"] is not None:
        words["selected"] = analysis.value(analysis.found["selected"])
    if "index" in note["facts"]:
        index = int(note["facts"]["index"])
        words.update(candidate=analysis.value(index), reason=errors.get(index))
    return site_notes([note], analysis.request.reading, **words)[0]


def _fit(analysis: SiteAnalysis, index: int, notes: list[Note], run: Run) -> Fit | Posterior:
    inputs = analysis.inputs(index, notes)
    if inputs.spec.estimator != "bayes":
        return Fit._of(inputs, cast(_wire.Estimate, analysis.candidates[index]["estimate"]))
    problem = inputs.problem._replace(spec=inputs.spec._replace(estimator="mle"))
    return Posterior._of(
        analysis.request, dataclasses.replace(inputs, problem=problem), _DRAWS, run._replace(size=_CHAINS)
    )


def _size(sample: _wire.Sample | None, name: str) -> int:
    """The full blocks, the exceedances or the rows that a test used."""
    if sample is None:
        return 0
    if name == "length":
        return sample["in_runs"] // sample["run_length"]
    return int(np.count_nonzero(~np.isnan(sample["rows"][sample["r"] - 1 :: sample["r"]])))
