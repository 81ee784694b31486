"""Keeps the shared wording of the docstrings in step: `python -m docs.wording` checks, and `--write` mends.

Every docstring is whole in the source, where an editor can show it. What many calls share is worded once in
this
folder. An entry or a section that a call words for itself is listed in `own.py`, and is left alone.
"""

import ast
import inspect
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from types import FunctionType, ModuleType

from numpydoc.validate import validate

import extremal
from extremal._base.references import REFERENCES

from .own import OWN
from .parameters import COMMON, SCOPED, Entry
from .results import BY_NAME, BY_TYPE

_ORDER = ("Parameters", "Returns", "Raises", "Notes", "References", "Examples")
_HEADING = re.compile(r"^(\w+)\n-{3,}\n", re.MULTILINE)
# With a method's indent, lines then stay within the project's limit.
_WIDTH = 100
# Of numpydoc's codes: a docstring with a summary and known sections in order; every parameter, and no
# other, in order with a type and a description; and a described result.
_FOR_ALL = {"GL06", "GL07", "GL08", "SS01", "PR01", "PR02", "PR03", "PR04", "PR07", "PR10", "RT01", "RT03"}
# A function, unlike a method, needs an example too. The tests run them.
_EXAMPLE = "EX01"


def public_functions(module: ModuleType, prefix: str = "") -> Iterator[tuple[str, FunctionType]]:
    """Each function and method, by a name such as "batch.fit_gev" or "Fit.plot". An inherited one recurs."""
    for name in module.__all__:
        member = getattr(module, name)
        if isinstance(member, ModuleType):
            yield from public_functions(member, f"{prefix}{name}.")
        elif isinstance(member, FunctionType):
            yield prefix + name, member
        elif isinstance(member, type):
            own = (base for base in reversed(member.__mro__) if base.__module__.startswith("extremal"))
            for key, value in {key: value for base in own for key, value in vars(base).items()}.items():
                function = getattr(value, "__func__", value)
                if isinstance(function, FunctionType) and (key[0] != "_" or key == "__call__"):
                    yield f"{prefix}{name}.{key}", function


def _formatted(heading: str, text: str, indent: str = "    ") -> str:
    lines = textwrap.fill(text, _WIDTH - len(indent), break_on_hyphens=False)
    return heading + textwrap.indent(lines, indent)


def _parameters(name: str, function: FunctionType, written: str) -> str:
    entries = {entry.partition(" ")[0]: entry for entry in re.split(r"\n(?=\S)", written) if entry}
    shared = dict(COMMON)
    for pattern, scoped in SCOPED.items():
        if re.fullmatch(pattern, name):
            shared.update(scoped)
    keys = [key for key in inspect.signature(function).parameters if key not in ("self", "cls")]
    for key in keys:
        if key in shared and key not in OWN.get(name, ()):
            entries[key] = _formatted(f"{key} : {shared[key].kind}\n", shared[key].text)
    # One that is described nowhere is left out, and one that is no parameter is kept, for the linter to find.
    return "\n".join(entries[key] for key in dict.fromkeys([*keys, *entries]) if key in entries)


def _returns(name: str, function: FunctionType) -> str:
    annotation = function.__annotations__.get("return")
    kind = annotation if isinstance(annotation, str) else getattr(annotation, "__name__", "")
    by_type = Entry(kind, BY_TYPE[kind]) if kind in BY_TYPE else None
    entry = next((entry for pattern, entry in BY_NAME.items() if re.fullmatch(pattern, name)), by_type)
    return "" if entry is None else _formatted(f"{entry.kind}\n", entry.text)


def _references(name: str) -> str:
    cited = (paper for paper, pattern in REFERENCES if re.fullmatch(pattern, name))
    return "\n\n".join(_formatted("", paper, "") for paper in cited)


def whole_docstring(name: str, function: FunctionType) -> str:
    """An override with no text of its own takes that of its base."""
    summary, *parts = _HEADING.split(inspect.getdoc(function) or "")
    sections = {heading: body.strip() for heading, body in zip(parts[::2], parts[1::2], strict=True)}
    sections["Parameters"] = _parameters(name, function, sections.get("Parameters", ""))
    for heading, shared in (("Returns", _returns(name, function)), ("References", _references(name))):
        if shared and heading not in OWN.get(name, ()):
            sections[heading] = shared
    filled = (f"{key}\n{'-' * len(key)}\n{sections[key]}" for key in _ORDER if sections.get(key))
    return "\n\n".join([summary.strip(), *filled])


def stale_docstrings() -> dict[FunctionType, str]:
    """The functions whose text in the source is not what it should be, with what it should be."""
    first_names = {function: name for name, function in reversed(list(public_functions(extremal)))}
    wanted = {function: whole_docstring(name, function) for function, name in first_names.items()}
    return {
        function: text
        for function, text in wanted.items()
        if inspect.cleandoc(function.__doc__ or "") != text
    }


def write(docstrings: dict[FunctionType, str]) -> None:
    by_file: dict[Path, dict[int, str]] = defaultdict(dict)
    for function, text in docstrings.items():
        code = inspect.unwrap(function).__code__
        by_file[Path(code.co_filename)][code.co_firstlineno] = text
    for path, texts in by_file.items():
        lines = path.read_text("utf-8").splitlines(keepends=True)
        functions = [
            node for node in ast.walk(ast.parse("".join(lines))) if isinstance(node, ast.FunctionDef)
        ]
        # From the last up, so that the line numbers of the others hold.
        for node in sorted(functions, key=lambda node: -node.lineno):
            text = texts.get(min(part.lineno for part in (node, *node.decorator_list)))
            if text is None:
                continue
            first = node.body[0]
            end = first.end_lineno if ast.get_docstring(node) else first.lineno - 1
            closing = "\n" * ("\n" in text)
            literal = f'{"r" * (chr(92) in text)}"""{text}{closing}"""\n'
            lines[first.lineno - 1 : end] = [textwrap.indent(literal, " " * first.col_offset)]
        path.write_text("".join(lines), "utf-8")


def faults() -> list[str]:
    """What numpydoc's linter finds."""
    found = []
    for name, function in public_functions(extremal):
        codes = _FOR_ALL if "." in function.__qualname__ else {*_FOR_ALL, _EXAMPLE}
        found += [f"{name}: {text}" for code, text in validate(f"extremal.{name}")["errors"] if code in codes]
    return found
