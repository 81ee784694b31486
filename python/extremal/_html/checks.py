"""Checks, as notebooks and pages both show them."""

from collections.abc import Mapping

from .._report.checks import Checks
from .markup import Markup, alert, grid, sentence, tag


def alerts(checks: Checks, notes: Mapping[str, str]) -> list[Markup]:
    return [
        *(alert(f"Check raised ({name})", message) for name, message in checks.raised.items()),
        *(alert(f"Warning ({flag})", sentence(message)) for flag, message in notes.items()),
    ]


def checks_table(checks: Checks) -> Markup:
    """Those that were raised come first."""
    raised = tag("strong", "Raised", kind="flag")
    rows = [
        *((name, raised, message) for name, message in checks.raised.items()),
        *((check.name, "Passed", check.message) for check in checks if check.passed),
        *((name, "Not made", sentence(reason)) for name, reason in checks.not_made.items()),
    ]
    return grid(("Check", "Outcome", "Finding"), rows, words=range(3), kind="checks prose")
