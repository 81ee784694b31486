"""Elements. All text is escaped here, so nothing else can turn a user's name into markup."""

import html
import re
from collections.abc import Collection, Iterable, Sequence


class Markup(str):
    """Text that is HTML already."""


def joined(parts: Iterable[str]) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else html.escape(part) for part in parts))


def tag(name: str, *content: str, kind: str = "", **attributes: str) -> Markup:
    """kind is the element's class."""
    named = {"class": kind, **attributes}
    written = "".join(f' {key}="{html.escape(value)}"' for key, value in named.items() if value)
    end = "" if name in ("img", "meta") else f"{joined(content)}</{name}>"
    return Markup(f"<{name}{written}>{end}")


def grid(
    header: Sequence[str], rows: Iterable[Sequence[str]], words: Collection[int] = (), kind: str = ""
) -> Markup:
    """A table. The columns at the positions in words are set to the left, and numbers to the right."""

    def row(name: str, cells: Sequence[str]) -> Markup:
        return tag("tr", *(tag(name, cell, kind="words" * (k in words)) for k, cell in enumerate(cells)))

    head = [tag("thead", row("th", header))] if header else []
    body = tag("tbody", *(row("td", cells) for cells in rows))
    return tag("div", tag("table", *head, body, kind=kind), kind="scroll")


def alert(label: str, message: str) -> Markup:
    """Its label is bold, so it stands out without colour too."""
    return tag("div", tag("strong", f"{label}: "), message, kind="raised")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + "." * (not text.endswith("."))


def unwrapped(text: str) -> list[str]:
    """The lines of a summary, each with the indented lines that continue it."""
    whole_words = re.sub(r"(?<=\w-)\n +", "", text)
    return [line for line in re.sub(r"\n +", " ", whole_words).split("\n") if line]
