"""A result in a notebook: the words of its summary, with the summary's tables as real ones."""

from .._base.results import Cells, Result, cells_of, summary_parts
from .._report.checks import Checks
from .._report.report import Report
from .checks import alerts, checks_table
from .markup import Markup, alert, grid, joined, tag, unwrapped

# Text takes the notebook's own colour, and tints are translucent, so that every theme suits.
_STYLE = Markup(
    ".extremal{line-height:1.45}"
    ".extremal .line,.extremal .raised{max-width:62em;margin:.2em 0;overflow-wrap:anywhere}"
    ".extremal .scroll{overflow-x:auto;margin:.5em 0}"
    "div.extremal table{border-collapse:collapse;margin:0;table-layout:auto;width:auto;color:inherit;"
    "font-variant-numeric:tabular-nums}"
    "div.extremal table th,div.extremal table td{padding:.25em .8em;text-align:right;white-space:nowrap}"
    ".extremal thead{border-bottom:1px solid #888}"
    "div.extremal table .words{text-align:left}"
    "div.extremal .prose td:last-child{white-space:normal;max-width:50em}"
    ".extremal .raised{border-left:4px solid #d1462f;background:#d1462f26;padding:.4em .7em;margin:.4em 0}"
    ".extremal .flag{background:#b5321c;color:#fff;padding:.1em .4em;border-radius:3px}"
    ".extremal summary{cursor:pointer;display:list-item}"
)
# Without these, a notebook would set whatever lies between two dollar signs as a formula.
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"
# What a label before a colon, such as "Data", can be at most. A longer one is part of a sentence.
_LONGEST_LABEL = 32


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return text in ("-", "...", "fixed")
    return True


def _table(cells: Cells) -> Markup:
    words = [k for k, column in enumerate(cells) if not all(map(_is_number, column[1:]))]
    header, *rows = zip(*cells, strict=True)
    return grid(header, rows, words)


def _labelled(text: str) -> tuple[str, str]:
    """The label, which may be empty, and the rest."""
    label, colon, rest = text.partition(": ")
    return (label, rest) if colon and len(label) <= _LONGEST_LABEL else ("", text)


def _line(text: str) -> Markup:
    label, rest = _labelled(text)
    if label == "Warning":
        return alert(label, rest)
    return tag("div", *([tag("strong", f"{label}: ")] if label else []), rest, kind="line")


def _blocks(parts: list[str | Cells]) -> list[Markup]:
    """The first line is the title."""
    blocks: list[Markup] = []
    for part in parts:
        if not isinstance(part, str):
            blocks.append(_table(part))
            continue
        for line in unwrapped(part):
            blocks.append(_line(line) if blocks else tag("div", tag("strong", line), kind="line"))
    return blocks


def _summary(result: Result) -> list[Markup]:
    parts = summary_parts(result)
    if len(parts) > 1:
        return _blocks(parts)
    # With no table in the summary, its lines make one; or, if it has only a title, its frame's columns do.
    title, *lines = unwrapped(str(parts[0]))
    if lines:
        rows = [(tag("strong", label), rest) for label, rest in map(_labelled, lines)]
        return [*_blocks([title]), grid((), rows, words=range(2), kind="prose")]
    columns = getattr(result, "_columns", None)
    return _blocks([title, cells_of(columns())] if columns else [title])


def _report(report: Report) -> list[Markup]:
    """What was raised moves from the end of the summary to just under the levels."""
    title, levels, rest = summary_parts(report)
    lines = [line for line in unwrapped(str(rest)) if not line.startswith("- ")]
    return [
        *_blocks([title, levels]),
        *alerts(report.checks, report.notes),
        *map(_line, lines),
        tag("details", tag("summary", "All the checks"), checks_table(report.checks)),
    ]


def render(result: Result | Cells) -> Markup:
    if isinstance(result, Report):
        blocks = _report(result)
    elif isinstance(result, Checks):
        blocks = [checks_table(result)]
    elif isinstance(result, Result):
        blocks = _summary(result)
    else:
        blocks = [_table(result)]
    return tag("div", tag("style", _STYLE), joined(blocks), kind=f"extremal {_NO_FORMULAS}")
