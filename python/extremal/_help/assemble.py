"""Completes each public docstring with the shared text, in the form of numpydoc.

A docstring in the source says only what is particular to its call. Every parameter that it leaves out is
described from `parameters`, its result from `results`, and its papers from `references`.
"""

import functools
import inspect
import re
import textwrap
from collections.abc import Iterator
from types import FunctionType, ModuleType

from .parameters import COMMON, SCOPED, Entry
from .references import REFERENCES
from .results import BY_NAME, BY_TYPE

_ORDER = ("Parameters", "Returns", "Raises", "Notes", "References", "Examples")
_HEADING = re.compile(r"^(\w+)\n-{3,}\n", re.MULTILINE)
_WIDTH = 100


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


@functools.cache
def _formatted(heading: str, text: str, indent: str = "    ") -> str:
    lines = textwrap.fill(text, _WIDTH - len(indent), break_on_hyphens=False)
    return heading + textwrap.indent(lines, indent)


def _parameters(name: str, function: FunctionType, written: str) -> str:
    own = {entry.partition(" ")[0]: entry for entry in re.split(r"\n(?=\S)", written) if entry}
    shared = dict(COMMON)
    for pattern, entries in SCOPED.items():
        if re.fullmatch(pattern, name):
            shared.update(entries)
    code = function.__code__
    names = [
        key
        for key in code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        if key not in ("self", "cls")
    ]
    described = {
        key: _formatted(f"{key} : {shared[key].kind}\n", shared[key].text) for key in names if key in shared
    }
    # One that is described nowhere is left out, and one that is no parameter is kept, for the linter to find.
    return "\n".join({**dict.fromkeys(names, ""), **described, **own}.values()).strip()


def _returns(name: str, function: FunctionType) -> str:
    annotation = function.__annotations__.get("return")
    kind = annotation if isinstance(annotation, str) else getattr(annotation, "__name__", "")
    by_type = Entry(kind, BY_TYPE[kind]) if kind in BY_TYPE else None
    entry = next((entry for pattern, entry in BY_NAME.items() if re.fullmatch(pattern, name)), by_type)
    return "" if entry is None else _formatted(f"{entry.kind}\n", entry.text)


def _references(name: str) -> str:
    return "\n\n".join(
        _formatted("", paper, "") for paper, pattern in REFERENCES if re.fullmatch(pattern, name)
    )


def complete_docstrings(package: ModuleType) -> None:
    functions = {function: name for name, function in reversed(list(public_functions(package)))}
    # An override with no text of its own takes that of its base, as it stands in the source.
    written = {function: inspect.getdoc(function) for function in functions}
    for function, name in functions.items():
        if (text := written[function]) is None:
            continue
        summary, *parts = _HEADING.split(text)
        sections = {heading: body.strip() for heading, body in zip(parts[::2], parts[1::2], strict=True)}
        sections["Parameters"] = _parameters(name, function, sections.get("Parameters", ""))
        sections.setdefault("Returns", _returns(name, function))
        sections.setdefault("References", _references(name))
        filled = (
            f"{heading}\n{'-' * len(heading)}\n{sections[heading]}"
            for heading in _ORDER
            if sections.get(heading)
        )
        function.__doc__ = "\n\n".join([summary.strip(), *filled]) + "\n"
