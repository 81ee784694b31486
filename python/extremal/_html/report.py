"""A report as a page."""

import math

import numpy as np

from .._model.history import History
from .._report.report import Report
from .checks import alerts, checks_table
from .digits import MISSING, Level
from .figures import page_style, panels, picture
from .markup import Markup, grid, joined, sentence, tag
from .page import ROUNDING, document, facts, origin, paragraphs, section
from .report_method import method_sections

# In inches. The levels then share the first printed page with their table.
_LEVELS_HEIGHT = 3.5
_RECORD_HEIGHT = 2.4
_EVIDENCE_HEIGHT = 2.8
_CANDIDATES = "the level under each of the models that were averaged, with its weight and its 95% interval"
_QUANTILES = "the observed extremes against the model's, which lie near the line if it fits"
_CHANCES = "the observed chances against the model's"
_STORMS = "the chance that one extreme is followed by another, from which the length of an event is judged"


def _levels_table(report: Report) -> Markup:
    levels = report.levels
    periods = levels.at["period"]
    units = f" ({report.units})" if report.units else ""
    header = [
        f"Return period ({report.period_unit})",
        f"Level{units}",
        "Lower 95% limit",
        "Upper 95% limit",
        "Predictive level",
    ]
    predictive = np.ravel(report.predictive_return_level(periods)) if len(periods) else np.empty(0)
    rows = []
    for k, period in enumerate(periods):
        level = Level(levels.estimate[k], levels.low[k], levels.high[k], report.bound)
        rows.append([f"{period:,.10g}", *level.texts(), level.text(predictive[k])])
    return grid(header, rows, kind="levels")


def _meaning(report: Report) -> str:
    block = report.period_unit.removesuffix("s")
    passed = "exceeded" if report.tail == "upper" else "undercut"
    period = (
        f"The level for a period of T {block}s is {passed} by one event in T {block}s, on average."
        if report.recurrence
        else f"The level for a period of T {block}s has a chance of 1 in T of being {passed} in any one "
        f"{block}."
    )
    missing = (
        f" A dash ({MISSING}) is a level that the model does not reach, as when it is milder than every "
        "threshold."
        if np.isnan(report.levels.estimate).any()
        else ""
    )
    return (
        f"{period} The predictive level already allows for the error of the estimate: use it where a design "
        f"takes one number and no interval. {ROUNDING}{missing}"
    )


def _tally(report: Report) -> str:
    checks = report.checks
    raised = len(checks.raised)
    warned = f" There are {len(report.notes)} warning(s)." if report.notes else ""
    return f"Checks: {raised} raised, {len(checks) - raised} passed, {len(checks.not_made)} not made.{warned}"


def _pictures(report: Report, log: bool) -> tuple[Markup, Markup, Markup]:
    """Of the levels, the record and the evidence: the panels of plot(), but for its text."""
    has_candidates = report.route != "maxima"
    on_left = _CANDIDATES if has_candidates else _QUANTILES
    on_right = _STORMS if report.extremogram is not None else _QUANTILES if has_candidates else _CHANCES
    with page_style():
        (record,) = panels(1, _RECORD_HEIGHT)
        (levels,) = panels(1, _LEVELS_HEIGHT)
        left, right = panels(2, _EVIDENCE_HEIGHT)
        report.plot(ax=[record, levels, left, right, *panels(1, 1)], log=log)
        return (
            picture(
                levels,
                "Level against return period. The line is the estimate, the band is its 95% interval, and "
                "the points are the observed extremes, placed by their ranks.",
            ),
            picture(record, "The record. Black points mark its extremes."),
            picture(left, f"Evidence for the model. Left: {on_left}. Right: {on_right}."),
        )


def _flood(low: float, high: float) -> str:
    if math.isinf(high):
        return f"at least {low:,.10g}"
    if math.isinf(low):
        return f"at most {high:,.10g}"
    return f"{low:,.10g}" if low == high else f"{low:,.10g} to {high:,.10g}"


def _history(history: History | None) -> dict[str, str | None]:
    if history is None:
        return {}
    return {
        "Historical events": "; ".join(f"{year}: {_flood(*ends)}" for year, ends in history.floods.items()),
        "Historical periods": "; ".join(
            f"{first} to {last}, in which any event beyond {threshold:,.10g} would have been noted"
            for first, last, threshold in history.periods
        ),
    }


def render(report: Report, call: str | None, log: bool) -> Markup:
    is_upper = report.tail == "upper"
    of = f" of {report.name}" if report.name else ""
    levels, record, evidence = _pictures(report, log)
    conditions = f"The levels hold at these conditions: {report.conditions}." if report.conditions else ""
    read = {
        "Quantity": None if report.name is None else str(report.name),
        "Units": report.units or "Those of the data, which do not state them",
        "Record": sentence(report.reading),
        "Extremes": "High values" if is_upper else "Low values",
        "Bound": None if report.bound is None else f"No level passes {report.bound:,.10g}",
        **_history(report.history),
    }
    return document(
        f"{'Return' if is_upper else 'Low return'} levels{of}",
        tag("p", f"From {report.reading}. {_tally(report)}", kind="soft"),
        section(
            "Levels",
            paragraphs(conditions),
            _levels_table(report),
            tag("p", _meaning(report), kind="soft"),
            joined(alerts(report.checks, report.notes)),
            levels,
        ),
        section("How the data were read", facts(read), record),
        section("Checks", checks_table(report.checks), evidence),
        *method_sections(report),
        origin(call),
    )
