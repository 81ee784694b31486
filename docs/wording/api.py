"""The tables of docs/api.md, from the package itself."""

import inspect
import re
from pathlib import Path

import extremal

PAGE = Path(__file__).parents[1] / "api.md"
_MARK = "<!-- `make wording` writes what follows. -->\n"
_MODULES = (extremal, extremal.batch, extremal.bootstrap)
# The page says once that results have these.
_OF_EVERY_RESULT = {"summary", "to_dict", "to_frame"}


def _purpose(function: object) -> str:
    """The first clause of its docstring."""
    paragraph = " ".join((inspect.getdoc(function) or "").partition("\n\n")[0].split())
    return re.split(r"\. |, as `|[:;] | \(", paragraph)[0].rstrip(".")


def _members(kind: type) -> set[str]:
    names = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())} - _OF_EVERY_RESULT
    return {name for name in names if name[0] != "_"}


def _listed(names: set[str] | list[str]) -> str:
    return ", ".join(f"`{name}`" for name in sorted(names))


def _tables() -> str:
    public = [(name, getattr(module, name), module) for module in _MODULES for name in module.__all__]
    functions = [
        f"| `{name}` | {_purpose(member)} |"
        for name, member, module in public
        if inspect.isfunction(member) and module is extremal
    ]
    modules = [
        f"| `ex.{module.__name__.partition('.')[2]}` | {_listed(module.__all__)} |"
        for module in (*_MODULES[1:], extremal.simulate)
    ]
    classes: dict[str, list[str]] = {}
    for name, member, _ in public:
        if isinstance(member, type) and not issubclass(member, Exception):
            # Classes with the same members share a row.
            classes.setdefault(_listed(_members(member)), []).append(name)
    rows = [f"| {_listed(names)} | {members} |" for members, names in classes.items()]
    parts = (
        ("Function | Purpose", functions),
        ("Module | Names", modules),
        ("Class | Values and methods", rows),
    )
    return "".join(f"\n| {header} |\n|---|---|\n" + "\n".join(lines) + "\n" for header, lines in parts)


def whole_page() -> str:
    return PAGE.read_text("utf-8").partition(_MARK)[0] + _MARK + _tables()
